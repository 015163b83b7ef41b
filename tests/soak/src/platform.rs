// SPDX-License-Identifier: GPL-2.0

//! What differs between the platforms of the test machine.

use std::{env, sync::LazyLock};

pub(crate) struct Platform {
    /// The hardware's files.
    pub(crate) folder: &'static str,
    pub(crate) card: &'static str,
    /// What goes in front of the names of the controls.
    pub(crate) prefix: &'static str,
    pub(crate) peripheral: &'static str,
    /// The manufacturer, as the firmware files give it.
    pub(crate) vendor: u16,
    /// The name of Linux's machine driver and of its device, if that makes the card.
    pub(crate) machine: Option<&'static str>,
    /// Frames in a period, and in the buffer.
    pub(crate) period: usize,
    pub(crate) buffer: usize,
    /// Whether the DMA runs on when the application is late.
    pub(crate) is_real_time: bool,
}

const VIRT: Platform = Platform {
    folder: "/sys/kernel/debug/sdca-virt",
    card: "sdca",
    prefix: "sdca0",
    peripheral: "sdw:0:0:fff0:5dca:01",
    vendor: 0xfff0,
    machine: None,
    period: 240,
    buffer: 960,
    is_real_time: false,
};

const INTEL: Platform = Platform {
    card: "sofsoundwire",
    prefix: "cs42l45",
    peripheral: "sdw:0:0:01fa:4245:01",
    vendor: 0x01fa,
    machine: Some("sof_sdw"),
    ..VIRT
};

/// The buffer is as long as it can be.
const AMD: Platform = Platform {
    folder: "/run/sdca-virt",
    card: "amdsoundwire",
    machine: Some("amd_sdw"),
    period: 2048,
    buffer: 16384,
    is_real_time: true,
    ..INTEL
};

pub(crate) static PLATFORM: LazyLock<Platform> =
    LazyLock::new(|| match env::var("PLATFORM").as_deref() {
        Ok("amd") => AMD,
        Ok("intel") => INTEL,
        _ => VIRT,
    });
