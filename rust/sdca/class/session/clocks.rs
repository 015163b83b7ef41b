// SPDX-License-Identifier: GPL-2.0

//! Clock selectors and Clock_Valid.

use super::{
    bus::{allowed, Wait, USUAL_WAIT},
    plan::Plan,
    Session,
};
use crate::{
    class::{error::Result, layout::clocks::Clock, register::Register, topology::Set},
    graph::{Entity, EntityKind},
    spec::{cs, cx},
    units::Micros,
};

/// The input of a microphone's CX that runs without the bus (CX-H1).
const OFFLINE: u8 = 2;

impl<'a> Session<'a> {
    pub(super) fn select_clock(&mut self, terminal: &Entity, clock: Clock<'_>) -> Result {
        let selector = terminal.terminal().and_then(|t| t.clock);
        let register = selector.and_then(|id| Register::at(self.graph, id, cx::CLOCK_SELECT));
        if let Some((register, pin)) = register.zip(clock.select) {
            if self.set_quietly(register, pin.into())? {
                self.state.valid_clocks = self.state.valid_clocks - Set::of(clock.source.id);
            }
        }
        Ok(())
    }

    /// Waits for the clocks of the running terminals (CS-H1), and moves each microphone to the bus
    /// clock or, while it only listens, to the offline one (RUN-H2, PAU-H2).
    pub(super) fn select_clocks(&mut self, plan: &Plan) -> Result {
        let (graph, ends) = (self.graph, self.layout.ends);
        self.state.valid_clocks = self.state.valid_clocks & plan.awake();
        for terminal in (ends.inputs | ends.outputs).members(graph) {
            // Terminals that share a CX must not pull it both ways.
            let Some(shared) = terminal.terminal().and_then(|t| t.clock) else {
                continue;
            };
            let mut clocks = Clock::all(graph, terminal);
            let offline = clocks.clone().find(|clock| clock.select == Some(OFFLINE));
            let is_listening = plan.listening.contains(shared) && offline.is_some();
            let Some(clock) = offline.filter(|_| is_listening).or_else(|| clocks.next()) else {
                continue;
            };
            let is_needed = if is_listening {
                plan.listening
            } else {
                plan.running
            };
            if is_needed.contains(terminal.id) {
                self.await_clock(clock.source)?;
            }
            if !plan
                .powered
                .intersects(Set::of(shared) & (ends.playback | ends.capture).clocks(graph))
            {
                let valid = self.state.valid_clocks;
                self.select_clock(terminal, clock)?;
                // The wait above was for this very source.
                self.state.valid_clocks = valid;
            }
        }
        for (reach, stream) in self.layout.dais.iter().zip(0..) {
            let rate = self
                .state
                .stream_mut(stream)
                .map(|stream| stream.params.format.rate);
            let terminal = graph
                .get(reach.terminal)
                .filter(|terminal| plan.running.contains(terminal.id));
            if let Some(clock) = terminal
                .zip(rate)
                .and_then(|(terminal, rate)| Clock::for_rate(graph, terminal, rate))
            {
                self.await_clock(clock.source)?;
            }
        }
        Ok(())
    }

    fn await_clock(&mut self, source: &'a Entity) -> Result {
        let (EntityKind::Cs(facts), Some(valid)) =
            (&source.kind, Register::readable(source, cs::CLOCK_VALID))
        else {
            return Ok(());
        };
        if self.state.valid_clocks.contains(source.id) {
            return Ok(());
        }
        let wait = match facts.valid_max_delay {
            Some(limit) => Wait {
                first: Micros(limit.0 / 2).min(Micros(10_000)),
                ..Wait::up_to(limit)
            },
            None => Wait::up_to(USUAL_WAIT),
        };
        if !self.wait_for(valid, wait, &|value| value & 1 != 0)? {
            return Err(self.give_up(
                Set::of(source.id),
                format_args!(
                    "{}: Clock_Valid is still 0 after {} us",
                    source.label,
                    allowed(wait.limit)
                ),
            ));
        }
        self.state.valid_clocks |= Set::of(source.id);
        Ok(())
    }
}
