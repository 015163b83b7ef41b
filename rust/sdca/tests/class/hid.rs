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

/// Buttons with this report descriptor, two buffers of 512 bytes, and these interrupts.
fn keys(descriptor: &[u8], owner: Node) -> Node {
    let buffer = |node: Node, address| node.range(&[[address, 512, 0]]);
    let keys = entity(1, Hide, "HIDE 1")
        .control(hide::TX.owner, owner)
        .control(hide::TX.offset, buffer(control(RO, CLASS), 0x4400_0000))
        .control(hide::TX.length, control(RO, CLASS))
        .control(hide::RX.owner, control(RW1S, CLASS))
        .control(hide::RX.offset, buffer(control(RW, CLASS), 0x4400_1000))
        .control(hide::RX.length, control(RW, CLASS));
    function(0x0a)
        .entity(keys)
        .buffer("report-descriptor", descriptor)
}

fn with_descriptor(descriptor: &[u8]) -> Rig {
    Rig::ready(compile(&[keys(
        descriptor,
        control(RW1S, CLASS).interrupt(1),
    )]))
}

/// The items are those of USB HID 1.11, section 6.2.2.
#[test]
fn a_report_is_no_longer_than_its_descriptor_says() {
    for (descriptor, length) in [
        // Two fields of eight bits, with no ID.
        (&[0x75, 8, 0x95, 2, 0x81, 2][..], 2),
        // An ID and nine bits, in two items.
        (
            &[
                0x85, 1, 0x75, 4, 0x95, 2, 0x81, 2, 0x75, 1, 0x95, 1, 0x81, 3,
            ],
            3,
        ),
        // Another report, and an output.
        (
            &[
                0x75, 8, 0x95, 1, 0x85, 2, 0x81, 2, 0x85, 1, 0x81, 2, 0x91, 2,
            ],
            2,
        ),
        // Values of two and of four bytes: 264 fields of one bit.
        (&[0x77, 1, 0, 0, 0, 0x96, 8, 1, 0x81, 2], 33),
        // A long item, whose data looks like an input.
        (&[0x75, 8, 0x95, 1, 0xfe, 2, 0xf0, 0x81, 2, 0x81, 2], 1),
        // Two pushes, and a field after each pop.
        (
            &[
                0x75, 8, 0x95, 1, 0xa4, 0x95, 2, 0xa4, 0x95, 9, 0xb4, 0x81, 2, 0xb4, 0x81, 2,
            ],
            3,
        ),
    ] {
        let mut rig = with_descriptor(descriptor);
        for sent in [length, length + 1] {
            rig.hardware(&format!("report{}", " 0x01".repeat(sent)));
        }
        assert_eq!(rig.bus.reports, [vec![1; length]], "{descriptor:x?}");
        rig.assert_one_line(
            Level::Warning,
            &[&format!("oversize report of {} bytes", length + 1)],
        );
    }
}

#[test]
fn a_report_that_lies_outside_its_buffer_is_logged_with_its_place() {
    let mut rig = Rig::ready(board("default"));
    rig.forge("HIDE 101", hide::TX.offset, 63);
    rig.hardware("report 0x01 0x05");
    rig.assert_one_line(
        Level::Warning,
        &["2 bytes at offset 63 do not fit the buffer of 64"],
    );
    rig.forge("HIDE 101", hide::TX.offset, 62);
    rig.hardware("report 0x01 0x05");
    assert_eq!(rig.count("read*Tx buffer +0x3e"), 1);
}

#[test]
fn buttons_without_an_interrupt_are_polled() {
    let mut rig = Rig::ready(compile(&[keys(
        &[0x75, 8, 0x95, 1, 0x81, 2],
        control(RW1S, CLASS),
    )]));
    assert!(rig.bus.command("report 0x07"));
    rig.wait_ms(400);
    assert_eq!(rig.bus.reports, [[7]]);
}

#[test]
fn only_the_last_report_of_each_id_that_sets_leds_is_sent_again() {
    // Reports 1 and 2 are on the LED page, and report 3 on the telephony page.
    let field = |page, id| [0x05, page, 0x85, id, 0x75, 8, 0x95, 1, 0x91, 2];
    let mut rig = with_descriptor(&[field(8, 1), field(8, 2), field(0xb, 3)].concat());
    for report in [&[1, 0][..], &[2, 0, 0], &[1, 0, 0, 0], &[3, 0, 0, 0, 0]] {
        rig.driver.send_hid_report(&mut rig.bus, 0, report).unwrap();
    }
    rig.wait_ms(600);
    rig.forget_trace();
    rig.hardware("fault reset");
    rig.hardware("fault status ump-fault");
    let sent = [2, 3, 4, 5].map(|length| rig.count(&format!("Rx buffer*, {length} bytes")));
    assert_eq!(sent, [0, 1, 1, 0]);
}

#[test]
fn a_report_for_the_leds_that_could_not_be_sent_is_sent_when_it_can_be() {
    let mut rig = Rig::ready(board("default"));
    rig.idle();
    let outcome = rig.driver.send_hid_report(&mut rig.bus, KEYS, &[2, 1]);
    assert_eq!(outcome, Err(Error::Unavailable));
    rig.hardware("button play");
    assert_eq!(
        rig.bus.chip.output_report(FunctionNumber::masked(4)),
        [2, 1]
    );
}

#[test]
fn a_hid_device_needs_an_entity_and_a_descriptor_and_takes_output_if_it_has_the_buffer() {
    let input_only = || function(0x0a).entity(entity(1, Hide, "HIDE 1"));
    for (function, has_output) in [
        (keys(&[0x81, 2], control(RW1S, CLASS)), Some(true)),
        (
            input_only().buffer("report-descriptor", &[0x81, 2]),
            Some(false),
        ),
        (input_only(), None),
        (amplifier().buffer("report-descriptor", &[0x81, 2]), None),
    ] {
        let rig = Rig::unattached(compile(&[function]));
        assert_eq!(
            rig.components[0].hid.as_ref().map(|hid| hid.has_output),
            has_output
        );
    }
}
