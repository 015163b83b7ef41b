// SPDX-License-Identifier: GPL-2.0

//! The DMA engines, one for each data port of each manager.
//!
//! An engine runs by the host's clock and knows nothing of the application, so a player that is late
//! has a real underrun.

use crate::registers::{Registers, INTERRUPT_STATUS, LINK_STRIDE};
use anyhow::{ensure, Context, Result};
use model::{
    card::Coding,
    hardware::{Hardware, PortBlock},
    peripheral::{Time, Transport},
};
use pci_server::Memory;

const RATE: u32 = 48_000;
const CHANNELS: usize = 2;

/// The most frames that an engine makes up for at once, when this program has not had the CPU. More
/// could go round the ring unnoticed, so the engine's clock loses the rest.
const MOST_FRAMES: u64 = RATE as u64 / 100;

/// The ACP's own address space has a window on the guest's memory, through a table of pages.
const WINDOW: u32 = 0x480_0000;
const WINDOW_PAGES: u32 = 2 * 0xc0000 / PAGE;
const PAGE: u32 = 4096;
const PAGE_TABLE: u32 = 0x10400;
const PAGE_VALID: u32 = 1 << 31;

/// The first ring block of each link, and the registers within a block.
const RING_BLOCKS: [u32; 2] = [0x2000, 0x3a00];
const RING_ADDRESS: u32 = 0x00;
const RING_SIZE: u32 = 0x04;
const COUNT_HIGH: u32 = 0x18;
const COUNT_LOW: u32 = 0x1c;
const WATERMARK: u32 = 0x20;

/// Where a data port of link 0 has its registers.
#[derive(Clone, Copy)]
struct Port {
    is_output: bool,
    /// The status follows this. After it come the format, the sample interval and the columns.
    enable: u32,
    offset: u32,
    channels: u32,
    ring_block: u32,
    /// Its bit in the interrupt status of link 0. On link 1 it is 20 lower.
    interrupt: u32,
}

const fn port(
    is_output: bool,
    [enable, offset, channels, ring_block]: [u32; 4],
    interrupt: u32,
) -> Port {
    Port {
        is_output,
        enable,
        offset,
        channels,
        ring_block,
        interrupt,
    }
}

const PORTS: [Port; 6] = [
    port(true, [0x3010, 0x3030, 0x3040, 0x24], 28),
    port(true, [0x3050, 0x3064, 0x3068, 0x6c], 26),
    port(true, [0x306c, 0x3080, 0x3084, 0xb4], 24),
    port(false, [0x3088, 0x3108, 0x3118, 0x00], 27),
    port(false, [0x3128, 0x313c, 0x3140, 0x48], 25),
    port(false, [0x3144, 0x3158, 0x315c, 0x90], 23),
];

/// The progress of an engine that is enabled.
struct Run {
    started: Time,
    /// The frames since then that were moved, and those that were moved or given up on.
    moved: u64,
    spent: u64,
}

pub(crate) struct Engine {
    link: u8,
    port: Port,
    run: Option<Run>,
}

impl Engine {
    pub(crate) fn all() -> Vec<Self> {
        let on_link = |link| {
            PORTS.map(|port| Self {
                link,
                port,
                run: None,
            })
        };
        [0, 1].into_iter().flat_map(on_link).collect()
    }

    fn at(&self, offset: u32) -> u32 {
        offset + LINK_STRIDE * u32::from(self.link)
    }

    fn ring(&self, register: u32) -> u32 {
        RING_BLOCKS[usize::from(self.link)] + self.port.ring_block + register
    }

    fn set_count(&self, registers: &mut Registers, bytes: u64) {
        registers[self.ring(COUNT_HIGH)] = (bytes >> 32) as u32;
        registers[self.ring(COUNT_LOW)] = bytes as u32;
    }

    /// Starts or stops, if the register that has just been written says so.
    pub(crate) fn note_write(&mut self, now: Time, registers: &mut Registers, offset: u32) {
        if offset != self.at(self.port.enable) {
            return;
        }
        registers[offset + 4] = registers[offset] & 1;
        if registers[offset] & 1 == 0 {
            self.run = None;
        } else if self.run.is_none() {
            // The driver never resets the count, yet takes it for the position in the ring. Nothing
            // tells a start from the end of a pause, so both begin the ring again.
            self.set_count(registers, 0);
            self.run = Some(Run {
                started: now,
                moved: 0,
                spent: 0,
            });
        }
    }

