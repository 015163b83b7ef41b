// SPDX-License-Identifier: GPL-2.0

//! When a peripheral is attached, detached, suspended, resumed and polled.

use super::{
    device::Device,
    event::Sleep,
    host::{Host, Instant, Level},
    presence::{Presence, ATTACH_WAIT},
};
use crate::{hex::Ids, units::Micros};

/// After how long a peripheral that is not on the bus is taken not to be fitted, or to be dead.
const FITTED_WAIT: Micros = Micros(30_000_000);
/// How soon the worker runs again when the bus will not wake, or the peripheral is awaited.
const RETRY: Micros = Micros(1_000_000);

/// A manufacturer ID and a part ID.
pub type PartId = (u16, u16);

/// Keeps a [`Device`] in step with its bus and with the system's sleep.
///
/// The caller holds one lock around it. It also runs a worker after each event and each request,
/// which calls [`Self::needs_bus`], wakes the bus for [`Self::serve`] if so, delivers the events,
/// and sleeps for [`Self::next_run`].
pub struct Supervisor {
    device: Device,
    /// How many departures the device has been told of.
    departures: u32,
    /// Whether the peripheral has ever attached.
    has_attached: bool,
    /// Whether the log says why it has not.
    has_explained: bool,
    /// The last departure after which the peripheral stayed away for good.
    final_departure: u32,
    /// The sleep that must last until the system ends it, whatever wakes the bus meanwhile.
    halted: Option<Sleep>,
}

impl Supervisor {
    /// Takes a device that has never attached.
    pub fn new(device: Device) -> Self {
        Self {
            device,
            departures: 0,
            has_attached: false,
            has_explained: false,
            final_departure: 0,
            halted: None,
        }
    }

    /// Returns the device, to be looked at.
    pub fn device(&self) -> &Device {
        &self.device
    }

    /// Returns the device as it is, which may be asleep or detached.
    pub fn device_mut(&mut self, host: &mut dyn Host, presence: Presence) -> &mut Device {
        self.note_departure(host, presence);
        &mut self.device
    }

    /// Returns the device, attached and resumed if it can be. The bus must be awake.
    pub fn device_awake(&mut self, host: &mut dyn Host, presence: Presence) -> &mut Device {
        if !self.is_halted() {
            self.wake(host, presence);
        }
        &mut self.device
    }

    /// Whether the system holds the peripheral asleep.
    pub fn is_halted(&self) -> bool {
        self.halted.is_some()
    }

    fn note_departure(&mut self, host: &mut dyn Host, presence: Presence) {
        let known = core::mem::replace(&mut self.departures, presence.departures);
        if known != presence.departures && self.device.is_attached() {
            self.device.detach(host);
        }
    }

    /// Whether the peripheral is on the bus, and has to be loaded.
    fn has_arrived(&self, presence: Presence) -> bool {
        let is_given_up = matches!(self.halted, Some(Sleep::Unbind | Sleep::PowerOff));
        presence.is_present() && !self.device.is_attached() && !is_given_up
    }

    /// Brings the device up to date with a bus that is running.
    fn wake(&mut self, host: &mut dyn Host, presence: Presence) {
        self.note_departure(host, presence);
        if self.has_arrived(presence) {
            if !core::mem::replace(&mut self.has_attached, true) {
                host.enable_bus_errors();
            }
            self.device.attach(host);
        } else if self.device.is_suspended() {
            self.device.resume(host);
        }
    }

    /// Processes an interrupt. A peripheral that was halted goes back to sleep afterwards.
    pub fn interrupt(&mut self, host: &mut dyn Host, presence: Presence) {
        self.wake(host, presence);
        self.device.interrupt(host);
        if let Some(sleep) = self.halted {
            self.device.suspend(host, sleep);
        }
    }

    /// Suspends at run time, so that the bus clock may stop.
    pub fn idle(&mut self, host: &mut dyn Host, presence: Presence) {
        if !self.device.is_suspended() {
            self.device_mut(host, presence).suspend(host, Sleep::Idle);
        }
    }

