// SPDX-License-Identifier: GPL-2.0

//! Reduces the entity graph to a gain from each source channel to each channel of each entity.
//!
//! Every entity is linear, so the graph is walked once after a control changes, and a sample then
//! costs one multiplication however long its path is.

use super::{
    build::{is_cluster_index, LOWEST_BIAS},
    clock,
    gain::Gain,
    interface::Interface,
    node::Node,
};
use core::ops::Range;
use fallible::{AllocError, Vec};
use sdca::{
    address::Selector,
    graph,
    spec::{fu, it, mfpu, mu, ppu, spe, tg, EntityType},
    units::{PowerState, Q7_8},
};

/// The most channels in a cluster that carry audio: four ports of eight.
pub(super) const MAX_CHANNELS: usize = 32;
/// The most source channels that a mixer's outputs are made of, in all.
const MAX_TAPS: usize = 1024;

/// One source channel's share in one channel of an entity.
#[derive(Clone, Copy)]
pub(super) struct Tap {
    pub(super) source: usize,
    pub(super) from: usize,
    pub(super) to: usize,
    pub(super) gain: Gain,
}

/// What comes out of an entity.
#[derive(Clone, Default)]
struct Output {
    channels: usize,
    cluster: Option<usize>,
    taps: Range<usize>,
}

struct Cluster {
    id: u32,
    channel_ids: Vec<u32>,
}

pub(super) struct Routing {
    clusters: Vec<Cluster>,
    /// The width of a source that the table says nothing about: that of the widest FU.
    usual_channels: usize,
    outputs: Vec<Output>,
    taps: Vec<Tap>,
}

impl Routing {
    pub(super) fn new(function: &graph::Function) -> Result<Self, AllocError> {
        let clusters = function.clusters.iter().map(|cluster| {
            let channels = cluster.channels.iter().take(MAX_CHANNELS);
            Ok::<_, AllocError>(Cluster {
                id: cluster.id.into(),
                channel_ids: Vec::collect(channels.map(|channel| channel.id))?,
            })
        });
        let units = function.graph.entities().iter();
        let units = units.filter(|entity| entity.entity_type() == EntityType::Fu);
        let numbers = units.flat_map(|fu| &fu.controls).flat_map(|c| &c.numbers);
        Ok(Self {
            clusters: Vec::try_collect(clusters)?,
            usual_channels: numbers.map(|n| n.cn.get().into()).fold(2, usize::max),
            outputs: Vec::new(),
            taps: Vec::new(),
        })
    }

    pub(super) fn channels(&self, node: usize) -> usize {
        self.outputs.get(node).map_or(0, |output| output.channels)
    }

    pub(super) fn taps(&self, node: usize) -> &[Tap] {
        let output = self.outputs.get(node);
        output.map_or(&[], |output| &self.taps[output.taps.clone()])
    }

    /// The cluster that a node's ClusterIndex selects, unless it follows its input (CLU-D1 to D3).
    fn cluster(&self, node: &Node) -> Option<usize> {
        if node.kind == EntityType::Ppu {
            return self.posture_cluster(node);
        }
        let bypassed = node.kind == EntityType::Mfpu && node.value(mfpu::BYPASS) == Some(1);
        if bypassed || !is_cluster_index(node.kind, it::CLUSTER_INDEX) {
            return None;
        }
        let row = node.selected_row(it::CLUSTER_INDEX, 2)?;
        let follows = node.kind != EntityType::It && (row[0] == 0 || row[1] == 0);
        let mut clusters = self.clusters.iter();
        clusters.position(|c| !follows && c.id == row[1] && !c.channel_ids.is_empty())
    }

    /// The cluster of a PPU's posture. Each row of the range ends with a posture and its cluster.
    fn posture_cluster(&self, node: &Node) -> Option<usize> {
        let posture = node.value(ppu::POSTURE_NUMBER)?;
        let mut rows = node.register(ppu::POSTURE_NUMBER)?.rows(11);
        let id = rows.find(|row| row[9] == posture)?[10];
        let mut clusters = self.clusters.iter();
        clusters.position(|c| c.id == id && !c.channel_ids.is_empty())
    }

