// SPDX-License-Identifier: GPL-2.0

//! Reads and writes ALSA mixer controls.

use super::{
    cache::Value,
    cached_io::CachedIo,
    component::{ControlKind, MixerControl},
    control::ControlRef,
    error::Error,
    fault::{Fault, Result},
    io::Rank,
    layout::{
        mixer::{Binding, Values},
        sources::Request,
    },
    stages::Stages,
    stream::Phase,
    topology::EntitySet,
};
use crate::{
    graph::{Entity, EntityKind},
    spec::{smpu, WritePolicy, FIRST_ACCESSORY},
};

/// Why a mixer control could not be read or written.
pub(super) enum MixerError {
    /// The request is wrong, or cannot be met now.
    Refused(Error),
    Fault(Fault),
}

impl From<Error> for MixerError {
    fn from(error: Error) -> Self {
        Self::Refused(error)
    }
}

impl From<Fault> for MixerError {
    fn from(fault: Fault) -> Self {
        Self::Fault(fault)
    }
}

/// What a write to a mixer control has done.
pub(super) enum Put {
    Unchanged,
    /// The cache has a new value, which a sync takes to the device.
    Cached,
    /// The device has the new value.
    Written,
    /// The user has asked for a jack mode. A sync decides whether it replaces the item `before`.
    JackMode {
        jack: usize,
        before: u32,
    },
}

/// The mixer of one function.
pub(super) struct Mixer<'s, 'a> {
    pub(super) controls: &'s mut CachedIo<'a>,
    pub(super) stages: &'s mut Stages,
    /// Whether volatile controls can be reached.
    pub(super) is_usable: bool,
}

