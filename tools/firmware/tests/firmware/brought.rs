// SPDX-License-Identifier: GPL-2.0

//! Tables as people bring them: among other files, packed, or as source that no longer compiles.

use crate::{acpica, forms::sample, in_checkout, invariants::contents, refusal};
use firmware::{archive::Unpacker, limits, switch_off, Firmware, Table};
use sdca::{disco::Object, graph::Adr};
use std::{fs, io::Write, path::Path};

fn shell(folder: &Path, script: &str) {
    acpica(folder, "sh", &["-ec", script]);
}

fn read(paths: &[impl AsRef<Path>]) -> (String, Vec<String>) {
    let firmware = Firmware::open_all(paths).unwrap();
    let found = contents(&firmware.find().unwrap());
    (found, firmware.warnings().to_vec())
}

const BLOCK: &str = r#"DefinitionBlock ("", "SSDT", 2, "OEM", "OTHER", 1)"#;

#[test]
fn every_file_of_a_binary_dump_may_be_named() {
    let (folder, _, expected) = sample();
    let path = |name| folder.path().join(name);
    fs::write(path("apic.dat"), b"APIC\x08\0\0\0").unwrap();
    fs::write(path("rsdp.dat"), b"RSD PTR \x01OEMOEM\x02\0\0\0\0").unwrap();
    fs::create_dir(path("dynamic")).unwrap();
    let names = ["apic.dat", "dynamic", "rsdp.dat", "ssdt.aml", "ssdt.dsl"];
    assert_eq!(read(&names.map(path)), (expected, Vec::new()));
}

#[test]
fn named_ssdts_are_read_in_the_order_of_their_numbers() {
    let folder = tempfile::tempdir().unwrap();
    let paths = [10, 2].map(|number| {
        let path = folder.path().join(format!("ssdt{number}.dsl"));
        let device = format!("Device (P{number}) {{ Name (_ADR, 0x30FFF0000101) }}");
        fs::write(&path, format!("{BLOCK} {{ {device} }}")).unwrap();
        path
    });
    let listed = Firmware::open_all(&paths).unwrap().listed().unwrap();
    assert!(listed.iter().map(|l| &l.path).eq(["\\P2__", "\\P10_"]));
}

#[test]
fn a_listing_and_its_disassembly_count_once() {
    let (folder, listing, expected) = sample();
    let path = |name| folder.path().join(name);
    fs::remove_file(path("ssdt.aml")).unwrap();
    // Another version of iasl made the table, so its disassembly compiles to other bytes.
    let source = fs::read_to_string(path("ssdt.dsl")).unwrap();
    let (block, _) = source.rsplit_once('}').unwrap();
    fs::write(path("ssdt.dsl"), format!("{block} Noop }}")).unwrap();
    fs::write(path("acpidump.txt"), listing).unwrap();
    assert_eq!(read(&[folder.path()]).0, expected);
    assert_eq!(read(&[path("ssdt.dsl"), path("acpidump.txt")]).0, expected);

    // A table with the same header and another address is another table.
    fs::write(
        path("ssdt.dsl"),
        source.replace("30FFF0000101", "30FFF0000201"),
    )
    .unwrap();
    assert_eq!(
        Firmware::open(folder.path()).unwrap().find().unwrap().len(),
        2
    );
}

#[test]
fn what_does_not_describe_audio_never_stops_a_run() {
    let (folder, _, expected) = sample();
    let path = |name| folder.path().join(name);
    fs::write(path("ssdt2.dsl"), format!("{BLOCK} {{\nZero\nZero\n}}")).unwrap();
    fs::write(path("ssdt3.dat"), &Table::ssdt(&[0; 9]).bytes()[..40]).unwrap();
    fs::write(path("ssdt4.dat"), Table::ssdt(&[0xfe; 9]).bytes()).unwrap();
    fs::write(path("photos.zip"), b"PK\x03\x04").unwrap();
    let video = fs::File::create(path("video.mp4")).unwrap();
    video.set_len(limits::BYTES as u64 + 1).unwrap();
    let (found, warnings) = read(&[folder.path()]);
    assert_eq!(found, expected);
    for name in ["ssdt2", "ssdt3", "ssdt4", "photos", "video"] {
        assert!(warnings.iter().any(|w| w.contains(name)), "{warnings:?}");
    }

    let table = fs::read(path("ssdt.aml")).unwrap();
    fs::write(path("ssdt5.dat"), &table[..table.len() - 1]).unwrap();
    let error = Firmware::open(folder.path()).err().unwrap().to_string();
    assert!(
        error.contains("ssdt5.dat: the table is cut short"),
        "{error}"
    );
}

