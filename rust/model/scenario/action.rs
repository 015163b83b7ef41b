// SPDX-License-Identifier: GPL-2.0

//! What can be done to the virtual hardware.

use super::Assumption;
use fallible::Vec;
use sdca::{
    address::{EntityId, FunctionNumber},
    units::Micros,
};

/// Narrows what an action applies to.
///
/// A fault, `slow` or pulling a plug hits everything that matches. The rest go to the first match.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Target {
    /// The peripheral's position in the table, from 0.
    pub peripheral: Option<u8>,
    /// The function.
    pub function: Option<FunctionNumber>,
    /// The entity.
    pub entity: Option<EntityId>,
}

impl Target {
    /// Whether it names the entity, or names none.
    pub(crate) fn includes(self, entity: EntityId) -> bool {
        self.entity.is_none_or(|id| id == entity)
    }
}

/// Something that happens to an SDCA peripheral.
#[derive(Debug, PartialEq, Eq)]
pub enum Action {
    /// Plugs in an accessory, or pulls it out.
    Jack(Accessory),
    /// Plugs in an accessory that detection takes for the first and then for the second.
    Waver(Accessory, Accessory),
    /// Presses or releases a button.
    Button(Button, Stroke),
    /// Sends a HID input report as it is.
    Report(Vec<u8>),
    /// Fires a smart microphone's enabled triggers.
    Trigger,
    /// Makes the hardware misbehave.
    Fault(Fault),
    /// Makes each delay of a peripheral last almost its limit, or as long as usual again.
    Slow(bool),
    /// Makes a peripheral behave as the assumption says, or no longer.
    Assume(Assumption, bool),
}

/// What is in a jack.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Accessory {
    /// Nothing.
    None,
    /// Something that detection does not recognise.
    Unknown,
    /// Headphones with a microphone.
    Headset,
    /// Headphones.
    Headphone,
    /// A microphone.
    Microphone,
    /// A line-level source.
    LineIn,
    /// A line-level sink.
    LineOut,
}

/// A headset button.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Button {
    /// Play or pause.
    Play,
    /// Volume up.
    VolumeUp,
    /// Volume down.
    VolumeDown,
    /// Voice command.
    Voice,
}

/// What a finger does to a button.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stroke {
    /// Presses and releases it.
    Click,
    /// Presses and holds it.
    Press,
    /// Lets it go.
    Release,
}

/// A way for the hardware to misbehave.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fault {
    /// Sets a Function_Status bit, from 0 to 7, and does what the bit reports.
    Status(u8),
    /// Resets a function.
    Reset,
    /// A Soft Reset: streams stop, masks clear and the device attaches again.
    SoftReset,
    /// A Severe Reset of every device on the link.
    BusReset,
    /// Loses power, and with it memory, and attaches again after the delay.
    PowerLoss(Micros),
    /// Drops off the bus, for the time given or until [`Fault::Clear`].
    Detach(Option<Micros>),
    /// Answers enumeration with another manufacturer and part.
    Identity(u16, u16),
    /// Clears the interrupt masks.
    LostMasks,
    /// Raises every unmasked interrupt again as soon as it is cleared, so many times.
    Storm(u32),
    /// Breaks and makes the jack's contact so many times.
    Bounce(u32),
    /// Keeps something from settling until [`Fault::Clear`].
    Stuck(Stuck),
    /// Answers Ignored to so many SDCA commands.
    Ignore(u32),
    /// Answers Failed to so many SDCA commands.
    Fail(u32),
    /// Defers so many accesses to deferrable controls.
    Defer(u32),
    /// Reports a bus clash.
    Clash,
    /// Reports a parity error.
    Parity,
    /// Sends a HID message whose offset is outside the buffer.
    UmpOffset,
    /// Sends a HID message whose length is more than the buffer's.
    UmpLength,
    /// Sends a HID message that fills the buffer, and is longer than any report.
    HidOversize,
    /// Forgets its firmware and asks for it again.
    FirmwareLost,
    /// Loses power in each system sleep, and attaches the given time after waking.
    SleepPowerLoss(Micros),
    /// Has every plug pulled during the next system sleep.
    SleepUnplug,
    /// Is reset whenever the bus clock restarts.
    WakeReset,
    /// Ends every lasting fault.
    Clear,
}

/// What can fail to settle.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stuck {
    /// Function_Busy stays 1.
    Busy,
    /// Actual_PS stays as it is.
    Power,
    /// Clock_Valid stays 0.
    Clock,
    /// Algorithm_Ready stays 0.
    Algorithm,
    /// Reset_Function_Now never clears.
    Reset,
    /// The device keeps each UMP buffer that it is handed.
    Ump,
    /// Detection finds headphones in an empty jack, until the initialisation table is written.
    Jack,
}

impl Action {
    /// Whether it goes to everything that its target matches, or only to the first.
    pub(crate) fn hits_every_match(&self) -> bool {
        matches!(
            self,
            Self::Fault(_) | Self::Slow(_) | Self::Assume(..) | Self::Jack(Accessory::None)
        )
    }
}

impl Accessory {
    /// Every accessory.
    pub const ALL: [Self; 7] = [
        Self::None,
        Self::Unknown,
        Self::Headset,
        Self::Headphone,
        Self::Microphone,
        Self::LineIn,
        Self::LineOut,
    ];

    /// Its word in a command.
    pub const fn name(self) -> &'static str {
        match self {
            Self::None => "none",
            Self::Unknown => "unknown",
            Self::Headset => "headset",
            Self::Headphone => "headphone",
            Self::Microphone => "microphone",
            Self::LineIn => "line-in",
            Self::LineOut => "line-out",
        }
    }
}

impl Fault {
    /// The command that injects it, without arguments.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Status(_) => "fault status",
            Self::Reset => "fault reset",
            Self::SoftReset => "fault soft-reset",
            Self::BusReset => "fault bus-reset",
            Self::PowerLoss(_) => "fault power-loss",
            Self::Detach(_) => "fault detach",
            Self::Identity(..) => "fault identity",
            Self::LostMasks => "fault lost-masks",
            Self::Storm(_) => "fault storm",
            Self::Bounce(_) => "fault bounce",
            Self::Stuck(_) => "fault stuck",
            Self::Ignore(_) => "fault ignore",
            Self::Fail(_) => "fault fail",
            Self::Defer(_) => "fault defer",
            Self::Clash => "fault clash",
            Self::Parity => "fault parity",
            Self::UmpOffset => "fault ump-offset",
            Self::UmpLength => "fault ump-length",
            Self::HidOversize => "fault hid-oversize",
            Self::FirmwareLost => "fault firmware-lost",
            Self::SleepPowerLoss(_) => "fault sleep-power-loss",
            Self::SleepUnplug => "fault sleep-unplug",
            Self::WakeReset => "fault wake-reset",
            Self::Clear => "fault clear",
        }
    }
}
