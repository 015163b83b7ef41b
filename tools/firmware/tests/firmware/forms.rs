// SPDX-License-Identifier: GPL-2.0

//! Every form of input reads the same, and what is none of them says why.

use crate::{acpica, from_source, in_checkout, invariants::contents, quirk, refusal};
use firmware::{aml::encode, Firmware, Table};
use sdca::disco::Object;
use std::fs;
use tempfile::TempDir;

/// Returns a folder with ssdt.aml and ssdt.dsl, the table's listing, and how it reads.
pub(crate) fn sample() -> (TempDir, String, String) {
    let folder = tempfile::tempdir().unwrap();
    let source = in_checkout("tools/boards/quirks/old-spelling.asl");
    acpica(
        folder.path(),
        "iasl",
        &["-p", "ssdt", source.to_str().unwrap()],
    );
    acpica(folder.path(), "iasl", &["-d", "ssdt.aml"]);
    let listing = acpica(folder.path(), "acpidump", &["-f", "ssdt.aml"]);
    (
        folder,
        listing,
        contents(&quirk("old-spelling").find().unwrap()),
    )
}

fn read(bytes: &[u8]) -> String {
    let firmware = Firmware::from_bytes(bytes, "input").unwrap();
    assert_eq!(firmware.warnings(), [""; 0]);
    contents(&firmware.find().unwrap())
}

#[test]
fn text_reads_the_same_however_it_was_saved() {
    let (folder, listing, expected) = sample();
    let source = fs::read_to_string(folder.path().join("ssdt.dsl")).unwrap();
    for text in [listing, source] {
        let windows = format!("\u{feff}{}", text.replace('\n', "\r\n"));
        let utf16 =
            |text: &str, order: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(order).collect();
        let variants: [Vec<u8>; 11] = [
            text.clone().into(),
            text.replace('\n', "\r").into(),
            format!("user@laptop:~$ sudo acpidump\nIt's silent: see below\n\n{text}").into(),
            format!("ACPI \u{2013} my laptop\n{text}").into(),
            text.replace('\n', "\r\r\n").into(),
            text.replace('\n', "\x1b[m\n\x1b[1;32m").into(),
            [b"/* \xa9 in Latin-1 */\n", text.as_bytes()].concat(),
            utf16(&text, u16::to_le_bytes),
            utf16(&windows, u16::to_le_bytes),
            utf16(&windows, u16::to_be_bytes),
            windows.into(),
        ];
        for (number, variant) in variants.iter().enumerate() {
            assert_eq!(read(variant), expected, "variant {number}");
        }
    }
}

#[test]
fn a_listing_may_have_other_tables_and_other_lines() {
    let (_folder, listing, expected) = sample();
    let other = "FACS @ 0x0000000000000000\n    0000: 46 41 43 53  FACS\n\n";
    let text =
        format!("{other}Firmware Warning (ACPI): a wrong checksum\n{listing}\n{other}face: 12\n");
    assert_eq!(read(text.as_bytes()), expected);
}

#[test]
fn a_table_in_a_listing_is_found_without_its_heading() {
    let (_folder, listing, expected) = sample();
    let other = "FACS @ 0x0000000000000000\n    0000: 46 41 43 53  FACS\n\n";
    let (_heading, rows) = listing.split_once('\n').unwrap();
    for text in [
        format!("{other}{rows}"),
        format!("{other}[sudo] password: {listing}"),
    ] {
        assert_eq!(read(text.as_bytes()), expected);
    }
}

const BLOCK: &str = r#"DefinitionBlock ("", "SSDT", 2, "", "", 1)"#;

#[test]
fn an_error_that_iasl_overlooks_is_a_warning() {
    let source = format!("{BLOCK} {{\nName (LIST, Package () {{ GONE }})\n}}\n");
    let firmware = Firmware::from_bytes(source.as_bytes(), "input").unwrap();
    assert!(
        matches!(firmware.warnings(), [one] if one.contains("input(2)") && one.contains("GONE")),
        "{:?}",
        firmware.warnings()
    );
}

#[test]
fn source_is_refused_if_what_it_includes_is_missing() {
    for source in [
        format!("{BLOCK} {{\n#include \"absent.asl\"\nName (DATA, 1) }}\n"),
        format!("{BLOCK} {{\nInclude (\"absent.asl\")\nName (DATA, 1) }}\n"),
        format!("See below.\n  #include \"absent.asl\"\n{BLOCK} {{ Name (DATA, 1) }}\n"),
    ] {
        let message = refusal(source.as_bytes());
        assert!(message.contains("Could not open include file"), "{message}");
    }
}

#[test]
fn a_note_above_the_source_leaves_the_preprocessor_working() {
    let source = format!(
        "See below.\n#ifdef ABSENT\n#define VALUE 1\n#else\n#define VALUE 2\n#endif\n\
         {BLOCK} {{ Name (DATA, VALUE) }}\n"
    );
    let value = from_source(&source).namespace().evaluate("\\DATA").unwrap();
    assert_eq!(value, Some(Object::Integer(2)));
}

#[test]
fn a_syntax_error_is_placed_in_the_file_whatever_its_line_ends() {
    for end in ["\n", "\r", "\r\n"] {
        let source = [BLOCK, "{", "", "Name (DATA, , 1)", "}", ""].join(end);
        let message = refusal(source.as_bytes());
        assert!(message.contains("input(4)"), "{message}");
    }
}

