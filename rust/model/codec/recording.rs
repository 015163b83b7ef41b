// SPDX-License-Identifier: GPL-2.0

//! What the output has sent.

use fallible::Vec;
use iec958::Clock;

/// One view of a [`Recording`], as little-endian words.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Track {
    /// The subframes that went into the line coder, in 32 bits each.
    Subframes,
    /// The level of the line at each tick of the master clock, the earliest in bit 0.
    Line,
}

/// The output since the line or a stream last started, or the clock changed.
#[derive(Default)]
pub struct Recording {
    clock: Option<Clock>,
    subframes: Vec<u32>,
    cells: Vec<u64>,
    dropped: u64,
}

impl Recording {
    /// The most subframes kept, which take 12 MiB: nearly 11 seconds at 48 kHz.
    pub const LIMIT: usize = 1 << 20;

    /// The clock of the line, unless it has never run.
    pub fn clock(&self) -> Option<Clock> {
        self.clock
    }

    /// The subframes.
    pub fn subframes(&self) -> &[u32] {
        &self.subframes
    }

    /// How many later subframes there was no room for.
    pub fn dropped(&self) -> u64 {
        self.dropped
    }

    /// Copies bytes of `track` from `offset` on, and returns how many there were.
    pub fn read(&self, track: Track, offset: usize, out: &mut [u8]) -> usize {
        match (track, self.clock) {
            (_, None) => 0,
            (Track::Subframes, _) => {
                let words = self.subframes.get(offset / 4..).unwrap_or_default();
                let bytes = words.iter().flat_map(|word| word.to_le_bytes());
                fill(out, bytes.skip(offset % 4))
            }
            (Track::Line, Some(clock)) => {
                // The bytes of one subframe, a power of two.
                let size = 8 * clock.clocks_per_cell();
                let cells = self
                    .cells
                    .get(offset >> size.trailing_zeros()..)
                    .unwrap_or_default();
                let words = cells.iter().flat_map(|&cells| clock.stretch(cells));
                fill(
                    out,
                    words.flat_map(u64::to_le_bytes).skip(offset & (size - 1)),
                )
            }
        }
    }

    pub(super) fn restart(&mut self, clock: Clock) {
        self.clear();
        self.clock = Some(clock);
    }

    pub(super) fn clear(&mut self) {
        self.subframes.clear();
        self.cells.clear();
        self.dropped = 0;
    }

    pub(super) fn extend(&mut self, subframes: &[u32], cells: &[u64]) {
        let before = self.subframes.len();
        // After a loss nothing more is kept, so that the recording has no hidden gap.
        let room = match self.dropped {
            0 => (Self::LIMIT - before).min(subframes.len()).min(cells.len()),
            _ => 0,
        };
        let stored = (self.cells.extend_from_slice(&cells[..room]))
            .and_then(|()| self.subframes.extend_from_slice(&subframes[..room]));
        if stored.is_err() {
            self.cells.truncate(before);
        }
        self.dropped += (before + subframes.len() - self.subframes.len()) as u64;
    }
}

fn fill(out: &mut [u8], bytes: impl Iterator<Item = u8>) -> usize {
    let mut count = 0;
    for (slot, byte) in out.iter_mut().zip(bytes) {
        *slot = byte;
        count += 1;
    }
    count
}
