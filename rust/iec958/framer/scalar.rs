// SPDX-License-Identifier: GPL-2.0

//! The framer in general-purpose registers, a frame to a register.

use crate::subframe::{PARITY, SAMPLE};

#[inline(always)]
const fn pair(low: u32, high: u32) -> u64 {
    low as u64 | ((high as u64) << 32)
}

/// Moves two samples to their place in two subframes, each with its parity bit.
#[inline(always)]
const fn place(samples: u64) -> u64 {
    let bits = (samples >> 4) & pair(SAMPLE, SAMPLE);
    // The top bit of each nibble becomes the nibble's parity.
    let folded = bits ^ (bits << 1);
    let nibbles = (folded ^ (folded << 2)) & pair(0x0888_8880, 0x0888_8880);
    // The product adds up a sample's six such bits at bit 31 of its half. No column sums to more
    // than six, so none carries into the next, four bits up. A kernel cannot assume POPCNT.
    bits | (nibbles.wrapping_mul(0x0111_1110) & pair(PARITY, PARITY))
}

/// Frames slices of one length.
// Out of line so that the check of the built module finds the loop by name.
#[inline(never)]
pub(super) fn frame_loop(samples: &[i32], template: &[u32], out: &mut [u32]) {
    // Four frames a turn, because a kernel's flags leave the loop rolled.
    let mut samples = samples.chunks_exact(8);
    let mut template = template.chunks_exact(8);
    let mut out = out.chunks_exact_mut(8);
    let (last_samples, last_template) = (samples.remainder(), template.remainder());
    for ((samples, template), out) in (&mut samples).zip(&mut template).zip(&mut out) {
        for i in [0, 2, 4, 6] {
            let frame = place(pair(samples[i] as u32, samples[i + 1] as u32))
                ^ pair(template[i], template[i + 1]);
            out[i] = frame as u32;
            out[i + 1] = (frame >> 32) as u32;
        }
    }
    let last = last_samples.iter().zip(last_template);
    for ((&sample, &template), out) in last.zip(out.into_remainder()) {
        *out = place(pair(sample as u32, 0)) as u32 ^ template;
    }
}
