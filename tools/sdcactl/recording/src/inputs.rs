// SPDX-License-Identifier: GPL-2.0

//! Plugs and buttons. A recording shows them only in the chip's answers, so the model is given
//! whatever those answers tell of.

use crate::format::{Access, Message};
use model::scenario::{Accessory, Action, Target};
use sdca::{
    address::{Cn, ControlAddress, Selector},
    graph::{Entity, EntityKind, Function, Peripheral, TerminalType},
    spec::{ge, hide, Ump},
};
use std::ops::Range;

/// DP0_INT, and its bit that sums up the SDCA interrupts.
const DP0_INT: u32 = 0x00;
const SDCA_CASCADE: u8 = 1 << 3;
/// The first of the four registers that hold the SDCA interrupts.
const SDCA_INT: u32 = 0x58;
/// Detected_Mode while the chip has no result yet.
const DETECTING: u8 = 2;
/// How many messages after CurrentOwner a driver may read a HID report.
const REPORT_REACH: usize = 32;

struct Jack {
    target: Target,
    detected_mode: u32,
    accessories: Vec<(u8, Accessory)>,
}

struct Buttons {
    target: Target,
    owner: u32,
    offset: u32,
    length: u32,
    buffer: Range<u32>,
}

/// The jacks and the HID buffers of one peripheral.
#[derive(Default)]
pub(crate) struct Inputs {
    jacks: Vec<Jack>,
    buttons: Vec<Buttons>,
    /// Their interrupt sources, a bit each.
    sources: u32,
}

impl Inputs {
    pub(crate) fn of(peripheral: &Peripheral) -> Self {
        let mut inputs = Self::default();
        for function in peripheral.functions.iter() {
            let entities = function.graph.entities().iter();
            entities.for_each(|entity| inputs.add(function, entity));
        }
        inputs
    }

    fn add(&mut self, function: &Function, entity: &Entity) {
        let target = Target {
            peripheral: None,
            function: Some(function.number),
            entity: Some(entity.id),
        };
        let address = |selector: Selector| {
            let control = ControlAddress {
                function: function.number,
                entity: entity.id,
                selector,
                cn: Cn::MAIN,
            };
            control.encode()
        };
        let interrupting = match &entity.kind {
            EntityKind::Ge(group) => {
                let modes = group.modes.iter();
                let modes = modes.filter_map(|m| Some((m.number, accessory(m.terminal_type?)?)));
                let others = [(0, Accessory::None), (1, Accessory::Unknown)];
                self.jacks.push(Jack {
                    target,
                    detected_mode: address(ge::DETECTED_MODE),
                    accessories: others.into_iter().chain(modes).collect(),
                });
                ge::DETECTED_MODE
            }
            EntityKind::Hide(_) => {
                let offset = entity.control(hide::TX.offset);
                let row = offset.and_then(|control| control.range.as_ref()?.rows().next());
                if let Some(&[start, size, ..]) = row {
                    self.buttons.push(Buttons {
                        target,
                        owner: address(hide::TX.owner),
                        offset: address(hide::TX.offset),
                        length: address(hide::TX.length),
                        buffer: start..start.saturating_add(size),
                    });
                }
                hide::TX.owner
            }
            _ => return,
        };
        let source = entity.control(interrupting).and_then(|c| c.interrupt);
        let bit = source.and_then(|source| 1u32.checked_shl(source.into()));
        self.sources |= bit.unwrap_or(0);
    }

    /// Returns the bits of a byte that was read which do not depend on what the user did, or when.
    pub(crate) fn compared_bits(&self, address: u32, byte: u8) -> u8 {
        let mut jacks = self.jacks.iter();
        let is_detecting = byte == DETECTING && jacks.any(|jack| jack.detected_mode == address);
        let is_report =
            |b: &Buttons| [b.offset, b.length].contains(&address) || b.buffer.contains(&address);
        match address.checked_sub(SDCA_INT) {
            _ if is_detecting || self.buttons.iter().any(is_report) => 0,
            _ if address == DP0_INT => !SDCA_CASCADE,
            Some(index @ 0..4) => !(self.sources >> (8 * index)) as u8,
            _ => u8::MAX,
        }
    }

    /// Returns the plug or the report that explains a read, given the messages that follow it.
    pub(crate) fn behind(&self, read: &Message, next: &[&Message]) -> Option<(Target, Action)> {
        let &[byte] = &read.bytes[..] else {
            return None;
        };
        if let Some(jack) = self.jacks.iter().find(|j| j.detected_mode == read.address) {
            let (_, accessory) = jack.accessories.iter().find(|(mode, _)| *mode == byte)?;
            return Some((jack.target, Action::Jack(*accessory)));
        }
        let buttons = self.buttons.iter().find(|b| b.owner == read.address)?;
        // If the driver read no report, the chip has kept a buffer that the model gave up.
        let next = next.iter().take(REPORT_REACH);
        let reads = next.take_while(|m| (m.address, m.access) != (buttons.owner, Access::Write));
        let mut reads = reads.filter(|m| m.access == Access::Read);
        let length = reads.clone().find(|m| m.address == buttons.length);
        reads.find(|m| m.address == buttons.offset || buttons.buffer.contains(&m.address))?;
        // The contents are not compared. The length matters if the upper bytes repeat it.
        let length = length.and_then(|m| m.bytes.first()).map_or(1, |&n| n);
        let report = fallible::Vec::filled(0, length.into()).ok()?;
        (u32::from(byte) == Ump::HOST).then_some((buttons.target, Action::Report(report)))
    }
}

fn accessory(terminal: TerminalType) -> Option<Accessory> {
    // The low digit only tells the channel pairs of one kind apart.
    match TerminalType(terminal.0 & !0xf) {
        TerminalType::HEADSET => Some(Accessory::Headset),
        TerminalType::HEADPHONE => Some(Accessory::Headphone),
        TerminalType::MIC_JACK => Some(Accessory::Microphone),
        TerminalType::LINE_IN => Some(Accessory::LineIn),
        TerminalType::LINE_OUT => Some(Accessory::LineOut),
        _ => None,
    }
}
