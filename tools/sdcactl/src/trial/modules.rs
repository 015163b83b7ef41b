// SPDX-License-Identifier: GPL-2.0

//! Loads and unloads our two modules.

use crate::live::{
    drivers::{self, Taken},
    run,
};
use anyhow::{ensure, Context, Result};
use std::path::{Path, PathBuf};

/// The folder of our driver in sysfs.
pub(super) const DRIVER: &str = "/sys/bus/soundwire/drivers/sdca_rs";
const CLASS_DRIVER: &str = "sdca_rs";
const CARD: &str = "sdca_card";

fn is_loaded(module: &str) -> bool {
    Path::new("/sys/module").join(module).exists()
}

pub(super) struct Modules {
    /// Where they are, unless they are installed.
    folder: Option<PathBuf>,
}

impl Modules {
    /// Fails unless both exist, and neither is loaded.
    pub(super) fn find(folder: Option<&Path>) -> Result<Self> {
        let modules = Self {
            folder: folder.map(Into::into),
        };
        for module in [CLASS_DRIVER, CARD] {
            ensure!(
                !is_loaded(module),
                "{module} is loaded already; run `rmmod {CARD} {CLASS_DRIVER}` first"
            );
            modules.field(module, "filename").with_context(|| {
                format!(
                    "{module} is missing; install sdca-rs-dkms, or name its folder with --modules"
                )
            })?;
        }
        Ok(modules)
    }

    fn field(&self, module: &str, field: &str) -> Result<String> {
        let file = self.folder.as_ref().map(|f| f.join(format!("{module}.ko")));
        let name = file.as_ref().map_or(module.into(), |f| f.to_string_lossy());
        let text = run("modinfo", &["-F", field, &name])?;
        Ok(String::from_utf8_lossy(&text).trim_end().into())
    }

    /// Loads a module with no option from `/etc/modprobe.d`, where one may ask for the speakers.
    fn load(&self, module: &str, parameters: &[&str]) -> Result<()> {
        let depends = self.field(module, "depends")?;
        for other in depends
            .split(',')
            .filter(|m| !m.is_empty() && !is_loaded(m))
        {
            run("modprobe", &[other])?;
        }
        let file = self.field(module, "filename")?;
        run("insmod", &[&[&*file], parameters].concat()).map(drop)
    }

    pub(super) fn load_driver(&self) -> Result<()> {
        self.load(CLASS_DRIVER, &[])
    }

    pub(super) fn load_card(&self, speakers: bool) -> Result<()> {
        self.load(CARD, if speakers { &["speakers=1"] } else { &[] })
    }

    /// Unloads those that are loaded.
    pub(super) fn unload(&self, taken: &Taken) -> Result<()> {
        if is_loaded(CARD) {
            drivers::check_sound_is_idle()?;
            drivers::remove_module(CARD)?;
            // Linux's machine driver has its device back, and may have made a card of our parts.
            taken.unbind_card()?;
        }
        if is_loaded(CLASS_DRIVER) {
            drivers::remove_module(CLASS_DRIVER)?;
        }
        Ok(())
    }
}
