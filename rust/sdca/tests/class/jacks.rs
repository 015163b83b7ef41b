// SPDX-License-Identifier: GPL-2.0

//! Jack detection.

use crate::{
    rig::{board, Rig},
    table::*,
};
use sdca::{
    class::{Event, JackState},
    spec::{ge, it, pde, su, EntityType::*},
};

const MODE: &str = "GE 35 Selected Mode";

/// Rules: GE-H1, GE-H2
#[test]
fn each_known_accessory_is_selected_and_reported() {
    for name in ["default", "polled-jack"] {
        let mut rig = Rig::new(board(name));
        for (accessory, mode, state) in [
            ("headset", 3, JackState::HEADSET),
            ("headphone", 4, JackState::HEADPHONE),
            ("microphone", 5, JackState::MICROPHONE),
        ] {
            rig.forget_trace();
            rig.events.clear();
            rig.hardware(&format!("jack {accessory}"));
            rig.assert_order(&[
                &format!("Detected Mode = {mode:#04x}"),
                &format!("write*Selected Mode = {mode:#04x}"),
            ]);
            assert_eq!(
                (rig.jack(), rig.get("GE 35 Detected Mode")),
                (state, vec![mode]),
                "{name}"
            );
            for (function, control) in
                [MODE, "GE 35 Detected Mode"].map(|name| rig.control_id(name))
            {
                assert!(rig.events.contains(&Event::Control { function, control }));
            }
        }
    }
}

/// Rules: GE-H3, GE-H4
#[test]
fn an_unknown_accessory_gets_the_default_until_the_user_says_otherwise() {
    let mut rig = Rig::ready(board("default"));
    rig.hardware("jack unknown");
    assert_eq!(
        (rig.jack(), rig.peek("GE 35", ge::SELECTED_MODE, 0)),
        (JackState::HEADPHONE, 4)
    );
    rig.start("OT 36");
    assert!(!rig.is_heard("OT 36", "OT 36"));
    rig.choose(MODE, "Headset");
    rig.wait_ms(1);
    assert_eq!(
        (rig.jack(), rig.is_heard("OT 36", "OT 36")),
        (JackState::HEADSET, true)
    );
    rig.assert_lawful();
}

/// Rules: GE-H4
#[test]
fn an_override_outlives_a_reset_but_not_the_plug() {
    for name in ["default", "polled-jack"] {
        let mut rig = Rig::ready(board(name));
        rig.start("IT 41");
        rig.choose(MODE, "Headphone");
        for fault in ["fault clear", "fault reset", "fault power-loss 10ms"] {
            rig.hardware(fault);
            assert_eq!(
                (rig.jack(), rig.is_heard("IT 41", "OT 43")),
                (JackState::HEADPHONE, true),
                "{name}: {fault}"
            );
        }
        rig.hardware("jack none");
        rig.hardware("jack headset");
        assert_eq!(
            (rig.jack(), rig.chosen(MODE).as_str()),
            (JackState::HEADSET, "Headset")
        );
        rig.assert_lawful();
    }
}

/// Rules: GE-H4
#[test]
fn the_last_override_made_while_detached_is_the_one_that_counts() {
    let mut rig = Rig::ready(board("default"));
    rig.hardware("fault detach");
    rig.choose(MODE, "Headphone");
    rig.choose(MODE, "Headset");
    rig.hardware("fault clear");
    assert_eq!(
        (rig.jack(), rig.peek("GE 35", ge::SELECTED_MODE, 0)),
        (JackState::HEADSET, 3)
    );
}

/// Rules: GE-H5
#[test]
fn nothing_is_written_during_detection_and_the_last_result_stands() {
    let mut rig = Rig::ready(board("default"));
    assert!(rig.bus.command("jack headphone then headset"));
    rig.choose(MODE, "Microphone");
    assert_eq!(
        (
            rig.count("Detected Mode = 0x02"),
            rig.count("write*Selected Mode")
        ),
        (1, 0)
    );
    rig.wait_ms(600);
    assert_eq!(
        (rig.jack(), rig.peek("GE 35", ge::SELECTED_MODE, 0)),
        (JackState::HEADSET, 3)
    );
    rig.assert_lawful();
}

/// Rules: GE-H6
#[test]
fn the_items_that_are_no_accessory_return_to_detection() {
    let mut rig = Rig::ready(board("default"));
    for item in ["Jack Unplugged", "Jack Unknown", "Detection in Progress"] {
        rig.choose(MODE, "Headphone");
        rig.choose(MODE, item);
        assert_eq!(rig.chosen(MODE), "Headset");
    }
    let writes =
        [0, 1, 2, 3, 4].map(|mode| rig.count(&format!("write*Selected Mode = {mode:#04x}")));
    assert_eq!(writes, [0, 0, 0, 3, 3]);
}

