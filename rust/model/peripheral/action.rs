// SPDX-License-Identifier: GPL-2.0

//! Plugs, buttons and injected faults.

use super::{
    build,
    bus::Response,
    context::Context,
    device::{Faults, Reset},
    function::{Function, ENTITY0},
    hid::Input,
    interface::{Interface, BUS_CLASH, PARITY},
    node::Node,
    Device, Time,
};
use crate::scenario::{Accessory, Action, Fault, Stroke, Stuck, Target};
use core::fmt;
use fallible::{AllocError, Vec};
use sdca::{
    graph::{AccessMode, Adr},
    spec::{entity0, EntityType, FunctionStatus},
    units::Micros,
};

/// Why an action cannot be done, from the furthest miss to the nearest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum ActionError {
    /// The target names no peripheral.
    NoPeripheral,
    /// The target names no function.
    NoFunction,
    /// The target has no jack.
    NoJack,
    /// No jack of the target has a mode for the accessory.
    NoMode,
    /// The target sends no HID reports.
    NoHid,
    /// The report descriptor has no such button.
    NoButton,
    /// The target has no SMPU.
    NoTrigger,
    /// The target downloads no firmware.
    NoFirmware,
    /// There was no memory.
    Memory,
}

impl From<AllocError> for ActionError {
    fn from(_: AllocError) -> Self {
        Self::Memory
    }
}

impl fmt::Display for ActionError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::NoPeripheral => "there is no such peripheral",
            Self::NoFunction => "there is no such function",
            Self::NoJack => "there is no such jack",
            Self::NoMode => "the jack has no mode for that accessory",
            Self::NoHid => "there is no HID entity that sends reports",
            Self::NoButton => "the report descriptor has no such button",
            Self::NoTrigger => "there is no smart microphone with a trigger",
            Self::NoFirmware => "there is no function that downloads firmware",
            Self::Memory => "out of memory",
        })
    }
}

impl core::error::Error for ActionError {}

impl Device {
    /// Plugs, presses or breaks something. The target's peripheral is disregarded.
    pub fn apply(&mut self, now: Time, target: Target, action: &Action) -> Result<(), ActionError> {
        self.advance(now);
        if !self.has_function_of(target) {
            return Err(ActionError::NoFunction);
        }
        let result = match action {
            Action::Fault(fault) if self.inject(target, *fault) => Ok(()),
            Action::Slow(slow) => {
                self.set_slow(*slow);
                Ok(())
            }
            _ => self.apply_to_functions(target, action),
        };
        self.reattach_if_asked();
        self.advance(now);
        result
    }

    /// Whether it has the target's function, if the target names one.
    pub(super) fn has_function_of(&self, target: Target) -> bool {
        target.function.is_none_or(|n| self.function(n).is_some())
    }

    fn apply_to_functions(&mut self, target: Target, action: &Action) -> Result<(), ActionError> {
        let mut result = Err(ActionError::NoFunction);
        for function in &mut self.functions {
            if target
                .function
                .is_some_and(|number| number != function.number)
            {
                continue;
            }
            let outcome = function.apply(&mut self.cx, &mut self.interface, target, action);
            function.settle(&mut self.cx);
            match outcome {
                Ok(()) if action.hits_every_match() => result = Ok(()),
                Ok(()) | Err(ActionError::Memory) => return outcome,
                Err(error) => result = result.map_err(|earlier| earlier.max(error)),
            }
        }
        result
    }

