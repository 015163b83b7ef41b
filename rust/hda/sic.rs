// SPDX-License-Identifier: GPL-2.0

//! A digital converter's S/PDIF IEC Control, and the channel status that it stands for.

use crate::fields::register;
use iec958::ChannelStatus;

register! {
    /// The S/PDIF IEC Control. On an input, the bits from V to the category are what was received.
    Sic
    flags {
        /// DigEn: the converter is on.
        enabled, with_enabled: 0;
        /// V: samples are marked unfit for conversion.
        invalid, with_invalid: 1;
        /// PRE: 50/15 us pre-emphasis.
        emphasis, with_emphasis: 3;
        /// /CP: see [`Polarity`].
        copy, with_copy: 4;
        /// /AUDIO: the samples are not linear PCM.
        non_audio, with_non_audio: 5;
        /// PRO: channel status has the professional layout.
        professional, with_professional: 6;
        /// L: the generation level.
        level, with_level: 7;
        /// KAE: an output sends silence while it has no stream.
        keep_alive, with_keep_alive: 23;
    }
    numbers {
        /// The category code.
        category, with_category: 14:8;
        /// ICT: the coding type, which only HDMI and DisplayPort have.
        coding_type, with_coding_type: 19:16;
    }
}

/// What a codec means by /CP = 1 (DIG-3).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Polarity {
    /// No copyright is asserted, as Intel's change notice has it.
    #[default]
    Current,
    /// Copyright is asserted, as Linux's HDA driver has it.
    Legacy,
}

// Byte 0 of channel status.
const PROFESSIONAL: u8 = 1 << 0;
const NON_AUDIO: u8 = 1 << 1;
const CONSUMER_NO_COPYRIGHT: u8 = 1 << 2;
const CONSUMER_EMPHASIS: u8 = 7 << 3;
const CONSUMER_EMPHASIS_50_15: u8 = 1 << 3;
const PROFESSIONAL_EMPHASIS: u8 = 7 << 2;
const PROFESSIONAL_EMPHASIS_50_15: u8 = 3 << 2;
// Byte 1 of consumer status, above the category.
const LEVEL: u8 = 1 << 7;

impl Sic {
    /// Takes what a SIC can hold of `status` (DIG-4). The other bits are 0.
    pub fn from_status(status: &ChannelStatus, polarity: Polarity) -> Self {
        let [first, second, ..] = status.0;
        let sic = Self(0).with_non_audio(first & NON_AUDIO != 0);
        if first & PROFESSIONAL != 0 {
            return sic
                .with_professional(true)
                .with_emphasis(first & PROFESSIONAL_EMPHASIS == PROFESSIONAL_EMPHASIS_50_15);
        }
        sic.with_emphasis(first & CONSUMER_EMPHASIS == CONSUMER_EMPHASIS_50_15)
            .with_copy((first & CONSUMER_NO_COPYRIGHT != 0) == (polarity == Polarity::Current))
            .with_level(second & LEVEL != 0)
            .with_category(second)
    }

    /// Returns the channel status that the SIC stands for. The other bits are 0.
    pub fn status(self, polarity: Polarity) -> ChannelStatus {
        let when = |condition: bool, bits: u8| if condition { bits } else { 0 };
        let mut status = ChannelStatus::default();
        let [first, second, ..] = &mut status.0;
        *first = when(self.non_audio(), NON_AUDIO);
        if self.professional() {
            *first |= PROFESSIONAL | when(self.emphasis(), PROFESSIONAL_EMPHASIS_50_15);
        } else {
            let free = self.copy() == (polarity == Polarity::Current);
            *first |= when(free, CONSUMER_NO_COPYRIGHT);
            *first |= when(self.emphasis(), CONSUMER_EMPHASIS_50_15);
            *second = self.category() | when(self.level(), LEVEL);
        }
        status
    }

    /// The bits of consumer or professional status that a SIC holds.
    pub fn mask(professional: bool) -> ChannelStatus {
        let every_bit = Self(u32::MAX).with_professional(professional);
        let mut mask = every_bit.status(Polarity::Current);
        mask.0[0] |= PROFESSIONAL;
        mask
    }
}
