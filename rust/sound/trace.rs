// SPDX-License-Identifier: GPL-2.0

//! Messages that dynamic debug switches on at run time.
//!
//! Rust's `dev_dbg!` is fixed when the kernel is built, so each [`Topic`] goes through a call site
//! in C. A message is formatted only while its site is on.
//!
//! C header: [`include/linux/dynamic_debug.h`](srctree/include/linux/dynamic_debug.h)

use crate::{bindings, raw_device};
use core::{fmt::Arguments, ptr};
use kernel::device::Device;

/// What a message is about. Its line starts with the topic's name, in lower case, and a colon.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Topic {
    /// A register is read or written.
    Register,
    /// Something happens to a jack, a status or a power state.
    Event,
    /// A firmware table needed interpreting.
    Table,
}

impl Topic {
    /// Logs one line about a device, if the topic is on.
    pub fn log(self, dev: &Device, message: Arguments<'_>) {
        let site = match self {
            Self::Register => bindings::trace_register,
            Self::Event => bindings::trace_event,
            Self::Table => bindings::trace_table,
        };
        // SAFETY: The device is valid, and the site passes the pointer to `%pA`, which expects
        // `Arguments`.
        unsafe { site(raw_device(dev), ptr::from_ref(&message).cast()) };
    }
}
