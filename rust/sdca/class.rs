// SPDX-License-Identifier: GPL-2.0

//! The class driver logic, free of any kernel.
//!
//! [`describe`] says what a peripheral shows to users: controls, DAIs, jacks and topology.
//! [`Device`] drives the peripheral through a [`Host`]. Both number functions by their place in
//! [`Peripheral::functions`](crate::graph::Peripheral::functions), and controls, DAIs and jacks by
//! their place in the function's [`Component`]. [`Supervisor`] decides when a device attaches,
//! sleeps and polls.
//!
//! Inside, `layout` works out once what each graph implies, the `cache` holds what users want and
//! what the device is known to hold, and a `session` brings the second in line with the first.
//! `Documentation/class-logic.rst` describes the parts.

// An index that is out of bounds would stop the kernel.
#![warn(clippy::indexing_slicing)]

mod algorithms;
mod cache;
mod cached_io;
mod clocks;
mod component;
mod control;
mod device;
mod dump;
mod error;
mod event;
mod fault;
mod fdl;
mod firmware;
mod health;
mod hid;
mod hid_descriptor;
mod host;
mod identify;
mod identity;
mod init;
mod interrupts;
mod io;
mod jack;
mod layout;
mod leds;
mod log;
mod mixer;
mod mutes;
mod notify;
mod paths;
mod pending;
mod plan;
mod poll;
mod power;
mod presence;
mod retry;
mod routing;
mod session;
mod settings;
mod stages;
mod state;
mod status;
mod stream;
mod streams;
mod supervisor;
pub mod swft;
mod timers;
mod topology;
mod triggers;
mod ump;

pub use component::*;
pub use device::Device;
pub use error::Error;
pub use event::{Event, Sleep};
pub use host::*;
pub use identity::Identity;
pub use layout::describe;
pub use presence::{Presence, ATTACH_WAIT};
pub use stream::{Port, StreamParams};
pub use supervisor::{PartId, Supervisor};
