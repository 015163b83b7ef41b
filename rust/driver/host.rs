// SPDX-License-Identifier: GPL-2.0

//! Gives the class logic its bus, clock, files and log.

use crate::module_parameters;
use core::fmt::{self, Arguments};
use fallible::{format, String, Vec};
use kernel::{
    device::{Bound, Device},
    new_mutex,
    prelude::*,
    str::CString,
    sync::{Arc, Mutex},
    time::{delay::fsleep, Delta, Instant, Monotonic},
};
use sdca::{
    address::{ControlAddress, EntityId, FunctionNumber},
    class::{self, BusError, Level},
    units::Micros,
};
use sound::{
    acpi::Table,
    compat::Parameter,
    hid,
    machine::{self, Dmi, Firmware},
    soundwire::Peripheral,
    trace::Topic,
};

/// How many bytes of a message a trace line shows.
const TRACED_BYTES: usize = 16;
/// The longest wait after an initialisation table, which holds up every user of the peripheral.
const MAX_INIT_DELAY_MS: u16 = 5000;

/// What the kernel provides for one peripheral.
#[pin_data]
pub(crate) struct System {
    pub(crate) peripheral: Arc<Peripheral>,
    /// The HID devices, each with the index of its function.
    #[pin]
    pub(crate) hid: Mutex<KVec<(usize, hid::Registration)>>,
    swft: Option<Table>,
    machine: String,
    epoch: Instant<Monotonic>,
}

impl System {
    pub(crate) fn new(
        dev: &Device<Bound>,
        peripheral: Arc<Peripheral>,
    ) -> impl PinInit<Self, Error> + '_ {
        try_pin_init!(Self {
            peripheral,
            hid <- new_mutex!(KVec::new()),
            swft: Table::find(*b"SWFT"),
            machine: machine_folders(dev)?,
            epoch: Instant::now(),
        })
    }

    #[inline(never)]
    pub(crate) fn now(&self) -> class::Instant {
        class::Instant(self.epoch.elapsed().as_micros_ceil().unsigned_abs())
    }
}

pub(crate) fn delta(time: Micros) -> Delta {
    Delta::from_micros(time.0.into())
}

/// Names the machine as the paths in `linux-firmware` do.
fn machine_folders(dev: &Device<Bound>) -> Result<String> {
    if let Some((vendor, device)) = machine::pci_subsystem(dev) {
        return Ok(format!("{vendor:x}/{device:x}")?);
    }
    // Only the last resort may be the placeholder that firmware kits ship with.
    let name = |preferred: &[Dmi], last: Dmi| {
        let mut names = preferred.iter().filter_map(|field| field.get());
        let name = names.find(|name| !name.is_empty() && *name != c"Default string");
        let name = name.or(last.get()).filter(|name| !name.is_empty());
        name.and_then(|name| name.to_str().ok())
            .unwrap_or("unknown")
    };
    let vendor = name(&[Dmi::SystemVendor, Dmi::BoardVendor], Dmi::ChassisVendor);
    let product = name(&[Dmi::ProductSku], Dmi::ProductName);
    Ok(format!("{vendor}/{product}")?)
}

/// The [`System`], as the class logic sees it.
pub(crate) struct Host<'a> {
    system: &'a System,
    components: &'a [class::Component],
}

impl<'a> Host<'a> {
    pub(crate) fn new(system: &'a System, components: &'a [class::Component]) -> Self {
        Self { system, components }
    }

    fn device(&self) -> &Device {
        self.system.peripheral.device()
    }

    fn finish(
        &self,
        verb: &str,
        address: u32,
        data: &[u8],
        result: Result,
    ) -> Result<(), BusError> {
        let result = result.map_err(|error| match error == sound::compat::enodata() {
            true => BusError::Ignored,
            false => BusError::Failed,
        });
        let access = Access {
            components: self.components,
            address,
            data,
            result,
        };
        Topic::Register.log(self.device(), format_args!("{verb} {access}"));
        result
    }
}

