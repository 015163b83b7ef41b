// SPDX-License-Identifier: GPL-2.0

//! What a table comes to as widgets, routes, DAIs and controls, as controls.rst describes them.

use crate::{
    rig::{board, params, Rig},
    table::*,
};
use sdca::{
    address::Selector,
    class::{Error, Role, WidgetKind},
    spec::{cru, cs, cx, entity0, fu, it, mfpu, mu, smpu, su, EntityType::*},
};

fn rig(function: Node) -> Rig {
    Rig::new(compile(&[function]))
}

fn plain_unit() -> Node {
    entity(2, Fu, "FU 2")
}

/// The controls whose names start with `label`, without it.
fn controls_of(rig: &Rig, label: &str) -> Vec<String> {
    let names = rig.control_names().into_iter();
    let suffixes = names.filter_map(|name| Some(name.strip_prefix(label)?.trim().into()));
    suffixes.collect()
}

#[test]
fn each_entity_is_a_widget_of_its_kind() {
    use WidgetKind::*;
    let function = amplifier()
        .entity(terminal(6, It, 0x201))
        .entity(stream(7, Ot, 2).fed_by(&[6]))
        .entity(entity(8, Tg, "TG 8"))
        .entity(clock(9, &[[1, 48000]]));
    let rig = rig(function);
    let kinds: Vec<_> = rig.components[0].widgets.iter().map(|w| w.kind).collect();
    assert_eq!(
        kinds,
        [StreamIn, Unit, Unit, Output, Supply, Input, StreamOut, Generator, Supply]
    );
}

#[test]
fn routes_follow_pins_clocks_and_domains_and_feed_a_supply_only_from_another() {
    let function = amplifier()
        .entity(stream(1, It, 1).clock(7))
        .entity(clock(6, &[[1, 48000]]))
        .entity(entity(7, Cx, "CX 7").fed_by(&[6, 9]))
        .entity(domain(8, &[5, 6], &[0, 3], 1000))
        .entity(entity(9, Tg, "TG 9"));
    let rig = rig(function);
    let (routes, widgets) = (&rig.components[0].routes, &rig.components[0].widgets);
    let mut ends: Vec<_> = routes
        .iter()
        .map(|r| [r.source, r.sink].map(|at| widgets[at].entity.get()))
        .collect();
    ends.sort_unstable();
    assert_eq!(
        ends,
        [[1, 2], [2, 3], [3, 4], [5, 4], [6, 7], [7, 1], [8, 6]]
    );
}

#[test]
fn a_group_supplies_what_its_modes_set() {
    let rig = Rig::new(board("default"));
    let (routes, widgets) = (&rig.components[0].routes, &rig.components[0].widgets);
    let supplied = routes
        .iter()
        .filter(|route| *widgets[route.source].name == *"GE 35");
    let mut names: Vec<_> = supplied.map(|route| &*widgets[route.sink].name).collect();
    names.sort_unstable();
    assert_eq!(names, ["IT 33 Headset", "SU 35", "SU 43", "SU 45"]);
}

#[test]
fn a_dai_lists_its_transducers_and_its_controls_from_the_stream_outwards() {
    let function = amplifier()
        .entity(terminal(6, It, 0x201))
        .entity(user_unit(7, 6))
        .entity(stream(8, Ot, 2).fed_by(&[7]));
    let rig = rig(function);
    for (dai, end, names) in [
        (
            "IT 1",
            4,
            ["FU 2 Channel Switch", "FU 2 Channel Volume", "OT 4 Switch"],
        ),
        (
            "OT 8",
            6,
            ["FU 7 Channel Volume", "FU 7 Channel Switch", "IT 6 Switch"],
        ),
    ] {
        let (dai, all) = (rig.dai(dai), rig.control_names());
        assert_eq!(
            dai.controls.iter().map(|&at| &*all[at]).collect::<Vec<_>>(),
            names
        );
        assert_eq!(
            dai.endpoints.iter().map(|id| id.get()).collect::<Vec<_>>(),
            [end]
        );
    }
}

