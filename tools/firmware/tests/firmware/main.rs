// SPDX-License-Identifier: GPL-2.0

//! Tests of the DisCo reader and of everything that brings tables to it.

mod brought;
mod extract;
mod faults;
mod forms;
mod invariants;
mod limits;
mod mutations;
mod quirks;
mod real;
mod synthetic;

use firmware::{Firmware, Found};
use sdca::{
    address::EntityId,
    graph::{Entity, Function},
};
use std::{
    path::{Path, PathBuf},
    process::Command,
};

fn in_checkout(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR"))
        .join("../..")
        .join(path)
}

/// Runs one of ACPICA's programs, and returns what it prints.
fn acpica(folder: &Path, program: &str, arguments: &[&str]) -> String {
    let output = Command::new(program)
        .args(arguments)
        .current_dir(folder)
        .output()
        .unwrap();
    assert!(output.status.success(), "{output:?}");
    String::from_utf8(output.stdout).unwrap()
}

fn quirk(name: &str) -> Firmware {
    Firmware::open(in_checkout(&format!("tools/boards/quirks/{name}.asl"))).unwrap()
}

fn only(firmware: &Firmware) -> Found {
    let mut found = firmware.find().unwrap();
    assert_eq!(found.len(), 1);
    found.remove(0)
}

/// Reads ASL that may include the parts of the quirk tables.
fn from_source(source: &str) -> Firmware {
    let name = in_checkout("tools/boards/quirks/test.asl");
    Firmware::from_bytes(source.as_bytes(), name.to_str().unwrap()).unwrap()
}

/// Returns the codes of the findings, sorted, once each.
fn codes(found: &Found) -> Vec<&'static str> {
    let mut codes: Vec<_> = found
        .description
        .findings
        .iter()
        .map(|f| f.code.name())
        .collect();
    codes.sort_unstable();
    codes.dedup();
    codes
}

fn entity(function: &Function, id: u32) -> &Entity {
    function.graph.get(EntityId::masked(id)).unwrap()
}

/// Returns the message of the error that reading `bytes` gives.
fn refusal(bytes: &[u8]) -> String {
    let outcome = Firmware::from_bytes(bytes, "input").and_then(|firmware| firmware.find());
    outcome.err().expect("the input was accepted").to_string()
}
