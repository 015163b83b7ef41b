// SPDX-License-Identifier: GPL-2.0

//! The deliberate reads. Each settles a question in `Documentation/parts.rst`.

use super::Part;
use anyhow::Result;
use sdca::{
    address::{Cn, ControlAddress, Selector},
    graph::AccessMode,
    spec::{cs, hide, pde, EntityType},
};

/// A control of an entity type, its name, and how many bytes to read of it.
pub(super) type Wanted = (EntityType, Selector, &'static str, usize);

/// Do the power domains and the clocks report their state?
pub(super) const WHILE_STREAMING: &[Wanted] = &[
    (EntityType::Pde, pde::REQUESTED_PS, "Requested_PS", 1),
    (EntityType::Pde, pde::ACTUAL_PS, "Actual_PS", 1),
    (EntityType::Cs, cs::CLOCK_VALID, "Clock_Valid", 1),
];

/// Did the HID buffer go back, is there a selector 0x11, and what are the upper bytes?
pub(super) const AFTER_A_BUTTON: &[Wanted] = &[
    (EntityType::Hide, hide::TX.owner, "CurrentOwner", 1),
    (EntityType::Hide, Selector::masked(0x11), "selector 0x11", 1),
    (EntityType::Hide, hide::TX.offset, "MessageOffset", 4),
    (EntityType::Hide, hide::TX.length, "MessageLength", 4),
];

/// Reads those of the controls that the table lists, and returns a line for each.
pub(super) fn read(part: &Part, wanted: &[Wanted]) -> Result<Vec<String>> {
    let mut lines = Vec::new();
    for function in part.description.functions.iter() {
        for entity in function.graph.entities() {
            for &(_, selector, name, count) in wanted.iter().filter(|w| w.0 == entity.entity_type())
            {
                if entity
                    .control(selector)
                    .is_none_or(|c| c.mode == AccessMode::Dc)
                {
                    continue;
                }
                let control = ControlAddress {
                    function: function.number,
                    entity: entity.id,
                    selector,
                    cn: Cn::MAIN,
                };
                let (number, label) = (function.number.get(), entity.label.escape_debug());
                let answers = answers(part, control.encode(), count)?;
                lines.push(format!("function {number} {label} {name}: {answers}"));
            }
        }
    }
    Ok(lines)
}

/// Reads the low byte, and then the upper ones from the MBQ address.
fn answers(part: &Part, address: u32, count: usize) -> Result<String> {
    let upper = std::iter::repeat(address | ControlAddress::MBQ);
    let answers = [address].into_iter().chain(upper).take(count).map(|at| {
        let byte = part.device.read(at)?;
        Ok(byte.map_or("ignored".into(), |byte| format!("{byte:#04x}")))
    });
    Ok(answers.collect::<Result<Vec<_>>>()?.join(" "))
}
