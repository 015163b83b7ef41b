// SPDX-License-Identifier: GPL-2.0

//! The data ports of a streaming terminal (TERM-H1).

use crate::{
    class::{error::Result, register::Register, Error, Port},
    graph::{DataPort, Entity, EntityKind, Peripheral, PortDirection},
    spec::it,
};
use fallible::Vec;

/// The rows of the map, A to D, each with a nibble of DataPort_Selector.
const ROWS: usize = 4;
/// The channels of a SoundWire data port.
const PORT_CHANNELS: u8 = 8;

/// Some port numbers, in the order in which they take channels.
pub(in crate::class) type Numbers = [Option<u8>; ROWS];

/// How a streaming terminal reaches the bus.
#[derive(Clone, Copy)]
pub(in crate::class) struct PortMap<'a> {
    peripheral: &'a Peripheral,
    terminal: &'a Entity,
}

impl<'a> PortMap<'a> {
    pub(in crate::class) fn new(peripheral: &'a Peripheral, terminal: &'a Entity) -> Self {
        Self {
            peripheral,
            terminal,
        }
    }

    /// DataPort_Selector has the same selector in both kinds of terminal.
    pub(in crate::class) fn register(self) -> Option<Register<'a>> {
        Register::find(self.terminal, it::DATAPORT_SELECTOR)
    }

    fn rows(self) -> impl Iterator<Item = [Option<u8>; 16]> + 'a {
        let mut rows = self.register().map(Register::rows);
        let rows = core::iter::from_fn(move || rows.as_mut()?.next()).take(ROWS);
        rows.map(|row: [u32; 16]| row.map(|cell| (1..=14).contains(&cell).then_some(cell as u8)))
    }

    /// Whether DataPort_Selector picks the ports, rather than the table naming them outright.
    pub(in crate::class) fn is_mapped(self) -> bool {
        self.rows().any(|row| row.iter().any(Option::is_some))
    }

    fn data_ports(self) -> impl Iterator<Item = &'a DataPort> + Clone {
        let direction = match self.terminal.kind {
            EntityKind::It(_) => PortDirection::Sink,
            _ => PortDirection::Source,
        };
        self.peripheral
            .ports
            .iter()
            .filter(move |port| port.direction == direction)
    }

    fn data_port(self, number: u8) -> Option<&'a DataPort> {
        self.data_ports().find(|port| port.number == number)
    }

    fn capacity(self, number: u8) -> u8 {
        let stated = self.data_port(number).and_then(|port| port.max_channels);
        stated
            .filter(|&count| count > 0)
            .map_or(PORT_CHANNELS, |count| count.min(PORT_CHANNELS))
    }

    /// Returns the ports that a value of DataPort_Selector gives.
    pub(in crate::class) fn resolve(self, selector: u32) -> Numbers {
        let mut numbers = Numbers::default();
        let mut add = |row: usize, number: Option<u8>| {
            if !numbers.contains(&number) {
                numbers[row] = number.filter(|number| (1..=14).contains(number));
            }
        };
        let named = self
            .terminal
            .terminal()
            .map_or(&[][..], |terminal| &terminal.ports);
        if self.is_mapped() {
            for (row, cells) in self.rows().enumerate() {
                add(row, cells[(selector >> (4 * row)) as usize & 0xf]);
            }
        } else if !named.is_empty() {
            named
                .iter()
                .take(ROWS)
                .enumerate()
                .for_each(|(row, &number)| add(row, Some(number)));
        } else if self.data_ports().count() == 1 {
            add(0, self.data_ports().next().map(|port| port.number));
        }
        numbers
    }

    /// Returns a DataPort_Selector for `channels` that avoids the `taken` ports if it can.
    pub(in crate::class) fn choose(
        self,
        preferred: Option<u32>,
        channels: u8,
        mut taken: u16,
    ) -> u32 {
        if let Some(selector) = preferred {
            let numbers = self.resolve(selector);
            if self.room(numbers) >= usize::from(channels) && mask(numbers) & taken == 0 {
                return selector;
            }
        }
        let (mut selector, mut left) = (0, channels);
        for (row, cells) in self.rows().enumerate() {
            let is_free = |cell: &Option<u8>| cell.is_some_and(|n| taken & (1 << n) == 0);
            let exists =
                |cell: &Option<u8>| is_free(cell) && cell.and_then(|n| self.data_port(n)).is_some();
            let free = cells
                .iter()
                .position(exists)
                .or_else(|| cells.iter().position(is_free));
            let unused = cells.iter().position(Option::is_none);
            let column = free.filter(|_| left > 0).or(unused).or(free).unwrap_or(0);
            if let Some(number) = cells[column] {
                left = left.saturating_sub(self.capacity(number));
                taken |= 1 << number;
            }
            selector |= (column as u32) << (4 * row);
        }
        selector
    }

    /// Returns the ports that the terminal has with every channel in use and nothing in its way.
    #[inline(never)]
    pub(super) fn widest(self) -> Numbers {
        let settled = self
            .register()
            .filter(|r| !r.is_ours())
            .and_then(Register::preset);
        self.resolve(settled.unwrap_or_else(|| self.choose(None, u8::MAX, 0)))
    }

    /// Returns the most channels that `numbers` carry.
    pub(super) fn room(self, numbers: Numbers) -> usize {
        numbers
            .into_iter()
            .flatten()
            .map(|number| usize::from(self.capacity(number)))
            .sum()
    }

    /// Returns the word lengths of the first of `numbers`; none if the table does not say.
    pub(super) fn word_lengths(self, numbers: Numbers) -> &'a [u8] {
        let first = numbers
            .into_iter()
            .flatten()
            .next()
            .and_then(|n| self.data_port(n));
        first.map_or(&[], |port| &port.word_lengths)
    }

    /// Shares `channels` among the ports in order, as evenly as they allow.
    pub(in crate::class) fn share(self, numbers: Numbers, channels: u8) -> Result<Vec<Port>> {
        let mut counts = [0u8; ROWS];
        for _ in 0..channels {
            let has_room =
                |&row: &usize| numbers[row].is_some_and(|n| counts[row] < self.capacity(n));
            let row = (0..ROWS).filter(has_room).min_by_key(|&row| counts[row]);
            counts[row.ok_or(Error::Invalid)?] += 1;
        }
        let used = numbers
            .into_iter()
            .zip(counts)
            .filter(|&(_, count)| count > 0);
        Ok(Vec::collect(used.filter_map(|(number, count)| {
            let lanes = self.data_port(number?).map_or(&[][..], |port| &port.lanes);
            Some(Port {
                number: number?,
                channel_mask: (1 << count) - 1,
                // Lane 0 is the one that every manager has.
                lane: lanes.iter().copied().min().unwrap_or(0),
            })
        }))?)
    }
}

/// Returns the ports, a bit each.
pub(in crate::class) fn mask(numbers: Numbers) -> u16 {
    numbers
        .into_iter()
        .flatten()
        .fold(0, |mask, number| mask | (1 << number))
}
