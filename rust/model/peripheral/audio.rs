// SPDX-License-Identifier: GPL-2.0

//! Samples, between the data ports and the transducers.

use super::{
    gain::Gain,
    interface::{Channels, Interface, Port},
    node::{Node, NodeSet},
    routing::Routing,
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

/// The signal paths of a function.
pub(super) struct Audio {
    routing: Routing,
    /// The enabled channels for which the routing holds, if it does.
    routed_for: Option<Channels>,
    mixer: Mixer,
}

/// The samples that are on their way through a function.
struct Mixer {
    backlogs: Vec<Backlog>,
    input: Vec<i32>,
    output: Vec<i32>,
}

/// A block at a streaming terminal, and the hardware that it passes through.
pub(super) struct Flow<'a> {
    pub(super) nodes: &'a [Node],
    pub(super) bus: &'a Interface,
    pub(super) block: &'a Block,
    /// The node of the block's terminal.
    pub(super) terminal: usize,
    pub(super) frames: usize,
}

impl Audio {
    #[inline(never)]
    pub(super) fn new(function: &graph::Function, nodes: &[Node]) -> Result<Self, AllocError> {
        let sinks =
            (0..nodes.len()).filter(|&at| nodes[at].direction() == Some(PortDirection::Sink));
        Ok(Self {
            routing: Routing::new(function)?,
            routed_for: None,
            mixer: Mixer {
                backlogs: Vec::collect(sinks.map(|node| Backlog {
                    node,
                    channels: 1,
                    samples: Vec::new(),
                }))?,
                input: Vec::new(),
                output: Vec::new(),
            },
        })
    }

    pub(super) fn invalidate(&mut self) {
        self.routed_for = None;
    }

    /// Brings the routing up to date, if a control or a port has changed.
    pub(super) fn route(
        &mut self,
        nodes: &[Node],
        bus: &Interface,
        is_operational: bool,
    ) -> Result<(), AllocError> {
        if self.routed_for != Some(bus.channels()) {
            self.routed_for = None;
            self.routing.update(nodes, bus, is_operational)?;
            self.routed_for = Some(bus.channels());
        }
        Ok(())
    }

    pub(super) fn routing(&self) -> &Routing {
        &self.routing
    }

    /// Plays a block. It is heard only if it is `in_tune`, at the rate of its terminal's clock.
    /// Returns whether any output had sound.
    pub(super) fn play(
        &mut self,
        flow: &Flow<'_>,
        samples: &[i32],
        in_tune: bool,
        air: &mut dyn Transducers,
    ) -> Result<bool, AllocError> {
        let mut pass = Pass::new(flow, &self.routing, air);
        pass.played = Some((flow.terminal, &samples[..flow.frames * flow.block.channels]));
        self.mixer.play(&mut pass, flow.terminal, in_tune)?;
        Ok(pass.has_sounded)
    }

    /// Adds what reaches the enabled channels of a streaming OT to `samples`.
    pub(super) fn capture(
        &mut self,
        flow: &Flow<'_>,
        samples: &mut [i32],
        air: &mut dyn Transducers,
    ) -> Result<(), AllocError> {
        let mut pass = Pass::new(flow, &self.routing, air);
        let samples = &mut samples[..flow.frames * flow.block.channels];
        let live = flow.bus.enabled_channels(&flow.nodes[flow.terminal]);
        self.mixer.render(&mut pass, flow.terminal, samples, live)?;
        self.mixer.drain_backlogs(&pass);
        Ok(())
    }
}

/// One call to play or capture.
struct Pass<'a> {
    nodes: &'a [Node],
    bus: &'a Interface,
    routing: &'a Routing,
    block: &'a Block,
    frames: usize,
    /// The streaming IT that is being played, and its samples.
    played: Option<(usize, &'a [i32])>,
    /// The backlogs that were drawn on.
    drawn: NodeSet,
    has_sounded: bool,
    air: &'a mut dyn Transducers,
}

