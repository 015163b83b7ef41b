// SPDX-License-Identifier: GPL-2.0

//! Runs the commands that read tables, as a user would.

mod codecs;
mod diagnosis;

use serde_json::{json, Value};
use std::{
    collections::BTreeSet,
    fs,
    path::{Path, PathBuf},
    process::{Command, Output, Stdio},
};

const DEFAULT: &str = "tools/boards/default.asl";
const HOSTILE: &str = "tools/boards/quirks/hostile-label.asl";

fn top() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..")
}

fn command(arguments: &[&str]) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_sdcactl"));
    command.args(arguments).current_dir(top());
    command
}

fn run(arguments: &[&str]) -> Output {
    command(arguments).output().unwrap()
}

/// Returns what a command prints, having checked its status.
fn output(arguments: &[&str], status: i32) -> String {
    let output = run(arguments);
    assert_eq!(output.status.code(), Some(status), "{output:?}");
    String::from_utf8(output.stdout).unwrap()
}

fn parsed(arguments: &[&str], status: i32) -> Value {
    serde_json::from_str(&output(arguments, status)).unwrap()
}

fn failure(command: &mut Command) -> String {
    let output = command.output().unwrap();
    assert_eq!((output.status.code(), &*output.stdout), (Some(2), &b""[..]));
    String::from_utf8(output.stderr).unwrap()
}

#[test]
fn dump_gives_the_promised_json() {
    let dump = parsed(
        &["dump", "--json", "tools/boards/quirks/old-spelling.asl"],
        0,
    );
    let peripheral = &dump["peripherals"][0];
    assert_eq!(peripheral["adr"], "0x000030fff0000101");
    let functions = peripheral["functions"].as_array().unwrap().iter();
    let summary: Value = functions
        .map(|f| {
            json!([
                f["number"],
                f["kind"],
                f["entities"].as_array().unwrap().len()
            ])
        })
        .collect();
    assert_eq!(summary, json!([[1, "jack", 12], [3, "hid", 1]]));
}

#[test]
fn dump_lists_unusable_functions_too() {
    let dump = parsed(
        &["dump", "--json", "tools/boards/quirks/bad-neighbours.asl"],
        0,
    );
    let functions = dump["peripherals"][0]["functions"]
        .as_array()
        .unwrap()
        .iter();
    let summary: Value = functions
        .map(|f| json!([f["number"], f["usable"]]))
        .collect();
    assert_eq!(
        summary,
        json!([[1, false], [2, false], [3, false], [4, true], [null, false]])
    );
}

#[test]
fn dump_shows_gains_in_decibels() {
    let text = output(&["dump", HOSTILE], 0);
    assert!(
        text.contains("Function 1: amplifier (SmartAmp), 5 entities"),
        "{text}"
    );
    assert!(text.contains("CN 1,2; range -48 to 0 dB by 1"), "{text}");
}

#[test]
fn lint_exits_with_0_1_or_2() {
    assert!(output(&["lint", DEFAULT], 0).contains("errors: 0, warnings: 0"));
    output(&["lint", "tools/boards/quirks/old-spelling.asl"], 0);
    let report = parsed(
        &["lint", "--json", "tools/boards/quirks/bad-neighbours.asl"],
        1,
    );
    assert_eq!(report["errors"], 4);
    let finding = &report["findings"][1];
    assert_eq!(
        json!([
            finding["code"],
            finding["severity"],
            finding["path"],
            finding["property"]
        ]),
        json!([
            "dangling-link",
            "error",
            r"\_SB_.SDW0.BADN.DANG.E002",
            "mipi-sdca-input-pin-1"
        ])
    );
    assert!(finding["effect"].is_string() && finding["fix"].is_string());
    assert!(failure(&mut command(&["lint", "LICENSE"])).contains("LICENSE: not an ACPI table"));
    assert!(failure(&mut command(&["lint", "--json", "absent.aml"])).contains("absent.aml"));
}

/// The guest tests check the predictions about discovery against the kernel itself.
#[test]
fn lint_says_what_linux_makes_of_a_table() {
    let predicts = |table: &str, code: &str, words: &str| {
        let report = run(&["lint", "--json", &format!("tools/boards/{table}.asl")]).stdout;
        let report: Value = serde_json::from_slice(&report).unwrap();
        let mut findings = report["findings"].as_array().unwrap().iter();
        findings.any(|finding| finding["code"] == code && finding.to_string().contains(words))
    };
    assert!(predicts(
        "quirks/old-spelling",
        "linux-no-function",
        "0x5-subproperties"
    ));
    assert!(predicts(
        "quirks/old-spelling",
        "linux-discards",
        "initialization-table"
    ));
    assert!(predicts(
        "quirks/no-modes",
        "linux-misreads",
        "UAJ function for HID"
    ));
    assert!(predicts(
        "quirks/no-modes",
        "linux-rejects",
        "controls-affected"
    ));
    assert!(predicts(
        "quirks/bad-neighbours",
        "linux-no-function",
        "never reached"
    ));
    assert!(predicts(
        "quirks/bad-neighbours",
        "linux-crash",
        "closes a loop"
    ));
    assert!(predicts(
        "surround",
        "linux-no-card",
        "at most two control numbers"
    ));
    assert!(output(&["lint", "tools/boards/c-driver.asl"], 0)
        .contains("errors: 0, warnings: 0, notes: 0"));
}

