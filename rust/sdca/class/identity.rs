// SPDX-License-Identifier: GPL-2.0

//! What Entity0 says that a function is.

use crate::{address::Selector, hex::HexByte, spec::entity0};
use core::fmt;

/// The identity controls of a function. A field is `None` if the table has no such control, or if
/// only the device knows its value and has not been asked yet.
///
/// It displays as one line of `name=value` words.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Identity {
    /// Function_SDCA_Version, in BCD.
    pub sdca_version: Option<u32>,
    /// Function_Type, as the table or the device gives it.
    pub function_type: Option<u32>,
    /// Function_Manufacturer_ID.
    pub manufacturer: Option<u32>,
    /// Function_ID.
    pub function_id: Option<u32>,
    /// Function_Version.
    pub version: Option<u32>,
    /// Function_Extension_ID.
    pub extension_id: Option<u32>,
    /// Function_Extension_Version.
    pub extension_version: Option<u32>,
    /// Device_Manufacturer_ID.
    pub device_manufacturer: Option<u32>,
    /// Device_Part_ID.
    pub device_part: Option<u32>,
    /// Device_Version.
    pub device_version: Option<u32>,
    /// Device_SDCA_Version, in BCD.
    pub device_sdca_version: Option<u32>,
}

impl Identity {
    /// Returns each field with its control and its name.
    #[inline(never)]
    pub(super) fn fields(&mut self) -> [(Selector, &'static str, &mut Option<u32>); 11] {
        use entity0::*;
        [
            (FUNCTION_SDCA_VERSION, "sdca", &mut self.sdca_version),
            (FUNCTION_TYPE, "type", &mut self.function_type),
            (
                FUNCTION_MANUFACTURER_ID,
                "manufacturer",
                &mut self.manufacturer,
            ),
            (FUNCTION_ID, "id", &mut self.function_id),
            (FUNCTION_VERSION, "version", &mut self.version),
            (FUNCTION_EXTENSION_ID, "extension", &mut self.extension_id),
            (
                FUNCTION_EXTENSION_VERSION,
                "extension-version",
                &mut self.extension_version,
            ),
            (
                DEVICE_MANUFACTURER_ID,
                "device-manufacturer",
                &mut self.device_manufacturer,
            ),
            (DEVICE_PART_ID, "device-part", &mut self.device_part),
            (DEVICE_VERSION, "device-version", &mut self.device_version),
            (
                DEVICE_SDCA_VERSION,
                "device-sdca",
                &mut self.device_sdca_version,
            ),
        ]
    }
}

impl fmt::Display for Identity {
    #[inline(never)]
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut identity = *self;
        let mut separator = "";
        for (_, name, value) in &identity.fields() {
            if let Some(value) = value {
                write!(f, "{separator}{name}={}", HexByte(*value))?;
                separator = " ";
            }
        }
        Ok(())
    }
}
