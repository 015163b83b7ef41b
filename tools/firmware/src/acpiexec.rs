// SPDX-License-Identifier: GPL-2.0

//! Has ACPICA's interpreter run a method, and reads the result from its output.

use crate::{acpica, limits, Table};
use fallible::Vec;
use sdca::disco::Object;
use std::{fs, io, iter::Peekable, process::Command, str::Lines};

/// Returns what the method at `path` in `table` returns, or `None` if it fails.
pub(crate) fn evaluate(table: &Table, path: &str) -> io::Result<Option<Object>> {
    let folder = tempfile::tempdir()?;
    fs::write(folder.path().join("table.aml"), table.bytes())?;
    let mut command = Command::new("acpiexec");
    // No _INI or _STA is run, and a loop gets one second.
    command.args([
        "-di",
        "-dt",
        "-l",
        "-to",
        "1",
        "-b",
        &format!("evaluate {path}"),
        "table.aml",
    ]);
    let output = acpica::run(&mut command, folder.path(), limits::METHOD_TIME)?;
    Ok(parse(&output))
}

/// Reads the object that `acpiexec` printed.
pub fn parse(output: &str) -> Option<Object> {
    let mut lines = output.lines().peekable();
    lines.find(|line| line.starts_with("Evaluation of ") && line.contains(" returned object "))?;
    object(&mut lines, 0)
}

fn object(lines: &mut Peekable<Lines<'_>>, depth: usize) -> Option<Object> {
    let (kind, rest) = lines
        .next()?
        .trim_start()
        .strip_prefix('[')?
        .split_once("] ")?;
    let value = rest.split_once('=').map_or("", |(_, value)| value.trim());
    let size = |radix| usize::from_str_radix(rest.split(' ').nth(1)?, radix).ok();
    Some(match kind {
        "Integer" => Object::Integer(u64::from_str_radix(value, 16).ok()?),
        "String" => Object::String(unescape(value.strip_prefix('"')?.rsplit_once('"')?.0)?),
        "Buffer" => {
            let rows =
                std::iter::from_fn(|| lines.next_if(|line| !line.trim_start().starts_with('[')));
            let digits = std::iter::once(value)
                .chain(rows)
                .filter_map(|row| row.split("//").next()?.split_once(':'));
            let bytes = digits.flat_map(|(_, row)| row.split_whitespace());
            let bytes =
                Vec::collect(bytes.map_while(|byte| u8::from_str_radix(byte, 16).ok())).ok()?;
            (bytes.len() == size(16)?).then_some(Object::Buffer(bytes))?
        }
        "Package" if depth < Object::MAX_DEPTH => {
            let mut items = Vec::new();
            for _ in 0..size(10)? {
                items.push(object(lines, depth + 1)?).ok()?;
            }
            Object::Package(items)
        }
        "Package" => return None,
        _ => Object::Other,
    })
}

fn unescape(text: &str) -> Option<Vec<u8>> {
    let mut bytes = Vec::new();
    let mut rest = text.as_bytes();
    loop {
        let (byte, length) = match *rest {
            [] => return Some(bytes),
            [b'\\', b'x', high, low, ..] => (
                u8::from_str_radix(std::str::from_utf8(&[high, low]).ok()?, 16).ok()?,
                4,
            ),
            // These stand for the bytes from 7 on.
            [b'\\', letter, ..] => (
                b"abtnvfr"
                    .iter()
                    .position(|&c| c == letter)
                    .map_or(letter, |at| 7 + at as u8),
                2,
            ),
            [byte, ..] => (byte, 1),
        };
        bytes.push(byte).ok()?;
        rest = &rest[length..];
    }
}
