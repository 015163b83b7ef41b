// SPDX-License-Identifier: GPL-2.0

//! What a manager and the SoundWire core do, for a host that has neither: a test of one device.

use super::Device;
use crate::peripheral::{
    bus::{Data, Message, Response, PAGED},
    interface,
    time::Time,
};
use core::ops::Range;

/// Cuts `length` bytes at `address` where the page changes, which it cannot do within a message.
fn pages(address: u32, length: usize) -> impl Iterator<Item = (u32, Range<usize>)> {
    const PAGE: usize = PAGED as usize;
    let mut done = 0;
    core::iter::from_fn(move || {
        let (at, start) = (address.wrapping_add(done as u32), done);
        done = length.min(start + PAGE - at as usize % PAGE);
        (start < done).then_some((at, start..done))
    })
}

impl Device {
    fn transfer(&mut self, now: Time, address: u32, data: Data<'_>) -> Response {
        self.advance(now);
        // A host goes on using the number that it gave, which a reset takes away.
        let enumerated = self.interface.number != 0 || address == interface::DEV_NUMBER;
        let message = Message::at(self.interface.number, address, data);
        match enumerated {
            true => message.run(&mut |command| self.command(command)),
            false => Response::Ignored,
        }
    }

    /// Reads at a flat 32-bit address, writing the page registers first as Linux's managers do.
    pub fn read(&mut self, now: Time, address: u32, data: &mut [u8]) -> Response {
        for (address, part) in pages(address, data.len()) {
            match self.transfer(now, address, Data::Read(&mut data[part])) {
                Response::Ok => {}
                refusal => return refusal,
            }
        }
        Response::Ok
    }

    /// Writes at a flat 32-bit address, likewise.
    pub fn write(&mut self, now: Time, address: u32, data: &[u8]) -> Response {
        for (address, part) in pages(address, data.len()) {
            match self.transfer(now, address, Data::Write(&data[part])) {
                Response::Ok => {}
                refusal => return refusal,
            }
        }
        Response::Ok
    }

    /// Does what the SoundWire core does at attach: gives it a number, sets clock base and scale.
    pub fn enumerate(&mut self, now: Time, number: u8) {
        const BASE_24_576_MHZ: u8 = 3;
        const DIVIDE_BY_2: u8 = 2;
        self.write(now, interface::DEV_NUMBER, &[number]);
        self.write(now, interface::CLOCK_BASE, &[BASE_24_576_MHZ]);
        for scale in interface::CLOCK_SCALE {
            self.write(now, scale, &[DIVIDE_BY_2]);
        }
    }

    fn write_port(&mut self, now: Time, port: u8, offset: usize, value: u8) {
        let address = u32::from(port) * interface::PORT_SIZE + offset as u32;
        self.write(now, address, &[value]);
    }

    /// Does what the core does to prepare (or, with 0, to de-prepare) a port's channels.
    pub fn prepare_channels(&mut self, now: Time, port: u8, mask: u8) {
        self.write_port(now, port, interface::PREPARE_CTRL, mask);
    }

    /// Does what the core does to enable (or, with 0, to disable) them, with a bank switch.
    pub fn enable_channels(&mut self, now: Time, port: u8, mask: u8) {
        let bank = self.interface.bank;
        self.write_port(now, port, interface::CHANNEL_EN[1 - bank], mask);
        self.write(now, interface::FRAME_CTRL[1 - bank], &[0]);
        self.write_port(now, port, interface::CHANNEL_EN[bank], mask);
    }

    /// Prepares and enables a port's channels or, with 0, disables and de-prepares them.
    pub fn set_channels(&mut self, now: Time, port: u8, mask: u8) {
        if mask != 0 {
            self.prepare_channels(now, port, mask);
        }
        self.enable_channels(now, port, mask);
        if mask == 0 {
            self.prepare_channels(now, port, 0);
        }
    }

    /// Does what the core does to stop the bus clock.
    pub fn stop_clock(&mut self, now: Time) {
        self.write(now, interface::CTRL, &[interface::CLOCK_STOP_NOW]);
    }
}
