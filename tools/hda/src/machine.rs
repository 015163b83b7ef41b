// SPDX-License-Identifier: GPL-2.0

//! The controller and its codecs, as one PCI device.

use crate::{controller::Controller, files, interrupt::Line};
use anyhow::{ensure, Result};
use model::codec::panel::Panel;
use pci_server::{Config, Content, Device, Intx, Memory};
use std::{ops::Range, time::Duration};

/// The IDs of Intel's ICH6, the first such controller.
const IDS: [u16; 2] = [0x8086, 0x2668];
const CLASS_HD_AUDIO: u32 = 0x04_03_00;
const BAR_SIZE: u32 = 0x4000;

pub(crate) struct Machine {
    pub(crate) controller: Controller,
    pub(crate) hardware: Panel,
    config: Config,
    line: Line,
    memory: Memory,
}

impl Machine {
    pub(crate) fn new(hardware: Panel) -> Self {
        Self {
            controller: Controller::new(),
            hardware,
            config: Config::new(IDS, CLASS_HD_AUDIO, 0, BAR_SIZE),
            line: Line::default(),
            memory: Memory::default(),
        }
    }
}

fn registers(offset: u64, count: usize) -> Result<Range<usize>> {
    ensure!(
        offset.saturating_add(count as u64) <= BAR_SIZE.into(),
        "{count} bytes at {offset:#x} are not registers of the controller"
    );
    Ok(offset as usize..offset as usize + count)
}

impl Device for Machine {
    const FILES: &'static [(&'static str, Content<Self>)] = &files::FILES;
    const TICK: Duration = Duration::from_millis(4);

    fn config(&mut self) -> &mut Config {
        &mut self.config
    }

    fn memory(&mut self) -> &mut Memory {
        &mut self.memory
    }

    fn read(&mut self, offset: u64, count: usize) -> Result<Vec<u8>> {
        Ok(self.controller.read(registers(offset, count)?))
    }

    fn write(&mut self, offset: u64, bytes: &[u8]) -> Result<()> {
        let start = registers(offset, bytes.len())?.start;
        self.controller.write(&mut self.hardware, start, bytes);
        self.follow_up()
    }

    fn set_intx(&mut self, request: Intx) -> Result<()> {
        self.line.set(request);
        self.follow_up()
    }

    fn read_samples(&self, offset: u64, out: &mut [u8]) -> Option<usize> {
        self.hardware.read_samples(offset, out)
    }

    fn advance(&mut self) -> Result<()> {
        self.controller
            .move_samples(&mut self.hardware, &self.memory)
    }

    /// Passes on the verbs and responses that wait, and raises the interrupt that they call for.
    fn follow_up(&mut self) -> Result<()> {
        self.controller
            .move_verbs(&mut self.hardware, &self.memory)?;
        self.line.drive(self.controller.wants_interrupt())
    }
}
