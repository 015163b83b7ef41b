// SPDX-License-Identifier: GPL-2.0

//! The class driver logic, free of any kernel.
//!
//! [`describe`] says what a peripheral shows to users: controls, DAIs, jacks and topology.
//! [`Device`] drives the peripheral through a [`Host`]. Both number functions by their place in
//! [`Peripheral::functions`](crate::graph::Peripheral::functions), and controls, DAIs and jacks by
//! their place in the function's [`Component`].

mod component;
mod device;
mod error;
mod host;

pub use component::*;
pub use device::*;
pub use error::*;
pub use host::*;
