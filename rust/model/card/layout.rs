// SPDX-License-Identifier: GPL-2.0

//! Control prefixes and PCM device numbers, as a pure function of the firmware table.
//!
//! UCM profiles and saved mixer states hold both, so they do not depend on what attaches, or when.

use core::fmt;
use fallible::{format, AllocError, String, Vec};
use sdca::{
    class::{self, Component, Dai, Direction},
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

    fn of(function: &Function, dai: &Dai) -> Self {
        let reaches = |test: fn(TerminalType) -> bool| {
            let ends = dai.endpoints.iter();
            ends.filter_map(|&id| function.graph.get(id)?.terminal())
                .any(|terminal| test(terminal.terminal_type))
        };
        match dai.direction {
            Direction::Playback if reaches(TerminalType::is_jack) => Self::Headphone,
            Direction::Playback if reaches(TerminalType::is_speaker) => Self::Speaker,
            Direction::Capture if reaches(TerminalType::is_jack) => Self::JackMicrophone,
            Direction::Capture if reaches(TerminalType::is_microphone) => Self::Microphone,
            _ => Self::Other,
        }
    }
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
                for (index, dai) in component.dais.iter().enumerate() {
                    let special = dai.terminal_type != GENERIC_STREAM;
                    streams.push((Role::of(function, dai), special, parts.len(), index))?;
                }
                parts.push(Part {
                    peripheral: position,
                    prefix: format!("sdca{position}")?,
                    component,
                })?;
            }
        }
        streams.sort_unstable();
        let devices = (0..=LAST_DEVICE).filter(|&device| device != SPDIF_DEVICE);
        let pcms = devices
            .zip(streams)
            .map(|(device, (role, _, part, dai))| Pcm {
                device,
                part,
                dai,
                role,
            });
        let pcms = Vec::collect(pcms)?;
        Ok(Self { parts, pcms })
    }

    /// Writes a line for each PCM, and after it a line for each of its volumes and mutes.
    ///
    /// `is_present` says whether a card has the PCM.
    pub fn describe(
        &self,
        out: &mut dyn fmt::Write,
        is_present: &dyn Fn(&Pcm) -> bool,
    ) -> fmt::Result {
        for (pcm, part, dai) in self.streams() {
            let (Pcm { device, role, .. }, prefix) = (pcm, &part.prefix);
            let direction = match dai.direction {
                Direction::Playback => "playback",
                Direction::Capture => "capture",
            };
            let present = if is_present(pcm) {
                "present"
            } else {
                "missing"
            };
            let name = &dai.name;
            writeln!(
                out,
                "pcm {device} {direction} {role} {present} {prefix} {name}"
            )?;
            let controls = dai.controls.iter();
            for control in controls.filter_map(|&index| part.component.controls.get(index)) {
                let kind = match control.role {
                    class::Role::Volume => "volume",
                    class::Role::Mute => "mute",
                    _ => continue,
                };
                let name = control.name_behind(prefix).map_err(|_| fmt::Error)?;
                writeln!(out, "{kind} {device} {prefix} {name}")?;
            }
        }
        Ok(())
    }

    /// Returns each PCM with its part and its DAI.
    pub fn streams(&self) -> impl Iterator<Item = (&Pcm, &Part, &Dai)> {
        self.pcms.iter().filter_map(|pcm| {
            let part = self.parts.get(pcm.part)?;
            Some((pcm, part, part.component.dais.get(pcm.dai)?))
        })
    }
}
