// SPDX-License-Identifier: GPL-2.0

//! Buttons and LEDs: HID reports in both directions.

use super::{node::Node, ump::Buffer};
use crate::scenario::Button;
use fallible::{AllocError, Vec};
use sdca::graph;

/// How many input reports wait for the host. Any more push out the oldest.
const QUEUE: usize = 32;
/// The longest report that a button press makes, or that is kept of an output report.
const MAX_REPORT: u32 = 256;

/// Where a button lies in an input report.
#[derive(Clone, Copy)]
struct Field {
    usage: u32,
    report: u8,
    /// Counted from after the report ID.
    bit: u32,
}

/// What the host is to find in the Tx buffer.
pub(super) enum Input {
    Report(Vec<u8>),
    BadOffset,
    BadLength,
    Oversize,
}

#[derive(Default)]
pub(super) struct Hid {
    fields: Vec<Field>,
    /// The ID of each input report, and its length in bits.
    lengths: Vec<(u8, u32)>,
    pressed: Vec<u32>,
    queue: Vec<Input>,
    /// The last output report.
    pub(super) output: Vec<u8>,
    /// How many bits after its place in the descriptor each button lies.
    pub(super) button_shift: u8,
}

/// The usage of a button, on the Consumer page.
fn usage(button: Button) -> u32 {
    0x000c_0000
        | match button {
            Button::Play => 0xcd,
            Button::VolumeUp => 0xe9,
            Button::VolumeDown => 0xea,
            Button::Voice => 0xcf,
        }
}

/// Splits a report descriptor into short items: the prefix without its size, and the data.
fn items(mut descriptor: &[u8]) -> impl Iterator<Item = (u8, u32)> + '_ {
    core::iter::from_fn(move || {
        let (prefix, rest) = descriptor.split_first()?;
        let (data, rest) = rest.split_at_checked([0, 1, 2, 4][usize::from(prefix & 3)])?;
        descriptor = rest;
        let value = data
            .iter()
            .rfold(0, |value, &b| (value << 8) | u32::from(b));
        Some((prefix & !3, value))
    })
}

impl Hid {
    #[inline(never)]
    pub(super) fn new(function: &graph::Function) -> Result<Self, AllocError> {
        const USAGE_PAGE: u8 = 0x04;
        const USAGE: u8 = 0x08;
        const REPORT_SIZE: u8 = 0x74;
        const INPUT: u8 = 0x80;
        const REPORT_ID: u8 = 0x84;
        const REPORT_COUNT: u8 = 0x94;
        const IS_LOCAL_OR_GLOBAL: u8 = 0x0c;

        let mut hid = Self::default();
        let (mut page, mut size, mut count, mut report) = (0, 0u32, 0, 0);
        let mut usages = Vec::new();
        for (tag, value) in items(&function.report_descriptor) {
            match tag {
                USAGE_PAGE => page = value << 16,
                USAGE if value > 0xffff => usages.push(value)?,
                USAGE => usages.push(page | value)?,
                REPORT_SIZE => size = value,
                REPORT_ID => report = value as u8,
                REPORT_COUNT => count = value,
                INPUT => {
                    let start = hid.length(report);
                    for (at, &usage) in (0..count).zip(&usages) {
                        let bit = start.saturating_add(size.saturating_mul(at));
                        hid.fields.push(Field { usage, report, bit })?;
                    }
                    let end = start.saturating_add(size.saturating_mul(count));
                    hid.lengths.retain(|(id, _)| *id != report);
                    hid.lengths.push((report, end))?;
                }
                _ => {}
            }
            if tag & IS_LOCAL_OR_GLOBAL == 0 {
                usages.clear();
            }
        }
        Ok(hid)
    }

    fn length(&self, report: u8) -> u32 {
        let known = self.lengths.iter().find(|(id, _)| *id == report);
        known.map_or(0, |(_, bits)| *bits)
    }

    pub(super) fn reset(&mut self) {
        self.queue.clear();
        self.pressed.clear();
        self.output.clear();
    }

    pub(super) fn has_input(&self) -> bool {
        !self.queue.is_empty()
    }

    pub(super) fn has_button(&self, button: Button) -> bool {
        self.fields.iter().any(|field| field.usage == usage(button))
    }

    pub(super) fn queue(&mut self, input: Input) -> Result<(), AllocError> {
        if self.queue.len() == QUEUE {
            self.queue.remove(0);
        }
        self.queue.push(input)
    }

    /// Queues the report that shows a button's new state.
    pub(super) fn set_button(&mut self, button: Button, down: bool) -> Result<(), AllocError> {
        let usage = usage(button);
        let Some(id) = self
            .fields
            .iter()
            .find(|f| f.usage == usage)
            .map(|f| f.report)
        else {
            return Ok(());
        };
        self.pressed.retain(|&other| other != usage);
        self.pressed.extend(down.then_some(usage))?;
        let mut report = Vec::filled(0, self.length(id).div_ceil(8).min(MAX_REPORT) as usize)?;
        for field in &self.fields {
            if field.report == id && self.pressed.contains(&field.usage) {
                let bit = field.bit.saturating_add(self.button_shift.into());
                if let Some(byte) = report.get_mut(bit as usize / 8) {
                    *byte |= 1 << (bit % 8);
                }
            }
        }
        if id != 0 {
            report.insert(0, id)?;
        }
        self.queue(Input::Report(report))
    }

    /// Stores the next input, its offset and its length (UMP-D2).
    pub(super) fn send(
        &mut self,
        nodes: &mut [Node],
        buffer: &mut Buffer,
    ) -> Result<(), AllocError> {
        let (offset, length) = match self.queue.remove(0) {
            Some(Input::Report(report)) => {
                // The offset stays as it is if it is a constant.
                nodes[buffer.node].set(buffer.ump.offset, 0);
                let offset = nodes[buffer.node].value(buffer.ump.offset).unwrap_or(0);
                buffer.erase();
                buffer.store(offset, &report)?;
                (offset, report.len() as u32)
            }
            // Adding these two wraps round to a sum that would fit.
            Some(Input::BadOffset) => (u32::MAX, 2),
            Some(Input::BadLength) => (0, buffer.length + 1),
            Some(Input::Oversize) | None => {
                buffer.erase();
                buffer.store(0, &[self.lengths.first().map_or(0, |(id, _)| *id)])?;
                (0, buffer.length)
            }
        };
        nodes[buffer.node].set(buffer.ump.offset, offset);
        nodes[buffer.node].set(buffer.ump.length, length);
        Ok(())
    }

    pub(super) fn receive(&mut self, nodes: &[Node], buffer: &Buffer) -> Result<(), AllocError> {
        if let Some(message) = buffer.message(nodes) {
            let bytes = message.take(MAX_REPORT as usize).map(|at| buffer.byte(at));
            self.output = Vec::collect(bytes)?;
        }
        Ok(())
    }
}
