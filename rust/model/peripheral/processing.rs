// SPDX-License-Identifier: GPL-2.0

//! The algorithms of an MFPU and the triggers of an SMPU. Neither alters the samples.
//!
//! DisCo does not say which kind an algorithm is, so the controls decide. Algorithms that the range
//! of a writable Algorithm_Prepare names need preparing (all of them, if it has no range). The rest
//! prepare themselves once the unit is powered, and enable themselves if the default of
//! Algorithm_Enable has their bit. A constant Algorithm_Ready makes them always ready, and an
//! Algorithm_Enable that cannot be written makes them always ready and enabled.

use super::{
    action::ActionError,
    context::Context,
    node::Node,
    stuck::StuckSet,
    time::{Time, Timer},
};
use crate::scenario::{Stuck, Target};
use fallible::{AllocError, Vec};
use sdca::{
    address::Selector,
    spec::{mfpu, smpu, EntityType},
    units::{Micros, PowerState},
};

/// One MFPU or SMPU.
struct Processor {
    node: usize,
    ready_limit: Option<Micros>,
    timer: Timer,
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

/// The MFPUs and SMPUs of a function.
#[derive(Default)]
pub(super) struct Processors {
    units: Vec<Processor>,
}

impl Processors {
    /// Adds a unit that is ready within `ready_limit`.
    pub(super) fn add(
        &mut self,
        node: usize,
        ready_limit: Option<Micros>,
    ) -> Result<(), AllocError> {
        self.units.push(Processor {
            node,
            ready_limit,
            timer: Timer::default(),
        })
    }

    pub(super) fn reset(&mut self) {
        self.units.iter_mut().for_each(|unit| unit.timer.stop());
    }

    pub(super) fn next_event(&self) -> Option<Time> {
        self.units.iter().filter_map(|unit| unit.timer.0).min()
    }

    /// Sets the Ready bits that are due, and enables the algorithms that enable themselves.
    pub(super) fn tick(&mut self, nodes: &mut [Node], cx: &mut Context) {
        for unit in &mut self.units {
            if !unit.timer.expire(cx.now) {
                continue;
            }
            let node = &mut nodes[unit.node];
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

    /// Clears the Ready bits that no longer hold, and starts the wait for those that are to come.
    pub(super) fn settle(&mut self, nodes: &mut [Node], cx: &Context, stuck: StuckSet) {
        for unit in &mut self.units {
            let node = &mut nodes[unit.node];
            let selector = ready_selector(node);
            if !node.can_set(selector) {
                continue;
            }
            let due = match stuck.contains(Stuck::Algorithm) {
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
    pub(super) fn has_running_algorithm(&self, nodes: &[Node]) -> bool {
        let mut units = self.units.iter().map(|unit| &nodes[unit.node]);
        units.any(|node| {
            let bits = |selector| node.value(selector).unwrap_or(0);
            let running = bits(mfpu::ALGORITHM_ENABLE) & bits(mfpu::ALGORITHM_READY);
            node.kind == EntityType::Mfpu
                && node.can_set(mfpu::ALGORITHM_READY)
                && running & !always_ready(node) != 0
        })
    }

    /// The interrupt sources of enabled triggers that have fired, which stay set (SMPU-D1).
    pub(super) fn held_sources(&self, nodes: &[Node]) -> u32 {
        let units = self.units.iter().map(|unit| &nodes[unit.node]);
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

    /// Fires the enabled triggers of each of the target's SMPUs.
    pub(super) fn fire_triggers(
        &self,
        nodes: &mut [Node],
        target: Target,
    ) -> Result<(), ActionError> {
        let mut result = Err(ActionError::NoTrigger);
        for unit in &self.units {
            let node = &mut nodes[unit.node];
            if node.kind == EntityType::Smpu && target.includes(node.id) {
                let value = |selector| node.value(selector).unwrap_or(0);
                let status = value(smpu::TRIGGER_STATUS) | value(smpu::TRIGGER_ENABLE);
                node.set(smpu::TRIGGER_STATUS, status);
                result = Ok(());
            }
        }
        result
    }
}
