// SPDX-License-Identifier: GPL-2.0

//! Multi-byte quantities, which cross the bus one byte at a time.

/// One command of a transfer.
#[derive(Clone, Copy)]
pub(super) struct Step {
    /// The control's address, without the MBQ bit.
    pub(super) address: u32,
    /// Whether the MBQ bit is set, as it is for every byte but the low one.
    pub(super) is_queued: bool,
    /// The byte to write, or `None` to read.
    pub(super) write: Option<u8>,
    /// How many bytes the control has above the low one.
    pub(super) upper: usize,
}

/// The one buffer in which a device holds the upper bytes of all its multi-byte controls.
#[derive(Default)]
pub(super) struct Holding {
    /// The address, without the MBQ bit, of the transfer under way.
    address: u32,
    is_writing: bool,
    bytes: u32,
    /// How many bytes were written, or are left to read.
    count: usize,
    /// Whether the host may leave the transfer unfinished without blame.
    is_abandoned: bool,
}

impl Holding {
    pub(super) fn abandon(&mut self) {
        self.is_abandoned = true;
    }

    fn is_continued_by(&self, step: Step) -> bool {
        self.count > 0 && self.address == step.address && self.is_writing == step.write.is_some()
    }

    /// The host rule that a step breaks, if any, and how.
    pub(super) fn misuse(&self, step: Step) -> Option<(&'static str, &'static str)> {
        let continues = self.is_continued_by(step);
        let interrupts = !continues && self.count > 0;
        match (step.write, step.is_queued) {
            _ if step.upper == 0 && !step.is_queued => None,
            _ if interrupts && !self.is_abandoned && self.is_writing => {
                Some(("MBQ-H3", "came in the middle of another control's write"))
            }
            (None, true) if interrupts && self.address != step.address => {
                Some(("MBQ-H3", "came in the middle of another control's read"))
            }
            (None, true) if !continues => Some(("MBQ-H2", "has no queued byte to read")),
            (Some(_), true) if step.upper == 0 => Some(("MBQ-H1", "has only one byte")),
            (Some(_), false) if !continues || self.count < step.upper => {
                Some(("MBQ-H1", "got its low byte before the upper ones"))
            }
            _ => None,
        }
    }

    /// Holds an upper byte until the low one is written.
    pub(super) fn write_upper(&mut self, step: Step, byte: u8) {
        *self = Self {
            address: step.address,
            is_writing: true,
            bytes: (self.bytes << 8) | u32::from(byte),
            count: if self.is_continued_by(step) {
                self.count.min(4) + 1
            } else {
                1
            },
            is_abandoned: false,
        };
    }

    /// Returns the whole value, which the write of its low byte applies at once (MBQ-D1).
    pub(super) fn write_low(&mut self, step: Step, byte: u8) -> u32 {
        match step.upper {
            0 => byte.into(),
            _ => (core::mem::take(self).bytes << 8) | u32::from(byte),
        }
    }

    /// Returns the low byte of a value, and holds the rest as they are at this moment (MBQ-D1).
    pub(super) fn read_low(&mut self, step: Step, value: u32) -> u8 {
        if step.upper > 0 {
            *self = Self {
                address: step.address,
                bytes: value >> 8,
                count: step.upper,
                ..Self::default()
            };
        }
        value as u8
    }

    /// Returns the next of the bytes that are held.
    pub(super) fn read_upper(&mut self) -> u8 {
        let byte = self.bytes as u8;
        self.bytes >>= 8;
        self.count = self.count.saturating_sub(1);
        byte
    }
}