    /// Begins a sleep that only [`Self::release`] ends.
    pub fn halt(
        &mut self,
        host: &mut dyn Host,
        presence: Presence,
        sleep: Sleep,
        is_bus_awake: bool,
    ) {
        // A deeper sleep than the idle one takes commands. But a peripheral that has yet to load
        // has nothing to put to sleep.
        if self.device_mut(host, presence).is_attached() && is_bus_awake {
            self.wake(host, presence);
        }
        self.device.suspend(host, sleep);
        self.halted = Some(sleep);
    }

    /// Lets the worker or the next request resume the peripheral, after the system has resumed.
    pub fn release(&mut self) {
        self.halted = None;
    }

    /// Returns how long it is until the device wants to poll.
    fn until_poll(&self, now: Instant) -> Option<Micros> {
        if self.is_halted() {
            return None;
        }
        Some(self.device.next_poll()?.since(now))
    }

    fn is_poll_due(&self, now: Instant) -> bool {
        self.until_poll(now) == Some(Micros(0))
    }

    /// Whether the peripheral has left and may be back soon, which it can be only if the bus runs.
    fn is_awaited(&self, now: Instant, presence: Presence) -> bool {
        self.has_attached
            && presence
                .time_away(now)
                .is_some_and(|away| away < FITTED_WAIT)
    }

    /// Does the work that needs no bus, and returns whether there is any for [`Self::serve`].
    ///
    /// `is_woken` comes from [`Presence::take_woken`].
    pub fn needs_bus(&mut self, host: &mut dyn Host, presence: Presence, is_woken: bool) -> bool {
        self.note_departure(host, presence);
        if self.is_poll_due(host.now()) {
            self.device.poll_firmware(host);
        }
        let now = host.now();
        let is_expected = self.has_arrived(presence) || self.is_awaited(now, presence);
        !self.is_halted() && (is_woken || is_expected || self.is_poll_due(now))
    }

    /// Loads, resumes and polls, as far as any of that is due. The bus must be awake.
    pub fn serve(&mut self, host: &mut dyn Host, presence: Presence) {
        self.device_awake(host, presence);
        if self.is_poll_due(host.now()) {
            self.device.poll(host);
        }
    }

    /// Logs, once, why the peripheral that firmware lists as `id` has never attached.
    ///
    /// `unlisted` finds a peripheral on the same link that firmware does not list.
    pub fn explain_absence(
        &mut self,
        host: &mut dyn Host,
        presence: Presence,
        (manufacturer, part): PartId,
        unlisted: &dyn Fn() -> Option<PartId>,
    ) {
        if self.has_attached || self.has_explained {
            return;
        }
        let Some(away) = presence.time_away(host.now()) else {
            return;
        };
        match unlisted() {
            Some((other, other_part)) if away > ATTACH_WAIT => host.log(
                Level::Error,
                format_args!(
                    "the table describes {}, but {} answers on this link",
                    Ids(manufacturer.into(), part.into()),
                    Ids(other.into(), other_part.into())
                ),
            ),
            None if away > FITTED_WAIT => host.log(
                Level::Info,
                format_args!("has not attached, so may not be fitted"),
            ),
            _ => return,
        }
        self.has_explained = true;
    }

    /// Whether the peripheral has left, and has not been given up on.
    fn is_missed(&self, presence: Presence) -> bool {
        let is_away = self.has_attached && !presence.is_present();
        is_away && !self.is_halted() && self.final_departure != presence.departures
    }

    /// Logs, once, that a peripheral which has left is not coming back. Returns whether it has just
    /// done so; the caller then ends the streams that depend on it.
    pub fn give_up(&mut self, host: &mut dyn Host, presence: Presence) -> bool {
        let is_due = self.is_missed(presence) && !self.is_awaited(host.now(), presence);
        if is_due {
            self.final_departure = presence.departures;
            host.log(
                Level::Error,
                format_args!("has left the bus, and has not come back"),
            );
        }
        is_due
    }

    /// Returns how soon the worker must run again if nothing happens. `is_served` is false if the
    /// bus was needed and would not wake.
    pub fn next_run(&self, now: Instant, presence: Presence, is_served: bool) -> Option<Micros> {
        let is_unexplained = !self.has_attached && !self.has_explained;
        if !is_served
            || is_unexplained
            || self.is_awaited(now, presence)
            || self.is_missed(presence)
        {
            Some(RETRY)
        } else {
            self.until_poll(now)
        }
    }
}
