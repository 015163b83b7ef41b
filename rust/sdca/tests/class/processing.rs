// SPDX-License-Identifier: GPL-2.0

//! Algorithms and triggers.

use crate::{
    rig::{board, params, Rig},
    table::*,
};
use sdca::{
    class::{Error, Event, Level},
    spec::{cs, cx, mfpu, pde, smpu, EntityType::*},
};

/// Rules: MFPU-H1
#[test]
fn each_type_of_mfpu_gets_only_the_steps_that_it_has() {
    let mut rig = Rig::ready(board("processing"));
    rig.start("IT 21");
    assert!(rig.is_heard("IT 21", "OT 23"));
    // Null, Fixed, Simple and Full.
    let steps = |unit| {
        ["Prepare", "Enable"].map(|step| rig.count(&format!("write*MFPU {unit} Algorithm {step}")))
    };
    assert_eq!([1, 2, 3, 4].map(steps), [[0, 0], [0, 0], [0, 1], [1, 1]]);
    assert_eq!(
        [
            ("MFPU 3", mfpu::BYPASS),
            ("MFPU 4", mfpu::BYPASS),
            ("MFPU 4", mfpu::ALGORITHM_ENABLE)
        ]
        .map(|(label, s)| rig.peek(label, s, 0)),
        [0, 0, 3]
    );
}

/// Rules: MFPU-H2, CRE-H2, CRE-H4, RUN-H2
#[test]
fn an_algorithm_is_prepared_under_power_and_enabled_once_ready_on_prepared_channels() {
    let mut rig = Rig::ready(board("default"));
    rig.start("OT 113");
    rig.assert_order(&[
        "PDE 11 Requested PS = 0x00",
        "MFPU 12 Algorithm Prepare = 0x01",
        "PDE 11 Actual PS = 0x00",
        "MFPU 12 Algorithm Ready = 0x01",
        "DP4_PrepareCtrl = 0x03",
        "MFPU 12 Algorithm Enable = 0x01",
        "CS 11 Clock Valid = 0x01",
        "DP4_ChannelEn*= 0x03",
    ]);
}

/// Rules: CLO-H2, CLO-H3
#[test]
fn closing_zeroes_enable_then_prepare_and_then_powers_down() {
    let mut rig = Rig::ready(board("default"));
    rig.start("OT 113");
    rig.forget_trace();
    rig.close("OT 113");
    rig.assert_order(&[
        "DP4_PrepareCtrl = 0x00",
        "Algorithm Enable = 0x00",
        "Algorithm Prepare = 0x00",
        "PDE 11 Requested PS = 0x03",
    ]);
}

/// Rules: CRE-H4, MFPU-H2
#[test]
fn a_late_algorithm_fails_the_stream_only_if_it_is_required() {
    let bits = |node: Node| node.range(&[[0, 1, 0]]);
    for (enable, outcome) in [
        (control(RW, CLASS), Ok(())),
        (control(RW, CLASS).default_value(1), Err(Error::Timeout)),
    ] {
        let unit = entity(3, Mfpu, "MFPU 3")
            .control(mfpu::BYPASS, control(RW, CLASS))
            .control(mfpu::ALGORITHM_READY, bits(control(RO, CLASS)))
            .control(mfpu::ALGORITHM_ENABLE, bits(enable))
            .control(mfpu::ALGORITHM_PREPARE, bits(control(RW, CLASS)));
        let mut rig = Rig::ready(compile(&[amplifier_with(unit)]));
        rig.hardware("fault stuck algorithm");
        assert_eq!(rig.try_start("IT 1"), outcome);
        assert_eq!(rig.count("Algorithm Enable = 0x01"), 0);
        assert!(
            matches!(&rig.bus.log[..], [(_, line)] if line.contains("MFPU 3: Algorithm_Ready")),
            "{:?}",
            rig.bus.log
        );
    }
}

