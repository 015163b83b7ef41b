// SPDX-License-Identifier: GPL-2.0

//! Rules about streams, and pops.

use crate::peripheral::{
    build::is_cluster_index,
    context::Context,
    function::{Function, Place},
    interface::{Channels, Interface, CHANNEL_EN, PORT_SIZE, PREPARE_CTRL},
    node::{Node, NodeSet, HOST_LAYERS},
    routing::Routing,
    Device,
};
use sdca::{
    graph::PortDirection,
    spec::{fu, it, EntityType, FunctionStatus},
    units::{Micros, PowerState},
};

/// How long a reset may go unnoticed before a stream is started on the function.
const NOTICE: Micros = Micros(10_000_000);

impl Device {
    /// A port register has been written, or the bank has switched.
    pub(in crate::peripheral) fn check_ports(&mut self, before: &Channels, prepare_written: bool) {
        let (bus, cx) = (&self.interface, &mut self.cx);
        let after = bus.channels();
        if after == *before && !prepare_written {
            return;
        }
        for port in (1..15).filter_map(|number| bus.port(number)) {
            let (number, enabled) = (port.number, bus.enabled(port));
            let selects = |f: &&Function| f.nodes.iter().any(|n| n.ports().any(|p| p == number));
            let owner = self.functions.iter().find(selects);
            let is_excused = match owner {
                Some(owner) => owner.is_excused(),
                None => self.functions.iter().any(Function::is_excused),
            };
            if is_excused || cx.ports.covers(number) {
                continue;
            }
            let started = enabled & !before[usize::from(number)] != 0;
            if enabled & !port.prepared() != 0 {
                let (rule, what) = match started {
                    true => ("CRE-H6", "enabled before they were prepared"),
                    false => ("CLO-H1", "de-prepared while enabled"),
                };
                cx.report(rule, format_args!("port {number}: channels {what}"));
            }
            if started && !port.has_lane(bus.bank) {
                cx.report(
                    "CRE-H1",
                    format_args!("port {number} is enabled on a lane that it does not have"),
                );
            }
            if started && owner.is_none() {
                cx.report(
                    "TERM-H1",
                    format_args!("port {number} is enabled, but no terminal selects it"),
                );
            }
        }
        for function in &self.functions {
            function.check_channels(cx, bus, before, &after);
        }
    }

    /// Ends the excuses that last until the host prepares or disables a port.
    pub(in crate::peripheral) fn note_port_write(&mut self, address: u32) {
        let (number, offset) = ((address / PORT_SIZE) as u8, (address % PORT_SIZE) as usize);
        let bus = &self.interface;
        let Some(port) = bus.port(number) else { return };
        if offset == PREPARE_CTRL {
            self.cx.ports.note_prepare(number);
        }
        if !CHANNEL_EN.contains(&offset) || port.is_in_use() {
            return;
        }
        self.cx.ports.note_disable(number);
        for function in &mut self.functions {
            for at in 0..function.nodes.len() {
                if function.ports(bus, at).any(|port| port.number == number) {
                    function.note_fresh_start();
                    if !function.is_excused() {
                        function.excuses.unready.remove(at);
                    }
                }
            }
        }
    }
}

impl Function {
    pub(super) fn is_crossed(&self, cx: &Context, bus: &Interface, terminal: usize) -> bool {
        self.ports(bus, terminal)
            .any(|port| cx.ports.is_crossed(port.number))
    }

    fn check_channels(
        &self,
        cx: &mut Context,
        bus: &Interface,
        before: &Channels,
        after: &Channels,
    ) {
        for (at, node) in self.nodes.iter().enumerate() {
            let ports = || self.ports(bus, at).map(|port| usize::from(port.number));
            if ports().all(|port| before[port] == after[port]) {
                continue;
            }
            let started = ports().all(|port| before[port] == 0);
            let was_reset = self.status.unseen() & u32::from(FunctionStatus::HAS_BEEN_RESET.0) != 0;
            if started
                && was_reset
                && self
                    .excuses
                    .unread_since()
                    .is_some_and(|t| t.after(NOTICE) < cx.now)
            {
                let number = self.number.get();
                cx.report(
                    "FS-H1",
                    format_args!("function {number} streams with a reset still unread"),
                );
            }
            let enables = ports().any(|port| after[port] & !before[port] != 0);
            let may_pop = match enables {
                true => self.is_excused() || self.is_crossed(cx, bus, at),
                false => self.excuses.covers_stop(),
            };
            let is_deprepared = ports().any(|port| cx.ports.covers(port as u8));
            let is_excused =
                may_pop || (enables && (is_deprepared || self.excuses.unready.contains(at)));
            cx.coverage.channel_changes.count(is_excused);
            if !may_pop && self.audible().contains(at) {
                let (number, label) = (self.number.get(), &node.label);
                cx.report(
                    "POP",
                    format_args!(
                        "function {number} {label}: channels changed with the output unmuted"
                    ),
                );
            }
            if enables && is_excused {
                ports().for_each(|port| cx.ports.note_crossed(port as u8));
            } else if started {
                self.check_start(cx, at);
            }
        }
    }

