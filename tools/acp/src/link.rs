// SPDX-License-Identifier: GPL-2.0

//! One SoundWire manager: its commands, its clock, and the changes of status that it reports.

use crate::registers::{Registers, INTERRUPT_STATUS, LINK_STRIDE, WAKE_ENABLE};
use model::{
    hardware::Hardware,
    peripheral::{Data, Message, Response, Status, Time},
};
use sdca::units::Micros;

/// The offsets are those of link 0.
const ENABLE: u32 = 0x3000;
const ENABLE_STATUS: u32 = 0x3004;
const CLOCK_RESUME: u32 = 0x3180;
const BUS_RESET: u32 = 0x3188;
const COMMAND_UPPER: u32 = 0x3230;
const COMMAND_LOWER: u32 = 0x3234;
const RESPONSE_UPPER: u32 = 0x3238;
const RESPONSE_LOWER: u32 = 0x323c;
const COMMAND_STATUS: u32 = 0x3240;
/// Four bits for each of devices 0 to 7, and of 8 to 11: whether it has changed, and to what.
const STATE_CHANGE: [u32; 2] = [0x325c, 0x3260];
const STATE_CHANGE_MASK: [u32; 2] = [0x3264, 0x3268];

/// In the second state change register.
const WAKE: u32 = 1 << 16;
const PING_REQUEST: u32 = 1 << 19;
/// In CLOCK_RESUME.
const CLOCK_STOPPED: u32 = 1 << 0;
const RESUME: u32 = 1 << 1;
/// In BUS_RESET.
const RESET_REQUEST: u32 = 1 << 0;
const RESET_DONE: u32 = 1 << 1;
/// In COMMAND_STATUS.
const RESPONSE_VALID: u32 = 1 << 0;
/// In RESPONSE_LOWER. With neither, the command was ignored.
const ACK: u32 = 1 << 0;
const NAK: u32 = 1 << 1;
/// The bit of each link in its interrupt status.
const INTERRUPT: [u32; 2] = [1 << 21, 1 << 2];

/// The operations of a command.
const READ: u32 = 2;
const WRITE: u32 = 3;

const BROADCAST: u8 = 15;
const SCP_CTRL: u16 = 0x44;
const CLOCK_STOP_NOW: u8 = 1 << 1;

/// How long an alert lasts before its peripheral asks for a Ping again.
const PING_PERIOD: Micros = Micros(100_000);

#[derive(Clone, Copy, PartialEq, Eq)]
enum Clock {
    Running,
    StoppedIdle,
    StoppedForSleep,
}

pub(crate) struct Link {
    number: u8,
    clock: Clock,
    /// The status of each device number that the state change registers last gave.
    reported: [Status; 12],
    /// What the driver has read of those registers.
    seen: [u32; 2],
    /// When a peripheral whose alert has not been served asks for a Ping.
    next_ping: Option<Time>,
    /// Whether the wake request of this clock stop has been passed on.
    has_woken: bool,
}

fn code(status: Status) -> u32 {
    match status {
        Status::Unattached => 0,
        Status::Attached => 1,
        Status::Alert => 2,
    }
}

impl Link {
    pub(crate) fn new(number: u8) -> Self {
        Self {
            number,
            clock: Clock::Running,
            reported: Default::default(),
            seen: [0; 2],
            next_ping: None,
            has_woken: false,
        }
    }

    fn at(&self, offset: u32) -> u32 {
        offset + LINK_STRIDE * u32::from(self.number)
    }

    pub(crate) fn is_running(&self, registers: &Registers) -> bool {
        registers[self.at(ENABLE)] != 0 && self.clock == Clock::Running
    }

    pub(crate) fn is_stopped_for_sleep(&self) -> bool {
        self.clock == Clock::StoppedForSleep
    }

    fn half(&self, pair: [u32; 2], offset: u32) -> Option<usize> {
        pair.iter()
            .position(|&register| self.at(register) == offset)
    }

    pub(crate) fn note_read(&mut self, registers: &Registers, offset: u32) {
        if let Some(half) = self.half(STATE_CHANGE, offset) {
            self.seen[half] = registers[offset];
        }
    }

