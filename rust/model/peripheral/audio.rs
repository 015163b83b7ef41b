// SPDX-License-Identifier: GPL-2.0

//! Samples, between the data ports and the transducers.

use super::{
    context::Context,
    function::Function,
    gain::Gain,
    interface::{Channels, Interface, Port},
    node::{Node, NodeSet},
    routing::{Routing, MAX_CHANNELS},
    Device, Transport,
};
use fallible::{AllocError, Vec};
use sdca::{
    address::{EntityId, FunctionNumber},
    graph::{self, PortDirection},
    spec::{tg, EntityType},
    units::PowerState,
};

/// The most samples of a playback stream that wait for another stream to take them.
const MAX_BACKLOG: usize = 1 << 16;
/// The bits of a sample that survive the lower fidelity of PS1.
const PS1_BITS: i32 = -1 << 16;
/// The level of a tone generator's square wave: -12 dB.
const TONE_LEVEL: i32 = 1 << 29;

/// A terminal of a device.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TerminalId {
    /// Its function.
    pub function: FunctionNumber,
    /// Its entity.
    pub entity: EntityId,
}

/// A block of a stream. Samples are interleaved, signed and aligned to bit 31.
#[derive(Clone, Copy, Debug)]
pub struct Block {
    /// The streaming terminal whose data ports carry it, or the transducer.
    pub terminal: TerminalId,
    /// Frames a second.
    pub rate: u32,
    /// Samples a frame.
    pub channels: usize,
    /// How many frames of the stream came before.
    pub position: u64,
}

/// The air around a device.
pub trait Transducers {
    /// Fills `samples`, which start as silence, with what a microphone or line input picks up.
    fn listen(&mut self, block: &Block, samples: &mut [i32]);

    /// Takes what reaches a speaker, headphone or line output.
    fn emit(&mut self, block: &Block, samples: &[i32]);
}

/// The samples of a playback stream that another stream mixes in or captures.
struct Backlog {
    node: usize,
    channels: usize,
    samples: Vec<i32>,
}

pub(super) struct Audio {
    /// Taken out while it is being brought up to date.
    routing: Option<Routing>,
    /// The enabled channels for which the routing holds, if it does.
    routed_for: Option<Channels>,
    backlogs: Vec<Backlog>,
    input: Vec<i32>,
    output: Vec<i32>,
}

impl Audio {
    #[inline(never)]
    pub(super) fn new(function: &graph::Function, nodes: &[Node]) -> Result<Self, AllocError> {
        let sinks =
            (0..nodes.len()).filter(|&at| nodes[at].direction() == Some(PortDirection::Sink));
        Ok(Self {
            routing: Some(Routing::new(function)?),
            routed_for: None,
            backlogs: Vec::collect(sinks.map(|node| Backlog {
                node,
                channels: 1,
                samples: Vec::new(),
            }))?,
            input: Vec::new(),
            output: Vec::new(),
        })
    }

    pub(super) fn invalidate(&mut self) {
        self.routed_for = None;
    }
}

/// One call to play or capture.
struct Pass<'a> {
    bus: &'a Interface,
    routing: &'a Routing,
    block: &'a Block,
    frames: usize,
    /// The streaming IT that is being played, and its samples.
    played: Option<(usize, &'a [i32])>,
    /// The backlogs that were drawn on.
    drawn: NodeSet,
    air: &'a mut dyn Transducers,
}

fn silence(samples: &mut Vec<i32>, length: usize) -> Result<(), AllocError> {
    samples.truncate(length);
    samples.fill(0);
    samples.resize(length, 0)
}

