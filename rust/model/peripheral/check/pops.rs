// SPDX-License-Identifier: GPL-2.0

//! Pops: changes of power, clock or channels that reach an output which the host could have muted.

use super::report;
use crate::peripheral::{clock, context::Context, function::Function, node::NodeSet};
use crate::scenario::Stuck;

/// Whether a PDE, CS or CX serves an unmuted output.
pub(super) fn serves_audible(function: &Function, supply: usize) -> bool {
    let domain = function.power.domain(supply);
    NodeSet::audible(&function.nodes)
        .iter()
        .any(|at| match domain {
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
    // The host cannot know when a domain that was stuck will move.
    if function.watch.excuses.held_up.contains(Stuck::Power) {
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
