// SPDX-License-Identifier: GPL-2.0

//! The frames of the link, bit for bit (LNK-1, LNK-2).
//!
//! Samples are left-aligned in an `i32` on both sides of a frame, whatever their width in it.

use hda::{Direction, Format, Response, StreamTag, Width};

/// Frames a second.
pub const RATE: u32 = 48_000;

const OUTBOUND_CELLS: usize = 1000;
const INBOUND_CELLS: usize = 500;
const COMMAND_BITS: usize = 40;
const RESPONSE_BITS: usize = 36;
/// An inbound tag is the stream's number in four bits, then the packet's bytes in six.
const INBOUND_TAG_BITS: usize = 10;
/// One to spare, since bits are moved two words at a time.
const WORDS: usize = OUTBOUND_CELLS.div_ceil(32) + 1;

/// The bits of a frame that streams can use.
pub const fn capacity(direction: Direction) -> usize {
    match direction {
        Direction::Output => OUTBOUND_CELLS - COMMAND_BITS,
        Direction::Input => INBOUND_CELLS - RESPONSE_BITS,
    }
}

/// The samples in a whole packet of `format`.
pub const fn packet_samples(format: Format) -> usize {
    (format.multiple() * format.channels()) as usize
}

/// The bits of a frame that a whole packet of `format` takes.
pub const fn packet_bits(direction: Direction, format: Format) -> usize {
    let data = packet_samples(format) * format.width().bits() as usize;
    match direction {
        Direction::Output => data,
        Direction::Input => INBOUND_TAG_BITS + data.next_multiple_of(8),
    }
}

/// Why a packet cannot join a frame.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Refused {
    /// It does not fit.
    Full,
    /// The stream has a packet in this frame already.
    Repeated,
}

/// A string of bits, the earliest in the most significant place of the first word.
#[derive(Clone)]
struct Cells {
    words: [u32; WORDS],
    len: usize,
    /// One bit for each stream that has a packet here.
    streams: u16,
}

impl Cells {
    const EMPTY: Self = Self {
        words: [0; WORDS],
        len: 0,
        streams: 0,
    };

    /// Appends the top `bits` of `value`.
    #[inline]
    fn push(&mut self, value: u32, bits: usize) {
        let wide = u64::from(value >> (32 - bits)) << (64 - bits - self.len % 32);
        if let Some([first, second, ..]) = self.words.get_mut(self.len / 32..) {
            *first |= (wide >> 32) as u32;
            *second |= wide as u32;
        }
        self.len += bits;
    }

    /// Returns `bits` from `start` on, in the top of the result.
    #[inline]
    fn get(&self, start: usize, bits: usize) -> u32 {
        let Some(&[first, second, ..]) = self.words.get(start / 32..) else {
            return 0;
        };
        let wide = ((u64::from(first) << 32) | u64::from(second)) << (start % 32);
        (wide >> 32) as u32 & (u32::MAX << (32 - bits))
    }

    #[inline]
    fn claim(&mut self, tag: StreamTag, bits: usize, cells: usize) -> Result<(), Refused> {
        if self.streams & (1 << tag.get()) != 0 {
            return Err(Refused::Repeated);
        }
        if self.len + bits > cells {
            return Err(Refused::Full);
        }
        self.streams |= 1 << tag.get();
        Ok(())
    }

    #[inline]
    fn push_samples(&mut self, width: Width, samples: &[i32]) {
        let bits = width.bits() as usize;
        for &sample in samples {
            self.push(sample as u32, bits);
        }
    }

    #[inline]
    fn samples(&self, start: usize, end: usize, width: Width) -> impl Iterator<Item = i32> + '_ {
        let bits = width.bits() as usize;
        let mut next = start;
        core::iter::from_fn(move || {
            next += bits;
            (next <= end).then(|| self.get(next - bits, bits) as i32)
        })
    }

    fn iter(&self, cells: usize) -> impl Iterator<Item = bool> + '_ {
        (0..cells).map(|cell| self.get(cell, 1) != 0)
    }
}

