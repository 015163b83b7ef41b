// SPDX-License-Identifier: GPL-2.0

//! Rules about single controls.

use super::{messages, pops, ports};
use crate::peripheral::{
    build::is_cluster_index,
    context::Context,
    function::Function,
    interface::Interface,
    jack::{IN_PROGRESS, SAFE, UNDEFINED, UNPLUGGED},
    node::{Node, NodeSet, Place, Register, Slot, HOST_LAYERS},
};
use crate::scenario::Stuck;
use core::fmt;
use sdca::{
    graph::Layers,
    spec::{cs, cx, entity0, ge, it, mfpu, pde, smpu, EntityType, FunctionStatus},
    units::PowerState,
};

/// Judges what the host does to one control value.
pub(in crate::peripheral) struct ControlCheck<'a> {
    function: &'a Function,
    cx: &'a mut Context,
    place: Place,
    node: &'a Node,
    register: &'a Register,
    slot: &'a Slot,
}

impl<'a> ControlCheck<'a> {
    pub(in crate::peripheral) fn new(
        function: &'a Function,
        cx: &'a mut Context,
        place: Place,
    ) -> Self {
        let (node, register, slot) = place.get(&function.nodes);
        Self {
            function,
            cx,
            place,
            node,
            register,
            slot,
        }
    }

    /// Reports a rule whatever else has happened.
    fn report_always(&mut self, rule: &'static str, detail: impl fmt::Display) {
        let name = self.node.name(self.register.spec.selector, self.slot.cn);
        super::report_always(
            self.function,
            self.cx,
            rule,
            format_args!("{name} {detail}"),
        );
    }

    /// Reports a rule that depends on the function's state, unless the host cannot know that state.
    fn report(&mut self, rule: &'static str, detail: &str) {
        if !self.function.watch.excuses.covers_controls() {
            self.report_always(rule, detail);
        }
    }

    /// Reports a rule about when and in what order commands are sent, unless the host is excused.
    pub(in crate::peripheral) fn report_access(&mut self, rule: &'static str, detail: &str) {
        if !self.function.watch.excuses.covers_access() {
            self.report_always(rule, detail);
        }
    }

    /// Reports an access that the table rules out. If only a GE may set the control, the rule that
    /// says so is named instead.
    pub(in crate::peripheral) fn report_forbidden(&mut self, rule: &'static str, detail: &str) {
        let is_affected = self.function.jacks.affect(&self.function.nodes, self.place);
        let rule = match self.node.kind {
            _ if self.register.layers.intersects(HOST_LAYERS) || !is_affected => rule,
            EntityType::Su => "SU-H1",
            _ => "GE-H8",
        };
        self.report_always(rule, detail);
    }

    /// Whether any rule that could apply to an access is waived.
    fn is_excused(&self, is_write: bool) -> bool {
        use EntityType::{Cru, Fu, It, Mfpu, Mu, Ot, Smpu, Su, Udmpu};
        let excuses = &self.function.watch.excuses;
        match self.node.kind {
            // The host may read Function_Status and Function_Action at any time.
            _ if !is_write && self.function.answers_always(self.place) => false,
            // No rule for these entities depends on the function's state.
            It | Ot | Fu | Mu | Su | Cru | Udmpu => excuses.covers_access(),
            Mfpu | Smpu if is_write && self.may_lose_ready() => true,
            _ => excuses.covers_controls(),
        }
    }

    /// Whether a Ready bit may have fallen since the host read it.
    fn may_lose_ready(&self) -> bool {
        let excuses = &self.function.watch.excuses;
        excuses.held_up.contains(Stuck::Algorithm)
    }

