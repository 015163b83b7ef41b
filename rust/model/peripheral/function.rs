// SPDX-License-Identifier: GPL-2.0

//! One function: its status, resets and Busy, and what a control's new value sets going.

use super::{
    audio::Audio,
    build,
    check::Watch,
    clock::Clock,
    context::Context,
    download::Download,
    excuse::Excuses,
    hid::Hid,
    init::Init,
    interface::Interface,
    interrupts::Latch,
    jack::Jack,
    node::{Node, Register, Slot},
    power::Domain,
    processing::Processor,
    ump::Buffer,
    Time, Timer,
};
use crate::scenario::Stuck;
use fallible::{AllocError, Vec};
use sdca::{
    address::{ControlAddress, EntityId, FunctionNumber},
    graph::{self, AccessMode, Adr, EntityKind},
    spec::{entity0, EntityType, FunctionStatus, RESET_FUNCTION_NOW},
    units::Micros,
};

/// The node of Entity0.
pub(super) const ENTITY0: usize = 0;

/// Where a function holds one control value.
#[derive(Clone, Copy)]
pub(super) struct Place {
    pub(super) node: usize,
    register: usize,
    slot: usize,
}

/// The things that are kept from settling.
#[derive(Clone, Copy, Default)]
pub(super) struct StuckSet(u8);

impl StuckSet {
    pub(super) fn insert(&mut self, stuck: Stuck) {
        self.0 |= 1 << stuck as u8;
    }

    pub(super) fn contains(self, stuck: Stuck) -> bool {
        self.0 & (1 << stuck as u8) != 0
    }

    pub(super) fn is_empty(self) -> bool {
        self.0 == 0
    }
}

