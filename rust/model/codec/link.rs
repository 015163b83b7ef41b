// SPDX-License-Identifier: GPL-2.0

//! The controller's end of the link.

use super::frame::{self, Inbound, Outbound};
use super::{builtin, device::Device, dump, nodes::Nodes};
use super::{Command, Counters, Description, Recording};
use core::fmt;
use fallible::{AllocError, Vec};
use hda::fields::{ConfigDefault, WidgetCaps};
use hda::{Direction, Format, FormatError, Node, Response, StreamTag, Verb};
use iec958::{ClockError, Unit};

/// Why the link refuses something.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LinkError {
    /// The format word is not valid.
    Format(FormatError),
    /// A stream does not fit beside the others (LNK-3).
    Bandwidth {
        /// The bits of a frame that it takes.
        needed: usize,
        /// The bits that are left.
        free: usize,
    },
    /// The master clock cannot time the line.
    Clock(ClockError),
    /// The node is no wired S/PDIF output.
    Pin(Node),
    /// There was no memory.
    OutOfMemory,
}

impl fmt::Display for LinkError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Format(error) => error.fmt(f),
            Self::Bandwidth { needed, free } => write!(
                f,
                "the stream needs {needed} bits of each link frame, and {free} are free"
            ),
            Self::Clock(error) => error.fmt(f),
            Self::Pin(node) => write!(f, "{node} is not a wired S/PDIF output pin"),
            Self::OutOfMemory => AllocError.fmt(f),
        }
    }
}

impl core::error::Error for LinkError {}

/// A stream descriptor.
struct Stream {
    direction: Direction,
    tag: StreamTag,
    format: Format,
    /// Whether it has played since it was opened or stopped.
    playing: bool,
    /// Rises by the base rate in each frame. A packet is due when it has risen enough.
    phase: u32,
    /// Part of a packet: samples that wait for the rest, or that have not been asked for yet.
    held: [i32; 64],
    held_len: usize,
}

impl Stream {
    /// Returns how many frames pass until the next packet, counting the one that carries it.
    #[inline]
    fn wait(&mut self) -> u64 {
        let due = frame::RATE * self.format.divisor();
        let mut frames = 0;
        while self.phase < due {
            self.phase += self.format.base();
            frames += 1;
        }
        self.phase -= due;
        frames
    }

    /// Sends the samples that are held, in one packet.
    #[inline]
    fn send(&mut self, unit: &dyn Unit, device: &mut Device, agreed: bool) {
        let mut frame = Outbound::new(0);
        let samples = &self.held[..core::mem::take(&mut self.held_len)];
        if agreed && frame.push(self.tag, self.format.width(), samples).is_ok() {
            device.take_packet(unit, &frame);
        } else {
            device.counters.format_mismatches += 1;
        }
        device.counters.frames += self.wait();
    }

    /// Holds the next packet, last sample first. Where there is none, it holds silence.
    #[inline]
    fn fetch(&mut self, device: &mut Device, sending: Option<Format>) {
        self.held_len = frame::packet_samples(self.format);
        let held = &mut self.held[..self.held_len];
        held.fill(0);
        if let Some(format) = sending {
            let frame = device.give_packet(self.tag, format);
            let samples = frame.packet(self.tag, self.format.width());
            for (slot, sample) in held.iter_mut().rev().zip(samples) {
                *slot = sample;
            }
        }
        device.counters.frames += self.wait();
    }
}

/// A link with its codecs. What works jacks, streams and faults concerns the one with the cables.
///
/// Samples are left-aligned in an `i32`, whatever their width.
pub struct Link {
    device: Device,
    others: Vec<Nodes>,
    streams: Vec<Stream>,
    dma_waits: bool,
}

