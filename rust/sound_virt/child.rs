// SPDX-License-Identifier: GPL-2.0

//! Child devices that exist to take power management callbacks.
//!
//! The kernel crate's platform drivers have none. A platform device with no driver and a PM domain
//! of its own does, and the core frees it, so it may outlive the module that made it.
//!
//! C header: [`include/linux/platform_device.h`](srctree/include/linux/platform_device.h).

use crate::{bindings, raw_device};
use core::ptr::{self, NonNull};
use kernel::{device::Device, error::to_result, prelude::*, sync::Arc, types::Opaque};

/// A platform device without a driver.
///
/// # Invariants
///
/// `device` is registered, `self` holds a reference to it, and its PM domain is `_domain`.
pub(crate) struct Child {
    device: NonNull<bindings::platform_device>,
    _domain: KBox<Opaque<kernel::bindings::dev_pm_domain>>,
}

// SAFETY: Any thread may unregister a device.
unsafe impl Send for Child {}
// SAFETY: A shared reference only gives out the pointer.
unsafe impl Sync for Child {}

impl Child {
    /// Registers the device `<name>.<id>`, with `data` as its driver data.
    ///
    /// # Safety
    ///
    /// It must be sound to call `ops` on the new device until the result is dropped.
    pub(crate) unsafe fn new(
        parent: &Device,
        name: &CStr,
        id: u8,
        ops: bindings::dev_pm_ops,
        data: *const c_void,
    ) -> Result<Self> {
        let domain = kernel::bindings::dev_pm_domain {
            ops,
            ..Default::default()
        };
        let domain = KBox::new(Opaque::new(domain), GFP_KERNEL)?;
        // SAFETY: `name` is a C string, which the function copies.
        let raw = unsafe { bindings::platform_device_alloc(name.as_char_ptr(), id.into()) };
        let device = NonNull::new(raw).ok_or(ENOMEM)?;
        // SAFETY: Nothing else knows the device until it is added. `domain` lives until it is
        // deleted, and the caller vouches for the callbacks.
        unsafe {
            (*raw).dev.parent = raw_device(parent);
            (*raw).dev.driver_data = data.cast_mut();
            (*raw).dev.pm_domain = domain.get();
            to_result(bindings::platform_device_add(raw))
                .inspect_err(|_| bindings::platform_device_put(raw))?;
        }
        // INVARIANT: The device was just added, and the reference from allocating it is ours.
        Ok(Self {
            device,
            _domain: domain,
        })
    }

    /// Returns the device, which is valid for as long as `self`.
    pub(crate) fn as_raw(&self) -> *mut bindings::device {
        // SAFETY: The platform device is valid by the type invariants.
        unsafe { &raw mut (*self.device.as_ptr()).dev }
    }
}

impl Drop for Child {
    fn drop(&mut self) {
        // SAFETY: The device is registered and we hold a reference. Deleting it waits for its PM
        // callbacks and prevents more, so the domain can go.
        unsafe {
            bindings::platform_device_del(self.device.as_ptr());
            (*self.as_raw()).pm_domain = ptr::null_mut();
            bindings::platform_device_put(self.device.as_ptr());
        }
    }
}

/// Something that must know when the whole machine sleeps.
pub trait Sleeper: Send + Sync + 'static {
    /// Called with `true` after every driver has suspended, and with `false` before any resumes.
    fn set_asleep(&self, asleep: bool);
}

/// Calls a [`Sleeper`] until it is dropped.
pub struct SleepHook<T: Sleeper> {
    // Dropped first: its driver data points into `_sleeper`.
    _device: Child,
    _sleeper: Arc<T>,
}

impl<T: Sleeper> SleepHook<T> {
    /// Registers the hook, as a child of `parent` called `<name>.0`.
    pub fn new(parent: &Device, name: &CStr, sleeper: Arc<T>) -> Result<Self> {
        let ops = bindings::dev_pm_ops {
            suspend_late: Some(Self::callback::<true>),
            resume_early: Some(Self::callback::<false>),
            ..Default::default()
        };
        // SAFETY: The driver data is the `T` that the callbacks expect, and outlives the device.
        let device = unsafe { Child::new(parent, name, 0, ops, Arc::as_ptr(&sleeper).cast()) }?;
        Ok(Self {
            _device: device,
            _sleeper: sleeper,
        })
    }

    /// # Safety
    ///
    /// `device` must be one that [`Self::new`] registered.
    unsafe extern "C" fn callback<const ASLEEP: bool>(device: *mut bindings::device) -> c_int {
        // SAFETY: `new` made the driver data a `T` that outlives the device.
        unsafe { &*(*device).driver_data.cast::<T>() }.set_asleep(ASLEEP);
        0
    }
}
