// SPDX-License-Identifier: GPL-2.0

//! Chooses the UCM devices of a card, and the controls behind each.

use anyhow::Result;
use card::{Amplifier, Combined, Layout, Part, Pcm, Role, SPEAKER_ELEMENT};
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
    /// The word in the card's components string that says that the card has it. Without one, its
    /// first switch tells.
    pub(super) word: Option<String>,
}

impl Device {
    /// Describes the first device of a role, with no controls yet.
    fn plain(role: Role, pcm: u8) -> Option<Self> {
        // A jack outranks what is built in, so that plugging in moves the sound.
        let (name, comment, priority) = match role {
            Role::Headphone => ("Headphones", "Headphones", 300),
            Role::Speaker => ("Speaker", "Speakers", 200),
            Role::JackMicrophone => ("Headset", "Headset Microphone", 300),
            Role::Microphone => ("Mic", "Microphones", 200),
            Role::Other => return None,
        };
        Some(Self {
            name: name.into(),
            comment: comment.into(),
            direction: role.direction(),
            pcm,
            priority,
            rate: 48_000,
            channels: 2,
            switches: Vec::new(),
            element: None,
            jack: None,
            word: None,
        })
    }

    fn of_stream((pcm, part, dai): (&Pcm, &Part, &Dai), device: u8) -> Result<Option<Self>> {
        let Some(plain) = Self::plain(pcm.role, device) else {
            return Ok(None);
        };
        let controls = controls(part, dai)?;
        Ok(Some(Self {
            element: element(&controls),
            switches: controls
                .into_iter()
                .filter(|(role, _)| matches!(role, class::Role::Mute | class::Role::Pin))
                .map(|(_, name)| name)
                .collect(),
            jack: jack(pcm, part, dai),
            ..plain
        }))
    }

    fn of_amplifiers(layout: &Layout, amplifiers: &[Amplifier], pcm: u8) -> Result<Option<Self>> {
        let controls = Combined::all(layout, amplifiers)?;
        let switches = controls.iter().filter(|control| control.db.is_none());
        Ok(Self::plain(Role::Speaker, pcm).map(|plain| Self {
            switches: switches.map(|switch| switch.name.to_string()).collect(),
            element: (!controls.is_empty()).then(|| SPEAKER_ELEMENT.into()),
            ..plain
        }))
    }
}

/// Returns the devices of the virtual card: one for all its amplifiers, and one for the main stream
/// of each other role of each function.
pub(super) fn of_virtual(layout: &Layout) -> Result<Vec<Device>> {
    let (mut seen, mut devices) = (BTreeSet::new(), Vec::new());
    if let Some((pcm, format, amplifiers)) = layout.speakers()? {
        seen.extend(
            amplifiers
                .iter()
                .map(|a| (layout.pcms[a.pcm].part, Role::Speaker)),
        );
        let (rate, device) = (
            format.rate,
            Device::of_amplifiers(layout, &amplifiers, pcm)?,
        );
        devices.extend(device.map(|device| Device { rate, ..device }));
    }
    for stream @ (pcm, _, dai) in layout.streams() {
        if seen.insert((pcm.part, pcm.role)) {
            devices.extend(Device::of_stream(stream, pcm.device)?.map(|device| Device {
                rate: nearest(dai.formats.iter().map(|format| format.rate), 48_000),
                channels: nearest(dai.channel_maps.iter().map(|map| map.len() as u32), 2) as usize,
                ..device
            }));
        }
    }
    let mut counts = BTreeMap::new();
    for device in &mut devices {
        let count = *counts
            .entry(device.name.clone())
            .and_modify(|n| *n += 1)
            .or_insert(1);
        if count > 1 {
            device.name += &count.to_string();
            device.comment += &format!(" {count}");
            device.priority -= (count - 1).min(50);
        }
    }
    Ok(devices)
}

/// Returns each device that `sdca_card` may have. What attaches, and the controller, decide which
/// stream gets the PCM of a role, and the card's components string then says so.
pub(super) fn of_laptop(layout: &Layout) -> Result<Vec<Device>> {
    let mut devices = Vec::new();
    let mut add = |device: Option<Device>, word: &str| {
        let word = Some(word.to_owned());
        devices.extend(device.map(|device| Device { word, ..device }));
    };
    let has_several = layout.amplifiers.len() > 1;
    if has_several {
        let pcm = Role::Speaker.stock_device();
        add(
            Device::of_amplifiers(layout, &layout.amplifiers, pcm)?,
            "spk:all",
        );
    }
    for (index, stream @ (pcm, ..)) in layout.streams().enumerate() {
        if pcm.role != Role::Speaker || !has_several {
            let device = Device::of_stream(stream, pcm.role.stock_device())?;
            add(device, &layout.word(index)?);
        }
    }
    Ok(devices)
}

fn nearest(values: impl Iterator<Item = u32>, wanted: u32) -> u32 {
    values
        .min_by_key(|value| value.abs_diff(wanted))
        .unwrap_or(wanted)
}

/// Returns the role and full name of each control on the paths of `dai`.
fn controls(part: &Part, dai: &Dai) -> Result<Vec<(class::Role, String)>> {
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
