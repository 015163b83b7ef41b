// SPDX-License-Identifier: GPL-2.0

//! Turns the description of a function into ASoC's terms.

use kernel::{device::Device, prelude::*, str::CString};
use sdca::class::{self, ControlKind, JackState};
use sound::{
    pcm::Format,
    soc::{self, Kind, WidgetKind},
};

/// Describes a component whose controls, DAIs, jacks and routes keep the function's numbering.
#[inline(never)]
pub(crate) fn spec(dev: &Device, function: &class::Component) -> Result<soc::Spec> {
    // Machine drivers look for the C driver's `snd_soc_sdca.<type>` within a component's name.
    let (kind, number) = (function.type_name, function.number.get());
    let name = CString::try_from_fmt(fmt!("snd_soc_sdca.{kind}.{}.{number}", dev.name()))?;

    let mut spec = soc::Spec::new(name);
    spec.controls = convert(&function.controls, control)?;
    spec.dais = convert(&function.dais, dai)?;
    spec.widgets = convert(&function.widgets, widget)?;
    spec.jacks = convert(&function.jacks, |jack| {
        convert(&jack.pins, |pin| text(&pin.name)).map(soc::JackSpec::Pins)
    })?;
    spec.routes = convert(&function.routes, |route| {
        let name = |index: usize| text(&function.widgets.get(index).ok_or(EINVAL)?.name);
        Ok(soc::Route::new(
            name(route.source)?,
            name(route.sink)?,
            false,
        ))
    })?;
    for dai in &function.dais {
        let (stream, terminal) = (text(&dai.stream_name)?, text(&dai.name)?);
        let route = match dai.direction {
            class::Direction::Playback => soc::Route::new(stream, terminal, true),
            class::Direction::Capture => soc::Route::new(terminal, stream, true),
        };
        spec.routes.push(route, GFP_KERNEL)?;
    }
    Ok(spec)
}

/// Returns what a DAI takes, or only the part of that at rate `only`.
pub(crate) fn settings(dai: &class::Dai, only: Option<u32>) -> Result<KVec<soc::Setting>> {
    let counts = dai.channel_maps.iter().map(|map| map.len() as u32);
    let channels = counts.fold(0, |mask, count| mask | 1u64.checked_shl(count).unwrap_or(0));
    let mut settings = convert(&dai.formats, |format| {
        Ok(soc::Setting {
            rate: format.rate,
            formats: format_bit(format.width),
            channels,
        })
    })?;
    settings.retain(|setting| only.is_none_or(|rate| rate == setting.rate));
    Ok(settings)
}

pub(crate) fn jack_status(state: JackState) -> soc::JackStatus {
    let has = |part: JackState| state.0 & part.0 != 0;
    soc::JackStatus {
        headphone: has(JackState::HEADPHONE),
        microphone: has(JackState::MICROPHONE),
        line_out: has(JackState::LINE_OUT),
        line_in: has(JackState::LINE_IN),
    }
}

#[inline(never)]
pub(crate) fn text(text: &str) -> Result<CString> {
    CString::try_from_fmt(fmt!("{text}"))
}

fn convert<T, U>(items: &[T], convert: impl Fn(&T) -> Result<U>) -> Result<KVec<U>> {
    let mut list = KVec::with_capacity(items.len(), GFP_KERNEL)?;
    for item in items {
        list.push_within_capacity(convert(item)?)?;
    }
    Ok(list)
}

#[inline(never)]
fn control(control: &class::MixerControl) -> Result<soc::ControlSpec> {
    let count = u32::try_from(control.count)?;
    let (kind, db) = match &control.kind {
        ControlKind::Switch => (Kind::Switch { count }, None),
        ControlKind::Integer { max, db } => {
            let (min, max) = (0, i64::from(*max));
            (Kind::Integer { count, min, max }, *db)
        }
        ControlKind::Enumerated(items) => {
            let items = convert(items, |item| text(item))?;
            (Kind::Enumerated { items }, None)
        }
    };
    Ok(soc::ControlSpec {
        writable: control.writable,
        volatile: control.volatile,
        led: control.led.map(|led| match led {
            class::Led::Speaker => soc::Led::Speaker,
            class::Led::Microphone => soc::Led::Microphone,
        }),
        scale: db.map(|db| soc::Scale::linear(db.min, db.max)),
        ..soc::ControlSpec::new(text(&control.name)?, kind)
    })
}

#[inline(never)]
fn format_bit(width: u8) -> u64 {
    match width {
        8 => Format::S8.bit(),
        16 => Format::S16_LE.bit(),
        20 => Format::S20_LE.bit(),
        24 => Format::S24_LE.bit(),
        32 => Format::S32_LE.bit(),
        _ => 0,
    }
}

#[inline(never)]
fn dai(dai: &class::Dai) -> Result<soc::DaiSpec> {
    fn span(values: impl Iterator<Item = u32> + Clone) -> Result<core::ops::RangeInclusive<u32>> {
        Ok(values.clone().min().ok_or(EINVAL)?..=values.max().ok_or(EINVAL)?)
    }

    let mut channel_maps = KVec::with_capacity(dai.channel_maps.len(), GFP_KERNEL)?;
    for map in dai
        .channel_maps
        .iter()
        .filter_map(|map| soc::ChannelMap::new(map))
    {
        channel_maps.push_within_capacity(map)?;
    }
    let stream = Some(soc::StreamSpec {
        name: text(&dai.stream_name)?,
        formats: dai
            .formats
            .iter()
            .fold(0, |mask, format| mask | format_bit(format.width)),
        subformats: false,
        significant_bits: 0,
        rates: span(dai.formats.iter().map(|format| format.rate))?,
        channels: span(dai.channel_maps.iter().map(|map| map.len() as u32))?,
        channel_maps,
    });
    let (playback, capture) = match dai.direction {
        class::Direction::Playback => (stream, None),
        class::Direction::Capture => (None, stream),
    };
    Ok(soc::DaiSpec {
        name: text(&dai.name)?,
        playback,
        capture,
    })
}

#[inline(never)]
fn widget(widget: &class::Widget) -> Result<soc::Widget> {
    Ok(soc::Widget {
        name: text(&widget.name)?,
        kind: match widget.kind {
            class::WidgetKind::StreamIn => WidgetKind::InterfaceIn,
            class::WidgetKind::StreamOut => WidgetKind::InterfaceOut,
            class::WidgetKind::Input => WidgetKind::Microphone,
            class::WidgetKind::Output => WidgetKind::Speaker,
            class::WidgetKind::Generator => WidgetKind::Generator,
            class::WidgetKind::Supply => WidgetKind::Supply,
            class::WidgetKind::Unit => WidgetKind::Stage,
        },
    })
}
