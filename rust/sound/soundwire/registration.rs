// SPDX-License-Identifier: GPL-2.0

//! Registers a driver for a whole class of peripherals.
//!
//! The bus matches on manufacturer and part alone, but reads the ID table afresh each time. So the
//! table starts out empty, and gains an entry for each kind of device of the class that shows up.

use super::{adapter::Adapter, Driver};
use crate::bindings;
use core::{
    ptr,
    sync::atomic::{AtomicU16, Ordering},
};
use kernel::{
    container_of,
    device::Device,
    error::to_result,
    new_mutex,
    prelude::*,
    str::CString,
    sync::Mutex,
    types::{Opaque, ScopeGuard},
};

/// How many different parts one driver can serve.
const MAX_PARTS: usize = 63;

/// Loads any module that lists a part, unless the user has blacklisted it.
fn request_own_driver(id: bindings::sdw_slave_id) {
    let (maker, part, class) = (id.mfg_id, id.part_id, id.class_id);
    let version = id.sdw_version();
    let alias = CString::try_from_fmt(fmt!(
        "sdw:m{maker:04X}p{part:04X}v{version:02X}c{class:02X}"
    ));
    if let Ok(alias) = alias {
        // SAFETY: `alias` is a C string. Most parts have no such module, so failure is usual.
        unsafe { bindings::request_alias(alias.as_char_ptr()) };
    }
}

/// A registered [`Driver`]. Dropping it unbinds every peripheral.
///
/// # Invariants
///
/// `ids` has `*count` entries, followed by zeroes. Entries are only ever appended.
#[pin_data(PinnedDrop)]
pub struct Registration<T: Driver> {
    driver: T,
    #[pin]
    ids: Opaque<[bindings::sdw_device_id; MAX_PARTS + 1]>,
    #[pin]
    count: Mutex<usize>,
    #[pin]
    notifier: Opaque<bindings::notifier_block>,
    #[pin]
    raw: Opaque<bindings::sdw_driver>,
}

// SAFETY: A driver may be unregistered from any thread.
unsafe impl<T: Driver> Send for Registration<T> {}
// SAFETY: A shared reference gives access to nothing.
unsafe impl<T: Driver> Sync for Registration<T> {}

impl<T: Driver> Registration<T> {
    /// Registers `driver`, and probes the peripherals that are there already.
    pub fn new(
        driver: T,
        name: &'static CStr,
        module: &'static ThisModule,
    ) -> impl PinInit<Self, Error> {
        try_pin_init!(&this in Self {
            driver,
            ids <- Opaque::ffi_init(|slot: *mut [_; MAX_PARTS + 1]| {
                // SAFETY: `slot` is valid for writes.
                unsafe { slot.write_bytes(0, 1) }
            }),
            count <- new_mutex!(0),
            notifier: Opaque::new(bindings::notifier_block {
                notifier_call: Some(Self::notify),
                ..Default::default()
            }),
            raw: Opaque::new(Adapter::<T>::driver(name)),
            _: {
                // SAFETY: Every field is initialised and pinned, and `drop` unregisters.
                unsafe { this.as_ref().register(module) }?
            },
        })
    }

    /// # Safety
    ///
    /// `self` must be pinned, and if this succeeds its destructor must run.
    unsafe fn register(&self, module: &'static ThisModule) -> Result {
        let bus = &raw const bindings::sdw_bus_type;
        // SAFETY: The notifier, the driver and the table stay valid until they are unregistered.
        // The notifier comes before the scan, so that no device is missed.
        unsafe {
            to_result(bindings::bus_register_notifier(bus, self.notifier.get()))?;
            let undo = ScopeGuard::new(|| {
                bindings::bus_unregister_notifier(bus, self.notifier.get());
            });
            let this = ptr::from_ref(self).cast_mut().cast();
            bindings::bus_for_each_dev(bus, ptr::null_mut(), this, Some(Self::scan));

            (*self.raw.get()).id_table = self.ids.get().cast();
            to_result(bindings::__sdw_register_driver(
                self.raw.get(),
                module.as_ptr(),
            ))?;
            undo.dismiss();
        }
        Ok(())
    }

