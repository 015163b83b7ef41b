// SPDX-License-Identifier: GPL-2.0

//! Clock sources and selectors.

use super::{
    context::Context,
    node::{Node, NodeSet},
    stuck::StuckSet,
    time::{Time, Timer},
};
use crate::scenario::Stuck;
use fallible::{AllocError, Vec};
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
    lock: Timer,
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

/// The clock sources of a function.
#[derive(Default)]
pub(super) struct Clocks {
    sources: Vec<Clock>,
}

impl Clocks {
    pub(super) fn add(&mut self, clock: Clock) -> Result<(), AllocError> {
        self.sources.push(clock)
    }

    pub(super) fn reset(&mut self) {
        self.sources.iter_mut().for_each(|clock| clock.lock.stop());
    }

    /// Takes a new rate. The clock is not valid until it has locked to that (CS-D2).
    pub(super) fn change_rate(&mut self, nodes: &mut [Node], node: usize) {
        nodes[node].set(cs::CLOCK_VALID, 0);
        for clock in self.sources.iter_mut().filter(|clock| clock.node == node) {
            clock.lock.stop();
        }
    }

    /// Sets Clock_Valid for each clock that has locked, which interrupts (CS-D3).
    pub(super) fn tick(&mut self, nodes: &mut [Node], cx: &mut Context) {
        for clock in &mut self.sources {
            if clock.lock.expire(cx.now) {
                let node = &mut nodes[clock.node];
                node.set(cs::CLOCK_VALID, 1);
                cx.interrupts.status.raise(node.interrupt(cs::CLOCK_VALID));
            }
        }
    }

    /// Stops the clocks that nothing needs, and lets the others lock within their limits (CS-D4).
    pub(super) fn settle(&mut self, nodes: &mut [Node], cx: &Context, stuck: StuckSet) {
        for clock in &mut self.sources {
            if !nodes[clock.node].can_set(cs::CLOCK_VALID) {
                continue;
            }
            let is_awake = |node: usize| nodes[node].is_powered(PowerState::Ps2);
            let runs = !stuck.contains(Stuck::Clock)
                && clock.transducers.is_none_or(|set| set.iter().any(is_awake));
            let node = &mut nodes[clock.node];
            if !runs {
                node.set(cs::CLOCK_VALID, 0);
                clock.lock.stop();
            } else if node.value(cs::CLOCK_VALID) == Some(0) && !clock.lock.is_running() {
                clock.lock.start(cx.now, cx.pace.delay(clock.lock_limit));
            }
        }
    }

    pub(super) fn next_event(&self) -> Option<Time> {
        self.sources.iter().filter_map(|clock| clock.lock.0).min()
    }
}

/// The selectors and the source that clock a terminal now, from the terminal back.
pub(super) fn chain(nodes: &[Node], terminal: usize) -> impl Iterator<Item = usize> + '_ {
    let first = nodes[terminal].terminal.as_ref().and_then(|t| t.clock);
    core::iter::successors(first, move |&node| nodes[node].selected_sources().next())
}

/// Whether a terminal has a valid clock, or needs none.
pub(super) fn is_clocked(nodes: &[Node], terminal: usize) -> bool {
    chain(nodes, terminal).last().is_none_or(|last| {
        let source = &nodes[last];
        source.kind == EntityType::Cs
            && (!source.can_set(cs::CLOCK_VALID) || source.value(cs::CLOCK_VALID) != Some(0))
    })
}

/// The rate that a terminal's clock is set to, if the table shows it.
pub(super) fn rate(nodes: &[Node], terminal: usize) -> Option<u32> {
    let source = &nodes[chain(nodes, terminal).last()?];
    Some(source.selected_row(cs::SAMPLE_RATE_INDEX, 2)?[1]).filter(|&rate| rate != 0)
}

/// Whether a terminal's clock is set to `rate`, as far as the table shows.
pub(super) fn runs_at(nodes: &[Node], terminal: usize, rate: u32) -> bool {
    self::rate(nodes, terminal).is_none_or(|set| set == rate)
}
