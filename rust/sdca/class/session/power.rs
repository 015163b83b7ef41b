// SPDX-License-Identifier: GPL-2.0

//! Power domains.

use super::{
    bus::{allowed, Wait, USUAL_WAIT},
    plan::Plan,
    Session,
};
use crate::{
    class::{
        error::Result,
        layout::sources::Request,
        register::Register,
        state::Transition,
        stream::Phase,
        topology::{Set, ANY_PIN},
        Error, Level, Sleep,
    },
    graph::{EntityKind, Graph, PowerDomain},
    spec::{pde, xu},
    units::{Micros, PowerState, PowerState::*},
};

/// The longest that an open stream should wait for a domain that was idle (PDE-H5).
const TOLERABLE_WAKE: Micros = Micros(100_000);

/// A PDE that the driver controls.
#[derive(Clone, Copy)]
struct Domain<'a> {
    requested: Register<'a>,
    facts: &'a PowerDomain,
    managed: Set,
}

impl<'a> Domain<'a> {
    fn all(graph: &'a Graph) -> impl Iterator<Item = Self> + 'a {
        graph.entities().iter().filter_map(|entity| {
            let EntityKind::Pde(facts) = &entity.kind else {
                return None;
            };
            let requested = Register::ours(entity, pde::REQUESTED_PS)?;
            Some(Self {
                requested,
                facts,
                managed: facts.managed.iter().copied().collect(),
            })
        })
    }

    /// Whether both the delay lists and the range offer a state, where there are any (PDE-H1, X8).
    fn supports(self, state: PowerState) -> bool {
        let transitions = &self.facts.transitions;
        let has_range = self.requested.rows::<1>().next().is_some();
        let in_range = self
            .requested
            .rows()
            .any(|[offered]| offered == state.raw());
        match (transitions.is_empty(), has_range) {
            (true, false) => matches!(state, Ps0 | Ps3),
            (true, true) => in_range,
            (false, _) => {
                transitions.iter().any(|t| t.from == state || t.to == state)
                    && (in_range || !has_range)
            }
        }
    }

    fn first_supported(self, states: &[PowerState]) -> Option<PowerState> {
        states.iter().copied().find(|&state| self.supports(state))
    }

    /// Returns the typical and the longest time of a change. One that is not listed may be as slow
    /// as any that is.
    fn delays(self, from: Option<PowerState>, to: PowerState) -> (Micros, Micros) {
        let transitions = &self.facts.transitions;
        let listed = transitions
            .iter()
            .find(|t| Some(t.from) == from && t.to == to);
        let slowest = || transitions.iter().map(|t| t.max).max();
        let max = listed.map(|t| t.max).or_else(slowest).unwrap_or(USUAL_WAIT);
        let unlisted = if listed.is_some() {
            Micros(max.0 / 4)
        } else {
            Wait::shortly(max).first
        };
        (listed.and_then(|t| t.typical).unwrap_or(unlisted), max)
    }

    fn manages_only_extensions(self, graph: &Graph) -> bool {
        !self.managed.is_empty()
            && self
                .managed
                .members(graph)
                .all(|e| matches!(e.kind, EntityKind::Xu(_)))
    }
}

impl Session<'_> {
    fn requested(&self, domain: Domain<'_>) -> Option<PowerState> {
        self.state
            .settings
            .actual(domain.requested)
            .and_then(PowerState::from_raw)
    }

    /// Whether a domain serves any of `entities`. One off every path is taken to serve them all.
    fn serves(&self, domain: Domain<'_>, entities: Set) -> bool {
        let ends = self.layout.ends;
        let paths = (ends.outputs | ends.capture).upstream(self.graph, ANY_PIN)
            | ends.playback
            | ends.inputs;
        let is_aside = !domain.managed.intersects(paths | paths.clocks(self.graph));
        domain.managed.intersects(entities) || (is_aside && !entities.is_empty())
    }

    fn target(&self, domain: Domain<'_>, plan: &Plan) -> Option<PowerState> {
        let is_slow = domain.delays(Some(Ps3), Ps0).1 > TOLERABLE_WAKE;
        let is_up = self.requested(domain).is_some_and(|state| state <= Ps2);
        domain.first_supported(if self.serves(domain, plan.powered) {
            &[Ps0, Ps1]
        } else if self.serves(domain, plan.listening) {
            &[Ps2, Ps1, Ps0]
        } else if is_slow && is_up && self.serves(domain, plan.standby) {
            &[Ps2, Ps3, Ps1, Ps0]
        } else {
            &[Ps3, Ps2, Ps1]
        })
    }

    /// Requests more power where the plan needs it. The domains then rise together.
    pub(super) fn raise_power(&mut self, plan: &Plan) -> Result {
        for domain in Domain::all(self.graph) {
            let now = self.requested(domain).unwrap_or(Ps3);
            if let Some(target) = self
                .target(domain, plan)
                .filter(|&t| t < now && self.serves(domain, plan.awake()))
            {
                self.request(domain, target)?;
            }
        }
        Ok(())
    }

    /// Requests less power where the plan allows it, without waiting.
    pub(super) fn lower_power(&mut self, plan: &Plan) -> Result {
        for domain in Domain::all(self.graph) {
            if let Some(target) = self
                .target(domain, plan)
                .filter(|&t| self.requested(domain) != Some(t))
            {
                self.request(domain, target)?;
            }
        }
        Ok(())
    }

