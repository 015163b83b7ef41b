// SPDX-License-Identifier: GPL-2.0

//! AMD's audio coprocessor (ACP), with the model's peripherals behind its two SoundWire links.
//!
//! There is no public data sheet. The registers behave as Linux's drivers need them to, and
//! `Documentation/platforms.rst` lists what had to be inferred.

#![forbid(unsafe_code)]

mod acp;
mod dma;
mod files;
mod interrupt;
mod link;
mod machine;
mod registers;

use anyhow::{Context, Result};
use clap::Parser;
use machine::Machine;
use std::{path::PathBuf, process::ExitCode};

/// Serves an emulated AMD ACP to QEMU
#[derive(Parser)]
struct Args {
    /// The ACPI table that describes the peripherals
    table: PathBuf,
    /// The part files, as `sdcactl part` joins them
    #[arg(long, value_name = "FILE")]
    parts: Option<PathBuf>,
    /// The PCI revision
    #[arg(long, value_parser = ["63", "70"], default_value = "63")]
    revision: String,
    #[command(flatten)]
    sockets: pci_server::Sockets,
}

fn run(args: Args) -> Result<()> {
    let revision = u8::from_str_radix(&args.revision, 16)?;
    let mut parts = Vec::new();
    if let Some(path) = &args.parts {
        let context = || format!("cannot read {}", path.display());
        let text = std::fs::read(path).with_context(context)?;
        parts.extend(model::part::parse(&text).with_context(context)?);
    }
    let machine = Machine::new(firmware::load(&args.table)?, parts, revision)?;
    pci_server::serve(machine, args.sockets)
}

fn main() -> ExitCode {
    match run(Args::parse()) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("sdca-acp: {error:#}");
            ExitCode::FAILURE
        }
    }
}
