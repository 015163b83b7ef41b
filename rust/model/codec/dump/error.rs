// SPDX-License-Identifier: GPL-2.0

//! Why a file is refused.

use core::fmt;
use fallible::AllocError;
use hda::Node;

/// What is wrong with a file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cause {
    /// It has more than this many of something.
    Limit(usize, &'static str),
    /// No line begins a codec.
    NoCodec,
    /// The line is not of this form.
    Form(&'static str),
    /// A codec or a node ends without such a line.
    Lacks(&'static str),
    /// The node is not the one after the last.
    Order(Node),
    /// The file ends before this node, to which another is connected.
    Missing(Node),
    /// There was no memory.
    OutOfMemory,
}

impl From<AllocError> for Cause {
    fn from(_: AllocError) -> Self {
        Self::OutOfMemory
    }
}

/// Why a file is refused, and where.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Error {
    /// The line, counted from 1, or 0 if no line is to blame.
    pub line: usize,
    /// What is wrong there.
    pub cause: Cause,
}

impl From<AllocError> for Error {
    fn from(error: AllocError) -> Self {
        let cause = error.into();
        Self { line: 0, cause }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.line > 0 {
            write!(f, "line {}: ", self.line)?;
        }
        match self.cause {
            Cause::Limit(most, what) => write!(f, "there are more than {most} {what}"),
            Cause::NoCodec => f.write_str("the file ends, and no line has begun with \"Codec:\""),
            Cause::Form(form) => write!(f, "this is damaged or cut short; expected \"{form}\""),
            Cause::Lacks(line) => write!(f, "the dump is cut short before its \"{line}\" line"),
            Cause::Order(node) => write!(f, "{node} is out of order, so lines are missing"),
            Cause::Missing(node) => {
                write!(
                    f,
                    "the dump is cut short before {node}, which feeds another"
                )
            }
            Cause::OutOfMemory => AllocError.fmt(f),
        }
    }
}

impl core::error::Error for Error {}
