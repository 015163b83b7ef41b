// SPDX-License-Identifier: GPL-2.0

//! The DisCo reader.

mod namespace;

pub use namespace::{Namespace, Object};
