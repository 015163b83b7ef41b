// SPDX-License-Identifier: GPL-2.0

//! The registers that only a chip's vendor knows, and what writing them does.

use super::{
    bus::Response,
    time::{Time, Timer},
};
use crate::part::{Bits, Condition, Effect, Fact, Progress};
use core::fmt;
use fallible::{AllocError, Vec};
use sdca::address::{ControlAddress, EntityId, FunctionNumber};

/// The most registers that can hold anything but their reset value.
const MAX_WRITTEN: usize = 1 << 16;

/// One byte of a vendor register.
#[derive(Clone, Copy)]
pub(super) struct Byte {
    register: u32,
    is_upper: bool,
}

/// What a write asks of the functions.
#[derive(Default)]
pub(super) struct Requests {
    pub(super) lose_init: bool,
    pub(super) reset_controls: bool,
    pub(super) detect: bool,
}

struct Calibration {
    start: Bits,
    progress: Progress,
    timer: Timer,
    /// How the last one ended.
    outcome: &'static str,
}

/// The vendor registers of a device. There are none until a part file declares them.
#[derive(Default)]
pub(super) struct Vendor {
    facts: Vec<Fact>,
    /// The registers that were written since the last reset, by rising address.
    written: Vec<(u32, u16)>,
    /// An upper byte that waits for the low byte of its register.
    upper: Option<(u32, u8)>,
    calibrations: Vec<Calibration>,
}

impl Vendor {
    pub(super) fn add(&mut self, fact: Fact) -> Result<(), AllocError> {
        if let Fact::Calibration {
            start, progress, ..
        } = fact
        {
            self.calibrations.push(Calibration {
                start,
                progress,
                timer: Timer::default(),
                outcome: "never",
            })?;
        }
        self.facts.push(fact)
    }

    pub(super) fn reset(&mut self) {
        self.written.clear();
        self.upper = None;
        for calibration in &mut self.calibrations {
            (calibration.timer, calibration.outcome) = (Timer::default(), "never");
        }
    }

    /// Finds the register byte at an address.
    pub(super) fn find(&self, address: u32) -> Option<Byte> {
        let mask_of = |register| self.facts.iter().find_map(|fact| fact.mask_of(register));
        let low = address & !ControlAddress::MBQ;
        let (register, is_upper) = match mask_of(address) {
            Some(_) => (address, false),
            None if mask_of(low)? > 0xff => (low, true),
            None => return None,
        };
        Some(Byte { register, is_upper })
    }

    /// What was written to a register, or else its reset value.
    fn stored(&self, register: u32) -> u16 {
        if let Ok(at) = self.written.binary_search_by_key(&register, |w| w.0) {
            return self.written[at].1;
        }
        let reset = self.facts.iter().rev().find_map(|fact| match *fact {
            Fact::Reset {
                register: other,
                value,
            } if other == register => Some(value),
            _ => None,
        });
        reset.unwrap_or(0)
    }

    /// What a register reads as, with the bits that belong to calibrations.
    fn value(&self, register: u32) -> u16 {
        let mut value = self.stored(register);
        for calibration in &self.calibrations {
            let is_running = calibration.timer.is_running();
            let progress = match calibration.progress {
                Progress::Busy(bits) => (bits, is_running),
                Progress::Done(bits) => (bits, !is_running && calibration.outcome == "done"),
            };
            for (bits, is_set) in [(calibration.start, is_running), progress] {
                if bits.register == register {
                    value = (value & !bits.mask) | if is_set { bits.mask } else { 0 };
                }
            }
        }
        value
    }

    pub(super) fn read(&self, byte: Byte) -> u8 {
        self.value(byte.register).to_le_bytes()[usize::from(byte.is_upper)]
    }

