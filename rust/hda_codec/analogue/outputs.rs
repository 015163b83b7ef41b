// SPDX-License-Identifier: GPL-2.0

//! The analogue outputs. All play one stream, of which each pin takes a pair of channels.

use super::route::{bit, Amp, Route};
use super::socket::{self, Socket, LAST_SEQUENCE};
use crate::{Control, Error, Kind, Limits, PcmKind, Value};
use fallible::{format, AllocError, Vec};
use hda::fields::{ConfigDefault, ConverterStream, PcmCaps, PinControl, WidgetCaps};
use hda::graph::{Graph, Pin, Widget};
use hda::{Direction, Format, Node, StreamTag, Verb, Verbs};

/// How far down the master volume starts, in hundredths of a decibel.
const FIRST_ATTENUATION: i32 = 2000;
/// The names of the pairs in ALSA's order (PIN-5).
const PAIRS: [&str; 4] = ["Front", "Surround", "CLFE", "Side"];
const CENTRE_AND_LFE: usize = 2;

/// What a control does.
#[derive(Clone, Copy)]
pub(crate) enum Target {
    Volume(Channels),
    Switch(Channels),
    MasterVolume,
    MasterSwitch,
    AutoMute,
}

/// Some channels of an amplifier of an output.
#[derive(Clone, Copy)]
pub(crate) struct Channels {
    output: usize,
    amp: usize,
    first: usize,
    count: u8,
}

/// A pin, with its place in its endpoint.
#[derive(Clone, Copy)]
struct Place<'a> {
    widget: &'a Widget,
    pin: Pin,
    /// Its pair, in ALSA's order, and how many pairs the endpoint has.
    pair: usize,
    pairs: usize,
    /// The front pin of its endpoint, if it is to share that pin's converter (PIN-6).
    leader: Option<Node>,
}

struct Output {
    socket: Socket,
    converter: Node,
    route: Route,
    pair: usize,
    pairs: usize,
}

pub(crate) struct Outputs {
    outputs: Vec<Output>,
    formats: PcmCaps,
    stream: Option<(StreamTag, Format)>,
    /// How many steps the master volume is below its top.
    master_steps: u8,
    master_on: bool,
    auto_mute: bool,
}

/// Lists the pins by endpoint, and within each in ALSA's order (PIN-1, PIN-4, PIN-5).
fn places(graph: &Graph) -> Result<Vec<Place<'_>>, AllocError> {
    let is_output = |pin: Pin| pin.config.device() <= ConfigDefault::HEADPHONE && pin.caps.output();
    let pins = socket::pins(graph, &is_output)?;
    let mut places = Vec::<Place<'_>>::new();
    for endpoint in pins.chunk_by(|a, b| socket::are_associated(a.1, b.1)) {
        let (start, (front, first)) = (places.len(), endpoint[0]);
        let mut last_sequence = None;
        let mut pairs = 0;
        for &(widget, pin) in endpoint {
            let sequence = pin.config.sequence();
            let is_new =
                last_sequence.replace(sequence) != Some(sequence) && sequence != LAST_SEQUENCE;
            let is_pair = pairs == 0
                || (is_new && pairs < PAIRS.len() && pin.config.device() == first.config.device());
            let (pair, leader) = if is_pair {
                (pairs, None)
            } else {
                (0, Some(front.node))
            };
            places.insert(
                if is_pair { start + pairs } else { places.len() },
                Place {
                    widget,
                    pin,
                    pair,
                    pairs: 1,
                    leader,
                },
            )?;
            pairs += usize::from(is_pair);
        }
        let set = &mut places[start..start + pairs];
        if pairs > CENTRE_AND_LFE {
            set.swap(1, CENTRE_AND_LFE);
        }
        for (pair, place) in set.iter_mut().enumerate() {
            (place.pair, place.pairs) = (pair, pairs);
        }
    }
    Ok(places)
}

/// The set of the analogue converters that can feed `pin`.
fn reach(graph: &Graph, pin: &Widget) -> Result<u128, Error> {
    let is_converter = |w: &&Widget| w.caps.kind() == WidgetCaps::OUTPUT && !w.caps.digital();
    let mut reach = 0;
    for converter in graph.widgets.iter().filter(is_converter) {
        if graph
            .route(pin, 0, &|w| w.node == converter.node)?
            .is_some()
        {
            reach |= bit(converter.node);
        }
    }
    Ok(reach)
}

