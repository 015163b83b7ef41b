// SPDX-License-Identifier: GPL-2.0

//! The files of the virtual hardware.

use anyhow::{anyhow, bail, Context, Result};
use std::{
    fs::{self, File},
    io::{self, ErrorKind, Read, Seek, SeekFrom, Write},
    path::{Path, PathBuf},
    thread,
    time::Duration,
};

/// The files of the `sdca_virt` module.
const MODULE_FOLDER: &str = "/sys/kernel/debug/sdca-virt";
/// Where the test machine mounts the same files of hardware that runs on the host.
const HOST_FOLDER: &str = "/run/sdca-virt";

fn is_on_host() -> bool {
    Path::new(HOST_FOLDER).exists()
}

fn path_of(name: &str) -> PathBuf {
    Path::new(if is_on_host() {
        HOST_FOLDER
    } else {
        MODULE_FOLDER
    })
    .join(name)
}

/// How long a link is kept awake for its peripherals to show.
const ENUMERATION_TIME: Duration = Duration::from_millis(100);

/// The most that the module takes in one write.
pub(super) const WRITE_LIMIT: usize = 64 * 1024;

fn open(name: &str, write: bool) -> Result<File> {
    let path = path_of(name);
    let file = File::options().read(true).write(write).open(&path);
    file.map_err(|error| explain(&path, &error))
}

fn explain(path: &Path, error: &io::Error) -> anyhow::Error {
    if is_on_host() {
        return anyhow!("{}: {error}", path.display());
    }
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
        .with_context(|| format!("cannot read {}", path_of(name).display()))?;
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

fn set(path: impl AsRef<Path>, value: &str) -> Result<()> {
    let path = path.as_ref();
    fs::write(path, value).with_context(|| format!("cannot write '{value}' to {}", path.display()))
}

/// Lets the peripherals attach. One that has no device number yet cannot wake a real manager, so
/// every link is woken for them.
pub(super) fn start() -> Result<String> {
    let reply = send("start")?;
    for device in fs::read_dir("/sys/bus/soundwire/devices")? {
        let device = device?;
        let control = device.path().join("power/control");
        let is_manager = device
            .file_name()
            .as_encoded_bytes()
            .starts_with(b"sdw-master");
        if is_manager && fs::read_to_string(&control)?.trim() == "auto" {
            set(&control, "on")?;
            thread::sleep(ENUMERATION_TIME);
            set(&control, "auto")?;
        }
    }
    Ok(reply)
}

/// Suspends every device and resumes it, using the kernel's test mode so that no wake-up is needed.
pub(super) fn suspend() -> Result<()> {
    // Never put somebody's real machine to sleep.
    open("control", true)?;
    set("/sys/module/suspend/parameters/pm_test_delay", "0")?;
    set("/sys/power/pm_test", "platform")?;
    // Under the newer QEMU the guest's PCI devices enter D3, which changes its memory map. Another
    // CPU that runs meanwhile can lose an interrupt, and hang.
    let resting = if is_on_host() {
        other_cpus()?
    } else {
        Vec::new()
    };
    let switch = |value| resting.iter().try_for_each(|online| set(online, value));
    let slept = switch("0").and_then(|()| set("/sys/power/state", "freeze"));
    switch("1")
        .and(set("/sys/power/pm_test", "none"))
        .and(slept)
}

/// Returns the `online` file of each CPU that is running and can be stopped.
fn other_cpus() -> Result<Vec<PathBuf>> {
    let cpus = fs::read_dir("/sys/devices/system/cpu")?.flatten();
    let files = cpus.map(|cpu| cpu.path().join("online"));
    Ok(files
        .filter(|file| fs::read(file).is_ok_and(|state| state == b"1\n"))
        .collect())
}
