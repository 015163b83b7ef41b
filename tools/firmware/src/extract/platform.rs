// SPDX-License-Identifier: GPL-2.0

//! The controllers of the test machine, and what each asks of the peripherals below it.

use crate::aml::encode;
use sdca::graph::Adr;

/// A machine that a table can be extracted for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Platform {
    /// The virtual manager and card of `sdca_virt`.
    #[default]
    Virt,
    /// An emulated AMD ACP, under Linux's own drivers.
    Amd,
    /// The virtual manager, under Linux's `sof_sdw`.
    Intel,
}

/// The manufacturer and part of those that AMD's tables of machines expect on one link only, and
/// that link. Where the tables have both, as for the CS42L45, a part stays where it is.
const AMD_LINKS: [(u16, u16, u8); 9] = [
    (0x01fa, 0x3556, 1),
    (0x01fa, 0x4243, 0),
    (0x025d, 0x0711, 0),
    (0x025d, 0x0712, 1),
    (0x025d, 0x0714, 1),
    (0x025d, 0x0721, 1),
    (0x025d, 0x0722, 0),
    (0x025d, 0x1316, 0),
    (0x025d, 0x1320, 1),
];

/// The parts of which AMD's tables have several on a link, and the unique IDs that they expect.
const AMD_UNIQUE_IDS: [(u16, u16, &[u64]); 1] = [(0x025d, 0x1316, &[0, 2])];

impl Platform {
    /// Returns the path of the device below which the controller's driver looks for peripherals.
    pub(super) fn manager(self) -> &'static str {
        match self {
            Self::Virt | Self::Intel => encode::MANAGER,
            Self::Amd => "\\_SB_.PCI0.ACP_.SDWC",
        }
    }

    pub(super) fn links(self) -> u8 {
        match self {
            Self::Virt | Self::Intel => 4,
            Self::Amd => 2,
        }
    }

    /// Returns the link that the machine driver expects a part on, if it is particular.
    pub(super) fn expected_link(self, adr: Adr) -> Option<u8> {
        let mut parts = AMD_LINKS.iter().filter(|_| self == Self::Amd);
        let found =
            parts.find(|&&(maker, part, _)| (maker, part) == (adr.manufacturer(), adr.part()));
        found.map(|&(_, _, link)| link)
    }

    /// Returns the unique IDs that the machine driver expects of a part, if it is particular.
    pub(super) fn expected_unique_ids(self, adr: Adr) -> &'static [u64] {
        let mut parts = AMD_UNIQUE_IDS.iter().filter(|_| self == Self::Amd);
        let found =
            parts.find(|&&(maker, part, _)| (maker, part) == (adr.manufacturer(), adr.part()));
        found.map_or(&[], |&(_, _, ids)| ids)
    }

    /// Returns how many peripherals of the whole machine may wake the bus, if there is a limit.
    pub(super) fn wake_limit(self) -> Option<usize> {
        (self == Self::Intel).then_some(6)
    }
}