    /// Checks any command to the control, and counts it.
    pub(in crate::peripheral) fn check_access(&mut self, is_write: bool) {
        let is_excused = self.is_excused(is_write);
        self.cx.coverage.control_accesses.count(is_excused);
        let function = self.function;
        if function.answers_always(self.place) {
            return;
        }
        if function.resetting.is_running() {
            self.report_access("FS-H3", "used before Reset_Function_Now cleared");
        }
        if function.is_busy() && function.watch.knows_busy {
            self.report_access("BUSY-H1", "used while the function is Busy");
        }
        if is_write && function.has_status() && !function.watch.has_read_status {
            self.report_access("LOAD-H1", "written before Function_Status was read");
        }
        if is_write && function.power.is_off(&function.nodes) {
            self.report_access("PDE-H6", "written with the whole function in PS4");
        }
        let (node, selector) = (self.place.node, self.register.spec.selector);
        let mut buffers = function.messages.buffers.iter().filter(|b| b.node == node);
        let buffer = buffers.find(|b| selector == b.ump.offset || selector == b.ump.length);
        if buffer.is_some_and(|buffer| !buffer.host_owns(&function.nodes)) && !self.node.off {
            self.report("UMP-H1", "used while the device owns the buffer");
        }
    }

    /// Checks a whole value that is written to either rank.
    pub(in crate::peripheral) fn check_value(&mut self, value: u32) {
        self.check_layer(value);
        match (self.node.kind, self.register.spec.selector) {
            (EntityType::Entity0, entity0::FUNCTION_STATUS) => self.check_status(value),
            (EntityType::Ge, ge::SELECTED_MODE) => self.check_mode(value),
            (EntityType::Cx, cx::CLOCK_SELECT) if !(1..=2).contains(&value) => {
                self.report_always("CX-H1", format_args!("set to {value}"));
            }
            (EntityType::Pde, pde::REQUESTED_PS) => {
                let domain = self.function.power.domain(self.place.node);
                if domain.is_some_and(|domain| domain.supported(value).is_none()) {
                    self.report_always(
                        "PDE-H1",
                        format_args!("set to {value}, which is in no delay list"),
                    );
                }
            }
            (EntityType::Cs, cs::SAMPLE_RATE_INDEX) => self.check_listed("CS-H2", value),
            (EntityType::It | EntityType::Ot, it::USAGE) => self.check_listed("TERM-H1", value),
            (kind, selector) if is_cluster_index(kind, selector) && value != 0 => {
                self.check_listed("CLU-H1", value)
            }
            _ => {}
        }
    }

    fn check_listed(&mut self, rule: &'static str, value: u32) {
        let mut rows = self.register.rows(2).peekable();
        if self.slot.default != Some(value)
            && rows.peek().is_some()
            && rows.all(|row| row[0] != value)
        {
            self.report_always(
                rule,
                format_args!("set to {value}, which is not in its range"),
            );
        }
    }

    fn check_layer(&mut self, value: u32) {
        let (kind, selector, layers) = (
            self.node.kind,
            self.register.spec.selector,
            self.register.layers,
        );
        // The load and stream sequences write these, whichever layer a table gives them.
        let in_a_sequence = match kind {
            EntityType::Entity0 | EntityType::Xu | EntityType::Hide => true,
            EntityType::Cs => selector == cs::SAMPLE_RATE_INDEX,
            _ => {
                is_cluster_index(kind, selector)
                    || (kind, selector) == (EntityType::It, it::MIC_BIAS)
            }
        };
        if layers.intersects(HOST_LAYERS)
            || layers == Layers(0)
            || self.slot.default == Some(value)
            || ((in_a_sequence || value == self.slot.current) && layers != Layers::DEVICE)
        {
            return;
        }
        let is_platform_fu = kind == EntityType::Fu && layers.intersects(Layers::PLATFORM);
        let rule = if is_platform_fu { "FU-H2" } else { "ACC-H2" };
        self.report_forbidden(rule, "belongs to another layer");
    }

    fn check_status(&mut self, value: u32) {
        let (function, latch) = (self.function, self.function.status.latch);
        let cleared = FunctionStatus((value & latch.get() & !latch.unseen()) as u8);
        if cleared.contains(FunctionStatus::NEEDS_INIT) && !function.init.is_done() {
            self.report(
                "LOAD-H2",
                "lost Function_Needs_Initialization before the table was written",
            );
        }
        // The load sequence may clear whatever is left by writing 0xFF (LOAD-H4).
        if value != 0xff && !function.watch.excuses.has_read(value & latch.unseen()) {
            self.report("FS-H4", "written with a bit that was not read");
        }
    }

