// SPDX-License-Identifier: GPL-2.0

//! The controller's interrupt line.

use anyhow::Result;
use pci_server::Intx;
use std::{
    fs::File,
    io::Write,
    time::{Duration, Instant},
};

/// QEMU unmasks the line at the handler's first access, which is before the handler has cleared the
/// cause. So a line that stays high is signalled again only after this long.
const HANDLER_TIME: Duration = Duration::from_millis(3);

#[derive(Default)]
pub(crate) struct Line {
    /// The eventfd that raises INTx.
    trigger: Option<File>,
    masked: bool,
    /// When the line was last signalled, if it has been high ever since.
    signalled: Option<Instant>,
}

impl Line {
    pub(crate) fn set(&mut self, request: Intx) {
        self.masked = matches!(request, Intx::Mask);
        if let Intx::Trigger(trigger) = request {
            self.trigger = trigger;
        }
    }

    /// Signals a line that is high and unmasked. That masks it, as VFIO does.
    pub(crate) fn drive(&mut self, is_high: bool) -> Result<()> {
        self.signalled
            .take_if(|then| !is_high || then.elapsed() > HANDLER_TIME);
        if let (true, None, Some(trigger)) =
            (is_high && !self.masked, self.signalled, &mut self.trigger)
        {
            (self.masked, self.signalled) = (true, Some(Instant::now()));
            trigger.write_all(&1u64.to_ne_bytes())?;
        }
        Ok(())
    }
}
