// SPDX-License-Identifier: GPL-2.0

//! Finding a peripheral's device, and the ASoC components that its driver has registered.

use super::Link;
use crate::{bindings, raw_device};
use core::ptr;
use kernel::{device::Device, prelude::*, str::CString, sync::aref::ARef};

/// The device that the core made for a peripheral.
pub struct Peripheral(ARef<Device>);

impl Link {
    /// Returns the `_ADR` of each peripheral that ACPI lists on the link.
    pub(crate) fn addresses(&self) -> Result<KVec<u64>> {
        let (mut all, mut result) = (KVec::new(), Ok(()));
        let visit = |peripheral: *mut bindings::sdw_slave| {
            // SAFETY: Each peripheral is valid while the bus lock is held.
            if let Some(adr) = unsafe { acpi_address(&raw mut (*peripheral).dev) } {
                result = result.and(all.push(adr, GFP_KERNEL));
            }
        };
        // SAFETY: The bus is registered by the type invariants.
        unsafe { self.bus.for_each_peripheral(visit) };
        Ok(result.map(|()| all)?)
    }

    /// Returns the peripheral that ACPI lists with `adr`, if it has ever attached.
    pub fn peripheral(&self, adr: u64) -> Option<Peripheral> {
        let mut found = None;
        // SAFETY: Each peripheral is valid while the bus lock is held.
        let visit = |peripheral: *mut bindings::sdw_slave| unsafe {
            let device = &raw mut (*peripheral).dev;
            if (*peripheral).dev_num_sticky != 0 && acpi_address(device) == Some(adr) {
                found.get_or_insert_with(|| Peripheral(Device::get_device(device)));
            }
        };
        // SAFETY: The bus is registered by the type invariants.
        unsafe { self.bus.for_each_peripheral(visit) };
        found
    }
}

/// Returns the `_ADR` of a device's ACPI node.
///
/// # Safety
///
/// `device` must be valid.
unsafe fn acpi_address(device: *mut bindings::device) -> Option<u64> {
    // SAFETY: The device is valid, and holds its ACPI node, which the helper checks for.
    unsafe {
        let node = bindings::acpi_companion(device);
        (!node.is_null()).then(|| (*node).pnp.bus_address)
    }
}

impl Peripheral {
    /// Returns the name of the device.
    pub fn name(&self) -> &CStr {
        self.0.name()
    }

    /// Returns the name of the component that a child device has registered for a function.
    ///
    /// That is how the C class driver works: it makes a device for each function's ACPI node.
    pub fn child_component(&self, function: u8) -> Result<Option<CString>> {
        let address = u64::from(function);
        // SAFETY: The parent is valid, and `drives` takes a pointer to a `u64`.
        let child = unsafe {
            bindings::device_find_child(
                raw_device(&self.0),
                ptr::from_ref(&address).cast(),
                Some(drives),
            )
        };
        if child.is_null() {
            return Ok(None);
        }
        // SAFETY: The search took a reference to the child, which is dropped after the last use.
        unsafe {
            let name = CString::try_from(<Device>::from_raw(child).name());
            bindings::put_device(child);
            Ok(Some(name?))
        }
    }
}

/// # Safety
///
/// `device` must be valid, and `address` point to a `u64`.
unsafe extern "C" fn drives(device: *mut bindings::device, address: *const c_void) -> c_int {
    // SAFETY: By the function's requirements. The component is only compared with null.
    c_int::from(unsafe {
        acpi_address(device) == Some(*address.cast())
            && !bindings::snd_soc_lookup_component(device, ptr::null()).is_null()
    })
}
