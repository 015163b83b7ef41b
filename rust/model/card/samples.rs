// SPDX-License-Identifier: GPL-2.0

//! Samples as a PCM buffer holds them, to and from the model's 32 bits.

/// A signed little-endian sample, at the low end of its bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Coding {
    bytes: usize,
    /// How far to shift a sample to align it to bit 31.
    shift: u32,
}

impl Coding {
    /// Returns `None` unless `width` bits fit `bytes`, which must be 1, 2 or 4.
    pub fn new(bytes: usize, width: u32) -> Option<Self> {
        let fits = matches!(bytes, 1 | 2 | 4) && (1..=8 * bytes as u32).contains(&width);
        fits.then(|| Self {
            bytes,
            shift: 32 - width,
        })
    }

    /// Returns how many samples fit so many bytes.
    pub fn count(self, bytes: usize) -> usize {
        bytes / self.bytes.max(1)
    }

    /// Returns how many bytes so many samples take.
    pub fn size(self, samples: usize) -> usize {
        samples.saturating_mul(self.bytes)
    }

    /// Reads samples, disregarding the bits above their width.
    pub fn decode(self, bytes: &[u8], samples: &mut [i32]) {
        for (bytes, sample) in bytes.chunks_exact(self.bytes).zip(samples) {
            let low = match *bytes {
                [a, b, c, d] => i32::from_le_bytes([a, b, c, d]),
                [a, b] => i16::from_le_bytes([a, b]).into(),
                [a] => a.into(),
                _ => 0,
            };
            *sample = low << self.shift;
        }
    }

    /// Writes samples, dropping the bits that do not fit and extending the sign.
    pub fn encode(self, samples: &[i32], bytes: &mut [u8]) {
        for (bytes, sample) in bytes.chunks_exact_mut(self.bytes).zip(samples) {
            for (byte, value) in bytes.iter_mut().zip((sample >> self.shift).to_le_bytes()) {
                *byte = value;
            }
        }
    }
}
