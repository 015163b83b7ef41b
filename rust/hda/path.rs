// SPDX-License-Identifier: GPL-2.0

//! The way between an S/PDIF pin and its converter.

use crate::fields::{
    AmpCaps, AmpSet, ConfigDefault, PcmCaps, PinControl, PinSense, PowerState, Unsolicited,
    WidgetCaps,
};
use crate::graph::{Graph, Pin, Step, Widget};
use crate::{Direction, Error, Node, Parameter, Verb, Verbs};
use fallible::Vec;

/// Set Amplifier has four bits for an index.
const MAX_INPUT_AMPS: usize = 16;

/// A pin whose presence bit means something.
#[derive(Clone, Copy)]
pub(crate) struct Sensor {
    node: Node,
    needs_trigger: bool,
    /// Whether it announces changes.
    unsolicited: bool,
}

impl Sensor {
    fn new(widget: &Widget) -> Option<Self> {
        let pin = widget.pin?;
        pin.caps.presence().then_some(Self {
            node: widget.node,
            needs_trigger: pin.caps.needs_trigger(),
            unsolicited: widget.caps.unsolicited(),
        })
    }

    /// A jack that announces nothing would have to be polled while idle, so it is not sensed.
    fn of_jack(widget: &Widget) -> Option<Self> {
        let detects = widget.pin.is_some_and(|pin| !pin.config.no_detection());
        Self::new(widget).filter(|sensor| detects && sensor.unsolicited)
    }

    pub(crate) fn read(self, verbs: &mut dyn Verbs) -> Result<bool, Error> {
        if self.needs_trigger {
            verbs.set(self.node, Verb::TriggerPinSense)?;
        }
        Ok(PinSense(verbs.get(self.node, Verb::GetPinSense)?).present())
    }
}

pub(crate) struct Path {
    pub(crate) direction: Direction,
    pub(crate) converter: Node,
    /// Whether the converter has a power state of its own.
    pub(crate) has_power: bool,
    pub(crate) formats: PcmCaps,
    /// What senses a plug. Without one, the jack counts as plugged.
    pub(crate) plug: Option<Sensor>,
    /// What senses lock, on an input.
    pub(crate) lock: Option<Sensor>,
    pin: Node,
    control: PinControl,
    /// The verbs that connect the pin and the converter at 0 dB.
    setup: Vec<(Node, Verb)>,
}

impl Path {
    /// Finds the pins that have a converter, in the order of their configuration defaults: every
    /// output, or the first input. Pins that share a converter make one path.
    pub(crate) fn find(
        verbs: &mut dyn Verbs,
        graph: &Graph,
        direction: Direction,
    ) -> Result<Vec<Self>, Error> {
        let mut pins = Vec::collect(graph.widgets.iter().filter_map(|widget| {
            let pin = widget.pin.filter(|_| widget.caps.digital())?;
            is_spdif(pin, direction).then_some((rank(pin.config), widget))
        }))?;
        let mut paths = Vec::<Self>::new();
        while let Some(first) = (0..pins.len()).min_by_key(|&at| pins.get(at).map(|pin| pin.0)) {
            let Some((_, pin)) = pins.remove(first) else {
                break;
            };
            let Some((converter, route)) = route(graph, pin, direction)? else {
                continue;
            };
            let path = Self::plan(verbs, graph, direction, pin, converter, &route)?;
            // With a second output, an empty jack does not mean that nobody listens.
            if let Some(first) = paths.first_mut() {
                first.plug = None;
            }
            match paths
                .iter_mut()
                .find(|other| other.converter == path.converter)
            {
                Some(other) => other.setup.extend_from_slice(&path.setup)?,
                None => paths.push(path)?,
            }
            if direction == Direction::Input {
                break;
            }
        }
        Ok(paths)
    }

