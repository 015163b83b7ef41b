// SPDX-License-Identifier: GPL-2.0

//! The ACP and its peripherals, as one PCI device.

use crate::{acp::Acp, files, interrupt::Line, registers::BAR_SIZE};
use anyhow::{ensure, Result};
use model::{card::Layout, hardware::Hardware, part::Part, peripheral::Time};
use pci_server::{words, Config, Content, Device, Fields, Intx, Memory};
use sdca::graph::Peripheral;
use std::time::{Duration, Instant};

const IDS: [u16; 2] = [0x1022, 0x15e2];
const CLASS_OTHER_MULTIMEDIA: u32 = 0x04_80_00;

pub(crate) struct Machine {
    pub(crate) acp: Acp,
    pub(crate) hardware: Hardware,
    pub(crate) layout: Layout,
    config: Config,
    line: Line,
    memory: Memory,
    peripherals: Vec<Peripheral>,
    parts: Vec<Part>,
    started: Instant,
}

impl Machine {
    pub(crate) fn new(
        peripherals: Vec<Peripheral>,
        parts: Vec<Part>,
        revision: u8,
    ) -> Result<Self> {
        let layout = Layout::new(&peripherals)?;
        let mut hardware = Hardware::new(&peripherals, &layout, false)?;
        hardware.board.add_parts(&parts)?;
        Ok(Self {
            acp: Acp::new(revision),
            hardware,
            layout,
            config: Config::new(IDS, CLASS_OTHER_MULTIMEDIA, revision, BAR_SIZE)
                .with_subsystem(IDS),
            line: Line::default(),
            memory: Memory::default(),
            peripherals,
            parts,
            started: Instant::now(),
        })
    }

    pub(crate) fn now(&self) -> Time {
        Time(self.started.elapsed().as_micros() as u64)
    }

    /// Replaces the peripherals with ones that have only just been powered on.
    pub(crate) fn power_cycle(&mut self, held: bool) -> Result<()> {
        self.hardware = Hardware::new(&self.peripherals, &self.layout, held)?;
        Ok(self.hardware.board.add_parts(&self.parts)?)
    }
}

fn register(offset: u64, count: usize) -> Result<u32> {
    ensure!(
        count == 4 && offset % 4 == 0 && offset < BAR_SIZE.into(),
        "{count} bytes at {offset:#x} are not a register of the ACP"
    );
    Ok(offset as u32)
}

impl Device for Machine {
    const FILES: &'static [(&'static str, Content<Self>)] = &files::FILES;
    const TICK: Duration = Duration::from_millis(2);

    fn config(&mut self) -> &mut Config {
        &mut self.config
    }

    fn memory(&mut self) -> &mut Memory {
        &mut self.memory
    }

    fn read(&mut self, offset: u64, count: usize) -> Result<Vec<u8>> {
        Ok(words(&[self.acp.read(register(offset, count)?)]))
    }

    fn write(&mut self, offset: u64, bytes: &[u8]) -> Result<()> {
        let (register, value) = (register(offset, bytes.len())?, Fields(bytes).u32()?);
        // Samples that are due must move under the settings that they were due under.
        self.advance()?;
        let now = self.now();
        self.acp.write(now, &mut self.hardware, register, value);
        self.follow_up()
    }

    fn set_intx(&mut self, request: Intx) -> Result<()> {
        self.line.set(self.now(), request);
        Ok(())
    }

    fn read_samples(&self, offset: u64, out: &mut [u8]) -> Option<usize> {
        self.hardware.read_samples(offset, out)
    }

    fn advance(&mut self) -> Result<()> {
        let now = self.now();
        self.hardware.board.advance(now);
        let memory = self.config.is_bus_master().then_some(&self.memory);
        self.acp.move_samples(now, &mut self.hardware, memory)
    }

    fn follow_up(&mut self) -> Result<()> {
        let now = self.now();
        self.acp.watch_links(now, &self.hardware);
        self.line.drive(now, self.acp.wants_interrupt())
    }
}