/// A microphone on a bus clock and an offline one, whose trigger the user has enabled.
fn trigger_microphone() -> Rig {
    let clock = |id: u8, clock_type| {
        let source = entity(id, Cs, &format!("CS {id}"))
            .with("cs-type", clock_type)
            .with("clock-valid-max-delay", 4000);
        source.control(cs::CLOCK_VALID, control(RO, CLASS))
    };
    let bits = |node: Node| node.range(&[[0, 1, 0]]);
    let unit = entity(2, Smpu, "SMPU 2")
        .fed_by(&[1])
        .with("smpu-trigger-ready-max-delay", 20_000)
        .control(smpu::TRIGGER_ENABLE, bits(control(RW, CLASS)))
        .control(
            smpu::TRIGGER_STATUS,
            bits(control(RW1C, CLASS).interrupt(9)),
        )
        .control(
            smpu::HIST_BUFFER_MODE,
            control(RW, APPLICATION).range(&[[0], [1], [3]]),
        )
        .control(smpu::TRIGGER_READY, bits(control(RO, CLASS)));
    let function = function(3)
        .entity(terminal(1, It, 0x201).clock(6))
        .entity(unit)
        .entity(stream(3, Ot, 2).fed_by(&[2]))
        .entity(clock(4, 0))
        .entity(clock(5, 1))
        .entity(
            entity(6, Cx, "CX 6")
                .fed_by(&[4, 5])
                .control(cx::CLOCK_SELECT, control(RW, CLASS)),
        )
        .entity(domain(7, &[1], &[0, 2, 3], 10_000));
    let mut rig = Rig::ready(compile(&[function]));
    rig.set("SMPU 2 Trigger Enable", 1);
    rig
}

/// Rules: SMPU-H1, CRE-H5, CX-H1
#[test]
fn a_trigger_microphone_listens_in_ps2_on_the_offline_clock() {
    let mut rig = trigger_microphone();
    assert_eq!(rig.commands(), 0);
    rig.create("OT 3", params(48000, 16, 2)).unwrap();
    rig.assert_order(&[
        "Actual PS = 0x00",
        "Trigger Ready = 0x01",
        "Trigger Enable = 0x01",
        "CS 5 Clock Valid = 0x01",
        "Clock Select = 0x02",
        "Requested PS = 0x02",
        "Actual PS = 0x02",
    ]);
    rig.events.clear();
    rig.hardware("trigger");
    let (function, control) = rig.control_id("SMPU 2 Trigger Status");
    assert_eq!(
        (rig.events.clone(), rig.get("SMPU 2 Trigger Status")),
        (vec![Event::Control { function, control }], vec![1])
    );
    assert_eq!(rig.peek("SMPU 2", smpu::TRIGGER_STATUS, 0), 0);
    rig.close("OT 3");
    assert_eq!(
        [
            ("SMPU 2", smpu::TRIGGER_ENABLE),
            ("PDE 7", pde::REQUESTED_PS)
        ]
        .map(|(label, s)| rig.peek(label, s, 0)),
        [0, 3]
    );
    assert_eq!(rig.logged(Level::Warning), [""; 0]);
}

/// Rules: RUN-H1, RUN-H2, PAU-H2, RES-H1
#[test]
fn a_trigger_microphone_moves_between_its_clocks_as_it_starts_pauses_and_resumes() {
    let mut rig = trigger_microphone();
    rig.create("OT 3", params(48000, 16, 2)).unwrap();
    for _ in 0..2 {
        rig.forget_trace();
        rig.run_pcm(rig.dai_id("OT 3")).unwrap();
        rig.assert_order(&[
            "Requested PS = 0x00",
            "Actual PS = 0x00",
            "CS 4 Clock Valid = 0x01",
            "Clock Select = 0x01",
            "ChannelEn*= 0x03",
        ]);
        assert!(rig.is_heard("OT 3", "OT 3"));
        rig.forget_trace();
        rig.pause("OT 3");
        rig.assert_order(&[
            "ChannelEn*= 0x00",
            "CS 5 Clock Valid = 0x01",
            "Clock Select = 0x02",
            "Requested PS = 0x02",
        ]);
    }
}

