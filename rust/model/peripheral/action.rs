// SPDX-License-Identifier: GPL-2.0

//! Why a plug, a button or a fault is refused.

use core::fmt;
use fallible::AllocError;

/// Why an action cannot be done, from the furthest miss to the nearest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum ActionError {
    /// The target names no peripheral.
    NoPeripheral,
    /// The target names no function.
    NoFunction,
    /// The target has no jack.
    NoJack,
    /// No jack of the target has a mode for the accessory.
    NoMode,
    /// The target sends no HID reports.
    NoHid,
    /// The report descriptor has no such button.
    NoButton,
    /// The target has no SMPU.
    NoTrigger,
    /// The target downloads no firmware.
    NoFirmware,
    /// There was no memory.
    Memory,
}

impl From<AllocError> for ActionError {
    fn from(_: AllocError) -> Self {
        Self::Memory
    }
}

impl fmt::Display for ActionError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::NoPeripheral => "there is no such peripheral",
            Self::NoFunction => "there is no such function",
            Self::NoJack => "there is no such jack",
            Self::NoMode => "the jack has no mode for that accessory",
            Self::NoHid => "there is no HID entity that sends reports",
            Self::NoButton => "the report descriptor has no such button",
            Self::NoTrigger => "there is no smart microphone with a trigger",
            Self::NoFirmware => "there is no function that downloads firmware",
            Self::Memory => "out of memory",
        })
    }
}

impl core::error::Error for ActionError {}
