// SPDX-License-Identifier: GPL-2.0

//! The virtual SDCA peripheral.
//!
//! A [`Board`] holds one [`Device`] for each peripheral of a firmware table, and carries SoundWire
//! commands to them. Nothing here has a clock or a thread: the caller passes the time, and
//! [`Board::next_event`] says when to call [`Board::advance`]. Look at [`Board::ping`] after every
//! call that takes `&mut self`.
#![allow(unused_variables, missing_docs, dead_code)]

use crate::scenario::{Action, Target};
use core::fmt;
use fallible::{AllocError, Vec};
use sdca::{
    address::{ControlAddress, EntityId, FunctionNumber},
    graph::{self, Adr},
};

/// An instant, in microseconds from any fixed start. It never goes back.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Time(pub u64);

/// The answer to a command.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Response { Ok, Ignored, Failed }

/// What a device number shows in a Ping.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Status { #[default] Unattached, Attached, Alert }

/// The bytes of a message, one command each, at rising addresses.
#[derive(Debug)]
pub enum Data<'a> { Read(&'a mut [u8]), Write(&'a [u8]) }

/// A run of commands, as `struct sdw_msg` holds it.
#[derive(Debug)]
pub struct Message<'a> {
    /// The device number: 0 to 11, or 15 for all.
    pub device: u8,
    /// The address; bit 15 brings in the page registers.
    pub address: u16,
    /// AddrPage1 and AddrPage2, to write first: two more commands.
    pub page: Option<[u8; 2]>,
    /// The bytes.
    pub data: Data<'a>,
}

/// Bus commands since the last [`Board::clear_records`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Counters {
    /// Read commands.
    pub reads: u64,
    /// Write commands, those to the page registers included.
    pub writes: u64,
    /// Writes to the page registers.
    pub page_writes: u64,
    /// Writes to the page registers that changed them.
    pub page_changes: u64,
    /// Commands answered Ignored.
    pub ignored: u64,
    /// Commands answered Failed.
    pub failed: u64,
}

/// A terminal of a device.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TerminalId { pub function: FunctionNumber, pub entity: EntityId }

/// A block of a stream. Samples are interleaved, signed and aligned to bit 31.
#[derive(Clone, Copy, Debug)]
pub struct Block {
    /// The streaming terminal whose data ports carry it, or the transducer.
    pub terminal: TerminalId,
    /// Frames a second.
    pub rate: u32,
    /// Samples a frame.
    pub channels: usize,
    /// How many frames of the stream came before.
    pub position: u64,
}

/// The air around a device.
pub trait Transducers {
    /// Fills `samples`, which start as silence, with what a microphone or line input picks up.
    fn listen(&mut self, block: &Block, samples: &mut [i32]);
    /// Takes what reaches a speaker, headphone or line output.
    fn emit(&mut self, block: &Block, samples: &[i32]);
}

/// A broken host rule. `Display` gives one line.
#[derive(Debug)]
pub struct Violation { pub time: Time, pub rule: &'static str, pub detail: fallible::String, pub count: u32 }

/// Why an action cannot be done.
#[derive(Debug)]
pub enum ActionError { Memory, Refused(fallible::String) }

impl fmt::Display for ActionError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result { Ok(()) }
}

/// Every peripheral of a machine, and the links that join them.
pub struct Board { devices: Vec<Device> }