impl Outputs {
    /// Gives out the converters in rising association (PIN-3).
    pub(crate) fn new(verbs: &mut dyn Verbs, graph: &Graph, identity: u32) -> Result<Self, Error> {
        let places = places(graph)?;
        let reaches = Vec::try_collect(places.iter().map(|place| reach(graph, place.widget)))?;
        let mut this = Self {
            outputs: Vec::new(),
            formats: PcmCaps(u32::MAX),
            stream: None,
            master_steps: 0,
            master_on: true,
            auto_mute: true,
        };
        for (at, place) in places.iter().enumerate() {
            let taken = this.nodes();
            let later = reaches[at + 1..].iter().map(|reach| reach & !taken);
            let needed = later
                .filter(|reach| reach.count_ones() == 1)
                .fold(0, |all, one| all | one);
            let free = reaches[at] & !taken;
            let own = [(free & !needed, taken), (free, taken)];
            let leaders = this.shared(&|output| Some(output.socket.node) == place.leader);
            let fronts = this.shared(&|output| output.pair == 0 && place.pair == 0);
            for (converters, taken) in [leaders].into_iter().chain(own).chain([fronts]) {
                let wanted = |widget: &Widget| converters & bit(widget.node) != 0;
                if let Some(steps) = graph.route(place.widget, taken, &wanted)? {
                    let route = Route::new(verbs, graph, Direction::Output, &steps)?;
                    this.formats.0 &= graph.formats(verbs, steps[0].0)?.0;
                    this.add(*place, steps[0].0.node, route, identity)?;
                    break;
                }
            }
        }
        if let Some(amp) = this.master() {
            let steps = FIRST_ATTENUATION.checked_div(amp.step_size()).unwrap_or(0);
            this.master_steps = amp.caps.last_step().min(steps as u8);
        }
        Ok(this)
    }

    /// The converters of the outputs that are `wanted`, and the widgets of all the others.
    fn shared(&self, wanted: &dyn Fn(&Output) -> bool) -> (u128, u128) {
        let wanted = self.outputs.iter().filter(|output| wanted(output));
        let converters = wanted.fold(0, |set, output| set | bit(output.converter));
        let others = self
            .outputs
            .iter()
            .filter(|o| converters & bit(o.converter) == 0);
        (
            converters,
            others.fold(0, |set, output| set | output.route.nodes),
        )
    }

    fn add(
        &mut self,
        place: Place<'_>,
        converter: Node,
        mut route: Route,
        identity: u32,
    ) -> Result<(), AllocError> {
        let Place {
            widget,
            pin,
            pair,
            pairs,
            ..
        } = place;
        for other in &self.outputs {
            route.leave_amps_to(&other.route);
        }
        let (prefix, device) = (socket::place(pin.config), device_name(pin));
        let name = match pairs {
            1 => format!("{prefix}{device}")?,
            _ => format!("{prefix}{device} {}", PAIRS[pair])?,
        };
        let socket = Socket::new(widget, pin, name, identity);
        self.outputs.push(Output {
            socket,
            converter,
            route,
            pair,
            pairs,
        })
    }

    /// The set of the widgets that the outputs use.
    pub(crate) fn nodes(&self) -> u128 {
        self.outputs
            .iter()
            .fold(0, |set, output| set | output.route.nodes)
    }

    pub(super) fn sockets(&self) -> impl Iterator<Item = &Socket> {
        self.outputs.iter().map(|output| &output.socket)
    }

    pub(crate) fn limits(&self) -> Option<Limits> {
        let last = self.outputs.iter().map(|output| output.pair).max()?;
        Some(Limits {
            formats: self.formats,
            channels: 2 * (last as u8 + 1),
        })
    }

    /// The amplifier whose steps the master volume has.
    fn master(&self) -> Option<&Amp> {
        self.outputs
            .iter()
            .find_map(|output| output.route.amps.get(output.volume()?))
    }

