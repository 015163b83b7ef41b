// SPDX-License-Identifier: GPL-2.0

//! The way that a signal takes through the widgets, as they are set now.

use super::nodes::{Amp, Nodes};
use super::Widget;
use hda::fields::{AmpCaps, AmpSet, PowerState, WidgetCaps};
use hda::{Node, Parameter};

/// The factor that leaves a sample as it is.
pub(super) const UNITY: i32 = 1 << 16;

/// What feeds an output pin or an input converter.
#[derive(Clone, Copy)]
pub(super) struct Route {
    /// The output converter or the input pin.
    pub(super) source: Node,
    /// The state of the widget on the way that is least awake.
    pub(super) power: PowerState,
    /// The gain of each channel in hundredths of a decibel, unless it is muted.
    gain: [Option<i32>; 2],
}

impl Route {
    /// Follows the selectors and mixers upstream from `sink`. A mixer passes on only one input.
    pub(super) fn to(nodes: &Nodes, sink: Node) -> Option<Self> {
        let description = &nodes.description;
        let mut route = Self {
            source: sink,
            power: PowerState::D0,
            gain: [Some(0); 2],
        };
        // A longer way is a circle.
        for step in 0..description.widgets.len() {
            let (widget, registers) = (description.widget(route.source)?, nodes.get(route.source));
            let caps = widget.caps();
            let input = chosen_input(nodes, widget)?;
            let is_pin = caps.kind() == WidgetCaps::PIN;
            route.power = route.power.max(nodes.power(widget.node));
            // A pin's input amplifier faces the jack, and its output amplifier the codec.
            if caps.output_amp() && !(is_pin && step > 0) {
                let range = description.amp(widget, Parameter::OUTPUT_AMP_CAPS);
                route.amplify(range, registers.output_amp);
            }
            if caps.input_amp() && !(is_pin && step == 0) {
                let range = description.amp(widget, Parameter::INPUT_AMP_CAPS);
                route.amplify(
                    range,
                    *registers.input_amps.get(if is_pin { 0 } else { input })?,
                );
            }
            if step > 0 && !matches!(caps.kind(), WidgetCaps::MIXER | WidgetCaps::SELECTOR) {
                return Some(route);
            }
            route.source = *widget.sources.get(input)?;
        }
        None
    }

    fn amplify(&mut self, range: AmpCaps, amp: Amp) {
        for (gain, value) in self.gain.iter_mut().zip(amp) {
            let value = AmpSet(value.into());
            let more = range.gain(value.step().min(range.last_step()));
            *gain = gain
                .filter(|_| !(value.mute() && range.mute()))
                .map(|gain| gain + more);
        }
    }

    /// The factor of each channel, where [`UNITY`] is 1.
    pub(super) fn factors(&self) -> [i32; 2] {
        self.gain.map(|gain| gain.map_or(0, factor))
    }
}

/// The factor of a gain in hundredths of a decibel, where [`UNITY`] is 1.
pub(super) fn factor(gain: i32) -> i32 {
    /// A quarter of a decibel down and up, in units of 2^-24.
    const QUARTERS: [u64; 2] = [16_301_212, 17_267_120];
    let quarter = QUARTERS[usize::from(gain > 0)];
    let steps = 0..(gain.clamp(-9600, 3600) / 25).abs();
    (steps.fold(1 << 32, |factor, _| (factor * quarter) >> 24) >> 16) as i32
}

/// The input that a widget takes: the selected one or, in a mixer, an open one, digital if it can be.
fn chosen_input(nodes: &Nodes, widget: &Widget) -> Option<usize> {
    let registers = nodes.get(widget.node);
    if widget.caps().kind() != WidgetCaps::MIXER {
        return Some(registers.select.into());
    }
    let is_muted = |amp: &Amp| amp.iter().all(|&value| AmpSet(value.into()).mute());
    let is_digital = |&node| {
        nodes
            .description
            .widget(node)
            .is_some_and(|w| w.caps().digital())
    };
    let inputs = widget.sources.iter().zip(&registers.input_amps).enumerate();
    let best = inputs.min_by_key(|(_, (source, amp))| (is_muted(amp), !is_digital(source)));
    best.map(|(index, _)| index)
}
