// SPDX-License-Identifier: GPL-2.0

//! HID reports, which pass through the two message buffers of a HID entity (HID-H1).

use super::{
    fault::Result,
    hid_descriptor::input_length,
    host::Level,
    io::ControlIo,
    poll::{Poll, DEFAULT_LIMIT},
    ump::{Extent, UmpBuffer},
};
use crate::{
    graph::{Entity, EntityKind, Graph},
    spec::hide,
    units::Micros,
};

/// The longest input report.
const MAX_REPORT: usize = 256;

/// Passes the input report that waits, if any, to the host, which knows the function by `index`.
///
/// Returns whether there was a valid one. The buffer goes back to the device in any case, as the
/// device could never send another report otherwise.
#[inline(never)]
pub(super) fn process(io: &mut ControlIo<'_>, index: usize, entity: &Entity) -> Result<bool> {
    let Some(buffer) = UmpBuffer::find(entity, hide::TX) else {
        return Ok(false);
    };
    if !buffer.is_owned_by_host(io)? {
        return Ok(false);
    }
    let (offset, mut length) = buffer.read_offset_and_length(io)?;
    let is_padded = buffer.has_constant_length();
    if is_padded {
        length = length.min(MAX_REPORT);
    }
    let mut bytes = [0; MAX_REPORT];
    let mut report: &[u8] = &[];
    match (buffer.locate(offset, length), bytes.get_mut(..length)) {
        (Err(error), _) => io.log(
            Level::Warning,
            format_args!("{}: dropped a report: {error}", entity.label),
        ),
        (_, None) => log_oversize(io, entity, length),
        (_, Some([])) => {}
        (Ok(extent), Some(bytes)) => {
            buffer.read_message(io, extent, bytes)?;
            report = bytes;
        }
    }
    buffer.give_to_device(io)?;
    let Some(&id) = report.first() else {
        return Ok(false);
    };
    let expected = input_length(&io.function.report_descriptor, id);
    if length > expected && !is_padded {
        log_oversize(io, entity, length);
        return Ok(false);
    }
    if expected > 0 {
        io.host
            .hid_report(index, report.get(..expected).unwrap_or(report));
    }
    Ok(expected > 0)
}

fn log_oversize(io: &mut ControlIo<'_>, entity: &Entity, length: usize) {
    let label = &entity.label;
    io.log(
        Level::Warning,
        format_args!("{label}: dropped an oversize report of {length} bytes"),
    );
}

/// An output report, with the buffer that takes it.
pub(super) struct OutputReport<'a> {
    entity: &'a Entity,
    buffer: UmpBuffer<'a>,
    extent: Extent,
    limit: Micros,
    bytes: &'a [u8],
}

impl<'a> OutputReport<'a> {
    /// Returns `None` if no entity takes the report's ID, or if the report does not fit.
    pub(super) fn new(graph: &'a Graph, bytes: &'a [u8]) -> Option<Self> {
        let id = bytes.first()?;
        for entity in graph.entities() {
            let EntityKind::Hide(disco) = &entity.kind else {
                continue;
            };
            let ids = &disco.rx_report_ids;
            if !ids.is_empty() && !ids.iter().any(|listed| listed == id) {
                continue;
            }
            if let Some(buffer) = UmpBuffer::find(entity, hide::RX) {
                return Some(Self {
                    entity,
                    extent: buffer.place(0, bytes.len()).ok()?,
                    buffer,
                    limit: disco.ump_max_delay.unwrap_or(DEFAULT_LIMIT),
                    bytes,
                });
            }
        }
        None
    }

    /// Sends it. Returns false if the device does not return the buffer of the last one in time.
    pub(super) fn send(&self, io: &mut ControlIo<'_>) -> Result<bool> {
        if !self.buffer.wait_for_ownership(io, Poll::now(self.limit))? {
            let label = &self.entity.label;
            io.log(
                Level::Error,
                format_args!("{label}: the device does not return the HIDRx buffer"),
            );
            return Ok(false);
        }
        self.buffer.write_message(io, self.extent, self.bytes)?;
        self.buffer.give_to_device(io)?;
        Ok(true)
    }
}
