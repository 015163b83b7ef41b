// SPDX-License-Identifier: GPL-2.0

//! The HDMI and DisplayPort outputs of a codec, by the standard verbs alone (HDMI-9).

mod allocation;
pub(crate) mod eld;
mod pin;

use crate::{digital::Iec958, Control, Error, Jack, JackKind, Kind, Limits, PcmKind, Value};
use allocation::{Allocation, Map};
use core::{fmt, ops::RangeInclusive};
use eld::Eld;
use fallible::{AllocError, Vec};
use hda::fields::{AmpCaps, AmpSet, ConverterStream, PinControl, PinSense, WidgetCaps};
use hda::{graph::Graph, Format, Node, Parameter, Polarity, Settings, Sic, StreamTag, Verb, Verbs};
use pin::Pin;

/// The vendor whose pins want HDMI's layout for DisplayPort too (DIP-4).
const NVIDIA: u32 = 0x10de;
/// Intel's codecs from Haswell on, which want a coding type for high bit rate (HDMI-8).
const HASWELL_ON: RangeInclusive<u32> = 0x8086_2807..=0x8086_287f;
/// The items of `Content Protection`, and the request of each (CP-2).
const PROTECTION: ([&str; 3], [u8; 3]) = (["No Preference", "Off", "On"], [0, 2, 3]);

/// What a control of an output does.
#[derive(Clone, Copy)]
pub(crate) enum Target {
    Iec958(Iec958),
    Eld,
    ChannelMap,
    Protection,
    Encrypted,
}

struct Converter {
    node: Node,
    limits: Limits,
}

/// A PCM. Its pin and its converter are places in the lists of [`Display`].
struct Output {
    pin: usize,
    /// The converter, while the PCM is open.
    converter: Option<usize>,
    stream: Option<(StreamTag, Format)>,
    settings: Settings,
    /// The user's channel map, until the PCM is closed (MAP-4).
    map: Option<Map>,
    /// An item of [`PROTECTION`].
    protection: u8,
    /// Whether the ELD has changed since that was last asked.
    has_news: bool,
}

impl Output {
    fn is_high_bit_rate(&self, format: Format) -> bool {
        !self.settings.status.is_audio() && format.channels() == 8
    }
}

pub(crate) struct Display {
    identity: u32,
    polarity: Polarity,
    converters: Vec<Converter>,
    pins: Vec<Pin>,
    outputs: Vec<Output>,
}

impl Display {
    /// Finds the display pins that have a converter (HDMI-1, HDMI-2, HDMI-3).
    pub(crate) fn new(
        verbs: &mut dyn Verbs,
        graph: &Graph,
        polarity: Polarity,
    ) -> Result<Self, Error> {
        let (mut converters, mut pins) = (Vec::<Converter>::new(), Vec::new());
        for widget in graph.widgets.iter().filter(|widget| widget.caps.digital()) {
            let Some(pin) = widget.pin.filter(|pin| pin.is_wired() && pin.is_display()) else {
                continue;
            };
            let sources = widget.sources.iter().filter_map(|&node| graph.widget(node));
            let mut is_fed = false;
            for source in
                sources.filter(|s| s.caps.digital() && s.caps.kind() == WidgetCaps::OUTPUT)
            {
                is_fed = true;
                if converters.iter().all(|known| known.node != source.node) {
                    let channels = 2 * (source.caps.more_pairs().min(3) + 1);
                    converters.push(Converter {
                        node: source.node,
                        limits: Limits::digital(graph.formats(verbs, source)?, channels),
                    })?;
                }
            }
            if !is_fed {
                continue;
            }
            let mut unmute = None;
            if widget.caps.output_amp() {
                let owner = if widget.caps.own_amp_caps() {
                    widget.node
                } else {
                    graph.group
                };
                let step = AmpCaps(verbs.parameter(owner, Parameter::OUTPUT_AMP_CAPS)?).unity();
                let both = AmpSet(0).with_left(true).with_right(true);
                unmute = Some(both.with_output(true).with_step(step));
            }
            pins.push(Pin {
                node: widget.node,
                widget: widget.caps,
                caps: pin.caps,
                sources: Vec::from_slice(&widget.sources)?,
                unmute,
                sense: PinSense(0),
                eld: None,
                refusal: None,
                retries: 0,
                encrypted: false,
            })?;
        }
        let outputs = (0..pins.len().min(converters.len())).map(|pin| Output {
            pin,
            converter: None,
            stream: None,
            settings: Settings::default(),
            map: None,
            protection: 0,
            has_news: false,
        });
        Ok(Self {
            identity: verbs.parameter(Node::ROOT, Parameter::VENDOR_ID)?,
            polarity,
            outputs: Vec::collect(outputs)?,
            converters,
            pins,
        })
    }

