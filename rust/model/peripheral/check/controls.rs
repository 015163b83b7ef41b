// SPDX-License-Identifier: GPL-2.0

//! Rules about single controls.

use crate::peripheral::{
    build::is_cluster_index,
    context::Context,
    download::Download,
    function::{Function, Place},
    interface::Interface,
    jack::{IN_PROGRESS, SAFE, UNDEFINED, UNPLUGGED},
    node::{NodeSet, HOST_LAYERS},
};
use sdca::{
    graph::Layers,
    spec::{cs, cx as selector, entity0, ge, it, mfpu, pde, smpu, EntityType, FunctionStatus},
    units::PowerState,
};

impl Function {
    /// The rule against writing a control that only the device may steer.
    pub(in crate::peripheral) fn rule_against_steering(
        &self,
        place: Place,
    ) -> Option<&'static str> {
        let (node, register, _) = self.at(place);
        if register.layers.intersects(HOST_LAYERS) || !self.is_steered(place) {
            return None;
        }
        Some(match node.kind {
            EntityType::Su => "SU-H1",
            _ => "GE-H8",
        })
    }

    /// Any command to a control.
    pub(in crate::peripheral) fn check_access(&self, cx: &mut Context, place: Place, write: bool) {
        if self.answers_always(place) {
            return;
        }
        let (node, register, _) = self.at(place);
        let selector = register.spec.selector;
        if self.resetting.is_running() {
            self.report_access(cx, "FS-H3", place, "used before Reset_Function_Now cleared");
        }
        if self.is_busy() && self.watch.knows_busy {
            self.report_access(cx, "BUSY-H1", place, "used while the function is Busy");
        }
        if write && self.has_status() && !self.watch.has_read_status {
            self.report_access(
                cx,
                "LOAD-H1",
                place,
                "written before Function_Status was read",
            );
        }
        let domains = self.domains.iter();
        let mut domains = domains
            .filter(|d| !d.is_for_extensions(&self.nodes))
            .peekable();
        if write && domains.peek().is_some() && domains.all(|d| d.actual == PowerState::Ps4) {
            self.report_access(
                cx,
                "PDE-H6",
                place,
                "written with the whole function in PS4",
            );
        }
        let mut buffers = self
            .buffers
            .iter()
            .filter(|buffer| buffer.node == place.node);
        let buffer = buffers.find(|b| selector == b.ump.offset || selector == b.ump.length);
        if buffer.is_some_and(|buffer| !buffer.host_owns(&self.nodes)) && !node.off {
            self.report_at(cx, "UMP-H1", place, "used while the device owns the buffer");
        }
    }

    /// A whole value, for either rank.
    pub(in crate::peripheral) fn check_write(&self, cx: &mut Context, place: Place, value: u32) {
        self.check_layer(cx, place, value);
        let (node, register, _) = self.at(place);
        match (node.kind, register.spec.selector) {
            (EntityType::Entity0, entity0::FUNCTION_STATUS) => self.check_status(cx, place, value),
            (EntityType::Ge, ge::SELECTED_MODE) => self.check_mode(cx, place, value),
            (EntityType::Cx, selector::CLOCK_SELECT) if !(1..=2).contains(&value) => {
                self.report_always(cx, "CX-H1", place, format_args!("set to {value}"));
            }
            (EntityType::Pde, pde::REQUESTED_PS) => {
                let mut domains = self.domains.iter().filter(|d| d.node == place.node);
                if domains.any(|domain| domain.supported(value).is_none()) {
                    self.report_always(
                        cx,
                        "PDE-H1",
                        place,
                        format_args!("set to {value}, which is in no delay list"),
                    );
                }
            }
            (EntityType::Cs, cs::SAMPLE_RATE_INDEX) => self.check_listed(cx, "CS-H2", place, value),
            (EntityType::It | EntityType::Ot, it::USAGE) => {
                self.check_listed(cx, "TERM-H1", place, value)
            }
            (kind, selector) if is_cluster_index(kind, selector) && value != 0 => {
                self.check_listed(cx, "CLU-H1", place, value)
            }
            _ => {}
        }
    }

    fn check_listed(&self, cx: &mut Context, rule: &'static str, place: Place, value: u32) {
        let (_, register, slot) = self.at(place);
        let mut rows = register.rows(2).peekable();
        if slot.default != Some(value) && rows.peek().is_some() && rows.all(|row| row[0] != value) {
            self.report_always(
                cx,
                rule,
                place,
                format_args!("set to {value}, which is not in its range"),
            );
        }
    }

    fn check_layer(&self, cx: &mut Context, place: Place, value: u32) {
        let (node, register, slot) = self.at(place);
        let selector = register.spec.selector;
        // The load and stream sequences write these, whichever layer a table gives them.
        let in_a_sequence = match node.kind {
            EntityType::Entity0 | EntityType::Xu | EntityType::Hide => true,
            EntityType::Cs => selector == cs::SAMPLE_RATE_INDEX,
            kind => {
                is_cluster_index(kind, selector)
                    || (kind, selector) == (EntityType::It, it::MIC_BIAS)
            }
        };
        if register.layers.intersects(HOST_LAYERS)
            || register.layers == Layers(0)
            || slot.default == Some(value)
            || ((in_a_sequence || value == slot.current) && register.layers != Layers::DEVICE)
        {
            return;
        }
        let platform_fu =
            node.kind == EntityType::Fu && register.layers.intersects(Layers::PLATFORM);
        let rule = if platform_fu { "FU-H2" } else { "ACC-H2" };
        let rule = self.rule_against_steering(place).unwrap_or(rule);
        self.report_always(cx, rule, place, format_args!("belongs to another layer"));
    }

    fn check_status(&self, cx: &mut Context, place: Place, value: u32) {
        let cleared = FunctionStatus((value & self.status.get() & !self.status.unseen()) as u8);
        if cleared.contains(FunctionStatus::NEEDS_INIT) && !self.init.is_done() {
            let detail = "lost Function_Needs_Initialization before the table was written";
            self.report_at(cx, "LOAD-H2", place, detail);
        }
        // LOAD-H4 allows 0xFF.
        if value != 0xff && !self.excuses.has_read(value & self.status.unseen()) {
            self.report_at(cx, "FS-H4", place, "written with a bit that was not read");
        }
    }

    fn check_mode(&self, cx: &mut Context, place: Place, mode: u32) {
        let Some(jack) = self.jack(place.node) else {
            return;
        };
        if (SAFE + 1..=UNDEFINED).contains(&mode) {
            self.report_always(cx, "GE-H6", place, format_args!("set to {mode}"));
        } else if !jack.has_mode(mode) {
            self.report_always(
                cx,
                "GE-H2",
                place,
                format_args!("set to {mode}, which is not one of its modes"),
            );
        }
        // A plug may move between the host's read and its write.
        match self.nodes[place.node]
            .value(ge::DETECTED_MODE)
            .filter(|_| jack.known)
        {
            Some(IN_PROGRESS) => self.report_at(cx, "GE-H5", place, "written during detection"),
            Some(UNPLUGGED) if mode != SAFE => self.report_at(
                cx,
                "GE-H7",
                place,
                "set to an accessory with the jack empty",
            ),
            _ => {}
        }
    }

    /// A control is about to take a new current value.
    pub(in crate::peripheral) fn check_change(
        &self,
        cx: &mut Context,
        bus: &Interface,
        place: Place,
        new: u32,
    ) {
        let (node, register, slot) = self.at(place);
        let (rising, falling) = (new & !slot.current, slot.current & !new);
        let lacks = |selector| node.value(selector).map_or(0, |bits| !bits);
        match (node.kind, register.spec.selector) {
            (EntityType::Pde, pde::REQUESTED_PS) => {
                if self.has_status() && !self.watch.loaded {
                    self.report_at(cx, "LOAD-H8", place, "changed during the load sequence");
                }
                if new <= PowerState::Ps1.raw() && !bus.knows_clock() {
                    let detail = "raised before BusClock_Base and BusClock_Scale were set";
                    self.report_at(cx, "PDE-H3", place, detail);
                }
                self.check_pop_at(cx, place);
            }
            (EntityType::Cs, cs::SAMPLE_RATE_INDEX) | (EntityType::Cx, selector::CLOCK_SELECT) => {
                self.check_pop_at(cx, place)
            }
            (EntityType::Mfpu, mfpu::ALGORITHM_ENABLE) => {
                if rising & lacks(mfpu::ALGORITHM_READY) & !slot.default.unwrap_or(0) != 0 {
                    self.report_at(
                        cx,
                        "MFPU-H2",
                        place,
                        "set for an algorithm that is not ready",
                    );
                }
            }
            (EntityType::Mfpu, mfpu::ALGORITHM_PREPARE) => {
                let enable = node
                    .register(mfpu::ALGORITHM_ENABLE)
                    .filter(|r| r.is_writable());
                if falling & enable.and(node.value(mfpu::ALGORITHM_ENABLE)).unwrap_or(0) != 0 {
                    self.report_at(cx, "CLO-H2", place, "cleared for an enabled algorithm");
                }
            }
            (EntityType::Smpu, smpu::TRIGGER_ENABLE)
                if rising & lacks(smpu::TRIGGER_READY) != 0 =>
            {
                self.report_at(cx, "SMPU-H1", place, "set for a trigger that is not ready");
            }
            (EntityType::Smpu, smpu::HIST_BUFFER_MODE) => {
                let streams =
                    |at: usize| self.enabled_channels(bus, at) > 0 && !self.is_crossed(cx, bus, at);
                let path =
                    NodeSet::between(&self.nodes, &|at| at == place.node, &streams, &|_| false);
                if path.contains(place.node) {
                    self.report_at(cx, "SMPU-H2", place, "changed with channels enabled");
                }
            }
            _ => {}
        }
    }

    /// The host has handed over a buffer.
    pub(in crate::peripheral) fn check_message(&self, cx: &mut Context, at: usize) {
        let buffer = &self.buffers[at];
        let node = &self.nodes[buffer.node];
        let has_message = match node.kind {
            EntityType::Xu => Download::announces_data(node),
            _ => !buffer.ump.to_host,
        };
        if !has_message {
            return;
        }
        let label = &node.label;
        let Some(mut message) = buffer.message(&self.nodes).filter(|m| !m.is_empty()) else {
            return self.report(
                cx,
                "UMP-H3",
                format_args!("{label}: the message is empty, or outside its buffer"),
            );
        };
        if let Some(offset) = message.find(|&offset| !buffer.is_written(offset)) {
            self.report(
                cx,
                "UMP-H3",
                format_args!("{label}: the message's byte at +{offset:#x} was not written"),
            );
        }
    }
}
