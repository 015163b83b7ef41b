// SPDX-License-Identifier: GPL-2.0

//! All of an HD Audio codec, as ALSA shows it: analogue jacks, S/PDIF, HDMI and DisplayPort.
//!
//! A driver implements [`hda::Verbs`] for its bus and gives it to a [`Codec`], which lists the
//! PCMs, controls and jacks to make, and carries out what is done to them. The power of the
//! function group is the bus's to manage.

#![cfg_attr(not(any(kbuild, test)), no_std)]
#![forbid(unsafe_code)]

mod alsa;
mod analogue;
mod codec;
mod digital;
mod display;
mod error;

pub use alsa::{Control, Jack, JackKind, Kind, Limits, Pcm, PcmKind, Value};
pub use codec::Codec;
pub use display::eld::{Eld, EldError};
pub use error::Error;
