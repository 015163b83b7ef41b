// SPDX-License-Identifier: GPL-2.0

//! Measurements on samples. A sine that peaks at full scale has a level of 0 dB, as in AES17.

use crate::audio::{check_frequency, Audio, FULL_SCALE};
use crate::Result;
use std::f64::consts::TAU;

fn scaled(samples: &[i32]) -> impl Iterator<Item = f64> + '_ {
    samples.iter().map(|&sample| f64::from(sample) / FULL_SCALE)
}

fn amplitude_db(amplitude: f64) -> f64 {
    20.0 * amplitude.log10()
}

/// The RMS level in dB.
pub(crate) fn level(samples: &[i32]) -> f64 {
    let energy: f64 = scaled(samples).map(|value| value * value).sum();
    amplitude_db((2.0 * energy / samples.len() as f64).sqrt())
}

/// The largest sample, in dB of full scale.
pub(crate) fn peak(samples: &[i32]) -> f64 {
    amplitude_db(scaled(samples).map(f64::abs).fold(0.0, f64::max))
}

/// The largest difference between neighbouring samples, in dB of full scale.
pub(crate) fn step(samples: &[i32]) -> f64 {
    let steps = samples.windows(2).map(|pair| pair[0].abs_diff(pair[1]));
    amplitude_db(f64::from(steps.max().unwrap_or(0)) / FULL_SCALE)
}

/// The sine of a known frequency that fits some samples best, by least squares. Unlike a
/// spectrum's, its accuracy needs neither a window nor a whole number of cycles.
pub(crate) struct Fit {
    sine: f64,
    cosine: f64,
    /// The mean square of what is left, any offset included.
    residue: f64,
}

impl Fit {
    pub(crate) fn new(samples: &[i32], hz: f64, rate: u32) -> Result<Self> {
        check_frequency(hz, rate)?;
        let cycles_per_frame = hz / f64::from(rate);
        if cycles_per_frame * (samples.len() as f64) < 1.0 {
            return Err(
                format!("{} frames are less than a cycle of {hz} Hz", samples.len()).into(),
            );
        }
        // Turning a phasor is much cheaper than a sine for each sample, under emulation above all.
        let (turn_sin, turn_cos) = (TAU * cycles_per_frame).sin_cos();
        let phasor = std::iter::successors(Some((0.0, 1.0)), |&(sin, cos)| {
            Some((
                sin * turn_cos + cos * turn_sin,
                cos * turn_cos - sin * turn_sin,
            ))
        });

        let [mut ss, mut sc, mut cc, mut xs, mut xc] = [0.0; 5];
        for (x, (s, c)) in scaled(samples).zip(phasor.clone()) {
            ss += s * s;
            sc += s * c;
            cc += c * c;
            xs += x * s;
            xc += x * c;
        }
        let determinant = ss * cc - sc * sc;
        let sine = (xs * cc - xc * sc) / determinant;
        let cosine = (xc * ss - xs * sc) / determinant;
        let errors = scaled(samples)
            .zip(phasor)
            .map(|(x, (s, c))| x - sine * s - cosine * c);
        let residue = errors.map(|error| error * error).sum::<f64>() / samples.len() as f64;
        Ok(Self {
            sine,
            cosine,
            residue,
        })
    }

    /// The sine's level in dB.
    pub(crate) fn level(&self) -> f64 {
        amplitude_db(self.sine.hypot(self.cosine))
    }

    /// All but the sine, over the whole band, in dB of the sine. Not a number for silence.
    pub(crate) fn thd_n(&self) -> f64 {
        amplitude_db((2.0 * self.residue).sqrt()) - self.level()
    }

    /// The degrees by which the sine leads `other`. Not a number if either is absent.
    pub(crate) fn lead(&self, other: &Self) -> f64 {
        let across = self.cosine * other.sine - self.sine * other.cosine;
        let along = self.sine * other.sine + self.cosine * other.cosine;
        if across == 0.0 && along == 0.0 {
            return f64::NAN;
        }
        across.atan2(along).to_degrees()
    }
}

/// The first frame of `recording` from which it holds all of `clip`. Failing that, the start and
/// length of the longest match. Both must have the same number of channels.
pub(crate) fn find(clip: &Audio, recording: &Audio) -> Result<usize, (usize, usize)> {
    let pairs = || clip.channels.iter().zip(&recording.channels);
    let mut best = (0, 0);
    for start in 0..recording.frames() {
        let same = |&n: &usize| pairs().all(|(want, got)| got.get(start + n) == Some(&want[n]));
        let len = (0..clip.frames()).take_while(same).count();
        if len == clip.frames() {
            return Ok(start);
        }
        if len > best.1 {
            best = (start, len);
        }
    }
    Err(best)
}
