// SPDX-License-Identifier: GPL-2.0

//! Which terminals and accessories belong to each GE.

use super::Layout;
use crate::{
    address::EntityId,
    class::{
        control::ControlRef,
        topology::{EntitySet, NO_MIXER},
        Jack, JackPin, JackState,
    },
    graph::{Affected, Entity, EntityKind, Graph, Group, TerminalType},
    spec::{ge, ranges::ModeRow, FIRST_ACCESSORY},
};
use fallible::{AllocError, String, Vec};

/// What the driver needs to know of a [`Jack`].
pub(in crate::class) struct JackLayout {
    pub(in crate::class) entity: EntityId,
    /// Every terminal behind it.
    pub(in crate::class) terminals: EntitySet,
    /// The entities that its modes set.
    pub(in crate::class) affected: EntitySet,
    /// The platform's choice for an accessory that is not recognised.
    pub(in crate::class) default_mode: Option<u8>,
    /// In the order of Selected_Mode's range, which is that of the ALSA items.
    pub(in crate::class) accessories: Vec<Accessory>,
}

impl JackLayout {
    pub(in crate::class) fn group<'a>(&self, graph: &'a Graph) -> Option<&'a Group> {
        match &graph.get(self.entity)?.kind {
            EntityKind::Ge(group) => Some(group),
            _ => None,
        }
    }

    /// Returns the values that the device gives its controls in a mode.
    #[inline(never)]
    pub(in crate::class) fn affected_by<'a>(&self, graph: &'a Graph, mode: u8) -> &'a [Affected] {
        let modes = self.group(graph).map_or(&[][..], |group| &group.modes);
        let found = modes.iter().find(|listed| listed.number == mode);
        found.map_or(&[], |mode| &mode.affected)
    }

    pub(in crate::class) fn accessory(&self, mode: u8) -> Option<&Accessory> {
        self.accessories
            .iter()
            .find(|accessory| accessory.mode == mode)
    }
}

/// Something that can be in a jack.
pub(in crate::class) struct Accessory {
    pub(in crate::class) mode: u8,
    pub(in crate::class) name: Option<&'static str>,
    pub(in crate::class) state: JackState,
    /// The terminals that it may use.
    pub(in crate::class) terminals: EntitySet,
}

/// Returns what the modes of a group set.
pub(in crate::class) fn affected(group: &Group) -> impl Iterator<Item = &Affected> {
    group.modes.iter().flat_map(|mode| &mode.affected)
}

/// Passes each value that the modes of any group set in one control to `visit`.
#[inline(never)]
pub(super) fn set_by_modes(graph: &Graph, control: ControlRef<'_>, visit: &mut dyn FnMut(u32)) {
    for entity in graph.entities() {
        let EntityKind::Ge(group) = &entity.kind else {
            continue;
        };
        for set in affected(group) {
            if (set.entity, set.selector) == (control.entity.id, control.selector) {
                visit(set.value);
            }
        }
    }
}

fn state_of(terminal_type: TerminalType) -> JackState {
    match terminal_type.0 & !0xf {
        0x680 => JackState::LINE_IN,
        0x690 | 0x6b0 => JackState::LINE_OUT,
        0x6a0 => JackState::MICROPHONE,
        0x6c0 => JackState::HEADPHONE,
        0x6d0 => JackState::HEADSET,
        _ => JackState::EMPTY,
    }
}

/// Returns the one bit of a jack's state that a terminal stands for.
#[inline(never)]
fn pin_mask(entity: &Entity) -> JackState {
    match (
        entity.terminal().map(|t| state_of(t.terminal_type)),
        &entity.kind,
    ) {
        (Some(JackState::HEADSET), EntityKind::It(_)) => JackState::MICROPHONE,
        (Some(JackState::HEADSET), _) => JackState::HEADPHONE,
        (state, _) => state.unwrap_or_default(),
    }
}

/// Adds a jack for each GE that can tell what is plugged in.
#[inline(never)]
pub(super) fn add(layout: &mut Layout, graph: &Graph) -> Result<(), AllocError> {
    for entity in graph.entities() {
        let EntityKind::Ge(group) = &entity.kind else {
            continue;
        };
        if entity.control(ge::DETECTED_MODE).is_none() {
            continue;
        }
        let details = lay_out(layout, graph, entity, group)?;
        let name_of = |id| String::copy(layout.component.name_of(id).unwrap_or_default());
        let jack = Jack {
            name: name_of(entity.id)?,
            entity: entity.id,
            mask: JackState(
                details
                    .accessories
                    .iter()
                    .fold(0, |mask, a| mask | a.state.0),
            ),
            pins: Vec::try_collect(details.terminals.members(graph).map(|terminal| {
                let (entity, mask) = (terminal.id, pin_mask(terminal));
                name_of(entity).map(|name| JackPin { name, entity, mask })
            }))?,
        };
        layout.component.jacks.push(jack)?;
        layout.jacks.push(details)?;
    }
    Ok(())
}

#[inline(never)]
fn lay_out(
    layout: &Layout,
    graph: &Graph,
    entity: &Entity,
    group: &Group,
) -> Result<JackLayout, AllocError> {
    let targets: EntitySet = affected(group).map(|affected| affected.entity).collect();
    let selectors = targets & EntitySet::select(graph, &|e| matches!(e.kind, EntityKind::Su));
    let behind_selectors = (selectors.upstream(graph, NO_MIXER) & layout.ends.inputs)
        | (selectors.downstream(graph, NO_MIXER) & layout.ends.outputs);
    let terminals = if group.terminals.is_empty() {
        behind_selectors & EntitySet::select(graph, &|e| pin_mask(e) != JackState::EMPTY)
    } else {
        group.terminals.iter().copied().collect()
    };

    let mut accessories = Vec::new();
    let listed = ControlRef::find(entity, ge::SELECTED_MODE)
        .map(ControlRef::rows::<ModeRow>)
        .unwrap_or_default();
    let listed =
        listed.filter_map(|row| group.modes.iter().find(|m| u32::from(m.number) == row.mode));
    for mode in listed
        .chain(&group.modes)
        .filter(|mode| mode.number >= FIRST_ACCESSORY)
    {
        if accessories
            .iter()
            .any(|known: &Accessory| known.mode == mode.number)
        {
            continue;
        }
        let state = mode.terminal_type.map(state_of).unwrap_or_default();
        // Behind a selector the mode itself picks the terminal. Elsewhere, go by its type.
        let mut usable = terminals & behind_selectors;
        for side in [layout.ends.inputs, layout.ends.outputs] {
            let side = (terminals & side) - behind_selectors;
            let exact = side
                & EntitySet::select(graph, &|e| {
                    e.terminal().map(|t| t.terminal_type) == mode.terminal_type
                });
            usable |= if exact.is_empty() {
                side & EntitySet::select(graph, &|e| pin_mask(e).0 & state.0 != 0)
            } else {
                exact
            };
        }
        accessories.push(Accessory {
            mode: mode.number,
            name: mode.terminal_type.and_then(TerminalType::jack_name),
            state,
            terminals: usable,
        })?;
    }
    Ok(JackLayout {
        entity: entity.id,
        terminals,
        affected: targets,
        default_mode: group.default_mode,
        accessories,
    })
}
