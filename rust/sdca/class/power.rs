// SPDX-License-Identifier: GPL-2.0

//! Power domains: Requested_PS, and the wait for Actual_PS.

use super::{
    cached_io::CachedIo,
    clocks::Clocks,
    control::ControlRef,
    event::Sleep,
    fault::{Awaited, Fault, NotReady, Result, WaitError},
    fdl::Fdl,
    host::{Instant, Level},
    layout::domains::Domain,
    mutes::mute_outputs,
    plan::Plan,
    poll::{capped, Poll, STREAM_LIMIT, TICK},
    topology::EntitySet,
};
use crate::{
    address::{Cn, ControlAddress, EntityId},
    graph::EntityKind,
    spec::{pde, xu},
    units::{Micros, PowerState, PowerState::*},
};
use fallible::{AllocError, Vec};

/// A domain that takes longer than this to leave PS3 rests in PS2 while a stream is open (PDE-H5).
const TOLERABLE_WAKE: Micros = Micros(100_000);

/// A change of power state that has been requested, but not yet seen to end.
#[derive(Clone, Copy)]
struct Transition {
    to: PowerState,
    since: Instant,
    typical: Micros,
    max: Micros,
}

/// The power domains of a function.
///
/// A domain may need firmware before it can come up, and no interrupt is processed while the driver
/// waits for it. So every method that may wait takes the function's [`Fdl`], and polls that too.
pub(super) struct Power {
    /// One for each entity ID.
    transitions: Vec<Option<Transition>>,
    /// The domains of a draft function whose Actual_PS has been waited for in vain.
    unanswered: EntitySet,
    /// What the domain that the table omits was last asked for.
    extra: Option<PowerState>,
}

impl Power {
    pub(super) fn new() -> Result<Self, AllocError> {
        let transitions = Vec::filled(None, EntityId::COUNT)?;
        Ok(Self {
            transitions,
            unanswered: EntitySet::EMPTY,
            extra: None,
        })
    }

    /// Forgets the transitions, which a reset has ended.
    pub(super) fn note_reset(&mut self) {
        self.transitions.fill(None);
        self.extra = None;
    }

    fn transition(&self, domain: &Domain<'_>) -> Option<Transition> {
        *self.transitions.get(usize::from(domain.id().get()))?
    }

    fn set_transition(&mut self, domain: &Domain<'_>, transition: Option<Transition>) {
        if let Some(place) = self.transitions.get_mut(usize::from(domain.id().get())) {
            *place = transition;
        }
    }

    /// Requests more power where the plan needs it. This does not wait, so domains rise together.
    pub(super) fn raise(
        &mut self,
        controls: &mut CachedIo<'_>,
        clocks: &mut Clocks,
        fdl: &mut Fdl,
        plan: &Plan,
    ) -> Result {
        if !plan.powered.is_empty() {
            self.request_extra(controls, Ps0)?;
        }
        for domain in Domain::all(controls.graph) {
            let Some(target) = target(controls, &domain, plan) else {
                continue;
            };
            if target < requested(controls, &domain).unwrap_or(Ps3)
                && domain.supplies(controls.layout, plan.active())
            {
                self.request(controls, clocks, fdl, &domain, target)?;
            }
        }
        Ok(())
    }

    /// Requests less power where the plan allows it, without waiting.
    pub(super) fn lower(
        &mut self,
        controls: &mut CachedIo<'_>,
        clocks: &mut Clocks,
        fdl: &mut Fdl,
        plan: &Plan,
    ) -> Result {
        for domain in Domain::all(controls.graph) {
            let Some(target) = target(controls, &domain, plan) else {
                continue;
            };
            if requested(controls, &domain) != Some(target) {
                self.request(controls, clocks, fdl, &domain, target)?;
            }
        }
        if plan.powered.is_empty() {
            self.request_extra(controls, Ps3)?;
        }
        Ok(())
    }

    /// Requests a state of the domain that the table omits, if the user has named one.
    #[inline(never)]
    fn request_extra(&mut self, controls: &mut CachedIo<'_>, to: PowerState) -> Result {
        let function = controls.io.function.number;
        let entity = controls.io.host.extra_domain(function);
        let entity = entity.filter(|&id| controls.graph.get(id).is_none());
        let Some(entity) = entity.filter(|_| self.extra != Some(to)) else {
            return Ok(());
        };
        let address = ControlAddress {
            function,
            entity,
            selector: pde::REQUESTED_PS,
            cn: Cn::MAIN,
        };
        controls
            .io
            .transfer(&"the extra domain", true, &mut |host| {
                host.write(address.encode(), &[to.raw() as u8])
            })?;
        self.extra = Some(to);
        Ok(())
    }

