// SPDX-License-Identifier: GPL-2.0

//! The virtual hardware's files, and the kernel's that put it to sleep and unbind its driver.

use crate::{board::SIGNAL, plan::Files};
use anyhow::{Context, Result};
use std::{
    fs::{self, File},
    io::Read,
    os::unix::fs::{FileExt, OpenOptionsExt},
    path::PathBuf,
};

const FOLDER: &str = "/sys/kernel/debug/sdca-virt";
const DRIVER: &str = "/sys/bus/soundwire/drivers/sdca_rs";
const PERIPHERAL: &str = "sdw:0:0:fff0:5dca:01";
const FIRMWARE: &str = "/lib/firmware/sdca/fff0";

fn write(path: &str, data: impl AsRef<[u8]>) -> Result<()> {
    fs::write(path, data).with_context(|| format!("cannot write to {path}"))
}

pub(crate) fn send(command: &str) -> Result<()> {
    write(&format!("{FOLDER}/control"), command).with_context(|| format!("'{command}' failed"))
}

pub(crate) fn text(name: &str) -> Result<String> {
    fs::read_to_string(format!("{FOLDER}/{name}")).with_context(|| format!("cannot read {name}"))
}

/// Reads a pair of 32-bit words from a binary file.
pub(crate) fn frame(name: &str, offset: u64) -> Result<[i32; 2]> {
    let file = File::open(format!("{FOLDER}/{name}"))?;
    let mut bytes = [0; 8];
    file.read_exact_at(&mut bytes, offset)
        .context("nothing has arrived")?;
    let both = i64::from_le_bytes(bytes);
    Ok([both as i32, (both >> 32) as i32])
}

/// Gives every microphone the signal.
pub(crate) fn feed() -> Result<()> {
    send("feed loop 2")?;
    let frame = SIGNAL.map(|sample| (i32::from(sample) << 16).to_le_bytes());
    write(&format!("{FOLDER}/feed"), frame.concat().repeat(64))
}

/// Writes the amplifier's two firmware files, or spoils the second.
pub(crate) fn install(files: Files) -> Result<()> {
    fs::create_dir_all(FIRMWARE)?;
    for id in [1u32, 2] {
        let path = format!("{FIRMWARE}/{id}.bin");
        let (vendor, version, length) = ([0xf0, 0xff], [1, 0], 12 + 32u32);
        let file = [
            &vendor[..],
            &id.to_le_bytes(),
            &version,
            &length.to_le_bytes(),
            &[0x5a; 32],
        ];
        let file = file.concat();
        match (id, files) {
            (2, Files::Missing) => fs::remove_file(path)?,
            (2, Files::Cut) => write(&path, &file[..20])?,
            _ => write(&path, file)?,
        }
    }
    Ok(())
}

/// Suspends every device and resumes it, in the kernel's test mode, which needs no wake-up.
pub(crate) fn suspend() -> Result<()> {
    write("/sys/module/suspend/parameters/pm_test_delay", "0")?;
    write("/sys/power/pm_test", "platform")?;
    let slept = write("/sys/power/state", "freeze");
    write("/sys/power/pm_test", "none").and(slept)
}

/// Returns when user space has closed the card's files.
pub(crate) fn unbind() -> Result<()> {
    write(&format!("{DRIVER}/unbind"), PERIPHERAL)
}

pub(crate) fn bind() -> Result<()> {
    write(&format!("{DRIVER}/bind"), PERIPHERAL)
}

/// The input device of the headset's buttons.
pub(crate) struct Buttons(File);

impl Buttons {
    pub(crate) fn open() -> Result<Self> {
        let mut devices = fs::read_dir("/sys/class/input")?.flatten();
        let device = devices.find(|device| {
            let name = fs::read_to_string(device.path().join("device/name"));
            let is_event = device.file_name().as_encoded_bytes().starts_with(b"event");
            is_event && name.is_ok_and(|name| name.starts_with("SDCA"))
        });
        let name = device
            .context("the buttons have no input device")?
            .file_name();
        let path = PathBuf::from("/dev/input").join(name);
        Ok(Self(
            File::options()
                .read(true)
                .custom_flags(libc::O_NONBLOCK)
                .open(path)?,
        ))
    }

    /// Whether KEY_VOLUMEUP has gone down since the last call.
    pub(crate) fn saw_volume_up(&mut self) -> bool {
        /// The end of a `struct input_event`: EV_KEY, code 115, value 1.
        const PRESS: [u8; 8] = [1, 0, 115, 0, 1, 0, 0, 0];
        let mut event = [0; size_of::<libc::input_event>()];
        let mut seen = false;
        while self.0.read_exact(&mut event).is_ok() {
            seen |= event.ends_with(&PRESS);
        }
        seen
    }
}
