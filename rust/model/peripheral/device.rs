// SPDX-License-Identifier: GPL-2.0

//! One peripheral: attachment, resets, time, and the way in for commands and samples.

mod actions;
mod host;
mod names;
mod state;

use super::{
    audio::{Audio, Block, Flow, TerminalId, Transducers},
    bus::{Command, Counters, Reply, Response, Status, Transport},
    check::{pops, streams::StreamCheck},
    clock,
    context::{Context, Violation},
    coverage::Coverage,
    decoder::{Decoder, Refusals},
    function::{Function, Reset},
    interface::{self, Interface, CTRL, FORCE_RESET, PARITY},
    mbq::Holding,
    routing::MAX_CHANNELS,
    time::{Pace, Time, Timer},
    vendor::Vendor,
};
use crate::scenario::{Accessory, Action, Assumption, Target};
use core::fmt;
use fallible::{AllocError, Vec};
use sdca::{
    address::{ControlAddress, FunctionNumber},
    graph::{self, Adr, PortDirection},
    units::Micros,
};

/// The faults of the device as a whole that wait for their moment.
#[derive(Default)]
struct Faults {
    refusals: Option<Refusals>,
    sleep_power_loss: Option<Micros>,
    sleep_unplug: bool,
    wake_reset: bool,
}

/// A streaming terminal that is ready to move one block.
struct Opened<'a> {
    audio: &'a mut Audio,
    flow: Flow<'a>,
    /// Whether samples pass through its ports.
    is_live: bool,
    /// Whether its clock is at the block's rate.
    in_tune: bool,
}

/// One peripheral.
pub struct Device {
    adr: Adr,
    can_wake: bool,
    has_commit: bool,
    interface: Interface,
    functions: Vec<Function>,
    cx: Context,
    holding: Holding,
    vendor: Vendor,
    counters: Counters,
    faults: Faults,
    /// While it is detached, when it comes back and what it will have lost.
    attach: Timer,
    lost: Reset,
    unpowered_in_sleep: bool,
}

impl Device {
    /// Powers on the device that a table describes. It is attached, as device 0.
    pub fn new(peripheral: &graph::Peripheral) -> Result<Self, AllocError> {
        let adr = peripheral.adr.unwrap_or(Adr(0));
        let mut device = Self {
            adr,
            can_wake: peripheral.can_wake,
            has_commit: peripheral.commit_register != Some(false),
            interface: Interface::new(interface::device_id(adr), &peripheral.ports)?,
            functions: Function::all(&peripheral.functions, adr)?,
            cx: Context::new()?,
            holding: Holding::default(),
            vendor: Vendor::default(),
            counters: Counters::default(),
            faults: Faults::default(),
            attach: Timer::default(),
            lost: Reset::Soft,
            unpowered_in_sleep: false,
        };
        device.power_on();
        Ok(device)
    }

    /// Gives the device its first power, before which no host has known it.
    fn power_on(&mut self) {
        self.reset(Reset::PowerOn);
        for function in &mut self.functions {
            function.watch = Default::default();
        }
    }

    /// The address that its table gives it.
    pub fn adr(&self) -> Adr {
        self.adr
    }

    pub(super) fn is_on(&self, link: u8) -> bool {
        self.adr.link() == link
    }

    /// The 48-bit ID with which it answers enumeration.
    pub(super) fn id(&self) -> u64 {
        self.interface.id
    }

    /// The device number to which it answers.
    pub(super) fn number(&self) -> u8 {
        self.interface.number
    }

    /// Its device number, 0 until enumerated, and its Ping status.
    pub fn status(&self) -> (u8, Status) {
        let Interface {
            attached, number, ..
        } = self.interface;
        let alert = self.cx.interrupts.cascade() || self.interface.has_unmasked_error();
        match (attached, alert && number != 0) {
            (false, _) => (0, Status::Unattached),
            (true, false) => (number, Status::Attached),
            (true, true) => (number, Status::Alert),
        }
    }

