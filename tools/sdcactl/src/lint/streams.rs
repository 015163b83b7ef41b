// SPDX-License-Identifier: GPL-2.0

//! Says why a streaming terminal gets no PCM.

use super::{Code, Finding};
use sdca::{
    class,
    disco::Severity,
    graph::{Entity, EntityKind, Graph, Peripheral, PortDirection, Range},
    spec::{cs, it},
};
use std::{collections::BTreeSet, ops::RangeInclusive};

pub(super) const NO_PCM: Code = Code {
    name: "no-pcm",
    severity: Severity::Warning,
    effect: "The terminal gets no PCM, so nothing can play or record through it.",
    fix: "Give it a data port, and a Usage and a clock that agree on a PCM format.",
};

const RATES: RangeInclusive<u32> = 8000..=768_000;
const WIDTHS: [u32; 5] = [8, 16, 20, 24, 32];

/// The class logic decides which terminals get a PCM. Only the reasons are worked out here.
pub(super) fn check(peripheral: &Peripheral) -> anyhow::Result<Vec<Finding>> {
    let mut findings = Vec::new();
    for (function, component) in peripheral
        .functions
        .iter()
        .zip(class::describe(peripheral)?)
    {
        for entity in function.graph.entities() {
            let is_streaming = entity
                .terminal()
                .is_some_and(|t| t.terminal_type.is_streaming());
            if !is_streaming || component.dais.iter().any(|dai| dai.entity == entity.id) {
                continue;
            }
            let reason = no_format(&function.graph, entity).or_else(|| no_port(peripheral, entity));
            let reason = reason.unwrap_or_else(|| {
                "no cluster that reaches it has channels that fit its data ports".into()
            });
            findings.push(Finding {
                function: Some(function.number.get()),
                entity: entity.label.to_string(),
                ..Finding::about(NO_PCM, &function.path, "", reason)
            });
        }
    }
    Ok(findings)
}

fn range(entity: &Entity, selector: sdca::address::Selector) -> Option<&Range> {
    entity.control(selector)?.range.as_ref()
}

fn list(items: impl Iterator<Item = String>) -> String {
    items.take(8).collect::<Vec<_>>().join(", ")
}

fn no_format(graph: &Graph, terminal: &Entity) -> Option<String> {
    let rows = range(terminal, it::USAGE)
        .into_iter()
        .flat_map(Range::rows_of::<7>);
    let usages: BTreeSet<_> = rows.map(|[_, _, rate, width, ..]| (rate, width)).collect();
    // A rate or a width of 0 stands for any.
    let is_pcm = |&&(rate, width): &&(u32, u32)| {
        (rate == 0 || RATES.contains(&rate)) && (width == 0 || WIDTHS.contains(&width))
    };
    let offered = list(
        usages
            .iter()
            .map(|(rate, width)| format!("{width}-bit at {rate} Hz")),
    );
    if !usages.is_empty() && !usages.iter().any(|usage| is_pcm(&usage)) {
        return Some(format!(
            "Usage offers only {offered}, and a PCM has 8, 16, 20, 24 or 32 bits at 8 to 768 kHz"
        ));
    }

    let clock = graph.get(terminal.terminal()?.clock?)?;
    let sources = clock
        .pins
        .iter()
        .filter_map(|pin| graph.get(pin.source))
        .chain([clock]);
    let rates: BTreeSet<_> = sources
        .filter(|source| matches!(source.kind, EntityKind::Cs(_)))
        .filter_map(|source| range(source, cs::SAMPLE_RATE_INDEX))
        .flat_map(Range::rows_of::<2>)
        .map(|[_, rate]| rate)
        .collect();
    let runs = list(rates.iter().map(|rate| format!("{rate} Hz")));
    let mut usable = rates.iter().filter(|rate| RATES.contains(rate)).peekable();
    let has_usage = |rate: &u32| {
        usages
            .iter()
            .filter(is_pcm)
            .any(|u| [0, *rate].contains(&u.0))
    };
    if rates.is_empty() {
        None
    } else if usable.peek().is_none() {
        Some(format!(
            "its clock runs only at {runs}, and a PCM at 8 to 768 kHz"
        ))
    } else {
        (!usages.is_empty() && !usable.any(has_usage))
            .then(|| format!("its clock runs at {runs}, but Usage offers {offered}"))
    }
}

fn no_port(peripheral: &Peripheral, terminal: &Entity) -> Option<String> {
    let direction = match terminal.kind {
        EntityKind::It(_) => PortDirection::Sink,
        _ => PortDirection::Source,
    };
    let ports = peripheral
        .ports
        .iter()
        .filter(|port| port.direction == direction)
        .count();
    let cells = range(terminal, it::DATAPORT_SELECTOR)
        .into_iter()
        .flat_map(Range::rows);
    let is_named = cells.flatten().any(|cell| (1..=14).contains(cell))
        || !terminal.terminal()?.ports.is_empty();
    (!is_named && ports != 1)
        .then(|| format!("it names no data port, and the peripheral has {ports} in that direction"))
}
