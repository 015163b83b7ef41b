// SPDX-License-Identifier: GPL-2.0

//! A growable string.

use crate::{AllocError, Vec};
use core::{fmt, ops::Deref};

/// A UTF-8 string that reports allocation failure.
#[derive(Default, PartialEq, Eq)]
pub struct String(Vec<u8>);

impl String {
    /// Creates an empty string without allocating.
    pub const fn new() -> Self {
        Self(Vec::new())
    }

    /// Copies a string slice.
    pub fn copy(text: &str) -> Result<Self, AllocError> {
        Vec::from_slice(text.as_bytes()).map(Self)
    }

    /// Formats into a new string. See [`format!`](crate::format).
    pub fn from_fmt(args: fmt::Arguments<'_>) -> Result<Self, AllocError> {
        let mut string = Self::new();
        fmt::write(&mut string, args).map_err(|_| AllocError)?;
        Ok(string)
    }

    /// Appends a string slice.
    pub fn push_str(&mut self, text: &str) -> Result<(), AllocError> {
        self.0.extend_from_slice(text.as_bytes())
    }

    /// Returns the text. This takes time in proportion to its length.
    pub fn as_str(&self) -> &str {
        // Only whole string slices are ever appended, so the check always passes.
        core::str::from_utf8(&self.0).unwrap_or_default()
    }
}

impl Deref for String {
    type Target = str;

    fn deref(&self) -> &str {
        self.as_str()
    }
}

impl fmt::Write for String {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        self.push_str(text).map_err(|_| fmt::Error)
    }
}

impl fmt::Display for String {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.as_str().fmt(f)
    }
}

impl fmt::Debug for String {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.as_str().fmt(f)
    }
}
