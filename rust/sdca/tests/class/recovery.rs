// SPDX-License-Identifier: GPL-2.0

//! Coming through faults.

use crate::{
    bus::DEV_NUMBER,
    rig::{board, Rig},
};
use sdca::{
    class::{Error, JackState, Level},
    spec::{fu, pde},
};

const STREAMS: [(&str, &str); 4] = [
    ("IT 41", "OT 45"),
    ("OT 36", "OT 36"),
    ("OT 113", "OT 113"),
    ("IT 21", "OT 23"),
];

fn streaming() -> Rig {
    let mut rig = Rig::ready(board("default"));
    rig.set("FU 41 Channel Volume", 70);
    rig.set("FU 113 Channel Volume", 10);
    STREAMS.iter().for_each(|(dai, _)| rig.start(dai));
    rig
}

fn frames(rig: &mut Rig) -> [Vec<i32>; 4] {
    STREAMS.map(|(dai, end)| rig.frame(dai, end))
}

#[test]
fn every_stream_sounds_the_same_after_each_passing_fault() {
    for fault in [
        "reset",
        "soft-reset",
        "bus-reset",
        "detach 6s",
        "power-loss 100ms",
        "storm 500",
        "bounce 9",
        "ignore 50",
        "fail 50",
        "status busy",
        "status fault",
        "lost-masks",
    ] {
        let mut rig = streaming();
        let before = frames(&mut rig);
        rig.hardware(&format!("fault {fault}"));
        // Some faults show only when the bus is used.
        for value in [71, 70] {
            rig.set("FU 41 Channel Volume", value);
        }
        rig.wait_ms(8000);
        assert_eq!(rig.pcms.len(), 4, "{fault}: {:?}", rig.bus.log);
        assert_eq!(
            (frames(&mut rig), rig.jack()),
            (before, JackState::HEADSET),
            "{fault}"
        );
        rig.assert_lawful();
    }
}

#[test]
fn a_few_lost_commands_cost_no_stream_and_no_message() {
    for fault in ["ignore 3", "fail 3"] {
        let mut rig = streaming();
        assert!(rig.bus.command(&format!("fault {fault}")));
        rig.set("FU 21 Channel Volume", 80);
        rig.wait_ms(100);
        assert_eq!(
            (
                rig.peek("FU 21", fu::VOLUME, 2),
                rig.xruns(),
                rig.bus.log.len()
            ),
            (0xfd00, 0, 0)
        );
    }
}

#[test]
fn the_xrun_of_a_detach_waits_until_the_stream_can_be_prepared() {
    let mut rig = streaming();
    rig.hardware("fault detach");
    rig.set("FU 21 Channel Volume", 80);
    rig.wait_ms(20_000);
    assert_eq!(rig.xruns(), 0);
    rig.hardware("fault clear");
    assert_eq!(
        (
            rig.xruns(),
            rig.is_heard("IT 21", "OT 23"),
            rig.peek("FU 21", fu::VOLUME, 1)
        ),
        (4, true, 0xfd00)
    );
}

#[test]
fn an_amplifier_that_attaches_long_after_resume_plays_with_the_users_settings() {
    let mut rig = Rig::ready(board("default"));
    rig.set("FU 21 Channel Volume", 80);
    rig.hardware("fault sleep-power-loss 7s");
    rig.system_sleep(&[]);
    rig.wait_ms(8000);
    rig.start("IT 21");
    assert_eq!(
        (
            rig.is_heard("IT 21", "OT 23"),
            rig.peek("FU 21", fu::VOLUME, 1)
        ),
        (true, 0xfd00)
    );
    assert_eq!(rig.bus.log, []);
}

/// The cache must not take the reset for the later of the two.
#[test]
fn a_write_that_crosses_a_reset_is_not_forgotten() {
    let mut rig = Rig::ready(board("default"));
    assert!(rig.bus.command("fault reset function=3"));
    rig.start("IT 21");
    rig.set("FU 21 Channel Switch", 1);
    let id = rig.dai_id("IT 21");
    rig.pcms.get_mut(&id).unwrap().is_running = false;
    rig.wait_ms(100);
    rig.close("IT 21");
    assert_eq!(
        (
            rig.peek("FU 21", fu::MUTE, 1),
            rig.peek("PDE 23", pde::REQUESTED_PS, 0)
        ),
        (1, 3)
    );
}

