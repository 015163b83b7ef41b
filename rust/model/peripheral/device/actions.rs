// SPDX-License-Identifier: GPL-2.0

//! Part files, plugs, buttons and injected faults, as they reach a device.

use super::{Device, Faults};
use crate::{
    part::{Fact, Part},
    peripheral::{
        action::ActionError,
        build,
        bus::Response,
        decoder::Refusals,
        function::Reset,
        interface::{self, BUS_CLASH, PARITY},
        time::Time,
    },
    scenario::{Action, Assumption, Fault, Target},
};
use fallible::AllocError;
use sdca::graph::Adr;

impl Device {
    /// Gives a device that no host has used yet what a part file says of it.
    pub fn add_part(&mut self, part: &Part) -> Result<(), AllocError> {
        for &fact in part.facts.iter() {
            match fact {
                Fact::Assume(assumption) => self.assume(assumption, true),
                Fact::Control { address, value } => {
                    let mut functions = self.functions.iter_mut();
                    let function = functions.find(|f| f.number == address.function);
                    let mut nodes = function.into_iter().flat_map(|f| f.nodes.iter_mut());
                    if let Some(node) = nodes.find(|node| node.id == address.entity) {
                        build::add_control(node, address, value.into())?;
                        continue;
                    }
                    // Nothing is known of an entity that the table lacks, so it only holds values.
                    let register = address.encode();
                    self.vendor.add(Fact::Registers {
                        first: register,
                        last: register,
                        are_words: true,
                    })?;
                    self.vendor.add(Fact::Reset { register, value })?;
                }
                _ => self.vendor.add(fact)?,
            }
        }
        self.cx.clear_records();
        self.power_on();
        Ok(())
    }

    fn assume(&mut self, assumption: Assumption, holds: bool) {
        self.cx.assume(assumption, holds);
        let [always, never] = [Assumption::NeedsPrepare, Assumption::SimplifiedPrepare]
            .map(|assumption| self.cx.assumes(assumption));
        self.interface
            .set_needs_prepare((always || never).then_some(always));
        self.functions.iter_mut().for_each(|f| f.audio.invalidate());
    }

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
            Action::Assume(assumption, holds) => {
                self.assume(*assumption, *holds);
                Ok(())
            }
            _ => self.apply_to_functions(target, action),
        };
        self.reattach_if_asked();
        self.advance(now);
        result
    }

    /// Whether it has the target's function, if the target names one.
    pub(in crate::peripheral) fn has_function_of(&self, target: Target) -> bool {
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
        let refuse = |count, response| {
            Some(Refusals {
                count,
                response,
                function: target.function,
            })
        };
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
        let id = interface::device_id(adr);
        if core::mem::replace(&mut self.interface.id, id) != id {
            self.functions.iter_mut().for_each(|f| f.set_identity(adr));
            self.reset(Reset::PowerOn);
        }
    }
}
