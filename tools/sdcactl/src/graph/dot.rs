// SPDX-License-Identifier: GPL-2.0

//! Writes the topology in Graphviz's language.

use crate::listing::{self, Listed};
use sdca::{
    address::EntityId,
    graph::{Entity, EntityKind, Peripheral},
    spec::fu,
};
use std::fmt::{self, Write};

/// Each relation has a line style as well as a colour, so that it survives printing in grey.
const SIGNAL: &str = r##"color="#222222", penwidth=1.4, weight=10"##;
const CLOCK: &str = r##"color="#1565c0", style=dashed"##;
const POWER: &str =
    r##"color="#c62828", style=dotted, penwidth=1.5, arrowhead=dot, arrowsize=0.6"##;
const JACK: &str = r##"color="#2e7d32", arrowhead=odiamond"##;

/// Quotes lines of text, so that Graphviz finds neither escapes nor entities in them.
fn quote(lines: &[&str]) -> String {
    let escape = |line: &&str| {
        line.replace('&', "&amp;")
            .replace('\\', r"\\")
            .replace('"', "\\\"")
    };
    format!(
        "\"{}\"",
        lines.iter().map(escape).collect::<Vec<_>>().join(r"\n")
    )
}

pub(super) fn document(functions: &[(&Peripheral, Listed<'_>)]) -> Result<String, fmt::Error> {
    let mut out = String::new();
    writeln!(out, "digraph sdca {{")?;
    writeln!(
        out,
        r#"  graph [rankdir=LR, fontname="Helvetica", fontsize=13, labeljust=l, nodesep=0.2, ranksep=0.35];"#
    )?;
    writeln!(
        out,
        r#"  node [fontname="Helvetica", fontsize=11, height=0.4, shape=box, style=filled, fillcolor=white];"#
    )?;
    writeln!(
        out,
        r#"  edge [fontname="Helvetica", fontsize=9, arrowsize=0.7];"#
    )?;
    legend(&mut out)?;
    // Graphviz stacks clusters from the bottom up.
    for (index, (peripheral, listed)) in functions.iter().enumerate().rev() {
        function(&mut out, index, peripheral, listed)?;
    }
    writeln!(out, "}}")?;
    Ok(out)
}

fn legend(out: &mut String) -> fmt::Result {
    writeln!(out, "  subgraph cluster_legend {{\n    color=none;")?;
    writeln!(out, "    node [shape=point, style=invis, height=0.05];")?;
    for (at, (name, style)) in [
        ("signal", SIGNAL),
        ("clock", CLOCK),
        ("power", POWER),
        ("jack", JACK),
    ]
    .iter()
    .enumerate()
    {
        writeln!(
            out,
            "    key{at} -> key{} [{style}, label={name}, fontsize=11];",
            at + 1
        )?;
    }
    writeln!(out, "  }}")
}

fn function(
    out: &mut String,
    index: usize,
    peripheral: &Peripheral,
    listed: &Listed<'_>,
) -> fmt::Result {
    let chip = peripheral.adr.map_or(peripheral.path.to_string(), |adr| {
        format!("{} on link {}", listing::chip(adr), adr.link())
    });
    let state = if listed.fault.is_some() {
        ", unusable"
    } else {
        ""
    };
    let title = quote(&[&format!("{}, {chip}{state}", listed.title())]);
    writeln!(
        out,
        "  subgraph cluster_{index} {{\n    label={title}; style=rounded; color=\"#999999\";"
    )?;
    let name = |id: EntityId| format!("f{index}_{}", id.get());
    let entities = listed.function.graph.entities();
    for entity in entities {
        let (look, detail) = appearance(entity);
        writeln!(
            out,
            "    {} [label={}, {look}];",
            name(entity.id),
            quote(&[&entity.label, &detail])
        )?;
    }
    for entity in entities {
        let mut edge =
            |from, to, style: &str| writeln!(out, "    {} -> {} [{style}];", name(from), name(to));
        for pin in &entity.pins {
            let style = if matches!(entity.kind, EntityKind::Cx) {
                CLOCK
            } else {
                SIGNAL
            };
            match entity.pins.len() {
                1 => edge(pin.source, entity.id, style)?,
                _ => edge(
                    pin.source,
                    entity.id,
                    &format!("{style}, label={}", pin.number),
                )?,
            }
        }
        if let Some(clock) = entity.terminal().and_then(|terminal| terminal.clock) {
            edge(clock, entity.id, CLOCK)?;
        }
        match &entity.kind {
            EntityKind::Pde(domain) => domain
                .managed
                .iter()
                .try_for_each(|&id| edge(entity.id, id, POWER))?,
            EntityKind::Ge(group) => {
                let affected = group.modes.iter().flat_map(|mode| &mode.affected);
                let mut targets: Vec<_> = affected.map(|affected| affected.entity).collect();
                if targets.is_empty() {
                    targets.extend(group.terminals.iter());
                }
                targets.sort_unstable();
                targets.dedup();
                targets
                    .into_iter()
                    .try_for_each(|id| edge(entity.id, id, JACK))?;
            }
            _ => {}
        }
    }
    writeln!(out, "  }}")
}

/// Returns a node's attributes, and the line below its label.
fn appearance(entity: &Entity) -> (&'static str, String) {
    const TERMINAL: &str = r##"style="filled,rounded", fillcolor="#fff3c4""##;
    const STREAM: &str = r##"style="filled,rounded", fillcolor="#e4d9f5""##;
    const UNIT: &str = r##"fillcolor="#f5f5f5""##;
    const CLOCK: &str = r##"shape=ellipse, color="#1565c0", fillcolor="#e3f2fd", margin=0.02"##;
    let (look, detail) = match &entity.kind {
        EntityKind::It(terminal) | EntityKind::Ot(terminal) => {
            let look = if terminal.terminal_type.is_streaming() {
                STREAM
            } else {
                TERMINAL
            };
            (look, terminal.terminal_type.description())
        }
        EntityKind::Fu => {
            let controls = [
                (fu::MUTE, "mute"),
                (fu::VOLUME, "volume"),
                (fu::GAIN, "gain"),
            ];
            let present = controls
                .iter()
                .filter(|(selector, _)| entity.control(*selector).is_some());
            let detail = present
                .map(|(_, name)| *name)
                .collect::<Vec<_>>()
                .join(", ");
            return (
                UNIT,
                if detail.is_empty() {
                    "no controls".into()
                } else {
                    detail
                },
            );
        }
        EntityKind::Cs(_) => (CLOCK, "clock"),
        EntityKind::Cx => (CLOCK, "clock selector"),
        EntityKind::Pde(_) => (
            r##"shape=octagon, color="#c62828", fillcolor="#ffebee", margin=0.02"##,
            "power",
        ),
        EntityKind::Ge(_) => (
            r##"shape=hexagon, color="#2e7d32", fillcolor="#e8f5e9", margin=0.02"##,
            "jack",
        ),
        EntityKind::Mu => (UNIT, "mixer"),
        EntityKind::Su => (UNIT, "selector"),
        EntityKind::Xu(_) => (UNIT, "extension"),
        EntityKind::Cru => (UNIT, "remapping"),
        EntityKind::Udmpu => (UNIT, "up/down mix"),
        EntityKind::Mfpu => (UNIT, "processing"),
        EntityKind::Smpu(_) => (UNIT, "triggers"),
        EntityKind::Sapu => (UNIT, "protection"),
        EntityKind::Ppu => (UNIT, "posture"),
        EntityKind::Tg => (UNIT, "tones"),
        EntityKind::Spe => (UNIT, "privacy"),
        EntityKind::Hide(_) => (UNIT, "buttons, LEDs"),
        EntityKind::Entity0 => (UNIT, "function"),
    };
    (look, detail.into())
}
