// SPDX-License-Identifier: GPL-2.0

//! Binds to a peripheral: reads its table, and offers its functions to users.

use crate::{
    chip::Chip,
    debug::{self, Summary},
    function::Function,
    hid,
};
use kernel::{
    device::{Bound, Device},
    prelude::*,
    sync::Arc,
};
use sdca::{
    class,
    disco::{self, Description},
    graph::{self, PortDirection},
};
use sound::{
    files::Dir,
    pcm::Direction,
    soc,
    soundwire::{self, Peripheral, PortProperties, Properties},
    trace::Topic,
    work::Runner,
};

/// How long preparing a port may take when the table does not say.
const PREPARE_TIMEOUT_MS: u32 = 100;
/// The least that the bus waits for a clock stop. Vendors allow up to 1380 ms, for chips whose tables
/// may name no limit, and a link that gives up can no longer be woken by a plug.
const CLOCK_STOP_TIMEOUT_MS: u32 = 1500;
/// The most that it waits, whatever the table says.
const MAX_CLOCK_STOP_TIMEOUT_MS: u32 = 5000;
/// The most channels that a data port has.
const PORT_CHANNELS: u8 = 8;

pub(crate) struct ClassDriver {
    debug: Arc<Dir>,
}

impl ClassDriver {
    pub(crate) fn new() -> Result<Self> {
        let debug = Arc::new(Dir::new(c"sdca-rs"), GFP_KERNEL)?;
        Ok(Self { debug })
    }
}

/// What a peripheral offers. The fields are dropped in this order.
pub(crate) struct Services {
    _debug: Dir,
    components: KVec<soc::Registration<Function>>,
    hid: Option<hid::Devices>,
    _worker: Runner,
}

impl soundwire::Driver for ClassDriver {
    const CLASS: u8 = 0x01;
    const AUTOSUSPEND_MS: u16 = 250;

    type Handler = Chip;
    type Services = Services;

    fn probe(
        &self,
        dev: &Device<Bound>,
        peripheral: Arc<Peripheral>,
    ) -> Result<(Arc<Chip>, Properties)> {
        let table = disco::read(&disco_acpi::Acpi, &disco_acpi::path_of(dev)?)?;
        log(dev, &table);
        if table.peripheral.functions.is_empty() {
            return Err(ENODEV);
        }
        let properties = properties(&table.peripheral)?;
        let components = class::describe(&table.peripheral)?;
        let logic = class_logic(table.peripheral)?;
        let chip = Chip::new(dev, peripheral, components, logic, table.findings)?;
        Ok((chip, properties))
    }

    fn start(&self, dev: &Device<Bound>, chip: &Arc<Chip>) -> Result<Services> {
        let lanes = chip.inspect(|device| device.peripheral().common_lanes());
        if chip.peripheral().offer_lanes(lanes).is_err() {
            dev_warn!(
                dev,
                "a mipi-sdw-lane-N-mapping does not end in a lane number\n"
            );
        }
        let numbers = chip.components.iter().map(|c| c.number.get());
        chip.peripheral().keep_functions(
            numbers.fold(0, |mask, number| mask | 1u8.wrapping_shl(number.into())),
        )?;
        Ok(Services {
            _debug: debug::view(self.debug.clone(), chip)?,
            components: KVec::with_capacity(chip.components.len(), GFP_KERNEL)?,
            hid: None,
            _worker: Chip::start(chip)?,
        })
    }

    /// Firmware lists parts that are not fitted, and a machine driver would pick their components.
    fn attached(dev: &Device<Bound>, chip: &Arc<Chip>, services: &mut Services) {
        services.hid = Some(hid::Devices::new(dev, chip));
        for (index, component) in chip.components.iter().enumerate() {
            let added = Function::register(dev, chip, index).and_then(|registration| {
                Ok(services.components.push_within_capacity(registration)?)
            });
            if let Err(error) = added {
                let number = component.number.get();
                dev_err!(dev, "function {number}: no ASoC component: {error:?}\n");
            }
        }
    }
}

// Reading a table goes deep. So the other steps are kept out of line, and their locals off the
// stack meanwhile.
#[inline(never)]
fn class_logic(graph: graph::Peripheral) -> Result<KBox<class::Supervisor>> {
    let supervisor = class::Supervisor::new(class::Device::new(graph)?);
    Ok(KBox::new(supervisor, GFP_KERNEL)?)
}

/// Logs one line for each function, and traces the findings.
#[inline(never)]
fn log(dev: &Device, table: &Description) {
    for function in &table.peripheral.functions {
        dev.pr_info(format_args!("{}\n", Summary(function)));
    }
    for rejected in &table.rejected {
        dev.pr_err(format_args!("{rejected}\n"));
        Topic::Table.log(dev, format_args!("{}", Summary(&rejected.function)));
    }
    for finding in &table.findings {
        Topic::Table.log(dev, format_args!("{finding}"));
    }
}

/// The core's own reader of these knows only the newest spelling.
#[inline(never)]
fn properties(peripheral: &graph::Peripheral) -> Result<Properties> {
    let mut ports = KVec::with_capacity(peripheral.ports.len(), GFP_KERNEL)?;
    for port in &peripheral.ports {
        let timeout = port.prepare_timeout.map(|micros| micros.0.div_ceil(1000));
        let port = PortProperties {
            number: port.number,
            direction: match port.direction {
                PortDirection::Sink => Direction::Playback,
                PortDirection::Source => Direction::Capture,
            },
            port_type: port.port_type,
            simplified_prepare: port.simplified_prepare,
            prepare_timeout_ms: timeout.filter(|&ms| ms != 0).unwrap_or(PREPARE_TIMEOUT_MS),
            max_channels: port.max_channels.unwrap_or(PORT_CHANNELS),
        };
        ports.push_within_capacity(port)?;
    }
    Ok(Properties {
        can_wake: peripheral.needs_wake(),
        clock_stop_mode1: peripheral.clock_stop_mode1,
        clock_stop_timeout_ms: (peripheral
            .clock_stop_timeout
            .map_or(0, |micros| micros.0 / 1000))
        .clamp(CLOCK_STOP_TIMEOUT_MS, MAX_CLOCK_STOP_TIMEOUT_MS),
        commit_register: peripheral.commit_register.unwrap_or(false),
        ports,
    })
}