    pub(crate) fn controls(&self) -> Result<Vec<(Control, Target)>, AllocError> {
        let mut controls = Vec::new();
        let mut add = |name, suffix, kind, target| {
            let control = Control::new(format_args!("{name} {suffix}"), kind, PcmKind::Analogue)?;
            controls.push((control, target))
        };
        for (index, output) in self.outputs.iter().enumerate() {
            for (amp, is_volume) in [(output.volume(), true), (output.mute(), false)] {
                let Some((at, amp)) = amp.map(|at| (at, &output.route.amps[at])) else {
                    continue;
                };
                let users = self
                    .outputs
                    .iter()
                    .filter(|o| o.route.nodes & bit(amp.node) != 0);
                let names: &[_] = match (output.pairs, output.pair, output.socket.device()) {
                    (1, ..) if users.count() > 1 => &["PCM"],
                    (1, ..) | (2, 0, ConfigDefault::SPEAKER) => &[device_name(output.socket.pin)],
                    (2, 1, ConfigDefault::SPEAKER) => &["Bass Speaker"],
                    (_, CENTRE_AND_LFE, _) if amp.channels == 2 => &["Center", "LFE"],
                    (_, pair, _) => &[PAIRS[pair]],
                };
                let count = if names.len() == 1 { amp.channels } else { 1 };
                for (first, &name) in names.iter().enumerate() {
                    let channels = Channels {
                        output: index,
                        amp: at,
                        first,
                        count,
                    };
                    match is_volume {
                        true => add(
                            name,
                            "Playback Volume",
                            amp.volume(count),
                            Target::Volume(channels),
                        )?,
                        false => add(
                            name,
                            "Playback Switch",
                            Kind::Switch(count),
                            Target::Switch(channels),
                        )?,
                    }
                }
            }
        }
        if let Some(amp) = self.master() {
            let last = amp.caps.last_step();
            let range = [-i32::from(last) * amp.step_size(), 0];
            add(
                "Master",
                "Playback Volume",
                Kind::Volume {
                    count: 1,
                    last,
                    range,
                },
                Target::MasterVolume,
            )?;
        }
        if !self.outputs.is_empty() {
            add(
                "Master",
                "Playback Switch",
                Kind::Switch(1),
                Target::MasterSwitch,
            )?;
        }
        if self
            .sockets()
            .any(|a| a.is_sensed() && self.sockets().any(|b| silences(a, b)))
        {
            add(
                "Auto-Mute",
                "Mode",
                Kind::enumerated(&["Disabled", "Enabled"])?,
                Target::AutoMute,
            )?;
        }
        Ok(controls)
    }

