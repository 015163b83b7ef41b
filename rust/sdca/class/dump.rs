// SPDX-License-Identifier: GPL-2.0

//! The live state of a function, as text.

use super::{
    layout::Layout,
    settings::{Policy, Slot},
    state::{Health, State},
};
use crate::graph::{Entity, Function};
use core::fmt::{self, Write};

/// Writes a heading, the jacks, the open streams, and then each entity with its tracked controls.
pub(super) fn function(
    out: &mut dyn Write,
    function: &Function,
    layout: &Layout,
    state: &State,
) -> fmt::Result {
    let component = &layout.component;
    let health = match state.health {
        Health::Absent => "absent",
        Health::Ready => "ready",
        Health::Failed(_) => "failed",
        Health::Foreign => "not the chip described",
    };
    writeln!(
        out,
        "function {} ({}): {health}",
        function.number.get(),
        component.type_name
    )?;
    writeln!(out, "  identity: {}", state.identity)?;
    for (jack, plug) in component.jacks.iter().zip(&state.plugs) {
        let chosen = if plug.choice.is_some() {
            " by the user"
        } else {
            ""
        };
        writeln!(
            out,
            "  jack {}: detected {}, selected {}{chosen}",
            jack.name, plug.detected, plug.mode
        )?;
    }
    for (dai, stream) in component.dais.iter().zip(&state.streams) {
        let Some(stream) = stream else { continue };
        let (format, channels) = (stream.params.format, stream.params.channels);
        write!(
            out,
            "  stream {}: {:?}, {} Hz, {} bits, {channels} channels, ports",
            dai.name, stream.phase, format.rate, format.width
        )?;
        (1..15)
            .filter(|port| stream.ports & (1 << port) != 0)
            .try_for_each(|port| write!(out, " {port}"))?;
        writeln!(out)?;
    }
    for (entity, widget) in function.graph.entities().iter().zip(&component.widgets) {
        write!(
            out,
            "  {:#04x} {} \"{}\"",
            entity.id.get(),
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
            if state.terminals_off.contains(entity.id) {
                " (off)"
            } else {
                ""
            }
        )?;
        state
            .settings
            .0
            .iter()
            .filter(|slot| slot.entity == entity.id)
            .try_for_each(|s| slot(out, entity, s))?;
    }
    Ok(())
}

fn slot(out: &mut dyn Write, entity: &Entity, slot: &Slot) -> fmt::Result {
    write!(out, "    {}:", entity.spec(slot.selector))?;
    for value in &slot.values {
        let held = match slot.policy {
            Policy::Mirror => value.setting,
            _ => value.actual,
        };
        match held {
            Some(value) => write!(out, " {value:#x}")?,
            None => out.write_str(" ?")?,
        }
    }
    writeln!(out)
}
