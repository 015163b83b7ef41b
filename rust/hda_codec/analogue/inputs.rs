// SPDX-License-Identifier: GPL-2.0

//! The analogue inputs. One stream records from one of them, or from a mix of several.

use super::route::{Amp, Route};
use super::socket::{self, Socket, LAST_SEQUENCE};
use crate::{Control, Error, Kind, Limits, PcmKind, Value};
use core::ops::Range;
use fallible::{format, AllocError, String, Vec};
use hda::fields::{ConfigDefault, ConverterStream, PcmCaps, PinControl, WidgetCaps};
use hda::graph::{Graph, Pin, Widget};
use hda::{Direction, Format, Node, StreamTag, Verb, Verbs};

/// The codes of the bias that a microphone gets, from the best: 80%, half and full (PIN-10).
const BIASES: [u8; 3] = [4, 1, 5];

/// What a control does.
#[derive(Clone, Copy)]
pub(crate) enum Target {
    Source,
    Volume,
    Switch,
    /// The gain of an input, by the places of the input and of its amplifier.
    Boost(usize, usize),
}

struct Input {
    socket: Socket,
    converter: Node,
    /// It has its own copy of an amplifier that others use too, and so its own gain (PIN-7).
    route: Route,
}

pub(crate) struct Inputs {
    inputs: Vec<Input>,
    /// The inputs of each item of `Input Source`.
    sources: Vec<Range<usize>>,
    selected: usize,
    on: [bool; 2],
    formats: PcmCaps,
    stream: Option<(StreamTag, Format)>,
}

fn name(pin: Pin, all: &[(&Widget, Pin)]) -> Result<String, AllocError> {
    let is_built_in = |config: ConfigDefault| {
        config.connectivity() == ConfigDefault::FIXED || config.location() >> 4 == 1
    };
    let config = pin.config;
    let has_twin = all.iter().any(|(_, other)| {
        let other = other.config;
        other.device() == config.device()
            && !is_built_in(other)
            && other.location() != config.location()
    });
    let place = match socket::place(config) {
        _ if is_built_in(config) && config.device() == ConfigDefault::MICROPHONE => "Internal ",
        "" if has_twin && config.location() == 0x01 => "Rear ",
        "Front " if !has_twin => "",
        place => place,
    };
    let device = match config.device() {
        ConfigDefault::MICROPHONE => "Mic",
        ConfigDefault::LINE_IN => "Line",
        ConfigDefault::CD => "CD",
        _ => "Aux",
    };
    format!("{place}{device}")
}

impl Inputs {
    /// Finds a way from each pin that passes none of the widgets in `taken`.
    pub(crate) fn new(
        verbs: &mut dyn Verbs,
        graph: &Graph,
        identity: u32,
        taken: u128,
    ) -> Result<Self, Error> {
        const DEVICES: [u8; 4] = [
            ConfigDefault::CD,
            ConfigDefault::LINE_IN,
            ConfigDefault::AUX,
            ConfigDefault::MICROPHONE,
        ];
        let pins = socket::pins(graph, &|pin| {
            DEVICES.contains(&pin.config.device()) && pin.caps.input()
        })?;
        let route =
            |converter, pin: &Widget| graph.route(converter, taken, &|w| w.node == pin.node);
        // The converter that reaches the most pins comes first.
        let mut converters = Vec::<(usize, &Widget)>::new();
        for widget in &graph.widgets {
            if widget.caps.kind() == WidgetCaps::INPUT && !widget.caps.digital() {
                let mut count = 0;
                for (pin, _) in &pins {
                    count += usize::from(route(widget, pin)?.is_some());
                }
                let at = converters.partition_point(|other| other.0 >= count);
                converters.insert(at, (count, widget))?;
            }
        }

        let (mut inputs, mut formats) = (Vec::<Input>::new(), PcmCaps(u32::MAX));
        for &(widget, pin) in &pins {
            for &(_, converter) in &converters {
                let Some(steps) = route(converter, widget)? else {
                    continue;
                };
                let mut name = name(pin, &pins)?;
                let twins = inputs
                    .iter()
                    .filter(|input| input.socket.name.starts_with(&*name));
                if let count @ 1.. = twins.count() {
                    name = format!("{name} {count}")?;
                }
                formats.0 &= graph.formats(verbs, converter)?.0;
                inputs.push(Input {
                    socket: Socket::new(widget, pin, name, identity),
                    converter: converter.node,
                    route: Route::new(verbs, graph, Direction::Input, &steps)?,
                })?;
                break;
            }
        }
        Ok(Self {
            sources: sources(&inputs)?,
            inputs,
            selected: 0,
            on: [true; 2],
            formats,
            stream: None,
        })
    }

