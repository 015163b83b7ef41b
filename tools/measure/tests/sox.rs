// SPDX-License-Identifier: GPL-2.0

//! The program, with sox as the judge of what it writes and the maker of what it measures.

use std::process::{Command, Output};
use std::{fs, path::PathBuf};

/// A folder for one test's files.
struct Bench(PathBuf);

impl Bench {
    fn new(name: &str) -> Self {
        let folder = PathBuf::from(env!("CARGO_TARGET_TMPDIR")).join(format!("measure-{name}"));
        fs::create_dir_all(&folder).unwrap();
        Self(folder)
    }

    fn run(&self, program: &str, arguments: &str) -> Output {
        let mut command = Command::new(program);
        command.args(arguments.split(' ')).current_dir(&self.0);
        command.output().expect(program)
    }

    /// Runs sox without dither, and returns its report.
    fn sox(&self, arguments: &str) -> String {
        let output = self.run("sox", &format!("-D {arguments}"));
        let report = String::from_utf8(output.stderr).unwrap();
        assert!(output.status.success(), "sox {arguments}: {report}");
        report
    }

    fn stat(&self, input: &str, name: &str) -> f64 {
        let report = self.sox(&format!("{input} stats"));
        let line = report.lines().find_map(|line| line.strip_prefix(name));
        line.unwrap()
            .split_whitespace()
            .next()
            .unwrap()
            .parse()
            .unwrap()
    }

    #[track_caller]
    fn exits(&self, status: i32, arguments: &str) -> String {
        let output = self.run(env!("CARGO_BIN_EXE_sdca-measure"), arguments);
        assert_eq!(
            output.status.code(),
            Some(status),
            "{arguments}: {output:?}"
        );
        assert_eq!(output.stderr.is_empty(), status == 0);
        String::from_utf8(output.stdout).unwrap().trim().into()
    }

    #[track_caller]
    fn measures(&self, arguments: &str, expected: &[f64], within: f64) {
        let line = self.exits(0, arguments);
        let got: Vec<f64> = line.split(' ').map(|text| text.parse().unwrap()).collect();
        let near = got
            .iter()
            .zip(expected)
            .all(|(a, b)| (a - b).abs() <= within);
        assert!(
            near && got.len() == expected.len(),
            "{got:?} is not {expected:?}"
        );
    }
}

#[test]
fn tones_are_those_of_sox_in_every_format() {
    let bench = Bench::new("tones");
    for (rate, bits, channels) in [(8000, 8, 1), (44100, 16, 2), (96000, 24, 3), (48000, 32, 8)] {
        let format = format!("-r {rate} -b {bits} -c {channels}");
        bench.sox(&format!(
            "{format} -n theirs.wav synth 0.2 sine 997 gain -9"
        ));
        for (name, kind) in [
            ("ours.wav", String::new()),
            ("ours.raw", format!("{format} -e signed ")),
        ] {
            bench.exits(0, &format!("tone {name} {format} --hz 997 -l -9"));
            let difference = format!("-m -v 1 {kind}{name} -v -1 theirs.wav -n");
            // One step of the width, or of the precision of sox's own sine.
            assert!(bench.stat(&difference, "Pk lev dB") <= -6.0 * f64::from(bits.min(28) - 1));
        }
        let info = format!("{rate} {bits} {channels} {}", rate / 5);
        assert_eq!(bench.exits(0, "info ours.wav"), info);
        bench.exits(
            0,
            &format!("find ours.wav ours.raw --raw {rate}:{bits}:{channels}"),
        );
    }
}

#[test]
fn level_and_peak_agree_with_sox() {
    let bench = Bench::new("level");
    bench.exits(0, "noise clip.wav -b 24 -c 1");
    // sox gives a full-scale square wave 0 dB, and so a sine -3.01.
    bench.measures(
        "level clip.wav",
        &[bench.stat("clip.wav -n", "RMS lev dB") + 3.01],
        0.01,
    );
    bench.measures(
        "peak clip.wav",
        &[bench.stat("clip.wav -n", "Pk lev dB")],
        0.01,
    );

    bench.sox("clip.wav out.wav remix 1p-6 1p-20 pad 0.3 0.1");
    bench.measures("level out.wav --over clip.wav", &[-6.0, -20.0], 0.001);
    bench.exits(0, "level out.wav --over clip.wav --expect -6,-20");
    bench.exits(
        0,
        "level out.wav --over clip.wav --channel 2 --min -21 --max -19",
    );
    bench.exits(1, "level out.wav --over clip.wav --expect -6");
    bench.exits(1, "level out.wav --over clip.wav --min -19");
    bench.exits(1, "level out.wav --over clip.wav --max -7");
}

