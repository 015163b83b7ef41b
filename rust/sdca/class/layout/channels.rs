// SPDX-License-Identifier: GPL-2.0

//! How many channels each entity can put out, and where they belong.

use crate::{
    address::{Cn, EntityId},
    class::{
        control::{cn_bit, is_null_mfpu, ControlRef},
        topology::EntitySet,
    },
    graph::{Cluster, Entity, EntityKind, Function, Graph},
    spec::{fu, mu, ranges::ClusterRow},
};
use fallible::{AllocError, Vec};

/// The most channels in a stream.
const MAX_CHANNELS: usize = 32;
/// What a table that is silent about a channel count is taken to mean.
const STEREO: usize = 2;

/// A channel count, with its cluster where the table has one.
#[derive(Clone, Copy)]
pub(super) struct Shape<'a> {
    pub(super) count: usize,
    cluster: Option<&'a Cluster>,
}

impl Shape<'_> {
    fn plain(count: usize) -> Self {
        Self {
            count,
            cluster: None,
        }
    }

    /// Returns the `SNDRV_CHMAP_*` position of each channel.
    pub(super) fn map(self) -> Result<Vec<u8>, AllocError> {
        const UNKNOWN: u8 = 0;
        const MONO: u8 = 2;
        const LEFT: u8 = 3;
        const RIGHT: u8 = 4;
        let channels = self.cluster.map_or(&[][..], |cluster| &cluster.channels);
        let mut map = Vec::collect((0..self.count).map(|index| {
            match channels
                .get(index)
                .map_or(0, |channel| channel.relationship)
            {
                0x01 => MONO,
                0x02 | 0x0b => LEFT,
                0x03 | 0x0c => RIGHT,
                0x16 => 5,  // Rear left.
                0x17 => 6,  // Rear right.
                0x0d => 7,  // Front centre.
                0x43 => 8,  // Low-frequency effects.
                0x12 => 9,  // Side left.
                0x13 => 10, // Side right.
                _ => UNKNOWN,
            }
        }))?;
        match &mut *map {
            [only @ UNKNOWN] => *only = MONO,
            [left @ UNKNOWN, right @ UNKNOWN] => (*left, *right) = (LEFT, RIGHT),
            _ => {}
        }
        Ok(map)
    }
}

/// What one entity can put out.
#[derive(Default)]
pub(super) struct Output<'a> {
    /// One for each count; none if the table does not say.
    pub(super) shapes: Vec<Shape<'a>>,
    /// The entities whose ClusterIndex picks among them.
    pub(super) cluster_owners: EntitySet,
}

impl<'a> Output<'a> {
    fn add(&mut self, shape: Shape<'a>) -> Result<(), AllocError> {
        let is_new = !self.shapes.iter().any(|known| known.count == shape.count);
        if is_new && (1..=MAX_CHANNELS).contains(&shape.count) {
            self.shapes.push(shape)?;
        }
        Ok(())
    }

    /// Adds what an input puts out.
    fn follow(&mut self, input: Option<&Self>) -> Result<(), AllocError> {
        let Some(input) = input else { return Ok(()) };
        self.cluster_owners |= input.cluster_owners;
        input.shapes.iter().try_for_each(|&shape| self.add(shape))
    }
}

/// The crosspoints of one input pin of a mixer, as masks of control numbers (MU-D1).
pub(in crate::class) struct Crosspoints {
    pub(in crate::class) mixer: EntityId,
    pub(in crate::class) pin: u8,
    pub(in crate::class) all: u64,
    /// Those that take each channel to its own place in the output.
    pub(in crate::class) straight: u64,
    /// Those that a draft table leaves out, for a further input of a stereo mixer that can be set.
    pub(in crate::class) unlisted: u64,
}

/// The output of each entity, by ID.
pub(super) struct Shapes<'a>(Vec<Output<'a>>);

impl<'a> Shapes<'a> {
    #[inline(never)]
    pub(super) fn of(function: &'a Function) -> Result<Self, AllocError> {
        let mut shapes = Self(Vec::collect(
            (0..EntityId::COUNT).map(|_| Output::default()),
        )?);
        for entity in function.graph.entities() {
            let output = shapes.work_out(function, entity)?;
            if let Some(place) = shapes.0.get_mut(usize::from(entity.id.get())) {
                *place = output;
            }
        }
        Ok(shapes)
    }

