// SPDX-License-Identifier: GPL-2.0

//! Reads the entities of a function, and joins them into a graph.

use super::{
    control, group, limits, power,
    property::{Key, Prop},
    roster::{raw_label, Listed, Roster},
    view::{Set, View},
    Object, Text,
};
use crate::{
    address::EntityId,
    graph::{
        ClockSource, Control, Entity, EntityKind, Extension, Graph, Group, Hide, Pin, SmartMic,
        Terminal, TerminalType,
    },
    spec::EntityType,
};
use fallible::{format, AllocError, String, Vec};

#[inline(never)]
pub(super) fn read_graph(function: View<'_>) -> Result<Graph, AllocError> {
    let roster = Roster::read(function)?;
    let entity0 = Entity {
        id: EntityId::FUNCTION,
        label: String::copy("entity0")?,
        kind: EntityKind::Entity0,
        pins: Vec::new(),
        controls: control::read_all(function.as_entity(0), EntityType::Entity0)?,
    };
    let mut entities = Vec::<Entity>::with_capacity(roster.iter().count())?;
    for listed in roster.iter() {
        let controls = control::read_all(listed.view, listed.entity_type)?;
        entities.push(Entity {
            id: listed.id,
            label: label(listed, &entities)?,
            kind: kind(listed, &roster, &controls)?,
            pins: pins(listed.view, &roster)?,
            controls,
        })?;
    }
    let mut graph = Graph::new(entity0, entities, &mut |entity, pin| {
        let key = pin.map_or(Prop::Clock.into(), |pin| Prop::Pin.at(pin));
        if let Some(listed) = roster.get(entity.get().into()) {
            reject!(listed.view, Cycle, key, "closes a loop");
        }
    })?;
    for listed in roster.iter().filter(|l| l.entity_type == EntityType::Ge) {
        group::complete(listed, &roster, &mut graph)?;
    }
    Ok(graph)
}

#[inline(never)]
fn label(listed: &Listed<'_>, earlier: &[Entity]) -> Result<String, AllocError> {
    let given = raw_label(listed.view).unwrap_or_default();
    let (name, id) = (listed.entity_type.name(), listed.id.get());
    let (mut label, mut fault) = match given.trim_ascii() {
        [] => (format!("{name} {id:X}")?, "absent"),
        text => (format!("{}", Text(text))?, "not plain text"),
    };
    while label.as_str() == "entity0" || earlier.iter().any(|entity| entity.label == label) {
        (label, fault) = (format!("{label}_{id:X}")?, "repeated");
    }
    if label.as_bytes() != given {
        note!(
            listed.view,
            Label,
            Prop::Label,
            "{fault}; \"{label}\" is used"
        );
    }
    Ok(label)
}

#[inline(never)]
fn pins<'a>(view: View<'a>, roster: &Roster<'a>) -> Result<Vec<Pin>, AllocError> {
    let linked: Set = view.indices(Prop::Pin).collect();
    let listed = view.set(Prop::PinList).unwrap_or_default();
    let offset = u8::from(linked.contains(0));
    if offset != 0 {
        note!(
            view,
            PinNumbers,
            Prop::Pin,
            "pins count from 0; each is moved up by 1"
        );
    } else if linked.0 & !listed.0 != 0 {
        note!(
            view,
            PinNumbers,
            Prop::PinList,
            "omits linked pins, which are used too"
        );
    }
    let mut pins = Vec::new();
    for number in Set(linked.0 | listed.0).iter() {
        let key = Prop::Pin.at(number);
        let number = number.saturating_add(offset);
        if !view.has(key) {
            note!(view, MissingPin, key, "listed, but absent");
        } else if usize::from(number) > limits::PINS {
            reject!(view, Limit, key, "more than {} pins", limits::PINS);
        } else if let Some(node) = view.vital_child(key) {
            let Some(node) = roster.skip_unlisted(node, |outcome| {
                note!(
                    view,
                    UnlistedSource,
                    key,
                    "leads to an entity that is not listed; {outcome}"
                )
            }) else {
                continue;
            };
            match roster.target(node) {
                Ok(source) => pins.push(Pin {
                    number,
                    source: source.id,
                })?,
                Err(fault) => reject!(view, UnknownSource, key, "{fault}"),
            }
        }
    }
    Ok(pins)
}

