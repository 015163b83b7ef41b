// SPDX-License-Identifier: GPL-2.0

//! The algorithms of an MFPU and the triggers of an SMPU. Neither alters the samples.
//!
//! DisCo does not say which kind an algorithm is, so the controls decide. Algorithms that the range
//! of a writable Algorithm_Prepare names need preparing (all of them, if it has no range). The rest
//! prepare themselves once the unit is powered, and enable themselves if the default of
//! Algorithm_Enable has their bit. A constant Algorithm_Ready makes them always ready, and an
//! Algorithm_Enable that cannot be written makes them always ready and enabled.

use super::{context::Context, function::Function, node::Node, Timer};
use crate::scenario::Stuck;
use sdca::{
    address::Selector,
    spec::{mfpu, smpu, EntityType},
    units::{Micros, PowerState},
};

/// One MFPU or SMPU.
pub(super) struct Processor {
    pub(super) node: usize,
    ready_limit: Option<Micros>,
    pub(super) timer: Timer,
}

impl Processor {
    pub(super) fn new(node: usize, limit: Option<Micros>) -> Self {
        Self {
            node,
            ready_limit: limit,
            timer: Timer::default(),
        }
    }
}

fn ready_selector(node: &Node) -> Selector {
    match node.kind {
        EntityType::Smpu => smpu::TRIGGER_READY,
        _ => mfpu::ALGORITHM_READY,
    }
}

/// The bits of the algorithms that need preparing.
fn needs_prepare(node: &Node) -> u32 {
    let prepare = node.register(mfpu::ALGORITHM_PREPARE);
    let prepare = prepare.filter(|r| node.kind == EntityType::Mfpu && r.is_writable());
    prepare.map_or(0, |register| register.named_bits().unwrap_or(0xff))
}

/// The bits that are ready at all times.
fn always_ready(node: &Node) -> u32 {
    let enable = node.register(mfpu::ALGORITHM_ENABLE);
    let fixed = enable.filter(|r| node.kind == EntityType::Mfpu && !r.is_writable());
    fixed.and(node.value(mfpu::ALGORITHM_ENABLE)).unwrap_or(0)
}

/// The bits that become ready, given time (MFPU-D1, MFPU-D2).
fn due(node: &Node) -> u32 {
    let all = node
        .register(ready_selector(node))
        .and_then(|r| r.named_bits());
    let by_host = needs_prepare(node);
    let prepared = by_host & node.value(mfpu::ALGORITHM_PREPARE).unwrap_or(0);
    let awake = node.kind == EntityType::Smpu || node.is_powered(PowerState::Ps2);
    let by_itself = if awake { !by_host } else { 0 };
    (all.unwrap_or(0xff) & (prepared | by_itself)) | always_ready(node)
}

impl Function {
    pub(super) fn tick_processors(&mut self, cx: &mut Context) {
        for unit in &mut self.processors {
            if !unit.timer.expire(cx.now) {
                continue;
            }
            let node = &mut self.nodes[unit.node];
            let (selector, ready) = (ready_selector(node), due(node));
            let rose = ready & !node.value(selector).unwrap_or(0);
            node.set(selector, ready);
            cx.interrupts.status.raise(node.interrupt(selector));
            let enable = node.register(mfpu::ALGORITHM_ENABLE);
            if let Some(slot) = enable.and_then(|register| register.slots.first()) {
                let by_itself = slot.default.unwrap_or(0) & rose & !needs_prepare(node);
                node.set(mfpu::ALGORITHM_ENABLE, slot.current | by_itself);
            }
        }
    }

    pub(super) fn settle_processors(&mut self, cx: &Context) {
        for unit in &mut self.processors {
            let node = &mut self.nodes[unit.node];
            let selector = ready_selector(node);
            if !node.can_set(selector) {
                continue;
            }
            let due = match self.stuck.contains(Stuck::Algorithm) {
                true => always_ready(node),
                false => due(node),
            };
            let ready = (node.value(selector).unwrap_or(0) & due) | always_ready(node);
            node.set(selector, ready);
            if ready == due {
                unit.timer.stop();
            } else if !unit.timer.is_running() {
                unit.timer.start(cx.now, cx.pace.delay(unit.ready_limit));
            }
        }
    }

    /// Whether an enabled algorithm is running that a fault could stop.
    pub(super) fn runs_algorithm(&self) -> bool {
        let mut units = self.processors.iter().map(|unit| &self.nodes[unit.node]);
        units.any(|node| {
            let bits = |selector| node.value(selector).unwrap_or(0);
            let running = bits(mfpu::ALGORITHM_ENABLE) & bits(mfpu::ALGORITHM_READY);
            node.kind == EntityType::Mfpu
                && node.can_set(mfpu::ALGORITHM_READY)
                && running & !always_ready(node) != 0
        })
    }

    /// The interrupt sources of enabled triggers that have fired (SMPU-D1).
    pub(super) fn triggered_sources(&self) -> u32 {
        let units = self.processors.iter().map(|unit| &self.nodes[unit.node]);
        let fired = |node: &&Node| {
            let both = node
                .value(smpu::TRIGGER_ENABLE)
                .zip(node.value(smpu::TRIGGER_STATUS));
            node.kind == EntityType::Smpu
                && both.is_some_and(|(enable, status)| enable & status != 0)
        };
        let sources = units
            .filter(fired)
            .map(|node| node.interrupt(smpu::TRIGGER_STATUS));
        sources.fold(0, |all, source| all | source)
    }

    /// Fires the enabled triggers of the SMPUs that `wanted` picks, and says whether there is one.
    pub(super) fn fire_triggers(&mut self, wanted: &dyn Fn(&Node) -> bool) -> bool {
        let mut any = false;
        for node in self.nodes.iter_mut() {
            if node.kind == EntityType::Smpu && wanted(node) {
                let value = |selector| node.value(selector).unwrap_or(0);
                let status = value(smpu::TRIGGER_STATUS) | value(smpu::TRIGGER_ENABLE);
                node.set(smpu::TRIGGER_STATUS, status);
                any = true;
            }
        }
        any
    }
}
