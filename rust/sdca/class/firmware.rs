// SPDX-License-Identifier: GPL-2.0

//! Finds the data of a firmware file, among the installed files or in the ACPI SWFT table.

use super::{host::Host, swft};
use crate::graph::File;
use core::fmt;
use fallible::{format, AllocError, Vec};

/// Why there is no data to send.
pub(super) enum FirmwareError {
    NotInstalled,
    Damaged(swft::BadLength),
    NoMemory,
}

impl From<AllocError> for FirmwareError {
    fn from(_: AllocError) -> Self {
        Self::NoMemory
    }
}

/// Displays as the path at which a file is installed for every machine.
pub(super) struct GenericPath(pub(super) File);

impl fmt::Display for GenericPath {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "sdca/{:x}/{:x}.bin", self.0.vendor, self.0.id)
    }
}

/// Returns the data of a file: the newer of the SWFT's and the installed one, which wins a tie.
#[inline(never)]
pub(super) fn request(host: &mut dyn Host, file: File) -> Result<Vec<u8>, FirmwareError> {
    let mut installed = None;
    if !host.machine().is_empty() {
        let path = format!(
            "sdca/{:x}/{}/{:x}.bin",
            file.vendor,
            host.machine(),
            file.id
        )?;
        installed = host.firmware(&path);
    }
    if installed.is_none() {
        installed = host.firmware(&format!("{}", GenericPath(file))?);
    }
    let installed = installed.as_deref().map(swft::parse);
    let newest = match (swft::find(host.swft(), file.vendor, file.id), installed) {
        (Some(built_in), Some(Ok(installed))) if built_in.version > installed.version => built_in,
        (_, Some(Ok(file))) | (Some(file), _) => file,
        (None, Some(Err(error))) => return Err(FirmwareError::Damaged(error)),
        (None, None) => return Err(FirmwareError::NotInstalled),
    };
    Ok(Vec::from_slice(newest.data)?)
}
