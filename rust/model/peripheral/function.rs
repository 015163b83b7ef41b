// SPDX-License-Identifier: GPL-2.0

//! One function: the parts that it is made of, its resets, and the order in which the parts run.

mod actions;
mod controls;

use super::{
    audio::Audio,
    build,
    busy::Busy,
    clock::{Clock, Clocks},
    context::Context,
    init::Init,
    interface::Interface,
    jack::{Jack, Jacks},
    messages::Messages,
    node::{Node, NodeSet, ENTITY0},
    power::{Domain, Power},
    processing::Processors,
    status::StatusBits,
    stuck::StuckSet,
    time::{Time, Timer},
    ump::Buffer,
    vendor::{Requests, Vendor},
    watch::Watch,
};
use crate::scenario::{Assumption, Stuck};
use fallible::{AllocError, Vec};
use sdca::{
    address::{EntityId, FunctionNumber},
    graph::{self, Adr, EntityKind},
    spec::{entity0, FunctionStatus},
    units::Micros,
};

/// The resets that reach the whole device, from the mildest.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Reset {
    /// Only the bus interface starts again.
    Soft,
    /// An SDCA_Reset, which also loses what the initialisation table wrote.
    Bus,
    /// As that, and memory is lost.
    PowerOn,
}

impl Reset {
    /// Whether the vendor registers go back to their reset values.
    pub(super) fn loses_registers(self, cx: &Context) -> bool {
        self == Self::PowerOn || (self == Self::Bus && !cx.assumes(Assumption::KeepsState))
    }
}

pub(super) struct Function {
    pub(super) number: FunctionNumber,
    pub(super) nodes: Vec<Node>,
    /// Its interrupt sources.
    sources: u32,
    pub(super) init: Init,
    /// Whether a vendor register lacks a value that all sound needs.
    is_silenced: bool,
    pub(super) status: StatusBits,
    busy: Busy,
    /// Runs from a write of Reset_Function_Now until the reset.
    pub(super) resetting: Timer,
    reset_limit: Option<Micros>,
    stuck: StuckSet,
    pub(super) power: Power,
    clocks: Clocks,
    pub(super) jacks: Jacks,
    processors: Processors,
    pub(super) messages: Messages,
    pub(super) audio: Audio,
    pub(super) watch: Watch,
    next_event: Option<Time>,
}

impl Function {
    /// Builds the functions of a peripheral.
    // Inlined, this would share a frame with the whole device, and the kernel's stack is small.
    #[inline(never)]
    pub(super) fn all(described: &[graph::Function], adr: Adr) -> Result<Vec<Self>, AllocError> {
        let mut functions = Vec::with_capacity(described.len())?;
        for function in described {
            functions.push(Self::new(function, adr)?)?;
        }
        for (function, described) in functions.iter_mut().zip(described) {
            function.add_parts(described)?;
        }
        Ok(functions)
    }

    /// Builds a function that has its controls, but nothing behind them yet.
    #[inline(never)]
    fn new(function: &graph::Function, adr: Adr) -> Result<Self, AllocError> {
        let nodes = build::nodes(function, adr)?;
        let registers = nodes.iter().flat_map(|node| node.registers.iter());
        Ok(Self {
            number: function.number,
            sources: registers.fold(0, |sources, register| sources | register.interrupt),
            init: Init::new(&function.init_table)?,
            is_silenced: false,
            audio: Audio::new(function, &nodes)?,
            status: StatusBits::new(nodes[ENTITY0].interrupt(entity0::FUNCTION_STATUS)),
            busy: Busy::new(function.busy_max_delay),
            resetting: Timer::default(),
            reset_limit: function.reset_max_delay,
            stuck: StuckSet::default(),
            power: Power::default(),
            clocks: Clocks::default(),
            jacks: Jacks::default(),
            processors: Processors::default(),
            messages: Messages::default(),
            watch: Watch::default(),
            next_event: None,
            nodes,
        })
    }

