// SPDX-License-Identifier: GPL-2.0

//! What is known of `tools/boards/soak.asl`, from which the right outcome is worked out.

use crate::platform::PLATFORM;
use alsa::Direction;
use std::ops::RangeInclusive;

/// The level of the samples that are played and fed, by channel. It leaves room for +12 dB.
pub(crate) const SIGNAL: [i16; 2] = [6000, -5000];

/// One way through the card.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Path {
    Headphone,
    Speaker,
    JackMicrophone,
    Microphone,
    Spdif,
}

impl Path {
    /// Those that have a volume.
    pub(crate) const SDCA: [Self; 4] = [
        Self::Headphone,
        Self::Speaker,
        Self::JackMicrophone,
        Self::Microphone,
    ];

    /// Its PCM device, function and feature unit.
    fn facts(self) -> (u8, u8, &'static str) {
        match self {
            Self::Headphone => (0, 1, "FU 41"),
            Self::Speaker => (1, 3, "FU 21"),
            Self::JackMicrophone => (2, 1, "FU 36"),
            Self::Microphone => (3, 2, "FU 113"),
            Self::Spdif => (30, 0, ""),
        }
    }

    pub(crate) fn device(self) -> u8 {
        match (PLATFORM.machine, self) {
            (Some(_), Self::JackMicrophone) => 1,
            (Some(_), Self::Microphone) => 4,
            _ => self.facts().0,
        }
    }

    pub(crate) fn function(self) -> u8 {
        self.facts().1
    }

    /// The name of its volume or switch.
    pub(crate) fn control(self, kind: &str) -> String {
        format!("{} {} Channel {kind}", PLATFORM.prefix, self.facts().2)
    }

    pub(crate) fn direction(self) -> Direction {
        match self {
            Self::JackMicrophone | Self::Microphone => Direction::Capture,
            _ => Direction::Playback,
        }
    }

    /// The volume steps in use: -30 to 0 dB out, and -18 to +12 dB in.
    pub(crate) fn steps(self) -> RangeInclusive<i32> {
        match self.direction() {
            Direction::Playback => 44..=84,
            Direction::Capture => 0..=20,
        }
    }

    fn db(self, step: i32) -> f64 {
        match self.direction() {
            Direction::Playback => -63.0 + 0.75 * f64::from(step),
            Direction::Capture => -18.0 + 1.5 * f64::from(step),
        }
    }

    /// The 16-bit samples that should come out.
    pub(crate) fn level(self, setting: Setting) -> [f64; 2] {
        [0, 1].map(|channel| {
            let gain = 10f64.powf(self.db(setting.steps[channel]) / 20.0);
            f64::from(SIGNAL[channel]) * gain * f64::from(setting.on[channel])
        })
    }
}

/// The volume and switch of a path, by channel.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Setting {
    pub(crate) steps: [i32; 2],
    pub(crate) on: [bool; 2],
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Accessory {
    None,
    Headset,
    Headphone,
    /// The board's default takes it for headphones.
    Unknown,
}

impl Accessory {
    pub(crate) fn command(self) -> String {
        format!("jack {self:?}").to_lowercase()
    }

    /// The terminal that the headphone path reaches.
    pub(crate) fn output(self) -> Option<&'static str> {
        match self {
            Self::None => None,
            Self::Headset => Some("OT 45"),
            Self::Headphone | Self::Unknown => Some("OT 43"),
        }
    }

    /// The jack controls without their prefix, and whether each is on.
    pub(crate) fn jacks(self) -> [(&'static str, bool); 2] {
        [
            ("OT 43 Headphone Jack", self != Self::None),
            ("IT 31 Microphone Jack", self == Self::Headset),
        ]
    }
}
