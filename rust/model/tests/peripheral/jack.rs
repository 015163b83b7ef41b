// SPDX-License-Identifier: GPL-2.0

//! Jack detection and modes.

use crate::rig::*;
use model::{
    peripheral::ActionError,
    scenario::{Accessory, Action, Target},
};

const INTERRUPT: u32 = 1 << 1;

fn modes(rig: &mut Rig) -> [u32; 2] {
    [DETECTED, SELECTED].map(|selector| rig.get(JACK, "GE 35", selector))
}

/// SU 43, SU 45, SU 35 and the headset's bias.
fn affected(rig: &mut Rig) -> [u32; 4] {
    let [a, b, c] = ["SU 43", "SU 45", "SU 35"].map(|unit| rig.get(JACK, unit, SELECTOR));
    [a, b, c, rig.get(JACK, "IT 33", BIAS)]
}

/// Rules: GE-D2, GE-D3, GE-D5, GE-D6
#[test]
fn detection_ends_with_both_modes_set_and_then_interrupts() {
    let mut rig = Rig::new("default");
    rig.run("jack headset");
    assert_eq!((modes(&mut rig), rig.interrupts()), ([2, 0], 0));
    rig.now = rig.device.next_event().unwrap();
    assert_eq!((modes(&mut rig), rig.interrupts()), ([3, 3], INTERRUPT));
    assert_eq!(affected(&mut rig), [0, 1, 2, 5]);
    assert_eq!(rig.device.next_event(), None);
}

/// Rules: GE-D1
#[test]
fn a_mode_applies_all_its_values_and_steers_the_sound() {
    let mut rig = Rig::new("default");
    rig.plug("headset");
    rig.start(JACK, 1);
    assert_eq!(rig.play(JACK, "IT 41", &CLIP, "OT 43"), [0; 6]);
    rig.set(JACK, "GE 35", SELECTED, 4);
    assert_eq!(affected(&mut rig), [1, 0, 0, 0]);
    assert_eq!(rig.play(JACK, "IT 41", &CLIP, "OT 43"), CLIP);
    assert_eq!(rig.play(JACK, "IT 41", &CLIP, "OT 45"), [0; 6]);
}

/// Rules: GE-D3, GE-D4
#[test]
fn an_unknown_accessory_leaves_the_jack_safe() {
    let mut rig = Rig::new("default");
    rig.plug("headset");
    rig.plug("unknown");
    assert_eq!((modes(&mut rig), affected(&mut rig)), ([1, 0], [0; 4]));
}

/// Rules: GE-D7
#[test]
fn removal_zeroes_both_modes_and_interrupts() {
    let mut rig = Rig::new("default");
    rig.plug("headset");
    rig.take_interrupts();
    rig.run("jack none");
    assert_eq!((modes(&mut rig), rig.interrupts()), ([0, 0], INTERRUPT));
    assert_eq!(affected(&mut rig), [0; 4]);
}

/// Rules: GE-D8
#[test]
fn changing_an_affected_control_leaves_the_mode_undefined() {
    let writable = (
        "0x3-subproperties\", \"HSBS\"",
        "0x3-subproperties\", \"BIAS\"",
    );
    let mut rig = Rig::with(variant("default", &[writable]));
    rig.plug("headset");
    rig.set(JACK, "IT 33", BIAS, 3);
    assert_eq!(modes(&mut rig), [3, 2]);
}

/// Rules: GE-D9
#[test]
fn a_reset_runs_detection_again() {
    let mut rig = Rig::new("default");
    rig.plug("headset");
    rig.set(JACK, "GE 35", SELECTED, 4);
    rig.run("fault reset");
    assert_eq!(modes(&mut rig), [2, 0]);
    rig.settle();
    assert_eq!(modes(&mut rig), [3, 3]);
}

/// Detected_Mode at each interrupt, until nothing more is due.
fn reports(rig: &mut Rig) -> Vec<u32> {
    let mut seen = Vec::new();
    loop {
        if rig.take_interrupts() & INTERRUPT != 0 {
            seen.push(modes(rig)[0]);
        }
        match rig.device.next_event() {
            Some(due) => rig.now = due,
            None => return seen,
        }
    }
}

#[test]
fn detection_wavers_and_a_contact_bounces() {
    let mut rig = Rig::new("default");
    rig.run("jack headphone then headset");
    assert_eq!(reports(&mut rig), [2, 4, 2, 3]);
    rig.run("fault bounce 2");
    assert_eq!(reports(&mut rig), [0, 2, 0, 2, 3]);
}

#[test]
fn a_polled_jack_never_interrupts() {
    let mut rig = Rig::new("polled-jack");
    rig.plug("headphone");
    assert_eq!((modes(&mut rig), rig.interrupts()), ([4, 4], 0));
}

#[test]
fn an_accessory_goes_into_the_jack_that_has_a_mode_for_it() {
    let mut rig = Rig::new("two-jacks");
    let detected = |rig: &mut Rig| ["GE 35", "GE 46"].map(|jack| rig.get(JACK, jack, DETECTED));
    rig.plug("line-out");
    assert_eq!(detected(&mut rig), [0, 3]);
    rig.plug("headset");
    rig.plug("unknown entity=0x4a");
    assert_eq!(detected(&mut rig), [3, 1]);
    rig.plug("none");
    assert_eq!(detected(&mut rig), [0, 0]);
    let refused = rig
        .device
        .apply(rig.now, Target::default(), &Action::Jack(Accessory::LineIn));
    assert_eq!(refused, Err(ActionError::NoMode));
}
