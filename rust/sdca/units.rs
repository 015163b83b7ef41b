// SPDX-License-Identifier: GPL-2.0

//! Types for the quantities that SDCA controls hold.

/// A gain in 1/256 dB.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Q7_8(pub i16);

impl Q7_8 {
    /// 0 dB.
    pub const UNITY: Self = Self(0);
    /// In a mixer, a disconnected crosspoint (MU-D2).
    pub const SILENCE: Self = Self(i16::MIN);

    /// Takes the low 16 bits of a control value or range cell.
    pub const fn from_raw(raw: u32) -> Self {
        Self(raw as i16)
    }

    /// Returns the control value.
    pub const fn raw(self) -> u32 {
        self.0 as u16 as u32
    }
}

/// A time in microseconds.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Micros(pub u32);

/// The state of a power domain. A lesser state draws more power.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum PowerState {
    /// Full power.
    Ps0,
    /// Streaming at lower fidelity.
    Ps1,
    /// Local audio only, with a quick wake.
    Ps2,
    /// Standby.
    Ps3,
    /// Ready for power-off; controls are lost.
    Ps4,
}

impl PowerState {
    /// Decodes Requested_PS or Actual_PS.
    pub const fn from_raw(raw: u32) -> Option<Self> {
        Some(match raw {
            0 => Self::Ps0,
            1 => Self::Ps1,
            2 => Self::Ps2,
            3 => Self::Ps3,
            4 => Self::Ps4,
            _ => return None,
        })
    }

    /// Returns the control value.
    pub const fn raw(self) -> u32 {
        self as u32
    }
}
