// SPDX-License-Identifier: GPL-2.0

//! The archive for a bug report.

use crate::{machine::Machine, rules, secrets::Secrets};
use anyhow::{ensure, Context, Result};
use firmware::{limits, Firmware, Table};
use flate2::{write::GzEncoder, Compression};
use serde_json::{json, Value};

/// The key in `machine.json` that holds the version of the format.
const FORMAT: &str = "sdca-bundle";
const VERSION: u64 = 1;
/// The largest `machine.json` that is read.
const MOST_BYTES: usize = 4 << 20;
/// The length of an ACPI table's header.
const HEADER: usize = 36;

pub(crate) fn pack(
    machine: &Machine,
    firmware: Option<&Firmware>,
    secrets: &Secrets,
    more: Vec<(&str, String)>,
) -> Result<Vec<u8>> {
    let mut facts = serde_json::to_value(machine)?;
    scrub(&mut facts, secrets);
    // All the text is made from these facts, so none of it can hold more than they do.
    let mut machine: Machine = serde_json::from_value(facts)?;
    machine
        .log
        .retain(|line| !line.to_lowercase().contains("serial"));

    let mut members = Vec::new();
    match firmware.map(Firmware::extract) {
        Some(Ok(extract)) if extract.peripherals > 0 => {
            let mut aml = extract.table.bytes()[HEADER..].to_vec();
            secrets.remove_from_aml(&mut aml);
            members.push(("sdca.aml", Table::ssdt(&aml).bytes().to_vec()));
        }
        Some(Err(error)) => {
            let error = secrets.remove_from_text(&error.to_string());
            machine
                .missed
                .push(format!("the table for this bundle: {error}"));
        }
        _ => {}
    }
    let stored =
        json!({ FORMAT: VERSION, "sdcactl": env!("CARGO_PKG_VERSION"), "machine": machine });
    members.push(("machine.json", format!("{stored:#}\n").into()));
    members.push(("doctor.txt", rules::apply(&machine).to_string().into()));
    members.extend(more.into_iter().map(|(name, text)| (name, text.into())));

    let mut archive = tar::Builder::new(GzEncoder::new(Vec::new(), Compression::default()));
    for (name, bytes) in members {
        let mut header = tar::Header::new_ustar();
        header.set_size(bytes.len() as u64);
        header.set_mode(0o644);
        header.set_uid(0);
        header.set_gid(0);
        archive.append_data(&mut header, format!("sdca-bundle/{name}"), &*bytes)?;
    }
    Ok(archive.into_inner()?.finish()?)
}

fn scrub(value: &mut Value, secrets: &Secrets) {
    match value {
        Value::String(text) => *text = secrets.remove_from_text(text),
        Value::Array(items) => items.iter_mut().for_each(|item| scrub(item, secrets)),
        Value::Object(fields) => fields.values_mut().for_each(|item| scrub(item, secrets)),
        _ => {}
    }
}

/// Reads the text of a `machine.json`, if it is one.
pub(crate) fn facts(bytes: &[u8]) -> Option<Result<Machine>> {
    let text = String::from_utf8_lossy(bytes);
    let is_ours = text.trim_start().starts_with('{') && text.contains(&format!("\"{FORMAT}\""));
    is_ours.then(|| parse(bytes).context("machine.json cannot be read"))
}

fn parse(text: &[u8]) -> Result<Machine> {
    ensure!(
        text.len() <= MOST_BYTES,
        "more than the limit of {} MiB",
        MOST_BYTES >> 20
    );
    let mut stored: Value = serde_json::from_slice(text)?;
    let version = stored[FORMAT]
        .as_u64()
        .context("its version is not a whole number")?;
    ensure!(
        version <= VERSION,
        "this version of the format needs a newer sdcactl"
    );
    let machine: Machine = serde_json::from_value(stored["machine"].take())?;
    // The rules compare each of these with the others.
    let counts = [
        machine.parts.len(),
        machine
            .parts
            .iter()
            .map(|part| part.functions.len())
            .sum::<usize>()
            / 8,
        machine.cards.as_ref().map_or(0, Vec::len) * 8,
        machine.log.len() / 16,
    ];
    ensure!(
        counts.iter().all(|&count| count <= limits::PERIPHERALS),
        "it has more parts, functions, cards or lines than a bundle can"
    );
    Ok(machine)
}
