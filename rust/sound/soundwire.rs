// SPDX-License-Identifier: GPL-2.0

//! Drivers for SoundWire peripherals.
//!
//! A [`Driver`] binds to a class of devices through a [`Registration`], reaches each through a
//! [`Peripheral`], and hears from each through a [`Handler`].
//!
//! C header: [`include/linux/soundwire/sdw.h`](srctree/include/linux/soundwire/sdw.h)

mod adapter;
mod handler;
mod peripheral;
mod properties;
mod registration;
mod stream;

pub use adapter::Driver;
pub use handler::{Handler, Power};
pub use peripheral::Peripheral;
pub use properties::{PortProperties, Properties};
pub use registration::Registration;
pub use stream::{PortConfig, Stream, StreamConfig};
