// SPDX-License-Identifier: GPL-2.0

//! The cards that the boards get. Names, IDs and pins are those of Linux's own machine drivers, as
//! `Documentation/card.rst` lists them.

mod plan;
mod speakers;

use card::Layout;
use sdca::graph::Peripheral;
use std::path::Path;

fn board(name: &str) -> Vec<Peripheral> {
    let boards = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../tools/boards");
    firmware::load(boards.join(format!("{name}.asl"))).unwrap()
}

fn layout(name: &str) -> Layout {
    Layout::new(&board(name)).unwrap()
}
