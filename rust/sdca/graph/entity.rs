// SPDX-License-Identifier: GPL-2.0

//! Entities.

use super::Control;
use crate::{
    address::{Cn, EntityId, Selector},
    spec::{ControlSpec, EntityType, TerminalType},
    units::{Micros, PowerState},
};
use fallible::{String, Vec};

/// One node of a function's topology.
#[derive(Debug)]
pub struct Entity {
    /// Its ID.
    pub id: EntityId,
    /// Its label: printable, not empty, and unique within the function.
    pub label: String,
    /// Its type, and what only that type has.
    pub kind: EntityKind,
    /// Its connected input pins, by rising number.
    pub pins: Vec<Pin>,
    /// Its controls, by rising selector.
    pub controls: Vec<Control>,
}

impl Entity {
    /// Looks up a control.
    #[inline(never)]
    pub fn control(&self, selector: Selector) -> Option<&Control> {
        self.controls.iter().find(|c| c.selector == selector)
    }

    /// Returns its type.
    pub const fn entity_type(&self) -> EntityType {
        match self.kind {
            EntityKind::Entity0 => EntityType::Entity0,
            EntityKind::It(_) => EntityType::It,
            EntityKind::Ot(_) => EntityType::Ot,
            EntityKind::Mu => EntityType::Mu,
            EntityKind::Su => EntityType::Su,
            EntityKind::Fu => EntityType::Fu,
            EntityKind::Xu(_) => EntityType::Xu,
            EntityKind::Cs(_) => EntityType::Cs,
            EntityKind::Cx => EntityType::Cx,
            EntityKind::Pde(_) => EntityType::Pde,
            EntityKind::Ge(_) => EntityType::Ge,
            EntityKind::Spe => EntityType::Spe,
            EntityKind::Cru => EntityType::Cru,
            EntityKind::Udmpu => EntityType::Udmpu,
            EntityKind::Mfpu => EntityType::Mfpu,
            EntityKind::Smpu(_) => EntityType::Smpu,
            EntityKind::Sapu => EntityType::Sapu,
            EntityKind::Ppu => EntityType::Ppu,
            EntityKind::Tg => EntityType::Tg,
            EntityKind::Hide(_) => EntityType::Hide,
        }
    }

    /// Returns what the standard says about one of its controls.
    #[inline(never)]
    pub fn spec(&self, selector: Selector) -> ControlSpec {
        self.entity_type().control(selector)
    }

    /// Returns its terminal properties, if it is an IT or OT.
    pub const fn terminal(&self) -> Option<&Terminal> {
        match &self.kind {
            EntityKind::It(terminal) | EntityKind::Ot(terminal) => Some(terminal),
            _ => None,
        }
    }
}

/// An input pin.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Pin {
    /// Its number, from 1.
    pub number: u8,
    /// The entity that feeds it.
    pub source: EntityId,
}

/// The type of an entity, with the properties of that type.
#[derive(Debug)]
pub enum EntityKind {
    /// The function itself.
    Entity0,
    /// Input terminal.
    It(Terminal),
    /// Output terminal.
    Ot(Terminal),
    /// Mixer unit.
    Mu,
    /// Selector unit.
    Su,
    /// Feature unit.
    Fu,
    /// Extension unit.
    Xu(Extension),
    /// Clock source.
    Cs(ClockSource),
    /// Clock selector.
    Cx,
    /// Power domain.
    Pde(PowerDomain),
    /// Group: the modes of a jack.
    Ge(Group),
    /// Security and privacy entity.
    Spe,
    /// Channel remapping unit.
    Cru,
    /// Up-down mixer processing unit.
    Udmpu,
    /// Multi-function processing unit.
    Mfpu,
    /// Smart microphone processing unit.
    Smpu(SmartMic),
    /// Smart amplifier processing unit.
    Sapu,
    /// Posture processing unit.
    Ppu,
    /// Tone generator.
    Tg,
    /// HID entity.
    Hide(Hide),
}

/// The properties of an IT or OT.
#[derive(Debug)]
pub struct Terminal {
    /// What it connects to.
    pub terminal_type: TerminalType,
    /// Which connector it belongs to.
    pub reference: Option<u32>,
    /// The type of that connector.
    pub connector: Option<u32>,
    /// How many microphones or speakers it has.
    pub transducers: Option<u8>,
    /// Its CS or CX.
    pub clock: Option<EntityId>,
    /// Its data ports, for tables that list them here rather than in DataPort_Selector.
    pub ports: Vec<u8>,
}

/// The properties of an XU.
#[derive(Debug)]
pub struct Extension {
    /// The longest that the device keeps the download buffer.
    pub ump_max_delay: Option<Micros>,
    /// How the device wants to be reset after a download.
    pub reset_mechanism: Option<u32>,
}

/// The properties of a CS.
#[derive(Debug)]
pub struct ClockSource {
    /// `cs-type`.
    pub clock_type: u8,
    /// The longest that Clock_Valid takes to rise.
    pub valid_max_delay: Option<Micros>,
}

/// The properties of a PDE.
#[derive(Debug)]
pub struct PowerDomain {
    /// The entities that it manages directly.
    pub managed: Vec<EntityId>,
    /// The transitions that it supports.
    pub transitions: Vec<Transition>,
}

/// A change of power state.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Transition {
    /// The state left.
    pub from: PowerState,
    /// The state reached.
    pub to: PowerState,
    /// How long it usually takes.
    pub typical: Option<Micros>,
    /// How long it may take.
    pub max: Micros,
}

/// The properties of a GE.
#[derive(Debug, Default)]
pub struct Group {
    /// The reference number of the jack's terminals.
    pub reference: Option<u32>,
    /// The platform's choice for an accessory that is not recognised.
    pub default_mode: Option<u8>,
    /// Its modes, by rising number.
    pub modes: Vec<Mode>,
    /// The terminals of the jack, where the table shows which they are.
    pub terminals: Vec<EntityId>,
}

/// One value of Selected_Mode.
#[derive(Debug)]
pub struct Mode {
    /// The value.
    pub number: u8,
    /// The accessory, for a value of 3 or more.
    pub terminal_type: Option<TerminalType>,
    /// What selecting it sets.
    pub affected: Vec<Affected>,
}

/// A control that a mode sets.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Affected {
    /// The entity.
    pub entity: EntityId,
    /// The control.
    pub selector: Selector,
    /// The control number.
    pub cn: Cn,
    /// The value that it takes.
    pub value: u32,
}

/// The properties of an SMPU.
#[derive(Debug)]
pub struct SmartMic {
    /// The longest that Trigger_Ready takes to rise.
    pub trigger_ready_max_delay: Option<Micros>,
}

/// The properties of a HIDE.
#[derive(Debug)]
pub struct Hide {
    /// The numbers of the audio functions that it serves.
    pub related_functions: Vec<u8>,
    /// The IDs of the reports that it sends.
    pub tx_report_ids: Vec<u8>,
    /// The IDs of the reports that it takes.
    pub rx_report_ids: Vec<u8>,
    /// The longest that the device keeps the Rx buffer.
    pub ump_max_delay: Option<Micros>,
}
