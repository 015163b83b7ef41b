// SPDX-License-Identifier: GPL-2.0

//! Lists the SoundWire peripherals of the machine, whichever drivers they have.
//!
//! C header: [`include/linux/soundwire/sdw_type.h`](srctree/include/linux/soundwire/sdw_type.h)

use crate::{bindings, raw_device};
use core::ptr;
use kernel::{
    device::Device,
    error::{from_result, to_result},
    prelude::*,
    str::CString,
    sync::aref::ARef,
};

/// Returns the device of each peripheral that the firmware lists, fitted or not.
pub fn peripherals() -> Result<KVec<ARef<Device>>> {
    /// # Safety
    ///
    /// `dev` must be a device on the SoundWire bus, and `list` point to such a vector.
    unsafe extern "C" fn add(dev: *mut bindings::device, list: *mut c_void) -> c_int {
        // SAFETY: Guaranteed by the caller. Managers share the bus, but have another type.
        from_result(|| unsafe {
            if (*dev).type_ == &raw const bindings::sdw_slave_type {
                let list = &mut *list.cast::<KVec<ARef<Device>>>();
                list.push(Device::get_device(dev), GFP_KERNEL)?;
            }
            Ok(0)
        })
    }

    let mut list = KVec::<ARef<Device>>::new();
    let (bus, data) = (&raw const bindings::sdw_bus_type, (&raw mut list).cast());
    // SAFETY: The bus is registered for as long as this module uses it, and `add` gets its vector.
    to_result(unsafe { bindings::bus_for_each_dev(bus, ptr::null_mut(), data, Some(add)) })?;
    Ok(list)
}

/// Returns the name of a device's driver, if it has one. This waits for a probe in progress.
pub fn driver_name(dev: &Device) -> Result<Option<CString>> {
    let raw = raw_device(dev);
    // SAFETY: The device is valid, and its lock keeps its driver bound.
    let name = |driver: &bindings::device_driver| unsafe { CStr::from_char_ptr(driver.name) };
    // SAFETY: As above.
    let found = crate::platform::locked(dev, || unsafe {
        (*raw)
            .driver
            .as_ref()
            .map(|driver| CString::try_from(name(driver)))
    });
    Ok(found.transpose()?)
}
