// SPDX-License-Identifier: GPL-2.0

//! Reads and writes mixer controls.

use super::Session;
use crate::{
    address::{ControlAddress, EntityId, Selector},
    class::{
        error::Result,
        layout::mixer::{Binding, Scale},
        register::{bit, Register},
        settings::{Policy, Value},
        stream::Phase,
        topology::Set,
        ControlKind, Error, MixerControl,
    },
    graph::{Entity, EntityKind},
    spec::{smpu, FIRST_ACCESSORY},
};

fn greatest(control: &MixerControl) -> u32 {
    match &control.kind {
        ControlKind::Switch => 1,
        ControlKind::Integer { max, .. } => *max,
        ControlKind::Enumerated(items) => items.len().saturating_sub(1) as u32,
    }
}

impl<'a> Session<'a> {
    fn control(
        &self,
        index: usize,
        count: usize,
    ) -> Result<(&'a MixerControl, &'a Binding, &'a Entity)> {
        let control = self
            .layout
            .component
            .controls
            .get(index)
            .filter(|control| control.count == count);
        let found = || {
            Some((
                control?,
                self.layout.bindings.get(index)?,
                self.graph.get(control?.entity)?,
            ))
        };
        found().ok_or(Error::Invalid)
    }

    pub(in crate::class) fn get(&mut self, index: usize, values: &mut [u32]) -> Result {
        let (control, binding, entity) = self.control(index, values.len())?;
        values[0] = match binding {
            Binding::Pin => u32::from(!self.state.terminals_off.contains(entity.id)),
            Binding::MixerInput(pin) => u32::from(!self.is_input_off(entity, *pin)),
            Binding::DetectedMode(jack) => self.state.plugs[*jack].detected.into(),
            Binding::SelectedMode(jack) => self.mode_item(*jack),
            Binding::Values {
                selector,
                numbers,
                scale,
            } => {
                let register = Register::find(entity, *selector).ok_or(Error::Invalid)?;
                let all = register.control.numbers.iter().enumerate();
                for (value, (at, number)) in values
                    .iter_mut()
                    .zip(all.filter(|(_, n)| numbers & bit(n.cn) != 0))
                {
                    let slot = self.state.settings.slot(register);
                    let raw = match slot.and_then(|slot| slot.values.get(at)) {
                        Some(stored) => stored.setting.unwrap_or(0),
                        // One function that is away must not keep a whole card from being saved.
                        None if control.volatile && !self.is_usable() => 0,
                        None => self.read_number(register, number.cn)?,
                    };
                    *value = scale.to_mixer(raw).min(greatest(control));
                }
                return Ok(());
            }
        };
        Ok(())
    }

    fn mode_item(&self, jack: usize) -> u32 {
        let mut accessories = self.layout.jacks[jack].accessories.iter();
        let place = accessories.position(|accessory| accessory.mode == self.state.plugs[jack].mode);
        place.map_or(0, |place| u32::from(FIRST_ACCESSORY) + place as u32)
    }

    pub(in crate::class) fn put(&mut self, index: usize, values: &[u32]) -> Result<bool> {
        let (control, binding, entity) = self.control(index, values.len())?;
        if !control.writable {
            return Err(Error::ReadOnly);
        }
        if values.iter().any(|&value| value > greatest(control)) {
            return Err(Error::Invalid);
        }
        let changed = match binding {
            Binding::Pin => {
                let (before, own) = (self.state.terminals_off, Set::of(entity.id));
                self.state.terminals_off = if values[0] == 0 {
                    before | own
                } else {
                    before - own
                };
                self.state.terminals_off != before
            }
            Binding::MixerInput(pin) => {
                let changed = self.is_input_off(entity, *pin) != (values[0] == 0);
                self.state.unit_mut(entity.id).pins_off ^=
                    u64::from(changed).wrapping_shl((*pin).into());
                changed
            }
            Binding::SelectedMode(jack) => {
                let (before, was_flagged) = (self.mode_item(*jack), self.state.changed[index]);
                let place = values[0].checked_sub(FIRST_ACCESSORY.into());
                let accessory = place
                    .and_then(|place| self.layout.jacks[*jack].accessories.get(place as usize));
                self.choose_mode(*jack, accessory.map(|accessory| accessory.mode));
                self.settle();
                self.state.changed[index] = was_flagged;
                return Ok(self.mode_item(*jack) != before);
            }
            Binding::DetectedMode(_) => return Err(Error::ReadOnly),
            Binding::Values {
                selector,
                numbers,
                scale,
            } => {
                let register = Register::find(entity, *selector).ok_or(Error::Invalid)?;
                if control.volatile {
                    return self.put_live(register, *numbers, scale, values);
                }
                self.put_stored(register, *numbers, scale, values)?
            }
        };
        if changed {
            if let Binding::Values { selector, .. } = binding {
                self.notify_aliases(index, entity.id, *selector);
            }
            self.settle();
        }
        Ok(changed)
    }

