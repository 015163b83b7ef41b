// SPDX-License-Identifier: GPL-2.0

//! What SDCA says about each entity type and control: codes, names, widths and reset values.
//!
//! Each entity type has a module of selector constants, such as [`fu::MUTE`].
//! [`EntityType::control`] describes the control behind a selector.

mod controls;
mod handling;
pub(crate) mod ranges;
mod status;
mod types;

pub use controls::*;
pub(crate) use handling::{MixerRole, WritePolicy};
pub use status::FunctionStatus;
pub use types::*;

use crate::address::Selector;
use core::fmt;
use ranges::RangeKind;

/// The number of SDCA interrupt sources in a peripheral.
pub const INTERRUPT_SOURCES: u8 = 31;

/// Reset_Function_Now, in Function_Action.
pub const RESET_FUNCTION_NOW: u32 = 1;

/// Detected_Mode and Selected_Mode name an accessory from this value up.
pub(crate) const FIRST_ACCESSORY: u8 = 3;

/// How a control is accessed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum AccessMode {
    /// Read and write.
    Rw,
    /// Read and write, with a next rank that a commit applies.
    Dual,
    /// Read; writing 1 clears a bit.
    Rw1c,
    /// Read only.
    Ro,
    /// Read; writing 1 sets a bit.
    Rw1s,
    /// A constant in DisCo, never on the bus.
    Dc,
}

/// How a control's value is encoded.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    /// One bit.
    Bit,
    /// An 8-bit number.
    U8,
    /// A 16-bit number.
    U16,
    /// A 32-bit number.
    U32,
    /// A 16-bit [`Q7_8`](crate::units::Q7_8) gain.
    Gain,
}

/// What the standard says about one control. It displays as the control's name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ControlSpec {
    /// Its selector.
    pub selector: Selector,
    /// How its value is encoded.
    pub format: Format,
    /// Its value after SDCA_Reset, where the standard gives one.
    pub reset: Option<u32>,
    name: Name,
    volatile: bool,
    /// What the rows of its range hold, if it has a range that the standard describes.
    pub(crate) rows: Option<RangeKind>,
    pub(crate) policy: WritePolicy,
    pub(crate) role: MixerRole,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Name {
    Standard(&'static str),
    OpaqueSet(u8),
    ImpDef,
}

impl ControlSpec {
    const fn new(selector: Selector, name: Name, format: Format) -> Self {
        Self {
            selector,
            format,
            reset: None,
            name,
            volatile: false,
            rows: match format {
                Format::Gain => Some(RangeKind::Gains),
                _ => None,
            },
            policy: WritePolicy::Plain,
            role: MixerRole::Plain,
        }
    }

    const fn reset(mut self, value: u32) -> Self {
        self.reset = Some(value);
        self
    }

    const fn volatile(mut self) -> Self {
        self.volatile = true;
        self
    }

    const fn rows(mut self, kind: RangeKind) -> Self {
        self.rows = Some(kind);
        self
    }

    const fn write(mut self, policy: WritePolicy) -> Self {
        self.policy = policy;
        self
    }

    const fn mixer(mut self, role: MixerRole) -> Self {
        self.role = role;
        self
    }

    /// The number of columns in its range, if it has a range that the standard describes.
    pub const fn columns(&self) -> Option<usize> {
        match self.rows {
            Some(kind) => Some(kind.columns()),
            None => None,
        }
    }

    /// Whether the standard defines the control, as opposed to a vendor.
    pub const fn is_standard(&self) -> bool {
        !matches!(self.name, Name::ImpDef)
    }

    /// Its width in bits.
    pub const fn bits(&self) -> u32 {
        match self.format {
            Format::Bit => 1,
            Format::U8 => 8,
            Format::U16 | Format::Gain => 16,
            Format::U32 => 32,
        }
    }

    /// Its width on the bus, in bytes. More than one takes MBQ.
    pub const fn bytes(&self) -> usize {
        self.bits().div_ceil(8) as usize
    }

    /// The bits that a value can have set.
    pub const fn mask(&self) -> u32 {
        match self.format {
            Format::Bit => 1,
            Format::U8 => 0xff,
            Format::U16 | Format::Gain => 0xffff,
            Format::U32 => u32::MAX,
        }
    }

    /// Whether its value is a [`Q7_8`](crate::units::Q7_8).
    pub const fn is_gain(&self) -> bool {
        matches!(self.format, Format::Gain)
    }

    /// Whether the device changes it by itself when it has this mode, so that a cache is no use.
    ///
    /// A GE also changes the controls that its modes list; only the graph knows those.
    pub const fn is_volatile(&self, mode: AccessMode) -> bool {
        match mode {
            AccessMode::Dc => false,
            AccessMode::Ro | AccessMode::Rw1c | AccessMode::Rw1s => true,
            AccessMode::Rw | AccessMode::Dual => self.volatile,
        }
    }
}

/// The name that Linux gives the control. Mute is "Channel", as in "FU 1 Channel Switch".
impl fmt::Display for ControlSpec {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.name {
            Name::Standard(name) => f.write_str(name),
            Name::OpaqueSet(number) => write!(f, "Opaqueset {number}"),
            Name::ImpDef => write!(f, "Imp-Def {:#x}", self.selector.get()),
        }
    }
}

impl EntityType {
    /// Describes a control. One that the standard lacks is a vendor's 8-bit control.
    #[inline(never)]
    pub fn control(self, selector: Selector) -> ControlSpec {
        if let Some(spec) = self.controls().iter().find(|c| c.selector == selector) {
            return *spec;
        }
        let name = match (self, selector.get()) {
            (Self::Udmpu, at @ 0x18..=0x2f) => Name::OpaqueSet(at - 0x18),
            _ => Name::ImpDef,
        };
        ControlSpec::new(selector, name, Format::U8)
    }

    /// Returns the selector of ClusterIndex, if an entity of this type has that control.
    pub fn cluster_index(self) -> Option<Selector> {
        let mut controls = self.controls().iter();
        let found = controls.find(|spec| spec.rows == Some(RangeKind::Clusters));
        found.map(|spec| spec.selector)
    }

    /// Returns the UMPs that an entity of this type can have.
    pub const fn umps(self) -> &'static [Ump] {
        match self {
            Self::Xu => &[xu::FDL],
            Self::Spe => &[spe::AUTH_TX, spe::AUTH_RX],
            Self::Mfpu => &[mfpu::AE],
            Self::Smpu => &[smpu::HIST, smpu::DTOD_TX, smpu::DTOD_RX],
            Self::Sapu => &[sapu::DTOD_TX, sapu::DTOD_RX],
            Self::Hide => &[hide::TX, hide::RX],
            _ => &[],
        }
    }
}

/// The three controls of a message buffer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Ump {
    /// CurrentOwner.
    pub owner: Selector,
    /// MessageOffset, whose range locates the buffer.
    pub offset: Selector,
    /// MessageLength.
    pub length: Selector,
    /// Whether messages go from the device to the host.
    pub to_host: bool,
}

impl Ump {
    /// CurrentOwner while the host has the buffer.
    pub const HOST: u32 = 0;
    /// CurrentOwner while the device has the buffer.
    pub const DEVICE: u32 = 1;
}
