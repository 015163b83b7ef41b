// SPDX-License-Identifier: GPL-2.0

//! Reading dumps, and writing them from a codec's answers.

use model::codec::{dump, Link};
use std::{fs, path::Path};

pub(crate) const REPORT: &str = include_str!("../../../../tests/fixtures/alsa-info.txt");

/// The last codec of the report as a bare dump, with some text replaced.
pub(crate) fn edited(changes: &[(&str, &str)]) -> String {
    let (start, end) = (
        REPORT.rfind("Codec:").unwrap(),
        REPORT.find("--end").unwrap(),
    );
    changes
        .iter()
        .fold(REPORT[start..end].into(), |text, (old, new)| {
            assert!(text.contains(old), "{old}");
            text.replace(old, new)
        })
}

/// The name and text of each real dump, if they are beside the checkout.
pub(crate) fn real() -> Vec<(String, String)> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../../shared/codecs");
    let paths = fs::read_dir(folder)
        .into_iter()
        .flatten()
        .map(|entry| entry.unwrap().path());
    let dumps = paths.filter(|path| path.extension().is_some_and(|extension| extension == "txt"));
    let read = |path: &Path| {
        (
            path.file_stem().unwrap().to_string_lossy().into(),
            fs::read_to_string(path).unwrap(),
        )
    };
    dumps.map(|path| read(&path)).collect()
}

pub(crate) fn link(text: &str) -> Link {
    Link::from_dump(text.as_bytes()).unwrap()
}

pub(crate) fn written(link: &Link, address: u8) -> String {
    let mut text = String::new();
    link.write_dump(address, &mut text).unwrap();
    text
}

fn refusal(text: &str) -> String {
    dump::parse(text.as_bytes()).unwrap_err().to_string()
}

/// The lines of a dump that say what a codec is, without the words that differ between kernels.
fn facts(text: &str) -> Vec<String> {
    const WHOLE: &str = "Codec:|Vendor Id|Subsystem Id|Revision Id|Default Amp|Amp-In caps|\
        Amp-Out caps|rates|bits|formats|Connection|Power states|GPIO|Processing caps|Delay|Vref";
    let (mut facts, mut last) = (Vec::new(), "");
    for line in text.lines().map(str::trim) {
        let starts = |list: &str| list.split('|').any(|start| line.starts_with(start));
        if starts(WHOLE) || (starts("0x") && last.starts_with("Connection")) {
            facts.push(line.replace('*', ""));
        } else if starts("Node|Pincap|Pin Default") {
            facts.push(line.split(':').next().unwrap().into());
        }
        last = line;
    }
    facts
}

/// Rules: DUMP-1, ALSA-4
#[test]
fn a_codec_reads_back_as_its_dump() {
    for (name, text) in real().into_iter().chain([("our own".into(), edited(&[]))]) {
        let link = link(&text);
        let again = written(&link, link.codecs().next().unwrap().address);
        assert!(facts(&text).len() > 20, "{name}");
        for (line, (got, wanted)) in facts(&again).iter().zip(facts(&text)).enumerate() {
            assert_eq!(*got, wanted, "{name}, fact {line}");
        }
        assert_eq!(facts(&again).len(), facts(&text).len(), "{name}");
        assert_eq!(
            dump::parse(again.as_bytes()),
            dump::parse(text.as_bytes()),
            "{name}"
        );
    }
}

/// Rules: DUMP-1, DUMP-2, DUMP-4
#[test]
fn every_codec_of_a_report_answers_in_its_reset_state() {
    let mut link = link(REPORT);
    let codecs = Vec::from_iter(link.codecs().map(|codec| (codec.address, codec.vendor)));
    assert_eq!(
        codecs,
        [(0, 0x10ec_0fff), (1, 0xfff0_0001)],
        "S/PDIF keeps its address"
    );
    for (verb, answer) in [
        (0x100f_0000, 0xfff0_0001),
        (0x101f_0004, 0x0004_0002),
        (0x101f_2000, 0xfff0_0100),
        (0x105f_1c00, 0x1856_0010),
        (0x105f_000e, 1), // Not the list that Linux had.
        (0x001f_0005, 0x101),
        (0x004f_000a, 0x000e_05e0),
        (0x007f_0200, 0x0402),
        (0x004f_0600, 0), // Not the stream that Linux had set.
        (0x004f_0d00, 0),
        (0x00dc_0000, 0), // A vendor's coefficient.
        (0x105f_2f00, 0), // A byte of ELD.
    ] {
        assert_eq!(link.verb(verb), Some(answer), "{verb:#010x}");
    }
    assert_eq!(link.verb(0x200f_0000), None);
}

