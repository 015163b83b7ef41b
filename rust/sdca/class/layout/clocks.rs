// SPDX-License-Identifier: GPL-2.0

//! The clock sources that a terminal can run on, directly or through a CX.

use crate::{
    class::register::Register,
    graph::{Entity, EntityKind, Graph},
    spec::{cs, cx},
};

/// A clock source that a terminal can run on.
#[derive(Clone, Copy)]
pub(in crate::class) struct Clock<'a> {
    pub(in crate::class) source: &'a Entity,
    /// The Clock_Select that picks it, if the driver sets that.
    pub(in crate::class) select: Option<u8>,
}

impl<'a> Clock<'a> {
    /// Returns the clocks of a terminal, the one that its CX starts with first.
    pub(in crate::class) fn all(
        graph: &'a Graph,
        terminal: &'a Entity,
    ) -> impl Iterator<Item = Self> + Clone {
        let clock = terminal.terminal().and_then(|t| graph.get(t.clock?));
        let direct = clock.filter(|clock| matches!(clock.kind, EntityKind::Cs(_)));
        let selector = clock.filter(|clock| matches!(clock.kind, EntityKind::Cx));
        let register = selector.and_then(|cx| Register::find(cx, cx::CLOCK_SELECT));
        let is_ours = register.is_some_and(Register::is_ours);
        // CX-H1: only 1 and 2 are ever selected.
        let order = if register.and_then(Register::preset) == Some(2) {
            [2, 1]
        } else {
            [1, 2]
        };
        let inputs = order
            .into_iter()
            .take(if is_ours { 2 } else { 1 })
            .filter_map(move |number| {
                let pin = selector?.pins.iter().find(|pin| pin.number == number)?;
                let source = graph
                    .get(pin.source)
                    .filter(|cs| matches!(cs.kind, EntityKind::Cs(_)))?;
                Some(Self {
                    source,
                    select: is_ours.then_some(number),
                })
            });
        direct
            .map(|source| Self {
                source,
                select: None,
            })
            .into_iter()
            .chain(inputs)
    }

    /// Returns the first clock of a terminal that can run at `rate`, or that lists no rates.
    pub(in crate::class) fn for_rate(
        graph: &'a Graph,
        terminal: &'a Entity,
        rate: u32,
    ) -> Option<Self> {
        let mut clocks = Self::all(graph, terminal);
        let exact = clocks.clone().find(|clock| clock.index(rate).is_some());
        exact.or_else(|| clocks.find(|clock| clock.rates().next().is_none()))
    }

    /// Returns each SampleRateIndex with its rate.
    pub(in crate::class) fn rates(self) -> impl Iterator<Item = [u32; 2]> + Clone + 'a {
        Register::find(self.source, cs::SAMPLE_RATE_INDEX)
            .into_iter()
            .flat_map(Register::choices)
    }

    /// Returns the SampleRateIndex that names a rate (CS-H2).
    pub(in crate::class) fn index(self, rate: u32) -> Option<u32> {
        self.rates().find(|row| row[1] == rate).map(|row| row[0])
    }
}