    fn request(
        &mut self,
        controls: &mut CachedIo<'_>,
        clocks: &mut Clocks,
        fdl: &mut Fdl,
        domain: &Domain<'_>,
        to: PowerState,
    ) -> Result {
        // Until the last transition is over, Actual_PS may still show the state before it, which
        // could be mistaken for the answer to this request.
        let now = controls.io.host.now();
        let last = self.transition(domain);
        if last.is_some_and(|last| now.since(last.since) <= last.max) {
            self.finish_transition(controls, fdl, domain)?;
        }
        mute_outputs(controls, domain.managed)?;
        let (typical, max) = domain.delays(requested(controls, domain), to);
        let label = &domain.requested_ps.entity.label;
        controls
            .io
            .log(Level::Debug, format_args!("{label} goes to PS{}", to.raw()));
        controls.set(domain.requested_ps, to.raw())?;
        let transition = Transition {
            to,
            since: controls.io.host.now(),
            typical,
            max,
        };
        self.set_transition(domain, Some(transition));
        clocks.invalidate(domain.managed | domain.managed.clocks(controls.graph));
        Ok(())
    }

    /// Waits for a domain's transition, for its longest delay or else for `least_limit`. Returns the
    /// transition if it did not end in time.
    fn wait_transition(
        &mut self,
        controls: &mut CachedIo<'_>,
        fdl: &mut Fdl,
        domain: &Domain<'_>,
        least_limit: Micros,
    ) -> Result<Option<Transition>> {
        let Some(mut transition) = self.transition(domain) else {
            return Ok(None);
        };
        let (io, to) = (&mut controls.io, transition.to);
        let mut has_ended = false;
        let actual = ControlRef::readable(domain.requested_ps.entity, pde::ACTUAL_PS);
        if let Some(actual) = actual.filter(|_| !self.unanswered.contains(domain.id())) {
            // A chip may be far quicker than the typical delay of its table.
            transition.max = transition.max.max(least_limit);
            let poll = Poll::after(transition.typical.min(TICK), transition.max);
            let mut poll = poll.closely().since(transition.since);
            while !has_ended && poll.wait(io.host) {
                has_ended = io.read(actual)? == to.raw();
                if !has_ended && to < Ps3 && fdl.process_all(io, controls.layout)? {
                    has_ended = io.read(actual)? == to.raw();
                }
            }
        } else {
            // Without Actual_PS, only the longest delay says that the transition is over.
            let mut poll = Poll::after(transition.max, transition.max).since(transition.since);
            has_ended = poll.wait(io.host);
        }
        self.set_transition(domain, None);
        Ok((!has_ended).then_some(transition))
    }

    /// Waits for a transition on which no stream depends, so that a timeout is only a warning.
    #[inline(never)]
    fn finish_transition(
        &mut self,
        controls: &mut CachedIo<'_>,
        fdl: &mut Fdl,
        domain: &Domain<'_>,
    ) -> Result {
        if let Some(late) = self.wait_transition(controls, fdl, domain, Micros(0))? {
            let late = not_ready(domain, late, false);
            controls.io.log(Level::Warning, format_args!("{late}"));
        }
        Ok(())
    }

    /// Lets the domains that manage any of `entities` finish their transitions.
    pub(super) fn finish_transitions(
        &mut self,
        controls: &mut CachedIo<'_>,
        fdl: &mut Fdl,
        entities: EntitySet,
    ) -> Result {
        for domain in Domain::all(controls.graph) {
            if domain.managed.intersects(entities) {
                self.finish_transition(controls, fdl, &domain)?;
            }
        }
        Ok(())
    }

