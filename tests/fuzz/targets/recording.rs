// SPDX-License-Identifier: GPL-2.0

//! Recordings of the bus: the text, its replay, and the part file that comes of it.

#![no_main]

use recording::Recording;
use sdca::graph::Peripheral;
use std::sync::LazyLock;

static BOARD: LazyLock<Vec<Peripheral>> =
    LazyLock::new(|| firmware::load("tools/boards/default.asl").unwrap());

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Ok(recording) = Recording::parse(bytes) else {
        return;
    };
    let again = Recording::parse(recording.to_string().as_bytes());
    assert_eq!(again.unwrap(), recording);
    if let Some(&listed) = recording.peripherals.first() {
        recording::replay(&recording, listed, &BOARD[0], None).unwrap();
        if let Ok(file) = recording::write_part_file(&recording, listed, &BOARD[0], "") {
            model::part::parse(file.as_bytes()).unwrap();
        }
    }
});
