// SPDX-License-Identifier: GPL-2.0

//! The words that users have in their scenarios.

use model::codec::{Command, Link};

#[test]
fn every_form_reads_back_as_it_was_written() {
    for line in [
        "spdif plug output",
        "spdif unplug input",
        "spdif loopback on",
        "spdif loopback off",
        "spdif clock 512",
        "spdif polarity legacy",
        "spdif polarity current",
        "spdif verb 0x2043f080",
        "spdif pin 0x1e",
        "spdif dma wait",
        "spdif dma run",
        "spdif clear",
        "fault codec silent",
        "fault codec hang",
        "fault codec reset",
        "fault codec preamble",
        "fault codec parity",
        "fault codec clear",
    ] {
        assert_eq!(Command::parse(line).unwrap().unwrap().to_string(), line);
    }
}

#[test]
fn a_mistake_is_explained_and_other_lines_are_left_alone() {
    for (line, hint) in [
        ("spdif", "spdif takes"),
        ("spdif plug headset", "output and input"),
        ("spdif verb 0x100000000", "32 bits"),
        ("spdif loopback on now", "too many"),
        ("fault codec", "fault codec takes"),
    ] {
        let error = Command::parse(line).unwrap().unwrap_err().to_string();
        assert!(error.contains(hint), "{line}: {error}");
    }
    for line in ["", "fault reset", "jack none"] {
        assert_eq!(Command::parse(line), None);
    }
}

/// Rules: IEC-4
#[test]
fn an_impossible_clock_ratio_is_refused() {
    assert!(Command::parse("spdif clock 384").unwrap().is_err());
    let error = Link::new().unwrap().apply(Command::Clock(64)).unwrap_err();
    assert!(error.to_string().contains("not 128, 256 or 512 times"));
}
