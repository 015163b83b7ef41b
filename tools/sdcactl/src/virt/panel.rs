// SPDX-License-Identifier: GPL-2.0

//! `sdcactl virt hdmi` and `pin`: work the display sinks and the analogue jacks of `HDA=pci`.

use super::hardware;
use anyhow::{ensure, Context, Result};
use std::{fs::File, io::Read};

/// More than any ELD takes, in whatever form, so that an endless file is refused too.
const MAX_FILE: u64 = 4096;

#[derive(clap::Args)]
pub(super) struct Hdmi {
    #[command(subcommand)]
    action: Action,
    /// Which display pin, from 0
    #[arg(long, short, default_value_t = 0, global = true)]
    output: u8,
}

#[derive(clap::Subcommand)]
enum Action {
    /// Plug in a sink, or replace the ELD of the one that is there
    Plug {
        /// monitor (stereo), receiver (7.1), or a file with an ELD as bytes or in hexadecimal
        #[arg(default_value = "monitor")]
        sink: String,
        /// Connect the monitor or the receiver by DisplayPort
        #[arg(long)]
        displayport: bool,
    },
    /// Unplug the sink
    Unplug,
    /// Let the next reads find the ELD being written
    Stall {
        /// How many
        reads: u32,
    },
    /// Set how the video side answers a request for content protection
    Protection {
        #[arg(value_parser = ["grant", "refuse", "wait"])]
        answer: String,
    },
    /// Print the InfoFrame, the slots, and what the sink makes of its stream
    Status,
}

#[derive(clap::Args)]
pub(super) struct Pin {
    #[arg(value_parser = ["plug", "unplug"])]
    action: String,
    /// The pin's node, such as 0x1b
    node: String,
    /// The codec's address [default: the first that has such a pin]
    #[arg(long, value_name = "ADDRESS")]
    codec: Option<u8>,
}

fn require_panel() -> Result<String> {
    let status = hardware::text("status")?;
    ensure!(
        status.starts_with("codec"),
        "only HDA=pci has display sinks and analogue jacks"
    );
    Ok(status)
}

/// Returns the bytes of an ELD file as hexadecimal digits.
fn read_eld(path: &str) -> Result<String> {
    let mut bytes = Vec::new();
    File::open(path)?.take(MAX_FILE).read_to_end(&mut bytes)?;
    // No ELD begins with a byte that is text.
    let digits = match std::str::from_utf8(&firmware::text::normalise(&bytes)) {
        Ok(text)
            if text
                .trim_start()
                .starts_with(|c: char| c.is_ascii_hexdigit()) =>
        {
            let words = text.split(|c: char| c.is_whitespace() || c == ',');
            words.map(|word| word.trim_start_matches("0x")).collect()
        }
        _ => Vec::from_iter(bytes.iter().map(|byte| format!("{byte:02x}"))).concat(),
    };
    let is_hex = digits.len() % 2 == 0 && digits.chars().all(|c| c.is_ascii_hexdigit());
    ensure!(is_hex, "each byte must be two hexadecimal digits");
    ensure!(
        (2..=512).contains(&digits.len()),
        "an ELD has 1 to 256 bytes"
    );
    Ok(digits)
}

pub(super) fn hdmi(Hdmi { action, output }: Hdmi) -> Result<String> {
    let status = require_panel()?;
    let command = match action {
        Action::Plug { sink, displayport } if matches!(&*sink, "monitor" | "receiver") => {
            format!(
                "plug {sink} {}",
                if displayport { "displayport" } else { "" }
            )
        }
        Action::Plug { sink, displayport } => {
            ensure!(
                !displayport,
                "an ELD from a file says itself how it is connected"
            );
            format!(
                "plug {}",
                read_eld(&sink).with_context(|| format!("cannot use {sink:?} as an ELD"))?
            )
        }
        Action::Unplug => "unplug".into(),
        Action::Stall { reads } => format!("stall {reads}"),
        Action::Protection { answer } => format!("protection {answer}"),
        Action::Status => {
            let prefix = format!("hdmi{output}.");
            let own: String = status
                .split_inclusive('\n')
                .filter_map(|line| line.strip_prefix(&prefix))
                .collect();
            ensure!(!own.is_empty(), "there is no display pin {output}");
            return Ok(own);
        }
    };
    hardware::send(&format!("hdmi {output} {command}"))
}

pub(super) fn pin(
    Pin {
        action,
        node,
        codec,
    }: Pin,
) -> Result<String> {
    require_panel()?;
    let codec = codec.map(|address| address.to_string());
    hardware::send(&format!(
        "pin {action} {node} {}",
        codec.unwrap_or_default()
    ))
}
