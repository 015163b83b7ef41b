// SPDX-License-Identifier: GPL-2.0

//! Firmware download.

use crate::{
    bus::{firmware_file, swft},
    rig::{board, is_slow, Rig},
};
use sdca::{
    address::Selector,
    class::{swft, Error, Level},
    spec::xu,
};

const GENERIC: &str = "sdca/fff0/2.bin";
/// Enough for a download from slow hardware, which takes almost a second over each turn.
const DOWNLOAD_MS: u64 = 10_000;

/// Loads the download board, with file 1 in the SWFT and file 2 wherever the caller puts it.
fn load(in_table: Option<Vec<u8>>, installed: &[(&str, Vec<u8>)]) -> Rig {
    let mut rig = Rig::unattached(board("download"));
    rig.bus.swft = swft(
        &[firmware_file(1, 1, b"one")]
            .into_iter()
            .chain(in_table)
            .collect::<Vec<_>>(),
    );
    rig.bus.files.extend(
        installed
            .iter()
            .map(|(path, file)| (path.to_string(), file.clone())),
    );
    rig.wait_ms(200);
    rig.unmute_all();
    rig
}

/// Returns version `version` of file 2, which can be told in the trace by its `length`.
fn second(version: u16, length: usize) -> Vec<u8> {
    firmware_file(2, version, &vec![0x5a; length])
}

/// Rules: UMP-H1, UMP-H3, LOAD-H6
#[test]
fn each_file_is_written_with_its_extent_while_the_host_owns_the_buffer() {
    let mut rig = load(Some(second(1, 200)), &[]);
    let turn = |length| {
        [
            "+read*FDL Current Owner = 0x00".into(),
            format!("+Rx buffer*{length} bytes"),
            "+write*FDL Message Offset =".into(),
            format!("+write*FDL Message Length = {length:#04x}"),
            "+write*FDL Current Owner = 0x01".into(),
        ]
    };
    rig.assert_order(
        &[turn(3), turn(200)]
            .concat()
            .iter()
            .map(String::as_str)
            .collect::<Vec<_>>(),
    );
    rig.start("IT 21");
    assert!(rig.is_heard("IT 21", "OT 23"));
    assert_eq!(rig.bus.log, []);
}

#[test]
fn the_newer_file_wins_and_an_installed_one_wins_a_tie() {
    for (in_table, installed, length) in [
        (Some(second(2, 10)), vec![(GENERIC, second(1, 20))], 10),
        (Some(second(2, 10)), vec![(GENERIC, second(2, 20))], 20),
        (
            Some(second(2, 10)),
            vec![(GENERIC, second(3, 20)[..15].to_vec())],
            10,
        ),
        (
            None,
            vec![
                (GENERIC, second(9, 20)),
                ("sdca/fff0/1028/cc1/2.bin", second(1, 30)),
            ],
            30,
        ),
    ] {
        assert_eq!(
            load(in_table, &installed).count(&format!("Rx buffer*, {length} bytes")),
            1,
            "{length}"
        );
    }
}

#[test]
fn a_function_without_its_file_fails_alone_and_comes_up_when_the_file_does() {
    for (installed, complaint) in [
        (vec![], "is not installed"),
        (
            vec![(GENERIC, second(1, 20)[..15].to_vec())],
            "is damaged: its length",
        ),
    ] {
        let mut rig = load(None, &installed);
        rig.hardware("jack headset");
        rig.wait_ms(120_000);
        assert_eq!(rig.try_start("IT 21"), Err(Error::Unavailable));
        rig.start("IT 41");
        assert!(rig.is_heard("IT 41", "OT 45"));
        rig.assert_one_line(Level::Error, &[GENERIC, complaint]);
        assert_eq!(rig.bus.log.len(), 1);

        rig.bus.files.insert(GENERIC.into(), second(1, 20));
        rig.wait_ms(11_000);
        assert!(rig.driver.is_ready(1));
        rig.start("IT 21");
        assert!(rig.is_heard("IT 21", "OT 23"));
        rig.assert_lawful();
    }
}

#[test]
fn a_stream_does_not_wait_for_the_next_retry() {
    let mut rig = load(None, &[]);
    rig.wait_ms(30_000);
    rig.bus.files.insert(GENERIC.into(), second(1, 20));
    rig.start("IT 21");
    assert!(rig.is_heard("IT 21", "OT 23"));
}

