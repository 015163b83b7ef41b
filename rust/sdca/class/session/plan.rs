// SPDX-License-Identifier: GPL-2.0

//! Which entities the streams need, given the switches, selectors and jacks.

use super::Session;
use crate::{
    class::{
        layout::clocks::Clock,
        register::{bit, Register},
        stream::Phase,
        topology::{Set, ANY_PIN},
    },
    graph::{Entity, EntityKind, Pin},
    spec::{mu, smpu, su},
    units::Q7_8,
};

/// What one stream needs.
#[derive(Clone, Copy, Default)]
pub(super) struct Route {
    /// The entities that carry it, and whatever is mixed into it.
    signal: Set,
    /// The entities that must have power, clocks included.
    pub(super) powered: Set,
}

/// What all the streams of a function need.
#[derive(Default)]
pub(super) struct Plan {
    /// Carrying a signal.
    pub(super) carrying: Set,
    /// Set up and at full power.
    pub(super) powered: Set,
    /// Those of them whose algorithms run and whose clocks are valid.
    pub(super) running: Set,
    /// Set up, but only waiting for a trigger.
    pub(super) listening: Set,
    /// What an open stream may need at short notice.
    pub(super) standby: Set,
    /// The gates that must be muted.
    pub(super) closed: Set,
    /// What only terminals that are switched off feed.
    pub(super) starved: Set,
    /// What leads only to outputs that are switched off or unplugged.
    pub(super) dead_ends: Set,
}

impl Plan {
    /// Returns what is not at rest.
    pub(super) fn awake(&self) -> Set {
        self.powered | self.listening
    }
}

