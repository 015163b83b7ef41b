// SPDX-License-Identifier: GPL-2.0

//! The faults that keep part of a function from settling.

use crate::scenario::Stuck;

/// The things that are kept from settling.
#[derive(Clone, Copy, Default)]
pub(super) struct StuckSet(u8);

impl StuckSet {
    pub(super) fn insert(&mut self, stuck: Stuck) {
        self.0 |= 1 << stuck as u8;
    }

    pub(super) fn contains(self, stuck: Stuck) -> bool {
        self.0 & (1 << stuck as u8) != 0
    }

    pub(super) fn is_empty(self) -> bool {
        self.0 == 0
    }
}
