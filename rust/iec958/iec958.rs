// SPDX-License-Identifier: GPL-2.0

//! IEC 60958: channel status, the subframe framer and the line code.
//!
//! ```text
//! samples -> Framer   -> subframes -> LineCoder   -> cells -> Clock::stretch -> line
//! samples <- Deframer <- subframes <- LineDecoder <- cells <- Clock::recover <- line
//! ```
//!
//! The framer and the line coder have a scalar form and vector forms with the same output. The
//! caller passes a [`Unit`], which decides at run time which [`Form`] may run. A driver frames
//! between buffers that others use meanwhile, and does that with a [`Template`].

#![cfg_attr(not(any(kbuild, test)), no_std)]
#![deny(unsafe_code)]

mod clock;
mod deframer;
mod framer;
mod line;
mod status;
mod subframe;
mod unit;

pub use clock::{Clock, ClockError, Rate};
pub use deframer::Deframer;
pub use framer::{Framer, SharedFrame, Template};
pub use line::{LineCoder, LineDecoder};
pub use status::ChannelStatus;
pub use subframe::{Channel, Fault, Preamble, Subframe};
#[cfg(not(kbuild))]
pub use unit::Process;
pub use unit::{Form, Grant, Scalar, Unit, SECTION_SUBFRAMES};

/// The frames in a block, each of which carries one bit of channel status.
pub const BLOCK_FRAMES: usize = 192;

/// The subframes in a block.
pub const BLOCK_SUBFRAMES: usize = 2 * BLOCK_FRAMES;
