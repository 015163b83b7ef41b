// SPDX-License-Identifier: GPL-2.0

//! Streams, as a peripheral's driver meets them.

use crate::{bindings, list, pcm::Direction};
use kernel::{container_of, error::to_result, prelude::*, types::Opaque};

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

/// The start of `struct sdw_master_runtime`, which the core keeps in `drivers/soundwire/bus.h`, out
/// of a module's reach.
#[repr(C)]
struct ManagerRuntime {
    bus: *mut bindings::sdw_bus,
    stream: *mut bindings::sdw_stream_runtime,
    direction: bindings::sdw_data_direction,
    channels: c_uint,
    peripherals: bindings::list_head,
    ports: bindings::list_head,
    stream_node: bindings::list_head,
}

impl Stream {
    /// # Safety
    ///
    /// `raw` must meet the type's invariants for `'a`.
    #[doc(hidden)]
    pub unsafe fn from_raw<'a>(raw: *mut bindings::sdw_stream_runtime) -> &'a Self {
        // SAFETY: `Self` is a transparent wrapper, and the caller upholds the invariants.
        unsafe { &*raw.cast() }
    }

    pub(crate) fn as_raw(&self) -> *mut bindings::sdw_stream_runtime {
        self.0.get()
    }

    /// Runs `add`, which adds a peripheral of `bus`, and keeps what the manager's end is set to.
    ///
    /// The core overwrites that with the peripheral's direction, and expects the manager to be added
    /// last. After a peripheral has rejoined, it would then give each amplifier bit slots of its own
    /// in place of those that the manager sends in.
    ///
    /// # Safety
    ///
    /// `bus` must be valid, and the caller must be a callback of the stream's PCM.
    pub(super) unsafe fn keeping_manager(
        &self,
        bus: *mut bindings::sdw_bus,
        add: &mut dyn FnMut() -> c_int,
    ) -> c_int {
        // SAFETY: Only the callbacks of its PCM add managers to the stream or remove them, and adding
        // a peripheral removes none that was there. The list links them by `stream_node`, which the
        // two pointers confirm. The bus lock guards their settings against other streams.
        unsafe {
            let nodes = list::nodes(&raw mut (*self.as_raw()).master_list);
            let manager = nodes
                .map(|node| container_of!(node, ManagerRuntime, stream_node))
                .find(|&manager| ((*manager).bus, (*manager).stream) == (bus, self.as_raw()));
            let Some(manager) = manager else { return add() };
            let settings = ((*manager).direction, (*manager).channels);
            let result = add();
            bindings::mutex_lock(&raw mut (*bus).bus_lock);
            ((*manager).direction, (*manager).channels) = settings;
            bindings::mutex_unlock(&raw mut (*bus).bus_lock);
            result
        }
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