/// The pairs are those of `SDCA_CHAN_REL_*` and `SNDRV_CHMAP_*` in Linux.
#[test]
fn each_relationship_has_its_position_and_unknown_ones_are_mono_or_stereo() {
    for (relationships, map) in [
        (
            &[0x0b, 0x0c, 0x0d, 0x43, 0x16, 0x17, 0x12, 0x13][..],
            &[3, 4, 7, 8, 5, 6, 9, 10][..],
        ),
        (&[0x03, 0x02, 0x01, 0x48], &[4, 3, 2, 0]),
        (&[0], &[2]),
        (&[0, 0], &[3, 4]),
        (&[0x03, 0], &[4, 0]),
    ] {
        let input = stream(1, It, 1).control(it::CLUSTER_INDEX, constant(1).range(&[[1, 4]]));
        let rig = rig(amplifier().entity(input).cluster(4, relationships));
        assert_eq!(*rig.dai("IT 1").channel_maps[0], *map);
    }
}

#[test]
fn a_cluster_index_that_cannot_be_set_gives_only_its_own_cluster() {
    let rows = [[1, 1], [2, 2], [3, 4], [4, 2]];
    for (index, counts) in [
        (control(RW, CLASS), &[1, 2, 4][..]),
        (control(RW, CLASS).default_value(3), &[1, 2, 4]),
        (constant(3), &[4]),
        (constant(9), &[1]),
        (control(RW, PLATFORM).default_value(2), &[2]),
    ] {
        let input = stream(1, It, 1).control(it::CLUSTER_INDEX, index.range(&rows));
        assert_eq!(rig(amplifier().entity(input)).counts("IT 1"), counts);
    }
}

/// Rules: CLU-H1
#[test]
fn a_unit_passes_its_input_on_at_index_or_cluster_0() {
    let microphones = terminal(1, It, 0x205).with("terminal-transducer-count", 3);
    let remap = |index| entity(2, Cru, "CRU 2").control(cru::CLUSTER_INDEX, index);
    let process = |bypass| {
        let unit = entity(2, Mfpu, "MFPU 2").control(mfpu::BYPASS, constant(bypass));
        unit.control(mfpu::CLUSTER_INDEX, constant(1).range(&[[1, 4]]))
    };
    for (unit, counts) in [
        (remap(control(RW, CLASS).range(&[[1, 4]])), &[4][..]),
        (remap(control(RW, CLASS).range(&[[0, 1], [1, 4]])), &[3, 4]),
        (
            remap(control(RW, CLASS).range(&[[1, 0], [2, 0], [3, 4]])),
            &[3, 4],
        ),
        (remap(constant(0)), &[3]),
        (remap(constant(1)), &[2]),
        (process(0), &[4]),
        (process(1), &[3]),
    ] {
        assert_eq!(
            rig(microphone_with(microphones.clone(), unit)).counts("OT 3"),
            counts
        );
    }
}

#[test]
fn without_clusters_a_stream_has_the_channels_of_its_units_or_else_two() {
    for (numbers, count) in [(0b1_1111, 4), (0b10, 1), (0b1, 2)] {
        let unit = plain_unit().control(fu::MUTE, control(RW, USER).numbers(numbers));
        assert_eq!(
            rig(amplifier().entity(unit.clone().fed_by(&[1]))).counts("IT 1"),
            [count]
        );
        assert_eq!(
            rig(microphone_with(terminal(1, It, 0x201), unit)).counts("OT 3"),
            [count]
        );
    }
}

