// SPDX-License-Identifier: GPL-2.0

//! What the SoundWire core must know about a peripheral.

use crate::{bindings, pcm::Direction};
use core::ptr;
use kernel::{device::Device, devres, prelude::*};

/// The numbers that a data port can have.
const PORTS: core::ops::RangeInclusive<u8> = 1..=14;

/// The properties of a peripheral with paged registers.
pub struct Properties {
    /// Whether it should wake a stopped bus. Intel machines allow that to only six peripherals.
    pub can_wake: bool,
    /// Whether it supports clock stop mode 1.
    pub clock_stop_mode1: bool,
    /// How long it may take to get ready for a clock stop, in milliseconds.
    pub clock_stop_timeout_ms: u32,
    /// Whether it has the Commit register.
    pub commit_register: bool,
    /// Its data ports.
    pub ports: KVec<PortProperties>,
}

/// The properties of one direction of a data port.
pub struct PortProperties {
    /// Its number. Any but 1 to 14 is left out.
    pub number: u8,
    /// Whether it plays or captures.
    pub direction: Direction,
    /// 0 for a full port, 1 for a simplified one, 2 for a reduced one.
    pub port_type: u8,
    /// Whether its channels are ready at once. PrepareCtrl is still written, as some chips need.
    pub simplified_prepare: bool,
    /// How long preparing its channels may take, in milliseconds.
    pub prepare_timeout_ms: u32,
    /// The most channels that it carries.
    pub max_channels: u8,
}

/// Takes the properties of a peripheral back from the core when its driver goes.
///
/// The core keeps them, though it frees the interrupt and the port arrays. With `use_domain_irq`
/// still set, the next alert would oops.
///
/// # Invariants
///
/// It is a device resource of the peripheral, so that is valid and no other driver is bound.
struct Installed {
    slave: *mut bindings::sdw_slave,
    /// The core's list of SDCA functions, as it was before the driver came.
    functions: bindings::sdca_device_data,
}

// SAFETY: Any thread may unbind a peripheral.
unsafe impl Send for Installed {}

impl Drop for Installed {
    fn drop(&mut self) {
        // SAFETY: The peripheral is valid. The sysfs files that read the arrays are later resources
        // of the device, and so have gone. `wake_capable` stays, as the device number does.
        unsafe {
            (*self.slave).sdca_data = self.functions;
            let properties = &raw mut (*self.slave).prop;
            (*properties).use_domain_irq = false;
            (*properties).sink_ports = 0;
            (*properties).source_ports = 0;
            (*properties).sink_dpn_prop = ptr::null_mut();
            (*properties).src_dpn_prop = ptr::null_mut();
            (*properties).lane_control_support = false;
            (*properties).lane_maps = Default::default();
        }
    }
}

/// Whether it is too late to say that a peripheral can wake the bus.
///
/// Intel's manager gives those that can a device number from a range of their own, at the first
/// enumeration. If the flag changes later, it logs an error at each attach and frees a number that
/// it never allocated.
///
/// # Safety
///
/// `slave` must be being probed.
unsafe fn is_numbered_without_wake(slave: *mut bindings::sdw_slave) -> bool {
    // SAFETY: The peripheral, its bus and the bus's operations are valid.
    unsafe {
        let number = u32::from((*slave).dev_num_sticky);
        (*(*(*slave).bus).ops).get_device_num.is_some()
            && (1..bindings::SDW_INTEL_DEV_NUM_IDA_MIN).contains(&number)
    }
}

/// Whether the core takes a port to need no preparing, in either direction.
///
/// # Safety
///
/// `slave` must be valid, and have the properties that [`Properties::install`] gave it.
pub(super) unsafe fn is_simplified(slave: *mut bindings::sdw_slave, port: u32) -> bool {
    // SAFETY: Each array has an item for each bit of its mask.
    unsafe {
        let properties = &raw const (*slave).prop;
        [
            ((*properties).sink_ports, (*properties).sink_dpn_prop),
            ((*properties).source_ports, (*properties).src_dpn_prop),
        ]
        .into_iter()
        .any(|(mask, ports)| {
            let mut ports = (0..mask.count_ones() as usize).map(|at| ports.add(at));
            ports.any(|raw| (*raw).num == port && (*raw).simple_ch_prep_sm)
        })
    }
}