    pub(crate) fn get(&self, target: Target) -> Value<'static> {
        let amp = |at: Channels| &self.outputs[at.output].route.amps[at.amp];
        let range = |at: Channels| at.first..at.first + usize::from(at.count);
        match target {
            Target::Volume(at) => Value::of(range(at).map(|side| amp(at).steps[side])),
            Target::Switch(at) => Value::of(range(at).map(|side| amp(at).on[side])),
            Target::MasterVolume => Value::of(
                self.master()
                    .map(|amp| amp.caps.last_step() - self.master_steps),
            ),
            Target::MasterSwitch => Value::of([self.master_on]),
            Target::AutoMute => Value::of([self.auto_mute]),
        }
    }

    pub(crate) fn put(
        &mut self,
        verbs: &mut dyn Verbs,
        target: Target,
        numbers: [u8; 8],
    ) -> Result<(), Error> {
        let [first, ..] = numbers;
        match target {
            Target::Volume(at) | Target::Switch(at) => {
                let amp = &mut self.outputs[at.output].route.amps[at.amp];
                for (side, number) in (at.first..at.first + usize::from(at.count)).zip(numbers) {
                    match target {
                        Target::Volume(_) => amp.steps[side] = number,
                        _ => amp.on[side] = number != 0,
                    }
                }
                return self.write_levels(verbs, &self.outputs[at.output]);
            }
            Target::MasterVolume => {
                let last = self.master().map_or(0, |amp| amp.caps.last_step());
                self.master_steps = last.saturating_sub(first);
            }
            Target::MasterSwitch => self.master_on = first != 0,
            Target::AutoMute => self.auto_mute = first != 0,
        }
        self.write_all_levels(verbs)
    }

    fn write_all_levels(&self, verbs: &mut dyn Verbs) -> Result<(), Error> {
        self.outputs
            .iter()
            .try_for_each(|output| self.write_levels(verbs, output))
    }

    /// Sets the amplifiers of an output, and then its pin.
    fn write_levels(&self, verbs: &mut dyn Verbs, output: &Output) -> Result<(), Error> {
        let step = self.master().map_or(0, Amp::step_size);
        for (at, amp) in output.route.amps.iter().enumerate() {
            let steps = if output.volume() == Some(at) {
                self.master_steps
            } else {
                0
            };
            amp.write(
                verbs,
                i32::from(steps) * step,
                self.master_on || output.mute() != Some(at),
            )?;
        }
        let socket = &output.socket;
        let is_silenced = self.auto_mute
            && self
                .sockets()
                .any(|by| by.has_plug() && silences(by, socket));
        let on = !is_silenced && (self.master_on || output.mute().is_some());
        let drives =
            on && socket.device() == ConfigDefault::HEADPHONE && socket.pin.caps.headphone();
        let control = PinControl(0).with_output(on).with_headphone(drives);
        Ok(verbs.set(socket.node, Verb::SetPinControl(control))?)
    }

    /// Looks at the jacks, and silences what their plugs stand in for.
    pub(crate) fn look(&mut self, verbs: &mut dyn Verbs) -> Result<(), Error> {
        let mut changed = false;
        for output in &mut self.outputs {
            changed |= output.socket.look(verbs)?;
        }
        match changed {
            true => self.write_all_levels(verbs),
            false => Ok(()),
        }
    }

    /// Programs a codec that may have lost everything.
    pub(crate) fn restore(&mut self, verbs: &mut dyn Verbs) -> Result<(), Error> {
        for output in &mut self.outputs {
            output.route.connect(verbs)?;
            output.socket.look(verbs)?;
        }
        self.write_all_levels(verbs)?;
        self.power_amplifiers(verbs, true)?;
        self.write_stream(verbs)
    }

    pub(crate) fn power_amplifiers(&self, verbs: &mut dyn Verbs, on: bool) -> Result<(), Error> {
        Ok(self
            .sockets()
            .try_for_each(|socket| socket.power_amplifier(verbs, on))?)
    }

    /// Gives the converters a stream or none, and returns the first of them.
    pub(crate) fn set_stream(
        &mut self,
        verbs: &mut dyn Verbs,
        stream: Option<(StreamTag, Format)>,
    ) -> Result<Node, Error> {
        self.stream = stream;
        self.write_stream(verbs)?;
        Ok(self.outputs.first().ok_or(Error::Invalid)?.converter)
    }

    fn write_stream(&self, verbs: &mut dyn Verbs) -> Result<(), Error> {
        for output in &self.outputs {
            let mut stream = ConverterStream(0);
            if let Some((tag, format)) = self.stream {
                verbs.set(output.converter, Verb::SetFormat(format.word()))?;
                let channel = 2 * output.pair as u8;
                if u32::from(channel) < format.channels() {
                    stream = ConverterStream::new(Some(tag)).with_channel(channel);
                } else if output.socket.device() == ConfigDefault::SPEAKER {
                    // A machine's further speakers are its woofers, and stereo needs them too.
                    stream = ConverterStream::new(Some(tag));
                }
            }
            verbs.set(output.converter, Verb::SetStream(stream))?;
        }
        Ok(())
    }
}

impl Output {
    /// The amplifier with a gain that is nearest to the converter.
    fn volume(&self) -> Option<usize> {
        self.route.amps.iter().position(Amp::has_gain)
    }

    /// The amplifier with a mute that is nearest to the pin.
    fn mute(&self) -> Option<usize> {
        self.route.amps.iter().rposition(|amp| amp.caps.mute())
    }
}

fn device_name(pin: Pin) -> &'static str {
    match pin.config.device() {
        ConfigDefault::HEADPHONE => "Headphone",
        ConfigDefault::SPEAKER => "Speaker",
        _ => "Line Out",
    }
}

/// Whether a plug in `jack` silences `other` (PIN-6).
fn silences(jack: &Socket, other: &Socket) -> bool {
    matches!(
        (jack.device(), other.device()),
        (
            ConfigDefault::HEADPHONE,
            ConfigDefault::LINE_OUT | ConfigDefault::SPEAKER
        ) | (ConfigDefault::LINE_OUT, ConfigDefault::SPEAKER)
    )
}
