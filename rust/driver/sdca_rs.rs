// SPDX-License-Identifier: GPL-2.0

//! A class driver for MIPI SDCA audio peripherals, and for HDA S/PDIF converters.
//!
//! The logic is in the `sdca` and `hda` crates. This one connects it to the kernel.

#![deny(unsafe_code)]

mod chip;
mod component;
mod debug;
mod function;
mod hid;
mod host;
mod ports;
mod probe;
mod spdif;

use kernel::prelude::*;
use sound::{hdac, soundwire};

// There is no alias: loading this driver before a vendor's would take that vendor's parts.
sound::compat::module! {
    type: Module,
    name: "sdca_rs",
    description: "MIPI SDCA class driver",
    license: "GPL v2",
    params: {
        extra_domain: u32 {
            default: 0,
            description: "A power domain that the table omits, as 0xPPPPFEE: part, function, entity",
        },
        init_delay_ms: u16 {
            default: 0,
            description: "How long to wait after each initialisation table, up to 5000",
        },
        spdif_legacy_copyright: bool {
            default: false,
            description: "Take /CP = 1 on an S/PDIF converter to assert copyright",
        },
    },
}

#[pin_data]
struct Module {
    #[pin]
    _class: soundwire::Registration<probe::ClassDriver>,
    #[pin]
    _spdif: hdac::Registration<spdif::Spdif>,
}

impl kernel::InPlaceModule for Module {
    fn init(module: &'static ThisModule) -> impl PinInit<Self, Error> {
        try_pin_init!(Self {
            _class <- soundwire::Registration::new(probe::ClassDriver::new()?, c"sdca_rs", module),
            _spdif <- hdac::Registration::new(c"sdca_rs", module),
        })
    }
}
