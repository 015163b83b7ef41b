// SPDX-License-Identifier: GPL-2.0

//! Function_Status: the procedure that handles its bits, function resets and initialisation.

use super::{
    cached_io::CachedIo,
    control::ControlRef,
    fault::{Fault, Result},
    host::Level,
    init::{self, Extent},
    interrupts::Interrupts,
    layout::sources::Request,
    mutes::mute_outputs,
    poll::{capped, Poll, DEFAULT_LIMIT},
    stages::Stages,
    topology::EntitySet,
};
use crate::{
    graph::Peripheral,
    spec::{entity0, FunctionStatus as Status, RESET_FUNCTION_NOW},
};

/// How often Function_Status may come back with new bits before the function counts as broken.
const MAX_ROUNDS: usize = 8;

/// What the driver knows beyond Function_Status.
#[derive(Clone, Copy, Default)]
struct RestoreFlags {
    /// Nothing has been written since the last reset, so the controls hold their reset values.
    is_untouched: bool,
    /// Nothing is known of the controls, and the function cannot be reset to find out.
    is_unknown: bool,
    /// The initialisation table has to be written, whatever Function_Status says.
    needs_init: bool,
    /// The interrupts have to be unmasked, whatever Function_Status says.
    unmask: bool,
}

/// What the driver remembers of a function's past.
#[derive(Default)]
pub(super) struct History {
    /// Whether it has ever been loaded.
    pub(super) was_loaded: bool,
    /// Whether the bus has slept since Function_Status was last read.
    pub(super) has_slept: bool,
}

/// Handles Function_Status. A reset undoes the work of every stage, so this borrows them all.
pub(super) struct StatusHandler<'s, 'a> {
    pub(super) controls: &'s mut CachedIo<'a>,
    pub(super) stages: &'s mut Stages,
    pub(super) interrupts: &'s mut Interrupts,
    pub(super) history: &'s mut History,
    pub(super) peripheral: &'a Peripheral,
}

impl StatusHandler<'_, '_> {
    pub(super) fn read(&mut self) -> Result<Status> {
        self.history.has_slept = false;
        self.controls.io.read_status()
    }

    /// Reads Function_Status and acts on it. Returns whether any bit was set.
    pub(super) fn process(&mut self) -> Result<bool> {
        let status = self.read()?;
        self.handle(status, RestoreFlags::default())?;
        Ok(!status.is_empty())
    }

    /// Runs the load sequence up to the unmasking of interrupts (LOAD-H1 to LOAD-H5), and marks the
    /// sources that may have asked for something meanwhile.
    ///
    /// `status` has just been read. With `reset`, the function is reset unless that says that it
    /// just was.
    pub(super) fn load(&mut self, mut status: Status, reset: bool) -> Result {
        // Another driver or another system may have had the chip since its last reset, and vendors'
        // drivers clear only Function_Needs_Initialization. So a first load believes neither bit.
        let is_first = !self.history.was_loaded;
        let was_used = is_first
            && !status.contains(Status::NEEDS_INIT)
            && !self.controls.io.function.init_table.is_empty();
        let mut flags = RestoreFlags {
            needs_init: is_first,
            unmask: true,
            ..RestoreFlags::default()
        };
        if reset && (was_used || !status.contains(Status::HAS_BEEN_RESET)) {
            let after = self.reset()?;
            (flags.is_untouched, flags.is_unknown) =
                (after.is_some() && !is_first, after.is_none());
            status = after.unwrap_or(status);
        }
        if self.controls.io.status_control().is_none() {
            // The function cannot say what it has lost, so assume that it has lost everything.
            status |= Status::NEEDS_INIT;
            flags.is_unknown = !status.contains(Status::HAS_BEEN_RESET);
        }
        self.stages
            .pending
            .mark_if(self.controls.layout, &|source| {
                !matches!(source.request, Request::VendorData | Request::Trigger)
            });
        self.handle(status, flags)?;
        self.history.was_loaded = true;
        Ok(())
    }

    /// Resets the function and restores it, if it can be reset.
    pub(super) fn reset_and_restore(&mut self) -> Result {
        let Some(mut status) = self.reset()? else {
            return Ok(());
        };
        if self.controls.io.status_control().is_none() {
            status |= Status::NEEDS_INIT;
        }
        let flags = RestoreFlags {
            is_untouched: true,
            ..RestoreFlags::default()
        };
        self.handle(status, flags)
    }

