// SPDX-License-Identifier: GPL-2.0

//! The values that controls start with, as controls.rst lists them, and changes to the mixer.

use crate::{
    rig::{board, params, Rig},
    table::*,
};
use sdca::{
    address::Selector,
    class::{ControlKind, Error},
    spec::{cru, cs, fu, it, mfpu, mu, pde, ppu, su, xu, EntityType, EntityType::*},
};

const VENDOR: Selector = Selector::masked(0x30);

fn with_unit(kind: EntityType, selector: Selector, control: Node) -> Node {
    amplifier_with(entity(3, kind, "Unit").control(selector, control))
}

/// Loads a function, and returns the last byte that the driver writes to a control, if any.
fn written(function: Node, name: &str) -> Option<u32> {
    let rig = Rig::new(compile(&[function]));
    let prefix = format!("write function 1 {name} = 0x");
    let mut lines = rig.trace().into_iter().rev();
    lines.find_map(|line| u32::from_str_radix(line.strip_prefix(&prefix)?, 16).ok())
}

/// Rules: FU-H3
#[test]
fn a_gain_starts_at_the_step_at_or_below_0_db_unless_it_is_the_platforms() {
    let loud = |layers| control(RW, layers).default_value(0x300);
    // From -10 dB by 3, which has a step at -1 dB.
    let steps = [[0xf600, 0x800, 0x300]];
    for selector in [fu::VOLUME, fu::GAIN] {
        for (node, expected) in [
            (control(RW, CLASS).range(&steps), 0xff00),
            (loud(CLASS).range(&steps), 0xff00),
            (loud(CLASS), 0),
            (loud(PLATFORM).range(&steps), 0x300),
            (control(RW, CLASS).range(&[[0x200, 0x800, 0x100]]), 0x200),
        ] {
            let mut rig = Rig::new(compile(&[with_unit(Fu, selector, node)]));
            assert_eq!(rig.peek("Unit", selector, 0), expected, "{selector:?}");
        }
    }
    for node in [control(RW, CLASS), control(RW, PLATFORM).range(&steps)] {
        assert_eq!(written(with_unit(Fu, fu::GAIN, node), "Unit Gain"), None);
    }
}

#[test]
fn a_gain_has_the_widest_range_that_has_a_step() {
    let steps = |rows: &[[u32; 3]]| {
        let rig = Rig::new(compile(&[with_unit(
            Fu,
            fu::GAIN,
            control(RW, USER).range(rows),
        )]));
        let controls = rig.components[0].controls.iter();
        controls
            .filter(|c| *c.name == *"Unit Gain")
            .find_map(|c| match c.kind {
                ControlKind::Integer { max, db: Some(db) } => Some((max, db.min, db.max)),
                _ => None,
            })
    };
    assert_eq!(
        steps(&[[0, 0x200, 0x80], [0xf600, 0x80, 0x200]]),
        Some((5, -1000, 0))
    );
    assert_eq!(steps(&[[0xf600, 0, 0]]), Some((10, -1000, 0)));
    for row in [[0, 0, 0x100], [0, 0x80, 0x100], [0x200, 0, 0x100]] {
        assert_eq!(steps(&[row]), None, "{row:x?}");
    }
}

#[test]
fn a_users_mute_starts_muted_so_that_one_switch_unmutes_it() {
    let rig = |numbers| {
        Rig::new(compile(&[with_unit(
            Fu,
            fu::MUTE,
            control(RW, USER).numbers(numbers),
        )]))
    };
    let mut both = rig(0b111);
    assert_eq!(
        (
            both.get("Unit Main Switch"),
            both.get("Unit Channel Switch")
        ),
        (vec![1], vec![0, 0])
    );
    assert_eq!(rig(0b1).get("Unit Channel Switch"), [0]);
}