#[test]
fn a_file_larger_than_the_buffer_is_refused_unwritten() {
    let mut rig = load(Some(second(1, 5000)), &[]);
    rig.wait_ms(60_000);
    rig.assert_one_line(Level::Error, &["5000 bytes", GENERIC]);
    rig.assert_lawful();
}

#[test]
fn without_file_sets_the_log_names_the_domain_and_the_property() {
    let mut rig = Rig::ready(board("no-file-sets"));
    assert_eq!(rig.try_start("OT 113"), Err(Error::Timeout));
    rig.assert_one_line(Level::Error, &["PDE 11", "mipi-sdca-file-set-id-list"]);
    rig.start("IT 21");
    assert!(rig.is_heard("IT 21", "OT 23"));
}

#[test]
fn a_table_is_read_no_further_than_its_first_bad_entry() {
    let good = swft(&[firmware_file(1, 1, b"one"), firmware_file(2, 1, b"two")]);
    let data = |table: &[u8], id| swft::find(table, 0xfff0, id).map(|file| file.data.to_vec());
    assert_eq!(
        (data(&good, 2), data(&good, 3)),
        (Some(b"two".to_vec()), None)
    );
    for end in 0..good.len() {
        assert_eq!(
            (data(&good[..end], 1).is_some(), data(&good[..end], 2)),
            (end >= 36 + 15, None)
        );
    }
    for length in [0u32, 11, u32::MAX] {
        let mut bad = good.clone();
        bad[44..48].copy_from_slice(&length.to_le_bytes());
        assert_eq!((data(&bad, 1), data(&bad, 2)), (None, None));
    }
}

/// Intel's manager resets the bus each time that it wakes. recovery.rst gives the times.
#[test]
fn a_bus_reset_at_each_wake_does_not_shorten_the_time_between_retries() {
    let mut rig = load(None, &[]);
    rig.wait_ms(30_000);
    rig.idle();
    rig.driver.detach(&mut rig.bus);
    rig.bus.chip.start_clock(rig.bus.now);
    rig.driver.attach(&mut rig.bus);
    rig.idle();
    let delay = rig.driver.next_poll().unwrap().0 - rig.bus.now.0;
    assert!(delay > 9_000_000, "the next retry comes after {delay} us");
}

#[test]
fn looking_for_a_missing_file_leaves_the_bus_asleep() {
    let mut rig = load(None, &[]);
    rig.wait_ms(30_000);
    rig.idle();
    let look = |rig: &mut Rig| {
        rig.bus.now.0 = rig.driver.next_poll().unwrap().0;
        rig.driver.poll_firmware(&mut rig.bus);
        rig.driver.next_poll().unwrap().0 <= rig.bus.now.0
    };
    let commands = rig.bus.chip.counters();
    assert!(!look(&mut rig), "a poll is due without the file");
    rig.bus.files.insert(GENERIC.into(), second(1, 20));
    assert!(look(&mut rig), "no poll is due with the file");
    assert_eq!(rig.bus.chip.counters(), commands);
}

/// Rules: UMP-H3
#[test]
fn the_device_gets_every_byte_of_a_file_that_takes_several_messages() {
    for length in [255, 256, 257, 1000] {
        // The period is prime, so no two blocks of a message's size are alike.
        let data: Vec<u8> = (0..251).cycle().take(length).collect();
        let rig = load(Some(firmware_file(2, 1, &data)), &[]);
        let function = rig.components[1].number;
        let files: Vec<_> = rig.bus.chip.firmware_files(function).collect();
        assert_eq!(files, [b"one", &data[..]], "{length}");
        rig.assert_lawful();
    }
}

