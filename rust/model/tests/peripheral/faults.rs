// SPDX-License-Identifier: GPL-2.0

//! Injected faults do what they say, and end when they are cleared.

use crate::rig::*;
use model::peripheral::{Response, Status};

#[test]
fn what_is_stuck_settles_once_cleared() {
    let at = |label, selector| Rig::new("default").at(MICS, label, selector);
    let cases = [
        ("busy", status(MICS), 0x80, 0),
        ("power", at("PDE 11", ACTUAL), 3, 0),
        ("clock", at("CS 11", VALID), 0, 1),
        ("algorithm", at("MFPU 12", READY), 0, 1),
    ];
    for (what, control, stuck, settled) in cases {
        let mut rig = Rig::new("default");
        rig.set(MICS, "PDE 11", REQUESTED, 0);
        rig.set(MICS, "MFPU 12", PREPARE, 1);
        rig.run(&format!("fault stuck {what} function=2"));
        rig.wait(60_000_000);
        assert_eq!(rig.read(control), stuck, "{what}");
        rig.start(AMP, 3);
        assert_eq!(rig.speakers(), CLIP);
        rig.run("fault clear");
        rig.settle();
        assert_eq!(rig.read(control), settled, "{what}");
    }
}

#[test]
fn a_stuck_reset_ends_once_cleared() {
    let mut rig = Rig::new("default");
    rig.run("fault stuck reset");
    rig.write(action(AMP), 1);
    rig.settle();
    assert_eq!(rig.read(action(AMP)), 1);
    rig.run("fault clear");
    assert_eq!((rig.read(action(AMP)), rig.read(status(AMP))), (0, 0x40));
}

#[test]
fn refused_commands_are_counted_off_and_have_no_effect() {
    for (fault, response) in [("ignore", Response::Ignored), ("fail", Response::Failed)] {
        let mut rig = Rig::new("default");
        let mute = rig.at_cn(AMP, "FU 21", MUTE, 1);
        rig.run(&format!("fault {fault} 2 function=3"));
        rig.read(status(JACK));
        assert_eq!(
            [rig.try_write(mute, 0), rig.try_write(mute, 0)],
            [response; 2]
        );
        assert_eq!(rig.read(mute), 1);
    }
}

#[test]
fn clash_and_parity_alert_if_enabled() {
    let mut rig = Rig::new("default");
    rig.run("fault clash");
    rig.run("fault parity");
    assert_eq!(
        (rig.device.status().1, rig.read(0x40)),
        (Status::Attached, 0b11)
    );
    rig.write(0x41, 0b10);
    assert_eq!(rig.device.status().1, Status::Alert);
    rig.write(0x40, 0b10);
    assert_eq!(
        (rig.device.status().1, rig.read(0x40)),
        (Status::Attached, 0b01)
    );
}

#[test]
fn a_storm_comes_back_so_many_times() {
    let mut rig = Rig::new("default");
    rig.write(0x5c, 0b10);
    rig.run("fault storm 7");
    assert_eq!((0..20).filter(|_| rig.take_interrupts() != 0).count(), 8);
}

#[test]
fn lost_masks_are_those_of_the_function() {
    let mut rig = Rig::new("default");
    rig.write(0x5c, 0x13);
    rig.run("fault lost-masks function=1");
    assert_eq!((rig.read(0x5c), rig.read(status(JACK))), (0x10, 0x02));
}

#[test]
fn a_detached_device_stays_away_until_cleared() {
    let mut rig = Rig::playing();
    rig.run("fault detach");
    rig.wait(3_600_000_000);
    assert_eq!(rig.device.status().1, Status::Unattached);
    assert_eq!(rig.speakers(), [0; 6]);
    rig.run("fault clear");
    assert_eq!(rig.device.status(), (0, Status::Attached));
}

#[test]
fn another_chip_answers_until_cleared() {
    let mut rig = Rig::new("default");
    let id = |rig: &mut Rig| {
        let mut id = [0; 6];
        rig.device.enumerate(rig.now, 1);
        rig.device.read(rig.now, 0x50, &mut id);
        id
    };
    rig.run("fault identity 0x025d 0x0711");
    assert_eq!(id(&mut rig), [0x30, 0x02, 0x5d, 0x07, 0x11, 0x01]);
    rig.write_init_table(JACK);
    assert_eq!(rig.broken(), ["ADR-H2"]);
    rig.run("fault clear");
    assert_eq!(id(&mut rig), [0x30, 0xff, 0xf0, 0x5d, 0xca, 0x01]);
}

#[test]
fn sleep_takes_the_power_and_the_plug_and_the_device_comes_back_late() {
    let mut rig = Rig::new("default");
    rig.plug("headset");
    rig.run("fault sleep-power-loss 6s");
    rig.run("fault sleep-unplug");
    rig.device.set_asleep(rig.now, true);
    rig.wait(60_000_000);
    rig.device.set_asleep(rig.now, false);
    rig.wait(5_999_999);
    assert_eq!(rig.device.status().1, Status::Unattached);
    rig.wait(1);
    rig.device.enumerate(rig.now, 1);
    assert_eq!(rig.read(status(JACK)), 0x63);
    assert_eq!(
        (rig.get(JACK, "GE 35", DETECTED), rig.read(0x58) & 0b10),
        (0, 0)
    );
}

#[test]
fn waking_resets_the_bus_and_keeps_the_plug() {
    let mut rig = Rig::new("default");
    rig.write(0x5c, 0b10);
    rig.run("fault wake-reset");
    rig.device.stop_clock(rig.now);
    rig.plug("headset");
    rig.device.start_clock(rig.now);
    rig.device.enumerate(rig.now, 1);
    rig.settle();
    assert_eq!((rig.read(0x5c), rig.get(JACK, "GE 35", DETECTED)), (0, 3));
}