/// Rules: FU-H2
#[test]
fn a_platform_mute_is_opened_on_any_stream_path() {
    let unit = |id| entity(id, Fu, "Unit").control(fu::MUTE, control(RW, PLATFORM));
    let looped = amplifier()
        .entity(unit(6).fed_by(&[1]))
        .entity(stream(7, Ot, 2).fed_by(&[6]));
    let shared = amplifier_with(unit(3)).entity(stream(7, Ot, 2).fed_by(&[3]));
    for function in [
        amplifier_with(unit(3)),
        microphone_with(terminal(1, It, 0x201), unit(2)),
        looped,
        shared,
    ] {
        assert_eq!(Rig::new(compile(&[function])).peek("Unit", fu::MUTE, 0), 0);
    }
}

/// Rules: ACC-H2
#[test]
fn a_default_is_written_for_any_layer_but_the_devices() {
    for (layers, expected) in [
        (CLASS, Some(7)),
        (PLATFORM, Some(7)),
        (CLASS | DEVICE, Some(7)),
        (DEVICE, None),
    ] {
        let function = with_unit(Xu, VENDOR, control(RW, layers).default_value(7));
        assert_eq!(
            written(function, "Unit Imp-Def 0x30"),
            expected,
            "{layers:#x}"
        );
    }
    for mode in [RW1C, RW1S, RO] {
        let function = with_unit(Xu, VENDOR, control(mode, CLASS).default_value(7));
        assert_eq!(written(function, "Unit Imp-Def 0x30"), None);
    }
    let index = control(RW, CLASS).default_value(7);
    assert_eq!(
        written(
            with_unit(Xu, xu::FDL_SET_INDEX, index.clone()),
            "Unit FDL Set Index"
        ),
        None
    );
    assert_eq!(
        written(with_unit(Xu, xu::FDL_STATUS, index), "Unit FDL Status"),
        None
    );
}

#[test]
fn a_control_of_any_layer_keeps_what_the_initialisation_table_gives_it() {
    // Function 1, entity 3, selector 1 is at 0x40400188.
    let table = [0x88, 0x01, 0x40, 0x40, 0xfe];
    for layers in [USER, CLASS, PLATFORM] {
        let function = with_unit(Xu, xu::BYPASS, control(RW, layers));
        let mut rig = Rig::new(compile(&[
            function.buffer("function-initialization-table", &table)
        ]));
        assert_eq!(
            (
                rig.peek("Unit", xu::BYPASS, 0),
                rig.count("write*Unit Bypass")
            ),
            (0, 1)
        );
    }
}

#[test]
fn an_mfpu_is_taken_out_of_bypass_and_an_xu_is_not() {
    for (kind, layers, bypass) in [(Mfpu, CLASS, 0), (Mfpu, PLATFORM, 1), (Xu, CLASS, 1)] {
        let mut rig = Rig::new(compile(&[with_unit(
            kind,
            mfpu::BYPASS,
            control(RW, layers),
        )]));
        assert_eq!(rig.peek("Unit", mfpu::BYPASS, 0), bypass);
    }
}

/// Rules: MFPU-H2
#[test]
fn every_listed_algorithm_is_enabled_unless_the_user_has_a_default() {
    let bits = |node: Node, bits: &[u32]| {
        node.range(&bits.iter().map(|&bit| [bit, 1, 0]).collect::<Vec<_>>())
    };
    for (enable, expected) in [
        (bits(control(RW, CLASS), &[0, 1, 1, 9]), 0b0111),
        (bits(control(RW, CLASS), &[1]).default_value(0b1010), 0b1110),
        (bits(control(RW, USER), &[0]), 0b0111),
        (bits(control(RW, USER), &[0]).default_value(0b100), 0b0100),
    ] {
        let unit = entity(3, Mfpu, "MFPU 3")
            .control(mfpu::ALGORITHM_READY, bits(constant(0xff), &[1, 2]))
            .control(mfpu::ALGORITHM_ENABLE, enable);
        let mut rig = Rig::ready(compile(&[amplifier_with(unit)]));
        rig.start("IT 1");
        assert_eq!(rig.peek("MFPU 3", mfpu::ALGORITHM_ENABLE, 0), expected);
    }
}

