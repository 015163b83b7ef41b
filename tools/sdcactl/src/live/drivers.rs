// SPDX-License-Identifier: GPL-2.0

//! Takes parts from their drivers, and gives them back.

use super::{bus, list, name, read, run, wait, write, PATIENCE};
use anyhow::{anyhow, ensure, Context, Result};
use std::{
    fs,
    path::{Path, PathBuf},
    time::Duration,
};
use tempfile::NamedTempFile;

/// The devices for which Linux has SoundWire machine drivers.
const MACHINE_DEVICES: [&str; 2] = ["amd_sdw", "sof_sdw"];
const PLATFORM: &str = "/sys/bus/platform";
const SOUND_SERVERS: [&str; 4] = ["pipewire", "wireplumber", "pulseaudio", "jackd"];

/// Returns the programs that have a sound device open, or would open a new card.
fn sound_users() -> Vec<String> {
    let processes = list("/proc", "").into_iter();
    let processes = processes.filter(|path| name(path).parse::<u32>().is_ok());
    let user = |process: PathBuf| {
        let program = read(process.join("comm")).ok()?;
        let mut files = list(process.join("fd"), "").into_iter();
        let is_user = SOUND_SERVERS.contains(&&*program)
            || files.any(|fd| fs::read_link(fd).is_ok_and(|file| file.starts_with("/dev/snd")));
        is_user.then(|| format!("{} ({})", program.escape_debug(), name(&process)))
    };
    processes.filter_map(user).collect()
}

/// Fails if a program uses sound. The kernel would wait for it for ever before removing a card.
pub(crate) fn check_sound_is_idle() -> Result<()> {
    // udev opens each new card for a moment.
    ensure!(
        wait(Duration::from_secs(3), || sound_users().is_empty()),
        "these programs use sound, and must end first: {}. For PipeWire, run this as yourself: \
         systemctl --user stop pipewire.socket pipewire-pulse.socket pipewire wireplumber",
        sound_users().join(", ")
    );
    Ok(())
}

/// Unloads a module. It may be in use for a moment, because udev opens each new card.
pub(crate) fn remove_module(module: &str) -> Result<()> {
    let remove = || run("rmmod", &[module]).map(drop);
    match wait(PATIENCE, || remove().is_ok()) {
        true => Ok(()),
        false => remove(),
    }
}

/// Returns the number of the card on a device, once its controls can be opened.
fn card_of(device: &Path) -> Option<String> {
    let card = list(device.join("sound"), "card").pop()?;
    let number = name(&card).strip_prefix("card")?;
    let controls = PathBuf::from(format!("/dev/snd/controlC{number}"));
    controls.exists().then(|| number.into())
}

pub(crate) fn bind(device: &Path, driver: &Path) -> Result<()> {
    match bus::driver_of(device).as_deref() == Some(driver) {
        true => Ok(()),
        false => write(driver.join("bind"), name(device)),
    }
}

fn unbind(device: &Path) -> Result<()> {
    bus::driver_of(device).map_or(Ok(()), |driver| write(driver.join("unbind"), name(device)))
}

/// The state of the machine before some parts were taken from their drivers.
pub(crate) struct Taken {
    /// Each part, and the driver that it had.
    parts: Vec<(PathBuf, Option<PathBuf>)>,
    /// The modules that were unloaded, in that order.
    unloaded: Vec<String>,
    /// The device of Linux's machine driver.
    machine: Option<PathBuf>,
    /// The controls of its card, if it had one.
    mixer: Option<NamedTempFile>,
    /// Each `power/control` file, and what it held.
    power: Vec<(PathBuf, String)>,
}

