// SPDX-License-Identifier: GPL-2.0

//! The SoundWire peripherals of the running machine.

use super::{list, name, read, write};
use anyhow::{Context, Result};
use sdca::graph::Adr;
use std::path::{Path, PathBuf};

const DEVICES: &str = "/sys/bus/soundwire/devices";
const DEBUGFS: &str = "/sys/kernel/debug/soundwire";

/// A peripheral that the firmware lists.
#[derive(Clone)]
pub(crate) struct Peripheral {
    /// Its folder in sysfs.
    pub(crate) path: PathBuf,
    pub(crate) adr: Adr,
}

/// Returns the folder of each link in sysfs.
pub(crate) fn links() -> Vec<PathBuf> {
    list(DEVICES, "sdw-master")
}

pub(crate) fn peripherals() -> Vec<Peripheral> {
    let peripheral = |path: PathBuf| {
        let adr = read(path.join("firmware_node/adr")).ok()?;
        let adr = Adr(u64::from_str_radix(adr.strip_prefix("0x")?, 16).ok()?);
        Some(Peripheral { path, adr })
    };
    let paths = list(DEVICES, "sdw:").into_iter();
    paths.filter_map(peripheral).collect()
}

/// Returns the folder of the driver that a device is bound to.
pub(crate) fn driver_of(device: &Path) -> Option<PathBuf> {
    device.join("driver").canonicalize().ok()
}

impl Peripheral {
    /// Returns its device number, if it is attached.
    pub(crate) fn number(&self) -> Option<u8> {
        let number = read(self.path.join("device_number")).ok()?.parse().ok();
        number.filter(|&number| number != 0)
    }

    /// Reads one byte through debugfs, which taints the kernel. The chip may ignore the command.
    pub(crate) fn read(&self, address: u32) -> Result<Option<u8>> {
        let masters = list(DEBUGFS, "master-").into_iter();
        let folder = (masters.map(|master| master.join(name(&self.path))))
            .find(|folder| folder.exists())
            .context("debugfs does not have the peripheral")?;
        // Command 1 is a read, and type 0 an ordinary command.
        write(folder.join("command"), "1")?;
        write(folder.join("command_type"), "0")?;
        write(folder.join("start_address"), &address.to_string())?;
        write(folder.join("num_bytes"), "1")?;
        if let Err(error) = write(folder.join("go"), "1") {
            let code = error.downcast_ref().and_then(std::io::Error::raw_os_error);
            return (code == Some(libc::ENODATA)).then_some(None).ok_or(error);
        }
        let line = read(folder.join("read_buffer"))?;
        let byte = line.rsplit_once("val 0x").map(|(_, digits)| digits);
        let byte = byte.and_then(|digits| u8::from_str_radix(digits, 16).ok());
        byte.map(Some).context("read_buffer has an unknown form")
    }
}
