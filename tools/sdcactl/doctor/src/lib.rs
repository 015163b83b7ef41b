// SPDX-License-Identifier: GPL-2.0

//! Finds out why a laptop is silent. This is `sdcactl doctor` without its command line.
//!
//! An [`Examination`] gathers facts, from a running machine or from files. The rules see only those
//! facts, so a bundle that holds them gives the same [`Diagnosis`] anywhere.

#![forbid(unsafe_code)]

mod alsa;
mod bundle;
mod diagnosis;
pub mod drivers;
mod files;
mod live;
mod log;
mod machine;
mod root;
mod rules;
mod secrets;
mod tables;

pub use diagnosis::Diagnosis;

use anyhow::{ensure, Result};
use firmware::{Firmware, Table};
use machine::Machine;
use root::Root;
use sdca::graph::Adr;
use secrets::Secrets;
use std::path::{Path, PathBuf};

/// See [`Examination::bundle_with`].
pub type MoreFiles<'a> = dyn FnMut(&dyn Fn(&str) -> String) -> Vec<(&'static str, String)> + 'a;

/// What has been seen of one machine.
pub struct Examination {
    machine: Machine,
    firmware: Option<Firmware>,
}

impl Examination {
    /// Examines the machine whose `/sys`, `/proc` and the rest lie under `root`.
    pub fn of_machine(root: &Path) -> Result<Self> {
        let (machine, firmware) = live::read(&Root::new(root))?;
        Ok(Self { machine, firmware })
    }

    /// Reads kernel logs, `alsa-info` reports, tables and bundles, as those of one machine.
    pub fn of_files(paths: &[PathBuf]) -> Result<Self> {
        let (machine, firmware) = files::read(paths)?;
        let firmware = Some(firmware);
        Ok(Self { machine, firmware })
    }

    /// Reads the text of one log, report or `machine.json`, if it is any of those.
    pub fn of_text(text: &[u8]) -> Option<Self> {
        let mut reports = files::Reports::default();
        reports.add(text).then_some(())?;
        let (machine, firmware) = (reports.finish().ok()?, None);
        Some(Self { machine, firmware })
    }

    /// Returns the findings, with the most likely cause first.
    pub fn diagnose(&self) -> Diagnosis {
        rules::apply(&self.machine)
    }

    /// Returns a table that switches off each listed part that is not fitted.
    pub fn override_table(&self) -> Result<Table> {
        let absent = self.machine.parts.iter().filter(|part| part.is_absent());
        let devices: Vec<_> = absent
            .filter_map(|part| Some((part.path.as_deref()?, Adr(part.adr))))
            .collect();
        ensure!(
            !devices.is_empty(),
            "no listed part is known to be absent, so there is nothing to switch off"
        );
        Ok(firmware::switch_off(&devices)?)
    }

    /// Returns a `.tar.gz` for a bug report, without what identifies the machine under `root`.
    pub fn bundle(&self, root: &Path) -> Result<Vec<u8>> {
        self.bundle_with(root, &mut |_| Vec::new())
    }

    /// Like [`Self::bundle`], with the names and texts of more files. `more` is given a function
    /// that removes from a text what identifies the machine.
    pub fn bundle_with(&self, root: &Path, more: &mut MoreFiles<'_>) -> Result<Vec<u8>> {
        let secrets = Secrets::of(&Root::new(root));
        let more = more(&|text| secrets.remove_from_text(text));
        bundle::pack(&self.machine, self.firmware.as_ref(), &secrets, more)
    }
}
