// SPDX-License-Identifier: GPL-2.0

//! One edit to a sound table gives one kind of finding.

use crate::{codes, entity, from_source, only};
use firmware::Found;
use sdca::{graph::FunctionType, spec::fu, units::Micros};

/// Reads an amplifier in which the first `from` has become `to`.
fn edited(from: &str, to: &str) -> Found {
    let source = format!(
        "#include \"../parts/disco.h\"\n#define FU_LABEL \"FU 2\"\n#define FU_SOURCE \"E001\"\n\
         DefinitionBlock (\"\", \"SSDT\", 2, \"\", \"\", 1) {{ Device (PERI) {{ Name (_ADR, 0x30FFF0000101)\n{}\n\
         Device (FUNC) {{ Name (_ADR, 1) Name (_DSD,\n{}\n)\n{}\n}} /* more */ }} }}",
        include_str!("../../../boards/quirks/parts/ports.asl"),
        include_str!("../../../boards/quirks/parts/speaker-function.asl"),
        include_str!("../../../boards/quirks/parts/speaker.asl").replace("#include \"parts/controls.asl\"", include_str!("../../../boards/quirks/parts/controls.asl")),
    );
    assert!(source.contains(from), "{from}");
    only(&from_source(&source.replacen(from, to, 1)))
}

/// Reads an amplifier with more properties, each a key and a value, before the first `key`.
fn with_properties(key: &str, properties: &[(&str, u32)]) -> Found {
    let entry = format!("Package () {{ \"{key}\",");
    let added = properties
        .iter()
        .map(|(key, value)| format!("Package () {{ \"{key}\", {value} }}, "));
    edited(&entry, &(added.collect::<Vec<_>>().concat() + &entry))
}

#[test]
fn each_fault_has_its_code_and_only_some_rule_the_function_out() {
    const VOLUME: &str = "3, 0, 1, 0,  0, 0xD0, 0, 0,  0, 0, 0, 0,  0, 1, 0, 0";
    const LIST: &str = r#"Package () { "mipi-sdca-control-list", 0x20 },"#;
    let more = |property: &str| format!("{LIST} Package () {{ {property} }},");
    let cases = [
        ("FUNC", "FUNC", "", 1),
        ("0x30FFF0000101", "0", "peripheral-address", 1),
        ("0x30FFF0000101", "0x30FFF0000100", "peripheral-class", 1),
        (
            "/* more */",
            "Device (LEDS) { Name (_HID, \"TEST0001\") }",
            "not-a-function",
            1,
        ),
        (
            "Name (_ADR, 1)",
            "Name (_ADR, 1) Name (_STA, 0)",
            "disabled",
            0,
        ),
        ("Name (_ADR, 1)", "Name (_ADR, 8)", "function-address", 0),
        ("\"VOLU\" }", "\"GONE\" }", "dangling-link", 1),
        ("\"E005\" }", "\"GONE\" }", "dangling-link", 0),
        ("\"VOLU\" }", "\"VOLR\" }", "bad-link", 1),
        ("\"E005\" }", "\"TOOLONG\" }", "bad-link", 0),
        ("4, 5 }", "4, 5, 0x80 }", "missing-entity", 0),
        ("ENTITY_PDE", "0x77", "missing-property", 0),
        ("FU_SOURCE }", "\"MUTE\" }", "unknown-source", 0),
        ("FU_SOURCE }", "\"E002\" }", "cycle", 0),
        (
            "connection\", \"E004\"",
            "connection\", \"E002\"",
            "unknown-entity",
            1,
        ),
        (VOLUME, "3, 0, 1, 0,  0, 0xD0, 0, 0,  0, 0", "bad-buffer", 1),
        (VOLUME, "0xFF, 0xFF, 0xFF, 0xFF", "bad-buffer", 1),
        (
            VOLUME,
            "3, 0, 1, 0,  0, 0xD0, 0, 0,  0, 0, 0, 0,  0, 0, 0, 0",
            "range",
            1,
        ),
        (VOLUME, "1, 0, 1, 0,  0, 0, 0, 0", "range", 1),
        // MIC_Bias has one column, and gets the three of a volume.
        (
            "{ 0, 1 } },\n\t},\n\tNODES, Package () {",
            r#"{ 0, 1 } }, Package () { "mipi-sdca-control-list", 0x8 } }, NODES, Package () {
               Package () { "mipi-sdca-control-0x3-subproperties", "VOLU" },"#,
            "range",
            1,
        ),
        (
            "\"mipi-sdca-cs-type\", 0",
            "\"mipi-sdca-cs-type\", 0, 0",
            "",
            1,
        ),
        (
            "\"mipi-sdca-cs-type\", 0",
            "\"dummy\", 0",
            "missing-value",
            1,
        ),
        (
            LIST,
            &more("\"mipi-sdca-function-busy-max-delay\", Ones"),
            "bad-value",
            1,
        ),
        (
            LIST,
            &more("\"mipi-sdca-function-initialization-table\", Buffer (7) { 1 }"),
            "bad-buffer",
            1,
        ),
        (
            LIST,
            &more("\"mipi-sdca-file-set-id-list\", Package () { 1 }"),
            "no-file-sets",
            1,
        ),
        (
            LIST,
            &more("\"mipi-sdca-report-descriptor\", Buffer (0xFFFFFFFF) { 1 }"),
            "limit",
            0,
        ),
        (
            "Name (VOLR, Buffer ()",
            "Name (VOLR, Buffer (64)",
            "buffer-count",
            1,
        ),
        ("dc-value\", 1", "dc-value\", 0x0A", "function-type", 1),
    ];
    for (from, to, code, usable) in cases {
        let found = edited(from, to);
        assert_eq!(codes(&found).concat(), code, "{to}");
        assert_eq!(found.description.peripheral.functions.len(), usable, "{to}");
    }
}