/// Rules: BUSY-H1
#[test]
fn a_function_that_stays_busy_fails_alone_with_one_message() {
    let mut rig = streaming();
    rig.close("IT 21");
    rig.hardware("fault stuck busy function=3");
    assert_eq!(rig.try_start("IT 21"), Err(Error::Timeout));
    rig.forget_trace();
    rig.wait_ms(300_000);
    assert_eq!(rig.try_start("IT 21"), Err(Error::Unavailable));
    assert_eq!(
        rig.count("function 3"),
        rig.count("function 3 Function Status")
    );
    assert_eq!(
        rig.bus.log,
        [(
            Level::Error,
            "function 3 (SmartAmp): Function_Busy stays set after 100000 us".into()
        )]
    );
    rig.hardware("jack headphone");
    assert!(rig.is_heard("IT 41", "OT 43") && rig.is_heard("OT 113", "OT 113"));
    rig.hardware("fault clear");
    rig.start("IT 21");
    assert!(rig.is_heard("IT 21", "OT 23"));
}

#[test]
fn a_storm_is_polled_through_and_a_plug_is_not_lost_in_it() {
    let mut rig = Rig::ready(board("default"));
    rig.hardware("fault storm 1000000");
    rig.hardware("jack headphone");
    rig.wait_ms(10_000);
    assert_eq!(rig.jack(), JackState::HEADPHONE);
    assert!(
        matches!(&rig.bus.log[..], [(Level::Warning, line)] if line.contains("storm")),
        "{:?}",
        rig.bus.log
    );
    assert!(rig.commands() < 10_000, "{}", rig.commands());
    rig.hardware("fault clear");
    rig.wait_ms(2000);
    rig.idle();
    assert_eq!(rig.driver.next_poll(), None);
}

#[test]
fn a_second_reset_at_any_point_of_a_deferred_restore_is_not_missed() {
    for point in 0..70 {
        let mut rig = Rig::ready(board("default"));
        rig.hardware("fault defer 9 function=1");
        rig.bus.ambush = Some((point, "fault reset function=1".into()));
        rig.hardware("fault reset function=1");
        let volumes = ["FU 35", "FU 41", "FU 36"].map(|unit| rig.peek(unit, fu::VOLUME, 1));
        assert_eq!(volumes, [0; 3], "{point}");
    }
}

#[test]
fn a_function_that_failed_while_powered_is_powered_down_for_a_sleep() {
    let mut rig = Rig::ready(board("default"));
    rig.start("IT 21");
    assert!(rig.bus.command("fault fail 1000"));
    rig.close("IT 21");
    assert!(!rig.driver.is_ready(2) && rig.bus.command("fault clear"));
    rig.idle();
    assert_eq!(rig.peek("PDE 23", pde::ACTUAL_PS, 0), 3);
}

/// The checks of the masks are at most 32 s apart, and a plug takes under a second to detect.
#[test]
fn a_plug_is_seen_within_33_seconds_whenever_the_masks_are_lost() {
    for quiet in [0, 1, 13, 31, 63, 95, 600] {
        let mut rig = Rig::ready(board("default"));
        rig.start("IT 21");
        rig.wait_ms(1000 * quiet);
        assert!(rig.bus.command("fault lost-masks function=1"));
        assert!(rig.bus.command("jack headphone"));
        rig.wait_ms(33_000);
        assert_eq!(rig.jack(), JackState::HEADPHONE, "after {quiet} s");
        rig.assert_lawful();
    }
}

#[test]
fn the_masks_are_checked_within_eight_seconds_of_any_activity() {
    let activities: [&dyn Fn(&mut Rig); 5] = [
        &|rig| rig.start("OT 113"),
        &|rig| rig.close("IT 21"),
        &|rig| rig.set("FU 21 Channel Volume", 3),
        &|rig| rig.hardware("button play"),
        &|rig| rig.system_sleep(&[]),
    ];
    for (index, activity) in activities.into_iter().enumerate() {
        let mut rig = Rig::ready(board("default"));
        rig.start("IT 21");
        rig.wait_ms(100_000);
        activity(&mut rig);
        rig.hardware("fault lost-masks function=1");
        rig.hardware("jack headphone");
        rig.wait_ms(7000);
        assert_eq!(rig.jack(), JackState::HEADPHONE, "activity {index}");
    }
}

/// Rules: FS-H1, FS-H5
#[test]
fn a_reset_that_takes_the_masks_at_power_up_is_found_before_the_stream_runs() {
    let mut rig = Rig::ready(board("default"));
    rig.create("IT 21", crate::rig::params(48000, 16, 2))
        .unwrap();
    assert!(rig.bus.command("fault lost-masks function=3"));
    assert!(rig.bus.command("fault status needs-init function=3"));
    rig.run_pcm(rig.dai_id("IT 21")).unwrap();
    rig.assert_order(&[
        "write SCP_SDCA_IntMask2",
        "read function 3 Function Status = 0x22",
        "ChannelEn*= 0x03",
    ]);
    assert!(rig.is_heard("IT 21", "OT 23"));
}

#[test]
fn steady_activity_does_not_put_off_the_check_of_the_masks() {
    let mut rig = Rig::ready(board("default"));
    rig.hardware("fault lost-masks function=1");
    rig.hardware("jack headphone");
    for value in 0..15 {
        rig.set("FU 21 Channel Volume", value);
        rig.wait_ms(500);
    }
    assert_eq!(rig.jack(), JackState::HEADPHONE);
}