    fn transport(&self, registers: &Registers) -> Transport {
        let [format, interval, columns] =
            [8, 12, 16].map(|at| registers[self.at(self.port.enable + at)]);
        Transport {
            lane: registers[self.at(self.port.channels)] as u8 & 7,
            hstart: (columns >> 4) as u8 & 0xf,
            hstop: columns as u8 & 0xf,
            offset: registers[self.at(self.port.offset)] as u16,
            sample_interval: (interval as u16).wrapping_add(1),
            word_length: ((format >> 7) as u8 & 0x3f) + 1,
        }
    }

    /// Moves the frames that are due.
    pub(crate) fn run(
        &mut self,
        now: Time,
        registers: &mut Registers,
        hardware: &mut Hardware,
        memory: Option<&Memory>,
    ) -> Result<()> {
        let Some(run) = &mut self.run else {
            return Ok(());
        };
        let total = now.0.saturating_sub(run.started.0) * u64::from(RATE) / 1_000_000;
        let (position, frames) = (run.moved, total.saturating_sub(run.spent).min(MOST_FRAMES));
        if frames == 0 {
            return Ok(());
        }
        (run.moved, run.spent) = (position + frames, total);
        let moved = memory
            .context("the device is not a bus master")
            .and_then(|memory| {
                self.transfer(registers, hardware, memory, position, frames as usize)
            });
        moved.with_context(|| format!("DMA of link {}, ring block {:#x}", self.link, self.ring(0)))
    }

    fn transfer(
        &self,
        registers: &mut Registers,
        hardware: &mut Hardware,
        memory: &Memory,
        position: u64,
        frames: usize,
    ) -> Result<()> {
        let transport = self.transport(registers);
        let width = u32::from(transport.word_length);
        let coding = Coding::new(if width <= 16 { 2 } else { 4 }, width);
        let coding = coding.with_context(|| format!("a word length of {width} bits"))?;
        let has_channels = (registers[self.at(self.port.channels)] >> 3) & 0xff != 0;
        let block = PortBlock {
            link: self.link,
            // This manager has no banks.
            transport: [has_channels.then_some(transport); 2],
            rate: RATE,
            channels: CHANNELS,
            position,
        };
        let mut samples = vec![0; frames * CHANNELS];
        let mut bytes = vec![0; coding.size(samples.len())];
        let before = position * coding.size(CHANNELS) as u64;
        if self.port.is_output {
            self.for_each_piece(registers, before, &mut bytes, |at, piece| {
                memory.read(at, piece)
            })?;
            coding.decode(&bytes, &mut samples);
            hardware.play(&block, &samples)?;
        } else {
            hardware.capture(&block, &mut samples)?;
            coding.encode(&samples, &mut bytes);
            self.for_each_piece(registers, before, &mut bytes, |at, piece| {
                memory.write(at, piece)
            })?;
        }

        let after = before + bytes.len() as u64;
        self.set_count(registers, after);
        let periods = |count: u64| count.checked_div(registers[self.ring(WATERMARK)].into());
        if periods(before) != periods(after) {
            let bit = self.port.interrupt - 20 * u32::from(self.link);
            registers[INTERRUPT_STATUS[usize::from(self.link)]] |= 1 << bit;
        }
        Ok(())
    }

    /// Splits `bytes`, which follow `count` others, where the ring or a page ends. Calls `copy` with
    /// the guest's address of each piece.
    fn for_each_piece(
        &self,
        registers: &Registers,
        mut count: u64,
        mut bytes: &mut [u8],
        copy: impl Fn(u64, &mut [u8]) -> Result<()>,
    ) -> Result<()> {
        let (ring, size) = (
            registers[self.ring(RING_ADDRESS)],
            registers[self.ring(RING_SIZE)],
        );
        let start = ring.wrapping_sub(WINDOW);
        ensure!(
            size != 0
                && start
                    .checked_add(size)
                    .is_some_and(|end| end <= WINDOW_PAGES * PAGE),
            "a ring of {size} bytes at {ring:#x} is not within the memory window"
        );
        while !bytes.is_empty() {
            let in_ring = (count % u64::from(size)) as u32;
            let (page, in_page) = ((start + in_ring) / PAGE, (start + in_ring) % PAGE);
            let [low, high] = [0, 4].map(|half| registers[PAGE_TABLE + 8 * page + half]);
            ensure!(
                high & PAGE_VALID != 0,
                "page {page} of the memory window is not valid"
            );
            let address =
                (u64::from(high & !PAGE_VALID) << 32) + u64::from(low) + u64::from(in_page);
            let length = bytes
                .len()
                .min((size - in_ring).min(PAGE - in_page) as usize);
            let (piece, rest) = bytes.split_at_mut(length);
            copy(address, piece)?;
            (bytes, count) = (rest, count + length as u64);
        }
        Ok(())
    }
}
