// SPDX-License-Identifier: GPL-2.0

//! HD Audio: the format word, verbs, the widget graph and the digital converter.
//!
//! A driver implements [`Verbs`] for its bus and gives it to a [`Port`], which finds the codec's
//! S/PDIF pins and keeps them programmed. [`Indirect`] makes subframes for the streams that the
//! codec does not format itself.

#![cfg_attr(not(any(kbuild, test)), no_std)]
#![forbid(unsafe_code)]

mod error;
pub mod fields;
mod format;
#[cfg(not(kbuild))]
mod framing;
pub mod graph;
mod indirect;
mod path;
mod port;
mod sic;
mod verb;

pub use error::Error;
pub use format::{Direction, Format, FormatError, Samples, StreamTag, Width};
#[cfg(not(kbuild))]
#[allow(deprecated)]
pub use framing::{Framing, Ring};
pub use indirect::{Indirect, Layout, Pointers, RING_FRAMES};
pub use path::plan_step;
pub use port::{Port, Sense, Settings, POLL_INTERVAL_MS};
pub use sic::{Polarity, Sic};
pub use verb::{Command, Node, Parameter, Response, Verb, Verbs};
