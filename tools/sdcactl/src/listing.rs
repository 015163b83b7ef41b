// SPDX-License-Identifier: GPL-2.0

//! The order and the names that `dump`, `lint` and `graph` all give to what they show.

use firmware::Firmware;
use sdca::{
    address::Selector,
    disco::{Description, Finding},
    graph::{Adr, Entity, Function},
    spec::{fu, EntityType},
};

/// A function, whether or not it can be used.
pub(crate) struct Listed<'a> {
    pub(crate) number: Option<u8>,
    pub(crate) function: &'a Function,
    /// Why it cannot be used.
    pub(crate) fault: Option<&'a Finding>,
}

impl Listed<'_> {
    /// Returns a heading such as "Function 1: jack (UAJ)".
    pub(crate) fn title(&self) -> String {
        let number = self
            .number
            .map_or("with no number".into(), |number| number.to_string());
        let function_type = self.function.function_type;
        format!(
            "Function {number}: {} ({})",
            function_type.kind().name(),
            function_type.name()
        )
    }
}

/// Returns all the functions of a peripheral, by number.
pub(crate) fn functions(description: &Description) -> Vec<Listed<'_>> {
    let usable = description
        .peripheral
        .functions
        .iter()
        .map(|function| Listed {
            number: Some(function.number.get()),
            function,
            fault: None,
        });
    let rejected = description.rejected.iter().map(|rejected| Listed {
        number: rejected.number.map(|number| number.get()),
        function: &rejected.function,
        fault: Some(&rejected.reason),
    });
    let mut all: Vec<_> = usable.chain(rejected).collect();
    all.sort_by_key(|listed| listed.number.unwrap_or(u8::MAX));
    all
}

/// Returns the manufacturer and part, as in "01fa:4243".
pub(crate) fn chip(adr: Adr) -> String {
    format!("{:04x}:{:04x}", adr.manufacturer(), adr.part())
}

/// Returns the parts whose class is that of SDCA, but which describe no function.
pub(crate) fn without_functions(firmware: &Firmware) -> anyhow::Result<Vec<firmware::Listed>> {
    let mut parts = firmware.listed()?;
    parts.retain(firmware::Listed::lacks_functions);
    Ok(parts)
}

/// Names such a part, and the driver that it needs.
pub(crate) fn need(part: &firmware::Listed) -> String {
    format!(
        "the SDCA part {} on link {} describes no function, so {}",
        chip(part.adr),
        part.adr.link(),
        doctor::drivers::needed_without_functions(part.adr)
    )
}

/// Linux calls Mute "Channel", which only makes sense within an ALSA name.
pub(crate) fn control_name(entity: &Entity, selector: Selector) -> String {
    match (entity.entity_type(), selector) {
        (EntityType::Fu, fu::MUTE) => "Mute".into(),
        _ => entity.spec(selector).to_string(),
    }
}
