// SPDX-License-Identifier: GPL-2.0

//! Benchmarks of the S/PDIF fast paths.

fn main() {}
