// SPDX-License-Identifier: GPL-2.0

//! Keeps a fault that lasts from filling the log.

use super::Instant;
use crate::units::Micros;
use core::fmt;

/// At most [`BURST`] messages pass in this time.
const WINDOW: Micros = Micros(10_000_000);
const BURST: u8 = 10;

/// Lets each message through once, until the fault behind it is known to be over.
#[derive(Default)]
pub(super) struct Limiter {
    /// The fingerprints of the latest messages, newest first.
    recent: [Option<u64>; 4],
    window_start: Instant,
    count: u8,
}

impl Limiter {
    #[inline(never)]
    pub(super) fn admits(&mut self, now: Instant, message: fmt::Arguments<'_>) -> bool {
        if now.since(self.window_start) >= WINDOW {
            (self.window_start, self.count) = (now, 0);
        }
        let print = Some(fingerprint(message));
        if self.count >= BURST || self.recent.contains(&print) {
            return false;
        }
        self.count = self.count.saturating_add(1);
        let [a, b, c, _] = self.recent;
        self.recent = [print, a, b, c];
        true
    }

    /// Forgets the recent messages once things work again, so that the same fault is logged anew.
    pub(super) fn clear(&mut self) {
        self.recent = Default::default();
    }
}

/// Returns the FNV-1a hash of a text.
pub(super) fn fingerprint(text: fmt::Arguments<'_>) -> u64 {
    struct Hasher(u64);

    impl fmt::Write for Hasher {
        fn write_str(&mut self, text: &str) -> fmt::Result {
            for byte in text.bytes() {
                self.0 = (self.0 ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3);
            }
            Ok(())
        }
    }

    let mut hasher = Hasher(0xcbf2_9ce4_8422_2325);
    // The hasher takes any text.
    let _ = fmt::write(&mut hasher, text);
    hasher.0
}
