// SPDX-License-Identifier: GPL-2.0

//! The interrupt registers that the functions of a peripheral share.

use super::{BusError, Host, Instant};
use crate::{address::FunctionNumber, units::Micros};

const STATUS: u32 = 0x58;
const MASK: u32 = 0x5c;
/// Every source.
pub(super) const ALL: u32 = u32::MAX >> 1;

const ATTEMPTS: usize = 4;
/// So many interrupts in a row that change nothing are a storm. The SoundWire core gives up at ten.
const STORM: u8 = 8;
/// The longest gap within a storm, and the time for which its sources are then polled instead.
const CALM: Micros = Micros(1_000_000);

/// Which sources should be unmasked. All arguments have a bit for each source.
#[derive(Default)]
pub(super) struct Interrupts {
    wanted: [u32; FunctionNumber::COUNT],
    /// The sources that are masked to weather a storm.
    stormy: u32,
    /// How many interrupts in a row have changed nothing, and when the last came.
    idle_count: u8,
    idle_at: Instant,
}

impl Interrupts {
    /// Returns the sources that some function serves.
    pub(super) fn wanted(&self) -> u32 {
        self.wanted.iter().fold(0, |all, sources| all | sources)
    }

    pub(super) fn want(&mut self, function: FunctionNumber, sources: u32) {
        self.wanted[usize::from(function.get())] = sources;
    }

    pub(super) fn is_stormy(&self) -> bool {
        self.stormy != 0
    }

    fn mask(&self) -> u32 {
        self.wanted() & !self.stormy
    }

    /// Returns those of `sources` that are raised.
    pub(super) fn pending(host: &mut dyn Host, sources: u32) -> Result<u32, BusError> {
        Ok(read(host, STATUS, sources)? & sources)
    }

    pub(super) fn clear(host: &mut dyn Host, sources: u32) -> Result<(), BusError> {
        write(host, STATUS, sources, sources)
    }

    /// Writes the mask registers that hold any of `sources`.
    pub(super) fn write_masks(&self, host: &mut dyn Host, sources: u32) -> Result<(), BusError> {
        write(host, MASK, sources, self.mask())
    }

    /// Puts back any masks that the device has lost, and returns whether there were some.
    pub(super) fn repair_masks(&self, host: &mut dyn Host) -> Result<bool, BusError> {
        let lost = self.mask() & !read(host, MASK, self.mask())?;
        self.write_masks(host, lost)?;
        Ok(lost != 0)
    }

    /// Counts an interrupt, and returns whether it shows a storm, whose `sources` are then masked.
    pub(super) fn weather(
        &mut self,
        host: &mut dyn Host,
        sources: u32,
        had_news: bool,
    ) -> Result<bool, BusError> {
        let now = host.now();
        if had_news || now.since(self.idle_at) > CALM {
            self.idle_count = 0;
        }
        if had_news || sources & !self.stormy == 0 {
            return Ok(false);
        }
        (self.idle_count, self.idle_at) = (self.idle_count + 1, now);
        if self.idle_count < STORM {
            return Ok(false);
        }
        self.idle_count = 0;
        self.stormy |= sources;
        self.write_masks(host, sources).map(|()| true)
    }

    /// Unmasks the sources of a storm once it has had time to pass.
    pub(super) fn end_storm(&mut self, host: &mut dyn Host) -> Result<(), BusError> {
        if host.now().since(self.idle_at) < CALM {
            return Ok(());
        }
        let sources = core::mem::take(&mut self.stormy);
        self.write_masks(host, sources)
    }
}

/// Returns the offset of each of the four registers that holds any of `sources`.
fn offsets(sources: u32) -> impl Iterator<Item = u32> {
    (0..4).filter(move |offset| (sources >> (8 * offset)) & 0xff != 0)
}

fn persist(mut access: impl FnMut() -> Result<(), BusError>) -> Result<(), BusError> {
    (1..ATTEMPTS).fold(access(), |result, _| result.or_else(|_| access()))
}

fn read(host: &mut dyn Host, base: u32, sources: u32) -> Result<u32, BusError> {
    offsets(sources).try_fold(0, |bits, offset| {
        let mut byte = [0];
        persist(|| host.read(base + offset, &mut byte))?;
        Ok(bits | (u32::from(byte[0]) << (8 * offset)))
    })
}

fn write(host: &mut dyn Host, base: u32, sources: u32, bits: u32) -> Result<(), BusError> {
    offsets(sources).try_for_each(|offset| {
        persist(|| host.write(base + offset, &[(bits >> (8 * offset)) as u8]))
    })
}
