// SPDX-License-Identifier: GPL-2.0

//! Keeps outputs muted while their paths change.

use super::{plan::Plan, Session};
use crate::{
    address::EntityId,
    class::{
        error::Result,
        register::Register,
        settings::{Policy, Value},
        topology::{Set, ANY_PIN},
    },
    graph::{Entity, Pin},
    spec::fu,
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
}
