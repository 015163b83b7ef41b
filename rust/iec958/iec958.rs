// SPDX-License-Identifier: GPL-2.0

//! IEC 60958: channel status, the subframe framer and the line code.

#![cfg_attr(not(any(kbuild, test)), no_std)]
#![deny(unsafe_code)]