    /// Whether it asks for the stopped clock to run again: to interrupt, or to be enumerated.
    pub fn wants_wake(&self) -> bool {
        self.interface.clock_stopped
            && match self.status() {
                (_, Status::Alert) => self.can_wake,
                (number, status) => number == 0 && status == Status::Attached,
            }
    }

    /// Restarts a clock that a write of ClockStopNow stopped.
    pub fn start_clock(&mut self, now: Time) {
        self.advance(now);
        if core::mem::take(&mut self.interface.clock_stopped) {
            self.cx.trace.event(self.cx.now, None, "clock restarts");
            if self.faults.wake_reset {
                self.reset(Reset::Bus);
            }
        }
    }

    /// Tells the device that the machine sleeps, or has woken.
    pub fn set_asleep(&mut self, now: Time, asleep: bool) {
        self.advance(now);
        if asleep {
            for function in &mut self.functions {
                function.note_crossed_streams(&mut self.cx, &self.interface);
                function.watch.note_sleep(&function.nodes);
            }
        }
        if asleep && self.faults.sleep_power_loss.is_some() && self.interface.attached {
            self.unpowered_in_sleep = true;
            self.detach(Reset::PowerOn, None);
        } else if !asleep && core::mem::take(&mut self.unpowered_in_sleep) {
            let delay = self.faults.sleep_power_loss.unwrap_or_default();
            self.attach.start(self.cx.now, delay);
            self.advance(now);
        }
        if asleep && core::mem::take(&mut self.faults.sleep_unplug) {
            // A device with no jack has nothing to pull.
            let _ = self.apply(now, Target::default(), &Action::Jack(Accessory::None));
        }
    }

    /// Drops off the bus, for the time given or until [`Self::reattach`].
    fn detach(&mut self, lost: Reset, time: Option<Micros>) {
        self.cx.trace.event(self.cx.now, None, "detaches");
        self.reset(lost);
        self.interface.attached = false;
        self.lost = self.lost.max(lost);
        self.attach = Timer(time.map(|time| self.cx.now.after(time)));
    }

    fn reattach(&mut self) {
        if !self.interface.attached && !self.unpowered_in_sleep {
            self.cx.trace.event(self.cx.now, None, "attaches");
            self.attach.stop();
            self.interface.attached = true;
            let lost = core::mem::replace(&mut self.lost, Reset::Soft);
            self.reset(lost);
        }
    }

    fn reset(&mut self, reset: Reset) {
        let cx = &mut self.cx;
        let event = match reset {
            Reset::Soft => "soft reset",
            Reset::Bus => "bus reset",
            Reset::PowerOn => "power-on reset",
        };
        cx.trace.event(cx.now, None, event);
        // Every reset of the device clears the interrupt masks (INT-D2).
        let masks = core::mem::take(&mut cx.interrupts.mask);
        if reset > Reset::Soft {
            cx.interrupts.status = Default::default();
        }
        for function in &mut self.functions {
            function.reset_with_device(cx, &self.interface, reset, masks);
        }
        if reset.loses_registers(cx) {
            self.vendor.reset();
            for function in &mut self.functions {
                function.take_set_up(cx, &self.vendor);
            }
        }
        for port in self.interface.ports() {
            if port.needs_prepare && port.prepared() != 0 {
                cx.port_excuses.note_deprepared(port.number);
            }
        }
        self.interface.reset();
        if cx.assumes(Assumption::InitialParity) {
            self.interface.errors |= PARITY;
        }
        self.holding = Holding::default();
    }

    /// Takes a Severe Reset of its link, which also restarts a stopped clock.
    pub(super) fn reset_link(&mut self, now: Time) {
        self.advance(now);
        self.interface.clock_stopped = false;
        self.reset(Reset::Bus);
    }

    /// Answers one command, and records it.
    pub(super) fn command(&mut self, command: Command) -> Reply {
        let address = self.interface.flatten(command.address);
        if !self.interface.attached {
            self.interface.follow_link(address, command.write);
            return Err(Response::Ignored);
        }
        let reply = match self.interface.clock_stopped {
            true => Err(Response::Ignored),
            false => self.decoder().answer(command, address),
        };
        let forces_reset =
            address == CTRL && command.write.is_some_and(|bits| bits & FORCE_RESET != 0);
        if forces_reset && reply.is_ok() {
            self.reset(Reset::Bus);
        }
        self.counters.count(command, reply);
        self.cx
            .trace
            .command(self.cx.now, address, command.write, reply);
        self.reattach_if_asked();
        reply
    }

