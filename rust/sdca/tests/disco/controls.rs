// SPDX-License-Identifier: GPL-2.0

//! Controls: their lists, modes, values and ranges.

use crate::table::*;
use sdca::{
    address::Cn,
    graph::{AccessMode, Control, Layers},
    spec::EntityType::{self, *},
};

/// Reads a control of entity 4.
fn read_in(kind: EntityType, selector: u64, control: Node) -> Outcome {
    let owner = entity(kind, "Owner").controls([(selector, control)]);
    read(amplifier().entity(4, owner.with("terminal-type", 0x201)))
}

fn only(outcome: &Outcome) -> &Control {
    &outcome.entity(4).controls[0]
}

/// Each control number with its constant, default and fixed value.
fn numbers(outcome: &Outcome) -> Vec<(u8, [Option<u32>; 3])> {
    let numbers = only(outcome).numbers.iter();
    let values = numbers.map(|n| (n.cn.get(), [n.constant, n.default, n.fixed]));
    values.collect()
}

#[test]
fn a_control_counts_only_if_it_is_listed_and_linked() {
    let unit = entity(Fu, "FU 4").controls([(1, control(RW)), (7, control(RW))]);
    for (unit, codes, selectors) in [
        (unit.clone(), "", &[1, 7][..]),
        (unit.clone().with("control-list", 0x82), "", &[1, 7]),
        (unit.clone().with("control-list", 0x2), "unlisted", &[1]),
        (
            unit.clone().with("control-list", 0x282),
            "missing-control",
            &[1, 7],
        ),
        (
            unit.clone().with("control-list", list([1, 7, 63])),
            "missing-control",
            &[1, 7],
        ),
        (
            unit.clone().with("control-list", list([1, 7, 64])),
            "bad-value",
            &[1, 7],
        ),
        (unit.without("control-list"), "missing-value", &[1, 7]),
    ] {
        let outcome = read(amplifier().entity(4, unit));
        let controls = outcome.entity(4).controls.iter();
        let found: Vec<_> = controls.map(|c| c.selector.get()).collect();
        assert_eq!((&*outcome.codes(), &*found), (codes, selectors));
    }
}

/// The codes are those of `enum sdca_access_mode` in Linux.
#[test]
fn each_access_mode_has_its_code() {
    use AccessMode::*;
    for (code, mode) in (0..5).zip([Rw, Dual, Rw1c, Ro, Rw1s]) {
        let outcome = read_in(Fu, 7, control(code));
        assert_eq!((&*outcome.codes(), only(&outcome).mode), ("", mode));
    }
    let unknown = read_in(Fu, 7, control(6));
    assert_eq!(unknown.codes(), "missing-control");
    assert!(unknown.entity(4).controls.is_empty());
    for key in ["control-dc-value", "control-cn-0-dc-value"] {
        let outcome = read_in(Fu, 7, control(6).with(key, 1));
        assert_eq!(
            (&*outcome.codes(), only(&outcome).mode),
            ("access-mode", Dc)
        );
    }
    let owner = read_in(Smpu, 0x18, control(RO));
    assert_eq!((&*owner.codes(), only(&owner).mode), ("access-mode", Rw1s));
}

#[test]
fn a_control_without_layers_is_the_class_drivers() {
    let outcome = read_in(Fu, 7, control(RW).without("control-access-layer"));
    assert_eq!(outcome.codes(), "missing-value");
    assert_eq!(only(&outcome).layers, Layers::CLASS);
}

#[test]
fn any_value_but_0_sets_a_flag() {
    assert!(!only(&read_in(Fu, 7, control(RW))).deferrable);
    for (value, set) in [(0, false), (1, true), (u64::MAX, true)] {
        let outcome = read_in(Fu, 7, control(RW).with("control-deferrable", value));
        assert_eq!(only(&outcome).deferrable, set);
    }
}

