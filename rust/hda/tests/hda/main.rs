// SPDX-License-Identifier: GPL-2.0

//! Tests that need no virtual codec. Those that do are in the `model` crate.

mod framing;
mod graph;
mod indirect;
mod words;
