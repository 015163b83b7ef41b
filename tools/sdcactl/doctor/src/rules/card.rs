// SPDX-License-Identifier: GPL-2.0

//! Whether there is a card, and whether a sound server can use it.

use super::advice;
use crate::{
    diagnosis::{Cause, Finding},
    drivers, log,
    machine::{Card, Machine, MachineDevice},
};
use sdca::{graph::Adr, spec::FunctionKind};

pub(super) fn check(machine: &Machine, findings: &mut Vec<Finding>) {
    if machine.parts.is_empty() && !machine.has_card() && findings.is_empty() {
        let summary = "there is no sign of a SoundWire part";
        let next_step = match machine.is_live {
            true => "If there is no sound, the cause lies elsewhere, such as in HD Audio.",
            false => advice::EXAMINE,
        };
        let note = Finding::new(Cause::NoSoundWire, summary, next_step).note_if(true);
        findings.extend((machine.is_live || machine.log.is_empty()).then_some(note));
    }
    let Some(cards) = &machine.cards else {
        return;
    };
    for card in cards {
        let own = [no_profile(card), speakers_left_out(machine, card)].into_iter();
        findings.extend(own.flatten().map(|finding| finding.about(Some(&card.id))));
    }
    if !cards.is_empty() || machine.uses_hda() {
        return;
    }
    findings.extend(match &machine.machine_device {
        Some(device) => Some(waits(machine, device).about(Some(&device.name))),
        None if machine.attached().next().is_some() => Some(unknown_part(machine)),
        None if !machine.is_live && !machine.parts.is_empty() => {
            let summary = "the firmware lists SoundWire parts, but there is no card for them";
            let parts = machine
                .parts
                .iter()
                .map(|part| format!("It lists {}.", part.title()));
            Some(Finding::new(Cause::NoCard, summary, advice::EXAMINE).because(parts))
        }
        None => None,
    });
}

/// Returns the log's lines that have any of `words`, the latest first.
fn lines_with<'a>(machine: &'a Machine, words: &'a [&str]) -> impl Iterator<Item = &'a String> {
    let lines = machine.log.iter().rev();
    lines
        .filter(|line| words.iter().any(|word| line.contains(word)))
        .take(4)
}

fn unknown_part(machine: &Machine) -> Finding {
    let chips: Vec<_> = machine.attached().map(|(part, _)| part.chip()).collect();
    let summary = format!(
        "Linux has no machine driver that knows this set of parts ({}), so there is no card",
        chips.join(", ")
    );
    let words = ["is not supported", "machine driver", "sdca_card: "];
    Finding::new(Cause::UnknownPart, summary, advice::OWN_CARD)
        .because(["The controller has made neither a sof_sdw nor an amd_sdw device."])
        .logged(lines_with(machine, &words))
}

fn waits(machine: &Machine, device: &MachineDevice) -> Finding {
    let (mut awaited, mut evidence) = (Vec::new(), Vec::new());
    for part in &machine.parts {
        let Some(own) = &part.device else {
            continue;
        };
        let vendors = drivers::module(Adr(part.adr)).filter(|module| !module.contains("class"));
        // The C class driver and the CS42L43's name their components after devices of their own.
        let is_named = !matches!(own.driver.as_deref(), Some("sdca_class" | "cs42l43"));
        let lacks_component = |all: &Vec<String>| !all.iter().any(|name| name.contains(&own.name));
        let reason = match (own.driver.as_deref(), vendors) {
            _ if !own.is_attached => "does not answer".into(),
            (None, _) => "has no driver".into(),
            (Some("sdca_rs"), Some(module)) => {
                format!("is driven by sdca_rs, where the card wants the component of {module}")
            }
            _ if !own.unbound.is_empty() => "has a function with no driver".into(),
            _ if is_named && machine.components.as_ref().is_some_and(lacks_component) => {
                "has registered no component".into()
            }
            _ => continue,
        };
        awaited.push(part.title());
        evidence.push(format!("{} {reason}.", own.name));
    }
    let name = &device.name;
    let state = match (&device.driver, &device.deferred) {
        (_, Some(line)) => format!("The probe is deferred: {line}"),
        (Some(driver), None) => format!("{driver} has the device {name}, and has made no card."),
        (None, None) => format!("No driver is bound to the device {name}."),
    };
    let next_step = "Deal with any cause above. Or install sdca-rs-dkms and run `sudo modprobe -a \
                     sdca_rs sdca_card`, which makes a card of the parts that sdca_rs drives.";
    let finding = match (awaited.is_empty(), &device.driver, &device.deferred) {
        (false, ..) => {
            let summary = format!("the sound card waits for {}", awaited.join(" and "));
            Finding::new(Cause::CardWaits, summary, next_step)
        }
        (true, None, None) => {
            let summary = format!("the machine driver {name} is not loaded, or has failed");
            let next_step = format!(
                "Run `sudo modprobe platform:{name}`. If that makes no card, `sudo modprobe -a \
                 sdca_rs sdca_card` from sdca-rs-dkms may."
            );
            Finding::new(Cause::NoCard, summary, next_step)
        }
        (true, ..) => {
            let summary = "the sound card waits for a component that no driver has registered";
            Finding::new(Cause::CardWaits, summary, next_step)
        }
    };
    let own_lines = machine
        .log
        .iter()
        .rev()
        .filter(|line| log::device(line) == name);
    finding
        .because([state])
        .because(evidence)
        .logged(own_lines.take(3))
}

fn speakers_left_out(machine: &Machine, card: &Card) -> Option<Finding> {
    let components = card
        .components
        .as_ref()
        .filter(|_| card.driver == "sdca-card")?;
    let mut kinds = machine.attached().flat_map(|(part, _)| part.kinds());
    if components.contains("spk:") || !kinds.any(|kind| kind == FunctionKind::Amplifier.name()) {
        return None;
    }
    let next_step = "sdca_card drives speakers only with speakers=1, because they may have no \
                     protection. Read \"Speakers\" in the manual first.";
    let finding = Finding::new(
        Cause::SpeakersLeftOut,
        "the card has no stream to the speakers",
        next_step,
    )
    .because([format!("Its components are \"{components}\".")])
    .logged(lines_with(machine, &["sdca_card: "]));
    Some(finding)
}

fn no_profile(card: &Card) -> Option<Finding> {
    let next_step = match card.driver.starts_with("sdca-") {
        true => "Install or reconfigure sdca-rs-alsa, or run `sudo sdcactl ucm -o /usr/share/alsa/ucm2`.",
        false => "Install the newest alsa-ucm-conf.",
    };
    let summary = format!(
        "card {} has no UCM profile that opens, so a sound server cannot set it up",
        card.id
    );
    let next_step = format!("{next_step} Then log in again.");
    Some(
        Finding::new(Cause::NoProfile, summary, next_step)
            .because([card.profile_fault.as_ref()?]),
    )
}
