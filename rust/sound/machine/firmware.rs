// SPDX-License-Identifier: GPL-2.0

//! Firmware files.
//!
//! `kernel::firmware` needs a configuration option that distributions leave off.
//!
//! C header: [`include/linux/firmware.h`](srctree/include/linux/firmware.h)

use crate::{bindings, raw_device};
use core::{ptr, slice};
use kernel::{
    device::Device,
    error::{from_err_ptr, to_result},
    prelude::*,
    str::CString,
};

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

    /// Whether a file is in one of the two usual folders, compressed or not.
    ///
    /// Debian's kernel logs each file that it fails to load, so ask this before trying again.
    pub fn is_installed(path: &str) -> bool {
        let exists = |folder: &str, suffix: &str| {
            let path = CString::try_from_fmt(fmt!("/lib/firmware/{folder}{path}{suffix}"))?;
            let flags = kernel::bindings::O_PATH as c_int;
            // SAFETY: `path` is a C string, and the file is given back if it opens.
            unsafe {
                let file = from_err_ptr(kernel::bindings::filp_open(path.as_char_ptr(), flags, 0))?;
                kernel::bindings::fput(file);
            }
            Ok::<(), Error>(())
        };
        let has = |folder| {
            ["", ".xz", ".zst"]
                .iter()
                .any(|s| exists(folder, s).is_ok())
        };
        has("") || has("updates/")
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