    /// Acts on a register that has just been written, and held `old` before.
    pub(crate) fn note_write(
        &mut self,
        now: Time,
        registers: &mut Registers,
        hardware: &mut Hardware,
        offset: u32,
        old: u32,
    ) {
        let value = registers[offset];
        if let Some(half) = self.half(STATE_CHANGE, offset) {
            // The driver clears these by writing 0. What has changed since its read stays, and has
            // had its interrupt.
            let fields = (0..8).map(|field| 0xf << (4 * field));
            let changed = fields.filter(|field| (old ^ self.seen[half]) & field != 0);
            registers[offset] = old & changed.sum::<u32>();
            self.seen[half] = 0;
        }
        if self.half(STATE_CHANGE_MASK, offset).is_some() {
            return self.raise(registers);
        }
        match offset.wrapping_sub(self.at(0)) {
            ENABLE => {
                registers[self.at(ENABLE_STATUS)] = value & 1;
                if value & 1 == 0 {
                    // A manager that is disabled knows of no peripheral.
                    self.reported = Default::default();
                    STATE_CHANGE
                        .iter()
                        .for_each(|&at| registers[self.at(at)] = 0);
                    registers[INTERRUPT_STATUS[usize::from(self.number)]] &=
                        !INTERRUPT[usize::from(self.number)];
                }
            }
            BUS_RESET if value & RESET_REQUEST != 0 => {
                hardware.board.start_clock(now, self.number);
                hardware.board.reset_link(now, self.number);
                (self.clock, self.reported) = (Clock::Running, Default::default());
                registers[offset] = RESET_DONE;
            }
            CLOCK_RESUME if value & RESUME != 0 => {
                hardware.board.start_clock(now, self.number);
                self.clock = Clock::Running;
            }
            COMMAND_STATUS => registers[offset] = old & !value,
            // A manager that is disabled never answers.
            COMMAND_LOWER if registers[self.at(ENABLE)] != 0 => {
                self.command(now, registers, hardware)
            }
            _ => {}
        }
    }

    fn command(&mut self, now: Time, registers: &mut Registers, hardware: &mut Hardware) {
        let (upper, lower) = (
            registers[self.at(COMMAND_UPPER)],
            registers[self.at(COMMAND_LOWER)],
        );
        let device = (upper >> 8) as u8 & 0xf;
        let address = u16::from_be_bytes([upper as u8, (lower >> 24) as u8]);
        let (written, mut read) = ([(lower >> 7) as u8], [0]);
        let mut send = |data: Data<'_>| {
            let message = Message {
                device,
                address,
                page: None,
                data,
            };
            match hardware.board.transfer(now, self.number, message) {
                Response::Ok => ACK,
                Response::Failed => NAK,
                Response::Ignored => 0,
            }
        };
        let operation = (upper >> 12) & 7;
        let response = match operation {
            READ => [send(Data::Read(&mut read)) | (u32::from(read[0]) << 7), 0],
            WRITE => [send(Data::Write(&written)), 0],
            _ => {
                let ping = hardware.lines(self.number).0;
                let bits = ping
                    .iter()
                    .rev()
                    .fold(0, |bits, &status| (bits << 2) | code(status));
                [ACK | ((bits & 0xff) << 7) | ((bits >> 8) << 24), bits >> 16]
            }
        };
        registers[self.at(RESPONSE_LOWER)] = response[0];
        registers[self.at(RESPONSE_UPPER)] = response[1];
        registers[self.at(COMMAND_STATUS)] |= RESPONSE_VALID;

        if (operation, device, address) == (WRITE, BROADCAST, SCP_CTRL)
            && written[0] & CLOCK_STOP_NOW != 0
        {
            self.clock = match registers[self.at(STATE_CHANGE_MASK[1])] & WAKE {
                0 => Clock::StoppedForSleep,
                _ => Clock::StoppedIdle,
            };
            self.has_woken = false;
            registers[self.at(CLOCK_RESUME)] = CLOCK_STOPPED;
        }
    }

    /// Sets the link's interrupt status if a state change is unmasked.
    fn raise(&self, registers: &mut Registers) {
        let is_pending = |half: usize| {
            registers[self.at(STATE_CHANGE[half])] & registers[self.at(STATE_CHANGE_MASK[half])]
                != 0
        };
        if is_pending(0) || is_pending(1) {
            let link = usize::from(self.number);
            registers[INTERRUPT_STATUS[link]] |= INTERRUPT[link];
        }
    }

    /// Notes what the peripherals show. Returns whether one has just asked for the stopped clock.
    pub(crate) fn watch(
        &mut self,
        now: Time,
        registers: &mut Registers,
        hardware: &Hardware,
    ) -> bool {
        let (ping, wants_wake) = hardware.lines(self.number);
        let has_alert = ping.contains(&Status::Alert);
        if !self.is_running(registers) {
            // A peripheral that has no device number has not been allowed to wake the bus.
            let may_wake = registers[WAKE_ENABLE[usize::from(self.number)]] != 0;
            let wakes = may_wake && wants_wake && has_alert && !self.has_woken;
            self.has_woken |= wakes;
            if wakes && registers[self.at(ENABLE)] != 0 {
                registers[self.at(STATE_CHANGE[1])] |= WAKE;
                self.raise(registers);
            }
            return wakes;
        }
        let has_changed = ping != self.reported;
        for (device, (status, old)) in ping.into_iter().zip(self.reported).enumerate() {
            if status != old {
                let (register, shift) = (self.at(STATE_CHANGE[device / 8]), 4 * (device % 8));
                registers[register] &= !(0xf << shift);
                registers[register] |= (1 | (code(status) << 1)) << shift;
            }
        }
        self.reported = ping;
        let asks_again = !has_changed && self.next_ping.is_some_and(|at| at <= now);
        if asks_again {
            registers[self.at(STATE_CHANGE[1])] |= PING_REQUEST;
        }
        if has_changed || asks_again {
            self.next_ping = has_alert.then(|| now.after(PING_PERIOD));
            self.raise(registers);
        }
        false
    }
}
