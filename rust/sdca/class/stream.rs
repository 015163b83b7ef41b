// SPDX-License-Identifier: GPL-2.0

//! The shape and progress of a stream.

use super::component::Format;

/// The shape of a stream.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct StreamParams {
    /// Its rate and width.
    pub format: Format,
    /// Its channel count.
    pub channels: u8,
}

/// The part of a stream that one data port carries.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Port {
    /// The port number.
    pub number: u8,
    /// The channels of the port to enable, a bit each.
    pub channel_mask: u32,
    /// The data lane.
    pub lane: u8,
}

/// How much of the device a stream has awake. Each phase includes those before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Phase {
    /// Nothing: the peripheral has slept, or the path failed.
    Parked,
    /// It waits for a trigger in PS2, on the offline clock.
    Listening,
    /// It is set up and powered, and its algorithms are prepared.
    Created,
    /// Its algorithms run and its clocks are valid.
    Started,
    /// Its outputs are unmuted.
    Audible,
}

/// A stream between create and close.
#[derive(Clone, Copy)]
pub(super) struct Stream {
    pub(super) params: StreamParams,
    /// Its data ports, a bit each.
    pub(super) ports: u16,
    /// The value for DataPort_Selector, if the driver sets it.
    pub(super) port_selector: Option<u32>,
    pub(super) phase: Phase,
    /// Whether the device has dropped its channels since it last started.
    pub(super) lost: bool,
    /// Whether users have yet to be told that.
    pub(super) xrun: bool,
}

impl Stream {
    /// Records that the stream has stopped without being told to, and falls back to `phase`.
    pub(super) fn lose(&mut self, phase: Phase) {
        self.xrun |= self.phase >= Phase::Started;
        self.lost = true;
        self.phase = self.phase.min(phase);
    }
}
