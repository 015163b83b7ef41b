// SPDX-License-Identifier: GPL-2.0

//! UMPs: HID reports and firmware download.

use crate::rig::*;
use model::peripheral::{Board, Response};
use sdca::address::FunctionNumber;

pub(crate) const HIDE: &str = "HIDE 101";
pub(crate) const TX: u32 = 0x10;
pub(crate) const RX: u32 = 0x14;
pub(crate) const TX_BUFFER: u32 = 0x4400_0000;
pub(crate) const RX_BUFFER: u32 = 0x4400_0100;

fn offset_and_length(rig: &mut Rig) -> [u32; 2] {
    [TX + 2, TX + 3].map(|selector| rig.read_wide(rig.at(HID, HIDE, selector), 4))
}

fn take_report(rig: &mut Rig) -> Vec<u8> {
    rig.settle();
    assert_eq!(
        (rig.get(HID, HIDE, TX), rig.take_interrupts()),
        (0, 1 << 13)
    );
    let [offset, length] = offset_and_length(rig);
    let mut report = vec![0; length as usize];
    assert_eq!(
        rig.device.read(rig.now, TX_BUFFER + offset, &mut report),
        Response::Ok
    );
    rig.set(HID, HIDE, TX, 1);
    report
}

/// Rules: UMP-D1, UMP-D2, HID-D1
#[test]
fn a_message_stays_until_the_host_hands_the_buffer_back() {
    let mut rig = Rig::new("default");
    rig.set(HID, HIDE, TX, 0);
    assert_eq!(rig.get(HID, HIDE, TX), 1);
    rig.run("button volume-up press");
    rig.settle();
    rig.run("button voice");
    assert_eq!(take_report(&mut rig), [1, 0b0010]);
    assert_eq!(take_report(&mut rig), [1, 0b1010]);
    assert_eq!(take_report(&mut rig), [1, 0b0010]);
    rig.settle();
    assert_eq!(rig.get(HID, HIDE, TX), 1);
    rig.assert_blameless();
}

/// Rules: UMP-D3, HID-D1
#[test]
fn an_output_report_is_taken_within_the_limit() {
    let mut rig = Rig::new("default");
    rig.device.write(rig.now, RX_BUFFER + 4, &[2, 1]);
    rig.write_wide(rig.at(HID, HIDE, RX + 2), 4, 4);
    rig.write_wide(rig.at(HID, HIDE, RX + 3), 4, 2);
    rig.set(HID, HIDE, RX, 1);
    assert_eq!(rig.get(HID, HIDE, RX), 1);
    rig.wait(100_000);
    assert_eq!((rig.get(HID, HIDE, RX), rig.interrupts()), (0, 1 << 14));
    assert_eq!(
        rig.device.output_report(FunctionNumber::masked(HID.into())),
        [2, 1]
    );
    rig.assert_blameless();
}

#[test]
fn a_message_may_lie_across_two_address_pages() {
    let moved = ("0x00, 0x01, 0x00, 0x44,", "0xFE, 0x7F, 0x00, 0x44,");
    let mut rig = Rig::with(variant("default", &[moved]));
    rig.device.write(rig.now, 0x4400_7ffe, &[1, 2, 3, 4]);
    assert_eq!([0x4400_8000, 0x4400_8001].map(|at| rig.read(at)), [3, 4]);
    let mut bytes = [0; 4];
    rig.device.read(rig.now, 0x4400_7ffe, &mut bytes);
    assert_eq!(bytes, [1, 2, 3, 4]);
}

/// With a delay of 0 as well, a device that kept trying would never let time pass.
#[test]
fn a_buffer_whose_owner_is_a_constant_is_left_alone() {
    let owner = "Name (ROWN, Package () {\n\tPROPERTIES, Package () {";
    let mode = "Package () { \"mipi-sdca-control-access-mode\", MODE_";
    let constant = "Package () { \"mipi-sdca-control-dc-value\", 1 }";
    let old = format!("{owner}\n\t\t{mode}RW1S }},");
    let new = format!("{owner} {mode}DC }}, {constant},");
    let rig = Rig::with(variant("default", &[(&old, &new)]));
    assert_eq!(rig.device.next_event(), None);
}

/// Rules: UMP-D4
#[test]
fn owners_reset_to_the_device_and_rx_goes_to_the_host() {
    let mut rig = Rig::fresh(board("default"));
    assert_eq!([TX, RX].map(|owner| rig.get(HID, HIDE, owner)), [1, 1]);
    rig.settle();
    assert_eq!([TX, RX].map(|owner| rig.get(HID, HIDE, owner)), [1, 0]);
}

#[test]
fn bad_messages_overrun_or_fill_the_buffer() {
    for (fault, end) in [
        ("ump-offset", (1 << 32) + 1),
        ("ump-length", 65),
        ("hid-oversize", 64),
    ] {
        let mut rig = Rig::new("default");
        rig.run(&format!("fault {fault}"));
        rig.run("report 1 4");
        rig.settle();
        assert_eq!(
            offset_and_length(&mut rig)
                .map(u64::from)
                .iter()
                .sum::<u64>(),
            end
        );
        rig.set(HID, HIDE, TX, 1);
        assert_eq!(take_report(&mut rig), [1, 4]);
    }
}

