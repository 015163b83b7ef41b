// SPDX-License-Identifier: GPL-2.0

//! The power domains that the driver controls, with their states and delays.

use super::Layout;
use crate::{
    address::EntityId,
    class::{
        control::ControlRef,
        poll::{Poll, DEFAULT_LIMIT},
        topology::EntitySet,
    },
    graph::{Entity, EntityKind, Graph, PowerDomain},
    spec::{pde, ranges::ValueRow},
    units::{Micros, PowerState},
};

/// A PDE whose Requested_PS the driver writes.
pub(in crate::class) struct Domain<'a> {
    pub(in crate::class) requested_ps: ControlRef<'a>,
    pub(in crate::class) managed: EntitySet,
    /// Its only state, if the table fixes that or gives the default of another layer.
    pub(in crate::class) preset: Option<PowerState>,
    disco: &'a PowerDomain,
}

impl<'a> Domain<'a> {
    pub(in crate::class) fn all(graph: &'a Graph) -> impl Iterator<Item = Self> + 'a {
        graph.entities().iter().filter_map(Self::new)
    }

    #[inline(never)]
    fn new(entity: &'a Entity) -> Option<Self> {
        let EntityKind::Pde(disco) = &entity.kind else {
            return None;
        };
        let requested_ps = ControlRef::find(entity, pde::REQUESTED_PS)?;
        let preset = match requested_ps.is_settable() {
            true => None,
            false if requested_ps.is_stored() && !requested_ps.belongs_to_device() => {
                Some(PowerState::from_raw(requested_ps.preset()?)?)
            }
            false => return None,
        };
        Some(Self {
            requested_ps,
            preset,
            managed: disco.managed.iter().copied().collect(),
            disco,
        })
    }

    pub(in crate::class) fn id(&self) -> EntityId {
        self.requested_ps.entity.id
    }

    /// Whether Requested_PS has a range.
    pub(in crate::class) fn has_range(&self) -> bool {
        self.requested_ps.rows::<ValueRow>().next().is_some()
    }

    /// Whether a state may be requested (PDE-H1).
    ///
    /// A table names the states in the lists of transition delays, in the range of Requested_PS, or
    /// in both. A state must be in each of those that it has.
    #[inline(never)]
    pub(in crate::class) fn supports(&self, state: PowerState) -> bool {
        if let Some(preset) = self.preset {
            return state == preset;
        }
        let transitions = &self.disco.transitions;
        let (mut rows, has_range) = (self.requested_ps.rows::<ValueRow>(), self.has_range());
        if transitions.is_empty() && !has_range {
            return matches!(state, PowerState::Ps0 | PowerState::Ps3);
        }
        let is_listed = transitions.iter().any(|t| t.from == state || t.to == state);
        (is_listed || transitions.is_empty())
            && (!has_range || rows.any(|row| row.value == state.raw()))
    }

    pub(in crate::class) fn first_supported(&self, states: &[PowerState]) -> Option<PowerState> {
        states.iter().copied().find(|&state| self.supports(state))
    }

    /// Returns the typical and the longest time of a transition. One that is not listed may be as
    /// slow as any that is.
    #[inline(never)]
    pub(in crate::class) fn delays(
        &self,
        from: Option<PowerState>,
        to: PowerState,
    ) -> (Micros, Micros) {
        let transitions = self.disco.transitions.iter();
        if let Some(t) = transitions
            .clone()
            .find(|t| Some(t.from) == from && t.to == to)
        {
            return (t.typical.unwrap_or(Micros(t.max.0 / 4)), t.max);
        }
        let max = transitions.map(|t| t.max).max().unwrap_or(DEFAULT_LIMIT);
        (Poll::moment(max), max)
    }

    /// Whether any of `entities` needs the domain. If it manages nothing on a signal path, DisCo
    /// does not say what it powers, so it is taken to supply every entity.
    pub(in crate::class) fn supplies(&self, layout: &Layout, entities: EntitySet) -> bool {
        self.managed.intersects(entities)
            || (!self.managed.intersects(layout.on_paths) && !entities.is_empty())
    }

    pub(in crate::class) fn manages_only_extensions(&self, graph: &Graph) -> bool {
        let mut units = self.managed.members(graph);
        !self.managed.is_empty() && units.all(|unit| matches!(unit.kind, EntityKind::Xu(_)))
    }
}
