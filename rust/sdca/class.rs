// SPDX-License-Identifier: GPL-2.0

//! The class driver logic, free of any kernel.
//!
//! [`describe`] says what a peripheral shows to users: controls, DAIs, jacks and topology.
//! [`Device`] drives the peripheral through a [`Host`]. Both number functions by their place in
//! [`Peripheral::functions`](crate::graph::Peripheral::functions), and controls, DAIs and jacks by
//! their place in the function's [`Component`].
//!
//! Inside, `layout` works out once what each graph implies, `state` holds what users want and what
//! the device is known to hold, and a `session` brings the second in line with the first.

mod component;
mod device;
mod dump;
mod error;
mod event;
mod host;
mod identity;
mod interrupts;
mod layout;
mod log;
mod register;
mod session;
mod settings;
mod state;
mod stream;
pub mod swft;
mod topology;

pub use component::*;
pub use device::Device;
pub use error::Error;
pub use event::{Event, Sleep};
pub use host::*;
pub use identity::Identity;
pub use layout::describe;
pub use stream::{Port, StreamParams};
