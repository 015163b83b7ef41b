// SPDX-License-Identifier: GPL-2.0

//! The live state of a function, as text.

use super::{
    cache::Entry,
    health::Condition,
    layout::{ports::port_bit, Layout},
    state::FunctionState,
};
use crate::{
    graph::{Entity, Function},
    hex::{Hex, HexByte},
    spec::WritePolicy,
};
use core::fmt::{self, Write};

/// Writes a heading, the jacks, the open streams, and then each entity with its cached controls.
pub(super) fn function(
    out: &mut dyn Write,
    function: &Function,
    layout: &Layout,
    state: &FunctionState,
) -> fmt::Result {
    let component = &layout.component;
    let health = match state.health.condition {
        Condition::Absent => "absent",
        Condition::Ready => "ready",
        Condition::Failed(_) => "failed",
        Condition::WrongChip => "not the chip described",
    };
    writeln!(
        out,
        "function {} ({}): {health}",
        function.number.get(),
        component.type_name
    )?;
    writeln!(out, "  identity: {}", state.identification.identity)?;
    for (index, jack) in component.jacks.iter().enumerate() {
        let Some(status) = state.stages.jacks.get(index) else {
            continue;
        };
        let chosen = if status.user_mode.is_some() {
            " by the user"
        } else {
            ""
        };
        writeln!(
            out,
            "  jack {}: detected {}, selected {}{chosen}",
            jack.name, status.detected, status.mode
        )?;
    }
    for (index, dai) in component.dais.iter().enumerate() {
        let Some(stream) = state.stages.streams.get(index) else {
            continue;
        };
        let (format, channels) = (stream.params.format, stream.params.channels);
        write!(
            out,
            "  stream {}: {:?}, {} Hz, {} bits, {channels} channels, ports",
            dai.name, stream.phase, format.rate, format.width
        )?;
        (1..15)
            .filter(|port| stream.ports & port_bit(*port) != 0)
            .try_for_each(|port| write!(out, " {port}"))?;
        writeln!(out)?;
    }
    for (entity, widget) in function.graph.entities().iter().zip(&component.widgets) {
        write!(
            out,
            "  {} {} \"{}\"",
            HexByte(entity.id.get().into()),
            entity.entity_type().name(),
            widget.name
        )?;
        for pin in &entity.pins {
            write!(
                out,
                " <- {}",
                component.name_of(pin.source).unwrap_or_default()
            )?;
        }
        writeln!(
            out,
            "{}",
            if state.cache.terminals_off.contains(entity.id) {
                " (off)"
            } else {
                ""
            }
        )?;
        state
            .cache
            .entries()
            .iter()
            .filter(|entry| entry.entity == entity.id)
            .try_for_each(|entry| control(out, entity, entry))?;
    }
    Ok(())
}

fn control(out: &mut dyn Write, entity: &Entity, entry: &Entry) -> fmt::Result {
    write!(out, "    {}:", entity.spec(entry.selector))?;
    for value in &entry.values {
        let held = match entry.policy {
            WritePolicy::Mirror => value.wanted,
            _ => value.known,
        };
        match held {
            Some(value) => write!(out, " {}", Hex(value.into()))?,
            None => out.write_str(" ?")?,
        }
    }
    writeln!(out)
}
