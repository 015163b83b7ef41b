// SPDX-License-Identifier: GPL-2.0

//! What the class logic needs from the system that it runs on.

use crate::{
    address::{EntityId, FunctionNumber},
    units::Micros,
};
use core::fmt;
use fallible::Vec;

/// Why a bus message did not complete.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BusError {
    /// The peripheral answered Command_Ignored, or is not there.
    Ignored,
    /// The peripheral answered Command_Failed, or the transfer broke down.
    Failed,
}

/// How much a log message matters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Level {
    /// Something does not work. These are rate-limited already.
    Error,
    /// Something went wrong and was put right. These are rate-limited already.
    Warning,
    /// Worth one line in the system log.
    Info,
    /// Jack, status and power events, for tracing.
    Debug,
}

/// A time on the host's monotonic clock, in microseconds.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Instant(pub u64);

impl Instant {
    /// Returns the time `delay` later.
    pub const fn after(self, delay: Micros) -> Self {
        Self(self.0.saturating_add(delay.0 as u64))
    }

    /// Returns the time that has passed since `earlier`.
    pub fn since(self, earlier: Self) -> Micros {
        Micros(u32::try_from(self.0.saturating_sub(earlier.0)).unwrap_or(u32::MAX))
    }
}

/// The bus, the clock and the files of the system. Every method may sleep.
pub trait Host {
    /// Reads consecutive addresses of the peripheral in one message.
    fn read(&mut self, address: u32, data: &mut [u8]) -> Result<(), BusError>;

    /// Writes consecutive addresses of the peripheral in one message.
    fn write(&mut self, address: u32, data: &[u8]) -> Result<(), BusError>;

    /// Lets the peripheral report bus clashes and parity errors, when it first attaches.
    fn enable_bus_errors(&mut self) {}

    /// Returns the time.
    fn now(&mut self) -> Instant;

    /// Sleeps for at least `delay`.
    fn sleep(&mut self, delay: Micros);

    /// Returns the firmware file at `path`, such as `sdca/1fa/12.bin`, if it is installed.
    fn firmware(&mut self, path: &str) -> Option<Vec<u8>>;

    /// Whether a firmware file is installed. Unlike [`Self::firmware`], this is asked again and again.
    fn has_firmware(&mut self, path: &str) -> bool {
        self.firmware(path).is_some()
    }

    /// Returns the ACPI SWFT table with its header, or nothing if the machine has none.
    fn swft(&self) -> &[u8];

    /// Returns the two folders that name this machine in firmware paths, such as `1028/cc1`.
    fn machine(&self) -> &str;

    /// Returns how long the user wants the device left alone after each initialisation table.
    fn init_delay(&self) -> Micros {
        Micros(0)
    }

    /// Returns a power domain that the table omits, and that the user wants up with each stream.
    fn extra_domain(&self, _function: FunctionNumber) -> Option<EntityId> {
        None
    }

    /// Takes an input report from the HID device of a function.
    fn hid_report(&mut self, function: usize, report: &[u8]);

    /// Logs one line.
    fn log(&mut self, level: Level, message: fmt::Arguments<'_>);
}
