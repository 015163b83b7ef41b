// SPDX-License-Identifier: GPL-2.0

//! One command to a control: its access mode, deferral, and the bytes of its value.

use super::{
    bus::{Reply, Response},
    check::controls::ControlCheck,
    context::Context,
    function::Function,
    interface::Interface,
    mbq::{Holding, Step},
    node::Place,
};
use crate::scenario::Assumption;
use sdca::{address::ControlAddress, graph::AccessMode, spec::EntityType};

/// Stands for whatever a chip has left in its multi-byte queue.
const STALE_BYTE: u8 = 0x5a;

/// A command to a control that exists, and what it needs of the device.
pub(super) struct Access<'a> {
    pub(super) function: &'a mut Function,
    pub(super) cx: &'a mut Context,
    pub(super) bus: &'a Interface,
    pub(super) holding: &'a mut Holding,
    pub(super) place: Place,
    /// Whether it is an entry of an initialisation table, which is never held against the host.
    pub(super) is_init: bool,
}

impl Access<'_> {
    pub(super) fn run(mut self, address: u32, write: Option<u8>) -> Reply {
        let step = Step {
            address: address & !(ControlAddress::MBQ | ControlAddress::RESERVED),
            is_queued: address & ControlAddress::MBQ != 0,
            write,
            upper: self.place.get(&self.function.nodes).1.spec.bytes() - 1,
        };
        self.admit(step)?;
        let byte = self.transfer(step);
        let (node, _, slot) = self.place.get(&self.function.nodes);
        // Of a HID entity's controls, only a message's offset and length have upper bytes.
        match (node.kind, step.is_queued, write) {
            (EntityType::Hide, true, None) => self.upper_byte(byte, slot.current as u8),
            _ => Ok(byte),
        }
    }

    /// Answers a read of an upper byte, which a chip may not have.
    fn upper_byte(&self, byte: u8, low: u8) -> Reply {
        if self.cx.assumes(Assumption::UpperBytesIgnored) {
            Err(Response::Ignored)
        } else if self.cx.assumes(Assumption::UpperBytesRepeat) {
            Ok(low)
        } else if self.cx.assumes(Assumption::UpperBytesStale) {
            Ok(STALE_BYTE)
        } else {
            Ok(byte)
        }
    }

    /// Shows the access to the checker, unless it comes from an initialisation table.
    fn check(&mut self, check: impl FnOnce(&mut ControlCheck<'_>)) {
        if !self.is_init {
            check(&mut ControlCheck::new(self.function, self.cx, self.place));
        }
    }

    /// Answers Ignored to what the control's mode or the function's state rules out.
    fn admit(&mut self, step: Step) -> Result<(), Response> {
        let (node, register, _) = self.place.get(&self.function.nodes);
        let is_off = node.off && !node.survives_ps4();
        let is_deferrable = register.deferrable && !step.is_queued && !self.is_init;
        let is_next = step.address & ControlAddress::NEXT != 0;
        // A constant is not in the hardware, and a read-only control takes no write (ACC-D1).
        let forbidden = match register.mode {
            AccessMode::Dc => Some(("ACC-H1", "is a DisCo constant")),
            AccessMode::Ro if step.write.is_some() => Some(("ACC-H2", "is read-only")),
            mode if is_next && mode != AccessMode::Dual => Some(("ADR-H2", "has no next rank")),
            _ => None,
        };
        if let Some((rule, why)) = forbidden {
            self.check(|check| check.report_forbidden(rule, why));
            return Err(Response::Ignored);
        }
        self.check(|check| check.check_access(step.write.is_some()));
        // An entity in PS4 cannot be reached (PDE-D7).
        if is_off && !self.is_init {
            return Err(Response::Ignored);
        }
        // The host must repeat the whole of an access that was deferred, so no byte of it is kept.
        if !self.function.answers_always(self.place)
            && !self.function.admit(self.cx, step.address, is_deferrable)
        {
            *self.holding = Holding::default();
            return Err(Response::Ignored);
        }
        Ok(())
    }

    /// Moves one byte of a value, and returns the byte that was read.
    fn transfer(&mut self, step: Step) -> u8 {
        if let Some((rule, why)) = self.holding.misuse(step) {
            self.check(|check| check.report_access(rule, why));
        }
        let is_next = step.address & ControlAddress::NEXT != 0;
        match (step.write, step.is_queued) {
            (None, true) => return self.holding.read_upper(),
            (None, false) => {
                let value = self.function.read(self.cx, self.place, is_next);
                return self.holding.read_low(step, value);
            }
            (Some(byte), true) => {
                self.holding.write_upper(step, byte);
                if self.is_init {
                    self.holding.abandon();
                }
            }
            (Some(byte), false) => {
                let mask = self.place.get(&self.function.nodes).1.spec.mask();
                let (value, bus) = (self.holding.write_low(step, byte) & mask, self.bus);
                self.check(|check| check.check_value(value));
                if is_next {
                    self.function.write_next(self.place, value);
                } else {
                    self.check(|check| check.check_change(bus, value));
                    self.function
                        .write(self.cx, self.place, value, self.is_init);
                }
            }
        }
        0
    }
}
