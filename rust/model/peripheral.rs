// SPDX-License-Identifier: GPL-2.0

//! The virtual SDCA peripheral.
//!
//! A [`Board`] holds one [`Device`] for each peripheral of a firmware table, and carries SoundWire
//! commands to them. A device follows the device rules of SDCA, passes samples through its entity
//! graph, misbehaves on request, and records each host rule that it sees broken.
//!
//! Nothing here has a clock or a thread: the caller passes the time, and [`Board::next_event`] says
//! when to call [`Board::advance`]. Look at [`Board::ping`] after every call that takes `&mut self`.
//!
//! The modules form layers, and each uses only those below it:
//!
//! - `board` and `device` own everything, and keep the time;
//! - `decoder` and `access` take a bus command to the register that answers it;
//! - `check` judges what the host does, and changes no state of the hardware;
//! - `function` owns one part for each mechanism of SDCA, and runs them in order;
//! - `power`, `clock`, `jack`, `processing`, `messages`, `status`, `busy` and `audio` are those
//!   parts. Each owns its state, and borrows the nodes whose controls it keeps up to date;
//! - `node` holds an entity's controls, `interface` the SoundWire registers, and `vendor` the
//!   registers that a part file declares.

mod access;
mod action;
mod audio;
mod board;
mod build;
mod bus;
mod busy;
mod check;
mod cksum;
mod clock;
mod context;
mod coverage;
mod decoder;
mod device;
mod download;
mod excuse;
mod function;
mod gain;
mod hid;
mod init;
mod interface;
mod interrupts;
mod jack;
mod mbq;
mod messages;
mod node;
mod power;
mod processing;
mod routing;
mod status;
mod stuck;
mod time;
mod trace;
mod ump;
mod vendor;
mod watch;

pub use action::ActionError;
pub use audio::{Block, TerminalId, Transducers};
pub use board::Board;
pub use bus::{Counters, Data, Message, Response, Status, Transport};
pub use context::Violation;
pub use coverage::{Coverage, Tally};
pub use device::Device;
pub use time::Time;