    /// A streaming terminal's channels have been enabled.
    fn check_start(&self, cx: &mut Context, terminal: usize) {
        let nodes = &self.nodes[..];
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
        for domain in &self.domains {
            let rising = domain.target <= PowerState::Ps1 && domain.actual > PowerState::Ps1;
            if rising && domain.managed.iter().any(|&at| path.contains(at)) {
                let domain = &nodes[domain.node].label;
                self.report(
                    cx,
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
            if !self.is_clocked(at) {
                self.report(
                    cx,
                    "CS-H1",
                    format_args!("{label} started before Clock_Valid"),
                );
            }
            self.check_set_up(cx, &nodes[at]);
        }
    }

    /// Every control on a path in use has had the value that the host owes it.
    fn check_set_up(&self, cx: &mut Context, node: &Node) {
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
                    self.report(cx, rule, format_args!("{name} was not set before use"));
                }
            }
        }
    }

    /// Samples flow at a streaming terminal. Returns whether its clock runs at their rate.
    pub(in crate::peripheral) fn check_flow(
        &self,
        cx: &mut Context,
        bus: &Interface,
        routing: &Routing,
        terminal: usize,
        rate: u32,
    ) -> bool {
        let node = &self.nodes[terminal];
        let wrong_clock = self.rate(terminal).filter(|&set| set != rate);
        if self.is_excused() || self.is_crossed(cx, bus, terminal) {
            return wrong_clock.is_none();
        }
        let label = &node.label;
        if let Some(set) = wrong_clock {
            self.report(
                cx,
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
                cx,
                "TERM-H1",
                format_args!("{label} streams at {rate} Hz, which its Usage does not allow"),
            );
        }
        let enabled = self.enabled_channels(bus, terminal);
        let cluster = routing
            .cluster_channels(node)
            .filter(|&channels| channels != enabled);
        if let Some(channels) = cluster {
            self.report(
                cx,
                "IT-H1",
                format_args!("{label} has {channels} channels, but its ports {enabled}"),
            );
        }
        wrong_clock.is_none()
    }

    /// PDE-H4.
    pub(in crate::peripheral) fn check_clock_stop(&self, cx: &mut Context) {
        for node in self.nodes.iter().filter(|node| node.direction().is_some()) {
            if node.power.is_some_and(|power| power <= PowerState::Ps1) {
                let label = &node.label;
                self.report(
                    cx,
                    "PDE-H4",
                    format_args!("{label} was powered when the bus clock stopped"),
                );
            }
        }
    }

    /// The nodes between a playback stream and a transducer that the host could mute, and has not.
    fn audible(&self) -> NodeSet {
        let nodes = &self.nodes[..];
        let is_stream = |at: usize| nodes[at].direction() == Some(PortDirection::Sink);
        let is_output = |at: usize| nodes[at].is_transducer(EntityType::Ot);
        let has_mute = |node: &Node| {
            let mute = node
                .register(fu::MUTE)
                .filter(|_| node.kind == EntityType::Fu);
            mute.is_some_and(|mute| mute.is_writable() && mute.layers.intersects(HOST_LAYERS))
        };
        let unmuted = NodeSet::between(nodes, &is_stream, &is_output, &Node::is_muted);
        let unavoidable = NodeSet::between(nodes, &is_stream, &is_output, &has_mute);
        let mut audible = NodeSet::default();
        for at in unmuted.iter().filter(|&at| !unavoidable.contains(at)) {
            audible.insert(at);
        }
        audible
    }

    /// Whether a PDE, CS or CX serves an unmuted output.
    fn would_pop(&self, supply: usize) -> bool {
        let domain = self.domains.iter().find(|domain| domain.node == supply);
        self.audible().iter().any(|at| match domain {
            Some(domain) => domain.managed.contains(&at),
            None => self.clock_chain(at).any(|clock| clock == supply),
        })
    }

    pub(super) fn check_pop_at(&self, cx: &mut Context, place: Place) {
        if self.would_pop(place.node) {
            self.report_at(cx, "POP", place, "changed with the output unmuted");
        }
    }

    /// A domain is about to reach the state that was asked for.
    pub(in crate::peripheral) fn check_power_arrival(&self, cx: &mut Context, domain: usize) {
        let node = self.domains[domain].node;
        if self.would_pop(node) {
            let label = &self.nodes[node].label;
            self.report(
                cx,
                "POP",
                format_args!("{label} changed state with the output unmuted"),
            );
        }
    }
}
