// SPDX-License-Identifier: GPL-2.0

//! Makes test signals and measures recordings, for shell scripts.

mod analyse;
mod audio;
mod generate;

use analyse::Fit;
use audio::{Audio, Format};
use clap::{Args, Parser};
use generate::{Clip, Tones};
use std::path::PathBuf;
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
}

#[derive(Args)]
struct Input {
    /// The recording
    file: PathBuf,
    /// The format of files that are not WAV
    #[arg(long, value_name = "RATE:BITS:CHANNELS")]
    raw: Option<Format>,
    /// Use only these channels, from 1
    #[arg(long, value_name = "LIST", value_delimiter = ',')]
    channel: Vec<usize>,
    /// Drop the silence at either end, before --from and --frames apply
    #[arg(long)]
    trim: bool,
    /// Start at this frame; a negative one counts from the end
    #[arg(long, default_value_t = 0, allow_negative_numbers = true)]
    from: isize,
    /// Use only this many frames
    #[arg(long)]
    frames: Option<usize>,
}

impl Input {
    fn read(&self) -> Result<Audio> {
        let mut audio = Audio::read(&self.file, self.raw)?;
        if self.trim {
            audio = trimmed(audio);
        }
        if !self.channel.is_empty() {
            audio = audio.pick(&self.channel)?;
        }
        let total = audio.frames();
        let start = if self.from < 0 { total } else { 0 }.checked_add_signed(self.from);
        let span = start.and_then(|start| {
            let end = self
                .frames
                .map_or(Some(total), |len| start.checked_add(len))?;
            (start <= end && end <= total).then_some(start..end)
        });
        let file = self.file.display();
        Ok(audio.cut(span.ok_or(format!("{file} has only {total} frames"))?))
    }

    /// Refuses an empty recording, on which too many checks would hold.
    fn read_some(&self) -> Result<Audio> {
        let audio = self.read()?;
        if audio.frames() == 0 {
            return Err(format!("{} has no frames", self.file.display()).into());
        }
        Ok(audio)
    }
}

/// Drops the silence at either end, unless that is all there is.
fn trimmed(audio: Audio) -> Audio {
    audio.sound().map(|span| audio.cut(span)).unwrap_or(audio)
}

#[derive(Args)]
struct Measured {
    #[command(flatten)]
    input: Input,
    /// Check for this figure, or a list that the channels take in turn
    #[arg(long, value_delimiter = ',', allow_hyphen_values = true)]
    expect: Vec<f64>,
    /// The tolerance of --expect
    #[arg(long, default_value_t = 0.1, requires = "expect")]
    within: f64,
    /// Check that no figure is lower
    #[arg(long, allow_hyphen_values = true)]
    min: Option<f64>,
    /// Check that no figure is higher
    #[arg(long, allow_hyphen_values = true)]
    max: Option<f64>,
}

impl Measured {
    /// Prints and checks the figures. One that is not a number fails every check.
    fn report(&self, figures: impl IntoIterator<Item = f64>) -> Verdict {
        let figures: Vec<f64> = figures.into_iter().collect();
        let texts: Vec<String> = figures
            .iter()
            .map(|figure| format!("{figure:.3}"))
            .collect();
        println!("{}", texts.join(" "));

        let mut expected = self.expect.iter().cycle();
        for figure in figures {
            let check = |holds: bool, wanted: String| {
                let file = self.input.file.display();
                holds
                    .then_some(())
                    .ok_or(format!("{file}: {figure:.3} is not {wanted}"))
            };
            if let Some(&want) = expected.next() {
                let near = figure == want || (figure - want).abs() <= self.within;
                check(near, format!("within {} of {want}", self.within))?;
            }
            if let Some(min) = self.min {
                check(figure >= min, format!("at least {min}"))?;
            }
            if let Some(max) = self.max {
                check(figure <= max, format!("at most {max}"))?;
            }
        }
        Ok(())
    }
}

fn levels(audio: Audio, hz: Option<f64>) -> Result<Vec<f64>> {
    let audio = trimmed(audio);
    let level = |samples: &Vec<i32>| match hz {
        Some(hz) => Ok(Fit::new(samples, hz, audio.rate)?.level()),
        None => Ok(analyse::level(samples)),
    };
    audio.channels.iter().map(level).collect()
}

fn fits(input: &Input, hz: impl Fn(usize) -> f64) -> Result<Vec<Fit>> {
    let audio = trimmed(input.read_some()?);
    let fit = |(n, samples): (usize, &Vec<i32>)| Fit::new(samples, hz(n), audio.rate);
    audio.channels.iter().enumerate().map(fit).collect()
}

fn find(clip: &Audio, input: &Input) -> Result<Verdict> {
    let (recording, file) = (input.read()?, input.file.display());
    let (wanted, got) = (clip.channels.len(), recording.channels.len());
    if wanted != got {
        return Err(
            format!("the clip has {wanted} channels and {file} {got}; see --channel").into(),
        );
    }
    if clip.sound().is_none() {
        return Err("the clip is silent".into());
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
        let audio = measured.input.read_some()?;
        Ok::<_, Error>(measured.report(audio.channels.iter().map(|samples| measure(samples))))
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
        Command::Find { clip, input } => find(&Audio::read(&clip, input.raw)?, &input)?,
        Command::Level { measured, hz, over } => {
            let reference = match over {
                Some(clip) => levels(Audio::read(&clip, measured.input.raw)?, hz)?,
                None => vec![0.0],
            };
            let levels = levels(measured.input.read_some()?, hz)?;
            measured.report(
                levels
                    .iter()
                    .zip(reference.iter().cycle())
                    .map(|(a, b)| a - b),
            )
        }
        Command::Peak(measured) => each(measured, analyse::peak)?,
        Command::Step(measured) => each(measured, analyse::step)?,
        Command::Thdn { measured, tones } => measured.report(
            fits(&measured.input, |n| tones.hz(n))?
                .iter()
                .map(Fit::thd_n),
        ),
        Command::Phase { measured, hz } => match &fits(&measured.input, |_| hz)?[..] {
            [first, rest @ ..] if !rest.is_empty() => {
                measured.report(rest.iter().map(|fit| fit.lead(first)))
            }
            _ => return Err("phase needs two channels".into()),
        },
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
