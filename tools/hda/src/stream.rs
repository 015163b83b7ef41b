// SPDX-License-Identifier: GPL-2.0

//! A stream descriptor and its DMA, which keeps to the host's clock and never waits (CTL-11).

use anyhow::{ensure, Result};
use hda::{Direction, Format, StreamTag};
use model::{card::Coding, codec::panel::Panel};
use pci_server::{Fields, Memory};
use std::time::Instant;

const CTL: usize = 0x00;
const TAG: usize = 0x02;
const STS: usize = 0x03;
const LPIB: usize = 0x04;
const CBL: usize = 0x08;
const LVI: usize = 0x0c;
const FIFOSIZE: usize = 0x10;
const FORMAT: usize = 0x12;
const BDLPL: usize = 0x18;

/// The bits of `CTL` and `STS`.
const RESET: u8 = 1 << 0;
const RUN: u8 = 1 << 1;
const COMPLETE: u8 = 1 << 2;
const FIFO_ERROR: u8 = 1 << 3;
const FIFO_READY: u8 = 1 << 5;

/// A stream that the link carries.
struct Running {
    tag: StreamTag,
    format: Format,
    started: Instant,
    /// The frames since then that were moved, or given up on.
    spent: u64,
}

pub(crate) struct Stream {
    direction: Direction,
    registers: [u8; 0x20],
    running: Option<Running>,
    /// The entry of the buffer descriptor list that DMA is in, and how far.
    entry: u8,
    offset: u32,
    /// The frames since the last reset.
    frames: u64,
}

impl Stream {
    pub(crate) fn new(direction: Direction) -> Self {
        let mut registers = [0; 0x20];
        (registers[STS], registers[FIFOSIZE]) = (FIFO_READY, 0x3f);
        Self {
            direction,
            registers,
            running: None,
            entry: 0,
            offset: 0,
            frames: 0,
        }
    }

    pub(crate) fn wants_interrupt(&self) -> bool {
        self.registers[STS] & self.registers[CTL] & (COMPLETE | FIFO_ERROR) != 0
    }

    pub(crate) fn read(&self, at: usize) -> u8 {
        self.registers[at]
    }

    pub(crate) fn reset(&mut self, panel: &mut Panel) {
        self.stop(panel);
        *self = Self::new(self.direction);
    }

    fn stop(&mut self, panel: &mut Panel) {
        if let Some(running) = self.running.take() {
            panel.stop(self.direction, running.tag);
        }
    }

    pub(crate) fn write(&mut self, panel: &mut Panel, at: usize, byte: u8) {
        match at {
            STS => self.registers[STS] &= !byte | FIFO_READY,
            LPIB..CBL | FIFOSIZE..FORMAT => {}
            CTL => {
                if byte & RESET != 0 {
                    self.reset(panel);
                } else if byte & RUN == 0 {
                    self.stop(panel);
                } else if self.running.is_none() {
                    self.running = self.start(panel);
                    self.registers[STS] |= if self.running.is_none() {
                        FIFO_ERROR
                    } else {
                        0
                    };
                }
                self.registers[CTL] = byte;
            }
            _ => self.registers[at] = byte,
        }
    }

    /// Fails if the format is not valid, or the link has no room for it.
    fn start(&self, panel: &mut Panel) -> Option<Running> {
        let tag = StreamTag::new(self.registers[TAG] >> 4)?;
        let word = Fields(&self.registers[FORMAT..]).u16().ok()?;
        // Only a converter has the bit for streams that are not PCM.
        let format = Format::from_word(word).ok()?.with_pcm(true);
        panel.start(self.direction, tag, format).ok()?;
        Some(Running {
            tag,
            format,
            started: Instant::now(),
            spent: 0,
        })
    }

    /// Moves the frames that are due, and returns the position in the buffer if the stream runs.
    pub(crate) fn advance(&mut self, panel: &mut Panel, memory: &Memory) -> Result<Option<u32>> {
        let Some(running) = &mut self.running else {
            return Ok(None);
        };
        let (tag, format, rate) = (
            running.tag,
            running.format,
            u64::from(running.format.rate()),
        );
        let total = running.started.elapsed().as_micros() as u64 * rate / 1_000_000;
        // When the host stalls this program, the guest is not to pay with an underrun.
        let frames = (total - std::mem::replace(&mut running.spent, total)).min(rate / 50);
        let container = format.width().container();
        let Some(coding) = Coding::new(container, 8 * container as u32) else {
            return Ok(None);
        };
        let mut samples = vec![0; frames as usize * format.channels() as usize];
        let mut bytes = vec![0; coding.size(samples.len())];
        if self.direction == Direction::Input {
            panel.capture(tag, format, self.frames, &mut samples);
            coding.encode(&samples, &mut bytes);
        }
        let position = self.transfer(memory, &mut bytes)?;
        if self.direction == Direction::Output {
            coding.decode(&bytes, &mut samples);
            let mask = -1 << (32 - format.width().bits());
            samples.iter_mut().for_each(|sample| *sample &= mask);
            panel.play(tag, format, &samples);
        }
        self.frames += frames;
        Ok(Some(position))
    }

    /// Follows the buffer descriptor list, and returns the new position.
    fn transfer(&mut self, memory: &Memory, mut bytes: &mut [u8]) -> Result<u32> {
        let register = |at: usize| Fields(&self.registers[at..]);
        let (list, size) = (register(BDLPL).u64()?, register(CBL).u32()?);
        let position =
            (u64::from(register(LPIB).u32()?) + bytes.len() as u64).checked_rem(size.into());
        while !bytes.is_empty() {
            let mut entry = [0; 16];
            memory.read(list.wrapping_add(16 * u64::from(self.entry)), &mut entry)?;
            let mut fields = Fields(&entry);
            let (address, length, interrupts) =
                (fields.u64()?, fields.u32()?, fields.u32()? & 1 != 0);
            ensure!(
                self.offset < length,
                "buffer descriptor {} has no bytes left",
                self.entry
            );
            let (now, later) = bytes.split_at_mut(bytes.len().min((length - self.offset) as usize));
            match (self.direction, address.wrapping_add(self.offset.into())) {
                (Direction::Output, address) => memory.read(address, now)?,
                (Direction::Input, address) => memory.write(address, now)?,
            }
            self.offset += now.len() as u32;
            if self.offset == length {
                self.registers[STS] |= if interrupts { COMPLETE } else { 0 };
                let is_last = self.entry >= self.registers[LVI];
                (self.entry, self.offset) = (if is_last { 0 } else { self.entry + 1 }, 0);
            }
            bytes = later;
        }
        let position = position.unwrap_or(0) as u32;
        self.registers[LPIB..CBL].copy_from_slice(&position.to_le_bytes());
        Ok(position)
    }
}
