// SPDX-License-Identifier: GPL-2.0

//! The form of a dump that people read.

use super::{direction_name, layer_names, mode_name};
use crate::{
    io::NOTHING_FOUND,
    listing::{chip, control_name, functions, need, Listed},
};
use firmware::Found;
use sdca::{
    address::EntityId,
    disco::Severity,
    graph::{Control, Entity, EntityKind, Graph, Number, Range},
    spec::{cs, it, EntityType},
    units::Q7_8,
};
use std::fmt::{self, Display, Write};

/// Longer ranges, and longer rows, are for `--json`.
const MOST_ROWS: usize = 12;

fn join<T: Display>(items: impl IntoIterator<Item = T>, separator: &str) -> String {
    items
        .into_iter()
        .map(|item| item.to_string())
        .collect::<Vec<_>>()
        .join(separator)
}

pub(super) fn document(
    found: &[Found],
    bare: &[firmware::Listed],
    brief: bool,
) -> Result<String, fmt::Error> {
    let mut out = String::new();
    if found.is_empty() && bare.is_empty() {
        writeln!(out, "Nothing to show: {NOTHING_FOUND}.")?;
    }
    for (index, found) in found.iter().enumerate() {
        if index > 0 {
            writeln!(out)?;
        }
        peripheral(&mut out, found)?;
        for listed in functions(&found.description) {
            function(&mut out, &listed, brief)?;
        }
    }
    for part in bare {
        let gap = if out.is_empty() { "" } else { "\n" };
        writeln!(out, "{gap}Peripheral {}: {}.", part.path, need(part))?;
    }
    Ok(out)
}

fn peripheral(out: &mut String, found: &Found) -> fmt::Result {
    let peripheral = &found.description.peripheral;
    write!(out, "Peripheral {}: ", peripheral.path)?;
    match peripheral.adr {
        Some(adr) => writeln!(out, "{} on link {}, _ADR {adr}", chip(adr), adr.link())?,
        None => writeln!(out, "no usable address")?,
    }
    if found.disabled {
        writeln!(out, "  Switched off by its _STA.")?;
    }
    if found.conditional {
        writeln!(
            out,
            "  Declared under an If, so the machine may not have it."
        )?;
    }
    let ports = peripheral
        .ports
        .iter()
        .map(|port| format!("{} {}", port.number, direction_name(port.direction)));
    if !peripheral.ports.is_empty() {
        writeln!(out, "  Data ports: {}", join(ports, ", "))?;
    }
    let findings = &found.description.findings;
    let count = |severity| {
        findings
            .iter()
            .filter(|finding| finding.severity() == severity)
            .count()
    };
    match (count(Severity::Error), count(Severity::Warning)) {
        (0, 0) => Ok(()),
        (errors, warnings) => writeln!(
            out,
            "  Shown as repaired (errors: {errors}, warnings: {warnings}); see sdcactl lint."
        ),
    }
}

fn function(out: &mut String, listed: &Listed<'_>, brief: bool) -> fmt::Result {
    let graph = &listed.function.graph;
    let count = graph.entities().len();
    let gap = if brief { "" } else { "\n" };
    writeln!(
        out,
        "{gap}  {}, {count} {}",
        listed.title(),
        if count == 1 { "entity" } else { "entities" }
    )?;
    if let Some(fault) = listed.fault {
        writeln!(out, "    Unusable: {fault}")?;
    }
    if brief {
        return Ok(());
    }
    for entity in std::iter::once(graph.entity0()).chain(graph.entities()) {
        let (id, name) = (entity.id.get(), entity.entity_type().name());
        writeln!(
            out,
            "    {id:#04x} {name} \"{}\"{}",
            entity.label,
            relations(entity, graph)
        )?;
        if let EntityKind::Ge(group) = &entity.kind {
            for mode in &group.modes {
                let name = mode
                    .terminal_type
                    .map_or("no accessory", |t| t.description());
                let settings = mode
                    .affected
                    .iter()
                    .map(|a| format!("{} = {}", label(graph, a.entity), a.value));
                writeln!(
                    out,
                    "           mode {} ({name}): {}",
                    mode.number,
                    join(settings, ", ")
                )?;
            }
        }
        for control in &entity.controls {
            let (selector, name) = (
                control.selector.get(),
                control_name(entity, control.selector),
            );
            let (mode, layers) = (
                mode_name(control.mode),
                layer_names(control.layers).join("+"),
            );
            let line = format!(
                "{selector:#04x} {name:<24} {mode:<4} {layers:<11} {}",
                details(entity, control)
            );
            writeln!(out, "           {}", line.trim_end())?;
        }
    }
    Ok(())
}

