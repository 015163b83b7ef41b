// SPDX-License-Identifier: GPL-2.0

//! The interrupt registers that the functions of a peripheral share.

use super::{
    host::{BusError, Host, Instant},
    retry::retry_access,
};
use crate::{address::FunctionNumber, units::Micros};
use core::{mem, slice};

/// The status registers, a byte of sources each. Writing 1 clears a bit.
const STATUS: [u32; 4] = [0x58, 0x59, 0x5a, 0x5b];
/// The mask registers, in which 1 enables a source.
const MASK: [u32; 4] = [0x5c, 0x5d, 0x5e, 0x5f];
/// Every source.
pub(super) const ALL: u32 = u32::MAX >> 1;

/// So many interrupts in a row that change nothing are a storm. The SoundWire core gives up at ten.
const STORM_COUNT: u8 = 8;
/// The longest gap within a storm, and the time for which its sources are then polled instead.
const STORM_PAUSE: Micros = Micros(1_000_000);

/// Which sources should be unmasked. Every set of sources has a bit for each.
#[derive(Default)]
pub(super) struct Interrupts {
    /// The sources of each function that is in use.
    enabled: [u32; FunctionNumber::COUNT],
    /// The sources that are masked until a storm has passed.
    storming: u32,
    /// How many interrupts in a row have changed nothing, and when the last came.
    unhandled_count: u8,
    unhandled_at: Instant,
}

impl Interrupts {
    /// Returns the sources of all the functions that are in use.
    pub(super) fn enabled(&self) -> u32 {
        self.enabled.iter().fold(0, |all, sources| all | sources)
    }

    fn replace(&mut self, function: FunctionNumber, sources: u32) -> u32 {
        let place = self.enabled.get_mut(usize::from(function.get()));
        place.map_or(0, |place| mem::replace(place, sources))
    }

    /// Clears and unmasks the sources of a function, and returns those that had been raised.
    pub(super) fn enable(
        &mut self,
        host: &mut dyn Host,
        function: FunctionNumber,
        sources: u32,
    ) -> Result<u32, BusError> {
        self.replace(function, sources);
        let raised = Self::pending(host, sources)?;
        Self::clear(host, raised)?;
        self.write_masks(host, sources)?;
        Ok(raised)
    }

    /// Masks the sources of a function.
    pub(super) fn disable(
        &mut self,
        host: &mut dyn Host,
        function: FunctionNumber,
    ) -> Result<(), BusError> {
        let sources = self.replace(function, 0);
        self.write_masks(host, sources)
    }

    pub(super) fn has_storm(&self) -> bool {
        self.storming != 0
    }

    fn mask(&self) -> u32 {
        self.enabled() & !self.storming
    }

    /// Returns those of `sources` that are raised.
    pub(super) fn pending(host: &mut dyn Host, sources: u32) -> Result<u32, BusError> {
        Ok(read(host, &STATUS, sources)? & sources)
    }

    pub(super) fn clear(host: &mut dyn Host, sources: u32) -> Result<(), BusError> {
        write(host, &STATUS, sources, sources)
    }

    /// Writes the mask registers that hold any of `sources`.
    pub(super) fn write_masks(&self, host: &mut dyn Host, sources: u32) -> Result<(), BusError> {
        write(host, &MASK, sources, self.mask())
    }

    /// Puts back any masks that the device has lost, and returns whether there were some.
    pub(super) fn restore_masks(&self, host: &mut dyn Host) -> Result<bool, BusError> {
        let lost = self.mask() & !read(host, &MASK, self.mask())?;
        self.write_masks(host, lost)?;
        Ok(lost != 0)
    }

    /// Returns whether any function has lost its masks, reading as few registers as can show that.
    ///
    /// The reset that clears a function's masks clears them all, so one register is enough for
    /// each function, and functions that share a register need only that one.
    pub(super) fn has_lost_masks(&self, host: &mut dyn Host) -> Result<bool, BusError> {
        let covers_all = |registers: &u32| {
            let mut masks = self.enabled.iter().map(|sources| sources & !self.storming);
            masks.all(|mask| mask == 0 || mask & registers != 0)
        };
        // Each choice among the four registers, as a set of the sources that they hold.
        let choices = (0..16u8).map(|choice| {
            u32::from_le_bytes([1, 2, 4, 8].map(|bit| if choice & bit == 0 { 0 } else { 0xff }))
        });
        let fewest = choices
            .filter(covers_all)
            .min_by_key(|set| set.count_ones());
        let watched = self.mask() & fewest.unwrap_or(ALL);
        Ok(watched & !read(host, &MASK, watched)? != 0)
    }

    /// Returns whether one function has lost its masks, which its first source is enough to show.
    pub(super) fn has_lost_masks_of(
        &self,
        host: &mut dyn Host,
        function: FunctionNumber,
    ) -> Result<bool, BusError> {
        let sources = self.enabled.get(usize::from(function.get()));
        let mask = sources.map_or(0, |sources| sources & !self.storming);
        let first = mask & mask.wrapping_neg();
        Ok(first & !read(host, &MASK, first)? != 0)
    }

    /// Counts an interrupt, and returns whether it shows a storm, whose `sources` are then masked.
    pub(super) fn detect_storm(
        &mut self,
        host: &mut dyn Host,
        sources: u32,
        handled: bool,
    ) -> Result<bool, BusError> {
        let now = host.now();
        if handled || now.since(self.unhandled_at) > STORM_PAUSE {
            self.unhandled_count = 0;
        }
        if handled || sources & !self.storming == 0 {
            return Ok(false);
        }
        self.unhandled_count = self.unhandled_count.saturating_add(1);
        self.unhandled_at = now;
        if self.unhandled_count < STORM_COUNT {
            return Ok(false);
        }
        self.unhandled_count = 0;
        self.storming |= sources;
        self.write_masks(host, sources).map(|()| true)
    }

    /// Unmasks the sources of a storm once it has had time to pass. If that fails they stay polled.
    pub(super) fn end_storm(&mut self, host: &mut dyn Host) {
        if host.now().since(self.unhandled_at) >= STORM_PAUSE
            && write(host, &MASK, self.storming, self.enabled()).is_ok()
        {
            self.storming = 0;
        }
    }
}

/// Reads those of four registers that hold any of `sources`.
///
/// They belong to the bus interface, which never defers an access, so a retry needs no wait.
#[inline(never)]
fn read(host: &mut dyn Host, registers: &[u32; 4], sources: u32) -> Result<u32, BusError> {
    let mut bytes = sources.to_le_bytes();
    for (&address, byte) in registers.iter().zip(&mut bytes) {
        if *byte != 0 {
            let access = &mut |host: &mut dyn Host| host.read(address, slice::from_mut(byte));
            retry_access(host, access, &mut |_, _| true)?;
        }
    }
    Ok(u32::from_le_bytes(bytes))
}

/// Writes `bits` to those of four registers that hold any of `sources`.
#[inline(never)]
fn write(
    host: &mut dyn Host,
    registers: &[u32; 4],
    sources: u32,
    bits: u32,
) -> Result<(), BusError> {
    let bytes = sources.to_le_bytes().into_iter().zip(bits.to_le_bytes());
    for (&address, (sources, byte)) in registers.iter().zip(bytes) {
        if sources != 0 {
            retry_access(
                host,
                &mut |host| host.write(address, &[byte]),
                &mut |_, _| true,
            )?;
        }
    }
    Ok(())
}
