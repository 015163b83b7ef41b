// SPDX-License-Identifier: GPL-2.0

//! The controller's registers, and its rings of verbs and responses.
//!
//! The names are those of Linux's `hda_register.h`. The rings always have 256 entries.

use crate::stream::Stream;
use anyhow::Result;
use hda::Direction;
use model::codec::panel::Panel;
use pci_server::{words, Memory};
use std::{ops::Range, time::Instant};

const GCAP: usize = 0x00;
const GCTL: usize = 0x08;
const STATESTS: usize = 0x0e;
const INTCTL: usize = 0x20;
const INTSTS: usize = 0x24;
const WALLCLK: usize = 0x30;
const CORBLBASE: usize = 0x40;
const CORBWP: usize = 0x48;
const CORBRP: usize = 0x4a;
const CORBCTL: usize = 0x4c;
const RIRBLBASE: usize = 0x50;
const RIRBWP: usize = 0x58;
const RIRBCTL: usize = 0x5c;
const RIRBSTS: usize = 0x5d;
const DPLBASE: usize = 0x70;
/// Where the stream descriptors begin, and the size of each.
const STREAMS: usize = 0x80;
const DESCRIPTOR: usize = 0x20;

/// The bit that runs a ring, and the one in a pointer's high byte that resets it.
const RUN: u8 = 1 << 1;
const POINTER_RESET: u8 = 1 << 7;

pub(crate) struct Controller {
    registers: [u8; STREAMS],
    /// Four inputs, and then four outputs.
    streams: [Stream; 8],
    started: Instant,
}

/// Reads a little-endian number of `len` bytes.
fn number(registers: &[u8], at: usize, len: usize) -> u64 {
    registers[at..at + len]
        .iter()
        .rfold(0, |number, &byte| (number << 8) | u64::from(byte))
}

impl Controller {
    pub(crate) fn new() -> Self {
        let mut registers = [0; STREAMS];
        // Four streams each way with 64-bit addresses, and version 1.0.
        registers[GCAP..GCAP + 4].copy_from_slice(&[0x01, 0x44, 0, 1]);
        let direction = |index| {
            if index < 4 {
                Direction::Input
            } else {
                Direction::Output
            }
        };
        Self {
            registers,
            streams: std::array::from_fn(|index| Stream::new(direction(index))),
            started: Instant::now(),
        }
    }

    /// Whether a driver has the ring of verbs running.
    pub(crate) fn is_in_use(&self) -> bool {
        self.registers[CORBCTL] & RUN != 0
    }

    /// A bit for each stream that wants an interrupt, and bit 30 for the ring of responses.
    fn causes(&self) -> u32 {
        let responses = u32::from(self.registers[RIRBSTS] & self.registers[RIRBCTL] & 1) << 30;
        let streams = self.streams.iter().rfold(0, |bits, stream| {
            (bits << 1) | u32::from(stream.wants_interrupt())
        });
        responses | streams
    }

    pub(crate) fn wants_interrupt(&self) -> bool {
        let enabled = number(&self.registers, INTCTL, 4) as u32;
        enabled >> 31 != 0 && self.causes() & enabled != 0
    }

    pub(crate) fn read(&mut self, range: Range<usize>) -> Vec<u8> {
        let (causes, ticks) = (self.causes(), self.started.elapsed().as_micros() * 24);
        let status = causes | (u32::from(causes != 0) << 31);
        self.registers[INTSTS..INTSTS + 4].copy_from_slice(&status.to_le_bytes());
        self.registers[WALLCLK..WALLCLK + 4].copy_from_slice(&(ticks as u32).to_le_bytes());
        let byte = |at: usize| match at.checked_sub(STREAMS) {
            None => self.registers[at],
            Some(at) => self
                .streams
                .get(at / DESCRIPTOR)
                .map_or(0, |stream| stream.read(at % DESCRIPTOR)),
        };
        range.map(byte).collect()
    }

    pub(crate) fn write(&mut self, panel: &mut Panel, start: usize, bytes: &[u8]) {
        for (at, &byte) in (start..).zip(bytes) {
            match at {
                GCTL if byte & 1 == 0 => {
                    self.streams
                        .iter_mut()
                        .for_each(|stream| stream.reset(panel));
                    self.registers = Self::new().registers;
                    panel.reset();
                }
                GCTL if self.registers[GCTL] & 1 == 0 => {
                    // Each codec asks for its address as the link comes out of reset.
                    let present = panel
                        .link()
                        .codecs()
                        .fold(0, |bits, codec| bits | (1 << codec.address));
                    (self.registers[GCTL], self.registers[STATESTS]) = (1, present);
                }
                GCAP..GCTL | CORBRP | RIRBWP => {}
                _ if [STATESTS, STATESTS + 1, RIRBSTS].contains(&at) => self.registers[at] &= !byte,
                _ if at == CORBRP + 1 || at == RIRBWP + 1 => {
                    self.registers[at] = if at == CORBRP + 1 {
                        byte & POINTER_RESET
                    } else {
                        0
                    };
                    if byte & POINTER_RESET != 0 {
                        self.registers[at - 1] = 0;
                    }
                }
                ..STREAMS => self.registers[at] = byte,
                _ => {
                    if let Some(stream) = self.streams.get_mut((at - STREAMS) / DESCRIPTOR) {
                        stream.write(panel, at % DESCRIPTOR, byte);
                    }
                }
            }
        }
    }

    /// Sends the verbs that wait, and stores their responses and any unsolicited ones.
    pub(crate) fn move_verbs(&mut self, panel: &mut Panel, memory: &Memory) -> Result<()> {
        const UNSOLICITED: u32 = 1 << 4;
        while self.is_in_use() && self.registers[CORBRP] != self.registers[CORBWP] {
            self.registers[CORBRP] = self.registers[CORBRP].wrapping_add(1);
            let (base, mut word) = (number(&self.registers, CORBLBASE, 8), [0; 4]);
            memory.read(
                base.wrapping_add(4 * u64::from(self.registers[CORBRP])),
                &mut word,
            )?;
            let word = u32::from_le_bytes(word);
            if let Some(response) = panel.verb(word) {
                self.respond(memory, [response, word >> 28])?;
            }
        }
        while let Some((address, event)) = panel.unsolicited() {
            if self.registers[GCTL + 1] & 1 != 0 {
                self.respond(memory, [event, u32::from(address) | UNSOLICITED])?;
            }
        }
        Ok(())
    }

    fn respond(&mut self, memory: &Memory, entry: [u32; 2]) -> Result<()> {
        if self.registers[RIRBCTL] & RUN != 0 {
            self.registers[RIRBWP] = self.registers[RIRBWP].wrapping_add(1);
            let base = number(&self.registers, RIRBLBASE, 8);
            memory.write(
                base.wrapping_add(8 * u64::from(self.registers[RIRBWP])),
                &words(&entry),
            )?;
            self.registers[RIRBSTS] |= 1;
        }
        Ok(())
    }

    /// Moves the samples that are due, and writes the positions to memory if the driver has asked.
    pub(crate) fn move_samples(&mut self, panel: &mut Panel, memory: &Memory) -> Result<()> {
        let positions = number(&self.registers, DPLBASE, 8);
        for (index, stream) in (0..).zip(&mut self.streams) {
            if let (Some(position), 1) = (stream.advance(panel, memory)?, positions & 1) {
                memory.write((positions & !0x7f) + 8 * index, &position.to_le_bytes())?;
            }
        }
        Ok(())
    }
}
