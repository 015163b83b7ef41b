// SPDX-License-Identifier: GPL-2.0

//! The slow mode. Each limit here is the one in the board's source.

use crate::{messages::*, rig::*};

fn slow(name: &str) -> Rig {
    let mut rig = Rig::new(name);
    rig.run("slow on");
    rig.run("fault clear");
    rig
}

/// Checks that a register has `before` at nine tenths of the limit, and `after` at the limit.
#[track_caller]
fn assert_changes_late(rig: &mut Rig, address: u32, limit: u64, [before, after]: [u32; 2]) {
    rig.wait(limit / 10 * 9);
    assert_eq!(rig.read(address), before);
    rig.wait(limit / 10);
    assert_eq!(rig.read(address), after);
}

/// Rules: BUSY-D2, E0-D2
#[test]
fn a_reset_and_busy_last_almost_their_limits() {
    let mut rig = slow("default");
    rig.run("fault status busy");
    assert_changes_late(&mut rig, status(AMP), 100_000, [0x80, 0]);
    rig.write(action(AMP), 1);
    assert_changes_late(&mut rig, action(AMP), 100_000, [1, 0]);
}

/// Rules: PDE-D2, CS-D4
#[test]
fn power_and_clocks_take_almost_their_limits() {
    let mut rig = slow("default");
    let (actual, valid) = (rig.at(AMP, "PDE 23", ACTUAL), rig.at(AMP, "CS 21", VALID));
    rig.set(AMP, "PDE 23", REQUESTED, 0);
    assert_changes_late(&mut rig, actual, 100_000, [3, 0]);
    rig.set(AMP, "CS 21", RATE, 2);
    assert_changes_late(&mut rig, valid, 20_000, [0, 1]);
}

/// Rules: UMP-D3
#[test]
fn a_buffer_comes_back_almost_at_its_limit() {
    let mut rig = slow("default");
    let owner = rig.at(HID, HIDE, RX);
    rig.write(owner, 1);
    assert_changes_late(&mut rig, owner, 100_000, [1, 0]);
}

#[test]
fn triggers_and_algorithms_are_ready_late() {
    let mut rig = slow("processing");
    let ready = rig.at(MICS, "SMPU 17", 0x16);
    let all = rig.read(ready);
    rig.run("fault reset");
    assert_changes_late(&mut rig, ready, 50_000, [0, all]);

    // No table has a limit for an algorithm, so the manual's 20 ms applies.
    let mut rig = slow("default");
    let ready = rig.at(MICS, "MFPU 12", READY);
    rig.set(MICS, "MFPU 12", PREPARE, 1);
    assert_changes_late(&mut rig, ready, 20_000, [0, 1]);
}

#[test]
fn slow_off_ends_it() {
    let mut rig = slow("default");
    rig.run("slow off");
    rig.write(action(AMP), 1);
    rig.wait(1000);
    assert_eq!(rig.read(action(AMP)), 0);
}