    /// Gives each entity to the part that runs it.
    #[inline(never)]
    fn add_parts(&mut self, function: &graph::Function) -> Result<(), AllocError> {
        let nodes = &self.nodes;
        for (at, entity) in build::entities(function).enumerate() {
            let mut ump_limit = None;
            match &entity.kind {
                EntityKind::Pde(domain) => self.power.add(Domain::new(function, at, domain)?)?,
                EntityKind::Cs(clock) => self.clocks.add(Clock::new(nodes, at, clock))?,
                EntityKind::Ge(group) => self.jacks.add(Jack::new(function, at, group)?)?,
                EntityKind::Mfpu => self.processors.add(at, None)?,
                EntityKind::Smpu(unit) => self.processors.add(at, unit.trigger_ready_max_delay)?,
                EntityKind::Xu(unit) => ump_limit = unit.ump_max_delay,
                EntityKind::Hide(unit) => ump_limit = unit.ump_max_delay,
                _ => {}
            }
            for ump in entity.entity_type().umps() {
                if entity.control(ump.owner).is_some() {
                    self.messages
                        .buffers
                        .push(Buffer::new(nodes, at, *ump, ump_limit)?)?;
                }
            }
        }
        self.messages.connect(function, nodes)
    }

    pub(super) fn node(&self, id: EntityId) -> Option<usize> {
        self.nodes.iter().position(|node| node.id == id)
    }

    pub(super) fn has_status(&self) -> bool {
        self.nodes[ENTITY0].can_set(entity0::FUNCTION_STATUS)
    }

    pub(super) fn is_busy(&self) -> bool {
        self.busy.timer.is_running() || self.stuck.contains(Stuck::Busy)
    }

    /// Whether any of its data ports has a channel enabled.
    fn is_streaming(&self, bus: &Interface) -> bool {
        self.nodes.iter().any(|node| bus.enabled_channels(node) > 0)
    }

    /// The interrupt sources that cannot be cleared now, because their cause lasts.
    pub(super) fn held_sources(&self) -> u32 {
        self.processors.held_sources(&self.nodes) | self.status.held_source()
    }

    /// Brings the routing up to date. No sound passes before the function has had its
    /// initialisation table and its firmware.
    pub(super) fn route(&mut self, bus: &Interface) -> Result<(), AllocError> {
        let is_operational =
            self.init.is_done() && !self.is_silenced && !self.messages.download.is_missing();
        self.audio.route(&self.nodes, bus, is_operational)
    }

    /// Does an SDCA_Reset. Memory stays, and with it the firmware and vendor registers (E0-D3).
    fn reset_controls(&mut self, cx: &mut Context) {
        let mut status = FunctionStatus::HAS_BEEN_RESET;
        if self.messages.are_in_flight() {
            status |= FunctionStatus::UMP_FAULT;
        }
        self.nodes.iter_mut().for_each(Node::reset);
        self.resetting.stop();
        self.busy.reset();
        self.power.reset();
        self.clocks.reset();
        self.processors.reset();
        self.messages.reset(&mut self.nodes);
        self.jacks.reset(&mut self.nodes, cx);
        self.status.raise(&mut cx.interrupts, status);
    }

    /// Resets this function alone, as Reset_Function_Now does. Its ports stay as they are (E0-D2).
    fn reset_alone(&mut self, cx: &mut Context, bus: &Interface) {
        cx.trace.event(cx.now, Some(self.number), "resets");
        if self.is_streaming(bus) {
            self.status
                .raise(&mut cx.interrupts, FunctionStatus::STREAMING_STOPPED);
        }
        self.reset_controls(cx);
    }

    /// Takes its part in a reset of the device. `bus` and `masks` are as they were before it.
    pub(super) fn reset_with_device(
        &mut self,
        cx: &mut Context,
        bus: &Interface,
        reset: Reset,
        masks: u32,
    ) {
        let mut status = FunctionStatus::NEWLY_ATTACHED;
        if reset == Reset::PowerOn || masks & self.sources != 0 {
            status |= FunctionStatus::INTS_DISABLED;
        }
        if reset != Reset::PowerOn && self.is_streaming(bus) {
            status |= FunctionStatus::STREAMING_STOPPED;
        }
        self.note_crossed_streams(cx, bus);
        if reset == Reset::PowerOn {
            self.messages.lose_power(&mut self.nodes);
            self.status.latch = Default::default();
            self.jacks.set_stuck(&mut self.nodes, cx, false);
        }
        if reset > Reset::Soft {
            self.reset_controls(cx);
        }
        if reset.loses_registers(cx) {
            self.lose_init(cx);
        }
        self.status.raise(&mut cx.interrupts, status);
        self.status.wants_reattach = false;
        self.note_fault(cx.now);
        self.settle(cx);
    }

    /// Loses what the initialisation table wrote, and asks for the table again (FS-D6).
    fn lose_init(&mut self, cx: &mut Context) {
        self.init.restart();
        self.status
            .raise(&mut cx.interrupts, FunctionStatus::NEEDS_INIT);
    }

