// SPDX-License-Identifier: GPL-2.0

//! Safe abstractions over the kernel interfaces that a sound driver needs.
//!
//! Only this crate and `sound_virt` call C, so the modules built on them need no `unsafe`.

use raw::{bindings, list, raw_device};

pub mod acpi;
pub mod compat;
pub mod files;
pub mod fpu;
pub mod hdac;
pub mod hid;
pub mod machine;
pub mod pcm;
pub mod pm;
#[doc(hidden)]
pub mod raw;
pub mod soc;
pub mod soundwire;
pub mod trace;
pub mod work;
