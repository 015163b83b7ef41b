// SPDX-License-Identifier: GPL-2.0

//! Virtual audio hardware: a SoundWire controller, its SDCA peripherals and a sound card.
//!
//! The peripherals are built from the ACPI table that their drivers read, and sit behind the
//! kernel's own SoundWire core. The card also holds an HD Audio S/PDIF converter. Files in debugfs
//! plug jacks, press buttons, inject faults, feed microphones, record speakers, and show the bus
//! trace and the host rules that a driver broke; `sdcactl virt` is their front end.

#![deny(unsafe_code)]

mod board;
mod card;
mod controls;
mod hda;
mod links;
mod ports;
mod table;

use board::Board;
use card::Supervisor;
use kernel::{
    acpi,
    device::{Bound, Core, Device},
    platform,
    prelude::*,
    sync::Arc,
};
use links::Links;
use sound::{files::Dir, work::Runner};
use sound_virt::child::{SleepHook, Sleeper};
use table::Table;

kernel::module_platform_driver! {
    type: Controller,
    name: "sdca_virt",
    description: "Virtual SoundWire controller, SDCA peripherals and sound card",
    license: "GPL v2",
    params: {
        hold: u8 {
            default: 0,
            description: "1: keep the peripherals off the bus until the command 'start'",
        },
    },
}

kernel::acpi_device_table!(
    ACPI_TABLE,
    <Controller as platform::Driver>::IdInfo,
    [(acpi::DeviceId::new(c"SDCA0001"), ())]
);

/// All the hardware. Its parts are removed in this order.
struct Machine {
    table: Table,
    spdif: Arc<crate::hda::Controller>,
    links: Links,
    board: Arc<Board>,
}

impl Sleeper for Machine {
    fn set_asleep(&self, asleep: bool) {
        self.board.with(|model, now| model.set_asleep(now, asleep));
        match asleep {
            true => self.spdif.suspend(),
            false => self.spdif.resume(),
        }
    }
}

#[inline(never)]
fn new_spdif(dev: &Device<Bound>) -> Result<Arc<crate::hda::Controller>> {
    Ok(Arc::new(crate::hda::Controller::new(dev)?, GFP_KERNEL)?)
}

/// The bound controller. Its parts are removed in this order.
struct Controller {
    _files: Dir,
    _card: Runner,
    _sleep: SleepHook<Machine>,
    _events: Runner,
}

impl platform::Driver for Controller {
    type IdInfo = ();
    type Data<'bound> = Self;

    const ACPI_ID_TABLE: Option<acpi::IdTable<()>> = Some(&ACPI_TABLE);

    fn probe<'bound>(
        pdev: &'bound platform::Device<Core<'_>>,
        _: Option<&'bound ()>,
    ) -> impl PinInit<Self, Error> + 'bound {
        // Class drivers probe on this stack, below `Links::new`. So the other steps, whose frames
        // are large, are never inlined.
        let dev = pdev.as_ref();
        let (table, peripherals) = Table::read(dev)?;
        let held = module_parameters::hold.value() != 0;
        let (board, events) = Board::new(&peripherals, &table.layout, held)?;
        let machine = Machine {
            links: Links::new(dev, &table, &board)?,
            spdif: new_spdif(dev)?,
            table,
            board,
        };
        let machine = Arc::new(machine, GFP_KERNEL)?;
        let sleep = SleepHook::new(dev, c"sdca-virt-sleep", machine.clone())?;
        let module = kernel::module::this_module::<LocalModule>();
        let (supervisor, card) = Supervisor::start(dev, machine, module)?;
        Ok(Self {
            _files: controls::create(&supervisor)?,
            _card: card,
            _sleep: sleep,
            _events: events,
        })
    }
}
