// SPDX-License-Identifier: GPL-2.0

//! The ACP as a whole: its power, reset and interrupts, and the way to its links and DMA engines.

use crate::{
    dma::Engine,
    link::Link,
    registers::{Registers, INTERRUPT_MASK, INTERRUPT_STATUS, WAKE_ENABLE},
};
use anyhow::Result;
use model::{hardware::Hardware, peripheral::Time};
use pci_server::Memory;

const SOFT_RESET: u32 = 0x1000;
const RESET_DONE: u32 = 0x10001;
const POWER_CONTROL: u32 = 0x1024;
const POWER_STATUS: u32 = 0x1028;
const POWERED_OFF: u32 = 2;
const PIN_CONFIGURATION: u32 = 0x1440;
const SOUNDWIRE_ONLY: u32 = 2;
const INTERRUPT_ENABLE: u32 = 0x1a00;

/// From revision 0x70, a wake request of link 0 or 1 also sets a bit in status 1. Unlike all the
/// others, its mask bit is in another place.
const HOST_WAKE_STATUS: [u32; 2] = [1 << 24, 1 << 25];
const HOST_WAKE_MASK: [u32; 2] = [1 << 22, 1 << 23];

pub(crate) struct Acp {
    has_host_wake: bool,
    registers: Registers,
    links: [Link; 2],
    engines: Vec<Engine>,
    is_system_asleep: bool,
}

impl Acp {
    pub(crate) fn new(revision: u8) -> Self {
        let mut registers = Registers::default();
        registers[POWER_STATUS] = POWERED_OFF;
        registers[PIN_CONFIGURATION] = SOUNDWIRE_ONLY;
        Self {
            has_host_wake: revision >= 0x70,
            registers,
            links: [0, 1].map(Link::new),
            engines: Engine::all(),
            is_system_asleep: false,
        }
    }

    /// Returns the number of each link, and whether its clock is stopped.
    pub(crate) fn clocks(&self) -> impl Iterator<Item = (u8, bool)> + '_ {
        (0..).zip(
            self.links
                .iter()
                .map(|link| !link.is_running(&self.registers)),
        )
    }

    pub(crate) fn read(&mut self, offset: u32) -> u32 {
        for link in &mut self.links {
            link.note_read(&self.registers, offset);
        }
        self.registers[offset]
    }

    pub(crate) fn write(&mut self, now: Time, hardware: &mut Hardware, offset: u32, value: u32) {
        let registers = &mut self.registers;
        match offset {
            SOFT_RESET if value & 1 != 0 => self.reset(),
            POWER_CONTROL => registers[POWER_STATUS] = if value & 1 != 0 { 0 } else { POWERED_OFF },
            POWER_STATUS | PIN_CONFIGURATION => {}
            _ if INTERRUPT_STATUS.contains(&offset) => registers[offset] &= !value,
            _ => {
                let old = std::mem::replace(&mut registers[offset], value);
                for engine in &mut self.engines {
                    engine.note_write(now, registers, offset);
                }
                for link in &mut self.links {
                    link.note_write(now, registers, hardware, offset, old);
                }
            }
        }
        self.follow_system(now, hardware);
    }

    /// Forgets everything but the power state and what must last for a wake-up.
    fn reset(&mut self) {
        let old = std::mem::take(&mut self.registers);
        for kept in [
            POWER_STATUS,
            PIN_CONFIGURATION,
            WAKE_ENABLE[0],
            WAKE_ENABLE[1],
        ] {
            self.registers[kept] = old[kept];
        }
        self.registers[SOFT_RESET] = RESET_DONE;
        self.engines = Engine::all();
    }

    /// Tells the peripherals when the machine sleeps. No register says so, but only then does the
    /// driver stop a clock with its wake interrupt masked.
    fn follow_system(&mut self, now: Time, hardware: &mut Hardware) {
        let is_running = |link: &Link| link.is_running(&self.registers);
        let is_asleep =
            !self.links.iter().any(is_running) && self.links.iter().any(Link::is_stopped_for_sleep);
        if std::mem::replace(&mut self.is_system_asleep, is_asleep) != is_asleep {
            hardware.board.set_asleep(now, is_asleep);
        }
    }

    /// `memory` is `None` while the device may not use it.
    pub(crate) fn move_samples(
        &mut self,
        now: Time,
        hardware: &mut Hardware,
        memory: Option<&Memory>,
    ) -> Result<()> {
        let mut engines = self.engines.iter_mut();
        engines.try_for_each(|engine| engine.run(now, &mut self.registers, hardware, memory))
    }

    /// Notes what the peripherals show now.
    pub(crate) fn watch_links(&mut self, now: Time, hardware: &Hardware) {
        for (at, link) in self.links.iter_mut().enumerate() {
            let wakes = link.watch(now, &mut self.registers, hardware);
            if wakes
                && self.has_host_wake
                && self.registers[INTERRUPT_MASK[1]] & HOST_WAKE_MASK[at] != 0
            {
                self.registers[INTERRUPT_STATUS[1]] |= HOST_WAKE_STATUS[at];
            }
        }
    }

    pub(crate) fn wants_interrupt(&self) -> bool {
        let registers = &self.registers;
        let host_wake = HOST_WAKE_STATUS[0] | HOST_WAKE_STATUS[1];
        let masks = [
            registers[INTERRUPT_MASK[0]],
            registers[INTERRUPT_MASK[1]] | host_wake,
        ];
        let is_pending = |at: usize| registers[INTERRUPT_STATUS[at]] & masks[at] != 0;
        registers[INTERRUPT_ENABLE] & 1 != 0 && (is_pending(0) || is_pending(1))
    }
}
