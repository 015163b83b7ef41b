// SPDX-License-Identifier: GPL-2.0

//! Input at the limits is read, and input beyond them is refused with the cause.

use crate::{
    codes, only, refusal,
    synthetic::{self, integer, list, node, string},
};
use firmware::{aml::encode, limits, Firmware, Found, Table};
use std::thread;

/// Reads on a stack that recursion over any of these tables would overflow.
fn read(table: Table) -> Found {
    let reader = thread::Builder::new().stack_size(64 << 10);
    reader
        .spawn(move || only(&Firmware::from_bytes(table.bytes(), "input").unwrap()))
        .unwrap()
        .join()
        .unwrap()
}

fn reason(found: &Found) -> &'static str {
    found.description.rejected[0].reason.code.name()
}

#[test]
fn every_entity_id_with_every_selector_is_read() {
    let found = read(synthetic::chain(127, 64));
    let entities = found.description.peripheral.functions[0].graph.entities();
    assert!(entities.iter().map(|entity| entity.id.get()).eq(1..=127));
    assert!(entities.iter().all(|entity| entity.controls.len() == 64));
}

#[test]
fn an_endless_chain_of_links_is_refused() {
    let name = |n: usize| format!("{}{:03X}", char::from(b'A' + (n >> 12) as u8), n & 0xfff);
    let mut body = node(
        "_DSD",
        &[integer("entity-id-list", 1)],
        &[string("next", &name(0))],
    );
    for n in 0..20_000 {
        body.extend(node(&name(n), &[], &[string("next", &name(n + 1))]));
    }
    assert_eq!(reason(&read(synthetic::table(&body))), "limit");
}

#[test]
fn a_shared_buffer_counts_once_for_each_use() {
    let entities: Vec<_> = (1..=127)
        .map(|id| string(&format!("entity-id-{id:#X}-subproperties"), "UNIT"))
        .collect();
    let controls: Vec<_> = (0..64)
        .map(|n| string(&format!("control-{n:#X}-subproperties"), "CTRL"))
        .collect();
    // One column of 60,000 rows.
    let range = [&[1, 0, 0x60, 0xea][..], &[1; 240_000]].concat();
    let body = [
        node("_DSD", &[list("entity-id-list", 1..128)], &entities),
        node("UNIT", &[integer("entity-type", 7)], &controls),
        node(
            "CTRL",
            &[
                integer("control-access-mode", 0),
                ("control-range".into(), encode::buffer(&range)),
            ],
            &[],
        ),
    ];
    assert_eq!(reason(&read(synthetic::table(&body.concat()))), "limit");
}

#[test]
fn a_long_list_is_refused() {
    let found = read(synthetic::table(&node(
        "_DSD",
        &[list("entity-id-list", 0..2000)],
        &[],
    )));
    assert_eq!(reason(&found), "limit");
}

#[test]
fn a_package_that_contains_itself_is_cut_off() {
    let body = [
        node("_DSD", &[("entity-id-list".into(), b"LOOP".to_vec())], &[]),
        encode::name("LOOP", &encode::list(8, &b"LOOP".repeat(8))),
    ];
    assert_eq!(
        reason(&read(synthetic::table(&body.concat()))),
        "missing-entity"
    );
}

#[test]
fn packages_that_multiply_are_refused() {
    let mut body = node("_DSD", &[("entity-id-list".into(), b"P000".to_vec())], &[]);
    for n in 0..12 {
        let next = format!("P{:03}", n + 1);
        body.extend(encode::name(
            &format!("P{n:03}"),
            &encode::list(200, next.repeat(200).as_bytes()),
        ));
    }
    assert!(refusal(synthetic::table(&body).bytes()).contains("64 MiB of values"));
}

#[test]
fn deep_packages_are_cut_off() {
    let deep = (0..5000).fold(encode::integer(1), |inner, _| encode::list(1, &inner));
    let found = read(synthetic::table(&node(
        "_DSD",
        &[("entity-id-list".into(), deep)],
        &[],
    )));
    assert!(codes(&found).contains(&"bad-value"));
}

#[test]
fn deep_scopes_are_refused() {
    let nest = |depth| {
        Table::ssdt(&(0..depth).fold(Vec::new(), |inner, _| encode::device("DEEP", &inner)))
    };
    assert!(Firmware::from_bytes(nest(limits::NESTING - 1).bytes(), "input").is_ok());
    assert!(refusal(nest(5000).bytes()).contains("64 levels of nesting"));
}

#[test]
fn a_large_file_is_refused_unread() {
    let file = tempfile::NamedTempFile::new().unwrap();
    file.as_file().set_len(limits::BYTES as u64 + 1).unwrap();
    assert!(Firmware::open(file.path())
        .err()
        .unwrap()
        .to_string()
        .contains("limit of 64 MiB"));
}
