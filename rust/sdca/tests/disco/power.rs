// SPDX-License-Identifier: GPL-2.0

//! Power domains.

use crate::table::*;
use sdca::{
    graph::{EntityKind, PowerDomain},
    spec::EntityType::*,
};

const MAX: &str = "powerdomain-transition-max-delay";
const SECOND: u32 = 1_000_000;

/// A domain for the speaker, whose range has `states` unless there are none.
fn domain(states: &[u32]) -> Node {
    let requested = control(RW).with("control-range", range(1, states.len() as u8, states));
    entity(Pde, "PDE 4")
        .with("powerdomain-managed-list", 3)
        .controls([(1, requested)])
}

fn found(outcome: &Outcome) -> &PowerDomain {
    match &outcome.entity(4).kind {
        EntityKind::Pde(domain) => domain,
        other => panic!("{other:?}"),
    }
}

/// Checks the findings, and each transition's two states and longest delay.
#[track_caller]
fn check(domain: Node, codes: &str, expected: &[[u32; 3]]) {
    let outcome = read(amplifier().entity(4, domain));
    let transitions = found(&outcome).transitions.iter();
    let triples: Vec<_> = transitions
        .map(|t| [t.from.raw(), t.to.raw(), t.max.0])
        .collect();
    assert_eq!((&*outcome.codes(), &*triples), (codes, expected));
}

#[test]
fn a_transition_is_two_different_states_and_a_delay() {
    let both = [[3, 0, 50], [0, 3, 60]];
    for (more, codes) in [
        (&[][..], ""),
        (&[3, 3, 1], ""),
        (&[3, 0, 70], ""),
        (&[5, 0, 1], "bad-value"),
        (&[2, 0], "bad-value"),
    ] {
        let delays = [3, 0, 50, 0, 3, 60].into_iter().chain(more.to_vec());
        check(domain(&[]).with(MAX, list(delays)), codes, &both);
    }
}

#[test]
fn only_the_states_of_the_range_are_used() {
    for extra in [[2, 0, 9], [0, 2, 9]] {
        let delays = list([3, 0, 50, 0, 3, 60].into_iter().chain(extra));
        check(
            domain(&[0, 3]).with(MAX, delays),
            "unused-states",
            &[[3, 0, 50], [0, 3, 60]],
        );
    }
    check(domain(&[0, 2]).with(MAX, list([2, 0, 9])), "", &[[2, 0, 9]]);
}

/// PDE-D6: a domain has PS0 or PS1.
#[test]
fn a_missing_transition_to_or_from_ps3_gets_a_second() {
    let assumed = |state| [[3, state, SECOND], [state, 3, SECOND]];
    let states = |mask| domain(&[]).with("powerdomain-state-list", mask);
    for (node, active) in [
        (domain(&[]), 0),
        (domain(&[0, 1, 3]), 0),
        (domain(&[1, 3]), 1),
        (states(0b1011), 0),
        (states(0b1010), 1),
        (states(0b1000), 0),
    ] {
        check(node, "power-delays", &assumed(active));
    }
    check(
        domain(&[]).with(MAX, list([3, 1, 9])),
        "power-delays",
        &[[3, 1, 9], [1, 3, SECOND]],
    );
    check(
        domain(&[]).with(MAX, list([3, 1, 9, 3, 0, 8])),
        "power-delays",
        &[[3, 1, 9], [3, 0, 8], [0, 3, SECOND]],
    );
    let line = &read(amplifier().entity(4, domain(&[]))).lines()[0];
    assert!(line.contains(" 1000 ms is assumed"), "{line}");
}

#[test]
fn an_assumed_delay_is_no_shorter_than_the_typical_one() {
    let typical = list([3, 0, 2_000_000, 0, 3, 5]);
    let node = domain(&[]).with("powerdomain-transition-typical-delay", typical);
    check(node, "power-delays", &[[3, 0, 2 * SECOND], [0, 3, SECOND]]);
}

#[test]
fn a_domain_that_cannot_be_switched_needs_no_transitions() {
    check(domain(&[]).controls([(1, constant(0))]), "", &[]);
    check(
        entity(Pde, "PDE 4").with("powerdomain-managed-list", 3),
        "",
        &[],
    );
}

#[test]
fn a_domain_manages_what_it_lists_and_what_links_it() {
    let member = entity(Fu, "FU 2")
        .fed_by(&[1])
        .with("powerdomain-entity", "E004");
    let linked = amplifier().entity(2, member);
    for (function, listed, codes, managed) in [
        (amplifier(), &[3, 1, 3][..], "", &[3, 1][..]),
        (amplifier(), &[3, 4], "unknown-entity", &[3]),
        (amplifier(), &[], "missing-value", &[]),
        (linked.clone(), &[3], "", &[3, 2]),
        (linked, &[2], "", &[2]),
    ] {
        let node = entity(Pde, "PDE 4").with("powerdomain-managed-list", list(listed.to_vec()));
        let outcome = read(function.entity(4, node));
        let ids: Vec<_> = found(&outcome).managed.iter().map(|id| id.get()).collect();
        assert_eq!((&*outcome.codes(), &*ids), (codes, managed));
    }
}
