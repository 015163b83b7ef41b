// SPDX-License-Identifier: GPL-2.0

//! HID reports, in both directions (HID-H1).

use super::{ump::Buffer, Session};
use crate::{
    class::{error::Result, Error, Level},
    graph::{Entity, EntityKind},
    spec::hide,
};

/// The longest input report.
const MAX_REPORT: usize = 256;

impl Session<'_> {
    /// Passes on the report that waits, if there is one. Even a bad one's buffer is handed back.
    pub(super) fn serve_report(&mut self, entity: &Entity) -> Result {
        let Some(buffer) = Buffer::find(entity, hide::TX) else {
            return Ok(());
        };
        if !self.owns(buffer)? {
            return Ok(());
        }
        let (offset, mut length) = self.read_extent(buffer)?;
        // A constant length is that of the buffer, whichever report is in it.
        let is_padded = buffer.length.is_constant();
        if is_padded {
            length = length.min(MAX_REPORT);
        }
        let mut bytes = [0; MAX_REPORT];
        let mut report: &[u8] = &[];
        let label = &entity.label;
        match (buffer.locate(offset, length), bytes.get_mut(..length)) {
            (Err(misfit), _) => self.report(
                Level::Warning,
                format_args!("{label}: dropped a report: {misfit}"),
            ),
            (_, None) => self.report(
                Level::Warning,
                format_args!("{label}: dropped an oversize report of {length} bytes"),
            ),
            (_, Some([])) => {}
            (Ok(address), Some(bytes)) => {
                self.read_message(address, bytes)?;
                report = bytes;
            }
        }
        self.hand_over(buffer)?;
        let Some(&id) = report.first() else {
            return Ok(());
        };
        let expected = input_length(&self.function.report_descriptor, id);
        if length > expected && !is_padded {
            self.report(
                Level::Warning,
                format_args!("{label}: dropped an oversize report of {length} bytes"),
            );
        } else if expected > 0 {
            self.had_news = true;
            self.host
                .hid_report(self.index, &report[..length.min(expected)]);
        }
        Ok(())
    }

    pub(in crate::class) fn send_report(&mut self, report: &[u8]) -> Result {
        let mut entities = self.graph.entities().iter();
        let found = entities.find_map(|entity| {
            let EntityKind::Hide(facts) = &entity.kind else {
                return None;
            };
            let ids = &facts.rx_report_ids;
            let id = report
                .first()
                .filter(|id| ids.is_empty() || ids.contains(id));
            id.and(Buffer::find(entity, hide::RX))
                .map(|buffer| (entity, facts, buffer))
        });
        let (entity, facts, buffer) = found.ok_or(Error::Invalid)?;
        let offset = buffer.place(0);
        let address = buffer
            .locate(offset, report.len())
            .map_err(|_| Error::Invalid)?;
        if !self.is_usable() {
            return Err(Error::Unavailable);
        }
        if !self.await_buffer(buffer, facts.ump_max_delay, false)? {
            self.report(
                Level::Error,
                format_args!(
                    "{}: the device does not return the HIDRx buffer",
                    entity.label
                ),
            );
            return Err(Error::Timeout);
        }
        self.write_message(buffer, address, offset, report)?;
        self.hand_over(buffer)
    }
}

/// Returns the length of the input report that starts with `first`, or 0 if there is no such one.
fn input_length(mut descriptor: &[u8], first: u8) -> usize {
    const INPUT: u8 = 0x80;
    const REPORT_SIZE: u8 = 0x74;
    const REPORT_ID: u8 = 0x84;
    const REPORT_COUNT: u8 = 0x94;
    const PUSH: u8 = 0xa4;
    const POP: u8 = 0xb4;
    const LONG_ITEM: u8 = 0xfe;

    #[derive(Clone, Copy, Default)]
    struct Globals {
        size: u32,
        count: u32,
        id: Option<u32>,
    }

    let mut now = Globals::default();
    let mut stack = [now; 4];
    let (mut bits, mut has_id) = (0u32, false);
    while let Some((&prefix, rest)) = descriptor.split_first() {
        let length = match (prefix, prefix & 3) {
            (LONG_ITEM, _) => 2 + rest.first().map_or(0, |&length| usize::from(length)),
            (_, 3) => 4,
            (_, length) => length.into(),
        };
        let Some((data, rest)) = rest.split_at_checked(length) else {
            break;
        };
        descriptor = rest;
        let value = data
            .iter()
            .rev()
            .fold(0, |value, &byte| (value << 8) | u32::from(byte));
        match prefix & !3 {
            REPORT_SIZE => now.size = value,
            REPORT_COUNT => now.count = value,
            REPORT_ID => now.id = Some(value),
            PUSH => {
                stack.rotate_right(1);
                stack[0] = now;
            }
            POP => {
                now = stack[0];
                stack.rotate_left(1);
            }
            INPUT if now.id.is_none_or(|id| id == u32::from(first)) => {
                bits = bits.saturating_add(now.size.saturating_mul(now.count));
                has_id |= now.id.is_some();
            }
            _ => {}
        }
    }
    bits.div_ceil(8) as usize + usize::from(has_id)
}