/// Puts first the codec that a user would put the cables in, and gives each an address of its own.
#[inline(never)]
fn arrange(codecs: &mut [Description]) {
    let rank = |codec: &Description| {
        let [output, input] = Direction::ALL.map(|direction| codec.spdif_pin(direction));
        let has_jack = output.is_some_and(|pin| pin.config.location() != ConfigDefault::HDMI_FEED);
        (!has_jack, input.is_none(), output.is_none())
    };
    if let Some(best) = (0..codecs.len()).min_by_key(|&index| rank(&codecs[index])) {
        codecs.swap(0, best);
    }
    // A report may hold codecs of several cards, and so of several links.
    let addresses = 0..dump::MAX_CODECS as u8;
    for index in 0..codecs.len() {
        let own = codecs[index].address;
        if !addresses.contains(&own) || codecs[..index].iter().any(|other| other.address == own) {
            let is_free = |&address: &u8| codecs.iter().all(|other| other.address != address);
            codecs[index].address = addresses.clone().find(is_free).unwrap_or(own);
        }
    }
}

// These two are out of line to keep their frames apart on a kernel's stack.
#[inline(never)]
fn power_on_first(mut codecs: Vec<Description>) -> Result<Device, AllocError> {
    Device::new(codecs.remove(0).ok_or(AllocError)?)
}

#[inline(never)]
fn power_on_others(codecs: &mut Vec<Description>) -> Result<Vec<Nodes>, AllocError> {
    Vec::try_collect(core::iter::from_fn(|| codecs.remove(1)).map(Nodes::new))
}

impl Link {
    /// Makes a link with the built-in codec, which has had its verb table and has a plug in its output.
    pub fn new() -> Result<Self, AllocError> {
        Self::from_dump(builtin::DUMP.as_bytes()).map_err(|_| AllocError)
    }

    /// Makes a link with every codec of a dump or a report, in the same state.
    #[inline(never)]
    pub fn from_dump(bytes: &[u8]) -> Result<Self, dump::Error> {
        let mut link = Self::with(dump::parse(bytes)?);
        // In place, since each move of a link would take its size in stack again.
        if let Ok(link) = &mut link {
            link.run_firmware();
        }
        link
    }

    #[inline(never)]
    fn with(mut codecs: Vec<Description>) -> Result<Self, dump::Error> {
        arrange(&mut codecs);
        let others = power_on_others(&mut codecs)?;
        Ok(Self {
            device: power_on_first(codecs)?,
            others,
            streams: Vec::new(),
            dma_waits: true,
        })
    }

    pub(super) fn all_nodes(&self) -> impl Iterator<Item = &Nodes> {
        core::iter::once(&self.device.nodes).chain(&self.others)
    }

    /// The codecs, with the one that has the cables first.
    pub fn codecs(&self) -> impl Iterator<Item = &Description> {
        self.all_nodes().map(|nodes| &nodes.description)
    }

    /// Writes the dump of the codec at `address`, from its answers. That neither wakes nor changes it.
    pub fn write_dump(&self, address: u8, out: &mut dyn fmt::Write) -> fmt::Result {
        let mut found = self
            .all_nodes()
            .filter(|n| n.description.address == address);
        found.try_for_each(|nodes| {
            let ask = |node, verb| nodes.answer(node, verb);
            dump::write(out, &nodes.description.name, address, &ask)
        })
    }

    /// Sends a command word, and returns the answer that the next frame brings (LNK-5).
    pub fn verb(&mut self, command: u32) -> Option<u32> {
        let frame = Outbound::new(command);
        self.device.take_command(&frame);
        let other = frame
            .command()
            .map(hda::Command::decode)
            .and_then(|command| {
                let nodes = self
                    .others
                    .iter_mut()
                    .find(|n| n.description.address == command.codec)?;
                Some(nodes.execute(command.node, command.verb))
            });
        self.device.counters.verbs += 1;
        self.device.counters.frames += 2;
        let answer = self.device.answer().or(other).map(Response::Solicited);
        match Inbound::new(answer).response() {
            Some(Response::Solicited(answer)) => Some(answer),
            _ => {
                self.device.counters.unanswered += 1;
                None
            }
        }
    }

    /// Returns the next unsolicited response, if one waits for a frame with no answer in it.
    pub fn unsolicited(&mut self) -> Option<u32> {
        let news = self.device.announcement().map(Response::Unsolicited);
        match Inbound::new(news).response()? {
            Response::Unsolicited(event) => Some(event),
            Response::Solicited(_) => None,
        }
    }

