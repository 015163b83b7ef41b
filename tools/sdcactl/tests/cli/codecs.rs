// SPDX-License-Identifier: GPL-2.0

//! The commands on files that describe HD Audio codecs.

use super::{command, failure, output, parsed, top};
use serde_json::{json, Value};
use std::{fs, io::Write, process::Stdio};

const REPORT: &str = "tests/fixtures/alsa-info.txt";

fn piped(arguments: &[&str], input: &str) -> String {
    let mut child = command(arguments)
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .spawn()
        .unwrap();
    child
        .stdin
        .take()
        .unwrap()
        .write_all(input.as_bytes())
        .unwrap();
    let output = child.wait_with_output().unwrap();
    assert!(output.status.success());
    String::from_utf8(output.stdout).unwrap()
}

#[test]
fn dump_lists_every_codec_of_a_report() {
    let codecs = &parsed(&["dump", "--json", REPORT], 0)["codecs"];
    let summary = |n: usize| {
        json!([
            codecs[n]["vendor_id"],
            codecs[n]["spdif_output"],
            codecs[n]["spdif_input"]
        ])
    };
    assert_eq!(summary(0), json!([0xfff0_0001_u32, null, null]));
    assert_eq!(summary(1), json!([0x10ec_0fff, 0x0a, 0x0b]));
    assert_eq!(
        codecs[1]["widgets"][3]["formats"],
        json!({ "bits": [16, 20, 24], "rates": [44_100, 48_000] })
    );
    let line = "0x0a Pin Complex, digital; [Jack] SPDIF Out at Ext Rear, Optical, Black; association 3, sequence 0; from 0x07\n";
    assert!(output(&["dump", REPORT], 0).contains(line));
    assert!(!output(&["dump", "--brief", REPORT], 0).contains(line));
}

#[test]
fn graph_draws_the_connections_and_keeps_a_name_as_text() {
    let report = fs::read_to_string(top().join(REPORT)).unwrap();
    let hostile = report.replace("Example HDMI", "\"]} <b>&lt; \\N");
    assert!(piped(&["graph", "-"], &hostile).contains("n1_7 -> n1_10\n"));
    assert!(
        piped(&["graph", "-f", "svg", "-"], &hostile).contains("&quot;]} &lt;b&gt;&amp;lt; \\N<")
    );
}

/// The findings of a codec whose pins, from node 2, have these capabilities and configurations.
fn findings(pins: &[(u32, u32)]) -> Vec<String> {
    let mut text =
        "Codec: Pins\nAddress: 0\nVendor Id: 0x1\nSubsystem Id: 0x1\nRevision Id: 0x1\n".to_owned();
    for (node, (caps, config)) in (2..).zip(pins) {
        text += &format!("Node {node:#04x} [Pin Complex] wcaps 0x400001:\nPincap {caps:#010x}:\nPin Default {config:#010x}:\n");
    }
    let report: Value = serde_json::from_str(&piped(&["lint", "--json", "-"], &text)).unwrap();
    let findings = report["findings"].as_array().unwrap().iter();
    findings
        .map(|f| format!("{} {}", f["code"].as_str().unwrap(), f["node"]))
        .collect()
}

/// Rules: PIN-1, PIN-2, PIN-4, PIN-8, PIN-9
#[test]
fn lint_warns_of_each_fault_of_a_pin_and_of_nothing_else() {
    const OUT: u32 = 0x14;
    let (front, centre, back) = ((OUT, 0x0101_4010), (OUT, 0x0101_6011), (OUT, 0x0101_1012));
    let headphone = (OUT, 0x0221_401f);
    for (pins, wanted) in [
        (
            &[
                front,
                centre,
                back,
                (OUT, 0x0101_2014),
                (OUT, 0x0221_801f),
                (0, 0x4101_4000),
            ][..],
            &[][..],
        ),
        (&[(OUT, 0x0101_40f0), (OUT, 0x0201_40f0)], &[]),
        (&[(OUT, 0x0101_4000)], &["pin-association 2"]),
        (&[front, (OUT, 0x0101_6010)], &["pin-repeated-sequence 3"]),
        (&[centre], &["pin-lone-sequence 2"]),
        (&[front, centre, (OUT, 0x0101_1013)], &["pin-surround 2"]),
        (&[(OUT, 0xc101_4010)], &["pin-connectivity 2"]),
        (&[front, (OUT, 0x0101_4020)], &["pin-colour 3"]),
        (&[front, headphone], &["pin-colour 3"]),
        (
            &[(0x10, 0x0101_4010), (OUT, 0x0221_4120), (0x10, 0x0104_1030)],
            &["pin-no-detection 2", "pin-no-detection 3"],
        ),
        (
            &[(0x24, 0x0101_4010), (OUT, 0x01a1_9020)],
            &["pin-direction 2", "pin-direction 3"],
        ),
    ] {
        assert_eq!(findings(pins), wanted, "{pins:x?}");
    }
    assert!(output(&["lint", REPORT], 0).ends_with("errors: 0, warnings: 0, notes: 0\n"));
}

#[test]
fn codec_writes_nothing_but_the_codecs_and_names_the_line_of_a_fault() {
    let text = output(&["codec", REPORT], 0);
    assert!(text.starts_with("Codec: Example analogue") && !text.contains("invented"));
    assert!(text.contains("Codec: Example HDMI\nAddress: 1\n"));

    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("cut.txt");
    fs::write(&file, &text[..text.find("Node 0x03").unwrap() + 20]).unwrap();
    let line = fs::read_to_string(&file).unwrap().lines().count();
    for name in ["codec", "dump", "lint", "graph"] {
        let message = failure(command(&[name]).arg(&file));
        assert!(
            message.contains(&format!(
                "cut.txt\": line {line}: this is damaged or cut short"
            )),
            "{message}"
        );
    }
    assert!(
        failure(&mut command(&["codec", "LICENSE"])).contains("no line has begun with \"Codec:\"")
    );
    assert!(failure(&mut command(&["codec", "/dev/zero"])).contains("more than 4 MiB"));
    fs::write(&file, &text).unwrap();
    assert!(failure(command(&["codec", "-o"]).arg(&file).arg(&file)).contains("is the input"));
}
