// SPDX-License-Identifier: GPL-2.0

//! An extract reads like its original, and holds nothing else.

use crate::{acpica, from_source, in_checkout, invariants::contents, quirk, synthetic};
use firmware::{Firmware, Found, Platform};
use std::fs;

fn reread(firmware: &Firmware) -> Vec<Found> {
    Firmware::from_bytes(firmware.extract().unwrap().table.bytes(), "extract")
        .unwrap()
        .find()
        .unwrap()
}

#[test]
fn faults_are_kept_as_they_are() {
    for name in [
        "old-spelling",
        "oldest-spelling",
        "no-modes",
        "wrong-lists",
        "bad-neighbours",
        "hostile-label",
    ] {
        let original = quirk(name);
        let describe = |found: &[Found]| format!("{:?}", found[0].description);
        assert_eq!(
            describe(&reread(&original)),
            describe(&original.find().unwrap()),
            "{name}"
        );
    }
}

#[test]
fn a_link_to_a_device_declares_no_second_object_of_its_name() {
    let source = include_str!("../../../boards/quirks/hostile-label.asl");
    let edited = source.replace("FU_SOURCE \"E001\"", "FU_SOURCE \"SPKR\"");
    assert_ne!(edited, source);
    let original = from_source(&edited);
    let describe = |found: &[Found]| format!("{:?}", found[0].description);
    assert_eq!(
        describe(&reread(&original)),
        describe(&original.find().unwrap())
    );
}

#[test]
fn a_laptop_gives_bootable_peripherals_and_no_secrets() {
    let original = quirk("guarded");
    let found = reread(&original);
    assert_eq!(contents(&found), contents(&original.find().unwrap()));
    let summary = found.iter().map(|found| {
        let peripheral = &found.description.peripheral;
        assert!(
            !found.conditional
                && found.assumptions.is_empty()
                && found.description.findings.is_empty()
        );
        (
            peripheral.path.as_str(),
            peripheral.adr.unwrap().0,
            peripheral.ports[0].max_channels,
        )
    });
    assert_eq!(
        summary.collect::<Vec<_>>(),
        [
            (r"\_SB_.SDW0.SWD0", 0x0002_30ff_f000_0501, Some(2)),
            (r"\_SB_.SDW0.SWD1", 0x0000_30ff_f000_0101, Some(2))
        ]
    );

    // ACPICA's disassembler is the judge of what the table holds.
    let folder = tempfile::tempdir().unwrap();
    fs::write(
        folder.path().join("x.aml"),
        original.extract().unwrap().table.bytes(),
    )
    .unwrap();
    acpica(folder.path(), "iasl", &["-d", "x.aml"]);
    let source = fs::read_to_string(folder.path().join("x.dsl")).unwrap();
    assert!(source.contains("\"SSDT\", 2") && source.contains("External (_SB_.SDW0, DeviceObj)"));
    for private in [
        "serial number",
        "Method",
        "OperationRegion",
        "CODC",
        "Incorrect checksum",
    ] {
        assert!(!source.contains(private), "{private}");
    }
}

#[test]
fn twins_get_names_and_addresses_of_their_own() {
    let boards = ["default", "download", "two-jacks", "surround"]
        .map(|name| in_checkout(&format!("tools/boards/{name}.asl")));
    let original = Firmware::open_all(&boards).unwrap();
    let found = reread(&original);
    assert_eq!(contents(&found), contents(&original.find().unwrap()));
    let addresses: std::collections::BTreeSet<_> = found
        .iter()
        .map(|found| found.description.peripheral.adr.unwrap())
        .collect();
    assert_eq!(addresses.len(), 4);
}

#[test]
fn links_that_would_overflow_the_kernel_stack_are_hidden_from_linux_alone() {
    let chain = Firmware::from_bytes(synthetic::chain(127, 1).bytes(), "chain").unwrap();
    for (original, cause) in [
        (quirk("bad-neighbours"), "closes a loop"),
        (chain, "too long a chain"),
    ] {
        let extract = original.extract().unwrap();
        assert!(extract.changes[0].contains(cause), "{:?}", extract.changes);
        let again = Firmware::from_bytes(extract.table.bytes(), "extract").unwrap();
        assert_eq!(again.extract().unwrap().changes, [""; 0]);
        assert_eq!(
            contents(&again.find().unwrap()),
            contents(&original.find().unwrap())
        );
    }
    assert_eq!(quirk("old-spelling").extract().unwrap().changes, [""; 0]);
}

/// Returns a board with a jack codec at each address.
fn jack_codecs(addresses: &[u64]) -> Firmware {
    let parts = in_checkout("tools/boards/parts");
    let include = |name: &str| format!("\n#include \"{}\"\n", parts.join(name).display());
    let devices = addresses.iter().enumerate().map(|(at, adr)| {
        let jack = format!("Device (JACK) {{ Name (_ADR, 1) {} }}", include("jack.asl"));
        format!(
            "Device (P{at:03}) {{ Name (_ADR, {adr:#x}) {} {jack} }}\n",
            include("peripheral.asl")
        )
    });
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("board.asl");
    std::os::unix::fs::symlink(&parts, folder.path().join("parts")).unwrap();
    let body: String = devices.collect();
    let source = format!(
        "{} DefinitionBlock (\"\", \"SSDT\", 2, \"A\", \"B\", 1) {{ Scope (\\_SB) {{ {body} }} }}",
        include("disco.h")
    );
    fs::write(&file, source).unwrap();
    Firmware::open(file).unwrap()
}

/// Linux's `amd-acp63-acpi-match.c` has the RT722 on link 0, the RT714 on link 1 and the CS42L45 on
/// either.
#[test]
fn on_amd_parts_move_under_the_acp_and_to_the_links_that_its_tables_expect() {
    let (rt722, rt714, cs42l45, unknown) = (
        0x3002_5d07_2201,
        0x3002_5d07_1401,
        0x3001_fa42_4501,
        0x30ff_f05d_ca01,
    );
    let on = |link: u64, id: u64| (link << 48) | id;
    let original = jack_codecs(&[on(3, rt722), on(0, rt714), on(1, cs42l45), on(2, unknown)]);
    let extract = original.extract_for(Platform::Amd).unwrap();
    let moved = Firmware::from_bytes(extract.table.bytes(), "extract").unwrap();
    let moved = moved.peripherals().unwrap();
    let addresses: Vec<_> = moved.iter().map(|p| p.adr.unwrap().0).collect();
    assert_eq!(
        addresses,
        [on(0, rt722), on(1, rt714), on(1, cs42l45), on(0, unknown)]
    );
    assert_eq!(&*moved[0].path, "\\_SB_.PCI0.ACP_.SDWC.P000");
    assert_eq!(extract.changes.len(), 3);
}

/// A link has device numbers 1 to 11, and Intel keeps 6 to 11 for all that wake any link.
#[test]
fn what_a_controller_has_no_numbers_for_is_refused_with_the_reason() {
    let codecs = |count: u64| {
        let address = |at: u64| ((at % 4) << 48) | ((at / 4) << 40) | 0x30ff_f05d_ca01;
        jack_codecs(&(0..count).map(address).collect::<Vec<_>>())
    };
    for (platform, most, reason) in [
        (Platform::Intel, 6, "wake the bus"),
        (Platform::Amd, 22, "two links"),
    ] {
        assert!(codecs(most).extract_for(platform).is_ok());
        let error = codecs(most + 1)
            .extract_for(platform)
            .err()
            .unwrap()
            .to_string();
        assert!(error.contains(reason) && !error.contains('\n'), "{error}");
    }
}
