// SPDX-License-Identifier: GPL-2.0

//! The device that the machine driver binds to, and the description of the parts that it carries.
//!
//! C header: [`include/sound/soc-acpi.h`](srctree/include/sound/soc-acpi.h).

use crate::{
    bindings,
    manager::Link,
    raw_device,
    tables::{first, Array},
};
use core::ptr::{self, NonNull};
use kernel::{
    device::Device, error::from_err_ptr, prelude::*, str::CString, sync::Arc, types::Opaque,
};
use sound_card::platform::MachineDevice;

/// What a part's entry points to.
struct Details {
    /// One for each DAI that it can have. The machine driver drops those that it lacks.
    endpoints: Array<bindings::snd_soc_acpi_endpoint>,
    prefix: CString,
}

impl Details {
    /// Amplifiers are numbered from 1 and play as one group, as under SOF.
    fn new(info: &bindings::asoc_sdw_codec_info, amplifiers: &mut u8) -> Result<Self> {
        // SAFETY: Each entry of the table has a prefix, which is a static string.
        let name = unsafe { CStr::from_char_ptr(info.name_prefix) };
        let mut prefix = CString::try_from(name)?;
        if info.is_amp {
            *amplifiers += 1;
            prefix = CString::try_from_fmt(fmt!("{name}-{}", *amplifiers))?;
        }
        let mut endpoints = Array::new();
        for (num, dai) in (0..).zip(info.dais.iter().take(info.dai_num.try_into()?)) {
            let is_grouped = info.is_amp && dai.dai_type as u32 == bindings::SOC_SDW_DAI_TYPE_AMP;
            let endpoint = bindings::snd_soc_acpi_endpoint {
                num,
                aggregated: is_grouped.into(),
                group_position: if is_grouped { *amplifiers } else { 0 },
                group_id: is_grouped.into(),
            };
            endpoints.push(Opaque::new(endpoint), GFP_KERNEL)?;
        }
        Ok(Self { endpoints, prefix })
    }
}

/// The parts on each link.
///
/// # Invariants
///
/// `links` is empty or ends with an empty entry, and the others point into `_parts`,
/// which point into `_details`.
pub(super) struct Description {
    /// The name of the device, and of the machine driver that Linux has for it.
    pub(super) name: &'static CStr,
    links: Array<bindings::snd_soc_acpi_link_adr>,
    _parts: KVec<Array<bindings::snd_soc_acpi_adr_device>>,
    _details: KVec<Details>,
    link_mask: u32,
}

impl Description {
    /// Describes what ACPI lists, as SOF does from Lunar Lake on when no table of machines matches.
    ///
    /// If `sof_sdw` does not know some part, SOF falls back to the device for a card with HDMI alone.
    pub(super) fn new(dev: &Device, all: &[Arc<Link>]) -> Result<Self> {
        let (mut links, mut parts, mut link_mask) = (Array::new(), KVec::new(), 0);
        let (mut all_details, mut amplifiers) = (KVec::new(), 0);
        for link in all {
            let mut on_link = Array::new();
            for adr in link.addresses()? {
                // SAFETY: The function only reads a table, whose entries last as long as its module.
                let Some(info) = (unsafe { bindings::asoc_sdw_find_codec_info_part(adr).as_ref() })
                else {
                    dev_info!(dev, "sof_sdw does not know the part at {adr:#018x}\n");
                    return Self::fallback(all);
                };
                let details = Details::new(info, &mut amplifiers)?;
                let part = bindings::snd_soc_acpi_adr_device {
                    adr,
                    num_endpoints: info.dai_num.try_into()?,
                    endpoints: first(&details.endpoints),
                    name_prefix: details.prefix.as_char_ptr(),
                };
                all_details.push(details, GFP_KERNEL)?;
                on_link.push(Opaque::new(part), GFP_KERNEL)?;
            }
            if !on_link.is_empty() {
                let entry = bindings::snd_soc_acpi_link_adr {
                    mask: 1 << link.number(),
                    num_adr: on_link.len().try_into()?,
                    adr_d: first(&on_link),
                };
                link_mask |= entry.mask;
                links.push(Opaque::new(entry), GFP_KERNEL)?;
                parts.push(on_link, GFP_KERNEL)?;
            }
        }
        if link_mask == 0 {
            return Self::fallback(all);
        }
        // INVARIANT: This is the empty entry.
        links.push(Opaque::zeroed(), GFP_KERNEL)?;
        Ok(Self {
            name: MachineDevice::SOF,
            links,
            _parts: parts,
            _details: all_details,
            link_mask,
        })
    }

    /// That device lists no parts, though every link runs.
    fn fallback(all: &[Arc<Link>]) -> Result<Self> {
        Ok(Self {
            name: MachineDevice::SOF_FALLBACK,
            links: Array::new(),
            _parts: KVec::new(),
            _details: KVec::new(),
            link_mask: all.iter().fold(0, |mask, link| mask | (1 << link.number())),
        })
    }
}

/// The registered device.
///
/// # Invariants
///
/// `device` is registered, and its platform data points into `_description`.
pub(super) struct Machine {
    device: NonNull<bindings::platform_device>,
    _description: Description,
}

// SAFETY: Any thread may unregister a device, and nothing in Rust reads the description again.
unsafe impl Send for Machine {}

impl Machine {
    pub(super) fn new(parent: &Device, description: Description) -> Result<Self> {
        let mut machine = bindings::snd_soc_acpi_mach::default();
        machine.mach_params.links = first(&description.links);
        machine.mach_params.link_mask = description.link_mask;
        let info = kernel::bindings::platform_device_info {
            parent: raw_device(parent),
            name: description.name.as_char_ptr(),
            id: bindings::PLATFORM_DEVID_NONE,
            data: ptr::from_ref(&machine).cast(),
            size_data: size_of_val(&machine),
            ..Default::default()
        };
        // SAFETY: The function copies the name and the data. What that points to is kept below.
        let device = unsafe { kernel::bindings::platform_device_register_full(&info) };
        let device = from_err_ptr(device)?;
        // INVARIANT: The device was just registered, with that data.
        Ok(Self {
            device: NonNull::new(device).ok_or(ENOMEM)?,
            _description: description,
        })
    }
}

impl Drop for Machine {
    fn drop(&mut self) {
        // SAFETY: The device is registered by the type invariants.
        unsafe { bindings::platform_device_unregister(self.device.as_ptr()) };
    }
}
