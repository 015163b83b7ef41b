// SPDX-License-Identifier: GPL-2.0

//! Puts what a codec has into the terms of the abstraction.

use hda::Width;
use hda_codec::{Codec, JackKind, Kind, PcmKind};
use kernel::{prelude::*, str::CString};
use sound_hda::{ControlSpec, JackSpec, Limits, PcmSpec, Spec};

fn c_string(text: &str) -> Result<CString> {
    CString::try_from_fmt(fmt!("{text}"))
}

pub(crate) fn limits(limits: hda_codec::Limits) -> Limits {
    let has =
        |bits| (Width::ALL.into_iter()).any(|w| w.bits() == bits && limits.formats.has_width(w));
    Limits::new(|hz| limits.formats.has_rate(hz), has, limits.channels)
}

fn kind(kind: &Kind) -> Result<sound_hda::Kind> {
    Ok(match *kind {
        Kind::Switch(count) => sound_hda::Kind::Switch(count),
        Kind::Volume { count, last, range } => sound_hda::Kind::Volume { count, last, range },
        Kind::Enumerated(ref items) => {
            let mut names = KVec::new();
            for item in items {
                names.push(c_string(item)?, GFP_KERNEL)?;
            }
            sound_hda::Kind::Enumerated(names)
        }
        Kind::Status => sound_hda::Kind::Status,
        Kind::Eld => sound_hda::Kind::Bytes,
        Kind::ChannelMap => sound_hda::Kind::ChannelMap,
    })
}

#[inline(never)]
pub(crate) fn of(codec: &Codec) -> Result<Spec> {
    let place = |kind| {
        codec
            .pcms()
            .iter()
            .position(|pcm| pcm.kind == kind)
            .ok_or(EINVAL)
    };
    let mut spec = Spec::default();
    for pcm in codec.pcms() {
        let (name, kind) = match pcm.kind {
            PcmKind::Analogue => (c_string("Analog")?, sound_hda::PcmKind::Analogue),
            PcmKind::Spdif => (c_string("Digital")?, sound_hda::PcmKind::Spdif),
            PcmKind::Display(n) => (
                CString::try_from_fmt(fmt!("HDMI {n}"))?,
                sound_hda::PcmKind::Display,
            ),
        };
        let streams = pcm.streams.map(|stream| stream.map(limits));
        spec.pcms.push(
            PcmSpec {
                name,
                kind,
                streams,
            },
            GFP_KERNEL,
        )?;
    }
    for control in codec.controls() {
        let control = ControlSpec {
            name: c_string(&control.name)?,
            kind: kind(&control.kind)?,
            writable: control.writable,
            pcm: place(control.pcm)?,
            with_pcm: control.with_pcm,
        };
        spec.controls.push(control, GFP_KERNEL)?;
    }
    for jack in codec.jacks() {
        let kind = match jack.kind {
            JackKind::Headphone => sound_hda::JackKind::Headphone,
            JackKind::Microphone => sound_hda::JackKind::Microphone,
            JackKind::LineOut => sound_hda::JackKind::LineOut,
            JackKind::LineIn => sound_hda::JackKind::LineIn,
            JackKind::Display(n) => sound_hda::JackKind::Display(place(PcmKind::Display(n))?),
        };
        let (name, phantom) = (c_string(jack.name)?, !jack.sensed);
        spec.jacks.push(
            JackSpec {
                name,
                kind,
                phantom,
            },
            GFP_KERNEL,
        )?;
    }
    Ok(spec)
}
