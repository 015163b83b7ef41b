// SPDX-License-Identifier: GPL-2.0

//! The peripherals of a machine, and the links that join them.

use super::{
    action::ActionError,
    bus::{self, Command, Counters, Message, Reply, Response, Status, BROADCAST},
    coverage::Coverage,
    device::Device,
    interface,
    time::Time,
};
use crate::{
    part::Part,
    scenario::{Action, Fault, Target},
};
use core::fmt;
use fallible::{AllocError, Vec};
use sdca::graph;

/// Every peripheral of a machine.
pub struct Board {
    devices: Vec<Device>,
    counters: Counters,
    /// For each link, the device that won the last enumeration.
    winners: [Option<usize>; 16],
}

impl Board {
    /// Powers on one device for each description, in order. Each is attached, as device 0.
    pub fn new(peripherals: &[graph::Peripheral]) -> Result<Self, AllocError> {
        Ok(Self {
            devices: Vec::try_collect(peripherals.iter().map(Device::new))?,
            counters: Counters::default(),
            winners: [None; 16],
        })
    }

    /// Gives each device the first of `parts` that describes it, before any host uses the board.
    pub fn add_parts(&mut self, parts: &[Part]) -> Result<(), AllocError> {
        for device in &mut self.devices {
            if let Some(part) = parts.iter().find(|part| part.describes(device.adr())) {
                device.add_part(part)?;
            }
        }
        Ok(())
    }

    /// Returns the devices, in the order of their descriptions.
    pub fn devices(&self) -> &[Device] {
        &self.devices
    }

    /// Returns the devices, to play and capture.
    pub fn devices_mut(&mut self) -> &mut [Device] {
        &mut self.devices
    }

    fn on_link(&mut self, link: u8) -> impl Iterator<Item = &mut Device> {
        self.devices.iter_mut().filter(move |d| d.is_on(link))
    }

    /// Runs a message on a link, stopping at the first command that is not answered OK.
    pub fn transfer(&mut self, now: Time, link: u8, message: Message<'_>) -> Response {
        self.on_link(link).for_each(|device| device.advance(now));
        message.run(&mut |command| {
            let reply = match command.device {
                0 => self.enumerate(link, command),
                _ => self.deliver(link, command),
            };
            self.counters.count(command, reply);
            reply
        })
    }

    /// The answers of several devices add up on the wire.
    fn deliver(&mut self, link: u8, command: Command) -> Reply {
        let (mut response, mut byte) = (Response::Ignored, 0);
        for device in self.on_link(link) {
            if command.device == BROADCAST || command.device == device.number() {
                let reply = device.command(command);
                response = response.max(bus::response(reply));
                byte |= reply.unwrap_or(0);
            }
        }
        match response {
            Response::Ok => Ok(byte),
            other => Err(other),
        }
    }

    /// All new devices answer as device 0. The highest ID wins, and only it takes the number.
    fn enumerate(&mut self, link: u8, command: Command) -> Reply {
        let is_new = |d: &Device| d.is_on(link) && d.status() == (0, Status::Attached);
        let winner = self.winners.get_mut(usize::from(link));
        let winner = winner.ok_or(Response::Ignored)?;
        if u32::from(command.address) == interface::DEV_ID {
            let new = self.devices.iter().enumerate().filter(|(_, d)| is_new(d));
            *winner = new.max_by_key(|(_, d)| d.id()).map(|(at, _)| at);
        }
        match winner.and_then(|at| self.devices.get_mut(at)) {
            Some(device) if is_new(device) => device.command(command),
            _ => Err(Response::Ignored),
        }
    }

    /// Returns the status of device numbers 0 to 11.
    pub fn ping(&self, link: u8) -> [Status; 12] {
        let mut ping = [Status::Unattached; 12];
        for device in self.devices.iter().filter(|d| d.is_on(link)) {
            let (number, status) = device.status();
            match ping.get_mut(usize::from(number)) {
                Some(slot) if status != Status::Unattached => *slot = status,
                _ => {}
            }
        }
        ping
    }

    /// Resets a link: a Severe Reset of each device, which attaches again as device 0.
    pub fn reset_link(&mut self, now: Time, link: u8) {
        self.on_link(link).for_each(|d| d.reset_link(now));
    }

