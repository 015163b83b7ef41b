// SPDX-License-Identifier: GPL-2.0

//! The virtual hardware's files, and the kernel's that unbind its driver.

use crate::{board::SIGNAL, plan::Files, platform::PLATFORM};
use anyhow::{ensure, Context, Result};
use std::{
    fs::{self, File},
    io::Read,
    os::unix::fs::{FileExt, OpenOptionsExt},
    path::PathBuf,
    process::Command,
};

const DRIVER: &str = "/sys/bus/soundwire/drivers/sdca_rs";

fn path_of(name: &str) -> String {
    format!("{}/{name}", PLATFORM.folder)
}

fn write(path: &str, data: impl AsRef<[u8]>) -> Result<()> {
    fs::write(path, data).with_context(|| format!("cannot write to {path}"))
}

pub(crate) fn send(command: &str) -> Result<()> {
    write(&path_of("control"), command).with_context(|| format!("'{command}' failed"))
}

pub(crate) fn text(name: &str) -> Result<String> {
    fs::read_to_string(path_of(name)).with_context(|| format!("cannot read {name}"))
}

/// Reads a pair of 32-bit words from a binary file.
pub(crate) fn frame(name: &str, offset: u64) -> Result<[i32; 2]> {
    let file = File::open(path_of(name))?;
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
    write(&path_of("feed"), frame.concat().repeat(64))
}

/// Writes the amplifier's two firmware files, or spoils the second.
pub(crate) fn install(files: Files) -> Result<()> {
    let folder = format!("/lib/firmware/sdca/{:x}", PLATFORM.vendor);
    fs::create_dir_all(&folder)?;
    for id in [1u32, 2] {
        let path = format!("{folder}/{id}.bin");
        let (vendor, version, length) = (PLATFORM.vendor.to_le_bytes(), [1, 0], 12 + 32u32);
        let file = [
            &vendor[..],
            &id.to_le_bytes(),
            &version,
            &length.to_le_bytes(),
            &[0x5a; 32],
        ];
        let file = file.concat();
        // A file that the kernel is reading cannot be written, but it can be replaced.
        let replace = |data: &[u8]| {
            let new = format!("{path}.new");
            write(&new, data).and_then(|()| Ok(fs::rename(&new, &path)?))
        };
        match (id, files) {
            (2, Files::Missing) => fs::remove_file(&path)?,
            (2, Files::Cut) => replace(&file[..20])?,
            _ => replace(&file)?,
        }
    }
    Ok(())
}

/// Suspends every device and resumes it.
pub(crate) fn suspend() -> Result<()> {
    let status = Command::new("sdcactl").args(["virt", "suspend"]).status()?;
    ensure!(status.success(), "the machine does not sleep");
    Ok(())
}

/// Returns when user space has closed the card's files.
pub(crate) fn unbind() -> Result<()> {
    write(&format!("{DRIVER}/unbind"), PLATFORM.peripheral)
}

pub(crate) fn bind() -> Result<()> {
    write(&format!("{DRIVER}/bind"), PLATFORM.peripheral)
}

/// Whether the card has everything that it should.
pub(crate) fn has_whole_card() -> Result<bool> {
    Ok(match PLATFORM.machine {
        Some(_) => fs::exists("/dev/snd/controlC0")?,
        None => text("card")?.starts_with("card complete"),
    })
}

/// Binds Linux's machine driver again, if it makes the card. It makes its jack only once each time.
pub(crate) fn rebind_machine() -> Result<()> {
    PLATFORM.machine.map_or(Ok(()), |name| {
        // ASoC frees a card under its own feet if the machine driver goes while the card is still
        // being bound. Reading this file waits for the end of that.
        fs::read("/sys/kernel/debug/asoc/components")?;
        let to = |file| write(&format!("/sys/bus/platform/drivers/{name}/{file}"), name);
        to("unbind").and_then(|()| to("bind"))
    })
}

/// Whether the driver has the amplifier's function loaded.
pub(crate) fn is_amplifier_ready() -> Result<bool> {
    let graph = fs::read_to_string(format!(
        "/sys/kernel/debug/sdca-rs/{}/graph",
        PLATFORM.peripheral
    ))?;
    Ok(graph.contains("(SmartAmp): ready"))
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
