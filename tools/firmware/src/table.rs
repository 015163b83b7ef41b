// SPDX-License-Identifier: GPL-2.0

//! The header of an ACPI table.

use crate::{error::printable, Error};

/// The length of the header.
pub(crate) const HEADER: usize = 36;
const CHECKSUM: usize = 9;

/// A table that holds AML, as long as its header says.
#[derive(Clone)]
pub struct Table {
    /// Where it came from, in printable form.
    pub(crate) name: String,
    pub(crate) bytes: Vec<u8>,
}

/// Whether a table with this signature holds AML.
pub(crate) fn holds_aml(signature: &[u8]) -> bool {
    matches!(signature, b"DSDT" | b"SSDT" | b"PSDT" | b"OSDT")
}

fn declared_length(bytes: &[u8]) -> Option<usize> {
    Some(u32::from_le_bytes(bytes.get(4..8)?.try_into().ok()?) as usize)
}

/// Whether `bytes` are as many as their header says.
pub(crate) fn is_complete(bytes: &[u8]) -> bool {
    declared_length(bytes).is_some_and(|length| bytes.len() >= length)
}

/// Returns how many of `bytes` belong to the table that they begin with.
pub(crate) fn extent(bytes: &[u8]) -> usize {
    declared_length(bytes).map_or(bytes.len(), |length| length.max(HEADER).min(bytes.len()))
}

/// Returns the signature if `bytes` begin like a table rather than like text.
pub(crate) fn signature(bytes: &[u8]) -> Option<&str> {
    let signature = std::str::from_utf8(bytes.get(..4)?).ok()?;
    let is_name = signature
        .bytes()
        .all(|b| b.is_ascii_uppercase() || b.is_ascii_digit() || b == b'!');
    // Four characters of ASCII text would be a length of 144 MiB or more. Other text can be told
    // from a damaged length only by the signature.
    let is_short = declared_length(bytes)? < 0x0900_0000;
    let is_damaged = holds_aml(signature.as_bytes()) && !bytes[7].is_ascii();
    (is_name && (is_short || is_damaged)).then_some(signature)
}

fn sum(bytes: &[u8]) -> u8 {
    bytes.iter().fold(0, |sum, &byte| sum.wrapping_add(byte))
}

impl Table {
    /// Checks the length in the header. Messages call the table `name`.
    pub fn new(name: &str, mut bytes: Vec<u8>) -> Result<Self, Error> {
        let (declared, actual) = (declared_length(&bytes).unwrap_or(HEADER), bytes.len());
        if declared < HEADER {
            return Err(Error::new(
                name,
                format_args!("a table cannot be {declared} bytes long"),
            ));
        }
        if declared > actual {
            return Err(Error::new(
                name,
                format_args!("the table is cut short: {actual} of {declared} bytes; dump it again"),
            ));
        }
        bytes.truncate(declared);
        Ok(Self {
            name: printable(name).replace('\n', " "),
            bytes,
        })
    }

    /// Makes a table of revision 2, whose integers have 64 bits, from AML.
    pub fn ssdt(aml: &[u8]) -> Self {
        Self::with_id(b"EXTRACT\0", aml)
    }

    pub(crate) fn with_id(id: &[u8; 8], aml: &[u8]) -> Self {
        let mut bytes = b"SSDT".to_vec();
        bytes.extend(((HEADER + aml.len()) as u32).to_le_bytes());
        bytes.extend(b"\x02\0SDCARS");
        bytes.extend(id);
        bytes.extend(b"\x01\0\0\0SDCA\x01\0\0\0");
        bytes.extend(aml);
        bytes[CHECKSUM] = sum(&bytes).wrapping_neg();
        Self {
            name: "SSDT".into(),
            bytes,
        }
    }

    /// Returns the table, header included.
    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// Returns the signature, and the IDs and the revision that its maker gave it.
    pub(crate) fn identity(&self) -> (&[u8], impl Iterator<Item = &u8>) {
        // The compiler pads an ID with zeros, where firmware may have spaces.
        let ids = self.bytes[10..28].iter();
        (&self.bytes[..4], ids.filter(|byte| !b" \0".contains(byte)))
    }

    pub(crate) fn is_intact(&self) -> bool {
        sum(&self.bytes) == 0
    }
}
