// SPDX-License-Identifier: GPL-2.0

//! An HD Audio controller on PCI, with the model's codecs on its link, for `snd-hda-intel` to drive.
//!
//! QEMU connects twice: for the PCI device, over vfio-user, and for a serial port, over which the
//! guest mounts the files that `sdcactl virt` uses. The program ends when QEMU does.

#![forbid(unsafe_code)]

mod controller;
mod files;
mod machine;
mod pci;
mod stream;
mod vfio;

// These know nothing of the device, and are shared with the server of AMD's coprocessor.
#[path = "../../acp/src/memory.rs"]
mod memory;
#[path = "../../acp/src/ninep.rs"]
mod ninep;
#[path = "../../acp/src/wire.rs"]
mod wire;

use anyhow::{Context, Result};
use clap::Parser;
use machine::{Machine, Shared};
use model::codec::panel::Panel;
use std::{
    os::unix::net::UnixListener, path::PathBuf, process::ExitCode, sync::mpsc, thread,
    time::Duration,
};

/// How often samples move, when the guest touches nothing.
const TICK: Duration = Duration::from_millis(4);

/// Serves an emulated HD Audio controller to QEMU
#[derive(Parser)]
struct Args {
    /// The codecs, as `sdcactl codec` writes them
    codecs: PathBuf,
    /// The socket to make for QEMU's vfio-user-pci device
    #[arg(long, value_name = "SOCKET")]
    device: PathBuf,
    /// The socket to make for the guest's serial port
    #[arg(long, value_name = "SOCKET")]
    files: PathBuf,
}

fn run(args: Args) -> Result<()> {
    let context = || format!("cannot read {}", args.codecs.display());
    let dump = std::fs::read(&args.codecs).with_context(context)?;
    let machine = Shared::new(Panel::from_dump(&dump).with_context(context)?);

    // The first thread to end, for good or ill, ends the program.
    let (ended, first_end) = mpsc::channel();
    let servers: [(_, fn(_, &Shared) -> _); 2] =
        [(args.files, ninep::serve), (args.device, vfio::serve)];
    for (path, serve) in servers {
        let listener =
            UnixListener::bind(&path).with_context(|| format!("cannot make {}", path.display()))?;
        let (machine, ended) = (machine.clone(), ended.clone());
        thread::spawn(move || {
            let socket = listener.accept().map_err(anyhow::Error::from);
            ended.send(socket.and_then(|(socket, _)| serve(socket, &machine)))
        });
    }
    loop {
        match first_end.recv_timeout(TICK) {
            Ok(outcome) => return outcome,
            Err(_) => machine.with(Machine::tick)?,
        }
    }
}

fn main() -> ExitCode {
    let outcome = run(Args::parse());
    let outcome = outcome.inspect_err(|error| eprintln!("sdca-hda-controller: {error:#}"));
    ExitCode::from(u8::from(outcome.is_err()))
}
