// SPDX-License-Identifier: GPL-2.0

//! Functions.

use super::Entity;
use crate::{
    address::{EntityId, FunctionNumber},
    units::Micros,
};
use fallible::{String, Vec};

/// Function_Type, in the numbering of SDCA 1.0.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FunctionType {
    /// An amplifier with processing.
    SmartAmp,
    /// An amplifier.
    SimpleAmp,
    /// Microphones with processing.
    SmartMic,
    /// Microphones.
    SimpleMic,
    /// A speaker that is also a microphone.
    SpeakerMic,
    /// A universal audio jack.
    Uaj,
    /// Retaskable jacks.
    Rj,
    /// A jack.
    SimpleJack,
    /// Networked audio.
    Ndai,
    /// Buttons and LEDs.
    Hid,
    /// An amplifier fed by another.
    CompanionAmp,
    /// A vendor's own.
    ImpDef,
}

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
    /// Returns Entity0.
    pub fn entity0(&self) -> &Entity {
        &self.entity0
    }

    /// Returns every entity but Entity0, each after those that feed its pins.
    pub fn entities(&self) -> &[Entity] {
        &self.entities
    }

    /// Looks up an entity, Entity0 included.
    pub fn get(&self, id: EntityId) -> Option<&Entity> {
        core::iter::once(&self.entity0)
            .chain(&self.entities)
            .find(|entity| entity.id == id)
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
