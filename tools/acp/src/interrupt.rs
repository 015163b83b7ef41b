// SPDX-License-Identifier: GPL-2.0

//! The ACP's interrupt line.

use anyhow::Result;
use model::peripheral::Time;
use pci_server::Intx;
use sdca::units::Micros;
use std::{fs::File, io::Write};

/// QEMU unmasks the line at the handler's first access, which is before the handler has cleared the
/// cause. Waiting this long before signalling again spares the guest most of the empty interrupts.
const HANDLER_TIME: Micros = Micros(1500);

#[derive(Default)]
pub(crate) struct Line {
    /// The eventfd that raises INTx.
    trigger: Option<File>,
    /// From when the line may be raised again, or `None` while it is masked.
    unmasked_from: Option<Time>,
}

impl Line {
    pub(crate) fn set(&mut self, now: Time, request: Intx) {
        self.unmasked_from = match request {
            Intx::Mask => None,
            Intx::Unmask => Some(now.after(HANDLER_TIME)),
            Intx::Trigger(trigger) => {
                self.trigger = trigger;
                Some(Time(0))
            }
        };
    }

    /// Signals a line that is high and unmasked. That masks it, as VFIO does.
    pub(crate) fn drive(&mut self, now: Time, is_high: bool) -> Result<()> {
        if let (true, Some(trigger)) = (is_high, &mut self.trigger) {
            if self.unmasked_from.take_if(|from| *from <= now).is_some() {
                trigger.write_all(&1u64.to_ne_bytes())?;
            }
        }
        Ok(())
    }
}
