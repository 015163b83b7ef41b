// SPDX-License-Identifier: GPL-2.0

//! `sdcactl dump`.

mod codecs;
mod json;
mod text;

use crate::io::{self, Tables};
use sdca::graph::{AccessMode, Layers, PortDirection};
use std::process::ExitCode;

#[derive(clap::Args)]
pub(crate) struct Args {
    #[command(flatten)]
    tables: Tables,
    /// Print JSON
    #[arg(long)]
    json: bool,
    /// Leave out the entities and controls
    #[arg(long, conflicts_with = "json")]
    brief: bool,
}

pub(crate) fn run(args: Args) -> anyhow::Result<ExitCode> {
    if let Some(path) = args.tables.codec_dump() {
        let codecs = crate::codec::read(path)?;
        match args.json {
            true => io::print_json(&codecs::json(&codecs))?,
            false => io::print(codecs::text(&codecs, args.brief)?.as_bytes())?,
        }
        return Ok(ExitCode::SUCCESS);
    }
    let firmware = args.tables.read()?;
    let (found, bare) = (
        firmware.find()?,
        crate::listing::without_functions(&firmware)?,
    );
    match args.json {
        true => io::print_json(&json::document(&found, &bare))?,
        false => io::print(text::document(&found, &bare, args.brief)?.as_bytes())?,
    }
    Ok(ExitCode::SUCCESS)
}

fn mode_name(mode: AccessMode) -> &'static str {
    match mode {
        AccessMode::Rw => "RW",
        AccessMode::Dual => "Dual",
        AccessMode::Rw1c => "RW1C",
        AccessMode::Ro => "RO",
        AccessMode::Rw1s => "RW1S",
        AccessMode::Dc => "DC",
    }
}

fn layer_names(layers: Layers) -> Vec<&'static str> {
    let names = [
        (Layers::USER, "user"),
        (Layers::APPLICATION, "application"),
        (Layers::CLASS, "class"),
        (Layers::PLATFORM, "platform"),
        (Layers::DEVICE, "device"),
        (Layers::EXTENSION, "extension"),
    ];
    names
        .into_iter()
        .filter(|&(layer, _)| layers.intersects(layer))
        .map(|(_, name)| name)
        .collect()
}

fn direction_name(direction: PortDirection) -> &'static str {
    match direction {
        PortDirection::Sink => "sink",
        PortDirection::Source => "source",
    }
}
