// SPDX-License-Identifier: GPL-2.0

//! `sdca-measure summary`, on recordings that sox makes. Python's parsers read the page.

use std::process::Command;
use std::{fs, path::PathBuf};

/// Prints a page's tags, text and attributes, and saves each sound as N.wav.
const READ_PAGE: &str = r#"
import html.parser, urllib.request
class Page(html.parser.HTMLParser):
    sounds = 0
    def handle_starttag(self, tag, attributes):
        print("tag", tag)
        for name, value in attributes:
            if tag == "audio" and name == "src":
                assert value.startswith("data:audio/wav;")
                open(f"{self.sounds}.wav", "wb").write(urllib.request.urlopen(value).read())
                self.sounds += 1
            else:
                print(name, value)
    def handle_data(self, text):
        print("text", text)
Page().feed(open("index.html", encoding="utf-8").read())
"#;

/// The folder of one run, with a space in its name.
struct Run(PathBuf);

impl Run {
    fn new(name: &str) -> Self {
        let folder = PathBuf::from(env!("CARGO_TARGET_TMPDIR")).join(format!("summary {name}"));
        fs::remove_dir_all(&folder).ok();
        fs::create_dir_all(&folder).unwrap();
        Self(folder)
    }

    fn output(&self, program: &str, arguments: &[&str]) -> Vec<u8> {
        let mut command = Command::new(program);
        let output = command.args(arguments).current_dir(&self.0).output();
        let output = output.expect(program);
        assert!(output.status.success(), "{program}: {output:?}");
        output.stdout
    }

    fn sox(&self, arguments: &str) -> Vec<u8> {
        self.output("sox", &Vec::from_iter(format!("-D {arguments}").split(' ')))
    }

    /// Makes 0.1 s of 1 kHz in stereo, with a peak of 1 before the effects.
    fn tone(&self, file: &str, bits: u32, effects: &str) {
        let format = format!("-r 48000 -c 2 -n -b {bits} -t wavpcm");
        self.sox(&format!("{format} {file} synth 0.1 sine 1000 {effects}"));
    }

    fn screen(&self, findings: impl AsRef<[u8]>, options: &[&str]) -> String {
        fs::write(self.0.join("findings.txt"), findings).unwrap();
        let arguments = [&["summary", "."], options].concat();
        String::from_utf8(self.output(env!("CARGO_BIN_EXE_sdca-measure"), &arguments)).unwrap()
    }

    fn page(&self) -> String {
        String::from_utf8(self.output("python3", &["-Xutf8", "-c", READ_PAGE])).unwrap()
    }
}

#[track_caller]
fn has(text: &str, wanted: &str) {
    let words = Vec::from_iter(text.split_whitespace()).join(" ");
    assert!(words.contains(wanted), "no {wanted:?} in:\n{text}");
}

/// 20 log10 of 1/2, 1/4 and 1/10 is -6.02, -12.04 and -20.
#[test]
fn levels_are_those_of_the_files() {
    let run = Run::new("levels");
    run.tone("padded.wav", 32, "vol 0.25 pad 0.1 0.3");
    run.tone("uneven.wav", 16, "remix 1v0.5 2v0.1");
    run.tone("mute.wav", 16, "vol 0");
    let findings = "recording padded.wav one\nrecording uneven.wav two\nrecording mute.wav three";
    let (screen, page) = (run.screen(findings, &[]), run.page());
    has(&screen, "padded.wav -12.0 dBFS one");
    has(&screen, "uneven.wav -6.0/-20.0 dBFS two");
    has(&screen, "mute.wav silent three");
    has(&page, "text padded.wav: -12.0 dBFS");
}

#[test]
fn an_earlier_run_leaves_no_trace() {
    let run = Run::new("stale");
    run.tone("speaker.wav", 16, "vol 0.5");
    run.screen("card sdca\nrecording speaker.wav old", &[]);
    let screen = run.screen("note No card.", &[]);
    has(&screen, "Card none Played nothing Notes No card.");
    assert!(!screen.contains("speaker") && !run.page().contains("speaker"));
}

#[test]
fn a_recording_that_cannot_be_read_is_a_note() {
    let run = Run::new("unreadable");
    run.tone("good.wav", 16, "vol 0.5");
    run.sox("good.wav empty.wav trim 0 0");
    let names = ["gone.wav", "./good.wav", "empty.wav", "good.wav"];
    let screen = run.screen(
        names.map(|name| format!("recording {name}\n")).concat(),
        &[],
    );
    has(&screen, "gone.wav cannot be measured");
    has(&screen, "./good.wav cannot be measured");
    has(&screen, "Recorded empty.wav silent good.wav -6.0 dBFS");
}

