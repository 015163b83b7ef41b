// SPDX-License-Identifier: GPL-2.0

//! What the bus has said of a peripheral.

use super::host::Instant;
use crate::units::Micros;

/// For how long after it leaves the bus requests wait for a peripheral to return.
pub const ATTACH_WAIT: Micros = Micros(5_000_000);

/// Whether a peripheral is on the bus, and whether that bus has been woken.
///
/// The bus reports these where the lock around the class logic cannot be taken. So the caller keeps
/// this under a lock of its own, and hands a copy to each call of the
/// [`Supervisor`](super::Supervisor).
#[derive(Clone, Copy, Debug)]
pub struct Presence {
    is_present: bool,
    /// How often it has left. The count shows a departure even after the peripheral has returned.
    pub(super) departures: u32,
    /// When the driver began to expect it on the bus.
    expected_since: Instant,
    /// Whether the bus has been woken since the worker last ran.
    is_woken: bool,
}

impl Presence {
    /// Returns the state at probe.
    pub fn new(now: Instant) -> Self {
        Self {
            is_present: false,
            departures: 0,
            expected_since: now,
            // A stopped bus must run once, or the peripheral might never attach.
            is_woken: true,
        }
    }

    /// Whether the peripheral is on the bus.
    pub fn is_present(&self) -> bool {
        self.is_present
    }

    /// Records that the peripheral is on the bus or off it, and returns whether that is a change.
    pub fn set_present(&mut self, is_present: bool, now: Instant) -> bool {
        let was_present = core::mem::replace(&mut self.is_present, is_present);
        if was_present && !is_present {
            self.departures = self.departures.wrapping_add(1);
            self.expected_since = now;
        }
        was_present != is_present
    }

    /// Records a runtime resume or suspend.
    pub fn set_woken(&mut self, is_woken: bool) {
        self.is_woken = is_woken;
    }

    /// Returns whether the bus has been woken since the last call.
    pub fn take_woken(&mut self) -> bool {
        core::mem::take(&mut self.is_woken)
    }

    /// Records that the system has resumed, which gives the peripheral a fresh time to attach.
    pub fn note_system_resume(&mut self, now: Instant) {
        (self.is_woken, self.expected_since) = (true, now);
    }

    /// Returns how much longer a request should wait for the peripheral, if it is away.
    pub fn attach_wait(&self, now: Instant) -> Option<Micros> {
        let away = self.time_away(now)?;
        Some(Micros(ATTACH_WAIT.0.saturating_sub(away.0)))
    }

    /// Returns for how long the peripheral has been expected, if it is away.
    pub(super) fn time_away(&self, now: Instant) -> Option<Micros> {
        (!self.is_present).then(|| now.since(self.expected_since))
    }
}
