// SPDX-License-Identifier: GPL-2.0

//! The `sdca_rs` module.

use kernel::prelude::*;

module! {
    type: Module,
    name: "sdca_rs",
    description: "MIPI SDCA",
    license: "GPL v2",
}

struct Module;

impl kernel::Module for Module {
    fn init(_module: &'static ThisModule) -> Result<Self> {
        Ok(Self)
    }
}
