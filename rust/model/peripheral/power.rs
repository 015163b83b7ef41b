// SPDX-License-Identifier: GPL-2.0

//! Power domains.

use super::{
    build,
    context::Context,
    node::Node,
    stuck::StuckSet,
    time::{Pace, Time, Timer},
};
use crate::scenario::{Assumption, Stuck};
use fallible::{AllocError, Vec};
use sdca::{
    address::EntityId,
    graph::{self, Transition},
    spec::{pde, EntityType},
    units::{Micros, PowerState},
};

/// How long a transition takes under [`Assumption::LatePower`] and [`Assumption::PromptPower`].
const LATE: Micros = Micros(1_000_000);
const PROMPT: Micros = Micros(10_000);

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

    /// A reset leaves the domain in PS3 (PDE-D1).
    fn reset(&mut self) {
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

    /// How long Actual_PS takes to follow the request, which is within the maximum (PDE-D2).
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
    fn is_for_extensions(&self, nodes: &[Node]) -> bool {
        (self.managed.iter()).all(|&node| nodes[node].kind == EntityType::Xu)
    }
}

/// The state that draws more power, of those that there are.
fn higher(a: Option<PowerState>, b: Option<PowerState>) -> Option<PowerState> {
    a.into_iter().chain(b).min()
}

/// The power domains of a function.
#[derive(Default)]
pub(super) struct Power {
    domains: Vec<Domain>,
}

impl Power {
    pub(super) fn add(&mut self, domain: Domain) -> Result<(), AllocError> {
        self.domains.push(domain)
    }

    pub(super) fn domains(&self) -> &[Domain] {
        &self.domains
    }

    /// The domain of a PDE.
    pub(super) fn domain(&self, node: usize) -> Option<&Domain> {
        self.domains.iter().find(|domain| domain.node == node)
    }

    /// Whether every domain but those of XUs is in PS4, where the function is out of reach.
    pub(super) fn is_off(&self, nodes: &[Node]) -> bool {
        let mut domains = self
            .domains
            .iter()
            .filter(|d| !d.is_for_extensions(nodes))
            .peekable();
        domains.peek().is_some() && domains.all(|domain| domain.actual == PowerState::Ps4)
    }

    pub(super) fn reset(&mut self) {
        self.domains.iter_mut().for_each(Domain::reset);
    }

    /// Takes a new Requested_PS, and returns the state that the domain now makes for. A request for
    /// a state that it does not have changes nothing (PDE-D3).
    pub(super) fn request(&mut self, node: usize, request: u32) -> Option<PowerState> {
        let domain = self.domains.iter_mut().find(|domain| domain.node == node)?;
        (domain.target, domain.was_blocked) = (domain.supported(request)?, false);
        domain.timer.stop();
        Some(domain.target)
    }

    /// Ends the transitions that are due, and returns whether a domain has come out of PS4.
    pub(super) fn tick(&mut self, nodes: &mut [Node], now: Time) -> bool {
        let mut has_left_ps4 = false;
        for domain in &mut self.domains {
            if !domain.timer.expire(now) {
                continue;
            }
            let left = core::mem::replace(&mut domain.actual, domain.target);
            nodes[domain.node].set(pde::ACTUAL_PS, domain.actual.raw());
            if domain.actual == PowerState::Ps4 {
                for &node in domain.managed.iter() {
                    if !nodes[node].survives_ps4() {
                        nodes[node].reset();
                    }
                }
            } else {
                has_left_ps4 |= left == PowerState::Ps4;
            }
        }
        has_left_ps4
    }

    /// Starts the transitions that can start. No domain rises above PS3 without its firmware.
    pub(super) fn settle(
        &mut self,
        nodes: &mut [Node],
        cx: &Context,
        stuck: StuckSet,
        lacks_firmware: bool,
    ) {
        for domain in &mut self.domains {
            let is_blocked =
                stuck.contains(Stuck::Power) || (domain.target < PowerState::Ps3 && lacks_firmware);
            if is_blocked || domain.actual == domain.target {
                domain.timer.stop();
                domain.was_blocked = domain.actual != domain.target;
            } else if !domain.timer.is_running() {
                // The table's limit includes the time that was spent waiting for firmware.
                let pace = if domain.was_blocked {
                    Pace::Usual
                } else {
                    cx.pace
                };
                let delay = match domain.delay(pace) {
                    _ if domain.target < domain.actual && cx.assumes(Assumption::LatePower) => LATE,
                    delay if cx.assumes(Assumption::PromptPower) => delay.min(PROMPT),
                    delay => delay,
                };
                domain.timer.start(cx.now, delay);
            }
        }
        self.spread(nodes);
    }

    pub(super) fn next_event(&self) -> Option<Time> {
        self.domains
            .iter()
            .filter_map(|domain| domain.timer.0)
            .min()
    }

    /// Works out each entity's effective state: that of the domain which lists it, or else the
    /// highest that spreads to it from a transducer (PDE-D4, PDE-D5).
    fn spread(&self, nodes: &mut [Node]) {
        let mut listed = [None; EntityId::COUNT];
        for domain in &self.domains {
            for &node in &domain.managed {
                listed[node] = higher(listed[node], Some(domain.actual));
            }
        }
        // A transducer that no domain lists is always on, and so is what it needs.
        let (mut downstream, mut upstream) = ([None; EntityId::COUNT], [None; EntityId::COUNT]);
        let mut always_on = [[false; 2]; EntityId::COUNT];
        for (at, node) in nodes.iter().enumerate() {
            if node.is_transducer(EntityType::It) {
                (downstream[at], always_on[at][0]) = (listed[at], listed[at].is_none());
            }
            for pin in &node.pins {
                downstream[at] = higher(downstream[at], downstream[pin.source]);
                always_on[at][0] |= always_on[pin.source][0];
            }
        }
        for (at, node) in nodes.iter_mut().enumerate().rev() {
            if node.is_transducer(EntityType::Ot) {
                (upstream[at], always_on[at][1]) = (listed[at], listed[at].is_none());
            }
            for pin in &node.pins {
                upstream[pin.source] = higher(upstream[pin.source], upstream[at]);
                always_on[pin.source][1] |= always_on[at][1];
            }
            let spread = higher(downstream[at], upstream[at]);
            node.power = if always_on[at] == [false; 2] {
                listed[at].or(spread)
            } else {
                listed[at]
            };
            node.off = listed[at] == Some(PowerState::Ps4);
        }
    }
}
