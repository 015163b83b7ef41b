// SPDX-License-Identifier: GPL-2.0

//! Power domains, sleep, and the order that keeps outputs from popping.

use crate::{
    rig::{board, params, Rig},
    table::*,
};
use sdca::{
    class::{Error, Level, Sleep},
    spec::{cx, fu, pde, xu, EntityType::*},
};

/// Rules: PDE-H1
#[test]
fn only_listed_states_are_requested() {
    for (states, active, rest) in [(&[1, 3][..], 1, 3), (&[0, 1, 2, 3], 0, 3), (&[0, 2], 0, 2)] {
        let mut rig = Rig::ready(compile(&[amplifier().entity(domain(
            5,
            &[4],
            states,
            10_000,
        ))]));
        rig.start("IT 1");
        assert_eq!(
            (
                rig.peek("PDE 5", pde::ACTUAL_PS, 0),
                rig.is_heard("IT 1", "OT 4")
            ),
            (active, true),
            "{states:?}"
        );
        rig.close("IT 1");
        assert_eq!(rig.peek("PDE 5", pde::REQUESTED_PS, 0), rest, "{states:?}");
        rig.assert_lawful();
    }
}

/// Rules: PDE-H2, CRE-H3
#[test]
fn every_domain_along_a_path_is_up_before_its_channels_are_prepared() {
    let function = amplifier_with(entity(3, Xu, "XU 3"))
        .entity(domain(6, &[3], &[0, 3], 30_000))
        .entity(domain(7, &[1], &[0, 3], 5000));
    let mut rig = Rig::ready(compile(&[function]));
    rig.start("IT 1");
    for id in [5, 6, 7] {
        // They rise together.
        rig.assert_order(&[&format!("PDE {id} Requested PS = 0x00"), "Actual PS"]);
        rig.assert_order(&[&format!("PDE {id} Actual PS = 0x00"), "DP1_PrepareCtrl"]);
    }
    assert!(rig.is_heard("IT 1", "OT 4"));
}

/// Rules: CRE-H3, PDE-H5
#[test]
fn a_domain_that_exceeds_its_delay_fails_the_create_and_nothing_else() {
    let mut rig = Rig::ready(board("default"));
    rig.hardware("fault stuck power function=3");
    let start = rig.bus.now.0;
    assert_eq!(rig.try_start("IT 21"), Err(Error::Timeout));
    // The board allows 100 ms, but a stream waits for 1.5 s (recovery.rst).
    assert!((1_500_000..1_510_000).contains(&(rig.bus.now.0 - start)));
    assert_eq!(
        (
            rig.count("PrepareCtrl"),
            rig.peek("PDE 23", pde::REQUESTED_PS, 0)
        ),
        (0, 3)
    );
    assert_eq!(rig.try_start("IT 21"), Err(Error::Timeout));
    assert_eq!(
        rig.logged(Level::Error),
        ["function 3 (SmartAmp): PDE 23 did not reach PS0 within 1500000 us"]
    );
    rig.start("IT 41");
    rig.hardware("fault clear");
    rig.start("IT 21");
    assert!(rig.is_heard("IT 21", "OT 23") && rig.is_heard("IT 41", "OT 45"));
}

/// Rules: PDE-H4
#[test]
fn the_clock_stops_only_once_a_slow_domain_has_gone_down() {
    let mut rig = Rig::ready(compile(&[amplifier().entity(domain(
        5,
        &[4],
        &[0, 3],
        400_000,
    ))]));
    rig.start("IT 1");
    rig.close("IT 1");
    assert_eq!(rig.peek("PDE 5", pde::ACTUAL_PS, 0), 0);
    rig.idle();
    rig.assert_order(&["Requested PS = 0x03", "+Actual PS = 0x03", "SCP_Ctrl"]);
}

/// Rules: PDE-H5
#[test]
fn a_domain_that_an_open_stream_may_need_rests_in_the_deepest_state_that_wakes_in_time() {
    for (delay, rest) in [(10_000, 3), (400_000, 2)] {
        let supply = domain(5, &[4], &[0, 2, 3], delay);
        let mut rig = Rig::ready(compile(&[amplifier().entity(supply)]));
        rig.start("IT 1");
        rig.set("OT 4 Switch", 0);
        assert_eq!(rig.peek("PDE 5", pde::REQUESTED_PS, 0), rest);
        rig.set("OT 4 Switch", 1);
        assert!(rig.is_heard("IT 1", "OT 4"));
        rig.assert_lawful();
    }
}

#[test]
fn a_stopped_stream_without_a_trigger_keeps_its_power() {
    let mut rig = Rig::ready(board("default"));
    rig.start("IT 21");
    rig.pause("IT 21");
    assert_eq!(rig.peek("PDE 23", pde::REQUESTED_PS, 0), 0);
}

