// SPDX-License-Identifier: GPL-2.0

//! Lists each rule with the tests that cover it.

fn main() {}