#[test]
fn bursts_are_measured_and_checked_one_by_one() {
    let bench = Bench::new("bursts");
    bench.sox("-r 48000 -n -b 32 loud.wav synth 0.01 sine 1000 gain -6 pad 0.01");
    bench.sox("loud.wav -v 0.1 loud.wav both.wav");
    assert_eq!(
        bench.exits(0, "level both.wav --bursts --hz 1000"),
        "-6.000\n-26.000"
    );
    bench.exits(1, "level both.wav --bursts --min -20");
    bench.exits(1, "level both.wav --bursts --max -20");
}

#[test]
fn known_distortion_and_phase_are_measured() {
    let bench = Bench::new("distortion");
    bench.sox("-r 48000 -c 2 -n -b 24 -c 1 a.wav synth 0.2 sine 997 sine 2991 remix 1p-6,2p-66");
    bench.measures("thdn a.wav --hz 997", &[-60.0], 0.05);
    bench.measures("level a.wav --hz 997", &[-6.0], 0.001);

    // Rounding to n bits leaves noise 6.02 n + 1.76 dB below a full-scale sine.
    bench.sox("-r 48000 -n -b 16 b.wav synth 0.2 sine 997 gain -1 pad 0.1 0.1");
    bench.measures("thdn b.wav --hz 997", &[-97.08], 0.2);

    bench.sox("-r 48000 -c 1 -n -b 24 c.wav synth 0.2 sine 1000 gain -6 remix 1 1 delay 0 1s trim 1s 4000s");
    bench.measures("phase c.wav", &[-360.0 / 48.0], 0.001);
}

#[test]
fn the_step_of_a_square_wave_is_twice_its_peak() {
    let bench = Bench::new("step");
    bench.sox("-r 48000 -n -b 16 a.wav synth 0.1 square 100 gain -12");
    bench.measures("step a.wav", &[-12.0 + 6.02], 0.01);
}

#[test]
fn a_clip_is_found_only_whole_and_exact() {
    let bench = Bench::new("find");
    bench.exits(0, "noise clip.wav");
    bench.sox("clip.wav -b 32 wide.wav pad 123s 50s");
    assert_eq!(bench.exits(0, "find clip.wav wide.wav"), "123");
    for effect in ["trim 0 -1s", "pad 1s@100s", "swap", "vol 0.9999"] {
        bench.sox(&format!("clip.wav bad.wav {effect}"));
        bench.exits(1, "find clip.wav bad.wav");
    }
    bench.exits(0, "noise again.wav");
    bench.exits(0, "find clip.wav again.wav");
    bench.exits(0, "noise other.wav --seed 2");
    bench.exits(1, "find clip.wav other.wav");
}

#[test]
fn silence_and_emptiness_pass_no_check_by_accident() {
    let bench = Bench::new("silence");
    bench.exits(0, "tone tone.wav");
    bench.sox("tone.wav left.wav remix 1 0");
    bench.sox("tone.wav zero.wav vol 0");
    bench.sox("tone.wav empty.wav trim 0 0");
    for (status, arguments) in [
        (0, "silent zero.wav"),
        (0, "silent left.wav --channel 2"),
        (1, "silent left.wav"),
        (2, "silent empty.wav"),
        (0, "audible left.wav"),
        (1, "audible zero.wav"),
        (1, "audible empty.wav"),
        (1, "thdn zero.wav --max -90"),
        (1, "phase left.wav --expect 0"),
        (2, "level zero.wav --bursts --max 0"),
        (2, "step empty.wav --max -90"),
        (2, "find zero.wav zero.wav"),
        (2, "level tone.wav --channel 3"),
        (2, "level tone.wav --from 9000 --frames 601"),
        (2, "level missing.wav"),
        (2, "level tone.wav --over zero.wav --min 0"),
        // At 48 kHz, 47 kHz has the samples of 1 kHz.
        (2, "level tone.wav --hz 47000 --expect -6"),
        (2, "phase tone.wav --hz 47000 --expect 0"),
        (2, "thdn tone.wav --hz 47000 --max -80"),
        (2, "tone x.wav --hz 24000"),
        (2, "tone x.wav -b 12"),
    ] {
        bench.exits(status, arguments);
    }
}

#[test]
fn a_recording_that_was_cut_short_is_read() {
    let bench = Bench::new("cut");
    bench.exits(0, "tone a.wav --frames 100");
    let bytes = fs::read(bench.0.join("a.wav")).unwrap();
    fs::write(bench.0.join("a.wav"), &bytes[..bytes.len() - 5]).unwrap();
    assert_eq!(bench.exits(0, "info a.wav"), "48000 16 2 98");
}
