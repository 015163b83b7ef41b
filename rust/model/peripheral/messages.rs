// SPDX-License-Identifier: GPL-2.0

//! The message flows of a function: its buffers, and the firmware download and HID that use them.

use super::{
    action::ActionError,
    context::Context,
    download::Download,
    hid::{Hid, Input},
    node::Node,
    stuck::StuckSet,
    time::Time,
    ump::Buffer,
};
use crate::scenario::{Button, Stroke, Stuck};
use fallible::{AllocError, Vec};
use sdca::{
    address::Selector,
    graph,
    spec::{EntityType, Ump},
};

#[derive(Default)]
pub(super) struct Messages {
    pub(super) buffers: Vec<Buffer>,
    pub(super) download: Download,
    pub(super) hid: Hid,
}

impl Messages {
    /// Finds the download and the HID reports that use the buffers, once those are all there.
    #[inline(never)]
    pub(super) fn connect(
        &mut self,
        function: &graph::Function,
        nodes: &[Node],
    ) -> Result<(), AllocError> {
        self.download = Download::new(function, nodes, &self.buffers);
        self.hid = Hid::new(function)?;
        Ok(())
    }

    /// The position of the buffer whose CurrentOwner is this control.
    pub(super) fn owned_through(&self, node: usize, selector: Selector) -> Option<usize> {
        self.buffers
            .iter()
            .position(|b| b.node == node && b.ump.owner == selector)
    }

    /// Whether a reset now would abort a flow, which is a UMP_Sequence_Fault (FS-D5).
    pub(super) fn are_in_flight(&self) -> bool {
        self.download.is_under_way() || self.buffers.iter().any(|buffer| buffer.received)
    }

    /// Drops every flow, and takes every buffer back (UMP-D4).
    pub(super) fn reset(&mut self, nodes: &mut [Node]) {
        for buffer in &mut self.buffers {
            nodes[buffer.node].set(buffer.ump.owner, Ump::DEVICE);
            buffer.timer.stop();
            buffer.received = false;
        }
        self.hid.reset();
        self.download.restart();
    }

    /// Loses the contents of memory as well, and with them the firmware.
    pub(super) fn lose_power(&mut self, nodes: &mut [Node]) {
        self.reset(nodes);
        self.download.forget();
        self.buffers.iter_mut().for_each(Buffer::erase);
    }

    /// Starts work on each buffer that the device owns and has a use for.
    pub(super) fn settle(
        &mut self,
        nodes: &[Node],
        cx: &Context,
        stuck: StuckSet,
        is_initialised: bool,
    ) {
        for (at, buffer) in self.buffers.iter_mut().enumerate() {
            let node = &nodes[buffer.node];
            let has_work = match (node.kind, buffer.ump.to_host) {
                _ if stuck.contains(Stuck::Ump) || buffer.host_owns(nodes) => false,
                // A constant owner never changes hands, so the work would never be over.
                _ if node.off || !node.can_set(buffer.ump.owner) => false,
                (EntityType::Xu, _) => {
                    buffer.received || (self.download.wants_to_ask(at) && is_initialised)
                }
                (EntityType::Hide, true) => self.hid.has_input(),
                (_, true) => false,
                // An Rx buffer goes to the host once the function is initialised (UMP-D4).
                (_, false) => is_initialised,
            };
            match has_work {
                true => buffer.start_work(cx),
                false => buffer.timer.stop(),
            }
        }
    }

    /// Finishes the work that is due. It fails if there was no memory for a message.
    pub(super) fn tick(&mut self, nodes: &mut [Node], cx: &mut Context) -> Result<(), AllocError> {
        let mut result = Ok(());
        for buffer in &mut self.buffers {
            if !buffer.timer.expire(cx.now) {
                continue;
            }
            let received = core::mem::take(&mut buffer.received);
            let goes_to_host = match (nodes[buffer.node].kind, buffer.ump.to_host) {
                (EntityType::Xu, _) => self.download.step(nodes, buffer, received),
                (EntityType::Hide, true) => self.hid.send(nodes, buffer).map(|()| true),
                (EntityType::Hide, false) if received => {
                    self.hid.receive(nodes, buffer).map(|()| true)
                }
                _ => Ok(true),
            };
            match goes_to_host {
                Ok(true) => buffer.hand_over(nodes, cx),
                Ok(false) => {}
                Err(error) => result = Err(error),
            }
        }
        result
    }

    pub(super) fn next_event(&self) -> Option<Time> {
        self.buffers
            .iter()
            .filter_map(|buffer| buffer.timer.0)
            .min()
    }

    fn require_hid(&self, nodes: &[Node]) -> Result<(), ActionError> {
        let mut buffers = self.buffers.iter();
        let sends = buffers.any(|b| b.ump.to_host && nodes[b.node].kind == EntityType::Hide);
        sends.then_some(()).ok_or(ActionError::NoHid)
    }

    /// Queues something for the host to find in the HID entity's Tx buffer.
    pub(super) fn queue_input(&mut self, nodes: &[Node], input: Input) -> Result<(), ActionError> {
        self.require_hid(nodes)?;
        Ok(self.hid.queue(input)?)
    }

    /// Queues the reports that a finger on a button causes.
    pub(super) fn queue_stroke(
        &mut self,
        nodes: &[Node],
        button: Button,
        stroke: Stroke,
    ) -> Result<(), ActionError> {
        self.require_hid(nodes)?;
        if !self.hid.has_button(button) {
            return Err(ActionError::NoButton);
        }
        if stroke != Stroke::Release {
            self.hid.set_button(button, true)?;
        }
        if stroke != Stroke::Press {
            self.hid.set_button(button, false)?;
        }
        Ok(())
    }
}