/// Rules: PDE-H6
#[test]
fn after_ps4_the_function_is_left_alone_until_it_attaches_again() {
    let mut rig = Rig::ready(board("surround"));
    rig.driver.suspend(&mut rig.bus, Sleep::PowerOff);
    rig.bus.now.0 += 1_000_000;
    assert_eq!(rig.peek("PDE 23", pde::ACTUAL_PS, 0), 4);
    rig.forget_trace();
    rig.driver.resume(&mut rig.bus);
    rig.set("FU 21 Main Volume", 76);
    assert_eq!(
        (rig.try_start("IT 21"), rig.commands()),
        (Err(Error::Unavailable), 0)
    );
    rig.hardware("fault power-loss 10ms");
    rig.start("IT 21");
    assert_eq!(
        (
            rig.is_heard("IT 21", "OT 23"),
            rig.peek("FU 21", fu::VOLUME, 0)
        ),
        (true, 0xfa00)
    );
    rig.assert_lawful();
}

#[test]
fn an_extension_unit_sleeps_in_ps4_and_gets_its_controls_back() {
    let unit = entity(3, Xu, "XU 3").control(xu::BYPASS, control(RW, CLASS).default_value(0));
    let mut rig = Rig::ready(compile(&[amplifier_with(unit).entity(domain(
        6,
        &[3],
        &[0, 3, 4],
        10_000,
    ))]));
    rig.start("IT 1");
    rig.system_sleep(&[]);
    rig.assert_order(&[
        "PDE 6 Requested PS = 0x04",
        "+PDE 6 Actual PS = 0x03",
        "XU 3 Bypass = 0x00",
    ]);
    assert!(rig.is_heard("IT 1", "OT 4"));
}

/// Rules: CLO-H3
#[test]
fn a_shared_domain_stays_up_until_its_last_stream_closes() {
    let mut rig = Rig::ready(board("surround"));
    rig.start("IT 21");
    rig.start("OT 25");
    rig.close("IT 21");
    assert_eq!(rig.peek("PDE 23", pde::REQUESTED_PS, 0), 0);
    rig.close("OT 25");
    assert_eq!(rig.peek("PDE 23", pde::REQUESTED_PS, 0), 3);
    rig.assert_lawful();
}

#[test]
fn an_output_is_unmuted_last_and_muted_first() {
    let mut rig = Rig::ready(board("default"));
    rig.start("IT 21");
    rig.close("IT 21");
    rig.assert_order(&[
        "Requested PS = 0x00",
        "ChannelEn*= 0x03",
        "Mute[1] next = 0x00",
        "Mute[1] next = 0x01",
        "+ChannelEn*= 0x00",
        "Requested PS = 0x03",
    ]);
}

#[test]
fn recording_does_not_interrupt_playback() {
    let mut rig = Rig::ready(board("default"));
    rig.start("IT 41");
    rig.forget_trace();
    rig.start("OT 36");
    rig.close("OT 36");
    assert_eq!((rig.count("FU 41"), rig.count("PDE 47")), (0, 0));
}

#[test]
fn a_mute_made_while_idle_costs_nothing_and_holds_when_a_stream_starts() {
    let mut rig = Rig::ready(board("default"));
    rig.idle();
    rig.forget_trace();
    rig.set("FU 113 Channel Switch", 0);
    assert_eq!(rig.commands(), 0);
    rig.start("OT 113");
    assert_eq!(
        (
            rig.peek("FU 113", fu::MUTE, 1),
            rig.is_heard("OT 113", "OT 113")
        ),
        (1, false)
    );
}

#[test]
fn unbinding_masks_every_interrupt() {
    let mut rig = Rig::ready(board("default"));
    rig.driver.suspend(&mut rig.bus, Sleep::Unbind);
    rig.forget_trace();
    rig.hardware("jack none");
    assert_eq!((rig.commands(), rig.driver.next_poll()), (0, None));
}

/// Rules: PDE-H1
#[test]
fn a_state_must_be_in_each_list_that_the_table_has() {
    let bare = entity(5, Pde, "PDE 5")
        .list("powerdomain-managed-list", &[4])
        .control(pde::REQUESTED_PS, control(RW, CLASS))
        .control(pde::ACTUAL_PS, control(RO, CLASS));
    let delays = [3, 1, 1000, 1, 3, 1000];
    let listed = bare
        .clone()
        .list("powerdomain-transition-max-delay", &delays);
    let wider = listed.clone().control(
        pde::REQUESTED_PS,
        control(RW, CLASS).range(&[[0], [1], [3]]),
    );
    for (supply, active) in [(bare, 0), (listed, 1), (wider, 1)] {
        let mut rig = Rig::ready(compile(&[amplifier().entity(supply)]));
        rig.start("IT 1");
        assert_eq!(rig.peek("PDE 5", pde::ACTUAL_PS, 0), active);
        rig.assert_lawful();
    }
}

/// Rules: PDE-H2
#[test]
fn a_domain_that_manages_nothing_on_a_path_serves_every_stream() {
    let function = amplifier()
        .entity(entity(6, Spe, "SPE 6"))
        .entity(domain(7, &[6], &[0, 3], 1000))
        .entity(terminal(8, It, 0x201).clock(9))
        .entity(clock(9, &[[1, 48000]]))
        .entity(domain(10, &[8], &[0, 3], 1000))
        .entity(domain(11, &[9], &[0, 3], 1000));
    let mut rig = Rig::ready(compile(&[function]));
    let states = |rig: &mut Rig| {
        ["PDE 7", "PDE 10", "PDE 11"].map(|label| rig.peek(label, pde::REQUESTED_PS, 0))
    };
    assert_eq!(states(&mut rig), [3; 3]);
    rig.start("IT 1");
    assert_eq!(states(&mut rig), [0, 3, 3]);
}

