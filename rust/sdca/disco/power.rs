// SPDX-License-Identifier: GPL-2.0

//! Reads a power domain.

use super::{
    property::Prop,
    roster::{Listed, Roster},
    view::{Set, View},
};
use crate::{
    graph::{AccessMode, Control, Layers, PowerDomain, Transition},
    spec::pde,
    units::{Micros, PowerState},
};
use fallible::{AllocError, Vec};

/// The wait for a transition that has no stated maximum: above any that a real table gives.
const ASSUMED_DELAY: Micros = Micros(1_000_000);

#[inline(never)]
pub(super) fn read(
    domain: &Listed<'_>,
    roster: &Roster<'_>,
    controls: &[Control],
) -> Result<PowerDomain, AllocError> {
    let view = domain.view;
    let mut managed = roster.ids(view, Prop::Managed)?;
    // Draft tables may instead link each entity to its domain.
    for member in roster.iter().filter(|member| member.id != domain.id) {
        let linked = member
            .view
            .child(Prop::Domain)
            .is_some_and(|node| node.is(view));
        if linked && !managed.contains(&member.id) {
            managed.push(member.id)?;
        }
    }
    if managed.is_empty() {
        note!(
            view,
            MissingValue,
            Prop::Managed,
            "the domain manages nothing"
        );
    }
    let requested = controls.iter().find(|c| c.selector == pde::REQUESTED_PS);
    let others = Layers::PLATFORM.union(Layers::EXTENSION);
    let is_unattended = |control: &Control| {
        matches!(control.mode, AccessMode::Rw | AccessMode::Dual)
            && control.layers.union(others) == others
            && (control.numbers.iter()).all(|n| n.fixed.or(n.default).is_none())
    };
    if requested.is_some_and(is_unattended) {
        note!(
            view,
            MissingValue,
            Prop::Default,
            "Requested_PS belongs to another layer, so without a value the domain stays off"
        );
    }
    Ok(PowerDomain {
        managed,
        transitions: transitions(view, requested)?,
    })
}

fn delays(view: View<'_>, prop: Prop) -> Result<Vec<(PowerState, PowerState, Micros)>, AllocError> {
    let list = view.list::<u32>(prop).unwrap_or_default();
    let mut delays = Vec::new();
    for triple in list.chunks(3) {
        let state = |at: usize| triple.get(at).copied().and_then(PowerState::from_raw);
        match (state(0), state(1), triple.get(2)) {
            (Some(from), Some(to), Some(_)) if from == to => {}
            (Some(from), Some(to), Some(&delay)) => delays.push((from, to, Micros(delay)))?,
            _ => note!(
                view,
                BadValue,
                prop,
                "{triple:?} is not two states and a delay"
            ),
        }
    }
    Ok(delays)
}

#[inline(never)]
fn transitions(view: View<'_>, requested: Option<&Control>) -> Result<Vec<Transition>, AllocError> {
    let (longest, usual) = (
        delays(view, Prop::MaxDelays)?,
        delays(view, Prop::TypicalDelays)?,
    );
    let range = requested.and_then(|control| control.range.as_ref());
    let offered: Option<Set> = range
        .map(|range| range.rows_of().map(|[state]| state).collect())
        .filter(|&states| states != Set::default());
    let is_offered = |state: PowerState| offered.is_none_or(|set| set.contains(state.raw()));

    // Without these two a domain could not be switched at all.
    let is_fixed = requested.is_none_or(|control| control.mode == AccessMode::Dc);
    let ps1_only = !is_offered(PowerState::Ps0)
        || view
            .set(Prop::States)
            .is_some_and(|states| states.0 & 3 == 2)
        || (longest.iter().any(|d| d.1 == PowerState::Ps1)
            && longest.iter().all(|d| d.1 != PowerState::Ps0));
    let active = if ps1_only {
        PowerState::Ps1
    } else {
        PowerState::Ps0
    };
    let needed = [(PowerState::Ps3, active), (active, PowerState::Ps3)];
    let needed = needed
        .into_iter()
        .filter(|&(from, to)| !is_fixed && is_offered(from) && is_offered(to));

    let mut transitions = Vec::<Transition>::new();
    let (mut assumed, mut unused) = (false, false);
    for (from, to) in longest
        .iter()
        .chain(&usual)
        .map(|d| (d.0, d.1))
        .chain(needed)
    {
        let find =
            |list: &[(_, _, Micros)]| list.iter().find(|d| (d.0, d.1) == (from, to)).map(|d| d.2);
        if !is_offered(from) || !is_offered(to) {
            unused = true;
        } else if !transitions.iter().any(|t| (t.from, t.to) == (from, to)) {
            let typical = find(&usual);
            let max = find(&longest).unwrap_or_else(|| {
                assumed = true;
                typical.unwrap_or_default().max(ASSUMED_DELAY)
            });
            transitions.push(Transition {
                from,
                to,
                typical,
                max,
            })?;
        }
    }
    if assumed {
        note!(
            view,
            PowerDelays,
            Prop::MaxDelays,
            "lacks transitions; {} ms is assumed",
            ASSUMED_DELAY.0 / 1000
        );
    }
    if unused {
        note!(
            view,
            UnusedStates,
            Prop::MaxDelays,
            "names states that Requested_PS does not offer"
        );
    }
    Ok(transitions)
}
