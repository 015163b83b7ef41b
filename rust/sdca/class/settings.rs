// SPDX-License-Identifier: GPL-2.0

//! Writes the cached controls that follow the mixer, rather than a step of a stream sequence.

use super::{
    cache::Value,
    cached_io::{CachedIo, Channels},
    control::{cn_bit, ControlRef},
    fault::Result,
    fdl::Fdl,
    mutes::{mute_units, set_muted},
    notify::Notifications,
    plan::Plan,
    power::Power,
};
use crate::{
    address::Cn,
    spec::{fu, WritePolicy},
    units::Q7_8,
};

/// Why the settings are being written.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Occasion {
    /// The function has been reset or initialised, and every output is muted.
    Restore,
    /// The function is in use.
    Sync,
}

impl Occasion {
    fn channels(self) -> Channels {
        match self {
            Self::Restore => Channels::OneByOne,
            Self::Sync => Channels::Together,
        }
    }
}

/// Mutes the outputs that the plan holds muted, and then writes every setting but the mutes.
pub(super) fn write(controls: &mut CachedIo<'_>, plan: &Plan, occasion: Occasion) -> Result {
    let channels = occasion.channels();
    mute_units(controls, plan.muted, channels)?;
    for entity in controls.graph.all() {
        for control in ControlRef::all(entity) {
            match controls.cache.policy(control) {
                // MIC_Bias is the last step of the load sequence, after any download (LOAD-H7).
                Some(WritePolicy::Bias) if occasion == Occasion::Restore => {}
                Some(WritePolicy::Plain | WritePolicy::Bias) => {
                    controls.update(control, channels, &|value| value.wanted)?;
                }
                Some(WritePolicy::Crosspoints) => write_crosspoints(controls, control, channels)?,
                Some(WritePolicy::Selector) => {
                    let pin = if (plan.no_output | plan.no_input).contains(entity.id) {
                        0
                    } else {
                        controls.cache.wanted(control).unwrap_or(0)
                    };
                    set_muted(controls, control, pin)?;
                }
                _ => {}
            }
        }
    }
    Ok(())
}

/// Writes the gains of a mixer unit, with those of the inputs that are switched off disconnected.
fn write_crosspoints(
    controls: &mut CachedIo<'_>,
    control: ControlRef<'_>,
    channels: Channels,
) -> Result {
    let mixer = control.entity;
    let mut disconnected = 0;
    for pin in &mixer.pins {
        if controls.cache.is_input_off(mixer.id, pin.number) {
            disconnected |= controls.layout.crosspoints_of(mixer.id, pin.number);
        }
    }
    let target = &|value: &Value| {
        if disconnected & cn_bit(value.cn) == 0 {
            value.wanted
        } else {
            Some(Q7_8::SILENCE.raw())
        }
    };
    // The listed control number comes last, in case the chip has one value at all of them.
    if controls.is_dirty(control, target) {
        write_unlisted_crosspoints(controls, control);
    }
    controls.update(control, channels, target)
}

/// Draft tables list no control numbers for a mixer, and often no Mute before it. The crosspoints
/// where MU-D1 puts them are then the only way to keep a microphone out of the headphones.
#[inline(never)]
fn write_unlisted_crosspoints(controls: &mut CachedIo<'_>, control: ControlRef<'_>) {
    let mixer = control.entity.id;
    for pin in controls
        .layout
        .crosspoints
        .iter()
        .filter(|pin| pin.mixer == mixer)
    {
        let is_on = !controls.cache.is_input_off(mixer, pin.pin);
        for cn in (0..Cn::COUNT as u32).map(Cn::masked) {
            if pin.unlisted & cn_bit(cn) != 0 {
                let is_open = is_on && pin.straight & cn_bit(cn) != 0;
                let gain = if is_open { Q7_8::UNITY } else { Q7_8::SILENCE };
                controls.io.try_write_gain(control, cn, gain);
            }
        }
    }
}

/// Gives every Mute the user's value, except those that the plan holds muted.
pub(super) fn write_mutes(
    controls: &mut CachedIo<'_>,
    power: &mut Power,
    fdl: &mut Fdl,
    plan: &Plan,
    occasion: Occasion,
) -> Result {
    for unit in controls.graph.entities() {
        let mute = ControlRef::find(unit, fu::MUTE);
        let Some(mute) = mute.filter(|&c| controls.cache.policy(c) == Some(WritePolicy::Mute))
        else {
            continue;
        };
        let is_held = (plan.muted | plan.no_input).contains(unit.id);
        let target = &|value: &Value| if is_held { Some(1) } else { value.wanted };
        let is_output = controls.layout.output_mutes.contains(unit.id);
        if !is_held && is_output && controls.is_dirty(mute, target) {
            // A domain on this path that is still changing its power state would be heard.
            let audible = controls.routing().audible_entities(unit.id);
            power.finish_transitions(controls, fdl, audible)?;
        }
        controls.update(mute, occasion.channels(), target)?;
    }
    Ok(())
}

/// Reads the mixer's controls to which neither DisCo nor the standard gives a value, so that the
/// mixer shows the vendor's reset value and a later reset restores it.
pub(super) fn read_vendor_defaults(
    controls: &mut CachedIo<'_>,
    notifications: &mut Notifications,
) -> Result {
    for index in 0..controls.layout.bindings.len() {
        let shown = controls.layout.shown_by(index);
        let control = shown.and_then(|(id, selector)| ControlRef::at(controls.graph, id, selector));
        let Some(control) =
            control.filter(|&c| controls.cache.policy(c) == Some(WritePolicy::Plain))
        else {
            continue;
        };
        for value in controls.cache.values_mut(control) {
            if value.wanted.is_none() {
                value.known = Some(controls.io.read_cn(control, value.cn)?);
                value.wanted = value.known;
                notifications.notify(index);
            }
        }
    }
    Ok(())
}
