// SPDX-License-Identifier: GPL-2.0

//! Pops: changes of power, clock or channels that reach an output which the host could have muted.

use super::report;
use crate::peripheral::{
    clock,
    context::Context,
    function::Function,
    node::{Node, NodeSet, HOST_LAYERS},
};
use sdca::{
    graph::PortDirection,
    spec::{fu, EntityType},
};

/// The nodes between a playback stream and a transducer that the host could mute, and has not.
pub(super) fn audible(nodes: &[Node]) -> NodeSet {
    let is_stream = |at: usize| nodes[at].direction() == Some(PortDirection::Sink);
    let is_output = |at: usize| nodes[at].is_transducer(EntityType::Ot);
    let has_mute = |node: &Node| {
        let mute = node.register(fu::MUTE);
        node.kind == EntityType::Fu
            && mute.is_some_and(|mute| mute.is_writable() && mute.layers.intersects(HOST_LAYERS))
    };
    let mut audible = NodeSet::between(nodes, &is_stream, &is_output, &Node::is_muted);
    let unavoidable = NodeSet::between(nodes, &is_stream, &is_output, &has_mute);
    unavoidable.iter().for_each(|at| audible.remove(at));
    audible
}

/// Whether a PDE, CS or CX serves an unmuted output.
pub(super) fn serves_audible(function: &Function, supply: usize) -> bool {
    let domain = function.power.domain(supply);
    audible(&function.nodes).iter().any(|at| match domain {
        Some(domain) => domain.managed.contains(&at),
        None => clock::chain(&function.nodes, at).any(|clock| clock == supply),
    })
}

/// Checks each domain that reaches the state that was asked for at this tick.
pub(in crate::peripheral) fn check_power_arrivals(function: &Function, cx: &mut Context) {
    // A reset that is due at the same time comes first, and ends every transition.
    if function.is_reset_due(cx.now) {
        return;
    }
    for domain in function.power.domains() {
        if domain.timer.is_due(cx.now) && serves_audible(function, domain.node) {
            let label = &function.nodes[domain.node].label;
            report(
                function,
                cx,
                "POP",
                format_args!("{label} changed state with the output unmuted"),
            );
        }
    }
}