/// Bit 4 of FDL_Status asks for a reset, as `SDCA_CTL_XU_FDLD_REQ_RESET` in Linux does. The model
/// never sets it, so the bus does.
#[test]
fn a_request_for_a_reset_is_granted_from_an_interrupt_or_a_wait_for_power() {
    for is_idle in [true, false] {
        let mut rig = Rig::unattached(board("download"));
        // On this board, slow hardware would not ask until the wait for power is over.
        rig.bus.chip.set_slow(is_slow() && is_idle);
        rig.bus.swft = swft(&[firmware_file(1, 1, b"one"), second(1, 20)]);
        rig.wait_ms(DOWNLOAD_MS);
        rig.unmute_all();
        rig.forget_trace();
        rig.forge("XU 22", xu::FDL_STATUS, 0x10);
        assert!(rig.bus.command("fault firmware-lost"));
        if is_idle {
            rig.wait_ms(DOWNLOAD_MS);
        }
        rig.start("IT 21");
        rig.wait_ms(600);
        rig.assert_order(&[
            "write*FDL Status = 0x10",
            "write function 3 Function Action = 0x01",
            "Rx buffer*20 bytes",
        ]);
        assert!(rig.is_heard("IT 21", "OT 23"));
        assert_eq!(rig.bus.log, []);
    }
}

/// Makes the amplifier ask for its firmware again, with `byte` forged for the first read of a
/// control.
fn ask_with(selector: Selector, byte: u8) -> Rig {
    let mut rig = load(Some(second(1, 20)), &[]);
    rig.wait_ms(DOWNLOAD_MS);
    rig.forget_trace();
    rig.forge("XU 22", selector, byte);
    rig.hardware("fault firmware-lost");
    rig.wait_ms(DOWNLOAD_MS);
    rig
}

/// The bits are those of `SDCA_CTL_XU_FDLH_*` and `SDCA_CTL_XU_FDLD_*` in Linux.
///
/// Rules: LOAD-H6
#[test]
fn the_host_keeps_the_devices_bits_of_fdl_status_and_sets_its_own() {
    let rig = load(Some(second(1, 20)), &[]);
    let trace = rig.trace();
    let writes = trace
        .iter()
        .filter(|line| line.starts_with("write") && line.contains("FDL Status"));
    let values: Vec<_> = writes.map(|line| &line[line.len() - 4..]).collect();
    assert_eq!(values, ["0x86", "0xc4", "0xc6", "0xc0", "0x00"]);
}

#[test]
fn a_download_that_the_device_breaks_off_is_logged_and_begun_again_after_a_reset() {
    for (status, complaint) in [
        (0xa0, "the device refused its firmware"),
        (0x41, "FDL Status is 0x41, which is out of turn"),
    ] {
        let mut rig = ask_with(xu::FDL_STATUS, status);
        rig.assert_one_line(Level::Error, &["XU 22", complaint]);
        assert_eq!(
            rig.count("write function 3 Function Action = 0x01"),
            1,
            "{status:#x}"
        );
        rig.start("IT 21");
        assert!(rig.is_heard("IT 21", "OT 23"));
    }
}

#[test]
fn a_set_that_the_table_lacks_is_refused_and_fails_no_function() {
    let rig = ask_with(xu::FDL_SET_INDEX, 9);
    rig.assert_one_line(
        Level::Warning,
        &["asks for firmware set 9", "the range of FDL_Set_Index"],
    );
    assert_eq!(
        (rig.count("write*FDL Status = 0xa0"), rig.driver.is_ready(1)),
        (1, true)
    );
}

#[test]
fn a_device_that_keeps_the_buffer_within_a_set_fails() {
    let mut rig = load(Some(second(1, 20)), &[]);
    assert!(rig.bus.command("fault firmware-lost"));
    rig.bus.ambush = Some((6, "fault stuck ump".into()));
    rig.wait_ms(1000);
    assert!(rig.logged(Level::Error)[0].ends_with("the device does not return the FDL buffer"));
}

#[test]
fn a_file_that_is_missing_is_not_asked_for_on_the_bus_again() {
    let mut rig = load(None, &[]);
    rig.wait_ms(1000);
    assert_eq!(rig.count("write*FDL Status = 0xe0"), 1);
    rig.forget_trace();
    rig.wait_ms(60_000);
    assert_eq!(rig.count("function 3"), 0);
}

#[test]
fn a_file_that_is_missing_is_not_loaded_again_until_it_is_there() {
    let mut rig = Rig::new(board("download"));
    rig.wait_ms(60_000);
    // One load for this machine's path, and one for the path of every machine.
    assert_eq!(rig.bus.firmware_loads, 2);
    rig.assert_one_line(Level::Error, &["sdca/fff0/1.bin is not installed"]);
}
