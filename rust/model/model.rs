// SPDX-License-Identifier: GPL-2.0

//! Virtual hardware: an SDCA peripheral and an HD Audio digital codec.

#![cfg_attr(not(any(kbuild, test)), no_std)]
#![forbid(unsafe_code)]

#[cfg(not(kbuild))]
extern crate alloc;

pub mod card;
pub mod codec;
pub mod hardware;
pub mod part;
pub mod peripheral;
pub mod scenario;
