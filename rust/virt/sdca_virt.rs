// SPDX-License-Identifier: GPL-2.0

//! Virtual audio hardware: a SoundWire controller, its SDCA peripherals and a sound card.
//!
//! The peripherals are built from the ACPI table that their drivers read, and sit behind the
//! kernel's own SoundWire core. The card also holds an HD Audio S/PDIF converter. Files in debugfs
//! plug jacks, press buttons, inject faults, feed microphones, record speakers, and show the bus
//! trace and the host rules that a driver broke; `sdcactl virt` is their front end.
//!
//! With `intel=1` there is neither card nor converter. The controller then behaves as Intel's does,
//! and a stand-in for the DSP lets Linux's `sof_sdw` make the card.

#![deny(unsafe_code)]

mod board;
mod card;
mod controls;
#[cfg(CONFIG_SND_SOC_SDW_UTILS)]
mod dsp;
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
use sound::{compat::Parameter, files::Dir, work::Runner};
use sound_virt::{
    child::{SleepHook, Sleeper},
    manager::Kind,
};
use table::Table;

kernel::module_platform_driver! {
    type: Controller,
    name: "sdca_virt",
    description: "Virtual SoundWire controller, SDCA peripherals and sound card",
    license: "GPL v2",
    imports_ns: ["SND_SOC_SDW_UTILS"],
    params: {
        hold: u8 {
            default: 0,
            description: "1: keep the peripherals off the bus until the command 'start'",
        },
        intel: u8 {
            default: 0,
            description: "1: behave as Intel's controller does, and leave the card to sof_sdw",
        },
        left: u32 {
            default: 0,
            description: "Bit n: amplifier sdca<n> plays the left channel, if its table names none",
        },
        right: u32 {
            default: 0,
            description: "Bit n: amplifier sdca<n> plays the right channel, if its table names none",
        },
    },
}

sound::compat::acpi_device_table!(
    ACPI_TABLE,
    <Controller as platform::Driver>::IdInfo,
    [(acpi::DeviceId::new(c"SDCA0001"), ())]
);

/// All the hardware. Its parts are removed in this order.
struct Machine {
    table: Table,
    spdif: Option<Arc<crate::hda::Controller>>,
    links: Links,
    board: Arc<Board>,
}

impl Sleeper for Machine {
    fn set_asleep(&self, asleep: bool) {
        self.board.with(|model, now| model.set_asleep(now, asleep));
        match (&self.spdif, asleep) {
            (Some(spdif), true) => spdif.suspend(),
            (Some(spdif), false) => spdif.resume(),
            (None, _) => {}
        }
    }
}

#[inline(never)]
fn new_spdif(dev: &Device<Bound>) -> Result<Arc<crate::hda::Controller>> {
    Ok(Arc::new(crate::hda::Controller::new(dev)?, GFP_KERNEL)?)
}

/// What keeps the sound card in being.
#[expect(dead_code, reason = "the values only have to be dropped")]
enum Card {
    Own(Runner),
    #[cfg(CONFIG_SND_SOC_SDW_UTILS)]
    Stock(dsp::Dsp),
}

impl Card {
    #[cfg(CONFIG_SND_SOC_SDW_UTILS)]
    fn stock(dev: &Device<Bound>, machine: &Machine) -> Result<Self> {
        dsp::start(dev, machine).map(Self::Stock)
    }

    #[cfg(not(CONFIG_SND_SOC_SDW_UTILS))]
    fn stock(dev: &Device<Bound>, _: &Machine) -> Result<Self> {
        dev_err!(
            dev,
            "intel=1 needs a kernel with SND_SOC_INTEL_SOUNDWIRE_SOF_MACH\n"
        );
        Err(sound::compat::eopnotsupp())
    }
}

/// The bound controller. Its parts are removed in this order.
struct Controller {
    _files: Dir,
    _card: Card,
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
        // Codec drivers probe on this stack, below `Links::new`. So the other steps, whose frames
        // are large, are never inlined.
        let dev = pdev.as_ref();
        let (table, peripherals) = Table::read(dev)?;
        let held = module_parameters::hold.is_on();
        let (board, events) = Board::new(dev, &peripherals, &table.layout, held)?;
        let is_intel = module_parameters::intel.is_on();
        let kind = match is_intel {
            true => Kind::Intel(Arc::new(Default::default(), GFP_KERNEL)?),
            false => Kind::Patient,
        };
        let machine = Machine {
            links: Links::new(dev, &table, &kind, &board)?,
            spdif: (!is_intel).then(|| new_spdif(dev)).transpose()?,
            table,
            board,
        };
        let machine = Arc::new(machine, GFP_KERNEL)?;
        let sleep = SleepHook::new(dev, c"sdca-virt-sleep", machine.clone())?;
        let module = sound::compat::this_module();
        let (supervisor, card) = if is_intel {
            (None, Card::stock(dev, &machine)?)
        } else {
            let (supervisor, runner) = Supervisor::start(dev, machine.clone(), module)?;
            (Some(supervisor), Card::Own(runner))
        };
        Ok(Self {
            _files: controls::create(&machine, supervisor.as_ref())?,
            _card: card,
            _sleep: sleep,
            _events: events,
        })
    }
}
