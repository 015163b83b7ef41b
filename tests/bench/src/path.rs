// SPDX-License-Identifier: GPL-2.0

//! The driver's whole path: every call that the module makes of [`Indirect`] for one period.

use crate::{buffer, STATUS};
use hda::{Indirect, Layout, Pointers, Samples, Width, RING_FRAMES};
use iec958::{ChannelStatus, Rate, SharedFrame, Unit};
use std::hint::black_box;
use std::sync::atomic::Ordering::Relaxed;

/// The periods in the application's buffer, as in alsa-lib's.
pub(crate) const PERIODS: usize = 2;

/// Runs one call of the driver, under whatever lock is to be timed with it.
pub(crate) trait Caller {
    fn call(&self, work: impl FnOnce());
}

pub(crate) struct Unlocked;

impl Caller for Unlocked {
    #[inline]
    fn call(&self, work: impl FnOnce()) {
        work();
    }
}

/// An application that keeps its buffer full, and the DMA that empties it.
pub(crate) struct Stream<U, C> {
    indirect: Indirect,
    unit: U,
    caller: C,
    samples: &'static [SharedFrame],
    ring: &'static [SharedFrame; RING_FRAMES],
    period: usize,
    now: Pointers,
    status: ChannelStatus,
    /// The frames between changes of status, and the position of the next.
    change_every: u64,
    next_change: u64,
}

impl<U: Unit, C: Caller> Stream<U, C> {
    /// Starts to play `samples`, which fill the buffer, round and round.
    pub(crate) fn new(unit: U, caller: C, samples: &[i32], change_every: u64) -> Self {
        let size = samples.len() / 2;
        let shared = buffer::<SharedFrame>(size);
        for (frame, pair) in shared.iter().zip(samples.chunks_exact(2)) {
            let word = u64::from(pair[0] as u32) | (u64::from(pair[1] as u32) << 32);
            frame.store(word.to_le(), Relaxed);
        }
        let ring = &*buffer::<SharedFrame>(RING_FRAMES);
        let mut stream = Self {
            indirect: Indirect::new(STATUS).expect("memory"),
            unit,
            caller,
            samples: shared,
            ring: ring.try_into().expect("the ring's size"),
            period: size / PERIODS,
            now: Pointers {
                dma: 0,
                application: size,
                free_running: false,
            },
            status: STATUS,
            change_every,
            next_change: change_every,
        };
        let layout = Layout {
            samples: Samples::Linear(Width::Bits32),
            rate: Rate::Hz48000,
            period: stream.period,
            size,
            boundary: size << 40,
        };
        stream.indirect.prepare(stream.ring, layout);
        stream.transfer();
        stream
    }

    #[inline]
    fn transfer(&mut self) {
        let (indirect, now) = (&mut self.indirect, black_box(&self.now));
        self.caller
            .call(|| indirect.transfer(&self.unit, self.samples, self.ring, now));
    }

    /// Lets a period pass: each interrupt, and then the application's commit. `fetch` is shown
    /// where in the stream DMA is and how far it goes.
    #[inline]
    pub(crate) fn period(&mut self, mut fetch: impl FnMut(&[SharedFrame], u64, usize)) {
        let (interval, mut left) = (Indirect::interval(self.period, false), self.period);
        while left > 0 {
            let frames = interval.min(left);
            fetch(self.ring, self.now.dma, frames);
            self.now.dma += frames as u64;
            left -= frames;
            self.transfer();
        }
        if self.now.dma >= self.next_change {
            self.next_change += self.change_every;
            self.status.0[1] ^= 1;
            self.indirect.set_status(self.status);
        }
        self.now.application += self.period;
        self.transfer();
    }

    /// The subframes that DMA fetches in so many periods.
    pub(crate) fn output(&mut self, periods: usize) -> Vec<u32> {
        let mut words = Vec::new();
        for _ in 0..periods {
            self.period(|ring, from, frames| {
                for place in (from as usize..).take(frames) {
                    let frame = u64::from_le(ring[place % ring.len()].load(Relaxed));
                    words.extend([frame as u32, (frame >> 32) as u32]);
                }
            });
        }
        words
    }
}
