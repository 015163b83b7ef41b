// SPDX-License-Identifier: GPL-2.0

//! The IEC958 controls.

use hda::{Direction, Port, Sense, Settings, Sic};
use iec958::ChannelStatus;
use kernel::{prelude::*, str::CString};
use sound::soc::{ControlSpec, Interface, Kind, Value};

#[derive(Clone, Copy)]
pub(super) enum Control {
    ConsumerMask,
    ProfessionalMask,
    Status,
    Output,
    KeepAlive,
    Input,
    Received,
    Lock,
}

impl Control {
    pub(super) fn of(direction: Direction, senses_lock: bool) -> &'static [Self] {
        match direction {
            Direction::Output => &[
                Self::ConsumerMask,
                Self::ProfessionalMask,
                Self::Status,
                Self::Output,
                Self::KeepAlive,
            ],
            Direction::Input if senses_lock => &[Self::Input, Self::Received, Self::Lock],
            Direction::Input => &[Self::Input, Self::Received],
        }
    }

    /// Whether the value comes from the line, not from the user.
    pub(super) fn is_sensed(self) -> bool {
        matches!(self, Self::Received | Self::Lock)
    }

    pub(super) fn spec(self) -> Result<ControlSpec> {
        let switch = Kind::Switch { count: 1 };
        let (name, kind, writable) = match self {
            Self::ConsumerMask => (c"IEC958 Playback Con Mask", Kind::Iec958, false),
            Self::ProfessionalMask => (c"IEC958 Playback Pro Mask", Kind::Iec958, false),
            Self::Status => (c"IEC958 Playback Default", Kind::Iec958, true),
            Self::Output => (c"IEC958 Playback Switch", switch, true),
            Self::KeepAlive => (c"IEC958 Keep Alive Switch", switch, true),
            Self::Input => (c"IEC958 Capture Switch", switch, true),
            Self::Received => (c"IEC958 Capture Default", Kind::Iec958, false),
            Self::Lock => (c"IEC958 Capture Lock", switch, false),
        };
        let mut spec = ControlSpec::new(CString::try_from(name)?, kind);
        spec.writable = writable;
        spec.volatile = self.is_sensed();
        spec.prefixed = false;
        if matches!(self, Self::Lock) {
            spec.interface = Interface::Card;
        }
        Ok(spec)
    }

    pub(super) fn read(self, port: &Port, value: &mut Value) {
        let (settings, received) = (port.settings(), port.sense().received);
        let status = match self {
            Self::Output => return value.set_integer(0, settings.output.into()),
            Self::KeepAlive => return value.set_integer(0, settings.keep_alive.into()),
            Self::Input => return value.set_integer(0, settings.input.into()),
            Self::Lock => return value.set_integer(0, received.is_some().into()),
            Self::ConsumerMask => Sic::mask(false),
            Self::ProfessionalMask => Sic::mask(true),
            Self::Status => settings.status,
            Self::Received => received.unwrap_or_default(),
        };
        value.bytes_mut().copy_from_slice(&status.0);
    }

    /// Returns `settings` with this control's value in them.
    pub(super) fn write(self, mut settings: Settings, value: &Value) -> Result<Settings> {
        let on = value.integer(0) != 0;
        match self {
            Self::Output => settings.output = on,
            Self::KeepAlive => settings.keep_alive = on,
            Self::Input => settings.input = on,
            Self::Status => {
                settings.status = ChannelStatus(value.bytes().try_into().map_err(|_| EINVAL)?);
            }
            _ => return Err(EPERM),
        }
        Ok(settings)
    }

    /// Whether the control has another value in `new` than in `old`.
    pub(super) fn differs(self, old: &Sense, new: &Sense) -> bool {
        match self {
            Self::Received => old.received.unwrap_or_default() != new.received.unwrap_or_default(),
            Self::Lock => old.received.is_some() != new.received.is_some(),
            _ => false,
        }
    }
}
