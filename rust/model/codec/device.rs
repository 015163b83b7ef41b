// SPDX-License-Identifier: GPL-2.0

//! The codec that has the cables: its nodes, transmitter and receiver, its jacks and its faults.

use super::frame::{self, Inbound, Outbound};
use super::nodes::Nodes;
use super::receiver::Receiver;
use super::route::Route;
use super::transmitter::{Drive, Transmitter};
use super::{Counters, Description, Fault, Recording, Widget};
use core::fmt;
use fallible::AllocError;
use hda::fields::{ConfigDefault, ConverterStream, PinSense, PowerState, WidgetCaps};
use hda::{Command, Direction, Format, Node, Polarity, Sic, StreamTag, Verb, Width};
use iec958::{Clock, ClockError, Rate, Subframe, Unit, BLOCK_FRAMES};

/// The pins that the cables touch. Where the codec has none, the root stands in.
struct Pins {
    output: Node,
    input: Node,
    /// The analogue half of the input's jack, if that is a combined one.
    line: Node,
}

impl Pins {
    fn new(description: &Description) -> Self {
        let input = description.spdif_pin(Direction::Input);
        let jack = |pin: &Widget| (pin.config.connector(), pin.config.location());
        let combined = input
            .map(jack)
            .filter(|jack| jack.0 == ConfigDefault::COMBINED);
        let line = description.widgets.iter().find(|pin| {
            let is_analogue_input = !pin.caps().digital() && pin.pin_caps().input();
            is_analogue_input && pin.is_wired_pin() && Some(jack(pin)) == combined
        });
        let node = |pin: Option<&Widget>| pin.map_or(Node::ROOT, |pin| pin.node);
        Self {
            output: node(description.spdif_pin(Direction::Output)),
            input: node(input),
            line: node(line),
        }
    }

    /// Those that sense the plug in each jack, by [`Direction`], and then the one that senses lock.
    fn sensing(&self) -> [Node; 3] {
        [self.output, self.line, self.input]
    }
}

/// The place of lock in [`Pins::sensing`].
const LOCK: usize = 2;

pub(super) struct Device {
    pub(super) nodes: Nodes,
    pins: Pins,
    /// The digital converter that each pin is connected to now, by [`Direction`], and the way there.
    converters: [Option<(Node, Route)>; 2],
    transmitter: Transmitter,
    receiver: Receiver,
    pub(super) counters: Counters,
    polarity: Polarity,
    /// The master clock, over the sample rate.
    ratio: u32,
    plugged: [bool; 2],
    loopback: bool,
    /// Whether the receiver had lock when that was last looked at.
    locked: bool,
    /// Which of [`Pins::sensing`] have a change to announce.
    changed: [bool; 3],
    /// The answer for the next frame.
    answer: Option<u32>,
    pub(super) silent: bool,
    hung: bool,
    /// Whether the last verb was a function reset.
    just_reset: bool,
    /// Time that keep-alive has not yet turned into frames, in millionths of a frame.
    idle_remainder: u64,
}

impl Device {
    #[inline(never)]
    pub(super) fn new(description: Description) -> Result<Self, AllocError> {
        Ok(Self {
            pins: Pins::new(&description),
            nodes: Nodes::new(description)?,
            converters: [None; 2],
            transmitter: Transmitter::new()?,
            receiver: Receiver::new()?,
            counters: Counters::default(),
            polarity: Polarity::default(),
            ratio: 256,
            plugged: [true, false],
            loopback: false,
            locked: false,
            changed: [false; 3],
            answer: None,
            silent: false,
            hung: false,
            just_reset: false,
            idle_remainder: 0,
        })
    }

    pub(super) fn recording(&self) -> &Recording {
        &self.transmitter.recording
    }

    fn power(&self) -> PowerState {
        self.nodes.power(self.nodes.group())
    }

    fn is_running(&self) -> bool {
        !self.silent && !self.hung && self.power() != PowerState::D3Cold
    }

    pub(super) fn reset(&mut self) {
        self.nodes.reset();
        (self.hung, self.changed) = (false, [false; 3]);
        self.rewire();
    }