#[test]
fn a_selector_has_the_channels_of_any_input_and_a_mixer_those_of_its_matrix() {
    let microphones = |id, count| terminal(id, It, 0x205).with("terminal-transducer-count", count);
    let mixer =
        |numbers| entity(2, Mu, "MU 2").control(mu::MIXER, control(RW, CLASS).numbers(numbers));
    for (unit, counts) in [
        (entity(2, Su, "SU 2"), &[1, 3][..]),
        (mixer(0xf), &[1]),
        (mixer(0xff), &[2]),
        (mixer(0xffff), &[4]),
        (mixer(0x1f), &[3]),
    ] {
        let function = function(3)
            .entity(microphones(1, 3))
            .entity(microphones(4, 1))
            .entity(unit.fed_by(&[1, 4]))
            .entity(stream(3, Ot, 2).fed_by(&[2]));
        assert_eq!(rig(function).counts("OT 3"), counts);
    }
}

#[test]
fn a_mixer_keeps_the_map_of_a_first_input_as_wide_as_its_output() {
    let input = terminal(1, It, 0x205).control(it::CLUSTER_INDEX, constant(1).range(&[[1, 2]]));
    let mixer = entity(2, Mu, "MU 2").control(mu::MIXER, control(RW, CLASS).numbers(0xf));
    let rig = rig(microphone_with(input, mixer).cluster(2, &[0x16, 0x17]));
    assert_eq!(*rig.dai("OT 3").channel_maps[0], [5, 6]);
}

#[test]
fn a_stream_has_no_more_channels_than_its_ports() {
    let index = control(RW, CLASS).range(&[[1, 1], [2, 2], [3, 4]]);
    let input = stream(1, It, 1).control(it::CLUSTER_INDEX, index);
    for (most, counts) in [(1, &[1][..]), (2, &[1, 2]), (4, &[1, 2, 4])] {
        let port = Node::default().with("mipi-sdw-max-channel-number", most);
        let rig = Rig::new(compile_with_ports(
            &[amplifier().entity(input.clone())],
            port,
        ));
        assert_eq!(rig.counts("IT 1"), counts);
    }
}

/// Rules: TERM-H1
#[test]
fn ports_are_named_outright_or_picked_by_each_nibble() {
    let mut map = port_map(&[1, 3]);
    (map[1][0], map[1][1]) = (1, 3);
    let mapped = |selector: Node| {
        terminal(1, It, 0x101).control(it::DATAPORT_SELECTOR, selector.range(&map))
    };
    let named = terminal(1, It, 0x101).buffer("terminal-dp-numbers", &[0, 3, 1, 1]);
    for (input, channels, ports) in [
        (named, 2, &[(3, 1), (1, 1)][..]),
        (mapped(constant(0x21)), 2, &[(3, 3)]),
        (mapped(constant(0x01)), 2, &[(3, 1), (1, 1)]),
        (mapped(constant(0x00)), 2, &[(1, 3)]),
        (mapped(control(RW, CLASS)), 2, &[(1, 3)]),
        (mapped(control(RW, CLASS)), 4, &[(1, 3), (3, 3)]),
        (mapped(control(RW, CLASS).default_value(0x21)), 2, &[(3, 3)]),
        (
            mapped(control(RW, CLASS).default_value(0x21)),
            4,
            &[(1, 3), (3, 3)],
        ),
    ] {
        let input = input.control(
            it::CLUSTER_INDEX,
            control(RW, CLASS).range(&[[1, 2], [2, 4]]),
        );
        let port = Node::default().with("mipi-sdw-max-channel-number", 2);
        let mut rig = Rig::ready(compile_with_ports(&[amplifier().entity(input)], port));
        let found = rig.create("IT 1", params(48000, 16, channels)).unwrap();
        assert_eq!(
            found
                .iter()
                .map(|p| (p.number, p.channel_mask))
                .collect::<Vec<_>>(),
            ports
        );
    }
}

