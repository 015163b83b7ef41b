// SPDX-License-Identifier: GPL-2.0

//! The controls that every digital output has (ALSA-1).

use crate::{Control, Error, Kind, PcmKind, Value};
use fallible::AllocError;
use hda::{Settings, Sic};
use iec958::ChannelStatus;

#[derive(Clone, Copy)]
pub(crate) enum Iec958 {
    ConsumerMask,
    ProfessionalMask,
    Status,
    Switch,
}

impl Iec958 {
    pub(crate) const ALL: [Self; 4] = [
        Self::ConsumerMask,
        Self::ProfessionalMask,
        Self::Status,
        Self::Switch,
    ];

    pub(crate) fn control(self, pcm: PcmKind) -> Result<Control, AllocError> {
        let (name, kind, writable) = match self {
            Self::ConsumerMask => ("Con Mask", Kind::Status, false),
            Self::ProfessionalMask => ("Pro Mask", Kind::Status, false),
            Self::Status => ("Default", Kind::Status, true),
            Self::Switch => ("Switch", Kind::Switch(1), true),
        };
        let control = Control::new(format_args!("IEC958 Playback {name}"), kind, pcm)?;
        Ok(Control {
            writable,
            ..control
        })
    }

    pub(crate) fn get(self, settings: Settings) -> Value<'static> {
        match self {
            Self::ConsumerMask => Value::Status(Sic::mask(false).0),
            Self::ProfessionalMask => Value::Status(Sic::mask(true).0),
            Self::Status => Value::Status(settings.status.0),
            Self::Switch => Value::of([settings.output]),
        }
    }

    /// Returns `settings` with this control's value in them.
    pub(crate) fn put(self, mut settings: Settings, value: Value<'_>) -> Result<Settings, Error> {
        match (self, value) {
            (Self::Status, Value::Status(status)) => settings.status = ChannelStatus(status),
            (Self::Switch, Value::Numbers([on, ..])) => settings.output = on != 0,
            _ => return Err(Error::Invalid),
        }
        Ok(settings)
    }
}
