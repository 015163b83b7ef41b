// SPDX-License-Identifier: GPL-2.0

//! Work on one function, for the length of one call.
//!
//! A caller changes what is wanted in the [`State`], or marks a source as due, and then calls
//! [`Session::drive`]. That serves the sources, works out a `plan`, and writes the difference in
//! the order of the stream sequences. Recovery is the same thing with less known about the device.

mod algorithms;
mod bus;
mod clocks;
mod download;
mod hid;
mod jack;
mod load;
mod mixer;
mod mutes;
mod paths;
mod plan;
mod power;
mod standing;
mod status;
mod streams;
mod triggers;
mod ump;

pub(super) use streams::rate_in_use;

use super::{
    error::Result,
    interrupts::Interrupts,
    layout::{
        sources::{Request, Source},
        Layout,
    },
    register::Register,
    state::{Health, State},
    stream::Phase,
    topology::Set,
    Error, Host, Level,
};
use crate::{
    graph::{Function, Graph, Peripheral},
    spec::FunctionStatus,
    units::Micros,
};
use core::fmt;

/// How often a function may call for more work before it counts as broken.
const ROUNDS: usize = 8;

pub(super) struct Session<'a> {
    host: &'a mut dyn Host,
    peripheral: &'a Peripheral,
    index: usize,
    function: &'a Function,
    graph: &'a Graph,
    layout: &'a Layout,
    pub(super) state: &'a mut State,
    interrupts: &'a mut Interrupts,
    /// Whether the bus may be used.
    is_awake: bool,
    /// Whether controls are being restored, when nothing plays and channels need not move together.
    is_restoring: bool,
    /// The entities that did not settle.
    culprits: Set,
    /// Whether Function_Status has been read only to see Function_Busy.
    has_peeked: bool,
    /// Whether a file set has been downloaded.
    had_download: bool,
    /// Whether a source that was served had anything to say.
    pub(super) had_news: bool,
}

impl<'a> Session<'a> {
    pub(super) fn new(
        host: &'a mut dyn Host,
        peripheral: &'a Peripheral,
        index: usize,
        (layout, state): (&'a Layout, &'a mut State),
        interrupts: &'a mut Interrupts,
        is_awake: bool,
    ) -> Option<Self> {
        let function = peripheral.functions.get(index)?;
        Some(Self {
            host,
            peripheral,
            index,
            function,
            graph: &function.graph,
            layout,
            state,
            interrupts,
            is_awake,
            is_restoring: false,
            culprits: Set::EMPTY,
            has_peeked: false,
            had_download: false,
            had_news: false,
        })
    }

    /// Whether the function can be reached, and is loaded.
    fn is_usable(&self) -> bool {
        self.is_awake && self.state.is_ready()
    }

    /// Marks the sources that pass `test` as due, and returns whether there were any.
    pub(super) fn raise(&mut self, test: &dyn Fn(&Source) -> bool) -> bool {
        let mut any = false;
        for (due, source) in self.state.due.iter_mut().zip(&self.layout.sources) {
            any |= test(source);
            *due |= test(source);
        }
        any
    }

    /// Notes that the bus has woken. Function_Status is read now if the function `may_have_missed`
    /// an interrupt or cannot raise one, and otherwise before the function is next used (FS-H1).
    pub(super) fn wake(&mut self, may_have_missed: bool) {
        self.state.has_slept = true;
        let is_urgent = self.raise(&|source| match source.request {
            Request::Status => may_have_missed || source.interrupt == 0,
            Request::Jack(_) => may_have_missed,
            _ => false,
        });
        if is_urgent || self.state.is_behind {
            self.check_after_sleep();
            self.settle();
        }
    }

    fn check_after_sleep(&mut self) {
        if self.is_awake && core::mem::take(&mut self.state.has_slept) {
            self.raise(&|source| source.request == Request::Status);
        }
    }

    /// Brings the device in line with the state, recovering at once from a first failure.
    ///
    /// If a power domain, clock or algorithm does not settle, this fails but the function stays
    /// ready, and the caller has to want less.
    fn drive(&mut self) -> Result {
        self.state.is_behind = !self.is_usable();
        if self.state.is_behind {
            return Err(Error::Unavailable);
        }
        match self.run() {
            Err(_) if !self.state.is_ready() && self.state.failures == 1 => self.load(),
            result => result,
        }
    }

    /// Like [`Self::drive`], for when nobody waits for the result.
    pub(super) fn settle(&mut self) {
        let result = self.drive();
        self.shed_streams(result);
    }

