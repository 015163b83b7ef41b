// SPDX-License-Identifier: GPL-2.0

//! The codec: its nodes, transmitter and receiver wired together, with its jacks and its faults.

use super::frame::{self, Inbound, Outbound};
use super::nodes::{self, Nodes, GROUP, INPUT, INPUT_PIN, LINE_PIN, OUTPUT, OUTPUT_PIN};
use super::receiver::Receiver;
use super::transmitter::{Drive, Transmitter};
use super::{Counters, Fault, Recording};
use core::fmt;
use fallible::AllocError;
use hda::fields::{ConverterStream, PinSense, PowerState};
use hda::{Command, Direction, Format, Node, Polarity, Sic, StreamTag, Verb, Width};
use iec958::{Clock, ClockError, Rate, Subframe, Unit, BLOCK_FRAMES};

/// The pin that senses the plug in each jack, by [`Direction`].
const SENSING_PINS: [Node; 2] = [OUTPUT_PIN, LINE_PIN];

pub(super) struct Device {
    nodes: Nodes,
    transmitter: Transmitter,
    receiver: Receiver,
    pub(super) counters: Counters,
    polarity: Polarity,
    /// The master clock, over the sample rate.
    ratio: u32,
    plugged: [bool; 2],
    loopback: bool,
    /// The jacks whose change has yet to be announced.
    changed: [bool; 2],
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
    pub(super) fn new() -> Result<Self, AllocError> {
        Ok(Self {
            nodes: Nodes::new(),
            transmitter: Transmitter::new()?,
            receiver: Receiver::new()?,
            counters: Counters::default(),
            polarity: Polarity::default(),
            ratio: 256,
            plugged: [true, false],
            loopback: false,
            changed: [false; 2],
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

    fn is_running(&self) -> bool {
        !self.silent && !self.hung && self.nodes.power(GROUP) != PowerState::D3Cold
    }

    pub(super) fn reset(&mut self) {
        self.nodes.reset();
        (self.hung, self.changed) = (false, [false; 2]);
        self.rewire();
    }

    /// A pulse on the reset wire, which a silent codec ignores as it does everything.
    pub(super) fn reset_link(&mut self) {
        if !self.silent {
            self.reset();
        }
    }

    pub(super) fn lose_power(&mut self) {
        self.nodes = Nodes::new();
        self.silent = false;
        self.reset();
    }

    pub(super) fn plug(&mut self, jack: Direction, plugged: bool) {
        let jack = jack as usize;
        let enabled = self.nodes.get(SENSING_PINS[jack]).unsolicited.enabled();
        let awake = self.nodes.power(GROUP) != PowerState::D3Cold;
        self.changed[jack] |= self.plugged[jack] != plugged && enabled && awake;
        self.plugged[jack] = plugged;
        self.rewire();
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
        let command = frame.command().map(Command::decode);
        let Some(Command { node, verb, .. }) = command.filter(|c| c.codec == nodes::ADDRESS) else {
            return;
        };
        if self.silent {
            return;
        }
        let is_reset = (node, verb) == (GROUP, Verb::Reset);
        let twice = core::mem::replace(&mut self.just_reset, is_reset) && is_reset;
        if twice {
            self.just_reset = false;
        } else if !self.is_running() {
            return;
        }

        let slept = self.nodes.power(GROUP) != PowerState::D0;
        self.answer = Some(self.execute(node, verb));
        self.counters.wakes += u64::from(slept && self.nodes.power(GROUP) == PowerState::D0);
        self.rewire();
    }

    fn execute(&mut self, node: Node, verb: Verb) -> u32 {
        let sense = |present| PinSense(0).with_present(present).0;
        match (node, verb) {
            (OUTPUT_PIN, Verb::GetPinSense) => return sense(self.plugged[0]),
            (LINE_PIN, Verb::GetPinSense) => return sense(self.plugged[1]),
            (INPUT_PIN, Verb::GetPinSense) => return sense(self.received().is_some()),
            (INPUT, Verb::GetSic) => {
                let received = self.received().unwrap_or(Sic(0).with_invalid(true));
                return received.0 | self.nodes.get(INPUT).sic.0;
            }
            (GROUP, Verb::Reset) => self.reset(),
            (OUTPUT | INPUT, Verb::SetFormat(word)) => match Format::from_word(word) {
                Err(_) => self.counters.reserved_formats += 1,
                Ok(format) if !is_supported(format) => self.counters.unsupported_formats += 1,
                Ok(_) => {}
            },
            _ => {}
        }
        self.nodes.execute(node, verb)
    }

    pub(super) fn answer(&mut self) -> Option<u32> {
        self.answer.take()
    }

    /// The next unsolicited response (COD-6).
    pub(super) fn announcement(&mut self) -> Option<u32> {
        let jack = (0..2).find(|&jack| self.changed[jack] && self.is_running())?;
        self.changed[jack] = false;
        self.counters.unsolicited += 1;
        let tag = self.nodes.get(SENSING_PINS[jack]).unsolicited.tag();
        Some(u32::from(tag) << 26)
    }

    fn format(&self, converter: Node) -> Option<Format> {
        let format = Format::from_word(self.nodes.get(converter).format).ok()?;
        is_supported(format).then_some(format)
    }

    fn drive_format(&self) -> Option<Format> {
        self.transmitter.drive().map(|drive| drive.format)
    }

    /// Whether a converter is on, and it and its pin are fully powered.
    fn is_awake(&self, converter: Node, pin: Node) -> bool {
        let power = self.nodes.power(converter).max(self.nodes.power(pin));
        self.is_running() && power == PowerState::D0 && self.nodes.get(converter).sic.enabled()
    }

    fn input_is_awake(&self) -> bool {
        self.is_awake(INPUT, INPUT_PIN) && self.nodes.get(INPUT_PIN).control.input()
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
        let unbroken = self.transmitter.configure(self.wanted_drive());
        if !unbroken || !self.is_looped() {
            self.receiver.lose_lock();
        }
        if !self.input_is_awake() || self.nodes.get(INPUT).stream.tag().is_none() {
            self.receiver.set_collecting(false);
        }
    }

    fn wanted_drive(&self) -> Option<Drive> {
        let converter = self.nodes.get(OUTPUT);
        let (sic, format) = (converter.sic, self.format(OUTPUT)?);
        let stream = Some(converter.stream)
            .filter(|stream| stream.tag().is_some() && self.is_awake(OUTPUT, OUTPUT_PIN));
        let on = self.is_running() && sic.enabled() && self.nodes.output_is_connected();
        let clock = clock(format, self.ratio).ok()?;
        (on && (stream.is_some() || sic.keep_alive())).then(|| Drive {
            clock,
            format,
            stream,
            status: sic.status(self.polarity).with_rate(clock.rate()),
            valid: stream.is_none() || !sic.invalid(),
            gain: self.nodes.output_gain(),
        })
    }

    /// Whether the converter that works on a stream, if there is one, has the controller's format.
    /// Hardware cannot tell, and would make noise of the difference.
    pub(super) fn agrees(&self, direction: Direction, tag: StreamTag, format: Format) -> bool {
        let node = [OUTPUT, INPUT][direction as usize];
        let stream = self.nodes.get(node).stream;
        let channels_fit = match direction {
            Direction::Output => u32::from(stream.channel()) + 2 <= format.channels(),
            Direction::Input => stream.channel() == 0 && format.channels() == 2,
        };
        stream.tag() != Some(tag)
            || (channels_fit && self.format(node).map(|own| own.with_pcm(true)) == Some(format))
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
        let (looped, wanted) = (self.is_looped(), self.format(INPUT).map_or(0, Format::rate));
        let (cells, bad) = self.transmitter.send(unit);
        self.counters.bad_subframes += bad;
        if let (true, Some(rate)) = (looped, rate) {
            self.receiver
                .receive(cells, rate, wanted, &mut self.counters);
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
        let selected = self.nodes.get(INPUT).stream == ConverterStream::new(Some(tag));
        let format = self.format(INPUT);
        let format = format.filter(|_| selected && self.input_is_awake())?;
        self.receiver.set_collecting(true);
        Some(format)
    }

    /// The frames that the input has ready, if it is being fed by a line that is advancing.
    pub(super) fn input_backlog(&self, playing: bool) -> Option<usize> {
        let (drive, format) = (self.transmitter.drive()?, self.format(INPUT)?);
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
        writeln!(out, "power={:?}", self.nodes.power(GROUP))?;
        writeln!(out, "line={line}")?;
        writeln!(out, "clock_ratio={}", self.ratio)?;
        writeln!(out, "loopback={}", yes(self.is_looped()))?;
        writeln!(out, "lock={}", yes(self.receiver.status().is_some()))?;
        for (jack, (name, node)) in [("output", OUTPUT), ("input", INPUT)].iter().enumerate() {
            let converter = self.nodes.get(*node);
            writeln!(out, "{name}_plugged={}", yes(self.plugged[jack]))?;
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

/// An output takes its two channels out of a wider stream, so any count from two will do.
fn is_supported(format: Format) -> bool {
    let formats = nodes::FORMATS;
    formats.has_rate(format.rate()) && formats.has_width(format.width()) && format.channels() >= 2
}

fn clock(format: Format, ratio: u32) -> Result<Clock, ClockError> {
    let rate = Rate::from_hz(format.rate())?;
    Clock::new(rate, rate.hz().saturating_mul(ratio))
}