#[test]
fn a_stream_that_restarts_after_a_fault_is_unmuted_only_once_its_channels_run() {
    for fault in ["reset", "soft-reset", "status streaming-stopped"] {
        let mut rig = Rig::ready(board("default"));
        rig.start("IT 21");
        rig.forget_trace();
        rig.hardware(&format!("fault {fault}"));
        rig.assert_order(&["DP3_ChannelEn*= 0x03", "write*FU 21 Mute[1]*= 0x00"]);
        assert!(rig.is_heard("IT 21", "OT 23"), "{fault}");
    }
}

/// Rules: CS-H1
#[test]
fn a_stream_that_has_stopped_abnormally_does_not_restart_on_a_dead_clock() {
    let mut rig = Rig::ready(board("default"));
    rig.start("IT 21");
    rig.hardware("fault stuck clock");
    rig.hardware("fault status streaming-stopped");
    rig.assert_lawful();
    assert!(rig.pcms.is_empty());
}

/// Linux gives a peripheral its number first, sets its clock registers later, and only then tells
/// the driver, which may have been retrying an access all the while.
///
/// Rules: PDE-H3
#[test]
fn a_peripheral_that_returns_within_a_request_is_not_powered_before_the_bus_reports_it() {
    let mut rig = Rig::ready(board("default"));
    rig.start("IT 21");
    assert!(rig.bus.command("fault bus-reset") && rig.bus.command("fault fail 6"));
    rig.bus.chip.write(rig.bus.now, DEV_NUMBER, &[1]);
    rig.set("FU 21 Channel Volume", 80);
    rig.assert_lawful();

    rig.bus.chip.enumerate(rig.bus.now, 1);
    rig.driver.attach(&mut rig.bus);
    rig.wait_ms(600);
    assert!(rig.is_heard("IT 21", "OT 23"));
    assert_eq!(rig.peek("FU 21", fu::VOLUME, 1), 0xfd00);
    rig.assert_lawful();
}

/// Resets the bus before each message of `request` in turn, while the speaker plays. The bus gives
/// the peripheral its number within the request, but sets its clock and reports it only afterwards.
fn reset_the_bus_within(name: &str, request: fn(&mut Rig)) {
    for messages in 0.. {
        let mut rig = Rig::ready(board(name));
        rig.start("IT 21");
        rig.bus.ambush = Some((messages, "fault bus-reset".into()));
        rig.bus.numbers_meanwhile = true;
        request(&mut rig);
        if rig.bus.ambush.is_some() {
            assert!(messages > 0, "the request sends nothing");
            return;
        }
        rig.bus.chip.enumerate(rig.bus.now, 1);
        rig.driver.attach(&mut rig.bus);
        rig.wait_ms(600);
        if !rig.pcms.contains_key(&rig.dai_id("IT 21")) {
            rig.start("IT 21");
        }
        assert!(rig.is_heard("IT 21", "OT 23"), "after {messages} messages");
        rig.assert_lawful();
    }
}

/// A peripheral with no number ignores an access, and the driver then polls Function_Busy. That
/// poll shows that the settings are lost, and the commit group with them.
///
/// Rules: DUAL-H1
#[test]
fn a_write_is_not_committed_to_a_peripheral_that_has_attached_again_meanwhile() {
    reset_the_bus_within("one-amplifier", |rig| rig.set("FU 21 Channel Volume", 80));
    reset_the_bus_within("one-amplifier", |rig| rig.close("IT 21"));
}

/// Rules: PDE-H3
#[test]
fn a_stream_does_not_power_a_peripheral_that_has_attached_again_meanwhile() {
    reset_the_bus_within("default", |rig| _ = rig.try_start("IT 41"));
    // A player that gets an error tries again at once.
    reset_the_bus_within("default", |rig| {
        _ = rig.try_start("IT 41").or_else(|_| rig.try_start("IT 41"));
    });
}

/// The timed check of the masks can fall between the peripheral's number and its clock registers.
///
/// Rules: PDE-H3
#[test]
fn a_check_of_the_masks_does_not_power_a_peripheral_that_has_attached_again_meanwhile() {
    let mut rig = Rig::ready(board("default"));
    rig.start("IT 21");
    rig.bus.now.0 += 40_000_000;
    assert!(rig.bus.command("fault bus-reset"));
    rig.bus.chip.write(rig.bus.now, DEV_NUMBER, &[1]);
    rig.driver.poll(&mut rig.bus);
    rig.assert_lawful();

    rig.bus.chip.enumerate(rig.bus.now, 1);
    rig.driver.attach(&mut rig.bus);
    rig.wait_ms(600);
    assert!(rig.is_heard("IT 21", "OT 23"));
    rig.assert_lawful();
}
