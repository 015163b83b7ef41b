// SPDX-License-Identifier: GPL-2.0

//! Plugs, buttons and the faults of one function.

use super::Function;
use crate::{
    peripheral::{
        action::ActionError, build, context::Context, hid::Input, interface::Interface,
        node::ENTITY0,
    },
    scenario::{Action, Fault, Stuck, Target},
};
use fallible::Vec;
use sdca::{
    graph::{AccessMode, Adr},
    spec::{entity0, FunctionStatus},
    units::Micros,
};

impl Function {
    pub(in crate::peripheral) fn apply(
        &mut self,
        cx: &mut Context,
        bus: &mut Interface,
        target: Target,
        action: &Action,
    ) -> Result<(), ActionError> {
        let target = Target {
            function: Some(self.number),
            ..target
        };
        let nodes = &mut self.nodes;
        match *action {
            Action::Jack(accessory) => self.jacks.plug(nodes, cx, target, accessory, None),
            Action::Waver(first, last) => self.jacks.plug(nodes, cx, target, last, Some(first)),
            Action::Button(button, stroke) => self.messages.queue_stroke(nodes, button, stroke),
            Action::Report(ref bytes) => self
                .messages
                .queue_input(nodes, Input::Report(Vec::from_slice(bytes)?)),
            Action::Trigger => self.processors.fire_triggers(nodes, target),
            Action::Fault(Fault::Bounce(times)) => self.jacks.bounce(nodes, cx.now, target, times),
            Action::Fault(fault) => self.inject(cx, bus, fault),
            // These are for the whole device.
            Action::Slow(_) | Action::Assume(..) => Ok(()),
        }
    }

    fn inject(
        &mut self,
        cx: &mut Context,
        bus: &mut Interface,
        fault: Fault,
    ) -> Result<(), ActionError> {
        match fault {
            Fault::Reset => self.inject_status(cx, bus, FunctionStatus::HAS_BEEN_RESET),
            Fault::LostMasks => self.inject_status(cx, bus, FunctionStatus::INTS_DISABLED),
            Fault::Status(bit) => self.inject_status(cx, bus, FunctionStatus(1 << (bit & 7))),
            Fault::Stuck(Stuck::Jack) if self.jacks.all().is_empty() => {
                return Err(ActionError::NoJack)
            }
            Fault::Stuck(Stuck::Jack) => self.jacks.set_stuck(&mut self.nodes, cx, true),
            Fault::Stuck(stuck) => {
                // An enabled algorithm that stops is a Function_Fault (FS-D4).
                if stuck == Stuck::Algorithm && self.processors.has_running_algorithm(&self.nodes) {
                    self.inject_status(cx, bus, FunctionStatus::FAULT);
                }
                if stuck == Stuck::Clock {
                    self.watch.note_clock_failure(&self.nodes);
                }
                self.stuck.insert(stuck);
                self.watch.excuses.held_up.insert(stuck);
            }
            Fault::Defer(count) => self.busy.deferrals = count,
            Fault::UmpOffset => self.messages.queue_input(&self.nodes, Input::BadOffset)?,
            Fault::UmpLength => self.messages.queue_input(&self.nodes, Input::BadLength)?,
            Fault::HidOversize => self.messages.queue_input(&self.nodes, Input::Oversize)?,
            Fault::FirmwareLost if self.messages.download.is_needed() => {
                self.messages.download.forget()
            }
            Fault::FirmwareLost => return Err(ActionError::NoFirmware),
            Fault::Clear => {
                self.busy.deferrals = 0;
                self.stuck = Default::default();
                self.jacks.set_stuck(&mut self.nodes, cx, false);
                // A reset that was held up now ends.
                let action = self.nodes[ENTITY0].value(entity0::FUNCTION_ACTION);
                if action.is_some_and(|action| action != 0) {
                    self.resetting.start(cx.now, Micros(0));
                }
            }
            // The device as a whole deals with the rest.
            _ => {}
        }
        Ok(())
    }

    /// Does what one Function_Status bit reports, and sets the bit.
    fn inject_status(&mut self, cx: &mut Context, bus: &mut Interface, status: FunctionStatus) {
        let stopping = FunctionStatus::STREAMING_STOPPED
            | FunctionStatus::FAULT
            | FunctionStatus::HAS_BEEN_RESET;
        if status.intersects(stopping) {
            self.note_crossed_streams(cx, bus);
        }
        match status {
            FunctionStatus::BUSY => return self.busy.start(cx),
            FunctionStatus::INTS_DISABLED => cx.interrupts.mask &= !self.sources,
            FunctionStatus::STREAMING_STOPPED => {
                for node in self.nodes.iter().filter(|node| node.direction().is_some()) {
                    node.ports().for_each(|port| bus.stop_port(port));
                }
            }
            FunctionStatus::UMP_FAULT => self.messages.reset(&mut self.nodes),
            FunctionStatus::NEEDS_INIT => self.lose_init(cx),
            FunctionStatus::HAS_BEEN_RESET => self.reset_alone(cx, bus),
            _ => {}
        }
        self.status.raise_fault(&mut cx.interrupts, status);
        // Lost masks undo nothing that the host has done to the function.
        if status != FunctionStatus::INTS_DISABLED {
            self.note_fault(cx.now);
        }
    }

    /// Makes Entity0 name another chip from the next reset on.
    pub(in crate::peripheral) fn set_identity(&mut self, adr: Adr) {
        let registers = self.nodes[ENTITY0].registers.iter_mut();
        for register in registers.filter(|register| register.mode != AccessMode::Dc) {
            if let Some(value) = build::identity(adr, register.spec.selector) {
                register
                    .slots
                    .iter_mut()
                    .for_each(|slot| slot.reset = value);
            }
        }
    }
}