#[test]
fn the_second_function_with_a_number_is_the_one_set_aside() {
    let found = edited("/* more */", "Device (TWIN) { Name (_ADR, 1) }");
    assert!(found.description.peripheral.functions[0]
        .path
        .ends_with("FUNC"));
    assert_eq!(
        found.description.rejected[0].reason.code.name(),
        "function-address"
    );
}

#[test]
fn a_link_may_be_a_reference_or_a_path() {
    for link in [
        "E001",
        "\"^FUNC.E001\"",
        "\"\\\\PERI.FUNC.e001\"",
        "\" E001\"",
    ] {
        let found = edited("FU_SOURCE }", &format!("{link} }}"));
        assert_eq!(codes(&found), [""; 0], "{link}");
        assert_eq!(
            entity(&found.description.peripheral.functions[0], 2).pins[0]
                .source
                .get(),
            1
        );
    }
}

#[test]
fn a_negative_gain_may_be_sign_extended() {
    let found = edited(
        "0x6 },\n\t},\n\tBUFFERS",
        "0x6 }, Package () { \"mipi-sdca-control-default-value\", 0xFFFFFD00 }, \
         Package () { \"mipi-sdca-control-cn-2-default-value\", 0xFA00 } }, BUFFERS",
    );
    assert_eq!(codes(&found), [""; 0]);
    let volume = entity(&found.description.peripheral.functions[0], 2)
        .control(fu::VOLUME)
        .unwrap();
    assert_eq!(
        volume.numbers.iter().map(|n| n.default).collect::<Vec<_>>(),
        [Some(0xfd00), Some(0xfa00)]
    );
}

#[test]
fn a_type_that_fits_the_entities_is_kept() {
    // X12: at revision 1.0, 2 is SimpleAmp and 0x0B is CompanionAmp.
    for (code, expected) in [
        ("2", FunctionType::SimpleAmp),
        ("0x0B", FunctionType::CompanionAmp),
        ("0x1F", FunctionType::ImpDef),
    ] {
        let found = edited("dc-value\", 1", &format!("dc-value\", {code}"));
        assert_eq!(
            found.description.peripheral.functions[0].function_type,
            expected
        );
    }
}

