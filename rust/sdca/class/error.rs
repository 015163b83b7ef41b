// SPDX-License-Identifier: GPL-2.0

//! How a request fails.

use core::fmt;
use fallible::AllocError;

/// Why a request failed. Where the device is at fault, the log names the cause.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Error {
    /// There was no memory (`ENOMEM`).
    NoMemory,
    /// An index, value or format is not one that was offered (`EINVAL`).
    Invalid,
    /// The control cannot be written (`EPERM`).
    ReadOnly,
    /// Another stream holds the clock, the channel layout or the port (`EBUSY`).
    Busy,
    /// The peripheral is detached or asleep, or the function has failed (`ENODEV`).
    Unavailable,
    /// The device did not settle in time (`ETIMEDOUT`).
    Timeout,
    /// A command failed, or the device broke a protocol (`EIO`).
    Io,
}

pub(super) type Result<T = ()> = core::result::Result<T, Error>;

impl From<AllocError> for Error {
    fn from(_: AllocError) -> Self {
        Self::NoMemory
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::NoMemory => "out of memory",
            Self::Invalid => "not a value that was offered",
            Self::ReadOnly => "the control is read-only",
            Self::Busy => "in use",
            Self::Unavailable => "the function is not available",
            Self::Timeout => "the device did not settle in time",
            Self::Io => "the device did not answer as it should",
        })
    }
}

impl core::error::Error for Error {}