    fn plan(
        verbs: &mut dyn Verbs,
        graph: &Graph,
        direction: Direction,
        pin: &Widget,
        converter: &Widget,
        route: &[Step<'_>],
    ) -> Result<Self, Error> {
        let formats = graph.formats(verbs, converter)?;
        let (plug, lock, control) = match direction {
            Direction::Output => (Sensor::of_jack(pin), None, PinControl(0).with_output(true)),
            Direction::Input => (
                analogue_half(graph, pin).and_then(Sensor::of_jack),
                Sensor::new(pin),
                PinControl(0).with_input(true),
            ),
        };

        let mut setup = Vec::new();
        for &step in route {
            plan_step(verbs, graph.group, direction, step, &mut setup)?;
        }
        for sensor in [plug, lock]
            .iter()
            .flatten()
            .filter(|sensor| sensor.unsolicited)
        {
            let on = Unsolicited(0).with_enabled(true);
            let tagged = on.with_tag(direction as u8 + 1);
            setup.push((sensor.node, Verb::SetUnsolicited(tagged)))?;
        }
        setup.push((pin.node, Verb::SetPinControl(control)))?;

        Ok(Self {
            direction,
            converter: converter.node,
            has_power: converter.caps.power(),
            formats,
            plug,
            lock,
            pin: pin.node,
            control,
            setup,
        })
    }

    pub(crate) fn connect(&self, verbs: &mut dyn Verbs) -> Result<(), Error> {
        self.setup
            .iter()
            .try_for_each(|&(node, verb)| verbs.set(node, verb))
    }

    /// Whether the first pin is still as [`Self::connect`] left it.
    pub(crate) fn is_connected(&self, verbs: &mut dyn Verbs) -> Result<bool, Error> {
        Ok(verbs.get(self.pin, Verb::GetPinControl)? == self.control.0)
    }
}

/// Lower comes first. A feed for HDMI comes after every jack (DIG-11).
fn rank(config: ConfigDefault) -> u32 {
    let is_feed = config.location() == ConfigDefault::HDMI_FEED;
    // The reserved association, 0, wraps round to come last.
    let association = config.association().wrapping_sub(1);
    u32::from_be_bytes([0, is_feed.into(), association, config.sequence()])
}

fn is_spdif(pin: Pin, direction: Direction) -> bool {
    let Pin { caps, config } = pin;
    let fits = match (direction, config.device()) {
        (Direction::Output, ConfigDefault::SPDIF_OUT | ConfigDefault::DIGITAL_OUT) => caps.output(),
        (Direction::Input, ConfigDefault::SPDIF_IN | ConfigDefault::DIGITAL_IN) => caps.input(),
        _ => false,
    };
    fits && pin.is_wired() && !pin.is_display()
}

/// Returns the converter of `pin`, and the route between the two.
fn route<'a>(
    graph: &'a Graph,
    pin: &'a Widget,
    direction: Direction,
) -> Result<Option<(&'a Widget, Vec<Step<'a>>)>, Error> {
    let is = |widget: &Widget, kind| widget.caps.digital() && widget.caps.kind() == kind;
    if direction == Direction::Output {
        let route = graph.route(pin, 0, &|widget| is(widget, WidgetCaps::OUTPUT))?;
        return Ok(route.and_then(|route| Some((route.first()?.0, route))));
    }
    for converter in graph.widgets.iter().filter(|w| is(w, WidgetCaps::INPUT)) {
        if let Some(route) = graph.route(converter, 0, &|widget| widget.node == pin.node)? {
            return Ok(Some((converter, route)));
        }
    }
    Ok(None)
}

/// A digital input's own presence bit tells of lock. A plug in a combined jack is sensed by the
/// analogue input that shares the jack, unless that is part of a path that is not ours.
fn analogue_half<'a>(graph: &'a Graph, digital: &Widget) -> Option<&'a Widget> {
    let place = |pin: Pin| {
        let combined = pin.config.connector() == ConfigDefault::COMBINED;
        (combined && pin.is_wired() && pin.caps.input()).then_some(pin.config.location())
    };
    let wanted = place(digital.pin?).filter(|_| !graph.is_shared())?;
    let mut analogue = graph.widgets.iter().filter(|w| !w.caps.digital());
    analogue.find(|widget| widget.pin.and_then(place) == Some(wanted))
}

/// Adds the verbs that make one widget pass the signal unchanged.
pub fn plan_step(
    verbs: &mut dyn Verbs,
    group: Node,
    direction: Direction,
    (widget, source): Step<'_>,
    setup: &mut Vec<(Node, Verb)>,
) -> Result<(), Error> {
    let (node, caps) = (widget.node, widget.caps);
    let is_mixer = caps.kind() == WidgetCaps::MIXER;
    // A pin's input amplifier faces the jack, and its selector and output amplifier the codec.
    let is_pin_for = |wanted| caps.kind() == WidgetCaps::PIN && direction == wanted;
    let mut unity = |parameter| {
        let owner = if caps.own_amp_caps() { node } else { group };
        let step = AmpCaps(verbs.parameter(owner, parameter)?).unity();
        Ok::<_, Error>(AmpSet(0).with_left(true).with_right(true).with_step(step))
    };

    if caps.power() {
        setup.push((node, Verb::SetPower(PowerState::D0)))?;
    }
    if widget.sources.len() > 1 && !is_mixer && !is_pin_for(Direction::Input) {
        setup.push((node, Verb::SetSelect(source)))?;
    }
    if caps.input_amp() && !is_pin_for(Direction::Output) {
        if usize::from(source) >= MAX_INPUT_AMPS {
            return Err(Error::Malformed(node, "has an input amplifier past 15"));
        }
        let amp = unity(Parameter::INPUT_AMP_CAPS)?.with_input(true);
        let inputs = match is_mixer {
            true => 0..widget.sources.len().min(MAX_INPUT_AMPS) as u8,
            false => source..source + 1,
        };
        let amps = inputs.map(|index| amp.with_index(index).with_mute(index != source));
        setup.extend(amps.map(|amp| (node, Verb::SetAmp(amp))))?;
    }
    if caps.output_amp() && !is_pin_for(Direction::Input) {
        let amp = unity(Parameter::OUTPUT_AMP_CAPS)?.with_output(true);
        setup.push((node, Verb::SetAmp(amp)))?;
    }
    Ok(())
}
