// SPDX-License-Identifier: GPL-2.0

//! Sets of entities, and walks along the signal paths of a graph.

use crate::{
    address::EntityId,
    graph::{Entity, EntityKind, Graph, Pin},
};
use core::ops::{BitAnd, BitOr, BitOrAssign, Sub};

/// Some entities of one function.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct EntitySet([u64; 2]);

impl EntitySet {
    pub(super) const EMPTY: Self = Self([0; 2]);
    pub(super) const ALL: Self = Self([u64::MAX; 2]);

    pub(super) fn of(id: EntityId) -> Self {
        let bit = 1 << (id.get() % 64);
        Self(if id.get() < 64 { [bit, 0] } else { [0, bit] })
    }

    #[inline(never)]
    pub(super) fn contains(self, id: EntityId) -> bool {
        self.intersects(Self::of(id))
    }

    pub(super) fn intersects(self, other: Self) -> bool {
        !(self & other).is_empty()
    }

    pub(super) fn is_empty(self) -> bool {
        self == Self::EMPTY
    }

    /// Returns the entities of `graph` that pass `test`.
    #[inline(never)]
    pub(super) fn select(graph: &Graph, test: &dyn Fn(&Entity) -> bool) -> Self {
        graph
            .entities()
            .iter()
            .filter(|e| test(e))
            .map(|e| e.id)
            .collect()
    }

    /// Returns the members, each after those that feed it.
    pub(super) fn members(self, graph: &Graph) -> impl DoubleEndedIterator<Item = &Entity> {
        graph.entities().iter().filter(move |e| self.contains(e.id))
    }

    /// Adds all that the members feed through pins that `follow` accepts.
    #[inline(never)]
    pub(super) fn downstream(mut self, graph: &Graph, follow: Follow<'_>) -> Self {
        for entity in graph.entities() {
            if entity
                .pins
                .iter()
                .any(|pin| self.contains(pin.source) && follow(entity, pin))
            {
                self |= Self::of(entity.id);
            }
        }
        self
    }

    /// Adds all that feeds the members through pins that `follow` accepts.
    #[inline(never)]
    pub(super) fn upstream(mut self, graph: &Graph, follow: Follow<'_>) -> Self {
        for entity in graph.entities().iter().rev() {
            if self.contains(entity.id) {
                let pins = entity.pins.iter().filter(|pin| follow(entity, pin));
                self |= pins.map(|pin| pin.source).collect();
            }
        }
        self
    }

    /// Returns every CS and CX that can clock a terminal among the members.
    #[inline(never)]
    pub(super) fn clocks(self, graph: &Graph) -> Self {
        let clocks: Self = self
            .members(graph)
            .filter_map(|e| e.terminal()?.clock)
            .collect();
        clocks.upstream(graph, ANY_PIN)
    }
}

/// Says whether a walk passes through a pin of an entity.
pub(super) type Follow<'a> = &'a dyn Fn(&Entity, &Pin) -> bool;

/// Follows every pin, whatever the selectors and mixers are set to.
pub(super) const ANY_PIN: Follow<'static> = &|_, _| true;

/// Follows every pin but a mixer's, which keeps a sidetone from joining inputs to outputs.
pub(super) const NO_MIXER: Follow<'static> = &|entity, _| !matches!(entity.kind, EntityKind::Mu);

impl BitOr for EntitySet {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self([self.0[0] | other.0[0], self.0[1] | other.0[1]])
    }
}

impl BitOrAssign for EntitySet {
    fn bitor_assign(&mut self, other: Self) {
        *self = *self | other;
    }
}

impl BitAnd for EntitySet {
    type Output = Self;

    fn bitand(self, other: Self) -> Self {
        Self([self.0[0] & other.0[0], self.0[1] & other.0[1]])
    }
}

impl Sub for EntitySet {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        Self([self.0[0] & !other.0[0], self.0[1] & !other.0[1]])
    }
}

impl FromIterator<EntityId> for EntitySet {
    fn from_iter<I: IntoIterator<Item = EntityId>>(ids: I) -> Self {
        ids.into_iter()
            .fold(Self::EMPTY, |set, id| set | Self::of(id))
    }
}

/// The places where signals enter and leave a function.
#[derive(Clone, Copy)]
pub(super) struct Ends {
    /// Streaming ITs.
    pub(super) playback: EntitySet,
    /// Streaming OTs.
    pub(super) capture: EntitySet,
    /// Other ITs, and tone generators.
    pub(super) inputs: EntitySet,
    /// Other OTs.
    pub(super) outputs: EntitySet,
}

impl Ends {
    /// Returns the inputs that pick up sound, as opposed to an amplifier's sense data.
    pub(super) fn microphones(self, graph: &Graph) -> EntitySet {
        self.inputs
            & EntitySet::select(graph, &|entity| {
                let terminal = entity.terminal();
                terminal
                    .is_some_and(|t| t.terminal_type.is_microphone() || t.terminal_type.is_jack())
            })
    }

    pub(super) fn of(graph: &Graph) -> Self {
        let streaming = EntitySet::select(graph, &|e| {
            e.terminal().is_some_and(|t| t.terminal_type.is_streaming())
        });
        let sources = EntitySet::select(graph, &|e| {
            matches!(e.kind, EntityKind::It(_) | EntityKind::Tg)
        });
        let sinks = EntitySet::select(graph, &|e| matches!(e.kind, EntityKind::Ot(_)));
        Self {
            playback: sources & streaming,
            capture: sinks & streaming,
            inputs: sources - streaming,
            outputs: sinks - streaming,
        }
    }
}

/// Returns the entities on any way from one set to another.
#[inline(never)]
pub(super) fn between(graph: &Graph, from: EntitySet, to: EntitySet) -> EntitySet {
    from.downstream(graph, ANY_PIN) & to.upstream(graph, ANY_PIN)
}