#[test]
fn a_folder_gives_each_table_once_whatever_its_files_are_called() {
    let (folder, listing, expected) = sample();
    let path = |name| folder.path().join(name);
    fs::rename(path("ssdt.aml"), path("SSDT.DAT")).unwrap();
    fs::write(path("acpidump.TXT"), listing).unwrap();
    fs::write(path("notes.md"), "Its DefinitionBlock looks odd.").unwrap();
    fs::write(path("apic.dat"), b"APIC\x08\0\0\0").unwrap();
    let read = || contents(&Firmware::open(folder.path()).unwrap().find().unwrap());
    assert_eq!(read(), expected);

    fs::remove_file(path("SSDT.DAT")).unwrap();
    fs::remove_file(path("acpidump.TXT")).unwrap();
    fs::rename(path("ssdt.dsl"), path("Table.DSL")).unwrap();
    assert_eq!(read(), expected);
}

#[test]
fn what_cannot_be_read_is_refused_with_its_cause() {
    let (folder, listing, _) = sample();
    let table = fs::read(folder.path().join("ssdt.aml")).unwrap();
    let lines: Vec<_> = listing.split_inclusive('\n').collect();
    let gap = [&lines[..5], &lines[6..]].concat().concat();
    let junk = Table::ssdt(&[0xfe; 9]);
    let cases: [(&[u8], &str); 10] = [
        (b"", "is empty"),
        (b"no sound on my laptop", "not an ACPI table"),
        (b"\x1f\x8b\x08\0\0\0\0\0", "cannot unpack it"),
        (b"BZh91AY", "unpack it first"),
        (b"FACP\x14\x01\0\0\x06", "a FACP table"),
        (&table[..table.len() - 1], "cut short"),
        (&listing.as_bytes()[..listing.len() / 2], "cut short"),
        (gap.as_bytes(), "line 6 has offset 0x50 where 0x40 is due"),
        (
            b"DefinitionBlock (\"\", \"SSDT\", 2, \"\", \"\", 1) { Name (",
            "syntax error",
        ),
        (junk.bytes(), "not valid AML at offset 0x24"),
    ];
    for (bytes, cause) in cases {
        assert!(refusal(bytes).contains(cause), "{}", refusal(bytes));
    }
}

#[test]
fn damage_elsewhere_is_a_warning() {
    let (folder, _, expected) = sample();
    let table = fs::read(folder.path().join("ssdt.aml")).unwrap();
    let mut bytes = Table::ssdt(&[&encode::device("JUNK", &[0xfe]), &table[36..]].concat())
        .bytes()
        .to_vec();
    bytes[9] ^= 1;
    let firmware = Firmware::from_bytes(&bytes, "input").unwrap();
    assert_eq!(contents(&firmware.find().unwrap()), expected);
    assert!(
        matches!(firmware.warnings(), [sum, aml] if sum.contains("checksum") && aml.contains("in \\JUNK"))
    );
}

#[test]
fn one_name_in_two_branches_gives_two_peripherals() {
    let branch = |adr| {
        format!(
        "Device (\\_SB.SWD0) {{ Name (_ADR, {adr}) }} Scope (\\_SB.SWD0) {{ Device (SPKR) {{ Name (_ADR, 1) Name (_DSD,\n\
         #include \"parts/speaker-function.asl\"\n)\n#include \"parts/speaker.asl\"\n}} }}"
    )
    };
    let firmware = from_source(&format!(
        "#include \"../parts/disco.h\"\n#define FU_LABEL \"FU 2\"\n#define FU_SOURCE \"E001\"\n\
         DefinitionBlock (\"\", \"SSDT\", 2, \"\", \"\", 1) {{ External (PICK, MethodObj)\n\
         If (PICK (1, 2)) {{ {} }} Else {{ {} }} }}",
        branch("0x30FFF0000101"),
        branch("0x30FFF0000201"),
    ));
    let peripherals = firmware.peripherals().unwrap();
    let summary: Vec<_> = peripherals
        .iter()
        .map(|p| (p.adr.unwrap().part(), p.functions.len()))
        .collect();
    assert_eq!(summary, [(1, 1), (2, 1)]);
}

/// ACPICA is the judge of what a table's objects are.
#[test]
fn values_equal_those_of_acpica() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("table.asl"), r#"DefinitionBlock ("", "SSDT", 2, "", "", 1) {
        Name (SIZE, 20)
        Name (PART, Package () { Ones, "a\"b\x01\n\\" })
        Mutex (MUTX, 0)
        OperationRegion (AREA, SystemMemory, 0x1000, 4)
        Field (AREA, AnyAcc, NoLock, Preserve) { BITS, 8 }
        Alias (PART, SAME)
        Name (DATA, Package (9) {
            0x12, 0x1234, 0x12345678, 0x123456789A, Buffer (SIZE) { 1, 0x2F, 0x2F }, PART, SAME, Package (300) { 1 },
        })
    }"#).unwrap();
    acpica(folder.path(), "iasl", &["table.asl"]);
    let output = acpica(
        folder.path(),
        "acpiexec",
        &["-b", "evaluate \\DATA", "table.aml"],
    );
    let ours = Firmware::open(folder.path().join("table.aml")).unwrap();
    let ours = ours.namespace().evaluate("\\DATA").unwrap().unwrap();
    assert_eq!(Some(ours), firmware::acpiexec::parse(&output));
}
