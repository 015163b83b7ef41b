// SPDX-License-Identifier: GPL-2.0

//! The checked description of a peripheral, free of any table's spelling and quirks.

mod control;
mod entity;
mod function;
mod peripheral;

pub use crate::spec::{AccessMode, FunctionType, TerminalType};
pub use control::*;
pub use entity::*;
pub use function::*;
pub use peripheral::*;
