// SPDX-License-Identifier: GPL-2.0

//! Decodes a command's address and hands it to the part of the device that answers.

use super::{
    access::Access,
    bus::{Command, Reply, Response, BROADCAST},
    check::{controls::ControlCheck, messages, ports, streams::StreamCheck},
    context::Context,
    function::Function,
    init::Listed,
    interface::{
        Interface, CLOCK_STOP_NOW, COMMIT, CTRL, DP0_INT, FORCE_RESET, PORT_SIZE, PREPARE_CTRL,
        SDCA_CASCADE, SDCA_INT, SDCA_INT_LAST, SDCA_MASK, SDCA_MASK_LAST, STANDARD_END,
    },
    interrupts::Interrupts,
    mbq::Holding,
    node::Place,
    vendor::{Byte, Vendor},
};
use sdca::address::{ControlAddress, FunctionNumber};

/// An injected fault that refuses commands to controls and memory.
#[derive(Clone, Copy)]
pub(super) struct Refusals {
    /// How many more commands to refuse.
    pub(super) count: u32,
    pub(super) response: Response,
    /// The only function whose controls refuse, if it is not the whole device.
    pub(super) function: Option<FunctionNumber>,
}

/// The parts of an attached device that a command can reach.
pub(super) struct Decoder<'a> {
    pub(super) bus: &'a mut Interface,
    pub(super) functions: &'a mut [Function],
    pub(super) cx: &'a mut Context,
    pub(super) holding: &'a mut Holding,
    pub(super) vendor: &'a mut Vendor,
    pub(super) refusals: Option<&'a mut Refusals>,
    pub(super) has_commit: bool,
    /// Whether the chip is the one that the table describes.
    pub(super) is_described: bool,
}

