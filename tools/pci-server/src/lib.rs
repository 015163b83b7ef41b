// SPDX-License-Identifier: GPL-2.0

//! Serves an emulated PCI device to QEMU, and its control files to the guest.
//!
//! QEMU connects twice: for the PCI device, over vfio-user, and for a serial port, over which the
//! guest mounts the files that `sdcactl virt` uses.

#![forbid(unsafe_code)]

mod config;
mod device;
mod memory;
mod ninep;
mod vfio;
mod wire;

pub use config::Config;
pub use device::{Content, Device, Intx, Outcome};
pub use memory::Memory;
pub use wire::{words, Fields};

use anyhow::{Context, Result};
use device::Shared;
use std::{
    os::unix::net::{UnixListener, UnixStream},
    path::PathBuf,
    sync::mpsc,
    thread,
};

/// Where QEMU connects.
#[derive(clap::Args)]
pub struct Sockets {
    /// The socket to make for QEMU's vfio-user-pci device
    #[arg(long, value_name = "SOCKET")]
    device: PathBuf,
    /// The socket to make for the guest's serial port
    #[arg(long, value_name = "SOCKET")]
    files: PathBuf,
}

/// Answers on one connection until it is closed.
type Server<D> = fn(UnixStream, &Shared<D>) -> Result<()>;

/// Serves `device` until QEMU leaves, or until the first error.
///
/// The device's socket is made last, so QEMU can start as soon as that exists.
pub fn serve<D: Device>(device: D, sockets: Sockets) -> Result<()> {
    let device = Shared::new(device);
    let (ended, first_end) = mpsc::channel();
    let servers: [(_, Server<D>); 2] =
        [(sockets.files, ninep::serve), (sockets.device, vfio::serve)];
    for (path, serve) in servers {
        let listener =
            UnixListener::bind(&path).with_context(|| format!("cannot make {}", path.display()))?;
        let (device, ended) = (device.clone(), ended.clone());
        thread::spawn(move || {
            let socket = listener.accept().map_err(anyhow::Error::from);
            ended.send(socket.and_then(|(socket, _)| serve(socket, &device)))
        });
    }
    loop {
        match first_end.recv_timeout(D::TICK) {
            Ok(outcome) => return outcome,
            Err(_) => device.with(D::tick)?,
        }
    }
}
