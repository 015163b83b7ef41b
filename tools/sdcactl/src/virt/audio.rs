// SPDX-License-Identifier: GPL-2.0

//! Recordings of speakers and feeds for microphones, as WAV files.

use super::hardware;
use anyhow::{bail, ensure, Context, Result};
use hound::{SampleFormat, WavReader, WavSpec, WavWriter};
use model::card::Air;
use std::path::{Path, PathBuf};

#[derive(clap::Subcommand)]
pub(super) enum Record {
    /// Forget the last recording and begin one
    Start,
    /// End the recording, but keep it
    Stop,
    /// List what each PCM has sent to each terminal
    List,
    /// End the recording, and save what one terminal got as 32-bit WAV
    Save {
        /// The file to write
        file: PathBuf,
        /// Words of the terminal's name, such as 'OT 43' [default: the last one that had sound]
        #[arg(long)]
        terminal: Option<String>,
        /// Only what came through this PCM device
        #[arg(long, value_name = "DEVICE")]
        pcm: Option<u8>,
    },
}

#[derive(clap::Args)]
pub(super) struct Feed {
    /// A WAV file of integer samples. Each capture gets it from its start, sample for sample
    #[arg(required_unless_present = "none")]
    file: Option<PathBuf>,
    /// Words of a terminal's name, such as 'IT 11' [default: every input]
    #[arg(long)]
    terminal: Option<String>,
    /// Follow it with silence, rather than repeat it
    #[arg(long)]
    once: bool,
    /// Silence every input again
    #[arg(long, conflicts_with_all = ["file", "terminal", "once"])]
    none: bool,
}

/// What one PCM has sent to one terminal in one format: a line of the module's `takes`.
pub(super) struct Take {
    index: u64,
    pcm: u8,
    pub(super) rate: u32,
    channels: u16,
    pub(super) frames: u64,
    pub(super) peak: u32,
    whole: bool,
    pub(super) terminal: String,
}

impl Take {
    fn parse(index: u64, line: &str) -> Option<Self> {
        let mut words = line.splitn(7, ' ');
        Some(Self {
            index,
            pcm: words.next()?.parse().ok()?,
            rate: words.next()?.parse().ok()?,
            channels: words.next()?.parse().ok()?,
            frames: words.next()?.parse().ok()?,
            peak: words.next()?.parse().ok()?,
            whole: words.next()? == "whole",
            terminal: words.next()?.into(),
        })
    }

    fn describe(&self) -> String {
        let level = match self.peak {
            0 => "silent".into(),
            peak => format!(
                "peak {:.1} dBFS",
                20.0 * (f64::from(peak) / 2f64.powi(31)).log10()
            ),
        };
        format!(
            "{} from PCM {}: {} frames, {} Hz, {} channels, {level}\n",
            self.terminal, self.pcm, self.frames, self.rate, self.channels
        )
    }

    fn save(&self, file: &Path) -> Result<()> {
        let spec = WavSpec {
            channels: self.channels,
            sample_rate: self.rate,
            bits_per_sample: 32,
            sample_format: SampleFormat::Int,
        };
        let samples = hardware::read_from("samples", self.index << 32)?;
        let mut wav = WavWriter::create(file, spec)?;
        for sample in samples.chunks_exact(4) {
            wav.write_sample(i32::from_le_bytes(sample.try_into()?))?;
        }
        Ok(wav.finalize()?)
    }
}

/// Returns the takes of the terminals that `terminal` picks.
pub(super) fn takes(terminal: Option<&str>) -> Result<Vec<Take>> {
    let mut takes = Vec::new();
    for (index, line) in (0..).zip(hardware::text("takes")?.lines()) {
        takes.push(Take::parse(index, line).context("sdca_virt is of another version")?);
    }
    takes.retain(|take| Air::picks(terminal.unwrap_or_default(), &take.terminal));
    Ok(takes)
}

pub(super) fn record(command: Record) -> Result<String> {
    match command {
        Record::Start => hardware::send("record start"),
        Record::Stop => hardware::send("record stop"),
        Record::List => Ok(takes(None)?.iter().map(Take::describe).collect()),
        Record::Save {
            file,
            terminal,
            pcm,
        } => save(&file, terminal.as_deref(), pcm),
    }
}

fn save(file: &Path, terminal: Option<&str>, pcm: Option<u8>) -> Result<String> {
    hardware::send("record stop")?;
    let takes = takes(terminal)?;
    let wanted = || {
        takes
            .iter()
            .filter(|take| pcm.is_none_or(|pcm| pcm == take.pcm))
    };
    let Some(take) = wanted().rfind(|take| take.peak > 0).or(wanted().next()) else {
        bail!(
            "nothing was played to {} since `sdcactl virt record start`",
            terminal.map_or("any terminal".into(), |terminal| format!("'{terminal}'"))
        );
    };
    take.save(file)
        .with_context(|| format!("cannot save {}", file.display()))?;
    ensure!(
        take.whole,
        "{} lacks its end: a recording holds at most 128 MiB",
        file.display()
    );
    Ok(take.describe())
}

pub(super) fn feed(args: Feed) -> Result<()> {
    let Some(file) = args.file else {
        return hardware::send("feed none").map(drop);
    };
    let (channels, samples) =
        read_wav(&file).with_context(|| format!("cannot use {}", file.display()))?;
    send_feed(&samples, channels, args.once, args.terminal.as_deref())
}

/// Returns the channel count, and the samples aligned to bit 31.
fn read_wav(file: &Path) -> Result<(u16, Vec<i32>)> {
    let wav = WavReader::open(file)?;
    let spec = wav.spec();
    ensure!(
        spec.sample_format == SampleFormat::Int && (8..=32).contains(&spec.bits_per_sample),
        "its samples must be integers of 8 to 32 bits"
    );
    ensure!(
        wav.len() as usize <= Air::FEED_LIMIT,
        "a feed holds at most {} samples",
        Air::FEED_LIMIT
    );
    let aligned = |sample: i32| sample << (32 - spec.bits_per_sample);
    let samples = wav.into_samples().map(|sample| sample.map(aligned));
    Ok((spec.channels, samples.collect::<Result<_, _>>()?))
}

/// Gives interleaved samples to the inputs that `terminal` picks.
pub(super) fn send_feed(
    samples: &[i32],
    channels: u16,
    once: bool,
    terminal: Option<&str>,
) -> Result<()> {
    let mode = if once { "once" } else { "loop" };
    hardware::send(&format!(
        "feed {mode} {channels} {}",
        terminal.unwrap_or_default()
    ))?;
    for chunk in samples.chunks(hardware::WRITE_LIMIT / 4) {
        let bytes: Vec<u8> = chunk
            .iter()
            .flat_map(|sample| sample.to_le_bytes())
            .collect();
        hardware::request("feed", &bytes)?;
    }
    Ok(())
}
