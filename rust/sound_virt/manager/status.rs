// SPDX-License-Identifier: GPL-2.0

//! Telling the core what the Ping shows: attachment, enumeration and alerts.

use super::{Bus, Status, SLOTS};
use crate::bindings;
use core::sync::atomic::Ordering;
use kernel::time::Delta;
use sound::work::Job;

/// Enumeration takes two reports, an alert that was waiting a third, and its end a fourth.
const ROUNDS: usize = 4;

/// How often, at doubling intervals, to repeat a status that nobody acts on.
const RETRIES: u32 = 8;

impl Bus {
    /// Returns what the core believes of each device number.
    ///
    /// # Safety
    ///
    /// The bus must be registered.
    pub(super) unsafe fn known_status(&self) -> [Status; SLOTS] {
        let mut known = [Status::Unattached; SLOTS];
        let visit = |peripheral: *mut bindings::sdw_slave| {
            // SAFETY: The peripheral is valid while the bus lock is held.
            let (number, status) = unsafe { ((*peripheral).dev_num, (*peripheral).status) };
            if let Some(slot) = known.get_mut(usize::from(number)).filter(|_| number != 0) {
                *slot = match status {
                    bindings::sdw_slave_status_SDW_SLAVE_ATTACHED => Status::Attached,
                    bindings::sdw_slave_status_SDW_SLAVE_ALERT => Status::Alert,
                    _ => Status::Unattached,
                };
            }
        };
        // SAFETY: The bus is registered.
        unsafe { self.for_each_peripheral(visit) };
        known
    }

    /// Whether a peripheral asks for the stopped clock to run, and the manager hears it.
    fn is_woken(&self) -> bool {
        if !self.hardware.wants_wake(self.number) {
            return false;
        }
        let sources = self.wake_sources.load(Ordering::Relaxed);
        let mut ping = (0..).zip(self.hardware.ping(self.number));
        !self.is_intel()
            || ping.any(|(slot, status)| status == Status::Alert && sources & (1u16 << slot) != 0)
    }

    /// Passes a status to the core, which sends commands and calls drivers.
    ///
    /// # Safety
    ///
    /// The bus must be registered, and no other report in progress.
    pub(super) unsafe fn report(&self, status: [Status; SLOTS]) {
        let mut raw = status.map(|status| match status {
            Status::Unattached => bindings::sdw_slave_status_SDW_SLAVE_UNATTACHED,
            Status::Attached => bindings::sdw_slave_status_SDW_SLAVE_ATTACHED,
            Status::Alert => bindings::sdw_slave_status_SDW_SLAVE_ALERT,
        });
        // SAFETY: The array has an entry for each device number. The core logs its own errors.
        unsafe { bindings::sdw_handle_slave_status(self.as_raw(), raw.as_mut_ptr()) };
    }

    /// Reports until the core agrees with the Ping. Returns whether it came to that.
    ///
    /// # Safety
    ///
    /// As for [`Self::report`].
    unsafe fn catch_up(&self) -> bool {
        for _ in 0..ROUNDS {
            // SAFETY: The bus is registered.
            let known = unsafe { self.known_status() };
            let mut status = self.hardware.ping(self.number);
            let held = self.state().alerts_held;
            if status == known && !status.contains(&Status::Alert) {
                return true;
            }
            for (slot, (now, before)) in status.iter_mut().zip(known).enumerate() {
                // The core drops an alert from a peripheral that it has not yet seen attached.
                if *now == Status::Alert && (held || slot == 0 || before == Status::Unattached) {
                    *now = Status::Attached;
                }
            }
            // SAFETY: By the function's requirements.
            unsafe { self.report(status) };
            let still = self.hardware.ping(self.number);
            if status.contains(&Status::Alert) && still == status {
                break;
            }
        }
        false
    }
}

impl Job for Bus {
    fn run(&self) {
        let state = self.state();
        if state.asleep || (state.clock_stopped && !self.is_woken()) {
            return;
        }
        // SAFETY: The job runs only while its link holds the runner, so the bus is registered. The
        // one other report is made by runtime resume, which the count keeps from overlapping.
        let done = unsafe {
            self.hold_clock();
            // Intel's manager reports each change once, whatever comes of it.
            let done = if self.is_intel() {
                self.report(self.hardware.ping(self.number));
                true
            } else {
                self.catch_up()
            };
            self.release_clock();
            done
        };
        let mut state = self.state.lock();
        if done {
            state.retries = 0;
        } else if state.retries < RETRIES {
            let delay = Delta::from_millis(10 << state.retries);
            state.retries += 1;
            self.interrupt.schedule_after(delay);
        }
    }
}
