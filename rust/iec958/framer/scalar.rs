// SPDX-License-Identifier: GPL-2.0

//! The framer in general-purpose registers, a frame to a register.

use crate::subframe::{PARITY, PREAMBLE, SAMPLE};
use crate::{Preamble, SharedFrame};
use core::sync::atomic::Ordering::Relaxed;

#[inline(always)]
pub(super) const fn pair(low: u32, high: u32) -> u64 {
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
    let len = samples.len().min(template.len()).min(out.len());
    let (samples, template, out) = (&samples[..len], &template[..len], &mut out[..len]);
    let frames = samples.chunks_exact(2).zip(template.chunks_exact(2));
    for ((samples, template), out) in frames.zip(out.chunks_exact_mut(2)) {
        let frame = place(pair(samples[0] as u32, samples[1] as u32));
        let frame = frame ^ pair(template[0], template[1]);
        out[0] = frame as u32;
        out[1] = (frame >> 32) as u32;
    }
    if len % 2 == 1 {
        out[len - 1] = place(pair(samples[len - 1] as u32, 0)) as u32 ^ template[len - 1];
    }
}

/// Frames shared memory, as far as the shortest slice goes.
#[inline(never)]
pub(super) fn frame_shared_loop(samples: &[SharedFrame], template: &[u32], out: &[SharedFrame]) {
    let frames = samples.iter().zip(template.chunks_exact(2));
    for ((samples, template), out) in frames.zip(out) {
        let frame = place(u64::from_le(samples.load(Relaxed))) ^ pair(template[0], template[1]);
        out.store(frame.to_le(), Relaxed);
    }
}

/// Whether a frame is a left and a right subframe, both of even parity.
#[inline(always)]
pub(super) fn is_good(frame: u64) -> bool {
    let opens =
        |left: Preamble| frame & pair(PREAMBLE, PREAMBLE) == pair(left as u32, Preamble::W as u32);
    // Every preamble has one bit set, so each whole word must be odd.
    let folded = [16, 8, 4, 2, 1]
        .iter()
        .fold(frame, |bits, n| bits ^ (bits >> n));
    (opens(Preamble::B) || opens(Preamble::M)) && folded & pair(1, 1) == pair(1, 1)
}
