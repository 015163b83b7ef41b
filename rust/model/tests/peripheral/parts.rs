// SPDX-License-Identifier: GPL-2.0

//! Part files, against the format in parts.rst.

use crate::rig::{address, board, folder};
use model::{
    part::{parse, MAX_SIZE},
    peripheral::{Board, Device, Response, Time},
};

fn device(lines: &str) -> Device {
    let mut device = Device::new(&board("one-amplifier")[0]).unwrap();
    let parts = parse(format!("sdca-part 1\npart 0xfff0 0x5dca\n{lines}").as_bytes());
    device.add_part(&parts.unwrap()[0]).unwrap();
    device.enumerate(Time(0), 1);
    device
}

fn read(device: &mut Device, millis: u64, address: u32) -> Option<u8> {
    let mut byte = [0];
    let response = device.read(Time(1000 * millis), address, &mut byte);
    (response == Response::Ok).then_some(byte[0])
}

fn write(device: &mut Device, writes: &[(u32, u8)]) {
    for &(address, byte) in writes {
        assert_eq!(device.write(Time(0), address, &[byte]), Response::Ok);
    }
}

fn is_initialised(device: &Device) -> bool {
    let mut state = String::new();
    device.write_state(0, &mut state).unwrap();
    state.contains("p0.f3.initialised yes")
}

fn fault(device: &mut Device, line: &str) {
    let Ok(model::scenario::Command::Peripheral(target, action)) =
        model::scenario::Command::parse(line)
    else {
        panic!("{line}");
    };
    device.apply(Time(0), target, &action).unwrap();
    device.enumerate(Time(0), 1);
}

/// Rules: MBQ-D1, ADR-D1
#[test]
fn a_word_changes_with_its_low_byte_and_only_declared_registers_answer() {
    let device = &mut device("bytes 0x3000 0x3001\nwords 0x2000000\nreset 0x2000000 0x1234");
    write(device, &[(0x3001, 7), (0x200_2000, 0xab)]);
    let all = |device: &mut Device| {
        [0x3001, 0x3002, 0x200_0000, 0x200_2000].map(|at| read(device, 0, at))
    };
    assert_eq!(all(device), [Some(7), None, Some(0x34), Some(0x12)]);
    write(device, &[(0x200_0000, 0xcd)]);
    assert_eq!(all(device), [Some(7), None, Some(0xcd), Some(0xab)]);
}

#[test]
fn registers_outlive_a_bus_reset_only_on_a_chip_that_keeps_its_state() {
    for (assumption, kept) in [("", 0), ("assume keeps-state", 7)] {
        let device = &mut device(&format!("bytes 0x3000\n{assumption}"));
        write(device, &[(0x3000, 7)]);
        fault(device, "fault bus-reset");
        assert_eq!(read(device, 0, 0x3000), Some(kept));
        fault(device, "fault power-loss 0ms");
        assert_eq!(read(device, 0, 0x3000), Some(0));
    }
}

#[test]
fn a_self_clearing_bit_resets_the_registers_or_the_controls() {
    let device = &mut device(
        "bytes 0x3000 0x3001\nself-clearing 0x3000 1 reset-registers\n\
         self-clearing 0x3000 2 reset-controls\nself-clearing 0x3000 4\ncontrol 3.2.1.1 1",
    );
    let mute = address(3, 2, 1, 1);
    write(device, &[(0x3001, 7), (mute, 0), (0x3000, 0x84)]);
    let all = |device: &mut Device| [0x3000, 0x3001, mute].map(|at| read(device, 0, at).unwrap());
    assert_eq!(all(device), [0x80, 7, 0]);
    write(device, &[(0x3000, 2)]);
    assert_eq!(all(device), [0, 7, 1]);
    write(device, &[(mute, 0), (0x3000, 1)]);
    assert_eq!(all(device), [0, 0, 0]);
}

#[test]
fn a_calibration_shows_its_progress_for_its_time() {
    let device = &mut device(
        "bytes 0x3000 0x3002\ncalibration 0x3000 0x80 60ms busy 0x3000 0x40\n\
         calibration 0x3001 1 20ms done 0x3002 4",
    );
    write(device, &[(0x3000, 0x81), (0x3001, 1)]);
    for (millis, expected) in [(19, [0xc1, 1, 0]), (20, [0xc1, 0, 4]), (60, [0x01, 0, 4])] {
        let found = [0x3000, 0x3001, 0x3002].map(|at| read(device, millis, at).unwrap());
        assert_eq!(found, expected, "at {millis} ms");
    }
}

