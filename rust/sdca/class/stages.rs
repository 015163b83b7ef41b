// SPDX-License-Identifier: GPL-2.0

//! The stages of one function, and the order in which a sync runs them.

use super::{
    algorithms::Algorithms,
    cached_io::CachedIo,
    clocks::Clocks,
    fault::{Result, WaitError},
    fdl::Fdl,
    jack::Jacks,
    layout::{sources::Request, Layout},
    leds::Leds,
    mutes,
    notify::Notifications,
    paths,
    pending::Pending,
    plan::Planner,
    power::Power,
    settings::{self, Occasion},
    streams::Streams,
    topology::EntitySet,
    triggers,
};
use crate::graph::Graph;
use fallible::AllocError;

/// The state of each stage. A stage borrows only those others that its methods take as arguments.
pub(super) struct Stages {
    pub(super) streams: Streams,
    pub(super) jacks: Jacks,
    pub(super) power: Power,
    pub(super) clocks: Clocks,
    algorithms: Algorithms,
    pub(super) fdl: Fdl,
    pub(super) leds: Leds,
    pub(super) pending: Pending,
    pub(super) notifications: Notifications,
    /// The entities that carried a signal in the last plan.
    pub(super) carrying: EntitySet,
}

impl Stages {
    #[inline(never)]
    pub(super) fn new(graph: &Graph, layout: &Layout) -> Result<Self, AllocError> {
        Ok(Self {
            streams: Streams::new(layout)?,
            jacks: Jacks::new(layout)?,
            power: Power::new()?,
            clocks: Clocks::default(),
            algorithms: Algorithms::new(graph)?,
            fdl: Fdl::default(),
            leds: Leds::default(),
            pending: Pending::new(layout)?,
            notifications: Notifications::new(layout)?,
            carrying: EntitySet::EMPTY,
        })
    }

    /// Forgets what a reset undoes, apart from the values in the cache.
    #[inline(never)]
    pub(super) fn note_reset(&mut self) {
        self.streams.lose_all();
        self.jacks.note_reset();
        self.power.note_reset();
        self.clocks.invalidate(EntitySet::ALL);
        self.algorithms.note_reset();
        self.leds.lose();
    }

    pub(super) fn planner<'a>(&'a self, controls: &'a CachedIo<'_>) -> Planner<'a> {
        Planner {
            routing: controls.routing(),
            streams: &self.streams,
            present: self.jacks.present_terminals(controls.layout),
        }
    }

    /// Wakes the domains that are in PS4. The function may then ask for its initialisation table
    /// (FS-D6), so Function_Status has to be read.
    pub(super) fn leave_ps4(&mut self, controls: &mut CachedIo<'_>) -> Result {
        if self
            .power
            .leave_ps4(controls, &mut self.clocks, &mut self.fdl)?
        {
            self.pending.mark(controls.layout, Request::Status);
        }
        Ok(())
    }

    /// Gives the controls their saved or default values after a reset (LOAD-H3). Every output stays
    /// muted, because the paths have no power yet.
    #[inline(never)]
    pub(super) fn restore(&mut self, controls: &mut CachedIo<'_>) -> Result {
        let mut plan = self.planner(controls).plan();
        plan.muted = controls.layout.output_mutes;
        let (power, fdl) = (&mut self.power, &mut self.fdl);
        settings::write(controls, &plan, Occasion::Restore)?;
        settings::write_mutes(controls, power, fdl, &plan, Occasion::Restore)?;
        mutes::prepare_commits(controls)?;
        settings::read_vendor_defaults(controls, &mut self.notifications)
    }

    /// Makes a plan and runs the steps of the stream sequences in the standard's order.
    ///
    /// Each step writes only where the device differs from the plan. So the same list creates,
    /// starts, pauses and closes a stream, applies a mixer change, and recovers from a reset.
    #[inline(never)]
    pub(super) fn run_sequence<'a>(
        &mut self,
        controls: &mut CachedIo<'a>,
    ) -> Result<(), WaitError<'a>> {
        self.leave_ps4(controls)?;
        let plan = &self.planner(controls).plan();
        self.carrying = plan.carrying;
        let (power, clocks, fdl) = (&mut self.power, &mut self.clocks, &mut self.fdl);

        settings::write(controls, plan, Occasion::Sync)?;
        paths::configure(controls, clocks, &self.streams, plan)?;
        power.raise(controls, clocks, fdl, plan)?;
        self.algorithms.prepare(controls, plan)?;
        power.wait_ready(controls, fdl, plan.active())?;
        self.algorithms.wait_ready(controls, plan)?;
        triggers::enable(controls, plan)?;
        self.algorithms.enable(controls, plan)?;
        clocks.select_for_transducers(controls, plan)?;
        clocks.wait_for_streams(controls, &self.streams, plan)?;
        power.lower(controls, clocks, fdl, plan)?;
        power.wait_ready(controls, fdl, plan.listening)?;
        settings::write_mutes(controls, power, fdl, plan, Occasion::Sync)?;
        Ok(self.leds.restore(&mut controls.io)?)
    }
}
