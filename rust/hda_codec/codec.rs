// SPDX-License-Identifier: GPL-2.0

//! Joins the analogue, S/PDIF and display parts of a codec.

use crate::analogue::{inputs, outputs, Analogue};
use crate::display::{self, Display};
use crate::{digital::Iec958, Control, Error, Jack, JackKind, Kind, Limits, Pcm, PcmKind, Value};
use core::fmt;
use fallible::Vec;
use hda::fields::{Event, Unsolicited};
use hda::{graph::Graph, Direction, Format, Node, Polarity, Port, StreamTag, Verb, Verbs};

/// The tag of the first pin that announces anything. Those below are the S/PDIF port's.
const FIRST_TAG: u8 = 3;
const LAST_TAG: u8 = 63;
/// The time until an ELD that was being written is read again (ELD-3).
const ELD_RETRY_MS: u32 = 300;
/// The time between looks at a jack that announces nothing (PIN-8).
const JACK_POLL_MS: u32 = 1000;

/// What a control does.
#[derive(Clone, Copy)]
enum Target {
    Output(outputs::Target),
    Input(inputs::Target),
    Spdif(Iec958),
    SpdifInput,
    SpdifReceived,
    Display(usize, display::Target),
}

/// The audio function group of a codec.
///
/// PCMs, controls and jacks are named by their places in the lists that it gives, which never
/// change. A setting is kept even if the codec does not answer, and [`Self::restore`] applies it.
pub struct Codec {
    analogue: Analogue,
    spdif: Option<Port>,
    display: Display,
    pcms: Vec<Pcm>,
    controls: Vec<(Control, Target)>,
}

impl Codec {
    /// Reads the audio function `group`. Call [`Self::restore`] next.
    pub fn new(verbs: &mut dyn Verbs, group: Node, polarity: Polarity) -> Result<Self, Error> {
        let graph = Graph::read(verbs, group)?;
        let mut codec = Self {
            analogue: Analogue::new(verbs, &graph)?,
            spdif: match Port::within(verbs, &graph, polarity) {
                Err(hda::Error::NoPin) => None,
                port => Some(port?),
            },
            display: Display::new(verbs, &graph, polarity)?,
            pcms: Vec::new(),
            controls: Vec::new(),
        };
        codec.list_analogue()?;
        codec.list_digital()?;
        codec.pcms.retain(|pcm| pcm.streams != [None; 2]);
        match codec.pcms.is_empty() {
            true => Err(Error::NoPin),
            false => Ok(codec),
        }
    }

    #[inline(never)]
    fn list_analogue(&mut self) -> Result<(), Error> {
        let Analogue {
            outputs, inputs, ..
        } = &self.analogue;
        self.pcms.push(Pcm {
            kind: PcmKind::Analogue,
            streams: [outputs.limits(), inputs.limits()],
        })?;
        for (control, target) in outputs.controls()? {
            self.controls.push((control, Target::Output(target)))?;
        }
        for (control, target) in inputs.controls()? {
            self.controls.push((control, Target::Input(target)))?;
        }
        Ok(())
    }

    #[inline(never)]
    fn list_digital(&mut self) -> Result<(), Error> {
        for output in 0..self.display.outputs() {
            self.pcms.push(Pcm {
                kind: PcmKind::Display(output),
                streams: [self.display.limits(), None],
            })?;
            for (control, target) in self.display.controls(output)? {
                self.controls
                    .push((control, Target::Display(output, target)))?;
            }
        }
        let (kind, port) = (PcmKind::Spdif, self.spdif.as_ref());
        let streams =
            Direction::ALL.map(|direction| Some(Limits::digital(port?.formats(direction)?, 2)));
        self.pcms.push(Pcm { kind, streams })?;
        let [output, input] = streams;
        for which in Iec958::ALL.into_iter().filter(|_| output.is_some()) {
            self.controls
                .push((which.control(kind)?, Target::Spdif(which)))?;
        }
        if input.is_some() {
            let switch = Control::new("IEC958 Capture Switch", Kind::Switch(1), kind)?;
            self.controls.push((switch, Target::SpdifInput))?;
            let status = Control {
                writable: false,
                ..Control::new("IEC958 Capture Default", Kind::Status, kind)?
            };
            self.controls.push((status, Target::SpdifReceived))?;
        }
        Ok(())
    }

    /// The PCM devices.
    pub fn pcms(&self) -> &[Pcm] {
        &self.pcms
    }

    /// The controls.
    pub fn controls(&self) -> impl Iterator<Item = &Control> {
        self.controls.iter().map(|(control, _)| control)
    }

