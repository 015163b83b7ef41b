// SPDX-License-Identifier: GPL-2.0

//! Writes a table that switches devices off.

use crate::{aml::encode, limits, Error, Table};
use sdca::graph::Adr;

const IF: u8 = 0xa0;
const ELSE: u8 = 0xa1;
const EQUAL: u8 = 0x93;
const COPY_OBJECT: u8 = 0x9d;
const COND_REF_OF: [u8; 2] = [0x5b, 0x12];
const ZERO: u8 = 0;

/// Returns an SSDT, to be loaded after the machine's own, that makes the `_STA` of each device 0.
///
/// A device is given by its absolute path and its `_ADR`. If a later BIOS has nothing at that path,
/// or something with another address, the table leaves it alone.
pub fn switch_off(devices: &[(&str, Adr)]) -> Result<Table, Error> {
    let mut aml = Vec::new();
    for &(path, adr) in devices {
        if !is_path(path) {
            return Err(Error::new(path, "not the path of an ACPI device"));
        }
        let [address, status] =
            ["_ADR", "_STA"].map(|name| encode::absolute(&format!("{path}.{name}")));
        let exists = |name: &str| [&COND_REF_OF, name.as_bytes(), &[ZERO]].concat();
        let when = |test: &[u8], body: &[u8]| encode::package(&[IF], &[test, body].concat());
        // A name cannot be declared twice, but CopyObject replaces even a method.
        let replace = [&[COPY_OBJECT, ZERO], status.as_bytes()].concat();
        let declare = encode::scope(&encode::absolute(path), &encode::name("_STA", &[ZERO]));
        let body = [
            when(&exists(&status), &replace),
            encode::package(&[ELSE], &declare),
        ]
        .concat();
        let is_same = [&[EQUAL], address.as_bytes(), &encode::integer(adr.0)].concat();
        aml.extend(when(&exists(&address), &when(&is_same, &body)));
    }
    Ok(Table::with_id(b"OVERRIDE", &aml))
}

fn is_path(path: &str) -> bool {
    let is_letter = |byte: u8| byte.is_ascii_uppercase() || byte == b'_';
    let is_segment = |segment: &str| {
        matches!(segment.as_bytes(), [first, rest @ ..] if rest.len() == 3
            && is_letter(*first)
            && rest.iter().all(|&byte| is_letter(byte) || byte.is_ascii_digit()))
    };
    let segments = path.strip_prefix('\\').unwrap_or_default().split('.');
    segments.clone().count() <= limits::NESTING && { segments }.all(is_segment)
}
