// SPDX-License-Identifier: GPL-2.0

//! Makes test signals and measures recordings, for shell scripts.

mod analyse;
mod audio;
mod generate;
mod input;
mod report;
mod summary;

use analyse::Fit;
use audio::Audio;
use clap::Parser;
use generate::{Clip, Tones};
use input::Input;
use report::Measured;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

type Error = Box<dyn std::error::Error + Send + Sync>;
type Result<T, E = Error> = std::result::Result<T, E>;

/// What a check found: nothing wrong, or what to tell the user.
type Verdict = Result<(), String>;

/// Makes test signals and measures recordings.
///
/// A measurement prints a figure for each channel, on one line. The exit status is 0 if all is
/// well, 1 if a check fails, and 2 if the input cannot be used.
#[derive(Parser)]
#[command(version)]
enum Command {
    /// Write a sine
    Tone {
        #[command(flatten)]
        clip: Clip,
        #[command(flatten)]
        tones: Tones,
    },
    /// Write white noise, different on each channel
    Noise {
        #[command(flatten)]
        clip: Clip,
        /// The same seed gives the same noise
        #[arg(long, default_value_t = 1)]
        seed: u64,
    },
    /// Print the rate, bits, channels and frames
    Info(Input),
    /// Check that there are frames, and that all are zero
    Silent(Input),
    /// Check that some frame is not zero
    Audible(Input),
    /// Print the frame at which the recording holds all of a clip, bit for bit, at any width
    Find {
        /// What was played
        clip: PathBuf,
        #[command(flatten)]
        input: Input,
    },
    /// Measure the RMS level in dB, without the silence at either end; a full-scale sine is 0
    Level {
        #[command(flatten)]
        measured: Measured,
        /// Measure only the tone of this frequency
        #[arg(long)]
        hz: Option<f64>,
        /// Give the gain over this clip
        #[arg(long, value_name = "CLIP")]
        over: Option<PathBuf>,
    },
    /// Measure the largest sample, in dB of full scale
    Peak(Measured),
    /// Measure the largest step between neighbouring samples, in dB of full scale
    Step(Measured),
    /// Measure distortion and noise, in dB of the tone
    Thdn {
        #[command(flatten)]
        measured: Measured,
        #[command(flatten)]
        tones: Tones,
    },
    /// Measure by how many degrees each later channel's tone leads the first's
    Phase {
        #[command(flatten)]
        measured: Measured,
        /// The tone's frequency
        #[arg(long, default_value_t = 1000.0)]
        hz: f64,
    },
    /// Sum up a demonstration on one screen, and in the page index.html
    Summary(summary::Args),
}

fn levels(audio: Audio, hz: Option<f64>) -> Result<Vec<f64>> {
    let audio = audio.trimmed();
    let level = |samples: &Vec<i32>| match hz {
        Some(hz) => Ok(Fit::new(samples, hz, audio.rate)?.level()),
        None => Ok(analyse::level(samples)),
    };
    audio.channels.iter().map(level).collect()
}

fn fits(audio: Audio, hz: impl Fn(usize) -> f64) -> Result<Vec<Fit>> {
    let audio = audio.trimmed();
    let fit = |(n, samples): (usize, &Vec<i32>)| Fit::new(samples, hz(n), audio.rate);
    audio.channels.iter().enumerate().map(fit).collect()
}

/// Reads what was played. Silence is found in too much, and any gain over it is infinite.
fn read_clip(path: &Path, input: &Input) -> Result<Audio> {
    let clip = Audio::read(path, input.raw)?;
    clip.sound().ok_or("the clip is silent")?;
    Ok(clip)
}

fn find(clip: &Audio, input: &Input) -> Result<Verdict> {
    let (recording, file) = (input.read()?, input.file.display());
    let (wanted, got) = (clip.channels.len(), recording.channels.len());
    if wanted != got {
        return Err(
            format!("the clip has {wanted} channels and {file} {got}; see --channel").into(),
        );
    }
    if clip.rate != recording.rate {
        return Ok(Err(format!(
            "{file} is at {} Hz, not {}",
            recording.rate, clip.rate
        )));
    }
    Ok(analyse::find(clip, &recording)
        .map(|start| println!("{start}"))
        .map_err(|(start, len)| {
            format!(
                "{file} ({} frames) holds only the first {len} of the clip's {}, from frame {start}",
                recording.frames(),
                clip.frames()
            )
        }))
}

fn run(command: Command) -> Result<Verdict> {
    let each = |measured: Measured, measure: fn(&[i32]) -> f64| {
        measured.run(|audio| {
            Ok(audio
                .channels
                .iter()
                .map(|samples| measure(samples))
                .collect())
        })
    };
    Ok(match command {
        Command::Tone { clip, tones } => Ok(clip.tone(&tones)?),
        Command::Noise { clip, seed } => Ok(clip.noise(seed)?),
        Command::Info(input) => {
            let audio = input.read()?;
            let (channels, frames) = (audio.channels.len(), audio.frames());
            println!("{} {} {channels} {frames}", audio.rate, audio.bits);
            Ok(())
        }
        Command::Silent(input) => match input.read_some()?.sound() {
            Some(span) => Err(format!(
                "{}: sound in frames {span:?}",
                input.file.display()
            )),
            None => Ok(()),
        },
        Command::Audible(input) => match input.read()?.sound() {
            Some(_) => Ok(()),
            None => Err(format!("{} is silent", input.file.display())),
        },
        Command::Find { clip, input } => find(&read_clip(&clip, &input)?, &input)?,
        Command::Level { measured, hz, over } => {
            let reference = match over {
                Some(clip) => levels(read_clip(&clip, &measured.input)?, hz)?,
                None => vec![0.0],
            };
            measured.run(|audio| {
                let pairs = levels(audio, hz)?.into_iter().zip(reference.iter().cycle());
                Ok(pairs.map(|(level, reference)| level - reference).collect())
            })?
        }
        Command::Peak(measured) => each(measured, analyse::peak)?,
        Command::Step(measured) => each(measured, analyse::step)?,
        Command::Thdn { measured, tones } => measured.run(|audio| {
            Ok(fits(audio, |n| tones.hz(n))?
                .iter()
                .map(Fit::thd_n)
                .collect())
        })?,
        Command::Phase { measured, hz } => {
            measured.run(|audio| match &fits(audio, |_| hz)?[..] {
                [first, rest @ ..] if !rest.is_empty() => {
                    Ok(rest.iter().map(|fit| fit.lead(first)).collect())
                }
                _ => Err("phase needs two channels".into()),
            })?
        }
        Command::Summary(args) => Ok(summary::run(&args)?),
    })
}

fn main() -> ExitCode {
    let (status, message) = match run(Command::parse()) {
        Ok(Ok(())) => return ExitCode::SUCCESS,
        Ok(Err(failure)) => (1, failure),
        Err(error) => (2, error.to_string()),
    };
    eprintln!("sdca-measure: {message}");
    ExitCode::from(status)
}