#[test]
fn a_pin_is_followed_through_an_unlisted_entity() {
    let sources = |list| {
        let found = edited("1, 2, 3, 4, 5", list);
        assert_eq!(codes(&found), ["unlisted", "unlisted-source"]);
        let pins = &entity(&found.description.peripheral.functions[0], 3).pins;
        pins.iter().map(|pin| pin.source.get()).collect::<Vec<_>>()
    };
    assert_eq!(sources("1, 3, 4, 5"), [1]);
    assert_eq!(sources("3, 4, 5"), [0; 0]);
}

/// SDCA has 31 interrupt sources, which are numbered from 0.
#[test]
fn the_last_interrupt_source_is_30() {
    for (position, kept, code) in [(30, Some(30), ""), (31, None, "bad-value")] {
        let found = with_properties(
            "mipi-sdca-control-cn-list",
            &[("mipi-sdca-control-interrupt-position", position)],
        );
        assert_eq!(codes(&found).concat(), code);
        let unit = entity(&found.description.peripheral.functions[0], 2);
        assert_eq!(unit.control(fu::MUTE).unwrap().interrupt, kept);
    }
}

/// In ACPI, bit 0 of `_STA` says that a device is present, whatever the other bits are.
#[test]
fn only_bit_0_of_sta_says_whether_a_function_is_present() {
    for (status, usable, code) in [(0x1, 1, ""), (0x8, 0, "disabled"), (0xe, 0, "disabled")] {
        let found = edited(
            "Name (_ADR, 1)",
            &format!("Name (_ADR, 1) Name (_STA, {status})"),
        );
        assert_eq!(codes(&found).concat(), code, "{status:#x}");
        assert_eq!(found.description.peripheral.functions.len(), usable);
    }
}

/// SDCA gives its delays in microseconds.
#[test]
fn the_busy_delay_and_the_reset_delay_have_a_property_each() {
    let found = with_properties(
        "mipi-sdca-entity-id-list",
        &[
            ("mipi-sdca-function-busy-max-delay", 1_500),
            ("mipi-sdca-function-reset-max-delay", 70_000),
        ],
    );
    let function = &found.description.peripheral.functions[0];
    assert_eq!(function.busy_max_delay, Some(Micros(1_500)));
    assert_eq!(function.reset_max_delay, Some(Micros(70_000)));
}

/// Linux's SoundWire core takes both timeouts as milliseconds.
#[test]
fn a_prepare_timeout_is_in_milliseconds() {
    for (before, key) in [
        (
            "mipi-sdw-paging-supported",
            "mipi-sdw-peripheral-channelprepare-timeout",
        ),
        (
            "mipi-sdw-max-channel-number",
            "mipi-sdw-port-channelprepare-timeout",
        ),
    ] {
        let found = with_properties(before, &[(key, 25)]);
        let port = &found.description.peripheral.ports[0];
        assert_eq!(port.prepare_timeout, Some(Micros(25_000)), "{key}");
    }
}

#[test]
fn a_number_that_overflows_is_a_finding_and_has_no_value() {
    // In microseconds, this is 704 more than 2^32.
    let timeout = [("mipi-sdw-port-channelprepare-timeout", 4_294_968)];
    let found = with_properties("mipi-sdw-max-channel-number", &timeout);
    assert_eq!(codes(&found), ["bad-value"]);
    assert_eq!(found.description.peripheral.ports[0].prepare_timeout, None);

    // The last two are 2^64 + 2.
    for (text, code, channels) in [
        ("2", "value-type", Some(2)),
        ("0x2", "value-type", Some(2)),
        ("0x", "bad-value", None),
        ("A", "bad-value", None),
        ("18446744073709551618", "bad-value", None),
        ("0x10000000000000002", "bad-value", None),
    ] {
        let found = edited(
            "channel-number\", 2",
            &format!("channel-number\", \"{text}\""),
        );
        assert_eq!(codes(&found), [code], "{text}");
        assert_eq!(found.description.peripheral.ports[0].max_channels, channels);
    }
}