    pub(crate) fn outputs(&self) -> usize {
        self.outputs.len()
    }

    fn pin(&self, output: usize) -> &Pin {
        &self.pins[self.outputs[output].pin]
    }

    /// What a stream may be before the converter and the sink are known.
    pub(crate) fn limits(&self) -> Option<Limits> {
        Some(self.converters.first()?.limits)
    }

    pub(crate) fn jack(&self, output: usize) -> Jack<'static> {
        Jack {
            name: "HDMI/DP",
            kind: JackKind::Display(output),
            sensed: true,
            plugged: self.pin(output).eld.is_some(),
        }
    }

    /// The pins that announce their sinks.
    pub(crate) fn announcers(&self) -> impl Iterator<Item = Node> + '_ {
        let pins = self.pins.iter().filter(|pin| pin.widget.unsolicited());
        pins.map(|pin| pin.node)
    }

    pub(crate) fn has_silent_pin(&self) -> bool {
        self.announcers().count() < self.pins.len()
    }

    pub(crate) fn awaits_eld(&self) -> bool {
        self.pins.iter().any(|pin| pin.retries > 0)
    }

    pub(crate) fn take_news(&mut self, output: usize) -> bool {
        core::mem::take(&mut self.outputs[output].has_news)
    }

    pub(crate) fn controls(&self, output: usize) -> Result<Vec<(Control, Target)>, AllocError> {
        let (pcm, mut controls) = (PcmKind::Display(output), Vec::new());
        for which in Iec958::ALL {
            controls.push((which.control(pcm)?, Target::Iec958(which)))?;
        }
        let mut add = |name, kind, writable, target| {
            let control = Control {
                writable,
                with_pcm: true,
                ..Control::new(name, kind, pcm)?
            };
            controls.push((control, target))
        };
        add("ELD", Kind::Eld, false, Target::Eld)?;
        add(
            "Playback Channel Map",
            Kind::ChannelMap,
            true,
            Target::ChannelMap,
        )?;
        if self.pins.iter().any(|pin| pin.widget.protection()) {
            add(
                "Content Protection",
                Kind::enumerated(&PROTECTION.0)?,
                true,
                Target::Protection,
            )?;
            add("Link Encrypted", Kind::Switch(1), false, Target::Encrypted)?;
        }
        Ok(controls)
    }

    pub(crate) fn get(&self, index: usize, target: Target) -> Value<'_> {
        let (output, pin) = (&self.outputs[index], self.pin(index));
        match target {
            Target::Iec958(which) => which.get(output.settings),
            Target::Eld => Value::Bytes(pin.eld.as_ref().map_or(&[], Eld::bytes)),
            Target::ChannelMap => Value::Numbers(match output.stream {
                Some((_, format)) => self.layout(index, format).1,
                None => output.map.unwrap_or_default(),
            }),
            Target::Protection => Value::of([output.protection]),
            Target::Encrypted => Value::of([pin.encrypted]),
        }
    }

    pub(crate) fn put(
        &mut self,
        verbs: &mut dyn Verbs,
        index: usize,
        target: Target,
        value: Value<'_>,
    ) -> Result<(), Error> {
        let output = &mut self.outputs[index];
        match target {
            Target::Iec958(which) => output.settings = which.put(output.settings, value)?,
            // Restoring a saved state writes every control, and must not fail for this one.
            Target::ChannelMap if output.converter.is_none() => {}
            Target::ChannelMap => {
                let map = value.numbers()?;
                Allocation::of(map).ok_or(Error::Invalid)?;
                let channels = output.stream.map(|(_, format)| format.channels() as usize);
                if channels.is_some_and(|channels| !is_for(map, channels)) {
                    return Err(Error::Invalid);
                }
                output.map = Some(map);
            }
            Target::Protection => {
                output.protection = value.numbers()?[0];
                return self.protect(verbs);
            }
            Target::Eld | Target::Encrypted => return Err(Error::Invalid),
        }
        self.program(verbs, index)
    }

    /// The speakers of each map that the sink has, in any order.
    pub(crate) fn maps(&self, output: usize) -> impl Iterator<Item = Map> {
        let speakers = self.pin(output).eld.as_ref().map_or(0, Eld::speakers);
        let most = self.limits().map_or(0, |limits| limits.channels.into());
        let usable = move |all: &Allocation| {
            all.fits(speakers) && all.channels() % 2 == 0 && all.channels() <= most
        };
        Allocation::all().filter(usable).map(Allocation::map)
    }

    /// Writes the file `eld#ADDRESS.OUTPUT` (ALSA-4).
    pub(crate) fn describe(&self, output: usize, out: &mut dyn fmt::Write) -> fmt::Result {
        let (pin, converter) = (self.pin(output), self.converter(output));
        writeln!(out, "monitor_present\t\t{}", u8::from(pin.sense.present()))?;
        writeln!(out, "eld_valid\t\t{}", u8::from(pin.eld.is_some()))?;
        writeln!(out, "codec_pin_nid\t\t{:#x}", pin.node.0)?;
        writeln!(out, "codec_dev_id\t\t0x0")?;
        writeln!(
            out,
            "codec_cvt_nid\t\t{:#x}",
            converter.map_or(0, |c| c.node.0)
        )?;
        match (&pin.eld, pin.refusal) {
            (Some(eld), _) => write!(out, "{eld}"),
            (None, Some(refusal)) => writeln!(out, "eld_error\t\t{refusal}"),
            (None, None) => Ok(()),
        }
    }

    fn converter(&self, output: usize) -> Option<&Converter> {
        self.converters.get(self.outputs[output].converter?)
    }

    /// Claims a converter, and returns what it and the sink take (HDMI-3).
    pub(crate) fn open(&mut self, output: usize) -> Result<Limits, Error> {
        let pin = self.pin(output);
        let is_free = |at| self.outputs.iter().all(|other| other.converter != Some(at));
        let mut converters = self.converters.iter().enumerate();
        let (at, converter) = converters
            .find(|(at, converter)| is_free(*at) && pin.sources.contains(&converter.node))
            .ok_or(Error::Busy)?;
        let limits = pin
            .eld
            .as_ref()
            .map_or(converter.limits, |eld| eld.narrow(converter.limits));
        self.outputs[output].converter = Some(at);
        Ok(limits)
    }

    pub(crate) fn start(
        &mut self,
        verbs: &mut dyn Verbs,
        index: usize,
        tag: StreamTag,
        format: Format,
    ) -> Result<Node, Error> {
        let &Converter { node, limits } = self.converter(index).ok_or(Error::Invalid)?;
        limits.check(format)?;
        if self.outputs[index].is_high_bit_rate(format) && !self.pin(index).caps.high_bit_rate() {
            return Err(Error::HighBitRate);
        }
        self.outputs[index].stream = Some((tag, format));
        self.program(verbs, index).map(|()| node)
    }

    pub(crate) fn stop(&mut self, verbs: &mut dyn Verbs, index: usize) -> Result<(), Error> {
        let stream = self.outputs[index].stream.take();
        if let (Some(_), Some(converter)) = (stream, self.converter(index)) {
            verbs.set(converter.node, Verb::SetStream(ConverterStream(0)))?;
            // An idle pin still selects the converter, which another PCM may claim next.
            verbs.set(self.pin(index).node, Verb::SetPinControl(PinControl(0)))?;
        }
        Ok(())
    }

    pub(crate) fn close(&mut self, index: usize) {
        let output = &mut self.outputs[index];
        (output.converter, output.map) = (None, None);
        self.follow_sinks();
    }

    /// Programs a codec that may have lost everything.
    pub(crate) fn restore(&mut self, verbs: &mut dyn Verbs) -> Result<(), Error> {
        for pin in &self.pins {
            verbs.set(pin.node, Verb::SetPinControl(PinControl(0)))?;
        }
        self.look(verbs, &|_| true)?;
        (0..self.outputs.len()).try_for_each(|index| self.program(verbs, index))
    }

    /// Looks at every pin, and reads the ELD of those that have `news` (HDMI-6).
    pub(crate) fn look(
        &mut self,
        verbs: &mut dyn Verbs,
        news: &dyn Fn(Node) -> bool,
    ) -> Result<(), Error> {
        for at in 0..self.pins.len() {
            let pin = &mut self.pins[at];
            let changed = pin.look(verbs, news(pin.node))?;
            if let Some(index) = self.outputs.iter().position(|o| changed && o.pin == at) {
                self.outputs[index].has_news = true;
                self.program(verbs, index)?;
            }
        }
        self.follow_sinks();
        self.protect(verbs)
    }

    /// Where there are more pins than PCMs, gives each sink a PCM that is closed and has none.
    fn follow_sinks(&mut self) {
        for (at, pin) in self.pins.iter().enumerate() {
            if pin.eld.is_some() && self.outputs.iter().all(|output| output.pin != at) {
                let is_spare =
                    |o: &&mut Output| o.converter.is_none() && self.pins[o.pin].eld.is_none();
                if let Some(output) = self.outputs.iter_mut().find(is_spare) {
                    (output.pin, output.has_news) = (at, true);
                }
            }
        }
    }

    fn protect(&mut self, verbs: &mut dyn Verbs) -> Result<(), Error> {
        for output in &self.outputs {
            let request = PROTECTION.1.get(usize::from(output.protection));
            self.pins[output.pin].protect(verbs, *request.ok_or(Error::Invalid)?)?;
        }
        Ok(())
    }

    /// The allocation of a stream, and the position of each of its channels.
    fn layout(&self, index: usize, format: Format) -> (Allocation, Map) {
        let (output, channels) = (&self.outputs[index], format.channels() as usize);
        let own = output
            .map
            .filter(|&map| is_for(map, channels) && output.settings.status.is_audio());
        own.and_then(|map| Some((Allocation::of(map)?, map)))
            .unwrap_or_else(|| {
                let speakers = self.pin(index).eld.as_ref().map_or(0, Eld::speakers);
                let allocation = Allocation::choose(channels, speakers);
                (allocation, allocation.map())
            })
    }

    /// Sets up the pin and then the converter for the output's stream, if it has one (HDMI-7).
    fn program(&self, verbs: &mut dyn Verbs, index: usize) -> Result<(), Error> {
        /// The channel of a slot that carries none.
        const NONE: usize = 0xf;
        let (output, pin) = (&self.outputs[index], self.pin(index));
        let (Some((tag, format)), Some(converter)) = (output.stream, self.converter(index)) else {
            return Ok(());
        };
        let (node, is_pcm) = (converter.node, output.settings.status.is_audio());
        let high_bit_rate = output.is_high_bit_rate(format);
        let (allocation, map) = self.layout(index, format);

        let source = pin.sources.iter().position(|&source| source == node);
        verbs.set(pin.node, Verb::SetSelect(source.unwrap_or(0) as u8))?;
        if let Some(unmute) = pin.unmute {
            verbs.set(pin.node, Verb::SetAmp(unmute))?;
        }
        verbs.set(node, Verb::SetChannelCount(allocation.channels() as u8 - 1))?;
        for (slot, channel) in allocation.channels_of_slots(map).into_iter().enumerate() {
            let channel = match is_pcm {
                true => channel,
                false => Some(slot).filter(|&slot| slot < allocation.channels()),
            };
            verbs.set(
                pin.node,
                Verb::SetSlot(((channel.unwrap_or(NONE) << 4) | slot) as u8),
            )?;
        }
        let display_port = pin
            .eld
            .as_ref()
            .map_or(!pin.caps.hdmi(), Eld::is_display_port);
        let with_checksum = !display_port || self.identity >> 16 == NVIDIA;
        pin.send(verbs, &allocation.info_frame(display_port, with_checksum))?;
        let control = PinControl(0)
            .with_output(true)
            .with_packet_type(3 * u8::from(high_bit_rate));
        verbs.set(pin.node, Verb::SetPinControl(control))?;

        let [first, second, third, _] = Sic::from_status(&output.settings.status, self.polarity)
            .with_enabled(output.settings.output)
            .with_coding_type((high_bit_rate && HASWELL_ON.contains(&self.identity)).into())
            .0
            .to_le_bytes();
        let setup = [
            Verb::SetFormat(format.with_pcm(is_pcm).word()),
            Verb::SetSic(1, second),
            Verb::SetSic(2, third),
            Verb::SetSic(0, first),
            Verb::SetStream(ConverterStream::new(Some(tag))),
        ];
        Ok(setup
            .into_iter()
            .try_for_each(|verb| verbs.set(node, verb))?)
    }
}

/// Whether `map` has a position for each of so many channels, and no more.
fn is_for(map: Map, channels: usize) -> bool {
    (map.iter().enumerate()).all(|(channel, &position)| (position != 0) == (channel < channels))
}
