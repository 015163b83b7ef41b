// SPDX-License-Identifier: GPL-2.0

//! The wording that several rules share.

use crate::diagnosis::{Cause, Finding};

pub(super) const REPORT: &str = "Switch the laptop off and on. If the fault stays, run \
    `sudo sdcactl doctor --bundle report.tar.gz` and attach that file to a bug report.";

pub(super) const EXAMINE: &str =
    "Run `sudo sdcactl doctor` on the laptop itself, which shows more.";

pub(super) const OVERRIDE: &str = "A card may wait for it for ever. `sudo sdcactl doctor --override \
    off.aml` writes a table that switches it off; \"Diagnosing a silent laptop\" in the manual says \
    how to load that. Do not use it on a part that has ever worked.";

pub(super) const OWN_CARD: &str = "Try a newer kernel, or install sdca-rs-dkms and run `sudo modprobe \
    -a sdca_rs sdca_card`, which makes a card for any part. On Intel, run `sudo sdcactl topology` too.";

pub(super) const BIOS_UPDATE: &str =
    "Ask the laptop's maker for a BIOS update, and quote the line \
    above. `sdcactl lint` gives the fix.";

/// Returns the finding for firmware files, given by their full paths, that are not installed.
pub(super) fn missing_firmware(files: &[String]) -> Finding {
    let summary = match files {
        [file] => format!("a firmware file is missing: {file}"),
        _ => format!("firmware files are missing: {}", files.join(", ")),
    };
    let package = match files.iter().any(|file| file.contains("/sof")) {
        true => "SOF's firmware (firmware-sof-signed on Debian)",
        false => "linux-firmware, or your distribution's package of it for this chip's maker",
    };
    let next_step = format!(
        "Install or update {package}, and restart. If it lacks the file, ask the laptop's maker."
    );
    Finding::new(Cause::FirmwareMissing, summary, next_step).with_files(files)
}
