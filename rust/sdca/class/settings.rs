// SPDX-License-Identifier: GPL-2.0

//! The values that controls should hold, beside those that they are known to hold.

use super::{register::Register, topology::Set};
use crate::{
    address::{Cn, EntityId, Selector},
    spec::fu,
};
use fallible::Vec;

/// Who turns a slot's settings into writes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Policy {
    /// They are written as they are.
    Plain,
    /// A Mute that is also held while its path is not ready.
    Mute,
    /// Crosspoints, which an input's switch also disconnects.
    Mixer,
    /// A Selector that is also zeroed when its path leads nowhere.
    Selector,
    /// MIC_Bias, which comes last in the load sequence.
    Bias,
    /// The stream sequences write it, and take the settings as a preference.
    Sequence,
    /// The device sets it, and the settings only mirror that.
    Mirror,
}

/// One control number of a slot.
#[derive(Clone, Copy)]
pub(super) struct Value {
    pub(super) cn: Cn,
    /// What the user or the table asks for; `None` leaves it to the device.
    pub(super) setting: Option<u32>,
    /// What the device holds, if that is known.
    pub(super) actual: Option<u32>,
}

/// One control that the driver keeps track of.
pub(super) struct Slot {
    pub(super) entity: EntityId,
    pub(super) selector: Selector,
    pub(super) policy: Policy,
    /// Its value after SDCA_Reset, where the standard gives one.
    pub(super) reset: Option<u32>,
    pub(super) values: Vec<Value>,
}

impl Slot {
    /// Whether a Mute silences every channel, going by `value`.
    fn silences(&self, value: impl Fn(&Value) -> Option<u32>) -> bool {
        let muted = |v: &Value| value(v) == Some(1);
        let mut channels = self.values.iter().filter(|v| v.cn != Cn::MAIN).peekable();
        self.values.iter().any(|v| v.cn == Cn::MAIN && muted(v))
            || (channels.peek().is_some() && channels.all(muted))
    }
}

/// The slots of a function, by rising entity and selector.
pub(super) struct Settings(pub(super) Vec<Slot>);

impl Settings {
    fn position(&self, entity: EntityId, selector: Selector) -> Option<usize> {
        self.0
            .binary_search_by_key(&(entity, selector), |slot| (slot.entity, slot.selector))
            .ok()
    }

    pub(super) fn get(&self, entity: EntityId, selector: Selector) -> Option<&Slot> {
        self.0.get(self.position(entity, selector)?)
    }

    pub(super) fn get_mut(&mut self, entity: EntityId, selector: Selector) -> Option<&mut Slot> {
        let position = self.position(entity, selector)?;
        self.0.get_mut(position)
    }

    pub(super) fn slot(&self, register: Register<'_>) -> Option<&Slot> {
        self.get(register.entity.id, register.control.selector)
    }

    /// Returns the values of a register; none if it has no slot.
    pub(super) fn values_mut(&mut self, register: Register<'_>) -> &mut [Value] {
        let slot = self.get_mut(register.entity.id, register.control.selector);
        slot.map_or(&mut [], |slot| &mut slot.values)
    }

    /// Returns the setting of a register's first control number.
    pub(super) fn setting(&self, register: Register<'_>) -> Option<u32> {
        self.slot(register)?.values.first()?.setting
    }

    /// Returns what a register's first control number is known to hold.
    pub(super) fn actual(&self, register: Register<'_>) -> Option<u32> {
        self.slot(register)?.values.first()?.actual
    }

    /// Whether the settings of a feature unit let nothing through.
    pub(super) fn is_set_silent(&self, unit: EntityId) -> bool {
        self.get(unit, fu::MUTE)
            .is_some_and(|slot| slot.silences(|v| v.setting.or(slot.reset)))
    }

    /// Whether a feature unit is known to let nothing through.
    pub(super) fn is_silent(&self, unit: EntityId) -> bool {
        self.get(unit, fu::MUTE)
            .is_some_and(|slot| slot.silences(|v| v.actual))
    }

    /// Forgets what the controls of some entities hold.
    pub(super) fn forget(&mut self, entities: Set) {
        for slot in self
            .0
            .iter_mut()
            .filter(|slot| entities.contains(slot.entity))
        {
            slot.values.iter_mut().for_each(|value| value.actual = None);
        }
    }

    /// Notes an SDCA_Reset.
    ///
    /// Unless the reset is `fresh`, it may have come before the latest writes rather than after.
    /// Then only a control that holds its reset value either way is still known.
    pub(super) fn note_reset(&mut self, fresh: bool) {
        for slot in &mut self.0 {
            for value in &mut slot.values {
                value.actual = slot
                    .reset
                    .filter(|&reset| fresh || value.actual == Some(reset));
            }
        }
    }
}