impl Decoder<'_> {
    /// Answers a command, whose address with its page is `address`.
    pub(super) fn answer(&mut self, command: Command, address: u32) -> Reply {
        let write = command.write;
        let control = ControlAddress::decode(address);
        if address >= STANDARD_END {
            self.refuse(address, control.map(|control| control.function))?;
            if !self.is_described && write.is_some() {
                self.cx.report(
                    "ADR-H2",
                    format_args!("a write to a chip that the table does not describe"),
                );
            }
        }
        // A vendor's table may write anywhere, so what is in it is never held against the host.
        let is_init = write.is_some_and(|value| self.follow_init(address, value));
        let mut reply = match (self.vendor.find(address), control) {
            _ if address < STANDARD_END => self.access_standard(command, address),
            (Some(byte), _) => self.access_vendor(byte, write),
            (None, Some(control)) => self.access_control(control, address, write, is_init),
            (None, None) => self.access_memory(address, write, is_init),
        };
        if is_init {
            reply = Ok(0);
        }
        for function in self.functions.iter_mut() {
            if reply.is_ok() {
                function.watch.excuses.note_answer(address);
            }
            if is_init && function.init.is_done() {
                function.settle(self.cx);
            }
        }
        reply
    }

    /// Follows each function through its initialisation table, and says whether any has the write.
    fn follow_init(&mut self, address: u32, value: u8) -> bool {
        let mut is_listed = false;
        for function in self.functions.iter_mut() {
            let was_done = function.init.is_done();
            let listed = function.init.follow(address, value);
            is_listed |= listed != Listed::No;
            if listed == Listed::Last {
                function
                    .jacks
                    .set_stuck(&mut function.nodes, self.cx, false);
            }
            if !was_done {
                function.note_fresh_start();
            }
        }
        is_listed
    }

    fn access_vendor(&mut self, byte: Byte, write: Option<u8>) -> Reply {
        let Some(data) = write else {
            return Ok(self.vendor.read(byte));
        };
        let requests = self.vendor.write(self.cx.now, byte, data)?;
        for function in self.functions.iter_mut() {
            function.obey(self.cx, self.bus, &requests);
            function.take_set_up(self.cx, self.vendor);
        }
        Ok(0)
    }

    /// Injects an Ignored or Failed answer. `number` is the function, if a control is addressed.
    fn refuse(&mut self, address: u32, number: Option<FunctionNumber>) -> Result<(), Response> {
        let Some(refusals) = &mut self.refusals else {
            return Ok(());
        };
        if refusals.count == 0 || (refusals.function.is_some() && refusals.function != number) {
            return Ok(());
        }
        refusals.count -= 1;
        self.holding.abandon();
        for function in self.functions.iter_mut() {
            if number.is_none_or(|number| number == function.number) {
                function.watch.excuses.note_refusal(Some(address));
            }
        }
        Err(refusals.response)
    }

    fn access_standard(&mut self, command: Command, address: u32) -> Reply {
        let interrupts = &mut self.cx.interrupts;
        let shift = 8 * (address % 4);
        match (address, command.write) {
            (DP0_INT, None) if interrupts.cascade() => return Ok(SDCA_CASCADE),
            (SDCA_INT..=SDCA_INT_LAST, None) => {
                return Ok((interrupts.status.read(0xff << shift) >> shift) as u8)
            }
            (SDCA_INT..=SDCA_INT_LAST, Some(bits)) => {
                let held = self.functions.iter().map(Function::held_sources);
                interrupts.acknowledge(u32::from(bits) << shift, held.fold(0, |a, b| a | b));
            }
            (SDCA_MASK..=SDCA_MASK_LAST, None) => return Ok((interrupts.mask >> shift) as u8),
            (SDCA_MASK..=SDCA_MASK_LAST, Some(bits)) => {
                interrupts.mask &= !(0xff << shift);
                interrupts.mask |= (u32::from(bits) << shift) & Interrupts::ALL;
            }
            (COMMIT, Some(groups)) => return self.commit(groups, command.device == BROADCAST),
            // The device resets itself once it has answered.
            (CTRL, Some(bits)) if bits & FORCE_RESET != 0 => {}
            (CTRL, Some(bits)) if bits & CLOCK_STOP_NOW != 0 => self.stop_clock(),
            (_, None) => return self.bus.access(address, None),
            (_, Some(value)) => return self.write_interface(address, value),
        }
        Ok(0)
    }

    fn stop_clock(&mut self) {
        self.bus.clock_stopped = true;
        // A host cannot power down a device that refuses its commands.
        if self
            .refusals
            .as_ref()
            .is_some_and(|refusals| refusals.count > 0)
        {
            return;
        }
        for function in self.functions.iter() {
            StreamCheck::new(function, self.cx, self.bus).check_clock_stop();
        }
    }

    /// Writes a register of a port, or one that may switch the bank.
    fn write_interface(&mut self, address: u32, value: u8) -> Reply {
        let (before, wired) = (self.bus.channels(), self.bus.wired_ports());
        self.bus.access(address, Some(value))?;
        self.bus.follow_link(address, Some(value));
        if self.bus.wired_ports() != wired {
            self.functions.iter_mut().for_each(|f| f.audio.invalidate());
        }
        if self.bus.channels() != before || address % PORT_SIZE == PREPARE_CTRL as u32 {
            ports::check_ports(self.functions, self.cx, self.bus, &before);
            for function in self.functions.iter() {
                StreamCheck::new(function, self.cx, self.bus).check_channels(&before);
            }
        }
        ports::note_write(self.functions, self.cx, self.bus, address);
        Ok(0)
    }

    /// Copies the next rank to the current one in each function that is in `groups` (DUAL-D2).
    fn commit(&mut self, groups: u8, is_broadcast: bool) -> Reply {
        let mut has_hit = false;
        for function in self.functions.iter_mut() {
            if !self.has_commit || !function.is_in_commit_groups(groups) {
                continue;
            }
            has_hit = true;
            let mut last = None;
            while let Some(place) = Place::find_uncommitted(&function.nodes, last) {
                let value = place.get(&function.nodes).2.next;
                ControlCheck::new(function, self.cx, place).check_change(self.bus, value);
                function.write(self.cx, place, value, false);
                last = Some(place);
            }
        }
        let is_excused = self
            .functions
            .iter()
            .any(|f| f.watch.excuses.covers_controls());
        if !has_hit && !is_broadcast && !is_excused {
            let detail = match self.has_commit {
                true => "no function's Commit_Group_Mask has those groups",
                false => "the table says that there is no Commit register",
            };
            self.cx.report(
                "DUAL-H1",
                format_args!("commit of {groups:#04x}, but {detail}"),
            );
        }
        self.has_commit.then_some(0).ok_or(Response::Ignored)
    }

    fn access_control(
        &mut self,
        control: ControlAddress,
        address: u32,
        write: Option<u8>,
        is_init: bool,
    ) -> Reply {
        if address & ControlAddress::RESERVED != 0 && !is_init {
            self.cx.report(
                "ADR-H1",
                format_args!("reserved bits are set in {address:#010x}"),
            );
        }
        let listed = self.vendor.control_at(control);
        for function in self
            .functions
            .iter_mut()
            .filter(|f| f.number == control.function)
        {
            if let Some(place) = listed.and_then(|c| Place::find(&function.nodes, c)) {
                let access = Access {
                    function,
                    cx: self.cx,
                    bus: self.bus,
                    holding: self.holding,
                    place,
                    is_init,
                };
                return access.run(address, write);
            }
        }
        if !is_init {
            self.cx.report(
                "ADR-H2",
                format_args!(
                    "function {} entity {:#04x} selector {:#04x} number {} does not exist",
                    control.function.get(),
                    control.entity.get(),
                    control.selector.get(),
                    control.cn.get()
                ),
            );
        }
        // A control that does not exist is ignored, and nothing changes (ADR-D1, ADR-D2).
        Err(Response::Ignored)
    }

    /// The function, the buffer and the offset in it at which an address lies.
    fn find_buffer(&self, address: u32, is_write: bool) -> Option<(usize, usize, u32)> {
        // Buffers may overlap; the one that the host owns is then the one it means.
        let mut best = None;
        for (at, function) in self.functions.iter().enumerate() {
            for (index, buffer) in function.messages.buffers.iter().enumerate() {
                let fit = (
                    buffer.host_owns(&function.nodes),
                    buffer.ump.to_host != is_write,
                );
                best = best.max(
                    buffer
                        .offset_of(address)
                        .map(|offset| (fit, (at, index, offset))),
                );
            }
        }
        best.map(|(_, found)| found)
    }

    fn access_memory(&mut self, address: u32, write: Option<u8>, is_init: bool) -> Reply {
        let Some((at, index, offset)) = self.find_buffer(address, write.is_some()) else {
            let overran = |f: &Function| f.messages.buffers.iter().any(|b| b.is_overrun(&f.nodes));
            if write.is_none() && self.functions.iter().any(overran) {
                self.cx.report(
                    "UMP-H2",
                    format_args!("read of a message that does not fit its buffer"),
                );
            } else if !is_init {
                self.cx.report(
                    "ADR-H2",
                    format_args!("there is no memory at {address:#010x}"),
                );
            }
            return Err(Response::Ignored);
        };
        let function = &mut self.functions[at];
        if !is_init {
            messages::check_owner(function, self.cx, &function.messages.buffers[index]);
        }
        let buffer = &mut function.messages.buffers[index];
        match write {
            None => Ok(buffer.byte(offset)),
            Some(value) => buffer
                .write(offset, value)
                .map(|()| 0)
                .map_err(|_| Response::Failed),
        }
    }
}
