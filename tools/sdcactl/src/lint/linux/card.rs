// SPDX-License-Identifier: GPL-2.0

//! What Linux's class driver needs of a function that it has parsed.

use super::{Findings, NO_CARD};
use crate::listing;
use sdca::{
    address::Selector,
    graph::{Entity, EntityKind, Function, Layers},
    spec::{entity0, ge, it, pde},
};

pub(super) fn check(findings: &mut Findings, function: &Function) {
    for entity in std::iter::once(function.graph.entity0()).chain(function.graph.entities()) {
        findings.entity = format!("{:#x} ({})", entity.id.get(), entity.label);
        for (selector, need) in unmet_needs(entity) {
            let key = format!("mipi-sdca-control-0x{:X}-subproperties", selector.get());
            let message = format!(
                "Linux needs \"{}\" {need}",
                listing::control_name(entity, selector)
            );
            findings.add(NO_CARD, &function.path, &key, message);
        }
    }
}

fn unmet_needs(entity: &Entity) -> Vec<(Selector, &'static str)> {
    let rows = |selector, columns| {
        let range = entity
            .control(selector)
            .and_then(|control| control.range.as_ref());
        range
            .into_iter()
            .flat_map(|range| range.rows())
            .filter(move |row| row.len() == columns)
    };
    let mut unmet = Vec::new();
    let mut need =
        |is_met: bool, selector, what| unmet.extend((!is_met).then_some((selector, what)));
    let mut need_range = |selector, columns| {
        need(
            rows(selector, columns).next().is_some(),
            selector,
            "with a range",
        )
    };
    match &entity.kind {
        EntityKind::It(terminal) | EntityKind::Ot(terminal)
            if terminal.terminal_type.is_streaming() =>
        {
            need_range(it::USAGE, 7);
            need_range(it::DATAPORT_SELECTOR, 16);
            if matches!(entity.kind, EntityKind::It(_)) {
                need_range(it::CLUSTER_INDEX, 2);
            }
        }
        EntityKind::Ge(_) => need_range(ge::SELECTED_MODE, 2),
        EntityKind::Pde(_) => {
            let offers = |state| rows(pde::REQUESTED_PS, 1).any(|row| row == [state]);
            need(
                offers(0) && offers(3),
                pde::REQUESTED_PS,
                "with a range that has PS0 and PS3",
            );
        }
        EntityKind::Entity0 => need(
            entity.control(entity0::FUNCTION_STATUS).is_some(),
            entity0::FUNCTION_STATUS,
            "to start the function",
        ),
        _ => {}
    }
    for control in entity
        .controls
        .iter()
        .filter(|c| c.layers.intersects(Layers::USER.union(Layers::APPLICATION)))
    {
        need(
            control.numbers.len() <= 2,
            control.selector,
            "with at most two control numbers",
        );
        if entity.spec(control.selector).is_gain() {
            let is_linear = matches!(*rows(control.selector, 3).collect::<Vec<_>>(), [[_, _, step]] if *step != 0);
            need(
                is_linear,
                control.selector,
                "with a range of one row, and a step above 0",
            );
        }
    }
    unmet
}
