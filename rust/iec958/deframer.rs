// SPDX-License-Identifier: GPL-2.0

//! The receiving side of the framer.
//!
//! No driver needs the deframer. Its functions are `#[inline]`, so that they are compiled only into
//! the crates that use them.

use crate::{Channel, ChannelStatus, Fault, Preamble, Subframe, BLOCK_SUBFRAMES};

/// Checks a stream of subframes and collects its channel status. It may join mid-block.
#[derive(Clone, Debug, Default)]
pub struct Deframer {
    place: Place,
    collecting: [ChannelStatus; 2],
    complete: Option<[ChannelStatus; 2]>,
}

/// What is known about the next subframe.
#[derive(Clone, Copy, Debug, Default)]
enum Place {
    #[default]
    Unknown,
    /// No block has begun yet, but channels alternate.
    After(Channel),
    InBlock(usize),
}

impl Deframer {
    /// Makes a deframer that has seen nothing.
    #[inline]
    pub fn new() -> Self {
        Self::default()
    }

    /// Takes the next subframe. A fault costs the status of the block that it falls in, and no
    /// later subframe.
    #[inline]
    pub fn push(&mut self, word: u32) -> Result<Subframe, Fault> {
        let place = core::mem::take(&mut self.place);
        let subframe = Subframe::new(word)?;
        let (preamble, channel) = (subframe.preamble(), subframe.channel());
        let (in_order, position) = match place {
            Place::Unknown => (true, None),
            Place::After(last) => (last != channel, None),
            Place::InBlock(position) => (preamble == Preamble::at(position), Some(position)),
        };

        // An early B is a fault, but is also how a transmitter that has restarted begins.
        if preamble == Preamble::B {
            self.collecting = Default::default();
            self.collect(subframe, 0);
        } else if let (true, Some(position)) = (in_order, position) {
            self.collect(subframe, position);
        } else {
            self.place = Place::After(channel);
        }
        in_order.then_some(subframe).ok_or(Fault::Order)
    }

    /// The status of the last block that arrived whole.
    #[inline]
    pub fn status(&self, channel: Channel) -> Option<&ChannelStatus> {
        self.complete.as_ref().map(|both| &both[channel as usize])
    }

    fn collect(&mut self, subframe: Subframe, position: usize) {
        if subframe.status_bit() {
            self.collecting[subframe.channel() as usize].set_bit(position / 2);
        }
        let next = (position + 1) % BLOCK_SUBFRAMES;
        if next == 0 {
            self.complete = Some(self.collecting);
        }
        self.place = Place::InBlock(next);
    }
}
