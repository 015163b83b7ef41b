// SPDX-License-Identifier: GPL-2.0

//! Whether each function is switched on, is described well, has its firmware, and works.

use super::{advice, parts::is_provided};
use crate::{
    diagnosis::{Cause, Finding},
    log,
    machine::{Device, Function, Machine, Part},
};

pub(super) fn check(machine: &Machine, findings: &mut Vec<Finding>) {
    for part in &machine.parts {
        let is_missing = machine.is_live && part.device.is_none();
        if is_missing || part.is_absent() || part.switched_off_by.is_some() {
            continue;
        }
        let mut own = Vec::new();
        for function in &part.functions {
            let title = format!("{} of {}", function.title(), part.title());
            own.extend(match (&function.fault, &part.device) {
                _ if function.is_off => Some(switched_off(machine, function, &title)),
                (Some(fault), _) => Some(unusable(part, fault, &title)),
                (None, Some(device)) => firmware(device, function, &title),
                (None, None) => needs_firmware(function, &title),
            });
        }
        if let Some(device) = &part.device {
            failures(machine, part, device, &mut own);
        }
        findings.extend(own.into_iter().map(|finding| finding.about(part.name())));
    }
}

fn switched_off(machine: &Machine, function: &Function, title: &str) -> Finding {
    let is_spare = match &function.kind {
        Some(kind) => is_provided(machine, kind),
        None => machine.has_dmic,
    };
    let summary = format!("{title} is switched off in the BIOS");
    let next_step = "If you need it, switch it on in the BIOS set-up.";
    Finding::new(Cause::SwitchedOff, summary, next_step)
        .because([format!(
            "The _STA of {} says that it is absent.",
            function.path
        )])
        .note_if(is_spare)
}

fn unusable(part: &Part, fault: &str, title: &str) -> Finding {
    let is_vendors = |device: &Device| device.driver.is_some() && !device.has_class_driver();
    let summary =
        format!("the firmware's description of {title} is broken, so no class driver can use it");
    Finding::new(Cause::FunctionUnusable, summary, advice::BIOS_UPDATE)
        .because([fault])
        .note_if(part.device.as_ref().is_some_and(is_vendors))
}

fn condition<'a>(device: &'a Device, function: &Function) -> Option<&'a str> {
    Some(device.conditions.get(&function.number?)?)
}

/// A vendor's driver has names of its own for these files, which only its log gives.
fn firmware(device: &Device, function: &Function, title: &str) -> Option<Finding> {
    let files = || function.files.iter().filter(|_| device.has_class_driver());
    let missing = files().filter(|file| file.is_missing);
    let missing: Vec<_> = missing
        .map(|file| format!("/lib/firmware/{}", file.path()))
        .collect();
    let damaged: Vec<_> = files().filter_map(|file| file.damaged.clone()).collect();
    let finding = if !missing.is_empty() {
        advice::missing_firmware(&missing).because([
            format!("This is in the file sets of {title}."),
            "The firmware folders and the ACPI SWFT table have no copy, for this model or for all."
                .into(),
        ])
    } else {
        let summary = format!("a firmware file is damaged: {}", damaged.first()?);
        Finding::new(
            Cause::FirmwareMissing,
            summary,
            "Install its package again.",
        )
        .because(["Its length is not the one in its header."])
        .with_files(&damaged)
    };
    // A table may list files that the chip never asks for.
    let is_ready = condition(device, function) == Some("ready");
    let evidence = is_ready.then_some("The function works for now.");
    Some(finding.because(evidence).note_if(is_ready))
}

fn needs_firmware(function: &Function, title: &str) -> Option<Finding> {
    let files = function.files.iter();
    let files: Vec<_> = files
        .map(|file| format!("/lib/firmware/{}", file.path()))
        .collect();
    let summary = format!(
        "under a class driver, {title} may ask for {}",
        files.join(", ")
    );
    let finding = Finding::new(Cause::FirmwareNeeded, summary, advice::EXAMINE);
    (!files.is_empty()).then(|| finding.with_files(&files).note_if(true))
}

fn failures(machine: &Machine, part: &Part, device: &Device, findings: &mut Vec<Finding>) {
    let last_lines = |name: &str, words: &str| {
        let lines = machine.log.iter().rev();
        let lines = lines.filter(|line| log::device(line) == name && line.contains(words));
        let mut lines: Vec<_> = lines.take(3).collect();
        lines.reverse();
        lines
    };
    for (&number, condition) in &device.conditions {
        let function = part.functions.iter().find(|f| f.number == Some(number));
        let mut files = function.iter().flat_map(|function| &function.files);
        let title = function.map_or(format!("function {number}"), Function::title);
        let title = format!("{title} of {}", part.title());
        let finding = match &**condition {
            "failed" if files.any(|file| file.is_missing || file.damaged.is_some()) => continue,
            "failed" => Finding::new(
                Cause::FunctionFailed,
                format!("{title} has failed"),
                advice::REPORT,
            ),
            "not the chip described" => {
                let summary = format!("{title} is not the chip that the firmware describes");
                Finding::new(
                    Cause::WrongPart,
                    summary,
                    "Ask the laptop's maker for a BIOS update.",
                )
            }
            _ => continue,
        };
        let finding = finding.because([format!("sdca_rs gives its condition as \"{condition}\".")]);
        findings.push(finding.logged(last_lines(&device.name, &format!("function {number} ("))));
    }
    for name in &device.unbound {
        let lines = last_lines(name, "");
        let next_step = match lines.is_empty() {
            true => "Run `sudo modprobe snd-soc-sdca-class-function`.",
            false => advice::REPORT,
        };
        let summary = format!(
            "Linux's class driver has not started {name} of {}",
            part.title()
        );
        let finding = Finding::new(Cause::FunctionFailed, summary, next_step);
        findings.push(
            finding
                .because([format!("No driver is bound to {name}.")])
                .logged(lines),
        );
    }
}
