// SPDX-License-Identifier: GPL-2.0

//! `doctor` on files, and what the other commands say of the same input.

use crate::{command, failure, output, parsed, run, top, DEFAULT};
use std::{fs, process::Command};
use tempfile::TempDir;

const DMESG: &str = "tools/sdcactl/doctor/tests/reports/dmesg.txt";

/// Writes a file into a folder, and returns its path.
fn put(folder: &TempDir, name: &str, bytes: impl AsRef<[u8]>) -> String {
    let path = folder.path().join(name);
    fs::write(&path, bytes).unwrap();
    path.to_str().unwrap().into()
}

/// Returns the disassembly of a board with one amplifier.
fn amplifier(folder: &TempDir) -> String {
    let table = put(folder, "amplifier.aml", "");
    output(
        &["extract", "tools/boards/one-amplifier.asl", "-o", &table],
        0,
    );
    let status = Command::new("iasl")
        .args(["-d", &table])
        .output()
        .unwrap()
        .status;
    assert!(status.success());
    fs::read_to_string(folder.path().join("amplifier.dsl")).unwrap()
}

#[test]
fn doctor_has_a_status_for_each_outcome() {
    output(&["doctor", "tools/boards/c-driver.asl"], 0);
    let report = parsed(&["doctor", "--json", DMESG], 1);
    let summary = report["findings"][0]["summary"].as_str().unwrap();
    assert!(output(&["doctor", DMESG], 1).starts_with(&format!("Most likely cause: {summary}")));
    assert!(failure(&mut command(&["doctor", "LICENSE"])).contains("LICENSE"));
    assert!(failure(&mut command(&["doctor", "--bundle", DMESG])).contains("is taken"));
    assert!(failure(&mut command(&["lint", DMESG])).contains("`sdcactl doctor` explains it"));
}

#[test]
fn a_part_without_functions_is_named_with_its_driver() {
    let folder = tempfile::tempdir().unwrap();
    let source = r#"DefinitionBlock ("", "SSDT", 2, "", "", 1) {
        Device (BARE) { Name (_ADR, 0x000130025D072201) } }"#;
    let table = &put(&folder, "bare.asl", source);
    // One function of this board has the address of a peripheral, but is none.
    let dump = parsed(
        &["dump", "--json", "tools/boards/quirks/bad-neighbours.asl"],
        0,
    );
    assert_eq!(dump["without_functions"], serde_json::json!([]));
    for name in ["dump", "lint", "doctor", "extract"] {
        let output = run(&[name, table]);
        let text = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
        assert!(
            text.contains("025d:0722 on link 1") && text.contains("snd-soc-rt722-sdca"),
            "{text}"
        );
    }
}

#[test]
fn a_ghost_is_left_out_of_an_extract_and_gets_an_override() {
    let folder = tempfile::tempdir().unwrap();
    let source = amplifier(&folder);
    let start = source.find("        Device (").unwrap();
    let end = source.rfind("\n    }").unwrap();
    let ghost = source[start..end]
        .replace("Device (PER0)", "Device (GHST)")
        .replace("5DCA01", "5DCA00");
    let table = &put(
        &folder,
        "ghost.dsl",
        [&source[..start], &ghost, &source[start..]].concat(),
    );
    let extract = run(&["extract", table]);
    assert_eq!(
        extract.stdout,
        fs::read(folder.path().join("amplifier.aml")).unwrap()
    );
    assert!(String::from_utf8(extract.stderr)
        .unwrap()
        .contains("doctor --override"));

    let off = folder.path().join("off.aml");
    let report = parsed(
        &[
            "doctor",
            "--json",
            table,
            "--override",
            off.to_str().unwrap(),
        ],
        1,
    );
    assert_eq!(report["findings"][0]["code"], "not-fitted");
    assert!(fs::read(off)
        .unwrap()
        .windows(4)
        .any(|name| name == b"GHST"));
}

