// SPDX-License-Identifier: GPL-2.0

//! Runtime power management.
//!
//! C header: [`include/linux/pm_runtime.h`](srctree/include/linux/pm_runtime.h)

use crate::{bindings, raw_device};
use kernel::{device::Device, error::to_result, prelude::*, sync::aref::ARef};

/// Keeps a device and its parents powered. Once none exists, the device may suspend after a delay.
///
/// # Invariants
///
/// It owns one count of the device's usage counter.
#[must_use]
pub struct Awake<'a>(&'a Device);

impl<'a> Awake<'a> {
    /// Resumes a device. The caller must hold no lock that its PM callbacks take.
    pub fn new(dev: &'a Device) -> Result<Self> {
        // SAFETY: The device is valid.
        to_result(unsafe { bindings::pm_runtime_resume_and_get(raw_device(dev)) })?;
        // INVARIANT: Success raised the counter.
        Ok(Self(dev))
    }
}

impl Drop for Awake<'_> {
    fn drop(&mut self) {
        // SAFETY: The device is valid, and we own a count.
        unsafe { bindings::pm_runtime_put_autosuspend(raw_device(self.0)) };
    }
}

/// Keeps runtime PM enabled for a device, which starts out and ends up suspended.
pub(crate) struct Autosuspend {
    dev: ARef<Device>,
    is_forbidden: bool,
}

impl Autosuspend {
    /// With `is_forbidden`, the device stays awake unless the user writes `auto` to `power/control`.
    pub(crate) fn enable(dev: &Device, delay_ms: u16, is_forbidden: bool) -> Self {
        let raw = raw_device(dev);
        // SAFETY: The device is valid.
        unsafe {
            bindings::pm_runtime_set_autosuspend_delay(raw, delay_ms.into());
            bindings::__pm_runtime_use_autosuspend(raw, true);
            bindings::pm_runtime_enable(raw);
            if is_forbidden {
                bindings::pm_runtime_forbid(raw);
            }
        }
        Self {
            dev: dev.into(),
            is_forbidden,
        }
    }
}

impl Drop for Autosuspend {
    fn drop(&mut self) {
        let raw = raw_device(&self.dev);
        // SAFETY: The device is valid. Disabling waits for callbacks in progress.
        unsafe {
            bindings::__pm_runtime_disable(raw, true);
            if self.is_forbidden {
                bindings::pm_runtime_allow(raw);
            }
            bindings::__pm_runtime_use_autosuspend(raw, false);
            bindings::__pm_runtime_set_status(raw, bindings::rpm_status_RPM_SUSPENDED as c_uint);
        }
    }
}