#[test]
fn the_manual_lists_every_code() {
    let page = |name| fs::read_to_string(top().join("Documentation").join(name)).unwrap();
    let manual = page("firmware.rst") + &page("codecs.rst");
    for line in output(&["lint", "--codes"], 0)
        .lines()
        .filter(|line| !line.starts_with(' '))
    {
        let (severity, code) = line.trim_end_matches(']').split_once('[').unwrap();
        let row = [format!("``{code}``"), severity.into()];
        assert!(
            manual
                .lines()
                .any(|line| line.split_whitespace().take(2).eq(&row)),
            "{line}"
        );
    }
}

#[test]
fn a_label_stays_text_in_every_output() {
    for arguments in [
        &["dump"][..],
        &["dump", "--json"],
        &["lint"],
        &["lint", "--json"],
        &["graph"],
    ] {
        let text = output(&[arguments, &[HOSTILE]].concat(), 0);
        assert!(text.contains("[2J") && !text.chars().any(|c| c.is_control() && c != '\n'));
    }
    let label = r#"A"<b>&amp;\N\x1b[2J\x0a%s"#;
    let dump = parsed(&["dump", "--json", HOSTILE], 0);
    let entities = dump["peripherals"][0]["functions"][0]["entities"]
        .as_array()
        .unwrap();
    assert!(entities.iter().any(|entity| entity["label"] == label));
    let svg = output(&["graph", "--format", "svg", HOSTILE], 0);
    assert!(
        svg.contains(r">A&quot;&lt;b&gt;&amp;amp;\N\x1b[2J\x0a%s</text>"),
        "{svg}"
    );
}

#[test]
fn graph_tells_the_four_relations_apart() {
    let dot = output(&["graph", "--function", "1", DEFAULT], 0);
    let node = |label: &str| {
        let line = dot
            .lines()
            .find(|line| line.contains(&format!("label=\"{label}\\n")));
        line.unwrap().split_whitespace().next().unwrap()
    };
    let pairs = [
        ("FU 36", "OT 36"),
        ("CS 41", "IT 41"),
        ("PDE 47", "OT 43"),
        ("GE 35", "SU 43"),
    ];
    let styles = pairs.map(|(from, to)| {
        let edge = format!("{} -> {} [", node(from), node(to));
        dot.lines()
            .find_map(|line| line.trim().strip_prefix(&edge))
            .unwrap()
    });
    assert_eq!(BTreeSet::from(styles).len(), 4);
}

/// Versions of Graphviz differ in layout, so only the words and connections are compared.
#[test]
fn the_picture_in_the_manual_is_current() {
    let content = |svg: &str| {
        let parts = svg
            .split('>')
            .filter(|part| part.ends_with("</text") || part.ends_with("</title"));
        let mut parts: Vec<_> = parts.map(str::to_owned).collect();
        parts.sort();
        parts
    };
    const PICTURE: &str = "Documentation/default-board.svg";
    let drawn = content(&output(&["graph", "--format", "svg", DEFAULT], 0));
    let stored = content(&fs::read_to_string(top().join(PICTURE)).unwrap());
    assert!(
        drawn.len() > 100 && drawn == stored,
        "run: sdcactl graph {DEFAULT} -o {PICTURE}"
    );
}

#[test]
fn extract_writes_a_table_and_spares_its_input() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("out.aml");
    let name = file.to_str().unwrap();
    output(&["extract", DEFAULT, "-o", name], 0);
    let piped = command(&["dump", "-"])
        .stdin(fs::File::open(&file).unwrap())
        .output()
        .unwrap();
    assert_eq!(
        String::from_utf8(piped.stdout).unwrap(),
        output(&["dump", DEFAULT], 0)
    );
    assert!(failure(&mut command(&["extract", name, "-o", name])).contains("is the input"));

    let (folder, link) = (folder.path().to_str().unwrap(), format!("{name}.link"));
    fs::hard_link(&file, &link).unwrap();
    for (verb, input) in [("extract", folder), ("graph", &link), ("graph", "-")] {
        let mut command = command(&[verb, input, "-o", name]);
        command.stdin(fs::File::open(&file).unwrap());
        assert!(failure(&mut command).contains("is the input"), "{input}");
    }
}

#[test]
fn a_reader_that_has_left_is_no_error() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path().to_str().unwrap();
    for arguments in [&["dump", DEFAULT][..], &["ucm", DEFAULT, "-o", folder]] {
        let mut child = command(arguments).stdout(Stdio::piped()).spawn().unwrap();
        drop(child.stdout.take());
        assert_eq!(child.wait().unwrap().code(), Some(0), "{arguments:?}");
    }
}

