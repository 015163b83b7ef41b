// SPDX-License-Identifier: GPL-2.0

//! Function_Status, and how it gets the host's attention.

use super::interrupts::{Interrupts, Latch};
use sdca::spec::FunctionStatus;

/// The bits of Function_Status that the host clears, which are all but Function_Busy (FS-D8).
pub(super) struct StatusBits {
    pub(super) latch: Latch,
    /// Its interrupt source as a mask, or 0 if it has none.
    source: u32,
    /// Whether the function asks for a Soft Reset, which is how it is noticed if it has no
    /// interrupt (FS-D11).
    pub(super) wants_reattach: bool,
}

impl StatusBits {
    pub(super) fn new(source: u32) -> Self {
        Self {
            latch: Latch::default(),
            source,
            wants_reattach: false,
        }
    }

    pub(super) fn get(&self) -> FunctionStatus {
        FunctionStatus(self.latch.get() as u8)
    }

    /// Sets bits. Without an interrupt, only UMP_Sequence_Fault obliges the device to attach again.
    pub(super) fn raise(&mut self, interrupts: &mut Interrupts, status: FunctionStatus) {
        self.latch.raise(status.0.into());
        if status.intersects(FunctionStatus::INTERRUPTING) {
            interrupts.status.raise(self.source);
        }
        self.wants_reattach |= self.source == 0 && status.contains(FunctionStatus::UMP_FAULT);
    }

    /// Sets bits for an injected fault, and attaches again for any that should have interrupted.
    pub(super) fn raise_fault(&mut self, interrupts: &mut Interrupts, status: FunctionStatus) {
        self.raise(interrupts, status);
        self.wants_reattach |= self.source == 0 && status.intersects(FunctionStatus::INTERRUPTING);
    }

    /// Its interrupt source while that cannot be cleared, because a bit behind it is set (FS-D9).
    pub(super) fn held_source(&self) -> u32 {
        if self.get().intersects(FunctionStatus::INTERRUPTING) {
            self.source
        } else {
            0
        }
    }
}
