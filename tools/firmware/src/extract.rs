// SPDX-License-Identifier: GPL-2.0

//! Copies the SDCA descriptions into a table of their own.
//!
//! Values are copied as they are, faults included. Only addresses and device names change, where
//! they must, and links that would not survive the move or that Linux would not survive.

mod address;
mod copy;
mod platform;

pub use platform::Platform;

use crate::{
    aml::{encode, Tree},
    runaway, Error, Found, Listed, Table,
};

/// An SSDT that holds SDCA descriptions under the controller of a [`Platform`], and no code.
pub struct Extract {
    /// The table.
    pub table: Table,
    /// How many peripherals it has.
    pub peripherals: usize,
    /// Each way in which it differs from the original.
    pub changes: Vec<String>,
}

pub(crate) fn extract(
    tree: &Tree,
    mut found: Vec<Found>,
    ghosts: &[Listed],
    platform: Platform,
) -> Result<Extract, Error> {
    let mut changes = Vec::new();
    for Listed { path, ghost_of, .. } in ghosts {
        found.retain(|found| found.description.peripheral.path.as_str() != path);
        changes.extend(ghost_of.iter().map(|real| {
            format!(
                "{path}: left out, because it lists {real} again under another class; \
                 `sdcactl doctor --override FILE` writes a table that switches it off"
            )
        }));
    }
    let addresses = address::assign(&found, platform, &mut changes)?;
    let mut names = Vec::<String>::new();
    let mut body = Vec::new();
    for (found, adr) in found.iter().zip(addresses) {
        let path = found.description.peripheral.path.as_str();
        let spare = encode::spare_names(0).map(|name| String::from_utf8_lossy(&name).into_owned());
        let mut candidates = std::iter::once(copy::last_segment(path).to_owned()).chain(spare);
        let name = candidates
            .find(|name| !name.starts_with('_') && !names.contains(name))
            .unwrap_or_default();
        let runaways = runaway::find(tree, path)?;
        body.extend(copy::peripheral(
            tree,
            path,
            &format!("{}.{name}", platform.manager()),
            adr,
            &runaways,
            &mut changes,
        )?);
        changes.extend(runaways.iter().map(|runaway| {
            format!(
                "{}, {}: {}, so the node's links are hidden from Linux's ACPI core",
                runaway.path, runaway.key, runaway.cause
            )
        }));
        names.push(name);
        changes.extend(
            found
                .assumptions
                .iter()
                .map(|a| format!("{}: {}", a.path, a.message)),
        );
    }
    tree.check_budget()?;
    Ok(Extract {
        table: Table::ssdt(&encode::in_device(platform.manager(), &body)),
        peripherals: found.len(),
        changes,
    })
}