#[test]
fn a_value_for_one_number_comes_before_that_for_all() {
    let volume = control(RW)
        .with("control-cn-list", 0b110)
        .with("control-default-value", 1)
        .with("control-cn-2-default-value", 2)
        .with("control-fixed-value", 3)
        .with("control-cn-1-fixed-value", 4);
    let outcome = read_in(Fu, 2, volume);
    assert_eq!(
        numbers(&outcome),
        [(1, [None, Some(1), Some(4)]), (2, [None, Some(2), Some(3)])]
    );
    let number = |cn| only(&outcome).number(Cn::masked(cn)).map(|n| n.default);
    assert_eq!([0, 1, 2].map(number), [None, Some(Some(1)), Some(Some(2))]);
}

#[test]
fn without_a_list_the_numbers_are_those_that_have_values() {
    let volume = control(RW).with("control-cn-3-default-value", 5);
    let outcome = read_in(Fu, 2, volume.with("control-cn-4-fixed-value", 6));
    assert_eq!(
        numbers(&outcome),
        [(3, [None, Some(5), None]), (4, [None, None, Some(6)])]
    );
    let empty = read_in(Fu, 2, control(RW).with("control-cn-list", 0));
    assert_eq!(numbers(&empty), [(0, [None; 3])]);
}

#[test]
fn a_selector_has_only_number_0() {
    for (mask, codes) in [(0b1, ""), (0b110, "control-numbers")] {
        let outcome = read_in(Su, 1, control(RW).with("control-cn-list", mask));
        assert_eq!(outcome.codes(), codes);
        assert_eq!(numbers(&outcome), [(0, [None; 3])]);
    }
}

#[test]
fn a_constant_needs_a_value_and_on_a_writable_control_is_its_default() {
    for (control, codes, values) in [
        (constant(1), "", [Some(1), None, None]),
        (control(DC), "missing-value", [None; 3]),
        (
            constant(1).with("control-access-mode", RW),
            "access-mode",
            [None, Some(1), None],
        ),
    ] {
        let outcome = read_in(Fu, 7, control);
        assert_eq!(outcome.codes(), codes);
        assert_eq!(numbers(&outcome), [(0, values)]);
    }
}

/// Only the table knows how wide a vendor's constant is.
#[test]
fn a_value_is_cut_to_the_width_of_its_control() {
    let default = |value| control(RW).with("control-default-value", value);
    for (selector, control, codes, kept) in [
        (0x07, default(1), "", 1),
        (0x07, default(2), "bad-value", 0),
        (0x07, constant(3), "bad-value", 1),
        (0x30, default(0xff), "", 0xff),
        (0x30, default(0x1234), "bad-value", 0x34),
        (0x30, constant(0x1234), "", 0x1234),
    ] {
        let outcome = read_in(Fu, selector, control);
        let number = only(&outcome).numbers[0];
        assert_eq!(outcome.codes(), codes, "{kept:#x}");
        assert_eq!(number.constant.or(number.default), Some(kept));
    }
}

#[test]
fn a_range_has_as_many_rows_as_its_buffer_holds() {
    let (one, two) = (&[1, 2][..], &[1, 2, 3, 4][..]);
    for (value, codes, cells) in [
        (range(2, 2, two), "", two),
        (range(2, 1, two), "buffer-count", two),
        (range(2, 3, two), "buffer-count", two),
        (range(2, 1, &[1, 2, 0, 0]), "buffer-count", one),
        (range(2, 1, &[1, 2, 3]), "buffer-count", one),
        (range(2, 2, &[1, 2, 3]), "bad-buffer", one),
        (range(2, 1, &[]), "bad-buffer", &[]),
        (range(2, 0, &[]), "", &[]),
        (range(0, 0, &[]), "", &[]),
        (buffer(&[2, 0, 1]), "bad-buffer", &[]),
        (buffer(&[]), "", &[]),
    ] {
        let outcome = read_in(Fu, 0x30, control(RW).with("control-range", value));
        let range = only(&outcome).range.as_ref();
        let found: Vec<_> = range
            .iter()
            .flat_map(|r| r.rows_of::<2>())
            .flatten()
            .collect();
        assert_eq!((&*outcome.codes(), &*found), (codes, cells));
        assert_eq!(range.is_some(), !cells.is_empty());
    }
}

