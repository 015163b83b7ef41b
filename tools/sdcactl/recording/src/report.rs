// SPDX-License-Identifier: GPL-2.0

//! What a replay has found.

use crate::format::{response_name, Access, Listed};
use model::peripheral::{Response, Time};
use std::fmt;

/// The answer to one command.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Answer {
    /// A read gave this.
    Byte(u8),
    /// The response to a write, or to a read that was refused.
    Response(Response),
}

/// One way in which the chip and the model answered differently.
#[derive(Debug)]
pub struct Difference {
    /// The address.
    pub address: u32,
    /// What lies there, with the labels from the table as they are.
    pub name: String,
    /// The direction.
    pub access: Access,
    /// The answer in the recording.
    pub chip: Answer,
    /// The model's answer.
    pub model: Answer,
    /// When it first happened.
    pub time: Time,
    /// How often it happened.
    pub count: usize,
}

/// A register that was polled, and came to the model's value later than the model did.
#[derive(Debug)]
pub struct Late {
    /// The address.
    pub address: u32,
    /// What lies there.
    pub name: String,
    /// The longest such wait, in microseconds.
    pub delay: u64,
}

/// The outcome for one peripheral.
#[derive(Debug)]
pub struct Report {
    /// The peripheral.
    pub peripheral: Listed,
    /// How many of its messages were replayed.
    pub messages: usize,
    /// The differences, in the order in which they first happened.
    pub differences: Vec<Difference>,
    /// The values that a driver may have left there before the recording began.
    pub left_over: Vec<Difference>,
    /// The differences that were only a matter of time.
    pub late: Vec<Late>,
}

impl Report {
    /// Returns how many answers differ.
    pub fn count(&self) -> usize {
        self.differences.iter().map(|d| d.count).sum()
    }
}

impl fmt::Display for Answer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Byte(byte) => write!(f, "{byte:#04x}"),
            Self::Response(response) => f.write_str(response_name(response)),
        }
    }
}

impl fmt::Display for Difference {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (time, access, address) = (self.time, self.access, self.address);
        let name = self.name.escape_debug();
        write!(f, "{time} {access} {address:#010x} ({name}): ")?;
        write!(f, "chip {}, model {}", self.chip, self.model)?;
        match self.count {
            1 => Ok(()),
            count => write!(f, ", {count} times"),
        }
    }
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let adr = self.peripheral.adr;
        let (manufacturer, part, link) = (adr.manufacturer(), adr.part(), adr.link());
        write!(f, "part {manufacturer:04x}:{part:04x} on link {link}: ")?;
        match self.count() {
            0 => write!(f, "no difference")?,
            1 => write!(f, "1 answer differs")?,
            count => write!(f, "{count} answers differ")?,
        }
        writeln!(f, " in {} messages", self.messages)?;
        for difference in &self.differences {
            writeln!(f, "  {difference}")?;
        }
        for difference in &self.left_over {
            writeln!(f, "  may be left from before: {difference}")?;
        }
        self.late.iter().try_for_each(|late| {
            let (name, delay) = (late.name.escape_debug(), late.delay.div_ceil(1000));
            writeln!(f, "  later than the model: {name}, by up to {delay} ms")
        })
    }
}
