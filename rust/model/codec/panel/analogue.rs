// SPDX-License-Identifier: GPL-2.0

//! Carries samples through converters, selectors, mixers and amplifiers, as they are set now.

use super::tape::Feed;
use crate::codec::nodes::{Amp, Nodes};
use crate::codec::route::{factor, UNITY};
use crate::codec::Widget;
use alloc::{vec, vec::Vec};
use hda::fields::{AmpSet, ConfigDefault, Eapd, PowerState, WidgetCaps};
use hda::{Format, Node, Parameter, StreamTag, Verb};

/// The level of the beep: an eighth of full scale.
const BEEP: i32 = 1 << 28;
/// The most widgets that one search visits, so that no graph can make it run long.
const BUDGET: usize = 256;

/// Some sample blocks of a stream.
#[derive(Clone, Copy)]
pub(super) struct Block {
    pub(super) tag: StreamTag,
    pub(super) format: Format,
    /// How many came before.
    pub(super) position: u64,
}

/// The gain of one side of an amplifier in hundredths of a decibel, unless it is muted.
fn gain(nodes: &Nodes, widget: &Widget, which: Parameter, amp: Amp, side: usize) -> Option<i32> {
    let (range, value) = (
        nodes.description.amp(widget, which),
        AmpSet(amp[side].into()),
    );
    (!(value.mute() && range.mute())).then(|| range.gain(value.step().min(range.last_step())))
}

/// Lists the output converters and input pins that reach one side of `sink`, each with its own
/// side and the gain on the way.
fn trace<'a>(nodes: &'a Nodes, sink: &'a Widget, side: usize) -> Vec<(&'a Widget, usize, i32)> {
    let (mut found, mut open) = (Vec::new(), vec![(sink, side, 0)]);
    for step in 0..BUDGET {
        let Some((widget, side, mut total)) = open.pop() else {
            break;
        };
        let (caps, registers) = (widget.caps(), nodes.get(widget.node));
        let side = if caps.stereo() { side } else { 0 };
        // A pin's input amplifier faces the jack, and its output amplifier the codec.
        let is_pin = caps.kind() == WidgetCaps::PIN;
        let (is_input_pin, is_output_pin) = (is_pin && step > 0, is_pin && step == 0);
        let input_gain = |index: usize| match caps.input_amp() && !is_output_pin {
            true => gain(
                nodes,
                widget,
                Parameter::INPUT_AMP_CAPS,
                *registers.input_amps.get(index)?,
                side,
            ),
            false => Some(0),
        };
        if nodes.power(widget.node) != PowerState::D0 || caps.digital() {
            continue;
        }
        if caps.output_amp() && !is_input_pin {
            match gain(
                nodes,
                widget,
                Parameter::OUTPUT_AMP_CAPS,
                registers.output_amp,
                side,
            ) {
                Some(gain) => total += gain,
                None => continue,
            }
        }
        if caps.kind() == WidgetCaps::OUTPUT {
            found.push((widget, side, total));
        } else if is_input_pin {
            let gain = input_gain(0).filter(|_| registers.control.input());
            found.extend(gain.map(|gain| (widget, side, total + gain)));
        } else {
            for (index, &source) in widget.sources.iter().enumerate().rev() {
                let passes = caps.kind() == WidgetCaps::MIXER || index == registers.select.into();
                if let (true, Some(source), Some(gain)) =
                    (passes, nodes.description.widget(source), input_gain(index))
                {
                    open.push((source, side, total + gain));
                }
            }
        }
    }
    found
}

/// Whether a pin drives what it is wired to, through its external amplifier if it has one (PIN-10).
fn drives(nodes: &Nodes, pin: &Widget) -> bool {
    let powered = !pin.pin_caps().eapd() || Eapd(nodes.answer(pin.node, Verb::GetEapd)).powered();
    pin.is_wired_pin() && nodes.get(pin.node).control.output() && powered
}

/// The converters that an output pin plays, or the pins that an input converter with a stream hears.
pub(super) fn sources(nodes: &Nodes, widget: &Widget) -> Vec<Node> {
    let records =
        widget.caps().kind() == WidgetCaps::INPUT && nodes.get(widget.node).stream.tag().is_some();
    let found = (records || drives(nodes, widget)).then(|| trace(nodes, widget, 0));
    found
        .iter()
        .flatten()
        .map(|(source, ..)| source.node)
        .collect()
}

