// SPDX-License-Identifier: GPL-2.0

//! The clock sources that a terminal can run on, directly or through a CX.

use crate::{
    class::control::{ControlRef, Rows},
    graph::{Entity, EntityKind, Graph},
    spec::{cs, cx, ranges::RateRow},
};

/// A clock source that a terminal can run on.
#[derive(Clone, Copy)]
pub(in crate::class) struct Clock<'a> {
    pub(in crate::class) source: &'a Entity,
    /// The Clock_Select that picks it, if the driver sets that.
    pub(in crate::class) select: Option<u8>,
}

impl<'a> Clock<'a> {
    /// Returns the clocks of a terminal, starting with the one that its CX selects by default.
    pub(in crate::class) fn all(graph: &'a Graph, terminal: &Entity) -> impl Iterator<Item = Self> {
        let mut clocks = Self::inputs(graph, terminal).into_iter();
        core::iter::from_fn(move || clocks.find_map(|clock| clock))
    }

    #[inline(never)]
    fn inputs(graph: &'a Graph, terminal: &Entity) -> [Option<Self>; 2] {
        let source = |entity: &'a Entity, select| {
            matches!(entity.kind, EntityKind::Cs(_)).then_some(Self {
                source: entity,
                select,
            })
        };
        let Some(connected) = terminal.terminal().and_then(|t| graph.get(t.clock?)) else {
            return [None; 2];
        };
        if !matches!(connected.kind, EntityKind::Cx) {
            return [source(connected, None), None];
        }
        let control = ControlRef::find(connected, cx::CLOCK_SELECT);
        let is_settable = control.is_some_and(ControlRef::is_settable);
        let input = |number| {
            let pin = connected.pins.iter().find(|pin| pin.number == number)?;
            source(graph.get(pin.source)?, is_settable.then_some(number))
        };
        // A CX has exactly two inputs, and only 1 or 2 may be written to it (CX-H1).
        let (default, other) = match control.and_then(ControlRef::preset) {
            Some(2) => (2, 1),
            _ => (1, 2),
        };
        [
            input(default),
            if is_settable { input(other) } else { None },
        ]
    }

    /// Returns the first clock of a terminal that can run at `rate`, or that lists no rates.
    #[inline(never)]
    pub(in crate::class) fn for_rate(
        graph: &'a Graph,
        terminal: &Entity,
        rate: u32,
    ) -> Option<Self> {
        let exact = Self::all(graph, terminal).find(|clock| clock.index(rate).is_some());
        exact.or_else(|| Self::all(graph, terminal).find(|clock| clock.rates().next().is_none()))
    }

    /// Returns each SampleRateIndex with its rate.
    #[inline(never)]
    pub(in crate::class) fn rates(self) -> Rows<'a, RateRow> {
        ControlRef::find(self.source, cs::SAMPLE_RATE_INDEX)
            .map(ControlRef::choices)
            .unwrap_or_default()
    }

    /// Returns the SampleRateIndex that names a rate (CS-H2).
    #[inline(never)]
    pub(in crate::class) fn index(self, rate: u32) -> Option<u32> {
        self.rates()
            .find(|row| row.rate == rate)
            .map(|row| row.index)
    }
}
