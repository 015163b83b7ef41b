// SPDX-License-Identifier: GPL-2.0

//! Tells one model of computer from another, and loads the firmware files installed on it.
//!
//! C headers: [`include/linux/dmi.h`](srctree/include/linux/dmi.h),
//! [`include/linux/pci.h`](srctree/include/linux/pci.h)

mod firmware;

pub use firmware::Firmware;

use crate::{bindings, raw_device};
use kernel::{
    container_of,
    device::{Bound, Device},
    prelude::*,
};

/// Returns the subsystem vendor and device IDs of the nearest PCI device above `dev`.
pub fn pci_subsystem(dev: &Device<Bound>) -> Option<(u16, u16)> {
    let mut dev = raw_device(dev);
    // SAFETY: A bound device is registered, and a registered device holds its parent. A device on
    // the PCI bus lies within a `struct pci_dev`.
    unsafe {
        while !dev.is_null() && !bindings::dev_is_pci(dev) {
            dev = (*dev).parent;
        }
        (!dev.is_null()).then(|| {
            let pci = container_of!(dev, kernel::bindings::pci_dev, dev);
            ((*pci).subsystem_vendor, (*pci).subsystem_device)
        })
    }
}

/// A string in the SMBIOS tables.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dmi {
    /// The maker of the system.
    SystemVendor,
    /// The maker of the main board.
    BoardVendor,
    /// The maker of the case.
    ChassisVendor,
    /// The system's stock-keeping unit.
    ProductSku,
    /// The system's name.
    ProductName,
}

impl Dmi {
    /// Returns the string, if the firmware gives it.
    pub fn get(self) -> Option<&'static CStr> {
        let field = match self {
            Self::SystemVendor => bindings::dmi_field_DMI_SYS_VENDOR,
            Self::BoardVendor => bindings::dmi_field_DMI_BOARD_VENDOR,
            Self::ChassisVendor => bindings::dmi_field_DMI_CHASSIS_VENDOR,
            Self::ProductSku => bindings::dmi_field_DMI_PRODUCT_SKU,
            Self::ProductName => bindings::dmi_field_DMI_PRODUCT_NAME,
        };
        // SAFETY: The field exists. The strings are made at boot, and never change or go away.
        unsafe {
            let text = bindings::dmi_system_info(field as c_int);
            (!text.is_null()).then(|| CStr::from_char_ptr(text))
        }
    }
}
