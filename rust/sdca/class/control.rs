// SPDX-License-Identifier: GPL-2.0

//! An SDCA control together with its entity, and what the class driver may do with it.

use crate::{
    address::{Cn, ControlAddress, EntityId, FunctionNumber, Selector},
    graph::{AccessMode, Control, Entity, EntityKind, Graph, Layers, Number, Range},
    spec::{
        mfpu,
        ranges::{BitRow, GainRow, RangeKind, Row},
        ControlSpec,
    },
    units::Q7_8,
};
use core::{fmt, marker::PhantomData, ops::Deref};

/// The layers for which a control reaches ALSA.
const EXPORTED: Layers = Layers::USER.union(Layers::APPLICATION);

/// One control of one entity. It displays as their names.
#[derive(Clone, Copy)]
pub(super) struct ControlRef<'a> {
    pub(super) entity: &'a Entity,
    control: &'a Control,
}

impl Deref for ControlRef<'_> {
    type Target = Control;

    fn deref(&self) -> &Control {
        self.control
    }
}

impl<'a> ControlRef<'a> {
    /// Returns every control of an entity.
    pub(super) fn all(entity: &'a Entity) -> impl Iterator<Item = Self> {
        let controls = entity.controls.iter();
        controls.map(move |control| Self { entity, control })
    }

    #[inline(never)]
    pub(super) fn find(entity: &'a Entity, selector: Selector) -> Option<Self> {
        let control = entity.control(selector)?;
        Some(Self { entity, control })
    }

    /// Finds a control by the ID of its entity.
    #[inline(never)]
    pub(super) fn at(graph: &'a Graph, entity: EntityId, selector: Selector) -> Option<Self> {
        Self::find(graph.get(entity)?, selector)
    }

    /// Finds a control that is on the bus, and not reserved to the Device layer.
    #[inline(never)]
    pub(super) fn readable(entity: &'a Entity, selector: Selector) -> Option<Self> {
        Self::find(entity, selector).filter(|c| !c.is_constant() && c.layers != Layers::DEVICE)
    }

    /// Finds a control whose value the driver or its users decide.
    #[inline(never)]
    pub(super) fn settable(entity: &'a Entity, selector: Selector) -> Option<Self> {
        Self::find(entity, selector).filter(|control| control.is_settable())
    }

    /// Finds the ClusterIndex of an entity.
    pub(super) fn cluster_index(entity: &'a Entity) -> Option<Self> {
        Self::find(entity, entity.entity_type().cluster_index()?)
    }

    pub(super) fn address(self, function: FunctionNumber, cn: Cn) -> ControlAddress {
        ControlAddress {
            function,
            entity: self.entity.id,
            selector: self.selector,
            cn,
        }
    }

    #[inline(never)]
    pub(super) fn spec(self) -> ControlSpec {
        self.entity.spec(self.selector)
    }

    pub(super) fn is_constant(self) -> bool {
        self.mode == AccessMode::Dc
    }

    pub(super) fn is_read_only(self) -> bool {
        matches!(self.mode, AccessMode::Dc | AccessMode::Ro)
    }

    /// Whether it holds what is written to it.
    pub(super) fn is_stored(self) -> bool {
        matches!(self.mode, AccessMode::Rw | AccessMode::Dual)
    }

    pub(super) fn is_fixed(self) -> bool {
        self.numbers.iter().any(|number| number.fixed.is_some())
    }

    /// Whether its layers include the driver's or its users'. Software must leave alone the
    /// controls of other layers (ACC-H2).
    pub(super) fn is_in_our_layers(self) -> bool {
        self.layers.intersects(EXPORTED.union(Layers::CLASS))
    }

    /// Whether only the device changes it.
    pub(super) fn belongs_to_device(self) -> bool {
        !self.is_in_our_layers() && self.layers.intersects(Layers::DEVICE)
    }

    /// Whether the driver may change it at any time.
    #[inline(never)]
    pub(super) fn is_settable(self) -> bool {
        self.is_stored() && self.is_in_our_layers() && !self.is_fixed()
    }

    pub(super) fn is_exported(self) -> bool {
        self.layers.intersects(EXPORTED)
    }

    /// Returns its first control number, which for most controls is the only one.
    pub(super) fn first(self) -> Number {
        self.numbers.first().copied().unwrap_or_default()
    }

    /// Returns its control numbers, a bit each.
    #[inline(never)]
    pub(super) fn cn_mask(self) -> u64 {
        let numbers = self.numbers.iter();
        numbers.fold(0, |mask, number| mask | cn_bit(number.cn))
    }

    /// Returns its value, if it is a DisCo constant that has one.
    pub(super) fn constant(self) -> Option<u32> {
        if self.is_constant() {
            self.first().constant
        } else {
            None
        }
    }

    /// Returns the value that DisCo gives its first control number.
    #[inline(never)]
    pub(super) fn preset(self) -> Option<u32> {
        self.preset_of(&self.first())
    }

    /// Returns the value that DisCo gives a control number.
    #[inline(never)]
    pub(super) fn preset_of(self, number: &Number) -> Option<u32> {
        let value = if self.is_constant() {
            number.constant
        } else {
            number.fixed.or(number.default)
        };
        Some(value? & self.spec().mask())
    }

