// SPDX-License-Identifier: GPL-2.0

//! Firmware files.
//!
//! `kernel::firmware` needs a configuration option that distributions leave off.
//!
//! C header: [`include/linux/firmware.h`](srctree/include/linux/firmware.h)

use crate::{bindings, raw_device};
use core::{ptr, slice};
use kernel::{device::Device, error::to_result, prelude::*};

/// The contents of a firmware file.
///
/// # Invariants
///
/// The pointer owns a loaded `struct firmware`.
pub struct Firmware(*const bindings::firmware);

impl Firmware {
    /// Loads a file for a device. A missing file is not logged.
    pub fn load(path: &CStr, dev: &Device) -> Result<Self> {
        let mut raw = ptr::null();
        // SAFETY: `raw` is valid for writes, `path` is a C string and the device is valid.
        to_result(unsafe {
            bindings::firmware_request_nowarn(&mut raw, path.as_char_ptr(), raw_device(dev))
        })?;
        // INVARIANT: The request succeeded.
        Ok(Self(raw))
    }

    /// Returns the contents.
    pub fn bytes(&self) -> &[u8] {
        // SAFETY: The file is loaded, and its bytes stay as they are until it is released.
        unsafe {
            match (*self.0).size {
                0 => &[],
                size => slice::from_raw_parts((*self.0).data, size),
            }
        }
    }
}

impl Drop for Firmware {
    fn drop(&mut self) {
        // SAFETY: By the type invariant the file is ours to release.
        unsafe { bindings::release_firmware(self.0) };
    }
}
