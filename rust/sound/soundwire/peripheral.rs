// SPDX-License-Identifier: GPL-2.0

//! The registers and data ports of a peripheral.

use super::{PortConfig, Stream, StreamConfig};
use crate::{bindings, list, pcm::Direction, raw_device};
use kernel::{
    container_of,
    device::Device,
    error::to_result,
    new_mutex,
    prelude::*,
    sync::{aref::ARef, Arc, Mutex},
    time::{delay::fsleep, msecs_to_jiffies, Delta, Instant, Monotonic},
};

/// How often to look whether a peripheral has come back.
const LOOK_PERIOD: Delta = Delta::from_millis(10);

/// What can be done through a handle.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Access {
    Full,
    /// The manager is being removed, and has stopped carrying commands.
    NoRegisters,
    Revoked,
}

/// A handle to a peripheral.
///
/// The bus may be freed once the driver is unbound, so from then on every access fails with
/// [`ENODEV`]. No method resumes the bus: see [`Awake`](crate::pm::Awake).
///
/// # Invariants
///
/// `dev` lies within a `struct sdw_slave`, whose bus is valid until `access` is revoked.
#[pin_data]
pub struct Peripheral {
    dev: ARef<Device>,
    #[pin]
    access: Mutex<Access>,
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
            pin_init!(Self { dev, access <- new_mutex!(Access::Full) }),
            GFP_KERNEL,
        )
    }

    /// Waits for an access in progress, and refuses all others.
    pub(super) fn revoke(&self) {
        *self.access.lock() = Access::Revoked;
    }

    pub(super) fn as_raw(&self) -> *mut bindings::sdw_slave {
        // SAFETY: By the type invariant the device lies within a `struct sdw_slave`.
        unsafe { container_of!(raw_device(&self.dev), bindings::sdw_slave, dev) }
    }

    /// Calls `access` while the bus is sure to be valid.
    fn on_bus(&self, access: &mut dyn FnMut(*mut bindings::sdw_slave) -> c_int) -> Result {
        match *self.access.lock() {
            Access::Revoked => Err(ENODEV),
            _ => to_result(access(self.as_raw())),
        }
    }

    /// Sends commands.
    ///
    /// Intel's manager turns its interrupts off before it removes its peripherals, and each transfer
    /// then takes half a second to time out. So after one such, no more are tried.
    #[inline(never)]
    fn transfer(&self, send: &mut dyn FnMut(*mut bindings::sdw_slave) -> c_int) -> Result {
        let mut access = self.access.lock();
        if *access != Access::Full {
            return Err(ENODEV);
        }
        let result = to_result(send(self.as_raw()));
        // SAFETY: The peripheral is valid. The core unlinks it just before it unbinds the driver.
        let is_going = unsafe {
            let node = &raw mut (*self.as_raw()).node;
            (&raw const (*node).next).read_volatile() == node
        };
        if is_going && result == Err(ETIMEDOUT) {
            *access = Access::NoRegisters;
        }
        result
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

    /// Reads consecutive registers. `ENODATA` means that the command was ignored.
    pub fn read(&self, address: u32, data: &mut [u8]) -> Result {
        // SAFETY: The peripheral and its bus are valid, and `data` is valid for writes.
        self.transfer(&mut |raw| unsafe {
            bindings::sdw_nread_no_pm(raw, address, data.len(), data.as_mut_ptr())
        })
    }

    /// Writes consecutive registers. `ENODATA` means that the command was ignored.
    pub fn write(&self, address: u32, data: &[u8]) -> Result {
        // SAFETY: The peripheral and its bus are valid, and `data` is valid for reads.
        self.transfer(&mut |raw| unsafe {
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

    /// Whether the core takes the peripheral to be attached, and has set it up.
    pub(super) fn is_attached(&self) -> bool {
        // SAFETY: The completion lives as long as the device.
        unsafe { bindings::completion_done(&raw mut (*self.as_raw()).initialization_complete) }
    }

    /// Whether the peripheral is on the bus now. The manager may be late to report that it is not.
    pub fn answers(&self) -> bool {
        self.is_attached() && self.read(bindings::SDW_SCP_DEVNUMBER, &mut [0]).is_ok()
    }

    /// Waits until the peripheral answers, or for `timeout`.
    pub fn wait_for_answer(&self, timeout: Delta) {
        let start = Instant::<Monotonic>::now();
        while !self.answers() && start.elapsed() < timeout {
            fsleep(LOOK_PERIOD);
        }
    }

    /// Lets the core move streams to those of `lanes`, a bit each, that the firmware says are wired.
    ///
    /// The core does so when lane 0 is full, and takes every port to have every lane.
    pub fn offer_lanes(&self, lanes: u8) -> Result {
        // SAFETY: The peripheral is valid, and its properties are its driver's to set.
        self.on_bus(&mut |raw| unsafe {
            let read = bindings::sdw_slave_read_lane_mapping(raw);
            let mut maps = (*raw).prop.lane_maps;
            for (lane, map) in (0..u8::BITS).zip(&mut maps) {
                if lanes.wrapping_shr(lane) & 1 == 0 {
                    *map = 0;
                }
            }
            (*raw).prop.lane_maps = maps;
            (*raw).prop.lane_control_support = maps.iter().any(|&map| map != 0);
            read
        })
    }

    /// Takes every SDCA function but those in `functions`, a bit each, off the core's list.
    ///
    /// The core lists even those that the firmware has switched off, and a machine driver waits for
    /// a component for each. The list is put back when the driver is unbound.
    pub fn keep_functions(&self, functions: u8) -> Result {
        // SAFETY: The peripheral is valid. Others read the list without a lock, and find only whole
        // entries within the count, whose names are static.
        self.on_bus(&mut |raw| unsafe {
            let data = &raw mut (*raw).sdca_data;
            let listed = (*data).function;
            let mut count = 0;
            for function in listed.iter().take((*data).num_functions as usize) {
                if functions
                    .checked_shr(function.adr.into())
                    .is_some_and(|bits| bits & 1 != 0)
                {
                    (*data).function[count] = *function;
                    count += 1;
                }
            }
            (*data).num_functions = count as c_int;
            0
        })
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
            stream.keeping_manager((*raw).bus, &mut || {
                bindings::sdw_stream_add_slave(raw, &mut config, ports, count, stream.as_raw())
            })
        })
    }

    /// Takes the peripheral's data ports, if any, out of a stream.
    pub fn leave(&self, stream: &Stream) -> Result {
        // SAFETY: The peripheral, its bus and the stream are valid.
        self.on_bus(&mut |raw| unsafe { bindings::sdw_stream_remove_slave(raw, stream.as_raw()) })
    }
}