/// Rules: GE-H7
#[test]
fn an_empty_jack_stays_in_safe_mode() {
    let mut rig = Rig::ready(board("default"));
    rig.hardware("jack none");
    assert_eq!(rig.try_put(MODE, &[3]), Ok(false));
    assert_eq!(
        (rig.jack(), rig.peek("GE 35", ge::SELECTED_MODE, 0)),
        (JackState::EMPTY, 0)
    );
    assert_eq!(rig.count("write*Selected Mode"), 0);
}

/// Rules: GE-H8, SU-H1
#[test]
fn what_a_mode_sets_is_never_written_directly() {
    let mut rig = Rig::new(board("default"));
    rig.unmute_all();
    rig.start("IT 41");
    rig.start("OT 36");
    for line in ["jack headphone", "fault reset", "jack headset"] {
        rig.hardware(line);
    }
    assert_eq!(
        rig.count("write function 1*Selector") + rig.count("write*IT 33 Mic Bias"),
        0
    );
    assert_eq!(
        (
            rig.peek("SU 45", su::SELECTOR, 0),
            rig.peek("IT 33", it::MIC_BIAS, 0)
        ),
        (1, 5)
    );
    assert_eq!(rig.chosen("IT 33 Headset Mic Bias"), "2.75 V");
    assert!(
        !rig.control("IT 33 Headset Mic Bias").writable
            && !rig.control_names().contains(&"SU 45".into())
    );
}

/// Rules: GE-H9
#[test]
fn two_jacks_that_share_a_selector_take_turns() {
    // Each jack's microphone mode takes SU 3, and each Safe_Mode zeroes it.
    let jack = |id: u8, pin: u8| {
        let modes = [
            &[2, 0, 1, 3, 1, 0, 0, 0, 0, 0][..],
            &[3, 1, 3, 1, 0, pin, 0, 0, 0],
        ]
        .concat();
        entity(id, Ge, &format!("GE {id}"))
            .with("ge-managed-terminal-reference-number", pin.into())
            .buffer("ge-selectedmode-controls-affected", &modes)
            .control(ge::SELECTED_MODE, control(RW, CLASS).range(&[[3, 0x6a0]]))
            .control(ge::DETECTED_MODE, control(RO, CLASS).interrupt(pin.into()))
    };
    let microphone = |id: u8| terminal(id, It, 0x6a0).with("terminal-reference-number", id.into());
    let selector = entity(3, Su, "SU 3")
        .fed_by(&[1, 2])
        .control(su::SELECTOR, control(RO, DEVICE));
    let function = function(7)
        .entity(microphone(1))
        .entity(microphone(2))
        .entity(selector)
        .entity(stream(4, Ot, 2).fed_by(&[3]));
    let mut rig = Rig::new(compile(&[function.entity(jack(5, 1)).entity(jack(6, 2))]));
    rig.start("OT 4");
    for (line, pin) in [
        ("jack microphone entity=5", 1),
        ("jack microphone entity=6", 2),
        ("jack none entity=6", 1),
        ("jack none entity=5", 0),
    ] {
        rig.hardware(line);
        assert_eq!(
            (
                rig.peek("SU 3", su::SELECTOR, 0),
                rig.is_heard("OT 4", "OT 4")
            ),
            (pin, pin != 0),
            "{line}"
        );
    }
    assert_eq!(
        [0, 1].map(|jack| rig.jack_reports(jack)),
        [[JackState::MICROPHONE, JackState::EMPTY]; 2]
    );
    rig.assert_lawful();
}

#[test]
fn a_second_jack_joins_and_leaves_a_running_stream() {
    let mut rig = Rig::ready(board("two-jacks"));
    rig.start("IT 41");
    rig.hardware("jack line-out");
    assert!(rig.is_heard("IT 41", "OT 45") && rig.is_heard("IT 41", "OT 46"));
    rig.hardware("jack none entity=0x49");
    assert!(!rig.is_heard("IT 41", "OT 45") && rig.is_heard("IT 41", "OT 46"));
    assert_eq!(
        (rig.jack(), rig.jack_reports(1)),
        (JackState::EMPTY, vec![JackState::LINE_OUT])
    );
    rig.assert_lawful();
}

#[test]
fn a_plug_wakes_an_idle_bus_even_if_waking_resets_it() {
    let mut rig = Rig::new(board("default"));
    rig.hardware("fault wake-reset");
    for (line, state) in [
        ("jack headset", JackState::HEADSET),
        ("jack none", JackState::EMPTY),
        ("jack headphone", JackState::HEADPHONE),
    ] {
        rig.idle();
        rig.hardware(line);
        assert_eq!(rig.jack(), state);
    }
    rig.assert_lawful();
}

