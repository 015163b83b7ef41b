// SPDX-License-Identifier: GPL-2.0

//! Safe abstractions over the kernel interfaces that a sound driver needs.
//!
//! Only this crate calls C, so the modules built on it need no `unsafe`.

mod bindings;
mod device;
mod list;

pub mod acpi;
pub mod card;
pub mod child;
pub mod files;
pub mod fpu;
pub mod hdac;
pub mod hid;
pub mod machine;
pub mod manager;
pub mod pcm;
pub mod pm;
pub mod soc;
pub mod soundwire;
pub mod trace;
pub mod work;
