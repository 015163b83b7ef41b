// SPDX-License-Identifier: GPL-2.0

//! Keeps outputs muted while their paths change, so that the change is not heard as a pop.

use super::{
    cached_io::{CachedIo, Channels},
    control::ControlRef,
    fault::Result,
    topology::EntitySet,
};
use crate::spec::fu;

/// Turns on the Mute of each of `units`.
pub(super) fn mute_units(
    controls: &mut CachedIo<'_>,
    units: EntitySet,
    channels: Channels,
) -> Result {
    for unit in units.members(controls.graph) {
        if let Some(mute) = ControlRef::find(unit, fu::MUTE) {
            controls.update(mute, channels, &|_| Some(1))?;
        }
    }
    Ok(())
}

/// Mutes each output through which a change in `entities` would be heard.
///
/// The last step of the stream sequence unmutes them again.
#[inline(never)]
pub(super) fn mute_outputs(controls: &mut CachedIo<'_>, entities: EntitySet) -> Result {
    for unit in controls.layout.output_mutes.members(controls.graph) {
        let routing = controls.routing();
        if !routing.cache.is_muted(unit.id)
            && routing.audible_entities(unit.id).intersects(entities)
        {
            mute_units(controls, EntitySet::of(unit.id), Channels::Together)?;
        }
    }
    Ok(())
}

/// Sets a control whose change would be heard, muting first. Returns whether it changed.
#[inline(never)]
pub(super) fn set_muted(
    controls: &mut CachedIo<'_>,
    control: ControlRef<'_>,
    value: u32,
) -> Result<bool> {
    let is_change = controls.is_dirty(control, &|_| Some(value));
    if is_change {
        mute_outputs(controls, EntitySet::of(control.entity.id))?;
        controls.set(control, value)?;
    }
    Ok(is_change)
}

/// Sets up the commit group if the output mutes need it, so that no stream has to as it starts.
pub(super) fn prepare_commits(controls: &mut CachedIo<'_>) -> Result {
    for unit in controls.layout.output_mutes.members(controls.graph) {
        match ControlRef::settable(unit, fu::MUTE) {
            Some(mute) if mute.numbers.len() > 1 => controls.join_commit_group(mute)?,
            _ => None,
        };
    }
    Ok(())
}
