// SPDX-License-Identifier: GPL-2.0

//! Decodes a command's address and hands it to the part of the device that answers.

use super::{
    bus::{Command, Reply, Response, BROADCAST},
    device::Reset,
    function::Function,
    interface::{
        CLOCK_STOP_NOW, COMMIT, CTRL, DP0_INT, FORCE_RESET, FRAME_CTRL, PORT_SIZE, PREPARE_CTRL,
        SDCA_CASCADE, SDCA_INT, SDCA_INT_LAST, SDCA_MASK, SDCA_MASK_LAST, STANDARD_END,
    },
    interrupts::Interrupts,
    Device,
};
use sdca::address::ControlAddress;

impl Device {
    pub(super) fn command(&mut self, command: Command) -> Reply {
        let address = self.interface.flatten(command.address);
        if !self.interface.attached {
            // The bank and the clock are the link's, and a device finds them so when it attaches.
            self.follow_link(address, command.write);
            return Err(Response::Ignored);
        }
        let reply = match self.interface.clock_stopped {
            true => Err(Response::Ignored),
            false => self.answer(command, address),
        };
        self.counters.count(command, reply);
        let cx = &mut self.cx;
        cx.trace.command(cx.now, address, command.write, reply);
        self.reattach_if_asked();
        reply
    }

    fn follow_link(&mut self, address: u32, write: Option<u8>) {
        let Some(value) = write else { return };
        if let Some(bank) = FRAME_CTRL.iter().position(|&at| at == address) {
            self.interface.bank = bank;
        }
        if address == CTRL && value & CLOCK_STOP_NOW != 0 {
            self.interface.clock_stopped = true;
        }
    }

    fn answer(&mut self, command: Command, address: u32) -> Reply {
        let write = command.write;
        let control = ControlAddress::decode(address);
        if address >= STANDARD_END {
            self.refuse(address, control)?;
            if self.interface.id != Self::id_in(self.adr()) && write.is_some() {
                self.cx.report(
                    "ADR-H2",
                    format_args!("a write to a chip that the table does not describe"),
                );
            }
        }
        // A vendor's table may write anywhere, so what is in it is never held against the host.
        let vendor = write.is_some_and(|value| {
            let functions = self.functions.iter_mut();
            functions.fold(false, |any, f| {
                let was_done = f.init.is_done();
                let is_listed = f.init.follow(address, value);
                if !was_done {
                    f.note_fresh_start();
                }
                any | is_listed
            })
        });
        let reply = match control {
            _ if address < STANDARD_END => self.access_standard(command, address),
            Some(control) => self.access_control(control, address, write, vendor),
            None => self.access_memory(address, write, vendor),
        };
        if vendor || reply.is_ok() {
            for function in &mut self.functions {
                function.excuses.note_answer(address);
            }
        }
        if !vendor {
            return reply;
        }
        for function in self.functions.iter_mut().filter(|f| f.init.is_done()) {
            function.settle(&mut self.cx);
        }
        Ok(0)
    }

    /// Injects an Ignored or Failed answer.
    fn refuse(&mut self, address: u32, control: Option<ControlAddress>) -> Result<(), Response> {
        let Some((count @ 1.., response, only)) = &mut self.faults.refusals else {
            return Ok(());
        };
        if only.is_some() && *only != control.map(|control| control.function) {
            return Ok(());
        }
        *count -= 1;
        self.holding.abandon();
        for function in &mut self.functions {
            if control.is_none_or(|control| control.function == function.number) {
                function.excuses.note_refusal(Some(address));
            }
        }
        Err(*response)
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
            (CTRL, Some(bits)) if bits & FORCE_RESET != 0 => self.reset(Reset::Bus),
            (CTRL, Some(bits)) if bits & CLOCK_STOP_NOW != 0 => {
                self.interface.clock_stopped = true;
                // A host cannot power down a device that refuses its commands.
                let refusing = matches!(self.faults.refusals, Some((1.., ..)));
                for function in self.functions.iter().filter(|_| !refusing) {
                    function.check_clock_stop(&mut self.cx);
                }
            }
            (_, None) => return self.interface.access(address, None),
            (_, write) => {
                let (before, wired) = (self.interface.channels(), self.interface.wired_ports());
                self.interface.access(address, write)?;
                self.follow_link(address, write);
                if self.interface.wired_ports() != wired {
                    self.functions.iter_mut().for_each(|f| f.audio.invalidate());
                }
                self.check_ports(&before, address % PORT_SIZE == PREPARE_CTRL as u32);
                self.note_port_write(address);
            }
        }
        Ok(0)
    }

    /// DUAL-D2.
    fn commit(&mut self, groups: u8, broadcast: bool) -> Reply {
        let mut hit = false;
        for function in self.functions.iter_mut().filter(|_| self.has_commit) {
            hit |= function.commit(&mut self.cx, &self.interface, groups);
        }
        if !hit && !broadcast && self.functions.iter().all(|f| !f.is_excused()) {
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

    fn access_memory(&mut self, address: u32, write: Option<u8>, vendor: bool) -> Reply {
        // Buffers may overlap; the one that the host owns is then the one it means.
        let holders = self
            .functions
            .iter()
            .enumerate()
            .flat_map(|(at, function)| {
                let buffers = function.buffers.iter().enumerate();
                buffers.filter_map(move |(index, buffer)| {
                    let offset = buffer.offset_of(address)?;
                    let fits = buffer.host_owns(&function.nodes);
                    let fits = (fits, buffer.ump.to_host == write.is_none());
                    Some((fits, at, index, offset))
                })
            });
        let Some(((owned, _), at, index, offset)) = holders.max() else {
            let overran = |f: &Function| f.buffers.iter().any(|b| b.is_overrun(&f.nodes));
            if write.is_none() && self.functions.iter().any(overran) {
                self.cx.report(
                    "UMP-H2",
                    format_args!("read of a message that does not fit its buffer"),
                );
            } else if !vendor {
                self.cx.report(
                    "ADR-H2",
                    format_args!("there is no memory at {address:#010x}"),
                );
            }
            return Err(Response::Ignored);
        };
        let function = &mut self.functions[at];
        if !owned && !vendor {
            let label = &function.nodes[function.buffers[index].node].label;
            function.report(
                &mut self.cx,
                "UMP-H1",
                format_args!("{label}: buffer used while the device owns it"),
            );
        }
        let buffer = &mut function.buffers[index];
        match write {
            None => Ok(buffer.byte(offset)),
            Some(value) => (buffer.write(offset, value))
                .map(|()| 0)
                .map_err(|_| Response::Failed),
        }
    }
}
