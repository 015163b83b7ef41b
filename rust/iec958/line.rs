// SPDX-License-Identifier: GPL-2.0

//! The biphase-mark line code. A subframe is 64 cells in a `u64`, the earliest in bit 0.
//!
//! Only virtual hardware needs it. Every function here and below is `#[inline]` and every table a
//! constant, so that they are compiled into the crates that use them, and not into a driver.

mod scalar;
#[cfg(target_arch = "x86_64")]
mod x86;

use crate::clock::gather;
use crate::unit::in_sections;
use crate::{Fault, Preamble, Subframe, Unit};

/// The eight cells of `preamble` after a low level.
#[inline]
const fn preamble_cells(preamble: Preamble) -> u8 {
    let in_time_order: u8 = match preamble {
        Preamble::B => 0b1110_1000,
        Preamble::M => 0b1110_0010,
        Preamble::W => 0b1110_0100,
    };
    in_time_order.reverse_bits()
}

/// The cells after a low level for each code in bits 3:0. A bad code leaves the line still, which
/// no receiver takes for a preamble.
const PREAMBLE_CELLS: [u8; 16] = {
    let mut table = [0; 16];
    table[Preamble::B as usize] = preamble_cells(Preamble::B);
    table[Preamble::M as usize] = preamble_cells(Preamble::M);
    table[Preamble::W as usize] = preamble_cells(Preamble::W);
    table
};

/// The cells after a low level for the eight bits of `byte`.
#[inline]
const fn byte_cells(byte: u8) -> u16 {
    let (mut cells, mut level, mut bit) = (0, 0, 0);
    while bit < 8 {
        level ^= 1;
        cells |= level << (2 * bit);
        level ^= (byte as u16 >> bit) & 1;
        cells |= level << (2 * bit + 1);
        bit += 1;
    }
    cells
}

/// Turns subframes into cells, and remembers the line level between calls.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct LineCoder {
    high: bool,
    faults: u64,
}

impl LineCoder {
    /// Makes a coder whose line is low.
    #[inline]
    pub fn new() -> Self {
        Self::default()
    }

    /// Codes each subframe, as far as the shorter slice goes, and returns how many that is.
    ///
    /// A subframe with a bad preamble or parity is counted in [`Self::faults`], and goes out in a
    /// form that a receiver rejects.
    #[cfg_attr(not(target_arch = "x86_64"), allow(unused_variables))]
    #[inline]
    pub fn encode(&mut self, unit: &dyn Unit, subframes: &[u32], cells: &mut [u64]) -> usize {
        in_sections(unit, subframes, cells, |grant, subframes, cells| {
            #[cfg(target_arch = "x86_64")]
            if x86::encode(grant, self.high, subframes, cells) {
                return;
            }
            let faults = scalar::encode_loop(&mut self.high, subframes, cells);
            self.faults = self.faults.saturating_add(faults);
        })
    }

    /// How many bad subframes the coder has been given.
    #[inline]
    pub const fn faults(&self) -> u64 {
        self.faults
    }
}

/// Turns cells back into subframes. The line may have either polarity.
#[derive(Clone, Debug, Default)]
pub struct LineDecoder {
    /// The last cell, if it ended a good subframe.
    high: Option<bool>,
}

impl LineDecoder {
    /// Makes a decoder that has seen nothing.
    #[inline]
    pub fn new() -> Self {
        Self::default()
    }

    /// Decodes the next subframe.
    #[inline]
    pub fn decode(&mut self, cells: u64) -> Result<Subframe, Fault> {
        /// The first cell of each of bits 31:4.
        const BIT_STARTS: u64 = 0x5555_5555_5555_5500;

        let high = self.high.take().unwrap_or(cells & 1 == 0);
        let cells = if high { !cells } else { cells };
        let preamble = Preamble::ALL
            .into_iter()
            .find(|&preamble| preamble_cells(preamble) == cells as u8)
            .ok_or(Fault::Preamble)?;
        let changes = cells ^ (cells << 1);
        if changes & BIT_STARTS != BIT_STARTS {
            return Err(Fault::Biphase);
        }
        let bits = gather((changes >> 1) & BIT_STARTS) as u32;
        let subframe = Subframe::new(bits | preamble as u32)?;
        // Even parity brings the line back to where it was.
        self.high = Some(high);
        Ok(subframe)
    }
}
