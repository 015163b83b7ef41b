// SPDX-License-Identifier: GPL-2.0

//! `sdcactl dump`.

mod json;
mod text;

use crate::io::{self, Tables};
use sdca::{
    address::Selector,
    disco::{Description, Finding},
    graph::{AccessMode, Entity, Function, Layers, PortDirection},
    spec::{fu, EntityType},
};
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
    let found = args.tables.open()?.find()?;
    match args.json {
        true => io::print_json(&json::document(&found))?,
        false => io::print(text::document(&found, args.brief)?.as_bytes())?,
    }
    Ok(ExitCode::SUCCESS)
}

/// A function, whether or not it can be used.
pub(crate) struct Listed<'a> {
    pub(crate) number: Option<u8>,
    pub(crate) function: &'a Function,
    /// Why it cannot be used.
    pub(crate) fault: Option<&'a Finding>,
}

impl Listed<'_> {
    /// Returns a heading such as "Function 1: jack (UAJ)".
    pub(crate) fn title(&self) -> String {
        let number = self
            .number
            .map_or("with no number".into(), |number| number.to_string());
        let function_type = self.function.function_type;
        format!(
            "Function {number}: {} ({})",
            function_type.kind().name(),
            function_type.name()
        )
    }
}

/// Returns all the functions of a peripheral, by number.
pub(crate) fn functions(description: &Description) -> Vec<Listed<'_>> {
    let usable = description
        .peripheral
        .functions
        .iter()
        .map(|function| Listed {
            number: Some(function.number.get()),
            function,
            fault: None,
        });
    let rejected = description.rejected.iter().map(|rejected| Listed {
        number: rejected.number.map(|number| number.get()),
        function: &rejected.function,
        fault: Some(&rejected.reason),
    });
    let mut all: Vec<_> = usable.chain(rejected).collect();
    all.sort_by_key(|listed| listed.number.unwrap_or(u8::MAX));
    all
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

/// Linux calls Mute "Channel", which only makes sense within an ALSA name.
pub(crate) fn control_name(entity: &Entity, selector: Selector) -> String {
    match (entity.entity_type(), selector) {
        (EntityType::Fu, fu::MUTE) => "Mute".into(),
        _ => entity.spec(selector).to_string(),
    }
}
