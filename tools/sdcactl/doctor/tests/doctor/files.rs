// SPDX-License-Identifier: GPL-2.0

//! Logs, reports and tables in place of a machine.

use crate::{assert_finds, codes, in_checkout};
use doctor::Examination;

const DMESG: &str = include_str!("../reports/dmesg.txt");
const ALSA_INFO: &str = include_str!("../reports/alsa-info.txt");

fn read(text: &str) -> Examination {
    Examination::of_text(text.as_bytes()).unwrap()
}

#[test]
fn a_log_reads_the_same_whatever_printed_it() {
    assert_finds(
        &read(DMESG),
        &["function-failed", "card-waits"],
        "did not answer in time",
    );
    for prefix in [
        "",
        "> [    4.1] ",
        "[Mon Dec 21 10:00:00 2026] ",
        "[    4.1][  T321] ",
        "<3>[    4.1] ",
        "kern  :err   : [    4.1] ",
        "2026-12-21T10:00:00,123456+00:00 ",
        "Dec 21 10:00:00 laptop kernel: ",
        "[    4.1] laptop kernel: ",
        "Dec 21 10:00:00 laptop kernel: [    4.1] ",
    ] {
        let lines = DMESG
            .lines()
            .map(|line| format!("{prefix}{}\n", &line[15..]));
        let text = format!(
            "My sof card is silent: help\n{}",
            lines.collect::<Vec<_>>().concat()
        );
        assert_eq!(
            read(&text).diagnose().json(),
            read(DMESG).diagnose().json(),
            "{prefix}"
        );
    }
    assert!(Examination::of_text(b"no sound: see [1] below").is_none());
}

/// The lines are those that Linux 7.3 and our own modules write.
#[test]
fn a_fault_in_a_log_stands_until_a_later_line_ends_it() {
    let ours = "sdca_rs sdw:0:0:fff0:5dca:01: function";
    let sof = "sof-audio-pci-intel-ptl 0000:00:1f.3:";
    let amp = "cs35l56 sdw:0:1:01fa:3556:01: firmware:";
    for (fault, code, words, cure) in [
        (
            format!("{ours} 3 (SmartAmp): install sdca/fff0/1.bin"),
            "firmware-missing",
            "/lib/firmware/sdca/fff0/1.bin",
            format!("{ours} 3 (SmartAmp): it works again"),
        ),
        (
            format!("{amp} failed to load cirrus/a-amp1.wmfw (-2)"),
            "firmware-missing",
            "/lib/firmware/cirrus/a-amp1.wmfw",
            format!("{amp} direct-loading firmware cirrus/a.wmfw"),
        ),
        (
            format!("{sof} SOF firmware and/or topology file not found.\n{sof}  Firmware file: intel/sof/a.ri"),
            "firmware-missing",
            "firmware-sof-signed",
            "[0.0] Linux version 7.3.0".into(),
        ),
        (
            format!("{ours} 1 (UAJ): it reports Function_Fault\n{ours} 3 (SmartAmp): it works again"),
            "function-failed",
            "Function_Fault",
            format!("{ours} 1: jack (UAJ), 18 entities"),
        ),
        (
            format!("{sof} No SoundWire machine driver found for the ACPI-reported configuration:"),
            "unknown-part",
            "sdca_card",
            format!("{sof} Use SoundWire default machine driver with function topologies"),
        ),
        (
            "sof_sdw sof_sdw: ASoC: CODEC DAI rt722-sdca-aif1 not registered".into(),
            "card-waits",
            "rt722-sdca-aif1",
            "input: sof-soundwire Jack as /devices/sound/card0/input4".into(),
        ),
    ] {
        assert_finds(&read(&fault), &[code], words);
        assert_finds(&read(&format!("{fault}\n{cure}")), &[], "");
    }
}

#[test]
fn a_report_of_alsa_info_shows_mutes_and_a_missing_card() {
    assert_finds(
        &read(ALSA_INFO),
        &["muted"],
        "muted. [muted]\n  - \"Speaker Switch\" is off.\n  Next",
    );
    let without_card = ALSA_INFO.replace("]: sof-soundwire", "]: sof-hda-dsp");
    assert_finds(
        &read(&without_card),
        &["card-waits", "no-card"],
        "rt722-sdca-aif1",
    );
}

#[test]
fn tables_show_what_is_switched_off_and_which_files_may_be_needed() {
    let read =
        |name| Examination::of_files(&[in_checkout(&format!("tools/boards/{name}.asl"))]).unwrap();
    assert_finds(&read("microphones-off"), &["switched-off"; 2], "PER1");
    let report = read("download").diagnose().json();
    assert_eq!(codes(&report, "notes"), ["no-driver", "firmware-needed"]);
    assert_eq!(
        report["notes"][1]["files"][1],
        "/lib/firmware/sdca/fff0/2.bin"
    );
}

#[test]
fn text_from_a_log_stays_text() {
    let line =
        "rt722 sdw:0:3:025d:0722:01: \x1b]0;x\x07\u{9b}2J\u{202e} probe failed with error -5";
    let diagnosis = read(line).diagnose();
    for text in [diagnosis.to_string(), diagnosis.json().to_string()] {
        assert!(text.contains("u{1b}]0;x") && text.is_ascii() && !text.contains(['\x1b', '\x07']));
    }
}