impl<'a> Pass<'a> {
    fn new(flow: &Flow<'a>, routing: &'a Routing, air: &'a mut dyn Transducers) -> Self {
        Self {
            nodes: flow.nodes,
            bus: flow.bus,
            routing,
            block: flow.block,
            frames: flow.frames,
            played: None,
            drawn: NodeSet::default(),
            has_sounded: false,
            air,
        }
    }

    /// The bits of a sample that survive a terminal's port and its power state.
    fn word_mask(&self, terminal: usize) -> i32 {
        let node = &self.nodes[terminal];
        let mask = self.bus.ports_of(node).next().map_or(-1, Port::word_mask);
        if node.power == Some(PowerState::Ps1) {
            mask & PS1_BITS
        } else {
            mask
        }
    }

    /// The block as it is at a transducer.
    fn block_at(&self, node: usize, channels: usize) -> Block {
        let terminal = TerminalId {
            entity: self.nodes[node].id,
            ..self.block.terminal
        };
        Block {
            terminal,
            channels,
            ..*self.block
        }
    }
}

fn silence(samples: &mut Vec<i32>, length: usize) -> Result<(), AllocError> {
    samples.truncate(length);
    samples.fill(0);
    samples.resize(length, 0)
}

impl Mixer {
    /// Puts a source's samples in `self.input`, and returns how many channels they have.
    fn fetch(&mut self, pass: &mut Pass<'_>, source: usize) -> Result<usize, AllocError> {
        let Self {
            backlogs, input, ..
        } = self;
        let node = &pass.nodes[source];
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
            let block = pass.block_at(source, channels);
            pass.air.listen(&block, &mut self.input);
        }
        Ok(channels)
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
            let mask = pass.word_mask(source);
            let (samples, channels) = match pass.played {
                Some((played, samples)) if played == source => (samples, pass.block.channels),
                _ => {
                    let channels = self.fetch(pass, source)?;
                    (&self.input[..], channels)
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
        match pass.word_mask(terminal) {
            -1 => {}
            mask => out.iter_mut().for_each(|sample| *sample &= mask),
        }
        Ok(())
    }

    fn drain_backlogs(&mut self, pass: &Pass<'_>) {
        for backlog in self.backlogs.iter_mut() {
            if pass.drawn.contains(backlog.node) {
                backlog.drop_oldest(pass.frames * backlog.channels);
            }
        }
    }

    /// Sends a stream to each output that it is wired to. One at the wrong rate is not heard.
    fn play(&mut self, pass: &mut Pass<'_>, at: usize, in_tune: bool) -> Result<(), AllocError> {
        let routing = pass.routing;
        let hears =
            |node: usize, source: usize| routing.taps(node).iter().any(|t| t.source == source);
        let (mut reached, mut wanted_later) = (NodeSet::default(), false);
        reached.insert(at);
        for node in at..pass.nodes.len() {
            if !pass.nodes[node]
                .pins
                .iter()
                .any(|pin| reached.contains(pin.source))
            {
                continue;
            }
            reached.insert(node);
            if pass.nodes[node].kind != EntityType::Ot {
                continue;
            }
            // Where streams mix, the first one sets the pace and the others wait for it.
            let mut earlier = self.backlogs.iter().take_while(|b| b.node < at);
            if pass.nodes[node].direction().is_some() {
                wanted_later |= hears(node, at) && pass.bus.enabled_channels(&pass.nodes[node]) > 0;
            } else if earlier.any(|backlog| hears(node, backlog.node)) {
                wanted_later |= hears(node, at);
            } else {
                self.emit(pass, node, in_tune)?;
            }
        }
        self.drain_backlogs(pass);
        let backlog = self.backlogs.iter_mut().find(|b| b.node == at);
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
        let mut output = core::mem::take(&mut self.output);
        silence(&mut output, pass.frames * channels)?;
        if audible {
            self.render(pass, node, &mut output, channels)?;
        }
        pass.has_sounded |= output.iter().any(|&sample| sample != 0);
        pass.air.emit(&pass.block_at(node, channels), &output);
        self.output = output;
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
