// SPDX-License-Identifier: GPL-2.0

//! A codec driver for Linux's own HD Audio controllers.
//!
//! The logic is in the `hda_codec` crate. This one connects it to the kernel.

#![deny(unsafe_code)]

mod driver;
mod spec;

use kernel::prelude::*;
use sound::compat::Parameter;

// There is no alias: a codec has one driver, and its vendor's knows more than this one (CTL-3).
sound::compat::module! {
    type: Module,
    name: "sdca_hda",
    description: "HD Audio codec driver for the codecs that its parameters name",
    license: "GPL v2",
    params: {
        codec0: u32 {
            default: 0,
            description: "The vendor and device ID of a codec to take, such as 0x10ec0892",
        },
        codec1: u32 {
            default: 0,
            description: "A second codec to take",
        },
        codec2: u32 {
            default: 0,
            description: "A third codec to take",
        },
        codec3: u32 {
            default: 0,
            description: "A fourth codec to take",
        },
        spdif_legacy_copyright: bool {
            default: false,
            description: "Take /CP = 1 on a digital converter to assert copyright",
        },
    },
}

struct Module {
    _driver: sound_hda::Registration<driver::Driver>,
}

impl kernel::Module for Module {
    fn init(module: &'static ThisModule) -> Result<Self> {
        use module_parameters::{codec0, codec1, codec2, codec3};
        let ids = [&codec0, &codec1, &codec2, &codec3].map(|id| id.get());
        Ok(Self {
            _driver: sound_hda::Registration::new(c"sdca_hda", &ids, module)?,
        })
    }
}
