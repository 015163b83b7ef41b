// SPDX-License-Identifier: GPL-2.0

//! The `--platform` option.

/// A test machine.
#[derive(Clone, Copy, clap::ValueEnum)]
pub(crate) enum Platform {
    /// The virtual manager and card
    Virt,
    /// An emulated AMD ACP, under Linux's own drivers
    Amd,
    /// The virtual manager, under Linux's sof_sdw
    Intel,
}

impl Platform {
    /// Returns the value of `PLATFORM` that chooses it.
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Virt => "virt",
            Self::Amd => "amd",
            Self::Intel => "intel",
        }
    }
}

impl From<Platform> for firmware::Platform {
    fn from(platform: Platform) -> Self {
        match platform {
            Platform::Virt => Self::Virt,
            Platform::Amd => Self::Amd,
            Platform::Intel => Self::Intel,
        }
    }
}
