// SPDX-License-Identifier: GPL-2.0

//! The life of a stream.

use super::Session;
use crate::{
    class::{
        error::Result,
        layout::{
            clocks::Clock,
            ports::{self, PortMap},
            sources::Request,
            Layout,
        },
        state::State,
        stream::{Phase, Stream},
        topology::Set,
        Error, Port, StreamParams,
    },
    graph::{Entity, Graph},
};
use fallible::Vec;

/// Returns the open streams other than that of `dai`, with their terminals.
fn others<'a>(
    graph: &'a Graph,
    (layout, state): (&'a Layout, &'a State),
    dai: usize,
) -> impl Iterator<Item = (usize, &'a Entity, &'a Stream)> {
    let streams = layout.dais.iter().zip(&state.streams).enumerate();
    streams
        .filter(move |(other, _)| *other != dai)
        .filter_map(move |(other, (reach, stream))| {
            Some((other, graph.get(reach.terminal)?, stream.as_ref()?))
        })
}

/// Returns the clock entities that a stream holds at its rate.
fn held_clocks(graph: &Graph, terminal: &Entity, rate: u32) -> Set {
    let source = Clock::for_rate(graph, terminal, rate).map(|clock| clock.source.id);
    terminal
        .terminal()
        .and_then(|t| t.clock)
        .into_iter()
        .chain(source)
        .collect()
}

/// Returns the rate at which another stream holds the clock of a DAI.
pub(in crate::class) fn rate_in_use(
    graph: &Graph,
    layout: &Layout,
    state: &State,
    dai: usize,
) -> Option<u32> {
    let clock = graph
        .get(layout.dais.get(dai)?.terminal)?
        .terminal()?
        .clock?;
    let mut rates =
        others(graph, (layout, state), dai).map(|(_, t, stream)| (t, stream.params.format.rate));
    rates
        .find(|&(terminal, rate)| held_clocks(graph, terminal, rate).contains(clock))
        .map(|(_, rate)| rate)
}

impl<'a> Session<'a> {
    /// CRE-H1 to CRE-H5. `taken` has a bit for each port that another stream of the peripheral has.
    pub(in crate::class) fn create_stream(
        &mut self,
        dai: usize,
        params: StreamParams,
        taken: u16,
    ) -> Result<Vec<Port>> {
        let terminal = self.check(dai, params)?;
        self.revive()?;

        let map = PortMap::new(self.peripheral, terminal);
        let register = map.register();
        let port_selector = register
            .filter(|register| register.is_ours())
            .and_then(|register| {
                let preferred = self.state.settings.setting(register);
                if map.is_mapped() {
                    Some(map.choose(preferred, params.channels, taken))
                } else {
                    preferred
                }
            });
        let numbers = map.resolve(
            match (port_selector, register.filter(|_| map.is_mapped())) {
                (Some(selector), _) => selector,
                (None, Some(register)) => self.read(register)?,
                (None, None) => 0,
            },
        );
        let shares = match map.share(numbers, params.channels) {
            // The DAI offers this many channels, so the choice lacks only ports that are taken.
            Err(Error::Invalid) if port_selector.is_some() && taken != 0 => Err(Error::Busy),
            shares => shares,
        }?;
        let ports = ports::mask(numbers);
        if ports & taken != 0 {
            return Err(Error::Busy);
        }

        let stream = Stream {
            params,
            ports,
            port_selector,
            phase: Phase::Created,
            lost: false,
            xrun: false,
        };
        self.state.streams[dai] = Some(stream);
        // A function that cannot interrupt may have been reset without a word.
        self.raise(&|source| {
            source.interrupt == 0 && matches!(source.request, Request::Status | Request::Download)
        });
        let mut result = self.drive();
        if result.is_ok() && self.is_triggered(dai) {
            result = self.enter(dai, Phase::Listening);
        }
        if result.is_err() {
            self.close_stream(dai);
        }
        result.map(|()| shares)
    }

