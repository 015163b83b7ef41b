// SPDX-License-Identifier: GPL-2.0

//! The modes of a jack, as given and as inferred.

use crate::table::*;
use sdca::{
    graph::{EntityKind, Group, Layers},
    spec::EntityType::*,
};

const HEADPHONE: u64 = 0x6c0;
const HEADSET: u64 = 0x6d0;
const MICROPHONE: u64 = 0x6a0;
const LINE_IN: u64 = 0x680;
const LINE_OUT: u64 = 0x690;

const AFFECTED: &str = "ge-selectedmode-controls-affected";

fn selector(label: &str, sources: &[u64]) -> Node {
    entity(Su, label)
        .fed_by(sources)
        .controls([(1, control(RW))])
}

/// FU 2 feeds OT 0x11 through SU 5 and FU 8, and OT 0x12 through SU 6. IT 0x13, through FU 9, and
/// IT 0x14 feed pins 1 and 2 of SU 7. The four terminals have the given types.
fn wired([first, second, third, fourth]: [u64; 4]) -> Node {
    let stereo = control(RW).with("control-cn-list", 0b110);
    amplifier()
        .controls([(5, constant(6))])
        .entity(2, entity(Fu, "FU 2").fed_by(&[1]).controls([(2, stereo)]))
        .entity(5, selector("SU 5", &[2]))
        .entity(6, selector("SU 6", &[2]))
        .entity(7, selector("SU 7", &[9, 0x14]))
        .entity(8, entity(Fu, "FU 8").fed_by(&[5]))
        .entity(9, entity(Fu, "FU 9").fed_by(&[0x13]))
        .entity(0x11, terminal(Ot, "OT 11", first).fed_by(&[8]))
        .entity(0x12, terminal(Ot, "OT 12", second).fed_by(&[6]))
        .entity(0x13, terminal(It, "IT 13", third))
        .entity(0x14, terminal(It, "IT 14", fourth))
}

fn usual() -> Node {
    wired([HEADPHONE, HEADSET, MICROPHONE, HEADSET])
}

/// A GE whose range has these pairs of mode and terminal type.
fn group(cells: &[u32]) -> Node {
    let selected = control(RW).with("control-range", range(2, cells.len() as u8 / 2, cells));
    entity(Ge, "GE 4").controls([(1, selected)])
}

fn found(outcome: &Outcome) -> &Group {
    match &outcome.entity(4).kind {
        EntityKind::Ge(group) => group,
        other => panic!("{other:?}"),
    }
}

/// The entity, control number and value of all that a mode sets, sorted.
fn settings(outcome: &Outcome, number: u8) -> Vec<(u8, u8, u32)> {
    let mut modes = found(outcome).modes.iter();
    let affected = &modes.find(|mode| mode.number == number).unwrap().affected;
    let mut all: Vec<_> = affected
        .iter()
        .map(|a| (a.entity.get(), a.cn.get(), a.value))
        .collect();
    all.sort_unstable();
    all
}

fn accessories(outcome: &Outcome) -> Vec<(u8, Option<u16>)> {
    let modes = found(outcome).modes.iter();
    modes
        .map(|mode| (mode.number, mode.terminal_type.map(|t| t.0)))
        .collect()
}

/// Reads the usual jack, in which mode 3 is for headphones.
fn affecting(bytes: &[u8]) -> Outcome {
    read(usual().entity(4, group(&[3, 0x6c0]).with(AFFECTED, buffer(bytes))))
}

#[test]
fn an_entry_sets_each_control_number_that_it_stands_for() {
    for (entry, codes, expected) in [
        ([2, 2, 1, 0x34, 0x12, 0xff, 0], "", &[(2, 1, 0x1234)][..]),
        (
            [2, 2, 0, 0x34, 0x12, 0, 0],
            "",
            &[(2, 1, 0x1234), (2, 2, 0x1234)],
        ),
        ([5, 1, 2, 1, 0, 0, 0], "", &[(5, 0, 1)]),
        ([2, 2, 3, 1, 0, 0, 0], "unknown-entity", &[]),
        ([2, 9, 0, 1, 0, 0, 0], "unknown-entity", &[]),
        ([4, 1, 0, 1, 0, 0, 0], "unknown-entity", &[]),
    ] {
        let outcome = affecting(&[&[1, 3, 2][..], &entry, &[6, 1, 0, 0, 0, 0, 0]].concat());
        assert_eq!(outcome.codes(), codes, "{entry:?}");
        assert_eq!(settings(&outcome, 3), [expected, &[(6, 0, 0)]].concat());
    }
}

