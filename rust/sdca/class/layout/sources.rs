// SPDX-License-Identifier: GPL-2.0

//! The controls through which a function asks for attention.

use super::Layout;
use crate::{
    address::{EntityId, Selector},
    class::register::Register,
    graph::{EntityKind, Graph},
    spec::{entity0, ge, hide, mfpu, sapu, smpu, xu},
};
use fallible::{AllocError, Vec};

/// What a source asks for. Sources are served in this order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::class) enum Request {
    /// Function_Status has changed.
    Status,
    /// The download buffer is the host's.
    Download,
    /// An algorithm or a speaker protection unit wants a vendor's data.
    VendorData,
    /// This jack has changed.
    Jack(usize),
    /// A HID report waits.
    Report,
    /// A trigger has fired.
    Trigger,
    /// This mixer control has changed.
    Control(usize),
}

/// A control that asks for attention.
#[derive(Clone, Copy)]
pub(in crate::class) struct Source {
    pub(in crate::class) request: Request,
    pub(in crate::class) entity: EntityId,
    pub(in crate::class) selector: Selector,
    /// Its bit in the interrupt registers, or 0 if it has to be polled.
    pub(in crate::class) interrupt: u32,
}

impl Source {
    /// Whether its interrupt cannot be cleared until it has been served (FS-D9, SMPU-D1).
    pub(in crate::class) fn is_level(&self) -> bool {
        matches!(self.request, Request::Status | Request::Trigger)
    }

    /// Whether a user is waiting for it, so that polling must go on while the bus is idle.
    pub(in crate::class) fn is_polled_always(&self) -> bool {
        self.interrupt == 0 && matches!(self.request, Request::Jack(_) | Request::Report)
    }
}

#[inline(never)]
pub(super) fn list(layout: &Layout, graph: &Graph) -> Result<Vec<Source>, AllocError> {
    let mut sources = Vec::new();
    let mut add = |register: Option<Register<'_>>, request| {
        let Some(Register { entity, control }) = register else {
            return Ok(());
        };
        let interrupt = control
            .interrupt
            .and_then(|bit| 1u32.checked_shl(bit.into()))
            .unwrap_or(0);
        if interrupt == 0 && matches!(request, Request::VendorData | Request::Control(_)) {
            return Ok(());
        }
        let place = sources.partition_point(|source: &Source| source.request <= request);
        sources.insert(
            place,
            Source {
                request,
                entity: entity.id,
                selector: control.selector,
                interrupt,
            },
        )
    };
    add(
        Register::readable(graph.entity0(), entity0::FUNCTION_STATUS),
        Request::Status,
    )?;
    for entity in graph.entities() {
        let (selector, request) = match entity.kind {
            EntityKind::Xu(_) if entity.control(xu::FDL_STATUS).is_some() => {
                (xu::FDL.owner, Request::Download)
            }
            EntityKind::Mfpu => (mfpu::AE_NUMBER, Request::VendorData),
            EntityKind::Sapu => (sapu::OPAQUE_SET_REQ_INDEX, Request::VendorData),
            EntityKind::Hide(_) if layout.component.hid.is_some() => {
                (hide::TX.owner, Request::Report)
            }
            EntityKind::Smpu(_) => (smpu::TRIGGER_STATUS, Request::Trigger),
            _ => continue,
        };
        add(Register::readable(entity, selector), request)?;
    }
    for (jack, socket) in layout.jacks.iter().enumerate() {
        let detected = Register::at(graph, socket.entity, ge::DETECTED_MODE);
        add(detected, Request::Jack(jack))?;
    }
    for (index, control) in layout.component.controls.iter().enumerate() {
        if let Some((entity, selector)) = layout.shown_by(index).filter(|_| control.volatile) {
            add(
                Register::at(graph, entity, selector),
                Request::Control(index),
            )?;
        }
    }
    Ok(sources)
}
