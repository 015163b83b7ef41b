// SPDX-License-Identifier: GPL-2.0

//! Bus commands, counted by the peripheral. A paged message costs two more than its bytes.

use crate::{
    rig::{board, boards, Rig},
    table::*,
};
use sdca::spec::{entity0, mfpu, EntityType};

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
    // A stereo volume is four paged bytes, and both mutes go in one paged message.
    let (few, many) = (cost(10), cost(100));
    assert_eq!(many - few, 90 * (4 * 3 + 4));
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
    rig.bus.chip.set_slow(false);
    rig.start("IT 21");
    assert_eq!(rig.count("Actual PS"), 1);
}

/// The masks are checked after 8, 24 and 56 s, and then every 32 s: 20 times in all.
#[test]
fn ten_minutes_of_playback_cost_only_the_checks_of_the_masks() {
    // The status interrupts of these two functions share the first mask register.
    let microphone = function(3).entity(terminal(1, EntityType::It, 0x201));
    for (peripheral, dai, registers) in [
        (compile(&[amplifier(), microphone]), "IT 1", 1),
        (board("default"), "IT 21", 2),
    ] {
        let mut rig = Rig::ready(peripheral);
        rig.wait_ms(100_000);
        rig.start(dai);
        rig.forget_trace();
        rig.wait_ms(610_000);
        assert_eq!(rig.commands(), 20 * registers, "{dai}");
        assert_eq!(rig.count("read SCP_SDCA_IntMask") as u64, rig.commands());
    }
}

#[test]
fn the_check_of_the_masks_skips_a_register_that_can_show_nothing_new() {
    // The first function has sources 1 and 9, and the second has source 8.
    let status = |source| control(RW1C, CLASS).interrupt(source);
    let request = control(RO, CLASS).interrupt(9);
    let unit = entity(3, EntityType::Mfpu, "MFPU 3").control(mfpu::AE_NUMBER, request);
    let second = function(3).control(entity0::FUNCTION_STATUS, status(8));
    let second = second.entity(terminal(1, EntityType::It, 0x201));
    let mut rig = Rig::ready(compile(&[amplifier_with(unit), second]));
    rig.wait_ms(8000);
    assert_eq!((rig.commands(), rig.count("read*IntMask2")), (1, 1));
    rig.hardware("fault lost-masks function=1");
    rig.wait_ms(16_000);
    rig.assert_order(&["write*IntMask1 = 0x02", "write*IntMask2 = 0x03"]);
}
