// SPDX-License-Identifier: GPL-2.0

//! What a device must provide to be served.

use crate::{config::Config, memory::Memory};
use anyhow::{anyhow, Result};
use model::hardware::Refused;
use std::{
    fmt,
    fs::File,
    sync::{Arc, Mutex},
    time::Duration,
};

/// A PCI function with one BAR and one interrupt line. An error from any method ends the server.
pub trait Device: Sized + Send + 'static {
    /// The files that the guest can mount, by name.
    const FILES: &'static [(&'static str, Content<Self>)];

    /// How often the device's time passes when the guest touches nothing.
    const TICK: Duration;

    /// Returns the configuration space.
    fn config(&mut self) -> &mut Config;

    /// Returns the guest's memory.
    fn memory(&mut self) -> &mut Memory;

    /// Reads `count` bytes of the BAR. Neither the offset nor the count has been checked.
    fn read(&mut self, offset: u64, count: usize) -> Result<Vec<u8>>;

    /// Writes to the BAR. Neither the offset nor the length has been checked.
    fn write(&mut self, offset: u64, bytes: &[u8]) -> Result<()>;

    /// Changes the interrupt line as QEMU asks.
    fn set_intx(&mut self, request: Intx) -> Result<()>;

    /// Reads the file that is [`Content::Samples`]. Returns how many bytes, if that take exists.
    fn read_samples(&self, offset: u64, out: &mut [u8]) -> Option<usize>;

    /// Brings the device up to the present.
    fn advance(&mut self) -> Result<()>;

    /// Does what the last change calls for, such as raising the interrupt.
    fn follow_up(&mut self) -> Result<()>;

    /// Lets time pass.
    fn tick(&mut self) -> Result<()> {
        self.advance()?;
        self.follow_up()
    }
}

/// What QEMU can ask of the interrupt line.
pub enum Intx {
    /// Hold interrupts back.
    Mask,
    /// Let them through again.
    Unmask,
    /// Signal this eventfd from now on, or none.
    Trigger(Option<File>),
}

/// How a command ended. The outer error is the server's, and the inner one the guest's.
pub type Outcome = Result<Result<(), Refused>>;

/// What a file does.
pub enum Content<D> {
    /// Text, made when the file is opened.
    Text(fn(&D, &mut String) -> fmt::Result),
    /// The samples of the takes.
    Samples,
    /// Takes each write whole. The text that the function gives is read from the same descriptor.
    Command(fn(&mut D, &[u8], &mut String) -> Outcome),
}

/// The device, under the one lock that all threads take.
pub(crate) struct Shared<D>(Arc<Mutex<D>>);

impl<D> Shared<D> {
    pub(crate) fn new(device: D) -> Self {
        Self(Arc::new(Mutex::new(device)))
    }

    pub(crate) fn with<R>(&self, work: impl FnOnce(&mut D) -> Result<R>) -> Result<R> {
        let device = self.0.lock();
        work(&mut *device.map_err(|_| anyhow!("another thread has panicked"))?)
    }
}

impl<D> Clone for Shared<D> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}