impl Properties {
    /// Hands the properties to the core, until the driver is unbound.
    ///
    /// Returns whether the peripheral should be able to wake the bus, but cannot.
    ///
    /// # Safety
    ///
    /// `slave` must be being probed.
    pub(super) unsafe fn install(&self, slave: *mut bindings::sdw_slave) -> Result<bool> {
        // SAFETY: The device is being probed. Until that ends the core reads only plain values
        // here, and it is the driver that sets them.
        unsafe {
            let dev = &raw mut (*slave).dev;
            let (sink_ports, sink_dpn_prop) = self.ports(dev, Direction::Playback)?;
            let (source_ports, src_dpn_prop) = self.ports(dev, Direction::Capture)?;
            // INVARIANT: It becomes a resource of the peripheral.
            let functions = (*slave).sdca_data;
            devres::register(
                Device::from_raw(dev),
                Installed { slave, functions },
                GFP_KERNEL,
            )?;
            let lacks_wake = self.can_wake && is_numbered_without_wake(slave);
            (*slave).prop = bindings::sdw_slave_prop {
                sink_ports,
                sink_dpn_prop,
                source_ports,
                src_dpn_prop,
                wake_capable: (*slave).prop.wake_capable || (self.can_wake && !lacks_wake),
                clk_stop_mode1: self.clock_stop_mode1,
                clk_stop_timeout: self.clock_stop_timeout_ms,
                // Many chips report a parity error for the frames before they were in step.
                quirks: bindings::SDW_INITIAL_PARITY_QUIRK,
                commit_register_supported: self.commit_register.into(),
                paging_support: true,
                scp_int1_mask: bindings::SDW_BUS_ERRORS,
                use_domain_irq: true,
                ..Default::default()
            };
            Ok(lacks_wake)
        }
    }

    /// Returns the mask of the ports in one direction, and an array with an item for each bit.
    ///
    /// # Safety
    ///
    /// `dev` must be being probed. It owns the array.
    unsafe fn ports(
        &self,
        dev: *mut bindings::device,
        direction: Direction,
    ) -> Result<(u32, *mut bindings::sdw_dpn_prop)> {
        let (mut mask, mut list) = (0, KVec::new());
        for number in PORTS {
            let mut ports = self.ports.iter();
            if let Some(port) = ports.find(|p| (p.number, p.direction) == (number, direction)) {
                mask |= 1 << number;
                list.push(port.raw(), GFP_KERNEL)?;
            }
        }
        if list.is_empty() {
            return Ok((0, ptr::null_mut()));
        }
        // SAFETY: `dev` can own memory, and `list` has that many bytes.
        let copy = unsafe {
            let bytes = size_of_val(list.as_slice());
            bindings::devm_kmemdup(dev, list.as_ptr().cast(), bytes, bindings::GFP_KERNEL)
        };
        match copy.is_null() {
            true => Err(ENOMEM),
            false => Ok((mask, copy.cast())),
        }
    }
}

impl PortProperties {
    fn raw(&self) -> bindings::sdw_dpn_prop {
        bindings::sdw_dpn_prop {
            num: self.number.into(),
            type_: match self.port_type {
                1 => bindings::sdw_dpn_type_SDW_DPN_SIMPLE,
                2 => bindings::sdw_dpn_type_SDW_DPN_REDUCED,
                _ => bindings::sdw_dpn_type_SDW_DPN_FULL,
            },
            simple_ch_prep_sm: self.simplified_prepare,
            // The core polls under the bus lock, and takes 0 to mean for ever.
            ch_prep_timeout: self.prepare_timeout_ms.clamp(1, 1000),
            min_ch: 1,
            max_ch: self.max_channels.into(),
            ..Default::default()
        }
    }
}