/// Rules: MU-H1
#[test]
fn one_channel_goes_to_every_output_and_every_channel_to_one() {
    for (inputs, numbers, connected) in
        [(1, 0b11, 0b11), (2, 0b11, 0b11), (3, 0b11_1111, 0b00_1001)]
    {
        let input = terminal(1, It, 0x205).with("terminal-transducer-count", inputs);
        let mixer = entity(2, Mu, "MU 2").control(mu::MIXER, control(RW, CLASS).numbers(numbers));
        let mut rig = Rig::new(compile(&[microphone_with(input, mixer)]));
        for cn in 0..numbers.count_ones() {
            let expected = if connected & (1 << cn) == 0 {
                0x8000
            } else {
                0
            };
            assert_eq!(rig.peek("MU 2", mu::MIXER, cn), expected, "{inputs}: {cn}");
        }
    }
}

/// Rules: IT-H2
#[test]
fn a_bias_starts_at_the_best_voltage_for_a_microphone_and_off_for_a_line() {
    for (terminal_type, codes, expected) in [
        (0x6a0, &[2, 3, 4, 5, 6][..], 4),
        (0x6a0, &[2, 3, 5, 6], 5),
        (0x6a0, &[2, 6], 6),
        (0x6a0, &[7, 0xe], 0),
        (0x680, &[4], 0),
        (0x683, &[4], 0),
    ] {
        let bias = control(RW, CLASS).range(&codes.iter().map(|&code| [code]).collect::<Vec<_>>());
        let input = terminal(1, It, terminal_type).control(it::MIC_BIAS, bias);
        assert_eq!(
            written(function(3).entity(input), "IT 1 Mic Bias"),
            Some(expected)
        );
    }
}

#[test]
fn a_posture_starts_as_the_first_that_is_listed() {
    let postures = control(RW, CLASS).range(&[[0, 0, 0, 0, 0, 0, 0, 0, 1, 5, 2]]);
    assert_eq!(
        written(
            with_unit(Ppu, ppu::POSTURE_NUMBER, postures),
            "Unit Posture Number"
        ),
        Some(5)
    );
}

/// Rules: CLU-H1, CRE-H1
#[test]
fn what_no_stream_decides_on_its_path_gets_its_default_or_its_first_row() {
    let usages = [[4, 410, 96000, 0, 0, 0, 0], [5, 410, 88200, 0, 0, 0, 0]];
    let rates = [[6, 96000], [7, 88200]];
    for (default, expected) in [(None, [2, 4, 6]), (Some([3, 5, 7]), [3, 5, 7])] {
        let setting = |at: usize| match default {
            Some(values) => control(RW, CLASS).default_value(values[at]),
            None => control(RW, CLASS),
        };
        let speaker = terminal(4, Ot, 0x380).fed_by(&[3]).clock(6);
        let function = with_unit(Cru, cru::CLUSTER_INDEX, setting(0).range(&[[2, 2], [3, 2]]))
            .entity(speaker.control(it::USAGE, setting(1).range(&usages)))
            .entity(clock(6, &[]).control(cs::SAMPLE_RATE_INDEX, setting(2).range(&rates)));
        let mut rig = Rig::ready(compile(&[function]));
        rig.create("IT 1", params(48000, 16, 2)).unwrap();
        let settings = [
            ("Unit", cru::CLUSTER_INDEX),
            ("OT 4", it::USAGE),
            ("CS 6", cs::SAMPLE_RATE_INDEX),
        ];
        assert_eq!(
            settings.map(|(label, selector)| rig.peek(label, selector, 0)),
            expected
        );
    }
}

/// Rules: CLU-H1
#[test]
fn of_two_clusters_that_fit_the_default_is_used() {
    let index = control(RW, CLASS)
        .default_value(3)
        .range(&[[1, 1], [2, 2], [3, 2]]);
    let mut rig = Rig::ready(compile(&[
        amplifier().entity(stream(1, It, 1).control(it::CLUSTER_INDEX, index))
    ]));
    for (channels, index) in [(2, 3), (1, 1)] {
        rig.create("IT 1", params(48000, 16, channels)).unwrap();
        assert_eq!(rig.peek("IT 1", it::CLUSTER_INDEX, 0), index);
    }
}

