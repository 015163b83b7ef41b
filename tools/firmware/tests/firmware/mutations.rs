// SPDX-License-Identifier: GPL-2.0

//! A short, seeded form of the fuzz run.

use crate::{invariants, quirk};

#[test]
fn damaged_tables_keep_every_invariant() {
    const ROUNDS: usize = 400;
    for (seed, name) in [
        "old-spelling",
        "oldest-spelling",
        "no-modes",
        "wrong-lists",
        "bad-neighbours",
    ]
    .into_iter()
    .enumerate()
    {
        let sound = quirk(name).extract().unwrap().table.bytes()[36..].to_vec();
        // Changing a constant, or the digit in a link, leaves valid AML, so it reaches the reader.
        let values: Vec<_> = (1..sound.len() - 1)
            .filter(|&at| {
                sound[at - 1] == 0x0a || (sound[at + 1] == 0 && sound[at].is_ascii_hexdigit())
            })
            .collect();
        let mut random = fastrand::Rng::with_seed(seed as u64);
        let mut usable = 0;
        for _ in 0..ROUNDS {
            let mut aml = sound.clone();
            for _ in 0..random.usize(1..4) {
                let value = values[random.usize(..values.len())];
                match random.u8(..4) {
                    0 => aml[random.usize(..sound.len())] = random.u8(..),
                    1 => aml[value] = random.u8(1..20),
                    _ => aml[value] = aml[values[random.usize(..values.len())]],
                }
            }
            usable += usize::from(invariants::check(&aml) > 0);
        }
        assert!(
            usable > ROUNDS / 4,
            "{name}: only {usable} tables got as far as a graph"
        );
    }
}
