// SPDX-License-Identifier: GPL-2.0

//! The checker: the host rules that a device can see being broken.
//!
//! A rule about what the host should have known is not held against it while it cannot know.

mod controls;
mod streams;

use super::{
    context::Context,
    function::{Function, Place, ENTITY0},
    interface::Interface,
    interrupts::Latch,
    Time,
};
use core::fmt;
use sdca::{
    spec::{entity0, FunctionStatus},
    units::PowerState,
};

/// What the host has learnt of a function.
#[derive(Default)]
pub(super) struct Watch {
    pub(super) has_read_status: bool,
    /// Whether the first load sequence has ended.
    loaded: bool,
    pub(super) knows_busy: bool,
}

impl Watch {
    pub(super) fn status_written(&mut self, status: Latch) {
        self.loaded |= !FunctionStatus(status.get() as u8).contains(FunctionStatus::HAS_BEEN_RESET);
    }
}

impl Function {
    fn has_status(&self) -> bool {
        self.nodes[ENTITY0]
            .register(entity0::FUNCTION_STATUS)
            .is_some()
    }

    /// Something has happened behind the host's back.
    pub(super) fn disturb(&mut self, now: Time) {
        self.excuses.note_fault(now, self.has_status());
    }

    /// A fault is about to stop the function's streams, and undo what was set up for any other.
    pub(super) fn cross_streams(&mut self, cx: &mut Context, bus: &Interface) {
        let is_rising = self.domains.iter().any(|d| d.target < d.actual);
        for at in 0..self.nodes.len() {
            for port in self.ports(bus, at).filter(|port| port.is_in_use()) {
                cx.ports.note_crossed(port.number);
            }
            let node = &self.nodes[at];
            if node.direction().is_some() && (is_rising || node.is_powered(PowerState::Ps1)) {
                self.excuses.unready.insert(at);
            }
        }
    }

    /// After a system sleep, a card enables a stream's channels before it calls the driver.
    pub(super) fn note_sleep(&mut self, cx: &mut Context, bus: &Interface) {
        self.cross_streams(cx, bus);
        for (at, node) in self.nodes.iter().enumerate() {
            if node.direction().is_some() {
                self.excuses.unready.insert(at);
            }
        }
    }

    pub(super) fn note_fresh_start(&mut self) {
        if self.init.is_done() {
            self.excuses.note_fresh_start();
        }
    }

    /// Ends the excuses that last until the function has settled.
    pub(super) fn review_excuses(&mut self) {
        if self.stuck.is_empty() && self.next_event.is_none() {
            self.excuses.is_held_up = false;
        }
        if self.is_excused() {
            return;
        }
        for at in self.excuses.unready.iter() {
            if self.nodes[at].is_powered(PowerState::Ps1) && self.is_clocked(at) {
                self.excuses.unready.remove(at);
            }
        }
    }

    pub(super) fn is_excused(&self) -> bool {
        self.excuses.covers_controls()
    }

    /// Reports a rule that depends on the function's state, unless the host is excused.
    pub(super) fn report(&self, cx: &mut Context, rule: &'static str, detail: fmt::Arguments<'_>) {
        if !self.is_excused() {
            cx.report(
                rule,
                format_args!("function {} {detail}", self.number.get()),
            );
        }
    }

    /// Reports a rule about a control, whatever else has happened.
    pub(super) fn report_always(
        &self,
        cx: &mut Context,
        rule: &'static str,
        place: Place,
        detail: fmt::Arguments<'_>,
    ) {
        let (node, register, slot) = self.at(place);
        let (number, name) = (
            self.number.get(),
            node.name(register.spec.selector, slot.cn),
        );
        cx.report(rule, format_args!("function {number} {name} {detail}"));
    }

    pub(super) fn report_access(
        &self,
        cx: &mut Context,
        rule: &'static str,
        place: Place,
        detail: &str,
    ) {
        if !self.excuses.covers_access() {
            self.report_always(cx, rule, place, format_args!("{detail}"));
        }
    }

    /// Reports a rule about a control, unless the host is excused.
    pub(super) fn report_at(
        &self,
        cx: &mut Context,
        rule: &'static str,
        place: Place,
        detail: &str,
    ) {
        if !self.is_excused() {
            self.report_always(cx, rule, place, format_args!("{detail}"));
        }
    }
}
