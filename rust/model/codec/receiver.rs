// SPDX-License-Identifier: GPL-2.0

//! The input converter's way from the line to sample blocks.

use super::Counters;
use fallible::{AllocError, Vec};
use iec958::{Channel, ChannelStatus, Deframer, LineDecoder, Preamble, Rate};

/// The frames that can wait for the controller: a third of a second at 192 kHz.
const CAPACITY: usize = 1 << 16;

pub(super) struct Receiver {
    decoder: LineDecoder,
    deframer: Deframer,
    /// Whether the last good subframe was marked unfit for conversion.
    invalid: bool,
    /// Whether the controller is collecting frames.
    collecting: bool,
    /// A ring of frames. A subframe that was rejected is 0, which has no preamble.
    queue: Vec<[u32; 2]>,
    first: usize,
    len: usize,
}

impl Receiver {
    pub(super) fn new() -> Result<Self, AllocError> {
        Ok(Self {
            decoder: LineDecoder::new(),
            deframer: Deframer::new(),
            invalid: false,
            collecting: false,
            queue: Vec::filled([0; 2], CAPACITY)?,
            first: 0,
            len: 0,
        })
    }

    /// The received status. The receiver is locked once it has had a whole block.
    pub(super) fn status(&self) -> Option<&ChannelStatus> {
        self.deframer.status(Channel::Left)
    }

    pub(super) fn is_invalid(&self) -> bool {
        self.invalid
    }

    pub(super) fn is_collecting(&self) -> bool {
        self.collecting
    }

    /// The frames that wait for the controller.
    pub(super) fn waiting(&self) -> usize {
        self.len
    }

    pub(super) fn set_collecting(&mut self, collecting: bool) {
        self.collecting = collecting;
        if !collecting {
            self.len = 0;
        }
    }

    /// Forgets the signal. What has been received can still be collected.
    pub(super) fn lose_lock(&mut self) {
        (self.decoder, self.deframer) = Default::default();
    }

    /// Takes whole frames off a line that runs at `rate`, for a converter set to `wanted`.
    pub(super) fn receive(&mut self, cells: &[u64], rate: Rate, wanted: u32, count: &mut Counters) {
        let mismatch = self.collecting && rate.hz() != wanted;
        count.format_mismatches += u64::from(mismatch && !cells.is_empty());
        for frame in cells.chunks_exact(2) {
            let frame = [Channel::Left, Channel::Right].map(|channel| {
                self.decode(frame[channel as usize], channel)
                    .unwrap_or_else(|| {
                        count.receive_errors += 1;
                        0
                    })
            });
            if !self.collecting || mismatch {
                continue;
            }
            if self.len == CAPACITY {
                count.overruns += 1;
            } else {
                self.queue[(self.first + self.len) % CAPACITY] = frame;
                self.len += 1;
            }
        }
    }

    fn decode(&mut self, cells: u64, channel: Channel) -> Option<u32> {
        let decoded = self.decoder.decode(cells).ok();
        let in_order = self.deframer.push(decoded.map_or(0, |s| s.word())).is_ok();
        // A block cut short by a new one is how a stream takes over from keep-alive.
        let subframe = decoded
            .filter(|s| s.channel() == channel && (in_order || s.preamble() == Preamble::B))?;
        self.invalid = !subframe.is_valid();
        Some(subframe.word())
    }

    /// The next frame for the controller, or two words of 0.
    #[inline]
    pub(super) fn pop(&mut self) -> [u32; 2] {
        if self.len == 0 {
            return [0; 2];
        }
        let frame = self.queue[self.first];
        self.first = (self.first + 1) % CAPACITY;
        self.len -= 1;
        frame
    }
}