/// Rules: SMPU-H2
#[test]
fn the_history_mode_changes_only_with_the_channels_disabled() {
    let mut rig = trigger_microphone();
    rig.start("OT 3");
    assert_eq!(
        rig.try_put("SMPU 2 Hist Buffer Mode", &[1]),
        Err(Error::Busy)
    );
    assert_eq!(rig.try_put("SMPU 2 Hist Buffer Mode", &[0]), Ok(false));
    rig.pause("OT 3");
    assert_eq!(rig.try_put("SMPU 2 Hist Buffer Mode", &[1]), Ok(true));
    rig.assert_order(&["ChannelEn*= 0x00", "Hist Buffer Mode = 0x01"]);
}

/// Rules: SMPU-H1
#[test]
fn a_trigger_that_is_slow_to_get_ready_is_enabled_only_then() {
    let mut rig = trigger_microphone();
    rig.bus.chip.set_slow(true);
    // Triggers get ready some time after a reset.
    assert!(rig.bus.command("fault reset"));
    rig.wait_ms(0);
    rig.create("OT 3", params(48000, 16, 2)).unwrap();
    rig.assert_order(&[
        "Trigger Ready = 0x00",
        "Trigger Ready = 0x01",
        "Trigger Enable = 0x01",
    ]);
}

/// An amplifier whose Full MFPU has algorithms 0 and 1, of which the table requires `required`.
fn two_algorithms(layers: u32, required: u32) -> Rig {
    let bits = |node: Node| node.range(&[[0, 1, 0], [1, 1, 0]]);
    let unit = entity(3, Mfpu, "MFPU 3")
        .control(mfpu::ALGORITHM_READY, bits(control(RO, CLASS)))
        .control(
            mfpu::ALGORITHM_ENABLE,
            bits(control(RW, layers).default_value(required)),
        )
        .control(mfpu::ALGORITHM_PREPARE, bits(control(RW, CLASS)))
        .control(mfpu::AE_NUMBER, control(RO, CLASS).interrupt(9));
    Rig::ready(compile(&[amplifier_with(unit)]))
}

/// Rules: CRE-H4, RUN-H2
#[test]
fn an_algorithm_that_was_late_is_enabled_if_it_is_ready_by_the_start() {
    let mut rig = two_algorithms(CLASS, 0);
    rig.hardware("fault stuck algorithm");
    rig.create("IT 1", params(48000, 16, 2)).unwrap();
    rig.assert_one_line(
        Level::Warning,
        &["Algorithm_Ready lacks 0x03; going on without"],
    );
    rig.hardware("fault clear");
    rig.forget_trace();
    rig.run_pcm(rig.dai_id("IT 1")).unwrap();
    assert_eq!(
        (
            rig.peek("MFPU 3", mfpu::ALGORITHM_ENABLE, 0),
            rig.count("Algorithm Ready")
        ),
        (3, 1)
    );
}

/// Rules: CRE-H4
#[test]
fn the_log_names_only_the_required_algorithms_of_those_that_are_late() {
    let mut rig = two_algorithms(CLASS, 2);
    rig.hardware("fault stuck algorithm");
    assert_eq!(rig.try_start("IT 1"), Err(Error::Timeout));
    rig.assert_one_line(Level::Error, &["lacks the required bits 0x02"]);
}

/// Rules: CRE-H4
#[test]
fn algorithms_are_awaited_once_for_each_stream_and_again_after_a_reset() {
    let mut rig = two_algorithms(CLASS, 0);
    for _ in 0..2 {
        rig.create("IT 1", params(48000, 16, 2)).unwrap();
        assert_eq!(rig.count("Algorithm Ready = 0x03"), 1);
        rig.forget_trace();
        rig.run_pcm(rig.dai_id("IT 1")).unwrap();
        rig.set("FU 2 Channel Volume", 3);
        assert_eq!(rig.count("Algorithm Ready"), 0);
        rig.hardware("fault reset");
        rig.assert_order(&["Algorithm Ready = 0x03", "+Algorithm Enable = 0x03"]);
        rig.close("IT 1");
        rig.forget_trace();
    }
}

/// Rules: CLO-H2, MFPU-H2
#[test]
fn the_user_changes_the_algorithms_of_a_running_stream() {
    let mut rig = two_algorithms(USER, 1);
    rig.start("IT 1");
    for value in [3, 2, 0, 1] {
        rig.set("MFPU 3 Algorithm Enable", value);
        let held =
            [mfpu::ALGORITHM_PREPARE, mfpu::ALGORITHM_ENABLE].map(|s| rig.peek("MFPU 3", s, 0));
        assert_eq!(held, [value; 2]);
    }
    rig.assert_lawful();
}

