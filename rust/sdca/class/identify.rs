// SPDX-License-Identifier: GPL-2.0

//! Reads the identity of a function, and checks it against the chip that is on the bus.

use super::{
    control::ControlRef, fault::Result, host::Level, identity::Identity, io::ControlIo,
    layout::Layout,
};
use crate::{
    graph::{Graph, Peripheral},
    hex::{HexByte, Ids},
    spec::FunctionType,
};

/// What is known of a function's identity.
pub(super) struct Identification {
    pub(super) identity: Identity,
    /// Whether the device has been asked, and has turned out to be the right one.
    is_confirmed: bool,
}

impl Identification {
    /// Starts with the DisCo constants.
    #[inline(never)]
    pub(super) fn new(graph: &Graph) -> Self {
        let mut identity = Identity::default();
        for (selector, _, field) in identity.fields() {
            *field = ControlRef::find(graph.entity0(), selector).and_then(ControlRef::constant);
        }
        Self {
            identity,
            is_confirmed: false,
        }
    }

    /// Reads what only the device knows, once. Returns false if DisCo describes another chip.
    #[inline(never)]
    pub(super) fn confirm(
        &mut self,
        io: &mut ControlIo<'_>,
        peripheral: &Peripheral,
        layout: &Layout,
    ) -> Result<bool> {
        if self.is_confirmed {
            return Ok(true);
        }
        self.read(io)?;
        let identity = &self.identity;

        // The SoundWire core has matched `_ADR` with the ID that the chip gave, so `_ADR` is right.
        if let (Some(adr), Some(vendor @ 1..)) = (peripheral.adr, identity.device_manufacturer) {
            if u32::from(adr.manufacturer()) != vendor {
                let part = identity.device_part.unwrap_or(0);
                io.log(
                    Level::Error,
                    format_args!(
                        "Entity0 describes chip {}, but {} is on the bus; leaving it alone",
                        Ids(vendor, part),
                        Ids(adr.manufacturer().into(), adr.part().into())
                    ),
                );
                return Ok(false);
            }
        }
        if let Some(code) = identity.function_type {
            let expected = Some(io.function.function_type);
            if FunctionType::from_code(code) != expected
                && FunctionType::from_draft_code(code) != expected
            {
                io.log(
                    Level::Info,
                    format_args!(
                        "Function_Type is {}, which its entities do not bear out",
                        HexByte(code)
                    ),
                );
            }
        }
        io.log(Level::Debug, format_args!("{identity}"));
        for terminal in (layout.ends.playback | layout.ends.capture).members(&io.function.graph) {
            if !layout.dais.iter().any(|dai| dai.terminal == terminal.id) {
                let label = &terminal.label;
                io.log(
                    Level::Info,
                    format_args!("{label} has no usable data port or format, so it gets no PCM"),
                );
            }
        }
        self.is_confirmed = true;
        Ok(true)
    }

    fn read(&mut self, io: &mut ControlIo<'_>) -> Result {
        let mut identity = self.identity;
        let mut is_first = true;
        for (selector, _, field) in &mut identity.fields() {
            if let Some(control) = ControlRef::readable(io.function.graph.entity0(), *selector) {
                // A function that is still booting is busy, and must not be read yet (BUSY-H1).
                if core::mem::take(&mut is_first) {
                    io.read_status()?;
                }
                **field = Some(io.read(control)?);
            }
        }
        self.identity = identity;
        Ok(())
    }
}
