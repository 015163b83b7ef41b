// SPDX-License-Identifier: GPL-2.0

//! Whether each peripheral is switched on, answers, and has a driver.

use super::advice;
use crate::{
    diagnosis::{Cause, Finding},
    drivers, log,
    machine::{Device, Machine, Part},
};
use sdca::{graph::Adr, spec::FunctionKind};

pub(super) fn check(machine: &Machine, findings: &mut Vec<Finding>) {
    findings.extend(no_controller(machine));
    for part in &machine.parts {
        let finding = match (&part.device, &part.switched_off_by) {
            (None, Some(device)) => Some(switched_off(machine, part, device)),
            _ if part.is_absent() => not_fitted(machine, part),
            (None, None) if !machine.is_live => needs_driver(part),
            (Some(device), _) if part.path.is_none() => Some(unlisted(machine, part, device)),
            (Some(device), _) if device.driver.is_none() => Some(no_driver(machine, part, device)),
            _ => None,
        };
        findings.extend(finding.map(|finding| finding.about(part.name())));
    }
}

/// Whether a part that is in use has a function of this kind.
pub(super) fn is_provided(machine: &Machine, kind: &str) -> bool {
    let is_in_use = |part: &&Part| match &part.device {
        Some(device) => device.is_attached,
        None => !machine.is_live && part.switched_off_by.is_none(),
    };
    let mut kinds = machine.parts.iter().filter(is_in_use).flat_map(Part::kinds);
    kinds.any(|other| other == kind) || kind == FunctionKind::Microphone.name() && machine.has_dmic
}

fn no_controller(machine: &Machine) -> Option<Finding> {
    let listed = machine
        .parts
        .iter()
        .filter(|part| part.switched_off_by.is_none());
    let listed: Vec<_> = listed
        .map(|part| format!("The firmware lists {}.", part.title()))
        .collect();
    let has_devices = machine.parts.iter().any(|part| part.device.is_some());
    if !machine.is_live || has_devices || listed.is_empty() {
        return None;
    }
    let summary = match machine.has_manager {
        true => "no SoundWire link that a listed part is on has been enabled",
        false => "no driver has started the SoundWire controller",
    };
    let next_step = match machine.uses_hda() {
        true => "None: this laptop plays through HD Audio, and its BIOS lists parts that it lacks.",
        false => {
            "Check that the kernel has the controller's driver (SOF on Intel, snd-pci-ps on \
                  AMD), that SOF's firmware is installed, and that no dsp_driver option is set."
        }
    };
    let finding = Finding::new(Cause::NoController, summary, next_step);
    Some(finding.because(listed).note_if(machine.uses_hda()))
}

fn switched_off(machine: &Machine, part: &Part, device: &str) -> Finding {
    // Firmware lists the parts of several models, and switches off those of the others.
    let is_spare = match part.kinds().next() {
        Some(_) => part.kinds().all(|kind| is_provided(machine, kind)),
        None => machine.attached().next().is_some() || !machine.is_live,
    };
    let summary = format!("{} is switched off in the BIOS", part.title());
    let next_step = "If the laptop has this part, switch its audio devices on in the BIOS set-up.";
    Finding::new(Cause::SwitchedOff, summary, next_step)
        .because([format!("The _STA of {device} says that it is absent.")])
        .note_if(is_spare || part.is_conditional || machine.uses_hda())
}

fn is_on_link_of(part: &Part, other: &Part) -> bool {
    Adr(part.adr).link() == Adr(other.adr).link()
}

