// SPDX-License-Identifier: GPL-2.0

//! Reads the modes of a jack.

use super::{
    inferred_modes::Wiring,
    property::Prop,
    roster::{Listed, Roster},
    view::View,
    Code,
};
use crate::{
    address::{Cn, EntityId, Selector},
    graph::{Affected, Entity, EntityKind, Graph, Group, Layers, Mode, TerminalType},
    spec::{ge, su, EntityType, FIRST_ACCESSORY},
};
use fallible::{AllocError, Vec};

/// Fills in the [`Group`] of a GE, now that every other entity is in the graph.
#[inline(never)]
pub(super) fn complete(
    ge: &Listed<'_>,
    roster: &Roster<'_>,
    graph: &mut Graph,
) -> Result<(), AllocError> {
    let view = ge.view;
    let reference = view.u32(Prop::GroupReference);
    let mut modes = affected_controls(view, graph)?;
    let has_list = modes.iter().any(|mode| !mode.affected.is_empty());
    add_accessories(view, graph.get(ge.id), &mut modes)?;

    let mut terminals = roster.ids(view, Prop::GroupTerminals)?;
    terminals.retain(|&id| graph.get(id).and_then(Entity::terminal).is_some());
    if terminals.is_empty() {
        let alone = roster
            .iter()
            .all(|other| other.id == ge.id || other.entity_type != EntityType::Ge);
        let belongs = |entity: &&Entity| {
            entity
                .terminal()
                .is_some_and(|terminal| match (reference, terminal.reference) {
                    (Some(ours), Some(theirs)) => ours == theirs,
                    _ => alone && terminal.terminal_type.is_jack(),
                })
        };
        terminals.extend(
            graph
                .entities()
                .iter()
                .filter(belongs)
                .map(|entity| entity.id),
        )?;
    }

    let wiring = Wiring::trace(graph, &terminals)?;
    let is_accessory = |mode: &Mode| mode.number >= FIRST_ACCESSORY;
    for mode in modes
        .iter_mut()
        .filter(|mode| is_accessory(mode) && mode.terminal_type.is_none())
    {
        mode.terminal_type = wiring.accessory(&mode.affected);
        let (number, name) = (
            mode.number,
            mode.terminal_type
                .map_or("unknown", TerminalType::description),
        );
        note!(
            view,
            JackModes,
            Prop::Control.at(ge::SELECTED_MODE.get()),
            "no range gives the accessory of mode {number}; by its selectors it is {name}"
        );
    }
    if !modes.iter().any(is_accessory) {
        note!(
            view,
            JackModes,
            Prop::Affected,
            "nothing says which mode is which accessory"
        );
    } else if !has_list && wiring.selectors().next().is_some() {
        mode_mut(&mut modes, 0)?;
        for mode in &mut modes {
            mode.affected = wiring.settings(mode.terminal_type)?;
        }
        note!(
            view,
            JackModes,
            Prop::Affected,
            "absent; each mode is taken to connect its own terminals, and the device to set their \
             selectors"
        );
        for id in wiring.selectors() {
            let controls = graph
                .get_mut(id)
                .into_iter()
                .flat_map(|su| &mut su.controls);
            for control in controls.filter(|control| control.selector == su::SELECTOR) {
                control.layers = Layers::DEVICE;
            }
        }
    }

    let first = terminals.first().and_then(|&id| graph.get(id)?.terminal());
    let group = Group {
        reference: reference.or(first.and_then(|terminal| terminal.reference)),
        default_mode: view.integer(Prop::DefaultMode).filter(|&number| {
            modes
                .iter()
                .any(|mode| is_accessory(mode) && mode.number == number)
        }),
        modes,
        terminals,
    };
    if let Some(entity) = graph.get_mut(ge.id) {
        entity.kind = EntityKind::Ge(group);
    }
    Ok(())
}

/// Finds or adds a mode, keeping the order.
fn mode_mut(modes: &mut Vec<Mode>, number: u8) -> Result<Option<&mut Mode>, AllocError> {
    let at = modes.partition_point(|mode| mode.number < number);
    if modes.get(at).is_none_or(|mode| mode.number != number) {
        modes.insert(
            at,
            Mode {
                number,
                terminal_type: None,
                affected: Vec::new(),
            },
        )?;
    }
    Ok(modes.get_mut(at))
}

/// Takes each mode's terminal type from the range of Selected_Mode, or the drafts' own list.
#[inline(never)]
fn add_accessories(
    view: View<'_>,
    entity: Option<&Entity>,
    modes: &mut Vec<Mode>,
) -> Result<(), AllocError> {
    let range = entity.and_then(|ge| ge.control(ge::SELECTED_MODE)?.range.as_ref());
    let list = view.list::<u32>(Prop::ModeTypes).unwrap_or_default();
    let listed = list.chunks_exact(2).filter_map(|pair| pair.try_into().ok());
    for [number, terminal_type] in range.into_iter().flat_map(|r| r.rows_of()).chain(listed) {
        if let (Ok(number @ FIRST_ACCESSORY..), Ok(code @ 1..)) =
            (u8::try_from(number), u16::try_from(terminal_type))
        {
            if let Some(mode) = mode_mut(modes, number)? {
                mode.terminal_type.get_or_insert(TerminalType(code));
            }
        }
    }
    Ok(())
}