pub(super) struct Function {
    pub(super) number: FunctionNumber,
    pub(super) nodes: Vec<Node>,
    /// Its interrupt sources.
    pub(super) sources: u32,
    pub(super) init: Init,
    pub(super) status: Latch,
    /// Whether it needs a Soft Reset to be noticed.
    pub(super) must_reattach: bool,
    pub(super) busy: Timer,
    pub(super) busy_limit: Option<Micros>,
    /// How many more accesses to defer, and the address of the last one.
    pub(super) deferrals: u32,
    deferred: Option<u32>,
    pub(super) resetting: Timer,
    reset_limit: Option<Micros>,
    pub(super) stuck: StuckSet,
    pub(super) domains: Vec<Domain>,
    pub(super) clocks: Vec<Clock>,
    pub(super) jacks: Vec<Jack>,
    pub(super) processors: Vec<Processor>,
    pub(super) buffers: Vec<Buffer>,
    pub(super) download: Download,
    pub(super) hid: Hid,
    pub(super) audio: Audio,
    pub(super) watch: Watch,
    pub(super) excuses: Excuses,
    pub(super) next_event: Option<Time>,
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
        Ok(functions)
    }

    #[inline(never)]
    fn new(function: &graph::Function, adr: Adr) -> Result<Self, AllocError> {
        let nodes = build::nodes(function, adr)?;
        let (mut domains, mut clocks, mut jacks) = (Vec::new(), Vec::new(), Vec::new());
        let (mut processors, mut buffers) = (Vec::new(), Vec::new());
        for (at, entity) in build::entities(function).enumerate() {
            let mut ump_limit = None;
            match &entity.kind {
                EntityKind::Pde(domain) => domains.push(Domain::new(function, at, domain)?)?,
                EntityKind::Cs(clock) => clocks.push(Clock::new(&nodes, at, clock))?,
                EntityKind::Ge(group) => jacks.push(Jack::new(function, at, group)?)?,
                EntityKind::Mfpu => processors.push(Processor::new(at, None))?,
                EntityKind::Smpu(unit) => {
                    processors.push(Processor::new(at, unit.trigger_ready_max_delay))?
                }
                EntityKind::Xu(unit) => ump_limit = unit.ump_max_delay,
                EntityKind::Hide(unit) => ump_limit = unit.ump_max_delay,
                _ => {}
            }
            for ump in entity.entity_type().umps() {
                if entity.control(ump.owner).is_some() {
                    buffers.push(Buffer::new(&nodes, at, *ump, ump_limit)?)?;
                }
            }
        }
        let registers = nodes.iter().flat_map(|node| node.registers.iter());
        Ok(Self {
            number: function.number,
            sources: registers.fold(0, |sources, register| sources | register.interrupt),
            init: Init::new(&function.init_table)?,
            status: Latch::default(),
            must_reattach: false,
            busy: Timer::default(),
            busy_limit: function.busy_max_delay,
            deferrals: 0,
            deferred: None,
            resetting: Timer::default(),
            reset_limit: function.reset_max_delay,
            stuck: StuckSet::default(),
            download: Download::new(function, &nodes, &buffers),
            hid: Hid::new(function)?,
            audio: Audio::new(function, &nodes)?,
            watch: Watch::default(),
            excuses: Excuses::default(),
            next_event: None,
            nodes,
            domains,
            clocks,
            jacks,
            processors,
            buffers,
        })
    }

    pub(super) fn node(&self, id: EntityId) -> Option<usize> {
        self.nodes.iter().position(|node| node.id == id)
    }

    pub(super) fn find(&self, control: ControlAddress) -> Option<Place> {
        let node = (control.function == self.number).then(|| self.node(control.entity))??;
        let registers = &self.nodes[node].registers;
        let register = (registers.iter()).position(|r| r.spec.selector == control.selector)?;
        let slot = (registers[register].slots.iter()).position(|s| s.cn == control.cn)?;
        Some(Place {
            node,
            register,
            slot,
        })
    }

    pub(super) fn at(&self, place: Place) -> (&Node, &Register, &Slot) {
        let node = &self.nodes[place.node];
        let register = &node.registers[place.register];
        (node, register, &register.slots[place.slot])
    }

    fn slot_mut(&mut self, place: Place) -> &mut Slot {
        &mut self.nodes[place.node].registers[place.register].slots[place.slot]
    }

    fn is_status(&self, place: Place) -> bool {
        place.node == ENTITY0 && self.at(place).1.spec.selector == entity0::FUNCTION_STATUS
    }

    /// Whether it is Function_Status or Function_Action, which a host needs even while Busy.
    pub(super) fn answers_always(&self, place: Place) -> bool {
        let selector = self.at(place).1.spec.selector;
        place.node == ENTITY0
            && matches!(
                selector,
                entity0::FUNCTION_STATUS | entity0::FUNCTION_ACTION
            )
    }

    pub(super) fn read(&mut self, place: Place, next: bool) -> u32 {
        if self.is_status(place) {
            self.status.read(u32::MAX);
            let busy = self.is_busy();
            (self.watch.has_read_status, self.watch.knows_busy) = (true, busy);
            self.excuses.note_status_read(self.status.get(), busy);
            if self.stuck.contains(Stuck::Busy) {
                self.excuses.note_refusal(None);
            }
        }
        self.note_jack_read(place);
        let slot = self.slot_mut(place);
        slot.known = true;
        match next {
            true => slot.next,
            false => slot.current,
        }
    }

    /// DUAL-D1.
    pub(super) fn write_next(&mut self, place: Place, value: u32) {
        self.excuses.note_write();
        self.slot_mut(place).next = value;
    }

    pub(super) fn write(
        &mut self,
        cx: &mut Context,
        bus: &Interface,
        place: Place,
        value: u32,
        vendor: bool,
    ) {
        self.excuses.note_write();
        if self.is_status(place) {
            self.status.clear(value); // FS-D8: Busy is not in the latch.
            self.watch.status_written(self.status);
            self.excuses.note_status_write(value, self.status.get());
            return self.settle(cx);
        }
        let (node, register, slot) = self.at(place);
        let (kind, selector, old) = (node.kind, register.spec.selector, slot.current);
        // Some tables call an owner RW, but the host can still only set it (UMP-D1).
        let is_owner = kind.umps().iter().any(|ump| ump.owner == selector);
        let new = match register.mode {
            AccessMode::Rw1c => old & !value,
            mode if mode == AccessMode::Rw1s || is_owner => old | value,
            _ => value,
        };
        if !vendor && new != old {
            self.check_change(cx, bus, place, new);
        }
        let slot = self.slot_mut(place);
        (slot.current, slot.next, slot.known) = (new, new, true);
        match (kind, selector) {
            (EntityType::Entity0, entity0::FUNCTION_ACTION) => {
                if value & RESET_FUNCTION_NOW != 0 {
                    self.resetting
                        .start(cx.now, cx.pace.delay(self.reset_limit));
                }
                self.slot_mut(place).current &= RESET_FUNCTION_NOW;
            }
            (EntityType::Ge, _) => self.select_mode(place.node),
            (EntityType::Pde, _) if new != old => self.request_power(place.node),
            (EntityType::Cs, _) if new != old => self.retune(place.node),
            (EntityType::Xu, sdca::spec::xu::FDL_HOST_REQUEST) => self.download.ask_again(),
            _ if is_owner && new != old => self.take_buffer(cx, place.node, selector),
            _ if new != old && !vendor => self.note_steering(place),
            _ => {}
        }
        self.settle(cx);
    }

    /// Applies the next ranks if the function is in one of `groups`, and says whether it is.
    pub(super) fn commit(&mut self, cx: &mut Context, bus: &Interface, groups: u8) -> bool {
        let mask = self.nodes[ENTITY0].value(entity0::COMMIT_GROUP_MASK);
        if mask.unwrap_or(0) & u32::from(groups) & !1 == 0 {
            return false;
        }
        for node in 0..self.nodes.len() {
            for register in 0..self.nodes[node].registers.len() {
                for slot in 0..self.nodes[node].registers[register].slots.len() {
                    let place = Place {
                        node,
                        register,
                        slot,
                    };
                    let (_, register, slot) = self.at(place);
                    if register.mode == AccessMode::Dual && slot.next != slot.current {
                        self.write(cx, bus, place, slot.next, false);
                    }
                }
            }
        }
        true
    }

    pub(super) fn is_busy(&self) -> bool {
        self.busy.is_running() || self.stuck.contains(Stuck::Busy)
    }

    /// Whether an access completes now. If not, the function is Busy (BUSY-D1, BUSY-D3).
    pub(super) fn takes_access(&mut self, cx: &mut Context, at: u32, deferrable: bool) -> bool {
        if self.stuck.contains(Stuck::Busy) || (deferrable && self.busy.is_running()) {
            return false;
        }
        if !deferrable || self.deferred.take() == Some(at) || self.deferrals == 0 {
            return true;
        }
        self.deferrals -= 1;
        self.deferred = Some(at);
        self.busy.start(cx.now, cx.pace.delay(self.busy_limit));
        self.watch.knows_busy = true;
        self.excuses.note_deferral();
        self.settle(cx);
        false
    }

    pub(super) fn status_interrupt(&self) -> u32 {
        self.nodes[ENTITY0].interrupt(entity0::FUNCTION_STATUS)
    }

    pub(super) fn raise(&mut self, cx: &mut Context, status: FunctionStatus) {
        self.status.raise(status.0.into());
        if status.intersects(FunctionStatus::INTERRUPTING) {
            cx.interrupts.status.raise(self.status_interrupt());
        }
        self.must_reattach |=
            status.contains(FunctionStatus::UMP_FAULT) && self.status_interrupt() == 0;
    }

    /// The interrupt sources that cannot be cleared now.
    pub(super) fn held_sources(&self) -> u32 {
        let status = FunctionStatus(self.status.get() as u8);
        match status.intersects(FunctionStatus::INTERRUPTING) {
            true => self.triggered_sources() | self.status_interrupt(),
            false => self.triggered_sources(),
        }
    }

    /// Whether any of its data ports has a channel enabled.
    pub(super) fn is_streaming(&self, bus: &Interface) -> bool {
        (0..self.nodes.len()).any(|node| self.enabled_channels(bus, node) > 0)
    }

    /// SDCA_Reset. Memory stays (E0-D3), and with it the firmware and the vendor's registers.
    fn sdca_reset(&mut self, cx: &mut Context) {
        let mut status = FunctionStatus::HAS_BEEN_RESET;
        if self.has_message_in_flight() {
            status |= FunctionStatus::UMP_FAULT;
        }
        self.nodes.iter_mut().for_each(Node::reset);
        self.resetting.stop();
        self.busy.stop();
        self.deferred = None;
        self.domains.iter_mut().for_each(Domain::reset);
        self.clocks.iter_mut().for_each(|clock| clock.lock.stop());
        self.processors
            .iter_mut()
            .for_each(|unit| unit.timer.stop());
        self.reset_messages();
        self.redetect(cx);
        self.raise(cx, status);
    }

    /// Reset_Function_Now (E0-D2).
    pub(super) fn reset(&mut self, cx: &mut Context, bus: &Interface) {
        cx.trace.event(cx.now, Some(self.number), "resets");
        if self.is_streaming(bus) {
            self.raise(cx, FunctionStatus::STREAMING_STOPPED);
        }
        self.sdca_reset(cx);
    }

    /// Forgets what the initialisation table wrote (FS-D6).
    pub(super) fn need_init(&mut self, cx: &mut Context) {
        self.init.restart();
        self.raise(cx, FunctionStatus::NEEDS_INIT);
    }

    pub(super) fn lose_setup(&mut self, cx: &mut Context) {
        self.sdca_reset(cx);
        self.need_init(cx);
    }

    pub(super) fn lose_power(&mut self, cx: &mut Context) {
        self.reset_messages();
        self.download.forget();
        self.status = Latch::default();
        self.buffers.iter_mut().for_each(Buffer::erase);
        self.lose_setup(cx);
    }

    /// Runs the timers that are due.
    pub(super) fn tick(&mut self, cx: &mut Context, bus: &Interface) {
        if self.next_event.is_none_or(|due| due > cx.now) {
            return;
        }
        if self.busy.expire(cx.now) {
            self.watch.knows_busy = false;
        }
        if self.resetting.expire(cx.now) && !self.stuck.contains(Stuck::Reset) {
            // The host may have given up waiting for a reset that was stuck.
            if self.excuses.is_held_up {
                self.cross_streams(cx, bus);
                self.disturb(cx.now);
            }
            self.reset(cx, bus);
        }
        self.tick_power(cx);
        self.tick_clocks(cx);
        self.tick_jacks(cx);
        self.tick_processors(cx);
        self.tick_messages(cx);
        self.settle(cx);
    }

    /// Starts whatever the present values call for. Every change of state ends with this.
    pub(super) fn settle(&mut self, cx: &mut Context) {
        self.settle_power(cx);
        self.settle_clocks(cx);
        self.settle_processors(cx);
        self.settle_messages(cx);
        let busy = u32::from(FunctionStatus::BUSY.0) * u32::from(self.is_busy());
        self.nodes[ENTITY0].set(entity0::FUNCTION_STATUS, self.status.get() | busy);
        cx.interrupts.hold(self.held_sources());
        self.audio.invalidate();
        self.update_next_event();
        self.review_excuses();
    }

    fn update_next_event(&mut self) {
        self.next_event = [self.busy, self.resetting]
            .into_iter()
            .chain(self.domains.iter().map(|domain| domain.timer))
            .chain(self.clocks.iter().map(|clock| clock.lock))
            .chain(self.jacks.iter().map(|jack| jack.timer))
            .chain(self.processors.iter().map(|unit| unit.timer))
            .chain(self.buffers.iter().map(|buffer| buffer.timer))
            .filter_map(|timer| timer.0)
            .min();
    }
}
