// SPDX-License-Identifier: GPL-2.0

//! What a sound card makes of a firmware table, free of any kernel.
//!
//! A [`Layout`] holds what the table alone decides: prefixes, streams and amplifiers. A [`Plan`] fits
//! it to a laptop's controller and to the parts that have attached. The virtual card, `sdca_card`
//! and `sdcactl` all use them, so a UCM profile matches the card.

#![cfg_attr(not(any(kbuild, test)), no_std)]
#![forbid(unsafe_code)]

mod amplifier;
mod combined;
mod controller;
mod layout;
mod listing;
mod plan;
mod side;

pub use amplifier::Amplifier;
pub use combined::{Combined, Member, SPEAKER_ELEMENT};
pub use controller::{Codecs, Controller, Link, DMIC_DEVICE};
pub use layout::{Layout, Part, Pcm, Role, SPDIF_DEVICE};
pub use plan::{Omission, Plan, Reason};
pub use side::Side;
