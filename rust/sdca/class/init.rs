// SPDX-License-Identifier: GPL-2.0

//! The initialisation tables of a peripheral, and the values that they give a function's controls.

use super::{cached_io::CachedIo, control::ControlRef, fault::Result};
use crate::{
    address::{ControlAddress, EntityId},
    graph::{InitWrite, Peripheral},
};

/// The most bytes of a table that go in one bus message.
const MAX_RUN: usize = 32;

/// How much of the tables to write.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Extent {
    /// The function's own table, in order (LOAD-H2), and what the others set in its controls.
    Table,
    /// What any table sets in the function's controls. A reset undoes only that (E0-D3).
    Controls,
}

/// Writes the entries that a function needs. The table of one function may set controls of another.
#[inline(never)]
pub(super) fn write(
    controls: &mut CachedIo<'_>,
    peripheral: &Peripheral,
    extent: Extent,
) -> Result {
    let number = controls.io.function.number;
    for function in &peripheral.functions {
        if extent == Extent::Table && function.number == number {
            write_entries(controls, &function.init_table, &|_| true)?;
            let delay = controls.io.host.init_delay();
            if delay.0 > 0 && !function.init_table.is_empty() {
                controls.io.host.sleep(delay);
            }
        } else {
            // Entity0 has commands, such as a reset, which must not be given again.
            write_entries(controls, &function.init_table, &|write| {
                ControlAddress::decode(write.address)
                    .is_some_and(|at| at.function == number && at.entity != EntityId::FUNCTION)
            })?;
        }
    }
    controls.cache.note_initialised();
    Ok(())
}

/// Writes the entries that pass `test`, with consecutive addresses in one message.
fn write_entries(
    controls: &mut CachedIo<'_>,
    table: &[InitWrite],
    test: &dyn Fn(&InitWrite) -> bool,
) -> Result {
    let number = controls.io.function.number;
    for write in table {
        let control = ControlAddress::decode(write.address)
            .filter(|address| address.function == number)
            .and_then(|address| ControlRef::at(controls.graph, address.entity, address.selector));
        if let Some(control) = control {
            controls.cache.invalidate(control);
        }
    }
    let mut writes = table.iter().filter(|write| test(write)).peekable();
    while let Some(first) = writes.next() {
        let mut bytes = [first.value; MAX_RUN];
        let (address, mut last, mut length) = (first.address, first.address, 1usize);
        for byte in bytes.iter_mut().skip(1) {
            let Some(write) = writes.next_if(|next| last.checked_add(1) == Some(next.address))
            else {
                break;
            };
            (*byte, last, length) = (write.value, write.address, length.saturating_add(1));
        }
        let message = bytes.get(..length).unwrap_or_default();
        controls.io.transfer(
            &format_args!("address {address:#x} of the initialisation table"),
            true,
            &mut |host| host.write(address, message),
        )?;
    }
    Ok(())
}
