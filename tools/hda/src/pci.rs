// SPDX-License-Identifier: GPL-2.0

//! The PCI function: its configuration space and its interrupt line.

use anyhow::Result;
use std::{
    fs::File,
    io::Write,
    time::{Duration, Instant},
};

pub(crate) const CONFIG_SIZE: usize = 256;
pub(crate) const BAR_SIZE: u32 = 0x4000;

/// QEMU unmasks the line at the handler's first access, which is before the handler has cleared the
/// cause. So a line that stays high is signalled again only after this long.
const HANDLER_TIME: Duration = Duration::from_millis(3);

/// Intel's ICH6, the first such controller, with no capabilities.
pub(crate) struct Function {
    pub(crate) config: [u8; CONFIG_SIZE],
    /// The eventfd that raises INTx.
    pub(crate) trigger: Option<File>,
    pub(crate) masked: bool,
    /// When the line was last signalled, if it has been high ever since.
    signalled: Option<Instant>,
}

impl Function {
    pub(crate) fn new() -> Self {
        let mut config = [0; CONFIG_SIZE];
        config[..4].copy_from_slice(&[0x86, 0x80, 0x68, 0x26]);
        // The class of HD Audio, and interrupt pin A.
        (config[0x0a], config[0x0b], config[0x3d]) = (0x03, 0x04, 1);
        Self {
            config,
            trigger: None,
            masked: false,
            signalled: None,
        }
    }

    /// Writes what can be written of a byte: the command, the BAR and the interrupt line.
    pub(crate) fn write(&mut self, at: usize, byte: u8) {
        let writable = match at {
            0x04 => 0x06,
            0x10..0x14 => (!(BAR_SIZE - 1)).to_le_bytes()[at - 0x10],
            0x3c => 0xff,
            _ => return,
        };
        self.config[at] = byte & writable;
    }

    /// Signals a line that is high and unmasked. That masks it, as VFIO does.
    pub(crate) fn drive_interrupt(&mut self, is_high: bool) -> Result<()> {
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
