// SPDX-License-Identifier: GPL-2.0

//! Makes tables of any size. The scaling benchmark shares this file.

use firmware::{aml::encode, Table};
use sdca::disco::Section;

/// A key, without `mipi-sdca-`, and its value as AML.
pub(crate) type Entry = (String, Vec<u8>);

pub(crate) fn integer(key: &str, value: u64) -> Entry {
    (key.into(), encode::integer(value))
}

pub(crate) fn string(key: &str, value: &str) -> Entry {
    (key.into(), encode::string(value.as_bytes()))
}

pub(crate) fn list(key: &str, values: impl Iterator<Item = u64>) -> Entry {
    let items: Vec<_> = values.map(encode::integer).collect();
    (key.into(), encode::list(items.len(), &items.concat()))
}

/// Declares a node.
pub(crate) fn node(name: &str, properties: &[Entry], links: &[Entry]) -> Vec<u8> {
    let section = |section: Section, entries: &[Entry]| {
        let pairs = entries.iter().flat_map(|(key, value)| {
            encode::list(
                2,
                &[
                    encode::string(format!("mipi-sdca-{key}").as_bytes()),
                    value.clone(),
                ]
                .concat(),
            )
        });
        [
            encode::buffer(&section.uuid()),
            encode::list(entries.len(), &pairs.collect::<Vec<_>>()),
        ]
        .concat()
    };
    encode::name(
        name,
        &encode::list(
            4,
            &[
                section(Section::Properties, properties),
                section(Section::Nodes, links),
            ]
            .concat(),
        ),
    )
}

/// Returns a table with one peripheral, whose one function declares `body`.
pub(crate) fn table(body: &[u8]) -> Table {
    let address = |adr| encode::name("_ADR", &encode::integer(adr));
    let function = encode::device("FUNC", &[&address(1), body].concat());
    let peripheral = encode::device("PERI", &[address(0x30ff_f000_0101), function].concat());
    Table::ssdt(&encode::in_manager(&peripheral))
}

/// Returns a chain of feature units, listed from its far end, each control in a node of its own.
pub(crate) fn chain(entities: u64, controls: u64) -> Table {
    let name = |id| format!("E{id:03X}");
    let links: Vec<_> = (1..=entities)
        .map(|id| string(&format!("entity-id-{id:#X}-subproperties"), &name(id)))
        .collect();
    let mut body = node(
        "_DSD",
        &[list("entity-id-list", (1..=entities).rev())],
        &links,
    );
    for id in 1..=entities {
        let mut links = Vec::new();
        for selector in 0..controls {
            let name = format!(
                "C{:02X}{}",
                id + 128 * (selector / 32),
                char::from_digit(selector as u32 % 32, 32).unwrap()
            )
            .to_uppercase();
            let properties = [
                integer("control-access-mode", 0),
                integer("control-access-layer", 4),
                integer("control-cn-list", 6),
                integer("control-default-value", 1),
            ];
            body.extend(node(&name, &properties, &[]));
            links.push(string(
                &format!("control-{selector:#X}-subproperties"),
                &name,
            ));
        }
        links.extend((id > 1).then(|| string("input-pin-1", &name(id - 1))));
        let properties = [
            integer("entity-type", 7),
            string("entity-label", &format!("FU {id}")),
            list("control-list", 0..controls),
            integer("input-pin-list", if id > 1 { 2 } else { 0 }),
        ];
        body.extend(node(&name(id), &properties, &links));
    }
    table(&body)
}
