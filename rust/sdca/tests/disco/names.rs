// SPDX-License-Identifier: GPL-2.0

//! Keys, the forms of values, and ACPI's names.

use crate::table::*;
use sdca::disco::{self, Object, Section};

#[test]
fn a_key_is_read_whatever_its_case_spaces_and_age() {
    for (key, codes, is_read) in [
        ("mipi-sdca-control-0x3A-subproperties", "", true),
        ("mipi-sdca-control-0x3a-subproperties", "key-spelling", true),
        (
            " MIPI-SDCA-Control-0X003A-subproperties ",
            "key-spelling",
            true,
        ),
        ("mipi-sdca-control-3A-subproperties", "key-spelling", true),
        (
            "mipi-sdca-controlselector-0x3A-subproperties",
            "old-spelling",
            true,
        ),
        (
            "mipi-sdca-control-0x3G-subproperties",
            "missing-control",
            false,
        ),
        (
            "mipi-sdca-control-0x3A-subproperties2",
            "missing-control",
            false,
        ),
        (
            "mipi-sdcb-control-0x3A-subproperties",
            "missing-control",
            false,
        ),
    ] {
        let function = amplifier().with("control-list", list([5, 0x3a]));
        let outcome = read(function.with(key, control(RW)));
        let count = outcome.function().graph.entity0().controls.len();
        assert_eq!((&*outcome.codes(), count == 2), (codes, is_read), "{key}");
    }
    assert!(!disco::is_link(Section::Properties, b"-control-range"));
}

#[test]
fn only_the_first_old_name_is_listed() {
    let old = Node::default().with("control-selector-access-mode", RW);
    let old = old.with("control-selector-access-layer", 4);
    let outcome = read(amplifier().controls([(5, constant(1)), (0x30, old)]));
    assert!(matches!(&*outcome.0.findings, [finding] if finding.code.name() == "old-spelling"));
}

#[test]
fn a_string_is_a_link_outside_the_properties_or_under_a_key_for_one() {
    for (section, key, is_link) in [
        (Section::Properties, "mipi-sdca-control-range", true),
        (Section::Properties, "mipi-sdca-entity-label", false),
        (Section::Properties, "vendor", false),
        (Section::Nodes, "vendor", true),
        (Section::Buffers, "mipi-sdca-entity-label", true),
    ] {
        assert_eq!(disco::is_link(section, key.as_bytes()), is_link, "{key}");
    }
}

#[test]
fn an_integer_may_be_a_string_of_up_to_96_characters() {
    let (longest, too_long) = (format!("{:096}", 19), format!("{:097}", 19));
    for (text, value) in [
        ("19", Some(19)),
        (" +19 ", Some(19)),
        ("0xaF", Some(0xaf)),
        (&*longest, Some(19)),
        (&*too_long, None),
        ("1f", None),
        ("", None),
    ] {
        let outcome = read(amplifier().with("function-busy-max-delay", text));
        assert_eq!(
            outcome.function().busy_max_delay.map(|delay| delay.0),
            value,
            "{text}"
        );
        assert_eq!(outcome.codes(), value.map_or("bad-value", |_| "value-type"));

        let outcome = read(amplifier().with("hid-descriptor", Value::Package(vec![text.into()])));
        let first = outcome.function().hid_descriptor.first();
        assert_eq!(first.map(|&byte| byte.into()), value, "{text}");
    }
}

#[test]
fn a_buffer_may_be_inline_linked_or_a_package() {
    let padded = Value::Package(vec![1.into(), 2.into(), Value::Other, Value::Other]);
    let holed = Value::Package(vec![1.into(), Value::Other, 2.into()]);
    for (value, codes, bytes) in [
        (buffer(&[1, 2]), "", &[1, 2][..]),
        ("DATA".into(), "", &[1, 2]),
        ("HIGH".into(), "", &[3]),
        ("ROOT".into(), "dangling-link", &[]),
        (r"\ROOT".into(), "dangling-link", &[]),
        (list([1, 2]), "", &[1, 2]),
        (padded, "", &[1, 2]),
        (7.into(), "", &[7]),
        (list([1, 256]), "bad-value", &[]),
        (holed, "bad-value", &[]),
    ] {
        let function = amplifier()
            .with("hid-descriptor", value)
            .object("DATA", buffer(&[1, 2]));
        let outcome = Table::of(function)
            .set(PERIPHERAL, "HIGH", buffer(&[3]))
            .read();
        assert_eq!(
            (&*outcome.codes(), &*outcome.function().hid_descriptor),
            (codes, bytes)
        );
    }
}

#[test]
fn a_set_may_be_a_string() {
    let outcome = read(amplifier().with("control-list", "0x20"));
    assert_eq!(outcome.codes(), "value-type");
}

#[test]
fn a_link_to_a_node_must_lead_to_one() {
    for value in [Value::from("DATA"), 7.into()] {
        let function = amplifier().with("entity-id-0x3-subproperties", value);
        let outcome = read(function.object("DATA", buffer(&[1])));
        let reason = &outcome.0.rejected[0].reason;
        assert_eq!(reason.code.name(), "bad-link");
        assert_eq!(&*reason.message, "does not lead to a package of properties");
    }
}

/// ACPI 6.5, section 5.3: a segment has up to four letters, digits or underscores.
#[test]
fn a_name_resolves_as_in_acpi() {
    let (longest, too_long) = ("^".repeat(254) + "A", "^".repeat(255) + "A");
    for (name, path) in [
        ("ab", Some(r"\_SB_.PERI.AB__")),
        ("A_1.B", Some(r"\_SB_.PERI.A_1_.B___")),
        ("^A", Some(r"\_SB_.A___")),
        ("^^^A", Some(r"\A___")),
        (r"\A.B", Some(r"\A___.B___")),
        (&*longest, Some(r"\A___")),
        (&*too_long, None),
        ("ABCDE", None),
        ("A-B", None),
        ("A..B", None),
        ("", None),
    ] {
        let found = disco::resolve(r"\_SB_.PERI", name.as_bytes()).unwrap();
        assert_eq!(found.as_deref(), path, "{name}");
    }
}

#[test]
fn only_a_plain_name_is_sought_above_and_only_up_to_the_peripheral() {
    let paths = |name: &str| {
        let paths = disco::candidates(r"\_SB_.PERI.FUNC", r"\_SB_.PERI", name.as_bytes());
        paths
            .unwrap()
            .iter()
            .map(ToString::to_string)
            .collect::<Vec<_>>()
    };
    assert_eq!(paths("DATA"), [r"\_SB_.PERI.FUNC.DATA", r"\_SB_.PERI.DATA"]);
    assert_eq!(paths("AB.CD"), [r"\_SB_.PERI.FUNC.AB__.CD__"]);
}

#[test]
fn a_property_is_a_key_and_one_value() {
    let pair = Value::Package(vec!["key".into(), 1.into()]).object();
    assert_eq!(pair.as_property(), Some((&b"key"[..], &Object::Integer(1))));
    assert_eq!(list([1, 2]).object().as_property(), None);
}