    /// Sends a verb table, heeding no answer (COD-5).
    pub fn send_table(&mut self, table: &[u32]) {
        for &command in table {
            self.verb(command);
        }
    }

    /// Sends the verb table of the virtual machine's firmware: each subsystem ID, and each pin's
    /// configuration default.
    #[inline(never)]
    pub fn run_firmware(&mut self) {
        for index in 0..=self.others.len() {
            for entry in 0.. {
                let Some(words) = self.codecs().nth(index).and_then(|c| table_entry(c, entry))
                else {
                    break;
                };
                self.send_table(&words);
            }
        }
    }

    /// Pulses the reset wire.
    pub fn reset(&mut self) {
        self.device.reset_link();
        self.others.iter_mut().for_each(Nodes::reset);
    }

    /// Turns the codecs' power off and on, after which they need [`Self::run_firmware`].
    pub fn cycle_power(&mut self) {
        self.device.lose_power();
        self.others.iter_mut().for_each(Nodes::lose_power);
    }

    /// Sets up a stream, in place of any other with its direction and tag.
    pub fn open(
        &mut self,
        direction: Direction,
        tag: StreamTag,
        word: u16,
    ) -> Result<(), LinkError> {
        // A stream descriptor's TYPE bit is always 0.
        let format = Format::from_word(word)
            .map_err(LinkError::Format)?
            .with_pcm(true);
        let others = self.streams.iter();
        let others = others.filter(|s| s.direction == direction && s.tag != tag);
        let used: usize = (others.map(|s| frame::packet_bits(direction, s.format))).sum();
        let needed = frame::packet_bits(direction, format);
        let free = frame::capacity(direction) - used;
        if needed > free {
            return Err(LinkError::Bandwidth { needed, free });
        }
        self.close(direction, tag);
        let stream = Stream {
            direction,
            tag,
            format,
            playing: false,
            phase: 0,
            held: [0; 64],
            held_len: 0,
        };
        (self.streams.push(stream)).map_err(|_| LinkError::OutOfMemory)
    }

    /// Gives back a stream's share of the link.
    pub fn close(&mut self, direction: Direction, tag: StreamTag) {
        (self.streams).retain(|s| (s.direction, s.tag) != (direction, tag));
    }

    /// Sends whole sample blocks of an open stream. Up to three may wait for the next call.
    pub fn play(&mut self, unit: &dyn Unit, tag: StreamTag, samples: &[i32]) {
        let Some((stream, device, agreed)) = self.find(Direction::Output, tag) else {
            return;
        };
        stream.playing = true;
        let packet = frame::packet_samples(stream.format);
        for &sample in samples {
            stream.held[stream.held_len] = sample;
            stream.held_len += 1;
            if stream.held_len == packet {
                stream.send(unit, device, agreed);
            }
        }
        device.send(unit);
    }

    /// How many sample blocks of a stream have arrived, while the line sets its pace.
    ///
    /// Output and input run in bursts. To capture more than this would put a gap in the audio.
    pub fn capturable(&self, tag: StreamTag) -> Option<usize> {
        let mut streams = self.streams.iter();
        let stream = streams.find(|s| (s.direction, s.tag) == (Direction::Input, tag))?;
        let playing = self.streams.iter().any(|stream| stream.playing);
        let backlog = self.device.input_backlog(playing)?;
        let whole_packets = backlog - backlog % stream.format.multiple() as usize;
        Some(whole_packets + stream.held_len / stream.format.channels() as usize)
    }

    /// Fills `samples` from an open stream, with zeros where the input has nothing valid.
    pub fn capture(&mut self, tag: StreamTag, samples: &mut [i32]) {
        let Some((stream, device, agreed)) = self.find(Direction::Input, tag) else {
            return samples.fill(0);
        };
        let sending = agreed.then(|| device.start_input(tag)).flatten();
        for sample in samples {
            if stream.held_len == 0 {
                stream.fetch(device, sending);
                device.counters.format_mismatches += u64::from(!agreed);
            }
            stream.held_len -= 1;
            *sample = stream.held[stream.held_len];
        }
    }

