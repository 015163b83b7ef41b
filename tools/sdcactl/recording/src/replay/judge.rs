// SPDX-License-Identifier: GPL-2.0

//! Sorts the answers that differ: the late, those left from before, and the rest.

use super::TOLERANCE;
use crate::{
    format::{Access, Listed, Message},
    report::{Answer, Difference, Late, Report},
};
use model::peripheral::{Device, Time};
use sdca::{
    address::ControlAddress,
    graph::{AccessMode, Peripheral},
};
use std::collections::{BTreeMap, HashMap};

/// The two answers to one command.
#[derive(Clone, Copy)]
pub(super) struct Compared {
    pub(super) address: u32,
    pub(super) chip: Answer,
    pub(super) model: Answer,
    /// The bits that count, if both are bytes.
    pub(super) mask: u8,
}

impl Compared {
    fn differing_bits(&self) -> Option<u8> {
        match (self.chip, self.model) {
            (Answer::Byte(chip), Answer::Byte(model)) => Some((chip ^ model) & self.mask),
            _ => None,
        }
    }

    pub(super) fn agrees(&self) -> bool {
        self.chip == self.model || self.differing_bits() == Some(0)
    }
}

/// The first time and the count of each kind of difference.
#[derive(Default)]
struct Tally(BTreeMap<(u32, Access, Answer, Answer), (Time, usize)>);

impl Tally {
    fn add(&mut self, time: Time, access: Access, compared: Compared) {
        let key = (compared.address, access, compared.chip, compared.model);
        self.0.entry(key).or_insert((time, 0)).1 += 1;
    }

    fn finish(self, device: &Device) -> Vec<Difference> {
        let difference = |((address, access, chip, model), (time, count))| Difference {
            address,
            name: name(device, address),
            access,
            chip,
            model,
            time,
            count,
        };
        let mut all: Vec<_> = self.0.into_iter().map(difference).collect();
        all.sort_by_key(|difference| difference.time);
        all
    }
}

fn name(device: &Device, address: u32) -> String {
    let mut name = String::new();
    // Writing to a string cannot fail.
    let _ = device.write_name(&mut name, address);
    name
}

pub(super) struct Judge<'a> {
    listed: Listed,
    description: &'a Peripheral,
    messages: usize,
    /// For each address that was accessed, the bits that may still be as an earlier driver left them.
    unknown: HashMap<u32, u8>,
    /// For each address, the latest reads that differ. The chip may yet catch up.
    polls: BTreeMap<u32, Vec<(Time, Compared)>>,
    differences: Tally,
    left_over: Tally,
    late: BTreeMap<u32, u64>,
}

impl<'a> Judge<'a> {
    pub(super) fn new(listed: Listed, description: &'a Peripheral) -> Self {
        Self {
            listed,
            description,
            messages: 0,
            unknown: HashMap::new(),
            polls: BTreeMap::new(),
            differences: Tally::default(),
            left_over: Tally::default(),
            late: BTreeMap::new(),
        }
    }

    pub(super) fn add(&mut self, message: &Message, answers: &[Compared]) {
        self.messages += 1;
        for &compared in answers {
            match message.access {
                Access::Read => self.add_read(message.time, compared),
                Access::Write if compared.agrees() => {}
                Access::Write => self.differences.add(message.time, Access::Write, compared),
            }
        }
        if message.access == Access::Write {
            for address in (message.address..).take(message.bytes.len()) {
                self.unknown.entry(address).or_insert(0);
                self.end_poll(address, None);
            }
        }
    }

    fn add_read(&mut self, time: Time, compared: Compared) {
        let (address, bits) = (compared.address, compared.differing_bits());
        let keeps_state = self.listed.was_used && self.holds_state(address);
        let unknown = self.unknown.entry(address);
        let unknown = unknown.or_insert(if keeps_state { u8::MAX } else { 0 });
        *unknown &= bits.unwrap_or(u8::MAX);
        if compared.agrees() {
            self.end_poll(address, Some((time, compared.model)));
        } else if bits == Some(*unknown) {
            self.left_over.add(time, Access::Read, compared);
        } else {
            let polls = self.polls.entry(address).or_default();
            polls.push((time, compared));
        }
    }

    /// Whether a driver could have left a value at an address.
    fn holds_state(&self, address: u32) -> bool {
        let is_status = ControlAddress::decode(address).and_then(|at| {
            let mut functions = self.description.functions.iter();
            let function = functions.find(|function| function.number == at.function)?;
            let entity = function.graph.get(at.entity)?;
            // Some tables call a status such as Clock_Valid read-write.
            let mode = entity.control(at.selector)?.mode;
            Some(mode != AccessMode::Rw1c && entity.spec(at.selector).is_volatile(mode))
        });
        is_status != Some(true)
    }

    /// Settles the reads that differed, at a write or at a read on which both agree.
    fn end_poll(&mut self, address: u32, agreed: Option<(Time, Answer)>) {
        for (time, compared) in self.polls.remove(&address).unwrap_or_default() {
            match agreed {
                Some((now, answer)) if answer == compared.model && now <= time.after(TOLERANCE) => {
                    let longest = self.late.entry(address).or_default();
                    *longest = now.0.saturating_sub(time.0).max(*longest);
                }
                _ => self.differences.add(time, Access::Read, compared),
            }
        }
    }

    pub(super) fn finish(mut self, device: &Device) -> Report {
        while let Some(&address) = self.polls.keys().next() {
            self.end_poll(address, None);
        }
        let late = self.late.into_iter().map(|(address, delay)| Late {
            address,
            name: name(device, address),
            delay,
        });
        Report {
            peripheral: self.listed,
            messages: self.messages,
            differences: self.differences.finish(device),
            left_over: self.left_over.finish(device),
            late: late.collect(),
        }
    }
}