    /// Restarts a clock that a write of ClockStopNow stopped.
    pub fn start_clock(&mut self, now: Time, link: u8) {
        self.on_link(link).for_each(|d| d.start_clock(now));
    }

    /// Whether a device asks for the stopped clock to run again.
    pub fn wants_wake(&self, link: u8) -> bool {
        self.devices.iter().any(|d| d.is_on(link) && d.wants_wake())
    }

    /// Tells the devices that the machine sleeps, or has woken.
    pub fn set_asleep(&mut self, now: Time, asleep: bool) {
        for device in &mut self.devices {
            device.set_asleep(now, asleep);
        }
    }

    /// Runs every event that is due.
    pub fn advance(&mut self, now: Time) {
        self.devices.iter_mut().for_each(|d| d.advance(now));
    }

    /// When the next event is due.
    pub fn next_event(&self) -> Option<Time> {
        self.devices.iter().filter_map(Device::next_event).min()
    }

    /// Plugs, presses or breaks something.
    ///
    /// A fault, `slow` or pulling a plug goes to every device that it can; the rest to the first.
    pub fn apply(&mut self, now: Time, target: Target, action: &Action) -> Result<(), ActionError> {
        let is_named = |at| target.peripheral.is_none_or(|p| usize::from(p) == at);
        let mut result = Err(ActionError::NoPeripheral);
        let mut links = 0u16;
        for (at, device) in self.devices.iter_mut().enumerate() {
            if !is_named(at) {
                continue;
            }
            match device.apply(now, target, action) {
                Ok(()) if action.hits_every_match() => {
                    links |= 1 << device.adr().link();
                    result = Ok(());
                }
                done @ (Ok(()) | Err(ActionError::Memory)) => return done,
                // Of several refusals, report that of the device which came nearest.
                Err(error) => result = result.map_err(|earlier| earlier.max(error)),
            }
        }
        // A bus reset also reaches the neighbours of the devices that the target names.
        if *action == Action::Fault(Fault::BusReset) {
            for (at, device) in self.devices.iter_mut().enumerate() {
                let was_hit = is_named(at) && device.has_function_of(target);
                if !was_hit && links & (1 << device.adr().link()) != 0 {
                    device.apply(now, Target::default(), action)?;
                }
            }
        }
        result
    }

    /// The commands sent on all links.
    pub fn counters(&self) -> Counters {
        Counters {
            page_changes: self.devices.iter().map(|d| d.counters().page_changes).sum(),
            ..self.counters
        }
    }

    /// How much of the host's work the checkers of all devices have judged.
    pub fn coverage(&self) -> Coverage {
        let devices = self.devices.iter().map(Device::coverage);
        devices.fold(Coverage::default(), |all, one| all + one)
    }

    /// Makes each delay of every device last almost its limit, or as long as usual again.
    pub fn set_slow(&mut self, slow: bool) {
        self.devices.iter_mut().for_each(|d| d.set_slow(slow));
    }

    /// Empties the traces, the violations, the counters and the coverage.
    pub fn clear_records(&mut self) {
        self.counters = Counters::default();
        self.devices.iter_mut().for_each(Device::clear_records);
    }

    /// Writes the latest commands and events of each device, one a line.
    pub fn write_trace(&self, out: &mut dyn fmt::Write) -> fmt::Result {
        for (at, device) in self.devices.iter().enumerate() {
            writeln!(out, "peripheral {at} ({:#018x})", device.adr().0)?;
            device.write_trace(out)?;
        }
        Ok(())
    }

    /// Writes the broken host rules, one a line; nothing if there are none.
    pub fn write_violations(&self, out: &mut dyn fmt::Write) -> fmt::Result {
        for (at, device) in self.devices.iter().enumerate() {
            for violation in device.violations() {
                writeln!(out, "peripheral {at}: {violation}")?;
            }
        }
        Ok(())
    }

    /// Writes `key value` lines: attachment, jacks, LEDs, downloads and every control.
    pub fn write_state(&self, out: &mut dyn fmt::Write) -> fmt::Result {
        let mut devices = self.devices.iter().enumerate();
        devices.try_for_each(|(at, device)| device.write_state(at, out))
    }
}
