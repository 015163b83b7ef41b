// SPDX-License-Identifier: GPL-2.0

//! What the kernel's log shows.
//!
//! On a running machine a line may tell of a fault that has since been mended, so there the log is
//! believed only where nothing else can tell.

use super::advice;
use crate::{
    diagnosis::{Cause, Finding},
    log,
    machine::Machine,
};
use std::collections::BTreeMap;

/// A kind of line that shows a fault.
struct Symptom {
    cause: Cause,
    /// A line has one of these. With none, it is any complaint of `sdca_rs` about one function.
    words: &'static [&'static str],
    /// A later line of the same device that has one of these ends the fault.
    cures: &'static [&'static str],
    /// What follows the device's name in the summary.
    meaning: &'static str,
    next_step: &'static str,
}

/// The end of the line that `sdca_rs` writes for each function when it is bound.
const PROBED: &str = " entities";
const RESTARTED: &[&str] = &["it works again", PROBED];

const NO_FILE_SETS: Symptom = Symptom {
    cause: Cause::FunctionFailed,
    words: &["mipi-sdca-file-set-id-list"],
    cures: &[PROBED],
    meaning: "wants firmware that the BIOS does not name, so some of its streams cannot start",
    next_step: advice::BIOS_UPDATE,
};

/// The first that fits a line explains it.
const SYMPTOMS: [Symptom; 10] = [
    NO_FILE_SETS,
    Symptom {
        cause: Cause::FirmwareMissing,
        words: &["failed to locate SWF"],
        cures: &["loading SWF"],
        meaning: "lacks a firmware file below /lib/firmware/sdca",
        next_step: "`sudo sdcactl doctor` on the laptop itself names the file.",
    },
    Symptom {
        cause: Cause::WrongPart,
        words: &[
            "Slave Entry not found",
            "answers on this link",
            "is on the bus; leaving it",
        ],
        cures: &[],
        meaning: "has met a chip that the firmware does not describe",
        next_step: "Ask the laptop's maker for a BIOS update.",
    },
    Symptom {
        cause: Cause::NotFitted,
        words: &["has not attached, so"],
        cures: &[],
        meaning: "is listed but does not answer, so it is probably not fitted",
        next_step: advice::OVERRIDE,
    },
    Symptom {
        cause: Cause::FunctionUnusable,
        words: &[": unusable "],
        cures: &[],
        meaning: "has a function whose description in the firmware is broken",
        next_step: advice::BIOS_UPDATE,
    },
    Symptom {
        cause: Cause::UnknownPart,
        words: &[
            "No SoundWire machine driver found",
            "o matching ASoC machine driver",
            "part id 0x",
        ],
        cures: &["Use SoundWire default machine driver"],
        meaning: "has found no machine driver that knows these parts",
        next_step: advice::OWN_CARD,
    },
    Symptom {
        cause: Cause::CardWaits,
        words: &[
            "not registered",
            "deferred probe pending",
            "not found for link",
        ],
        cures: &[],
        meaning: "waits for a component, so there is no card",
        next_step: advice::EXAMINE,
    },
    Symptom {
        cause: Cause::FunctionFailed,
        words: &["failed with error -"],
        cures: &[],
        meaning: "could not be started by its driver",
        next_step: advice::REPORT,
    },
    Symptom {
        cause: Cause::FunctionFailed,
        words: &["not complete, timed out", "has left the bus"],
        cures: RESTARTED,
        meaning: "has not come back on the bus in time",
        next_step: advice::REPORT,
    },
    Symptom {
        cause: Cause::FunctionFailed,
        words: &[],
        cures: RESTARTED,
        meaning: "has a function that has failed",
        next_step: advice::REPORT,
    },
];

fn has_any(line: &str, words: &[&str]) -> bool {
    words.iter().any(|word| line.contains(word))
}

/// Returns the number in a message such as `function 3 (SmartAmp): it reports Function_Fault`.
fn function(line: &str) -> Option<u8> {
    let rest = log::split(line).1.strip_prefix("function ")?;
    rest.split([' ', ':']).next()?.parse().ok()
}

impl Symptom {
    fn fits(&self, line: &str) -> bool {
        has_any(line, self.words) || self.words.is_empty() && function(line).is_some()
    }

    fn finding(&self, device: &str, lines: &[&str]) -> Finding {
        let error = lines.iter().find_map(|line| error_meaning(line));
        let error = error.map(|error| format!(": {error}")).unwrap_or_default();
        let summary = format!("the device {device} {}{error}", self.meaning);
        let finding = Finding::new(self.cause, summary, self.next_step);
        finding.about(Some(device)).logged(lines)
    }
}

/// Explains the number in a line such as `probe with driver rt722-sdca failed with error -110`.
fn error_meaning(line: &str) -> Option<&'static str> {
    let (_, rest) = line.split_once("with error -")?;
    Some(match rest.split(|c: char| !c.is_ascii_digit()).next()? {
        "2" => "a file or a property is missing (ENOENT)",
        "5" => "a transfer on the bus failed (EIO)",
        "19" => "the device is not one that the driver can use (ENODEV)",
        "22" => "the driver refused a value, most often one in the firmware's table (EINVAL)",
        "61" => "the chip ignored a command (ENODATA)",
        "110" => "the chip did not answer in time, as when it lacks power or firmware (ETIMEDOUT)",
        _ => return None,
    })
}

