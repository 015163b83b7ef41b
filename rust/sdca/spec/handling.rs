// SPDX-License-Identifier: GPL-2.0

//! How the class driver handles a control: when it writes it, and how it shows it in the mixer.

/// When the class driver writes a control.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum WritePolicy {
    /// Whenever the device is not known to hold the wanted value.
    Plain,
    /// As `Plain`, but it is held at 1 while its path is not ready.
    Mute,
    /// As `Plain`, but the crosspoints of an input that is switched off are disconnected.
    Crosspoints,
    /// As `Plain`, but it is 0 while its path leads nowhere, and changes with the outputs muted.
    Selector,
    /// As `Plain`, but only after any firmware download, as the load sequence requires.
    Bias,
    /// When a stream sets up its path. The wanted value is only a preference.
    Path,
    /// Only at its step of a sequence, even if DisCo fixes its value.
    Sequence,
    /// Never from the cache. The device sets it, and the cache keeps a copy for the mixer.
    Mirror,
    /// Never. The device sets it to say which firmware it wants.
    FirmwareRequest,
    /// Never. The device sets it to ask for data that only a vendor's driver has.
    VendorRequest,
}

/// How a control appears in the ALSA mixer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum MixerRole {
    /// As a switch or a number, if DisCo gives it to the User or Application layer.
    Plain,
    /// As `Plain`, but inverted: an ALSA switch is on when the signal is audible.
    Mute,
    /// As `Plain`, and marked as the volume of its path.
    Volume,
    /// As `Plain`, and also as an enumeration of the entity's inputs.
    Selector,
    /// As an enumeration of voltages, in any layer.
    Bias,
    /// As `Plain`, and in the Class layer too, because user space matches devices by it.
    Guid,
    /// As `Plain`, and in the Class layer too, because only the user can hear what the unit does.
    Bypass,
    /// As `Plain`, and in any other layer if the unit has a trigger that can be enabled.
    Trigger,
    /// Never, because the driver manages the function through it.
    Hidden,
}
