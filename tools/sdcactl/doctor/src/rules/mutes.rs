// SPDX-License-Identifier: GPL-2.0

//! Whether the way to the output that is in use is muted.
//!
//! A sound server mutes the outputs that are not in use, so those do not count.

use crate::{
    diagnosis::{Cause, Finding},
    machine::{Card, Control, End, Machine},
};

pub(super) fn check(machine: &Machine, findings: &mut Vec<Finding>) {
    for card in machine.cards.iter().flatten() {
        let is_plugged = card.controls.iter().any(|Control { name, is_off }| {
            !is_off && (name.ends_with("Headphone Jack") || name.ends_with("Headset Jack"))
        });
        let on_way_to = |end, with_pins| on_way(machine, card, end, with_pins);
        let speakers = on_way_to(End::Speakers, true);
        // The pin of an empty jack is off whatever the user wants.
        let (mut what, mut controls) = match is_plugged || speakers.is_empty() {
            true => ("the headphones are", on_way_to(End::Headphones, is_plugged)),
            false => ("the speakers are", speakers),
        };
        if controls.is_empty() {
            // Without the tables, nothing says where a class driver's feature unit lies.
            let all = named(card, "Channel Switch");
            if all.iter().all(|control| control.is_off) {
                (what, controls) = ("every path is", all);
            }
        }
        findings.extend(muted(card, what, &controls));
        let microphones = on_way_to(End::Microphones, true);
        findings.extend(muted(card, "the microphones are", &microphones).map(|f| f.note_if(true)));
    }
}

/// Returns the controls that have a name, behind any prefix.
fn named<'a>(card: &'a Card, name: &str) -> Vec<&'a Control> {
    let has_name = |control: &&Control| {
        let prefix = control.name.strip_suffix(name);
        prefix.is_some_and(|prefix| prefix.is_empty() || prefix.ends_with(' '))
    };
    card.controls.iter().filter(has_name).collect()
}

/// Returns the card's controls of which each silences `end`, or a part of it, by being off.
fn on_way<'a>(machine: &Machine, card: &'a Card, end: End, with_pins: bool) -> Vec<&'a Control> {
    let mut found = Vec::new();
    // With `must_agree`, those that are off count only if all are.
    let mut add = |controls: Vec<&'a Control>, must_agree: bool| {
        let is_any_on = controls.iter().any(|control| !control.is_off);
        found.extend(
            controls
                .into_iter()
                .filter(|c| !(must_agree && is_any_on && c.is_off)),
        );
    };
    let functions = machine.parts.iter().flat_map(|part| &part.functions);
    for route in functions
        .flat_map(|f| &f.routes)
        .filter(|route| route.end == end)
    {
        // Amplifiers play together. Of two jacks whose controls have one name, one is enough.
        for name in &route.controls {
            add(named(card, name), end != End::Speakers);
        }
        let pins = route.pins.iter().filter(|_| with_pins);
        add(pins.flat_map(|name| named(card, name)).collect(), true);
    }
    // These are the names on the cards of the vendors' drivers.
    let usual: &[&str] = match end {
        End::Speakers => &[
            "Speaker Switch",
            "Speaker Playback Switch",
            "Speaker Volume",
            "DAC Switch",
        ],
        End::Headphones if with_pins => &["Headphone Switch", "Headphone Playback Switch"],
        End::Headphones => &[],
        End::Microphones => &["Dmic0 Capture Switch"],
    };
    usual.iter().for_each(|name| add(named(card, name), false));
    found
}

fn muted(card: &Card, what: &str, controls: &[&Control]) -> Option<Finding> {
    let off: Vec<_> = controls.iter().filter(|control| control.is_off).collect();
    let evidence = off
        .iter()
        .map(|Control { name, .. }| match name.ends_with("Volume") {
            true => format!("\"{name}\" is at its lowest."),
            false => format!("\"{name}\" is off."),
        });
    let next_step = format!(
        "Choose the device in the desktop's sound settings and unmute it, or use `alsamixer -c {}`.",
        card.number
    );
    let finding = Finding::new(Cause::Muted, format!("{what} muted"), next_step);
    (!off.is_empty()).then(|| finding.because(evidence).about(Some(&card.id)))
}