    /// Returns the rows of its range, or none unless the table of controls gives it rows of `R`.
    pub(super) fn rows<R: Row>(self) -> Rows<'a, R> {
        Rows(self.cells(R::KIND), PhantomData)
    }

    /// Returns the rows that can be in force. If the driver cannot set the control and DisCo gives
    /// it a value, that is only the row of this value.
    pub(super) fn choices<R: Row>(self) -> Rows<'a, R> {
        Rows(self.cells_in_force(R::KIND), PhantomData)
    }

    #[inline(never)]
    fn cells(self, kind: RangeKind) -> Cells<'a> {
        let spec = self.spec();
        let is_well_formed = |range: &&Range| {
            spec.rows == Some(kind) && range.rows().next().map(<[_]>::len) == spec.columns()
        };
        Cells {
            range: self.control.range.as_ref().filter(is_well_formed),
            next: 0,
            only: None,
        }
    }

    #[inline(never)]
    fn cells_in_force(self, kind: RangeKind) -> Cells<'a> {
        let all = self.cells(kind);
        let preset = Cells {
            only: self.preset(),
            ..all
        };
        if !self.is_settable() && preset.clone().next().is_some() {
            preset
        } else {
            all
        }
    }

    /// Returns the bits that its range lists, for a control with a bit for each behaviour.
    #[inline(never)]
    pub(super) fn listed_bits(self) -> u32 {
        let rows = self.rows::<BitRow>();
        let bits = rows.filter_map(|row| 1u32.checked_shl(row.bit));
        bits.fold(0, |all, bit| all | bit) & self.spec().mask()
    }

    /// Returns the widest usable row of a gain's range.
    #[inline(never)]
    pub(super) fn gain_scale(self) -> Option<GainScale> {
        self.rows()
            .filter_map(GainScale::from_row)
            .max_by_key(|scale| scale.max().abs_diff(scale.min))
    }
}

impl fmt::Display for ControlRef<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} {}", self.entity.label, self.spec())
    }
}

/// The rows of a range as bare cells, so that every row type shares the code that walks them.
#[derive(Clone, Default)]
struct Cells<'a> {
    range: Option<&'a Range>,
    next: usize,
    /// If this is set, rows with another first cell are skipped.
    only: Option<u32>,
}

impl<'a> Cells<'a> {
    #[inline(never)]
    fn next(&mut self) -> Option<&'a [u32]> {
        loop {
            let row = self.range?.rows().nth(self.next)?;
            self.next = self.next.checked_add(1)?;
            if self.only.is_none() || row.first() == self.only.as_ref() {
                return Some(row);
            }
        }
    }
}

/// An iterator over the rows of a control's range. The default is empty.
#[derive(Clone)]
pub(super) struct Rows<'a, R>(Cells<'a>, PhantomData<R>);

impl<R> Default for Rows<'_, R> {
    fn default() -> Self {
        Self(Cells::default(), PhantomData)
    }
}

impl<R: Row> Iterator for Rows<'_, R> {
    type Item = R;

    fn next(&mut self) -> Option<R> {
        R::from_cells(self.0.next()?)
    }
}

/// Whether an entity is a Null MFPU, whose Bypass is a constant 1 (MFPU-H1).
pub(super) fn is_null_mfpu(entity: &Entity) -> bool {
    matches!(entity.kind, EntityKind::Mfpu)
        && ControlRef::find(entity, mfpu::BYPASS).and_then(ControlRef::constant) == Some(1)
}

/// Returns a control number's bit in a mask.
pub(super) fn cn_bit(cn: Cn) -> u64 {
    1u64.checked_shl(cn.get().into()).unwrap_or(0)
}

/// Evenly spaced gains, in 1/256 dB.
#[derive(Clone, Copy)]
pub(super) struct GainScale {
    pub(super) min: i16,
    /// More than 0.
    step: u16,
    /// The index of the greatest gain.
    pub(super) steps: u16,
}

impl GainScale {
    fn from_row(row: GainRow) -> Option<Self> {
        let (min, max) = (Q7_8::from_raw(row.min).0, Q7_8::from_raw(row.max).0);
        // A step of 0 says nothing about the resolution, so use whole decibels.
        let step = match row.step as u16 {
            0 => 256,
            step => step,
        };
        let steps = max.abs_diff(min).checked_div(step)?;
        (max > min && steps > 0).then_some(Self { min, step, steps })
    }

    pub(super) fn max(self) -> i16 {
        self.gain(self.steps.into())
    }

    fn gain(self, index: u32) -> i16 {
        let index = u16::try_from(index).map_or(self.steps, |index| index.min(self.steps));
        self.min
            .saturating_add_unsigned(self.step.saturating_mul(index))
    }

    /// Returns the control value of a step.
    pub(super) fn raw(self, index: u32) -> u32 {
        Q7_8(self.gain(index)).raw()
    }

    /// Returns the loudest step that is no louder than a control value, or else the first.
    pub(super) fn index(self, raw: u32) -> u32 {
        let above = Q7_8::from_raw(raw).0.max(self.min).abs_diff(self.min);
        let index = above.checked_div(self.step).unwrap_or(0);
        index.min(self.steps).into()
    }
}
