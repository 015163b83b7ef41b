// SPDX-License-Identifier: GPL-2.0

//! The DisCo reader on tables in memory, and the facts of the standard that it builds on.
//!
//! Expected values are those of `Documentation/firmware.rst` and `Documentation/rules.rst`, or of
//! Linux's headers where a test says so. The `firmware` crate tests the reader on compiled tables.

mod table;

mod controls;
mod entities;
mod functions;
mod jacks;
mod limits;
mod names;
mod ports;
mod power;
mod standard;
