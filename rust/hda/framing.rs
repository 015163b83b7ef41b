// SPDX-License-Identifier: GPL-2.0

//! Turns the samples in a playback buffer into subframes as the application commits them.
//!
//! Framing is done in place. Frames behind the application's pointer are subframes, and frames that
//! a rewind gives back are samples again. No module holds this code.
//!
//! Pointers are never negative, and a position moves by less than 2^31 frames at a time, so the
//! saturating arithmetic here does not reach its limits. It only keeps out calls that panic.

#![allow(deprecated)]

use fallible::{AllocError, Vec};
use iec958::{ChannelStatus, Framer, Rate, Scalar, Subframe, Unit, BLOCK_FRAMES};

/// The frames handled at a time, which keeps the copies in the first-level cache.
const CHUNK_FRAMES: usize = 4 * BLOCK_FRAMES;
const BLOCK: i64 = BLOCK_FRAMES as i64;

/// A buffer of stereo frames that an application may change at any moment, and so is only copied.
pub trait Ring {
    /// Copies out, from `frame` on. The words never run past the end of the buffer.
    fn read(&mut self, frame: usize, words: &mut [i32]);

    /// Copies in, from `frame` on. The words never run past the end of the buffer.
    fn write(&mut self, frame: usize, words: &[u32]);
}

/// The framing of one playback stream.
#[deprecated(
    note = "an underrun or a skip makes noise of a buffer framed in place; use `Indirect`"
)]
pub struct Framing {
    /// On the heap, to keep it off a kernel's stack. There is one.
    framer: Vec<Framer>,
    samples: Vec<i32>,
    subframes: Vec<u32>,
    rate: Rate,
    /// The frames in the buffer.
    size: i64,
    /// Where the application's pointer wraps: a multiple of `size`.
    boundary: i64,
    /// The application's pointer, when last seen.
    pointer: i64,
    /// The same place, in frames since the first block began.
    position: i64,
    /// The status of the blocks that begin before `change`.
    old_status: ChannelStatus,
    /// The status of the later ones.
    status: ChannelStatus,
    change: i64,
}

impl Framing {
    /// Makes one that frames nothing until [`Self::restart`].
    pub fn new() -> Result<Self, AllocError> {
        let status = ChannelStatus::default();
        Ok(Self {
            framer: one_framer()?,
            samples: Vec::filled(0, 2 * CHUNK_FRAMES)?,
            subframes: Vec::filled(0, 2 * CHUNK_FRAMES)?,
            rate: Rate::Hz48000,
            size: 0,
            boundary: 0,
            pointer: 0,
            position: 0,
            old_status: status,
            status,
            change: 0,
        })
    }

    /// Begins a block at `pointer`, in a buffer of `size` frames whose pointers wrap at `boundary`.
    pub fn restart(&mut self, rate: Rate, size: usize, boundary: usize, pointer: usize) {
        self.rate = rate;
        self.size = size.min(i32::MAX as usize) as i64;
        self.boundary = boundary.min(i64::MAX as usize) as i64;
        self.pointer = pointer.min(i64::MAX as usize) as i64;
        (self.position, self.change) = (0, 0);
        if let Some(framer) = self.framer.first_mut() {
            framer.restart();
        }
    }

    /// Follows the application's pointer to `pointer`, forwards or back.
    ///
    /// A new `status` goes out from the start of a block, with the stream's rate put in it.
    pub fn follow(
        &mut self,
        unit: &dyn Unit,
        ring: &mut dyn Ring,
        pointer: usize,
        status: ChannelStatus,
    ) {
        let pointer = match i64::try_from(pointer) {
            Ok(pointer) if pointer < self.boundary && self.size > 0 => pointer,
            _ => return,
        };
        let ahead = pointer
            .saturating_sub(self.pointer)
            .rem_euclid(self.boundary.max(1));
        // An application may put its pointer anywhere, but the buffer holds only so much.
        if ahead <= self.boundary / 2 {
            let frames = ahead.min(self.size);
            if ahead > frames {
                let skipped = ahead.saturating_sub(frames);
                self.seek(self.position.saturating_add(skipped % BLOCK));
            }
            self.choose_status(status.with_rate(self.rate));
            self.frame(unit, ring, pointer.saturating_sub(frames), frames);
        } else {
            let frames = self.boundary.saturating_sub(ahead).min(self.size);
            self.unframe(ring, pointer, frames);
            self.seek(self.position.saturating_sub(frames));
        }
        self.pointer = pointer;
    }

