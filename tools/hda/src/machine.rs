// SPDX-License-Identifier: GPL-2.0

//! Everything that the threads share, under one lock.

use crate::{controller::Controller, memory::Memory, pci::Function};
use anyhow::{anyhow, Result};
use model::codec::panel::Panel;
use std::sync::{Arc, Mutex};

pub(crate) struct Machine {
    pub(crate) pci: Function,
    pub(crate) controller: Controller,
    pub(crate) memory: Memory,
    pub(crate) hardware: Panel,
}

impl Machine {
    /// Brings DMA up to the present.
    pub(crate) fn advance(&mut self) -> Result<()> {
        self.controller
            .move_samples(&mut self.hardware, &self.memory)
    }

    /// Passes on the verbs and responses that wait, and raises the interrupt that they call for.
    pub(crate) fn follow_up(&mut self) -> Result<()> {
        self.controller
            .move_verbs(&mut self.hardware, &self.memory)?;
        self.pci.drive_interrupt(self.controller.wants_interrupt())
    }

    pub(crate) fn tick(&mut self) -> Result<()> {
        self.advance()?;
        self.follow_up()
    }
}

#[derive(Clone)]
pub(crate) struct Shared(Arc<Mutex<Machine>>);

impl Shared {
    pub(crate) fn new(hardware: Panel) -> Self {
        let machine = Machine {
            pci: Function::new(),
            controller: Controller::new(),
            memory: Memory::default(),
            hardware,
        };
        Self(Arc::new(Mutex::new(machine)))
    }

    pub(crate) fn with<R>(&self, work: impl FnOnce(&mut Machine) -> Result<R>) -> Result<R> {
        let machine = self.0.lock();
        work(&mut *machine.map_err(|_| anyhow!("another thread has panicked"))?)
    }
}