/// Rules: PDE-H2
#[test]
fn a_stream_powers_the_clock_that_has_its_rate_and_that_of_its_speaker() {
    let selector = entity(6, Cx, "CX 6")
        .fed_by(&[7, 8])
        .control(cx::CLOCK_SELECT, control(RW, CLASS));
    let mut function = amplifier()
        .entity(stream(1, It, 1).clock(6))
        .entity(terminal(4, Ot, 0x380).fed_by(&[3]).clock(9))
        .entity(selector);
    for (id, rate) in [(7, 48000), (8, 44100), (9, 96000)] {
        function = function.entity(clock(id, &[[1, rate]])).entity(domain(
            id + 10,
            &[id.into()],
            &[0, 3],
            1000,
        ));
    }
    let mut rig = Rig::ready(compile(&[function]));
    for (rate, states) in [(44100, [3, 0, 0]), (48000, [0, 3, 0])] {
        rig.create("IT 1", params(rate, 16, 2)).unwrap();
        assert_eq!(
            ["PDE 17", "PDE 18", "PDE 19"].map(|label| rig.peek(label, pde::REQUESTED_PS, 0)),
            states
        );
    }
}

#[test]
fn a_reference_stream_powers_its_speaker_and_leaves_it_muted() {
    for (terminal_type, state) in [(0x188, 0), (0x189, 0), (0x101, 3)] {
        let tap = stream(6, Ot, 2)
            .with("terminal-type", terminal_type)
            .fed_by(&[3]);
        let mut rig = Rig::ready(compile(&[amplifier().entity(tap)]));
        rig.start("OT 6");
        assert_eq!(
            rig.peek("PDE 5", pde::REQUESTED_PS, 0),
            state,
            "{terminal_type:#x}"
        );
        rig.create("IT 1", params(48000, 16, 2)).unwrap();
        assert_eq!(rig.peek("FU 2", fu::MUTE, 1), 1);
    }
}

/// Rules: PDE-H6
#[test]
fn ps4_is_for_power_off_and_in_a_sleep_for_an_xu_without_firmware() {
    let plain = entity(3, Xu, "XU 3");
    let downloading = plain.clone().control(xu::FDL_STATUS, control(RW, CLASS));
    for (unit, sleep, requests) in [
        (&plain, Sleep::Idle, [0, 0]),
        (&plain, Sleep::System, [0, 1]),
        (&downloading, Sleep::System, [0, 0]),
        (&downloading, Sleep::PowerOff, [1, 1]),
    ] {
        let function = amplifier_with(unit.clone())
            .entity(domain(5, &[4], &[0, 3, 4], 1000))
            .entity(domain(6, &[3], &[0, 3, 4], 1000));
        let mut rig = Rig::ready(compile(&[function]));
        rig.driver.suspend(&mut rig.bus, sleep);
        assert_eq!(
            [5, 6].map(|id| rig.count(&format!("PDE {id} Requested PS = 0x04"))),
            requests,
            "{sleep:?}"
        );
        if sleep == Sleep::PowerOff {
            rig.assert_order(&["PDE 6 Requested PS", "PDE 5 Requested PS"]);
        }
    }
}

#[test]
fn a_slow_domain_is_not_woken_to_rest_and_100_ms_is_not_slow() {
    for (delay, was_on) in [(100_000, true), (400_000, false)] {
        let mut rig = Rig::ready(compile(&[amplifier().entity(domain(
            5,
            &[4],
            &[0, 2, 3],
            delay,
        ))]));
        rig.set("OT 4 Switch", was_on.into());
        rig.start("IT 1");
        rig.set("OT 4 Switch", 0);
        assert_eq!(rig.peek("PDE 5", pde::REQUESTED_PS, 0), 3);
    }
}

#[test]
fn a_running_stream_whose_new_path_gets_no_power_stops_alone() {
    let mut rig = Rig::ready(board("default"));
    rig.start("OT 36");
    rig.set("OT 45 Headset Switch", 0);
    rig.start("IT 41");
    rig.hardware("fault stuck power");
    rig.set("OT 45 Headset Switch", 1);
    rig.wait_ms(0);
    assert_eq!(
        (rig.xruns(), rig.pcms.len(), rig.is_heard("OT 36", "OT 36")),
        (1, 1, true)
    );
    rig.assert_lawful();
}

#[test]
fn the_log_speaks_of_firmware_only_for_an_xu_without_files() {
    for (kind, hint) in [(Xu, true), (Fu, false)] {
        let mut rig = Rig::ready(compile(&[amplifier_with(entity(3, kind, "Unit"))]));
        rig.hardware("fault stuck power");
        assert_eq!(rig.try_start("IT 1"), Err(Error::Timeout));
        assert_eq!(rig.logged(Level::Error)[0].contains("firmware"), hint);
    }
}
