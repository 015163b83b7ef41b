// SPDX-License-Identifier: GPL-2.0

//! Where signals flow, given the selectors, mixers and mutes in the cache.

use super::{
    cache::ControlCache,
    control::{cn_bit, ControlRef},
    layout::Layout,
    topology::{EntitySet, ANY_PIN},
};
use crate::{
    address::EntityId,
    graph::{Entity, EntityKind, Graph, Pin},
    spec::{mu, smpu, su},
    units::Q7_8,
};

/// A read-only view of a function's signal paths.
#[derive(Clone, Copy)]
pub(super) struct Routing<'a> {
    pub(super) graph: &'a Graph,
    pub(super) layout: &'a Layout,
    pub(super) cache: &'a ControlCache,
}

impl Routing<'_> {
    /// Whether a signal passes through an input pin. If only the device knows, assume that it does.
    #[inline(never)]
    pub(super) fn is_connected(&self, entity: &Entity, pin: &Pin) -> bool {
        match entity.kind {
            EntityKind::Su => {
                let control = ControlRef::find(entity, su::SELECTOR);
                let selected = control.and_then(|c| self.cache.wanted(c).or(c.constant()));
                selected.is_none_or(|selected| selected == u32::from(pin.number))
            }
            EntityKind::Mu => {
                !self.is_silenced(entity, pin) && !self.cache.is_input_off(entity.id, pin.number)
            }
            _ => true,
        }
    }

    /// Whether an input of a mixer unit has crosspoints, and all of them are disconnected.
    fn is_silenced(&self, mixer: &Entity, pin: &Pin) -> bool {
        let Some(control) = ControlRef::find(mixer, mu::MIXER) else {
            return false;
        };
        let crosspoints = self.layout.crosspoints_of(mixer.id, pin.number);
        let cached = self.cache.values(control);
        let numbers = control.numbers.iter();
        let mut own = numbers.filter(|number| crosspoints & cn_bit(number.cn) != 0);
        crosspoints != 0
            && own.all(|number| {
                let value = cached.iter().find(|value| value.cn == number.cn);
                value.map_or(number.constant, |value| value.wanted) == Some(Q7_8::SILENCE.raw())
            })
    }

    /// Adds all that `entities` feed through connected pins.
    pub(super) fn downstream(&self, entities: EntitySet) -> EntitySet {
        entities.downstream(self.graph, &|entity, pin| self.is_connected(entity, pin))
    }

    /// Adds all that feeds `entities` through connected pins.
    pub(super) fn upstream(&self, entities: EntitySet) -> EntitySet {
        entities.upstream(self.graph, &|entity, pin| self.is_connected(entity, pin))
    }

    /// Returns the entities in which a change would be heard if the feature unit were unmuted.
    pub(super) fn audible_entities(&self, unit: EntityId) -> EntitySet {
        let (graph, own) = (self.graph, EntitySet::of(unit));
        let after =
            own.downstream(graph, ANY_PIN) & self.layout.ends.outputs.upstream(graph, ANY_PIN);
        let before = own.upstream(graph, &|entity, pin| {
            self.is_connected(entity, pin) && !self.cache.is_muted(pin.source)
        });
        let path = before | after;
        path | path.clocks(graph)
    }

    /// Whether the user has enabled a trigger on the path of a DAI.
    pub(super) fn has_trigger(&self, dai: usize) -> bool {
        let Some(path) = self.layout.dais.get(dai) else {
            return false;
        };
        path.entities.members(self.graph).any(|unit| {
            matches!(unit.kind, EntityKind::Smpu(_))
                && ControlRef::find(unit, smpu::TRIGGER_ENABLE)
                    .is_some_and(|enable| self.cache.wanted(enable).unwrap_or(0) != 0)
        })
    }
}
