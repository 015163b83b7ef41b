// SPDX-License-Identifier: GPL-2.0

//! The entry points: one object for each peripheral.

mod streams;

use super::{
    dump,
    error::Result,
    interrupts::{self, Interrupts},
    layout::{
        lay_out,
        sources::{Request, Source},
        Layout,
    },
    log::Limiter,
    session::Session,
    state::{Health, State},
    BusError, Component, Error, Event, Host, Identity, Instant, JackState, Level, Sleep,
    WidgetKind,
};
use crate::{graph::Peripheral, units::Micros};
use core::fmt;
use fallible::{AllocError, Vec};

/// How often jacks and buttons without an interrupt are read.
const POLL: Micros = Micros(250_000);
/// How often a peripheral that is awake is checked for faults that raise no interrupt.
const PATROL: Micros = Micros(2_000_000);

/// The driver of one peripheral.
///
/// The caller holds one lock around it, which also keeps MBQ transfers apart (MBQ-H3). After each
/// call that takes a [`Host`], the caller drains [`Device::take_event`], delivering the events
/// outside that lock, and arms a timer for [`Device::next_poll`].
pub struct Device {
    peripheral: Peripheral,
    /// One of each for each function.
    layouts: Vec<Layout>,
    states: Vec<State>,
    interrupts: Interrupts,
    is_attached: bool,
    sleep: Option<Sleep>,
    /// When to knock again at a peripheral that did not answer after its sleep.
    knock_at: Option<Instant>,
    poll_at: Instant,
    patrol_at: Instant,
    log: Limiter,
}

impl Device {
    /// Creates the driver, detached. This does not touch the bus.
    pub fn new(peripheral: Peripheral) -> core::result::Result<Self, AllocError> {
        let (layouts, settings) = lay_out(&peripheral)?;
        let states = State::all(&peripheral.functions, &layouts, settings)?;
        Ok(Self {
            peripheral,
            layouts,
            states,
            interrupts: Interrupts::default(),
            is_attached: false,
            sleep: None,
            knock_at: None,
            poll_at: Instant::default(),
            patrol_at: Instant::default(),
            log: Limiter::default(),
        })
    }

    /// Returns the graph.
    pub fn peripheral(&self) -> &Peripheral {
        &self.peripheral
    }

    /// Gives the graph back.
    pub fn into_peripheral(self) -> Peripheral {
        self.peripheral
    }

    fn function(&self, function: usize) -> Option<(&Layout, &State)> {
        self.layouts.get(function).zip(self.states.get(function))
    }

    fn is_awake(&self) -> bool {
        self.is_attached && self.sleep.is_none()
    }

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

