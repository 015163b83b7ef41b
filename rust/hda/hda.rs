// SPDX-License-Identifier: GPL-2.0

//! HD Audio: the format word, verbs, the widget graph and the digital converter.

#![cfg_attr(not(any(kbuild, test)), no_std)]
#![forbid(unsafe_code)]
