// SPDX-License-Identifier: GPL-2.0

//! A machine driver that makes a sound card of whatever SDCA parts `sdca_rs` drives.
//!
//! It knows no part. The `card` crate plans the card from the firmware's description and from what
//! has attached. This one watches the machine, and keeps out of the way of a card that works.

#![deny(unsafe_code)]

mod controller;
mod spec;
mod supervisor;
mod table;

use kernel::prelude::*;
use sound::{
    files::{Content, Dir},
    work::Runner,
};
use supervisor::Supervisor;

// There is no alias, so that installing the module changes nothing.
sound::compat::module! {
    type: Module,
    name: "sdca_card",
    description: "Sound card for any MIPI SDCA part",
    license: "GPL v2",
    imports_ns: ["SND_SOC_INTEL_HDA_DSP_COMMON"],
    params: {
        speakers: bool {
            default: false,
            description: "Drive built-in speakers, which may have no protection from damage",
        },
        left: u32 {
            default: 0,
            description: "Bit n: amplifier sdca<n> plays the left channel, if its table names none",
        },
        right: u32 {
            default: 0,
            description: "Bit n: amplifier sdca<n> plays the right channel, if its table names none",
        },
    },
}

/// The fields are dropped in this order. The card goes with the last reference to the supervisor.
struct Module {
    _files: Dir,
    _runner: Runner,
}

impl kernel::Module for Module {
    fn init(module: &'static ThisModule) -> Result<Self> {
        let (supervisor, runner) = Supervisor::start(module)?;
        let mut files = Dir::new(c"sdca-card");
        let card = (c"card", Content::Text(Supervisor::describe));
        files.add(None, &supervisor, [card])?;
        Ok(Self {
            _files: files,
            _runner: runner,
        })
    }
}
