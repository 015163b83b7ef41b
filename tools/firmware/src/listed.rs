// SPDX-License-Identifier: GPL-2.0

//! The devices that have a SoundWire address.

use crate::{aml::Tree, limits, Error};
use sdca::{disco, graph::Adr};

/// A SoundWire peripheral in the tables, of any class.
pub struct Listed {
    /// Its ACPI path.
    pub path: String,
    /// Its `_ADR`.
    pub adr: Adr,
    /// The table that declares it.
    pub source: String,
    /// Whether it lies under an `If` or `Else`, so that a machine may not have it.
    pub conditional: bool,
    /// Whether its `_STA` is a constant that says it is absent.
    pub disabled: bool,
    /// Whether it describes SDCA functions.
    pub has_functions: bool,
    /// The path of an SDCA peripheral beside it whose address differs only in its class and
    /// version. One chip answers to both, as an SDCA part, so this entry stays unattached.
    pub ghost_of: Option<String>,
}

/// Whether an `_ADR` is that of a SoundWire peripheral. Those of other buses have 32 bits.
pub fn is_soundwire(adr: u64) -> bool {
    (1 << 32..1 << 52).contains(&adr) && Adr(adr).manufacturer() != 0
}

impl Listed {
    /// Whether its class is that of SDCA, but it describes no function.
    pub fn lacks_functions(&self) -> bool {
        self.adr.class() == Adr::CLASS_SDCA && !self.has_functions
    }

    fn is_ghost_of(&self, other: &Self) -> bool {
        const CLASS_AND_VERSION: u64 = 0xf000_0000_00ff;
        let is_certain = |listed: &Self| !listed.conditional && !listed.disabled;
        let [controller, others] =
            [self, other].map(|listed| Some(listed.path.rsplit_once('.')?.0));
        self.adr.class() != Adr::CLASS_SDCA
            && other.adr.class() == Adr::CLASS_SDCA
            && (self.adr.0 ^ other.adr.0) & !CLASS_AND_VERSION == 0
            && is_certain(self)
            && is_certain(other)
            && (controller, &self.source) == (others, &other.source)
    }
}

pub(crate) fn all(tree: &Tree) -> Result<Vec<Listed>, Error> {
    let mut all = Vec::new();
    for (device, adr) in tree.addresses().filter(|&(_, adr)| is_soundwire(adr)) {
        // Some firmware gives a function an address of this kind.
        let is_within = |other: &Listed| device.path.starts_with(&other.path);
        if all.iter().any(is_within) {
            continue;
        }
        if all.len() == limits::PERIPHERALS {
            let limit = limits::PERIPHERALS;
            return Err(Error::limit(device.source, limit, "peripherals"));
        }
        all.push(Listed {
            adr: Adr(adr),
            source: device.source.to_owned(),
            conditional: device.conditional,
            disabled: tree.is_disabled(&device.path),
            has_functions: disco::has_functions(tree, &device.path)?,
            ghost_of: None,
            path: device.path,
        });
    }
    for index in 0..all.len() {
        let real = all.iter().find(|other| all[index].is_ghost_of(other));
        all[index].ghost_of = real.map(|real| real.path.clone());
    }
    tree.check_budget()?;
    Ok(all)
}