    /// The jacks, as they were last seen.
    pub fn jacks(&self) -> impl Iterator<Item = Jack<'_>> {
        let spdif = Direction::ALL.into_iter().filter_map(|direction| {
            let port = self
                .spdif
                .as_ref()
                .filter(|port| port.formats(direction).is_some())?;
            let (name, kind) = match direction {
                Direction::Output => ("SPDIF", JackKind::LineOut),
                Direction::Input => ("SPDIF In", JackKind::LineIn),
            };
            Some(Jack {
                name,
                kind,
                sensed: true,
                plugged: port.sense().plugged[direction as usize],
            })
        });
        let display = (0..self.display.outputs()).map(|output| self.display.jack(output));
        // The type of one chain of all three would give symbols too long for objtool.
        let (mut analogue, mut digital) = (self.analogue.jacks(), spdif.chain(display));
        core::iter::from_fn(move || analogue.next().or_else(|| digital.next()))
    }

    fn announcers(&self) -> impl Iterator<Item = (u8, Node)> + '_ {
        (FIRST_TAG..=LAST_TAG).zip(self.display.announcers().chain(self.analogue.announcers()))
    }

    /// Programs the codec, whatever it has lost, and looks at its jacks. The group must be in D0.
    pub fn restore(&mut self, verbs: &mut dyn Verbs) -> Result<(), Error> {
        for (tag, node) in self.announcers() {
            let on = Unsolicited(0).with_enabled(true).with_tag(tag);
            verbs.set(node, Verb::SetUnsolicited(on))?;
        }
        self.analogue.restore(verbs)?;
        if let Some(port) = &mut self.spdif {
            port.resume(verbs)?;
        }
        self.display.restore(verbs)
    }

    /// Turns the external amplifiers off, before the group goes to sleep.
    pub fn suspend(&mut self, verbs: &mut dyn Verbs) -> Result<(), Error> {
        self.analogue.outputs.power_amplifiers(verbs, false)
    }

    /// Acts on an unsolicited response. One from a node that was not asked for any is ignored.
    pub fn unsolicited(&mut self, verbs: &mut dyn Verbs, event: u32) -> Result<(), Error> {
        let event = Event(event);
        let sender = self.announcers().find(|&(tag, _)| tag == event.tag());
        match (sender, &mut self.spdif) {
            (Some((_, node)), _) => {
                self.analogue.look(verbs)?;
                self.display
                    .look(verbs, &|pin| pin == node && event.subtag() == 0)
            }
            (None, Some(port)) if (1..FIRST_TAG).contains(&event.tag()) => {
                Ok(port.presence_changed(verbs)?)
            }
            (None, _) => Ok(()),
        }
    }

    /// Looks at every jack, and at whatever else is awaited.
    pub fn poll(&mut self, verbs: &mut dyn Verbs) -> Result<(), Error> {
        self.analogue.look(verbs)?;
        self.display.look(verbs, &|_| false)?;
        match self.spdif.as_mut().filter(|port| port.needs_poll()) {
            Some(port) => Ok(port.poll(verbs)?),
            None => Ok(()),
        }
    }

    /// In how many milliseconds to call [`Self::poll`]. Most codecs need none while idle (CTL-12).
    pub fn next_poll(&self) -> Option<u32> {
        if self.display.awaits_eld() {
            Some(ELD_RETRY_MS)
        } else if self.display.has_silent_pin() || self.analogue.has_silent_pin() {
            Some(JACK_POLL_MS)
        } else {
            let port = self.spdif.as_ref().filter(|port| port.needs_poll());
            port.map(|_| hda::POLL_INTERVAL_MS)
        }
    }

    fn port(&mut self) -> Result<&mut Port, Error> {
        self.spdif.as_mut().ok_or(Error::Invalid)
    }

    /// Whether a control shows the S/PDIF line, so that [`Self::listen`] should come before a read.
    pub fn is_sensed(&self, control: usize) -> bool {
        let listens = self.spdif.as_ref().is_some_and(Port::is_listening);
        listens && matches!(self.controls.get(control), Some((_, Target::SpdifReceived)))
    }

    /// Looks at what the S/PDIF input receives.
    pub fn listen(&mut self, verbs: &mut dyn Verbs) -> Result<(), Error> {
        Ok(self.port()?.poll(verbs)?)
    }

    /// Reads a control.
    pub fn get(&self, control: usize) -> Result<Value<'_>, Error> {
        let port = self.spdif.as_ref().ok_or(Error::Invalid);
        Ok(match self.controls.get(control).ok_or(Error::Invalid)?.1 {
            Target::Output(target) => self.analogue.outputs.get(target),
            Target::Input(target) => self.analogue.inputs.get(target),
            Target::Spdif(which) => which.get(port?.settings()),
            Target::SpdifInput => Value::of([port?.settings().input]),
            Target::SpdifReceived => Value::Status(port?.sense().received.unwrap_or_default().0),
            Target::Display(output, target) => self.display.get(output, target),
        })
    }

    /// Writes a control, and returns whether its value has changed.
    pub fn put(
        &mut self,
        verbs: &mut dyn Verbs,
        index: usize,
        value: Value<'_>,
    ) -> Result<bool, Error> {
        let (control, target) = self.controls.get(index).ok_or(Error::Invalid)?;
        let last = match &control.kind {
            Kind::Switch(_) => 1,
            Kind::Volume { last, .. } => usize::from(*last),
            Kind::Enumerated(items) => items.len() - 1,
            _ => usize::MAX,
        };
        let is_past = |numbers: [u8; 8]| numbers.iter().any(|&number| usize::from(number) > last);
        if !control.writable || value.numbers().is_ok_and(is_past) {
            return Err(Error::Invalid);
        }
        if self.get(index)? == value {
            return Ok(false);
        }
        match *target {
            Target::Output(target) => self.analogue.outputs.put(verbs, target, value.numbers()?)?,
            Target::Input(target) => self.analogue.inputs.put(verbs, target, value.numbers()?)?,
            Target::Spdif(which) => {
                let port = self.port()?;
                port.configure(verbs, which.put(port.settings(), value)?)?;
            }
            Target::SpdifInput => {
                let port = self.port()?;
                let input = value.numbers()?[0] != 0;
                port.configure(
                    verbs,
                    hda::Settings {
                        input,
                        ..port.settings()
                    },
                )?;
            }
            Target::SpdifReceived => return Err(Error::Invalid),
            Target::Display(output, target) => self.display.put(verbs, output, target, value)?,
        }
        Ok(self.get(index)? == value)
    }

    /// Returns the next `ELD` control that has changed since it was last returned (ALSA-3).
    pub fn next_changed_eld(&mut self) -> Option<usize> {
        self.controls.iter().position(|(_, target)| match *target {
            Target::Display(output, display::Target::Eld) => self.display.take_news(output),
            _ => false,
        })
    }

    /// The channel maps that a control of [`Kind::ChannelMap`] takes now, in any order of channels.
    pub fn channel_maps(&self, control: usize) -> impl Iterator<Item = [u8; 8]> {
        let maps = match self.controls.get(control) {
            Some(&(_, Target::Display(output, _))) => Some(self.display.maps(output)),
            _ => None,
        };
        maps.into_iter().flatten()
    }

    /// Describes the sink of a PCM that has one, as `/proc/asound/cardN/eld#M` does (ALSA-4).
    pub fn describe_sink(&self, pcm: usize, out: &mut dyn fmt::Write) -> fmt::Result {
        match self.pcms.get(pcm).map(|pcm| pcm.kind) {
            Some(PcmKind::Display(output)) => self.display.describe(output, out),
            _ => Ok(()),
        }
    }

    fn stream(&self, pcm: usize, direction: Direction) -> Result<(PcmKind, Limits), Error> {
        let pcm = self.pcms.get(pcm).ok_or(Error::Invalid)?;
        Ok((
            pcm.kind,
            pcm.streams[direction as usize].ok_or(Error::Invalid)?,
        ))
    }

    /// Opens a stream, and returns what it may be.
    pub fn open(&mut self, pcm: usize, direction: Direction) -> Result<Limits, Error> {
        match self.stream(pcm, direction)? {
            (PcmKind::Display(output), _) => self.display.open(output),
            (_, limits) => Ok(limits),
        }
    }

    /// Gives an open stream to its converters, and returns the first of those.
    pub fn start(
        &mut self,
        verbs: &mut dyn Verbs,
        pcm: usize,
        direction: Direction,
        tag: StreamTag,
        format: Format,
    ) -> Result<Node, Error> {
        match self.stream(pcm, direction)? {
            (PcmKind::Display(output), _) => self.display.start(verbs, output, tag, format),
            (PcmKind::Spdif, limits) => {
                limits.check(format)?;
                let port = self.port()?;
                port.start(verbs, direction, tag, format)?;
                port.converter(direction).ok_or(Error::Invalid)
            }
            (PcmKind::Analogue, limits) => {
                limits.check(format)?;
                self.set_analogue_stream(verbs, direction, Some((tag, format)))
            }
        }
    }

    /// Takes a stream from its converters.
    pub fn stop(
        &mut self,
        verbs: &mut dyn Verbs,
        pcm: usize,
        direction: Direction,
    ) -> Result<(), Error> {
        match self.stream(pcm, direction)?.0 {
            PcmKind::Display(output) => self.display.stop(verbs, output),
            PcmKind::Spdif => Ok(self.port()?.stop(verbs, direction)?),
            PcmKind::Analogue => self.set_analogue_stream(verbs, direction, None).map(drop),
        }
    }

    /// Closes a stream that has been stopped.
    pub fn close(&mut self, pcm: usize, direction: Direction) {
        if let Ok((PcmKind::Display(output), _)) = self.stream(pcm, direction) {
            self.display.close(output);
        }
    }

    fn set_analogue_stream(
        &mut self,
        verbs: &mut dyn Verbs,
        direction: Direction,
        stream: Option<(StreamTag, Format)>,
    ) -> Result<Node, Error> {
        match direction {
            Direction::Output => self.analogue.outputs.set_stream(verbs, stream),
            Direction::Input => self.analogue.inputs.set_stream(verbs, stream),
        }
    }
}
