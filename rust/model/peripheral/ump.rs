// SPDX-License-Identifier: GPL-2.0

//! One message buffer, and whose turn it is to use it.

use super::{
    context::Context,
    node::Node,
    time::{Pace, Timer},
};
use fallible::{AllocError, Vec};
use sdca::{spec::Ump, units::Micros};

/// The most of a buffer that is backed by memory.
const MAX_LENGTH: u32 = 16 << 20;
/// Memory beyond this is allocated when it is first written.
const EAGER_LENGTH: u32 = 4096;

/// One UMP.
pub(super) struct Buffer {
    pub(super) node: usize,
    pub(super) ump: Ump,
    address: u32,
    pub(super) length: u32,
    memory: Vec<u8>,
    /// A bit for each byte that the host has written since it last handed the buffer over.
    written: Vec<u8>,
    limit: Option<Micros>,
    /// Runs while the device works on the buffer.
    pub(super) timer: Timer,
    /// Whether the host has handed over a message that the device has yet to take.
    pub(super) received: bool,
}

impl Buffer {
    pub(super) fn new(
        nodes: &[Node],
        node: usize,
        ump: Ump,
        limit: Option<Micros>,
    ) -> Result<Self, AllocError> {
        let range = nodes[node].register(ump.offset);
        let row = range.and_then(|register| register.rows(2).next());
        let (address, length) = row.map_or((0, 0), |row| (row[0], row[1].min(MAX_LENGTH)));
        Ok(Self {
            node,
            ump,
            address,
            length,
            memory: Vec::with_capacity(length.min(EAGER_LENGTH) as usize)?,
            written: Vec::new(),
            limit,
            timer: Timer::default(),
            received: false,
        })
    }

    pub(super) fn offset_of(&self, address: u32) -> Option<u32> {
        address
            .checked_sub(self.address)
            .filter(|&offset| offset < self.length)
    }

    pub(super) fn host_owns(&self, nodes: &[Node]) -> bool {
        nodes[self.node].value(self.ump.owner) == Some(Ump::HOST)
    }

    pub(super) fn byte(&self, offset: u32) -> u8 {
        self.memory.get(offset as usize).copied().unwrap_or(0)
    }

    /// Stores as much of `bytes` as fits.
    pub(super) fn store(&mut self, offset: u32, bytes: &[u8]) -> Result<(), AllocError> {
        let start = offset.min(self.length) as usize;
        let end = (start + bytes.len()).min(self.length as usize);
        if self.memory.len() < end {
            self.memory.resize(end, 0)?;
        }
        self.memory[start..end].copy_from_slice(&bytes[..end - start]);
        Ok(())
    }

    pub(super) fn erase(&mut self) {
        self.memory.clear();
        self.written.clear();
    }

    /// Stores a byte that the host has written.
    pub(super) fn write(&mut self, offset: u32, byte: u8) -> Result<(), AllocError> {
        let at = offset as usize / 8;
        if self.written.len() <= at {
            self.written.resize(at + 1, 0)?;
        }
        self.written[at] |= 1 << (offset % 8);
        self.store(offset, &[byte])
    }

    /// Whether the host has written a byte since it last handed the buffer over.
    pub(super) fn is_written(&self, offset: u32) -> bool {
        let bits = self.written.get(offset as usize / 8);
        bits.is_some_and(|bits| bits & (1 << (offset % 8)) != 0)
    }

    /// Where the controls say that the message lies, if that is within the buffer.
    pub(super) fn message(&self, nodes: &[Node]) -> Option<core::ops::Range<u32>> {
        let value = |selector| nodes[self.node].value(selector).unwrap_or(0);
        let start = value(self.ump.offset);
        let end = start.checked_add(value(self.ump.length))?;
        (end <= self.length).then_some(start..end)
    }

    /// Whether the host has been told of a message that does not fit.
    pub(super) fn is_overrun(&self, nodes: &[Node]) -> bool {
        self.ump.to_host && self.host_owns(nodes) && self.message(nodes).is_none()
    }

    /// Notes that the host has set CurrentOwner, and so given the buffer to the device.
    pub(super) fn receive(&mut self) {
        self.received = !self.ump.to_host;
        self.written.clear();
    }

    /// Starts the device's work on the buffer, if that has not begun.
    pub(super) fn start_work(&mut self, cx: &Context) {
        if !self.timer.is_running() {
            // The table's limit is on the return of a buffer that the host has sent (UMP-D3).
            let pace = if self.received { cx.pace } else { Pace::Usual };
            self.timer.start(cx.now, pace.delay(self.limit));
        }
    }

    /// Gives the buffer to the host by clearing CurrentOwner, which interrupts (UMP-D1).
    pub(super) fn hand_over(&self, nodes: &mut [Node], cx: &mut Context) {
        let node = &mut nodes[self.node];
        node.set(self.ump.owner, Ump::HOST);
        cx.interrupts.status.raise(node.interrupt(self.ump.owner));
    }
}
