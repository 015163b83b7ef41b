// SPDX-License-Identifier: GPL-2.0

//! Power domains and clocks.

use crate::rig::*;
use model::peripheral::{Response, Status};

fn states(rig: &mut Rig) -> [u32; 2] {
    [REQUESTED, ACTUAL].map(|selector| rig.get(AMP, "PDE 23", selector))
}

/// Rules: PDE-D1, PDE-D2
#[test]
fn the_actual_state_follows_the_request_after_the_typical_delay() {
    let mut rig = Rig::new("default");
    assert_eq!(states(&mut rig), [3, 3]);
    rig.set(AMP, "PDE 23", REQUESTED, 0);
    rig.wait(999);
    assert_eq!(states(&mut rig), [0, 3]);
    rig.wait(1);
    assert_eq!(states(&mut rig), [0, 0]);
    rig.run("fault reset");
    assert_eq!(states(&mut rig), [3, 3]);
}

/// Rules: PDE-D3
#[test]
fn an_unsupported_request_changes_nothing() {
    let mut rig = Rig::playing();
    for state in [2, 4, 9] {
        rig.power(AMP, state);
        assert_eq!(states(&mut rig)[1], 0);
        assert_eq!(rig.speakers(), CLIP);
    }
}

#[test]
fn each_state_passes_what_it_should() {
    let mut rig = Rig::new("surround");
    rig.start(AMP, 5);
    for (state, samples) in [
        (1, CLIP.map(|s| s & !0xffff)),
        (2, [0; 6]),
        (3, [0; 6]),
        (0, CLIP),
    ] {
        rig.power(AMP, state);
        assert_eq!(rig.speakers(), samples, "PS{state}");
    }
}

/// Rules: PDE-D4, PDE-D5
#[test]
fn an_entity_takes_the_state_of_its_domain_or_the_highest_that_spreads_to_it() {
    let mut rig = Rig::new("default");
    rig.plug("headset");
    rig.start(JACK, 1);
    rig.mute(JACK, "FU 35", false);
    rig.feed(JACK, "IT 33", &[100]);
    // Both domains spread to the mixer; only PDE 34 lists the microphone.
    rig.set(JACK, "PDE 34", REQUESTED, 3);
    rig.settle();
    assert_eq!(rig.play(JACK, "IT 41", &[1, 2], "OT 45"), [1, 2]);

    // No domain lists the streaming terminals, yet they count as powered with their transducers.
    for (domain, terminal) in [("PDE 47", "IT 41"), ("PDE 34", "OT 36")] {
        let mut rig = Rig::new("default");
        rig.set(JACK, domain, REQUESTED, 0);
        rig.settle();
        rig.device.stop_clock(rig.now);
        let [violation] = rig.device.violations() else {
            panic!("{:?}", rig.device.violations());
        };
        assert!(violation.detail.contains(terminal), "{violation}");
    }
}

/// Rules: PDE-D7, FS-D6
#[test]
fn ps4_hides_and_loses_the_managed_controls() {
    let mut rig = Rig::new("surround");
    let volume = rig.at_cn(AMP, "FU 21", VOLUME, 1);
    rig.power(AMP, 4);
    assert_eq!(rig.try_read(volume), Err(Response::Ignored));
    assert_eq!(states(&mut rig), [4, 4]);
    rig.power(AMP, 3);
    assert_eq!(rig.read_wide(volume, 2), 0xc100);
    assert_eq!(rig.read(status(AMP)), 1 << 5);
}

/// Rules: PDE-D8
#[test]
fn a_device_that_detaches_in_ps4_comes_back_reset() {
    let mut rig = Rig::new("surround");
    rig.power(AMP, 4);
    rig.run("fault detach 1ms");
    assert_eq!(rig.device.status().1, Status::Unattached);
    rig.settle();
    rig.device.enumerate(rig.now, 1);
    assert_eq!(states(&mut rig), [3, 3]);
}

/// Rules: CS-D2, CS-D3, CS-D4
#[test]
fn a_stream_clock_is_invalid_from_a_change_of_rate_until_it_locks() {
    let mut rig = Rig::playing();
    rig.take_interrupts();
    rig.set(AMP, "CS 21", RATE, 2);
    rig.rate = 44_100;
    assert_eq!((rig.get(AMP, "CS 21", VALID), rig.interrupts()), (0, 0));
    assert_eq!(rig.speakers(), [0; 6]);
    rig.wait(20_000);
    assert_eq!(
        (rig.get(AMP, "CS 21", VALID), rig.interrupts()),
        (1, 1 << 9)
    );
    assert_eq!(rig.speakers(), CLIP);
    rig.rate = 48_000;
    assert_eq!(rig.speakers(), [0; 6]);
}

/// Rules: CS-D4
#[test]
fn a_transducer_clock_is_valid_soon_after_its_domain_wakes() {
    let mut rig = Rig::new("default");
    assert_eq!(rig.get(MICS, "CS 11", VALID), 0);
    rig.set(MICS, "PDE 11", REQUESTED, 0);
    rig.wait(1000 + 20_000);
    assert_eq!(rig.get(MICS, "CS 11", VALID), 1);
    rig.power(MICS, 3);
    assert_eq!(rig.get(MICS, "CS 11", VALID), 0);
}

/// Rules: CX-D1
#[test]
fn a_clock_selector_copies_the_pin_that_it_selects() {
    let mut rig = Rig::new("processing");
    assert_eq!(rig.get(MICS, "CX 113", SELECTOR), 1);
    rig.start(MICS, 4);
    rig.feed(MICS, "IT 11", &CLIP);
    for (pin, rate, heard) in [
        (1, 48_000, true),
        (1, 44_100, false),
        (2, 44_100, true),
        (2, 48_000, false),
    ] {
        rig.set(MICS, "CX 113", SELECTOR, pin);
        rig.rate = rate;
        assert_eq!(
            rig.capture(MICS, "OT 113") == CLIP,
            heard,
            "pin {pin} at {rate} Hz"
        );
    }
}
