// SPDX-License-Identifier: GPL-2.0

//! Control prefixes and PCM device numbers, as a pure function of the firmware table.
//!
//! UCM profiles and saved mixer states hold both, so they do not depend on what attaches, or when.

use crate::{amplifier, listing, Amplifier, Side};
use core::fmt;
use fallible::{format, AllocError, String, Vec};
use sdca::{
    class::{self, Component, Dai, Direction, Format},
    graph::{Function, Peripheral, TerminalType},
};

/// The PCM device of the S/PDIF converter, in both directions.
pub const SPDIF_DEVICE: u8 = 30;

/// The last PCM device number that ALSA has.
const LAST_DEVICE: u8 = 253;

/// A stream of ordinary audio, as opposed to reference, sense or ultrasound data.
const GENERIC_STREAM: TerminalType = TerminalType(0x101);

/// What the card makes of a table.
#[derive(Debug)]
pub struct Layout {
    /// Every function, in the order of the table.
    pub parts: Vec<Part>,
    /// Every streaming terminal, by rising device number.
    pub pcms: Vec<Pcm>,
    /// The amplifiers, in the order of the table.
    pub amplifiers: Vec<Amplifier>,
}

/// A function, as a component of the card.
#[derive(Debug)]
pub struct Part {
    /// The position of its peripheral in the table.
    pub peripheral: usize,
    /// What goes in front of its names: `sdca` and that position.
    pub prefix: String,
    /// Its controls, DAIs and jacks.
    pub component: Component,
    /// The SoundWire link of its peripheral.
    pub link: u8,
    /// The places in [`Component::dais`] of those that play to built-in speakers.
    speaker_dais: Vec<usize>,
}

impl Part {
    /// Returns the name that `sdca_rs` gives its component, if its peripheral's device is `device`.
    pub fn component_name(&self, device: &str) -> Result<String, AllocError> {
        let (kind, number) = (self.component.type_name, self.component.number.get());
        format!("snd_soc_sdca.{kind}.{device}.{number}")
    }

    pub(crate) fn reaches_speakers(&self, dai: usize) -> bool {
        self.speaker_dais.contains(&dai)
    }

    pub(crate) fn has_speakers(&self) -> bool {
        !self.speaker_dais.is_empty()
    }
}

/// A PCM device, which has one direction.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Pcm {
    /// Its number.
    pub device: u8,
    /// Its place in [`Layout::parts`].
    pub part: usize,
    /// Its place in [`Component::dais`].
    pub dai: usize,
    /// What it is for.
    pub role: Role,
}

/// What a PCM is for. Devices are numbered in this order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Role {
    /// It plays to a jack.
    Headphone,
    /// It plays to built-in speakers.
    Speaker,
    /// It captures from a jack.
    JackMicrophone,
    /// It captures from built-in microphones.
    Microphone,
    /// It carries something else, such as an echo reference.
    Other,
}

impl Role {
    /// Every role.
    pub const ALL: [Self; 5] = [
        Self::Headphone,
        Self::Speaker,
        Self::JackMicrophone,
        Self::Microphone,
        Self::Other,
    ];

    /// Returns the PCM device number that Linux's SoundWire machine drivers give the role.
    pub fn stock_device(self) -> u8 {
        match self {
            Self::Headphone => 0,
            Self::JackMicrophone => 1,
            Self::Speaker => 2,
            Self::Other => 3,
            Self::Microphone => 4,
        }
    }

    /// Returns the direction of that device.
    pub fn direction(self) -> Direction {
        match self {
            Self::Headphone | Self::Speaker => Direction::Playback,
            Self::JackMicrophone | Self::Microphone | Self::Other => Direction::Capture,
        }
    }

