// SPDX-License-Identifier: GPL-2.0

//! Turns facts into findings.

mod advice;
mod card;
mod functions;
mod history;
mod mutes;
mod parts;

use crate::{
    diagnosis::Diagnosis,
    machine::{Machine, Part},
};

pub(crate) fn apply(machine: &Machine) -> Diagnosis {
    let mut findings = Vec::new();
    parts::check(machine, &mut findings);
    functions::check(machine, &mut findings);
    history::check(machine, &mut findings);
    card::check(machine, &mut findings);
    mutes::check(machine, &mut findings);
    history::check_the_rest(machine, &mut findings);

    let mut seen: Vec<_> = machine.parts.iter().map(describe).collect();
    let cards = machine.cards.iter().flatten();
    seen.extend(cards.map(|card| format!("card {}: {} ({})", card.number, card.id, card.driver)));
    if !machine.log.is_empty() {
        seen.push(format!(
            "kernel log: {} of its lines are about SoundWire audio",
            machine.log.len()
        ));
    }
    Diagnosis::new(findings, &seen, &machine.missed)
}

fn describe(part: &Part) -> String {
    let mut words: Vec<_> = part.kinds().collect();
    words.extend(part.switched_off_by.as_ref().map(|_| "switched off"));
    words.extend(part.is_conditional.then_some("under an If"));
    let driver;
    if let Some(device) = &part.device {
        driver = format!("driver {}", device.driver.as_deref().unwrap_or("none"));
        let status = if device.is_attached {
            "attached"
        } else {
            "not attached"
        };
        words.extend([status, &driver]);
    }
    let name = part
        .name()
        .map(|name| format!(" ({name})"))
        .unwrap_or_default();
    let colon = if words.is_empty() { "" } else { ": " };
    format!("{}{name}{colon}{}", part.title(), words.join(", "))
}
