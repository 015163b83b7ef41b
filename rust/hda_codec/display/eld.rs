// SPDX-License-Identifier: GPL-2.0

//! What a sink says of itself: its EDID-like data, or ELD.

use crate::Limits;
use core::fmt;
use fallible::Vec;
use hda::fields::PcmCaps;

/// The bytes before the name.
const FIXED: usize = 20;
const MAX_NAME: usize = 16;
const PCM: u8 = 1;
const RATES: [u32; 7] = [32_000, 44_100, 48_000, 88_200, 96_000, 176_400, 192_000];

/// Why bytes are no ELD (ELD-2, ELD-4).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum EldError {
    /// There are too few or too many.
    Size(usize),
    /// The version is not known.
    Version(u8),
    /// The name is too long.
    Name(usize),
    /// The name or the descriptors run past the end.
    CutShort,
    /// There was no memory.
    OutOfMemory,
}

impl fmt::Display for EldError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Size(size) => write!(f, "the ELD has {size} bytes, not 20 to 256"),
            Self::Version(version) => write!(f, "the ELD has version {version}, not 2 or 31"),
            Self::Name(len) => write!(f, "the name in the ELD has {len} bytes, not up to 16"),
            Self::CutShort => f.write_str("the ELD is cut short"),
            Self::OutOfMemory => fallible::AllocError.fmt(f),
        }
    }
}

impl core::error::Error for EldError {}

/// An ELD whose name and descriptors lie within it.
///
/// It is displayed as the lines of `/proc/asound/cardN/eld#M`.
#[derive(Debug, PartialEq, Eq)]
pub struct Eld(Vec<u8>);

/// A short audio descriptor (ELD-1).
struct Descriptor {
    coding: u8,
    channels: u8,
    /// A bit for each of [`RATES`].
    rates: u8,
    /// For PCM a bit for each width, and for codings 2 to 8 the top bit rate.
    detail: u8,
}

impl Eld {
    /// The most bytes in an ELD.
    pub const MAX_BYTES: usize = 256;

    /// Checks and copies the contents of a pin's ELD buffer.
    pub fn parse(bytes: &[u8]) -> Result<Self, EldError> {
        if !(FIXED..=Self::MAX_BYTES).contains(&bytes.len()) {
            return Err(EldError::Size(bytes.len()));
        }
        let eld = Self(Vec::from_slice(bytes).map_err(|_| EldError::OutOfMemory)?);
        // The length of the baseline block is passed over, since real sinks get it wrong.
        match (eld.byte(0) >> 3, eld.name_len()) {
            (2 | 31, len @ 0..=MAX_NAME) => (FIXED + len + 3 * eld.count() <= bytes.len())
                .then_some(eld)
                .ok_or(EldError::CutShort),
            (2 | 31, len) => Err(EldError::Name(len)),
            (version, _) => Err(EldError::Version(version)),
        }
    }

    /// All of the buffer.
    pub fn bytes(&self) -> &[u8] {
        &self.0
    }

    fn byte(&self, at: usize) -> u8 {
        self.0.get(at).copied().unwrap_or(0)
    }

    fn number(&self, at: usize, len: usize) -> u64 {
        (at..at + len).rfold(0, |number, at| (number << 8) | u64::from(self.byte(at)))
    }

    fn name_len(&self) -> usize {
        usize::from(self.byte(4) & 0x1f)
    }

    /// How many descriptors there are. A sink with none takes no audio.
    pub(crate) fn count(&self) -> usize {
        usize::from(self.byte(5) >> 4)
    }

    pub(crate) fn is_display_port(&self) -> bool {
        (self.byte(5) >> 2) & 3 == 1
    }

    /// The bits for the sink's speakers. One that names none is taken to have all (ELD-5).
    pub(crate) fn speakers(&self) -> u8 {
        match self.byte(7) & 0x7f {
            0 => 0x7f,
            speakers => speakers,
        }
    }

