// SPDX-License-Identifier: GPL-2.0

//! How a stage fails. A stage only reports; the session decides what becomes of the function.

use super::{error::Error, topology::EntitySet};
use crate::{
    graph::Entity,
    units::{Micros, PowerState},
};
use core::fmt;

/// Why work on a function cannot go on. The stage that returns it has logged the details.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Fault {
    /// The device ignored or failed every attempt at an access.
    NoAnswer,
    /// Function_Busy, a reset or a buffer that the whole function depends on did not clear in time.
    Stuck,
    /// The device broke a protocol.
    Protocol,
    /// A firmware file is damaged, or does not fit its buffer.
    BadFirmware,
    /// A firmware file is not installed.
    NoFirmware,
    NoMemory,
    /// An XU needs its function to be reset before its download goes on. This is not logged.
    ResetRequested,
}

pub(super) type Result<T = (), E = Fault> = core::result::Result<T, E>;

impl From<Fault> for Error {
    fn from(fault: Fault) -> Self {
        match fault {
            Fault::NoAnswer | Fault::Protocol | Fault::BadFirmware | Fault::ResetRequested => {
                Self::Io
            }
            Fault::Stuck => Self::Timeout,
            Fault::NoFirmware => Self::Unavailable,
            Fault::NoMemory => Self::NoMemory,
        }
    }
}

/// What a stream sequence waited for in vain.
#[derive(Clone, Copy)]
pub(super) enum Awaited {
    PowerState {
        state: PowerState,
        limit: Micros,
        /// The function has an XU but no file sets, which is a common fault of real tables.
        may_lack_firmware: bool,
    },
    ClockValid(Micros),
    /// The bits of the required algorithms that are not ready.
    AlgorithmReady(u32),
    TriggerReady(Micros),
}

/// An entity did not become ready in time. Paths that do not need it still work.
pub(super) struct NotReady<'a> {
    pub(super) entity: &'a Entity,
    pub(super) awaited: Awaited,
    /// The entities that cannot be used because of it.
    pub(super) blocked: EntitySet,
}

impl<'a> NotReady<'a> {
    /// Returns the error for an entity that blocks only itself.
    pub(super) fn new(entity: &'a Entity, awaited: Awaited) -> Self {
        Self {
            entity,
            awaited,
            blocked: EntitySet::of(entity.id),
        }
    }
}

impl fmt::Display for NotReady<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.entity.label)?;
        match self.awaited {
            Awaited::PowerState {
                state,
                limit,
                may_lack_firmware,
            } => {
                write!(f, " did not reach PS{} within {} us", state.raw(), limit.0)?;
                if may_lack_firmware {
                    f.write_str(
                        "; it may need firmware, but the table has no mipi-sdca-file-set-id-list",
                    )?;
                }
                Ok(())
            }
            Awaited::ClockValid(limit) => {
                write!(f, ": Clock_Valid is still 0 after {} us", limit.0)
            }
            Awaited::AlgorithmReady(bits) => {
                write!(f, ": Algorithm_Ready lacks the required bits {bits:#04x}")
            }
            Awaited::TriggerReady(limit) => {
                write!(f, ": Trigger_Ready is still 0 after {} us", limit.0)
            }
        }
    }
}

/// Why a step of a stream sequence that waits for the device failed.
pub(super) enum WaitError<'a> {
    Fault(Fault),
    NotReady(NotReady<'a>),
}

impl<'a> WaitError<'a> {
    /// Returns the error for an entity that blocks only itself.
    pub(super) fn not_ready(entity: &'a Entity, awaited: Awaited) -> Self {
        Self::NotReady(NotReady::new(entity, awaited))
    }
}

impl From<Fault> for WaitError<'_> {
    fn from(fault: Fault) -> Self {
        Self::Fault(fault)
    }
}
