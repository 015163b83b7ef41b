// SPDX-License-Identifier: GPL-2.0

//! The files of the `sdca_virt` module.

use anyhow::{anyhow, bail, Context, Result};
use std::{
    fs::{self, File},
    io::{self, ErrorKind, Read, Seek, SeekFrom, Write},
    path::Path,
};

const FOLDER: &str = "/sys/kernel/debug/sdca-virt";

/// The most that the module takes in one write.
pub(super) const WRITE_LIMIT: usize = 64 * 1024;

fn open(name: &str, write: bool) -> Result<File> {
    let path = Path::new(FOLDER).join(name);
    let file = File::options().read(true).write(write).open(&path);
    file.map_err(|error| explain(&path, &error))
}

fn explain(path: &Path, error: &io::Error) -> anyhow::Error {
    if !Path::new("/sys/module/sdca_virt").exists() {
        return anyhow!(
            "there is no virtual hardware here: sdca_virt is not loaded. `sdcactl virt` works \
             inside the test machine, which `make shell` starts"
        );
    }
    let hint = match error.kind() {
        ErrorKind::PermissionDenied => "; only root can work the hardware",
        ErrorKind::NotFound => "; is debugfs mounted, and sdca_virt bound to its controller?",
        _ => "",
    };
    anyhow!("{}: {error}{hint}", path.display())
}

/// Writes to a file that answers, and returns the answer. A refusal becomes the error.
pub(super) fn request(name: &str, data: &[u8]) -> Result<String> {
    let mut file = open(name, true)?;
    let written = file.write_all(data);
    let mut reply = String::new();
    file.read_to_string(&mut reply)?;
    match written {
        Ok(()) => Ok(reply),
        Err(error) if reply.is_empty() => bail!("the hardware refused: {error}"),
        Err(_) => bail!("{}", reply.trim_end()),
    }
}

/// Runs a hardware command, and returns its answer.
pub(super) fn send(command: &str) -> Result<String> {
    request("control", command.as_bytes())
}

/// Reads a file from an offset to its end.
pub(super) fn read_from(name: &str, offset: u64) -> Result<Vec<u8>> {
    let mut file = open(name, false)?;
    let mut bytes = Vec::new();
    file.seek(SeekFrom::Start(offset))
        .and_then(|_| file.read_to_end(&mut bytes))
        .with_context(|| format!("cannot read {FOLDER}/{name}"))?;
    Ok(bytes)
}

/// Reads a whole file.
pub(super) fn read(name: &str) -> Result<Vec<u8>> {
    read_from(name, 0)
}

/// Reads a whole text file.
pub(super) fn text(name: &str) -> Result<String> {
    Ok(String::from_utf8(read(name)?)?)
}

/// Suspends every device and resumes it, using the kernel's test mode so that no wake-up is needed.
pub(super) fn suspend() -> Result<()> {
    // Never put somebody's real machine to sleep.
    open("control", true)?;
    let set = |path: &str, value: &str| {
        fs::write(path, value).with_context(|| format!("cannot write '{value}' to {path}"))
    };
    set("/sys/module/suspend/parameters/pm_test_delay", "0")?;
    set("/sys/power/pm_test", "platform")?;
    let slept = set("/sys/power/state", "freeze");
    set("/sys/power/pm_test", "none").and(slept)
}
