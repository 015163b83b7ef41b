// SPDX-License-Identifier: GPL-2.0

//! When a peripheral is next read for things that raise no interrupt.

use super::host::Instant;
use crate::units::Micros;

/// How often jacks and buttons without an interrupt are read. A user is waiting for these.
pub(super) const FAST_POLL: Micros = Micros(250_000);
/// How often any other source without an interrupt is read.
pub(super) const SLOW_POLL: Micros = Micros(2_000_000);
/// The time from any activity to the next check of the interrupt masks.
const MASK_CHECK_MIN: Micros = Micros(8_000_000);
/// The longest time between two checks, and so the longest that lost masks can hide a plug.
const MASK_CHECK_MAX: Micros = Micros(32_000_000);

/// The times at which each kind of periodic work is due.
#[derive(Default)]
pub(super) struct Timers {
    pub(super) fast_poll: Instant,
    pub(super) slow_poll: Instant,
    pub(super) mask_check: MaskCheck,
}

/// The schedule for checking the interrupt masks.
///
/// A reset can clear a function's masks, and nothing can then interrupt to say so (FS-D2). The masks
/// are read on the events that can cause one: a sleep, and a stream's power-up. These checks find a
/// loss that has no such cause, and are twice as far apart each time that nothing has happened.
#[derive(Default)]
pub(super) struct MaskCheck {
    pub(super) at: Instant,
    interval: Micros,
}

impl MaskCheck {
    /// Starts the schedule afresh, after the masks have been written or read.
    pub(super) fn restart(&mut self, now: Instant) {
        (self.at, self.interval) = (now.after(MASK_CHECK_MIN), MASK_CHECK_MIN);
    }

    /// Goes back to the shortest interval. A check that is due sooner keeps its time, so that
    /// steady activity cannot put it off for ever.
    pub(super) fn note_activity(&mut self, now: Instant) {
        let at = self.at;
        self.restart(now);
        self.at = self.at.min(at);
    }

    /// Schedules the check that follows one that found the masks intact.
    pub(super) fn back_off(&mut self, now: Instant) {
        self.interval = Micros(self.interval.0.saturating_mul(2)).min(MASK_CHECK_MAX);
        self.at = now.after(self.interval);
    }
}
