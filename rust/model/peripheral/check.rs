// SPDX-License-Identifier: GPL-2.0

//! The checker: the host rules that a device can see being broken.
//!
//! A rule about what the host should have known is not held against it while it cannot know: from a
//! fault until it reads Function_Status, and for a while after if the two crossed.

mod controls;
mod streams;

use super::{
    context::Context,
    function::{Function, Place, ENTITY0},
    interrupts::Latch,
    Time,
};
use core::fmt;
use sdca::{
    spec::{entity0, FunctionStatus},
    units::Micros,
};

/// How long a host has to untangle a sequence that a fault crossed.
const GRACE: Micros = Micros(3_000_000);

/// What the host can be expected to know about a function.
#[derive(Default)]
pub(super) struct Watch {
    /// When a fault struck that the host has not read about.
    unnoticed: Option<Time>,
    /// Whether the host has written a control since.
    crossed: bool,
    excused_until: Time,
    /// Ports and commits are not in step with one function's recovery, so they always get time.
    settled_at: Time,
    has_read_status: bool,
    /// Whether the first load sequence has ended.
    loaded: bool,
    pub(super) knows_busy: bool,
    was_deferred: bool,
}

impl Watch {
    pub(super) fn excuse(&mut self, now: Time) {
        self.excused_until = now.after(GRACE);
    }

    pub(super) fn deferred(&mut self) {
        (self.knows_busy, self.was_deferred) = (true, true);
    }

    pub(super) fn control_written(&mut self) {
        self.crossed |= self.unnoticed.is_some();
    }

    pub(super) fn status_read(&mut self, now: Time, busy: bool) {
        // A host that polls Busy is in the middle of an access, which it finishes first.
        self.crossed |= self.unnoticed.is_some() && (busy || self.was_deferred);
        self.was_deferred &= busy;
        (self.has_read_status, self.knows_busy) = (true, busy);
        if self.unnoticed.take().is_some() {
            self.settled_at = now.after(GRACE);
        }
        if core::mem::take(&mut self.crossed) {
            self.excuse(now);
        }
    }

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
        // A second fault may strike in the middle of the recovery from the first.
        if !self.has_status() || now < self.watch.settled_at {
            self.watch.excuse(now);
        }
        if self.has_status() {
            self.watch.unnoticed = Some(now);
        }
    }

    pub(super) fn is_excused(&self, now: Time) -> bool {
        self.watch.unnoticed.is_some() || now < self.watch.excused_until || !self.stuck.is_empty()
    }

    /// Whether even what was under way when the host learnt of a fault must be over.
    pub(super) fn is_settled(&self, cx: &Context) -> bool {
        !self.is_excused(cx.now) && cx.now >= self.watch.settled_at
    }

    /// Reports a rule that depends on the function's state, unless the host is excused.
    pub(super) fn report(&self, cx: &mut Context, rule: &'static str, detail: fmt::Arguments<'_>) {
        if !self.is_excused(cx.now) {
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

    /// Reports a rule about a control, unless the host is excused.
    pub(super) fn report_at(
        &self,
        cx: &mut Context,
        rule: &'static str,
        place: Place,
        detail: &str,
    ) {
        if !self.is_excused(cx.now) {
            self.report_always(cx, rule, place, format_args!("{detail}"));
        }
    }
}
