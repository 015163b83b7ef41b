// SPDX-License-Identifier: GPL-2.0

//! A control together with its entity, and what the class driver may do with it.

use crate::{
    address::{Cn, ControlAddress, EntityId, FunctionNumber, Selector},
    graph::{AccessMode, Control, Entity, EntityKind, Graph, Layers, Number},
    spec::{cru, it, mfpu, udmpu, ControlSpec},
    units::Q7_8,
};
use core::fmt;

/// The layers for which a control reaches ALSA.
const EXPORTED: Layers = Layers::USER.union(Layers::APPLICATION);

/// One control of one entity. It displays as their names.
#[derive(Clone, Copy)]
pub(super) struct Register<'a> {
    pub(super) entity: &'a Entity,
    pub(super) control: &'a Control,
}

impl<'a> Register<'a> {
    pub(super) fn find(entity: &'a Entity, selector: Selector) -> Option<Self> {
        let control = entity.control(selector)?;
        Some(Self { entity, control })
    }

    /// Finds a control by the ID of its entity.
    pub(super) fn at(graph: &'a Graph, entity: EntityId, selector: Selector) -> Option<Self> {
        Self::find(graph.get(entity)?, selector)
    }

    /// Finds a control that is on the bus and not the device's own affair.
    pub(super) fn readable(entity: &'a Entity, selector: Selector) -> Option<Self> {
        Self::find(entity, selector)
            .filter(|r| !r.is_constant() && r.control.layers != Layers::DEVICE)
    }

    /// Finds a control whose value the driver or its users decide.
    pub(super) fn ours(entity: &'a Entity, selector: Selector) -> Option<Self> {
        Self::find(entity, selector).filter(|register| register.is_ours())
    }

    /// Finds the ClusterIndex of an entity that shapes its output.
    pub(super) fn cluster_index(entity: &'a Entity) -> Option<Self> {
        let selector = match entity.kind {
            EntityKind::It(_) => it::CLUSTER_INDEX,
            EntityKind::Cru => cru::CLUSTER_INDEX,
            EntityKind::Udmpu => udmpu::CLUSTER_INDEX,
            EntityKind::Mfpu => mfpu::CLUSTER_INDEX,
            _ => return None,
        };
        Self::find(entity, selector)
    }

    pub(super) fn address(self, function: FunctionNumber, cn: Cn) -> ControlAddress {
        ControlAddress {
            function,
            entity: self.entity.id,
            selector: self.control.selector,
            cn,
        }
    }

    pub(super) fn spec(self) -> ControlSpec {
        self.entity.spec(self.control.selector)
    }

    pub(super) fn is_constant(self) -> bool {
        self.control.mode == AccessMode::Dc
    }

    /// Whether it holds what is written to it.
    pub(super) fn is_stored(self) -> bool {
        matches!(self.control.mode, AccessMode::Rw | AccessMode::Dual)
    }

    pub(super) fn is_fixed(self) -> bool {
        self.control
            .numbers
            .iter()
            .any(|number| number.fixed.is_some())
    }

    /// Whether its layers include the driver's or its users' (ACC-H2).
    pub(super) fn is_in_our_layers(self) -> bool {
        self.control
            .layers
            .intersects(EXPORTED.union(Layers::CLASS))
    }

    /// Whether the driver may change it at any time.
    pub(super) fn is_ours(self) -> bool {
        self.is_stored() && self.is_in_our_layers() && !self.is_fixed()
    }

    pub(super) fn is_exported(self) -> bool {
        self.control.layers.intersects(EXPORTED)
    }

    /// Returns its first control number, which for most controls is the only one.
    pub(super) fn first(self) -> Number {
        self.control.numbers.first().copied().unwrap_or_default()
    }

    /// Returns its control numbers, a bit each.
    pub(super) fn numbers(self) -> u64 {
        self.control
            .numbers
            .iter()
            .fold(0, |mask, number| mask | bit(number.cn))
    }

    /// Returns its value, if it is a DisCo constant that has one.
    pub(super) fn constant(self) -> Option<u32> {
        self.first().constant.filter(|_| self.is_constant())
    }

