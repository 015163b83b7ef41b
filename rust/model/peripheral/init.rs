// SPDX-License-Identifier: GPL-2.0

//! A function's initialisation table.

use fallible::{AllocError, Vec};
use sdca::graph::InitWrite;

/// What a write has to do with the table.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Listed {
    No,
    Yes,
    /// With it, the whole table has been written in order.
    Last,
}

/// Follows the host through the initialisation table. The function is silent until that is written,
/// or until its vendor registers hold what a part file asks for.
pub(super) struct Init {
    table: Vec<InitWrite>,
    sorted: Vec<(u32, u8)>,
    /// How far the host has got with the table, which it may write again at any time.
    next: usize,
    is_written: bool,
    pub(super) is_in_registers: bool,
}

impl Init {
    pub(super) fn new(table: &[InitWrite]) -> Result<Self, AllocError> {
        let mut sorted = Vec::collect(table.iter().map(|write| (write.address, write.value)))?;
        sorted.sort_unstable();
        Ok(Self {
            table: Vec::from_slice(table)?,
            sorted,
            next: 0,
            is_written: false,
            is_in_registers: false,
        })
    }

    /// Notes a write.
    pub(super) fn follow(&mut self, address: u32, value: u8) -> Listed {
        if self.table.get(self.next) == Some(&InitWrite { address, value }) {
            self.next = (self.next + 1) % self.table.len();
            if self.next == 0 {
                self.is_written = true;
                return Listed::Last;
            }
        }
        match self.sorted.binary_search(&(address, value)) {
            Ok(_) => Listed::Yes,
            Err(_) => Listed::No,
        }
    }

    /// Needs the whole table again.
    pub(super) fn restart(&mut self) {
        (self.next, self.is_written, self.is_in_registers) = (0, false, false);
    }

    pub(super) fn is_done(&self) -> bool {
        self.table.is_empty() || self.is_written || self.is_in_registers
    }
}
