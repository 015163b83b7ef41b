// SPDX-License-Identifier: GPL-2.0

//! Makes test signals and measures recordings.

fn main() {}
