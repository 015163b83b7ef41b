// SPDX-License-Identifier: GPL-2.0

//! What the table itself orders: its initialisation table, and values that the driver may not change.

use crate::{
    rig::{Rig, TONE},
    table::*,
};
use sdca::{
    address::Selector,
    class::Error,
    spec::{fu, it, pde, ppu, EntityType::*},
};

const RESETS: [&str; 5] = [
    "fault reset",
    "fault status fault",
    "fault status needs-init",
    "fault bus-reset",
    "fault power-loss",
];

fn init_table(function: Node, writes: &[(u32, u8)]) -> Node {
    let bytes = writes
        .iter()
        .flat_map(|(at, value)| at.to_le_bytes().into_iter().chain([*value]));
    function.buffer("function-initialization-table", &bytes.collect::<Vec<_>>())
}

/// An amplifier whose PPU 3 has postures 4 and 1. Its PostureNumber is at 0x40480180.
fn with_postures(default: u32) -> Node {
    let row = |posture| [0, 359, 0, 359, 0, 359, 0, 359, 0, posture, 2];
    let number = control(RW, CLASS)
        .default_value(default)
        .range(&[row(1), row(4)]);
    amplifier_with(entity(3, Ppu, "PPU 3").control(ppu::POSTURE_NUMBER, number))
}

/// Rules: LOAD-H2, LOAD-H3
#[test]
fn what_the_initialisation_table_sets_holds_after_every_kind_of_reset() {
    let vendors = Selector::masked(0x30);
    let platform = entity(6, Fu, "FU 6")
        .fed_by(&[3])
        .control(fu::MUTE, control(RW, PLATFORM))
        .control(fu::GAIN, control(RW, PLATFORM).default_value(0))
        .control(vendors, control(RW, EXTENSION));
    let writes = [
        (0x4048_0180, 4),    // PostureNumber
        (0x4040_0308, 0),    // Mute
        (0x4040_2358, 0xfa), // Gain, to -6 dB
        (0x4040_0358, 0),
        (0x4058_0300, 0x5a), // the vendor's control
    ];
    for default in [0, 1] {
        let function = with_postures(default)
            .entity(platform.clone())
            .entity(terminal(4, Ot, 0x380).fed_by(&[6]));
        let mut rig = Rig::ready(compile(&[init_table(function, &writes)]));
        for reset in RESETS {
            rig.hardware(reset);
            rig.start("IT 1");
            let held = [
                rig.peek("PPU 3", ppu::POSTURE_NUMBER, 0),
                rig.peek("FU 6", fu::GAIN, 0),
                rig.peek("FU 6", vendors, 0),
            ];
            assert_eq!(held, [4, 0xfa00, 0x5a], "{reset}");
            assert!(rig.is_heard("IT 1", "OT 4"), "{reset}");
            rig.close("IT 1");
        }
        rig.assert_lawful();
    }
}

#[test]
fn what_the_table_of_another_function_sets_holds_too() {
    let other = init_table(buttons(24, false), &[(0x4048_0180, 4)]);
    let mut rig = Rig::ready(compile(&[with_postures(1), other]));
    rig.hardware("fault reset function=1");
    assert_eq!(rig.peek("PPU 3", ppu::POSTURE_NUMBER, 0), 4);
}

#[test]
fn a_default_outside_its_range_is_not_written() {
    let mut rig = Rig::new(compile(&[with_postures(0)]));
    assert_eq!(rig.count("Posture Number = 0x00"), 0);
    assert_eq!(rig.peek("PPU 3", ppu::POSTURE_NUMBER, 0), 1);
}

/// Rules: FU-D2
#[test]
fn a_mute_of_fewer_channels_than_the_stream_has_silences_them_all() {
    let unit = entity(2, Fu, "FU 2").fed_by(&[1]);
    let unit = unit.control(fu::MUTE, control(RW, USER).numbers(0b10));
    let mut rig = Rig::ready(compile(&[amplifier().entity(unit)]));
    rig.try_start_with("IT 1", crate::rig::params(48000, 16, 1))
        .unwrap();
    rig.bus.chip.set_channels(rig.bus.now, 1, 0b11);
    rig.pcms
        .values_mut()
        .for_each(|pcm| pcm.params.channels = 2);
    assert_eq!(rig.frame("IT 1", "OT 4"), [TONE; 2]);
    rig.set("FU 2 Channel Switch", 0);
    assert_eq!(rig.frame("IT 1", "OT 4"), [0; 2]);
}

/// Rules: ACC-H2, PDE-H1
#[test]
fn a_requested_ps_that_is_fixed_or_another_layers_gets_its_value_once() {
    let fixed = control(RW, CLASS).with("control-fixed-value", 0);
    for request in [fixed, control(RW, PLATFORM).default_value(0)] {
        let supply = domain(5, &[4], &[0, 3], 10_000).control(pde::REQUESTED_PS, request);
        let mut rig = Rig::ready(compile(&[amplifier().entity(supply)]));
        rig.hardware("fault reset");
        for _ in 0..2 {
            rig.start("IT 1");
            assert!(rig.is_heard("IT 1", "OT 4"));
            rig.close("IT 1");
            rig.idle();
        }
        assert_eq!(rig.count("write*Requested PS"), 1);
        rig.assert_lawful();
    }
}

/// Rules: IT-D2
#[test]
fn a_mic_bias_of_the_user_layer_takes_only_the_voltages_of_its_range() {
    let bias = control(RW, USER).range(&[[0], [3], [5]]);
    let input = terminal(1, It, 0x201).control(it::MIC_BIAS, bias);
    let mut rig = Rig::ready(compile(&[microphone_with(input, user_unit(2, 1))]));
    let name = "IT 1 Mic Bias";
    // A saved state has the code, which is 3 for 1.8 V.
    assert_eq!(rig.try_put(name, &[3]), Ok(true));
    assert_eq!(rig.chosen(name), "1.8 V");
    for code in [4, 0xe] {
        assert_eq!(rig.try_put(name, &[code]), Err(Error::Invalid));
    }
    assert_eq!(rig.peek("IT 1", it::MIC_BIAS, 0), 3);
}