impl Function {
    /// The ports that serve a streaming terminal.
    pub(super) fn ports<'a>(
        &'a self,
        bus: &'a Interface,
        at: usize,
    ) -> impl Iterator<Item = &'a Port> {
        let node = &self.nodes[at];
        node.direction().into_iter().flat_map(move |direction| {
            let ports = node.ports().filter_map(|number| bus.port(number));
            ports.filter(move |port| port.serves(direction))
        })
    }

    /// How many channels of a streaming terminal are prepared and enabled.
    pub(super) fn enabled_channels(&self, bus: &Interface, at: usize) -> usize {
        let masks = self
            .ports(bus, at)
            .filter(|port| port.has_lane(bus.bank))
            .map(|port| bus.enabled(port) & port.prepared());
        masks.map(|mask| mask.count_ones() as usize).sum()
    }

    fn word_mask(&self, bus: &Interface, at: usize) -> i32 {
        let low_fidelity = self.nodes[at].power == Some(PowerState::Ps1);
        let mask = self.ports(bus, at).next().map_or(-1, Port::word_mask);
        mask & if low_fidelity { PS1_BITS } else { -1 }
    }

    /// Runs `work` with routing that is up to date.
    fn routed(
        &mut self,
        bus: &Interface,
        work: &mut dyn FnMut(&mut Self, &Routing) -> Result<(), AllocError>,
    ) -> Result<(), AllocError> {
        let mut routing = self.audio.routing.take().ok_or(AllocError)?;
        let mut result = Ok(());
        if self.audio.routed_for != Some(bus.channels()) {
            result = routing.update(self, &|at| self.enabled_channels(bus, at));
            self.audio.routed_for = result.ok().map(|()| bus.channels());
        }
        let result = result.and_then(|()| work(self, &routing));
        self.audio.routing = Some(routing);
        result
    }

    /// Puts a source's samples in `self.audio.input`, and returns how many channels they have.
    fn fetch(&mut self, pass: &mut Pass<'_>, source: usize) -> Result<usize, AllocError> {
        let Audio {
            backlogs, input, ..
        } = &mut self.audio;
        let node = &self.nodes[source];
        let backlog = backlogs.iter().find(|backlog| backlog.node == source);
        let channels = backlog.map_or(pass.routing.channels(source), |b| b.channels);
        silence(input, pass.frames * channels)?;
        if let Some(backlog) = backlog {
            let length = input.len().min(backlog.samples.len());
            input[..length].copy_from_slice(&backlog.samples[..length]);
            pass.drawn.insert(source);
        } else if node.kind == EntityType::Tg {
            let half_period = u64::from(node.value(tg::TONE_DIVIDER).unwrap_or(1).max(1));
            for (at, frame) in input.chunks_exact_mut(channels).enumerate() {
                let low = pass.block.position.wrapping_add(at as u64) / half_period % 2 == 1;
                frame.fill(if low { -TONE_LEVEL } else { TONE_LEVEL });
            }
        } else {
            let block = self.block_at(pass, source, channels);
            pass.air.listen(&block, &mut self.audio.input);
        }
        Ok(channels)
    }

    fn block_at(&self, pass: &Pass<'_>, node: usize, channels: usize) -> Block {
        Block {
            terminal: TerminalId {
                function: self.number,
                entity: self.nodes[node].id,
            },
            channels,
            ..*pass.block
        }
    }

    /// Adds what reaches the first `live` channels of an OT to `out`.
    fn render(
        &mut self,
        pass: &mut Pass<'_>,
        terminal: usize,
        out: &mut [i32],
        live: usize,
    ) -> Result<(), AllocError> {
        let width = out.len() / pass.frames.max(1);
        let taps = pass.routing.taps(terminal);
        let mut done = NodeSet::default();
        for source in taps.iter().map(|tap| tap.source) {
            if done.contains(source) {
                continue;
            }
            done.insert(source);
            let mask = self.word_mask(pass.bus, source);
            let (samples, channels) = match pass.played {
                Some((played, samples)) if played == source => (samples, pass.block.channels),
                _ => {
                    let channels = self.fetch(pass, source)?;
                    (&self.audio.input[..], channels)
                }
            };
            for tap in taps.iter().filter(|tap| tap.source == source) {
                if tap.from >= channels || tap.to >= width.min(live) {
                    continue;
                }
                let pairs = out
                    .chunks_exact_mut(width)
                    .zip(samples.chunks_exact(channels));
                for (out, input) in pairs {
                    let sample = match tap.gain {
                        Gain::UNITY => input[tap.from] & mask,
                        gain => gain.apply(input[tap.from] & mask),
                    };
                    out[tap.to] = out[tap.to].saturating_add(sample);
                }
            }
        }
        match self.word_mask(pass.bus, terminal) {
            -1 => {}
            mask => out.iter_mut().for_each(|sample| *sample &= mask),
        }
        Ok(())
    }

    fn drain_backlogs(&mut self, pass: &Pass<'_>) {
        for backlog in self.audio.backlogs.iter_mut() {
            if pass.drawn.contains(backlog.node) {
                backlog.drop_oldest(pass.frames * backlog.channels);
            }
        }
    }

    fn play(&mut self, cx: &mut Context, pass: &mut Pass<'_>, at: usize) -> Result<(), AllocError> {
        let routing = pass.routing;
        let hears =
            |node: usize, source: usize| routing.taps(node).iter().any(|t| t.source == source);
        let in_tune = routing.taps(at).is_empty()
            || self.check_flow(cx, pass.bus, routing, at, pass.block.rate);
        let (mut reached, mut wanted_later) = (NodeSet::default(), false);
        reached.insert(at);
        for node in at..self.nodes.len() {
            if !self.nodes[node]
                .pins
                .iter()
                .any(|pin| reached.contains(pin.source))
            {
                continue;
            }
            reached.insert(node);
            if self.nodes[node].kind != EntityType::Ot {
                continue;
            }
            // Where streams mix, the first one sets the pace and the others wait for it.
            let mut earlier = self.audio.backlogs.iter().take_while(|b| b.node < at);
            if self.nodes[node].direction().is_some() {
                wanted_later |= hears(node, at) && self.enabled_channels(pass.bus, node) > 0;
            } else if earlier.any(|backlog| hears(node, backlog.node)) {
                wanted_later |= hears(node, at);
            } else {
                self.emit(pass, node, in_tune)?;
            }
        }
        self.drain_backlogs(pass);
        let backlog = self.audio.backlogs.iter_mut().find(|b| b.node == at);
        match (backlog, pass.played) {
            (Some(backlog), Some((_, samples))) if wanted_later && in_tune => {
                backlog.append(samples, pass.block.channels)?
            }
            (Some(backlog), _) => backlog.samples.clear(),
            (None, _) => {}
        }
        Ok(())
    }

    fn emit(&mut self, pass: &mut Pass<'_>, node: usize, audible: bool) -> Result<(), AllocError> {
        let channels = pass.routing.channels(node).max(1);
        let mut output = core::mem::take(&mut self.audio.output);
        silence(&mut output, pass.frames * channels)?;
        if audible {
            self.render(pass, node, &mut output, channels)?;
        }
        pass.air.emit(&self.block_at(pass, node, channels), &output);
        self.audio.output = output;
        Ok(())
    }
}

