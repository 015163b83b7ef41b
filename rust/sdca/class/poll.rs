// SPDX-License-Identifier: GPL-2.0

//! The timing of a bounded wait for the device.

use super::host::{Host, Instant};
use crate::units::Micros;

/// The least time between two reads, and the grace after a limit.
pub(super) const TICK: Micros = Micros(1000);
/// The limit of a wait for which DisCo gives none.
pub(super) const DEFAULT_LIMIT: Micros = Micros(500_000);
/// The caller holds the peripheral's lock while it waits, so a wrong table must not make it wait
/// longer than this.
const MAX_LIMIT: Micros = Micros(5_000_000);

/// The least that a stream waits for its power or its clock. A vendor's driver waits over a second
/// on a chip whose table promises half of that.
pub(super) const STREAM_LIMIT: Micros = Micros(1_500_000);

/// Returns how long a wait lasts for which DisCo gives `limit`.
pub(super) fn capped(limit: Micros) -> Micros {
    limit.min(MAX_LIMIT)
}

/// Says when to read a control. The times double, so that a slow device costs few bus commands.
pub(super) struct Poll {
    /// When the device began. `None` stands for the time of the first call.
    start: Option<Instant>,
    /// When the next read is due, counted from the start. `None` once the limit has passed.
    due: Option<Micros>,
    limit: Micros,
    /// Each time is later than the last by that time shifted right by so many bits.
    spacing: u32,
}

impl Poll {
    /// Reads first after `first`.
    pub(super) fn after(first: Micros, limit: Micros) -> Self {
        let limit = Micros(capped(limit).0.saturating_add(TICK.0));
        Self {
            start: None,
            due: Some(first.min(limit)),
            limit,
            spacing: 0,
        }
    }

    /// Reads at once.
    pub(super) fn now(limit: Micros) -> Self {
        Self::after(Micros(0), limit)
    }

    /// Gives the device a moment first, because it has only just been asked.
    pub(super) fn soon(limit: Micros) -> Self {
        Self::after(Self::moment(limit), limit)
    }

    /// Returns the time to the first read of [`Self::soon`].
    pub(super) fn moment(limit: Micros) -> Micros {
        Micros(limit.0 / 16).min(Micros(5000))
    }

    /// Reads so often that the end of the wait is seen at most a tick or 3% late.
    pub(super) fn closely(mut self) -> Self {
        self.spacing = 5;
        self
    }

    /// Counts the times from `start`, for something that the device began earlier.
    pub(super) fn since(mut self, start: Instant) -> Self {
        self.start = Some(start);
        self
    }

    /// Sleeps until the next read is due. Returns false if the last one was past the limit.
    #[inline(never)]
    pub(super) fn wait(&mut self, host: &mut dyn Host) -> bool {
        let Some(due) = self.due else {
            return false;
        };
        let now = host.now();
        let elapsed = now.since(*self.start.get_or_insert(now));
        if elapsed < due {
            host.sleep(Micros(due.0.saturating_sub(elapsed.0)));
        }
        let at = due.max(elapsed);
        let step = at.0.wrapping_shr(self.spacing).max(TICK.0);
        let next = Micros(at.0.saturating_add(step)).min(self.limit);
        self.due = (at < self.limit).then_some(next);
        true
    }
}
