// SPDX-License-Identifier: GPL-2.0

//! The sound card of a virtual machine, and the air around its transducers.

mod air;
mod samples;

pub use ::card::{Layout, Part, Pcm, Role, SPDIF_DEVICE};
pub use air::{Air, AirError, Around, Take};
pub use samples::Coding;
