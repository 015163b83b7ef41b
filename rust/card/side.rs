// SPDX-License-Identifier: GPL-2.0

//! Which channel of a stereo stream reaches a speaker, as far as the table says.

use core::fmt;
use sdca::{
    address::{ControlAddress, Selector},
    graph::{Cluster, Entity, Function},
    spec::{ppu, EntityType},
};

/// The channels of a stereo stream that an amplifier plays.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    /// Only the left.
    Left,
    /// Only the right.
    Right,
    /// Each on a speaker of its own.
    Both,
}

impl Side {
    /// Returns the side that a `cluster-channel-relationship` names, if it names one.
    fn of_channel(relationship: u32) -> Option<Self> {
        match relationship {
            0x02 | 0x0b | 0x12 | 0x16 | 0x4a | 0x4b => Some(Self::Left),
            0x03 | 0x0c | 0x13 | 0x17 | 0x4c | 0x4d => Some(Self::Right),
            // The positions of transducers come in pairs, the left one first.
            0x60..=0x6f | 0x94..=0x9f if relationship % 2 == 0 => Some(Self::Left),
            0x60..=0x6f | 0x94..=0x9f => Some(Self::Right),
            _ => None,
        }
    }

    /// Returns the side of a cluster, if all its channels that name one name the same.
    fn of_cluster(cluster: &Cluster) -> Option<Self> {
        let channels = cluster.channels.iter();
        let mut sides = channels.filter_map(|channel| Self::of_channel(channel.relationship));
        let first = sides.next()?;
        sides.all(|side| side == first).then_some(first)
    }

    /// Returns the one side that the clusters and postures before a speaker terminal let through.
    pub(crate) fn before(function: &Function, terminal: &Entity) -> Option<Self> {
        // The ordinary stream comes in at the first pin of each entity, and a graph has no cycle.
        let upstream = core::iter::successors(Some(terminal), |entity| {
            function.graph.get(entity.pins.first()?.source)
        });
        upstream
            .filter_map(|entity| cluster(function, entity))
            .find_map(Self::of_cluster)
    }
}

impl fmt::Display for Side {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Left => "left",
            Self::Right => "right",
            Self::Both => "both",
        })
    }
}

/// Returns the cluster that an entity puts out once the function has been set up.
fn cluster<'a>(function: &'a Function, entity: &Entity) -> Option<&'a Cluster> {
    let id = match entity.entity_type() {
        EntityType::Ppu => selected::<11>(function, entity, ppu::POSTURE_NUMBER),
        other => selected::<2>(function, entity, other.cluster_index()?),
    }?;
    function.clusters.iter().find(|c| u32::from(c.id) == id)
}

/// Returns the cluster ID that a control selects. Each row of its range ends with a value and an ID.
///
/// The value is the table's own, or else the initialisation table's, or else that of the first row.
fn selected<const COLUMNS: usize>(
    function: &Function,
    entity: &Entity,
    selector: Selector,
) -> Option<u32> {
    let control = entity.control(selector)?;
    let number = control.numbers.first()?;
    let rows = control.range.as_ref()?.rows_of::<COLUMNS>();
    let mut rows = rows.filter_map(|row| row.last_chunk::<2>().copied());
    let address = Some(ControlAddress {
        function: function.number,
        entity: entity.id,
        selector,
        cn: number.cn,
    });
    let mut writes = function.init_table.iter();
    let initial = writes.rfind(|write| ControlAddress::decode(write.address) == address);
    let initial = initial.map(|write| write.value.into());
    let values = [number.constant, number.fixed, number.default, initial];
    let mut values = values.into_iter().flatten();
    let found = values.find_map(|value| rows.clone().find(|&[listed, _]| listed == value));
    found.or_else(|| rows.next()).map(|[_, id]| id)
}