#[test]
fn entries_have_the_width_that_uses_up_the_buffer_and_names_controls() {
    for (bytes, codes, expected) in [
        (&[1, 3, 1, 5, 1, 0, 1, 0, 0, 0][..], "", &[(5, 0, 1)][..]),
        (&[1, 3, 1, 5, 1, 0, 1], "short-entries", &[(5, 0, 1)]),
        (
            &[2, 3, 1, 5, 1, 0, 1, 0, 0, 0],
            "buffer-count",
            &[(5, 0, 1)],
        ),
        (
            &[1, 3, 2, 5, 1, 0, 1, 6, 1, 0, 1],
            "short-entries",
            &[(5, 0, 1), (6, 0, 1)],
        ),
    ] {
        let outcome = affecting(bytes);
        assert_eq!(
            (&*outcome.codes(), &*settings(&outcome, 3)),
            (codes, expected)
        );
    }
    assert_eq!(affecting(&[1, 3, 1, 5, 1]).codes(), "bad-buffer jack-modes");
}

#[test]
fn the_list_of_affected_controls_has_at_most_4_kib() {
    let mut bytes = vec![2, 3, 1, 5, 1, 0, 1];
    bytes.resize(4096, 0);
    assert_eq!(affecting(&bytes).codes(), "");
    bytes.push(0);
    assert_eq!(affecting(&bytes).0.rejected[0].reason.code.name(), "limit");
}

#[test]
fn accessories_come_from_the_range_first_and_start_at_mode_3() {
    let old = list([4, HEADPHONE, 6, LINE_IN, 7, 0]);
    let node = group(&[5, 0x6a0, 4, 0x6d0, 2, 0x6c0]).with("msft-ge-mode-terminaltype-list", old);
    assert_eq!(
        accessories(&read(usual().entity(4, node))),
        [
            (0, None),
            (4, Some(0x6d0)),
            (5, Some(0x6a0)),
            (6, Some(0x680))
        ]
    );
    let outcome = read(usual().entity(4, group(&[])));
    assert_eq!(
        (&*outcome.codes(), accessories(&outcome)),
        ("jack-modes", vec![])
    );
}

#[test]
fn the_default_mode_must_be_an_accessory() {
    for (mode, kept) in [(3, Some(3)), (0, None), (4, None)] {
        let node = group(&[3, 0x6c0]).with("ge-default-selectedmode", mode);
        assert_eq!(found(&read(usual().entity(4, node))).default_mode, kept);
    }
}

#[test]
fn terminals_are_listed_or_share_the_reference_or_belong_to_the_only_jack() {
    let referenced = |id, number| {
        terminal(It, &format!("IT {id:X}"), MICROPHONE).with("terminal-reference-number", number)
    };
    let function = usual()
        .entity(0x13, referenced(0x13, 1))
        .entity(0x14, referenced(0x14, 2));
    let with_second = function.clone().entity(0x20, entity(Ge, "GE 20"));
    let plain = group(&[3, 0x6c0]);
    let second = plain
        .clone()
        .with("ge-managed-terminal-reference-number", 2);
    let listed = plain
        .clone()
        .with("msft-ge-managed-list", list([0x13, 2, 0x13]));
    for (function, node, ids, reference) in [
        (&function, &plain, &[0x11, 0x12, 0x13, 0x14][..], None),
        (&function, &second, &[0x11, 0x12, 0x14], Some(2)),
        (&with_second, &plain, &[], None),
        (&with_second, &second, &[0x14], Some(2)),
        (&with_second, &listed, &[0x13], Some(1)),
    ] {
        let outcome = read(function.clone().entity(4, node.clone()));
        let mut terminals: Vec<_> = found(&outcome)
            .terminals
            .iter()
            .map(|id| id.get())
            .collect();
        terminals.sort_unstable();
        assert_eq!(terminals, ids);
        assert!(ids.len() == 4 || found(&outcome).reference == reference);
    }
}

