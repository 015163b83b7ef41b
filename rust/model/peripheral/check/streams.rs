// SPDX-License-Identifier: GPL-2.0

//! Rules about the streams of a function.

use super::ports;
use crate::peripheral::{
    build::is_cluster_index,
    clock,
    context::Context,
    function::Function,
    interface::{Channels, Interface},
    node::{Node, NodeSet, HOST_LAYERS},
};
use crate::scenario::Stuck;
use core::fmt;
use sdca::{
    graph::PortDirection,
    spec::{fu, it, pde, EntityType, FunctionStatus},
    units::{Micros, PowerState},
};

/// How long a reset may go unnoticed before a stream is started on the function.
const NOTICE: Micros = Micros(10_000_000);

/// Judges the streams of one function.
pub(in crate::peripheral) struct StreamCheck<'a> {
    function: &'a Function,
    cx: &'a mut Context,
    bus: &'a Interface,
}

impl<'a> StreamCheck<'a> {
    pub(in crate::peripheral) fn new(
        function: &'a Function,
        cx: &'a mut Context,
        bus: &'a Interface,
    ) -> Self {
        Self { function, cx, bus }
    }

    fn report(&mut self, rule: &'static str, detail: fmt::Arguments<'_>) {
        super::report(self.function, self.cx, rule, detail);
    }

    /// Checks and counts each terminal whose enabled channels are no longer as they were.
    pub(in crate::peripheral) fn check_channels(&mut self, before: &Channels) {
        let (function, bus) = (self.function, self.bus);
        let (watch, after) = (&function.watch, bus.channels());
        for (at, node) in function.nodes.iter().enumerate() {
            let numbers = || bus.ports_of(node).map(|port| port.number);
            let changes = || numbers().map(|n| (before[usize::from(n)], after[usize::from(n)]));
            if changes().all(|(old, new)| old == new) {
                continue;
            }
            let has_started = changes().all(|(old, _)| old == 0);
            if has_started {
                self.check_reset_was_read();
            }
            let enables = changes().any(|(old, new)| new & !old != 0);
            let may_pop = match enables {
                true => watch.excuses.covers_controls() || watch.unmuted.contains(at),
                false => watch.excuses.covers_stop(),
            };
            let is_unready = watch.excuses.covers_controls() || watch.unready.contains(at);
            let has_stale_clock = watch.stale_clocks.iter().next().is_some();
            let is_deprepared = numbers().any(|n| self.cx.port_excuses.is_deprepared(n));
            // Only playback can pop.
            let is_excused = (may_pop && node.direction() == Some(PortDirection::Sink))
                || (enables && (is_unready || is_deprepared || has_stale_clock));
            self.cx.coverage.channel_changes.count(is_excused);
            if !may_pop && NodeSet::audible(&function.nodes).contains(at) {
                let label = &node.label;
                super::report_always(
                    function,
                    self.cx,
                    "POP",
                    format_args!("{label}: channels changed with the output unmuted"),
                );
            }
            if enables && is_excused {
                numbers().for_each(|number| self.cx.port_excuses.note_crossed(number));
            }
            if has_started && !is_unready {
                self.check_start(at);
            }
        }
    }

    /// An unread reset is an excuse, but a host that never reads the status must not live on it.
    fn check_reset_was_read(&mut self) {
        let function = self.function;
        let unseen = FunctionStatus(function.status.latch.unseen() as u8);
        let since = function.watch.excuses.unread_since();
        if unseen.contains(FunctionStatus::HAS_BEEN_RESET)
            && since.is_some_and(|since| since.after(NOTICE) < self.cx.now)
        {
            super::report_always(
                function,
                self.cx,
                "FS-H1",
                format_args!("streams with a reset still unread"),
            );
        }
    }

    /// Checks the path of a streaming terminal whose channels have been enabled.
    fn check_start(&mut self, terminal: usize) {
        let nodes = &self.function.nodes[..];
        let is_terminal = |at: usize| at == terminal;
        let path = match nodes[terminal].direction() {
            Some(PortDirection::Sink) => {
                let is_output = |at: usize| nodes[at].is_transducer(EntityType::Ot);
                NodeSet::between(nodes, &is_terminal, &is_output, &|_| false)
            }
            _ => {
                let is_input = |at: usize| nodes[at].is_transducer(EntityType::It);
                NodeSet::between(nodes, &is_input, &is_terminal, &|_| false)
            }
        };
        let label = &nodes[terminal].label;
        for domain in self.function.power.domains() {
            let is_rising = domain.target <= PowerState::Ps1 && domain.actual > PowerState::Ps1;
            if is_rising && domain.managed.iter().any(|&at| path.contains(at)) {
                let domain = &nodes[domain.node].label;
                self.report(
                    "CRE-H3",
                    format_args!("{label} started before {domain} reached its state"),
                );
            }
        }
        // A path that the user has switched off is not set up, and need not be.
        if !path.iter().all(|at| nodes[at].is_powered(PowerState::Ps1)) {
            return;
        }
        for at in path.iter() {
            let stale = self.function.watch.stale_clocks;
            let is_stale = clock::chain(nodes, at).any(|clock| stale.contains(clock));
            if !clock::is_clocked(nodes, at) && !is_stale {
                self.report("CS-H1", format_args!("{label} started before Clock_Valid"));
            }
            self.check_set_up(&nodes[at]);
        }
    }

