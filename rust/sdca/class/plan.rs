// SPDX-License-Identifier: GPL-2.0

//! Which entities the streams need. This is a pure function: it touches neither bus nor state.

use super::{
    layout::{clocks::Clock, dais::DaiPath},
    routing::Routing,
    stream::{Phase, Stream},
    streams::Streams,
    topology::{EntitySet, ANY_PIN},
};

/// What all the streams of a function need.
#[derive(Default)]
pub(super) struct Plan {
    /// The entities that carry a signal.
    pub(super) carrying: EntitySet,
    /// The entities that must be set up and at full power.
    pub(super) powered: EntitySet,
    /// Those of them whose algorithms must run and whose clocks must be valid.
    pub(super) running: EntitySet,
    /// The entities that must be set up, but only wait for a trigger.
    pub(super) listening: EntitySet,
    /// The entities that an open stream may need at short notice.
    pub(super) standby: EntitySet,
    /// The output mutes that must be on, whatever the user has set.
    pub(super) muted: EntitySet,
    /// The entities that are fed only by terminals that are switched off.
    pub(super) no_input: EntitySet,
    /// The entities that lead only to outputs that are switched off or unplugged.
    pub(super) no_output: EntitySet,
}

impl Plan {
    /// Returns the entities that are in use, at full power or listening.
    pub(super) fn active(&self) -> EntitySet {
        self.powered | self.listening
    }
}

/// What one stream needs.
pub(super) struct StreamNeeds {
    /// The entities that carry it, and whatever is mixed into it.
    signal: EntitySet,
    /// The entities that must have power, clocks included.
    pub(super) powered: EntitySet,
}

/// Everything that a plan depends on.
pub(super) struct Planner<'a> {
    pub(super) routing: Routing<'a>,
    pub(super) streams: &'a Streams,
    /// The transducers, and the jack terminals that have an accessory behind them.
    pub(super) present: EntitySet,
}

impl Planner<'_> {
    #[inline(never)]
    pub(super) fn plan(&self) -> Plan {
        let routing = &self.routing;
        let (graph, layout, ends) = (routing.graph, routing.layout, routing.layout.ends);
        let mut plan = Plan {
            muted: layout.output_mutes,
            ..Plan::default()
        };
        for (dai, path, stream) in self.streams.open(layout) {
            if stream.phase == Phase::Parked {
                continue;
            }
            let needs = self.needs(dai, path, stream);
            plan.standby |= path.entities;
            plan.carrying |= needs.signal;
            if stream.phase == Phase::Listening {
                plan.listening |= needs.powered;
            }
            if stream.phase >= Phase::Created {
                plan.powered |= needs.powered;
            }
            if stream.phase >= Phase::Started {
                plan.running |= needs.powered;
            }
            if stream.phase == Phase::Audible {
                let mut unmuted = needs.signal;
                if !ends.playback.contains(path.terminal) {
                    // Capturing what is played must not unmute the speaker.
                    unmuted = unmuted - ends.playback.downstream(graph, ANY_PIN);
                }
                plan.muted = plan.muted - unmuted;
            }
        }
        plan.listening = plan.listening - plan.powered;

        let off = routing.cache.terminals_off;
        let fed = routing.downstream((ends.inputs - off) | ends.playback);
        plan.no_input = routing.downstream(ends.inputs & off) - fed;
        let sinks = ((self.present & ends.outputs) - off) | ends.capture;
        plan.no_output = ends.outputs.upstream(graph, ANY_PIN) - sinks.upstream(graph, ANY_PIN);
        plan
    }

    #[inline(never)]
    pub(super) fn needs(&self, dai: usize, path: &DaiPath, stream: &Stream) -> StreamNeeds {
        let routing = &self.routing;
        let (graph, ends, off) = (
            routing.graph,
            routing.layout.ends,
            routing.cache.terminals_off,
        );
        let mut usable = self.present - off;
        for (_, other, stream) in self.streams.open(routing.layout) {
            if stream.phase >= Phase::Created {
                usable |= EntitySet::of(other.terminal);
            }
        }
        let own = EntitySet::of(path.terminal);

        let (signal, reached);
        if ends.playback.contains(path.terminal) {
            reached = routing.downstream(own);
            let main = own | (reached & routing.upstream(usable & (ends.outputs | ends.capture)));
            // A sidetone that is mixed into the stream needs its microphone, unless it is muted.
            let mixed_in = main.upstream(graph, &|entity, pin| {
                routing.is_connected(entity, pin)
                    && (main.contains(pin.source) || !routing.cache.wants_muted(pin.source))
            });
            signal = main | (mixed_in & routing.downstream(usable & ends.inputs));
        } else {
            reached = routing.upstream(own);
            signal = own | (reached & routing.downstream(usable & (ends.inputs | ends.playback)));
        }

        let mut powered = signal | (path.observed - off);
        if !reached.intersects(self.present) {
            // A data port gets its power from the domains of its transducers (PDE-H2), and needs
            // it even while the jack is empty. Only their pin switches turn those domains off.
            powered |= path.entities - off;
        }
        StreamNeeds {
            signal,
            powered: powered | self.clocks(powered, dai, path, stream),
        }
    }

    /// Returns the clock entities that the terminals among `powered` run on.
    fn clocks(&self, powered: EntitySet, dai: usize, path: &DaiPath, stream: &Stream) -> EntitySet {
        let graph = self.routing.graph;
        // A microphone that waits for a trigger also uses its offline clock.
        let sources = if self.routing.has_trigger(dai) { 2 } else { 1 };
        let mut clocks = EntitySet::EMPTY;
        for entity in powered.members(graph) {
            let Some(connected) = entity.terminal().and_then(|terminal| terminal.clock) else {
                continue;
            };
            clocks |= EntitySet::of(connected);
            if entity.id != path.terminal {
                for clock in Clock::all(graph, entity).take(sources) {
                    clocks |= EntitySet::of(clock.source.id);
                }
            } else if let Some(clock) = Clock::for_rate(graph, entity, stream.params.format.rate) {
                clocks |= EntitySet::of(clock.source.id);
            }
        }
        clocks
    }
}