    pub(super) fn sockets(&self) -> impl Iterator<Item = &Socket> {
        self.inputs.iter().map(|input| &input.socket)
    }

    pub(crate) fn limits(&self) -> Option<Limits> {
        let formats = self.formats;
        self.inputs.first().map(|_| Limits {
            formats,
            channels: 2,
        })
    }

    /// The amplifier whose steps the capture volume has.
    fn volume(&self) -> Option<&Amp> {
        self.inputs
            .iter()
            .find_map(|input| input.route.amps.get(input.volume()?))
    }

    pub(crate) fn controls(&self) -> Result<Vec<(Control, Target)>, AllocError> {
        let mut controls = Vec::new();
        let mut add = |name: &str, suffix, kind, target| {
            let control = Control::new(format_args!("{name} {suffix}"), kind, PcmKind::Analogue)?;
            controls.push((control, target))
        };
        if self.sources.len() > 1 {
            let mut items = Vec::new();
            for source in &self.sources {
                let mut item = String::new();
                for input in &self.inputs[source.clone()] {
                    item.push_str(if item.is_empty() { "" } else { "+" })?;
                    item.push_str(&input.socket.name)?;
                }
                items.push(item)?;
            }
            add("Input", "Source", Kind::Enumerated(items), Target::Source)?;
        }
        if let Some(amp) = self.volume() {
            add(
                "Capture",
                "Volume",
                amp.volume(amp.channels),
                Target::Volume,
            )?;
        }
        if !self.inputs.is_empty() {
            add("Capture", "Switch", Kind::Switch(2), Target::Switch)?;
        }
        for (index, input) in self.inputs.iter().enumerate() {
            let first = input.route.amps.iter().position(Amp::has_gain);
            if let Some(at) = first.filter(|_| first != input.volume()) {
                let amp = &input.route.amps[at];
                add(
                    &input.socket.name,
                    "Boost Volume",
                    amp.volume(amp.channels),
                    Target::Boost(index, at),
                )?;
            }
        }
        Ok(controls)
    }

