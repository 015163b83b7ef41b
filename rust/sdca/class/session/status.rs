// SPDX-License-Identifier: GPL-2.0

//! The handling of Function_Status, and function resets.

use super::{
    bus::{allowed, Wait, USUAL_WAIT},
    Session, ROUNDS,
};
use crate::{
    address::ControlAddress,
    class::{
        error::Result, interrupts::Interrupts, layout::sources::Request, register::Register,
        topology::Set, Error, Level,
    },
    spec::{entity0, FunctionStatus as Status, RESET_FUNCTION_NOW},
};

/// The longest run of the initialisation table that goes in one message.
const RUN: usize = 32;

/// What the driver must do beyond what Function_Status asks for.
#[derive(Clone, Copy, Default)]
pub(super) struct Chores {
    /// The driver has just reset the function, or has never written to it.
    pub(super) is_fresh: bool,
    /// Nothing is known of the controls, and no reset could settle them.
    pub(super) is_unknown: bool,
    pub(super) unmask: bool,
}

impl Session<'_> {
    /// Returns Function_Status once the function is not busy; nothing if it has no such control.
    pub(super) fn read_status(&mut self) -> Result<Status> {
        let Some(register) = self.status_register() else {
            return Ok(Status::NONE);
        };
        self.state.has_slept = false;
        let mut status = Status(self.read(register)? as u8);
        if status.contains(Status::BUSY) {
            self.await_idle(register)?;
            status = Status(self.read(register)? as u8);
        }
        Ok(status & Status::CLEARABLE)
    }

    pub(super) fn serve_status(&mut self) -> Result {
        let status = self.read_status()?;
        self.handle_status(status, Chores::default())
    }

    /// Resets the function and restores it, and returns whether it can be reset.
    pub(super) fn reset_and_restore(&mut self) -> Result<bool> {
        let Some(mut status) = self.reset_function()? else {
            return Ok(false);
        };
        if self.status_register().is_none() {
            status |= Status::NEEDS_INIT;
        }
        self.handle_status(
            status,
            Chores {
                is_fresh: true,
                ..Chores::default()
            },
        )?;
        Ok(true)
    }

    /// Sets Reset_Function_Now and waits for it to clear (FS-H3).
    ///
    /// Returns Function_Status after that (X11), or `None` if the function cannot be reset.
    pub(super) fn reset_function(&mut self) -> Result<Option<Status>> {
        let Some(action) = Register::readable(self.graph.entity0(), entity0::FUNCTION_ACTION)
        else {
            return Ok(None);
        };
        if self.state.was_loaded {
            self.hush(Set::ALL)?;
        }
        // Whatever comes of it, the function may have been reset.
        self.state.settings.note_reset(false);
        self.state.forget_progress();
        self.write(action, RESET_FUNCTION_NOW)?;
        let limit = self.function.reset_max_delay.unwrap_or(USUAL_WAIT);
        if !self.wait_for(action, Wait::shortly(limit), &|value| {
            value & RESET_FUNCTION_NOW == 0
        })? {
            return Err(self.fail(
                Error::Timeout,
                format_args!("Reset_Function_Now stays set after {} us", allowed(limit)),
            ));
        }
        Ok(Some(self.read_status()? | Status::HAS_BEEN_RESET))
    }

    /// Steps 2 to 6 of the handling procedure, which with its chores is also LOAD-H2 to LOAD-H5.
    pub(super) fn handle_status(&mut self, mut status: Status, mut chores: Chores) -> Result {
        let mut again = Status::NONE;
        for _ in 0..ROUNDS {
            if (status | again).is_empty() && !chores.unmask && !chores.is_unknown {
                let sources = self.state.due.iter_mut().zip(&self.layout.sources);
                sources.for_each(|(due, source)| *due &= source.request != Request::Status);
                return Ok(());
            }
            self.had_news = true;
            self.report(Level::Debug, format_args!("Function_Status is {status}"));
            if status.contains(Status::FAULT) && !status.contains(Status::HAS_BEEN_RESET) {
                self.report(Level::Warning, format_args!("it reports Function_Fault"));
                if let Some(after) = self.reset_function()? {
                    (chores.is_fresh, status) = (true, after);
                }
            }
            self.has_peeked = false;
            self.act_on(status | again, chores)?;
            // Any read of the status lets the write below clear a bit that has been raised a second
            // time (FS-D10). So after a deferral, the work is done again once the bit is clear.
            again = match self.has_peeked {
                true => status & (Status::NEEDS_INIT | Status::HAS_BEEN_RESET),
                false => Status::NONE,
            };
            if let Some(register) = self.status_register().filter(|_| !status.is_empty()) {
                self.write(register, status.0.into())?;
            }
            if chores.unmask || status.intersects(Status::INTS_DISABLED | Status::NEWLY_ATTACHED) {
                self.unmask()?;
            }
            chores = Chores::default();
            status = self.read_status()?;
        }
        Err(self.fail(
            Error::Io,
            format_args!("Function_Status keeps reporting {status}"),
        ))
    }

    /// FS-H2.
    fn act_on(&mut self, status: Status, chores: Chores) -> Result {
        let was_reset = status.contains(Status::HAS_BEEN_RESET);
        if status.intersects(Status::STREAMING_STOPPED | Status::FAULT | Status::NEWLY_ATTACHED) {
            self.state.lose_streams();
        }
        if status.contains(Status::UMP_FAULT) {
            self.raise(&|source| matches!(source.request, Request::Download | Request::Report));
        }
        if was_reset {
            self.state.settings.note_reset(chores.is_fresh);
        } else if chores.is_unknown {
            self.state.settings.forget(Set::ALL);
        }
        if was_reset || chores.is_unknown {
            self.state.forget_progress();
            self.raise(&|source| matches!(source.request, Request::Jack(_)));
        } else if status.contains(Status::NEEDS_INIT) {
            self.hush(Set::ALL)?;
        } else {
            return Ok(());
        }
        self.raise(&|source| source.request == Request::Download);
        self.leave_ps4()?;
        if status.contains(Status::NEEDS_INIT) {
            self.write_init_table()?;
        }
        self.is_restoring = true;
        let result = self.restore_settings();
        self.is_restoring = false;
        result
    }

    /// Writes the table in order, with runs of consecutive addresses in one message each.
    fn write_init_table(&mut self) -> Result {
        let table = &self.function.init_table;
        for control in table
            .iter()
            .filter_map(|write| ControlAddress::decode(write.address))
        {
            let slot = self
                .state
                .settings
                .get_mut(control.entity, control.selector);
            if let Some(slot) = slot.filter(|_| control.function == self.function.number) {
                slot.values.iter_mut().for_each(|value| value.actual = None);
            }
        }
        let runs = table.chunk_by(|a, b| a.address.checked_add(1) == Some(b.address));
        for run in runs.flat_map(|run| run.chunks(RUN)) {
            let bytes: [u8; RUN] =
                core::array::from_fn(|i| run.get(i).map_or(0, |write| write.value));
            let address = run[0].address;
            self.persist(
                &format_args!("address {address:#x} of the initialisation table"),
                true,
                &mut |host| host.write(address, &bytes[..run.len()]),
            )?;
        }
        Ok(())
    }

    /// Unmasks the function's interrupts. What was raised meanwhile is served without one.
    fn unmask(&mut self) -> Result {
        let sources = self.layout.interrupts();
        self.interrupts.want(self.function.number, sources);
        let raised = Interrupts::pending(self.host, sources).and_then(|raised| {
            Interrupts::clear(self.host, raised)?;
            self.interrupts.write_masks(self.host, sources)?;
            Ok(raised)
        });
        let raised = raised.map_err(|_| {
            self.fail(
                Error::Io,
                format_args!("the interrupt registers do not answer"),
            )
        })?;
        self.raise(&|source| source.interrupt & raised != 0);
        Ok(())
    }
}
