// SPDX-License-Identifier: GPL-2.0

//! Instants, timers, and how long the device takes over things.

use core::fmt;
use sdca::units::Micros;

/// An instant, in microseconds from any fixed start. It never goes back.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Time(pub u64);

impl Time {
    /// Returns the instant that comes `delay` later.
    pub fn after(self, delay: Micros) -> Self {
        Self(self.0.saturating_add(delay.0.into()))
    }
}

/// Seconds, to the microsecond.
impl fmt::Display for Time {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}.{:06}", self.0 / 1_000_000, self.0 % 1_000_000)
    }
}

/// When something is due, if it is.
#[derive(Clone, Copy, Default)]
pub(super) struct Timer(pub(super) Option<Time>);

impl Timer {
    pub(super) fn start(&mut self, now: Time, delay: Micros) {
        self.0 = Some(now.after(delay));
    }

    pub(super) fn stop(&mut self) {
        self.0 = None;
    }

    pub(super) fn is_running(self) -> bool {
        self.0.is_some()
    }

    pub(super) fn is_due(self, now: Time) -> bool {
        self.0.is_some_and(|due| due <= now)
    }

    /// Stops the timer if it is due, and says whether it was.
    pub(super) fn expire(&mut self, now: Time) -> bool {
        self.0.take_if(|due| *due <= now).is_some()
    }
}

/// How much of the time that its table allows a device takes.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Pace {
    /// It is usually done before the host first looks.
    #[default]
    Usual,
    /// It takes almost all of it, so that the host has to wait.
    Slow,
}

impl Pace {
    /// How long the device takes over something that DisCo bounds by `limit`.
    pub(super) fn delay(self, limit: Option<Micros>) -> Micros {
        const USUAL: u32 = 1000;
        const SLOW_WITHOUT_LIMIT: u32 = 20_000;
        Micros(match self {
            Self::Usual => limit.map_or(USUAL, |limit| USUAL.min(limit.0 / 2)),
            Self::Slow => limit.map_or(SLOW_WITHOUT_LIMIT, |limit| limit.0 - limit.0 / 16),
        })
    }
}
