// SPDX-License-Identifier: GPL-2.0

//! Sound in memory, and in WAV and raw files.

use crate::Result;
use hound::{SampleFormat, WavReader, WavSpec, WavWriter};
use std::io::Cursor;
use std::ops::Range;
use std::{fs, path::Path, str::FromStr};

/// The value of a left-aligned sample at full scale.
pub(crate) const FULL_SCALE: f64 = (1u32 << 31) as f64;

/// Refuses a tone that samples at `rate` cannot tell from another.
pub(crate) fn check_frequency(hz: f64, rate: u32) -> Result<()> {
    match hz > 0.0 && hz < f64::from(rate) / 2.0 {
        true => Ok(()),
        false => Err(format!("{hz} Hz is not between 0 and half of {rate} Hz").into()),
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Format {
    pub(crate) rate: u32,
    pub(crate) bits: u16,
    pub(crate) channels: u16,
}

impl Format {
    pub(crate) fn checked(self) -> Result<Self> {
        if ![8, 16, 24, 32].contains(&self.bits) {
            return Err(format!("a sample has 8, 16, 24 or 32 bits, not {}", self.bits).into());
        }
        if !(1..=768_000).contains(&self.rate) || !(1..=64).contains(&self.channels) {
            return Err("the rate must be 1 to 768000, with 1 to 64 channels".into());
        }
        Ok(self)
    }

    fn sample_bytes(self) -> usize {
        usize::from(self.bits / 8)
    }
}

impl FromStr for Format {
    type Err = crate::Error;

    fn from_str(text: &str) -> Result<Self> {
        let [rate, bits, channels] = text.split(':').collect::<Vec<_>>()[..] else {
            return Err("expected RATE:BITS:CHANNELS".into());
        };
        let (rate, bits, channels) = (rate.parse()?, bits.parse()?, channels.parse()?);
        Self {
            rate,
            bits,
            channels,
        }
        .checked()
    }
}

/// Left-aligned samples, a list of the same length for each of at least one channel.
#[derive(Clone)]
pub(crate) struct Audio {
    pub(crate) rate: u32,
    pub(crate) bits: u16,
    pub(crate) channels: Vec<Vec<i32>>,
}

impl Audio {
    /// Reads a WAV file, or any other as `raw` samples: signed, little-endian and packed.
    pub(crate) fn read(path: &Path, raw: Option<Format>) -> Result<Self> {
        let read = || {
            let bytes = fs::read(path)?;
            match raw {
                Some(format) if !bytes.starts_with(b"RIFF") => Ok(Self::decode(format, &bytes)),
                _ => Self::decode_wav(&bytes),
            }
        };
        read().map_err(|error| format!("{}: {error}", path.display()).into())
    }

    fn decode_wav(bytes: &[u8]) -> Result<Self> {
        let reader = WavReader::new(Cursor::new(bytes))?;
        let spec = reader.spec();
        if spec.sample_format != SampleFormat::Int {
            return Err("the samples are not integers".into());
        }
        let format = Format {
            rate: spec.sample_rate,
            bits: spec.bits_per_sample,
            channels: spec.channels,
        };
        let format = format.checked()?;
        // A recorder that was stopped leaves a header that promises more than there is.
        let samples = reader
            .into_samples::<i32>()
            .take_while(|sample| !matches!(sample, Err(hound::Error::IoError(_))));
        let samples = samples.map(|sample| Ok(sample? << (32 - format.bits)));
        Ok(Self::from_interleaved(
            format,
            &samples.collect::<Result<Vec<_>>>()?,
        ))
    }

    fn decode(format: Format, bytes: &[u8]) -> Self {
        let samples = bytes.chunks_exact(format.sample_bytes()).map(|sample| {
            let shift_in = |value: u32, &byte| (value >> 8) | (u32::from(byte) << 24);
            sample.iter().fold(0, shift_in) as i32
        });
        Self::from_interleaved(format, &samples.collect::<Vec<_>>())
    }

    fn from_interleaved(format: Format, samples: &[i32]) -> Self {
        let count = usize::from(format.channels);
        let channel = |n| samples.chunks_exact(count).map(|frame| frame[n]).collect();
        Self {
            rate: format.rate,
            bits: format.bits,
            channels: (0..count).map(channel).collect(),
        }
    }

    /// Writes raw samples if the name ends in `.raw`, and otherwise a WAV file.
    pub(crate) fn write(&self, path: &Path) -> Result<()> {
        let bytes = if path.extension().is_some_and(|ending| ending == "raw") {
            let unused = usize::from(4 - self.bits / 8);
            let packed = |sample: i32| sample.to_le_bytes().into_iter().skip(unused);
            self.interleaved().flat_map(packed).collect()
        } else {
            self.encode_wav()?
        };
        fs::write(path, bytes).map_err(|error| format!("{}: {error}", path.display()).into())
    }

    pub(crate) fn encode_wav(&self) -> Result<Vec<u8>> {
        let spec = WavSpec {
            channels: self.channels.len().try_into()?,
            sample_rate: self.rate,
            bits_per_sample: self.bits,
            sample_format: SampleFormat::Int,
        };
        let mut bytes = Cursor::new(Vec::new());
        let mut writer = WavWriter::new(&mut bytes, spec)?;
        for sample in self.interleaved() {
            writer.write_sample(sample >> (32 - self.bits))?;
        }
        writer.finalize()?;
        Ok(bytes.into_inner())
    }

    fn interleaved(&self) -> impl Iterator<Item = i32> + '_ {
        (0..self.frames()).flat_map(|n| self.channels.iter().map(move |channel| channel[n]))
    }

    pub(crate) fn frames(&self) -> usize {
        self.channels[0].len()
    }

    fn is_silent_at(&self, frame: usize) -> bool {
        self.channels.iter().all(|channel| channel[frame] == 0)
    }

    /// The frames from the first that is not silent to the last.
    pub(crate) fn sound(&self) -> Option<Range<usize>> {
        let mut sounding = (0..self.frames()).filter(|&frame| !self.is_silent_at(frame));
        let first = sounding.next()?;
        Some(first..sounding.next_back().unwrap_or(first) + 1)
    }

    /// The stretches of sound that a millisecond or more of silence sets apart.
    pub(crate) fn bursts(&self) -> Vec<Self> {
        let gap = (self.rate as usize / 1000).max(2);
        let sounding: Vec<usize> = (0..self.frames())
            .filter(|&n| !self.is_silent_at(n))
            .collect();
        let bursts = sounding.chunk_by(|last, next| next - last <= gap);
        bursts
            .map(|frames| self.cut(frames[0]..frames[frames.len() - 1] + 1))
            .collect()
    }

    /// Drops the silence at either end, unless that is all there is.
    pub(crate) fn trimmed(self) -> Self {
        self.sound().map(|span| self.cut(span)).unwrap_or(self)
    }

    pub(crate) fn cut(&self, frames: Range<usize>) -> Self {
        let cut = |channel: &Vec<i32>| channel[frames.clone()].to_vec();
        Self {
            channels: self.channels.iter().map(cut).collect(),
            ..*self
        }
    }

    /// Keeps the channels numbered, from 1, in `numbers`, in that order.
    pub(crate) fn pick(&self, numbers: &[usize]) -> Result<Self> {
        let pick = |&number: &usize| {
            let channel = self.channels.get(number.wrapping_sub(1));
            let count = self.channels.len();
            channel
                .cloned()
                .ok_or(format!("no channel {number}: they are 1 to {count}"))
        };
        Ok(Self {
            channels: numbers.iter().map(pick).collect::<Result<_, _>>()?,
            ..*self
        })
    }
}