    /// Returns the driver that is probing a peripheral, unless another driver lists the part.
    ///
    /// # Safety
    ///
    /// The driver of a `Registration<T>` must be probing `slave` for `'a`.
    pub(super) unsafe fn claim<'a>(slave: *mut bindings::sdw_slave) -> Option<&'a T> {
        /// # Safety
        ///
        /// `other` must be a SoundWire driver, and `dev` a peripheral that is being probed.
        unsafe extern "C" fn matches(
            other: *mut bindings::device_driver,
            dev: *mut c_void,
        ) -> c_int {
            let dev = dev.cast::<bindings::device>();
            // SAFETY: Both are valid, and belong to this bus.
            unsafe {
                match bindings::sdw_bus_type.match_ {
                    Some(matches) if (*dev).driver != other => matches(dev, other),
                    _ => 0,
                }
            }
        }

        // SAFETY: The peripheral is being probed, by a driver that lies within a `Self`.
        unsafe {
            let (bus, dev) = (&raw const bindings::sdw_bus_type, &raw mut (*slave).dev);
            if bindings::bus_for_each_drv(bus, ptr::null_mut(), dev.cast(), Some(matches)) != 0 {
                return None;
            }
            let raw = container_of!((*dev).driver, bindings::sdw_driver, driver);
            Some(&(*container_of!(Opaque::cast_from(raw), Self, raw)).driver)
        }
    }

    /// Adds a device's part to the table, if it is a peripheral of our class.
    ///
    /// For a device that `is_new`, udev has yet to load the part's own driver, and would be too late
    /// once we are bound. So that is loaded here.
    ///
    /// # Safety
    ///
    /// `dev` must be a device on the SoundWire bus.
    unsafe fn list(&self, dev: *mut bindings::device, is_new: bool) {
        // SAFETY: The device is valid. Managers share the bus, but have another type.
        let id = unsafe {
            if (*dev).type_ != &raw const bindings::sdw_slave_type {
                return;
            }
            (*container_of!(dev, bindings::sdw_slave, dev)).id
        };
        if id.class_id != T::CLASS || id.mfg_id == 0 {
            return;
        }

        let mut count = self.count.lock();
        let ids = self.ids.get().cast::<bindings::sdw_device_id>();
        // SAFETY: The first `count` entries never change.
        let known = unsafe { core::slice::from_raw_parts(ids, *count) };
        if known
            .iter()
            .any(|k| (k.mfg_id, k.part_id) == (id.mfg_id, id.part_id))
        {
            return;
        }
        if *count == MAX_PARTS {
            // SAFETY: The device is valid.
            let dev: &Device = unsafe { Device::from_raw(dev) };
            dev_warn!(dev, "not bound: more than {MAX_PARTS} different parts\n");
            return;
        }
        if is_new {
            request_own_driver(id);
        }
        // SAFETY: The entry is within the table, and the lock keeps other writers out. Readers take
        // no lock, but stop at a manufacturer of 0, so that field is set last.
        unsafe {
            let entry = ids.add(*count);
            (*entry).part_id = id.part_id;
            (*entry).class_id = id.class_id;
            AtomicU16::from_ptr(&raw mut (*entry).mfg_id).store(id.mfg_id, Ordering::Release);
        }
        // INVARIANT: One entry was appended, and the last one is still zero.
        *count += 1;
    }

    /// # Safety
    ///
    /// `dev` must be a device on the SoundWire bus, and `this` a `Self`.
    unsafe extern "C" fn scan(dev: *mut bindings::device, this: *mut c_void) -> c_int {
        // SAFETY: Guaranteed by the caller.
        unsafe { (*this.cast::<Self>()).list(dev, false) };
        0
    }

    /// # Safety
    ///
    /// Only the bus may call this, for the notifier of a `Self`.
    unsafe extern "C" fn notify(
        notifier: *mut bindings::notifier_block,
        event: c_ulong,
        dev: *mut c_void,
    ) -> c_int {
        // The bus sends this before it looks for a driver.
        if event == bindings::bus_notifier_event_BUS_NOTIFY_ADD_DEVICE as c_ulong {
            // SAFETY: The notifier lies within a `Self`, and bus events come with their device.
            unsafe {
                (*container_of!(Opaque::cast_from(notifier), Self, notifier)).list(dev.cast(), true)
            };
        }
        bindings::NOTIFY_DONE as c_int
    }
}

#[pinned_drop]
impl<T: Driver> PinnedDrop for Registration<T> {
    fn drop(self: Pin<&mut Self>) {
        // SAFETY: `new` registered both.
        unsafe {
            bindings::sdw_unregister_driver(self.raw.get());
            bindings::bus_unregister_notifier(
                &raw const bindings::sdw_bus_type,
                self.notifier.get(),
            );
        }
    }
}