impl Taken {
    /// Notes what [`Self::give_back`] needs, and changes nothing.
    pub(crate) fn prepare(parts: &[bus::Peripheral]) -> Result<Self> {
        let devices = Path::new(PLATFORM).join("devices");
        let mut machines = MACHINE_DEVICES.iter().map(|name| devices.join(name));
        let machine = machines.find(|path| path.exists());
        let store = |card: String| {
            let file = NamedTempFile::new()?;
            run(
                "alsactl",
                &["-f", &file.path().to_string_lossy(), "store", &card],
            )?;
            anyhow::Ok(file)
        };
        let mixer = machine.as_deref().and_then(card_of).map(store).transpose();
        let peripherals = bus::peripherals().into_iter().map(|part| part.path);
        let devices = bus::links().into_iter().chain(peripherals);
        let power = devices.map(|device| device.join("power/control"));
        let parts = parts.iter().map(|part| &part.path);
        Ok(Self {
            parts: parts.map(|p| (p.clone(), bus::driver_of(p))).collect(),
            unloaded: Vec::new(),
            machine,
            mixer: mixer.context("cannot save the mixer's settings")?,
            power: power
                .filter_map(|f| Some((f.clone(), read(f).ok()?)))
                .collect(),
        })
    }

    /// Unbinds the machine driver and then the parts. Some drivers cannot start on a link that
    /// sleeps, so the links stay awake from here on.
    pub(crate) fn take(&self) -> Result<()> {
        for link in bus::links() {
            write(link.join("power/control"), "on")?;
        }
        self.unbind_card()?;
        self.parts.iter().try_for_each(|(part, _)| unbind(part))
    }

    /// Unloads each module that lists one of the parts, because `sdca_rs` leaves them to it.
    pub(crate) fn unload_drivers(&mut self) -> Result<()> {
        for (part, _) in self.parts.clone() {
            let uevent = read(part.join("uevent"))?;
            let alias = doctor::drivers::modalias(&uevent).context("a part has no alias")?;
            // This fails if no module has the alias.
            let modules = run("modprobe", &["-R", alias]);
            for module in String::from_utf8_lossy(&modules.unwrap_or_default()).lines() {
                self.unload(module)?;
            }
        }
        Ok(())
    }

    /// Unloads a module, after those that depend on it.
    fn unload(&mut self, module: &str) -> Result<()> {
        let folder = Path::new("/sys/module").join(module);
        if folder.exists() {
            for holder in list(folder.join("holders"), "") {
                self.unload(name(&holder))?;
            }
            remove_module(module)?;
            self.unloaded.push(module.into());
        }
        Ok(())
    }

    /// Unbinds Linux's machine driver.
    pub(crate) fn unbind_card(&self) -> Result<()> {
        self.machine.as_deref().map_or(Ok(()), unbind)
    }

    /// Puts everything back as it was. An error does not keep it from trying the rest.
    pub(crate) fn give_back(self) -> Result<()> {
        let modules = self.unloaded.iter().rev();
        let mut results = Vec::from_iter(modules.map(|m| run("modprobe", &[m]).map(drop)));
        for (part, driver) in &self.parts {
            results.extend(driver.as_deref().map(|driver| bind(part, driver)));
        }
        results.extend(self.machine.as_deref().map(|at| self.restore_card(at)));
        for (file, value) in self.power.iter().rev() {
            results.push(write(file, value));
        }
        let result = results.into_iter().collect::<Result<()>>();
        result.map_err(|error| anyhow!("{error:#}. Restart the laptop to get its sound back"))
    }

    fn restore_card(&self, machine: &Path) -> Result<()> {
        write(Path::new(PLATFORM).join("drivers_probe"), name(machine))?;
        let Some(mixer) = &self.mixer else {
            return Ok(());
        };
        wait(PATIENCE, || card_of(machine).is_some());
        let card = card_of(machine).context("the sound card has not come back")?;
        // Linux's rt722-sdca fails its next resume if a control is set while it is suspended.
        for (file, _) in &self.power {
            write(file, "on")?;
        }
        let file = mixer.path().to_string_lossy();
        let restored = run("alsactl", &["-U", "-I", "-f", &file, "restore", &card]);
        restored.map(drop).context("cannot restore the mixer")
    }
}
