// SPDX-License-Identifier: GPL-2.0

//! Clock sources and selectors.

use super::{
    context::Context,
    function::Function,
    node::{Node, NodeSet},
    Timer,
};
use crate::scenario::Stuck;
use sdca::{
    graph,
    spec::{cs, EntityType},
    units::{Micros, PowerState},
};

/// One CS.
pub(super) struct Clock {
    node: usize,
    lock_limit: Option<Micros>,
    /// The transducers that it can clock, if it clocks nothing else. It stops when they all do.
    transducers: Option<NodeSet>,
    pub(super) lock: Timer,
}

impl Clock {
    pub(super) fn new(nodes: &[Node], node: usize, clock: &graph::ClockSource) -> Self {
        let mut fed = NodeSet::default();
        fed.insert(node);
        for (at, other) in nodes.iter().enumerate() {
            if other.kind == EntityType::Cx && other.pins.iter().any(|p| fed.contains(p.source)) {
                fed.insert(at);
            }
        }
        let (mut terminals, mut streaming) = (NodeSet::default(), false);
        for (at, other) in nodes.iter().enumerate() {
            let clock = other.terminal.as_ref().and_then(|terminal| terminal.clock);
            if clock.is_some_and(|clock| fed.contains(clock)) {
                terminals.insert(at);
                streaming |= other.direction().is_some();
            }
        }
        Self {
            node,
            lock_limit: clock.valid_max_delay,
            transducers: Some(terminals).filter(|t| !streaming && t.iter().next().is_some()),
            lock: Timer::default(),
        }
    }
}

impl Function {
    /// A new rate takes time to lock (CS-D2).
    pub(super) fn retune(&mut self, node: usize) {
        self.nodes[node].set(cs::CLOCK_VALID, 0);
        for clock in self.clocks.iter_mut().filter(|clock| clock.node == node) {
            clock.lock.stop();
        }
    }

    pub(super) fn tick_clocks(&mut self, cx: &mut Context) {
        for clock in &mut self.clocks {
            if clock.lock.expire(cx.now) {
                let node = &mut self.nodes[clock.node];
                node.set(cs::CLOCK_VALID, 1);
                cx.interrupts.status.raise(node.interrupt(cs::CLOCK_VALID)); // CS-D3
            }
        }
    }

    /// CS-D4.
    pub(super) fn settle_clocks(&mut self, cx: &Context) {
        for clock in &mut self.clocks {
            if !self.nodes[clock.node].can_set(cs::CLOCK_VALID) {
                continue;
            }
            let awake = |node: usize| self.nodes[node].is_powered(PowerState::Ps2);
            let runs = !self.stuck.contains(Stuck::Clock)
                && clock.transducers.is_none_or(|set| set.iter().any(awake));
            let node = &mut self.nodes[clock.node];
            if !runs {
                node.set(cs::CLOCK_VALID, 0);
                clock.lock.stop();
            } else if node.value(cs::CLOCK_VALID) == Some(0) && !clock.lock.is_running() {
                clock.lock.start(cx.now, cx.pace.delay(clock.lock_limit));
            }
        }
    }

    /// The selectors and the source that clock a terminal now, from the terminal back.
    pub(super) fn clock_chain(&self, terminal: usize) -> impl Iterator<Item = usize> + '_ {
        let first = self.nodes[terminal].terminal.as_ref().and_then(|t| t.clock);
        core::iter::successors(first, |&node| self.nodes[node].selected_sources().next())
    }

    /// Whether a terminal has a valid clock, or needs none.
    pub(super) fn is_clocked(&self, terminal: usize) -> bool {
        self.clock_chain(terminal).last().is_none_or(|last| {
            let source = &self.nodes[last];
            source.kind == EntityType::Cs
                && (!source.can_set(cs::CLOCK_VALID) || source.value(cs::CLOCK_VALID) != Some(0))
        })
    }

    /// The rate that a terminal's clock is set to, if the table shows it.
    pub(super) fn rate(&self, terminal: usize) -> Option<u32> {
        let source = &self.nodes[self.clock_chain(terminal).last()?];
        Some(source.selected_row(cs::SAMPLE_RATE_INDEX, 2)?[1]).filter(|&rate| rate != 0)
    }
}
