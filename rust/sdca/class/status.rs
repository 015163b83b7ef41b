// SPDX-License-Identifier: GPL-2.0

//! Function_Status: the procedure that handles its bits, function resets and initialisation.

use super::{
    cached_io::CachedIo,
    control::ControlRef,
    fault::{Fault, Result},
    host::Level,
    interrupts::Interrupts,
    layout::sources::Request,
    mutes::mute_outputs,
    poll::{capped, Poll, DEFAULT_LIMIT},
    stages::Stages,
    topology::EntitySet,
};
use crate::{
    address::ControlAddress,
    spec::{entity0, FunctionStatus as Status, RESET_FUNCTION_NOW},
};

/// How often Function_Status may come back with new bits before the function counts as broken.
const MAX_ROUNDS: usize = 8;
/// The most bytes of the initialisation table that go in one bus message.
const MAX_RUN: usize = 32;

/// What the driver knows beyond Function_Status.
#[derive(Clone, Copy, Default)]
struct RestoreFlags {
    /// Nothing has been written since the last reset, so the controls hold their reset values.
    is_untouched: bool,
    /// Nothing is known of the controls, and the function cannot be reset to find out.
    is_unknown: bool,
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
    /// just was. `is_untouched` says that the driver has never written to it.
    pub(super) fn load(&mut self, mut status: Status, reset: bool, is_untouched: bool) -> Result {
        let mut flags = RestoreFlags {
            is_untouched,
            is_unknown: false,
            unmask: true,
        };
        if reset && !status.contains(Status::HAS_BEEN_RESET) {
            let after = self.reset()?;
            (flags.is_untouched, flags.is_unknown) = (after.is_some(), after.is_none());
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
        if was_reset {
            self.controls.cache.note_reset(flags.is_untouched);
        } else if flags.is_unknown {
            self.controls.cache.invalidate_entities(EntitySet::ALL);
        }
        if was_reset || flags.is_unknown {
            stages.note_reset();
            let pending = &mut stages.pending;
            pending.mark_if(layout, &|source| matches!(source.request, Request::Jack(_)));
        } else if status.contains(Status::NEEDS_INIT) {
            // Streams may be playing, and the initialisation table may change anything.
            mute_outputs(self.controls, EntitySet::ALL)?;
        } else {
            return Ok(());
        }
        // A request for firmware has no bit of its own, but often comes with these.
        stages.pending.mark(layout, Request::Download);
        stages.leave_ps4(self.controls)?;
        if status.contains(Status::NEEDS_INIT) {
            write_init_table(self.controls)?;
        }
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

/// Writes the initialisation table in order (LOAD-H2), with consecutive addresses in one message.
#[inline(never)]
fn write_init_table(controls: &mut CachedIo<'_>) -> Result {
    let function = controls.io.function;
    for write in &function.init_table {
        let control = ControlAddress::decode(write.address)
            .filter(|address| address.function == function.number)
            .and_then(|address| ControlRef::at(controls.graph, address.entity, address.selector));
        if let Some(control) = control {
            controls.cache.invalidate(control);
        }
    }
    let mut writes = function.init_table.iter().peekable();
    while let Some(first) = writes.next() {
        let mut bytes = [first.value; MAX_RUN];
        let (address, mut last, mut length) = (first.address, first.address, 1usize);
        for byte in bytes.iter_mut().skip(1) {
            let Some(write) = writes.next_if(|next| last.checked_add(1) == Some(next.address))
            else {
                break;
            };
            (*byte, last, length) = (write.value, write.address, length.saturating_add(1));
        }
        let message = bytes.get(..length).unwrap_or_default();
        controls.io.transfer(
            &format_args!("address {address:#x} of the initialisation table"),
            true,
            &mut |host| host.write(address, message),
        )?;
    }
    Ok(())
}
