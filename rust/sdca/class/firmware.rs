// SPDX-License-Identifier: GPL-2.0

//! Finds the data of a firmware file, among the installed files or in the ACPI SWFT table.

use super::{host::Host, swft};
use crate::graph::File;
use core::fmt;
use fallible::{format, AllocError, String, Vec};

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

/// Returns the paths at which a file may be installed, best first.
fn paths(host: &dyn Host, file: File) -> Result<Vec<String>, AllocError> {
    let (mut paths, machine) = (Vec::new(), host.machine());
    if !machine.is_empty() {
        paths.push(format!(
            "sdca/{:x}/{machine}/{:x}.bin",
            file.vendor, file.id
        )?)?;
    }
    paths.push(format!("{}", GenericPath(file))?)?;
    Ok(paths)
}

/// Whether a file that was missing or damaged can now be had.
pub(super) fn has_arrived(host: &mut dyn Host, file: File) -> bool {
    paths(host, file).is_ok_and(|paths| paths.iter().any(|path| host.has_firmware(path)))
        && request(host, file).is_ok()
}

/// Returns the data of a file: the newer of the SWFT's and the installed one, which wins a tie.
#[inline(never)]
pub(super) fn request(host: &mut dyn Host, file: File) -> Result<Vec<u8>, FirmwareError> {
    let paths = paths(host, file)?;
    let installed = paths.iter().find_map(|path| host.firmware(path));
    let installed = installed.as_deref().map(swft::parse);
    let newest = match (swft::find(host.swft(), file.vendor, file.id), installed) {
        (Some(built_in), Some(Ok(installed))) if built_in.version > installed.version => built_in,
        (_, Some(Ok(file))) | (Some(file), _) => file,
        (None, Some(Err(error))) => return Err(FirmwareError::Damaged(error)),
        (None, None) => return Err(FirmwareError::NotInstalled),
    };
    Ok(Vec::from_slice(newest.data)?)
}
