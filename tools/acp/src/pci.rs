// SPDX-License-Identifier: GPL-2.0

//! The PCI function: its configuration space and its interrupt line.

use crate::registers::BAR_SIZE;
use anyhow::{Context, Result};
use model::peripheral::Time;
use sdca::units::Micros;
use std::{fs::File, io::Write, ops::Range};

pub(crate) const CONFIG_SIZE: usize = 256;

const IDS: [u8; 4] = [0x22, 0x10, 0xe2, 0x15];
const COMMAND: usize = 0x04;
const BUS_MASTER: u8 = 1 << 2;
const REVISION: usize = 0x08;
const CLASS: Range<usize> = 0x09..0x0c;
const BAR0: Range<usize> = 0x10..0x14;
const SUBSYSTEM: Range<usize> = 0x2c..0x30;
const INTERRUPT_LINE: usize = 0x3c;
const INTERRUPT_PIN: usize = 0x3d;

/// QEMU unmasks the line at the handler's first access, which is before the handler has cleared the
/// cause. Waiting this long before signalling again spares the guest most of the empty interrupts.
const HANDLER_TIME: Micros = Micros(1500);

/// It has no capabilities. In particular there is no D3 state, which would unmap the BAR.
pub(crate) struct Function {
    config: [u8; CONFIG_SIZE],
    /// The eventfd that raises INTx.
    trigger: Option<File>,
    /// From when the line may be raised again, or `None` while it is masked.
    unmasked_from: Option<Time>,
}

impl Function {
    pub(crate) fn new(revision: u8) -> Self {
        let mut config = [0; CONFIG_SIZE];
        config[..IDS.len()].copy_from_slice(&IDS);
        config[SUBSYSTEM].copy_from_slice(&IDS);
        config[REVISION] = revision;
        // A multimedia controller of no particular kind.
        config[CLASS].copy_from_slice(&[0x00, 0x80, 0x04]);
        config[INTERRUPT_PIN] = 1;
        Self {
            config,
            trigger: None,
            unmasked_from: Some(Time(0)),
        }
    }

    fn range(offset: u64, length: usize) -> Result<Range<usize>> {
        let start = usize::try_from(offset).ok();
        let range = start.and_then(|start| Some(start..start.checked_add(length)?));
        range
            .filter(|range| range.end <= CONFIG_SIZE)
            .with_context(|| {
                format!("{length} bytes at {offset:#x} are not in configuration space")
            })
    }

    pub(crate) fn read(&self, offset: u64, length: usize) -> Result<Vec<u8>> {
        Ok(self.config[Self::range(offset, length)?].to_vec())
    }

    pub(crate) fn write(&mut self, offset: u64, bytes: &[u8]) -> Result<()> {
        let bar_mask = (!(BAR_SIZE - 1)).to_le_bytes();
        for (at, byte) in Self::range(offset, bytes.len())?.zip(bytes) {
            let writable = match at {
                COMMAND => 0x06,
                INTERRUPT_LINE => 0xff,
                _ if BAR0.contains(&at) => bar_mask[at - BAR0.start],
                _ => 0,
            };
            self.config[at] = (self.config[at] & !writable) | (byte & writable);
        }
        Ok(())
    }

    pub(crate) fn is_bus_master(&self) -> bool {
        self.config[COMMAND] & BUS_MASTER != 0
    }

    pub(crate) fn set_trigger(&mut self, trigger: Option<File>) {
        (self.trigger, self.unmasked_from) = (trigger, Some(Time(0)));
    }

    pub(crate) fn mask(&mut self) {
        self.unmasked_from = None;
    }

    pub(crate) fn unmask(&mut self, now: Time) {
        self.unmasked_from = Some(now.after(HANDLER_TIME));
    }

    /// Signals a line that is high and unmasked. That masks it, as VFIO does.
    pub(crate) fn drive_interrupt(&mut self, now: Time, is_high: bool) -> Result<()> {
        if let (true, Some(trigger)) = (is_high, &mut self.trigger) {
            if self.unmasked_from.take_if(|from| *from <= now).is_some() {
                trigger.write_all(&1u64.to_ne_bytes())?;
            }
        }
        Ok(())
    }
}