#[test]
fn the_range_of_one_number_serves_only_if_the_control_has_none() {
    let numbered = control(RW).with("control-cn-1-range", range(1, 1, &[7]));
    let both = numbered.clone().with("control-range", range(1, 1, &[8]));
    for (control, cell) in [(numbered, 7), (both, 8)] {
        let outcome = read_in(Fu, 0x30, control);
        let range = only(&outcome).range.as_ref().unwrap();
        assert_eq!(range.rows().collect::<Vec<_>>(), [[cell]]);
    }
}

#[test]
fn a_standard_range_has_its_number_of_columns() {
    for (kind, selector, columns) in [
        (Fu, 0x02, 3),
        (Smpu, 0x1a, 3),
        (It, 0x04, 7),
        (Ot, 0x04, 7),
        (It, 0x11, 16),
        (It, 0x10, 2),
        (Udmpu, 0x10, 2),
        (Cs, 0x10, 2),
        (Ge, 0x01, 2),
        (Pde, 0x01, 1),
    ] {
        for (given, is_wrong) in [(columns, false), (columns + 1, true)] {
            let cells = range(given, 1, &vec![1; given.into()]);
            let outcome = read_in(kind, selector, control(RW).with("control-range", cells));
            let has_finding = outcome.codes().contains("range");
            assert_eq!(has_finding, is_wrong, "{kind:?} {selector:#x}");
        }
    }
    let length = control(RW).with("control-range", range(5, 1, &[1; 5]));
    assert_eq!(read_in(Smpu, 0x1b, length).codes(), "");
}

#[test]
fn a_gain_rises_in_steps_unless_it_has_one_value() {
    for (row, codes) in [
        ([0xf600, 0x100, 0x100], ""),
        ([0x100, 0x100, 0], ""),
        ([0xf600, 0x100, 0], "range"),
        ([0x100, 0xf600, 0x100], "range"),
    ] {
        let volume = control(RW).with("control-range", range(3, 1, &row));
        assert_eq!(read_in(Fu, 2, volume).codes(), codes, "{row:x?}");
    }
}

#[test]
fn a_default_outside_its_range_is_dropped_or_for_a_gain_moved_into_it() {
    let postures = [0, 359, 0, 359, 0, 359, 0, 359, 0, 4, 1];
    let gains = [0xf600, 0, 0x100];
    for (kind, selector, cells, default, kept) in [
        (Ppu, 0x10, &postures[..], 4, Some(4)),
        (Ppu, 0x10, &postures, 0, None),
        (Cs, 0x10, &[9, 48000], 8, None),
        (Cru, 0x10, &[1, 1], 0, Some(0)),
        (It, 0x10, &[1, 1], 0, None),
        (It, 0x03, &[5], 0, Some(0)),
        (It, 0x03, &[5], 0xe, None),
        (Fu, 0x02, &gains, 0xfb00, Some(0xfb00)),
        (Fu, 0x02, &gains, 0x0600, Some(0)),
        (Fu, 0x02, &gains, 0xc000, Some(0xf600)),
        (Mu, 0x01, &gains, 0x8000, Some(0x8000)),
    ] {
        let node = control(0)
            .with("control-default-value", u64::from(default))
            .with("control-range", range(cells.len() as u8, 1, cells));
        let outcome = read_in(kind, selector, node);
        assert_eq!(
            only(&outcome).numbers[0].default,
            kept,
            "{kind:?} {default:#x}"
        );
        assert_eq!(
            outcome.codes().contains("default-value"),
            kept != Some(default)
        );
    }
}
