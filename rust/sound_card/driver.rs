// SPDX-License-Identifier: GPL-2.0

//! A machine driver that matches no device by itself, and is given one for each card.
//!
//! The card is registered in the driver's probe and unregistered when the device is unbound. So it
//! goes when its controller does, and the device's power management callbacks always find it.
//!
//! C header: [`include/linux/platform_device.h`](srctree/include/linux/platform_device.h).

use crate::{
    bindings,
    card::{Card, Spec},
    platform::MachineDevice,
    raw_device,
};
use kernel::{
    container_of,
    device::Device,
    error::{from_err_ptr, from_result, to_result},
    new_mutex,
    prelude::*,
    sync::{aref::ARef, Mutex},
    types::Opaque,
};

/// Where a card goes.
pub enum Place {
    /// On the device of Linux's own machine driver, which is unbound from it. A card that only waits
    /// would try to take the same components each time that one is registered.
    Instead(MachineDevice),
    /// On a new device below this controller, which must have no [`MachineDevice`].
    Below(ARef<Device>),
}

/// The device that the driver has been given.
enum Held {
    Borrowed(MachineDevice),
    Own(OwnDevice),
}

/// A platform device with no driver of its own.
///
/// # Invariants
///
/// The pointer owns a registered device.
struct OwnDevice(*mut bindings::platform_device);

// SAFETY: Any thread may unregister a device.
unsafe impl Send for OwnDevice {}

impl OwnDevice {
    fn new(parent: &Device) -> Result<Self> {
        let info = kernel::bindings::platform_device_info {
            parent: raw_device(parent),
            name: c"sdca-card".as_char_ptr(),
            id: bindings::PLATFORM_DEVID_NONE,
            ..Default::default()
        };
        // SAFETY: The parent is valid, and the function copies the name.
        let raw = unsafe { kernel::bindings::platform_device_register_full(&info) };
        // INVARIANT: The device was just registered.
        from_err_ptr(raw).map(Self)
    }
}

impl Drop for OwnDevice {
    fn drop(&mut self) {
        // SAFETY: The device is ours by the type invariants.
        unsafe { bindings::platform_device_unregister(self.0) };
    }
}

impl Held {
    fn as_raw(&self) -> *mut bindings::device {
        match self {
            Self::Borrowed(machine) => raw_device(machine.device()),
            // SAFETY: The platform device is valid.
            Self::Own(own) => unsafe { &raw mut (*own.0).dev },
        }
    }
}

/// A registered machine driver. It has at most one card.
///
/// # Invariants
///
/// `raw` is registered. `card` holds a card exactly while the driver is bound to `held`.
#[pin_data(PinnedDrop)]
pub struct Driver {
    /// This is locked around binding and unbinding, and the other two within them.
    #[pin]
    held: Mutex<Option<Held>>,
    /// The description that the next probe takes.
    #[pin]
    offer: Mutex<Option<Spec>>,
    #[pin]
    card: Mutex<Option<Card>>,
    #[pin]
    raw: Opaque<bindings::platform_driver>,
}

// SAFETY: Any thread may unregister a driver, and a `Spec` points only to static tables.
unsafe impl Send for Driver {}
// SAFETY: Only the driver core uses `raw`, and the other fields are behind locks.
unsafe impl Sync for Driver {}

impl Driver {
    /// Registers the driver. No device may be called `name`.
    pub fn new(name: &'static CStr, module: &'static ThisModule) -> impl PinInit<Self, Error> {
        try_pin_init!(Self {
            held <- new_mutex!(None),
            offer <- new_mutex!(None),
            card <- new_mutex!(None),
            raw <- Opaque::try_ffi_init(move |raw: *mut bindings::platform_driver| {
                // SAFETY: `raw` is valid for writes and pinned, and is the last field to be
                // initialised. The name and the power management table are static.
                // INVARIANT: The driver is registered here, and is bound to nothing.
                to_result(unsafe {
                    raw.write_bytes(0, 1);
                    (*raw).probe = Some(Self::probe);
                    (*raw).remove = Some(Self::remove);
                    (*raw).driver.name = name.as_char_ptr();
                    (*raw).driver.pm = &raw const bindings::snd_soc_pm_ops;
                    (*raw).driver.suppress_bind_attrs = true;
                    bindings::platform_driver_register(raw, module.as_ptr())
                })
            }),
        })
    }

