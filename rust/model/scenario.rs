// SPDX-License-Identifier: GPL-2.0

//! Commands that work the virtual hardware, and files of them.

mod action;

pub use action::*;