fn not_fitted(machine: &Machine, part: &Part) -> Option<Finding> {
    let path = part.path.as_deref()?;
    let Some(device) = &part.device else {
        let summary = format!(
            "{} is listed twice, and one entry cannot attach",
            part.title()
        );
        let real = part.ghost_of.as_deref()?;
        let evidence = format!(
            "{path} has the address of {real}, but class {}.",
            Adr(part.adr).class()
        );
        return Some(Finding::new(Cause::NotFitted, summary, advice::OVERRIDE).because([evidence]));
    };
    let mut neighbours = machine
        .attached()
        .filter(|(other, _)| is_on_link_of(part, other));
    if neighbours.any(|(other, _)| other.path.is_none()) {
        return None;
    }
    let others_answer = machine.attached().next().is_some();
    let (guess, caution) = match others_answer {
        true => ("so it is probably not fitted", ""),
        false => (
            "so it is not fitted or has no power",
            "No part answers at all, so first switch the laptop off and on. ",
        ),
    };
    // One amplifier does not stand in for another, unless the entry is that very chip again.
    let is_twin = |(other, _): (&Part, _)| {
        let [class, others] = [part, other].map(|part| Adr(part.adr).class());
        is_on_link_of(part, other) && other.chip() == part.chip() && class != others
    };
    let is_replaced = |kind| kind != FunctionKind::Amplifier.name() && is_provided(machine, kind);
    let is_spare = machine.attached().any(is_twin)
        || part.kinds().next().is_some() && part.kinds().all(is_replaced);
    let summary = format!("{} is listed but does not answer, {guess}", part.title());
    let finding = Finding::new(
        Cause::NotFitted,
        summary,
        format!("{caution}{}", advice::OVERRIDE),
    )
    .because([format!(
        "The firmware lists it as {path}, and {} is UNATTACHED.",
        device.name
    )])
    .note_if(is_spare && machine.has_card() || machine.uses_hda());
    Some(finding)
}

fn unlisted(machine: &Machine, part: &Part, device: &Device) -> Finding {
    let absent = machine
        .parts
        .iter()
        .filter(|other| other.is_absent() && is_on_link_of(part, other));
    let summary = format!(
        "{} answers, but the firmware does not list it",
        part.title()
    );
    let next_step = "No driver binds an unlisted part. Ask the laptop's maker for a BIOS update.";
    Finding::new(Cause::WrongPart, summary, next_step)
        .because([format!("{} has no ACPI device.", device.name)])
        .because(absent.map(|other| format!("It lists {}, which does not answer.", other.title())))
}

fn no_driver(machine: &Machine, part: &Part, device: &Device) -> Finding {
    let mut failures = machine
        .log
        .iter()
        .filter(|line| line.contains("probe") && line.contains("failed"));
    let failure = failures.rfind(|line| log::device(line) == device.name);
    let adr = Adr(part.adr);
    let next_step = match (device.modules.first_key_value(), drivers::module(adr)) {
        _ if failure.is_some() => format!("Its driver failed to start. {}", advice::REPORT),
        (Some((module, true)), _) => format!(
            "{module} lists it, but is blacklisted. Undo that in /etc/modprobe.d or on the kernel's \
             command line, or run `sudo modprobe {module}`."
        ),
        (Some((module, false)), _) => format!("Run `sudo modprobe {module}`."),
        (None, Some(module)) => format!("Install a kernel that has {module}, as Linux 7.3 does."),
        (None, None) if adr.class() != Adr::CLASS_SDCA || part.is_described && part.functions.is_empty() => {
            "It describes no SDCA function, so it needs a driver from its vendor. Try a newer kernel.".into()
        }
        (None, None) => advice::OWN_CARD.into(),
    };
    Finding::new(
        Cause::NoDriver,
        format!("{} has no driver", part.title()),
        next_step,
    )
    .because([format!(
        "{} is attached, and no driver is bound to it.",
        device.name
    )])
    .logged(failure)
}

/// Going by the tables alone, names the driver of a part that Linux or a class driver cannot drive.
fn needs_driver(part: &Part) -> Option<Finding> {
    let adr = Adr(part.adr);
    let is_known = drivers::module(adr).is_some();
    if adr.class() != Adr::CLASS_SDCA {
        None
    } else if part.is_described && part.functions.is_empty() {
        let need = drivers::needed_without_functions(adr);
        let summary = format!("{} describes no function, so {need}", part.title());
        let finding = Finding::new(
            Cause::NoDriver,
            summary,
            "Use a kernel that has such a driver.",
        );
        let evidence = format!("Its _ADR is {adr}, whose class is that of SDCA.");
        Some(
            finding
                .because([evidence])
                .note_if(is_known || part.is_conditional),
        )
    } else {
        let summary = format!("Linux 7.3 has no driver for {}", part.title());
        (!is_known).then(|| Finding::new(Cause::NoDriver, summary, advice::OWN_CARD).note_if(true))
    }
}
