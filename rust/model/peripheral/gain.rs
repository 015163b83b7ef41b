// SPDX-License-Identifier: GPL-2.0

//! Gains in fixed point.

/// A linear gain with 32 fractional bits, of at most 2^24.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Gain(i64);

/// Multiplies and rounds. The product cannot overflow, and a checked one would need an intrinsic
/// that the kernel lacks.
#[inline]
fn multiply(a: i64, b: i64) -> i128 {
    i128::from(a).wrapping_mul(b.into()).wrapping_add(1 << 31) >> 32
}

impl Gain {
    pub(super) const UNITY: Self = Self(1 << 32);
    const MAX: i64 = 1 << 56;

    /// Converts from 1/256 dB. 0 gives exactly [`Self::UNITY`].
    pub(super) fn from_db(db: i32) -> Self {
        /// log2(10) / 20 / 256, with 48 fractional bits.
        const OCTAVES_PER_STEP: i64 = 182_624_928_348;
        /// ln 2, with 32 fractional bits.
        const LN_2: i64 = 2_977_044_472;

        let octaves = (i64::from(db.clamp(-192 * 256, 144 * 256)) * OCTAVES_PER_STEP) >> 16;
        let exponent = multiply(octaves & 0xffff_ffff, LN_2) as i64;
        // The series of e^x, which for x below ln 2 is exact to the last bit after twelve terms.
        let (mut term, mut sum) = (Self::UNITY.0, Self::UNITY.0);
        for n in 1..=12 {
            term = multiply(term, exponent) as i64 / n;
            sum += term;
        }
        Self(match octaves >> 32 {
            whole @ 0.. => sum << whole,
            whole => (sum + (1 << (-whole - 1))) >> -whole,
        })
    }

    /// The gain of both in turn.
    pub(super) fn then(self, other: Self) -> Self {
        Self(multiply(self.0, other.0).min(Self::MAX.into()) as i64)
    }

    /// The gain of both side by side.
    pub(super) fn plus(self, other: Self) -> Self {
        Self((self.0 + other.0).min(Self::MAX))
    }

    /// Scales a sample, clipping at full scale.
    #[inline]
    pub(super) fn apply(self, sample: i32) -> i32 {
        (multiply(sample.into(), self.0) as i64).clamp(i32::MIN.into(), i32::MAX.into()) as i32
    }
}