    /// Waits for the domains that supply `entities` to reach their requested states (CRE-H3).
    ///
    /// The standard asks for this when a stream is created. A stream that is started or resumed
    /// needs its power no less, so it waits too.
    pub(super) fn wait_ready<'a>(
        &mut self,
        controls: &mut CachedIo<'a>,
        fdl: &mut Fdl,
        entities: EntitySet,
    ) -> Result<(), WaitError<'a>> {
        for domain in Domain::all(controls.graph) {
            if !domain.supplies(controls.layout, entities) {
                continue;
            }
            let Some(late) = self.wait_transition(controls, fdl, &domain, STREAM_LIMIT)? else {
                continue;
            };
            if controls.io.is_draft() {
                controls.io.log_unanswered(&not_ready(&domain, late, false));
                self.unanswered |= EntitySet::of(domain.id());
                continue;
            }
            // Forgetting the request makes the next stream write it again, and wait again.
            controls
                .cache
                .invalidate_entities(EntitySet::of(domain.id()));
            let mut units = controls.graph.entities().iter();
            let may_lack_firmware = controls.io.function.file_sets.is_empty()
                && units.any(|unit| matches!(unit.kind, EntityKind::Xu(_)));
            let mut error = not_ready(&domain, late, may_lack_firmware);
            if !domain.managed.intersects(entities) {
                error.blocked = entities;
            }
            return Err(WaitError::NotReady(error));
        }
        Ok(())
    }

    /// Lets every transition end, so that the bus clock may stop (PDE-H4), and then requests PS4
    /// where the sleep is deep enough.
    pub(super) fn suspend(
        &mut self,
        controls: &mut CachedIo<'_>,
        clocks: &mut Clocks,
        fdl: &mut Fdl,
        sleep: Sleep,
    ) -> Result {
        let graph = controls.graph;
        for domain in Domain::all(graph) {
            self.finish_transition(controls, fdl, &domain)?;
        }
        // A function may stop answering once all its other domains are in PS4 (PDE-H6), so the
        // domains of extension units go first.
        for extensions in [true, false] {
            for domain in Domain::all(graph) {
                if domain.manages_only_extensions(graph) != extensions || !domain.supports(Ps4) {
                    continue;
                }
                // An XU that takes firmware may lose it in PS4, which would slow the resume.
                let mut units = domain.managed.members(graph);
                let wakes_quickly = extensions
                    && units.all(|unit| ControlRef::find(unit, xu::FDL_STATUS).is_none());
                if sleep == Sleep::PowerOff || (sleep == Sleep::System && wakes_quickly) {
                    self.request(controls, clocks, fdl, &domain, Ps4)?;
                }
            }
        }
        Ok(())
    }

    /// Wakes the domains that slept in PS4, where their entities lost their controls. Returns
    /// whether there were any, in which case the function may need its initialisation table.
    pub(super) fn leave_ps4(
        &mut self,
        controls: &mut CachedIo<'_>,
        clocks: &mut Clocks,
        fdl: &mut Fdl,
    ) -> Result<bool> {
        let mut has_woken = false;
        for domain in Domain::all(controls.graph) {
            if requested(controls, &domain) != Some(Ps4) {
                continue;
            }
            let Some(idle) = domain.first_supported(&[Ps3, Ps2, Ps1, Ps0]) else {
                continue;
            };
            controls.cache.invalidate_entities(domain.managed);
            self.request(controls, clocks, fdl, &domain, idle)?;
            if self
                .wait_transition(controls, fdl, &domain, STREAM_LIMIT)?
                .is_some()
            {
                let label = &domain.requested_ps.entity.label;
                return Err(controls
                    .io
                    .fault(Fault::Stuck, format_args!("{label} does not leave PS4")));
            }
            has_woken = true;
        }
        Ok(has_woken)
    }
}

/// Whether any domain is, or may be, above PS3.
pub(super) fn may_be_on(controls: &CachedIo<'_>) -> bool {
    Domain::all(controls.graph)
        .any(|domain| requested(controls, &domain).is_none_or(|state| state < Ps3))
}

/// Returns what Requested_PS is known to hold.
#[inline(never)]
fn requested(controls: &CachedIo<'_>, domain: &Domain<'_>) -> Option<PowerState> {
    PowerState::from_raw(controls.cache.known(domain.requested_ps)?)
}

/// Returns the state that the plan calls for, among those that the domain supports.
#[inline(never)]
fn target(controls: &CachedIo<'_>, domain: &Domain<'_>, plan: &Plan) -> Option<PowerState> {
    if domain.preset.is_some() {
        return domain.preset;
    }
    let layout = controls.layout;
    // Draft tables list delays for PS2 on chips that their vendors never put there.
    let is_slow = domain.delays(Some(Ps3), Ps0).1 > TOLERABLE_WAKE && domain.has_range();
    let is_on = requested(controls, domain).is_some_and(|state| state <= Ps2);
    domain.first_supported(if domain.supplies(layout, plan.powered) {
        &[Ps0, Ps1]
    } else if domain.supplies(layout, plan.listening) {
        &[Ps2, Ps1, Ps0]
    } else if is_slow && is_on && domain.supplies(layout, plan.standby) {
        &[Ps2, Ps3, Ps1, Ps0]
    } else {
        &[Ps3, Ps2, Ps1]
    })
}

fn not_ready<'a>(domain: &Domain<'a>, late: Transition, may_lack_firmware: bool) -> NotReady<'a> {
    NotReady {
        entity: domain.requested_ps.entity,
        awaited: Awaited::PowerState {
            state: late.to,
            limit: capped(late.max),
            may_lack_firmware,
        },
        blocked: domain.managed,
    }
}
