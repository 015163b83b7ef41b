// SPDX-License-Identifier: GPL-2.0

//! Writes AML. Each name is one segment of four characters.

use sdca::disco::Object;

/// How many names [`spare_names`] has.
pub(crate) const SPARE_NAMES: usize = 36 * 36 * 36;

/// Returns names that firmware is unlikely to use, from the one at `start`.
pub(crate) fn spare_names(start: usize) -> impl Iterator<Item = [u8; 4]> {
    let digit = |n: usize| b"0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZ"[n % 36];
    (start..SPARE_NAMES).map(move |n| [b'X', digit(n / 1296), digit(n / 36), digit(n)])
}

/// Returns an opcode, a PkgLength and the contents.
pub(crate) fn package(opcode: &[u8], contents: &[u8]) -> Vec<u8> {
    let mut aml = opcode.to_vec();
    let more = [0x3f, 0xfff, 0xf_ffff]
        .iter()
        .enumerate()
        .position(|(more, &most)| contents.len() + more < most)
        .unwrap_or(3);
    let length = contents.len() + more + 1;
    match more {
        0 => aml.push(length as u8),
        _ => aml.push(((more << 6) | (length & 0xf)) as u8),
    }
    aml.extend(&(length >> 4).to_le_bytes()[..more]);
    aml.extend(contents);
    aml
}

/// Encodes an integer.
pub fn integer(value: u64) -> Vec<u8> {
    let (prefix, width) = match value {
        0 | 1 => return vec![value as u8],
        2..=0xff => (0x0a, 1),
        0x100..=0xffff => (0x0b, 2),
        0x1_0000..=0xffff_ffff => (0x0c, 4),
        _ => (0x0e, 8),
    };
    [&[prefix], &value.to_le_bytes()[..width]].concat()
}

/// Encodes a string.
pub fn string(text: &[u8]) -> Vec<u8> {
    [&[0x0d], text, &[0]].concat()
}

/// Encodes a buffer.
pub fn buffer(bytes: &[u8]) -> Vec<u8> {
    package(&[0x11], &[&integer(bytes.len() as u64), bytes].concat())
}

/// Encodes a package of `count` elements, of which `items` are the first.
pub fn list(count: usize, items: &[u8]) -> Vec<u8> {
    match u8::try_from(count) {
        Ok(count) => package(&[0x12], &[&[count], items].concat()),
        Err(_) => package(&[0x13], &[&integer(count as u64), items].concat()),
    }
}

/// Encodes a value. A reference becomes its path, as a string.
pub fn object(value: &Object) -> Vec<u8> {
    match value {
        Object::Integer(value) => integer(*value),
        Object::String(text) => string(text),
        Object::Reference(path) => string(path.as_bytes()),
        Object::Buffer(bytes) => buffer(bytes),
        Object::Package(items) => {
            let used = items
                .iter()
                .rposition(|item| *item != Object::Other)
                .map_or(0, |last| last + 1);
            list(
                items.len(),
                &items[..used].iter().flat_map(object).collect::<Vec<_>>(),
            )
        }
        // AML can leave out only the last elements of a package.
        Object::Other => list(0, &[]),
    }
}

/// Encodes `Name (name, value)`.
pub fn name(name: &str, value: &[u8]) -> Vec<u8> {
    [&[0x08], name.as_bytes(), value].concat()
}

/// Encodes `Device (name) { body }`.
pub fn device(name: &str, body: &[u8]) -> Vec<u8> {
    package(&[0x5b, 0x82], &[name.as_bytes(), body].concat())
}

/// Encodes `Scope (name) { body }`.
pub fn scope(name: &str, body: &[u8]) -> Vec<u8> {
    package(&[0x10], &[name.as_bytes(), body].concat())
}

/// Encodes a method, given its flags byte and its body.
pub(crate) fn method(name: &str, definition: &[u8]) -> Vec<u8> {
    package(&[0x14], &[name.as_bytes(), definition].concat())
}

/// The device below which the test machine looks for peripherals.
pub const MANAGER: &str = "\\_SB_.SDW0";

/// Encodes `External (\_SB.SDW0, DeviceObj)` and `Scope (\_SB.SDW0) { body }`.
pub fn in_manager(body: &[u8]) -> Vec<u8> {
    in_device(MANAGER, body)
}

/// Encodes an absolute path of full segments, of which there are fewer than 128.
pub(crate) fn absolute(path: &str) -> String {
    let segments: Vec<_> = path.trim_start_matches('\\').split('.').collect();
    match segments.len() {
        1 => format!("\\{}", segments.concat()),
        2 => format!("\\.{}", segments.concat()),
        count => format!("\\/{}{}", char::from(count as u8), segments.concat()),
    }
}

/// Like [`in_manager`], for the device at an absolute path of two or more full segments.
pub(crate) fn in_device(path: &str, body: &[u8]) -> Vec<u8> {
    let name = absolute(path);
    // As iasl does, keep the External from interpreters older than it with `If (Zero)`.
    let external = package(
        &[0xa0],
        &[&[0x00, 0x15], name.as_bytes(), &[0x06, 0x00]].concat(),
    );
    [external, scope(&name, body)].concat()
}
