// SPDX-License-Identifier: GPL-2.0

//! Everything about a function that changes.

use super::{
    cache::ControlCache, event::Event, health::Health, identify::Identification, layout::Layout,
    log::Limiter, stages::Stages, status::History,
};
use crate::graph::{Function, Graph};
use fallible::{AllocError, Vec};

pub(super) struct FunctionState {
    pub(super) health: Health,
    pub(super) history: History,
    pub(super) identification: Identification,
    pub(super) cache: ControlCache,
    pub(super) stages: Stages,
    pub(super) limiter: Limiter,
}

impl FunctionState {
    /// Returns the first state of each function.
    #[inline(never)]
    pub(super) fn all(
        functions: &[Function],
        layouts: &[Layout],
        caches: Vec<ControlCache>,
    ) -> Result<Vec<Self>, AllocError> {
        let mut states = Vec::new();
        for ((function, layout), cache) in functions.iter().zip(layouts).zip(caches) {
            Self::push_new(&mut states, &function.graph, layout, cache)?;
        }
        Ok(states)
    }

    /// This has a stack frame of its own, because a kernel limits the size of each.
    #[inline(never)]
    fn push_new(
        states: &mut Vec<Self>,
        graph: &Graph,
        layout: &Layout,
        cache: ControlCache,
    ) -> Result<(), AllocError> {
        states.push(Self {
            stages: Stages::new(graph, layout)?,
            health: Health::default(),
            history: History::default(),
            identification: Identification::new(graph),
            cache,
            limiter: Limiter::default(),
        })
    }

    pub(super) fn take_event(&mut self, function: usize, layout: &Layout) -> Option<Event> {
        if let Some((jack, state)) = self.stages.jacks.take_change(layout) {
            return Some(Event::Jack {
                function,
                jack,
                state,
            });
        }
        if let Some(control) = self.stages.notifications.take() {
            return Some(Event::Control { function, control });
        }
        if !self.health.can_report_xruns() {
            return None;
        }
        let dai = self.stages.streams.take_xrun()?;
        Some(Event::Xrun { function, dai })
    }
}
