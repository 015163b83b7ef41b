// SPDX-License-Identifier: GPL-2.0

//! The platform devices that AMD's and Intel's audio drivers make.
//!
//! C header: [`include/sound/soc-acpi.h`](srctree/include/sound/soc-acpi.h).

use crate::{bindings, raw_device};
use core::ptr;
use kernel::{device::Device, prelude::*, str::CString, sync::aref::ARef};

/// Runs `action` while no driver can be bound to a device or unbound from it.
pub(crate) fn locked<R>(dev: &Device, action: impl FnOnce() -> R) -> R {
    // SAFETY: The device is valid, and this thread releases the lock that it takes.
    unsafe {
        let mutex = &raw mut (*raw_device(dev)).mutex;
        bindings::mutex_lock(mutex);
        let result = action();
        bindings::mutex_unlock(mutex);
        result
    }
}

/// Returns the platform device that has a name.
pub fn find(name: &CStr) -> Option<ARef<Device>> {
    let (bus, name) = (&raw const bindings::platform_bus_type, name.as_char_ptr());
    // SAFETY: The matcher takes a C string. The search returns null, or a device with a reference
    // that is dropped once the result has its own.
    unsafe {
        let raw = bindings::bus_find_device(
            bus,
            ptr::null_mut(),
            name.cast(),
            Some(bindings::device_match_name),
        );
        (!raw.is_null()).then(|| {
            let dev = Device::get_device(raw);
            bindings::put_device(raw);
            dev
        })
    }
}

/// Returns AMD's audio coprocessor, if it serves SoundWire without its DSP.
///
/// This waits for its probe, so that any [`MachineDevice`] of it exists afterwards.
pub fn acp() -> Option<ARef<Device>> {
    let dma = find(c"amd_ps_sdw_dma.0")?;
    // SAFETY: The device is valid. While it is registered it holds its parent, and its lock keeps it
    // registered if it is bound.
    let acp = locked(&dma, || unsafe {
        let (raw, parent) = (raw_device(&dma), (*raw_device(&dma)).parent);
        (bindings::device_is_bound(raw) && !parent.is_null()).then(|| Device::get_device(parent))
    })?;
    // SAFETY: The device is valid and locked.
    locked(&acp, || unsafe {
        bindings::device_is_bound(raw_device(&acp))
    })
    .then_some(acp)
}

/// What SOF has found beside SoundWire.
#[derive(Clone, Copy)]
pub struct Sof {
    /// The addresses of the HD Audio codecs, a bit each.
    pub codec_mask: u32,
    /// How many microphones are wired to the DSP.
    pub dmic_num: u32,
    /// The serial ports that Bluetooth audio uses, a bit each.
    pub bt_link_mask: u32,
}

/// A device that a controller's driver has made for one of Linux's own machine drivers.
///
/// # Invariants
///
/// Its platform data is a `snd_soc_acpi_mach`. While it is bound, its driver data is null or a card.
pub struct MachineDevice(ARef<Device>);

impl MachineDevice {
    /// The name of AMD's.
    pub const AMD: &'static CStr = c"amd_sdw";
    /// The name of the one that SOF makes if it knows every SoundWire part.
    pub const SOF: &'static CStr = c"sof_sdw";
    /// The name of the one that SOF makes otherwise, for a card with HDMI alone.
    pub const SOF_FALLBACK: &'static CStr = c"skl_hda_dsp_generic";

    /// Returns the one that this machine has, if any.
    pub fn find() -> Option<Self> {
        let mut names = [Self::AMD, Self::SOF, Self::SOF_FALLBACK].into_iter();
        let dev = names.find_map(find)?;
        // SAFETY: The device is valid.
        let has_data = unsafe { !(*raw_device(&dev)).platform_data.is_null() };
        // INVARIANT: Devices of those names are made with such data, and for machine drivers.
        has_data.then_some(Self(dev))
    }

    /// Returns the device.
    pub fn device(&self) -> &Device {
        &self.0
    }

    /// Returns what SOF says of the machine, or `None` if the device is AMD's.
    pub fn sof(&self) -> Option<Sof> {
        let machine = raw_device(&self.0);
        // SAFETY: By the type invariants. The data lasts as long as the device.
        let params = unsafe {
            (*(*machine)
                .platform_data
                .cast::<bindings::snd_soc_acpi_mach>())
            .mach_params
        };
        (self.0.name() != Self::AMD).then_some(Sof {
            codec_mask: params.codec_mask,
            dmic_num: params.dmic_num,
            bt_link_mask: params.bt_link_mask,
        })
    }

    /// Loads Linux's own driver for it, unless the user has blacklisted that.
    pub fn request_driver(&self) -> Result {
        let alias = CString::try_from_fmt(fmt!("platform:{}", self.0.name()))?;
        // SAFETY: `alias` is a C string. The kernel may have no such module, so failure is no error.
        unsafe { bindings::request_alias(alias.as_char_ptr()) };
        Ok(())
    }

    /// Whether its driver has a complete card.
    pub fn has_card(&self) -> bool {
        let raw = raw_device(&self.0);
        // SAFETY: By the type invariants, and the lock keeps the driver bound. The helper takes null.
        locked(&self.0, || unsafe {
            bindings::device_is_bound(raw)
                && bindings::snd_soc_card_is_instantiated((*raw).driver_data.cast())
        })
    }
}
