// SPDX-License-Identifier: GPL-2.0

//! Why input cannot be read.

use std::fmt::{self, Display};

/// Input that cannot be read. The message names the file and the cause.
pub struct Error(String);

impl Error {
    pub(crate) fn new(source: impl Display, cause: impl Display) -> Self {
        Self(printable(&format!("{source}: {cause}")))
    }

    pub(crate) fn limit(source: impl Display, limit: usize, what: &str) -> Self {
        Self::new(
            source,
            format_args!("more than the limit of {limit} {what}"),
        )
    }
}

/// Escapes what a terminal would act on, apart from line ends.
pub(crate) fn printable(text: &str) -> String {
    let mut safe = String::with_capacity(text.len());
    for c in text.chars() {
        match c.is_control() && c != '\n' {
            true => safe.extend(c.escape_default()),
            false => safe.push(c),
        }
    }
    safe
}

impl Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for Error {}

impl From<fallible::AllocError> for Error {
    fn from(error: fallible::AllocError) -> Self {
        Self(error.to_string())
    }
}
