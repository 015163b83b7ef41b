// SPDX-License-Identifier: GPL-2.0

//! Numbers that display in hexadecimal.
//!
//! A message with a format such as `{:#x}` builds a description of all its placeholders at run
//! time, which takes about 60 bytes of code for each. These types pay that once.

use core::fmt;

/// Displays as `0x1f`.
pub(crate) struct Hex(pub(crate) u64);

impl fmt::Display for Hex {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:#x}", self.0)
    }
}

/// Displays with at least two digits, as `0x0a`.
pub(crate) struct HexByte(pub(crate) u32);

impl fmt::Display for HexByte {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:#04x}", self.0)
    }
}

/// A manufacturer ID and a part ID, which display as `01fa:4245`.
pub(crate) struct Ids(pub(crate) u32, pub(crate) u32);

impl fmt::Display for Ids {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:04x}:{:04x}", self.0, self.1)
    }
}