impl class::Host for Host<'_> {
    fn read(&mut self, address: u32, data: &mut [u8]) -> Result<(), BusError> {
        let result = self.system.peripheral.read(address, data);
        self.finish("read", address, data, result)
    }

    fn write(&mut self, address: u32, data: &[u8]) -> Result<(), BusError> {
        let result = self.system.peripheral.write(address, data);
        self.finish("write", address, data, result)
    }

    fn enable_bus_errors(&mut self) {
        // A peripheral that does not take this will say so when its functions load.
        let _ = self.system.peripheral.report_bus_errors();
    }

    fn now(&mut self) -> class::Instant {
        self.system.now()
    }

    fn sleep(&mut self, delay: Micros) {
        fsleep(delta(delay));
    }

    fn firmware(&mut self, path: &str) -> Option<Vec<u8>> {
        let path = CString::try_from_fmt(format_args!("{path}")).ok()?;
        let file = Firmware::load(&path, self.device()).ok()?;
        Vec::from_slice(file.bytes()).ok()
    }

    fn has_firmware(&mut self, path: &str) -> bool {
        Firmware::is_installed(path)
    }

    fn init_delay(&self) -> Micros {
        let millis = module_parameters::init_delay_ms.get();
        Micros(u32::from(millis.min(MAX_INIT_DELAY_MS)) * 1000)
    }

    fn extra_domain(&self, function: FunctionNumber) -> Option<EntityId> {
        let named = module_parameters::extra_domain.get();
        let (_, part) = self.system.peripheral.id();
        let is_ours = named >> 8 == (u32::from(part) << 4) | u32::from(function.get());
        EntityId::new((named & 0xff).into()).filter(|_| is_ours)
    }

    fn swft(&self) -> &[u8] {
        self.system.swft.as_ref().map_or(&[], Table::bytes)
    }

    fn machine(&self) -> &str {
        &self.system.machine
    }

    fn hid_report(&mut self, function: usize, report: &[u8]) {
        let mut devices = self.system.hid.lock();
        let device = devices.iter_mut().find(|(index, _)| *index == function);
        if let Some(Err(error)) = device.map(|(_, device)| device.input(report)) {
            Topic::Event.log(self.device(), format_args!("HID report dropped: {error:?}"));
        }
    }

    fn log(&mut self, level: Level, message: Arguments<'_>) {
        let dev = self.device();
        match level {
            Level::Error => dev_err!(dev, "{message}\n"),
            Level::Warning => dev_warn!(dev, "{message}\n"),
            Level::Info => dev_info!(dev, "{message}\n"),
            Level::Debug => Topic::Event.log(dev, message),
        }
    }
}

/// One bus message, for the trace.
struct Access<'a> {
    components: &'a [class::Component],
    address: u32,
    data: &'a [u8],
    result: Result<(), BusError>,
}

impl fmt::Display for Access<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:#010x}", self.address)?;
        if let Some(control) = ControlAddress::decode(self.address) {
            let component = self
                .components
                .iter()
                .find(|c| c.number == control.function);
            let widget =
                component.and_then(|c| c.widgets.iter().find(|w| w.entity == control.entity));
            write!(f, " (function {}, ", control.function.get())?;
            match widget {
                Some(widget) => write!(f, "{}", widget.name)?,
                None => write!(f, "entity {}", control.entity.get())?,
            }
            write!(
                f,
                ", selector {:#04x}, number {})",
                control.selector.get(),
                control.cn.get()
            )?;
        }
        match self.result {
            Ok(()) => {
                f.write_str(":")?;
                for byte in self.data.iter().take(TRACED_BYTES) {
                    write!(f, " {byte:02x}")?;
                }
                if self.data.len() > TRACED_BYTES {
                    write!(f, " ... ({} bytes)", self.data.len())?;
                }
                Ok(())
            }
            Err(BusError::Ignored) => f.write_str(": ignored"),
            Err(BusError::Failed) => f.write_str(": failed"),
        }
    }
}
