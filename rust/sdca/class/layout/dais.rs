// SPDX-License-Identifier: GPL-2.0

//! The streaming terminals that can carry a stream.

use super::{channels::Shapes, formats, ports::PortMap, Layout};
use crate::{
    address::EntityId,
    class::{
        topology::{between, EntitySet, ANY_PIN},
        Dai, Direction,
    },
    graph::{Function, Peripheral, TerminalType},
};
use fallible::{format, AllocError, String, Vec};

const REFERENCE_STREAM: TerminalType = TerminalType(0x188);
const SENSE_STREAM: TerminalType = TerminalType(0x189);

/// What a [`Dai`] can involve, however the selectors are set.
pub(in crate::class) struct DaiPath {
    pub(in crate::class) terminal: EntityId,
    /// The terminal, and everything between it and the transducers.
    pub(in crate::class) entities: EntitySet,
    /// The entities whose ClusterIndex decides its channel count.
    pub(in crate::class) cluster_owners: EntitySet,
    /// The speakers that a reference or sense stream reports on (PDE-D4).
    pub(in crate::class) observed: EntitySet,
}

/// Adds a DAI for each streaming terminal that has a data port and a format.
#[inline(never)]
pub(super) fn add(
    layout: &mut Layout,
    peripheral: &Peripheral,
    function: &Function,
    shapes: &Shapes<'_>,
) -> Result<(), AllocError> {
    let (graph, ends) = (&function.graph, layout.ends);
    for entity in (ends.playback | ends.capture).members(graph) {
        let Some(terminal) = entity.terminal() else {
            continue;
        };
        let own = EntitySet::of(entity.id);
        let (direction, path) = if ends.playback.contains(entity.id) {
            (Direction::Playback, own | between(graph, own, ends.outputs))
        } else {
            (Direction::Capture, own | between(graph, ends.inputs, own))
        };
        let map = PortMap::new(peripheral, entity);
        let numbers = map.widest();
        let formats = formats::list(graph, entity, map.word_lengths(numbers))?;
        let mut output = shapes.of_stream(graph, entity.id, path)?;
        output
            .shapes
            .retain(|shape| shape.count <= map.room(numbers));
        if formats.is_empty() || output.shapes.is_empty() {
            continue;
        }

        let controls = layout.component.controls.iter().enumerate();
        let mut controls = Vec::collect(
            controls
                .filter(|(_, c)| path.contains(c.entity))
                .map(|(i, _)| i),
        )?;
        if direction == Direction::Capture {
            controls.reverse();
        }
        let name = String::copy(layout.component.name_of(entity.id).unwrap_or_default())?;
        let endpoints = (path & (ends.inputs | ends.outputs)).members(graph);
        layout.component.dais.push(Dai {
            stream_name: format!("{name} {direction:?}")?,
            name,
            entity: entity.id,
            terminal_type: terminal.terminal_type,
            direction,
            formats,
            channel_maps: Vec::try_collect(output.shapes.iter().map(|shape| shape.map()))?,
            endpoints: Vec::collect(endpoints.filter(|e| e.terminal().is_some()).map(|e| e.id))?,
            controls,
        })?;
        let observed = match terminal.terminal_type {
            REFERENCE_STREAM | SENSE_STREAM => {
                own.upstream(graph, ANY_PIN).downstream(graph, ANY_PIN)
            }
            _ => EntitySet::EMPTY,
        };
        layout.dais.push(DaiPath {
            terminal: entity.id,
            entities: path,
            cluster_owners: output.cluster_owners,
            observed: observed & ends.outputs,
        })?;
    }
    Ok(())
}
