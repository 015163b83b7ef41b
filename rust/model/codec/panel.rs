// SPDX-License-Identifier: GPL-2.0

//! A link with all that can be plugged into its codecs: analogue jacks, and display sinks.
//!
//! Only a controller on the host uses it. Its recordings and feeds are laid out as those of
//! [`Air`](crate::card::Air), so that `sdcactl virt record` and `feed` work on both.

mod analogue;
mod sink;
mod tape;

use super::{dump, names::Purpose, nodes::Nodes, Link, LinkError, Widget};
use alloc::{collections::VecDeque, format, string::String, string::ToString, vec::Vec};
use core::fmt::{self, Write};
use hda::fields::{Event, PinSense, WidgetCaps};
use hda::{Command, Direction, Format, Node, StreamTag, Verb};
use iec958::Scalar;
use sink::Sink;
use tape::Tape;

/// The commands of a [`Panel`], beside `record`, `feed` and those of [`Command`](super::Command).
const USAGE: &str = "expected 'pin plug|unplug 0xNODE [ADDRESS]', or 'hdmi OUTPUT' and then \
    'plug monitor|receiver|HEX [displayport]', 'unplug', 'stall READS' or \
    'protection grant|refuse|wait'";

/// The codecs of a link, and what is around them.
pub struct Panel {
    link: Link,
    /// One for each display pin, with or without anything plugged in.
    sinks: Vec<Sink>,
    /// The analogue jacks that have a plug, by the codec's address and the pin.
    plugs: Vec<(u8, Node)>,
    /// The unsolicited responses that wait, each with its codec's address.
    events: VecDeque<(u8, u32)>,
    /// The frames that have been played, which time the beep.
    clock: u64,
    tape: Tape,
}

fn is_analogue_pin(pin: &Widget) -> bool {
    pin.is_wired_pin() && !pin.caps().digital()
}

/// The name under which a pin is recorded and fed, such as `0x14 Line Out at Ext Rear`.
fn terminal(pin: &Widget) -> String {
    let purpose = Purpose(pin.config).to_string();
    format!(
        "{:#04x} {}",
        pin.node.0,
        purpose.split_once("] ").unwrap_or_default().1
    )
}

impl Panel {
    /// Makes every codec of a dump or a report, with nothing plugged into an analogue or display pin.
    pub fn from_dump(bytes: &[u8]) -> Result<Self, dump::Error> {
        let (link, mut sinks) = (Link::from_dump(bytes)?, Vec::new());
        for codec in link.codecs() {
            let is_display = |pin: &&Widget| pin.pin_caps().hdmi() || pin.pin_caps().display_port();
            let pins = codec
                .widgets
                .iter()
                .filter(|pin| pin.is_wired_pin() && pin.caps().digital());
            sinks.extend(
                pins.filter(is_display)
                    .map(|pin| Sink::new(codec.address, pin.node)),
            );
        }
        sinks.sort_by_key(|sink| sink.address);
        Ok(Self {
            link,
            sinks,
            plugs: Vec::new(),
            events: VecDeque::new(),
            clock: 0,
            tape: Tape::default(),
        })
    }

    /// The link, with its codecs and its S/PDIF cables.
    pub fn link(&self) -> &Link {
        &self.link
    }

    /// Pulses the reset wire.
    pub fn reset(&mut self) {
        self.link.reset();
        self.sinks.iter_mut().for_each(Sink::reset);
        self.events.clear();
    }

    /// Sends a command word, and returns its answer.
    pub fn verb(&mut self, word: u32) -> Option<u32> {
        let Command { codec, node, verb } = Command::decode(word);
        let mut answer = self.link.verb(word)?;
        let nodes = nodes(&self.link, codec)?;
        for sink in self.sinks.iter_mut().filter(|sink| sink.address == codec) {
            if (node, verb) == (nodes.group(), Verb::Reset) {
                sink.reset();
            } else if node == sink.pin {
                answer |= sink.execute(nodes, verb);
            }
        }
        let senses = nodes
            .description
            .widget(node)
            .is_some_and(|pin| pin.pin_caps().presence());
        if verb == Verb::GetPinSense && senses && self.plugs.contains(&(codec, node)) {
            answer |= PinSense(0).with_present(true).0;
        }
        self.collect_events();
        Some(answer)
    }

