// SPDX-License-Identifier: GPL-2.0

//! MIPI SDCA: the DisCo reader, the entity graph and the class logic.

#![cfg_attr(not(any(kbuild, test)), no_std)]
#![forbid(unsafe_code)]

pub mod address;
pub mod class;
pub mod disco;
pub mod graph;
mod hex;
pub mod spec;
pub mod units;
