// SPDX-License-Identifier: GPL-2.0

//! Bus commands, counted by the peripheral. A paged message costs two more than its bytes.

use crate::{
    rig::{board, boards, Rig},
    table::*,
};

#[test]
fn probe_cost_grows_linearly_with_the_units_of_a_function() {
    let cost = |units: u8| {
        let chain = (10..10 + units).fold(amplifier(), |function, id| {
            function.entity(user_unit(id, if id == 10 { 2 } else { id - 1 }))
        });
        let rig = Rig::new(compile(&[chain.entity(user_unit(3, 9 + units))]));
        rig.assert_lawful();
        rig.commands()
    };
    // A stereo volume is four paged bytes, and Mute already holds its reset value.
    let (few, many) = (cost(10), cost(100));
    assert_eq!(many - few, 90 * 4 * 3);
}

#[test]
fn each_of_twelve_peripherals_costs_what_its_like_does() {
    let costs: Vec<_> = boards("twelve")
        .into_iter()
        .map(|peripheral| Rig::new(peripheral).commands())
        .collect();
    assert_eq!(costs[2..], [costs[2]; 10]);
    assert!(costs[2] > 0);
}

#[test]
fn everyday_work_costs_only_the_accesses_that_the_rules_require() {
    let mut rig = Rig::ready(board("default"));
    rig.start("IT 21");
    let mut cost = |work: &dyn Fn(&mut Rig)| {
        rig.forget_trace();
        work(&mut rig);
        rig.commands()
    };
    // Four paged bytes and the commit; then nothing for the same value, or for reading it.
    assert_eq!(cost(&|rig| rig.set("FU 21 Channel Volume", 9)), 4 * 3 + 1);
    assert_eq!(cost(&|rig| rig.set("FU 21 Channel Volume", 9)), 0);
    assert_eq!(cost(&|rig| _ = rig.get("FU 21 Channel Volume")), 0);
    // Both channels in one message, and the commit.
    assert_eq!(cost(&|rig| rig.set("FU 21 Channel Switch", 0)), 2 + 2 + 1);
    cost(&|rig| rig.close("IT 21"));
    cost(&Rig::idle);
    // Two mask registers, which show that no interrupt can have been missed.
    assert_eq!(cost(&Rig::wake), 2);
}

#[test]
fn a_domain_that_keeps_to_its_typical_delay_is_polled_once() {
    let mut rig = Rig::ready(board("default"));
    rig.start("IT 21");
    assert_eq!(rig.count("Actual PS"), 1);
}
