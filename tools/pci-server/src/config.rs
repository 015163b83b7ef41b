// SPDX-License-Identifier: GPL-2.0

//! PCI configuration space.

use anyhow::{Context, Result};
use std::ops::Range;

pub(crate) const SIZE: usize = 256;

const IDS: Range<usize> = 0x00..0x04;
const COMMAND: usize = 0x04;
const MEMORY_SPACE: u8 = 1 << 1;
const BUS_MASTER: u8 = 1 << 2;
const REVISION_AND_CLASS: Range<usize> = 0x08..0x0c;
const BAR0: Range<usize> = 0x10..0x14;
const SUBSYSTEM: Range<usize> = 0x2c..0x30;
const INTERRUPT_LINE: usize = 0x3c;
const INTERRUPT_PIN: usize = 0x3d;

/// The configuration space of a function with one memory BAR and interrupt pin A.
///
/// It has no capabilities. In particular there is no D3 state, which would unmap the BAR.
pub struct Config {
    bytes: [u8; SIZE],
    bar_size: u32,
}

impl Config {
    /// Makes one from the vendor and device IDs, the 24-bit class code and the revision.
    pub fn new(ids: [u16; 2], class: u32, revision: u8, bar_size: u32) -> Self {
        let mut bytes = [0; SIZE];
        bytes[IDS].copy_from_slice(ids.map(u16::to_le_bytes).as_flattened());
        let class = (class << 8) | u32::from(revision);
        bytes[REVISION_AND_CLASS].copy_from_slice(&class.to_le_bytes());
        bytes[INTERRUPT_PIN] = 1;
        Self { bytes, bar_size }
    }

    /// Sets the subsystem's vendor and device IDs, which are otherwise 0.
    pub fn with_subsystem(mut self, ids: [u16; 2]) -> Self {
        self.bytes[SUBSYSTEM].copy_from_slice(ids.map(u16::to_le_bytes).as_flattened());
        self
    }

    /// Whether the guest has allowed the function to use its memory.
    pub fn is_bus_master(&self) -> bool {
        self.bytes[COMMAND] & BUS_MASTER != 0
    }

    pub(crate) fn bar_size(&self) -> u32 {
        self.bar_size
    }

    pub(crate) fn read(&self, offset: u64, length: usize) -> Result<Vec<u8>> {
        Ok(self.bytes[range(offset, length)?].to_vec())
    }

    pub(crate) fn write(&mut self, offset: u64, bytes: &[u8]) -> Result<()> {
        let bar_mask = (!(self.bar_size - 1)).to_le_bytes();
        for (at, byte) in range(offset, bytes.len())?.zip(bytes) {
            let writable = match at {
                COMMAND => MEMORY_SPACE | BUS_MASTER,
                INTERRUPT_LINE => 0xff,
                _ if BAR0.contains(&at) => bar_mask[at - BAR0.start],
                _ => 0,
            };
            self.bytes[at] = (self.bytes[at] & !writable) | (byte & writable);
        }
        Ok(())
    }
}

fn range(offset: u64, length: usize) -> Result<Range<usize>> {
    let start = usize::try_from(offset).ok();
    let range = start.and_then(|start| Some(start..start.checked_add(length)?));
    range
        .filter(|range| range.end <= SIZE)
        .with_context(|| format!("{length} bytes at {offset:#x} are not in configuration space"))
}
