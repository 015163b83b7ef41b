// SPDX-License-Identifier: GPL-2.0

//! Firmware files, alone or in the ACPI SWFT table.
//!
//! A file is a 12-byte header (vendor, ID, version and total length, all little-endian) and then
//! its data. The table is an ACPI header and then files, end to end.

use core::fmt;

const TABLE_HEADER: usize = 36;
const FILE_HEADER: usize = 12;

/// A firmware file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct File<'a> {
    /// The vendor ID.
    pub vendor: u16,
    /// The file ID.
    pub id: u32,
    /// The version; a greater one is newer.
    pub version: u16,
    /// What goes to the device.
    pub data: &'a [u8],
}

/// The length in a file's header is not the length of the file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct BadLength;

impl fmt::Display for BadLength {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("its length is not the one in its header")
    }
}

impl core::error::Error for BadLength {}

/// Reads one whole file.
#[inline]
pub fn parse(bytes: &[u8]) -> Result<File<'_>, BadLength> {
    match split(bytes) {
        Some((file, [])) => Ok(file),
        _ => Err(BadLength),
    }
}

/// Finds the newest version of a file in a table, looking no further than its first bad entry.
pub fn find(table: &[u8], vendor: u16, id: u32) -> Option<File<'_>> {
    let length = u32::from_le_bytes(*table.get(4..)?.first_chunk()?) as usize;
    let mut rest = table.get(TABLE_HEADER..length.min(table.len()))?;
    let files = core::iter::from_fn(|| {
        let (file, after) = split(rest)?;
        rest = after;
        Some(file)
    });
    files
        .filter(|file| (file.vendor, file.id) == (vendor, id))
        .max_by_key(|file| file.version)
}

/// Returns the file at the start of `bytes`, and what follows it.
fn split(bytes: &[u8]) -> Option<(File<'_>, &[u8])> {
    let (vendor, rest) = bytes.split_first_chunk()?;
    let (id, rest) = rest.split_first_chunk()?;
    let (version, rest) = rest.split_first_chunk()?;
    let (length, rest) = rest.split_first_chunk()?;
    let length = (u32::from_le_bytes(*length) as usize).checked_sub(FILE_HEADER)?;
    let (data, rest) = rest.split_at_checked(length)?;
    let file = File {
        vendor: u16::from_le_bytes(*vendor),
        id: u32::from_le_bytes(*id),
        version: u16::from_le_bytes(*version),
        data,
    };
    Some((file, rest))
}
