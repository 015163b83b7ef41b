// SPDX-License-Identifier: GPL-2.0

//! The register file. A register that nothing else mentions only keeps what is written to it.

use std::ops::{Index, IndexMut};

pub(crate) const BAR_SIZE: u32 = 0x40000;

/// The registers of link 1 are this far after those of link 0.
pub(crate) const LINK_STRIDE: u32 = 0xc00;

/// The interrupt masks and statuses, by link. A status bit is cleared by writing 1 to it.
pub(crate) const INTERRUPT_MASK: [u32; 2] = [0x1a04, 0x1a08];
pub(crate) const INTERRUPT_STATUS: [u32; 2] = [0x1a0c, 0x1a10];

/// Whether a link's stopped clock may be woken, by link.
pub(crate) const WAKE_ENABLE: [u32; 2] = [0x1458, 0x1460];

/// Indexed by byte offset.
pub(crate) struct Registers(Vec<u32>);

impl Default for Registers {
    fn default() -> Self {
        Self(vec![0; BAR_SIZE as usize / 4])
    }
}

impl Index<u32> for Registers {
    type Output = u32;

    fn index(&self, offset: u32) -> &u32 {
        &self.0[offset as usize / 4]
    }
}

impl IndexMut<u32> for Registers {
    fn index_mut(&mut self, offset: u32) -> &mut u32 {
        &mut self.0[offset as usize / 4]
    }
}
