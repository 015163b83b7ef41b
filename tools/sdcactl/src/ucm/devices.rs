// SPDX-License-Identifier: GPL-2.0

//! Chooses the UCM devices of a card, and the controls behind each.

use model::card::{Layout, Part, Pcm, Role};
use sdca::class::{self, Dai, Direction, JackState};
use std::collections::{BTreeMap, BTreeSet};

/// One output or input, as a sound server shows it.
pub(super) struct Device {
    /// One of UCM's standard names, numbered from the second of its kind.
    pub(super) name: String,
    pub(super) comment: String,
    pub(super) direction: Direction,
    pub(super) pcm: u8,
    pub(super) priority: u32,
    pub(super) rate: u32,
    pub(super) channels: usize,
    /// The switches to turn on.
    pub(super) switches: Vec<String>,
    /// The simple mixer element that holds the user's volume and mute.
    pub(super) element: Option<String>,
    pub(super) jack: Option<String>,
}

/// Returns a device for the main stream of each role of each function.
pub(super) fn of(layout: &Layout) -> anyhow::Result<Vec<Device>> {
    let mut seen = BTreeSet::new();
    let mut counts = BTreeMap::new();
    let mut devices = Vec::new();
    for (pcm, part, dai) in layout.streams() {
        // A jack outranks what is built in, so that plugging in moves the sound.
        let (name, comment, priority) = match pcm.role {
            Role::Headphone => ("Headphones", "Headphones", 300),
            Role::Speaker => ("Speaker", "Speakers", 200),
            Role::JackMicrophone => ("Headset", "Headset Microphone", 300),
            Role::Microphone => ("Mic", "Microphones", 200),
            Role::Other => continue,
        };
        if !seen.insert((pcm.part, pcm.role)) {
            continue;
        }
        let count = counts.entry(pcm.role).and_modify(|n| *n += 1).or_insert(1);
        let (name, comment) = match *count {
            1 => (name.to_owned(), comment.to_owned()),
            n => (format!("{name}{n}"), format!("{comment} {n}")),
        };
        let controls = controls(part, dai)?;
        devices.push(Device {
            name,
            comment,
            direction: dai.direction,
            pcm: pcm.device,
            priority: priority - (*count - 1).min(50),
            rate: nearest(dai.formats.iter().map(|format| format.rate), 48_000),
            channels: nearest(dai.channel_maps.iter().map(|map| map.len() as u32), 2) as usize,
            element: element(&controls),
            switches: controls
                .into_iter()
                .filter(|(role, _)| matches!(role, class::Role::Mute | class::Role::Pin))
                .map(|(_, name)| name)
                .collect(),
            jack: jack(pcm, part, dai),
        });
    }
    Ok(devices)
}

fn nearest(values: impl Iterator<Item = u32>, wanted: u32) -> u32 {
    values
        .min_by_key(|value| value.abs_diff(wanted))
        .unwrap_or(wanted)
}

/// Returns the role and full name of each control on the paths of `dai`.
fn controls(part: &Part, dai: &Dai) -> anyhow::Result<Vec<(class::Role, String)>> {
    let mut found = Vec::new();
    for control in dai
        .controls
        .iter()
        .filter_map(|&index| part.component.controls.get(index))
    {
        let name = format!("{} {}", part.prefix, control.name_behind(&part.prefix)?);
        if control.writable && is_expressible(&name) {
            found.push((control.role, name));
        }
    }
    Ok(found)
}

/// Prefers the feature unit that has a volume to one that only mutes.
fn element(controls: &[(class::Role, String)]) -> Option<String> {
    let first = |wanted, suffix| {
        let mut names = controls.iter().filter(|(role, _)| *role == wanted);
        names.find_map(|(_, name)| name.strip_suffix(suffix).map(str::to_owned))
    };
    first(class::Role::Volume, " Volume").or_else(|| first(class::Role::Mute, " Switch"))
}

/// Returns the jack control that is on whenever an accessory can use the stream.
fn jack(pcm: &Pcm, part: &Part, dai: &Dai) -> Option<String> {
    let wanted = match pcm.role {
        Role::Headphone => JackState::HEADPHONE,
        Role::JackMicrophone => JackState::MICROPHONE,
        _ => return None,
    };
    let pins = part.component.jacks.iter().flat_map(|jack| &jack.pins);
    pins.filter(|pin| dai.endpoints.contains(&pin.entity))
        .min_by_key(|pin| (pin.mask != wanted, pin.mask.0 & wanted.0 == 0))
        .map(|pin| format!("{} {} Jack", part.prefix, pin.name))
        .filter(|name| is_expressible(name))
}

/// UCM cannot escape a quote in a control name, and expands `$`. Such a name is left out.
fn is_expressible(name: &str) -> bool {
    let fits = !name.contains(['"', '\'', '\\', '$']) && !name.contains(char::is_control);
    if !fits {
        eprintln!("sdcactl: warning: UCM cannot name the control {name:?}; it is left out");
    }
    fits
}