/// What `iasl -d` prints for a call whose arguments it cannot count, and for padding.
const FAULTS: &str = r#"
    Device (\_SB.FAR) {
        Name (_DDN, "a } \" (")  // )
        Zero
        Name (_PSS, Package (0x01) { One })
        Package (0x02) { 0x01, 0x02 }
        Method (_PS0, 0, NotSerialized) { If (GONE) { 0x02 Arg0 Local0 = } }
    }
    If (GONE) {
        0x05
    }
"#;

#[test]
fn a_disassembly_is_read_in_spite_of_faults_far_from_the_audio() {
    let (folder, _, expected) = sample();
    let source = fs::read_to_string(folder.path().join("ssdt.dsl")).unwrap();
    let (block, _) = source.rsplit_once('}').unwrap();
    let broken = format!("It's here:\n{block}{FAULTS}}}\n");
    let firmware = Firmware::from_bytes(broken.as_bytes(), "input").unwrap();
    assert_eq!(contents(&firmware.find().unwrap()), expected);
    assert!(matches!(firmware.warnings(), [one] if one.contains("syntax error")));

    // A fault in the description itself is still refused, at its own line.
    let (before, after) = broken.split_once("Name (_DSD,").unwrap();
    let message = refusal(format!("{before}Name (_DSD, ,{after}").as_bytes());
    let place = format!("input({})", before.lines().count());
    assert!(message.contains(&place), "{message}");
}

#[test]
fn pruning_keeps_the_data_that_a_peripheral_names() {
    let source = format!(
        "/* Disassembly */\n{BLOCK} {{ Name (LEAF, 7) Name (NODE, Package () {{ LEAF }})\n\
         Name (ELSE_, ) {FAULTS}\n\
         If (GONE) {{ Device (PERI) {{ Name (_ADR, 0x30FFF0000101)\nZero\n\
         Name (DATA, Package () {{ NODE }}) }} }} }}"
    );
    let firmware = Firmware::from_bytes(source.as_bytes(), "input").unwrap();
    let value = firmware.namespace().evaluate("\\PERI.DATA").unwrap();
    assert_eq!(
        format!("{value:?}"),
        "Some(Package([Package([Integer(7)])]))"
    );
    assert!(firmware.listed().unwrap()[0].conditional);
}

#[test]
fn an_archive_reads_like_the_files_in_it() {
    let (folder, listing, expected) = sample();
    fs::write(folder.path().join("dump.txt"), listing).unwrap();
    shell(
        folder.path(),
        "gzip -k dump.txt ssdt.dsl; xz -k ssdt.aml; cp ssdt.aml DSDT; tar cf plain.tar DSDT
         mkdir in; cp dump.txt ssdt.aml ssdt.dsl in; tar czf all.tar.gz ./in; tar cJf all.txz in
         python3 -m zipfile -c all.zip in; python3 -m zipfile -c nested.zip all.tar.gz",
    );
    let boards = in_checkout("tools/boards");
    let boards = boards.to_str().unwrap();
    let sources = ["quirks/old-spelling.asl", "quirks/parts", "parts"];
    let arguments = [&["czf", "source.tgz", "-C", boards], &sources[..]].concat();
    acpica(folder.path(), "tar", &arguments);
    let names = "dump.txt.gz ssdt.dsl.gz ssdt.aml.xz plain.tar all.tar.gz all.txz all.zip \
                 nested.zip source.tgz";
    for name in names.split(' ') {
        let outcome = read(&[folder.path().join(name)]);
        assert_eq!(outcome, (expected.clone(), Vec::new()), "{name}");
    }
}