#[test]
fn without_a_list_each_mode_connects_its_own_terminals() {
    for (types, accessory, [su5, su6, su7]) in [
        (
            [HEADPHONE, HEADSET, MICROPHONE, HEADSET],
            HEADPHONE,
            [1, 0, 0],
        ),
        (
            [HEADPHONE, HEADSET, MICROPHONE, HEADSET],
            HEADSET,
            [0, 1, 2],
        ),
        (
            [HEADPHONE, HEADSET, HEADSET, MICROPHONE],
            HEADSET,
            [0, 1, 1],
        ),
        (
            [HEADPHONE, HEADSET, MICROPHONE, HEADSET],
            MICROPHONE,
            [0, 0, 1],
        ),
        (
            [HEADPHONE, LINE_OUT, MICROPHONE, LINE_IN],
            HEADSET,
            [1, 0, 1],
        ),
        (
            [HEADPHONE, HEADSET, MICROPHONE, LINE_IN],
            HEADSET,
            [0, 1, 1],
        ),
        (
            [HEADPHONE, LINE_OUT, MICROPHONE, HEADSET],
            HEADSET,
            [1, 0, 2],
        ),
    ] {
        let outcome = read(wired(types).entity(4, group(&[3, accessory as u32])));
        assert_eq!(outcome.codes(), "jack-modes");
        assert_eq!(
            settings(&outcome, 3),
            [(5, 0, su5), (6, 0, su6), (7, 0, su7)],
            "{types:x?}"
        );
        assert_eq!(settings(&outcome, 0), [(5, 0, 0), (6, 0, 0), (7, 0, 0)]);
        assert_eq!(outcome.entity(7).controls[0].layers, Layers::DEVICE);
    }
}

#[test]
fn a_selector_that_is_not_the_jacks_is_left_to_the_user() {
    let function = usual()
        .entity(5, selector("SU 5", &[2, 1]))
        .entity(6, entity(Su, "SU 6").fed_by(&[2]))
        .entity(0xa, selector("SU A", &[2]))
        .entity(0xb, entity(Mu, "MU B").fed_by(&[0x13, 0x14]))
        .entity(3, terminal(Ot, "OT 3", 0x380).fed_by(&[0xa]));
    let outcome = read(function.entity(4, group(&[3, 0x6a0])));
    assert_eq!(settings(&outcome, 3), [(7, 0, 1)]);
    assert_eq!(outcome.entity(5).controls[0].layers, Layers::CLASS);
}

#[test]
fn a_jack_without_selectors_has_nothing_to_infer() {
    let function = amplifier().controls([(5, constant(6))]);
    let function = function.entity(3, terminal(Ot, "OT 3", HEADPHONE).fed_by(&[2]));
    let outcome = read(function.entity(4, group(&[3, 0x6c0])));
    assert_eq!(
        (&*outcome.codes(), accessories(&outcome)),
        ("", vec![(3, Some(0x6c0))])
    );
}

#[test]
fn without_a_range_the_connected_terminals_show_the_accessory() {
    for (positions, accessory) in [
        ([1, 0, 0], Some(0x6c0)),
        ([0, 0, 1], Some(0x6a0)),
        ([1, 0, 1], Some(0x6d0)),
        ([0, 1, 2], Some(0x690)),
        ([1, 1, 0], None),
        ([0, 1, 1], None),
        ([0, 0, 0], None),
    ] {
        let entries = (5..)
            .zip(positions)
            .flat_map(|(id, pin)| [id, 1, 0, pin, 0, 0, 0]);
        let bytes: Vec<_> = [1, 3, 3].into_iter().chain(entries).collect();
        let function = wired([HEADPHONE, LINE_OUT, MICROPHONE, LINE_OUT]);
        let outcome = read(function.entity(4, group(&[]).with(AFFECTED, buffer(&bytes))));
        assert_eq!(accessories(&outcome), [(3, accessory)], "{positions:?}");
        assert_eq!(outcome.codes(), "jack-modes");
    }
}