#[inline(never)]
fn kind(
    listed: &Listed<'_>,
    roster: &Roster<'_>,
    controls: &[Control],
) -> Result<EntityKind, AllocError> {
    let view = listed.view;
    Ok(match listed.entity_type {
        EntityType::Entity0 => EntityKind::Entity0,
        EntityType::It => EntityKind::It(terminal(view, roster)?),
        EntityType::Ot => EntityKind::Ot(terminal(view, roster)?),
        EntityType::Mu => EntityKind::Mu,
        EntityType::Su => EntityKind::Su,
        EntityType::Fu => EntityKind::Fu,
        EntityType::Xu => EntityKind::Xu(Extension {
            ump_max_delay: view.delay(Prop::UmpDelay),
            reset_mechanism: view.u32(Prop::ResetMechanism),
        }),
        EntityType::Cs => EntityKind::Cs(ClockSource {
            clock_type: view.integer(Prop::ClockType).unwrap_or_else(|| {
                note!(
                    view,
                    MissingValue,
                    Prop::ClockType,
                    "absent; the bus clock is assumed"
                );
                0
            }),
            valid_max_delay: view.delay(Prop::ClockDelay),
        }),
        EntityType::Cx => EntityKind::Cx,
        EntityType::Pde => EntityKind::Pde(power::read(listed, roster, controls)?),
        // Modes refer to the controls of other entities, so they are read last.
        EntityType::Ge => EntityKind::Ge(Group::default()),
        EntityType::Spe => EntityKind::Spe,
        EntityType::Cru => EntityKind::Cru,
        EntityType::Udmpu => EntityKind::Udmpu,
        EntityType::Mfpu => EntityKind::Mfpu,
        EntityType::Smpu => EntityKind::Smpu(SmartMic {
            trigger_ready_max_delay: view.delay(Prop::TriggerDelay),
        }),
        EntityType::Sapu => EntityKind::Sapu,
        EntityType::Ppu => EntityKind::Ppu,
        EntityType::Tg => EntityKind::Tg,
        EntityType::Hide => EntityKind::Hide(Hide {
            related_functions: view.list(Prop::RelatedFunctions).unwrap_or_default(),
            tx_report_ids: view.list(Prop::TxReports).unwrap_or_default(),
            rx_report_ids: view.list(Prop::RxReports).unwrap_or_default(),
            ump_max_delay: view.delay(Prop::UmpDelay),
        }),
    })
}

#[inline(never)]
fn terminal(view: View<'_>, roster: &Roster<'_>) -> Result<Terminal, AllocError> {
    let terminal_type = view.integer(Prop::TerminalType).unwrap_or_else(|| {
        reject!(view, MissingProperty, Prop::TerminalType, "absent");
        0
    });
    // Each port comes after the index that selects it, which tables fill in at random.
    let pairs = view.list::<u8>(Prop::TerminalPorts).unwrap_or_default();
    let ports = pairs.chunks(2).filter_map(|pair| pair.last().copied());
    let mut ports = Vec::collect(ports.filter(|port| (1..=14).contains(port)))?;
    ports.truncate(4);
    Ok(Terminal {
        terminal_type: TerminalType(terminal_type),
        reference: view.u32(Prop::Reference),
        connector: view.u32(Prop::Connector),
        transducers: view.integer(Prop::Transducers),
        clock: clock(view, roster),
        ports,
    })
}

fn clock(view: View<'_>, roster: &Roster<'_>) -> Option<EntityId> {
    let key = Key::from(Prop::Clock);
    let source = match view.value(key)? {
        Object::Integer(0) => return None,
        Object::Integer(id) => u32::try_from(*id).ok().and_then(|id| roster.get(id)),
        _ => roster.target(view.child(key)?).ok(),
    };
    let clock = source.filter(|s| matches!(s.entity_type, EntityType::Cs | EntityType::Cx));
    if clock.is_none() {
        note!(view, UnknownEntity, key, "names no listed CS or CX");
    }
    clock.map(|listed| listed.id)
}