pub(super) fn check(machine: &Machine, findings: &mut Vec<Finding>) {
    missing_files(machine, findings);
    let mut open: BTreeMap<(usize, &str), Vec<&str>> = BTreeMap::new();
    for line in &machine.log {
        let device = log::device(line);
        // One function that works again says nothing of the others.
        let is_same = |old| function(old).is_none() || function(old) == function(line);
        let mut is_cure = false;
        for (index, _) in SYMPTOMS
            .iter()
            .enumerate()
            .filter(|(_, s)| has_any(line, s.cures))
        {
            open.entry((index, device))
                .or_default()
                .retain(|old| !is_same(old));
            is_cure = true;
        }
        if device == "input" {
            // A card registers its jacks once it is complete.
            open.retain(|&(index, _), _| SYMPTOMS[index].cause != Cause::CardWaits);
        } else if !is_cure && log::firmware_files(line).next().is_none() {
            if let Some(index) = SYMPTOMS.iter().position(|symptom| symptom.fits(line)) {
                open.entry((index, device)).or_default().push(line);
            }
        }
    }
    for ((index, device), lines) in open.into_iter().filter(|(_, lines)| !lines.is_empty()) {
        let symptom = &SYMPTOMS[index];
        let is_stale = match symptom.cause {
            _ if machine.is_live => symptom.words != NO_FILE_SETS.words,
            Cause::UnknownPart | Cause::CardWaits => machine.has_card() || machine.uses_hda(),
            _ => false,
        };
        let is_told =
            |f: &Finding| (f.cause, f.subject.as_deref()) == (symptom.cause, Some(device));
        if !is_stale && !findings.iter().any(is_told) {
            findings.push(symptom.finding(device, &lines));
        }
    }
}

/// Whether a line is the firmware loader's own, which Debian's kernel writes for every attempt.
fn is_loaders(line: &str) -> bool {
    has_any(
        line,
        &["firmware: failed to load", "Direct firmware load for"],
    )
}

fn extension(file: &str) -> Option<&str> {
    file.rsplit('.').next()
}

fn missing_files(machine: &Machine, findings: &mut Vec<Finding>) {
    let mut open: BTreeMap<&str, BTreeMap<&str, &str>> = BTreeMap::new();
    let lacks_swf = machine
        .log
        .iter()
        .any(|line| line.contains("failed to locate SWF"));
    let mut sof_lacks_files = false;
    for line in &machine.log {
        let missing = open.entry(log::device(line)).or_default();
        sof_lacks_files |= line.contains("SOF firmware and/or topology file not found");
        if has_any(line, RESTARTED) || line.contains("loading SWF") {
            missing.retain(|file, _| !file.starts_with("sdca/"));
        }
        for file in log::firmware_files(line) {
            let is_missing = if line.contains("direct-loading") {
                // A driver tries several names for one file.
                missing.retain(|other, _| extension(other) != extension(file));
                false
            } else if file.starts_with("sdca/") {
                // The table that ACPI holds may stand in for the file, so the driver must complain.
                let is_for_all = file.split('/').count() == 3;
                is_for_all
                    && !line.contains("FDL disk filename")
                    && (lacks_swf || !is_loaders(line))
            } else {
                is_loaders(line) || sof_lacks_files && line.contains(" file: ")
            };
            if is_missing && !machine.installed.iter().any(|other| other == file) {
                missing.insert(file, line);
            }
        }
    }
    // On a running machine the tables say which of these files are missing, and say it better.
    let has_tables = machine.is_live && machine.parts.iter().any(|part| part.is_described);
    for (device, mut missing) in open {
        missing.retain(|file, _| !(has_tables && file.starts_with("sdca/")));
        let files = missing.keys().take(8);
        let files: Vec<_> = files.map(|file| format!("/lib/firmware/{file}")).collect();
        if !files.is_empty() {
            let finding = advice::missing_firmware(&files).about(Some(device));
            findings.push(finding.logged(missing.values()));
        }
    }
}

/// Quotes the latest errors that no finding explains.
pub(super) fn check_the_rest(machine: &Machine, findings: &mut Vec<Finding>) {
    let errors = machine.log.iter().rev().filter(|line| {
        has_any(line, &["failed", "Failed", "error", "timed out", "timeout"]) && !is_loaders(line)
    });
    let errors = errors.filter(|line| !findings.iter().any(|finding| finding.quotes(line)));
    let mut errors: Vec<_> = errors.take(5).collect();
    errors.reverse();
    if !errors.is_empty() {
        let summary = "the kernel's log has other errors, which may be old or harmless";
        let next_step = "If sound fails and nothing else explains it, report these lines.";
        findings.push(
            Finding::new(Cause::LogErrors, summary, next_step)
                .logged(errors)
                .note_if(true),
        );
    }
}
