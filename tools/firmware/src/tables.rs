// SPDX-License-Identifier: GPL-2.0

//! Collects the tables of one machine, each once.

use crate::{aml::Tree, limits, table, Error, Table};
use std::collections::HashSet;

/// Where a table came from.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Made {
    Dumped,
    Compiled,
}

#[derive(Default)]
pub(crate) struct Tables {
    all: Vec<(Table, Made)>,
    bytes: usize,
}

/// Splits a file into its first table and any that follow it.
pub(crate) fn split(mut bytes: &[u8], name: &str) -> Result<Vec<Table>, Error> {
    let mut tables = Vec::new();
    while tables.len() < limits::FILES {
        let table = Table::new(name, bytes[..table::extent(bytes)].to_vec())?;
        bytes = &bytes[table.bytes.len()..];
        tables.push(table);
        if !bytes.get(..4).is_some_and(table::holds_aml) {
            return Ok(tables);
        }
    }
    Err(Error::limit(name, limits::FILES, "tables"))
}

impl Tables {
    pub(crate) fn add(&mut self, table: Table, made: Made) -> Result<(), Error> {
        self.bytes += table.bytes.len();
        if self.bytes > limits::BYTES {
            let limit = limits::BYTES >> 20;
            return Err(Error::limit(table.name, limit, "MiB of tables"));
        }
        if self.all.len() == limits::FILES {
            return Err(Error::limit(table.name, limits::FILES, "tables"));
        }
        // A folder often holds a listing and the tables taken from it.
        if self.all.iter().all(|(other, _)| other.bytes != table.bytes) {
            self.all.push((table, made));
        }
        Ok(())
    }

    /// Returns the tables in the order that they load, without the disassemblies of others.
    pub(crate) fn finish(self, warnings: &mut Vec<String>) -> Vec<Table> {
        let made = |how| {
            let all = self.all.iter().enumerate();
            all.filter(move |(_, (_, made))| *made == how)
                .map(|(index, (table, _))| (index, table))
        };
        let mut copies = HashSet::new();
        let mut outlines = vec![None; self.all.len()];
        for (index, source) in made(Made::Compiled) {
            for (original, dump) in made(Made::Dumped).filter(|(_, dump)| is_alike(source, dump)) {
                for (at, table) in [(index, source), (original, dump)] {
                    outlines[at].get_or_insert_with(|| outline(table));
                }
                if let (Some(part), Some(whole)) = (&outlines[index], &outlines[original]) {
                    copies.extend(part.is_subset(whole).then_some(index));
                }
            }
        }
        let all = self.all.into_iter().enumerate();
        let kept = all.filter(|(index, _)| !copies.contains(index));
        let mut tables: Vec<_> = kept.map(|(_, (table, _))| table).collect();
        for table in tables.iter().filter(|table| !table.is_intact()) {
            warnings.push(format!(
                "{}: the checksum is wrong, so the table may be damaged",
                table.name
            ));
        }
        tables.sort_by_key(|table| !table.bytes.starts_with(b"DSDT"));
        tables
    }
}

fn is_alike(one: &Table, other: &Table) -> bool {
    let ((signature, ids), (other_signature, other_ids)) = (one.identity(), other.identity());
    signature == other_signature && ids.eq(other_ids)
}

/// Returns what a table declares, with the address of each device. A disassembly seldom compiles
/// to the same bytes, and firmware gives one header to many tables, but this tells them apart.
fn outline(table: &Table) -> HashSet<(String, Option<u64>)> {
    let Ok(tree) = Tree::new(vec![table.clone()], &mut Vec::new()) else {
        return HashSet::from([(table.name.clone(), None)]);
    };
    let names = tree.names().map(|path| (path, None));
    let addresses = tree
        .addresses()
        .map(|(device, adr)| (device.path, Some(adr)));
    names.chain(addresses).collect()
}
