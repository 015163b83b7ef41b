// SPDX-License-Identifier: GPL-2.0

//! Measures how the time and memory of reading a table grow with its size.
//!
//! The largest real function known has 31 entities and 203 controls. SDCA allows only 127 entities,
//! so the table of ten times that size makes up the rest with controls.

#[path = "../tests/firmware/synthetic.rs"]
mod synthetic;

use firmware::{Firmware, Table};
use std::time::Instant;

const RUNS: usize = 31;

/// Returns the seconds that one reading takes, and the most heap that it holds.
fn measure(table: &Table) -> (f64, f64) {
    let read = || {
        let peripherals = Firmware::from_bytes(table.bytes(), "table")
            .unwrap()
            .peripherals()
            .unwrap();
        assert_eq!(peripherals[0].functions.len(), 1);
    };
    let heap = allocation_counter::measure(read).bytes_max;
    let start = Instant::now();
    read();
    (start.elapsed().as_secs_f64(), heap as f64)
}

fn main() {
    let (small, large) = (synthetic::chain(31, 7), synthetic::chain(127, 19));
    let mut ratios: Vec<_> = (0..RUNS)
        .map(|_| {
            let (small, large) = (measure(&small), measure(&large));
            (large.0 / small.0, large.1 / small.1)
        })
        .collect();
    ratios.sort_by(|a, b| a.0.total_cmp(&b.0));
    println!(
        "size_ratio={:.1}",
        large.bytes().len() as f64 / small.bytes().len() as f64
    );
    println!("time_ratio={:.1}", ratios[RUNS / 2].0);
    println!("memory_ratio={:.1}", ratios[RUNS / 2].1);
}