#[test]
fn a_vendors_reset_value_is_read_once_shown_and_restored() {
    let mut rig = Rig::unattached(compile(&[with_unit(Xu, VENDOR, control(RW, USER))]));
    rig.forge("Unit", VENDOR, 0x42);
    rig.wait_ms(200);
    assert_eq!(rig.take_notified(), ["Unit Imp-Def 0x30"]);
    assert_eq!(rig.get("Unit Imp-Def 0x30"), [0x42]);
    rig.hardware("fault reset");
    assert_eq!(
        (rig.peek("Unit", VENDOR, 0), rig.count("read*Imp-Def")),
        (0x42, 1)
    );
}

#[test]
fn a_write_says_whether_it_changed_what_a_read_then_gives() {
    let mut rig = Rig::ready(board("default"));
    for name in [
        "OT 23 Switch",
        "MU 35 Mixer 1",
        "MU 35 Mixer 2",
        "FU 21 Loudness Switch",
        "SU 12",
    ] {
        rig.set(name, 1);
        for (value, changed) in [(1, false), (0, true), (0, false), (1, true), (0, true)] {
            assert_eq!(
                (rig.try_put(name, &[value]), rig.get(name)),
                (Ok(changed), vec![value]),
                "{name}"
            );
        }
    }
}

#[test]
fn a_volatile_control_is_read_each_time_and_announced_by_its_interrupt() {
    let mut rig = Rig::ready(compile(&[with_unit(
        Xu,
        VENDOR,
        control(RW1S, USER).interrupt(9),
    )]));
    rig.take_notified();
    rig.forge("Unit", VENDOR, 5);
    assert_eq!([(); 2].map(|()| rig.get("Unit Imp-Def 0x30")), [[5], [0]]);
    // A storm raises every source that is unmasked.
    rig.hardware("fault storm 1");
    assert_eq!(rig.take_notified()[0], "Unit Imp-Def 0x30");
    rig.hardware("fault detach");
    assert_eq!(rig.get("Unit Imp-Def 0x30"), [0]);
    assert_eq!(
        rig.try_put("Unit Imp-Def 0x30", &[1]),
        Err(Error::Unavailable)
    );
}

#[test]
fn a_constant_is_shown_without_the_bus() {
    let node = control(DC, USER).with("control-dc-value", 9);
    let mut rig = Rig::unattached(compile(&[with_unit(Xu, VENDOR, node)]));
    assert_eq!(rig.get("Unit Imp-Def 0x30"), [9]);
}

#[test]
fn the_two_views_of_a_selector_announce_each_other() {
    let mut rig = Rig::ready(compile(&[with_unit(Su, su::SELECTOR, control(RW, USER))]));
    rig.take_notified();
    for (written, value, other) in [("Unit", 0, "Unit Selector"), ("Unit Selector", 1, "Unit")] {
        rig.set(written, value);
        assert_eq!(
            (rig.take_notified(), rig.get(other)),
            (vec![other.into()], vec![value])
        );
    }
    rig.set("FU 2 Channel Volume", 3);
    assert_eq!(rig.take_notified(), [""; 0]);
}

/// An amplifier with microphone IT 6 and its domain PDE 8, mixed in through FU 7.
fn sidetone(mute: Node, crosspoints: Node) -> Rig {
    let function = amplifier()
        .entity(
            entity(3, Mu, "MU 3")
                .fed_by(&[2, 7])
                .control(mu::MIXER, crosspoints.numbers(0xff)),
        )
        .entity(terminal(6, It, 0x201))
        .entity(entity(7, Fu, "FU 7").fed_by(&[6]).control(fu::MUTE, mute))
        .entity(domain(8, &[6], &[0, 3], 1000));
    let mut rig = Rig::ready(compile(&[function]));
    rig.start("IT 1");
    rig
}