/// Answers with the host's bits of FDL_Status, and returns the device's next status, if any.
fn answer(rig: &mut Rig, bits: u32) -> Option<u32> {
    let status = rig.get(AMP, "XU 22", 0x14);
    rig.set(AMP, "XU 22", 0x14, (status & 0xc0) | bits);
    rig.set(AMP, "XU 22", 0x10, 1);
    rig.settle();
    request(rig)
}

fn request(rig: &mut Rig) -> Option<u32> {
    (rig.get(AMP, "XU 22", 0x10) == 0).then(|| rig.get(AMP, "XU 22", 0x14))
}

/// Writes `bytes`, and announces a message of `length` with the host's bits of FDL_Status.
fn send(rig: &mut Rig, offset: u32, bytes: &[u8], length: u32, bits: u32) -> Option<u32> {
    rig.device.write(rig.now, 0x4403_0000 + offset, bytes);
    rig.write_wide(rig.at(AMP, "XU 22", 0x12), 4, offset);
    rig.write_wide(rig.at(AMP, "XU 22", 0x13), 4, length);
    answer(rig, bits)
}

fn send_file(rig: &mut Rig, offset: u32) -> Option<u32> {
    send(rig, offset, b"firmware", 8, 0x06)
}

/// The checksums are those that coreutils' `cksum` prints.
#[test]
fn the_bytes_of_each_file_are_kept_with_their_checksum() {
    let mut rig = Rig::new("download");
    let long = b"0123456789".repeat(30);
    send(&mut rig, 0, &long[..200], 200, 0x05);
    send(&mut rig, 0, &long[200..], 100, 0x06);
    answer(&mut rig, 0x04);
    send_file(&mut rig, 0x800);
    let amp = FunctionNumber::masked(AMP.into());
    let files: Vec<_> = rig.device.firmware_files(amp).collect();
    assert_eq!(files, [&long[..], b"firmware"]);
    rig.assert_blameless();

    let mut board = Board::new(board("download")).unwrap();
    board.devices_mut()[0] = rig.device;
    let mut state = String::new();
    board.write_state(&mut state).unwrap();
    let lines = "p0.f3.firmware-file0 4263250750 300\np0.f3.firmware-file1 3472781188 8\n";
    assert!(state.contains(lines), "{state}");
}

#[test]
fn a_byte_left_over_from_the_last_message_is_reported() {
    let mut rig = Rig::new("download");
    send_file(&mut rig, 0);
    answer(&mut rig, 0x04);
    rig.assert_blameless();
    send(&mut rig, 0, b"firmwar", 8, 0x06);
    assert_eq!(rig.broken(), ["UMP-H3"]);
    assert!(rig.device.violations()[0].detail.contains("+0x7"));
}

/// The status values are those that Linux's download code expects.
fn download(rig: &mut Rig) {
    assert_eq!(request(rig), Some(0x80));
    assert_eq!(send_file(rig, 0), Some(0xc6));
    assert_eq!(answer(rig, 0x04), Some(0xc4));
    assert_eq!(send_file(rig, 0x800), Some(0xc6));
    assert_eq!(answer(rig, 0), Some(0));
    assert_eq!(answer(rig, 0), None);
}

#[test]
fn an_amplifier_stays_in_standby_until_it_has_every_file() {
    let mut rig = Rig::new("download");
    assert_eq!(send_file(&mut rig, 0), Some(0xc6));
    assert_eq!(answer(&mut rig, 0x20), Some(0));
    assert_eq!(answer(&mut rig, 0), None);
    rig.power(AMP, 0);
    assert_eq!(rig.get(AMP, "PDE 23", ACTUAL), 3);
    download(&mut rig);
    rig.start(AMP, 3);
    assert_eq!(rig.speakers(), CLIP);
    assert_eq!(rig.read(status(AMP)), 0);
    rig.assert_blameless();
}

/// Rules: E0-D3
#[test]
fn firmware_outlives_a_reset_but_not_a_loss_of_power() {
    let mut rig = Rig::new("download");
    download(&mut rig);
    for (fault, asks) in [("bus-reset", None), ("power-loss", Some(0x80))] {
        rig.run(&format!("fault {fault}"));
        rig.settle();
        rig.device.enumerate(rig.now, 1);
        rig.load(AMP);
        rig.settle();
        assert_eq!(request(&mut rig), asks, "{fault}");
    }
}

/// Rules: FS-D5
#[test]
fn a_reset_in_the_middle_of_a_download_is_a_sequence_fault() {
    let mut rig = Rig::new("download");
    send_file(&mut rig, 0);
    rig.run("fault reset");
    rig.run("fault reset");
    assert_eq!(rig.take_status(AMP), 0x50);
    assert_eq!(rig.take_status(JACK), 0x40);
    rig.settle();
    download(&mut rig);
}

#[test]
fn a_function_whose_table_lists_no_files_never_leaves_standby() {
    let mut rig = Rig::new("no-file-sets");
    rig.power(MICS, 0);
    rig.start(AMP, 3);
    assert_eq!(rig.get(MICS, "PDE 11", ACTUAL), 3);
    assert_eq!(rig.speakers(), CLIP);
}
