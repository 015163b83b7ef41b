// SPDX-License-Identifier: GPL-2.0

//! What the checker remembers of a function: what the host has learnt, and what it cannot know.

use super::{
    clock,
    excuse::{Excuses, PortExcuses},
    interface::Interface,
    node::{Node, NodeSet},
    power::Power,
};
use sdca::{
    spec::{cs, EntityType},
    units::PowerState,
};

#[derive(Default)]
pub(super) struct Watch {
    pub(super) has_read_status: bool,
    /// Whether the first load sequence has ended.
    pub(super) is_loaded: bool,
    /// Whether the host has seen that the function is Busy.
    pub(super) knows_busy: bool,
    pub(super) excuses: Excuses,
    /// The streaming terminals whose power or clock may have gone from under a stream that is about
    /// to start. A card can enable their channels before the driver has brought those back.
    pub(super) unready: NodeSet,
    /// The terminals of streams that a fault has stopped, whose outputs the host has yet to mute.
    pub(super) unmuted: NodeSet,
    /// The clock sources that have failed since the host read that they were valid.
    pub(super) stale_clocks: NodeSet,
}

impl Watch {
    /// Notes that a fault is about to stop the function's streams, and to undo what was set up for
    /// any that has yet to start.
    pub(super) fn note_crossed_streams(
        &mut self,
        nodes: &[Node],
        power: &Power,
        bus: &Interface,
        ports: &mut PortExcuses,
    ) {
        let is_rising = power.domains().iter().any(|d| d.target < d.actual);
        self.stale_clocks = NodeSet::default();
        for (at, node) in nodes.iter().enumerate() {
            for port in bus.ports_of(node).filter(|port| port.is_in_use()) {
                ports.note_crossed(port.number);
                self.unmuted.insert(at);
            }
            if node.direction().is_some() && (is_rising || node.is_powered(PowerState::Ps1)) {
                self.unready.insert(at);
            }
        }
    }

    /// Notes that the clocks are about to stop, which raises no interrupt.
    pub(super) fn note_clock_failure(&mut self, nodes: &[Node]) {
        for (at, node) in nodes.iter().enumerate() {
            let valid = node.register(cs::CLOCK_VALID).and_then(|r| r.slots.first());
            if node.kind == EntityType::Cs && valid.is_some_and(|s| s.known && s.current != 0) {
                self.stale_clocks.insert(at);
            }
        }
    }

    /// Notes a system sleep, after which a card enables any stream before it calls the driver.
    pub(super) fn note_sleep(&mut self, nodes: &[Node]) {
        for (at, node) in nodes.iter().enumerate() {
            if node.direction().is_some() {
                self.unready.insert(at);
            }
        }
    }

    /// Ends the excuse of each terminal whose power and clock are back, or whose output is muted.
    pub(super) fn note_settled(&mut self, nodes: &[Node]) {
        if self.excuses.covers_controls() {
            return;
        }
        for at in self.unready.iter() {
            if nodes[at].is_powered(PowerState::Ps1) && clock::is_clocked(nodes, at) {
                self.unready.remove(at);
            }
        }
        for at in self.unmuted.iter() {
            if !NodeSet::audible(nodes).contains(at) {
                self.unmuted.remove(at);
            }
        }
    }
}