/// Rules: TERM-H1
#[test]
fn a_port_selector_is_read_if_the_device_decides_and_prefers_a_port_that_exists() {
    let output = |selector: Node, ports: &[u32]| {
        let output = terminal(3, Ot, 0x101).fed_by(&[2]);
        let output = output.control(it::DATAPORT_SELECTOR, selector.range(&port_map(ports)));
        Rig::ready(compile(&[microphone_with(
            terminal(1, It, 0x201),
            plain_unit(),
        )
        .entity(output)]))
    };
    let mut rig = output(control(RO, CLASS), &[2, 4]);
    rig.forge("OT 3", it::DATAPORT_SELECTOR, 1);
    assert_eq!(
        rig.create("OT 3", params(48000, 16, 2)).unwrap()[0].number,
        4
    );
    // Port 1 is a sink.
    let mut rig = output(control(RW, CLASS), &[1, 4]);
    assert_eq!(
        rig.create("OT 3", params(48000, 16, 2)).unwrap()[0].number,
        4
    );
}

#[test]
fn a_terminal_that_names_none_of_several_ports_gets_no_dai() {
    assert!(
        rig(amplifier().entity(terminal(1, It, 0x101))).components[0]
            .dais
            .is_empty()
    );
}

fn rates(rig: &Rig) -> Vec<u32> {
    let mut rates: Vec<_> = rig.dai("IT 1").formats.iter().map(|f| f.rate).collect();
    rates.dedup();
    rates
}

#[test]
fn a_terminal_has_the_rates_of_its_clock_or_else_the_usual_ones() {
    let clocked = |rows: &[[u32; 2]]| {
        rig(amplifier()
            .entity(stream(1, It, 1).clock(6))
            .entity(clock(6, rows)))
    };
    assert_eq!(
        rates(&rig(amplifier())),
        [16000, 24000, 32000, 44100, 48000, 88200, 96000, 192_000]
    );
    assert_eq!(
        rates(&clocked(&[
            [1, 768_001],
            [2, 768_000],
            [3, 8000],
            [4, 7999]
        ])),
        [8000, 768_000]
    );
    let many: Vec<_> = (0..40).map(|index| [index, 8000 + index]).collect();
    assert_eq!(rates(&clocked(&many)), (8000..8032).collect::<Vec<_>>());
}

/// Rules: CX-H1
#[test]
fn a_clock_selector_that_cannot_be_set_gives_only_its_own_input() {
    for (select, expected) in [
        (control(RW, CLASS), &[44100, 48000][..]),
        (constant(1), &[48000]),
        (constant(2), &[44100]),
    ] {
        let function = amplifier()
            .entity(stream(1, It, 1).clock(8))
            .entity(clock(6, &[[1, 48000]]))
            .entity(clock(7, &[[1, 44100]]))
            .entity(
                entity(8, Cx, "CX 8")
                    .fed_by(&[6, 7])
                    .control(cx::CLOCK_SELECT, select),
            );
        assert_eq!(rates(&rig(function)), expected);
    }
    let fixed = clock(6, &[]).control(
        cs::SAMPLE_RATE_INDEX,
        constant(2).range(&[[1, 48000], [2, 96000]]),
    );
    assert_eq!(
        rates(&rig(amplifier()
            .entity(stream(1, It, 1).clock(6))
            .entity(fixed))),
        [96000]
    );
}

#[test]
fn the_port_narrows_only_a_width_that_usage_leaves_open() {
    for (usage, lengths, widths) in [
        (None, &[][..], &[16, 20, 24, 32][..]),
        (None, &[8, 16, 24], &[16, 24]),
        (None, &[17], &[16, 20, 24, 32]),
        (Some(0), &[16, 24], &[16, 24]),
        (Some(8), &[16, 24], &[8]),
        (Some(32), &[16, 24], &[32]),
    ] {
        let mut input = stream(1, It, 1);
        if let Some(width) = usage {
            input = input.control(
                it::USAGE,
                control(RW, CLASS).range(&[[1, 410, 48000, width, 0, 0, 0]]),
            );
        }
        let port = Node::default().list("mipi-sdw-port-wordlength-configs", lengths);
        let rig = Rig::new(compile_with_ports(&[amplifier().entity(input)], port));
        let formats = rig.dai("IT 1").formats.iter().filter(|f| f.rate == 48000);
        assert_eq!(formats.map(|f| f.width).collect::<Vec<_>>(), widths);
    }
}