impl Backlog {
    fn append(&mut self, samples: &[i32], channels: usize) -> Result<(), AllocError> {
        if core::mem::replace(&mut self.channels, channels) != channels {
            self.samples.clear();
        }
        self.samples.extend_from_slice(samples)?;
        let excess = self.samples.len().saturating_sub(MAX_BACKLOG);
        self.drop_oldest(excess.next_multiple_of(channels.max(1)));
        Ok(())
    }

    fn drop_oldest(&mut self, count: usize) {
        let count = count.min(self.samples.len());
        self.samples.copy_within(count.., 0);
        self.samples.truncate(self.samples.len() - count);
    }
}

impl Device {
    /// Finds the function and node of a block's terminal, and how many frames `samples` make.
    fn locate(
        &self,
        block: &Block,
        direction: PortDirection,
        samples: usize,
    ) -> Option<[usize; 3]> {
        let function = (self.functions.iter()).position(|f| f.number == block.terminal.function)?;
        let node = self.functions[function].node(block.terminal.entity)?;
        let frames = samples
            .checked_div(block.channels)
            .filter(|&frames| frames > 0)?;
        let fits = block.channels <= MAX_CHANNELS
            && self.functions[function].nodes[node].direction() == Some(direction);
        fits.then_some([function, node, frames])
    }

    /// Plays a block into a streaming IT, through the data ports that the terminal selects.
    ///
    /// Every transducer OT that it is wired to gets one [`Transducers::emit`], silent or not, but
    /// for one in which it mixes with an earlier stream.
    pub fn play(
        &mut self,
        block: &Block,
        samples: &[i32],
        air: &mut dyn Transducers,
    ) -> Result<(), AllocError> {
        let Some([function, node, frames]) = self.locate(block, PortDirection::Sink, samples.len())
        else {
            return Ok(());
        };
        let (bus, cx) = (&self.interface, &mut self.cx);
        self.functions[function].routed(bus, &mut |function, routing| {
            let mut pass = Pass {
                bus,
                routing,
                block,
                frames,
                played: Some((node, &samples[..frames * block.channels])),
                drawn: NodeSet::default(),
                air: &mut *air,
            };
            function.play(cx, &mut pass, node)
        })
    }

    /// Captures a block from a streaming OT, through the data ports that the terminal selects.
    pub fn capture(
        &mut self,
        block: &Block,
        samples: &mut [i32],
        air: &mut dyn Transducers,
    ) -> Result<(), AllocError> {
        samples.fill(0);
        let Some([function, node, frames]) =
            self.locate(block, PortDirection::Source, samples.len())
        else {
            return Ok(());
        };
        let (bus, cx) = (&self.interface, &mut self.cx);
        self.functions[function].routed(bus, &mut |function, routing| {
            let live = function.enabled_channels(bus, node);
            if live == 0
                || routing.taps(node).is_empty()
                || !function.check_flow(cx, bus, routing, node, block.rate)
            {
                return Ok(());
            }
            let mut pass = Pass {
                bus,
                routing,
                block,
                frames,
                played: None,
                drawn: NodeSet::default(),
                air: &mut *air,
            };
            function.render(
                &mut pass,
                node,
                &mut samples[..frames * block.channels],
                live,
            )?;
            function.drain_backlogs(&pass);
            Ok(())
        })
    }

    /// The streaming terminal that exchanges samples with a port of the manager.
    ///
    /// `manager` has that port's settings in each bank, or `None` where it is disabled.
    pub fn terminal_facing(
        &self,
        manager: &[Option<Transport>; 2],
        direction: PortDirection,
    ) -> Option<TerminalId> {
        let bus = &self.interface;
        let transport = manager[bus.bank].as_ref()?;
        if !bus.attached || bus.clock_stopped {
            return None;
        }
        self.terminal_on_port(bus.port_facing(transport, direction)?, direction)
    }

    /// The streaming terminal that a port now serves.
    pub fn terminal_on_port(&self, port: u8, direction: PortDirection) -> Option<TerminalId> {
        self.functions.iter().find_map(|function| {
            let mut terminals = function
                .nodes
                .iter()
                .filter(|n| n.direction() == Some(direction));
            let node = terminals.find(|node| node.ports().any(|number| number == port))?;
            Some(TerminalId {
                function: function.number,
                entity: node.id,
            })
        })
    }
}