    fn for_each(&mut self, host: &mut dyn Host, work: &mut dyn FnMut(&mut Session<'_>)) {
        for function in 0..self.states.len() {
            if let Ok(mut session) = self.session(host, function) {
                work(&mut session);
            }
        }
    }

    /// Serves the sources that pass `test`, and returns whether any had news.
    fn serve(&mut self, host: &mut dyn Host, test: &dyn Fn(&Source) -> bool) -> bool {
        let mut had_news = false;
        self.for_each(host, &mut |session| {
            if session.state.is_ready()
                && (session.raise(test) || session.state.due.contains(&true))
            {
                session.settle();
                had_news |= session.had_news;
            }
        });
        had_news
    }

    fn warn(&mut self, host: &mut dyn Host, message: fmt::Arguments<'_>) {
        if self.log.admits(host.now(), message) {
            host.log(Level::Warning, message);
        }
    }

    fn restart_timers(&mut self, host: &mut dyn Host) {
        let now = host.now();
        (self.poll_at, self.patrol_at) = (now.after(POLL), now.after(PATROL));
    }

    /// Loads or restores every function, each time that the peripheral has been enumerated.
    ///
    /// A function that fails is logged and tried again from [`Device::poll`]. The bus must be
    /// awake, and this ends any sleep.
    pub fn attach(&mut self, host: &mut dyn Host) {
        self.detach(host);
        (self.is_attached, self.sleep) = (true, None);
        self.log.all_clear();
        // Nothing is written until every function has had its say on whose chip this is.
        let mut is_foreign = false;
        self.for_each(host, &mut |session| {
            is_foreign = is_foreign
                || (session.identify().is_err() && session.state.health == Health::Foreign);
        });
        self.for_each(host, &mut |session| match is_foreign {
            true => session.state.health = Health::Foreign,
            false => session.reload(),
        });
        self.restart_timers(host);
    }

    /// Notes that the peripheral has left the bus. Settings are kept for its return.
    pub fn detach(&mut self, host: &mut dyn Host) {
        if core::mem::take(&mut self.is_attached) {
            host.log(Level::Debug, format_args!("detached"));
        }
        self.knock_at = None;
        self.interrupts = Interrupts::default();
        for state in &mut self.states {
            state.health = Health::Absent;
            // What failed as the peripheral went away says nothing about the function. But some
            // managers reset the bus at each wake, and that must not shorten the time to a retry.
            if self.sleep.is_none() {
                state.failures = state.failures.min(1);
            }
            state.lose_streams();
        }
    }

    /// Serves and clears the SDCA interrupts. The bus must be awake.
    pub fn interrupt(&mut self, host: &mut dyn Host) {
        // An interrupt can come while the system is on its way to sleep, or back.
        let sleep = self.sleep.take();
        if self.serve_interrupts(host).is_err() {
            self.warn(host, format_args!("the interrupt registers do not answer"));
        }
        self.sleep = sleep;
    }

    fn serve_interrupts(&mut self, host: &mut dyn Host) -> core::result::Result<(), BusError> {
        let pending = Interrupts::pending(host, self.interrupts.wanted())?;
        if pending == 0 {
            // If anything raised the cascade, it is a source that should not be unmasked.
            let is_foreign = self
                .states
                .iter()
                .any(|state| state.health == Health::Foreign);
            let is_expected = self.interrupts.is_stormy() || is_foreign;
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
        let had_news = self.serve(host, &|source| source.interrupt & pending != 0);
        Interrupts::clear(host, level)?;
        if self.interrupts.weather(host, pending, had_news)? {
            self.poll_at = host.now().after(POLL);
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
            if matches!(session.state.health, Health::Failed(at) if at <= now) {
                // An error only says that the retry was put off.
                let _ = session.require_firmware();
            }
        });
    }

    /// Does the work that is due: jacks without an interrupt, and retries. The bus must be awake.
    pub fn poll(&mut self, host: &mut dyn Host) {
        let now = host.now();
        if self.knock_at.is_some_and(|at| at <= now) {
            self.resume(host);
        }
        if !self.is_awake() {
            return;
        }
        self.for_each(host, &mut |session| {
            if matches!(session.state.health, Health::Failed(at) if at <= now) {
                session.reload();
            }
        });
        if self.poll_at <= now {
            if self.interrupts.is_stormy() {
                self.interrupt(host);
                // The patrol puts right a mask that is not written.
                let _ = self.interrupts.end_storm(host);
            }
            self.serve(host, &Source::is_polled_always);
            self.poll_at = host.now().after(POLL);
        }
        if self.patrol_at <= now {
            let has_lost = self.repair_masks(host) == Ok(true);
            self.for_each(host, &mut |session| session.recheck_jacks());
            self.serve(host, &|source| match source.request {
                Request::Status => has_lost || source.interrupt == 0,
                _ => source.interrupt == 0 && !source.is_polled_always(),
            });
            self.patrol_at = host.now().after(PATROL);
        }
    }

    fn repair_masks(&mut self, host: &mut dyn Host) -> core::result::Result<bool, BusError> {
        let has_lost = self.interrupts.repair_masks(host)?;
        if has_lost {
            host.log(Level::Debug, format_args!("restored the interrupt masks"));
        }
        Ok(has_lost)
    }

    /// Returns when [`Device::poll`] is next wanted, even during [`Sleep::Idle`].
    pub fn next_poll(&self) -> Option<Instant> {
        if self.knock_at.is_some()
            || !self.is_attached
            || self.sleep.is_some_and(|sleep| sleep != Sleep::Idle)
        {
            return self.knock_at;
        }
        let wishes = self
            .layouts
            .iter()
            .zip(&self.states)
            .flat_map(|(layout, state)| match state.health {
                Health::Failed(at) => [Some(at), None],
                Health::Ready => {
                    let is_polled = self.interrupts.is_stormy()
                        || layout.sources.iter().any(Source::is_polled_always);
                    [
                        is_polled.then_some(self.poll_at),
                        self.is_awake().then_some(self.patrol_at),
                    ]
                }
                Health::Absent | Health::Foreign => [None; 2],
            });
        wishes.flatten().min()
    }

    /// Returns the next thing that users must be told.
    pub fn take_event(&mut self) -> Option<Event> {
        let mut functions = self.layouts.iter().zip(&mut self.states).enumerate();
        functions.find_map(|(function, (layout, state))| state.take_event(function, layout))
    }

    /// Mutes and powers down. Only an interrupt touches the bus until `resume` or `attach`.
    pub fn suspend(&mut self, host: &mut dyn Host, sleep: Sleep) {
        self.for_each(host, &mut |session| session.suspend(sleep));
        // There is nothing more to be done about a peripheral that does not answer.
        match (self.is_awake(), sleep) {
            (true, Sleep::Idle | Sleep::System) => drop(self.repair_masks(host)),
            (true, Sleep::Unbind | Sleep::PowerOff) => {
                let sources = core::mem::take(&mut self.interrupts).wanted();
                let _ = self.interrupts.write_masks(host, sources);
            }
            (false, _) => {}
        }
        if matches!(sleep, Sleep::Unbind | Sleep::PowerOff) {
            self.detach(host);
        }
        self.knock_at = None;
        // A system sleep that follows an idle one still has to be woken from as such.
        self.sleep = Some(if sleep == Sleep::Idle {
            self.sleep.unwrap_or(sleep)
        } else {
            sleep
        });
    }

    /// Ends a sleep, restoring what it lost. If the peripheral is detached, `attach` does that.
    pub fn resume(&mut self, host: &mut dyn Host) {
        self.knock_at = None;
        let Some(sleep) = self.sleep.filter(|_| self.is_attached) else {
            return;
        };
        let Ok(has_lost) = self.repair_masks(host) else {
            // Most likely it has lost power, and the bus has yet to say so.
            self.knock_at = Some(host.now().after(POLL));
            return;
        };
        self.sleep = None;
        self.patrol_at = host.now().after(PATROL);
        self.for_each(host, &mut |session| {
            session.wake(has_lost || sleep == Sleep::System)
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
        self.session(host, function)?.put(control, values)
    }

    /// Returns what is in a jack.
    pub fn jack(&self, function: usize, jack: usize) -> JackState {
        let found = self
            .function(function)
            .and_then(|(layout, state)| state.plugs.get(jack).zip(layout.jacks.get(jack)));
        found.map_or(JackState::EMPTY, |(plug, socket)| plug.state(socket))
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
                        .all(|end| state.carrying.contains(end.entity))
            })
        })
    }

    /// Returns the identity of a function, which is complete once it has loaded.
    pub fn identity(&self, function: usize) -> Identity {
        self.function(function)
            .map(|(_, state)| state.identity)
            .unwrap_or_default()
    }

    /// Whether a function is loaded, and has not failed since.
    pub fn is_ready(&self, function: usize) -> bool {
        self.function(function)
            .is_some_and(|(_, state)| state.is_ready())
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
        self.session(host, function)?.send_report(report)
    }
}