    fn of(function: &Function, dai: &Dai) -> Self {
        let reaches = |test| reaches(function, dai, test);
        match dai.direction {
            Direction::Playback if reaches(TerminalType::is_jack) => Self::Headphone,
            Direction::Playback if reaches(TerminalType::is_speaker) => Self::Speaker,
            Direction::Capture if reaches(TerminalType::is_jack) => Self::JackMicrophone,
            Direction::Capture if reaches(TerminalType::is_microphone) => Self::Microphone,
            _ => Self::Other,
        }
    }
}

fn reaches(function: &Function, dai: &Dai, test: fn(TerminalType) -> bool) -> bool {
    let ends = dai.endpoints.iter();
    ends.filter_map(|&id| function.graph.get(id)?.terminal())
        .any(|terminal| test(terminal.terminal_type))
}

impl fmt::Display for Role {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Headphone => "headphone",
            Self::Speaker => "speaker",
            Self::JackMicrophone => "jack-microphone",
            Self::Microphone => "microphone",
            Self::Other => "other",
        })
    }
}

impl Layout {
    /// Lays out the peripherals of a table.
    ///
    /// Within a role, ordinary streams come first, and then the order is the table's. The numbers
    /// skip [`SPDIF_DEVICE`]; terminals beyond ALSA's 254 devices get no PCM.
    pub fn new(peripherals: &[Peripheral]) -> Result<Self, AllocError> {
        let mut parts = Vec::new();
        let mut streams = Vec::new();
        for (position, peripheral) in peripherals.iter().enumerate() {
            let components = class::describe(peripheral)?;
            for (function, component) in peripheral.functions.iter().zip(components) {
                let mut speaker_dais = Vec::new();
                for (index, dai) in component.dais.iter().enumerate() {
                    if reaches(function, dai, TerminalType::is_speaker) {
                        speaker_dais.push(index)?;
                    }
                    let special = dai.terminal_type != GENERIC_STREAM;
                    streams.push((Role::of(function, dai), special, parts.len(), index))?;
                }
                parts.push(Part {
                    peripheral: position,
                    prefix: format!("sdca{position}")?,
                    component,
                    link: peripheral.adr.map_or(0, |adr| adr.link()),
                    speaker_dais,
                })?;
            }
        }
        streams.sort_unstable();
        let pcms = devices()
            .zip(streams)
            .map(|(device, (role, _, part, dai))| Pcm {
                device,
                part,
                dai,
                role,
            });
        let pcms = Vec::collect(pcms)?;
        let mut layout = Self {
            parts,
            pcms,
            amplifiers: Vec::new(),
        };
        layout.amplifiers = layout.find_amplifiers(peripherals)?;
        Ok(layout)
    }

    /// Finds the first function of each peripheral whose main stream to speakers can be stereo.
    #[inline(never)]
    fn find_amplifiers(&self, peripherals: &[Peripheral]) -> Result<Vec<Amplifier>, AllocError> {
        let mut found = Vec::new();
        for (position, peripheral) in peripherals.iter().enumerate() {
            let parts = self.parts.iter().enumerate();
            let parts = parts.filter(|(_, part)| part.peripheral == position);
            let amplifier = parts
                .zip(&peripheral.functions)
                .find_map(|((place, _), function)| {
                    let is_main = |pcm: &Pcm| (pcm.part, pcm.role) == (place, Role::Speaker);
                    let pcm = self.pcms.iter().position(is_main)?;
                    let (_, part, dai) = self.stream(pcm)?;
                    let is_stereo = dai.channel_maps.iter().any(|map| map.len() == 2);
                    is_stereo.then(|| Amplifier::new(pcm, function, &part.component, dai))
                });
            found.extend(amplifier)?;
        }
        amplifier::alternate(&mut found);
        Ok(found)
    }