    /// Parks the streams whose paths did not settle. They fail when they are prepared again.
    fn shed_streams(&mut self, mut result: Result) {
        for _ in 0..self.layout.dais.len() {
            if result != Err(Error::Timeout) || !self.state.is_ready() {
                return;
            }
            for dai in 0..self.layout.dais.len() {
                let is_hit = self.route(dai).powered.intersects(self.culprits);
                if let Some(stream) = self.state.stream_mut(dai).filter(|_| is_hit) {
                    stream.lose(Phase::Parked);
                }
            }
            result = self.drive();
        }
    }

    fn run(&mut self) -> Result {
        for _ in 0..ROUNDS {
            // One pass over the sources, starting again from the top if a download ends in a reset.
            let mut next = 0;
            while let Some(at) = self
                .state
                .due
                .iter()
                .position(|&due| due)
                .filter(|&at| at >= next)
            {
                self.state.due[at] = false;
                next = at + 1;
                if let Some(source) = self.layout.sources.get(at) {
                    self.serve(source)?;
                }
            }
            if self.state.due.contains(&true) {
                continue;
            }
            let result = self.apply();
            if !self.state.is_ready() || !self.state.due.contains(&true) {
                return result;
            }
        }
        Err(self.fail(
            Error::Io,
            format_args!("it keeps resetting or asking for firmware"),
        ))
    }

    fn serve(&mut self, source: &Source) -> Result {
        let Some(register) = Register::at(self.graph, source.entity, source.selector) else {
            return Ok(());
        };
        match source.request {
            Request::Status => self.serve_status(),
            Request::Download => self.serve_download(register.entity),
            Request::VendorData => self.serve_vendor_data(register),
            Request::Jack(jack) => self.serve_jack(jack, source.interrupt != 0),
            Request::Report => self.serve_report(register.entity),
            Request::Trigger => self.serve_trigger(register),
            Request::Control(control) => {
                self.notify(control);
                Ok(())
            }
        }
    }

    /// Takes the steps of the stream sequences, in their order, wherever the plan calls for one.
    fn apply(&mut self) -> Result {
        self.culprits = Set::EMPTY;
        self.leave_ps4()?;
        let plan = self.plan();
        self.state.carrying = plan.carrying;
        self.close_gates(&plan)?;
        self.write_settings(&plan)?;
        self.configure_paths(&plan)?;
        self.raise_power(&plan)?;
        self.prepare_algorithms(&plan)?;
        self.await_power(plan.awake())?;
        self.await_algorithms(&plan)?;
        self.arm_triggers(&plan)?;
        self.enable_algorithms(&plan)?;
        self.select_clocks(&plan)?;
        self.lower_power(&plan)?;
        self.await_power(plan.listening)?;
        self.write_mutes(&plan)
    }

    fn notify(&mut self, control: usize) {
        if let Some(changed) = self.state.changed.get_mut(control) {
            *changed = true;
        }
    }

    /// Logs a line about the function. All but debugging lines are said once.
    fn report(&mut self, level: Level, message: fmt::Arguments<'_>) {
        if level == Level::Debug || self.state.log.admits(self.host.now(), message) {
            let (number, name) = (self.function.number.get(), self.layout.component.type_name);
            self.host
                .log(level, format_args!("function {number} ({name}): {message}"));
        }
    }

    /// Takes the function out of use until it has been loaded again.
    fn fail(&mut self, error: Error, cause: fmt::Arguments<'_>) -> Error {
        self.report(Level::Error, cause);
        self.withdraw();
        error
    }

    fn withdraw(&mut self) {
        let failures = self.state.failures;
        let delay = match failures {
            0..=4 => Micros(20_000 << (2 * failures)),
            5..=32 => Micros(10_000_000),
            _ => Micros(60_000_000),
        };
        self.state.failures = failures.saturating_add(1);
        self.state.health = Health::Failed(self.host.now().after(delay));
        self.state.due.fill(false);
        if self.interrupts.wanted() & self.layout.interrupts() != 0 {
            self.interrupts.want(self.function.number, 0);
            // If this does not get through, the next interrupt masks them.
            let _ = self
                .interrupts
                .write_masks(self.host, self.layout.interrupts());
        }
    }

    /// Gives up on something that has not settled, unless Function_Status explains why.
    fn give_up(&mut self, culprits: Set, cause: fmt::Arguments<'_>) -> Error {
        match self.read_status() {
            Err(error) => return error,
            Ok(status) if status.intersects(FunctionStatus::INTERRUPTING) => {
                self.raise(&|source| source.request == Request::Status);
            }
            Ok(_) => self.report(Level::Error, cause),
        }
        self.culprits = culprits;
        Error::Timeout
    }
}