#[test]
fn a_sidetone_has_power_only_while_some_channel_of_it_can_be_heard() {
    let mut rig = sidetone(control(RW, USER).numbers(0b111), control(RW, CLASS));
    for (main, channels, state) in [
        (1, [0, 0], 3),
        (1, [0, 1], 0),
        (0, [1, 1], 3),
        (1, [1, 1], 0),
    ] {
        rig.set("FU 7 Main Switch", main);
        rig.try_put("FU 7 Channel Switch", &channels).unwrap();
        assert_eq!(
            rig.peek("PDE 8", pde::REQUESTED_PS, 0),
            state,
            "{main} {channels:?}"
        );
    }
    for (numbers, on) in [(0b1, &[1][..]), (0b110, &[1, 0])] {
        let mut rig = sidetone(control(RW, USER).numbers(numbers), control(RW, CLASS));
        assert_eq!(rig.peek("PDE 8", pde::REQUESTED_PS, 0), 3);
        rig.try_put("FU 7 Channel Switch", on).unwrap();
        assert_eq!(rig.peek("PDE 8", pde::REQUESTED_PS, 0), 0);
    }
}

#[test]
fn a_sidetone_whose_crosspoints_are_all_disconnected_has_no_power() {
    for (mode, key) in [(RW, "default"), (DC, "dc")] {
        for (last, state) in [(0x8000, 3), (0, 0)] {
            let values = (0..).zip([0, 0x8000, 0x8000, 0, 0x8000, 0x8000, 0x8000, last]);
            let crosspoints = values.fold(control(mode, CLASS), |node, (cn, value)| {
                node.with(&format!("control-cn-{cn}-{key}-value"), value)
            });
            let mut rig = sidetone(control(RW, USER).default_value(0), crosspoints);
            rig.set("FU 7 Channel Switch", 1);
            assert_eq!(rig.peek("PDE 8", pde::REQUESTED_PS, 0), state, "{key}");
        }
    }
}

#[test]
fn a_microphone_that_is_switched_off_is_cut_off_at_a_selector_or_a_mute() {
    for (kind, selector, off, on) in [(Su, su::SELECTOR, 0, 1), (Fu, fu::MUTE, 1, 0)] {
        let unit = entity(2, kind, "Unit").control(selector, control(RW, CLASS));
        let mut rig = Rig::ready(compile(&[microphone_with(terminal(1, It, 0x201), unit)]));
        rig.start("OT 3");
        for (switch, value) in [(0, off), (1, on)] {
            rig.set("IT 1 Switch", switch);
            assert_eq!(rig.peek("Unit", selector, 0), value);
        }
    }
}

#[test]
fn a_selector_before_a_speaker_that_is_switched_off_selects_nothing() {
    let function = with_unit(Su, su::SELECTOR, control(RW, CLASS));
    let tapped = function.clone().entity(stream(6, Ot, 2).fed_by(&[3]));
    for (function, pin) in [(function, 0), (tapped, 1)] {
        let mut rig = Rig::ready(compile(&[function]));
        rig.set("OT 4 Switch", 0);
        assert_eq!(rig.peek("Unit", su::SELECTOR, 0), pin);
    }
}

#[test]
fn entities_with_high_ids_are_kept_apart_from_low_ones() {
    let mut function = function(1);
    for (first, port) in [(0x3d, 1), (0x7b, 3)] {
        function = function
            .entity(stream(first, It, port))
            .entity(user_unit(first + 1, first))
            .entity(terminal(first + 3, Ot, 0x380).fed_by(&[first + 1]))
            .entity(domain(first + 2, &[u32::from(first) + 3], &[0, 3], 1000));
    }
    let mut rig = Rig::ready(compile(&[function.entity(terminal(0x7f, It, 0x201))]));
    let state =
        |rig: &mut Rig| ["PDE 63", "PDE 125"].map(|label| rig.peek(label, pde::REQUESTED_PS, 0));
    rig.start("IT 123");
    assert_eq!(
        (state(&mut rig), rig.is_heard("IT 123", "OT 126")),
        ([3, 0], true)
    );
    rig.start("IT 61");
    rig.set("OT 126 Switch", 0);
    assert_eq!(
        (state(&mut rig), rig.is_heard("IT 61", "OT 64")),
        ([0, 3], true)
    );
    rig.assert_lawful();
}
