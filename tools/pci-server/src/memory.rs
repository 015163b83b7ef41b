// SPDX-License-Identifier: GPL-2.0

//! The guest's memory, as QEMU has offered it for DMA.

use anyhow::{ensure, Context, Result};
use std::{fs::File, os::unix::fs::FileExt};

/// The most regions that QEMU may offer.
const REGIONS: usize = 256;

/// A range of guest addresses that lies in a file.
pub(crate) struct Region {
    pub(crate) address: u64,
    pub(crate) size: u64,
    pub(crate) file: File,
    pub(crate) offset: u64,
    pub(crate) is_writable: bool,
}

/// The parts of the guest's memory that a device can reach.
#[derive(Default)]
pub struct Memory(Vec<Region>);

impl Memory {
    pub(crate) fn map(&mut self, region: Region) -> Result<()> {
        let end = region.offset.checked_add(region.size);
        let length = region.file.metadata()?.len();
        ensure!(
            end.is_some_and(|end| end <= length),
            "the memory at {:#x} does not lie within its file",
            region.address
        );
        ensure!(
            self.0.len() < REGIONS,
            "more than {REGIONS} regions of memory"
        );
        self.0.push(region);
        Ok(())
    }

    pub(crate) fn unmap(&mut self, address: u64, size: u64) {
        self.0
            .retain(|region| region.address.wrapping_sub(address) >= size);
    }

    /// Returns the region that holds all of a range, and where in its file the range begins.
    fn find(&self, address: u64, length: usize) -> Result<(&Region, u64)> {
        let found = self.0.iter().find_map(|region| {
            let start = address.checked_sub(region.address)?;
            (start.checked_add(length as u64)? <= region.size)
                .then(|| (region, region.offset + start))
        });
        found.with_context(|| format!("{length} bytes at {address:#x} are not in the guest's RAM"))
    }

    /// Fills `bytes` from a guest address. They must lie in one region.
    pub fn read(&self, address: u64, bytes: &mut [u8]) -> Result<()> {
        let (region, offset) = self.find(address, bytes.len())?;
        Ok(region.file.read_exact_at(bytes, offset)?)
    }

    /// Stores `bytes` at a guest address. They must lie in one writable region.
    pub fn write(&self, address: u64, bytes: &[u8]) -> Result<()> {
        let (region, offset) = self.find(address, bytes.len())?;
        ensure!(
            region.is_writable,
            "the memory at {address:#x} is read-only"
        );
        Ok(region.file.write_all_at(bytes, offset)?)
    }
}
