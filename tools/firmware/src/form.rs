// SPDX-License-Identifier: GPL-2.0

//! Tells the form of a file from its contents.

use crate::{acpidump, archive, table, text};

pub(crate) enum Form {
    /// A table that holds AML.
    Binary,
    /// Any other table, with its signature.
    OtherTable(String),
    Packed,
    Listing(Vec<u8>),
    Source(Vec<u8>),
    /// Something else, as text, with the reason that it gives no table.
    Other(Vec<u8>, &'static str),
}

impl Form {
    pub(crate) fn of(bytes: &[u8]) -> Self {
        // A tar file begins with a name, which may well be DSDT.
        if archive::is_packed(bytes) {
            return Self::Packed;
        }
        match table::signature(bytes) {
            Some(signature) if table::holds_aml(signature.as_bytes()) => return Self::Binary,
            Some(signature) => return Self::OtherTable(signature.into()),
            None if bytes.starts_with(b"RSD PTR ") && bytes.len() <= table::HEADER => {
                return Self::OtherTable("RSDP".into())
            }
            None => {}
        }
        let unread: [&[u8]; 4] = [b"\x28\xb5\x2f\xfd", b"BZh", b"7z\xbc\xaf", b"Rar!\x1a"];
        if unread.iter().any(|magic| bytes.starts_with(magic)) {
            let reason = "compressed with something other than zip, gzip or xz; unpack it first";
            return Self::Other(Vec::new(), reason);
        }
        let text = text::normalise(bytes);
        if acpidump::is_listing(&text) {
            Self::Listing(text)
        } else if text::contains(&text, "DefinitionBlock") {
            Self::Source(text)
        } else if text.trim_ascii().is_empty() {
            let reason = "the file is empty; if acpidump made it, run that as root";
            Self::Other(text, reason)
        } else {
            let reason = "not an ACPI table, an acpidump listing, or ASL with a DefinitionBlock";
            Self::Other(text, reason)
        }
    }
}
