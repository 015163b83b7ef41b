// SPDX-License-Identifier: GPL-2.0

//! Why something is refused.

use core::fmt;
use fallible::AllocError;

/// Why a codec, a stream or a value cannot be used.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Error {
    /// The codec has failed, or lacks a format.
    Codec(hda::Error),
    /// No pin is both wired up and connected to a converter.
    NoPin,
    /// Other streams have every converter that the pin can use (HDMI-3).
    Busy,
    /// The pin cannot carry eight channels that are not PCM (HDMI-8).
    HighBitRate,
    /// There is no such PCM or control, or it takes no such value.
    Invalid,
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Codec(error) => error.fmt(f),
            Self::NoPin => f.write_str("the codec has no usable pin"),
            Self::Busy => f.write_str("the pin has no free converter"),
            Self::HighBitRate => f.write_str("the pin has no high bit rate"),
            Self::Invalid => f.write_str("the request is not valid"),
        }
    }
}

impl core::error::Error for Error {}

impl From<hda::Error> for Error {
    fn from(error: hda::Error) -> Self {
        Self::Codec(error)
    }
}

impl From<AllocError> for Error {
    fn from(error: AllocError) -> Self {
        Self::Codec(error.into())
    }
}