    /// Injects a fault of the whole device, and says whether it was one.
    fn inject(&mut self, target: Target, fault: Fault) -> bool {
        let refuse = |count, response| Some((count, response, target.function));
        self.cx
            .trace
            .event(self.cx.now, target.function, fault.name());
        match fault {
            Fault::SoftReset | Fault::Status(0) => self.reset(Reset::Soft),
            Fault::BusReset => self.reset(Reset::Bus),
            Fault::PowerLoss(time) => self.detach(Reset::PowerOn, Some(time)),
            Fault::Detach(time) => self.detach(Reset::Bus, time),
            Fault::Identity(manufacturer, part) => {
                let others = self.adr().0 & !0xff_ffff_ff00;
                self.replace_chip(Adr(others
                    | (u64::from(manufacturer) << 24)
                    | (u64::from(part) << 8)));
            }
            Fault::Storm(times) => {
                let interrupts = &mut self.cx.interrupts;
                interrupts.storm = times;
                interrupts.status.raise(interrupts.mask);
            }
            Fault::Ignore(count) => self.faults.refusals = refuse(count, Response::Ignored),
            Fault::Fail(count) => self.faults.refusals = refuse(count, Response::Failed),
            Fault::Clash => self.interface.errors |= BUS_CLASH,
            Fault::Parity => self.interface.errors |= PARITY,
            Fault::SleepPowerLoss(delay) => self.faults.sleep_power_loss = Some(delay),
            Fault::SleepUnplug => self.faults.sleep_unplug = true,
            Fault::WakeReset => self.faults.wake_reset = true,
            Fault::Clear => {
                self.faults = Faults::default();
                self.cx.interrupts.storm = 0;
                self.replace_chip(self.adr());
                self.reattach();
                return self.functions.is_empty();
            }
            _ => return false,
        }
        true
    }

    /// Fits a chip with the given identity, if that is not the one there now.
    fn replace_chip(&mut self, adr: Adr) {
        if core::mem::replace(&mut self.interface.id, Self::id_in(adr)) == Self::id_in(adr) {
            return;
        }
        for function in &mut self.functions {
            for register in function.nodes[ENTITY0].registers.iter_mut() {
                let value = build::identity(adr, register.spec.selector);
                if let Some(value) = value.filter(|_| register.mode != AccessMode::Dc) {
                    register
                        .slots
                        .iter_mut()
                        .for_each(|slot| slot.reset = value);
                }
            }
        }
        self.reset(Reset::PowerOn);
    }
}

impl Function {
    fn apply(
        &mut self,
        cx: &mut Context,
        bus: &mut Interface,
        target: Target,
        action: &Action,
    ) -> Result<(), ActionError> {
        let wanted = |node: &Node| target.entity.is_none_or(|id| id == node.id);
        match *action {
            Action::Jack(accessory) => self.plug(cx, &wanted, accessory, None),
            Action::Waver(first, last) => self.plug(cx, &wanted, last, Some(first)),
            Action::Button(button, stroke) => {
                self.require_hid()?;
                if !self.hid.has_button(button) {
                    return Err(ActionError::NoButton);
                }
                if stroke != Stroke::Release {
                    self.hid.set_button(button, true)?;
                }
                if stroke != Stroke::Press {
                    self.hid.set_button(button, false)?;
                }
                Ok(())
            }
            Action::Report(ref bytes) => self.send(Input::Report(Vec::from_slice(bytes)?)),
            Action::Trigger => self
                .fire_triggers(&wanted)
                .then_some(())
                .ok_or(ActionError::NoTrigger),
            Action::Fault(Fault::Bounce(times)) => {
                let jacks = self
                    .jacks
                    .iter_mut()
                    .filter(|jack| wanted(&self.nodes[jack.node]));
                let bounced = jacks.map(|jack| jack.bounce(cx, times)).count();
                (bounced > 0).then_some(()).ok_or(ActionError::NoJack)
            }
            Action::Fault(fault) => self.inject(cx, bus, fault),
            Action::Slow(_) => Ok(()),
        }
    }

    fn plug(
        &mut self,
        cx: &mut Context,
        wanted: &dyn Fn(&Node) -> bool,
        accessory: Accessory,
        mistake: Option<Accessory>,
    ) -> Result<(), ActionError> {
        let mut result = Err(ActionError::NoJack);
        for jack in &mut self.jacks {
            if !wanted(&self.nodes[jack.node]) {
                continue;
            }
            let mistake = mistake.map(|mistake| jack.mode_of(mistake));
            if jack.mode_of(accessory).is_none() || mistake == Some(None) {
                result = Err(ActionError::NoMode);
                continue;
            }
            cx.trace
                .event(cx.now, Some(self.number), "has a plug moved");
            jack.plug(&mut self.nodes, cx, accessory, mistake.flatten());
            result = Ok(());
            if accessory != Accessory::None {
                break;
            }
        }
        result
    }