#[test]
fn an_archive_writes_nothing_where_its_names_point() {
    // The usual name begins with a dot, and hidden files are skipped whatever their paths.
    let folder = tempfile::TempDir::with_prefix("sdca").unwrap();
    let target = folder.path().join("escaped");
    let mut zip = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
    let source = format!("{BLOCK} {{\n#include \"empty.h\"\nName (DATA, 1) }}\n");
    for (name, text) in [
        ("top.asl".into(), &*source),
        ("empty.h".into(), "\n"),
        (target.display().to_string(), "absolute"),
        (format!("../../../..{}", target.display()), "relative"),
    ] {
        let options = zip::write::SimpleFileOptions::default();
        zip.start_file(name, options).unwrap();
        zip.write_all(text.as_bytes()).unwrap();
    }
    let firmware = Firmware::from_bytes(zip.finish().unwrap().get_ref(), "input").unwrap();
    let value = firmware.namespace().evaluate("\\DATA").unwrap();
    assert_eq!(value, Some(Object::Integer(1)));
    assert!(!target.exists());
}

#[test]
fn an_archive_past_a_limit_is_refused() {
    let folder = tempfile::tempdir().unwrap();
    shell(
        folder.path(),
        "head -c 1048576 /dev/zero >full; echo >more; gzip -k full
         python3 -m zipfile -c over.zip full more; tar czf over.tgz full; cat full more | xz >over.xz
         truncate -s 1G hole; tar cSf over.tar hole
         mkdir many; (cd many; seq 1025 | xargs touch); tar cf many.tar many
         gzip <more | gzip | gzip | gzip >deep.gz",
    );
    let bytes = |name| fs::read(folder.path().join(name)).unwrap();
    let unpack = |name| Unpacker::new(1 << 20).unpack(&bytes(name), Path::new(name));
    assert!(unpack("full.gz").is_ok());
    for name in ["over.zip", "over.tgz", "over.xz", "over.tar"] {
        let error = unpack(name).err().expect(name).to_string();
        assert!(error.contains("limit of 1 MiB"), "{error}");
    }
    assert!(refusal(&bytes("many.tar")).contains("limit of 1024 files"));
    assert!(refusal(&bytes("deep.gz")).contains("3 levels of archives"));
}

/// ACPICA is the judge of what the table does.
#[test]
fn an_override_switches_off_just_the_devices_that_it_names() {
    let folder = tempfile::tempdir().unwrap();
    let source = r#"DefinitionBlock ("", "DSDT", 2, "", "", 1) { Scope (\_SB) {
        Device (NONE) { Name (_ADR, 0x30FFF0000100) }
        Device (DATA) { Name (_ADR, 0x30FFF0000200) Name (_STA, 15) }
        Device (CODE) { Method (_ADR) { Return (0x30FFF0000300) } Method (_STA) { Return (15) } }
        Device (MOVD) { Name (_ADR, 0x30FFF0000901) Name (_STA, 15) }
    } }"#;
    fs::write(folder.path().join("dsdt.asl"), source).unwrap();
    acpica(folder.path(), "iasl", &["dsdt.asl"]);
    let paths = ["GONE", "NONE", "DATA", "CODE", "MOVD"].map(|name| format!("\\_SB_.{name}"));
    let devices = paths.iter().zip(0..);
    let devices = devices.map(|(path, part)| (&**path, Adr(0x30ff_f000_0000 | (part << 8))));
    let table = switch_off(&devices.collect::<Vec<_>>()).unwrap();
    fs::write(folder.path().join("off.aml"), table.bytes()).unwrap();
    let commands = paths[1..]
        .iter()
        .map(|path| format!("evaluate {path}._STA"));
    let commands = commands.collect::<Vec<_>>().join(";");
    let arguments = ["-b", &commands, "dsdt.aml", "off.aml"];
    let output = acpica(folder.path(), "acpiexec", &arguments);
    let values = output
        .split("Evaluating ")
        .skip(1)
        .map(firmware::acpiexec::parse);
    let expected = [0, 0, 0, 15].map(|status| Some(Object::Integer(status)));
    assert!(values.eq(expected) && !output.contains("AE_"), "{output}");
    assert!(switch_off(&[("\\_SB_.a b", Adr(0))]).is_err());
}