/// Rules: COD-8
#[test]
fn an_amplifier_starts_at_0_db_and_muted_if_it_can_be() {
    assert_eq!(Link::new().unwrap().verb(0x204b_a000), Some(0x83));
    let mut link = link(REPORT);
    link.send_table(&[0x0023_b011, 0x0033_7011, 0x0017_ff00]);
    assert_eq!(
        (link.verb(0x002b_8000), link.verb(0x003b_2000)),
        (Some(0xa7), Some(0x0b))
    );
}

/// Rules: DUMP-3
#[test]
fn old_kernels_and_forums_do_not_change_a_codec() {
    let plain = dump::parse(edited(&[]).as_bytes());
    let old = edited(&[
        ("Pincap 0x00000014", "Pincap 0x0814"),
        ("PCM:\n    rates [0x60]: 44100 48000\n    bits [0xe]: 16 20 24\n    formats [0x5]: PCM AC3", "PCM: rates 0x060, bits 0x0e, types 0x5"),
        ("  Pin-ctls", "  Power-Map: 0x01\n  Pin-ctls"),
    ]);
    let posted = edited(&[])
        .lines()
        .map(str::trim)
        .collect::<Vec<_>>()
        .join("\r\n\r\n");
    for text in [old, posted] {
        assert_eq!(dump::parse(text.as_bytes()), plain);
    }
}

#[test]
fn a_modem_is_a_codec_with_no_widgets() {
    let modem = "Codec: A \x1b[2Jmodem\nAddress: 1\nVendor Id: 0x1\nSubsystem Id: 0x2\n\
        Revision Id: 0x3\nModem Function Group: 0x1\n";
    let mut link = link(&(modem.to_owned() + &edited(&[])));
    assert_eq!(link.verb(0x101f_0005), Some(2));
    assert_eq!(
        facts(&written(&link, 1))[..3],
        [
            "Codec: A ?[2Jmodem",
            "Vendor Id: 0x00000001",
            "Subsystem Id: 0x00000002"
        ]
    );
}

#[test]
fn a_bad_file_is_refused_with_its_line() {
    let text = edited(&[]);
    let before = |mark: &str| &text[..text.find(mark).unwrap()];
    let line = |mark: &str| before(mark).matches('\n').count() + 1;
    for (bad, line, cause) in [
        ("", 1, "no line has begun with \"Codec:\""),
        ("a\nb\n", 2, "no line has begun"),
        (before("Subsystem"), 4, "before its \"Subsystem Id:\" line"),
        (
            before("Node 0x02"),
            line("Node 0x02") - 1,
            "before its \"Node\" line",
        ),
        (
            before("Node 0x03"),
            line("Node 0x03") - 1,
            "before its \"Pin Complex\" line",
        ),
        (before("385:"), line("385:"), "expected \"Node 0xNN"),
        (
            before("  Pin Default 0x0145"),
            line("0x0145") - 1,
            "before its \"Pin Default\" line",
        ),
        (
            before("Node 0x0c"),
            line("Node 0x0c") - 1,
            "before node 0x0c",
        ),
        (
            &edited(&[("Node 0x05", "Node 0x06")]),
            line("Node 0x05"),
            "node 0x06 is out of order",
        ),
        (
            &edited(&[("0x02* 0x04", "0x02* 0x4")]),
            line("0x02*"),
            "expected \"0xNN",
        ),
        (
            &text.repeat(9),
            8 * text.lines().count() + 1,
            "more than 8 codecs",
        ),
    ] {
        let message = refusal(bad);
        assert!(
            message.starts_with(&format!("line {line}: ")) && message.contains(cause),
            "{message}"
        );
    }
    assert_eq!(
        refusal(&" ".repeat((4 << 20) + 1)),
        "there are more than 4 MiB in the file"
    );
}

#[test]
fn a_report_that_is_cut_anywhere_in_its_codecs_is_refused() {
    let (start, end) = (
        REPORT.find("Codec:").unwrap(),
        REPORT.find("--end").unwrap(),
    );
    for cut in (start..end).step_by(23) {
        assert!(
            dump::parse(&REPORT.as_bytes()[..cut]).is_err(),
            "at byte {cut}"
        );
    }
}
