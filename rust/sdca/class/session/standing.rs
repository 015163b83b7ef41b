// SPDX-License-Identifier: GPL-2.0

//! Writes the standing settings: those that have no place in a stream sequence.

use super::{plan::Plan, Session};
use crate::{
    class::{
        error::Result,
        register::{bit, Register},
        settings::{Policy, Value},
    },
    units::Q7_8,
};

impl Session<'_> {
    /// LOAD-H3. Power is not up yet, so nothing opens that a stream would have to wait for.
    pub(super) fn restore_settings(&mut self) -> Result {
        let plan = Plan {
            closed: self.layout.gates,
            ..self.plan()
        };
        self.close_gates(&plan)?;
        self.write_settings(&plan)?;
        self.write_mutes(&plan)?;
        self.adopt_vendor_values()
    }

    /// Writes every setting that has no place in a sequence.
    pub(super) fn write_settings(&mut self, plan: &Plan) -> Result {
        for entity in self.graph.all() {
            for control in &entity.controls {
                let register = Register { entity, control };
                match self.state.settings.slot(register).map(|slot| slot.policy) {
                    Some(Policy::Plain) => self.update(register, &|value| value.setting)?,
                    // LOAD-H7: after any download.
                    Some(Policy::Bias) if !self.is_restoring => {
                        self.update(register, &|value| value.setting)?
                    }
                    Some(Policy::Mixer) => {
                        let off = entity
                            .pins
                            .iter()
                            .filter(|pin| self.is_input_off(entity, pin.number));
                        let cut = off.fold(0, |cut, pin| {
                            cut | self.layout.crosspoints_of(entity.id, pin.number)
                        });
                        self.update(register, &|value| match cut & bit(value.cn) {
                            0 => value.setting,
                            _ => Some(Q7_8::SILENCE.raw()),
                        })?;
                    }
                    Some(Policy::Selector) => {
                        let is_idle = (plan.dead_ends | plan.starved).contains(entity.id);
                        let pin = self.state.settings.setting(register).filter(|_| !is_idle);
                        self.set_quietly(register, pin.unwrap_or(0))?;
                    }
                    _ => {}
                }
            }
        }
        Ok(())
    }

    /// Reads the exported controls to which neither the table nor the standard gives a value.
    fn adopt_vendor_values(&mut self) -> Result {
        for index in 0..self.layout.bindings.len() {
            let shown = self.layout.shown_by(index);
            let Some(register) = shown.and_then(|(id, s)| Register::at(self.graph, id, s)) else {
                continue;
            };
            let is_plain = self
                .state
                .settings
                .slot(register)
                .is_some_and(|slot| slot.policy == Policy::Plain);
            for at in 0..register.control.numbers.len() {
                let value = self.state.settings.values_mut(register).get(at).copied();
                let Some(Value {
                    cn, setting: None, ..
                }) = value.filter(|_| is_plain)
                else {
                    continue;
                };
                let held = Some(self.read_number(register, cn)?);
                self.state.settings.values_mut(register)[at] = Value {
                    cn,
                    setting: held,
                    actual: held,
                };
                self.notify(index);
            }
        }
        Ok(())
    }
}
