// SPDX-License-Identifier: GPL-2.0

//! The text of `/proc/asound/cardN/codec#M`, alone or within an `alsa-info` report.
//!
//! Only what a codec says of itself is read (DUMP-1). Lines of state, and all that are not known,
//! are passed over (DUMP-2, DUMP-3). Indentation does not count, since forums lose it.

mod error;
mod read;
mod write;

pub use error::{Cause, Error};
pub use read::parse;
pub(super) use write::write;

/// The most bytes in a file.
pub const MAX_BYTES: usize = 4 << 20;

/// The most codecs in a file, which is how many Linux takes on a link.
pub const MAX_CODECS: usize = 8;
