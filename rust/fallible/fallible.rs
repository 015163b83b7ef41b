// SPDX-License-Identifier: GPL-2.0

//! Collections whose allocations can fail, with one interface in the kernel and on the host.
//!
//! In the kernel they allocate with `GFP_KERNEL`, so growing one may sleep.

#![cfg_attr(not(any(kbuild, test)), no_std)]
#![forbid(unsafe_code)]
#![cfg_attr(
    not(test),
    warn(clippy::arithmetic_side_effects, clippy::indexing_slicing)
)]

#[cfg(not(kbuild))]
extern crate alloc;

mod sort;
mod string;
mod vec;

pub use string::String;
pub use vec::Vec;

/// There was no memory.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct AllocError;

impl core::fmt::Display for AllocError {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        f.write_str("out of memory")
    }
}

impl core::error::Error for AllocError {}

#[cfg(kbuild)]
impl From<AllocError> for kernel::error::Error {
    fn from(_: AllocError) -> Self {
        kernel::error::code::ENOMEM
    }
}

/// Formats into a new [`String`], or returns [`AllocError`].
#[macro_export]
macro_rules! format {
    ($($arg:tt)*) => {
        $crate::String::from_fmt(::core::format_args!($($arg)*))
    };
}
