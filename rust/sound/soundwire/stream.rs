// SPDX-License-Identifier: GPL-2.0

//! Streams, as a peripheral's driver meets them.

use crate::{bindings, pcm::Direction};
use kernel::{error::to_result, prelude::*, types::Opaque};

/// A stream on one or more SoundWire buses.
///
/// The card takes a stream through its states. A driver does so only to make up for a fault. Each
/// step does nothing if the stream is in that state already, and fails if it is out of turn.
///
/// # Invariants
///
/// The inner `sdw_stream_runtime` is valid, and belongs to an open PCM.
#[repr(transparent)]
pub struct Stream(Opaque<bindings::sdw_stream_runtime>);

impl Stream {
    /// # Safety
    ///
    /// `raw` must meet the type's invariants for `'a`.
    pub(crate) unsafe fn from_raw<'a>(raw: *mut bindings::sdw_stream_runtime) -> &'a Self {
        // SAFETY: `Self` is a transparent wrapper, and the caller upholds the invariants.
        unsafe { &*raw.cast() }
    }

    pub(crate) fn as_raw(&self) -> *mut bindings::sdw_stream_runtime {
        self.0.get()
    }

    fn state(&self) -> bindings::sdw_stream_state {
        // SAFETY: The stream is valid. The read is volatile because it is made without the bus lock.
        unsafe { (&raw const (*self.as_raw()).state).read_volatile() }
    }

    /// Programs and prepares its ports.
    pub fn prepare(&self) -> Result {
        // SAFETY: The stream is valid, and the core checks its state under the bus lock.
        to_result(unsafe { bindings::sdw_prepare_stream(self.as_raw()) })
    }

    /// Enables its channels.
    pub fn enable(&self) -> Result {
        // SAFETY: As in `prepare`.
        to_result(unsafe { bindings::sdw_enable_stream(self.as_raw()) })
    }

    /// Disables its channels, if they are enabled.
    pub fn disable(&self) -> Result {
        if self.state() != bindings::sdw_stream_state_SDW_STREAM_ENABLED {
            return Ok(());
        }
        // SAFETY: As in `prepare`.
        to_result(unsafe { bindings::sdw_disable_stream(self.as_raw()) })
    }

    /// De-prepares its ports and gives back its bandwidth, if it is prepared or disabled.
    pub fn deprepare(&self) -> Result {
        match self.state() {
            bindings::sdw_stream_state_SDW_STREAM_PREPARED
            | bindings::sdw_stream_state_SDW_STREAM_DISABLED => {
                // SAFETY: As in `prepare`.
                to_result(unsafe { bindings::sdw_deprepare_stream(self.as_raw()) })
            }
            _ => Ok(()),
        }
    }
}

/// The part that a peripheral takes in a stream.
pub struct StreamConfig {
    /// Whether the peripheral plays the stream or captures it.
    pub direction: Direction,
    /// The frames a second.
    pub rate: u32,
    /// The samples in a frame.
    pub channels: u32,
    /// The bits in a sample.
    pub width: u32,
}

/// The channels of a stream that one data port carries.
#[repr(transparent)]
pub struct PortConfig(bindings::sdw_port_config);

impl PortConfig {
    /// Uses the channels in `channel_mask` of port `number`.
    pub fn new(number: u8, channel_mask: u32) -> Self {
        Self(bindings::sdw_port_config {
            num: number.into(),
            ch_mask: channel_mask,
        })
    }
}
