// SPDX-License-Identifier: GPL-2.0

//! A [`Host`] whose bus leads to one virtual peripheral, and whose time passes only in sleeps.

use crate::memory;
use model::{
    peripheral::{Device, Response, Time},
    scenario::Command,
};
use sdca::{
    address::{EntityId, FunctionNumber},
    class::{BusError, Host, Instant, Level},
    units::Micros,
};
use std::{collections::HashMap, fmt};

/// How long a message takes.
const MESSAGE: u64 = 20;
/// The SoundWire register that holds a peripheral's number.
pub(crate) const DEV_NUMBER: u32 = 0x46;

pub(crate) struct Bus {
    pub(crate) chip: Device,
    pub(crate) now: Time,
    pub(crate) files: HashMap<String, Vec<u8>>,
    pub(crate) swft: Vec<u8>,
    /// Every line but those for debugging.
    pub(crate) log: Vec<(Level, String)>,
    pub(crate) reports: Vec<Vec<u8>>,
    /// How often the driver has asked for reports of bus errors.
    pub(crate) bus_error_requests: usize,
    /// The address of each message.
    pub(crate) addresses: Vec<u32>,
    /// A command for the hardware that strikes after so many more messages.
    pub(crate) ambush: Option<(usize, String)>,
    /// Whether a peripheral that has lost its number ignores the driver until the driver sleeps,
    /// and gets the number back then.
    pub(crate) numbers_meanwhile: bool,
    /// An address, and the byte that its next read gives in place of what the hardware holds.
    pub(crate) forged: Option<(u32, u8)>,
    /// Addresses that the hardware ignores, whatever its table says.
    pub(crate) absent: Vec<u32>,
    /// How often the driver has tried to load a firmware file.
    pub(crate) firmware_loads: usize,
    /// The driver's module parameters.
    pub(crate) init_delay: Micros,
    pub(crate) extra_domain: Option<EntityId>,
}

impl Bus {
    pub(crate) fn new(chip: Device) -> Self {
        Self {
            chip,
            now: Time(1_000_000),
            files: HashMap::new(),
            swft: Vec::new(),
            log: Vec::new(),
            reports: Vec::new(),
            bus_error_requests: 0,
            addresses: Vec::new(),
            ambush: None,
            numbers_meanwhile: false,
            forged: None,
            absent: Vec::new(),
            firmware_loads: 0,
            init_delay: Micros(0),
            extra_domain: None,
        }
    }

    /// Runs a command of the scenario language, and returns whether the hardware could obey it.
    pub(crate) fn command(&mut self, line: &str) -> bool {
        let Ok(Command::Peripheral(target, action)) = Command::parse(line) else {
            panic!("{line} is no command for a peripheral");
        };
        self.chip.apply(self.now, target, &action).is_ok()
    }

    fn awaits_number(&self) -> bool {
        self.numbers_meanwhile && self.chip.status().0 == 0
    }

    fn transfer(
        &mut self,
        address: u32,
        run: impl FnOnce(&mut Device, Time) -> Response,
    ) -> Result<(), BusError> {
        let _spared = memory::spare();
        match self.ambush.take() {
            Some((0, line)) => _ = self.command(&line),
            other => self.ambush = other.map(|(count, line)| (count - 1, line)),
        }
        self.now.0 += MESSAGE;
        self.addresses.push(address);
        if self.absent.contains(&address) || self.awaits_number() {
            return Err(BusError::Ignored);
        }
        match run(&mut self.chip, self.now) {
            Response::Ok => Ok(()),
            Response::Ignored => Err(BusError::Ignored),
            Response::Failed => Err(BusError::Failed),
        }
    }
}

impl Host for Bus {
    fn read(&mut self, address: u32, data: &mut [u8]) -> Result<(), BusError> {
        self.transfer(address, |chip, now| chip.read(now, address, data))?;
        if let Some((_, byte)) = self.forged.take_if(|forged| forged.0 == address) {
            data[0] = byte;
        }
        Ok(())
    }

    fn write(&mut self, address: u32, data: &[u8]) -> Result<(), BusError> {
        self.transfer(address, |chip, now| chip.write(now, address, data))
    }

    fn enable_bus_errors(&mut self) {
        self.bus_error_requests += 1;
    }

    fn now(&mut self) -> Instant {
        Instant(self.now.0)
    }

    fn sleep(&mut self, delay: Micros) {
        self.now = self.now.after(delay);
        if self.awaits_number() {
            self.chip.write(self.now, DEV_NUMBER, &[1]);
        }
    }

    fn firmware(&mut self, path: &str) -> Option<fallible::Vec<u8>> {
        self.firmware_loads += 1;
        fallible::Vec::from_slice(self.files.get(path)?).ok()
    }

    fn has_firmware(&mut self, path: &str) -> bool {
        self.files.contains_key(path)
    }

    fn init_delay(&self) -> Micros {
        self.init_delay
    }

    fn extra_domain(&self, _function: FunctionNumber) -> Option<EntityId> {
        self.extra_domain
    }

    fn swft(&self) -> &[u8] {
        &self.swft
    }

    fn machine(&self) -> &str {
        "1028/cc1"
    }

    fn hid_report(&mut self, _function: usize, report: &[u8]) {
        let _spared = memory::spare();
        self.reports.push(report.to_vec());
    }

    fn log(&mut self, level: Level, message: fmt::Arguments<'_>) {
        let _spared = memory::spare();
        if level != Level::Debug {
            self.log.push((level, message.to_string()));
        }
    }
}

/// Returns a firmware file of the imaginary vendor.
pub(crate) fn firmware_file(id: u32, version: u16, data: &[u8]) -> Vec<u8> {
    let length = 12 + data.len() as u32;
    [
        &0xfff0u16.to_le_bytes()[..],
        &id.to_le_bytes(),
        &version.to_le_bytes(),
        &length.to_le_bytes(),
        data,
    ]
    .concat()
}

/// Returns an SWFT table that holds `files`.
pub(crate) fn swft(files: &[Vec<u8>]) -> Vec<u8> {
    let files = files.concat();
    [
        b"SWFT",
        &(36 + files.len() as u32).to_le_bytes()[..],
        &[0; 28],
        &files,
    ]
    .concat()
}