    /// A pulse on the reset wire, which a silent codec ignores as it does everything.
    pub(super) fn reset_link(&mut self) {
        if !self.silent {
            self.reset();
        }
    }

    pub(super) fn lose_power(&mut self) {
        self.nodes.lose_power();
        self.silent = false;
        self.reset();
    }

    pub(super) fn plug(&mut self, jack: Direction, plugged: bool) {
        if core::mem::replace(&mut self.plugged[jack as usize], plugged) != plugged {
            self.note_change(jack as usize);
        }
        self.rewire();
    }

    fn note_change(&mut self, sensor: usize) {
        let enabled = self
            .nodes
            .get(self.pins.sensing()[sensor])
            .unsolicited
            .enabled();
        self.changed[sensor] |= enabled && self.power() != PowerState::D3Cold;
    }

    fn note_lock(&mut self) {
        let locked = self.receiver.status().is_some();
        if core::mem::replace(&mut self.locked, locked) != locked {
            self.note_change(LOCK);
        }
    }

    /// Moves the output's cable, and returns whether `pin` can take it.
    pub(super) fn move_cable(&mut self, pin: Node) -> bool {
        let widget = self.nodes.description.widget(pin);
        let fits = widget.is_some_and(|pin| pin.is_spdif_pin(Direction::Output));
        if fits {
            self.pins.output = pin;
            self.transmitter.configure(None);
            self.transmitter.recording.clear();
            self.rewire();
        }
        fits
    }

    pub(super) fn set_loopback(&mut self, on: bool) {
        self.loopback = on;
        self.plug(Direction::Input, on);
        if on {
            self.plug(Direction::Output, true);
        }
    }

    pub(super) fn set_ratio(&mut self, ratio: u32) -> Result<(), ClockError> {
        clock(self.drive_format().unwrap_or(Format::DEFAULT), ratio)?;
        self.ratio = ratio;
        self.rewire();
        Ok(())
    }

    pub(super) fn set_polarity(&mut self, polarity: Polarity) {
        self.polarity = polarity;
        self.rewire();
    }

    pub(super) fn clear(&mut self) {
        self.counters = Counters::default();
        self.transmitter.recording.clear();
    }

    pub(super) fn inject(&mut self, fault: Fault) {
        match fault {
            Fault::Silent => self.silent = true,
            Fault::Hang => self.hung = true,
            Fault::Reset => self.reset(),
            Fault::Preamble => self.transmitter.damage = 1 << 1,
            // Inverting the line from the middle of a bit flips that bit alone.
            Fault::Parity => self.transmitter.damage = u64::MAX << 33,
        }
        self.rewire();
    }

    pub(super) fn heal(&mut self) {
        (self.silent, self.hung, self.transmitter.damage) = (false, false, 0);
        self.rewire();
    }

    /// Takes the command of a frame. [`Self::answer`] has the answer for the next one.
    pub(super) fn take_command(&mut self, frame: &Outbound) {
        let (command, address) = (
            frame.command().map(Command::decode),
            self.nodes.description.address,
        );
        let Some(Command { node, verb, .. }) = command.filter(|c| c.codec == address) else {
            return;
        };
        if self.silent {
            return;
        }
        let is_reset = (node, verb) == (self.nodes.group(), Verb::Reset);
        let twice = core::mem::replace(&mut self.just_reset, is_reset) && is_reset;
        if twice {
            self.just_reset = false;
        } else if !self.is_running() {
            return;
        }

        let slept = self.power() != PowerState::D0;
        self.answer = Some(self.execute(node, verb));
        self.counters.wakes += u64::from(slept && self.power() == PowerState::D0);
        self.rewire();
    }