    /// How many channels a node's ClusterIndex gives it.
    pub(super) fn cluster_channels(&self, node: &Node) -> Option<usize> {
        Some(self.clusters[self.cluster(node)?].channel_ids.len())
    }

    /// Walks the graph. A function that is not operational passes nothing.
    pub(super) fn update(
        &mut self,
        nodes: &[Node],
        bus: &Interface,
        is_operational: bool,
    ) -> Result<(), AllocError> {
        self.outputs.clear();
        self.taps.clear();
        for (at, node) in nodes.iter().enumerate() {
            let start = self.taps.len();
            let mut output = match node.kind {
                EntityType::It | EntityType::Tg => {
                    self.source(node, at, bus.enabled_channels(node))?
                }
                EntityType::Mu => self.mix(node)?,
                _ => self.pass(node)?,
            };
            if !is_operational || !passes_audio(nodes, at) {
                self.taps.truncate(start);
            }
            output.taps = start..self.taps.len();
            self.outputs.push(output)?;
        }
        Ok(())
    }

    fn source(&mut self, node: &Node, at: usize, streamed: usize) -> Result<Output, AllocError> {
        let streaming = node.direction().is_some();
        let terminal = node.terminal.as_ref();
        let fallback = match streaming {
            true => Some(streamed),
            false => terminal.and_then(|t| t.transducers).map(usize::from),
        };
        let channels = self.cluster_channels(node).or(fallback.filter(|&n| n > 0));
        let channels = channels.unwrap_or(self.usual_channels).min(MAX_CHANNELS);
        let live = |&channel: &usize| match terminal {
            None => node.value(tg::TONE_DIVIDER).unwrap_or(0) != 0,
            Some(_) if streaming => channel < streamed,
            Some(terminal) => {
                let bias = node.value_at(it::MIC_BIAS, channel + 1);
                !terminal.needs_bias || bias.or(node.value(it::MIC_BIAS)) >= Some(LOWEST_BIAS)
            }
        };
        self.taps
            .extend((0..channels).filter(live).map(|channel| Tap {
                source: at,
                from: channel,
                to: channel,
                gain: Gain::UNITY,
            }))?;
        Ok(Output {
            channels,
            cluster: self.cluster(node),
            taps: 0..0,
        })
    }

    fn output(&self, node: Option<usize>) -> Output {
        let output = node.and_then(|node| self.outputs.get(node));
        output.cloned().unwrap_or_default()
    }

    /// Passes the signal through an entity that has one input at a time.
    fn pass(&mut self, node: &Node) -> Result<Output, AllocError> {
        let Some(source) = node.selected_sources().next() else {
            return Ok(self.output(node.pins.first().map(|pin| pin.source)));
        };
        let input = self.output(Some(source));
        let channels = self.cluster_channels(node).unwrap_or(input.channels);
        let cluster = self.cluster(node).or(input.cluster);
        for to in 0..channels {
            let gain = match node.kind {
                EntityType::Fu => feature_gain(node, to),
                _ => Some(Gain::UNITY),
            };
            let from = self.remap(&input, cluster, to);
            for at in input.taps.clone() {
                let tap = self.taps[at];
                if let (true, Some(gain)) = (tap.to == from, gain) {
                    let gain = tap.gain.then(gain);
                    self.taps.push(Tap { to, gain, ..tap })?;
                }
            }
        }
        Ok(Output {
            channels,
            cluster,
            taps: 0..0,
        })
    }

    /// The input channel behind an output channel: the one with the same ID if the new cluster only
    /// picks from the old, and otherwise the input's channels in order, repeated as needed.
    fn remap(&self, input: &Output, cluster: Option<usize>, to: usize) -> usize {
        let by_id = input.cluster.zip(cluster).and_then(|(old, new)| {
            let (old, new) = (
                &self.clusters[old].channel_ids,
                &self.clusters[new].channel_ids,
            );
            let picks = |id| old.iter().filter(|&other| other == id).count() == 1;
            let from = old.iter().position(|id| Some(id) == new.get(to));
            if new.iter().all(picks) {
                from
            } else {
                None
            }
        });
        by_id.unwrap_or(to % input.channels.max(1))
    }