impl<'a> Mixer<'_, 'a> {
    /// Looks up a mixer control that has `count` values.
    fn find(
        &self,
        index: usize,
        count: usize,
    ) -> Option<(&'a MixerControl, &'a Binding, &'a Entity)> {
        let layout = self.controls.layout;
        let kcontrol = layout.component.controls.get(index)?;
        let entity = self.controls.graph.get(kcontrol.entity)?;
        (kcontrol.count == count).then_some((kcontrol, layout.bindings.get(index)?, entity))
    }

    /// Returns the item that the Selected Mode control of a jack shows.
    pub(super) fn selected_mode(&self, jack: usize) -> u32 {
        match (
            self.stages.jacks.get(jack),
            self.controls.layout.jacks.get(jack),
        ) {
            (Some(status), Some(jack)) => status.item(jack),
            _ => 0,
        }
    }

    pub(super) fn get(&mut self, index: usize, values: &mut [u32]) -> Result<(), MixerError> {
        let (kcontrol, binding, entity) = self.find(index, values.len()).ok_or(Error::Invalid)?;
        let cache = &*self.controls.cache;
        let only = match *binding {
            Binding::Pin => u32::from(!cache.terminals_off.contains(entity.id)),
            Binding::MixerInput(pin) => u32::from(!cache.is_input_off(entity.id, pin)),
            Binding::DetectedMode(jack) => {
                let status = self.stages.jacks.get(jack).ok_or(Error::Invalid)?;
                status.detected.into()
            }
            Binding::SelectedMode(jack) => self.selected_mode(jack),
            Binding::Values(ref bound) => return self.get_values(kcontrol, entity, bound, values),
        };
        values.fill(only);
        Ok(())
    }

    fn get_values(
        &mut self,
        kcontrol: &MixerControl,
        entity: &Entity,
        bound: &Values,
        values: &mut [u32],
    ) -> Result<(), MixerError> {
        let control = bound_control(entity, bound)?;
        let cached = self.controls.cache.values(control);
        let cns = control.numbers.iter().map(|number| number.cn);
        for (value, cn) in values.iter_mut().zip(cns.filter(|&cn| bound.contains(cn))) {
            let raw = match cached.iter().find(|value| value.cn == cn) {
                Some(value) => value.wanted.unwrap_or(0),
                // An error here would stop alsactl from saving the state of the whole card.
                None if kcontrol.volatile && !self.is_usable => 0,
                None => self.controls.io.read_cn(control, cn)?,
            };
            *value = bound.scale.to_mixer(raw).min(max_value(kcontrol));
        }
        Ok(())
    }

    pub(super) fn put(&mut self, index: usize, values: &[u32]) -> Result<Put, MixerError> {
        let (kcontrol, binding, entity) = self.find(index, values.len()).ok_or(Error::Invalid)?;
        if !kcontrol.writable {
            return Err(Error::ReadOnly.into());
        }
        if values.iter().any(|&value| value > max_value(kcontrol)) {
            return Err(Error::Invalid.into());
        }
        let first = *values.first().ok_or(Error::Invalid)?;
        let cache = &mut *self.controls.cache;
        let is_changed = match *binding {
            Binding::Pin => cache.switch_terminal(entity.id, first != 0),
            Binding::MixerInput(pin) => {
                let is_changed = cache.switch_input(entity.id, pin, first != 0);
                // Crosspoints that are not cached are written along with the one that is.
                if is_changed && self.controls.layout.has_unlisted_crosspoints(entity.id) {
                    cache.invalidate_entities(EntitySet::of(entity.id));
                }
                is_changed
            }
            Binding::SelectedMode(jack) => return Ok(self.put_selected_mode(jack, first)),
            Binding::DetectedMode(_) => return Err(Error::ReadOnly.into()),
            Binding::Values(ref bound) => {
                let control = bound_control(entity, bound)?;
                if !bound.scale.offers(first) {
                    return Err(Error::Invalid.into());
                }
                if kcontrol.volatile {
                    return self.put_volatile(control, bound, values);
                }
                let is_changed = self.put_cached(control, bound, values)?;
                if is_changed {
                    self.notify_other_view(index, control);
                }
                is_changed
            }
        };
        Ok(if is_changed {
            Put::Cached
        } else {
            Put::Unchanged
        })
    }

    /// Takes an item of Selected Mode. One that names no accessory ends the user's override.
    fn put_selected_mode(&mut self, jack: usize, item: u32) -> Put {
        let layout = self.controls.layout;
        let before = self.selected_mode(jack);
        let mode = item.checked_sub(FIRST_ACCESSORY.into()).and_then(|place| {
            let accessory = layout.jacks.get(jack)?.accessories.get(place as usize)?;
            Some(accessory.mode)
        });
        if self.stages.jacks.set_user_mode(jack, mode) {
            self.stages.pending.mark(layout, Request::Jack(jack));
        }
        Put::JackMode { jack, before }
    }

    /// Stores the values that differ from what the mixer shows, and returns whether any did.
    ///
    /// The others stay as they are. They may lie between two steps or outside the range, as a
    /// disconnected crosspoint does, and restoring a saved state must not move them.
    fn put_cached(
        &mut self,
        control: ControlRef<'_>,
        bound: &Values,
        values: &[u32],
    ) -> Result<bool, Error> {
        let is_locked = self.is_locked(control);
        let cached = self.controls.cache.values_mut(control);
        let (is_bound, scale) = (|value: &Value| bound.contains(value.cn), &bound.scale);
        let differs = |value: &Value, new| scale.to_mixer(value.wanted.unwrap_or(0)) != new;
        let mut pairs = cached.iter().filter(|value| is_bound(value)).zip(values);
        let is_changed = pairs.any(|(value, &new)| differs(value, new));
        if is_changed && is_locked {
            return Err(Error::Busy);
        }
        // An enumeration has one value, which goes to every control number.
        let targets = cached.iter_mut().filter(|value| is_bound(value));
        for (value, &new) in targets.zip(values.iter().cycle()) {
            if value.wanted.is_none() || (is_changed && differs(value, new)) {
                value.wanted = Some(scale.to_raw(new));
            }
        }
        Ok(is_changed)
    }

    /// Whether it is a Hist_Buffer_Mode, which must not change while its stream runs (SMPU-H2).
    fn is_locked(&self, control: ControlRef<'_>) -> bool {
        let mut streams = self.stages.streams.open(self.controls.layout);
        matches!(control.entity.kind, EntityKind::Smpu(_))
            && control.selector == smpu::HIST_BUFFER_MODE
            && streams.any(|(_, path, stream)| {
                path.entities.contains(control.entity.id) && stream.phase >= Phase::Started
            })
    }

    /// Writes a control that the device changes too, and that is therefore not cached.
    fn put_volatile(
        &mut self,
        control: ControlRef<'_>,
        bound: &Values,
        values: &[u32],
    ) -> Result<Put, MixerError> {
        if !self.is_usable {
            return Err(Error::Unavailable.into());
        }
        let all = control.numbers.iter();
        let targets = all.filter(|number| bound.contains(number.cn));
        for (number, &new) in targets.zip(values.iter().cycle()) {
            let io = &mut self.controls.io;
            io.write_cn(control, number.cn, Rank::Current, bound.scale.to_raw(new))?;
        }
        Ok(Put::Written)
    }

    /// A Selector may appear both as an enumeration and as a number. This flags the one that was
    /// not written; ALSA itself announces the one that was.
    fn notify_other_view(&mut self, written: usize, control: ControlRef<'_>) {
        if self.controls.cache.policy(control) == Some(WritePolicy::Selector) {
            let notifications = &mut self.stages.notifications;
            let was_flagged = notifications.replace(written, false);
            notifications.notify_control(self.controls.layout, control);
            notifications.replace(written, was_flagged);
        }
    }
}

fn bound_control<'a>(entity: &'a Entity, bound: &Values) -> Result<ControlRef<'a>, Error> {
    ControlRef::find(entity, bound.selector).ok_or(Error::Invalid)
}

fn max_value(kcontrol: &MixerControl) -> u32 {
    match &kcontrol.kind {
        ControlKind::Switch => 1,
        ControlKind::Integer { max, .. } => *max,
        ControlKind::Enumerated(items) => items.len().saturating_sub(1) as u32,
    }
}