    fn output(&self, id: EntityId) -> Option<&Output<'a>> {
        self.0.get(usize::from(id.get()))
    }

    /// Returns the most channels that an entity puts out.
    #[inline(never)]
    fn count(&self, id: EntityId) -> usize {
        let shapes = self.output(id).map_or(&[][..], |output| &output.shapes);
        shapes
            .iter()
            .map(|shape| shape.count)
            .max()
            .unwrap_or(STEREO)
    }

    #[inline(never)]
    fn work_out(&self, function: &'a Function, entity: &Entity) -> Result<Output<'a>, AllocError> {
        let mut output = Output::default();
        let is_terminal = entity.terminal().is_some();
        let mut follows = true;
        if let (Some(index), false) = (ControlRef::cluster_index(entity), is_null_mfpu(entity)) {
            // Without a range, any index but 0 picks a cluster that the table does not describe.
            follows =
                index.rows::<ClusterRow>().next().is_none() && index.preset().unwrap_or(0) == 0;
            for row in index
                .choices()
                .take(if index.is_settable() { usize::MAX } else { 1 })
            {
                follows |= follows_input(entity, row);
                if let Some(cluster) = cluster_of(function, entity, row) {
                    output.add(Shape {
                        count: cluster.channels.len(),
                        cluster: Some(cluster),
                    })?;
                }
            }
            if index.is_settable() {
                output.cluster_owners = EntitySet::of(entity.id);
            }
        }
        if let Some(count) = self.mixer_outputs(entity) {
            let first = entity.pins.first().and_then(|pin| self.output(pin.source));
            let same = first.and_then(|input| input.shapes.iter().find(|s| s.count == count));
            output.add(same.copied().unwrap_or(Shape::plain(count)))?;
        } else if follows {
            let pins = if matches!(entity.kind, EntityKind::Su) {
                usize::MAX
            } else {
                1
            };
            for pin in entity.pins.iter().take(pins) {
                output.follow(self.output(pin.source))?;
            }
        }
        if output.shapes.is_empty() {
            let transducers = entity
                .terminal()
                .and_then(|t| t.transducers)
                .map(usize::from);
            let count = if is_terminal {
                transducers
            } else {
                channels_of_unit(entity)
            };
            output.add(Shape::plain(count.unwrap_or(0)))?;
        }
        Ok(output)
    }

    /// Returns the output channels of a mixer, if its crosspoints make a whole matrix.
    fn mixer_outputs(&self, entity: &Entity) -> Option<usize> {
        let EntityKind::Mu = entity.kind else {
            return None;
        };
        let mut pins = entity.pins.iter();
        let inputs = pins.try_fold(0usize, |sum, pin| sum.checked_add(self.count(pin.source)))?;
        let size = usize::from(entity.control(mu::MIXER)?.numbers.last()?.cn.get()) + 1;
        if size.checked_rem(inputs)? == 0 {
            size.checked_div(inputs)
        } else {
            None
        }
    }

    /// Returns what a streaming terminal takes, by rising channel count.
    #[inline(never)]
    pub(super) fn of_stream(
        &self,
        graph: &Graph,
        terminal: EntityId,
        path: EntitySet,
    ) -> Result<Output<'a>, AllocError> {
        let mut output = Output::default();
        output.follow(self.output(terminal))?;
        if output.shapes.is_empty() {
            let count = path.members(graph).find_map(channels_of_unit);
            output.add(Shape::plain(count.unwrap_or(STEREO).min(MAX_CHANNELS)))?;
        }
        let mut sorted = Vec::new();
        for count in 1..=MAX_CHANNELS {
            if let Some(&shape) = output.shapes.iter().find(|shape| shape.count == count) {
                sorted.push(shape)?;
            }
        }
        output.shapes = sorted;
        Ok(output)
    }

    #[inline(never)]
    pub(super) fn crosspoints(&self, graph: &Graph) -> Result<Vec<Crosspoints>, AllocError> {
        let mut list = Vec::new();
        for mixer in graph
            .entities()
            .iter()
            .filter(|e| matches!(e.kind, EntityKind::Mu))
        {
            let present = ControlRef::find(mixer, mu::MIXER).map_or(0, ControlRef::cn_mask);
            let outputs = self.count(mixer.id);
            let is_draft = present == cn_bit(Cn::MAIN)
                && ControlRef::settable(mixer, mu::MIXER).is_some()
                && mixer
                    .pins
                    .iter()
                    .all(|pin| self.count(pin.source) == STEREO);
            // Control numbers run through the outputs of each channel of each pin in turn (MU-D1).
            // A crosspoint beyond the last control number cannot be addressed, and is left out.
            let mut cns = (0..Cn::COUNT as u32).map(Cn::masked);
            for pin in &mixer.pins {
                let inputs = self.count(pin.source);
                let (mut all, mut straight) = (0, 0);
                for input in 0..inputs {
                    for (output, cn) in (0..outputs).zip(&mut cns) {
                        all |= cn_bit(cn);
                        if input == output || inputs == 1 || outputs == 1 {
                            straight |= cn_bit(cn);
                        }
                    }
                }
                list.push(Crosspoints {
                    mixer: mixer.id,
                    pin: pin.number,
                    all: all & present,
                    straight,
                    unlisted: if is_draft && all & present == 0 {
                        all
                    } else {
                        0
                    },
                })?;
            }
        }
        Ok(list)
    }
}

/// Returns how many channels a feature unit has controls for.
fn channels_of_unit(entity: &Entity) -> Option<usize> {
    let EntityKind::Fu = entity.kind else {
        return None;
    };
    let controls = [fu::MUTE, fu::VOLUME, fu::GAIN]
        .into_iter()
        .filter_map(|s| entity.control(s));
    let last = controls
        .filter_map(|control| control.numbers.last())
        .map(|n| n.cn.get())
        .max();
    last.filter(|&cn| cn > 0).map(usize::from)
}

/// Whether a row of a ClusterIndex range passes on the cluster of input pin 1 (CLU-D2).
fn follows_input(entity: &Entity, row: ClusterRow) -> bool {
    entity.terminal().is_none() && (row.index == 0 || row.cluster == 0)
}

fn cluster_of<'a>(function: &'a Function, entity: &Entity, row: ClusterRow) -> Option<&'a Cluster> {
    if follows_input(entity, row) {
        return None;
    }
    let mut clusters = function.clusters.iter();
    clusters.find(|cluster| u32::from(cluster.id) == row.cluster)
}

/// Returns the ClusterIndex that gives `channels`, trying `preferred` first.
pub(in crate::class) fn cluster_index(
    function: &Function,
    control: ControlRef<'_>,
    preferred: Option<u32>,
    channels: u8,
) -> Option<u32> {
    let entity = control.entity;
    let fitting = control.rows().filter(|&row| {
        cluster_of(function, entity, row).is_some_and(|c| c.channels.len() == usize::from(channels))
    });
    let row = fitting
        .clone()
        .find(|row| Some(row.index) == preferred)
        .or_else(|| fitting.clone().next());
    let row = row.or_else(|| control.rows().find(|&row| follows_input(entity, row)))?;
    Some(row.index)
}