    /// Gives amplifiers the sides that the user names, where the table names none.
    ///
    /// Bit *n* of each mask stands for the peripheral whose prefix is `sdca`*n*.
    pub fn set_sides(&mut self, left: u32, right: u32) {
        for amplifier in self.amplifiers.iter_mut().filter(|a| a.is_selectable) {
            let position = self.parts[self.pcms[amplifier.pcm].part].peripheral;
            let has = |mask: u32| position < u32::BITS as usize && (mask >> position) & 1 != 0;
            amplifier.side = match (has(left), has(right)) {
                (true, true) => Side::Both,
                (true, false) => Side::Left,
                (false, true) => Side::Right,
                (false, false) => amplifier.side,
            };
        }
    }

    /// Returns the PCM on which the virtual card plays to several amplifiers at once, if it has one.
    ///
    /// That is its device number, which follows all the others, the format that most amplifiers take,
    /// and those amplifiers.
    pub fn speakers(&self) -> Result<Option<(u8, Format, Vec<Amplifier>)>, AllocError> {
        let formats = |amplifier: &Amplifier| {
            let stream = self.stream(amplifier.pcm);
            stream.map_or(&[][..], |(_, _, dai)| &dai.formats)
        };
        let taking = |format| {
            let all = self.amplifiers.iter().copied();
            all.filter(move |amplifier| formats(amplifier).contains(&format))
        };
        let all = self.amplifiers.iter().flat_map(formats).copied();
        let best = all.max_by_key(|&format| (taking(format).count(), format.rate == 48_000));
        let (Some(format), Some(device)) = (best, devices().nth(self.pcms.len())) else {
            return Ok(None);
        };
        let amplifiers = Vec::collect(taking(format))?;
        Ok((amplifiers.len() > 1).then_some((device, format, amplifiers)))
    }

    /// Writes a line for each PCM, and after it a line for each of its volumes and mutes.
    ///
    /// `is_present` says whether a card has the PCM.
    pub fn describe(
        &self,
        out: &mut dyn fmt::Write,
        is_present: &dyn Fn(&Pcm) -> bool,
    ) -> fmt::Result {
        for (index, pcm) in self.pcms.iter().enumerate() {
            listing::stream(out, self.stream(index), pcm.device, is_present(pcm))?;
        }
        let Some((device, _, mut amplifiers)) = self.speakers().map_err(|_| fmt::Error)? else {
            return Ok(());
        };
        amplifiers.retain(|amplifier| is_present(&self.pcms[amplifier.pcm]));
        listing::speakers(out, self, &amplifiers, device, "speakers")
    }

    /// Returns the word for a stream in a card's components string, such as `hp:sdca0.1.02`.
    ///
    /// It holds the role, the prefix, the function's number and the terminal's ID.
    pub fn word(&self, pcm: usize) -> Result<String, AllocError> {
        let Some((pcm, part, dai)) = self.stream(pcm) else {
            return Ok(String::new());
        };
        let role = match pcm.role {
            Role::Headphone => "hp",
            Role::Speaker => "spk",
            Role::JackMicrophone => "hs",
            Role::Microphone => "mic",
            Role::Other => "ref",
        };
        let (function, entity) = (part.component.number.get(), dai.entity.get());
        format!("{role}:{}.{function}.{entity:02x}", part.prefix)
    }

    /// Returns the PCM at a place in [`Layout::pcms`], with its part and its DAI.
    pub fn stream(&self, index: usize) -> Option<(&Pcm, &Part, &Dai)> {
        let pcm = self.pcms.get(index)?;
        let part = self.parts.get(pcm.part)?;
        Some((pcm, part, part.component.dais.get(pcm.dai)?))
    }

    /// Returns each PCM with its part and its DAI.
    pub fn streams(&self) -> impl Iterator<Item = (&Pcm, &Part, &Dai)> {
        (0..self.pcms.len()).filter_map(|index| self.stream(index))
    }
}

/// Returns the device numbers of the virtual card, in the order in which they are used.
fn devices() -> impl Iterator<Item = u8> {
    (0..=LAST_DEVICE).filter(|&device| device != SPDIF_DEVICE)
}
