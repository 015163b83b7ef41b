// SPDX-License-Identifier: GPL-2.0

//! Recordings of a SoundWire bus, and their replay against the model.
//!
//! This is `sdcactl replay` without its command line. `Documentation/replay.rst` describes the
//! format and the method.

#![forbid(unsafe_code)]

mod format;
mod inputs;
mod part_file;
mod replay;
mod report;

pub use format::{parse_time, Access, Entry, Listed, Message, Recording, KEPT_BYTES};
pub use part_file::write_part_file;
pub use replay::replay;
pub use report::{Answer, Difference, Late, Report};
