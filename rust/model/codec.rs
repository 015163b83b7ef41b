// SPDX-License-Identifier: GPL-2.0

//! The virtual HD Audio link and its codecs.
//!
//! ```text
//!            +-> converter -> pin -> framer -> line coder -+-> recording
//! Link ------+                                             | loop-back
//!            +<- converter <- pin <- deframer <- decoder <-+
//! ```
//!
//! Each codec is built from a [`Description`], which is read from a [`dump`]. One of them has the
//! cables in its S/PDIF pins. On the host, a panel adds the analogue and display pins of all of them.
//!
//! Verbs, responses and samples all cross the link packed in [`frame`]s. The line has no clock of
//! its own: it advances as samples arrive or, under keep-alive, as [`Link::idle`] is told of time.
//! What real hardware would turn into noise is dropped, and counted in [`Counters`]. A [`Command`]
//! works the jacks and injects a [`Fault`].

mod builtin;
mod command;
mod description;
mod device;
pub mod dump;
pub mod frame;
mod link;
pub mod names;
mod nodes;
#[cfg(not(kbuild))]
pub mod panel;
mod receiver;
mod recording;
mod route;
mod transmitter;

pub use builtin::{ADDRESS, GROUP};
pub use command::{Command, Fault, ParseError};
pub use description::{Description, Widget};
pub use link::{Link, LinkError};
pub use recording::{Recording, Track};

/// What has happened on the link and in the codec.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Counters {
    /// Link frames that passed while something was being sent.
    pub frames: u64,
    /// Verbs sent.
    pub verbs: u64,
    /// Verbs that got no response.
    pub unanswered: u64,
    /// Unsolicited responses sent.
    pub unsolicited: u64,
    /// Times that the function group entered D0.
    pub wakes: u64,
    /// Format words with a reserved code, written to a converter.
    pub reserved_formats: u64,
    /// Valid format words that the converter cannot take, such as a rate that the line lacks.
    pub unsupported_formats: u64,
    /// Packets dropped because the controller, the converter and the line disagree on the format.
    pub format_mismatches: u64,
    /// Software-formatted subframes with a bad preamble or parity.
    pub bad_subframes: u64,
    /// Subframes that the input rejected.
    pub receive_errors: u64,
    /// Frames that the input dropped because the controller did not collect them.
    pub overruns: u64,
}

impl Counters {
    /// The sum of the counts that tell of an error in what the codec was given.
    pub fn faults(&self) -> u64 {
        self.reserved_formats
            + self.unsupported_formats
            + self.format_mismatches
            + self.bad_subframes
            + self.receive_errors
            + self.overruns
    }

    fn named(&self) -> [(&'static str, u64); 12] {
        [
            ("frames", self.frames),
            ("verbs", self.verbs),
            ("unanswered", self.unanswered),
            ("unsolicited", self.unsolicited),
            ("wakes", self.wakes),
            ("reserved_formats", self.reserved_formats),
            ("unsupported_formats", self.unsupported_formats),
            ("format_mismatches", self.format_mismatches),
            ("bad_subframes", self.bad_subframes),
            ("receive_errors", self.receive_errors),
            ("overruns", self.overruns),
            ("faults", self.faults()),
        ]
    }
}
