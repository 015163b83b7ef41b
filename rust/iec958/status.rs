// SPDX-License-Identifier: GPL-2.0

//! Channel status: the 192 bits that describe a stream.

use crate::{Channel, Rate, BLOCK_FRAMES};

/// One block of channel status, laid out as ALSA's `snd_aes_iec958::status`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct ChannelStatus(pub [u8; BLOCK_FRAMES / 8]);

const PROFESSIONAL: u8 = 1 << 0;
const NON_AUDIO: u8 = 1 << 1;
const NO_COPYRIGHT: u8 = 1 << 2;

/// Where the consumer format keeps the rate, in byte 3 (IEC-8).
const CONSUMER_RATE: u8 = 0x8f;
/// Where the consumer format keeps the word length, in byte 4, and its code for 24 bits.
const CONSUMER_WORD_LENGTH: u8 = 0x0f;
const CONSUMER_24_BITS: u8 = 0x0b;
/// Where the professional format keeps the basic rates, in byte 0.
const PROFESSIONAL_RATE: u8 = 0xc0;
/// Where the professional format keeps the higher rates, in byte 4.
const PROFESSIONAL_HIGH_RATE: u8 = 0x78;

const fn consumer_code(rate: Rate) -> u8 {
    match rate {
        Rate::Hz32000 => 0x3,
        Rate::Hz44100 => 0x0,
        Rate::Hz48000 => 0x2,
        Rate::Hz88200 => 0x8,
        Rate::Hz96000 => 0xa,
        Rate::Hz176400 => 0xc,
        Rate::Hz192000 => 0xe,
    }
}

/// The codes for bytes 0 and 4, of which one is always "not indicated".
const fn professional_codes(rate: Rate) -> (u8, u8) {
    match rate {
        Rate::Hz32000 => (0xc0, 0),
        Rate::Hz44100 => (0x40, 0),
        Rate::Hz48000 => (0x80, 0),
        Rate::Hz88200 => (0, 0x50),
        Rate::Hz96000 => (0, 0x10),
        Rate::Hz176400 => (0, 0x58),
        Rate::Hz192000 => (0, 0x18),
    }
}

impl ChannelStatus {
    /// Consumer PCM at `rate`, in the general category, with no copyright asserted.
    pub const fn consumer(rate: Rate) -> Self {
        let mut bytes = [0; BLOCK_FRAMES / 8];
        bytes[0] = NO_COPYRIGHT;
        Self(bytes).with_rate(rate)
    }

    /// Whether the block has the professional layout.
    pub const fn is_professional(&self) -> bool {
        self.0[0] & PROFESSIONAL != 0
    }

    /// Whether the samples are linear PCM.
    pub const fn is_audio(&self) -> bool {
        self.0[0] & NON_AUDIO == 0
    }

    /// The rate that the block states, if it is one that the interface carries.
    #[inline]
    pub fn rate(&self) -> Option<Rate> {
        Rate::ALL
            .into_iter()
            .find(|&rate| self.with_rate(rate) == *self)
    }

    /// States `rate`, in the place that the block's layout has for it.
    pub const fn with_rate(mut self, rate: Rate) -> Self {
        if self.is_professional() {
            let (basic, high) = professional_codes(rate);
            self.0[0] = (self.0[0] & !PROFESSIONAL_RATE) | basic;
            self.0[4] = (self.0[4] & !PROFESSIONAL_HIGH_RATE) | high;
        } else {
            self.0[3] = (self.0[3] & !CONSUMER_RATE) | consumer_code(rate);
        }
        self
    }

    /// Sets the category code of a consumer block, with the generation bit as its bit 7.
    pub const fn with_category(mut self, category: u8) -> Self {
        self.0[1] = category;
        self
    }

    /// Sets the channel number of a consumer block.
    pub const fn with_channel(mut self, channel: Channel) -> Self {
        self.0[2] = (self.0[2] & 0x0f) | ((channel as u8 + 1) << 4);
        self
    }

    /// Returns what the left and the right channel send in a stream of 24 bits at `rate`.
    ///
    /// Professional status gets its CRC (IEC-7). Consumer status gets the word length unless it
    /// states one (IEC-8), and a channel number that it states is taken for the left channel's.
    pub fn for_stream(self, rate: Rate) -> [Self; 2] {
        let mut left = self.with_rate(rate);
        if left.is_professional() {
            let [covered @ .., last] = &mut left.0;
            *last = crc(covered);
            return [left; 2];
        }
        if left.0[4] & CONSUMER_WORD_LENGTH == 0 {
            left.0[4] |= CONSUMER_24_BITS;
        }
        let mut right = left;
        if let byte @ 0x10..=0xef = left.0[2] {
            right.0[2] = byte + 0x10;
        }
        [left, right]
    }

    /// The bit that goes out in `frame` of a block. Frames past the block have none set.
    pub fn bit(&self, frame: usize) -> bool {
        self.0
            .get(frame / 8)
            .is_some_and(|byte| byte & (1 << (frame % 8)) != 0)
    }

    pub(crate) fn set_bit(&mut self, frame: usize) {
        if let Some(byte) = self.0.get_mut(frame / 8) {
            *byte |= 1 << (frame % 8);
        }
    }
}

/// The CRC of professional status (IEC-7).
fn crc(bytes: &[u8]) -> u8 {
    const POLYNOMIAL: u8 = 0x1d_u8.reverse_bits();
    let step = |crc: u8, _| (crc >> 1) ^ if crc & 1 != 0 { POLYNOMIAL } else { 0 };
    bytes
        .iter()
        .fold(0xff, |crc, byte| (0..8).fold(crc ^ byte, step))
}

#[cfg(test)]
mod tests {
    /// Rules: IEC-7
    #[test]
    fn the_crc_has_its_check_value() {
        assert_eq!(super::crc(b"123456789"), 0x97);
    }
}
