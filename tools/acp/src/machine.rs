// SPDX-License-Identifier: GPL-2.0

//! Everything that the threads share, under one lock.

use crate::{acp::Acp, memory::Memory, pci::Function};
use anyhow::{anyhow, Result};
use model::{card::Layout, hardware::Hardware, part::Part, peripheral::Time};
use sdca::graph::Peripheral;
use std::{
    sync::{Arc, Mutex},
    time::Instant,
};

pub(crate) struct Machine {
    pub(crate) pci: Function,
    pub(crate) acp: Acp,
    pub(crate) memory: Memory,
    pub(crate) hardware: Hardware,
    pub(crate) layout: Layout,
    peripherals: Vec<Peripheral>,
    parts: Vec<Part>,
    started: Instant,
}

impl Machine {
    pub(crate) fn now(&self) -> Time {
        Time(self.started.elapsed().as_micros() as u64)
    }

    /// Replaces the peripherals with ones that have only just been powered on.
    pub(crate) fn power_cycle(&mut self, held: bool) -> Result<()> {
        self.hardware = Hardware::new(&self.peripherals, &self.layout, held)?;
        Ok(self.hardware.board.add_parts(&self.parts)?)
    }

    /// Brings the peripherals and the DMA engines up to the present.
    pub(crate) fn advance(&mut self) -> Result<()> {
        let now = self.now();
        self.hardware.board.advance(now);
        let memory = self.pci.is_bus_master().then_some(&self.memory);
        self.acp.move_samples(now, &mut self.hardware, memory)
    }

    /// Raises the interrupts that the last change calls for.
    pub(crate) fn follow_up(&mut self) -> Result<()> {
        let now = self.now();
        self.acp.watch_links(now, &self.hardware);
        self.pci.drive_interrupt(now, self.acp.wants_interrupt())
    }

    pub(crate) fn tick(&mut self) -> Result<()> {
        self.advance()?;
        self.follow_up()
    }
}

#[derive(Clone)]
pub(crate) struct Shared(Arc<Mutex<Machine>>);

impl Shared {
    pub(crate) fn new(
        peripherals: Vec<Peripheral>,
        parts: Vec<Part>,
        revision: u8,
    ) -> Result<Self> {
        let layout = Layout::new(&peripherals)?;
        let mut hardware = Hardware::new(&peripherals, &layout, false)?;
        hardware.board.add_parts(&parts)?;
        Ok(Self(Arc::new(Mutex::new(Machine {
            pci: Function::new(revision),
            acp: Acp::new(revision),
            memory: Memory::default(),
            hardware,
            layout,
            peripherals,
            parts,
            started: Instant::now(),
        }))))
    }

    pub(crate) fn with<R>(&self, work: impl FnOnce(&mut Machine) -> Result<R>) -> Result<R> {
        work(
            &mut *self
                .0
                .lock()
                .map_err(|_| anyhow!("another thread has panicked"))?,
        )
    }
}
