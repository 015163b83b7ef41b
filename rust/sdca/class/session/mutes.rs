// SPDX-License-Identifier: GPL-2.0

//! Writes the standing settings, and keeps outputs muted while their paths change.

use super::{plan::Plan, Session};
use crate::{
    address::EntityId,
    class::{
        error::Result,
        layout::mixer::Binding,
        register::{bit, Register},
        settings::{Policy, Value},
        topology::{Set, ANY_PIN},
    },
    graph::{Entity, Pin},
    spec::fu,
    units::Q7_8,
};

impl<'a> Session<'a> {
    fn mutes(&self, units: Set) -> impl Iterator<Item = Register<'a>> + 'a {
        units
            .members(self.graph)
            .filter_map(|unit| Register::find(unit, fu::MUTE))
    }

    /// Returns the entities in which a change would be heard if `gate` were open.
    fn earshot(&self, gate: EntityId) -> Set {
        let (graph, own) = (self.graph, Set::of(gate));
        let after =
            own.downstream(graph, ANY_PIN) & self.layout.ends.outputs.upstream(graph, ANY_PIN);
        let before = own.upstream(graph, &|entity: &Entity, pin: &Pin| {
            self.is_connected(entity, pin) && !self.state.settings.is_silent(pin.source)
        });
        let path = before | after;
        path | path.clocks(graph)
    }

    /// Mutes each gate through which a change in `entities` would be heard.
    pub(super) fn hush(&mut self, entities: Set) -> Result {
        for gate in self.mutes(self.layout.gates) {
            let unit = gate.entity.id;
            if !self.state.settings.is_silent(unit) && self.earshot(unit).intersects(entities) {
                self.set(gate, 1)?;
            }
        }
        Ok(())
    }

    /// Sets a control that would make a sound in changing, and returns whether it changed.
    pub(super) fn set_quietly(&mut self, register: Register<'_>, value: u32) -> Result<bool> {
        let differs = self.differs(register, &|_| Some(value));
        if differs {
            self.hush(Set::of(register.entity.id))?;
            self.set(register, value)?;
        }
        Ok(differs)
    }

    pub(super) fn close_gates(&mut self, plan: &Plan) -> Result {
        self.mutes(plan.closed)
            .try_for_each(|gate| self.set(gate, 1))
    }

    /// Gives every Mute its setting, but for those that the plan holds.
    pub(super) fn write_mutes(&mut self, plan: &Plan) -> Result {
        for mute in self.mutes(Set::ALL) {
            let unit = mute.entity.id;
            if self
                .state
                .settings
                .slot(mute)
                .is_none_or(|slot| slot.policy != Policy::Mute)
            {
                continue;
            }
            let is_held = (plan.closed | plan.starved).contains(unit);
            let wanted = &|value: &Value| if is_held { Some(1) } else { value.setting };
            if !is_held && self.layout.gates.contains(unit) && self.differs(mute, wanted) {
                self.finish_transitions(self.earshot(unit))?;
            }
            self.update(mute, wanted)?;
        }
        Ok(())
    }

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
        for entity in core::iter::once(self.graph.entity0()).chain(self.graph.entities()) {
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
        let controls = self
            .layout
            .component
            .controls
            .iter()
            .zip(&self.layout.bindings);
        for (index, (control, binding)) in controls.enumerate() {
            let Binding::Values { selector, .. } = binding else {
                continue;
            };
            let Some(register) = self
                .graph
                .get(control.entity)
                .and_then(|e| Register::find(e, *selector))
            else {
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
