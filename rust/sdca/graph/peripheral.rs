// SPDX-License-Identifier: GPL-2.0

//! Peripherals and their data ports.

use super::{EntityKind, Function};
use crate::units::Micros;
use fallible::{String, Vec};

/// A SoundWire peripheral with SDCA functions.
#[derive(Debug)]
pub struct Peripheral {
    /// Its ACPI path.
    pub path: String,
    /// Its `_ADR`, if that is usable.
    pub adr: Option<Adr>,
    /// Whether it has the Commit register, where the table says.
    pub commit_register: Option<bool>,
    /// Whether it supports clock stop mode 1.
    pub clock_stop_mode1: bool,
    /// How long it may take to get ready for a clock stop, where the table says.
    pub clock_stop_timeout: Option<Micros>,
    /// Whether it can wake a stopped bus.
    pub can_wake: bool,
    /// Its data ports.
    pub ports: Vec<DataPort>,
    /// The functions that can be used, by rising number.
    pub functions: Vec<Function>,
}

impl Peripheral {
    /// Whether it can wake a stopped bus and has a reason to: a jack, buttons or a voice trigger.
    pub fn needs_wake(&self) -> bool {
        let mut entities = self.functions.iter().flat_map(|f| f.graph.entities());
        self.can_wake
            && entities.any(|entity| {
                matches!(
                    entity.kind,
                    EntityKind::Ge(_) | EntityKind::Hide(_) | EntityKind::Smpu(_)
                )
            })
    }

    /// Returns the data lanes that every port can use, a bit each.
    pub fn common_lanes(&self) -> u8 {
        let lanes = self.ports.iter().map(DataPort::lane_mask);
        lanes.fold(u8::MAX, |common, lanes| common & lanes)
    }
}

/// The `_ADR` of a peripheral: its link and its 48-bit device ID.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Adr(pub u64);

impl core::fmt::Display for Adr {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        write!(f, "{:#018x}", self.0)
    }
}

impl Adr {
    /// The class ID of an SDCA peripheral.
    pub const CLASS_SDCA: u8 = 1;

    /// The link.
    pub const fn link(self) -> u8 {
        (self.0 >> 48) as u8 & 0xf
    }

    /// The manufacturer ID.
    pub const fn manufacturer(self) -> u16 {
        (self.0 >> 24) as u16
    }

    /// The part ID.
    pub const fn part(self) -> u16 {
        (self.0 >> 8) as u16
    }

    /// The class ID, which is 1 for SDCA.
    pub const fn class(self) -> u8 {
        self.0 as u8
    }
}

/// Which way audio crosses a data port.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PortDirection {
    /// From the bus into the peripheral.
    Sink,
    /// From the peripheral to the bus.
    Source,
}

/// One direction of a data port.
#[derive(Debug)]
pub struct DataPort {
    /// The port number, from 1 to 14.
    pub number: u8,
    /// The direction.
    pub direction: PortDirection,
    /// `mipi-sdw-data-port-type`: 0 full, 1 simplified, 2 reduced.
    pub port_type: u8,
    /// Whether channels need no preparing.
    pub simplified_prepare: bool,
    /// How long preparing channels may take.
    pub prepare_timeout: Option<Micros>,
    /// The most channels it carries, where the table says.
    pub max_channels: Option<u8>,
    /// The word lengths it supports; empty if the table does not say.
    pub word_lengths: Vec<u8>,
    /// The lanes it can use; empty if the table does not say.
    pub lanes: Vec<u8>,
}

impl DataPort {
    /// Returns the lanes that it can use, a bit each. A port that lists none can use any.
    #[inline]
    pub fn lane_mask(&self) -> u8 {
        let bit = |&lane: &u8| 1u8.checked_shl(lane.into()).unwrap_or(0);
        let bits = self.lanes.iter().map(bit);
        bits.reduce(|mask, bit| mask | bit).unwrap_or(u8::MAX)
    }
}
