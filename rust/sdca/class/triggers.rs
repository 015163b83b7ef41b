// SPDX-License-Identifier: GPL-2.0

//! The triggers of a smart microphone processing unit (SMPU).

use super::{
    cached_io::CachedIo,
    control::ControlRef,
    fault::{Awaited, Result, WaitError},
    host::Level,
    notify::Notifications,
    plan::Plan,
    poll::{capped, Poll, DEFAULT_LIMIT},
};
use crate::{graph::EntityKind, hex::HexByte, spec::smpu};

/// Enables the user's triggers on the paths in use, and disables all others (CRE-H5).
pub(super) fn enable<'a>(controls: &mut CachedIo<'a>, plan: &Plan) -> Result<(), WaitError<'a>> {
    for unit in controls.graph.entities() {
        let EntityKind::Smpu(disco) = &unit.kind else {
            continue;
        };
        let enable = ControlRef::find(unit, smpu::TRIGGER_ENABLE);
        let Some(enable) = enable.filter(|control| control.is_in_our_layers()) else {
            continue;
        };
        let mut wanted = 0;
        if plan.active().contains(unit.id) {
            wanted = controls.cache.wanted(enable).unwrap_or(0);
        }
        let listed = enable.listed_bits();
        if listed != 0 {
            wanted &= listed;
        }
        match ControlRef::find(unit, smpu::TRIGGER_READY) {
            Some(ready) if ready.is_constant() => wanted &= ready.constant().unwrap_or(u32::MAX),
            // A trigger must not be enabled until its bit of Trigger_Ready is set (SMPU-H1).
            Some(ready) if wanted & !controls.cache.known(enable).unwrap_or(0) != 0 => {
                let limit = disco.trigger_ready_max_delay.unwrap_or(DEFAULT_LIMIT);
                if !controls
                    .io
                    .wait_for(ready, wanted, wanted, Poll::soon(limit))?
                {
                    let awaited = Awaited::TriggerReady(capped(limit));
                    return Err(WaitError::not_ready(unit, awaited));
                }
            }
            _ => {}
        }
        controls.set(enable, wanted)?;
    }
    Ok(())
}

/// Clears the triggers that have fired and shows them in the mixer. Returns whether any had.
pub(super) fn process(
    controls: &mut CachedIo<'_>,
    notifications: &mut Notifications,
    status: ControlRef<'_>,
) -> Result<bool> {
    // Polling is pointless while no trigger is enabled, but an interrupt still has to be cleared.
    let enable = ControlRef::find(status.entity, smpu::TRIGGER_ENABLE);
    let is_disabled = enable.is_some_and(|enable| controls.cache.known(enable) == Some(0));
    if is_disabled && status.interrupt.is_none() {
        return Ok(false);
    }
    let fired = controls.io.read(status)?;
    if fired == 0 {
        return Ok(false);
    }
    controls.io.write(status, fired)?;
    controls
        .io
        .log(Level::Debug, format_args!("{status} is {}", HexByte(fired)));
    controls.cache.mirror(status, status.first().cn, fired);
    notifications.notify_control(controls.layout, status);
    Ok(true)
}
