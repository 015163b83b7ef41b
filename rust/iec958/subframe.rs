// SPDX-License-Identifier: GPL-2.0

//! The 32-bit subframe, as in ALSA's `IEC958_SUBFRAME` formats.

use core::fmt;

pub(crate) const PREAMBLE: u32 = 0xf;
pub(crate) const SAMPLE: u32 = 0x0fff_fff0;
pub(crate) const INVALID: u32 = 1 << 28;
const USER: u32 = 1 << 29;
pub(crate) const STATUS: u32 = 1 << 30;
pub(crate) const PARITY: u32 = 1 << 31;

/// One half of a frame.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Channel {
    /// The first subframe.
    Left = 0,
    /// The second subframe.
    Right = 1,
}

/// The mark that opens a subframe. The value is its code in bits 3:0.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Preamble {
    /// Left, in the first frame of a block. Also called Z.
    B = 0b1000,
    /// Left. Also called X.
    M = 0b0010,
    /// Right. Also called Y.
    W = 0b0100,
}

impl Preamble {
    pub(crate) const ALL: [Self; 3] = [Self::B, Self::M, Self::W];

    /// The preamble of subframe number `position` in a block.
    pub(crate) const fn at(position: usize) -> Self {
        match position {
            0 => Self::B,
            _ if position % 2 == 0 => Self::M,
            _ => Self::W,
        }
    }
}

/// What is wrong with a subframe, or with its stretch of line.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fault {
    /// It does not open with B, M or W.
    Preamble,
    /// Bits 31:4 hold an odd number of ones.
    Parity,
    /// Its preamble is not the one due at this place in the block.
    Order,
    /// The level does not change at the start of a bit.
    Biphase,
    /// A cell does not last as long as the master clock requires.
    Timing,
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Preamble => "bad preamble",
            Self::Parity => "bad parity",
            Self::Order => "preamble out of order",
            Self::Biphase => "no transition at the start of a bit",
            Self::Timing => "cell of the wrong length",
        })
    }
}

impl core::error::Error for Fault {}

/// A subframe with a known preamble and even parity.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Subframe {
    word: u32,
    preamble: Preamble,
}

impl Subframe {
    /// Checks the preamble and the parity of `word`.
    pub fn new(word: u32) -> Result<Self, Fault> {
        let preamble = Preamble::ALL
            .into_iter()
            .find(|&preamble| preamble as u32 == word & PREAMBLE)
            .ok_or(Fault::Preamble)?;
        if (word & !PREAMBLE).count_ones() % 2 != 0 {
            return Err(Fault::Parity);
        }
        Ok(Self { word, preamble })
    }

    /// All 32 bits.
    pub const fn word(self) -> u32 {
        self.word
    }

    /// The preamble.
    pub const fn preamble(self) -> Preamble {
        self.preamble
    }

    /// The channel that the preamble names.
    pub const fn channel(self) -> Channel {
        match self.preamble {
            Preamble::B | Preamble::M => Channel::Left,
            Preamble::W => Channel::Right,
        }
    }

    /// The 24-bit sample, left-aligned.
    pub const fn sample(self) -> i32 {
        ((self.word & SAMPLE) << 4) as i32
    }

    /// Whether the sample is fit for conversion to analogue: the validity bit is 0.
    pub const fn is_valid(self) -> bool {
        self.word & INVALID == 0
    }

    /// The user data bit.
    pub const fn user_bit(self) -> bool {
        self.word & USER != 0
    }

    /// The channel status bit.
    pub const fn status_bit(self) -> bool {
        self.word & STATUS != 0
    }
}