    fn execute(&mut self, node: Node, verb: Verb) -> u32 {
        let widget = self.nodes.description.widget(node);
        let is = |kind| widget.is_some_and(|widget| widget.is_digital(kind));
        match verb {
            Verb::GetPinSense if widget.is_some_and(|pin| pin.pin_caps().presence()) => {
                let [output, input] = self.plugged;
                let present = [output, input, self.received().is_some()];
                let mut sensors = self.pins.sensing().into_iter().zip(present);
                return PinSense(0)
                    .with_present(sensors.any(|sensor| sensor == (node, true)))
                    .0;
            }
            Verb::GetSic if is(WidgetCaps::INPUT) && node == self.converter(Direction::Input) => {
                // With no signal the V bit is clear, as on real codecs (DIG-13).
                return self.received().unwrap_or_default().0 | self.nodes.get(node).sic.0;
            }
            Verb::Reset if node == self.nodes.group() => self.reset(),
            Verb::SetFormat(word) if is(WidgetCaps::OUTPUT) || is(WidgetCaps::INPUT) => {
                match Format::from_word(word) {
                    Err(_) => self.counters.reserved_formats += 1,
                    Ok(format) if !self.takes(node, format) => {
                        self.counters.unsupported_formats += 1
                    }
                    Ok(_) => {}
                }
            }
            _ => {}
        }
        self.nodes.execute(node, verb)
    }

    pub(super) fn answer(&mut self) -> Option<u32> {
        self.answer.take()
    }

    /// The next unsolicited response (COD-6).
    pub(super) fn announcement(&mut self) -> Option<u32> {
        let sensor = (0..=LOCK).find(|&sensor| self.changed[sensor] && self.is_running())?;
        self.changed[sensor] = false;
        self.counters.unsolicited += 1;
        let tag = self
            .nodes
            .get(self.pins.sensing()[sensor])
            .unsolicited
            .tag();
        Some(u32::from(tag) << 26)
    }

    /// The converter that a cable's pin is connected to now, or else the root.
    #[inline]
    fn converter(&self, direction: Direction) -> Node {
        self.converters[direction as usize].map_or(Node::ROOT, |(node, _)| node)
    }

    /// An output takes its two channels out of a wider stream, so any count from two will do.
    fn takes(&self, converter: Node, format: Format) -> bool {
        let description = &self.nodes.description;
        let formats = description
            .widget(converter)
            .map(|widget| description.formats(widget));
        let formats = formats.unwrap_or_default();
        formats.has_rate(format.rate())
            && formats.has_width(format.width())
            && format.channels() >= 2
    }

    fn format(&self, direction: Direction) -> Option<Format> {
        let converter = self.converter(direction);
        let format = Format::from_word(self.nodes.get(converter).format).ok()?;
        self.takes(converter, format).then_some(format)
    }

    fn stream(&self, direction: Direction) -> ConverterStream {
        self.nodes.get(self.converter(direction)).stream
    }

    fn drive_format(&self) -> Option<Format> {
        self.transmitter.drive().map(|drive| drive.format)
    }

    /// Whether a converter is on, and all the way to its pin is fully powered.
    fn is_awake(&self, direction: Direction) -> bool {
        self.converters[direction as usize].is_some_and(|(converter, route)| {
            let enabled = self.nodes.get(converter).sic.enabled();
            self.is_running() && route.power == PowerState::D0 && enabled
        })
    }

    fn input_is_awake(&self) -> bool {
        self.is_awake(Direction::Input) && self.nodes.get(self.pins.input).control.input()
    }

    /// What the input shows in its SIC, if it is locked (DIG-1).
    fn received(&self) -> Option<Sic> {
        let status = self.receiver.status().filter(|_| self.input_is_awake())?;
        Some(Sic::from_status(status, self.polarity).with_invalid(self.receiver.is_invalid()))
    }

    fn is_looped(&self) -> bool {
        self.loopback && self.plugged == [true; 2]
    }

    /// Brings the transmitter and the receiver into line with the nodes and the jacks.
    fn rewire(&mut self) {
        self.converters = self.find_converters();
        let unbroken = self.transmitter.configure(self.wanted_drive());
        if !unbroken || !self.is_looped() {
            self.receiver.lose_lock();
        }
        if !self.input_is_awake() || self.stream(Direction::Input).tag().is_none() {
            self.receiver.set_collecting(false);
        }
        self.note_lock();
    }

    fn find_converters(&self) -> [Option<(Node, Route)>; 2] {
        let (nodes, description) = (&self.nodes, &self.nodes.description);
        let output = Route::to(nodes, self.pins.output).filter(|route| {
            let source = description.widget(route.source);
            source.is_some_and(|source| source.is_digital(WidgetCaps::OUTPUT))
        });
        let inputs = description
            .widgets
            .iter()
            .filter(|w| w.is_digital(WidgetCaps::INPUT));
        let mut inputs =
            inputs.filter_map(|input| Some((input.node, Route::to(nodes, input.node)?)));
        [
            output.map(|route| (route.source, route)),
            inputs.find(|(_, route)| route.source == self.pins.input && route.factors() != [0; 2]),
        ]
    }

