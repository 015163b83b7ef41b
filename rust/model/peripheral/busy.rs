// SPDX-License-Identifier: GPL-2.0

//! Function_Busy, and the accesses that are deferred behind it.

use super::{context::Context, time::Timer};
use sdca::units::Micros;

/// What becomes of an access to a deferrable control.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Admission {
    /// It completes now.
    Taken,
    /// It is answered Ignored, and the function becomes Busy. A repeat completes it (BUSY-D3).
    Deferred,
    /// It is answered Ignored, because the function is Busy already.
    Refused,
}

pub(super) struct Busy {
    /// Runs while the function is Busy.
    pub(super) timer: Timer,
    limit: Option<Micros>,
    /// How many more accesses to defer.
    pub(super) deferrals: u32,
    /// The address of the access that was deferred last.
    deferred: Option<u32>,
}

impl Busy {
    pub(super) fn new(limit: Option<Micros>) -> Self {
        Self {
            timer: Timer::default(),
            limit,
            deferrals: 0,
            deferred: None,
        }
    }

    /// Makes the function Busy, for no longer than its table allows (BUSY-D2).
    pub(super) fn start(&mut self, cx: &Context) {
        self.timer.start(cx.now, cx.pace.delay(self.limit));
    }

    pub(super) fn reset(&mut self) {
        self.timer.stop();
        self.deferred = None;
    }

    /// Decides on an access to a deferrable control.
    pub(super) fn admit(&mut self, cx: &Context, address: u32) -> Admission {
        if self.timer.is_running() {
            return Admission::Refused;
        }
        if self.deferred.take() == Some(address) || self.deferrals == 0 {
            return Admission::Taken;
        }
        self.deferrals -= 1;
        self.deferred = Some(address);
        self.start(cx);
        Admission::Deferred
    }
}
