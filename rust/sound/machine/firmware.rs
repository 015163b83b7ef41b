// SPDX-License-Identifier: GPL-2.0

//! Firmware files.
//!
//! `kernel::firmware` needs a configuration option that distributions leave off.
//!
//! C header: [`include/linux/firmware.h`](srctree/include/linux/firmware.h)

use crate::{bindings, raw_device};
use core::{ptr, slice};
use kernel::{device::Device, error::to_result, prelude::*, str::CString};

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
            let path = CString::try_from_fmt(fmt!("/lib/firmware/{folder}{path}{suffix}"));
            let Ok(path) = path else { return false };
            let (mut byte, mut file_size) = (0u8, 0);
            // A kernel thread has an empty root of its own, so this must look from that of init.
            // SAFETY: `path` is a C string, and the buffer and the size are valid for writes.
            let read = unsafe {
                bindings::kernel_read_file_from_path_initns(
                    path.as_char_ptr(),
                    0,
                    &mut (&raw mut byte).cast(),
                    1,
                    &mut file_size,
                    bindings::kernel_read_file_id_READING_FIRMWARE,
                )
            };
            // A security module may refuse to give a part of a file that is there.
            read >= 0 || read == EACCES.to_errno() as isize || read == EPERM.to_errno() as isize
        };
        let has = |folder| ["", ".xz", ".zst"].iter().any(|s| exists(folder, s));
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
