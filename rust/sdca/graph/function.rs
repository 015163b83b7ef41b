// SPDX-License-Identifier: GPL-2.0

//! Functions.

use super::{Entity, EntityKind};
use crate::{
    address::{EntityId, FunctionNumber},
    spec::FunctionType,
    units::Micros,
};
use fallible::{AllocError, String, Vec};

/// One audio function of a peripheral.
#[derive(Debug)]
pub struct Function {
    /// Its ACPI path.
    pub path: String,
    /// Its number.
    pub number: FunctionNumber,
    /// Its type, as declared or as its entities show.
    pub function_type: FunctionType,
    /// Its entities.
    pub graph: Graph,
    /// The cluster library.
    pub clusters: Vec<Cluster>,
    /// What to write when Function_Needs_Initialization is set, in order.
    pub init_table: Vec<InitWrite>,
    /// The longest that Function_Busy stays set.
    pub busy_max_delay: Option<Micros>,
    /// The longest that a function reset takes.
    pub reset_max_delay: Option<Micros>,
    /// The firmware files that it may ask for.
    pub file_sets: Vec<FileSet>,
    /// The HID class descriptor; empty if there is none.
    pub hid_descriptor: Vec<u8>,
    /// The HID report descriptor; empty if there is none.
    pub report_descriptor: Vec<u8>,
}

/// The entities of a function.
///
/// # Invariants
///
/// IDs are unique, every [`EntityId`] that an entity holds names another one, and pins and clock
/// connections form no cycle.
#[derive(Debug)]
pub struct Graph {
    entity0: Entity,
    /// Every entity comes after those that feed its pins.
    entities: Vec<Entity>,
}

impl Graph {
    /// Orders `entities`, whose IDs are unique and whose references all name one of them.
    ///
    /// Each connection that closes a loop is cut and passed to `on_cycle`, as the entity and its
    /// pin, or `None` for its clock.
    #[inline(never)]
    pub(crate) fn new(
        entity0: Entity,
        mut waiting: Vec<Entity>,
        on_cycle: &mut dyn FnMut(EntityId, Option<u8>),
    ) -> Result<Self, AllocError> {
        let mut entities = Vec::with_capacity(waiting.len())?;
        // A depth-first walk. `open` holds the entities that wait for the one on top of them.
        let mut open = Vec::with_capacity(waiting.len())?;
        let mut placed = 0;
        while let Some(mut entity) = open.pop().or_else(|| waiting.remove(0)) {
            let pins = entity.pins.iter().map(|pin| (Some(pin.number), pin.source));
            let clock = entity.terminal().and_then(|terminal| terminal.clock);
            let mut inputs = clock.map(|id| (None, id)).into_iter().chain(pins);
            let Some((pin, source)) = inputs.find(|(_, id)| placed & id.bit() == 0) else {
                placed |= entity.id.bit();
                entities.push(entity)?;
                continue;
            };
            let source = waiting.iter().position(|other| other.id == source);
            if source.is_none() {
                on_cycle(entity.id, pin);
                match (pin, &mut entity.kind) {
                    (None, EntityKind::It(t) | EntityKind::Ot(t)) => t.clock = None,
                    _ => entity.pins.retain(|other| Some(other.number) != pin),
                }
            }
            open.push(entity)?;
            if let Some(source) = source.and_then(|at| waiting.remove(at)) {
                open.push(source)?;
            }
        }
        Ok(Self { entity0, entities })
    }

    pub(crate) fn get_mut(&mut self, id: EntityId) -> Option<&mut Entity> {
        self.entities.iter_mut().find(|entity| entity.id == id)
    }

    /// Returns Entity0.
    pub fn entity0(&self) -> &Entity {
        &self.entity0
    }

    /// Returns every entity but Entity0, each after those that feed its pins.
    pub fn entities(&self) -> &[Entity] {
        &self.entities
    }

    /// Returns Entity0, and then the other entities.
    pub(crate) fn all(&self) -> impl Iterator<Item = &Entity> {
        core::iter::once(&self.entity0).chain(&self.entities)
    }

    /// Looks up an entity, Entity0 included.
    #[inline(never)]
    pub fn get(&self, id: EntityId) -> Option<&Entity> {
        if id == self.entity0.id {
            return Some(&self.entity0);
        }
        self.entities.iter().find(|entity| entity.id == id)
    }
}

/// A set of channels.
#[derive(Debug)]
pub struct Cluster {
    /// The ID that ClusterIndex ranges use.
    pub id: u16,
    /// The channels, in order.
    pub channels: Vec<Channel>,
}

/// One channel of a cluster.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Channel {
    /// `cluster-channel-id`.
    pub id: u32,
    /// `cluster-channel-purpose`.
    pub purpose: u32,
    /// `cluster-channel-relationship`, which gives its position.
    pub relationship: u32,
}

/// One entry of the initialisation table.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct InitWrite {
    /// The bus address.
    pub address: u32,
    /// The byte to write.
    pub value: u8,
}

/// Firmware files that are downloaded together.
#[derive(Debug)]
pub struct FileSet {
    /// The ID that the FDL_Set_Index range uses.
    pub id: u32,
    /// The files, in order.
    pub files: Vec<File>,
}

/// One firmware file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct File {
    /// The vendor ID.
    pub vendor: u16,
    /// The file ID.
    pub id: u32,
    /// Where it goes in the download buffer.
    pub offset: u32,
}
