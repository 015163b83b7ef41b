// SPDX-License-Identifier: GPL-2.0

//! The topology, as DAPM shows it.

use super::names::Names;
use crate::{
    class::{
        topology::{Ends, EntitySet},
        Route, Widget, WidgetKind,
    },
    graph::{Entity, EntityKind, Function, Graph, Peripheral},
};
use fallible::{format, AllocError, Vec};

/// Names each entity as the C driver does.
#[inline(never)]
pub(super) fn widgets(
    peripheral: &Peripheral,
    function: &Function,
    ends: Ends,
    names: &mut Names,
) -> Result<Vec<Widget>, AllocError> {
    let mut earlier = peripheral
        .functions
        .iter()
        .filter(|other| other.number < function.number);
    let repeated = earlier.any(|other| other.function_type == function.function_type);
    Vec::try_collect(function.graph.entities().iter().map(|entity| {
        let mut name = if repeated {
            format!("{} {}", function.number.get(), entity.label)?
        } else {
            format!("{}", entity.label)?
        };
        if let Some(suffix) = entity.terminal().and_then(|t| t.terminal_type.jack_name()) {
            name = format!("{name} {suffix}")?;
        }
        Ok(Widget {
            name: names.widgets.claim(function.number, &name)?,
            entity: entity.id,
            kind: kind(entity, ends),
        })
    }))
}

fn kind(entity: &Entity, ends: Ends) -> WidgetKind {
    match entity.kind {
        EntityKind::It(_) if ends.playback.contains(entity.id) => WidgetKind::StreamIn,
        EntityKind::Ot(_) if ends.capture.contains(entity.id) => WidgetKind::StreamOut,
        EntityKind::It(_) => WidgetKind::Input,
        EntityKind::Ot(_) => WidgetKind::Output,
        EntityKind::Tg => WidgetKind::Generator,
        EntityKind::Cs(_) | EntityKind::Cx | EntityKind::Pde(_) | EntityKind::Ge(_) => {
            WidgetKind::Supply
        }
        _ => WidgetKind::Unit,
    }
}

/// Joins the widgets by their pins, clocks, power domains and groups.
#[inline(never)]
pub(super) fn routes(graph: &Graph, widgets: &[Widget]) -> Result<Vec<Route>, AllocError> {
    let mut routes = Vec::new();
    let all = || (0..widgets.len()).zip(graph.entities().iter().zip(widgets));
    for (sink, (entity, widget)) in all() {
        let pins = entity.pins.iter().map(|pin| pin.source);
        let wired: EntitySet = pins
            .chain(entity.terminal().and_then(|t| t.clock))
            .collect();
        // Domains and groups are left unmanaged, so that supplies form no cycle.
        let can_be_managed = !matches!(entity.kind, EntityKind::Pde(_) | EntityKind::Ge(_));
        for (source, (other, feeder)) in all() {
            let joined = wired.contains(other.id) || (can_be_managed && manages(other, entity));
            if joined && (widget.kind != WidgetKind::Supply || feeder.kind == WidgetKind::Supply) {
                routes.push(Route { source, sink })?;
            }
        }
    }
    Ok(routes)
}

fn manages(manager: &Entity, entity: &Entity) -> bool {
    match &manager.kind {
        EntityKind::Pde(domain) => domain.managed.contains(&entity.id),
        EntityKind::Ge(group) => super::jacks::affected(group).any(|a| a.entity == entity.id),
        _ => false,
    }
}
