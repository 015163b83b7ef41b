// SPDX-License-Identifier: GPL-2.0

//! What a driver adds to its controller's card.

use kernel::{prelude::*, str::CString};

/// What a stream may be.
#[derive(Clone, Copy)]
pub struct Limits {
    /// A mask of `SNDRV_PCM_RATE_*`.
    pub(crate) rates: u32,
    pub(crate) formats: u64,
    pub(crate) bits: u32,
    pub(crate) channels: u32,
}

impl Limits {
    /// Describes streams of an even number of `channels` or fewer, whose rates and whose widths in
    /// bits are those that pass the tests.
    pub fn new(
        has_rate: impl Fn(u32) -> bool,
        has_width: impl Fn(u32) -> bool,
        channels: u8,
    ) -> Self {
        use sound::pcm::Format;
        /// The rate of each bit of ALSA's mask.
        const RATES: [u32; 13] = [
            5512, 8000, 11_025, 16_000, 22_050, 32_000, 44_100, 48_000, 64_000, 88_200, 96_000,
            176_400, 192_000,
        ];
        // DMA does not shift samples, so all that are wider than 16 bits are `S32_LE` (CTL-9).
        let wide = [32, 24, 20].into_iter().find(|&bits| has_width(bits));
        let narrow = if has_width(16) {
            Format::S16_LE.bit()
        } else {
            0
        };
        Self {
            rates: RATES
                .into_iter()
                .rfold(0, |mask, hz| (mask << 1) | u32::from(has_rate(hz))),
            formats: narrow | wide.map_or(0, |_| Format::S32_LE.bit()),
            bits: wide.unwrap_or(16),
            channels: channels.into(),
        }
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.rates == 0 || self.formats == 0 || self.channels < 2
    }
}

/// What a PCM leads to, which decides its device number (CTL-5).
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum PcmKind {
    /// Analogue pins.
    Analogue,
    /// S/PDIF pins.
    Spdif,
    /// An HDMI or DisplayPort pin. It gets a file `eld#`, and the driver's own channel map.
    Display,
}

/// A PCM device.
pub struct PcmSpec {
    /// Its name.
    pub name: CString,
    /// What it leads to.
    pub kind: PcmKind,
    /// Its playback and its capture stream.
    pub streams: [Option<Limits>; 2],
}

/// The type and range of a control.
pub enum Kind {
    /// Up to eight values that are 0 or 1.
    Switch(u8),
    /// Gains in even steps.
    Volume {
        /// How many values there are, up to eight.
        count: u8,
        /// The highest value. The lowest is 0.
        last: u8,
        /// The gain at the lowest and at the highest, in hundredths of a decibel.
        range: [i32; 2],
    },
    /// One choice from a list.
    Enumerated(KVec<CString>),
    /// IEC958 channel status.
    Status,
    /// Up to 512 bytes, whose number may change.
    Bytes,
    /// The positions of eight channels.
    ChannelMap,
}

/// A control. One whose name is taken gets the next free index.
pub struct ControlSpec {
    /// Its name.
    pub name: CString,
    /// Its type and range.
    pub kind: Kind,
    /// Whether user space may write it. One that it may not is volatile.
    pub writable: bool,
    /// The place of its PCM in the [`Spec`].
    pub pcm: usize,
    /// Whether ALSA lists it with that PCM, and not in the mixer.
    pub with_pcm: bool,
}

/// The value of a control.
#[derive(Clone, Copy)]
pub enum Value<'a> {
    /// Numbers. Those past the control's count are 0.
    Numbers([u8; 8]),
    /// Channel status.
    Status([u8; 24]),
    /// Bytes.
    Bytes(&'a [u8]),
}

/// What goes into a jack.
#[derive(Clone, Copy)]
pub enum JackKind {
    /// Headphones.
    Headphone,
    /// A microphone.
    Microphone,
    /// Something that takes a signal.
    LineOut,
    /// Something that gives one.
    LineIn,
    /// The sink of the PCM at this place in the [`Spec`], whose device number joins the name.
    Display(usize),
}

/// A jack.
pub struct JackSpec {
    /// Its name, without `Jack`.
    pub name: CString,
    /// What goes into it.
    pub kind: JackKind,
    /// Whether it only stands for something that cannot be sensed.
    pub phantom: bool,
}

/// All that a driver adds. Callbacks name each part by its place here.
#[derive(Default)]
pub struct Spec {
    /// The PCM devices.
    pub pcms: KVec<PcmSpec>,
    /// The controls.
    pub controls: KVec<ControlSpec>,
    /// The jacks.
    pub jacks: KVec<JackSpec>,
}