/// The reader passes over a device that is no function, but Linux follows its links.
#[test]
fn lint_predicts_nothing_from_tables_that_it_could_not_finish_reading() {
    // 300 buffers of 250,000 bytes are more than 64 MiB.
    let (mut links, mut buffers) = (String::new(), String::new());
    for n in 0..300 {
        links += &format!("Package () {{ \"vendor-{n}\", \"V{n:03}\" }},\n");
        buffers += &format!("Name (V{n:03}, Buffer (250000) {{}})\n");
    }
    let source = format!(
        r#"#include "{}"
        DefinitionBlock ("", "SSDT", 2, "", "", 1) {{ Device (PERI) {{
            Name (_ADR, 0x30FFF0000101)
            Device (FUNC) {{
                Name (_ADR, 1)
                Name (_DSD, Package () {{
                    PROPERTIES, Package () {{ Package () {{ "mipi-sdca-control-list", 0 }} }}
                }})
            }}
            Device (MORE) {{
                Name (_ADR, 2)
                Name (_DSD, Package () {{ NODES, Package () {{ {links} }} }})
                {buffers}
            }}
        }} }}"#,
        top().join("tools/boards/parts/disco.h").display()
    );
    let folder = tempfile::tempdir().unwrap();
    let table = folder.path().join("table.asl");
    fs::write(&table, source).unwrap();
    let table = table.to_str().unwrap();
    output(&["dump", table], 0);
    assert!(failure(&mut command(&["lint", table])).contains("64 MiB of values"));
}

#[test]
fn tables_without_sdca_are_not_an_error_until_there_is_nothing_to_write() {
    const PLAIN: &str = "tools/machine/manager.asl";
    assert_eq!(
        parsed(&["dump", "--json", PLAIN], 0),
        json!({ "peripherals": [], "without_functions": [] })
    );
    assert!(output(&["lint", PLAIN], 0).contains("no SDCA peripheral"));
    assert!(failure(&mut command(&["extract", PLAIN])).contains("no SDCA peripheral"));
}

#[test]
fn a_missing_program_is_named_with_its_package() {
    let folder = tempfile::tempdir().unwrap();
    let table = folder.path().join("board.aml");
    let table = table.to_str().unwrap();
    output(&["extract", DEFAULT, "-o", table], 0);
    assert!(
        failure(command(&["dump", DEFAULT]).env("PATH", folder.path())).contains("acpica-tools")
    );
    assert!(
        failure(command(&["graph", "-f", "svg", table]).env("PATH", folder.path()))
            .contains("package graphviz")
    );
}

#[test]
fn completions_and_the_manual_page_know_the_commands() {
    for shell in ["bash", "zsh", "fish", "elvish", "PowerShell"] {
        assert!(output(&["completions", shell], 0).contains("extract"));
    }
    let page = output(&["man"], 0);
    assert!(page.contains(".TH sdcactl 1") && page.contains("extract"));
}

/// Panics unless `new` has all that `old` has. Objects may have gained fields.
fn assert_keeps(old: &Value, new: &Value, path: &str) {
    match (old, new) {
        (Value::Object(old), Value::Object(new)) => {
            for (key, value) in old {
                let path = format!("{path}.{key}");
                assert_keeps(value, new.get(key).expect(&path), &path);
            }
        }
        (Value::Array(old), Value::Array(new)) if old.len() == new.len() => {
            for (at, (old, new)) in old.iter().zip(new).enumerate() {
                assert_keeps(old, new, &format!("{path}[{at}]"));
            }
        }
        _ => assert_eq!(new, old, "{path}"),
    }
}

/// The files are what the first release printed. Never make them anew.
#[test]
fn the_json_keeps_all_of_version_1() {
    let folder = "tests/fixtures/version-1";
    for (name, board) in [
        ("dump", &*format!("{folder}/board.asl")),
        ("lint", "tools/boards/quirks/old-spelling.asl"),
    ] {
        let old = fs::read(top().join(format!("{folder}/{name}.json"))).unwrap();
        let new = serde_json::from_slice(&run(&[name, "--json", board]).stdout).unwrap();
        assert_keeps(&serde_json::from_slice(&old).unwrap(), &new, name);
    }
}

/// The names are those that Linux's `sof-function-topology-lib.c` makes of the links of `sof_sdw`.
#[test]
fn topology_names_a_file_for_each_function() {
    let last_line = |arguments| output(arguments, 0).lines().last().unwrap().to_owned();
    assert_eq!(
        last_line(&["topology", DEFAULT, "--dmics", "2"]),
        "options snd_sof tplg_filename=sof-sdca-jack-id0.tplg feature_topologies=\
         sof-sdca-1amp-id2.tplg,sof-sdca-mic-id4.tplg,sof-ptl-dmic-2ch-id5.tplg,sof-hdmi-pcm5-id7.tplg"
    );
    assert_eq!(
        last_line(&["topology", "tools/boards/amplifiers-two-links.asl"]),
        "options snd_sof tplg_filename=sof-sdca-2amp-id2.tplg \
         feature_topologies=sof-hdmi-pcm5-id3.tplg"
    );
}