/// Rules: TERM-H1
#[test]
fn of_several_usages_the_default_wins_and_then_the_widest_band() {
    let chosen = |usage: Node, rows: [(u32, u32); 2]| {
        let rows = [1, 2].map(|at| {
            [
                at,
                rows[at as usize - 1].0,
                rows[at as usize - 1].1,
                16,
                0,
                0,
                0,
            ]
        });
        let mut rig =
            rig(amplifier().entity(stream(1, It, 1).control(it::USAGE, usage.range(&rows))));
        rig.create("IT 1", params(48000, 16, 2)).unwrap();
        rig.peek("IT 1", it::USAGE, 0)
    };
    // Ultrasound alone, voice, a small speaker, full band with ultrasound, and full band.
    for pair in [420, 220, 350, 440, 410].windows(2) {
        assert_eq!(
            chosen(control(RW, CLASS), [(pair[0], 48000), (pair[1], 48000)]),
            2,
            "{pair:?}"
        );
    }
    assert_eq!(chosen(control(RW, CLASS), [(410, 0), (410, 48000)]), 2);
    assert_eq!(
        chosen(
            control(RW, CLASS).default_value(2),
            [(410, 48000), (220, 0)]
        ),
        2
    );
}

#[test]
fn only_the_users_layers_and_a_few_class_controls_reach_the_mixer() {
    let guid = |layers| control(RO, layers).numbers(0xffff);
    for (selector, node, names) in [
        (
            Selector::masked(0x30),
            control(RW, APPLICATION),
            &["Imp-Def 0x30"][..],
        ),
        (Selector::masked(0x30), control(RW, CLASS | PLATFORM), &[]),
        (Selector::masked(0x30), control(DC, USER), &[]),
        (entity0::FUNCTION_ID, control(RO, USER), &[]),
        (entity0::MATCHING_GUID, guid(CLASS), &["Matching GUID"]),
        (entity0::MATCHING_GUID, guid(EXTENSION), &[]),
    ] {
        assert_eq!(
            controls_of(&rig(amplifier().control(selector, node)), "Function 1"),
            names
        );
    }
}

#[test]
fn a_control_is_writable_and_volatile_as_its_mode_says() {
    let fixed = |mode| control(mode, USER).with("control-fixed-value", 1);
    for (node, writable, volatile) in [
        (control(RW, USER), true, false),
        (control(RW1C, USER), true, true),
        (control(RO, USER), false, true),
        (control(DC, USER).with("control-dc-value", 1), false, false),
        (fixed(RW), false, false),
        (fixed(RW1S), false, true),
    ] {
        let rig = rig(amplifier().control(Selector::masked(0x30), node));
        let control = rig.control("Function 1 Imp-Def 0x30");
        assert_eq!((control.writable, control.volatile), (writable, volatile));
    }
}

#[test]
fn a_main_control_stands_apart_only_beside_the_channels_of_a_feature_unit() {
    for (kind, selector, numbers, names) in [
        (Fu, fu::AGC, 0b111, &["Main AGC Switch", "AGC Switch"][..]),
        (Fu, fu::MUTE, 0b111, &["Main Switch", "Channel Switch"]),
        (Fu, fu::MUTE, 0b001, &["Channel Switch"]),
        (Fu, fu::MUTE, 0b110, &["Channel Switch"]),
        (Xu, Selector::masked(0x30), 0b111, &["Imp-Def 0x30"]),
    ] {
        let unit = entity(3, kind, "Unit").control(selector, control(RW, USER).numbers(numbers));
        assert_eq!(controls_of(&rig(amplifier_with(unit)), "Unit"), names);
    }
}