    /// Changes the settings that show as other than `values`. The rest may lie between two steps or
    /// outside the range, as a disconnected crosspoint does, and restoring a state must not move them.
    fn put_stored(
        &mut self,
        register: Register<'_>,
        numbers: u64,
        scale: &Scale,
        values: &[u32],
    ) -> Result<bool> {
        let is_locked = self.is_locked(register);
        let stored = self.state.settings.values_mut(register);
        let is_bound = |value: &Value| numbers & bit(value.cn) != 0;
        let differs = |value: &Value, new| scale.to_mixer(value.setting.unwrap_or(0)) != new;
        let mut pairs = stored.iter().filter(|value| is_bound(value)).zip(values);
        let changed = pairs.any(|(value, &new)| differs(value, new));
        if changed && is_locked {
            return Err(Error::Busy);
        }
        let bound = stored.iter_mut().filter(|value| is_bound(value));
        for (value, &new) in bound.zip(values.iter().cycle()) {
            if value.setting.is_none() || (changed && differs(value, new)) {
                value.setting = Some(scale.to_raw(new));
            }
        }
        Ok(changed)
    }

    /// Whether a stream that runs keeps a control from changing (SMPU-H2).
    fn is_locked(&self, register: Register<'_>) -> bool {
        let entity = register.entity;
        let mut streams = self.layout.dais.iter().zip(&self.state.streams);
        matches!(entity.kind, EntityKind::Smpu(_))
            && register.control.selector == smpu::HIST_BUFFER_MODE
            && streams.any(|(reach, s)| {
                reach.path.contains(entity.id) && s.is_some_and(|s| s.phase >= Phase::Started)
            })
    }

    /// Writes a control that the device changes too, and that so has no setting to keep.
    fn put_live(
        &mut self,
        register: Register<'_>,
        numbers: u64,
        scale: &Scale,
        values: &[u32],
    ) -> Result<bool> {
        if !self.is_usable() {
            return Err(Error::Unavailable);
        }
        let all = register.control.numbers.iter();
        let bound = all.filter(|number| numbers & bit(number.cn) != 0);
        for (number, &new) in bound.zip(values.iter().cycle()) {
            self.write_number(register, number.cn, 0, scale.to_raw(new))?;
        }
        Ok(true)
    }

    /// Changes a setting on the device's behalf.
    pub(super) fn mirror(&mut self, address: ControlAddress, raw: u32) {
        let Some(slot) = self
            .state
            .settings
            .get_mut(address.entity, address.selector)
        else {
            return;
        };
        let value = slot.values.iter_mut().find(|value| value.cn == address.cn);
        if value.is_some_and(|value| value.setting.replace(raw) != Some(raw)) {
            self.notify_users_of(address.entity, address.selector);
        }
    }

    /// Flags the other view of a selector that has both an enumeration and a number.
    fn notify_aliases(&mut self, index: usize, entity: EntityId, selector: Selector) {
        if self
            .state
            .settings
            .get(entity, selector)
            .is_some_and(|slot| slot.policy == Policy::Selector)
        {
            let was_flagged = self.state.changed[index];
            self.notify_users_of(entity, selector);
            self.state.changed[index] = was_flagged;
        }
    }

    /// Flags each mixer control that shows a control.
    pub(super) fn notify_users_of(&mut self, entity: EntityId, shown: Selector) {
        for index in 0..self.layout.bindings.len() {
            if self.layout.shown_by(index) == Some((entity, shown)) {
                self.notify(index);
            }
        }
    }
}
