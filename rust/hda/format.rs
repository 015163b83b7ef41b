// SPDX-License-Identifier: GPL-2.0

//! Streams and their format word.

use core::fmt;

/// Which way a stream flows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    /// From the controller to the codec.
    Output = 0,
    /// From the codec to the controller.
    Input = 1,
}

impl Direction {
    /// Both directions, in the order of their values.
    pub const ALL: [Self; 2] = [Self::Output, Self::Input];
}

/// The number, from 1 to 15, that marks a stream's packets on the link.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct StreamTag(u8);

impl StreamTag {
    /// Returns `None` for 0, which stands for no stream, and above 15.
    pub const fn new(tag: u8) -> Option<Self> {
        match tag {
            1..=15 => Some(Self(tag)),
            _ => None,
        }
    }

    /// Returns the number.
    pub const fn get(self) -> u8 {
        self.0
    }
}

/// The size of a sample on the link. The value is its code in the format word.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Width {
    /// 8 bits.
    Bits8 = 0,
    /// 16 bits.
    Bits16 = 1,
    /// 20 bits.
    Bits20 = 2,
    /// 24 bits.
    Bits24 = 3,
    /// 32 bits, which a digital converter takes for whole subframes (DIG-2).
    Bits32 = 4,
}

impl Width {
    /// Every width, in the order of their codes.
    pub const ALL: [Self; 5] = [
        Self::Bits8,
        Self::Bits16,
        Self::Bits20,
        Self::Bits24,
        Self::Bits32,
    ];

    /// The bits in a sample.
    pub const fn bits(self) -> u32 {
        match self {
            Self::Bits8 => 8,
            Self::Bits16 => 16,
            Self::Bits20 => 20,
            Self::Bits24 => 24,
            Self::Bits32 => 32,
        }
    }

    /// The bytes that hold a sample in memory, in their most significant bits (FMT-2).
    pub const fn container(self) -> usize {
        match self {
            Self::Bits8 => 1,
            Self::Bits16 => 2,
            Self::Bits20 | Self::Bits24 | Self::Bits32 => 4,
        }
    }
}

/// What an application has in its buffer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Samples {
    /// Linear samples.
    Linear(Width),
    /// Whole subframes.
    Subframes,
}

impl Samples {
    /// Whether the driver makes the subframes.
    pub const fn need_framing(self, direction: Direction) -> bool {
        matches!(
            (self, direction),
            (Self::Linear(Width::Bits32), Direction::Output)
        )
    }

    /// Their width on the link.
    pub const fn width(self, direction: Direction) -> Width {
        match (self, direction) {
            // The line has 24 bits to give, and in memory those already are 32-bit samples.
            (Self::Linear(Width::Bits32), Direction::Input) => Width::Bits24,
            (Self::Linear(width), _) => width,
            (Self::Subframes, _) => Width::Bits32,
        }
    }
}

/// Why there is no such format.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FormatError {
    /// The named field of the word has a reserved value.
    Reserved(u16, &'static str),
    /// No base, multiple and divisor give this rate.
    Rate(u32),
    /// A sample block cannot hold this many channels.
    Channels(u32),
}

impl fmt::Display for FormatError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Reserved(word, field) => write!(f, "format {word:#06x} has a reserved {field}"),
            Self::Rate(hz) => write!(f, "no format word has a rate of {hz} Hz"),
            Self::Channels(count) => write!(f, "no format word has {count} channels"),
        }
    }
}

impl core::error::Error for FormatError {}

/// A stream format with no reserved code in it.
///
/// # Examples
///
/// ```
/// use hda::{Format, Width};
///
/// assert_eq!(Format::new(32_000, Width::Bits24, 2)?.word(), 0x0a31);
/// # Ok::<(), hda::FormatError>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Format {
    word: u16,
    width: Width,
}

impl Format {
    /// 48 kHz, 16 bits, stereo.
    pub const DEFAULT: Self = Self {
        word: 0x0011,
        width: Width::Bits16,
    };

    const NON_PCM: u16 = 1 << 15;
    const BASES: [u32; 2] = [48_000, 44_100];

    /// Makes a PCM format, with the smallest multiple that gives `rate`.
    pub fn new(rate: u32, width: Width, channels: u32) -> Result<Self, FormatError> {
        if !(1..=16).contains(&channels) {
            return Err(FormatError::Channels(channels));
        }
        let rest = ((width as u16) << 4) | (channels - 1) as u16;
        (0..1 << 7)
            .filter_map(|rate_fields| Self::from_word((rate_fields << 8) | rest).ok())
            .find(|format| rate.checked_mul(format.divisor()) == Some(format.undivided_rate()))
            .ok_or(FormatError::Rate(rate))
    }

    /// Checks a format word (FMT-1).
    pub fn from_word(word: u16) -> Result<Self, FormatError> {
        let width = *Width::ALL
            .get(usize::from((word >> 4) & 7))
            .ok_or(FormatError::Reserved(word, "sample width"))?;
        let format = Self { word, width };
        if format.multiple() > 4 {
            Err(FormatError::Reserved(word, "rate multiple"))
        } else if word & (1 << 7) != 0 {
            Err(FormatError::Reserved(word, "bit 7"))
        } else {
            Ok(format)
        }
    }

    /// The format word.
    pub const fn word(self) -> u16 {
        self.word
    }

    /// The base rate.
    pub const fn base(self) -> u32 {
        Self::BASES[((self.word >> 14) & 1) as usize]
    }

    /// What the base rate is multiplied by, which is also the sample blocks in a packet.
    #[inline]
    pub const fn multiple(self) -> u32 {
        ((self.word as u32 >> 11) & 7) + 1
    }

    /// What the base rate is divided by.
    pub const fn divisor(self) -> u32 {
        ((self.word as u32 >> 8) & 7) + 1
    }

    /// Sample blocks a second, rounded down.
    pub const fn rate(self) -> u32 {
        self.undivided_rate() / self.divisor()
    }

    const fn undivided_rate(self) -> u32 {
        self.base().saturating_mul(self.multiple())
    }

    /// The size of a sample.
    pub const fn width(self) -> Width {
        self.width
    }

    /// The samples in one sample block (FMT-3).
    #[inline]
    pub const fn channels(self) -> u32 {
        (self.word as u32 & 0xf) + 1
    }

    /// Whether the samples are linear PCM, which the codec may process.
    pub const fn is_pcm(self) -> bool {
        self.word & Self::NON_PCM == 0
    }

    /// Marks the samples as linear PCM or not. Only a converter has this bit.
    pub const fn with_pcm(mut self, pcm: bool) -> Self {
        self.word &= !Self::NON_PCM;
        if !pcm {
            self.word |= Self::NON_PCM;
        }
        self
    }
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (channels, bits) = (self.channels(), self.width.bits());
        write!(
            f,
            "{channels} channels of {bits} bits at {} Hz",
            self.rate()
        )
    }
}