    fn announce(&mut self, address: u8, pin: Node, news: u32) {
        let control = nodes(&self.link, address).map(|nodes| nodes.get(pin).unsolicited);
        if let Some(control) = control.filter(|control| control.enabled()) {
            self.events
                .push_back((address, Event(news).with_tag(control.tag()).0));
        }
    }

    fn collect_events(&mut self) {
        for at in 0..self.sinks.len() {
            for news in core::mem::take(&mut self.sinks[at].news) {
                self.announce(self.sinks[at].address, self.sinks[at].pin, news);
            }
        }
    }

    /// Returns the next unsolicited response, after the address of its codec.
    pub fn unsolicited(&mut self) -> Option<(u8, u32)> {
        let first = self.link.codecs().next()?.address;
        (self.events.pop_front()).or_else(|| Some((first, self.link.unsolicited()?)))
    }

    /// Takes a share of the link for a stream that starts to run (LNK-3).
    pub fn start(
        &mut self,
        direction: Direction,
        tag: StreamTag,
        format: Format,
    ) -> Result<(), LinkError> {
        self.link.open(direction, tag, format.word())
    }

    /// Ends a stream.
    pub fn stop(&mut self, direction: Direction, tag: StreamTag) {
        self.link.stop(&Scalar, direction, tag);
        self.link.close(direction, tag);
    }

    /// Sends whole sample blocks of a stream to every converter that has its tag.
    pub fn play(&mut self, tag: StreamTag, format: Format, samples: &[i32]) {
        let block = analogue::Block {
            tag,
            format,
            position: self.clock,
        };
        self.clock += (samples.len() / format.channels() as usize) as u64;
        let (mut digital, rate) = (false, format.rate());
        for nodes in self.link.all_nodes() {
            for widget in &nodes.description.widgets {
                if is_analogue_pin(widget) {
                    if let Some(sound) = analogue::play(nodes, widget, block, samples) {
                        self.tape.record(&terminal(widget), rate, 2, &sound);
                    }
                } else if widget.is_digital(WidgetCaps::OUTPUT) && widget.caps().more_pairs() == 0 {
                    digital |= nodes.get(widget.node).stream.tag() == Some(tag);
                }
            }
        }
        for (number, sink) in self.sinks.iter_mut().enumerate() {
            let Some(nodes) = nodes(&self.link, sink.address) else {
                continue;
            };
            for (name, channels, sound) in sink.play(nodes, tag, format, samples) {
                self.tape
                    .record(&format!("hdmi{number} {name}"), rate, channels, &sound);
            }
        }
        if digital {
            let before = self.link.recording().subframes().len();
            self.link.play(&Scalar, tag, samples);
            let sent = self.link.recording().subframes().iter().skip(before);
            let sound = Vec::from_iter(sent.map(|word| ((word >> 4) << 8) as i32));
            self.tape.record("S/PDIF", rate, 2, &sound);
        }
    }

    /// Fills whole sample blocks of a stream, of which `position` came before.
    pub fn capture(&mut self, tag: StreamTag, format: Format, position: u64, samples: &mut [i32]) {
        self.link.capture(tag, samples);
        for nodes in self.link.all_nodes() {
            let feed = |pin: &Widget| self.tape.feed(&terminal(pin));
            analogue::capture(
                nodes,
                analogue::Block {
                    tag,
                    format,
                    position,
                },
                &feed,
                samples,
            );
        }
    }