/// Rules: MFPU-H1, ACC-H2
#[test]
fn the_algorithms_of_a_null_mfpu_or_of_another_layer_are_left_alone() {
    for (bypass, layers) in [(1, CLASS), (0, EXTENSION)] {
        let unit = entity(3, Mfpu, "MFPU 3")
            .control(mfpu::BYPASS, constant(bypass))
            .control(mfpu::ALGORITHM_ENABLE, control(RW, layers).default_value(1));
        let mut rig = Rig::ready(compile(&[amplifier_with(unit)]));
        rig.start("IT 1");
        assert_eq!(rig.count("Algorithm"), 0);
    }
}

/// Rules: LOAD-H6
#[test]
fn a_request_for_a_vendors_data_is_logged() {
    let mut rig = two_algorithms(CLASS, 0);
    // A storm raises every source that is unmasked.
    rig.hardware("fault storm 0");
    assert_eq!(rig.bus.log, []);
    rig.forge("MFPU 3", mfpu::AE_NUMBER, 7);
    rig.hardware("fault storm 0");
    rig.assert_one_line(Level::Info, &["MFPU 3 AE Number asks for data 7"]);
}

/// A microphone with triggers 0 and 1, whose Trigger_Status has no interrupt.
fn polled_triggers(ready: Node) -> Rig {
    let bits = |node: Node| node.range(&[[0, 1, 0], [1, 1, 0]]);
    let unit = entity(2, Smpu, "SMPU 2")
        .with("smpu-trigger-ready-max-delay", 20_000)
        .control(smpu::TRIGGER_ENABLE, bits(control(RW, CLASS)))
        .control(smpu::TRIGGER_STATUS, bits(control(RW1C, CLASS)))
        .control(smpu::TRIGGER_READY, bits(ready));
    Rig::ready(compile(&[microphone_with(terminal(1, It, 0x201), unit)]))
}

/// Rules: SMPU-H1
#[test]
fn only_triggers_that_are_listed_and_can_be_ready_are_enabled() {
    for (ready, enabled) in [(control(RO, CLASS), 3), (constant(0xfe), 2)] {
        let mut rig = polled_triggers(ready);
        rig.set("SMPU 2 Trigger Enable", 0xf);
        rig.start("OT 3");
        assert_eq!(rig.peek("SMPU 2", smpu::TRIGGER_ENABLE, 0), enabled);
        assert!(rig.count("Trigger Ready") <= 1);
    }
}

/// Rules: SMPU-H1
#[test]
fn a_trigger_that_is_never_ready_fails_the_stream() {
    let mut rig = polled_triggers(control(RO, CLASS));
    rig.set("SMPU 2 Trigger Enable", 1);
    rig.hardware("fault stuck algorithm");
    assert_eq!(rig.try_start("OT 3"), Err(Error::Timeout));
    rig.assert_one_line(
        Level::Error,
        &["SMPU 2: Trigger_Ready is still 0 after 20000 us"],
    );
}

#[test]
fn triggers_without_an_interrupt_are_polled_only_while_enabled() {
    let mut rig = polled_triggers(control(RO, CLASS));
    rig.start("OT 3");
    rig.wait_ms(5000);
    assert_eq!(rig.count("Trigger Status"), 0);
    rig.set("SMPU 2 Trigger Enable", 2);
    rig.take_notified();
    rig.hardware("trigger");
    rig.wait_ms(5000);
    assert_eq!(rig.take_notified(), ["SMPU 2 Trigger Status"]);
    assert_eq!(rig.get("SMPU 2 Trigger Status"), [2]);
}

/// Rules: SMPU-H2
#[test]
fn a_running_stream_locks_no_control_but_the_history_mode() {
    let mut rig = trigger_microphone();
    rig.start("OT 3");
    assert_eq!(rig.try_put("SMPU 2 Trigger Enable", &[0]), Ok(true));
}
