// SPDX-License-Identifier: GPL-2.0

//! The load sequence, from the check of identity on.

use super::{status::Chores, Session};
use crate::{
    class::{
        error::Result, layout::sources::Request, register::Register, state::Health, topology::Set,
        Error, Level,
    },
    spec::{FunctionStatus as Status, FunctionType},
};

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

    /// Fails, and sets a later retry, if the file that the last download lacked is still missing.
    pub(in crate::class) fn require_firmware(&mut self) -> Result {
        if self
            .state
            .download
            .missing
            .is_some_and(|file| !self.is_installed(file))
        {
            self.withdraw();
            return Err(Error::Unavailable);
        }
        Ok(())
    }

    pub(super) fn load(&mut self) -> Result {
        self.require_firmware()?;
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
            // LOAD-H1.
            let after = self.reset_function()?;
            (chores.is_fresh, chores.is_unknown) = (after.is_some(), after.is_none());
            status = after.unwrap_or(status);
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
}
