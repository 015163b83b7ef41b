// SPDX-License-Identifier: GPL-2.0

//! What a codec adds to a card.

use crate::Error;
use core::fmt;
use fallible::{AllocError, String, Vec};
use hda::{fields::PcmCaps, Direction, Format, Width};

/// What a stream may be.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Limits {
    /// Its rates and widths.
    pub formats: PcmCaps,
    /// The most channels. Every even count up to this one works.
    pub channels: u8,
}

impl Limits {
    /// The limits of a digital converter, which takes 32 bits for subframes, not samples (CTL-8).
    pub(crate) fn digital(formats: PcmCaps, channels: u8) -> Self {
        let formats = PcmCaps(formats.0 & !(1 << (16 + Width::Bits32 as u32)));
        Self { formats, channels }
    }

    pub(crate) fn check(self, format: Format) -> Result<(), Error> {
        let channels = format.channels();
        let fits = self.formats.has_rate(format.rate())
            && self.formats.has_width(format.width())
            && channels % 2 == 0
            && channels <= self.channels.into();
        fits.then_some(())
            .ok_or(hda::Error::Unsupported(format).into())
    }
}

/// What a PCM leads to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PcmKind {
    /// The analogue pins.
    Analogue,
    /// The S/PDIF pins.
    Spdif,
    /// The HDMI or DisplayPort output with this number.
    Display(usize),
}

/// A PCM device.
#[derive(Clone, Copy, Debug)]
pub struct Pcm {
    /// What it leads to.
    pub kind: PcmKind,
    /// The streams that it has, by [`Direction`].
    pub streams: [Option<Limits>; Direction::ALL.len()],
}

/// The type and range of a control.
#[derive(Debug)]
pub enum Kind {
    /// So many values that are 0 or 1.
    Switch(u8),
    /// Gains in even steps.
    Volume {
        /// How many values there are.
        count: u8,
        /// The highest value. The lowest is 0.
        last: u8,
        /// The gain at the lowest and at the highest, in hundredths of a decibel.
        range: [i32; 2],
    },
    /// One choice from a list.
    Enumerated(Vec<String>),
    /// Channel status.
    Status,
    /// Bytes, whose number changes with the sink (ALSA-3).
    Eld,
    /// The position of each of eight channels, as `SNDRV_CHMAP_*`.
    ChannelMap,
}

/// A control.
#[derive(Debug)]
pub struct Control {
    /// Its name, which others may have too.
    pub name: String,
    /// Its type and range.
    pub kind: Kind,
    /// Whether the user may write it.
    pub writable: bool,
    /// The PCM that it belongs to.
    pub pcm: PcmKind,
    /// Whether ALSA lists it with that PCM, and not in the mixer.
    pub with_pcm: bool,
}

impl Control {
    /// Describes a writable control of the mixer.
    pub(crate) fn new(
        name: impl fmt::Display,
        kind: Kind,
        pcm: PcmKind,
    ) -> Result<Self, AllocError> {
        Ok(Self {
            name: fallible::format!("{name}")?,
            kind,
            writable: true,
            pcm,
            with_pcm: false,
        })
    }
}

impl Kind {
    pub(crate) fn enumerated(items: &[&str]) -> Result<Self, AllocError> {
        Vec::try_collect(items.iter().map(|item| String::copy(item))).map(Self::Enumerated)
    }
}

/// The value of a control.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Value<'a> {
    /// Numbers. Those past the control's count are 0.
    Numbers([u8; 8]),
    /// Channel status.
    Status([u8; 24]),
    /// An ELD.
    Bytes(&'a [u8]),
}

impl Value<'_> {
    pub(crate) fn of(numbers: impl IntoIterator<Item = impl Into<u8>>) -> Self {
        let mut all = [0; 8];
        for (slot, number) in all.iter_mut().zip(numbers) {
            *slot = number.into();
        }
        Self::Numbers(all)
    }

    pub(crate) fn numbers(self) -> Result<[u8; 8], Error> {
        match self {
            Self::Numbers(numbers) => Ok(numbers),
            _ => Err(Error::Invalid),
        }
    }
}

/// What goes into a jack.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum JackKind {
    /// Headphones.
    Headphone,
    /// A microphone.
    Microphone,
    /// Something that takes a line-level or S/PDIF signal.
    LineOut,
    /// Something that gives one.
    LineIn,
    /// The sink of the HDMI or DisplayPort output with this number.
    Display(usize),
}

/// A jack, or a built-in device.
#[derive(Clone, Copy, Debug)]
pub struct Jack<'a> {
    /// Its name, without `Jack`.
    pub name: &'a str,
    /// What goes into it.
    pub kind: JackKind,
    /// Whether a plug can be sensed. If not, it always counts as plugged.
    pub sensed: bool,
    /// Whether something is plugged in.
    pub plugged: bool,
}
