// SPDX-License-Identifier: GPL-2.0

//! What the abstractions here and in `sound_virt` use to call C. Drivers have no use for it.

pub mod bindings;
pub mod list;

use core::ptr;
use kernel::device::Device;

/// Returns the C form of a device, which the `kernel` crate keeps to itself.
pub fn raw_device(dev: &Device) -> *mut bindings::device {
    // CAST: `Device` is a transparent wrapper of `struct device`.
    ptr::from_ref(dev).cast_mut().cast()
}
