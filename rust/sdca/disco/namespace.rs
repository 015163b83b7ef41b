// SPDX-License-Identifier: GPL-2.0

//! What the reader needs from ACPI.

use fallible::{AllocError, String, Vec};

/// An ACPI namespace.
///
/// Every path is absolute, with segments of four characters, as in `\_SB_.SDW0.SWD0._DSD`.
pub trait Namespace {
    /// Returns the paths of the devices directly below `path`, in the table's order.
    fn children(&self, path: &str) -> Result<Vec<String>, AllocError>;

    /// Evaluates the name or method at `path`, with no arguments.
    ///
    /// Returns `None` if nothing has that path, and [`Object::Other`] if evaluating it fails.
    fn evaluate(&self, path: &str) -> Result<Option<Object>, AllocError>;
}

/// The value of an ACPI object.
#[derive(Debug, PartialEq, Eq)]
pub enum Object {
    /// An integer.
    Integer(u64),
    /// A string, without its terminator. Firmware may put any bytes in it.
    String(Vec<u8>),
    /// A buffer.
    Buffer(Vec<u8>),
    /// A package.
    Package(Vec<Object>),
    /// A package element that refers to a device or method, by absolute path.
    Reference(String),
    /// Anything else, such as an uninitialised package element.
    Other,
}

impl Object {
    /// How deep packages nest. A [`Namespace`] gives [`Object::Other`] for any deeper one.
    pub const MAX_DEPTH: usize = 16;
}
