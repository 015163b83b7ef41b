// SPDX-License-Identifier: GPL-2.0

//! Part files: what a chip has and does that its DisCo table does not say.
//!
//! `Documentation/parts.rst` describes the format.

mod parse;

use crate::scenario::Assumption;
use fallible::Vec;
use sdca::{
    address::{ControlAddress, EntityId, FunctionNumber},
    graph::Adr,
    units::Micros,
};

pub use parse::{parse, MAX_SIZE};

/// What is known of one kind of chip.
#[derive(Debug)]
pub struct Part {
    /// Each manufacturer and part ID that it has.
    ids: Vec<(u16, u16)>,
    pub(crate) facts: Vec<Fact>,
}

impl Part {
    /// Whether the peripheral at an address is this kind of chip.
    pub fn describes(&self, adr: Adr) -> bool {
        self.ids.contains(&(adr.manufacturer(), adr.part()))
    }
}

/// Some bits of a vendor register.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Bits {
    pub(crate) register: u32,
    pub(crate) mask: u16,
}

/// That some bits hold a value.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Condition {
    pub(crate) bits: Bits,
    pub(crate) value: u16,
}

/// What writing 1 to some bits does. They then read 0 again.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Effect {
    Nothing,
    ResetRegisters,
    ResetControls,
}

/// How a chip shows the progress of a calibration.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Progress {
    /// These bits are set while it runs.
    Busy(Bits),
    /// These bits are set once it has ended.
    Done(Bits),
}

/// One line of a part file.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Fact {
    Assume(Assumption),
    /// Vendor registers at consecutive addresses. A word has its upper byte at the MBQ address.
    Registers {
        first: u32,
        last: u32,
        are_words: bool,
    },
    /// The reset value of a vendor register, which is otherwise 0.
    Reset {
        register: u32,
        value: u16,
    },
    /// A read-write control and its reset value, whether or not the table has it.
    Control {
        address: ControlAddress,
        value: u16,
    },
    SelfClearing(Bits, Effect),
    /// Writing 1 to these bits makes each jack report what it has detected.
    Detect(Bits),
    Calibration {
        start: Bits,
        time: Micros,
        progress: Progress,
    },
    /// An entity of the table answers at the ID in the low byte of a register.
    EntityId {
        function: FunctionNumber,
        entity: EntityId,
        register: u32,
    },
    /// A function counts as initialised when all such conditions of it hold.
    Initialised(FunctionNumber, Condition),
    /// A function is silent unless this holds.
    Requires(FunctionNumber, Condition),
    /// While this holds, a streaming terminal is on another data port than its table says.
    Port {
        function: FunctionNumber,
        entity: EntityId,
        port: u8,
        condition: Condition,
    },
    /// While this holds, a function's buttons lie so many bits further into their report.
    ShiftButtons(FunctionNumber, u8, Condition),
}

impl Fact {
    /// Returns the bits that a register has, if this declares it.
    pub(crate) fn mask_of(&self, register: u32) -> Option<u16> {
        match *self {
            Self::Registers {
                first,
                last,
                are_words,
            } if (first..=last).contains(&register) => Some(if are_words { 0xffff } else { 0xff }),
            _ => None,
        }
    }
}
