// SPDX-License-Identifier: GPL-2.0

//! The values that controls should hold, beside those that they are known to hold.

use super::{control::ControlRef, topology::EntitySet};
use crate::{
    address::{Cn, EntityId, Selector},
    spec::{fu, WritePolicy},
};
use fallible::{AllocError, Vec};

/// One control number of a cached control.
#[derive(Clone, Copy)]
pub(super) struct Value {
    pub(super) cn: Cn,
    /// What the user or DisCo asks for. `None` leaves it to the device.
    pub(super) wanted: Option<u32>,
    /// What an initialisation table gives it.
    pub(super) initial: Option<u32>,
    /// What the device holds, if that is known.
    pub(super) known: Option<u32>,
}

/// One cached control.
pub(super) struct Entry {
    pub(super) entity: EntityId,
    pub(super) selector: Selector,
    pub(super) policy: WritePolicy,
    /// Its value after SDCA_Reset, where the standard gives one.
    pub(super) reset: Option<u32>,
    pub(super) values: Vec<Value>,
}

impl Entry {
    /// Whether a Mute silences every channel, if each control number holds `value`.
    #[inline(never)]
    fn mutes_all(&self, value: &dyn Fn(&Value) -> Option<u32>) -> bool {
        let is_muted = |v: &Value| value(v) == Some(1);
        match &*self.values {
            [main, ..] if main.cn == Cn::MAIN && is_muted(main) => true,
            [main, channels @ ..] if main.cn == Cn::MAIN => {
                !channels.is_empty() && channels.iter().all(is_muted)
            }
            channels => !channels.is_empty() && channels.iter().all(is_muted),
        }
    }
}

/// The cached controls of a function, and the mixer switches that have no control on the device.
pub(super) struct ControlCache {
    /// Sorted by entity and selector.
    entries: Vec<Entry>,
    /// The terminals whose pin switches are off.
    pub(super) terminals_off: EntitySet,
    /// For each entity ID, the input pins of a mixer unit that are switched off, a bit each.
    inputs_off: Vec<u64>,
}

impl ControlCache {
    pub(super) fn new() -> Result<Self, AllocError> {
        Ok(Self {
            entries: Vec::new(),
            terminals_off: EntitySet::EMPTY,
            inputs_off: Vec::filled(0, EntityId::COUNT)?,
        })
    }

    pub(super) fn insert(&mut self, entry: Entry) -> Result<(), AllocError> {
        let key = (entry.entity, entry.selector);
        let place = self
            .entries
            .partition_point(|other| (other.entity, other.selector) < key);
        self.entries.insert(place, entry)
    }

    pub(super) fn entries(&self) -> &[Entry] {
        &self.entries
    }

    #[inline(never)]
    fn position(&self, entity: EntityId, selector: Selector) -> Option<usize> {
        self.entries
            .binary_search_by_key(&(entity, selector), |entry| (entry.entity, entry.selector))
            .ok()
    }

    fn entry(&self, entity: EntityId, selector: Selector) -> Option<&Entry> {
        self.entries.get(self.position(entity, selector)?)
    }

    /// Returns when a control is written, or `None` if it is not cached.
    pub(super) fn policy(&self, control: ControlRef<'_>) -> Option<WritePolicy> {
        Some(self.entry(control.entity.id, control.selector)?.policy)
    }

    /// Returns the values of a control. There are none if it is not cached.
    #[inline(never)]
    pub(super) fn values(&self, control: ControlRef<'_>) -> &[Value] {
        let entry = self.entry(control.entity.id, control.selector);
        entry.map_or(&[], |entry| &entry.values)
    }

    #[inline(never)]
    pub(super) fn values_mut(&mut self, control: ControlRef<'_>) -> &mut [Value] {
        let position = self.position(control.entity.id, control.selector);
        let entry = position.and_then(|position| self.entries.get_mut(position));
        entry.map_or(&mut [], |entry| &mut entry.values)
    }

    /// Returns what the first control number of a control should hold.
    pub(super) fn wanted(&self, control: ControlRef<'_>) -> Option<u32> {
        self.values(control).first()?.wanted
    }

    /// Returns what the first control number of a control is known to hold.
    pub(super) fn known(&self, control: ControlRef<'_>) -> Option<u32> {
        self.values(control).first()?.known
    }

    /// Records a value that the device has set by itself, and returns whether it is a new one.
    pub(super) fn mirror(&mut self, control: ControlRef<'_>, cn: Cn, raw: u32) -> bool {
        let value = self.values_mut(control).iter_mut().find(|v| v.cn == cn);
        value.is_some_and(|value| value.wanted.replace(raw) != Some(raw))
    }

    /// Whether a feature unit is meant to let nothing through.
    pub(super) fn wants_muted(&self, unit: EntityId) -> bool {
        self.entry(unit, fu::MUTE)
            .is_some_and(|entry| entry.mutes_all(&|v| v.wanted.or(entry.reset)))
    }

    /// Whether a feature unit is known to let nothing through.
    #[inline(never)]
    pub(super) fn is_muted(&self, unit: EntityId) -> bool {
        self.entry(unit, fu::MUTE)
            .is_some_and(|entry| entry.mutes_all(&|v| v.known))
    }

    pub(super) fn is_input_off(&self, mixer: EntityId, pin: u8) -> bool {
        let pins = self.inputs_off.get(usize::from(mixer.get()));
        pins.is_some_and(|pins| pins & pin_bit(pin) != 0)
    }

    /// Switches an input of a mixer unit on or off, and returns whether that is a change.
    pub(super) fn switch_input(&mut self, mixer: EntityId, pin: u8, on: bool) -> bool {
        let is_change = self.is_input_off(mixer, pin) == on;
        if let (true, Some(pins)) = (is_change, self.inputs_off.get_mut(usize::from(mixer.get()))) {
            *pins ^= pin_bit(pin);
        }
        is_change
    }

    /// Switches a terminal on or off, and returns whether that is a change.
    pub(super) fn switch_terminal(&mut self, terminal: EntityId, on: bool) -> bool {
        let (before, own) = (self.terminals_off, EntitySet::of(terminal));
        self.terminals_off = if on { before - own } else { before | own };
        self.terminals_off != before
    }

    /// Forgets what a control holds.
    pub(super) fn invalidate(&mut self, control: ControlRef<'_>) {
        for value in self.values_mut(control) {
            value.known = None;
        }
    }

    /// Forgets what the controls of some entities hold.
    #[inline(never)]
    pub(super) fn invalidate_entities(&mut self, entities: EntitySet) {
        for entry in &mut self.entries {
            if entities.contains(entry.entity) {
                entry.values.iter_mut().for_each(|value| value.known = None);
            }
        }
    }

    /// Records that the initialisation tables have set their controls.
    pub(super) fn note_initialised(&mut self) {
        for entry in &mut self.entries {
            for value in &mut entry.values {
                value.known = value.initial.or(value.known);
            }
        }
    }

    /// Records an SDCA_Reset.
    ///
    /// Unless the reset is known to have come `after_last_write`, it may have come before it. Then
    /// a control is only known if it holds its reset value in either case.
    #[inline(never)]
    pub(super) fn note_reset(&mut self, after_last_write: bool) {
        for entry in &mut self.entries {
            for value in &mut entry.values {
                let is_certain = after_last_write || value.known == entry.reset;
                value.known = if is_certain { entry.reset } else { None };
            }
        }
    }
}

fn pin_bit(pin: u8) -> u64 {
    1u64.checked_shl(pin.into()).unwrap_or(0)
}