impl Board {
    /// Powers on one device for each description, in order. Each is attached, as device 0.
    pub fn new(peripherals: &[graph::Peripheral]) -> Result<Self, AllocError> { Err(AllocError) }
    pub fn devices(&self) -> &[Device] { &self.devices }
    pub fn devices_mut(&mut self) -> &mut [Device] { &mut self.devices }
    /// Runs a message on a link, stopping at the first command that is not answered OK.
    pub fn transfer(&mut self, now: Time, link: u8, message: Message<'_>) -> Response { Response::Ok }
    /// Returns the status of device numbers 0 to 11.
    pub fn ping(&self, link: u8) -> [Status; 12] { [Status::Unattached; 12] }
    /// Resets a link: a Severe Reset of each device, which attaches again as device 0.
    pub fn reset_link(&mut self, now: Time, link: u8) {}
    /// Restarts a clock that a write of ClockStopNow stopped.
    pub fn start_clock(&mut self, now: Time, link: u8) {}
    /// Whether a device asks for the stopped clock to run again.
    pub fn wants_wake(&self, link: u8) -> bool { false }
    /// Tells the devices that the machine sleeps, or has woken.
    pub fn set_asleep(&mut self, now: Time, asleep: bool) {}
    /// Runs every event that is due.
    pub fn advance(&mut self, now: Time) {}
    /// When the next event is due.
    pub fn next_event(&self) -> Option<Time> { None }
    /// Plugs, presses or breaks something.
    pub fn apply(&mut self, now: Time, target: Target, action: &Action) -> Result<(), ActionError> { Ok(()) }
    /// The commands sent on all links.
    pub fn counters(&self) -> Counters { Counters::default() }
    /// Empties the traces, the violations and the counters.
    pub fn clear_records(&mut self) {}
    /// Writes the latest commands and events of each device, one a line.
    pub fn write_trace(&self, out: &mut dyn fmt::Write) -> fmt::Result { Ok(()) }
    /// Writes the broken host rules, one a line; nothing if there are none.
    pub fn write_violations(&self, out: &mut dyn fmt::Write) -> fmt::Result { Ok(()) }
    /// Writes `key value` lines: attachment, jacks, LEDs, power, downloads, every control.
    pub fn write_state(&self, out: &mut dyn fmt::Write) -> fmt::Result { Ok(()) }
}

/// One peripheral.
pub struct Device { adr: Adr }

impl Device {
    pub fn new(peripheral: &graph::Peripheral) -> Result<Self, AllocError> { Err(AllocError) }
    pub fn adr(&self) -> Adr { self.adr }
    /// Its device number, 0 until enumerated, and its Ping status.
    pub fn status(&self) -> (u8, Status) { (0, Status::Attached) }
    /// Does what the SoundWire core does at attach: gives it a number, sets clock base and scale.
    pub fn enumerate(&mut self, now: Time, number: u8) {}
    /// Reads at a flat 32-bit address, writing the page registers first as Linux's managers do.
    pub fn read(&mut self, now: Time, address: u32, data: &mut [u8]) -> Response { Response::Ok }
    /// Writes likewise.
    pub fn write(&mut self, now: Time, address: u32, data: &[u8]) -> Response { Response::Ok }
    /// Does what the core does to prepare and enable (or, with 0, to disable) a port's channels.
    pub fn set_channels(&mut self, now: Time, port: u8, mask: u8) {}
    pub fn advance(&mut self, now: Time) {}
    pub fn next_event(&self) -> Option<Time> { None }
    pub fn apply(&mut self, now: Time, target: Target, action: &Action) -> Result<(), ActionError> { Ok(()) }
    /// Plays a block into a streaming IT. Every transducer OT that it can reach gets one `emit`.
    pub fn play(&mut self, block: &Block, samples: &[i32], air: &mut dyn Transducers) -> Result<(), AllocError> { Ok(()) }
    /// Captures a block from a streaming OT.
    pub fn capture(&mut self, block: &Block, samples: &mut [i32], air: &mut dyn Transducers) -> Result<(), AllocError> { Ok(()) }
    /// The streaming terminal that a port now serves.
    pub fn terminal_on_port(&self, port: u8, direction: graph::PortDirection) -> Option<TerminalId> { None }
    /// A control's current value, with no bus command and no side effect.
    pub fn peek(&self, control: ControlAddress) -> Option<u32> { None }
    /// The last output report (LEDs) that a function took.
    pub fn output_report(&self, function: FunctionNumber) -> &[u8] { &[] }
    pub fn violations(&self) -> &[Violation] { &[] }
    pub fn counters(&self) -> Counters { Counters::default() }
    pub fn clear_records(&mut self) {}
    pub fn write_trace(&self, out: &mut dyn fmt::Write) -> fmt::Result { Ok(()) }
}
