// SPDX-License-Identifier: GPL-2.0

//! Safe abstractions over the kernel interfaces that virtual audio hardware needs.
//!
//! These are the controller's side of what the `sound` crate gives a codec driver. Only
//! `sdca_virt` links them.

use sound::raw::{bindings, list, raw_device};
use sound_card::tables;

mod engine;

pub mod card;
pub mod child;
pub mod hdac;
pub mod manager;
#[cfg(CONFIG_SND_SOC_SDW_UTILS)]
pub mod sof;