#[test]
fn each_control_has_its_role() {
    let selector = entity(3, Su, "SU 3").control(su::SELECTOR, control(RW, USER));
    let rig = rig(amplifier_with(selector));
    let names = [
        "FU 2 Channel Switch",
        "FU 2 Channel Volume",
        "SU 3",
        "SU 3 Selector",
        "OT 4 Switch",
    ];
    assert_eq!(
        names.map(|name| rig.control(name).role),
        [
            Role::Mute,
            Role::Volume,
            Role::Selector,
            Role::Other,
            Role::Pin
        ]
    );
    assert_eq!(rig.control("FU 2 Channel Volume").led, None);
}

#[test]
fn a_mute_has_no_led_if_it_is_fixed_or_its_input_is_no_microphone() {
    let mute = |node| plain_unit().control(fu::MUTE, node);
    let led = |function| rig(function).control("FU 2 Channel Switch").led;
    let fixed = control(RW, USER).with("control-fixed-value", 0);
    assert_eq!(
        led(microphone_with(terminal(1, It, 0x201), mute(fixed))),
        None
    );
    assert_eq!(
        led(microphone_with(
            terminal(1, It, 0x605),
            mute(control(RW, USER))
        )),
        None
    );
}

#[test]
fn triggers_reach_the_mixer_only_if_they_can_be_used() {
    for (enable, ready, names) in [
        (
            control(RW, CLASS),
            control(RO, CLASS),
            &["Trigger Enable", "Trigger Status"][..],
        ),
        (
            control(RW, CLASS),
            constant(1),
            &["Trigger Enable", "Trigger Status"],
        ),
        (control(RW, CLASS), constant(0), &[]),
        (control(RW, EXTENSION), control(RO, CLASS), &[]),
    ] {
        let unit = entity(2, Smpu, "SMPU 2")
            .control(smpu::TRIGGER_ENABLE, enable)
            .control(smpu::TRIGGER_STATUS, control(RW1C, CLASS))
            .control(smpu::TRIGGER_READY, ready);
        assert_eq!(
            controls_of(
                &rig(microphone_with(terminal(1, It, 0x201), unit)),
                "SMPU 2"
            ),
            names
        );
    }
}

#[test]
fn an_input_of_a_mixer_has_a_volume_if_the_driver_connects_it() {
    let crosspoints = |layers| control(RW, layers).numbers(0xf).range(&[VOLUMES]);
    for (node, names) in [
        (crosspoints(CLASS), &["Mixer 1", "Mixer 1 Volume"][..]),
        (crosspoints(CLASS).default_value(0x8000), &["Mixer 1"]),
        (crosspoints(PLATFORM), &["Mixer 1"]),
        (crosspoints(USER), &["Mixer 1", "Mixer"]),
    ] {
        let rig = rig(amplifier_with(
            entity(3, Mu, "MU 3").control(mu::MIXER, node),
        ));
        assert_eq!(controls_of(&rig, "MU 3"), names);
    }
}

#[test]
fn a_bias_offers_the_voltages_that_the_table_mentions() {
    let with_bias = |bias| {
        rig(microphone_with(
            terminal(1, It, 0x201).control(it::MIC_BIAS, bias),
            plain_unit(),
        ))
    };
    let codes = [0x100, 0xff, 0xe, 0xd, 0xc, 0xb, 0xa, 9, 7, 6, 5, 4, 3, 2, 1];
    let rig = with_bias(control(RW, CLASS).range(&codes.map(|code| [code])));
    assert_eq!(
        rig.items("IT 1 Mic Bias").join("|"),
        "Hi-Z|0 V|1.2 V|1.8 V|2.5 V|2.75 V|3.3 V|4.2 V|9 V|12 V|15 V|18 V|24 V|48 V|Vendor 0xff"
    );
    for (bias, is_shown) in [
        (control(RW, CLASS), false),
        (control(RO, CLASS).range(&[[4]]), true),
        (control(RW, PLATFORM).default_value(4), true),
        (control(RW, DEVICE).range(&[[4]]), false),
    ] {
        assert_eq!(
            controls_of(&with_bias(bias), "IT 1 Mic").len(),
            usize::from(is_shown)
        );
    }
}