    /// Checks that every control of a node has had the value that the host owes it.
    fn check_set_up(&mut self, node: &Node) {
        for register in node.registers.iter().filter(|r| r.is_writable()) {
            let selector = register.spec.selector;
            for slot in register.slots.iter().filter(|slot| !slot.known) {
                let lacks_default = slot.default.is_some_and(|value| value != slot.current);
                let rule = match node.kind {
                    kind if is_cluster_index(kind, selector) => {
                        let is_hosted = register.layers.intersects(HOST_LAYERS);
                        (is_hosted && register.rows(2).next().is_some()).then_some("CLU-H1")
                    }
                    // A mode may have set it since.
                    _ if slot.current != slot.reset || !lacks_default => None,
                    EntityType::Fu if selector != fu::MUTE => Some("FU-H3"),
                    EntityType::Mu => Some("MU-H1"),
                    EntityType::It if selector == it::MIC_BIAS => Some("IT-H2"),
                    _ => None,
                };
                if let Some(rule) = rule {
                    let name = node.name(selector, slot.cn);
                    self.report(rule, format_args!("{name} was not set before use"));
                }
            }
        }
    }

    /// Checks the rate and the channels of the samples that flow at a streaming terminal.
    pub(in crate::peripheral) fn check_flow(&mut self, terminal: usize, rate: u32) {
        let (function, node) = (self.function, &self.function.nodes[terminal]);
        if ports::is_crossed(self.cx, self.bus, node) {
            return;
        }
        let label = &node.label;
        if let Some(set) = clock::rate(&function.nodes, terminal).filter(|&set| set != rate) {
            self.report(
                "CS-H2",
                format_args!("{label} streams at {rate} Hz, but its clock is at {set} Hz"),
            );
        }
        let usage = node.register(it::USAGE).filter(|usage| usage.is_writable());
        let mut rows = usage.into_iter().flat_map(|usage| usage.rows(4));
        let selected = |row: &&[u32]| Some(row[0]) == node.value(it::USAGE);
        if rows.clone().any(|row| selected(&row))
            && !rows.any(|row| selected(&row) && (row[2] == 0 || row[2] == rate))
        {
            self.report(
                "TERM-H1",
                format_args!("{label} streams at {rate} Hz, which its Usage does not allow"),
            );
        }
        let enabled = self.bus.enabled_channels(node);
        let cluster = function.audio.routing().cluster_channels(node);
        if let Some(channels) = cluster.filter(|&channels| channels != enabled) {
            self.report(
                "IT-H1",
                format_args!("{label} has {channels} channels, but its ports {enabled}"),
            );
        }
    }

    /// Checks a clock stop. A streaming terminal needs the bus clock while it is powered (PDE-H4).
    pub(in crate::peripheral) fn check_clock_stop(&mut self) {
        if self.function.watch.excuses.held_up.contains(Stuck::Power) {
            return;
        }
        // The host may not lower a domain that the table itself holds up.
        let is_held_up = |node: &Node| {
            let request = node.register(pde::REQUESTED_PS);
            let request = request.filter(|r| r.is_fixed || !r.layers.intersects(HOST_LAYERS));
            let value = request.and_then(|request| request.slots.first()?.default);
            node.kind == EntityType::Pde && value.is_some_and(|ps| ps <= PowerState::Ps1.raw())
        };
        if self.function.nodes.iter().any(is_held_up) {
            return;
        }
        let nodes = self.function.nodes.iter();
        for node in nodes.filter(|node| node.direction().is_some()) {
            if node.power.is_some_and(|power| power <= PowerState::Ps1) {
                let label = &node.label;
                self.report(
                    "PDE-H4",
                    format_args!("{label} was powered when the bus clock stopped"),
                );
            }
        }
    }
}