    fn decoder(&mut self) -> Decoder<'_> {
        Decoder {
            is_described: self.interface.id == interface::device_id(self.adr),
            has_commit: self.has_commit,
            bus: &mut self.interface,
            functions: &mut self.functions,
            cx: &mut self.cx,
            holding: &mut self.holding,
            vendor: &mut self.vendor,
            refusals: self.faults.refusals.as_mut(),
        }
    }

    /// A function with no status interrupt gets attention by attaching again (FS-D11).
    fn reattach_if_asked(&mut self) {
        if self.functions.iter().any(|f| f.status.wants_reattach) {
            self.reset(Reset::Soft);
        }
    }

    /// Runs every event that is due.
    pub fn advance(&mut self, now: Time) {
        while let Some(due) = self.next_event().filter(|due| *due <= now) {
            self.cx.now = self.cx.now.max(due);
            for function in &mut self.functions {
                pops::check_power_arrivals(function, &mut self.cx);
                function.tick(&mut self.cx, &self.interface);
            }
            self.vendor.tick(self.cx.now);
            if self.attach.expire(self.cx.now) {
                self.reattach();
            }
            self.reattach_if_asked();
        }
        self.cx.now = self.cx.now.max(now);
    }

    /// When the next event is due.
    pub fn next_event(&self) -> Option<Time> {
        let functions = self.functions.iter().filter_map(Function::next_event);
        let others = [self.attach.0, self.vendor.next_event()];
        functions.chain(others.into_iter().flatten()).min()
    }

    fn function(&self, number: FunctionNumber) -> Option<&Function> {
        self.functions.iter().find(|f| f.number == number)
    }

    /// Finds a block's terminal, routes its function, and checks the samples if any flow there.
    fn open<'a>(
        &'a mut self,
        block: &'a Block,
        direction: PortDirection,
        samples: usize,
    ) -> Result<Option<Opened<'a>>, AllocError> {
        let (bus, mut functions) = (&self.interface, self.functions.iter_mut());
        let Some(function) = functions.find(|f| f.number == block.terminal.function) else {
            return Ok(None);
        };
        let Some(terminal) = function.node(block.terminal.entity) else {
            return Ok(None);
        };
        let frames = samples.checked_div(block.channels).unwrap_or(0);
        if frames == 0
            || block.channels > MAX_CHANNELS
            || function.nodes[terminal].direction() != Some(direction)
        {
            return Ok(None);
        }
        function.route(bus)?;
        let nodes = &function.nodes;
        let is_live = !function.audio.routing().taps(terminal).is_empty()
            && (direction == PortDirection::Sink || bus.enabled_channels(&nodes[terminal]) > 0);
        if is_live {
            StreamCheck::new(function, &mut self.cx, bus).check_flow(terminal, block.rate);
        }
        Ok(Some(Opened {
            audio: &mut function.audio,
            flow: Flow {
                nodes,
                bus,
                block,
                terminal,
                frames,
            },
            is_live,
            in_tune: clock::runs_at(nodes, terminal, block.rate),
        }))
    }

    /// Plays a block into a streaming IT, through the data ports that the terminal selects.
    ///
    /// Every transducer OT that it is wired to gets one [`Transducers::emit`], silent or not, but
    /// for one in which it mixes with an earlier stream.
    pub fn play(
        &mut self,
        block: &Block,
        samples: &[i32],
        air: &mut dyn Transducers,
    ) -> Result<(), AllocError> {
        let Some(stream) = self.open(block, PortDirection::Sink, samples.len())? else {
            return Ok(());
        };
        let in_tune = stream.in_tune || !stream.is_live;
        if stream.audio.play(&stream.flow, samples, in_tune, air)?
            && !core::mem::replace(&mut self.cx.has_sounded, true)
        {
            let function = Some(block.terminal.function);
            self.cx.trace.event(self.cx.now, function, "first sounds");
        }
        Ok(())
    }

    /// Captures a block from a streaming OT, through the data ports that the terminal selects.
    pub fn capture(
        &mut self,
        block: &Block,
        samples: &mut [i32],
        air: &mut dyn Transducers,
    ) -> Result<(), AllocError> {
        samples.fill(0);
        match self.open(block, PortDirection::Source, samples.len())? {
            Some(stream) if stream.is_live && stream.in_tune => {
                stream.audio.capture(&stream.flow, samples, air)
            }
            _ => Ok(()),
        }
    }

    /// The streaming terminal that exchanges samples with a port of the manager.
    ///
    /// `manager` has that port's settings in each bank, or `None` where it is disabled.
    pub fn terminal_facing(
        &self,
        manager: &[Option<Transport>; 2],
        direction: PortDirection,
    ) -> Option<TerminalId> {
        let bus = &self.interface;
        let transport = manager[bus.bank].as_ref()?;
        if !bus.attached || bus.clock_stopped {
            return None;
        }
        self.terminal_on_port(bus.port_facing(transport, direction)?, direction)
    }

    /// The streaming terminal that a port now serves.
    pub fn terminal_on_port(&self, port: u8, direction: PortDirection) -> Option<TerminalId> {
        self.functions.iter().find_map(|function| {
            let mut terminals = function
                .nodes
                .iter()
                .filter(|n| n.direction() == Some(direction));
            let node = terminals.find(|node| node.ports().any(|number| number == port))?;
            Some(TerminalId {
                function: function.number,
                entity: node.id,
            })
        })
    }

    /// A control's current value, with no bus command and no side effect.
    pub fn peek(&self, control: ControlAddress) -> Option<u32> {
        let function = self.function(control.function)?;
        let node = &function.nodes[function.node(control.entity)?];
        node.value_at(control.selector, control.cn.get().into())
    }

    /// The last output report (LEDs) that a function took.
    pub fn output_report(&self, function: FunctionNumber) -> &[u8] {
        self.function(function)
            .map_or(&[], |f| &f.messages.hid.output)
    }

    /// The bytes of each file that a function has taken in its latest firmware download, in order.
    pub fn firmware_files(&self, function: FunctionNumber) -> impl Iterator<Item = &[u8]> {
        let files = self.function(function).map(|f| &f.messages.download.files);
        files.into_iter().flatten().map(|file| &file.bytes[..])
    }

    /// Makes each delay that starts from now on last almost its limit in the table, or as long as
    /// usual again. No reset and no [`crate::scenario::Fault::Clear`] changes this.
    pub fn set_slow(&mut self, slow: bool) {
        self.cx.pace = if slow { Pace::Slow } else { Pace::Usual };
    }

    /// How much of the host's work the checker has judged.
    pub fn coverage(&self) -> Coverage {
        self.cx.coverage
    }

    /// Writes the latest commands and events, one a line.
    pub fn write_trace(&self, out: &mut dyn fmt::Write) -> fmt::Result {
        let name = |out: &mut dyn fmt::Write, address| self.write_name(out, address);
        self.cx.trace.write(out, &name)
    }

    /// Writes the name that the trace gives to an address.
    pub fn write_name(&self, out: &mut dyn fmt::Write, address: u32) -> fmt::Result {
        names::write_address(&self.functions, out, address)
    }

    /// Writes its state as `key value` lines, as that of the peripheral at position `at`.
    pub fn write_state(&self, at: usize, out: &mut dyn fmt::Write) -> fmt::Result {
        state::write_device(self, at, out)
    }

    /// The host rules that were broken.
    pub fn violations(&self) -> &[Violation] {
        &self.cx.violations
    }

    /// The commands that reached this device.
    pub fn counters(&self) -> Counters {
        Counters {
            page_changes: self.interface.page_changes,
            ..self.counters
        }
    }

    /// Empties the trace, the violations, the counters and the coverage.
    pub fn clear_records(&mut self) {
        self.cx.clear_records();
        self.counters = Counters::default();
        self.interface.page_changes = 0;
    }
}