#[test]
fn a_name_is_cut_only_if_it_would_pass_43_characters() {
    let label = "A unit with a long name";
    let unit = entity(3, Fu, label).control(fu::VOLUME, control(RW, USER).range(&[VOLUMES]));
    let rig = rig(amplifier_with(unit));
    let whole = format!("{label} Channel Volume");
    let behind = |prefix| rig.control(&whole).name_behind(prefix).unwrap().to_string();
    assert_eq!(whole.len(), 38);
    assert_eq!([behind(""), behind("sdca")], [&*whole; 2]);
    assert_eq!(behind("sdca0"), "A unit with a long name Ch~1.2 Volume");
}

#[test]
fn a_name_that_is_taken_gets_the_number_of_its_function_and_then_a_count() {
    let first = amplifier_with(entity(3, Fu, "2 FU 2"));
    let rig = Rig::new(compile(&[
        first,
        microphone_with(terminal(1, It, 0x201), plain_unit()),
    ]));
    let names: Vec<_> = rig.components[1].widgets.iter().map(|w| &*w.name).collect();
    assert_eq!(names, ["2 IT 1", "2.1 FU 2", "OT 3"]);
}

#[test]
fn a_second_function_of_a_type_has_its_number_in_every_name() {
    let rig = Rig::new(compile(&[
        amplifier(),
        amplifier_with(entity(3, Fu, "Own")),
    ]));
    assert_eq!(*rig.components[1].widgets[2].name, *"2 Own");
}

/// debugging.rst shows the form.
#[test]
fn the_dump_has_each_stream_entity_and_known_value() {
    let mut rig = Rig::ready(compile(&[amplifier()]));
    rig.try_start_with("IT 1", params(48000, 16, 2)).unwrap();
    rig.try_put("FU 2 Channel Volume", &[60, 57]).unwrap();
    let expected = r#"function 1 (SmartAmp): ready
  identity: sdca=0x10 type=0x01
  stream IT 1: Audible, 48000 Hz, 16 bits, 2 channels, ports 1
  0x01 IT "IT 1"
  0x02 FU "FU 2" <- IT 1
    Channel: 0x0 0x0
    Channel Volume: 0x0 0xfd00
  0x03 FU "FU 3" <- FU 2
  0x04 OT "OT 4" <- FU 3
  0x05 PDE "PDE 5"
    Requested PS: 0x0
"#;
    assert_eq!(rig.dump(), expected);
    rig.set("OT 4 Switch", 0);
    assert!(rig.dump().contains("\"OT 4\" <- FU 3 (off)\n"));
}

#[test]
fn the_dump_has_each_jack_and_what_its_mode_sets() {
    assert!(Rig::unattached(board("default"))
        .dump()
        .contains("Channel Volume: ? ?\n"));
    let mut rig = Rig::ready(board("default"));
    assert!(rig
        .dump()
        .contains("  jack GE 35: detected 3, selected 3\n"));
    rig.choose("GE 35 Selected Mode", "Headphone");
    let dump = rig.dump();
    assert!(dump.contains("  jack GE 35: detected 3, selected 4 by the user\n"));
    assert!(
        dump.contains("\"SU 43\" <- FU 41\n    Selector: 0x1\n"),
        "{dump}"
    );
}

#[test]
fn an_error_says_its_cause() {
    assert_eq!(Error::ReadOnly.to_string(), "the control is read-only");
    assert_eq!(Error::from(fallible::AllocError), Error::NoMemory);
}
