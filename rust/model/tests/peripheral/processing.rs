// SPDX-License-Identifier: GPL-2.0

//! MFPU algorithms and SMPU triggers.

use crate::rig::*;

fn bits(rig: &mut Rig, unit: &str) -> [u32; 2] {
    [READY, ENABLE].map(|selector| rig.get(AMP, unit, selector))
}

/// Rules: MFPU-D1, MFPU-D2
#[test]
fn an_algorithm_is_ready_some_time_after_it_is_prepared() {
    let mut rig = Rig::new("processing");
    rig.power(AMP, 0);
    assert_eq!(
        (bits(&mut rig, "MFPU 4"), rig.get(AMP, "MFPU 4", PREPARE)),
        ([0, 0], 0)
    );
    rig.set(AMP, "MFPU 4", PREPARE, 0b10);
    assert_eq!(bits(&mut rig, "MFPU 4"), [0, 0]);
    rig.settle();
    assert_eq!(bits(&mut rig, "MFPU 4"), [0b10, 0]);
    rig.set(AMP, "MFPU 4", PREPARE, 0);
    assert_eq!(bits(&mut rig, "MFPU 4"), [0, 0]);
}

/// Rules: MFPU-D1
#[test]
fn other_algorithms_prepare_or_enable_themselves_or_always_run() {
    let enable = "Name (ENA1, Package () {\n\tPROPERTIES, Package () {";
    let by_itself = format!("{enable} Package () {{ \"mipi-sdca-control-default-value\", 1 }},");
    let always = (
        "0x5-subproperties\", \"ENA1\"",
        "0x5-subproperties\", \"RDY1\"",
    );
    let kinds = [
        (&[][..], [0, 0], [1, 0]),
        (&[(enable, &*by_itself)], [0, 0], [1, 1]),
        (&[always], [1, 1], [1, 1]),
    ];
    for (edits, after_reset, powered) in kinds {
        let mut rig = Rig::fresh(variant("processing", edits));
        rig.settle();
        assert_eq!(bits(&mut rig, "MFPU 3"), after_reset);
        rig.power(AMP, 0);
        assert_eq!(bits(&mut rig, "MFPU 3"), powered);
    }
}

/// Rules: SMPU-D1
#[test]
fn the_trigger_interrupt_stays_while_an_enabled_trigger_has_fired() {
    let mut rig = Rig::new("processing");
    rig.run("trigger");
    assert_eq!(rig.interrupts(), 0);
    assert_eq!(rig.get(MICS, "SMPU 17", 0x16), 1);
    rig.set(MICS, "SMPU 17", 0x10, 1);
    rig.run("trigger");
    rig.take_interrupts();
    assert_eq!(
        (rig.interrupts(), rig.get(MICS, "SMPU 17", 0x11)),
        (1 << 5, 1)
    );
    rig.set(MICS, "SMPU 17", 0x11, 1);
    rig.take_interrupts();
    assert_eq!(rig.interrupts(), 0);
    rig.assert_blameless();
}
