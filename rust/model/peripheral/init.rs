// SPDX-License-Identifier: GPL-2.0

//! A function's initialisation table.

use fallible::{AllocError, Vec};
use sdca::graph::InitWrite;

/// Follows the host through the initialisation table. The function is silent until it is written.
pub(super) struct Init {
    table: Vec<InitWrite>,
    sorted: Vec<(u32, u8)>,
    written: usize,
}

impl Init {
    pub(super) fn new(table: &[InitWrite]) -> Result<Self, AllocError> {
        let mut sorted = Vec::collect(table.iter().map(|write| (write.address, write.value)))?;
        sorted.sort_unstable();
        Ok(Self {
            table: Vec::from_slice(table)?,
            sorted,
            written: 0,
        })
    }

    /// Notes a write, and says whether it is in the table.
    pub(super) fn follow(&mut self, address: u32, value: u8) -> bool {
        if self.table.get(self.written) == Some(&InitWrite { address, value }) {
            self.written += 1;
            return true;
        }
        self.sorted.binary_search(&(address, value)).is_ok()
    }

    /// Needs the whole table again.
    pub(super) fn restart(&mut self) {
        self.written = 0;
    }

    pub(super) fn is_done(&self) -> bool {
        self.written == self.table.len()
    }
}
