// SPDX-License-Identifier: GPL-2.0

//! `sdcactl virt spdif`: works the virtual HD Audio codec, and saves what it has sent.

mod save;

use super::hardware;
use crate::io;
use anyhow::{bail, ensure, Context, Result};
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
pub(crate) struct Args {
    #[command(subcommand)]
    action: Action,
}

#[derive(clap::Subcommand)]
enum Action {
    /// Put a plug in a jack
    Plug(Jack),
    /// Pull the plug from a jack
    Unplug(Jack),
    /// Run a cable from the output to the input
    Loopback {
        #[arg(value_parser = ["on", "off"])]
        state: String,
    },
    /// Set the master clock to a multiple of the sample rate
    Clock {
        #[arg(value_parser = ["128", "256", "512"])]
        ratio: String,
    },
    /// Set what the codec means by its /CP (copyright) bit
    Polarity {
        #[arg(value_parser = ["current", "legacy"])]
        meaning: String,
    },
    /// Move the output's cable to another pin of the codec
    Pin {
        /// The pin's node, such as 0x1e
        node: String,
    },
    /// Make DMA wait for a late application, or run on as a real controller's does
    Dma {
        #[arg(value_parser = ["wait", "run"])]
        mode: String,
    },
    /// Send a verb behind the driver's back, and print the response
    Verb {
        /// The whole command word, such as 0x202f0d00
        word: String,
    },
    /// Empty the recording and zero the counters
    Clear,
    /// Print the state of the codec and its counters
    Status {
        /// Print only this value
        name: Option<String>,
    },
    /// Save what the output has sent since its last stream began
    Save {
        /// FILE.wav for the samples, FILE.raw for the subframes, FILE.sr for the line (sigrok)
        file: PathBuf,
        /// Save no more than this many frames
        #[arg(long)]
        frames: Option<usize>,
    },
}

#[derive(clap::Args)]
struct Jack {
    #[arg(value_parser = ["output", "input"], default_value = "output")]
    jack: String,
}

pub(crate) fn run(args: Args) -> Result<()> {
    let command = match args.action {
        Action::Plug(Jack { jack }) => format!("plug {jack}"),
        Action::Unplug(Jack { jack }) => format!("unplug {jack}"),
        Action::Loopback { state } => format!("loopback {state}"),
        Action::Clock { ratio } => format!("clock {ratio}"),
        Action::Polarity { meaning } => format!("polarity {meaning}"),
        Action::Pin { node } => format!("pin {node}"),
        Action::Dma { mode } => format!("dma {mode}"),
        Action::Verb { word } => format!("verb {word}"),
        Action::Clear => "clear".into(),
        Action::Status { name } => return print_status(name.as_deref()),
        Action::Save { file, frames } => {
            return save(&file, frames).with_context(|| format!("saving {}", file.display()));
        }
    };
    io::print(hardware::send(&format!("spdif {command}"))?.as_bytes())
}

fn value<'a>(status: &'a str, name: &str) -> Result<&'a str> {
    let mut values = status.lines().filter_map(|line| line.split_once('='));
    let found = values.find_map(|(key, value)| (key == name).then_some(value));
    found.with_context(|| format!("the status has no value called {name:?}"))
}

fn print_status(name: Option<&str>) -> Result<()> {
    let status = hardware::text("spdif/status")?;
    match name {
        Some(name) => io::print(format!("{}\n", value(&status, name)?).as_bytes()),
        None => io::print(status.as_bytes()),
    }
}

fn save(file: &Path, frames: Option<usize>) -> Result<()> {
    let status = hardware::text("spdif/status")?;
    let number = |name| anyhow::Ok(value(&status, name)?.parse::<u32>()?);
    let (rate, clock) = (number("recorded_rate")?, number("recorded_clock")?);
    let recorded = number("recorded_subframes")? as usize / 2;
    ensure!(recorded > 0, "the output has sent nothing");
    let count = frames.unwrap_or(recorded).min(recorded);
    if frames != Some(count) && value(&status, "unrecorded_subframes")? != "0" {
        eprintln!("sdcactl: the recording filled up after {recorded} frames");
    }
    let track = |name, frame_bytes: usize| {
        let mut bytes = hardware::read(name)?;
        bytes.truncate(count * frame_bytes);
        anyhow::Ok(bytes)
    };

    let extension = file.extension().unwrap_or_default().to_ascii_lowercase();
    match extension.to_str() {
        Some("raw") => Ok(std::fs::write(file, track("spdif/subframes", 8)?)?),
        Some("wav") => save::samples(file, &track("spdif/subframes", 8)?, rate),
        Some("sr") => {
            let line = track("spdif/line", (clock / rate / u8::BITS) as usize)?;
            save::line(file, &line, clock)
        }
        _ => bail!("the name must end in .wav, .raw or .sr"),
    }
}
