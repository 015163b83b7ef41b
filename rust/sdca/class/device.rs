// SPDX-License-Identifier: GPL-2.0

//! The entry points: one object for each peripheral.

mod streams;

use super::{
    dump,
    error::Result,
    health::Condition,
    interrupts::{self, Interrupts},
    layout::{
        lay_out,
        sources::{Request, Source},
        Layout,
    },
    log::Limiter,
    session::Session,
    state::FunctionState,
    timers::{Timers, FAST_POLL, SLOW_POLL},
    BusError, Component, Error, Event, Host, Identity, Instant, JackState, Level, Sleep,
    WidgetKind,
};
use crate::graph::Peripheral;
use core::fmt;
use fallible::{AllocError, Vec};

/// The driver of one peripheral.
///
/// The caller holds one lock around it, which also keeps MBQ transfers apart (MBQ-H3). After each
/// call that takes a [`Host`], the caller drains [`Device::take_event`], delivering the events
/// outside that lock, and arms a timer for [`Device::next_poll`].
pub struct Device {
    peripheral: Peripheral,
    /// One of each for each function.
    layouts: Vec<Layout>,
    states: Vec<FunctionState>,
    interrupts: Interrupts,
    is_attached: bool,
    sleep: Option<Sleep>,
    /// When to try again to resume a peripheral that did not answer after its sleep.
    resume_at: Option<Instant>,
    timers: Timers,
    limiter: Limiter,
}

impl Device {
    /// Creates the driver, detached. This does not touch the bus.
    pub fn new(peripheral: Peripheral) -> core::result::Result<Self, AllocError> {
        let (layouts, caches) = lay_out(&peripheral)?;
        let states = FunctionState::all(&peripheral.functions, &layouts, caches)?;
        Ok(Self {
            peripheral,
            layouts,
            states,
            interrupts: Interrupts::default(),
            is_attached: false,
            sleep: None,
            resume_at: None,
            timers: Timers::default(),
            limiter: Limiter::default(),
        })
    }

    /// Returns the graph.
    pub fn peripheral(&self) -> &Peripheral {
        &self.peripheral
    }

    /// Gives the graph back.
    #[inline]
    pub fn into_peripheral(self) -> Peripheral {
        self.peripheral
    }

    fn function(&self, function: usize) -> Option<(&Layout, &FunctionState)> {
        self.layouts.get(function).zip(self.states.get(function))
    }

    pub(super) fn is_attached(&self) -> bool {
        self.is_attached
    }

    /// Whether it has been suspended, and no resume has been tried since.
    pub(super) fn is_suspended(&self) -> bool {
        self.sleep.is_some() && self.resume_at.is_none()
    }

    fn is_awake(&self) -> bool {
        self.is_attached && self.sleep.is_none()
    }

    #[inline(never)]
    fn session<'a>(&'a mut self, host: &'a mut dyn Host, function: usize) -> Result<Session<'a>> {
        let is_awake = self.is_awake();
        let entry = self
            .layouts
            .get(function)
            .zip(self.states.get_mut(function))
            .ok_or(Error::Invalid)?;
        Session::new(
            host,
            &self.peripheral,
            function,
            entry,
            &mut self.interrupts,
            is_awake,
        )
        .ok_or(Error::Invalid)
    }

