// SPDX-License-Identifier: GPL-2.0

//! When the checker's excuses begin and end.

use crate::rig::*;
use model::peripheral::{Coverage, Tally};

const STOPPING_FAULTS: [&str; 5] = [
    "reset",
    "soft-reset",
    "bus-reset",
    "status streaming-stopped",
    "status fault",
];

/// Returns a rig whose playback a fault has crossed, and whose host has cleared the status.
fn recovered_from(fault: &str) -> Rig {
    let mut rig = Rig::playing();
    rig.run(&format!("fault {fault}"));
    rig.device.enumerate(rig.now, 1);
    rig.load(AMP);
    rig
}

fn set_channels(rig: &mut Rig, mask: u8) {
    rig.device.set_channels(rig.now, 3, mask);
}

fn stop(rig: &mut Rig) {
    rig.mute(AMP, "FU 21", true);
    set_channels(rig, 0);
}

fn tally(checked: u64, excused: u64) -> Tally {
    Tally { checked, excused }
}

#[test]
fn a_pop_on_the_restart_after_a_fault_is_reported() {
    for fault in STOPPING_FAULTS {
        let mut rig = recovered_from(fault);
        stop(&mut rig);
        rig.power(AMP, 0);
        rig.unmute(AMP);
        rig.assert_blameless();
        set_channels(&mut rig, 0b11);
        assert_eq!(rig.broken(), ["POP"], "{fault}");
    }
}

#[test]
fn a_restart_before_the_power_is_back_is_reported() {
    let mut rig = recovered_from("reset");
    stop(&mut rig);
    rig.set(AMP, "PDE 23", REQUESTED, 0);
    set_channels(&mut rig, 0b11);
    assert_eq!(rig.broken(), ["CRE-H3"]);
}

#[test]
fn the_core_may_enable_a_crossed_stream_again_however_late() {
    for fault in ["soft-reset", "bus-reset", "status streaming-stopped"] {
        let mut rig = recovered_from(fault);
        rig.power(AMP, 0);
        rig.wait(60_000_000);
        rig.device.enable_channels(rig.now, 3, 0b11);
        stop(&mut rig);
        assert_eq!(rig.broken(), [""; 0], "{fault}");
    }
}

#[test]
fn a_crossed_stream_that_was_muted_must_stay_so_until_it_is_stopped() {
    for fault in ["soft-reset", "bus-reset", "status streaming-stopped"] {
        let mut rig = recovered_from(fault);
        rig.mute(AMP, "FU 21", true);
        rig.power(AMP, 0);
        rig.unmute(AMP);
        rig.device.enable_channels(rig.now, 3, 0b11);
        assert_eq!(rig.broken(), ["POP"], "{fault}");
    }
}

#[test]
fn a_stuck_domain_or_clock_is_no_excuse_for_starting_a_stream() {
    for (stuck, rule) in [("power", "CRE-H3"), ("clock", "CS-H1")] {
        let mut rig = Rig::new("default");
        rig.run(&format!("fault stuck {stuck}"));
        rig.power(AMP, 0);
        set_channels(&mut rig, 0b11);
        assert!(rig.broken().contains(&rule), "{stuck}");
    }
}

#[test]
fn a_clock_that_fails_is_an_excuse_until_the_host_reads_it_again() {
    let mut rig = Rig::playing();
    stop(&mut rig);
    assert_eq!(rig.get(AMP, "CS 21", VALID), 1);
    rig.run("fault stuck clock");
    for expected in [&[][..], &["CS-H1"]] {
        set_channels(&mut rig, 0b11);
        assert_eq!(rig.broken(), expected);
        set_channels(&mut rig, 0);
        assert_eq!(rig.get(AMP, "CS 21", VALID), 0);
    }
}

#[test]
fn a_card_may_enable_a_stream_once_before_the_driver_after_a_sleep() {
    let mut rig = Rig::new("default");
    rig.device.set_asleep(rig.now, true);
    rig.device.set_asleep(rig.now, false);
    for expected in [&[][..], &["CRE-H3"]] {
        rig.set(AMP, "PDE 23", REQUESTED, 0);
        set_channels(&mut rig, 0b11);
        assert_eq!(rig.broken(), expected);
        set_channels(&mut rig, 0);
        rig.power(AMP, 3);
    }
}

#[test]
fn a_crossed_sequence_is_excused_until_the_status_is_cleared() {
    let mut rig = Rig::new("default");
    rig.run("fault reset");
    rig.unmute(AMP);
    rig.read(status(AMP));
    rig.wait(60_000_000);
    rig.power(AMP, 0);
    rig.assert_blameless();
    rig.take_status(AMP);
    rig.power(AMP, 3);
    assert_eq!(rig.broken(), ["POP"]);
}

#[test]
fn a_crossed_sequence_is_no_excuse_for_bytes_out_of_order() {
    let mut rig = Rig::new("default");
    let volume = rig.at_cn(AMP, "FU 21", VOLUME, 1);
    rig.run("fault reset");
    rig.write(volume, 0);
    rig.assert_blameless();
    rig.read(status(AMP));
    rig.write(volume, 0);
    assert_eq!(rig.broken(), ["MBQ-H1"]);
}

#[test]
fn a_refused_command_is_an_excuse_until_it_is_repeated() {
    for (repeats, expected) in [(false, &[][..]), (true, &["POP"])] {
        let mut rig = Rig::playing();
        let mute = rig.at_cn(AMP, "FU 21", MUTE, 1);
        rig.run("fault fail");
        rig.try_write(mute, 1);
        if repeats {
            rig.write(mute, 1);
        }
        set_channels(&mut rig, 0);
        assert_eq!(rig.broken(), expected);
    }
}

#[test]
fn lost_masks_and_a_stuck_domain_that_is_free_again_excuse_nothing() {
    for faults in [&["lost-masks"][..], &["stuck power", "clear"]] {
        let mut rig = Rig::playing();
        for fault in faults {
            rig.run(&format!("fault {fault}"));
        }
        rig.set(AMP, "PDE 23", REQUESTED, 3);
        assert_eq!(rig.broken(), ["POP"], "{faults:?}");
    }
}

#[test]
fn the_coverage_counts_what_was_checked_and_what_was_excused() {
    let mut rig = Rig::playing();
    rig.device.clear_records();
    assert_eq!(rig.device.coverage(), Coverage::default());
    stop(&mut rig);
    rig.run("fault reset");
    rig.get(AMP, "PDE 23", ACTUAL);
    set_channels(&mut rig, 0b11);
    rig.take_status(AMP);
    set_channels(&mut rig, 0);
    let expected = Coverage {
        channel_changes: tally(2, 1),
        control_accesses: tally(4, 1),
    };
    assert_eq!(rig.device.coverage(), expected);
}