/// The first channel that a converter takes of a stream, if it has the stream's tag and format.
fn first_channel(nodes: &Nodes, converter: &Widget, block: Block) -> Option<usize> {
    let (registers, formats) = (
        nodes.get(converter.node),
        nodes.description.formats(converter),
    );
    let agrees = registers.stream.tag() == Some(block.tag)
        && registers.format == block.format.word()
        && formats.has_rate(block.format.rate())
        && formats.has_width(block.format.width());
    agrees.then_some(registers.stream.channel().into())
}

fn add(sum: &mut i32, sample: i32, factor: i32) {
    let total = i64::from(*sum) + i64::from(sample) * i64::from(factor) / i64::from(UNITY);
    *sum = total.clamp(i32::MIN.into(), i32::MAX.into()) as i32;
}

/// Returns the stereo that a stream makes at a pin, unless none of it gets there.
pub(super) fn play(nodes: &Nodes, pin: &Widget, block: Block, samples: &[i32]) -> Option<Vec<i32>> {
    let (channels, mut sound) = (block.format.channels() as usize, None);
    for side in (0..2).filter(|_| drives(nodes, pin)) {
        for (converter, own_side, gain) in trace(nodes, pin, side) {
            let channel = first_channel(nodes, converter, block).map(|first| first + own_side);
            let Some(channel) = channel.filter(|&channel| channel < channels) else {
                continue;
            };
            let (sound, factor) = (
                sound.get_or_insert_with(|| vec![0; samples.len() / channels * 2]),
                factor(gain),
            );
            for frame in 0..sound.len() / 2 {
                add(
                    &mut sound[2 * frame + side],
                    samples[frame * channels + channel],
                    factor,
                );
            }
        }
    }
    let mut sound = sound?;
    let mut widgets = nodes.description.widgets.iter();
    let beep = widgets.find(|widget| widget.caps().kind() == WidgetCaps::BEEP);
    // The beep is a square wave of 12,000 / n Hz (COD-9).
    if let Some(divider @ 1..) = beep.map(|beep| u64::from(nodes.answer(beep.node, Verb::GetBeep)))
    {
        for (at, sample) in (2 * block.position..).zip(&mut sound) {
            let halves = at / 2 * 24_000 / (divider * u64::from(block.format.rate()));
            add(sample, if halves % 2 == 0 { BEEP } else { -BEEP }, UNITY);
        }
    }
    Some(sound)
}

/// Adds to a stream what the converters with its tag hear. A microphone needs its bias (PIN-10).
pub(super) fn capture<'a>(
    nodes: &Nodes,
    block: Block,
    feed: &dyn Fn(&Widget) -> Option<&'a Feed>,
    samples: &mut [i32],
) {
    /// The bits of the codes for half, 80% and full bias.
    const BIASES: u8 = 0b11_0010;
    let is_heard = |pin: &Widget| {
        let needs_bias = pin.config.device() == ConfigDefault::MICROPHONE
            && pin.pin_caps().vrefs() & BIASES != 0;
        pin.is_wired_pin()
            && (!needs_bias || (1 << nodes.get(pin.node).control.vref()) & BIASES != 0)
    };
    let (channels, mask) = (
        block.format.channels() as usize,
        -1 << (32 - block.format.width().bits()),
    );
    let widgets = nodes.description.widgets.iter();
    for converter in widgets.filter(|widget| widget.caps().kind() == WidgetCaps::INPUT) {
        let Some(first) = first_channel(nodes, converter, block) else {
            continue;
        };
        for side in (0..2).filter(|side| first + side < channels) {
            for (pin, own_side, gain) in trace(nodes, converter, side) {
                let (Some(feed), factor) = (feed(pin).filter(|_| is_heard(pin)), factor(gain))
                else {
                    continue;
                };
                for (frame, samples) in (block.position..).zip(samples.chunks_exact_mut(channels)) {
                    add(
                        &mut samples[first + side],
                        feed.sample(frame, own_side),
                        factor,
                    );
                    samples[first + side] &= mask;
                }
            }
        }
    }
}
