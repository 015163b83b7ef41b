// SPDX-License-Identifier: GPL-2.0

//! The bus trace: a ring of compact entries, given names when it is read.

use super::{
    bus::{self, Reply, Response},
    interface,
    time::Time,
};
use core::fmt;
use fallible::{AllocError, Vec};
use sdca::address::{ControlAddress, FunctionNumber};

/// How many entries a device keeps.
const LENGTH: usize = 4096;

enum Entry {
    Command {
        address: u32,
        /// How many bytes of memory at rising addresses this entry stands for.
        run: u32,
        value: u8,
        write: bool,
        response: Response,
    },
    Event(Option<FunctionNumber>, &'static str),
    Violation(&'static str),
}

pub(super) struct Trace {
    entries: Vec<(Time, Entry)>,
    /// Where the next entry goes.
    end: usize,
    dropped: u64,
}

impl Trace {
    pub(super) fn new() -> Result<Self, AllocError> {
        Ok(Self {
            entries: Vec::with_capacity(LENGTH)?,
            end: 0,
            dropped: 0,
        })
    }

    pub(super) fn clear(&mut self) {
        self.entries.clear();
        (self.end, self.dropped) = (0, 0);
    }

    fn push(&mut self, now: Time, entry: Entry) {
        match self.entries.get_mut(self.end) {
            Some(oldest) => {
                *oldest = (now, entry);
                self.dropped += 1;
            }
            // The room is reserved, so this cannot fail.
            None => drop(self.entries.push((now, entry))),
        }
        self.end = (self.end + 1) % LENGTH;
    }

    pub(super) fn command(&mut self, now: Time, at: u32, written: Option<u8>, reply: Reply) {
        let is_memory = at >= interface::STANDARD_END && ControlAddress::decode(at).is_none();
        let last = self.entries.get_mut((self.end + LENGTH - 1) % LENGTH);
        match last.map(|(_, entry)| entry) {
            // A firmware file would otherwise push everything else out.
            Some(Entry::Command {
                address,
                run,
                write,
                response: Response::Ok,
                ..
            }) if is_memory
                && reply.is_ok()
                && *write == written.is_some()
                && at.checked_sub(*address) == Some(*run) =>
            {
                *run += 1
            }
            _ => self.push(
                now,
                Entry::Command {
                    address: at,
                    run: 1,
                    value: written.or(reply.ok()).unwrap_or(0),
                    write: written.is_some(),
                    response: bus::response(reply),
                },
            ),
        }
    }

    pub(super) fn event(
        &mut self,
        now: Time,
        function: Option<FunctionNumber>,
        what: &'static str,
    ) {
        self.push(now, Entry::Event(function, what));
    }

    pub(super) fn violation(&mut self, now: Time, rule: &'static str) {
        self.push(now, Entry::Violation(rule));
    }

    /// Writes the entries, one a line, with each address as `write_address` names it.
    pub(super) fn write(
        &self,
        out: &mut dyn fmt::Write,
        write_address: &dyn Fn(&mut dyn fmt::Write, u32) -> fmt::Result,
    ) -> fmt::Result {
        if self.dropped > 0 {
            writeln!(out, "({} earlier entries are gone)", self.dropped)?;
        }
        let (newer, older) = self.entries.split_at(self.end.min(self.entries.len()));
        for (time, entry) in older.iter().chain(newer) {
            write!(out, "{time} ")?;
            match *entry {
                Entry::Command {
                    address,
                    run,
                    value,
                    write,
                    response,
                } => {
                    out.write_str(if write { "write " } else { "read  " })?;
                    write_address(out, address)?;
                    if run > 1 {
                        write!(out, ", {run} bytes")?;
                    } else if write || response == Response::Ok {
                        write!(out, " = {value:#04x}")?;
                    }
                    if response != Response::Ok {
                        write!(out, " ({response:?})")?;
                    }
                }
                Entry::Event(None, what) => write!(out, "event {what}")?,
                Entry::Event(Some(function), what) => {
                    write!(out, "event function {} {what}", function.get())?
                }
                Entry::Violation(rule) => write!(out, "broke {rule}")?,
            }
            out.write_char('\n')?;
        }
        Ok(())
    }
}