#[test]
fn an_entity_answers_only_at_the_id_in_its_register() {
    let device = &mut device("bytes 0x3000\nreset 0x3000 0x20\nentity-id 3 0x20 0x3000");
    let requests =
        |device: &mut Device| [0x20, 0x23].map(|id| read(device, 0, address(3, id, 1, 0)));
    assert_eq!(requests(device), [Some(3), None]);
    write(device, &[(0x3000, 0x23)]);
    assert_eq!(requests(device), [None, Some(3)]);
}

#[test]
fn a_function_is_initialised_once_all_its_conditions_hold() {
    let device =
        &mut device("bytes 0x3000 0x3001\ninitialised 3 0x3000 0x0f 5\ninitialised 3 0x3001 1 1");
    write(device, &[(0x3001, 1)]);
    assert!(!is_initialised(device));
    write(device, &[(0x3000, 0xf5)]);
    assert!(is_initialised(device));
}

#[test]
fn a_control_is_added_to_an_entity_of_the_table_or_stands_alone() {
    let device = &mut device("control 3.2.0x30.1-2 9\ncontrol 3.0x32.1.0 3");
    let controls = [(2, 0x30, 2), (2, 0x30, 3), (0x32, 1, 0)];
    let found =
        controls.map(|(entity, selector, cn)| read(device, 0, address(3, entity, selector, cn)));
    assert_eq!(found, [Some(9), None, Some(3)]);
}

#[test]
fn a_control_line_puts_no_main_mute_before_those_of_the_channels() {
    let device = &mut device("control 3.2.1.0 1");
    assert_eq!(read(device, 0, address(3, 2, 1, 0)), None);
}

#[test]
fn a_device_takes_the_first_part_with_its_id() {
    let part =
        |id, value| format!("sdca-part 1\npart 0xfff0 {id}\nbytes 0x3000\nreset 0x3000 {value}\n");
    let parts = parse((part(1, 1) + &part(0x5dca, 2) + &part(0x5dca, 3)).as_bytes()).unwrap();
    let mut board = Board::new(board("one-amplifier")).unwrap();
    board.add_parts(&parts).unwrap();
    let device = &mut board.devices_mut()[0];
    device.enumerate(Time(0), 1);
    assert_eq!(read(device, 0, 0x3000), Some(2));
}

#[test]
fn an_error_names_its_line_and_its_cause() {
    let body = |lines: &str| format!("sdca-part 1\n# A comment.\npart 1 2\nbytes 0x3000\n{lines}");
    for (text, message) in [
        (String::new(), "the file is empty"),
        ("part 1 2".into(), "line 1: expected \"sdca-part 1\" first"),
        (
            "sdca-part 2".into(),
            "line 1: this version of the format needs a newer",
        ),
        ("sdca-part 1".into(), "there is no \"part\" line"),
        (
            "sdca-part 1\nbytes 0x3000".into(),
            "line 2: expected \"part MANUFACTURER PART\"",
        ),
        (
            body("bytes 0x44"),
            "line 5: expected a register from 0x1000 up",
        ),
        (
            body("words 0x3001 0x3000"),
            "line 5: expected a later register",
        ),
        (
            body("reset 0x3001 0"),
            "line 5: no earlier \"bytes\" or \"words\" line",
        ),
        (
            body("reset 0x3000 0x100"),
            "line 5: expected a value that fits",
        ),
        (
            body("requires 1 0x3000 1 2"),
            "line 5: expected a value that fits",
        ),
        (body("detect 0x3000 0"), "line 5: expected a mask that fits"),
        (
            body("control 1.2.3.4-2 0"),
            "line 5: expected FUNCTION.ENTITY",
        ),
        (body("assume magic"), "line 5: expected one of keeps-state"),
        (
            body("bytes 0x3000 0x3001 5"),
            "line 5: expected the end of the line",
        ),
        (body("\x1b[2J"), "found \"\\u{1b}[2J\""),
        (
            body(&"control 1.1.1.0-63 0\n".repeat(16)),
            "line 20: a part has at most 1024",
        ),
        (" ".repeat(MAX_SIZE + 1), "larger than 256 KiB"),
    ] {
        let error = parse(text.as_bytes()).unwrap_err().to_string();
        assert!(error.contains(message), "{error}");
    }
}

#[test]
fn our_part_files_are_read_and_no_damage_to_them_panics() {
    let (mut random, mut count) = (fastrand::Rng::with_seed(1), 0);
    for entry in folder().join("../parts").read_dir().unwrap() {
        let text = std::fs::read(entry.unwrap().path()).unwrap();
        count += parse(&text).unwrap().len();
        for _ in 0..300 {
            let mut damaged = text.clone();
            damaged[random.usize(..text.len())] = *random.choice(b"019afx.- \n").unwrap();
            if let Ok(parts) = parse(&damaged) {
                device("").add_part(&parts[0]).unwrap();
            }
        }
    }
    assert_eq!(count, 4);
}
