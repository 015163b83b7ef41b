// SPDX-License-Identifier: GPL-2.0

//! The data ports of a streaming terminal (TERM-H1).

use crate::{
    class::{control::ControlRef, error::Result, Error, Port},
    graph::{DataPort, Entity, EntityKind, Peripheral, PortDirection},
    spec::{it, ranges::PortRow},
};
use fallible::Vec;

/// The rows of the map, A to D, each with a nibble of DataPort_Selector.
const ROWS: usize = 4;
/// The channels of a SoundWire data port.
const PORT_CHANNELS: u8 = 8;
/// Where the nibble of each row lies in DataPort_Selector.
const SHIFTS: [u32; ROWS] = [0, 4, 8, 12];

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
    pub(in crate::class) fn selector(self) -> Option<ControlRef<'a>> {
        ControlRef::find(self.terminal, it::DATAPORT_SELECTOR)
    }

    /// Returns the port that each value of the nibble of `row` picks.
    #[inline(never)]
    fn row(self, row: usize) -> Option<[Option<u8>; 16]> {
        let row: PortRow = self.selector()?.rows().nth(row)?;
        Some(
            row.ports
                .map(|cell| (1..=14).contains(&cell).then_some(cell as u8)),
        )
    }

    fn rows(self) -> impl Iterator<Item = [Option<u8>; 16]> + 'a {
        (0..ROWS).map_while(move |row| self.row(row))
    }

    /// Whether DataPort_Selector picks the ports, rather than the table naming them outright.
    #[inline(never)]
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

    #[inline(never)]
    fn data_port(self, number: u8) -> Option<&'a DataPort> {
        self.data_ports().find(|port| port.number == number)
    }

    #[inline(never)]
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
            let is_new = !numbers.iter().any(|known| *known == number);
            if let (true, Some(place)) = (is_new, numbers.get_mut(row)) {
                *place = number.filter(|number| (1..=14).contains(number));
            }
        };
        let named = self
            .terminal
            .terminal()
            .map_or(&[][..], |terminal| &terminal.ports);
        if self.is_mapped() {
            for ((row, shift), cells) in (0..ROWS).zip(SHIFTS).zip(self.rows()) {
                let column = selector.checked_shr(shift).unwrap_or(0) & 0xf;
                add(row, cells.get(column as usize).copied().flatten());
            }
        } else if !named.is_empty() {
            for (row, &number) in (0..ROWS).zip(named) {
                add(row, Some(number));
            }
        } else if self.data_ports().nth(1).is_none() {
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
        for (shift, cells) in SHIFTS.into_iter().zip(self.rows()) {
            let is_free = |cell: &Option<u8>| cell.is_some_and(|n| taken & port_bit(n) == 0);
            let exists =
                |cell: &Option<u8>| is_free(cell) && cell.and_then(|n| self.data_port(n)).is_some();
            let free = cells
                .iter()
                .position(exists)
                .or_else(|| cells.iter().position(is_free));
            let unused = cells.iter().position(Option::is_none);
            // Once every channel has a port, the remaining rows pick none if they can.
            let column = if left > 0 {
                free.or(unused)
            } else {
                unused.or(free)
            };
            let column = column.unwrap_or(0);
            if let Some(&Some(number)) = cells.get(column) {
                left = left.saturating_sub(self.capacity(number));
                taken |= port_bit(number);
            }
            selector |= (column as u32).checked_shl(shift).unwrap_or(0);
        }
        selector
    }

    /// Returns the ports that the terminal has with every channel in use and nothing in its way.
    #[inline(never)]
    pub(super) fn widest(self) -> Numbers {
        let settled = self
            .selector()
            .filter(|r| !r.is_settable())
            .and_then(ControlRef::preset);
        self.resolve(settled.unwrap_or_else(|| self.choose(None, u8::MAX, 0)))
    }

    /// Returns the most channels that `numbers` carry.
    pub(super) fn room(self, numbers: Numbers) -> usize {
        numbers
            .into_iter()
            .flatten()
            .map(|number| usize::from(self.capacity(number)))
            .fold(0, usize::saturating_add)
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
        let mut ports = Vec::new();
        for number in numbers.into_iter().flatten() {
            let lanes = self.data_port(number).map_or(&[][..], |port| &port.lanes);
            ports.push(Port {
                number,
                channel_mask: 0,
                // Prefer lane 0, which is the one that every manager has.
                lane: lanes.iter().copied().min().unwrap_or(0),
            })?;
        }
        for _ in 0..channels {
            let with_room = ports
                .iter_mut()
                .filter(|port| port.channel_mask.count_ones() < self.capacity(port.number).into());
            let emptiest = with_room.min_by_key(|port| port.channel_mask);
            let port = emptiest.ok_or(Error::Invalid)?;
            port.channel_mask = (port.channel_mask << 1) | 1;
        }
        ports.retain(|port| port.channel_mask != 0);
        Ok(ports)
    }
}

/// Returns a port's bit in a mask.
pub(in crate::class) fn port_bit(number: u8) -> u16 {
    1u16.checked_shl(number.into()).unwrap_or(0)
}

/// Returns the ports, a bit each.
pub(in crate::class) fn mask(numbers: Numbers) -> u16 {
    numbers
        .into_iter()
        .flatten()
        .fold(0, |mask, number| mask | port_bit(number))
}
