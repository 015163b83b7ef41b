// SPDX-License-Identifier: GPL-2.0

//! Safe abstractions over the kernel interfaces that a machine driver needs.
//!
//! These are the card's side of what the `sound` crate gives a codec driver. `sdca_card` and
//! `sdca_virt` link them.

use sound::raw::{bindings, list, raw_device};

pub mod card;
pub mod driver;
pub mod platform;
pub mod soundwire;
#[doc(hidden)]
pub mod tables;
