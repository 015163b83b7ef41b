// SPDX-License-Identifier: GPL-2.0

//! The controls that give a path the shape of its stream.

use super::{plan::Plan, Session};
use crate::{
    class::{
        error::Result,
        layout::{channels, clocks::Clock, formats},
        register::Register,
        stream::Phase,
        topology::Set,
        Format, StreamParams,
    },
    graph::Entity,
    spec::{cs, it},
};

impl Session<'_> {
    /// Sets the rate, Usage, cluster and ports of every path in use (CRE-H1).
    pub(super) fn configure_paths(&mut self, plan: &Plan) -> Result {
        let mut shaped = Set::EMPTY;
        for (dai, reach) in self.layout.dais.iter().enumerate() {
            let stream = self.state.streams[dai].filter(|stream| stream.phase >= Phase::Listening);
            let Some((stream, terminal)) = stream.zip(self.graph.get(reach.terminal)) else {
                continue;
            };
            let StreamParams { format, channels } = stream.params;
            if let Some(clock) = Clock::for_rate(self.graph, terminal, format.rate) {
                self.set_rate(clock, clock.index(format.rate))?;
                self.select_clock(terminal, clock)?;
                shaped |= Set::of(clock.source.id);
            }
            self.set_usage(terminal, format)?;
            for register in reach
                .shapers
                .members(self.graph)
                .filter_map(Register::cluster_index)
            {
                let preferred = self.state.settings.setting(register);
                if let Some(index) =
                    channels::cluster_index(self.function, register, preferred, channels)
                        .or(preferred)
                {
                    self.set_quietly(register, index)?;
                }
            }
            if let Some((register, value)) =
                Register::ours(terminal, it::DATAPORT_SELECTOR).zip(stream.port_selector)
            {
                self.set_quietly(register, value)?;
            }
            shaped |= reach.shapers;
        }
        (plan.awake() - self.layout.ends.playback - self.layout.ends.capture)
            .members(self.graph)
            .try_for_each(|entity| self.configure_rest(entity, shaped))
    }

    /// Sets up an entity that streams only pass through. It may be in use already, so it follows a
    /// stream's format only while that stream has it alone. The streams have set the clusters and
    /// rates of `shaped`.
    fn configure_rest(&mut self, entity: &Entity, shaped: Set) -> Result {
        if let Some(register) =
            Register::cluster_index(entity).filter(|r| r.is_ours() && !shaped.contains(entity.id))
        {
            if let Some(index) = self.state.settings.setting(register) {
                self.set_quietly(register, index)?;
            }
        }
        if entity.terminal().is_none() {
            return Ok(());
        }
        let streams = self.layout.dais.iter().zip(&self.state.streams);
        let mut users =
            streams.filter_map(|(reach, stream)| stream.filter(|_| reach.path.contains(entity.id)));
        let format = users
            .next()
            .filter(|_| users.next().is_none())
            .map(|stream| stream.params.format);
        if let Some(format) = format {
            self.set_usage(entity, format)?;
        }
        if let Some(register) =
            Register::ours(entity, it::USAGE).filter(|r| self.state.settings.actual(*r).is_none())
        {
            let first = register.rows::<7>().next().map(|row| row[0]);
            if let Some(usage) = self.state.settings.setting(register).or(first) {
                self.set_quietly(register, usage)?;
            }
        }
        for clock in
            Clock::all(self.graph, entity).filter(|clock| !shaped.contains(clock.source.id))
        {
            let Some(register) = Register::ours(clock.source, cs::SAMPLE_RATE_INDEX) else {
                continue;
            };
            let settings = &self.state.settings;
            let fitting = format.and_then(|format| clock.index(format.rate));
            let first = clock.rates().next().map(|row| row[0]);
            self.set_rate(
                clock,
                fitting
                    .or(settings.actual(register))
                    .or(settings.setting(register))
                    .or(first),
            )?;
        }
        Ok(())
    }

    fn set_rate(&mut self, clock: Clock<'_>, index: Option<u32>) -> Result {
        if let Some((register, index)) =
            Register::ours(clock.source, cs::SAMPLE_RATE_INDEX).zip(index)
        {
            if self.set_quietly(register, index)? {
                self.state.valid_clocks = self.state.valid_clocks - Set::of(clock.source.id);
            }
        }
        Ok(())
    }

    fn set_usage(&mut self, terminal: &Entity, format: Format) -> Result {
        let Some(register) = Register::ours(terminal, it::USAGE) else {
            return Ok(());
        };
        let preferred = self.state.settings.setting(register);
        if let Some(usage) = formats::usage(terminal, format, preferred).or(preferred) {
            self.set_quietly(register, usage)?;
        }
        Ok(())
    }
}