/// A frame from the controller. Its stream tags travel beside the data, on the SYNC wire.
#[derive(Clone)]
pub struct Outbound {
    cells: Cells,
    /// Where the packet of each stream begins and ends.
    packets: [(u16, u16); 16],
}

impl Outbound {
    /// Begins a frame. A command of 0 is no command.
    #[inline]
    pub fn new(command: u32) -> Self {
        let mut cells = Cells::EMPTY;
        cells.push(0, COMMAND_BITS - 32);
        cells.push(command, 32);
        Self {
            cells,
            packets: [(0, 0); 16],
        }
    }

    /// Appends a packet.
    #[inline]
    pub fn push(&mut self, tag: StreamTag, width: Width, samples: &[i32]) -> Result<(), Refused> {
        let bits = samples.len() * width.bits() as usize;
        self.cells.claim(tag, bits, OUTBOUND_CELLS)?;
        let start = self.cells.len as u16;
        self.cells.push_samples(width, samples);
        self.packets[usize::from(tag.get())] = (start, self.cells.len as u16);
        Ok(())
    }

    /// The command word, if there is one.
    #[inline]
    pub fn command(&self) -> Option<u32> {
        Some(self.cells.get(COMMAND_BITS - 32, 32)).filter(|&word| word != 0)
    }

    /// The samples of a stream.
    #[inline]
    pub fn packet(&self, tag: StreamTag, width: Width) -> impl Iterator<Item = i32> + '_ {
        let (start, end) = self.packets[usize::from(tag.get())];
        self.cells.samples(start.into(), end.into(), width)
    }

    /// The data wire, cell by cell.
    pub fn cells(&self) -> impl Iterator<Item = bool> + '_ {
        self.cells.iter(OUTBOUND_CELLS)
    }
}

/// A frame from the codec.
#[derive(Clone)]
pub struct Inbound(Cells);

impl Inbound {
    /// Begins a frame.
    #[inline]
    pub fn new(response: Option<Response>) -> Self {
        let bits = response.map_or(0, Response::encode);
        let mut cells = Cells::EMPTY;
        cells.push((bits >> 4) as u32, 32);
        cells.push((bits << 28) as u32, RESPONSE_BITS - 32);
        Self(cells)
    }

    /// Appends a packet, with four zero bits after it if it does not end on a byte.
    #[inline]
    pub fn push(&mut self, tag: StreamTag, width: Width, samples: &[i32]) -> Result<(), Refused> {
        let bytes = (samples.len() * width.bits() as usize).div_ceil(8);
        let bits = INBOUND_TAG_BITS + 8 * bytes;
        self.0.claim(tag, bits, INBOUND_CELLS)?;
        let end = self.0.len + bits;
        let header = (u32::from(tag.get()) << 28) | ((bytes as u32) << 22);
        self.0.push(header, INBOUND_TAG_BITS);
        self.0.push_samples(width, samples);
        self.0.len = end;
        Ok(())
    }

    /// The response, if there is a valid one.
    pub fn response(&self) -> Option<Response> {
        let (high, low) = (self.0.get(0, 32), self.0.get(32, RESPONSE_BITS - 32));
        Response::decode((u64::from(high) << 4) | u64::from(low >> 28))
    }

    /// The samples of a stream, found by following the tags until the null fill.
    #[inline]
    pub fn packet(&self, tag: StreamTag, width: Width) -> impl Iterator<Item = i32> + '_ {
        let mut end = RESPONSE_BITS;
        loop {
            let header = self.0.get(end, INBOUND_TAG_BITS);
            let start = end + INBOUND_TAG_BITS;
            end = start + 8 * ((header >> 22) & 0x3f) as usize;
            if header == 0 || header >> 28 == tag.get().into() {
                return self.0.samples(start, end, width);
            }
        }
    }

    /// The data wire, cell by cell.
    pub fn cells(&self) -> impl Iterator<Item = bool> + '_ {
        self.0.iter(INBOUND_CELLS)
    }
}
