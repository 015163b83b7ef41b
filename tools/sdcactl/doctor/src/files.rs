// SPDX-License-Identifier: GPL-2.0

//! Gathers the facts from files, in place of a machine.

use crate::{
    alsa, bundle, log,
    machine::{Machine, Part},
    tables,
};
use anyhow::Result;
use firmware::{limits, Firmware};
use std::path::PathBuf;

pub(crate) fn read(paths: &[PathBuf]) -> Result<(Machine, Firmware)> {
    let mut reports = Reports::default();
    let firmware = Firmware::open_among(paths, &mut |_, text| reports.add(text))?;
    let is_bundle = reports.stored.is_some();
    let mut machine = reports.finish()?;
    if is_bundle {
        return Ok((machine, firmware));
    }
    if firmware.has_tables() {
        // An alsa-info report lists just the devices that the firmware chose.
        let chosen = std::mem::replace(&mut machine.parts, tables::parts(&firmware)?);
        if !chosen.is_empty() {
            let is_chosen = |part: &Part| chosen.iter().any(|other| other.adr == part.adr);
            machine
                .parts
                .retain(|part| !part.is_conditional || is_chosen(part));
        }
    }
    machine.missed.extend_from_slice(firmware.warnings());
    machine.missed.push(
        "the machine itself: files do not show which parts answer now, or what is installed".into(),
    );
    Ok((machine, firmware))
}

/// Collects what is not a table.
#[derive(Default)]
pub(crate) struct Reports {
    machine: Machine,
    /// The facts in a bundle, which outrank all else.
    stored: Option<Result<Machine>>,
}

impl Reports {
    /// Takes a kernel log, an `alsa-info` report or a bundle's facts, and says whether it was one.
    pub(crate) fn add(&mut self, bytes: &[u8]) -> bool {
        let text = &*String::from_utf8_lossy(bytes);
        if let Some(stored) = bundle::facts(bytes) {
            self.stored = Some(stored);
        } else if text.contains("!!ALSA Information Script") {
            self.add_alsa_info(text);
        } else if let Some(lines) = log::parse(text) {
            self.add_log(lines);
        } else {
            return false;
        }
        true
    }

    /// A report has some lines of the log, so of several logs the longest is taken.
    fn add_log(&mut self, lines: Vec<String>) {
        if lines.len() > self.machine.log.len() {
            self.machine.log = lines;
        }
    }

    fn add_alsa_info(&mut self, text: &str) {
        // A section ends at the next title. Rules and the titles of subsections begin with `!!-`.
        let section = |title: &str| {
            let mut lines = text.lines().map(str::trim);
            lines.find(|line| line.strip_prefix("!!") == Some(title))?;
            let lines = lines.take_while(|line| !line.starts_with("!!") || line.starts_with("!!-"));
            Some(
                lines
                    .filter(|line| !line.is_empty())
                    .collect::<Vec<_>>()
                    .join("\n"),
            )
        };
        let or_empty = |title| section(title).unwrap_or_default();
        let (state, mixers) = (or_empty("Alsactl output"), or_empty("Amixer output"));
        let mut cards = section("Soundcards recognised by ALSA").map(|text| alsa::cards(&text));
        for card in cards.iter_mut().flatten() {
            card.controls = alsa::state(&state, &card.id);
            let mixer = mixers.split_once(&format!("for card {}\n", card.id));
            card.components = mixer.and_then(|(_, mixer)| alsa::components(mixer));
        }
        let addresses = or_empty("ACPI SoundWire Device Status Information");
        let parts = addresses
            .split_whitespace()
            .filter_map(|word| u64::from_str_radix(word.strip_prefix("0x")?, 16).ok())
            .filter(|&adr| firmware::is_soundwire(adr))
            .map(|adr| Part {
                adr,
                ..Part::default()
            });
        let pcms = or_empty("Aplay/Arecord output");
        self.machine.parts = parts.take(limits::PERIPHERALS).collect();
        self.machine.cards = cards;
        let caution = "the whole kernel log: the lines in an alsa-info report may tell of a fault \
                       and not of its end";
        self.machine.missed = vec![caution.into()];
        self.machine.has_analog = alsa::has_analog(&pcms);
        self.machine.has_dmic = pcms.contains("DMIC");
        self.add_log(log::parse(&or_empty("ALSA/HDA dmesg")).unwrap_or_default());
    }

    pub(crate) fn finish(self) -> Result<Machine> {
        self.stored.unwrap_or(Ok(self.machine))
    }
}