    fn require_hid(&self) -> Result<(), ActionError> {
        let mut buffers = self.buffers.iter();
        let sends = buffers.any(|b| b.ump.to_host && self.nodes[b.node].kind == EntityType::Hide);
        sends.then_some(()).ok_or(ActionError::NoHid)
    }

    fn send(&mut self, input: Input) -> Result<(), ActionError> {
        self.require_hid()?;
        Ok(self.hid.queue(input)?)
    }

    fn inject(
        &mut self,
        cx: &mut Context,
        bus: &mut Interface,
        fault: Fault,
    ) -> Result<(), ActionError> {
        match fault {
            Fault::Reset => self.fail(cx, bus, FunctionStatus::HAS_BEEN_RESET),
            Fault::LostMasks => self.fail(cx, bus, FunctionStatus::INTS_DISABLED),
            Fault::Status(bit) => self.fail(cx, bus, FunctionStatus(1 << (bit & 7))),
            Fault::Stuck(stuck) => {
                // An enabled algorithm that stops is a Function_Fault (FS-D4).
                if stuck == Stuck::Algorithm && self.runs_algorithm() {
                    self.fail(cx, bus, FunctionStatus::FAULT);
                }
                self.stuck.insert(stuck);
                self.excuses.is_held_up = true;
            }
            Fault::Defer(count) => self.deferrals = count,
            Fault::UmpOffset => self.send(Input::BadOffset)?,
            Fault::UmpLength => self.send(Input::BadLength)?,
            Fault::HidOversize => self.send(Input::Oversize)?,
            Fault::FirmwareLost if self.download.is_needed() => self.download.forget(),
            Fault::FirmwareLost => return Err(ActionError::NoFirmware),
            Fault::Clear => {
                self.deferrals = 0;
                self.stuck = Default::default();
                // A reset that was held up now ends.
                if self.nodes[ENTITY0]
                    .value(entity0::FUNCTION_ACTION)
                    .is_some_and(|a| a != 0)
                {
                    self.resetting.start(cx.now, Micros(0));
                }
            }
            // The device as a whole deals with the rest.
            _ => {}
        }
        Ok(())
    }

    /// Does what one Function_Status bit reports, and sets the bit.
    fn fail(&mut self, cx: &mut Context, bus: &mut Interface, status: FunctionStatus) {
        let stops = FunctionStatus::STREAMING_STOPPED
            | FunctionStatus::FAULT
            | FunctionStatus::HAS_BEEN_RESET;
        if status.intersects(stops) {
            self.cross_streams(cx, bus);
        }
        match status {
            FunctionStatus::BUSY => return self.busy.start(cx.now, cx.pace.delay(self.busy_limit)),
            FunctionStatus::INTS_DISABLED => cx.interrupts.mask &= !self.sources,
            FunctionStatus::STREAMING_STOPPED => {
                for node in self.nodes.iter().filter(|node| node.direction().is_some()) {
                    node.ports().for_each(|port| bus.stop_port(port));
                }
            }
            FunctionStatus::UMP_FAULT => self.reset_messages(),
            FunctionStatus::NEEDS_INIT => self.need_init(cx),
            FunctionStatus::HAS_BEEN_RESET => self.reset(cx, bus),
            _ => {}
        }
        self.raise(cx, status);
        // Lost masks undo nothing that the host has done to the function.
        if status != FunctionStatus::INTS_DISABLED {
            self.disturb(cx.now);
        }
        self.must_reattach |=
            status.intersects(FunctionStatus::INTERRUPTING) && self.status_interrupt() == 0;
    }
}
