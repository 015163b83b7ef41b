// SPDX-License-Identifier: GPL-2.0

//! What the SoundWire core must know about a peripheral.

use crate::{bindings, pcm::Direction};
use core::ptr;
use kernel::prelude::*;

/// The numbers that a data port can have.
const PORTS: core::ops::RangeInclusive<u8> = 1..=14;

/// The properties of a peripheral with paged registers.
pub struct Properties {
    /// Whether it can wake a stopped bus.
    pub can_wake: bool,
    /// Whether it supports clock stop mode 1.
    pub clock_stop_mode1: bool,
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
    /// Whether its channels need no preparing.
    pub simplified_prepare: bool,
    /// How long preparing its channels may take, in milliseconds.
    pub prepare_timeout_ms: u32,
    /// The most channels that it carries.
    pub max_channels: u8,
}

impl Properties {
    /// Hands the properties to the core.
    ///
    /// # Safety
    ///
    /// `slave` must be being probed.
    pub(super) unsafe fn install(&self, slave: *mut bindings::sdw_slave) -> Result {
        // SAFETY: The device is being probed. Until that ends the core reads only plain values
        // here, and it is the driver that sets them.
        unsafe {
            let dev = &raw mut (*slave).dev;
            let (sink_ports, sink_dpn_prop) = self.ports(dev, Direction::Playback)?;
            let (source_ports, src_dpn_prop) = self.ports(dev, Direction::Capture)?;
            (*slave).prop = bindings::sdw_slave_prop {
                sink_ports,
                sink_dpn_prop,
                source_ports,
                src_dpn_prop,
                wake_capable: self.can_wake,
                clk_stop_mode1: self.clock_stop_mode1,
                commit_register_supported: self.commit_register.into(),
                paging_support: true,
                scp_int1_mask: bindings::SDW_BUS_ERRORS,
                use_domain_irq: true,
                ..Default::default()
            };
        }
        Ok(())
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