#[test]
fn lint_says_why_a_terminal_gets_no_pcm() {
    let folder = tempfile::tempdir().unwrap();
    let table = folder.path().join("amplifier.aml");
    amplifier(&folder);
    let reasons = |bytes: &[u8]| {
        let report = parsed(&["lint", "--json", &put(&folder, "changed.aml", bytes)], 0);
        let findings = report["findings"].as_array().unwrap().iter();
        let findings = findings.filter(|finding| finding["code"] == "no-pcm");
        findings
            .map(|finding| finding["message"].to_string())
            .collect::<Vec<_>>()
            .concat()
    };
    let original = fs::read(table).unwrap();
    assert_eq!(reasons(&original), "");
    // In a row of Usage, the width follows the rate.
    let with_usage = |rate: u32, width: u32| {
        let mut bytes = original.clone();
        for at in 0..bytes.len() - 8 {
            let cell = |at: usize| u32::from_le_bytes(bytes[at..at + 4].try_into().unwrap());
            if [44_100, 48_000, 88_200, 96_000].contains(&cell(at))
                && [16, 24, 32].contains(&cell(at + 4))
            {
                bytes[at..at + 8].copy_from_slice(&[rate, width].map(u32::to_le_bytes).concat());
            }
        }
        reasons(&bytes)
    };
    assert!(with_usage(4_800_000, 1).contains("only 1-bit at 4800000 Hz"));
    assert!(with_usage(11_025, 16).contains("but Usage offers 16-bit at 11025 Hz"));
}

#[test]
fn a_scenario_reads_with_any_line_ends_and_as_utf_16() {
    let folder = tempfile::tempdir().unwrap();
    let text = "# A comment.\nsdca-scenario 1\nstop\nwait\n";
    let wide = format!("\u{feff}{text}")
        .encode_utf16()
        .flat_map(u16::to_le_bytes)
        .collect();
    for bytes in [text.replace('\n', "\r").into_bytes(), wide] {
        let file = put(&folder, "a.scenario", bytes);
        assert!(
            failure(&mut command(&["virt", "run", "--check", &file])).contains("line 4: expected")
        );
    }
}

/// The cap is on the address space, which is a quarter of what the file would unpack to.
#[test]
fn an_archive_past_the_limit_is_refused_under_a_memory_cap() {
    let folder = tempfile::tempdir().unwrap();
    for packer in ["gzip", "xz"] {
        let script = format!(
            "head -c 1M /dev/zero | {packer} >one; seq 1024 | sed 's,.*,one,' | xargs cat >all
             ulimit -v 262144; exec {} dump all",
            env!("CARGO_BIN_EXE_sdcactl")
        );
        let message = failure(
            Command::new("sh")
                .args(["-c", &script])
                .current_dir(&folder),
        );
        assert!(
            message.contains("more than the limit of 64 MiB"),
            "{message}"
        );
    }
}

#[test]
fn replay_has_a_status_for_each_outcome() {
    const LAWFUL: &str = "tests/fixtures/recording.txt";
    let text = output(&["replay", LAWFUL, DEFAULT], 0);
    assert!(text.contains("no difference"), "{text}");
    assert!(failure(&mut command(&["replay", LAWFUL])).contains("name the tables"));
    assert!(failure(&mut command(&["replay", DEFAULT])).contains("there is no recording"));

    let file = tempfile::NamedTempFile::new().unwrap();
    let lawful = fs::read_to_string(top().join(LAWFUL)).unwrap();
    fs::write(&file, lawful.replace("0x2f00 1 ignored", "0x2f00 1 ok 07")).unwrap();
    let path = file.path().to_str().unwrap();
    assert_eq!(
        parsed(&["replay", "--json", path, DEFAULT], 1)["peripherals"][0]["differences"],
        serde_json::json!([{
            "time_us": 1000, "access": "read", "address": "0x00002f00",
            "name": "vendor register 0x00002f00", "chip": "0x07", "model": "ignored", "count": 1,
        }])
    );
    assert!(failure(&mut command(&["replay", path, DEFAULT, "-o", path])).contains("is taken"));
}