    fn wanted_drive(&self) -> Option<Drive> {
        let (converter, route) = self.converters[Direction::Output as usize]?;
        let converter = self.nodes.get(converter);
        let (sic, format) = (converter.sic, self.format(Direction::Output)?);
        let stream = Some(converter.stream)
            .filter(|stream| stream.tag().is_some() && self.is_awake(Direction::Output));
        let drives = self.nodes.get(self.pins.output).control.output();
        let on = self.is_running() && sic.enabled() && drives;
        let stated = Format::from_word(converter.stated_format).ok();
        let stated = stated.and_then(|format| Rate::from_hz(format.rate()).ok());
        let clock = clock(format, self.ratio).ok()?;
        (on && (stream.is_some() || sic.keep_alive())).then(|| Drive {
            clock,
            format,
            stream,
            status: sic
                .status(self.polarity)
                .with_rate(stated.unwrap_or(clock.rate())),
            valid: stream.is_none() || !sic.invalid(),
            gain: route.factors(),
        })
    }

    /// Whether the converter that works on a stream, if there is one, has the controller's format.
    /// Hardware cannot tell, and would make noise of the difference.
    pub(super) fn agrees(&self, direction: Direction, tag: StreamTag, format: Format) -> bool {
        let stream = self.stream(direction);
        let channels_fit = match direction {
            Direction::Output => u32::from(stream.channel()) + 2 <= format.channels(),
            Direction::Input => stream.channel() == 0 && format.channels() == 2,
        };
        stream.tag() != Some(tag)
            || (channels_fit
                && self.format(direction).map(|own| own.with_pcm(true)) == Some(format))
    }

    /// Takes the output's two channels from each sample block of its packet.
    #[inline]
    pub(super) fn take_packet(&mut self, unit: &dyn Unit, frame: &Outbound) {
        let Some(&Drive { stream, format, .. }) = self.transmitter.drive() else {
            return;
        };
        let Some((tag, first)) = stream.and_then(|s| Some((s.tag()?, u32::from(s.channel()))))
        else {
            return;
        };
        let channels = (0..format.channels()).cycle();
        for (sample, channel) in frame.packet(tag, format.width()).zip(channels) {
            if channel.wrapping_sub(first) < 2 {
                self.transmitter.push(sample);
            }
        }
        if self.transmitter.is_full() {
            self.send(unit);
        }
    }

    /// Puts on the line what has been taken.
    pub(super) fn send(&mut self, unit: &dyn Unit) {
        let rate = self.transmitter.drive().map(|drive| drive.clock.rate());
        let (looped, wanted) = (
            self.is_looped(),
            self.format(Direction::Input).map_or(0, Format::rate),
        );
        let (cells, bad) = self.transmitter.send(unit);
        self.counters.bad_subframes += bad;
        if let (true, Some(rate)) = (looped, rate) {
            self.receiver
                .receive(cells, rate, wanted, &mut self.counters);
            self.note_lock();
        }
    }

    /// Sends the silence that keep-alive owes for `micros` (DIG-5).
    pub(super) fn idle(&mut self, unit: &dyn Unit, micros: u64) {
        /// Enough for the receiver to see a whole block with the newest status.
        const UNHEARD_FRAMES: u64 = 3 * BLOCK_FRAMES as u64;
        const LONGEST_MICROS: u64 = 200_000;

        let Some(drive) = self.transmitter.drive().filter(|d| d.stream.is_none()) else {
            return;
        };
        let rate = u64::from(drive.clock.rate().hz());
        let owed = self.idle_remainder + micros.min(LONGEST_MICROS) * rate;
        self.idle_remainder = owed % 1_000_000;
        let frames = match self.receiver.is_collecting() {
            true => owed / 1_000_000,
            false => UNHEARD_FRAMES.min(owed / 1_000_000),
        };
        for _ in 0..frames {
            self.transmitter.push(0);
            self.transmitter.push(0);
            if self.transmitter.is_full() {
                self.send(unit);
            }
        }
        self.send(unit);
    }

