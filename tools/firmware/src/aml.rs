// SPDX-License-Identifier: GPL-2.0

//! The names that ACPI tables declare, and their values.
//!
//! An interpreter takes one branch of each `If`, by variables that only the laptop's own memory
//! holds, and so never sees most SDCA descriptions. This module therefore indexes the declarations
//! of every branch itself. It runs no code: a method that computes its result goes to ACPICA.

mod declare;
pub mod encode;
mod evaluate;
mod method;
mod token;
mod tree;

pub use tree::{Assumption, Tree};