    fn choose_status(&mut self, status: ChannelStatus) {
        if status == self.status {
            return;
        }
        if self.position > self.change {
            // One old status is kept, so wait until no rewind can need the one before it.
            if self.change > 0 && self.position.saturating_sub(self.change) < self.size {
                return;
            }
            self.old_status = self.status;
            self.change = next_block(self.position);
        }
        self.status = status;
        if let Some(framer) = self.framer.first_mut() {
            framer.set_status(status);
        }
    }

    fn seek(&mut self, position: i64) {
        // A block that has begun to go out must end with the status that it began with.
        let before_change = position < self.change;
        let Some(framer) = self.framer.first_mut() else {
            return;
        };
        framer.set_status(match before_change {
            true => self.old_status,
            false => self.status,
        });
        // A framer takes up a status only as it opens a block.
        framer.restart();
        framer.frame(&Scalar, &[0], &mut [0]);
        framer.seek(words_in(position.rem_euclid(BLOCK)));
        framer.set_status(self.status);
        if before_change {
            self.change = next_block(position);
        }
        self.position = position;
    }

    fn frame(&mut self, unit: &dyn Unit, ring: &mut dyn Ring, from: i64, frames: i64) {
        for (frame, words) in chunks(self.size, from, frames) {
            let (Some(framer), Some(samples), Some(subframes)) = (
                self.framer.first_mut(),
                self.samples.get_mut(..words),
                self.subframes.get_mut(..words),
            ) else {
                break;
            };
            ring.read(frame, samples);
            framer.frame(unit, samples, subframes);
            ring.write(frame, subframes);
        }
        self.position = self.position.saturating_add(frames);
    }

    fn unframe(&mut self, ring: &mut dyn Ring, from: i64, frames: i64) {
        for (frame, words) in chunks(self.size, from, frames) {
            let (Some(subframes), Some(samples)) = (
                self.samples.get_mut(..words),
                self.subframes.get_mut(..words),
            ) else {
                break;
            };
            ring.read(frame, subframes);
            for (sample, &word) in samples.iter_mut().zip(&*subframes) {
                *sample = Subframe::new(word as u32).map_or(0, Subframe::sample) as u32;
            }
            ring.write(frame, samples);
        }
    }
}

#[inline(never)]
fn one_framer() -> Result<Vec<Framer>, AllocError> {
    static BLANK: Framer = Framer::new(ChannelStatus([0; BLOCK_FRAMES / 8]));
    Vec::from_slice(core::slice::from_ref(&BLANK))
}

/// The first start of a block at or after `position`.
fn next_block(position: i64) -> i64 {
    position.saturating_add(position.saturating_neg().rem_euclid(BLOCK))
}

/// A stereo frame has two words.
fn words_in(frames: i64) -> usize {
    (frames as usize).saturating_mul(2)
}

/// Cuts a stretch of a buffer of `size` frames into pieces: each one's first frame, and its words.
fn chunks(size: i64, from: i64, mut left: i64) -> impl Iterator<Item = (usize, usize)> {
    let size = size.max(1);
    let mut frame = from.rem_euclid(size);
    core::iter::from_fn(move || {
        let frames = left
            .min(size.saturating_sub(frame))
            .min(CHUNK_FRAMES as i64);
        let piece = (frame as usize, words_in(frames));
        frame = frame.saturating_add(frames) % size;
        left = left.saturating_sub(frames);
        (frames > 0).then_some(piece)
    })
}
