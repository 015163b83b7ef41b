// SPDX-License-Identifier: GPL-2.0

//! Passes the `kernel` crate's devices to C.

use crate::bindings;
use core::ptr;
use kernel::device::Device;

/// Returns the C form of a device, which the `kernel` crate keeps to itself.
pub(crate) fn raw_device(dev: &Device) -> *mut bindings::device {
    // CAST: `Device` is a transparent wrapper of `struct device`.
    ptr::from_ref(dev).cast_mut().cast()
}