    /// Does what a write to a vendor register asks.
    pub(super) fn obey(&mut self, cx: &mut Context, bus: &Interface, requests: &Requests) {
        if requests.lose_init {
            self.init.restart();
        }
        if requests.reset_controls {
            self.reset_alone(cx, bus);
        }
        if requests.detect {
            self.jacks.report_again(cx.now);
        }
    }

    /// Follows the present values of the vendor registers.
    pub(super) fn take_set_up(&mut self, cx: &mut Context, vendor: &Vendor) {
        let set_up = vendor.set_up_of(self.number);
        self.init.is_in_registers = set_up.is_initialised;
        self.is_silenced = set_up.is_silenced;
        self.messages.hid.button_shift = set_up.button_shift;
        for node in &mut self.nodes {
            if let Some(terminal) = &mut node.terminal {
                terminal.moved_to = vendor.port_of(self.number, node.id);
            }
        }
        self.settle(cx);
    }

    /// Tells the checker that the function's state has changed behind the host's back.
    fn note_fault(&mut self, now: Time) {
        self.watch.excuses.note_fault(now, self.has_status());
    }

    /// Tells the checker that a fault or a sleep is about to cut across the function's streams.
    pub(super) fn note_crossed_streams(&mut self, cx: &mut Context, bus: &Interface) {
        self.watch
            .note_crossed_streams(&self.nodes, &self.power, bus, &mut cx.port_excuses);
    }

    /// Tells the checker that the host has finished a sequence, if the function is initialised.
    pub(super) fn note_fresh_start(&mut self) {
        if self.init.is_done() {
            self.watch.excuses.note_fresh_start();
        }
    }

    pub(super) fn next_event(&self) -> Option<Time> {
        self.next_event
    }

    /// Whether Reset_Function_Now takes effect at this tick.
    pub(super) fn is_reset_due(&self, now: Time) -> bool {
        self.resetting.is_due(now) && !self.stuck.contains(Stuck::Reset)
    }

    /// Runs the timers that are due.
    pub(super) fn tick(&mut self, cx: &mut Context, bus: &Interface) {
        if self.next_event.is_none_or(|due| due > cx.now) {
            return;
        }
        if self.busy.timer.expire(cx.now) {
            self.watch.knows_busy = false;
        }
        if self.is_reset_due(cx.now) {
            // The host may have given up waiting for a reset that was stuck.
            if self.watch.excuses.held_up.contains(Stuck::Reset) {
                self.note_crossed_streams(cx, bus);
                self.note_fault(cx.now);
            }
            self.reset_alone(cx, bus);
        }
        self.resetting.expire(cx.now);
        // What the initialisation table wrote does not survive PS4.
        if self.power.tick(&mut self.nodes, cx.now) {
            self.lose_init(cx);
        }
        self.clocks.tick(&mut self.nodes, cx);
        self.jacks.tick(&mut self.nodes, cx, self.number);
        self.processors.tick(&mut self.nodes, cx);
        if self.messages.tick(&mut self.nodes, cx).is_err() {
            self.status
                .raise(&mut cx.interrupts, FunctionStatus::UMP_FAULT);
        }
        self.settle(cx);
    }

    /// Starts whatever the present values call for. Every change of state ends with this.
    pub(super) fn settle(&mut self, cx: &mut Context) {
        let (nodes, stuck) = (&mut self.nodes, self.stuck);
        self.power
            .settle(nodes, cx, stuck, self.messages.download.is_missing());
        self.clocks.settle(nodes, cx, stuck);
        self.processors.settle(nodes, cx, stuck);
        self.messages.settle(nodes, cx, stuck, self.init.is_done());

        let mut status = self.status.get();
        if self.is_busy() {
            status |= FunctionStatus::BUSY;
        }
        self.nodes[ENTITY0].set(entity0::FUNCTION_STATUS, status.0.into());
        cx.interrupts.hold(self.held_sources());
        self.audio.invalidate();

        let events = [
            self.busy.timer.0,
            self.resetting.0,
            self.power.next_event(),
            self.clocks.next_event(),
            self.jacks.next_event(),
            self.processors.next_event(),
            self.messages.next_event(),
        ];
        self.next_event = events.into_iter().flatten().min();
        if stuck.is_empty() && self.next_event.is_none() {
            self.watch.excuses.held_up = StuckSet::default();
            self.watch.stale_clocks = NodeSet::default();
        }
        self.watch.note_settled(&self.nodes);
    }
}
