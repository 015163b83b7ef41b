// SPDX-License-Identifier: GPL-2.0

//! An HD Audio controller on PCI, with the model's codecs on its link, for `snd-hda-intel` to drive.

#![forbid(unsafe_code)]

mod controller;
mod files;
mod interrupt;
mod machine;
mod stream;

use anyhow::{Context, Result};
use clap::Parser;
use machine::Machine;
use model::codec::panel::Panel;
use std::{path::PathBuf, process::ExitCode};

/// Serves an emulated HD Audio controller to QEMU
#[derive(Parser)]
struct Args {
    /// The codecs, as `sdcactl codec` writes them
    codecs: PathBuf,
    #[command(flatten)]
    sockets: pci_server::Sockets,
}

fn run(args: Args) -> Result<()> {
    let context = || format!("cannot read {}", args.codecs.display());
    let dump = std::fs::read(&args.codecs).with_context(context)?;
    let panel = Panel::from_dump(&dump).with_context(context)?;
    pci_server::serve(Machine::new(panel), args.sockets)
}

fn main() -> ExitCode {
    let outcome = run(Args::parse());
    let outcome = outcome.inspect_err(|error| eprintln!("sdca-hda-controller: {error:#}"));
    ExitCode::from(u8::from(outcome.is_err()))
}
