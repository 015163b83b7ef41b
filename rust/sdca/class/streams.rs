// SPDX-License-Identifier: GPL-2.0

//! The open streams of a function, and the clocks and clusters that they hold against each other.

use super::{
    error::{Error, Result},
    layout::{clocks::Clock, dais::DaiPath, Layout},
    stream::{Phase, Stream, StreamParams},
    topology::EntitySet,
};
use crate::graph::{Entity, Graph};
use fallible::{AllocError, Vec};

/// One place for each DAI.
pub(super) struct Streams(Vec<Option<Stream>>);

impl Streams {
    pub(super) fn new(layout: &Layout) -> core::result::Result<Self, AllocError> {
        Vec::filled(None, layout.dais.len()).map(Self)
    }

    pub(super) fn get(&self, dai: usize) -> Option<&Stream> {
        self.0.get(dai)?.as_ref()
    }

    pub(super) fn get_mut(&mut self, dai: usize) -> Option<&mut Stream> {
        self.0.get_mut(dai)?.as_mut()
    }

    /// Opens or closes the stream of a DAI, and returns the one that it had.
    pub(super) fn replace(&mut self, dai: usize, stream: Option<Stream>) -> Option<Stream> {
        core::mem::replace(self.0.get_mut(dai)?, stream)
    }

    /// Returns each open stream with the index and the path of its DAI.
    pub(super) fn open<'a>(
        &'a self,
        layout: &'a Layout,
    ) -> impl Iterator<Item = (usize, &'a DaiPath, &'a Stream)> {
        (0..self.0.len()).filter_map(|dai| Some((dai, layout.dais.get(dai)?, self.get(dai)?)))
    }

    /// Records that the device has dropped the channels of every stream.
    #[inline(never)]
    pub(super) fn lose_all(&mut self) {
        for stream in self.0.iter_mut().flatten() {
            stream.lose(Phase::Created);
        }
    }

    pub(super) fn park_all(&mut self) {
        for stream in self.0.iter_mut().flatten() {
            stream.phase = Phase::Parked;
        }
    }

    /// Returns a DAI whose application has yet to be told of an xrun.
    pub(super) fn take_xrun(&mut self) -> Option<usize> {
        (0..self.0.len()).find(|&dai| {
            self.get_mut(dai)
                .is_some_and(|stream| core::mem::take(&mut stream.xrun))
        })
    }

    /// Returns the rate at which another stream holds the clock of a DAI.
    pub(super) fn rate_in_use(&self, graph: &Graph, layout: &Layout, dai: usize) -> Option<u32> {
        let terminal = graph.get(layout.dais.get(dai)?.terminal)?;
        let clock = terminal.terminal()?.clock?;
        self.open(layout).find_map(|(other, path, stream)| {
            let rate = stream.params.format.rate;
            (other != dai && held_clocks(graph, path, rate).contains(clock)).then_some(rate)
        })
    }

    /// Checks a new stream against what its DAI offers and what other streams hold, and returns
    /// its terminal.
    pub(super) fn check<'a>(
        &self,
        graph: &'a Graph,
        layout: &Layout,
        dai: usize,
        params: StreamParams,
    ) -> Result<&'a Entity> {
        let offer = layout.component.dais.get(dai).ok_or(Error::Invalid)?;
        let path = layout.dais.get(dai).ok_or(Error::Invalid)?;
        let mut maps = offer.channel_maps.iter();
        let has_count = maps.any(|map| map.len() == usize::from(params.channels));
        if !has_count || !offer.formats.contains(&params.format) {
            return Err(Error::Invalid);
        }
        let clocks = held_clocks(graph, path, params.format.rate);
        for (other, their_path, stream) in self.open(layout) {
            // A clock has one rate, and a ClusterIndex gives one channel count.
            let rate = stream.params.format.rate;
            let rates_clash = rate != params.format.rate
                && held_clocks(graph, their_path, rate).intersects(clocks);
            let counts_clash = stream.params.channels != params.channels
                && their_path.cluster_owners.intersects(path.cluster_owners);
            if other != dai && (rates_clash || counts_clash) {
                return Err(Error::Busy);
            }
        }
        graph.get(path.terminal).ok_or(Error::Invalid)
    }
}

/// Returns the clock entities that a stream holds at its rate.
fn held_clocks(graph: &Graph, path: &DaiPath, rate: u32) -> EntitySet {
    let Some(terminal) = graph.get(path.terminal) else {
        return EntitySet::EMPTY;
    };
    let connected = terminal.terminal().and_then(|t| t.clock);
    let source = Clock::for_rate(graph, terminal, rate).map(|clock| clock.source.id);
    connected.into_iter().chain(source).collect()
}