    /// Makes a card in place of any that there is. If that fails, the device is given back.
    pub fn make_card(&self, place: Place, spec: Spec) -> Result {
        let mut held = self.held.lock();
        self.unbind(held.take());
        let device = match place {
            Place::Instead(machine) => Held::Borrowed(machine),
            Place::Below(controller) => Held::Own(OwnDevice::new(&controller)?),
        };
        let raw = held.insert(device).as_raw();
        *self.offer.lock() = Some(spec);
        // SAFETY: The device is valid, and the driver is registered on its bus.
        let result = to_result(unsafe {
            bindings::device_release_driver(raw);
            bindings::device_driver_attach(&raw const (*self.raw.get()).driver, raw)
        });
        drop(held);
        *self.offer.lock() = None;
        result.inspect_err(|_| self.give_back())
    }

    /// Removes the card, and returns a borrowed device to Linux's own machine driver.
    pub fn give_back(&self) {
        let mut held = self.held.lock();
        if let Some(machine) = self.unbind(held.take()) {
            // SAFETY: The device is valid. The function does nothing if it has been unregistered.
            let _ = unsafe { bindings::device_attach(raw_device(machine.device())) };
        }
    }

    /// Removes the card, and returns its device if that was borrowed.
    fn unbind(&self, held: Option<Held>) -> Option<MachineDevice> {
        let held = held?;
        if self.has_card() {
            // SAFETY: The device is valid.
            unsafe { bindings::device_release_driver(held.as_raw()) };
        }
        match held {
            Held::Borrowed(machine) => Some(machine),
            Held::Own(_) => None,
        }
    }

    /// Whether it has a card, which may be waiting for a component.
    pub fn has_card(&self) -> bool {
        self.card.lock().is_some()
    }

    /// Whether any PCM of the card is open.
    pub fn is_busy(&self) -> bool {
        self.card.lock().as_ref().is_some_and(Card::is_busy)
    }

    /// # Safety
    ///
    /// `device` must be bound, or being bound, to a `Driver` for `'a`.
    unsafe fn of<'a>(device: *mut bindings::platform_device) -> &'a Self {
        // SAFETY: The device's driver lies within a `Self`.
        unsafe {
            let raw = container_of!((*device).dev.driver, bindings::platform_driver, driver);
            &*container_of!(Opaque::cast_from(raw), Self, raw)
        }
    }

    /// # Safety
    ///
    /// Only the platform bus may call this.
    unsafe extern "C" fn probe(device: *mut bindings::platform_device) -> c_int {
        // SAFETY: The device is being bound to us, and `remove` drops the card. Nothing else uses
        // its driver data. Only `make_card` makes an offer, once the controller's other card has gone.
        from_result(|| unsafe {
            let this = Self::of(device);
            let spec = this.offer.lock().take().ok_or(ENODEV)?;
            let card = Card::new(Device::from_raw(&raw mut (*device).dev), spec)?;
            *this.card.lock() = Some(card);
            Ok(0)
        })
    }

    /// # Safety
    ///
    /// Only the platform bus may call this.
    unsafe extern "C" fn remove(device: *mut bindings::platform_device) {
        // SAFETY: The device is still bound to us.
        let card = unsafe { Self::of(device) }.card.lock().take();
        drop(card);
    }
}

#[pinned_drop]
impl PinnedDrop for Driver {
    fn drop(self: Pin<&mut Self>) {
        self.give_back();
        // SAFETY: The driver is registered by the type invariants.
        unsafe { bindings::platform_driver_unregister(self.raw.get()) };
    }
}