fn label(graph: &Graph, id: EntityId) -> &str {
    graph.get(id).map_or("", |entity| &entity.label)
}

fn relations(entity: &Entity, graph: &Graph) -> String {
    let labels = |ids: &[EntityId]| join(ids.iter().map(|&id| label(graph, id)), ", ");
    let mut parts = Vec::new();
    if let Some(terminal) = entity.terminal() {
        parts.push(format!(
            "{} ({:#x})",
            terminal.terminal_type.description(),
            terminal.terminal_type.0
        ));
        parts.extend(
            terminal
                .clock
                .map(|id| format!("clock {}", label(graph, id))),
        );
    }
    if !entity.pins.is_empty() {
        parts.push(format!(
            "from {}",
            join(entity.pins.iter().map(|pin| label(graph, pin.source)), ", ")
        ));
    }
    match &entity.kind {
        EntityKind::Pde(domain) => parts.push(format!("powers {}", labels(&domain.managed))),
        EntityKind::Ge(group) => parts.push(format!("jack of {}", labels(&group.terminals))),
        _ => {}
    }
    parts.iter().flat_map(|part| ["; ", part]).collect()
}

fn decibels(raw: u32) -> String {
    match Q7_8::from_raw(raw) {
        Q7_8::SILENCE => "-inf".into(),
        gain => ((f64::from(gain.0) / 0.256).round() / 1000.0).to_string(),
    }
}

fn details(entity: &Entity, control: &Control) -> String {
    let is_gain = entity.spec(control.selector).is_gain();
    let show = |value: u32| match (is_gain, value) {
        (true, _) => format!("{} dB", decibels(value)),
        (false, 0..=9) => value.to_string(),
        (false, _) => format!("{value:#x}"),
    };
    let mut parts = Vec::new();
    if !matches!(*control.numbers, [number] if number.cn.get() == 0) {
        parts.push(format!(
            "CN {}",
            join(control.numbers.iter().map(|number| number.cn.get()), ",")
        ));
    }
    let mut values = |name: &str, field: fn(&Number) -> Option<u32>| {
        let mut values: Vec<_> = control.numbers.iter().filter_map(field).collect();
        if values.iter().all(|&value| value == values[0]) {
            values.truncate(1);
        }
        if !values.is_empty() {
            parts.push(format!(
                "{name} {}",
                join(values.into_iter().map(show), ", ")
            ));
        }
    };
    values("=", |number| number.constant);
    values("default", |number| number.default);
    values("fixed", |number| number.fixed);
    parts.extend(
        control
            .range
            .as_ref()
            .map(|range| describe_range(entity, control, range)),
    );
    parts.extend(
        control
            .interrupt
            .map(|source| format!("interrupt {source}")),
    );
    parts.extend(control.deferrable.then(|| "deferrable".into()));
    parts.join("; ")
}

fn describe_range(entity: &Entity, control: &Control, range: &Range) -> String {
    use EntityType::{Cs, It, Ot};
    let any = |value: u32, unit: &str| {
        if value == 0 {
            "any".into()
        } else {
            format!("{value}{unit}")
        }
    };
    let rows = range
        .rows()
        .map(|row| match (entity.entity_type(), control.selector, row) {
            (_, selector, &[min, max, step]) if entity.spec(selector).is_gain() => {
                format!(
                    "{} to {} dB by {}",
                    decibels(min),
                    decibels(max),
                    decibels(step)
                )
            }
            (Cs, cs::SAMPLE_RATE_INDEX, [index, rate]) => format!("{index}: {rate} Hz"),
            (It | Ot, it::USAGE, &[number, _, rate, width, _, _, _]) => {
                format!("{number}: {}/{}", any(rate, " Hz"), any(width, " bits"))
            }
            (It | Ot, it::DATAPORT_SELECTOR, _) => join(
                row.iter()
                    .filter(|&&port| port != 0xff)
                    .map(|port| format!("port {port}")),
                " or ",
            ),
            (_, _, [value]) => value.to_string(),
            _ => {
                let cells = row.iter().take(MOST_ROWS).map(|cell| format!("{cell:#x}"));
                let more = (row.len() > MOST_ROWS).then(|| "...".into());
                format!("({})", join(cells.chain(more), " "))
            }
        });
    let more = if range.rows().count() > MOST_ROWS {
        ", ..."
    } else {
        ""
    };
    format!(
        "range {}{more}",
        join(rows.take(MOST_ROWS).filter(|row| !row.is_empty()), ", ")
    )
}
