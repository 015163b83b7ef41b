// SPDX-License-Identifier: GPL-2.0

//! A block of framed silence, and framing with it between buffers that are shared.

use super::scalar;
use crate::subframe::{INVALID, PARITY, STATUS};
use crate::{ChannelStatus, Grant, Preamble, BLOCK_FRAMES, BLOCK_SUBFRAMES};
use core::sync::atomic::{AtomicU64, Ordering::Relaxed};

/// A stereo frame in memory that an application or a device may use at any moment: two
/// little-endian words, the left one first.
pub type SharedFrame = AtomicU64;

/// One block of framed silence. It takes 1.5 KiB, so in a kernel it belongs on the heap.
///
/// The methods that write frames begin at frame number `first` of a stream, go as far as the
/// shorter slice, and return how many frames that is. They read each frame once and store it whole,
/// so whatever happens to the input meanwhile, the output never holds a bad subframe.
#[derive(Clone)]
#[repr(align(64))]
pub struct Template(pub(super) [u32; BLOCK_SUBFRAMES]);

impl Template {
    /// A template that must be [filled](Self::fill) before it is used.
    pub const BLANK: Self = Self([0; BLOCK_SUBFRAMES]);

    /// Takes the status of each channel, and whether samples are fit for conversion.
    pub fn fill(&mut self, [left, right]: &[ChannelStatus; 2], valid: bool) {
        let validity = if valid { 0 } else { INVALID | PARITY };
        let clear = scalar::pair(Preamble::M as u32 | validity, Preamble::W as u32 | validity);
        let bytes = left.0.iter().zip(&right.0);
        for (words, (&left, &right)) in self.0.chunks_exact_mut(16).zip(bytes) {
            let bits = scalar::pair(left.into(), right.into());
            for (bit, words) in (0..8).zip(words.chunks_exact_mut(2)) {
                let set = (bits >> bit) & scalar::pair(1, 1);
                let frame = clear ^ set.wrapping_mul((STATUS | PARITY).into());
                words.copy_from_slice(&[frame as u32, (frame >> 32) as u32]);
            }
        }
        self.0[0] ^= Preamble::M as u32 ^ Preamble::B as u32;
    }

    /// Frames the top 24 bits of each sample.
    #[inline]
    #[cfg_attr(not(target_arch = "x86_64"), allow(unused_variables))]
    pub fn frame(
        &self,
        grant: Grant<'_>,
        first: usize,
        samples: &[SharedFrame],
        out: &[SharedFrame],
    ) -> usize {
        let out = &out[..out.len().min(samples.len())];
        let mut samples = samples;
        self.in_blocks(first, out, |template, out| {
            let Some((now, later)) = samples.split_at_checked(out.len()) else {
                return;
            };
            samples = later;
            #[cfg(target_arch = "x86_64")]
            if super::x86::frame_shared(grant, now, template, out) {
                return;
            }
            scalar::frame_shared_loop(now, template, out);
        })
    }

    /// Writes silence.
    #[inline]
    pub fn silence(&self, first: usize, out: &[SharedFrame]) -> usize {
        self.in_blocks(first, out, |template, out| {
            for (silence, out) in template.chunks_exact(2).zip(out) {
                out.store(scalar::pair(silence[0], silence[1]).to_le(), Relaxed);
            }
        })
    }

    /// Copies frames of subframes, with silence for each that has a wrong preamble or parity.
    pub fn repair(&self, first: usize, subframes: &[SharedFrame], out: &[SharedFrame]) -> usize {
        let out = &out[..out.len().min(subframes.len())];
        let mut subframes = subframes.iter();
        self.in_blocks(first, out, |template, out| {
            for ((silence, out), frame) in template.chunks_exact(2).zip(out).zip(&mut subframes) {
                let frame = match u64::from_le(frame.load(Relaxed)) {
                    frame if scalar::is_good(frame) => frame,
                    _ => scalar::pair(silence[0], silence[1]),
                };
                out.store(frame.to_le(), Relaxed);
            }
        })
    }

    /// Calls `write` for each piece of `out` that is within one block, with its part of the template.
    #[inline(always)]
    fn in_blocks(
        &self,
        first: usize,
        out: &[SharedFrame],
        mut write: impl FnMut(&[u32], &[SharedFrame]),
    ) -> usize {
        let (mut template, mut rest) = (&self.0[2 * (first % BLOCK_FRAMES)..], out);
        while !rest.is_empty() {
            let (now, later) = rest.split_at(rest.len().min(template.len() / 2));
            write(template, now);
            (template, rest) = (&self.0, later);
        }
        out.len()
    }
}
