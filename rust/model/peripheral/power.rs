// SPDX-License-Identifier: GPL-2.0

//! Power domains.

use super::{build, context::Context, function::Function, node::Node, Pace, Timer};
use crate::scenario::Stuck;
use fallible::{AllocError, Vec};
use sdca::{
    address::EntityId,
    graph::{self, Transition},
    spec::{pde, EntityType},
    units::{Micros, PowerState},
};

/// One PDE.
pub(super) struct Domain {
    pub(super) node: usize,
    pub(super) managed: Vec<usize>,
    transitions: Vec<Transition>,
    pub(super) actual: PowerState,
    /// The last request that it supports.
    pub(super) target: PowerState,
    pub(super) timer: Timer,
    /// Whether the present request could not be started on at once.
    was_blocked: bool,
}

impl Domain {
    pub(super) fn new(
        function: &graph::Function,
        node: usize,
        domain: &graph::PowerDomain,
    ) -> Result<Self, AllocError> {
        let managed = domain.managed.iter();
        Ok(Self {
            node,
            managed: Vec::collect(managed.filter_map(|&id| build::position(function, id)))?,
            transitions: Vec::from_slice(&domain.transitions)?,
            actual: PowerState::Ps3,
            target: PowerState::Ps3,
            timer: Timer::default(),
            was_blocked: false,
        })
    }

    /// PDE-D1.
    pub(super) fn reset(&mut self) {
        (self.actual, self.target) = (PowerState::Ps3, PowerState::Ps3);
        self.timer.stop();
    }

    /// Decodes a request, if it is for a state in the delay lists. Every domain has PS3, and an
    /// active state (PDE-D6), which is PS0 if the lists name none.
    pub(super) fn supported(&self, request: u32) -> Option<PowerState> {
        let listed = |state| (self.transitions.iter()).any(|t| t.from == state || t.to == state);
        PowerState::from_raw(request).filter(|&state| match state {
            PowerState::Ps3 => true,
            PowerState::Ps0 => listed(state) || !listed(PowerState::Ps1),
            _ => listed(state),
        })
    }

    /// PDE-D2.
    fn delay(&self, pace: Pace) -> Micros {
        let mut transitions = self.transitions.iter();
        match transitions.find(|t| t.from == self.actual && t.to == self.target) {
            Some(t) => match (pace, t.typical) {
                (Pace::Usual, Some(typical)) => typical.min(t.max),
                _ => pace.delay(Some(t.max)),
            },
            None => pace.delay(self.transitions.iter().map(|t| t.max).min()),
        }
    }

    /// Whether it manages nothing but XUs.
    pub(super) fn is_for_extensions(&self, nodes: &[Node]) -> bool {
        (self.managed.iter()).all(|&node| nodes[node].kind == EntityType::Xu)
    }
}

/// The state that draws more power, of those that there are.
fn higher(a: Option<PowerState>, b: Option<PowerState>) -> Option<PowerState> {
    a.into_iter().chain(b).min()
}

impl Function {
    pub(super) fn request_power(&mut self, node: usize) {
        let request = self.nodes[node]
            .value(pde::REQUESTED_PS)
            .unwrap_or(u32::MAX);
        for domain in self.domains.iter_mut().filter(|domain| domain.node == node) {
            // PDE-D3: any other request changes nothing.
            if let Some(state) = domain.supported(request) {
                (domain.target, domain.was_blocked) = (state, false);
                domain.timer.stop();
                if state < PowerState::Ps3 {
                    self.download.ask_again();
                }
            }
        }
    }

    pub(super) fn tick_power(&mut self, cx: &mut Context) {
        for at in 0..self.domains.len() {
            if !self.domains[at].timer.expire(cx.now) {
                continue;
            }
            self.check_power_arrival(cx, at);
            let domain = &mut self.domains[at];
            let left = core::mem::replace(&mut domain.actual, domain.target);
            self.nodes[domain.node].set(pde::ACTUAL_PS, domain.actual.raw());
            if domain.actual == PowerState::Ps4 {
                for &node in domain.managed.iter() {
                    if !self.nodes[node].survives_ps4() {
                        self.nodes[node].reset();
                    }
                }
            } else if left == PowerState::Ps4 {
                self.need_init(cx);
            }
        }
    }

    pub(super) fn settle_power(&mut self, cx: &Context) {
        for domain in &mut self.domains {
            let blocked = self.stuck.contains(Stuck::Power)
                || (domain.target < PowerState::Ps3 && self.download.is_missing());
            if blocked || domain.actual == domain.target {
                domain.timer.stop();
                domain.was_blocked = domain.actual != domain.target;
            } else if !domain.timer.is_running() {
                // The limit includes the time that was spent waiting for firmware.
                let pace = if domain.was_blocked {
                    Pace::Usual
                } else {
                    cx.pace
                };
                domain.timer.start(cx.now, domain.delay(pace));
            }
        }
        self.spread_power();
    }

    /// Works out each entity's effective state (PDE-D4, PDE-D5).
    fn spread_power(&mut self) {
        let mut listed = [None; EntityId::COUNT];
        for domain in &self.domains {
            for &node in &domain.managed {
                listed[node] = higher(listed[node], Some(domain.actual));
            }
        }
        // A transducer that no domain lists is always on, and so is what it needs.
        let (mut downstream, mut upstream) = ([None; EntityId::COUNT], [None; EntityId::COUNT]);
        let mut always_on = [[false; 2]; EntityId::COUNT];
        for (at, node) in self.nodes.iter().enumerate() {
            if node.is_transducer(EntityType::It) {
                (downstream[at], always_on[at][0]) = (listed[at], listed[at].is_none());
            }
            for pin in &node.pins {
                downstream[at] = higher(downstream[at], downstream[pin.source]);
                always_on[at][0] |= always_on[pin.source][0];
            }
        }
        for (at, node) in self.nodes.iter_mut().enumerate().rev() {
            if node.is_transducer(EntityType::Ot) {
                (upstream[at], always_on[at][1]) = (listed[at], listed[at].is_none());
            }
            for pin in &node.pins {
                upstream[pin.source] = higher(upstream[pin.source], upstream[at]);
                always_on[pin.source][1] |= always_on[at][1];
            }
            let spread = higher(downstream[at], upstream[at]);
            node.power = listed[at].or(spread.filter(|_| always_on[at] == [false; 2]));
            node.off = listed[at] == Some(PowerState::Ps4);
        }
    }
}

impl Node {
    /// Whether its controls keep their values, and answer, in PS4 (X9).
    pub(super) fn survives_ps4(&self) -> bool {
        matches!(self.kind, EntityType::Pde | EntityType::Spe)
    }

    /// Whether its effective state is `state` or a higher-powered one.
    pub(super) fn is_powered(&self, state: PowerState) -> bool {
        self.power.is_none_or(|power| power <= state)
    }
}
