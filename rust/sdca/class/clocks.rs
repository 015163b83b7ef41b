// SPDX-License-Identifier: GPL-2.0

//! Clock sources and selectors: SampleRateIndex, Clock_Select and Clock_Valid.

use super::{
    cached_io::CachedIo,
    control::ControlRef,
    fault::{Awaited, NotReady, Result, WaitError},
    layout::clocks::Clock,
    mutes::set_muted,
    plan::Plan,
    poll::{capped, Poll, DEFAULT_LIMIT, STREAM_LIMIT},
    streams::Streams,
    topology::EntitySet,
};
use crate::{
    graph::{Entity, EntityKind},
    spec::{cs, cx},
    units::Micros,
};

/// The input of a microphone's clock selector that runs while the bus clock is stopped (CX-H1).
const OFFLINE: u8 = 2;

/// The clocks of a function.
#[derive(Default)]
pub(super) struct Clocks {
    /// The sources whose Clock_Valid has read 1 since their rate or power last changed.
    valid: EntitySet,
    /// The sources of a draft function whose Clock_Valid has been waited for in vain.
    unanswered: EntitySet,
}

impl Clocks {
    /// Forgets that some sources are valid.
    pub(super) fn invalidate(&mut self, sources: EntitySet) {
        self.valid = self.valid - sources;
    }

    /// Sets the SampleRateIndex of a source, if there is an index and the driver may set it.
    pub(super) fn set_rate(
        &mut self,
        controls: &mut CachedIo<'_>,
        clock: Clock<'_>,
        index: Option<u32>,
    ) -> Result {
        let control = ControlRef::settable(clock.source, cs::SAMPLE_RATE_INDEX);
        if let (Some(control), Some(index)) = (control, index) {
            if set_muted(controls, control, index)? {
                self.invalidate(EntitySet::of(clock.source.id));
            }
        }
        Ok(())
    }

    /// Puts a streaming terminal on the source that has `rate`, and returns that source.
    pub(super) fn set_stream_rate(
        &mut self,
        controls: &mut CachedIo<'_>,
        terminal: &Entity,
        rate: u32,
    ) -> Result<EntitySet> {
        let Some(clock) = Clock::for_rate(controls.graph, terminal, rate) else {
            return Ok(EntitySet::EMPTY);
        };
        let source = EntitySet::of(clock.source.id);
        self.set_rate(controls, clock, clock.index(rate))?;
        if select(controls, terminal, clock)? {
            self.invalidate(source);
        }
        Ok(source)
    }

    /// Moves each transducer to the bus clock or, while it only listens for a trigger, to the
    /// offline one (RUN-H2, PAU-H2). A clock that is needed must be valid before it is selected.
    pub(super) fn select_for_transducers<'a>(
        &mut self,
        controls: &mut CachedIo<'a>,
        plan: &Plan,
    ) -> Result<(), WaitError<'a>> {
        let (graph, ends) = (controls.graph, controls.layout.ends);
        self.valid = self.valid & plan.active();
        let held_by_streams = plan.powered & (ends.playback | ends.capture).clocks(graph);
        for terminal in (ends.inputs | ends.outputs).members(graph) {
            let Some(connected) = terminal.terminal().and_then(|t| t.clock) else {
                continue;
            };
            // Several terminals may share a selector, so its state decides, and not theirs.
            let offline = Clock::all(graph, terminal).find(|clock| clock.select == Some(OFFLINE));
            let (clock, users) = if offline.is_some() && plan.listening.contains(connected) {
                (offline, plan.listening)
            } else {
                (Clock::all(graph, terminal).next(), plan.running)
            };
            let Some(clock) = clock else { continue };
            if users.contains(terminal.id) {
                self.wait_valid(controls, clock.source)?;
            }
            if !held_by_streams.contains(connected) {
                select(controls, terminal, clock)?;
            }
        }
        Ok(())
    }

    /// Waits for the clock of each running stream, which must be valid before the stream's
    /// channels are enabled (CS-H1).
    pub(super) fn wait_for_streams<'a>(
        &mut self,
        controls: &mut CachedIo<'a>,
        streams: &Streams,
        plan: &Plan,
    ) -> Result<(), WaitError<'a>> {
        let graph = controls.graph;
        for (_, path, stream) in streams.open(controls.layout) {
            let terminal = graph.get(path.terminal);
            let Some(terminal) = terminal.filter(|t| plan.running.contains(t.id)) else {
                continue;
            };
            if let Some(clock) = Clock::for_rate(graph, terminal, stream.params.format.rate) {
                self.wait_valid(controls, clock.source)?;
            }
        }
        Ok(())
    }

    fn wait_valid<'a>(
        &mut self,
        controls: &mut CachedIo<'_>,
        source: &'a Entity,
    ) -> Result<(), WaitError<'a>> {
        let (EntityKind::Cs(disco), Some(valid)) =
            (&source.kind, ControlRef::readable(source, cs::CLOCK_VALID))
        else {
            return Ok(());
        };
        if self.valid.contains(source.id) {
            return Ok(());
        }
        let (first, limit) = match disco.valid_max_delay {
            Some(limit) => (Micros(limit.0 / 2).min(Micros(10_000)), limit),
            None => (Micros(0), DEFAULT_LIMIT),
        };
        let io = &mut controls.io;
        if self.unanswered.contains(source.id) {
            io.host
                .sleep(capped(disco.valid_max_delay.unwrap_or(first)));
        } else if !io.wait_for(valid, 1, 1, Poll::after(first, limit.max(STREAM_LIMIT)))? {
            let late = NotReady::new(source, Awaited::ClockValid(capped(limit.max(STREAM_LIMIT))));
            if !io.is_draft() {
                return Err(WaitError::NotReady(late));
            }
            io.log_unanswered(&late);
            self.unanswered |= EntitySet::of(source.id);
        }
        self.valid |= EntitySet::of(source.id);
        Ok(())
    }
}

/// Points a terminal's clock selector, if it has one, at `clock`. Returns whether that is a change.
fn select(controls: &mut CachedIo<'_>, terminal: &Entity, clock: Clock<'_>) -> Result<bool> {
    let selector = terminal.terminal().and_then(|t| t.clock);
    let control = selector.and_then(|id| ControlRef::at(controls.graph, id, cx::CLOCK_SELECT));
    match (control, clock.select) {
        (Some(control), Some(pin)) => set_muted(controls, control, pin.into()),
        _ => Ok(false),
    }
}
