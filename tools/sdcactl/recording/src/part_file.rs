// SPDX-License-Identifier: GPL-2.0

//! Writes a part file that brings the model nearer to a recording.

use crate::{
    format::{Access, Listed, Message, Recording},
    replay::{messages_to, replay},
    report::{Answer, Report},
};
use anyhow::{anyhow, Result};
use model::{part, peripheral::Response, scenario::Assumption};
use sdca::{address::ControlAddress, graph::Peripheral};
use std::collections::{BTreeMap, BTreeSet};

const FIRST_VENDOR_REGISTER: u32 = 0x1000;
/// Registers below this address have one byte.
const FIRST_WORD: u32 = 0x10000;

/// Returns a part file for one peripheral: the first of `parts` that describes it, and whatever
/// lines make the model differ less from the recording. Comments list what still differs.
pub fn write_part_file(
    recording: &Recording,
    listed: Listed,
    description: &Peripheral,
    parts: &str,
) -> Result<String> {
    let judge = |text: &str| {
        let parts = part::parse(text.as_bytes());
        let parts = parts.map_err(|error| anyhow!("the recording makes no part file: {error}"))?;
        replay(recording, listed, description, parts.first())
    };
    let mut text = known_lines(listed, parts);
    text += "\n# From a recording.\n";
    if listed.was_used {
        text += "# A driver had used the chip, so these may not be its true reset values.\n";
    }
    let accessed = Accessed::of(&messages_to(recording, listed));
    text += &accessed.declarations(&judge(&text)?);
    let mut report = judge(&text)?;

    let assumptions = Assumption::ALL.iter();
    let assumptions = assumptions.map(|assumption| format!("assume {}\n", assumption.name()));
    for line in assumptions.chain(accessed.reset_values(&report)) {
        if report.count() == 0 {
            break;
        }
        // The file refuses a reset value for what is no vendor register, such as a buffer.
        match judge(&format!("{text}{line}")) {
            Ok(next) if next.count() < report.count() => (text, report) = (text + &line, next),
            _ => {}
        }
    }
    for difference in &report.differences {
        text += &format!("# Still differs: {difference}\n");
    }
    Ok(text)
}

/// Returns the text of the first part that describes a peripheral, or else that of an empty one.
fn known_lines(listed: Listed, parts: &str) -> String {
    let mut texts = vec![String::new()];
    for line in parts.lines() {
        if line.trim_start().starts_with("sdca-part") {
            texts.push(String::new());
        }
        if let Some(text) = texts.last_mut() {
            *text += &format!("{line}\n");
        }
    }
    let describes = |text: &String| {
        let parts = part::parse(text.as_bytes());
        parts.is_ok_and(|parts| parts.iter().any(|part| part.describes(listed.adr)))
    };
    let (manufacturer, part) = (listed.adr.manufacturer(), listed.adr.part());
    let empty = format!("sdca-part 1\npart {manufacturer:#06x} {part:#06x}\n");
    let text = texts.into_iter().find(describes).unwrap_or(empty);
    // The comments at the end belong to the next part.
    let mut lines: Vec<_> = text.lines().collect();
    while lines
        .last()
        .is_some_and(|l| l.is_empty() || l.starts_with('#'))
    {
        lines.pop();
    }
    lines.join("\n") + "\n"
}

/// Each address at which the chip answered, and what it held if it was read before any write.
struct Accessed(BTreeMap<u32, Option<u8>>);

impl Accessed {
    /// The most reset values that are tried, each with a replay of its own.
    const MOST_RESET_VALUES: usize = 256;

    fn of(messages: &[&Message]) -> Self {
        let mut first = BTreeMap::new();
        for message in messages.iter().filter(|m| m.response == Response::Ok) {
            for (address, &byte) in (message.address..).zip(&message.bytes) {
                let value = (message.access == Access::Read).then_some(byte);
                first.entry(address).or_insert(value);
            }
        }
        Self(first)
    }

    fn is_word(&self, register: u32) -> bool {
        let has = |address| self.0.contains_key(&address);
        let upper = register | ControlAddress::MBQ;
        register >= FIRST_WORD && register != upper && has(register) && has(upper)
    }

    /// Returns the register to which a byte belongs.
    fn register_of(&self, address: u32) -> u32 {
        let low = address & !ControlAddress::MBQ;
        match self.is_word(low) {
            true => low,
            false => address,
        }
    }

    fn first_value(&self, register: u32) -> Option<u16> {
        let byte = |address| self.0.get(&address).copied().flatten();
        let upper = byte(register | ControlAddress::MBQ).filter(|_| self.is_word(register));
        Some(u16::from_le_bytes([byte(register)?, upper.unwrap_or(0)]))
    }

    /// Returns the `bytes` and `words` lines for the vendor registers that only the chip has.
    fn declarations(&self, report: &Report) -> String {
        let differences = report.differences.iter();
        let lacking = differences.filter(|d| d.model == Answer::Response(Response::Ignored));
        let registers: BTreeSet<_> = lacking
            .filter(|d| self.0.contains_key(&d.address) && d.address >= FIRST_VENDOR_REGISTER)
            .filter(|d| ControlAddress::decode(d.address).is_none())
            .map(|d| self.register_of(d.address))
            .collect();
        let registers = Vec::from_iter(registers);
        let runs = registers.chunk_by(|&a, &b| a + 1 == b && self.is_word(a) == self.is_word(b));
        let line = |run: &[u32]| {
            let (first, last) = (run[0], run[run.len() - 1]);
            let kind = if self.is_word(first) {
                "words"
            } else {
                "bytes"
            };
            match run.len() {
                1 => format!("{kind} {first:#x}\n"),
                _ => format!("{kind} {first:#x} {last:#x}\n"),
            }
        };
        runs.map(line).collect()
    }

    /// Returns a `reset` or a `control` line for each register that differs.
    fn reset_values(&self, report: &Report) -> Vec<String> {
        let addresses = report.differences.iter().map(|d| d.address);
        let addresses = addresses.filter(|address| self.0.contains_key(address));
        let registers: BTreeSet<_> = addresses.map(|at| self.register_of(at)).collect();
        let line = |register| {
            let value = self.first_value(register);
            let Some(control) = ControlAddress::decode(register) else {
                return Some(format!("reset {register:#x} {:#x}\n", value?));
            };
            let (function, entity) = (control.function.get(), control.entity.get());
            let (selector, cn) = (control.selector.get(), control.cn.get());
            let place = format!("{function}.{entity:#04x}.{selector:#04x}.{cn}");
            Some(match value {
                Some(value) => format!("control {place} {value:#x}\n"),
                None => format!("control {place} 0 # guess: the reset value\n"),
            })
        };
        let lines = registers.into_iter().filter_map(line);
        lines.take(Self::MOST_RESET_VALUES).collect()
    }
}