    fn check_mode(&mut self, mode: u32) {
        let Some(jack) = self.function.jacks.get(self.place.node) else {
            return;
        };
        if (SAFE + 1..=UNDEFINED).contains(&mode) {
            self.report_always("GE-H6", format_args!("set to {mode}"));
        } else if !jack.has_mode(mode) {
            self.report_always(
                "GE-H2",
                format_args!("set to {mode}, which is not one of its modes"),
            );
        }
        // A plug may move between the host's read and its write.
        if !jack.known {
            return;
        }
        match self.node.value(ge::DETECTED_MODE) {
            Some(IN_PROGRESS) => self.report("GE-H5", "written during detection"),
            Some(UNPLUGGED) if mode != SAFE => {
                self.report("GE-H7", "set to an accessory with the jack empty")
            }
            _ => {}
        }
    }

    /// Checks the change, if any, that a write or a commit is about to make to the current rank.
    pub(in crate::peripheral) fn check_change(&mut self, bus: &Interface, written: u32) {
        let (function, node, old) = (self.function, self.node, self.slot.current);
        let new = function.value_after(self.place, written);
        if new == old {
            return;
        }
        let (rising, falling) = (new & !old, old & !new);
        let lacks = |selector| node.value(selector).map_or(0, |bits| !bits);
        match (node.kind, self.register.spec.selector) {
            (EntityType::Pde, pde::REQUESTED_PS) => {
                if function.has_status() && !function.watch.is_loaded {
                    self.report("LOAD-H8", "changed during the load sequence");
                }
                if new <= PowerState::Ps1.raw() && !bus.knows_clock() {
                    self.report(
                        "PDE-H3",
                        "raised before BusClock_Base and BusClock_Scale were set",
                    );
                }
                self.check_pop();
            }
            (EntityType::Cs, cs::SAMPLE_RATE_INDEX) | (EntityType::Cx, cx::CLOCK_SELECT) => {
                self.check_pop()
            }
            (EntityType::Mfpu, mfpu::ALGORITHM_ENABLE) => {
                let unready = lacks(mfpu::ALGORITHM_READY) & !self.slot.default.unwrap_or(0);
                if rising & unready != 0 && !self.may_lose_ready() {
                    self.report("MFPU-H2", "set for an algorithm that is not ready");
                }
            }
            (EntityType::Mfpu, mfpu::ALGORITHM_PREPARE) => {
                let enable = node
                    .register(mfpu::ALGORITHM_ENABLE)
                    .filter(|r| r.is_writable());
                if falling & enable.and(node.value(mfpu::ALGORITHM_ENABLE)).unwrap_or(0) != 0 {
                    self.report("CLO-H2", "cleared for an enabled algorithm");
                }
            }
            (EntityType::Smpu, smpu::TRIGGER_ENABLE)
                if rising & lacks(smpu::TRIGGER_READY) != 0 && !self.may_lose_ready() =>
            {
                self.report("SMPU-H1", "set for a trigger that is not ready");
            }
            (EntityType::Smpu, smpu::HIST_BUFFER_MODE) if self.feeds_stream(bus) => {
                self.report("SMPU-H2", "changed with channels enabled");
            }
            (_, selector) => {
                if let Some(buffer) = function.messages.owned_through(self.place.node, selector) {
                    messages::check_message(function, self.cx, &function.messages.buffers[buffer]);
                }
            }
        }
    }

    /// Whether the entity feeds a running stream that no fault has crossed.
    fn feeds_stream(&self, bus: &Interface) -> bool {
        let (nodes, node) = (&self.function.nodes, self.place.node);
        let is_running = |at: usize| {
            bus.enabled_channels(&nodes[at]) > 0 && !ports::is_crossed(self.cx, bus, &nodes[at])
        };
        NodeSet::between(nodes, &|at| at == node, &is_running, &|_| false).contains(node)
    }

    fn check_pop(&mut self) {
        if pops::serves_audible(self.function, self.place.node) {
            self.report("POP", "changed with the output unmuted");
        }
    }
}