    /// Returns a session for a change to a stream or to the mixer, after which the interrupt masks
    /// are checked soon.
    #[inline(never)]
    fn session_for_change<'a>(
        &'a mut self,
        host: &'a mut dyn Host,
        function: usize,
    ) -> Result<Session<'a>> {
        self.timers.mask_check.note_activity(host.now());
        self.session(host, function)
    }

    #[inline(never)]
    fn for_each(&mut self, host: &mut dyn Host, work: &mut dyn FnMut(&mut Session<'_>)) {
        for function in 0..self.states.len() {
            if let Ok(mut session) = self.session(host, function) {
                work(&mut session);
            }
        }
    }

    /// Processes the sources that pass `test`, and returns whether any had something to report.
    #[inline(never)]
    fn process(&mut self, host: &mut dyn Host, test: &dyn Fn(&Source) -> bool) -> bool {
        let mut handled = false;
        self.for_each(host, &mut |session| {
            handled |= session.process_sources(test);
        });
        handled
    }

    fn warn(&mut self, host: &mut dyn Host, message: fmt::Arguments<'_>) {
        if self.limiter.admits(host.now(), message) {
            host.log(Level::Warning, message);
        }
    }

    /// Restarts the timers that only run while the peripheral is awake.
    fn restart_timers(&mut self, now: Instant) {
        self.timers.slow_poll = now.after(SLOW_POLL);
        self.timers.mask_check.restart(now);
    }

    /// Loads or restores every function, each time that the peripheral has been enumerated.
    ///
    /// A function that fails is logged and tried again from [`Device::poll`]. The bus must be
    /// awake, and this ends any sleep.
    pub fn attach(&mut self, host: &mut dyn Host) {
        self.detach(host);
        (self.is_attached, self.sleep) = (true, None);
        self.limiter.clear();
        // Writing to a chip that the table does not describe could harm it, so check the identity
        // of every function before loading any.
        let mut is_wrong_chip = false;
        self.for_each(host, &mut |session| {
            is_wrong_chip = is_wrong_chip || session.is_wrong_chip();
        });
        self.for_each(host, &mut |session| {
            if is_wrong_chip {
                session.health.condition = Condition::WrongChip;
            } else {
                session.health.is_attach_reported = true;
                session.load_or_park();
            }
        });
        let now = host.now();
        self.timers.fast_poll = now.after(FAST_POLL);
        self.restart_timers(now);
    }

    /// Notes that the peripheral has left the bus. Settings are kept for its return.
    #[inline(never)]
    pub fn detach(&mut self, host: &mut dyn Host) {
        if core::mem::take(&mut self.is_attached) {
            host.log(Level::Debug, format_args!("detached"));
        }
        self.resume_at = None;
        self.interrupts = Interrupts::default();
        for state in &mut self.states {
            state.health.condition = Condition::Absent;
            // What failed as the peripheral went away says nothing about the function. But some
            // managers reset the bus at each wake, and that must not shorten the time to a retry.
            if self.sleep.is_none() {
                state.health.failures = state.health.failures.min(1);
            }
            state.stages.streams.lose_all();
        }
    }

    /// Processes and clears the SDCA interrupts. The bus must be awake.
    pub fn interrupt(&mut self, host: &mut dyn Host) {
        self.timers.mask_check.note_activity(host.now());
        // An interrupt can come while the system is on its way to sleep, or back.
        let sleep = self.sleep.take();
        if self.process_interrupts(host).is_err() {
            self.warn(host, format_args!("the interrupt registers do not answer"));
        }
        self.sleep = sleep;
    }

    fn process_interrupts(&mut self, host: &mut dyn Host) -> core::result::Result<(), BusError> {
        let pending = Interrupts::pending(host, self.interrupts.enabled())?;
        if pending == 0 {
            // If anything raised the cascade, it is a source that should not be unmasked.
            let is_wrong_chip = self
                .states
                .iter()
                .any(|state| state.health.condition == Condition::WrongChip);
            let is_expected = self.interrupts.has_storm() || is_wrong_chip;
            return self
                .interrupts
                .write_masks(host, if is_expected { 0 } else { interrupts::ALL });
        }
        let sources = self.layouts.iter().flat_map(|layout| &layout.sources);
        let level = pending
            & sources
                .filter(|s| s.is_level())
                .fold(0, |bits, s| bits | s.interrupt);
        // Clearing first lets an event that comes during the work raise its interrupt again.
        Interrupts::clear(host, pending & !level)?;
        let handled = self.process(host, &|source| source.interrupt & pending != 0);
        Interrupts::clear(host, level)?;
        if self.interrupts.detect_storm(host, pending, handled)? {
            self.timers.fast_poll = host.now().after(FAST_POLL);
            self.warn(
                host,
                format_args!(
                    "interrupt storm from sources {pending:#010x}; polling them until it ends"
                ),
            );
        }
        Ok(())
    }

    /// Puts off each retry that is due but still lacks its firmware file. This does not touch the
    /// bus, so call it before waking the bus for [`Device::poll`].
    pub fn poll_firmware(&mut self, host: &mut dyn Host) {
        let now = host.now();
        self.for_each(host, &mut |session| {
            if session.health.is_retry_due(now) {
                session.defer_for_firmware();
            }
        });
    }

    /// Does the work that is due: retries, sources without an interrupt, and the check of the
    /// interrupt masks. The bus must be awake.
    pub fn poll(&mut self, host: &mut dyn Host) {
        let now = host.now();
        if self.resume_at.is_some_and(|at| at <= now) {
            self.resume(host);
        }
        if !self.is_awake() {
            return;
        }
        self.for_each(host, &mut |session| {
            if session.health.is_retry_due(now) {
                session.load_or_park();
            }
        });
        if self.timers.fast_poll <= now {
            if self.interrupts.has_storm() {
                self.interrupt(host);
                self.interrupts.end_storm(host);
            }
            self.process(host, &Source::needs_fast_poll);
            self.timers.fast_poll = host.now().after(FAST_POLL);
        }
        if self.timers.mask_check.at <= now {
            self.check_masks(host);
        }
        if self.timers.slow_poll <= now {
            self.process(host, &Source::needs_slow_poll);
            self.timers.slow_poll = host.now().after(SLOW_POLL);
        }
    }

    /// Looks for lost interrupt masks, and for what they or a lost interrupt may have hidden.
    fn check_masks(&mut self, host: &mut dyn Host) {
        let has_lost = self.interrupts.has_lost_masks(host);
        self.for_each(host, &mut |session| session.mark_detecting_jacks());
        if has_lost == Ok(true) {
            self.recover_masks(host);
        } else {
            self.process(host, &|_| false);
        }
        if has_lost == Ok(false) {
            self.timers.mask_check.back_off(host.now());
        } else {
            self.timers.mask_check.restart(host.now());
        }
    }

    /// Checks the masks of a function whose power has just come up, which can reset it.
    fn check_masks_of(&mut self, host: &mut dyn Host, function: usize) {
        let Some(function) = self.peripheral.functions.get(function) else {
            return;
        };
        if self.interrupts.has_lost_masks_of(host, function.number) == Ok(true) {
            self.recover_masks(host);
        }
    }

    /// Writes masks that were lost, and asks each function what happened to it meanwhile.
    fn recover_masks(&mut self, host: &mut dyn Host) {
        // If this fails, Function_Status still tells each function to unmask its sources.
        let _ = self.restore_masks(host);
        self.for_each(host, &mut |session| session.check_attach());
        self.process(host, &|source| source.request == Request::Status);
    }

    fn restore_masks(&mut self, host: &mut dyn Host) -> core::result::Result<bool, BusError> {
        let has_lost = self.interrupts.restore_masks(host)?;
        if has_lost {
            host.log(Level::Debug, format_args!("restored the interrupt masks"));
        }
        Ok(has_lost)
    }

    /// Returns when [`Device::poll`] is next wanted, even during [`Sleep::Idle`].
    pub fn next_poll(&self) -> Option<Instant> {
        if self.resume_at.is_some()
            || !self.is_attached
            || self.sleep.is_some_and(|sleep| sleep != Sleep::Idle)
        {
            return self.resume_at;
        }
        let mut next = None;
        let mut due = |at: Instant| next = Some(next.map_or(at, |next: Instant| next.min(at)));
        for (layout, state) in self.layouts.iter().zip(&self.states) {
            if let Condition::Failed(at) = state.health.condition {
                due(at);
            }
            if !state.health.is_ready() {
                continue;
            }
            if self.interrupts.has_storm() || layout.sources.iter().any(Source::needs_fast_poll) {
                due(self.timers.fast_poll);
            }
            if self.is_awake() {
                due(self.timers.mask_check.at);
                if layout.sources.iter().any(Source::needs_slow_poll) {
                    due(self.timers.slow_poll);
                }
            }
        }
        next
    }

    /// Returns the next thing that users must be told.
    pub fn take_event(&mut self) -> Option<Event> {
        (0..self.states.len()).find_map(|function| {
            let layout = self.layouts.get(function)?;
            self.states.get_mut(function)?.take_event(function, layout)
        })
    }

    /// Mutes and powers down. Only an interrupt touches the bus until `resume` or `attach`.
    pub fn suspend(&mut self, host: &mut dyn Host, sleep: Sleep) {
        self.for_each(host, &mut |session| session.suspend(sleep));
        // There is nothing more to be done about a peripheral that does not answer.
        match (self.is_awake(), sleep) {
            (true, Sleep::Idle | Sleep::System) => drop(self.restore_masks(host)),
            (true, Sleep::Unbind | Sleep::PowerOff) => {
                let sources = core::mem::take(&mut self.interrupts).enabled();
                let _ = self.interrupts.write_masks(host, sources);
            }
            (false, _) => {}
        }
        if matches!(sleep, Sleep::Unbind | Sleep::PowerOff) {
            self.detach(host);
        }
        self.resume_at = None;
        // A system sleep that follows an idle one still has to be woken from as such.
        self.sleep = Some(if sleep == Sleep::Idle {
            self.sleep.unwrap_or(sleep)
        } else {
            sleep
        });
    }

    /// Ends a sleep, restoring what it lost. If the peripheral is detached, `attach` does that.
    #[inline(never)]
    pub fn resume(&mut self, host: &mut dyn Host) {
        self.resume_at = None;
        let (Some(sleep), true) = (self.sleep, self.is_attached) else {
            return;
        };
        let Ok(has_lost) = self.restore_masks(host) else {
            // Most likely it has lost power, and the bus has yet to say so.
            self.resume_at = Some(host.now().after(FAST_POLL));
            return;
        };
        self.sleep = None;
        self.restart_timers(host.now());
        self.for_each(host, &mut |session| {
            session.resume(has_lost || sleep == Sleep::System)
        });
    }

    /// Reads a control. `values` has the control's `count` items.
    pub fn get(
        &mut self,
        host: &mut dyn Host,
        function: usize,
        control: usize,
        values: &mut [u32],
    ) -> Result {
        self.session(host, function)?.get(control, values)
    }

    /// Writes a control, and returns whether it changed.
    ///
    /// While the peripheral is asleep or detached, the value is kept for later.
    pub fn put(
        &mut self,
        host: &mut dyn Host,
        function: usize,
        control: usize,
        values: &[u32],
    ) -> Result<bool> {
        self.session_for_change(host, function)?
            .put(control, values)
    }

    /// Returns what is in a jack.
    #[inline]
    pub fn jack(&self, function: usize, jack: usize) -> JackState {
        let found = self
            .function(function)
            .and_then(|(layout, state)| state.stages.jacks.get(jack).zip(layout.jacks.get(jack)));
        found.map_or(JackState::EMPTY, |(status, jack)| status.state(jack))
    }

    /// Whether a route is a supply's, or carries the signal of a stream that is set up.
    pub fn carries(&self, function: usize, route: usize) -> bool {
        self.function(function).is_some_and(|(layout, state)| {
            let Component {
                routes, widgets, ..
            } = &layout.component;
            let ends = routes
                .get(route)
                .and_then(|r| widgets.get(r.source).zip(widgets.get(r.sink)));
            ends.is_some_and(|(source, sink)| {
                source.kind == WidgetKind::Supply
                    || [source, sink]
                        .iter()
                        .all(|end| state.stages.carrying.contains(end.entity))
            })
        })
    }

    /// Returns the identity of a function, which is complete once it has loaded.
    pub fn identity(&self, function: usize) -> Identity {
        self.function(function)
            .map(|(_, state)| state.identification.identity)
            .unwrap_or_default()
    }

    /// Whether a function is loaded, and has not failed since.
    #[inline]
    pub fn is_ready(&self, function: usize) -> bool {
        self.function(function)
            .is_some_and(|(_, state)| state.health.is_ready())
    }

    /// Writes the live state of every function as text, without touching the bus.
    pub fn dump(&self, out: &mut dyn fmt::Write) -> fmt::Result {
        let mut functions = self
            .peripheral
            .functions
            .iter()
            .zip(self.layouts.iter().zip(&self.states));
        functions.try_for_each(|(function, (layout, state))| {
            dump::function(out, function, layout, state)
        })
    }

    /// Sends an output report to the HID device of a function. The bus must be awake.
    pub fn send_hid_report(
        &mut self,
        host: &mut dyn Host,
        function: usize,
        report: &[u8],
    ) -> Result {
        self.session(host, function)?.send_hid_report(report)
    }
}
