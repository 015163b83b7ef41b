// SPDX-License-Identifier: GPL-2.0

//! Device numbers, as Intel's manager hands them out.
//!
//! A peripheral that can wake the bus needs a number that no other link uses, from 6 to 11. The
//! others count from 1 on each link. Intel's driver also has a list of parts that it takes to be
//! able to wake whatever their driver says. There is none here, so every part is an unknown one.

use super::{Bus, Kind};
use crate::bindings;
use core::sync::atomic::{AtomicU16, Ordering};
use kernel::{device::Device, prelude::*};

const FIRST_WAKING: u32 = bindings::SDW_INTEL_DEV_NUM_IDA_MIN;

/// The device numbers for waking that the links of one controller have in use, a bit each.
#[derive(Default)]
pub struct WakeNumbers(AtomicU16);

/// # Safety
///
/// Only the core may call this, under the lock of a bus of [`Kind::Intel`].
pub(super) unsafe extern "C" fn get(
    raw: *mut bindings::sdw_bus,
    slave: *mut bindings::sdw_slave,
) -> c_int {
    // SAFETY: The bus is ours, its lock guards `assigned`, and the peripheral is valid.
    let (bus, assigned, wakes) = unsafe {
        (
            Bus::from_raw(raw),
            (*raw).assigned[0],
            (*slave).prop.wake_capable,
        )
    };
    let number = match &bus.kind {
        Kind::Intel(numbers) if wakes => (FIRST_WAKING..=bindings::SDW_MAX_DEVICES)
            .find(|number| numbers.0.fetch_or(1 << number, Ordering::Relaxed) & (1 << number) == 0),
        _ => (1..bindings::SDW_MAX_DEVICES).find(|number| assigned & (1 << number) == 0),
    };
    number.map_or(ENOSPC.to_errno(), |number| number as c_int)
}

/// # Safety
///
/// Only the core may call this, for a bus of [`Kind::Intel`].
pub(super) unsafe extern "C" fn put(raw: *mut bindings::sdw_bus, slave: *mut bindings::sdw_slave) {
    // SAFETY: The bus is ours, and the peripheral is valid.
    let (bus, number, wakes) = unsafe {
        (
            Bus::from_raw(raw),
            (*slave).dev_num,
            (*slave).prop.wake_capable,
        )
    };
    if let (Kind::Intel(numbers), true) = (&bus.kind, wakes) {
        let bit = 1u16.wrapping_shl(number.into());
        // Intel's driver warns too, in `ida_free()`.
        kernel::warn_on!(numbers.0.fetch_and(!bit, Ordering::Relaxed) & bit == 0);
    }
}

/// # Safety
///
/// Only the core may call this, for a bus of [`Kind::Intel`].
pub(super) unsafe extern "C" fn assigned(
    raw: *mut bindings::sdw_bus,
    slave: *mut bindings::sdw_slave,
    number: c_int,
) {
    // SAFETY: The bus is ours, and the peripheral is valid.
    let (bus, dev, wakes) = unsafe {
        let dev: &Device = Device::from_raw(&raw mut (*slave).dev);
        (Bus::from_raw(raw), dev, (*slave).prop.wake_capable)
    };
    let number = number.unsigned_abs();
    if wakes != (number >= FIRST_WAKING) {
        dev_err!(dev, "invalid dev_num {number}, wake_capable is {wakes}\n");
    } else if wakes {
        bus.wake_sources
            .fetch_or(1u16.wrapping_shl(number), Ordering::Relaxed);
    }
}
