// SPDX-License-Identifier: GPL-2.0

//! Controls and their ranges.

use crate::{
    address::{Cn, Selector},
    spec::AccessMode,
};
use fallible::Vec;

/// One control of an entity.
#[derive(Debug)]
pub struct Control {
    /// Its selector.
    pub selector: Selector,
    /// How it is accessed.
    pub mode: AccessMode,
    /// Who decides its value.
    pub layers: Layers,
    /// Its control numbers, in rising order. There is at least one.
    pub numbers: Vec<Number>,
    /// Whether the device may defer an access.
    pub deferrable: bool,
    /// The SDCA interrupt source that it raises, from 0 to 30.
    pub interrupt: Option<u8>,
    /// The values that it takes.
    pub range: Option<Range>,
}

impl Control {
    /// Looks up a control number.
    pub fn number(&self, cn: Cn) -> Option<&Number> {
        self.numbers.iter().find(|number| number.cn == cn)
    }
}

/// What DisCo says about one control number.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Number {
    /// The control number.
    pub cn: Cn,
    /// Its value, if the control is a DisCo constant and the table gives one.
    pub constant: Option<u32>,
    /// The value to start from.
    pub default: Option<u32>,
    /// The value to write and then leave.
    pub fixed: Option<u32>,
}

/// A set of access layers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Layers(pub u8);

impl Layers {
    /// The user.
    pub const USER: Self = Self(0x01);
    /// An application.
    pub const APPLICATION: Self = Self(0x02);
    /// The class driver.
    pub const CLASS: Self = Self(0x04);
    /// The maker of the machine.
    pub const PLATFORM: Self = Self(0x08);
    /// The device itself.
    pub const DEVICE: Self = Self(0x10);
    /// A vendor's driver.
    pub const EXTENSION: Self = Self(0x20);

    /// Returns the layers of both sets.
    pub const fn union(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    /// Whether the sets share a layer.
    pub const fn intersects(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }
}

/// A range buffer: rows of 32-bit cells.
#[derive(Debug)]
pub struct Range {
    columns: core::num::NonZeroUsize,
    cells: Vec<u32>,
}

impl Range {
    /// Returns `None` unless there is at least one row.
    pub(crate) fn new(columns: usize, cells: Vec<u32>) -> Option<Self> {
        let columns = core::num::NonZeroUsize::new(columns)?;
        (cells.len() >= columns.get()).then_some(Self { columns, cells })
    }

    /// Returns the rows, whatever their width.
    pub fn rows(&self) -> impl Iterator<Item = &[u32]> + Clone {
        self.cells.chunks_exact(self.columns.get())
    }

    /// Returns the rows if they have `N` columns, and none otherwise.
    pub fn rows_of<const N: usize>(&self) -> impl Iterator<Item = [u32; N]> + Clone + '_ {
        self.rows().filter_map(|row| row.try_into().ok())
    }
}