    /// The input's stream and format, if it is sending one. From now on it keeps what it receives.
    pub(super) fn start_input(&mut self, tag: StreamTag) -> Option<Format> {
        let selected = self.stream(Direction::Input) == ConverterStream::new(Some(tag));
        let format = self.format(Direction::Input);
        let format = format.filter(|_| selected && self.input_is_awake())?;
        self.receiver.set_collecting(true);
        Some(format)
    }

    /// The frames that the input has ready, if it is being fed by a line that is advancing.
    pub(super) fn input_backlog(&self, playing: bool) -> Option<usize> {
        let (drive, format) = (self.transmitter.drive()?, self.format(Direction::Input)?);
        let advancing = playing || drive.stream.is_none();
        let heard = self.is_looped() && drive.format.rate() == format.rate();
        (advancing && heard && self.receiver.is_collecting()).then(|| self.receiver.waiting())
    }

    pub(super) fn stop_input(&mut self) {
        self.receiver.set_collecting(false);
    }

    /// Makes a frame with one packet of the input's stream, whose `format` is stereo.
    #[inline]
    pub(super) fn give_packet(&mut self, tag: StreamTag, format: Format) -> Inbound {
        let mut samples = [0; 8];
        let count = frame::packet_samples(format).min(samples.len());
        for block in samples[..count].chunks_exact_mut(2) {
            block.copy_from_slice(&self.receiver.pop().map(|word| match format.width() {
                Width::Bits32 => word as i32,
                _ => Subframe::new(word).map_or(0, Subframe::sample),
            }));
        }
        let mut frame = Inbound::new(None);
        // The link made room for the stream, so the packet is not refused.
        let _ = frame.push(tag, format.width(), &samples[..count]);
        frame
    }

    pub(super) fn write_state(&self, out: &mut dyn fmt::Write) -> fmt::Result {
        let yes = |condition| if condition { "yes" } else { "no" };
        let line = match self.transmitter.drive() {
            None => "off",
            Some(drive) if drive.stream.is_none() => "keep-alive",
            Some(drive) if drive.is_software_formatted() => "software-formatted",
            Some(_) => "codec-formatted",
        };
        writeln!(out, "answering={}", yes(self.is_running()))?;
        writeln!(out, "power={:?}", self.power())?;
        writeln!(out, "line={line}")?;
        writeln!(out, "clock_ratio={}", self.ratio)?;
        writeln!(out, "loopback={}", yes(self.is_looped()))?;
        writeln!(out, "lock={}", yes(self.receiver.status().is_some()))?;
        writeln!(out, "address={}", self.nodes.description.address)?;
        let pins = [("output", self.pins.output), ("input", self.pins.input)];
        for (jack, (name, pin)) in Direction::ALL.into_iter().zip(pins) {
            let converter = self.nodes.get(self.converter(jack));
            writeln!(out, "{name}_pin={:#04x}", pin.0)?;
            writeln!(out, "{name}_plugged={}", yes(self.plugged[jack as usize]))?;
            writeln!(out, "{name}_stream={}", converter.stream.number())?;
            writeln!(out, "{name}_format={:#06x}", converter.format)?;
            writeln!(out, "{name}_sic={:#010x}", converter.sic.0)?;
        }
        let recording = self.recording();
        let (rate, master) = (recording.clock()).map_or((0, 0), |c| (c.rate().hz(), c.master_hz()));
        writeln!(out, "recorded_rate={rate}")?;
        writeln!(out, "recorded_clock={master}")?;
        writeln!(out, "recorded_subframes={}", recording.subframes().len())?;
        writeln!(out, "unrecorded_subframes={}", recording.dropped())?;
        let counters = self.counters.named();
        (counters.iter()).try_for_each(|(name, count)| writeln!(out, "{name}={count}"))
    }
}

fn clock(format: Format, ratio: u32) -> Result<Clock, ClockError> {
    let rate = Rate::from_hz(format.rate())?;
    Clock::new(rate, rate.hz().saturating_mul(ratio))
}