    fn descriptors(&self) -> impl Iterator<Item = Descriptor> + '_ {
        (0..self.count()).map(|index| {
            let at = FIXED + self.name_len() + 3 * index;
            Descriptor {
                coding: (self.byte(at) >> 3) & 0xf,
                channels: (self.byte(at) & 7) + 1,
                rates: self.byte(at + 1) & 0x7f,
                detail: self.byte(at + 2),
            }
        })
    }

    /// Returns what both a converter and the sink take (ELD-5).
    pub fn narrow(&self, converter: Limits) -> Limits {
        let (mut rates, mut widths, mut channels) = (0b111, 0b1, 2);
        for descriptor in self.descriptors() {
            rates |= descriptor.rates;
            channels = descriptor.channels.max(channels);
            if descriptor.coding == PCM {
                widths |= descriptor.detail & 0b111;
            }
        }
        // A converter's bits begin four rates and one width earlier.
        let formats = (u32::from(rates) << 4) | (u32::from(widths) << 17);
        Limits {
            formats: PcmCaps(converter.formats.0 & formats),
            channels: converter.channels.min(channels & !1),
        }
    }
}

/// Writes the item for each bit that is set, and ends the line.
fn write_bits(f: &mut fmt::Formatter<'_>, bits: u8, items: &[impl fmt::Display]) -> fmt::Result {
    for (_, item) in (0..8).zip(items).filter(|(bit, _)| bits & (1 << bit) != 0) {
        write!(f, " {item}")?;
    }
    writeln!(f)
}

impl fmt::Display for Eld {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const SPEAKERS: [&str; 7] = ["FL/FR", "LFE", "FC", "RL/RR", "RC", "FLC/FRC", "RLC/RRC"];
        const CODINGS: &str = "undefined,LPCM,AC-3,MPEG1,MP3,MPEG2,AAC-LC,DTS,ATRAC,DSD,E-AC-3,\
            DTS-HD,TrueHD,DST,WMAPro";
        f.write_str("monitor_name\t\t")?;
        let name = (FIXED..FIXED + self.name_len()).map(|at| self.byte(at));
        for byte in name.take_while(|byte| !matches!(byte, 0 | b'\n')) {
            let is_plain = matches!(byte, b' '..=b'~');
            write!(f, "{}", if is_plain { byte.into() } else { '?' })?;
        }
        let connection = match self.is_display_port() {
            true => "DisplayPort",
            false => "HDMI",
        };
        writeln!(f, "\nconnection_type\t\t{connection}")?;
        writeln!(f, "eld_version\t\t[{:#x}]", self.byte(0) >> 3)?;
        writeln!(f, "edid_version\t\t[{:#x}]", self.byte(4) >> 5)?;
        writeln!(f, "manufacture_id\t\t{:#x}", self.number(16, 2))?;
        writeln!(f, "product_id\t\t{:#x}", self.number(18, 2))?;
        writeln!(f, "port_id\t\t\t{:#x}", self.number(8, 8))?;
        writeln!(f, "support_hdcp\t\t{}", self.byte(5) & 1)?;
        writeln!(f, "support_ai\t\t{}", (self.byte(5) >> 1) & 1)?;
        writeln!(f, "audio_sync_delay\t{}", self.byte(6))?;
        write!(f, "speakers\t\t[{:#x}]", self.speakers())?;
        write_bits(f, self.speakers(), &SPEAKERS)?;
        writeln!(f, "sad_count\t\t{}", self.count())?;
        for (n, descriptor) in self.descriptors().enumerate() {
            let Descriptor { coding, detail, .. } = descriptor;
            let name = CODINGS.split(',').nth(coding.into()).unwrap_or("extended");
            writeln!(f, "sad{n}_coding_type\t[{coding:#x}] {name}")?;
            writeln!(f, "sad{n}_channels\t\t{}", descriptor.channels)?;
            // The masks are ALSA's, which has five lower rates, 64 kHz, and 8 bits.
            let rates = u32::from(descriptor.rates);
            let mask = ((rates & 0x07) << 5) | ((rates & 0x78) << 6);
            write!(f, "sad{n}_rates\t\t[{mask:#x}]")?;
            write_bits(f, descriptor.rates, &RATES)?;
            if coding == PCM {
                write!(f, "sad{n}_bits\t\t[{:#x}]", (detail & 7) << 1)?;
                write_bits(f, detail, &[16, 20, 24])?;
            } else if (2..=8).contains(&coding) {
                writeln!(f, "sad{n}_max_bitrate\t{}", u32::from(detail) * 8000)?;
            }
        }
        Ok(())
    }
}
