// SPDX-License-Identifier: GPL-2.0

//! Function_Status and Function_Action.

use crate::rig::*;
use model::peripheral::Status;

const INTERRUPT: u32 = 1 << 8;

/// The amplifier's status after a fault that strikes while it is idle, or plays with its
/// interrupt enabled.
fn status_after(fault: &str, active: bool) -> u32 {
    let mut rig = Rig::new("default");
    if active {
        rig.start(AMP, 3);
        rig.write(0x5d, 1);
    }
    rig.run(&format!("fault {fault}"));
    rig.settle();
    rig.device.enumerate(rig.now, 1);
    rig.read(status(AMP))
}

/// Rules: FS-D1, FS-D2, FS-D3, FS-D6, FS-D7
#[test]
fn each_reset_sets_the_bits_that_the_standard_tables() {
    assert_eq!(Rig::fresh(board("default")).read(status(AMP)), 0b0110_0011);
    let table = [
        ("power-loss", 0b0110_0011, 0b0110_0011),
        ("bus-reset", 0b0110_0001, 0b0110_0111),
        ("reset", 0b0100_0000, 0b0100_0100),
        ("soft-reset", 0b0000_0001, 0b0000_0111),
    ];
    for (fault, idle, active) in table {
        assert_eq!(status_after(fault, false), idle, "{fault} when idle");
        assert_eq!(status_after(fault, true), active, "{fault} when active");
    }
}

/// Rules: FS-D4
#[test]
fn an_enabled_algorithm_that_stops_is_a_function_fault() {
    for (enable, expected) in [(0, 0), (1, 1 << 3)] {
        let mut rig = Rig::new("default");
        rig.set(MICS, "MFPU 12", PREPARE, 1);
        rig.settle();
        rig.set(MICS, "MFPU 12", ENABLE, enable);
        assert_eq!(rig.read(status(MICS)), 0);
        rig.run("fault stuck algorithm");
        assert_eq!(rig.get(MICS, "MFPU 12", READY), 0);
        assert_eq!([MICS, AMP].map(|f| rig.read(status(f))), [expected, 0]);
    }
}

/// Rules: FS-D9
#[test]
fn only_bits_two_to_six_interrupt_and_they_hold_the_interrupt() {
    for bit in 0..8 {
        let mut rig = Rig::new("default");
        rig.run(&format!("fault status {bit} function=3"));
        rig.device.enumerate(rig.now, 1);
        let expected = if (2..=6).contains(&bit) { INTERRUPT } else { 0 };
        assert_eq!(rig.take_interrupts() & INTERRUPT, expected, "bit {bit}");
        assert_eq!(rig.interrupts() & INTERRUPT, expected, "bit {bit}");
        assert_eq!(rig.take_status(AMP), 1 << bit);
        rig.take_interrupts();
        assert_eq!(rig.interrupts() & INTERRUPT, 0, "bit {bit}");
    }
}

/// Rules: FS-D10
#[test]
fn a_bit_clears_only_if_it_was_read_since_its_latest_event() {
    let mut rig = Rig::new("default");
    rig.run("fault status fault function=3");
    rig.read(status(AMP));
    rig.run("fault status fault function=3");
    rig.write(status(AMP), 0x08);
    assert_eq!(rig.take_status(AMP), 0x08);
    assert_eq!(rig.read(status(AMP)), 0);

    rig.plug("headset");
    rig.write(0x58, 1 << 1);
    assert_eq!(rig.read(0x58), 1 << 1);
}

/// Rules: FS-D11
#[test]
fn a_function_with_no_status_interrupt_attaches_again_instead() {
    let interrupt = "Package () { \"mipi-sdca-control-interrupt-position\", STATUS_INTERRUPT },";
    for (edits, number) in [(&[][..], 1), (&[(interrupt, "")], 0)] {
        let mut rig = Rig::with(variant("default", edits));
        rig.run("fault status ump-fault function=4");
        assert_eq!(rig.device.status(), (number, Status::Attached));
    }
}

/// Rules: E0-D2, E0-D3
#[test]
fn reset_function_now_resets_that_function_alone_and_clears_itself() {
    let mut rig = Rig::playing();
    rig.mute(JACK, "FU 41", false);
    rig.write(0x5c, 1);
    rig.write(action(AMP), 1);
    assert_eq!(rig.read(action(AMP)), 1);
    rig.wait(100_000);
    assert_eq!(rig.read(action(AMP)), 0);
    assert_eq!(rig.read(rig.at_cn(AMP, "FU 21", MUTE, 1)), 1);
    assert_eq!(rig.read(rig.at_cn(JACK, "FU 41", MUTE, 1)), 0);
    assert_eq!((rig.read(status(JACK)), rig.read(0x5c)), (0, 1));
    assert_eq!(rig.device.status().0, 1);
}

/// Rules: FS-D6
#[test]
fn a_function_is_silent_until_its_table_is_written_in_order() {
    let mut rig = Rig::playing();
    rig.run("fault status needs-init function=3");
    assert_eq!(rig.speakers(), [0; 6]);
    for entry in rig.function(AMP).init_table.iter().rev() {
        rig.write(entry.address, entry.value.into());
    }
    assert_eq!(rig.speakers(), [0; 6]);
    rig.write_init_table(AMP);
    assert_eq!(rig.speakers(), CLIP);
}