    /// Checks a stream against what its DAI offers and what other streams hold.
    fn check(&self, dai: usize, params: StreamParams) -> Result<&'a Entity> {
        let (graph, layout) = (self.graph, self.layout);
        let (offer, reach) = layout
            .component
            .dais
            .get(dai)
            .zip(layout.dais.get(dai))
            .ok_or(Error::Invalid)?;
        let terminal = graph.get(reach.terminal).ok_or(Error::Invalid)?;
        let has_count = offer
            .channel_maps
            .iter()
            .any(|map| map.len() == usize::from(params.channels));
        if !has_count || !offer.formats.contains(&params.format) {
            return Err(Error::Invalid);
        }
        let clocks = held_clocks(graph, terminal, params.format.rate);
        let is_in_the_way =
            others(graph, (layout, self.state), dai).any(|(other, theirs, stream)| {
                let rate = stream.params.format.rate;
                (rate != params.format.rate && held_clocks(graph, theirs, rate).intersects(clocks))
                    || (stream.params.channels != params.channels
                        && layout.dais[other].shapers.intersects(reach.shapers))
            });
        if is_in_the_way {
            Err(Error::Busy)
        } else {
            Ok(terminal)
        }
    }

    /// Tries a failed function again, as a stream needs it now.
    fn revive(&mut self) -> Result {
        self.retry();
        self.check_after_sleep();
        if self.is_usable() {
            Ok(())
        } else {
            Err(Error::Unavailable)
        }
    }

    /// Moves a stream to a phase, or parks it if its path does not get there.
    fn enter(&mut self, dai: usize, phase: Phase) -> Result {
        self.state.stream_mut(dai).ok_or(Error::Invalid)?.phase = phase;
        let result = self.drive();
        if let Some(stream) = self.state.stream_mut(dai).filter(|_| result.is_err()) {
            (stream.phase, stream.lost) = (Phase::Parked, true);
            self.settle();
        }
        result
    }

    /// RUN-H1, RUN-H2 and RES-H1.
    pub(in crate::class) fn start_stream(&mut self, dai: usize) -> Result {
        self.state.stream_mut(dai).ok_or(Error::Invalid)?;
        self.revive()?;
        let stream = self.state.stream_mut(dai).ok_or(Error::Invalid)?;
        (stream.lost, stream.xrun) = (false, false);
        self.enter(dai, Phase::Started)?;
        self.state.log.all_clear();
        Ok(())
    }

    pub(in crate::class) fn unmute_stream(&mut self, dai: usize) -> Result {
        let is_usable = self.is_usable();
        let stream = self.state.stream_mut(dai).ok_or(Error::Invalid)?;
        if stream.lost || !is_usable {
            // Its ports have to be programmed again, which only a new prepare does.
            (stream.lost, stream.xrun) = (true, true);
            return Ok(());
        }
        self.enter(dai, Phase::Audible)
    }

    /// Takes a stream down to `phase` if it is above it.
    fn retreat(&mut self, dai: usize, phase: Phase) {
        if let Some(stream) = self
            .state
            .stream_mut(dai)
            .filter(|stream| stream.phase > phase)
        {
            stream.phase = phase;
            self.settle();
        }
    }

    pub(in crate::class) fn mute_stream(&mut self, dai: usize) {
        self.retreat(dai, Phase::Started);
    }

    /// PAU-H2.
    pub(in crate::class) fn pause_stream(&mut self, dai: usize) {
        self.retreat(
            dai,
            if self.is_triggered(dai) {
                Phase::Listening
            } else {
                Phase::Paused
            },
        );
    }

    /// CLO-H2 and CLO-H3.
    pub(in crate::class) fn close_stream(&mut self, dai: usize) {
        if self
            .state
            .streams
            .get_mut(dai)
            .and_then(Option::take)
            .is_some()
        {
            self.state.carrying = self.plan().carrying;
            self.settle();
        }
    }
}