    pub(crate) fn get(&self, target: Target) -> Value<'static> {
        let steps = |amp: &Amp| amp.steps.into_iter().take(amp.channels.into());
        match target {
            Target::Source => Value::of([self.selected as u8]),
            Target::Volume => Value::of(self.volume().into_iter().flat_map(steps)),
            Target::Switch => Value::of(self.on),
            Target::Boost(input, amp) => Value::of(steps(&self.inputs[input].route.amps[amp])),
        }
    }

    pub(crate) fn put(
        &mut self,
        verbs: &mut dyn Verbs,
        target: Target,
        [left, right, ..]: [u8; 8],
    ) -> Result<(), Error> {
        match target {
            Target::Source => {
                // The new source may have another converter.
                let stream = self.stream;
                let stopped = self.set_stream(verbs, None);
                (self.selected, self.stream) = (left.into(), stream);
                stopped?;
                return self.connect(verbs);
            }
            Target::Volume => {
                let is_mono = self.volume().is_some_and(|amp| amp.channels == 1);
                for input in &mut self.inputs {
                    if let Some(at) = input.volume() {
                        input.route.amps[at].steps = [left, if is_mono { left } else { right }];
                    }
                }
            }
            Target::Switch => self.on = [left != 0, right != 0],
            Target::Boost(input, amp) => self.inputs[input].route.amps[amp].steps = [left, right],
        }
        self.write_levels(verbs)
    }

    fn chosen(&self) -> &[Input] {
        let source = self.sources.get(self.selected);
        source.map_or(&[], |source| &self.inputs[source.clone()])
    }

    fn connect(&self, verbs: &mut dyn Verbs) -> Result<(), Error> {
        for input in self.chosen() {
            input.route.connect(verbs)?;
        }
        self.write_levels(verbs)?;
        self.write_stream(verbs).map(drop)
    }

    /// Sets the amplifiers of the chosen inputs, and every pin.
    fn write_levels(&self, verbs: &mut dyn Verbs) -> Result<(), Error> {
        for input in self.chosen() {
            for (at, amp) in input.route.amps.iter().enumerate() {
                let on = if input.mute() == Some(at) {
                    self.on
                } else {
                    amp.on
                };
                let mut amp = *amp;
                amp.on = on;
                amp.write(verbs, 0, true)?;
            }
        }
        for input in &self.inputs {
            let socket = &input.socket;
            let has = |code: &u8| socket.pin.caps.vrefs() & (1 << code) != 0;
            let bias = BIASES
                .into_iter()
                .find(has)
                .filter(|_| socket.device() == ConfigDefault::MICROPHONE);
            // Where no amplifier can mute, the switch turns the pin off.
            let on = input.mute().is_some() || self.on != [false; 2];
            let control = PinControl(0).with_input(on).with_vref(bias.unwrap_or(0));
            verbs.set(socket.node, Verb::SetPinControl(control))?;
        }
        Ok(())
    }

    pub(crate) fn look(&mut self, verbs: &mut dyn Verbs) -> Result<(), Error> {
        Ok(self
            .inputs
            .iter_mut()
            .try_for_each(|input| input.socket.look(verbs).map(drop))?)
    }

    /// Programs a codec that may have lost everything.
    pub(crate) fn restore(&mut self, verbs: &mut dyn Verbs) -> Result<(), Error> {
        if !self.inputs.is_empty() {
            self.connect(verbs)?;
        }
        self.look(verbs)
    }

    /// Gives the converter a stream or none, and returns the converter.
    pub(crate) fn set_stream(
        &mut self,
        verbs: &mut dyn Verbs,
        stream: Option<(StreamTag, Format)>,
    ) -> Result<Node, Error> {
        self.stream = stream;
        self.write_stream(verbs)
    }

    fn write_stream(&self, verbs: &mut dyn Verbs) -> Result<Node, Error> {
        let converter = self.chosen().first().ok_or(Error::Invalid)?.converter;
        if let Some((_, format)) = self.stream {
            verbs.set(converter, Verb::SetFormat(format.word()))?;
        }
        let stream = ConverterStream::new(self.stream.map(|(tag, _)| tag));
        verbs.set(converter, Verb::SetStream(stream))?;
        Ok(converter)
    }
}

impl Input {
    /// The amplifier with a gain that is nearest to the converter.
    fn volume(&self) -> Option<usize> {
        self.route.amps.iter().rposition(Amp::has_gain)
    }

    /// The amplifier with a mute that is nearest to the converter.
    fn mute(&self) -> Option<usize> {
        self.route.amps.iter().rposition(|amp| amp.caps.mute())
    }
}

/// Lists each input by itself, after the mix of its endpoint if that is to be mixed (PIN-7).
fn sources(inputs: &[Input]) -> Result<Vec<Range<usize>>, AllocError> {
    let (mut sources, mut start) = (Vec::new(), 0);
    for endpoint in inputs.chunk_by(|a, b| socket::are_associated(a.socket.pin, b.socket.pin)) {
        let end = start + endpoint.len();
        let mixes = |a: &Input| {
            endpoint
                .iter()
                .all(|b| a.converter == b.converter && a.route.mixes_with(&b.route))
        };
        if let [_, .., last] = endpoint {
            if last.socket.pin.config.sequence() == LAST_SEQUENCE && endpoint.iter().all(mixes) {
                sources.push(start..end)?;
            }
        }
        sources.extend((start..end).map(|input| input..input + 1))?;
        start = end;
    }
    Ok(sources)
}
