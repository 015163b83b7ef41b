// SPDX-License-Identifier: GPL-2.0

//! The line coder in general-purpose registers.

use super::{byte_cells, PREAMBLE_CELLS};

/// For each byte of a subframe and each value, what it adds to the subframe's cells after a low
/// level: its own 16, and the inversion of all later ones if it leaves the line high.
const CELLS: &[[u64; 256]; 4] = &{
    let mut table = [[0; 256]; 4];
    let mut value = 0;
    while value < 256 {
        let preamble = PREAMBLE_CELLS[value % 16] as u16;
        let first = preamble | (byte_cells(value as u8 >> 4) << 8);
        table[0][value] = first as i16 as u64;
        let later = byte_cells(value as u8) as i16 as u64;
        table[1][value] = later << 16;
        table[2][value] = later << 32;
        table[3][value] = later << 48;
        value += 1;
    }
    table
};

/// Codes slices of one length from the level `high`, which it updates. Returns how many subframes
/// were bad.
#[inline]
pub(super) fn encode_loop(high: &mut bool, subframes: &[u32], out: &mut [u64]) -> u64 {
    let mut level = if *high { u64::MAX } else { 0 };
    let mut faults = 0u64;
    for (subframe, out) in subframes.iter().zip(out) {
        let [a, b, c, d] = subframe.to_le_bytes().map(usize::from);
        let cells = CELLS[0][a] ^ CELLS[1][b] ^ CELLS[2][c] ^ CELLS[3][d];
        *out = cells ^ level;
        let odd = ((cells as i64) >> 63) as u64;
        level ^= odd;
        // Every preamble begins with a change of level.
        faults = faults.wrapping_add((odd | !cells) & 1);
    }
    *high = level != 0;
    faults
}
