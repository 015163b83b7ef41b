// SPDX-License-Identifier: GPL-2.0

//! The controls that give a path the format of its stream.

use super::{
    cached_io::CachedIo,
    clocks::Clocks,
    component::Format,
    control::ControlRef,
    fault::Result,
    layout::{channels, clocks::Clock, formats},
    mutes::set_muted,
    plan::Plan,
    stream::{Phase, StreamParams},
    streams::Streams,
    topology::EntitySet,
};
use crate::{
    graph::Entity,
    spec::{cs, it, ranges::UsageRow},
};

/// Sets the rate, Usage, cluster and data ports of every path in use, which must all be in place
/// before the path is powered (CRE-H1).
pub(super) fn configure(
    controls: &mut CachedIo<'_>,
    clocks: &mut Clocks,
    streams: &Streams,
    plan: &Plan,
) -> Result {
    let (graph, layout) = (controls.graph, controls.layout);
    let mut configured = EntitySet::EMPTY;
    for (_, path, stream) in streams.open(layout) {
        if stream.phase < Phase::Listening {
            continue;
        }
        let Some(terminal) = graph.get(path.terminal) else {
            continue;
        };
        let StreamParams { format, channels } = stream.params;
        configured |= clocks.set_stream_rate(controls, terminal, format.rate)?;
        set_usage(controls, terminal, format)?;
        let owners = path.cluster_owners.members(graph);
        for control in owners.filter_map(ControlRef::cluster_index) {
            let preferred = controls.cache.wanted(control);
            let index = channels::cluster_index(controls.io.function, control, preferred, channels);
            set_if_some(controls, control, index.or(preferred))?;
        }
        configured |= path.cluster_owners;
        if let Some(control) = ControlRef::settable(terminal, it::DATAPORT_SELECTOR) {
            set_if_some(controls, control, stream.port_selector)?;
        }
    }

    for entity in (plan.active() - layout.ends.playback - layout.ends.capture).members(graph) {
        // ClusterIndex has no reset value, so it is written even if no stream decides it (CLU-H1).
        if let Some(control) = ControlRef::cluster_index(entity) {
            if control.is_settable() && !configured.contains(entity.id) {
                set_if_some(controls, control, controls.cache.wanted(control))?;
            }
        }
        if entity.terminal().is_some() {
            // Changing a transducer that two streams share would disturb the one that runs.
            let paths = streams.open(layout);
            let mut users = paths.filter(|(_, path, _)| path.entities.contains(entity.id));
            let format = match (users.next(), users.next()) {
                (Some((_, _, only)), None) => Some(only.params.format),
                _ => None,
            };
            configure_transducer(controls, clocks, entity, format, configured)?;
        }
    }
    Ok(())
}

/// Sets the Usage and the clock rates of a terminal that does not stream, to suit `format` if there
/// is one. The clocks among `configured` already have the rate of a stream.
fn configure_transducer(
    controls: &mut CachedIo<'_>,
    clocks: &mut Clocks,
    terminal: &Entity,
    format: Option<Format>,
    configured: EntitySet,
) -> Result {
    if let Some(format) = format {
        set_usage(controls, terminal, format)?;
    }
    if let Some(usage) = ControlRef::settable(terminal, it::USAGE) {
        if controls.cache.known(usage).is_none() {
            let first = usage.rows::<UsageRow>().next().map(|row| row.number);
            set_if_some(controls, usage, controls.cache.wanted(usage).or(first))?;
        }
    }
    for clock in Clock::all(controls.graph, terminal) {
        if configured.contains(clock.source.id) {
            continue;
        }
        let Some(control) = ControlRef::settable(clock.source, cs::SAMPLE_RATE_INDEX) else {
            continue;
        };
        let index = format
            .and_then(|format| clock.index(format.rate))
            .or(controls.cache.known(control))
            .or(controls.cache.wanted(control))
            .or(clock.rates().next().map(|row| row.index));
        clocks.set_rate(controls, clock, index)?;
    }
    Ok(())
}

fn set_usage(controls: &mut CachedIo<'_>, terminal: &Entity, format: Format) -> Result {
    let Some(control) = ControlRef::settable(terminal, it::USAGE) else {
        return Ok(());
    };
    let preferred = controls.cache.wanted(control);
    let usage = formats::usage(terminal, format, preferred);
    set_if_some(controls, control, usage.or(preferred))
}

fn set_if_some(controls: &mut CachedIo<'_>, control: ControlRef<'_>, value: Option<u32>) -> Result {
    if let Some(value) = value {
        set_muted(controls, control, value)?;
    }
    Ok(())
}
