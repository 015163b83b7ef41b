// SPDX-License-Identifier: GPL-2.0

//! The entities that a function lists, and the ways in which others refer to them.

use super::{limits, property::Prop, view::View, Object};
use crate::{address::EntityId, hex::Hex, spec::EntityType};
use fallible::{AllocError, Vec};

/// A listed entity whose type is known.
#[derive(Clone, Copy)]
pub(super) struct Listed<'a> {
    pub(super) id: EntityId,
    pub(super) entity_type: EntityType,
    pub(super) view: View<'a>,
}

/// The entities of a function, before their properties are read.
pub(super) struct Roster<'a>(Vec<Listed<'a>>);

impl<'a> Roster<'a> {
    #[inline(never)]
    pub(super) fn read(function: View<'a>) -> Result<Self, AllocError> {
        let mut roster = Vec::new();
        let ids = function.list::<u32>(Prop::EntityList).unwrap_or_default();
        if ids.is_empty() && !function.is_over_limit() {
            reject!(function, MissingEntity, Prop::EntityList, "absent or empty");
        }
        let mut seen = 0u128;
        for &number in &ids {
            let key = Prop::Entity.at(number);
            let Some(id) = EntityId::new(number.into()).filter(|&id| id != EntityId::FUNCTION)
            else {
                match number {
                    0 => note!(function, BadValue, Prop::EntityList, "lists Entity0"),
                    _ => reject!(
                        function,
                        MissingEntity,
                        Prop::EntityList,
                        "{} is not an entity ID",
                        Hex(number.into())
                    ),
                }
                continue;
            };
            if seen & id.bit() != 0 {
                note!(
                    function,
                    RepeatedEntity,
                    Prop::EntityList,
                    "{} is listed again",
                    Hex(number.into())
                );
                continue;
            }
            seen |= id.bit();
            let named = function.as_entity(id.get());
            if !function.has(key) {
                reject!(named, MissingEntity, key, "listed, but absent");
            }
            let Some(view) = named.vital_child(key).map(|view| view.as_entity(id.get())) else {
                continue;
            };
            match view
                .integer(Prop::EntityType)
                .and_then(EntityType::from_code)
            {
                Some(EntityType::Entity0) | None => {
                    reject!(view, MissingProperty, Prop::EntityType, "absent or unknown");
                }
                Some(entity_type) => roster.push(Listed {
                    id,
                    entity_type,
                    view,
                })?,
            }
        }
        for number in function
            .indices(Prop::Entity)
            .filter(|number| !ids.contains(number))
        {
            note!(
                function,
                Unlisted,
                Prop::Entity.at(number),
                "not in the entity list"
            );
        }
        Ok(Self(roster))
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = &Listed<'a>> {
        self.0.iter()
    }

    pub(super) fn get(&self, id: u32) -> Option<&Listed<'a>> {
        self.iter().find(|listed| u32::from(listed.id.get()) == id)
    }

    /// Finds the entity that a link leads to: by its node, or by the label of a stand-in.
    pub(super) fn target(&self, node: View<'_>) -> Result<&Listed<'a>, &'static str> {
        if let Some(listed) = self.iter().find(|listed| listed.view.is(node)) {
            return Ok(listed);
        }
        let label = raw_label(node);
        let mut alike = self
            .iter()
            .filter(|listed| label.is_some() && raw_label(listed.view) == label);
        match (alike.next(), alike.next()) {
            (Some(listed), None) => Ok(listed),
            (Some(_), Some(_)) => Err("leads to a label that several entities have"),
            (None, _) => Err("leads to no listed entity"),
        }
    }

    /// Passes over entities that a board has taken off the list without rewiring their neighbours.
    pub(super) fn skip_unlisted(
        &self,
        mut node: View<'a>,
        note: impl FnOnce(&str),
    ) -> Option<View<'a>> {
        let is_unlisted = |node: View<'_>| {
            let is_listed = |listed: &Listed<'_>| {
                listed.view.is(node)
                    || (raw_label(node).is_some() && raw_label(listed.view) == raw_label(node))
            };
            node.has(Prop::EntityType) && !self.iter().any(is_listed)
        };
        if !is_unlisted(node) {
            return Some(node);
        }
        for _ in 0..limits::UNLISTED {
            let first_pin = node.indices(Prop::Pin).next();
            let Some(source) = first_pin.and_then(|pin| node.child(Prop::Pin.at(pin))) else {
                break;
            };
            if !is_unlisted(source) {
                note("it is taken to pass its first input through");
                return Some(source);
            }
            node = source;
        }
        note("the pin is left unconnected");
        None
    }

    /// Reads a list of entity IDs, leaving out those that name none.
    pub(super) fn ids(&self, view: View<'_>, prop: Prop) -> Result<Vec<EntityId>, AllocError> {
        let mut ids = Vec::new();
        for number in view.list::<u32>(prop).unwrap_or_default() {
            match self.get(number) {
                Some(listed) if ids.contains(&listed.id) => {}
                Some(listed) if !listed.view.is(view) => ids.push(listed.id)?,
                _ => note!(
                    view,
                    UnknownEntity,
                    prop,
                    "{} is no other entity",
                    Hex(number.into())
                ),
            }
        }
        Ok(ids)
    }
}

#[inline(never)]
pub(super) fn raw_label(view: View<'_>) -> Option<&[u8]> {
    match view.value(Prop::Label)? {
        Object::String(label) => Some(label.get(..limits::TEXT + 1).unwrap_or(label)),
        _ => None,
    }
}