    /// Stops a stream, which stays open. Sample blocks that wait go out in a short packet.
    pub fn stop(&mut self, unit: &dyn Unit, direction: Direction, tag: StreamTag) {
        let Some((stream, device, agreed)) = self.find(direction, tag) else {
            return;
        };
        stream.playing = false;
        if direction == Direction::Input {
            device.stop_input();
        } else if stream.held_len > 0 {
            stream.held_len -= stream.held_len % stream.format.channels() as usize;
            stream.send(unit, device, agreed);
            device.send(unit);
        }
    }

    /// Lets time pass. Only keep-alive takes notice, and of a long time it sends only the end.
    pub fn idle(&mut self, unit: &dyn Unit, micros: u64) {
        self.device.idle(unit, micros);
    }

    /// Carries out a command, and returns the answer if it was a verb that got one.
    pub fn apply(&mut self, command: Command) -> Result<Option<u32>, LinkError> {
        match command {
            Command::Verb(word) => return Ok(self.verb(word)),
            Command::Plug(jack, plugged) => self.device.plug(jack, plugged),
            Command::Loopback(on) => self.device.set_loopback(on),
            Command::Clock(ratio) => self.device.set_ratio(ratio).map_err(LinkError::Clock)?,
            Command::Polarity(polarity) => self.device.set_polarity(polarity),
            Command::Pin(pin) => self
                .device
                .move_cable(pin)
                .then_some(())
                .ok_or(LinkError::Pin(pin))?,
            Command::DmaWaits(waits) => self.dma_waits = waits,
            Command::Clear => self.device.clear(),
            Command::Fault(fault) => self.device.inject(fault),
            Command::Heal => self.device.heal(),
        }
        Ok(None)
    }

    /// Whether the controller's DMA is to wait for a late application.
    pub fn dma_waits(&self) -> bool {
        self.dma_waits
    }

    /// Whether the codec has a fault that no reset ends.
    pub fn is_silent(&self) -> bool {
        self.device.silent
    }

    /// What has happened so far.
    pub fn counters(&self) -> &Counters {
        &self.device.counters
    }

    /// What the output has sent.
    pub fn recording(&self) -> &Recording {
        self.device.recording()
    }

    /// Describes the codec and the counters in lines of `name=value`.
    pub fn write_state(&self, out: &mut dyn fmt::Write) -> fmt::Result {
        writeln!(out, "dma={}", if self.dma_waits { "wait" } else { "run" })?;
        self.device.write_state(out)
    }

    /// Returns a stream, the codec, and whether the two agree on the format.
    fn find(
        &mut self,
        direction: Direction,
        tag: StreamTag,
    ) -> Option<(&mut Stream, &mut Device, bool)> {
        let mut streams = self.streams.iter_mut();
        let stream = streams.find(|s| (s.direction, s.tag) == (direction, tag))?;
        let agreed = self.device.agrees(direction, tag, stream.format);
        Some((stream, &mut self.device, agreed))
    }
}

/// The four verbs that set the subsystem ID, as entry 0, or the configuration default of a pin.
fn table_entry(codec: &Description, entry: usize) -> Option<[u32; 4]> {
    let mut pins = codec
        .widgets
        .iter()
        .filter(|w| w.caps().kind() == WidgetCaps::PIN);
    let (node, word, verb): (_, _, fn(u8, u8) -> Verb) = match entry.checked_sub(1) {
        None => (codec.group.node, codec.subsystem, Verb::SetSubsystem),
        Some(index) => {
            let pin = pins.nth(index)?;
            (pin.node, pin.config.0, Verb::SetConfig)
        }
    };
    Some([0, 1, 2, 3].map(|n| {
        let (codec, verb) = (codec.address, verb(n, (word >> (8 * n)) as u8));
        hda::Command { codec, node, verb }.encode()
    }))
}
