// SPDX-License-Identifier: GPL-2.0

//! Reads the listing that `acpidump` prints.
//!
//! `acpixtract` does this too, but stops at the first line that is not part of a dump, and bug
//! reports are full of those.

use crate::{table, Error, Table};

/// Returns the signature in a line such as `DSDT @ 0x0000000000000000`.
fn heading(line: &[u8]) -> Option<&[u8]> {
    let at = line.iter().position(|&byte| byte == b'@')?;
    let (signature, address) = (line[..at].trim_ascii(), line[at + 1..].trim_ascii());
    let digits = address
        .strip_prefix(b"0x")
        .or(address.strip_prefix(b"0X"))?;
    let is_heading = (4..=8).contains(&signature.len()) && digits.iter().all(u8::is_ascii_hexdigit);
    is_heading.then_some(signature)
}

fn hex(digits: &[u8]) -> Option<usize> {
    let digits = std::str::from_utf8(digits).ok()?;
    usize::from_str_radix(digits, 16).ok()
}

/// Splits a line such as `0010: 41 42  AB` into its offset and bytes.
fn row(line: &[u8]) -> Option<(usize, impl Iterator<Item = u8> + '_)> {
    let colon = line.iter().position(|&byte| byte == b':')?;
    let words = line[colon + 1..]
        .split(u8::is_ascii_whitespace)
        .filter(|word| !word.is_empty());
    let bytes = words.map_while(|word| (word.len() == 2).then(|| hex(word)).flatten());
    Some((
        hex(line[..colon].trim_ascii())?,
        bytes.take(16).map(|byte| byte as u8),
    ))
}

/// Whether the text has the heading of a table.
pub(crate) fn is_listing(text: &[u8]) -> bool {
    let mut lines = text
        .split(|&byte| byte == b'\n')
        .filter(|line| !line.trim_ascii().is_empty());
    while lines.by_ref().any(|line| heading(line).is_some()) {
        if lines.clone().next().and_then(row).is_some() {
            return true;
        }
    }
    false
}

/// Returns the tables in `text` that hold AML. Messages call the listing `name`.
pub fn parse(text: &[u8], name: &str) -> Result<Vec<Table>, Error> {
    let mut dumps: Vec<(String, Vec<u8>)> = Vec::new();
    let mut wanted = false;
    for (index, line) in text.split(|&byte| byte == b'\n').enumerate() {
        let number = index + 1;
        let mut begin = |signature: &[u8]| {
            let holds_aml = table::holds_aml(signature);
            if holds_aml {
                let signature = signature.escape_ascii();
                dumps.push((format!("{name} ({signature} at line {number})"), Vec::new()));
            }
            holds_aml
        };
        if let Some(signature) = heading(line) {
            wanted = begin(signature);
            continue;
        }
        let Some((offset, row)) = row(line) else {
            continue;
        };
        let row: Vec<u8> = row.collect();
        // A heading may be lost, or share its line with a prompt. The first row names the table too.
        if !wanted && offset == 0 {
            wanted = row.get(..4).is_some_and(begin);
        }
        if let (true, Some((table, bytes))) = (wanted, dumps.last_mut()) {
            if offset != bytes.len() {
                let cause = format!(
                    "line {number} has offset {offset:#x} where {:#x} is due: \
                     lines are missing or damaged",
                    bytes.len()
                );
                return Err(Error::new(table, cause));
            }
            bytes.extend(row);
            wanted = !table::is_complete(bytes);
        }
    }
    dumps
        .into_iter()
        .map(|(name, bytes)| Table::new(&name, bytes))
        .collect()
}