/// The bytes in one entry of the list of affected controls.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Width {
    /// The value takes four bytes.
    Long = 7,
    /// The value takes one byte.
    Short = 4,
}

/// One way to read the buffer: after the mode count, each mode has its number, its count of
/// entries, and those entries, of `width` bytes each.
#[derive(Clone)]
struct Layout<'a> {
    rest: &'a [u8],
    width: Width,
}

impl<'a> Iterator for Layout<'a> {
    type Item = (u8, core::slice::ChunksExact<'a, u8>);

    fn next(&mut self) -> Option<Self::Item> {
        let (&[number, count], rest) = self.rest.split_first_chunk()?;
        let width = self.width as usize;
        let (entries, rest) = rest.split_at_checked(width.checked_mul(count.into())?)?;
        self.rest = rest;
        Some((number, entries.chunks_exact(width)))
    }
}

impl Layout<'_> {
    /// Ranks the layout: by whether it uses up the buffer, then by the entries that make sense.
    #[inline(never)]
    fn score(mut self, graph: &Graph) -> (bool, usize) {
        let entries = self.by_ref().flat_map(|(_, entries)| entries);
        let known = entries
            .filter(|entry| decode(entry, graph).is_some())
            .fold(0usize, |count, _| count.saturating_add(1));
        (self.rest.iter().all(|&byte| byte == 0), known)
    }
}

fn decode(entry: &[u8], graph: &Graph) -> Option<Affected> {
    let (&[entity, selector, cn], value) = entry.split_first_chunk()?;
    let (entity, selector) = (
        EntityId::new(entity.into())?,
        Selector::new(selector.into())?,
    );
    let target = graph
        .get(entity)
        .filter(|target| target.entity_type() != EntityType::Ge)?;
    target.control(selector)?;
    let value = value
        .iter()
        .rev()
        .fold(0, |sum, &byte| (sum << 8) | u32::from(byte));
    Some(Affected {
        entity,
        selector,
        cn: Cn::new(cn.into())?,
        value: value & target.spec(selector).mask(),
    })
}

#[inline(never)]
fn affected_controls(view: View<'_>, graph: &Graph) -> Result<Vec<Mode>, AllocError> {
    let mut modes = Vec::new();
    let note = |code, message: core::fmt::Arguments<'_>| view.note(code, Prop::Affected, message);
    let bytes = view.bytes(Prop::Affected).unwrap_or_default();
    let Some((&declared, rest)) = bytes.split_first() else {
        return Ok(modes);
    };
    if bytes.len() > super::limits::MODES_BUFFER {
        reject!(
            view,
            Limit,
            Prop::Affected,
            "larger than {} bytes",
            super::limits::MODES_BUFFER
        );
        return Ok(modes);
    }
    let [long, short] = [Width::Long, Width::Short].map(|width| Layout { rest, width });
    let (long_score, short_score) = (long.clone().score(graph), short.clone().score(graph));
    let (layout, (fits, _)) = if short_score > long_score {
        (short, short_score)
    } else {
        (long, long_score)
    };
    if !fits {
        note(
            Code::BadBuffer,
            format_args!(
                "{} bytes fit neither 7-byte nor 4-byte entries",
                bytes.len()
            ),
        );
        return Ok(modes);
    }
    if layout.width == Width::Short {
        note(Code::ShortEntries, format_args!("read as 4-byte entries"));
    }

    for (number, entries) in layout {
        let Some(mode) = mode_mut(&mut modes, number)? else {
            continue;
        };
        for entry in entries {
            let affected = decode(entry, graph);
            let control = affected.and_then(|a| graph.get(a.entity)?.control(a.selector));
            let before = mode.affected.len();
            if let (Some(affected), Some(control)) = (affected, control) {
                // Control number 0 stands for all, and a selector has no other.
                let all = control.number(affected.cn).is_none()
                    && (affected.cn == Cn::MAIN || control.number(Cn::MAIN).is_some());
                let numbers = control
                    .numbers
                    .iter()
                    .filter(|n| all || n.cn == affected.cn);
                mode.affected.extend(numbers.map(|n| Affected {
                    cn: n.cn,
                    ..affected
                }))?;
            }
            if mode.affected.len() == before {
                note(
                    Code::UnknownEntity,
                    format_args!("mode {number}: {entry:02x?} names no control"),
                );
            }
        }
    }
    if modes.len() != usize::from(declared) {
        note(
            Code::BufferCount,
            format_args!("counts {declared} modes, but holds {}", modes.len()),
        );
    }
    Ok(modes)
}
