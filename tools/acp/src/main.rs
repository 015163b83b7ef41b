// SPDX-License-Identifier: GPL-2.0

//! AMD's audio coprocessor (ACP), with the model's peripherals behind its two SoundWire links.
//!
//! QEMU connects twice: for the PCI device, over vfio-user, and for a serial port, over which the
//! guest mounts the files that `sdcactl virt` uses. The program ends when QEMU does.
//!
//! There is no public data sheet. The registers behave as Linux's drivers need them to, and
//! `Documentation/platforms.rst` lists what had to be inferred.

#![forbid(unsafe_code)]

mod acp;
mod dma;
mod files;
mod link;
mod machine;
mod memory;
mod ninep;
mod pci;
mod registers;
mod vfio;
mod wire;

use anyhow::{Context, Result};
use clap::Parser;
use machine::Shared;
use std::{
    os::unix::net::{UnixListener, UnixStream},
    path::{Path, PathBuf},
    process::ExitCode,
    sync::mpsc,
    thread,
    time::Duration,
};

/// How often samples move and the peripherals' time passes, when the guest touches nothing.
const TICK: Duration = Duration::from_millis(2);

/// What a thread does.
type Work = Box<dyn FnOnce(&Shared) -> Result<()> + Send>;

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
    /// The socket to make for QEMU's vfio-user-pci device
    #[arg(long, value_name = "SOCKET")]
    device: PathBuf,
    /// The socket to make for the guest's serial port
    #[arg(long, value_name = "SOCKET")]
    files: PathBuf,
}

fn listen(path: &Path) -> Result<UnixListener> {
    UnixListener::bind(path).with_context(|| format!("cannot make {}", path.display()))
}

fn accept(listener: &UnixListener) -> Result<UnixStream> {
    Ok(listener.accept()?.0)
}

fn run(args: Args) -> Result<()> {
    let revision = u8::from_str_radix(&args.revision, 16)?;
    let mut parts = Vec::new();
    if let Some(path) = &args.parts {
        let context = || format!("cannot read {}", path.display());
        let text = std::fs::read(path).with_context(context)?;
        parts.extend(model::part::parse(&text).with_context(context)?);
    }
    let machine = Shared::new(firmware::load(&args.table)?, parts, revision)?;
    let (files, device) = (listen(&args.files)?, listen(&args.device)?);

    // The first of the three to end, for good or ill, ends the program.
    let (ended, first_end) = mpsc::channel();
    let spawn = |work: Work| {
        let (machine, ended) = (machine.clone(), ended.clone());
        thread::spawn(move || ended.send(work(&machine)));
    };
    spawn(Box::new(move |machine| {
        vfio::serve(accept(&device)?, machine)
    }));
    spawn(Box::new(move |machine| {
        ninep::serve(accept(&files)?, machine)
    }));
    spawn(Box::new(|machine| loop {
        thread::sleep(TICK);
        machine.with(|machine| machine.tick())?;
    }));
    first_end.recv()?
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
