// SPDX-License-Identifier: GPL-2.0

//! Test signals.

use crate::audio::{check_frequency, Audio, Format, FULL_SCALE};
use crate::Result;
use std::f64::consts::TAU;
use std::path::PathBuf;

const MAX_SAMPLES: f64 = 1e8;

/// The file to make.
#[derive(clap::Args)]
pub(crate) struct Clip {
    /// A WAV file, or raw samples if the name ends in .raw
    file: PathBuf,
    /// Frames a second
    #[arg(short, long, default_value_t = 48_000)]
    rate: u32,
    /// 8, 16, 24 (in three bytes) or 32
    #[arg(short, long, default_value_t = 16)]
    bits: u16,
    /// Make only this many top bits of a sample non-zero
    #[arg(long, value_name = "BITS")]
    precision: Option<u16>,
    /// How many channels
    #[arg(short, long, default_value_t = 2)]
    channels: u16,
    /// The length
    #[arg(short, long, default_value_t = 0.2)]
    seconds: f64,
    /// The length in frames
    #[arg(long, conflicts_with = "seconds")]
    frames: Option<u32>,
    /// The peak, in dB of full scale
    #[arg(short, long, default_value_t = -6.0, allow_negative_numbers = true)]
    level: f64,
}

impl Clip {
    /// Writes `signal(channel, seconds)`, which lies between -1 and 1.
    fn write(&self, mut signal: impl FnMut(usize, f64) -> f64) -> Result<()> {
        let Self {
            rate,
            bits,
            channels,
            ..
        } = *self;
        Format {
            rate,
            bits,
            channels,
        }
        .checked()?;
        let precision = self.precision.unwrap_or(bits);
        if !(2..=bits).contains(&precision) {
            return Err(format!("the precision must be 2 to {bits} bits").into());
        }
        let frames = self
            .frames
            .map_or(self.seconds * f64::from(rate), f64::from)
            .round();
        if !(1.0..=MAX_SAMPLES).contains(&(frames * f64::from(channels))) {
            return Err(format!("a clip has 1 to {MAX_SAMPLES} samples").into());
        }
        if !(..=0.0).contains(&self.level) {
            return Err("the level must be 0 dB or less".into());
        }

        let unused = 32 - precision;
        let scale = 10f64.powf(self.level / 20.0) * FULL_SCALE / f64::from(1u32 << unused);
        let mut sample = |channel, frame| {
            let value = signal(channel, f64::from(frame) / f64::from(rate)) * scale;
            (value.round() as i32).min(i32::MAX >> unused) << unused
        };
        let channels = (0..usize::from(channels))
            .map(|channel| {
                (0..frames as u32)
                    .map(|frame| sample(channel, frame))
                    .collect()
            })
            .collect();
        Audio {
            rate,
            bits,
            channels,
        }
        .write(&self.file)
    }

    pub(crate) fn tone(&self, tones: &Tones) -> Result<()> {
        for &hz in &tones.hz {
            check_frequency(hz, self.rate)?;
        }
        self.write(|channel, seconds| (TAU * tones.hz(channel) * seconds).sin())
    }

    pub(crate) fn noise(&self, seed: u64) -> Result<()> {
        let mut rng = fastrand::Rng::with_seed(seed);
        self.write(|_, _| 2.0 * rng.f64() - 1.0)
    }
}

/// The frequency on each channel.
#[derive(clap::Args)]
pub(crate) struct Tones {
    /// The tone's frequency, or a list that the channels take in turn
    #[arg(long, default_value = "1000", value_delimiter = ',')]
    hz: Vec<f64>,
}

impl Tones {
    pub(crate) fn hz(&self, channel: usize) -> f64 {
        self.hz[channel % self.hz.len()]
    }
}