    /// Sets Reset_Function_Now, and waits for the device to clear it (FS-H3).
    ///
    /// The reset may raise further bits, so this reads Function_Status again and returns it. It
    /// returns `None` if the function lacks Function_Action, which is optional.
    fn reset(&mut self) -> Result<Option<Status>> {
        let entity0 = self.controls.graph.entity0();
        let Some(action) = ControlRef::readable(entity0, entity0::FUNCTION_ACTION) else {
            return Ok(None);
        };
        if self.history.was_loaded {
            mute_outputs(self.controls, EntitySet::ALL)?;
        }
        // The function may be reset even if the write or the wait fails.
        self.controls.cache.note_reset(false);
        self.stages.note_reset();
        let io = &mut self.controls.io;
        io.write(action, RESET_FUNCTION_NOW)?;
        let limit = io.function.reset_max_delay.unwrap_or(DEFAULT_LIMIT);
        if !io.wait_for(action, RESET_FUNCTION_NOW, 0, Poll::soon(limit))? {
            return Err(io.fault(
                Fault::Stuck,
                format_args!("Reset_Function_Now stays set after {} us", capped(limit).0),
            ));
        }
        Ok(Some(self.read()? | Status::HAS_BEEN_RESET))
    }

    /// Acts on the bits, clears those that were seen, and reads again until none is set (FS-H2 to
    /// FS-H6).
    fn handle(&mut self, mut status: Status, mut flags: RestoreFlags) -> Result {
        let mut repeat = Status::NONE;
        for _ in 0..MAX_ROUNDS {
            if (status | repeat).is_empty() && !flags.unmask && !flags.is_unknown {
                self.stages
                    .pending
                    .clear(self.controls.layout, Request::Status);
                return Ok(());
            }
            let io = &mut self.controls.io;
            io.log(Level::Debug, format_args!("Function_Status is {status}"));
            if status.contains(Status::FAULT) && !status.contains(Status::HAS_BEEN_RESET) {
                io.log(Level::Warning, format_args!("it reports Function_Fault"));
                if let Some(after) = self.reset()? {
                    (flags.is_untouched, status) = (true, after);
                }
            }
            let busy_waits = self.controls.io.busy_waits();
            self.recover(status | repeat, flags)?;
            // A device only lets the host clear a bit that it has read since the bit was last
            // raised (FS-D10). But polling Function_Busy counts as such a read, so after a
            // deferred access the write below could hide a second reset. Then restore once more.
            repeat = if self.controls.io.busy_waits() == busy_waits {
                Status::NONE
            } else {
                status & (Status::NEEDS_INIT | Status::HAS_BEEN_RESET)
            };
            if let (Some(control), false) = (self.controls.io.status_control(), status.is_empty()) {
                self.controls.io.write(control, status.0.into())?;
            }
            if flags.unmask || status.intersects(Status::INTS_DISABLED | Status::NEWLY_ATTACHED) {
                self.unmask()?;
            }
            flags = RestoreFlags::default();
            status = self.read()?;
        }
        Err(self.controls.io.fault(
            Fault::Protocol,
            format_args!("Function_Status keeps reporting {status}"),
        ))
    }

    /// Puts back what the bits say that the function has lost (FS-H2).
    fn recover(&mut self, status: Status, flags: RestoreFlags) -> Result {
        let (stages, layout) = (&mut *self.stages, self.controls.layout);
        if status.intersects(Status::STREAMING_STOPPED | Status::FAULT | Status::NEWLY_ATTACHED) {
            stages.streams.lose_all();
            // A clock that has failed may be what stopped them.
            stages.clocks.invalidate(EntitySet::ALL);
        }
        if status.contains(Status::UMP_FAULT) {
            stages.pending.mark(layout, Request::Download);
            stages.pending.mark(layout, Request::Report);
        }
        let was_reset = status.contains(Status::HAS_BEEN_RESET);
        let needs_init = status.contains(Status::NEEDS_INIT) || flags.needs_init;
        if was_reset {
            self.controls.cache.note_reset(flags.is_untouched);
        } else if flags.is_unknown {
            self.controls.cache.invalidate_entities(EntitySet::ALL);
        }
        if was_reset || flags.is_unknown {
            stages.note_reset();
            let pending = &mut stages.pending;
            pending.mark_if(layout, &|source| matches!(source.request, Request::Jack(_)));
        } else if needs_init {
            // Streams may be playing, and the initialisation table may change anything.
            mute_outputs(self.controls, EntitySet::ALL)?;
        } else {
            return Ok(());
        }
        // A request for firmware has no bit of its own, but often comes with these.
        stages.pending.mark(layout, Request::Download);
        stages.leave_ps4(self.controls)?;
        let extent = if needs_init {
            Extent::Table
        } else {
            Extent::Controls
        };
        init::write(self.controls, self.peripheral, extent)?;
        stages.restore(self.controls)
    }

    /// Unmasks the function's interrupts, and marks the sources that were raised while masked.
    fn unmask(&mut self) -> Result {
        let (io, layout) = (&mut self.controls.io, self.controls.layout);
        let Ok(raised) = self
            .interrupts
            .enable(io.host, io.function.number, layout.interrupts())
        else {
            return Err(io.fault(
                Fault::NoAnswer,
                format_args!("the interrupt registers do not answer"),
            ));
        };
        let pending = &mut self.stages.pending;
        pending.mark_if(layout, &|source| source.interrupt & raised != 0);
        Ok(())
    }
}
