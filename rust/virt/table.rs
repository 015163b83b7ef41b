// SPDX-License-Identifier: GPL-2.0

//! The peripherals that ACPI lists under the controller.

use crate::module_parameters;
use fallible::Vec;
use kernel::{device::Device, prelude::*};
use model::card::Layout;
use sdca::graph::{Adr, Peripheral};
use sound::compat::Parameter;

/// How many links the controller has.
pub(crate) const LINKS: usize = 4;

/// An address on a link that the controller does not have.
const UNWIRED: Adr = Adr(0xf << 48);

/// What the wiring needs to remember of the table.
pub(crate) struct Table {
    /// The address of each peripheral.
    pub(crate) addresses: Vec<Adr>,
    pub(crate) layout: Layout,
}

impl Table {
    /// Reads the table. Its faults are for the class driver to report.
    ///
    /// A peripheral that cannot be on the bus keeps its place, so that names do not shift.
    #[inline(never)]
    pub(crate) fn read(controller: &Device) -> Result<(Self, Vec<Peripheral>)> {
        let mut peripherals = card_asoc::read_table(&disco_acpi::path_of(controller)?)?;
        let mut addresses = Vec::new();
        for peripheral in peripherals.iter_mut() {
            let usable = peripheral.adr.filter(|adr| usize::from(adr.link()) < LINKS);
            if usable.is_none() {
                dev_warn!(
                    controller,
                    "{}: no address on links 0 to 3\n",
                    &*peripheral.path
                );
            }
            let adr = usable.unwrap_or(UNWIRED);
            peripheral.adr = Some(adr);
            addresses.push(adr)?;
        }
        let mut layout = Layout::new(&peripherals)?;
        layout.set_sides(
            module_parameters::left.get(),
            module_parameters::right.get(),
        );
        Ok((Self { addresses, layout }, peripherals))
    }

    /// Returns an address that two peripherals on `link` share.
    pub(crate) fn clash_on(&self, link: u8) -> Option<Adr> {
        let on_link = || self.addresses.iter().filter(|adr| adr.link() == link);
        on_link()
            .find(|&adr| on_link().filter(|&other| other == adr).count() > 1)
            .copied()
    }
}
