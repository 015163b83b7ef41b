// SPDX-License-Identifier: GPL-2.0

//! The registers and data ports of a peripheral.

use crate::{bindings, list, pcm::Direction, raw_device};
use kernel::{
    container_of,
    device::Device,
    error::to_result,
    new_mutex,
    prelude::*,
    sync::{aref::ARef, Arc, Mutex},
    time::{msecs_to_jiffies, Delta},
    types::Opaque,
};

/// A stream on one or more SoundWire buses.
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

/// A handle to a peripheral.
///
/// The bus may be freed once the driver is unbound, so from then on every access fails with
/// [`ENODEV`]. No method resumes the bus: see [`Awake`](crate::pm::Awake).
///
/// # Invariants
///
/// `dev` lies within a `struct sdw_slave`, whose bus is valid while `bound` holds `true`.
#[pin_data]
pub struct Peripheral {
    dev: ARef<Device>,
    #[pin]
    bound: Mutex<bool>,
}

impl Peripheral {
    /// # Safety
    ///
    /// `raw` must be being probed, and [`revoke`](Self::revoke) must be called before it is unbound.
    pub(super) unsafe fn new(raw: *mut bindings::sdw_slave) -> Result<Arc<Self>> {
        // SAFETY: The peripheral is valid.
        let dev = unsafe { Device::get_device(&raw mut (*raw).dev) };
        // INVARIANT: Guaranteed by the caller.
        Arc::pin_init(
            pin_init!(Self { dev, bound <- new_mutex!(true) }),
            GFP_KERNEL,
        )
    }

    /// Waits for an access in progress, and refuses all others.
    pub(super) fn revoke(&self) {
        *self.bound.lock() = false;
    }

    pub(super) fn as_raw(&self) -> *mut bindings::sdw_slave {
        // SAFETY: By the type invariant the device lies within a `struct sdw_slave`.
        unsafe { container_of!(raw_device(&self.dev), bindings::sdw_slave, dev) }
    }

    /// Calls `access` while the bus is sure to be valid.
    fn on_bus(&self, access: &mut dyn FnMut(*mut bindings::sdw_slave) -> c_int) -> Result {
        let bound = self.bound.lock();
        match *bound {
            true => to_result(access(self.as_raw())),
            false => Err(ENODEV),
        }
    }

    /// Returns the device.
    pub fn device(&self) -> &Device {
        &self.dev
    }

    /// Returns the manufacturer and part IDs that the firmware lists it under.
    pub fn id(&self) -> (u16, u16) {
        // SAFETY: The peripheral is valid, and its ID never changes.
        let id = unsafe { (*self.as_raw()).id };
        (id.mfg_id, id.part_id)
    }

    /// Returns the IDs of a peripheral that has attached to this bus but is not in the firmware.
    pub fn unlisted_neighbour(&self) -> Option<(u16, u16)> {
        let mut found = None;
        // SAFETY: The bus is valid. Its lock covers its list of peripherals.
        let searched = self.on_bus(&mut |raw| unsafe {
            let bus = (*raw).bus;
            bindings::mutex_lock(&raw mut (*bus).bus_lock);
            for node in list::nodes(&raw mut (*bus).slaves) {
                let other = container_of!(node, bindings::sdw_slave, node);
                if (*other).dev.fwnode.is_null() {
                    found = Some(((*other).id.mfg_id, (*other).id.part_id));
                }
            }
            bindings::mutex_unlock(&raw mut (*bus).bus_lock);
            0
        });
        searched.ok().and(found)
    }

    /// Reads consecutive registers. [`ENODATA`] means that the command was ignored.
    pub fn read(&self, address: u32, data: &mut [u8]) -> Result {
        // SAFETY: The peripheral and its bus are valid, and `data` is valid for writes.
        self.on_bus(&mut |raw| unsafe {
            bindings::sdw_nread_no_pm(raw, address, data.len(), data.as_mut_ptr())
        })
    }

    /// Writes consecutive registers. [`ENODATA`] means that the command was ignored.
    pub fn write(&self, address: u32, data: &[u8]) -> Result {
        // SAFETY: The peripheral and its bus are valid, and `data` is valid for reads.
        self.on_bus(&mut |raw| unsafe {
            bindings::sdw_nwrite_no_pm(raw, address, data.len(), data.as_ptr())
        })
    }

    /// Lets the peripheral report bus clashes and parity errors.
    ///
    /// The core does this at each attach, but not for one that came before the driver.
    pub fn report_bus_errors(&self) -> Result {
        self.write(bindings::SDW_SCP_INTMASK1, &[bindings::SDW_BUS_ERRORS])
    }

    /// Waits until the peripheral is attached and the core has set it up, or for `timeout`.
    pub fn wait_for_attach(&self, timeout: Delta) {
        let jiffies = msecs_to_jiffies(timeout.as_millis().clamp(0, u32::MAX.into()) as u32);
        // SAFETY: The completion lives as long as the device.
        unsafe {
            let attached = &raw mut (*self.as_raw()).initialization_complete;
            bindings::wait_for_completion_timeout(attached, jiffies)
        };
    }

    /// Adds data ports to a stream, in place of any that the peripheral had in it.
    pub fn join(&self, stream: &Stream, config: &StreamConfig, ports: &[PortConfig]) -> Result {
        let mut config = bindings::sdw_stream_config {
            frame_rate: config.rate,
            ch_count: config.channels,
            bps: config.width,
            direction: match config.direction {
                Direction::Playback => bindings::sdw_data_direction_SDW_DATA_DIR_RX,
                Direction::Capture => bindings::sdw_data_direction_SDW_DATA_DIR_TX,
            },
            type_: bindings::sdw_stream_type_SDW_STREAM_PCM,
        };
        let count = c_uint::try_from(ports.len())?;
        // SAFETY: The peripheral, its bus and the stream are valid, and `ports` has `count` items.
        // The stream ends with its PCM, and unbinding waits for that to close.
        self.on_bus(&mut |raw| unsafe {
            // The core would keep the number of ports that it was first given.
            bindings::sdw_stream_remove_slave(raw, stream.as_raw());
            let ports = ports.as_ptr().cast();
            bindings::sdw_stream_add_slave(raw, &mut config, ports, count, stream.as_raw())
        })
    }

    /// Takes the peripheral's data ports, if any, out of a stream.
    pub fn leave(&self, stream: &Stream) -> Result {
        // SAFETY: The peripheral, its bus and the stream are valid.
        self.on_bus(&mut |raw| unsafe { bindings::sdw_stream_remove_slave(raw, stream.as_raw()) })
    }
}
