// SPDX-License-Identifier: GPL-2.0

//! The table of the machine's SoundWire controller, and which of its functions have components.

use crate::module_parameters;
use card::Layout;
use card_asoc::c_string;
use fallible::{String, Vec};
use kernel::{device::Device, prelude::*, str::CString, sync::aref::ARef};
use sound::compat::Parameter;
use sound_card::{card::has_component, soundwire};

/// A peripheral's device, and its path in ACPI.
pub(crate) struct Peripheral {
    dev: ARef<Device>,
    path: String,
}

impl Peripheral {
    pub(crate) fn all() -> Result<KVec<Self>> {
        let mut all = KVec::new();
        for dev in soundwire::peripherals()? {
            if let Ok(path) = disco_acpi::path_of(&dev) {
                all.push(Self { dev, path }, GFP_KERNEL)?;
            }
        }
        Ok(all)
    }

    /// Returns the path of its controller.
    pub(crate) fn controller(&self) -> &str {
        self.path.rsplit_once('.').map_or("", |(parent, _)| parent)
    }
}

/// The name of the component of each part of a layout, if `sdca_rs` has registered it.
#[derive(Default)]
pub(crate) struct Roster(KVec<Option<CString>>);

impl Roster {
    pub(crate) fn name(&self, part: usize) -> Option<&CStr> {
        self.0.get(part)?.as_deref()
    }

    fn names(&self) -> impl Iterator<Item = Option<&CStr>> {
        self.0.iter().map(Option::as_deref)
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.names().all(|name| name.is_none())
    }

    pub(crate) fn is_complete(&self) -> bool {
        self.names().all(|name| name.is_some())
    }
}

impl PartialEq for Roster {
    fn eq(&self, other: &Self) -> bool {
        self.names().eq(other.names())
    }
}

pub(crate) struct Table {
    /// The path of the controller in ACPI.
    pub(crate) controller: String,
    /// The path of each SDCA peripheral below it.
    paths: Vec<String>,
    pub(crate) layout: Layout,
}

impl Table {
    #[inline(never)]
    pub(crate) fn read(controller: &str) -> Result<Self> {
        let peripherals = card_asoc::read_table(controller)?;
        let mut layout = Layout::new(&peripherals)?;
        layout.set_sides(
            module_parameters::left.get(),
            module_parameters::right.get(),
        );
        Ok(Self {
            controller: String::copy(controller)?,
            paths: Vec::collect(peripherals.into_iter().map(|peripheral| peripheral.path))?,
            layout,
        })
    }

    /// Whether a part of the layout belongs to a peripheral.
    fn is_on(&self, part: usize, peripheral: &Peripheral) -> bool {
        *self.paths[self.layout.parts[part].peripheral] == *peripheral.path
    }

    pub(crate) fn roster(&self, peripherals: &[Peripheral]) -> Result<Roster> {
        let mut names = KVec::new();
        for (place, part) in self.layout.parts.iter().enumerate() {
            let name = match peripherals.iter().find(|found| self.is_on(place, found)) {
                Some(found) => Some(c_string(&part.component_name(found.dev.name().to_str()?)?)?),
                None => None,
            };
            names.push(name.filter(|name| has_component(name)), GFP_KERNEL)?;
        }
        Ok(Roster(names))
    }

    /// Returns a line for each peripheral that has no component, which says why.
    pub(crate) fn absences(
        &self,
        peripherals: &[Peripheral],
        roster: &Roster,
    ) -> Result<Vec<String>> {
        let mut lines = Vec::new();
        for peripheral in peripherals {
            let mut parts = 0..self.layout.parts.len();
            if parts.any(|part| self.is_on(part, peripheral) && roster.name(part).is_some()) {
                continue;
            }
            let (name, driver) = (
                peripheral.dev.name(),
                soundwire::driver_name(&peripheral.dev)?,
            );
            let name = name.to_str()?;
            lines.push(match driver.as_deref().map(CStr::to_str).transpose()? {
                Some("sdca_rs") => fallible::format!("{name} is left out: it has not attached"),
                Some(other) => fallible::format!("{name} is left out: {other} drives it"),
                None => fallible::format!("{name} is left out: it has no driver"),
            }?)?;
        }
        Ok(lines)
    }
}