#[test]
fn any_table_fits_the_screen_and_the_rest_is_counted() {
    let run = Run::new("long");
    run.tone("a.wav", 16, "vol 0.5");
    let kinds = "kernel driver card played part function pcm jack plugged note detail";
    for count in [1, 2, 3, 4, 5, 6, 40] {
        for length in [1, 20, 33, 34, 68, 69, 70, 300] {
            let text = "@".repeat(length);
            let lines = kinds.split(' ').chain(["recording a.wav"]);
            let findings = String::from_iter(lines.map(|kind| format!("{kind} {text}\n")));
            let options = [
                "--machine=m",
                "--next=a",
                "--next=b",
                "--next=c",
                "--next=d",
            ];
            let screen = run.screen(findings.repeat(count), &options);
            assert!(screen.lines().count() <= 26, "{screen}");
            assert!(screen.lines().all(|line| line.len() <= 80), "{screen}");
        }
    }
    for kind in ["part", "pcm", "jack", "note", "recording a.wav"] {
        let screen = run.screen(format!("{kind} @item\n").repeat(100), &[]);
        let shown = screen.matches("@item").count();
        assert!(shown > 0);
        has(&screen, &format!("and {} more", 100 - shown));
        assert_eq!(run.page().matches("@item").count(), 100);
    }
}

#[test]
fn details_give_way_to_notes_and_empty_jacks_to_plugged_ones() {
    let findings = "detail small\njack empty\n".repeat(50) + "note Rules broken.\nplugged Headset";
    let screen = Run::new("order").screen(findings, &[]);
    has(&screen, "Notes Rules broken.");
    has(&screen, "Jacks Headset (plugged), empty");
}

#[test]
fn text_from_firmware_stays_text() {
    let run = Run::new("text");
    run.tone("a.wav", 16, "vol 0.5");
    let markup = r#"<script>"&lt;"</script>"#;
    let text = format!("{markup}\x1b[2J\r\u{9b}\u{202e}");
    let kinds = "kernel driver card played part function pcm jack plugged note detail";
    let mut findings = Vec::new();
    for kind in kinds.split(' ').chain(["recording a.wav"]) {
        findings.extend([format!("{kind} {text}").as_bytes(), b"\xff\n"].concat());
    }
    let options = ["--machine", &text, "--note", &text, "--next", &text];
    let (screen, page) = (run.screen(findings, &options), run.page());
    let obeyed = ['\x1b', '\r', '\u{9b}', '\u{202e}'];
    assert!(!screen.contains(obeyed) && !page.contains(obeyed));
    has(&screen, &format!(r"Card {markup}\u{{1b}}[2J"));
    assert!(!page.contains("tag script"));
    assert_eq!(page.matches(markup).count(), 12 + 3);
}

/// With a header of 44 bytes, these lengths leave each remainder for Base64 to pad.
#[test]
fn the_page_holds_the_sound_and_the_graph() {
    let run = Run::new("page");
    let mut findings = String::new();
    for n in 0..3 {
        run.tone(&format!("in{n}.wav"), 16, &format!("vol 0.9 trim {n}s"));
        findings += &format!("recording in{n}.wav\n");
    }
    let graph = "<?xml version=\"1.0\"?>\n<svg><text>FU 41</text></svg>";
    fs::write(run.0.join("graph.svg"), graph).unwrap();
    run.screen(findings, &["--graph", "graph.svg"]);
    has(&run.page(), "tag svg tag text text FU 41");
    let read = |name: String| fs::read(run.0.join(name)).unwrap();
    for n in 0..3 {
        assert!(read(format!("{n}.wav")) == read(format!("in{n}.wav")));
    }
}

/// A sine of 1/4 about 1/4 goes from 0 to half of full scale, which is 50 above the middle.
#[test]
fn the_waveforms_are_to_scale() {
    let run = Run::new("waves");
    run.tone("a.wav", 32, "vol 0.25 dcshift 0.25");
    run.screen("recording a.wav", &[]);
    let page = run.page();
    for start in ["d M", "points "] {
        let shapes = Vec::from_iter(page.lines().filter_map(|line| line.strip_prefix(start)));
        assert_eq!(shapes.len(), 2);
        let points = shapes[0].trim_end_matches('Z').split(' ');
        let heights = points.map(|point| point.split_once(',').unwrap().1.parse().unwrap());
        let extremes = heights.fold((f64::MAX, f64::MIN), |(min, max), y: f64| {
            (min.min(y), max.max(y))
        });
        assert_eq!(extremes, (-50.0, 0.0));
    }
    has(&page, "viewbox 0 -100 239 200");
}

#[test]
fn a_header_that_qemu_left_unfinished_is_mended() {
    let run = Run::new("qemu");
    run.tone("qemu.wav", 16, "vol 0.5");
    let path = run.0.join("qemu.wav");
    let whole = fs::read(&path).unwrap();
    let mut unfinished = whole.clone();
    unfinished[4..8].fill(0);
    unfinished[40..44].fill(0);
    fs::write(&path, unfinished).unwrap();
    has(&run.screen("recording qemu.wav", &[]), "qemu.wav -6.0 dBFS");
    assert!(fs::read(&path).unwrap() == whole);
}