    /// Runs one command. Returns its answer, or why it is refused.
    pub fn command(&mut self, line: &str) -> Result<String, String> {
        if let Some(command) = super::Command::parse(line) {
            let answer = self.link.apply(command.map_err(|error| error.to_string())?);
            let answer = answer.map_err(|error| error.to_string())?;
            return Ok(answer.map_or(String::new(), |answer| format!("{answer:#010x}\n")));
        }
        match Vec::from_iter(line.split_ascii_whitespace())[..] {
            ["hdmi", output, ref words @ ..] => {
                let count = self.sinks.len();
                let sink = output
                    .parse()
                    .ok()
                    .and_then(|at: usize| self.sinks.get_mut(at));
                let sink = sink.ok_or(format!(
                    "there is no display pin {output}: the codecs have {count}"
                ))?;
                sink.command(words).ok_or(USAGE)?;
                self.collect_events();
            }
            ["pin", action @ ("plug" | "unplug"), pin, ref address @ ..] if address.len() < 2 => {
                self.plug(pin, address.first().copied(), action == "plug")?;
            }
            ["record" | "feed", ..] => {
                let pins = self.link.codecs().flat_map(|codec| &codec.widgets);
                let inputs = pins.filter(|pin| is_analogue_pin(pin) && pin.pin_caps().input());
                self.tape
                    .command(line, &Vec::from_iter(inputs.map(terminal)))?;
            }
            _ => return Err(USAGE.into()),
        }
        Ok(String::new())
    }

    fn plug(&mut self, name: &str, address: Option<&str>, plugged: bool) -> Result<(), String> {
        let node = name
            .strip_prefix("0x")
            .and_then(|node| u8::from_str_radix(node, 16).ok());
        let node = Node(node.ok_or(USAGE)?);
        let codec = self.link.codecs().find(|codec| {
            address.is_none_or(|address| address.parse() == Ok(codec.address))
                && codec.widget(node).is_some_and(is_analogue_pin)
        });
        let jack = (
            codec
                .ok_or(format!("{name} is not a wired analogue pin"))?
                .address,
            node,
        );
        if self.plugs.contains(&jack) != plugged {
            self.plugs.retain(|&other| other != jack);
            self.plugs.extend(plugged.then_some(jack));
            self.announce(jack.0, node, 0);
        }
        Ok(())
    }

    /// Appends 32-bit little-endian samples to the feed that the last `feed` command began.
    pub fn extend_feed(&mut self, bytes: &[u8]) -> Result<(), String> {
        self.tape
            .extend_feed(bytes)
            .map_err(|error| error.to_string())
    }

    /// Describes the codecs, what feeds each analogue pin and input converter, and the sinks.
    pub fn write_state(&self, out: &mut dyn Write) -> fmt::Result {
        for nodes in self.link.all_nodes() {
            let (codec, group) = (&nodes.description, nodes.group());
            writeln!(out, "codec{}.id {:#010x}", codec.address, codec.vendor)?;
            writeln!(out, "codec{}.power {:?}", codec.address, nodes.power(group))?;
            for widget in &codec.widgets {
                let sources = analogue::sources(nodes, widget);
                if !sources.is_empty() {
                    let names =
                        Vec::from_iter(sources.iter().map(|node| format!("{:#04x}", node.0)));
                    writeln!(
                        out,
                        "codec{}.{:#04x} {}",
                        codec.address,
                        widget.node.0,
                        names.join("+")
                    )?;
                }
            }
        }
        writeln!(out, "verbs {}", self.link.counters().verbs)?;
        writeln!(out, "heard {}", self.tape.in_order_of_sound().join(","))?;
        (self.sinks.iter().enumerate()).try_for_each(|(number, sink)| sink.write_state(number, out))
    }

    /// Lists the takes of the recording, one a line.
    pub fn write_takes(&self, out: &mut dyn Write) -> fmt::Result {
        self.tape.write_takes(out)
    }

    /// Reads the samples of a take, whose place in the list is the upper half of the offset.
    ///
    /// Returns how many bytes it stored, or `None` if there is no such take.
    pub fn read_samples(&self, offset: u64, out: &mut [u8]) -> Option<usize> {
        self.tape
            .read((offset >> 32) as usize, offset as u32 as usize, out)
    }
}

fn nodes(link: &Link, address: u8) -> Option<&Nodes> {
    link.all_nodes()
        .find(|nodes| nodes.description.address == address)
}