    /// Writes a byte. A word changes as a whole when its low byte is written.
    pub(super) fn write(&mut self, now: Time, byte: Byte, data: u8) -> Result<Requests, Response> {
        let (register, mut requests) = (byte.register, Requests::default());
        if byte.is_upper {
            self.upper = Some((register, data));
            return Ok(requests);
        }
        let upper = self.upper.take().filter(|upper| upper.0 == register);
        let upper = upper.map_or(self.value(register).to_le_bytes()[1], |upper| upper.1);
        let written = u16::from_le_bytes([data, upper]);
        let sets = |bits: Bits| bits.register == register && written & bits.mask != 0;
        let (mut kept, mut calibrations) = (written, self.calibrations.iter_mut());
        for fact in self.facts.iter() {
            match *fact {
                Fact::SelfClearing(bits, effect) if sets(bits) => {
                    kept &= !bits.mask;
                    requests.lose_init |= effect == Effect::ResetRegisters;
                    requests.reset_controls |= effect == Effect::ResetControls;
                }
                Fact::Detect(bits) => requests.detect |= sets(bits),
                Fact::Calibration { start, time, .. } => match calibrations.next() {
                    Some(calibration) if sets(start) => calibration.timer.start(now, time),
                    Some(running) if start.register == register && running.timer.is_running() => {
                        (running.timer, running.outcome) = (Timer::default(), "interrupted");
                    }
                    _ => {}
                },
                _ => {}
            }
        }
        match self.written.binary_search_by_key(&register, |w| w.0) {
            _ if requests.lose_init => self.reset(),
            Ok(at) => self.written[at].1 = kept,
            Err(_) if self.written.len() == MAX_WRITTEN => return Err(Response::Failed),
            Err(at) => (self.written.insert(at, (register, kept))).map_err(|_| Response::Failed)?,
        }
        Ok(requests)
    }

    pub(super) fn tick(&mut self, now: Time) {
        for calibration in &mut self.calibrations {
            if calibration.timer.expire(now) {
                calibration.outcome = "done";
            }
        }
    }

    pub(super) fn next_event(&self) -> Option<Time> {
        self.calibrations.iter().filter_map(|c| c.timer.0).min()
    }

    fn holds(&self, condition: Condition) -> bool {
        self.value(condition.bits.register) & condition.bits.mask == condition.value
    }

    /// Returns the control of the table that answers at an address. An entity whose ID is in a
    /// register answers there, and no longer at its ID in the table.
    pub(super) fn control_at(&self, control: ControlAddress) -> Option<ControlAddress> {
        let mut found = Some(control);
        for fact in self.facts.iter() {
            match *fact {
                Fact::EntityId {
                    function,
                    entity,
                    register,
                } if function == control.function => {
                    let id = EntityId::masked(self.value(register).into());
                    if id == control.entity && id != EntityId::FUNCTION {
                        return Some(ControlAddress { entity, ..control });
                    }
                    found = found.filter(|_| entity != control.entity);
                }
                _ => {}
            }
        }
        found
    }

    /// Works out what the registers mean for a function.
    pub(super) fn set_up_of(&self, function: FunctionNumber) -> SetUp {
        let (mut set_up, mut is_initialised) = (SetUp::default(), None);
        for fact in self.facts.iter() {
            match *fact {
                Fact::Initialised(number, condition) if number == function => {
                    is_initialised = Some(is_initialised != Some(false) && self.holds(condition));
                }
                Fact::Requires(number, condition) if number == function => {
                    set_up.is_silenced |= !self.holds(condition);
                }
                Fact::ShiftButtons(number, bits, condition)
                    if number == function && self.holds(condition) =>
                {
                    set_up.button_shift = bits;
                }
                _ => {}
            }
        }
        set_up.is_initialised = is_initialised == Some(true);
        set_up
    }

    /// Returns the data port to which the registers have moved a terminal, if any.
    pub(super) fn port_of(&self, number: FunctionNumber, terminal: EntityId) -> Option<u8> {
        self.facts.iter().find_map(|fact| match *fact {
            Fact::Port {
                function,
                entity,
                port,
                condition,
            } if (function, entity) == (number, terminal) && self.holds(condition) => Some(port),
            _ => None,
        })
    }

    /// Writes a `key value` line for each calibration, and for each register that was written.
    pub(super) fn write_state(&self, at: usize, out: &mut dyn fmt::Write) -> fmt::Result {
        for calibration in &self.calibrations {
            let state = match calibration.timer.is_running() {
                true => "running",
                false => calibration.outcome,
            };
            let register = calibration.start.register;
            writeln!(out, "p{at}.calibration-{register:#x} {state}")?;
        }
        self.written.iter().try_for_each(|&(register, _)| {
            writeln!(
                out,
                "p{at}.register-{register:#x} {:#x}",
                self.value(register)
            )
        })
    }
}

/// What the vendor registers mean for one function.
#[derive(Clone, Copy, Default)]
pub(super) struct SetUp {
    /// Whether they hold all that the function needs, however it was written.
    pub(super) is_initialised: bool,
    pub(super) is_silenced: bool,
    pub(super) button_shift: u8,
}
