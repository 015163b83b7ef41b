// SPDX-License-Identifier: GPL-2.0

//! What can go wrong with a codec.

use crate::{fields::PowerState, Format, Node, Verb};
use core::fmt;
use fallible::AllocError;

/// Why a codec cannot be used, for now or at all.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Error {
    /// A verb got no response.
    NoAnswer(Node, Verb),
    /// A node describes itself in an impossible way.
    Malformed(Node, &'static str),
    /// No S/PDIF pin is both wired up and connected to a digital converter.
    NoPin,
    /// The function group does not reach a power state.
    Power(PowerState),
    /// The codec answers with this identity, which is not the one it had.
    Identity(u32),
    /// The converter does not take the format.
    Unsupported(Format),
    /// The codec is suspended.
    Suspended,
    /// There was no memory.
    OutOfMemory,
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::NoAnswer(node, verb) => {
                write!(f, "the codec does not answer verb {verb} to {node}")
            }
            Self::Malformed(node, what) => write!(f, "{node} {what}"),
            Self::NoPin => f.write_str("the codec has no usable S/PDIF pin"),
            Self::Power(state) => write!(f, "the codec does not reach power state {state:?}"),
            Self::Identity(id) => write!(f, "the codec now calls itself {id:#010x}"),
            Self::Unsupported(format) => write!(f, "the converter does not take {format}"),
            Self::Suspended => f.write_str("the codec is suspended"),
            Self::OutOfMemory => AllocError.fmt(f),
        }
    }
}

impl core::error::Error for Error {}

impl From<AllocError> for Error {
    fn from(_: AllocError) -> Self {
        Self::OutOfMemory
    }
}
