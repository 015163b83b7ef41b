// SPDX-License-Identifier: GPL-2.0

//! Whether a function can be used, and when one that has failed is loaded again.

use super::host::Instant;
use crate::units::Micros;

/// After so many failures in a row, a stream is no longer kept waiting for its function.
const MAX_SILENT_FAILURES: u32 = 4;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Condition {
    /// The peripheral is not on the bus.
    #[default]
    Absent,
    Ready,
    /// It is loaded again at this time, or sooner if a stream needs it.
    Failed(Instant),
    /// The chip is not the one that DisCo describes.
    WrongChip,
}

#[derive(Default)]
pub(super) struct Health {
    pub(super) condition: Condition,
    /// How often in a row it has failed.
    pub(super) failures: u32,
    /// Whether a sync was put off because the function could not be reached.
    pub(super) needs_sync: bool,
    /// Whether the bus has reported an attach for which no load has cleared Function_Status yet.
    pub(super) is_attach_reported: bool,
}

impl Health {
    pub(super) fn is_ready(&self) -> bool {
        self.condition == Condition::Ready
    }

    pub(super) fn is_retry_due(&self, now: Instant) -> bool {
        matches!(self.condition, Condition::Failed(at) if at <= now)
    }

    /// Records a failure. The time to the next load grows, so that a broken function costs little.
    pub(super) fn note_failure(&mut self, now: Instant) {
        let delay = Micros(match self.failures {
            0 => 20_000,
            1 => 80_000,
            2 => 320_000,
            3 => 1_280_000,
            4 => 5_120_000,
            5..=32 => 10_000_000,
            _ => 60_000_000,
        });
        self.failures = self.failures.saturating_add(1);
        self.condition = Condition::Failed(now.after(delay));
    }

    /// Whether applications should hear of their xruns now.
    ///
    /// An application prepares its stream again at once, and gives up if that fails. So an xrun is
    /// held back until the function works again, or is unlikely to.
    pub(super) fn can_report_xruns(&self) -> bool {
        match self.condition {
            Condition::Absent => false,
            Condition::Failed(_) => self.failures >= MAX_SILENT_FAILURES,
            Condition::Ready | Condition::WrongChip => true,
        }
    }
}
