// SPDX-License-Identifier: GPL-2.0

//! The registers of the manager's data ports.

use super::{Bus, Link};
use crate::bindings;
use kernel::prelude::*;

/// Where in the frame a data port puts its samples, or looks for them.
#[derive(Clone, Copy, Default)]
pub struct Transport {
    /// The data lane.
    pub lane: u8,
    /// The first column.
    pub hstart: u8,
    /// The last column.
    pub hstop: u8,
    /// How many bits of those columns come before the first sample.
    pub offset: u16,
    /// How many bits of the bus pass from one sample to the next.
    pub sample_interval: u16,
    /// The bits in a sample.
    pub word_length: u8,
}

/// One bank of one port.
#[derive(Clone, Copy, Default)]
pub(super) struct Bank {
    transport: Transport,
    is_enabled: bool,
}

/// Both banks of each port.
pub(super) type Registers = [[Bank; 2]; 8];

impl Link {
    /// Returns the settings of a data port in each bank, or `None` where it is disabled.
    pub fn transport(&self, port: u8) -> [Option<Transport>; 2] {
        let banks = self.bus.ports.lock().get(usize::from(port)).copied();
        let banks = banks.unwrap_or_default();
        banks.map(|bank| bank.is_enabled.then_some(bank.transport))
    }
}

pub(super) static OPS: bindings::sdw_master_port_ops = bindings::sdw_master_port_ops {
    dpn_set_port_params: Some(set_port_params),
    dpn_set_port_transport_params: Some(set_transport_params),
    dpn_port_prep: None,
    dpn_port_enable_ch: Some(enable_channels),
};

/// # Safety
///
/// `bus` must be one of ours.
unsafe fn update(
    bus: *mut bindings::sdw_bus,
    port: c_uint,
    bank: c_uint,
    write: impl FnOnce(&mut Bank),
) -> c_int {
    // SAFETY: Guaranteed by the caller.
    let mut ports = unsafe { Bus::from_raw(bus) }.ports.lock();
    let found = ports
        .get_mut(port as usize)
        .and_then(|banks| banks.get_mut(bank as usize));
    found.map(write).map_or(EINVAL.to_errno(), |()| 0)
}

/// # Safety
///
/// Only the core may call this, for one of our buses.
unsafe extern "C" fn set_port_params(
    bus: *mut bindings::sdw_bus,
    params: *mut bindings::sdw_port_params,
    bank: c_uint,
) -> c_int {
    // SAFETY: The bus is ours, and the parameters are valid for the call.
    unsafe {
        let params = &*params;
        update(bus, params.num, bank, |bank| {
            bank.transport.word_length = params.bps as u8
        })
    }
}

/// # Safety
///
/// Only the core may call this, for one of our buses.
unsafe extern "C" fn set_transport_params(
    bus: *mut bindings::sdw_bus,
    params: *mut bindings::sdw_transport_params,
    bank: bindings::sdw_reg_bank,
) -> c_int {
    // SAFETY: The bus is ours, and the parameters are valid for the call.
    unsafe {
        let params = &*params;
        update(bus, params.port_num, bank, |bank| {
            bank.transport = Transport {
                lane: params.lane_ctrl as u8,
                hstart: params.hstart as u8,
                hstop: params.hstop as u8,
                offset: u16::from_le_bytes([params.offset1 as u8, params.offset2 as u8]),
                sample_interval: params.sample_interval as u16,
                ..bank.transport
            };
        })
    }
}

/// # Safety
///
/// Only the core may call this, for one of our buses.
unsafe extern "C" fn enable_channels(
    bus: *mut bindings::sdw_bus,
    channels: *mut bindings::sdw_enable_ch,
    bank: c_uint,
) -> c_int {
    // SAFETY: The bus is ours, and the parameters are valid for the call.
    unsafe {
        let channels = &*channels;
        update(bus, channels.port_num, bank, |bank| {
            bank.is_enabled = channels.enable
        })
    }
}