impl Session<'_> {
    /// Whether a signal passes through an input pin. If only the device knows, it may.
    pub(super) fn is_connected(&self, entity: &Entity, pin: &Pin) -> bool {
        let settings = &self.state.settings;
        match entity.kind {
            EntityKind::Su => {
                let register = Register::find(entity, su::SELECTOR);
                let selected = register.and_then(|r| settings.setting(r).or(r.constant()));
                selected.is_none_or(|selected| selected == u32::from(pin.number))
            }
            EntityKind::Mu => {
                let numbers = self.layout.crosspoints_of(entity.id, pin.number);
                let is_silent = Register::find(entity, mu::MIXER).is_some_and(|register| {
                    let own = register
                        .control
                        .numbers
                        .iter()
                        .filter(|n| numbers & bit(n.cn) != 0);
                    let stored = settings
                        .slot(register)
                        .into_iter()
                        .flat_map(|slot| &slot.values);
                    let mut gains = own
                        .map(|n| {
                            stored
                                .clone()
                                .find(|v| v.cn == n.cn)
                                .map_or(n.constant, |v| v.setting)
                        })
                        .peekable();
                    gains.peek().is_some() && gains.all(|gain| gain == Some(Q7_8::SILENCE.raw()))
                });
                !is_silent && !self.is_input_off(entity, pin.number)
            }
            _ => true,
        }
    }

    pub(super) fn is_input_off(&self, mixer: &Entity, pin: u8) -> bool {
        self.state.unit(mixer.id).pins_off & 1u64.wrapping_shl(pin.into()) != 0
    }

    /// Returns the transducers and jack terminals that have something behind them.
    fn present(&self) -> Set {
        let sockets = self.layout.jacks.iter().zip(&self.state.plugs);
        let (mut in_jacks, mut plugged) = (Set::EMPTY, Set::EMPTY);
        for (socket, plug) in sockets {
            in_jacks |= socket.terminals;
            plugged |= socket
                .accessory(plug.mode)
                .map_or(Set::EMPTY, |accessory| accessory.terminals);
        }
        ((self.layout.ends.inputs | self.layout.ends.outputs) - in_jacks) | plugged
    }

    /// Whether the user has enabled a trigger on the path of a DAI.
    pub(super) fn is_triggered(&self, dai: usize) -> bool {
        let path = self
            .layout
            .dais
            .get(dai)
            .map_or(Set::EMPTY, |reach| reach.path);
        let units = path
            .members(self.graph)
            .filter(|e| matches!(e.kind, EntityKind::Smpu(_)));
        let mut enables = units.filter_map(|unit| Register::find(unit, smpu::TRIGGER_ENABLE));
        enables.any(|register| self.state.settings.setting(register).unwrap_or(0) != 0)
    }

    pub(super) fn route(&self, dai: usize) -> Route {
        let (Some(reach), Some(Some(stream))) =
            (self.layout.dais.get(dai), self.state.streams.get(dai))
        else {
            return Route::default();
        };
        let (graph, ends) = (self.graph, self.layout.ends);
        let connected = &|entity: &Entity, pin: &Pin| self.is_connected(entity, pin);
        let streams = self.layout.dais.iter().zip(&self.state.streams);
        let active =
            streams.filter(|(_, stream)| stream.is_some_and(|s| s.phase >= Phase::Created));
        let active: Set = active.map(|(reach, _)| reach.terminal).collect();
        let present = self.present();
        let usable = (present - self.state.terminals_off) | active;
        let own = Set::of(reach.terminal);

        let (signal, reached);
        if ends.playback.contains(reach.terminal) {
            reached = own.downstream(graph, connected);
            let main = own
                | (reached & (usable & (ends.outputs | ends.capture)).upstream(graph, connected));
            let joins = |entity: &Entity, pin: &Pin| {
                connected(entity, pin)
                    && (main.contains(pin.source) || !self.state.settings.is_set_silent(pin.source))
            };
            signal = main
                | (main.upstream(graph, &joins)
                    & (usable & ends.inputs).downstream(graph, connected));
        } else {
            reached = own.upstream(graph, connected);
            signal = own
                | (reached & (usable & (ends.inputs | ends.playback)).downstream(graph, connected));
        }
        // With the jack empty the data port still needs its power, which spreads from the
        // transducers (PDE-H2). Only their switches take it away.
        let has_nowhere_to_go = !reached.intersects(present);
        let mut powered = signal | (reach.observed - self.state.terminals_off);
        if has_nowhere_to_go {
            powered |= reach.path - self.state.terminals_off;
        }

        let is_triggered = self.is_triggered(dai);
        for entity in powered.members(graph) {
            let Some(clock) = entity.terminal().and_then(|terminal| terminal.clock) else {
                continue;
            };
            powered |= Set::of(clock);
            powered |= match (entity.id == reach.terminal, is_triggered) {
                (true, _) => Clock::for_rate(graph, entity, stream.params.format.rate)
                    .map(|c| c.source.id)
                    .into_iter()
                    .collect(),
                (false, true) => Clock::all(graph, entity).map(|c| c.source.id).collect(),
                (false, false) => Clock::all(graph, entity)
                    .take(1)
                    .map(|c| c.source.id)
                    .collect(),
            };
        }
        Route { signal, powered }
    }

    pub(super) fn plan(&self) -> Plan {
        let (graph, ends) = (self.graph, self.layout.ends);
        let connected = &|entity: &Entity, pin: &Pin| self.is_connected(entity, pin);
        let mut plan = Plan {
            closed: self.layout.gates,
            ..Plan::default()
        };
        for (dai, (reach, stream)) in self.layout.dais.iter().zip(&self.state.streams).enumerate() {
            let Some(phase) = stream
                .map(|stream| stream.phase)
                .filter(|&phase| phase > Phase::Parked)
            else {
                continue;
            };
            plan.standby |= reach.path;
            let route = self.route(dai);
            plan.carrying |= route.signal;
            if phase == Phase::Listening {
                plan.listening |= route.powered;
            }
            if phase >= Phase::Created {
                plan.powered |= route.powered;
            }
            if phase >= Phase::Started {
                plan.running |= route.powered;
            }
            if phase == Phase::Audible {
                // A capture of what is played must not open the way to the speaker.
                let barred = match ends.playback.contains(reach.terminal) {
                    true => Set::EMPTY,
                    false => ends.playback.downstream(graph, ANY_PIN),
                };
                plan.closed = plan.closed - (route.signal - barred);
            }
        }
        plan.listening = plan.listening - plan.powered;

        let off = self.state.terminals_off;
        let fed = ((ends.inputs - off) | ends.playback).downstream(graph, connected);
        plan.starved = (ends.inputs & off).downstream(graph, connected) - fed;
        let wanted = ((self.present() & ends.outputs) - off) | ends.capture;
        plan.dead_ends = ends.outputs.upstream(graph, ANY_PIN) - wanted.upstream(graph, ANY_PIN);
        plan
    }
}
