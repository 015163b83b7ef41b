// SPDX-License-Identifier: GPL-2.0

//! HID reports.

use crate::{
    rig::{board, Rig},
    table::*,
};
use sdca::{
    address::FunctionNumber,
    class::{Error, Level},
    spec::{hide, EntityType::Hide},
};

/// The place of the HID function in the default board.
const KEYS: usize = 3;

/// Rules: HID-H1, UMP-H1, UMP-H2
#[test]
fn an_input_report_is_read_while_the_host_owns_the_buffer() {
    let mut rig = Rig::ready(board("default"));
    rig.hardware("report 0x01 0x05");
    rig.assert_order(&[
        "read*HIDTX Current Owner = 0x00",
        "Message Offset",
        "Message Length",
        "read*Tx buffer",
        "write*HIDTX Current Owner = 0x01",
    ]);
    assert_eq!(rig.bus.reports, [[1, 5]]);
}

/// Rules: UMP-H2
#[test]
fn a_bad_report_is_dropped_and_the_buttons_go_on() {
    for (fault, is_outside) in [
        ("ump-offset", true),
        ("ump-length", true),
        ("hid-oversize", false),
    ] {
        let mut rig = Rig::ready(board("default"));
        rig.hardware(&format!("fault {fault}"));
        assert!(
            !is_outside || rig.count("buffer") + rig.count("vendor register") == 0,
            "{fault}"
        );
        assert_eq!(
            (rig.bus.reports.len(), rig.logged(Level::Warning).len()),
            (0, 1),
            "{fault}"
        );
        rig.hardware("button volume-up");
        assert_eq!(rig.bus.reports.len(), 2, "{fault}");
        rig.assert_lawful();
    }
}

/// Rules: HID-H1
#[test]
fn a_constant_length_longer_than_any_report_loses_none() {
    let keys = entity(1, Hide, "HIDE 1")
        .control(hide::TX.owner, control(RW1S, CLASS).interrupt(1))
        .control(hide::TX.offset, constant(0).range(&[[0x4400_0000, 512, 0]]))
        .control(hide::TX.length, constant(512));
    // Report 1 is one input field of eight bits.
    let descriptor = [0x85, 1, 0x75, 8, 0x95, 1, 0x81, 2];
    let function = function(0x0a).entity(keys);
    let mut rig = Rig::ready(compile(
        &[function.buffer("report-descriptor", &descriptor)],
    ));
    rig.hardware("report 0x01 0x05");
    assert_eq!(rig.bus.reports, [[1, 5]]);
    rig.assert_lawful();
}

/// Rules: HID-H1, UMP-H3
#[test]
fn output_reports_reach_the_device_one_after_another() {
    let mut rig = Rig::ready(board("default"));
    for report in [[2, 1], [2, 0], [2, 1]] {
        rig.driver
            .send_hid_report(&mut rig.bus, KEYS, &report)
            .unwrap();
    }
    rig.wait_ms(200);
    rig.assert_order(&[
        "read*HIDRX Current Owner = 0x00",
        "write*Rx buffer",
        "Message Offset",
        "Message Length = 0x02",
        "write*HIDRX Current Owner = 0x01",
    ]);
    assert_eq!(
        (
            rig.count("Rx buffer"),
            rig.bus.chip.output_report(FunctionNumber::masked(4))
        ),
        (3, &[2, 1][..])
    );
}

/// Intel's links reset the bus at each wake, which would otherwise put out the mute LED.
///
/// Rules: HID-H1, FS-H2
#[test]
fn the_last_report_for_the_leds_is_sent_again_after_a_reset() {
    for fault in ["fault reset", "fault bus-reset", "fault power-loss 10ms"] {
        let mut rig = Rig::ready(board("default"));
        for report in [[2, 0], [2, 1]] {
            rig.driver
                .send_hid_report(&mut rig.bus, KEYS, &report)
                .unwrap();
        }
        rig.wait_ms(200);
        rig.hardware(fault);
        rig.wait_ms(500);
        let shown = rig.bus.chip.output_report(FunctionNumber::masked(4));
        assert_eq!((rig.count("Rx buffer"), shown), (3, &[2, 1][..]), "{fault}");
        rig.assert_lawful();
    }
}

#[test]
fn an_output_report_that_cannot_be_sent_is_refused() {
    let mut rig = Rig::ready(board("default"));
    for report in [&[][..], &[9, 0], &[2; 65]] {
        assert_eq!(
            rig.driver.send_hid_report(&mut rig.bus, KEYS, report),
            Err(Error::Invalid)
        );
    }
    rig.hardware("fault stuck ump");
    rig.driver
        .send_hid_report(&mut rig.bus, KEYS, &[2, 1])
        .unwrap();
    assert_eq!(
        rig.driver.send_hid_report(&mut rig.bus, KEYS, &[2, 0]),
        Err(Error::Timeout)
    );
}

/// A second write could clear the interrupt of a report that came during the work.
#[test]
fn the_interrupt_of_a_report_is_cleared_once_and_before_the_report_is_read() {
    let mut rig = Rig::ready(board("default"));
    rig.hardware("report 0x01 0x05");
    rig.assert_order(&["write SCP_SDCA_Int", "read*HIDTX Current Owner"]);
    assert_eq!(rig.count("write SCP_SDCA_Int"), 1);
}
