// SPDX-License-Identifier: GPL-2.0

//! The output converter's way from sample blocks to the line.

use super::{route::UNITY, Recording};
use fallible::{AllocError, Vec};
use hda::{fields::ConverterStream, Format, Width};
use iec958::{ChannelStatus, Clock, Framer, LineCoder, Unit, BLOCK_SUBFRAMES};

/// The subframes coded at a time.
const BATCH: usize = 4 * BLOCK_SUBFRAMES;

/// What the nodes ask of the output, while the line runs.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Drive {
    pub(super) clock: Clock,
    pub(super) format: Format,
    /// The stream, or `None` under keep-alive.
    pub(super) stream: Option<ConverterStream>,
    pub(super) status: ChannelStatus,
    pub(super) valid: bool,
    pub(super) gain: [i32; 2],
}

impl Drive {
    /// Whether the stream brings its own subframes (DIG-2).
    pub(super) fn is_software_formatted(&self) -> bool {
        self.stream.is_some() && self.format.width() == Width::Bits32
    }
}

pub(super) struct Transmitter {
    drive: Option<Drive>,
    /// On the heap, to keep it off a kernel's stack. There is one.
    framer: Vec<Framer>,
    coder: LineCoder,
    samples: Vec<i32>,
    subframes: Vec<u32>,
    cells: Vec<u64>,
    /// How many of `samples` wait to be sent.
    waiting: usize,
    /// The cells to invert in the next subframe.
    pub(super) damage: u64,
    pub(super) recording: Recording,
}

impl Transmitter {
    #[inline(never)]
    pub(super) fn new() -> Result<Self, AllocError> {
        static BLANK: Framer = Framer::new(ChannelStatus([0; 24]));
        Ok(Self {
            drive: None,
            framer: Vec::from_slice(core::slice::from_ref(&BLANK))?,
            coder: LineCoder::new(),
            samples: Vec::filled(0, BATCH)?,
            subframes: Vec::filled(0, BATCH)?,
            cells: Vec::filled(0, BATCH)?,
            waiting: 0,
            damage: 0,
            recording: Recording::default(),
        })
    }

    pub(super) fn drive(&self) -> Option<&Drive> {
        self.drive.as_ref()
    }

    /// Applies new settings, and returns whether the line carries on unbroken.
    pub(super) fn configure(&mut self, drive: Option<Drive>) -> bool {
        let old = core::mem::replace(&mut self.drive, drive);
        let Some(new) = drive else { return false };
        let old = old.filter(|old| old.clock == new.clock);

        let framer = &mut self.framer[0];
        framer.set_status(new.status);
        framer.set_valid(new.valid);
        if old.is_none_or(|old| old.is_software_formatted()) {
            framer.restart();
        }
        if old.is_none() {
            self.coder = LineCoder::new();
        }
        if old.is_none_or(|old| new.stream.is_some() && new.stream != old.stream) {
            self.recording.restart(new.clock);
        }
        old.is_some()
    }

    /// Whether [`Self::send`] must be called before another packet is taken.
    #[inline]
    pub(super) fn is_full(&self) -> bool {
        const MOST_BLOCKS_IN_A_PACKET: usize = 4;
        self.waiting + 2 * MOST_BLOCKS_IN_A_PACKET > BATCH
    }

    /// Takes the next sample, left and right in turn.
    #[inline]
    pub(super) fn push(&mut self, sample: i32) {
        if let Some(slot) = self.samples.get_mut(self.waiting) {
            *slot = sample;
            self.waiting += 1;
        }
    }

    /// Sends the samples that wait. Returns their cells, and how many subframes were bad.
    pub(super) fn send(&mut self, unit: &dyn Unit) -> (&[u64], u64) {
        let count = core::mem::take(&mut self.waiting);
        let Some(drive) = self.drive.filter(|_| count > 0) else {
            return (&[], 0);
        };
        let samples = &mut self.samples[..count];
        let (subframes, cells) = (&mut self.subframes[..count], &mut self.cells[..count]);

        if drive.is_software_formatted() {
            for (subframe, &word) in subframes.iter_mut().zip(&*samples) {
                *subframe = word as u32;
            }
        } else {
            if drive.format.is_pcm() && drive.status.is_audio() && drive.gain != [UNITY; 2] {
                for (sample, &factor) in samples.iter_mut().zip(drive.gain.iter().cycle()) {
                    let scaled = i64::from(*sample) * i64::from(factor) / i64::from(UNITY);
                    *sample = scaled.clamp(i32::MIN.into(), i32::MAX.into()) as i32;
                }
            }
            self.framer[0].frame(unit, samples, subframes);
        }

        let faults = self.coder.faults();
        self.coder.encode(unit, subframes, cells);
        cells[0] ^= core::mem::take(&mut self.damage);
        self.recording.extend(subframes, cells);
        (cells, self.coder.faults() - faults)
    }
}
