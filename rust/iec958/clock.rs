// SPDX-License-Identifier: GPL-2.0

//! Sample rates, and the master clock that times the line.
//!
//! No driver needs the master clock. Its functions are `#[inline]`, so that they are compiled only into
//! the crates that use them.

use crate::Fault;
use core::fmt;

/// A sample rate that the interface carries.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[repr(u32)]
pub enum Rate {
    /// 32 kHz.
    Hz32000 = 32_000,
    /// 44.1 kHz.
    Hz44100 = 44_100,
    /// 48 kHz.
    Hz48000 = 48_000,
    /// 88.2 kHz.
    Hz88200 = 88_200,
    /// 96 kHz.
    Hz96000 = 96_000,
    /// 176.4 kHz.
    Hz176400 = 176_400,
    /// 192 kHz.
    Hz192000 = 192_000,
}

impl Rate {
    /// Every rate, in rising order.
    pub const ALL: [Self; 7] = [
        Self::Hz32000,
        Self::Hz44100,
        Self::Hz48000,
        Self::Hz88200,
        Self::Hz96000,
        Self::Hz176400,
        Self::Hz192000,
    ];

    /// Finds the rate of `hz` frames a second.
    pub fn from_hz(hz: u32) -> Result<Self, ClockError> {
        Self::ALL
            .into_iter()
            .find(|rate| rate.hz() == hz)
            .ok_or(ClockError::Rate(hz))
    }

    /// Frames a second.
    pub const fn hz(self) -> u32 {
        self as u32
    }
}

/// Why a line cannot be timed as asked.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ClockError {
    /// The interface does not carry this many frames a second.
    Rate(u32),
    /// The master clock is not 128, 256 or 512 times the rate.
    Ratio {
        /// The sample rate.
        rate: Rate,
        /// The master clock.
        master_hz: u32,
    },
}

impl fmt::Display for ClockError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Rate(hz) => write!(f, "{hz} Hz is not an S/PDIF sample rate"),
            Self::Ratio { rate, master_hz } => write!(
                f,
                "a master clock of {master_hz} Hz is not 128, 256 or 512 times {} Hz",
                rate.hz()
            ),
        }
    }
}

impl core::error::Error for ClockError {}

/// A sample rate with a master clock that can time it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Clock {
    rate: Rate,
    /// A cell lasts `1 << shift` clocks.
    shift: u32,
}

impl Clock {
    const FRAME_CELLS: u32 = 128;

    /// Pairs `rate` with a master clock, which must be 128, 256 or 512 times as fast.
    #[inline]
    pub fn new(rate: Rate, master_hz: u32) -> Result<Self, ClockError> {
        (0..=2)
            .map(|shift| Self { rate, shift })
            .find(|clock| clock.master_hz() == master_hz)
            .ok_or(ClockError::Ratio { rate, master_hz })
    }

    /// The sample rate.
    pub const fn rate(self) -> Rate {
        self.rate
    }

    /// The frequency of the master clock.
    pub const fn master_hz(self) -> u32 {
        (self.rate.hz() * Self::FRAME_CELLS) << self.shift
    }

    /// How long a cell lasts: 1, 2 or 4 clocks. A subframe fills as many 64-bit words of line.
    #[inline]
    pub const fn clocks_per_cell(self) -> usize {
        1 << self.shift
    }

    /// Gives the line level at each master clock of one subframe, earliest in bit 0, as
    /// [`Self::clocks_per_cell`] words.
    #[inline]
    pub fn stretch(self, cells: u64) -> impl Iterator<Item = u64> {
        (0..1 << self.shift).map(move |word| {
            let part = cells >> (word * (u64::BITS >> self.shift));
            (0..self.shift).fold(part, |bits, _| spread(bits) * 0b11)
        })
    }

    /// Undoes [`Self::stretch`]. Fails if the level changes inside a cell, or `line` is not one
    /// subframe long.
    #[inline]
    pub fn recover(self, line: &[u64]) -> Result<u64, Fault> {
        if line.len() != self.clocks_per_cell() {
            return Err(Fault::Timing);
        }
        let cells = (0..).zip(line).fold(0, |cells, (word, &levels)| {
            let part = (0..self.shift).fold(levels, |bits, _| gather(bits));
            cells | (part << (word * (u64::BITS >> self.shift)))
        });
        if self.stretch(cells).eq(line.iter().copied()) {
            Ok(cells)
        } else {
            Err(Fault::Timing)
        }
    }
}

/// Entry `n` keeps alternate runs of `1 << n` bits.
const RUNS: [u64; 6] = [
    0x5555_5555_5555_5555,
    0x3333_3333_3333_3333,
    0x0f0f_0f0f_0f0f_0f0f,
    0x00ff_00ff_00ff_00ff,
    0x0000_ffff_0000_ffff,
    0x0000_0000_ffff_ffff,
];

/// Moves the low 32 bits to the even positions.
#[inline]
fn spread(bits: u64) -> u64 {
    (0..5).rev().fold(bits & RUNS[5], |bits, n| {
        (bits | (bits << (1 << n))) & RUNS[n]
    })
}

/// Packs the bits at even positions into the low 32.
pub(crate) fn gather(bits: u64) -> u64 {
    (0..5).fold(bits & RUNS[0], |bits, n| {
        (bits | (bits >> (1 << n))) & RUNS[n + 1]
    })
}
