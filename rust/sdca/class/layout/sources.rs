// SPDX-License-Identifier: GPL-2.0

//! The controls through which a function asks for attention.

use super::Layout;
use crate::{
    address::{EntityId, Selector},
    class::control::ControlRef,
    graph::{EntityKind, Graph},
    spec::{entity0, ge, hide, smpu, xu, WritePolicy},
};
use fallible::{AllocError, Vec};

/// What a source asks for. Sources are processed in this order.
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
    /// Whether its interrupt cannot be cleared until it has been processed (FS-D9, SMPU-D1).
    pub(in crate::class) fn is_level(&self) -> bool {
        matches!(self.request, Request::Status | Request::Trigger)
    }

    /// Whether a user is waiting for it, so that polling must go on while the bus is idle.
    pub(in crate::class) fn needs_fast_poll(&self) -> bool {
        self.interrupt == 0 && matches!(self.request, Request::Jack(_) | Request::Report)
    }

    /// Whether it has no interrupt, but only has to be polled while the bus is awake anyway.
    pub(in crate::class) fn needs_slow_poll(&self) -> bool {
        self.interrupt == 0 && !self.needs_fast_poll()
    }
}

/// Adds a control, if there is one, after the sources that are at least as urgent.
#[inline(never)]
fn insert(
    sources: &mut Vec<Source>,
    control: Option<ControlRef<'_>>,
    request: Request,
) -> Result<(), AllocError> {
    let Some(control) = control else {
        return Ok(());
    };
    let interrupt = control
        .interrupt
        .and_then(|bit| 1u32.checked_shl(bit.into()))
        .unwrap_or(0);
    if interrupt == 0 && matches!(request, Request::VendorData | Request::Control(_)) {
        return Ok(());
    }
    let place = sources.partition_point(|source| source.request <= request);
    let source = Source {
        request,
        entity: control.entity.id,
        selector: control.selector,
        interrupt,
    };
    sources.insert(place, source)
}

#[inline(never)]
pub(super) fn list(layout: &Layout, graph: &Graph) -> Result<Vec<Source>, AllocError> {
    let mut sources = Vec::new();
    let mut add = |control: Option<ControlRef<'_>>, request| insert(&mut sources, control, request);
    add(
        ControlRef::readable(graph.entity0(), entity0::FUNCTION_STATUS),
        Request::Status,
    )?;
    for entity in graph.entities() {
        for control in ControlRef::all(entity) {
            if control.spec().policy == WritePolicy::VendorRequest {
                add(
                    ControlRef::readable(entity, control.selector),
                    Request::VendorData,
                )?;
            }
        }
        let (selector, request) = match entity.kind {
            EntityKind::Xu(_) if entity.control(xu::FDL_STATUS).is_some() => {
                (xu::FDL.owner, Request::Download)
            }

            EntityKind::Hide(_) if layout.component.hid.is_some() => {
                (hide::TX.owner, Request::Report)
            }
            EntityKind::Smpu(_) => (smpu::TRIGGER_STATUS, Request::Trigger),
            _ => continue,
        };
        add(ControlRef::readable(entity, selector), request)?;
    }
    for (index, jack) in layout.jacks.iter().enumerate() {
        let detected = ControlRef::at(graph, jack.entity, ge::DETECTED_MODE);
        add(detected, Request::Jack(index))?;
    }
    for (index, control) in layout.component.controls.iter().enumerate() {
        if let (true, Some((entity, selector))) = (control.volatile, layout.shown_by(index)) {
            add(
                ControlRef::at(graph, entity, selector),
                Request::Control(index),
            )?;
        }
    }
    Ok(sources)
}