    fn request(&mut self, domain: Domain<'_>, to: PowerState) -> Result {
        let id = domain.requested.entity.id;
        // Until the last change is over, Actual_PS could pass for the answer to this one.
        let now = self.host.now();
        if self
            .state
            .unit(id)
            .transition
            .is_some_and(|last| now.since(last.since) <= last.max)
        {
            self.finish_transition(domain)?;
        }
        self.hush(domain.managed)?;
        let (typical, max) = domain.delays(self.requested(domain), to);
        self.report(
            Level::Debug,
            format_args!("{} goes to PS{}", domain.requested.entity.label, to.raw()),
        );
        self.set(domain.requested, to.raw())?;
        self.state.unit_mut(id).transition = Some(Transition {
            to,
            since: self.host.now(),
            typical,
            max,
        });
        self.state.valid_clocks =
            self.state.valid_clocks - domain.managed - domain.managed.clocks(self.graph);
        Ok(())
    }

    /// Waits for a domain's transition, and returns it if it did not end in time.
    fn await_transition(&mut self, domain: Domain<'_>) -> Result<Option<Transition>> {
        let entity = domain.requested.entity;
        let Some(transition) = self.state.unit(entity.id).transition else {
            return Ok(None);
        };
        let actual = Register::readable(entity, pde::ACTUAL_PS);
        let wait = Wait {
            since: Some(transition.since),
            first: if actual.is_some() {
                transition.typical
            } else {
                transition.max
            },
            limit: transition.max,
        };
        let has_ended = self.wait(wait, &mut |session| {
            let Some(actual) = actual else {
                return Ok(true);
            };
            if session.read(actual)? == transition.to.raw() {
                return Ok(true);
            }
            // A domain may need firmware to come up, and interrupts wait for this call to end.
            Ok(transition.to < Ps3
                && session.serve_downloads()?
                && session.read(actual)? == transition.to.raw())
        })?;
        self.state.unit_mut(entity.id).transition = None;
        Ok((!has_ended).then_some(transition))
    }

    /// Waits for a transition on which no stream depends.
    fn finish_transition(&mut self, domain: Domain<'_>) -> Result {
        if let Some(Transition { to, max, .. }) = self.await_transition(domain)? {
            let label = &domain.requested.entity.label;
            self.report(
                Level::Warning,
                format_args!(
                    "{label} did not reach PS{} within {} us",
                    to.raw(),
                    allowed(max)
                ),
            );
        }
        Ok(())
    }

    pub(super) fn finish_transitions(&mut self, entities: Set) -> Result {
        let mut domains =
            Domain::all(self.graph).filter(|domain| domain.managed.intersects(entities));
        domains.try_for_each(|domain| self.finish_transition(domain))
    }

    /// Waits for the domains that serve `entities` (CRE-H3, X15).
    pub(super) fn await_power(&mut self, entities: Set) -> Result {
        for domain in Domain::all(self.graph) {
            if !self.serves(domain, entities) {
                continue;
            }
            let Some(Transition { to, max, .. }) = self.await_transition(domain)? else {
                continue;
            };
            // It is requested and awaited afresh by the next stream that needs it.
            self.state
                .settings
                .forget(Set::of(domain.requested.entity.id));
            let has_extension = self
                .graph
                .entities()
                .iter()
                .any(|e| matches!(e.kind, EntityKind::Xu(_)));
            let hint = match has_extension && self.function.file_sets.is_empty() {
                true => "; it may need firmware, but the table has no mipi-sdca-file-set-id-list",
                false => "",
            };
            let label = &domain.requested.entity.label;
            let culprits = if domain.managed.intersects(entities) {
                domain.managed
            } else {
                entities
            };
            return Err(self.give_up(
                culprits,
                format_args!(
                    "{label} did not reach PS{} within {} us{hint}",
                    to.raw(),
                    allowed(max)
                ),
            ));
        }
        Ok(())
    }

    /// Parks the streams and powers down, so that the bus clock may stop (PDE-H4).
    pub(in crate::class) fn suspend(&mut self, sleep: Sleep) {
        self.state
            .streams
            .iter_mut()
            .flatten()
            .for_each(|stream| stream.phase = Phase::Parked);
        if Domain::all(self.graph)
            .any(|domain| self.requested(domain).is_none_or(|state| state < Ps3))
        {
            // One that failed with its power up gets another chance to put it down.
            self.retry();
        }
        // A function that fails here is loaded again when the peripheral wakes.
        let _ = self.drive().and_then(|()| self.power_off(sleep));
    }

    fn power_off(&mut self, sleep: Sleep) -> Result {
        Domain::all(self.graph).try_for_each(|domain| self.finish_transition(domain))?;
        // The function stops answering with its last ordinary domain (PDE-H6), so those go last.
        for extensions in [true, false] {
            for domain in Domain::all(self.graph) {
                let mut units = domain.managed.members(self.graph);
                let is_cheap =
                    extensions && units.all(|unit| unit.control(xu::FDL_STATUS).is_none());
                let is_wanted = sleep == Sleep::PowerOff || (sleep == Sleep::System && is_cheap);
                if is_wanted
                    && domain.manages_only_extensions(self.graph) == extensions
                    && domain.supports(Ps4)
                {
                    self.request(domain, Ps4)?;
                }
            }
        }
        Ok(())
    }

    /// Brings back the extension units that slept in PS4, where they lost their controls.
    pub(super) fn leave_ps4(&mut self) -> Result {
        for domain in Domain::all(self.graph) {
            let rest = domain.first_supported(&[Ps3, Ps2, Ps1, Ps0]);
            let (Some(Ps4), Some(rest)) = (self.requested(domain), rest) else {
                continue;
            };
            self.state.settings.forget(domain.managed);
            self.request(domain, rest)?;
            if self.await_transition(domain)?.is_some() {
                let label = &domain.requested.entity.label;
                return Err(self.fail(Error::Timeout, format_args!("{label} does not leave PS4")));
            }
            self.raise(&|source| source.request == Request::Status);
        }
        Ok(())
    }
}