#[test]
fn a_plug_pulled_during_a_sleep_without_power_is_noticed() {
    let mut rig = Rig::ready(board("default"));
    rig.hardware("fault sleep-power-loss 10ms");
    rig.system_sleep(&["jack none"]);
    rig.wait_ms(600);
    assert_eq!(
        (rig.jack(), rig.peek("GE 35", ge::SELECTED_MODE, 0)),
        (JackState::EMPTY, 0)
    );
    assert_eq!(rig.bus.log, []);
}

/// Rules: GE-H3
#[test]
fn the_default_for_an_unknown_accessory_is_the_one_in_the_table() {
    // Mode 3 is for headphones and mode 4 for a line output. Each sets SU 3 to its only input.
    let modes = [2, 3, 1, 3, 1, 0, 1, 0, 0, 0, 4, 1, 3, 1, 0, 1, 0, 0, 0];
    let selected = control(RW, CLASS).range(&[[3, 0x6c0], [4, 0x690]]);
    let selector = entity(3, Su, "SU 3").control(su::SELECTOR, control(RO, DEVICE));
    for (default, state) in [(3, JackState::HEADPHONE), (4, JackState::LINE_OUT)] {
        let group = entity(6, Ge, "GE 6")
            .with("ge-default-selectedmode", default)
            .buffer("ge-selectedmode-controls-affected", &modes)
            .control(ge::SELECTED_MODE, selected.clone())
            .control(ge::DETECTED_MODE, control(RO, CLASS).interrupt(0));
        let mut rig = Rig::new(compile(&[amplifier_with(selector.clone()).entity(group)]));
        rig.hardware("jack unknown");
        assert_eq!(
            (rig.peek("GE 6", ge::SELECTED_MODE, 0), rig.jack()),
            (default, state)
        );
        rig.assert_lawful();
    }
}

#[test]
fn the_output_is_muted_while_the_user_changes_the_mode() {
    let mut rig = Rig::ready(board("default"));
    rig.start("IT 41");
    rig.forget_trace();
    rig.choose(MODE, "Headphone");
    rig.assert_order(&[
        "write*FU 41 Mute[1]*= 0x01",
        "write*Selected Mode = 0x04",
        "write*FU 41 Mute[1]*= 0x00",
    ]);
    assert!(rig.is_heard("IT 41", "OT 43"));
}

/// A GE with these pairs of mode and terminal type, whose modes set nothing.
fn group(modes: &[[u32; 2]]) -> Node {
    entity(9, Ge, "GE 9")
        .control(ge::SELECTED_MODE, control(RW, CLASS).range(modes))
        .control(ge::DETECTED_MODE, control(RO, CLASS).interrupt(0))
}

/// A jack without selectors. The stream feeds each of `outputs`, from OT 10 on, and each of those
/// has a domain, from PDE 20 on.
fn plain_jack(outputs: &[u32], modes: &[[u32; 2]]) -> Node {
    let mut function = function(6)
        .entity(stream(1, It, 1))
        .entity(user_unit(2, 1))
        .entity(group(modes));
    for (id, &terminal_type) in (10..).zip(outputs) {
        function = function
            .entity(terminal(id, Ot, terminal_type).fed_by(&[2]))
            .entity(domain(id + 10, &[id.into()], &[0, 3], 1000));
    }
    function
}

/// The bits are those of `SND_JACK_*` in Linux.
#[test]
fn each_terminal_and_accessory_has_its_bit_of_the_jack() {
    let function = plain_jack(
        &[0x691, 0x6b0, 0x6c0],
        &[[3, 0x690], [4, 0x6b1], [5, 0x682], [6, 0x700]],
    );
    let rig = Rig::new(compile(&[function.entity(terminal(13, It, 0x684))]));
    let jack = &rig.components[0].jacks[0];
    assert_eq!(
        jack.pins.iter().map(|pin| pin.mask.0).collect::<Vec<_>>(),
        [4, 4, 1, 0x20]
    );
    assert_eq!(jack.mask.0, 0x24);
    assert_eq!(
        rig.items("GE 9 Selected Mode")[3..],
        [
            "LineOut Stereo",
            "Speaker Front-LR",
            "LineIn Center-LFE",
            "Mode 6"
        ]
    );
}

