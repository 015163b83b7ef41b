// SPDX-License-Identifier: GPL-2.0

//! The load sequence, and the handling of Function_Status.

use super::{
    bus::{Wait, USUAL_WAIT},
    Session, ROUNDS,
};
use crate::{
    address::ControlAddress,
    class::{
        error::Result, interrupts::Interrupts, layout::sources::Request, register::Register,
        state::Health, topology::Set, Error, Level,
    },
    graph::FunctionType,
    spec::{entity0, FunctionStatus as Status, RESET_FUNCTION_NOW},
};

/// The longest run of the initialisation table that goes in one message.
const RUN: usize = 32;

/// What the driver must do beyond what Function_Status asks for.
#[derive(Clone, Copy, Default)]
struct Chores {
    /// The driver has just reset the function, or has never written to it.
    is_fresh: bool,
    /// Nothing is known of the controls, and no reset could settle them.
    is_unknown: bool,
    unmask: bool,
}

impl Session<'_> {
    /// Reads what only the device knows of its identity, and checks that against its address.
    pub(in crate::class) fn identify(&mut self) -> Result {
        if self.state.is_identified {
            return Ok(());
        }
        let mut identity = self.state.identity;
        let mut is_first = true;
        for (selector, _, field) in identity.fields() {
            if let Some(register) = Register::readable(self.graph.entity0(), selector) {
                if core::mem::take(&mut is_first) {
                    self.read_status()?;
                }
                *field = Some(self.read(register)?);
            }
        }
        self.state.identity = identity;

        // The SoundWire core has matched `_ADR` with the ID that the chip gave.
        let vendors = self
            .peripheral
            .adr
            .zip(identity.device_manufacturer.filter(|&id| id != 0));
        if let Some((adr, vendor)) =
            vendors.filter(|(adr, id)| u32::from(adr.manufacturer()) != *id)
        {
            let part = identity.device_part.unwrap_or(0);
            self.report(
                Level::Error,
                format_args!(
                    "Entity0 describes chip {vendor:04x}:{part:04x}, but {:04x}:{:04x} is on the \
                 bus; leaving it alone",
                    adr.manufacturer(),
                    adr.part()
                ),
            );
            self.state.health = Health::Foreign;
            return Err(Error::Unavailable);
        }
        if let Some(code) = identity.function_type {
            let types = [
                FunctionType::from_code(code),
                FunctionType::from_draft_code(code),
            ];
            if !types.contains(&Some(self.function.function_type)) {
                self.report(
                    Level::Info,
                    format_args!(
                        "Function_Type is {code:#04x}, which its entities do not bear out"
                    ),
                );
            }
        }
        self.report(Level::Debug, format_args!("{identity}"));
        let streaming = self.layout.ends.playback | self.layout.ends.capture;
        let served: Set = self.layout.dais.iter().map(|dai| dai.terminal).collect();
        for terminal in (streaming - served).members(self.graph) {
            let label = &terminal.label;
            self.report(
                Level::Info,
                format_args!("{label} has no usable data port or format, so it gets no PCM"),
            );
        }
        self.state.is_identified = true;
        Ok(())
    }

    /// Loads the function after the peripheral has attached, or when a retry is due.
    pub(in crate::class) fn reload(&mut self) {
        let result = self.load();
        self.shed_streams(result);
    }

    /// Loads a function that has failed, ahead of its time.
    pub(super) fn retry(&mut self) {
        if self.is_awake && matches!(self.state.health, Health::Failed(_)) {
            self.reload();
        }
    }

    pub(super) fn load(&mut self) -> Result {
        if self
            .state
            .download
            .missing
            .is_some_and(|file| !self.is_installed(file))
        {
            self.withdraw();
            return Err(Error::Unavailable);
        }
        let failures = self.state.failures;
        let is_owed = core::mem::take(&mut self.state.download).is_owed;
        self.state.health = Health::Ready;
        // A first failure is most likely the bus's, and a reset would cost the running streams.
        let result = self
            .identify()
            .and_then(|()| self.bring_up(!self.state.was_loaded || failures > 1 || is_owed))
            .and_then(|()| self.run());
        // Only the end of a download shows that one which failed is over.
        self.state.download.is_owed |= is_owed && !self.had_download;
        if self.state.is_ready() && !self.state.download.is_owed {
            self.note_recovery();
        }
        result
    }

    pub(super) fn note_recovery(&mut self) {
        if core::mem::take(&mut self.state.failures) > 0 {
            self.state.log.all_clear();
            self.report(Level::Info, format_args!("it works again"));
        }
    }

    fn bring_up(&mut self, from_reset: bool) -> Result {
        let mut chores = Chores {
            is_fresh: !self.state.was_loaded && self.state.failures == 0,
            unmask: true,
            ..Chores::default()
        };
        let mut status = self.read_status()?;
        if from_reset && !status.contains(Status::HAS_BEEN_RESET) {
            // LOAD-H1, X11.
            chores.is_fresh = self.reset_function()?;
            chores.is_unknown = !chores.is_fresh;
            if chores.is_fresh {
                status = self.read_status()? | Status::HAS_BEEN_RESET;
            }
        }
        if self.status_register().is_none() {
            // With no way to ask what it has lost, assume all that it could have.
            status |= Status::NEEDS_INIT;
            chores.is_unknown = !status.contains(Status::HAS_BEEN_RESET);
        }
        self.raise(&|source| !matches!(source.request, Request::VendorData | Request::Trigger));
        self.handle_status(status, chores)?;
        self.state.was_loaded = true;
        Ok(())
    }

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
        if !self.reset_function()? {
            return Ok(false);
        }
        let mut status = self.read_status()? | Status::HAS_BEEN_RESET;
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

    /// Sets Reset_Function_Now and waits for it to clear (FS-H3). Returns whether there is one.
    fn reset_function(&mut self) -> Result<bool> {
        let Some(action) = Register::readable(self.graph.entity0(), entity0::FUNCTION_ACTION)
        else {
            return Ok(false);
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
                format_args!("Reset_Function_Now stays set after {} us", limit.0),
            ));
        }
        Ok(true)
    }

    /// Steps 2 to 6 of the handling procedure, which with its chores is also LOAD-H2 to LOAD-H5.
    fn handle_status(&mut self, mut status: Status, mut chores: Chores) -> Result {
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
                if self.reset_function()? {
                    chores.is_fresh = true;
                    status = self.read_status()? | Status::HAS_BEEN_RESET;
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
