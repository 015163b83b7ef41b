// SPDX-License-Identifier: GPL-2.0

//! Reads SDCA firmware tables and works the virtual hardware.

fn main() {}