    /// Returns the value that DisCo gives its first control number.
    pub(super) fn preset(self) -> Option<u32> {
        self.preset_of(&self.first())
    }

    /// Returns the value that DisCo gives a control number.
    pub(super) fn preset_of(self, number: &Number) -> Option<u32> {
        let value = match self.is_constant() {
            true => number.constant,
            false => number.fixed.or(number.default),
        };
        Some(value? & self.spec().mask())
    }

    /// Returns the rows of its range if they have `N` columns.
    pub(super) fn rows<const N: usize>(self) -> impl Iterator<Item = [u32; N]> + Clone + 'a {
        let mut rows = self.control.range.as_ref().map(|range| range.rows_of());
        // A closure keeps the adapters out of symbol names, which a kernel limits to 512 bytes.
        core::iter::from_fn(move || rows.as_mut()?.next())
    }

    /// Returns the rows that can be in force: all if the driver chooses, else the preset one's.
    pub(super) fn choices<const N: usize>(self) -> impl Iterator<Item = [u32; N]> + Clone + 'a {
        let has = move |index: &u32| self.rows::<N>().any(|row| row.first() == Some(index));
        let only = self.preset().filter(|_| !self.is_ours()).filter(has);
        let mut rows = self.rows::<N>();
        core::iter::from_fn(move || rows.find(|row| only.is_none() || row.first() == only.as_ref()))
    }

    /// Returns the bits that its range lists, for a control with a bit for each behaviour.
    pub(super) fn listed_bits(self) -> u32 {
        let bits = self.rows().filter_map(|[bit, _, _]| 1u32.checked_shl(bit));
        bits.fold(0, |all, bit| all | bit) & self.spec().mask()
    }

    /// Returns the widest usable row of a gain's range.
    pub(super) fn gain_scale(self) -> Option<GainScale> {
        self.rows()
            .filter_map(GainScale::from_row)
            .max_by_key(|scale| scale.max() - scale.min)
    }
}

impl fmt::Display for Register<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} {}", self.entity.label, self.spec())
    }
}

/// Whether an entity is a Null MFPU, which is always bypassed (MFPU-H1).
pub(super) fn is_null_mfpu(entity: &Entity) -> bool {
    matches!(entity.kind, EntityKind::Mfpu)
        && Register::find(entity, mfpu::BYPASS).and_then(Register::constant) == Some(1)
}

/// Returns a control number's bit in a mask.
pub(super) fn bit(cn: Cn) -> u64 {
    1 << cn.get()
}

/// Evenly spaced gains, in 1/256 dB.
#[derive(Clone, Copy)]
pub(super) struct GainScale {
    pub(super) min: i32,
    /// More than 0.
    step: i32,
    /// The index of the greatest gain.
    pub(super) steps: u32,
}

impl GainScale {
    fn from_row([min, max, step]: [u32; 3]) -> Option<Self> {
        let (min, max) = (
            i32::from(Q7_8::from_raw(min).0),
            i32::from(Q7_8::from_raw(max).0),
        );
        // A step of 0 says nothing about the resolution, so settle for whole decibels.
        let step = match i32::from(step as u16) {
            0 => 256,
            step => step,
        };
        let steps = u32::try_from(max - min).ok()? / step.unsigned_abs();
        (steps > 0).then_some(Self { min, step, steps })
    }

    pub(super) fn max(self) -> i32 {
        self.gain(self.steps)
    }

    fn gain(self, index: u32) -> i32 {
        self.min + self.step * index.min(self.steps) as i32
    }

    /// Returns the control value of a step.
    pub(super) fn raw(self, index: u32) -> u32 {
        Q7_8(self.gain(index) as i16).raw()
    }

    /// Returns the loudest step that is no louder than a control value, or else the first.
    pub(super) fn index(self, raw: u32) -> u32 {
        let above = (i32::from(Q7_8::from_raw(raw).0) - self.min).max(0);
        (above / self.step.max(1)).unsigned_abs().min(self.steps)
    }
}