    /// Each output of an MU is the sum of all its inputs, scaled by their crosspoints (MU-D2).
    fn mix(&mut self, node: &Node) -> Result<Output, AllocError> {
        let widths = node.pins.iter().map(|pin| self.channels(pin.source));
        let (inputs, widest) = (widths.clone().sum::<usize>(), widths.max().unwrap_or(0));
        let slots = node.register(mu::MIXER).map_or(&[][..], |r| &r.slots);
        let crosspoints = slots
            .last()
            .map_or(0, |slot| usize::from(slot.cn.get()) + 1);
        let channels = match crosspoints.checked_div(inputs) {
            Some(fewer @ 1..) if fewer < widest && crosspoints % inputs == 0 => fewer,
            _ => widest,
        };
        // Tables that have one value for the whole mixer write 1 for "on".
        let overall = node.value(mu::MIXER).filter(|&db| db != 1).unwrap_or(0);
        let (start, mut earlier) = (self.taps.len(), 0);
        for pin in &node.pins {
            let input = self.output(Some(pin.source));
            for (at, to) in (input.taps).flat_map(|at| (0..channels).map(move |to| (at, to))) {
                let tap = self.taps[at];
                let db = match crosspoints < inputs {
                    // A table that gives no matrix means each channel to go straight through.
                    true => (tap.to == to).then_some(overall),
                    false => node.value_at(mu::MIXER, (earlier + tap.to) * channels + to),
                };
                if let Some(db) = db.map(Q7_8::from_raw).filter(|&db| db != Q7_8::SILENCE) {
                    let gain = tap.gain.then(Gain::from_db(db.0.into()));
                    self.add(start, Tap { to, gain, ..tap })?;
                }
            }
            earlier += input.channels;
        }
        let first = self.output(node.pins.first().map(|pin| pin.source));
        Ok(Output {
            channels,
            cluster: if first.channels == channels {
                first.cluster
            } else {
                None
            },
            taps: 0..0,
        })
    }

    /// Adds a tap to those from `start` on, merging paths that join again.
    fn add(&mut self, start: usize, new: Tap) -> Result<(), AllocError> {
        let key = |tap: &Tap| (tap.source, tap.from, tap.to);
        let full = self.taps.len() - start >= MAX_TAPS;
        match self.taps[start..]
            .iter_mut()
            .find(|tap| key(tap) == key(&new))
        {
            Some(tap) => tap.gain = tap.gain.plus(new.gain),
            None if full => {}
            None => self.taps.push(new)?,
        }
        Ok(())
    }
}

/// The gain of an FU on a channel, or `None` if it is muted. Number 0 acts on all (FU-D2).
fn feature_gain(node: &Node, channel: usize) -> Option<Gain> {
    let values = |selector: Selector| {
        let numbers = [0, channel + 1].into_iter();
        numbers.filter_map(move |cn| node.value_at(selector, cn))
    };
    let db = values(fu::VOLUME).chain(values(fu::GAIN));
    let db = db.map(|raw| i32::from(Q7_8::from_raw(raw).0)).sum();
    // A unit may have a Mute for fewer channels than reach it. All of those then mute the rest too.
    let is_open = !node.is_muted() && values(fu::MUTE).all(|mute| mute == 0);
    is_open.then(|| Gain::from_db(db))
}

fn passes_audio(nodes: &[Node], at: usize) -> bool {
    let node = &nodes[at];
    let needed = match node.direction() {
        Some(_) => PowerState::Ps1,
        None => PowerState::Ps2,
    };
    match node.kind {
        // An XU with no power is bypassed.
        EntityType::Xu => true,
        EntityType::Spe if node.value(spe::PRIVATE) == Some(1) => false,
        _ => node.is_powered(needed) && clock::is_clocked(nodes, at),
    }
}
