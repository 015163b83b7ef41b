// SPDX-License-Identifier: GPL-2.0

//! The SDCA interrupt sources, and status bits that behave like them.

/// Bits that events set and the host clears by writing 1.
#[derive(Clone, Copy, Default)]
pub(super) struct Latch {
    bits: u32,
    /// The bits that were read since their latest event: only those clear (FS-D10).
    seen: u32,
}

impl Latch {
    pub(super) fn get(self) -> u32 {
        self.bits
    }

    pub(super) fn unseen(self) -> u32 {
        self.bits & !self.seen
    }

    pub(super) fn raise(&mut self, bits: u32) {
        self.bits |= bits;
        self.seen &= !bits;
    }

    pub(super) fn read(&mut self, bits: u32) -> u32 {
        self.seen |= self.bits & bits;
        self.bits & bits
    }

    /// Returns the bits that did clear.
    pub(super) fn clear(&mut self, bits: u32) -> u32 {
        let cleared = bits & self.seen;
        self.bits &= !cleared;
        self.seen &= !cleared;
        cleared
    }
}

/// The 31 sources of a device.
#[derive(Default)]
pub(super) struct Interrupts {
    pub(super) status: Latch,
    pub(super) mask: u32,
    /// How many more times an enabled source comes back as soon as it is cleared.
    pub(super) storm: u32,
}

impl Interrupts {
    pub(super) const ALL: u32 = (1 << sdca::spec::INTERRUPT_SOURCES) - 1;

    /// Whether SDCA_Cascade is set, as it is while any unmasked source is (INT-D1).
    pub(super) fn cascade(&self) -> bool {
        self.status.get() & self.mask != 0
    }

    /// Sets the sources whose cause lasts, without making that a new event.
    pub(super) fn hold(&mut self, sources: u32) {
        self.status.raise(sources & !self.status.get());
    }

    /// Clears sources, but for those in `held` (FS-D9, SMPU-D1).
    pub(super) fn acknowledge(&mut self, sources: u32, held: u32) {
        let cleared = self.status.clear(sources & !held) & self.mask;
        if cleared != 0 && self.storm > 0 {
            self.storm -= 1;
            self.status.raise(cleared);
        }
    }
}