#[test]
fn without_selectors_an_accessory_powers_its_own_terminals_or_else_those_like_them() {
    for (outputs, plug, states) in [
        ([0x6c0, 0x6d0, 0x690], "headphone", [0, 3, 3]),
        ([0x6c0, 0x6d0, 0x690], "headset", [3, 0, 3]),
        ([0x6c0, 0x6d0, 0x690], "line-out", [3, 3, 0]),
        ([0x6c0, 0x690, 0x690], "headset", [0, 3, 3]),
        ([0x6c0, 0x6d0, 0x690], "none", [0, 0, 0]),
    ] {
        let mut rig = Rig::ready(compile(&[plain_jack(
            &outputs,
            &[[3, 0x6d0], [4, 0x6c0], [5, 0x690]],
        )]));
        rig.hardware(&format!("jack {plug}"));
        rig.start("IT 1");
        let requested = [20, 21, 22].map(|id| rig.peek(&format!("PDE {id}"), pde::REQUESTED_PS, 0));
        assert_eq!(requested, states, "{plug}");
    }
}

/// Rules: GE-H3
#[test]
fn without_a_default_an_unknown_accessory_gets_the_devices_pick_or_else_headphones() {
    for (last, pick, mode) in [(0x6c0, 4, 4), (0x6c0, 0, 5), (0x6a0, 0, 3)] {
        let mut rig = Rig::new(compile(&[plain_jack(
            &[0x6c0],
            &[[3, 0x6d0], [4, 0x690], [5, last]],
        )]));
        rig.forge("GE 9", ge::SELECTED_MODE, pick);
        rig.hardware("jack unknown");
        assert_eq!(rig.peek("GE 9", ge::SELECTED_MODE, 0), mode);
    }
}

/// Rules: GE-H7
#[test]
fn an_empty_jack_is_put_in_safe_mode_if_the_device_has_not_done_so() {
    let mut rig = Rig::ready(board("default"));
    rig.forge("GE 35", ge::SELECTED_MODE, 3);
    rig.hardware("jack none");
    assert_eq!(rig.count("write*Selected Mode = 0x00"), 1);
}

#[test]
fn a_write_of_the_mode_says_whether_it_changed_and_announces_only_other_controls() {
    let mut rig = Rig::ready(board("default"));
    rig.take_notified();
    for (item, changed) in [(3, false), (4, true), (4, false), (0, true), (0, false)] {
        assert_eq!(rig.try_put(MODE, &[item]), Ok(changed), "{item}");
        let others = if changed {
            &["IT 33 Headset Mic Bias"][..]
        } else {
            &[]
        };
        assert_eq!(rig.take_notified(), others);
    }
    assert_eq!(rig.driver.jack(0, 0), JackState::HEADSET);
    assert_eq!(rig.count("write*Selected Mode"), 2);
}

#[test]
fn writing_back_the_detected_mode_is_no_override() {
    let mut rig = Rig::ready(board("default"));
    rig.choose(MODE, "Headset");
    assert!(!rig.dump().contains("by the user"));
}

#[test]
fn a_jack_that_is_detected_again_as_it_was_keeps_playing() {
    let mut rig = Rig::ready(board("default"));
    rig.start("IT 41");
    rig.forget_trace();
    rig.hardware("fault storm 0");
    assert_eq!(
        (rig.count("write*Selected Mode = 0x03"), rig.count("FU 41")),
        (1, 0)
    );
}

#[test]
fn a_jack_whose_result_was_lost_is_read_at_the_next_check() {
    let mut rig = Rig::ready(board("default"));
    rig.hardware("jack none");
    assert!(rig.bus.command("jack headphone"));
    rig.wait_ms(0);
    rig.forge("GE 35", ge::DETECTED_MODE, 2);
    rig.wait_ms(600);
    assert_eq!(rig.jack(), JackState::EMPTY);
    rig.wait_ms(8000);
    assert_eq!(rig.jack(), JackState::HEADPHONE);
    rig.forget_trace();
    rig.wait_ms(60_000);
    assert_eq!(rig.count("Detected Mode"), 0);
}

#[test]
fn a_safe_mode_that_is_not_listed_clears_what_the_others_set() {
    // Mode 3 gives IT 1 a bias of 2.5 V.
    let group = group(&[[3, 0x6a0]]).buffer(
        "ge-selectedmode-controls-affected",
        &[1, 3, 1, 1, 3, 0, 4, 0, 0, 0],
    );
    let input = terminal(1, It, 0x6a0).control(it::MIC_BIAS, control(RO, DEVICE));
    let mut rig = Rig::new(compile(&[function(6).entity(input).entity(group)]));
    for (plug, bias) in [("microphone", "2.5 V"), ("none", "Hi-Z")] {
        rig.hardware(&format!("jack {plug}"));
        assert_eq!(rig.chosen("IT 1 Microphone Mic Bias"), bias);
    }
}

#[test]
fn a_change_at_one_jack_leaves_alone_another_that_shares_nothing() {
    let mut rig = Rig::ready(board("two-jacks"));
    for line in ["jack line-out", "jack none entity=0x4a"] {
        rig.hardware(line);
    }
    assert_eq!(rig.count("GE 35"), 0);
}
