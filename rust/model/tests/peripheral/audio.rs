// SPDX-License-Identifier: GPL-2.0

//! Samples through the graph.

use crate::rig::*;
use model::peripheral::Transport;
use sdca::graph::PortDirection;

const LEVEL: i32 = 1 << 24;

fn db(sample: i32) -> f64 {
    20.0 * (f64::from(sample) / f64::from(LEVEL)).log10()
}

#[test]
fn unity_gain_is_bit_exact_in_both_directions() {
    let mut rig = Rig::playing();
    let extremes = [i32::MIN, i32::MAX];
    assert_eq!(rig.speakers(), CLIP);
    assert_eq!(rig.play(AMP, "IT 21", &extremes, "OT 23"), extremes);
    rig.start(MICS, 4);
    rig.feed(MICS, "IT 11", &CLIP);
    assert_eq!(rig.capture(MICS, "OT 113"), CLIP);
    rig.assert_blameless();
}

#[test]
fn every_gain_is_within_a_thousandth_of_a_decibel_or_half_a_bit() {
    let mut rig = Rig::playing();
    for raw in (-128 * 256..=40 * 256).step_by(37) {
        let wanted = f64::from(raw) / 256.0;
        rig.set_db(AMP, "FU 21", 1, wanted);
        let got = rig.play(AMP, "IT 21", &[LEVEL, 0], "OT 23")[0];
        let exact = f64::from(LEVEL) * 10f64.powf(wanted / 20.0);
        let close = (db(got) - wanted).abs() < 0.001 || (f64::from(got) - exact).abs() < 0.51;
        assert!(close, "{wanted} dB gave {got}, not {exact}");
    }
}

#[test]
fn gain_clips_at_full_scale() {
    let mut rig = Rig::playing();
    (1..=2).for_each(|cn| rig.set_db(AMP, "FU 21", cn, 127.0));
    assert_eq!(
        rig.play(AMP, "IT 21", &[LEVEL, -LEVEL], "OT 23"),
        [i32::MAX, i32::MIN]
    );
}

#[test]
fn a_port_carries_only_its_word_length() {
    let mut rig = Rig::playing();
    rig.write(0x303, 23);
    assert_eq!(rig.speakers(), CLIP.map(|sample| sample & !0xff));
}

/// Rules: FU-D1
#[test]
fn a_feature_unit_starts_muted_and_low_with_effects_off() {
    let mut rig = Rig::fresh(board("default"));
    for cn in [1, 2] {
        assert_eq!(rig.read(rig.at_cn(AMP, "FU 21", MUTE, cn)), 1);
        assert_eq!(
            rig.read_wide(rig.at_cn(AMP, "FU 21", VOLUME, cn), 2),
            0xc100
        );
    }
    assert_eq!(
        [0x09, 0x0a].map(|effect| rig.get(AMP, "FU 21", effect)),
        [0, 0]
    );
    assert_eq!(rig.get(MICS, "FU 113", 0x07), 0);
}

fn surround(ports: &[u8]) -> Rig {
    let mut rig = Rig::new("surround");
    rig.channels = 2 * ports.len();
    rig.set(AMP, "IT 21", CLUSTER, ports.len() as u32);
    rig.power(AMP, 0);
    for &port in ports {
        rig.device.set_channels(rig.now, port, 0b11);
    }
    rig.unmute(AMP);
    rig
}

/// Rules: FU-D2
#[test]
fn number_zero_acts_on_all_channels_and_the_others_on_one() {
    let mut rig = surround(&[5, 7]);
    let levels = |rig: &mut Rig| -> Vec<f64> {
        let out = rig.play(AMP, "IT 21", &[LEVEL; 4], "OT 23");
        out.into_iter().map(|sample| db(sample).round()).collect()
    };
    rig.set_db(AMP, "FU 21", 0, -6.0);
    rig.set_db(AMP, "FU 21", 3, -3.0);
    rig.write(rig.at_cn(AMP, "FU 21", MUTE, 2), 1);
    assert_eq!(levels(&mut rig), [-6.0, f64::NEG_INFINITY, -9.0, -6.0]);
    rig.set(AMP, "FU 21", MUTE, 1);
    assert_eq!(levels(&mut rig), [f64::NEG_INFINITY; 4]);
}

/// Rules: FU-D3
#[test]
fn platform_gain_acts_and_stays_readable_in_operation() {
    let mut rig = Rig::new("default");
    let gain = rig.at(MICS, "FU 11", 0x0b);
    rig.start(MICS, 4);
    rig.write_wide(gain, 2, 20 * 256);
    rig.feed(MICS, "IT 11", &[1000]);
    assert_eq!(rig.capture(MICS, "OT 113"), [10_000; 6]);
    assert_eq!(rig.read_wide(gain, 2), 20 * 256);
}

/// Rules: TERM-D1
#[test]
fn a_terminal_takes_its_channels_from_the_ports_that_it_selects() {
    let frame = [1, 2, 3, 4, 5, 6, 7, 8];
    let mut rig = surround(&[5, 7, 9, 11]);
    assert_eq!(rig.play(AMP, "IT 21", &frame, "OT 23"), frame);
    rig.assert_blameless();
    rig.device.set_channels(rig.now, 11, 0);
    assert_eq!(
        rig.play(AMP, "IT 21", &frame, "OT 23"),
        [1, 2, 3, 4, 5, 6, 0, 0]
    );

    let mut rig = Rig::new("processing");
    rig.start(AMP, 5);
    assert_eq!(rig.speakers(), [0; 6]);
    rig.write_wide(rig.at(AMP, "IT 21", 0x11), 2, 0x0050);
    assert_eq!(rig.speakers(), CLIP);
    assert!(rig
        .device
        .terminal_on_port(5, PortDirection::Sink)
        .is_some());
    assert!(rig
        .device
        .terminal_on_port(3, PortDirection::Sink)
        .is_none());
}

/// Rules: CLU-D1
#[test]
fn cluster_index_selects_the_channels_of_a_stream_and_of_a_unit() {
    let mut rig = surround(&[5, 7, 9]);
    rig.device.set_channels(rig.now, 6, 0b11);
    let frames: Vec<i32> = (1..=18).collect();
    assert_eq!(rig.play(AMP, "IT 21", &frames, "OT 23"), frames);
    rig.channels = 2;
    assert_eq!(rig.capture(AMP, "OT 25"), [1, 2, 7, 8, 13, 14]);
}

/// Cluster 3 is the right channel alone.
const WITH_MONO: [(&str, &str); 3] = [
    (
        "\"mipi-sdca-cluster-id-list\", Package () { 0x02 }",
        "\"mipi-sdca-cluster-id-list\", Package () { 2, 3 }",
    ),
    (
        "Package () { \"mipi-sdca-cluster-id-0x2-subproperties\", \"STER\" },",
        "Package () { \"mipi-sdca-cluster-id-0x2-subproperties\", \"STER\" },
         Package () { \"mipi-sdca-cluster-id-0x3-subproperties\", \"MONO\" },",
    ),
    (
        "Name (STER,",
        "Name (MONO, Package () {
             PROPERTIES, Package () { Package () { \"mipi-sdca-channel-count\", 1 } },
             NODES, Package () { Package () { \"mipi-sdca-channel-1-subproperties\", \"CHRT\" } },
         })
         Name (STER,",
    ),
];

/// Rules: CLU-D2, CLU-D3
#[test]
fn index_zero_and_bypass_follow_the_input() {
    let edits = [
        &WITH_MONO[..],
        &[(
            "1, 0, 0, 0,  2, 0, 0, 0, // stereo",
            "1, 0, 0, 0,  3, 0, 0, 0,",
        )],
    ];
    let mut rig = Rig::with(variant("processing", &edits.concat()));
    rig.start(AMP, 3);
    rig.set(AMP, "MFPU 4", 0x01, 0);
    assert_eq!(rig.speakers(), CLIP);
    // The UDMPU further on copies the one channel to both speakers.
    rig.set(AMP, "MFPU 4", CLUSTER, 1);
    assert_eq!(rig.play(AMP, "IT 21", &[1, 2], "OT 23"), [2, 2]);
    rig.set(AMP, "MFPU 4", 0x01, 1);
    assert_eq!(rig.speakers(), CLIP);
    assert_eq!(rig.get(AMP, "MFPU 4", CLUSTER), 1);
}

/// Rules: IT-D3
#[test]
fn cluster_index_sets_the_channel_count_of_a_microphone() {
    let edits = [
        (
            "0x10-subproperties\", \"CLDC\"",
            "0x10-subproperties\", \"CLIX\"",
        ),
        (
            "2, 0, 1, 0,\n\t1, 0, 0, 0,  2, 0, 0, 0,",
            "2, 0, 2, 0,  1, 0, 0, 0,  2, 0, 0, 0,  2, 0, 0, 0,  3, 0, 0, 0,",
        ),
    ];
    let mut rig = Rig::with(variant("default", &[&WITH_MONO[..], &edits].concat()));
    rig.start(MICS, 4);
    rig.feed(MICS, "IT 11", &[5]);
    assert_eq!(rig.capture(MICS, "OT 113"), [5; 6]);
    rig.set(MICS, "IT 11", CLUSTER, 2);
    assert_eq!(rig.capture(MICS, "OT 113"), [5, 0, 5, 0, 5, 0]);
}

/// Rules: IT-D2
#[test]
fn a_jack_microphone_needs_its_bias() {
    let mut rig = Rig::new("default");
    rig.plug("microphone");
    rig.start(JACK, 2);
    rig.feed(JACK, "IT 31", &CLIP);
    for (bias, samples) in [(0, [0; 6]), (2, CLIP), (7, CLIP)] {
        rig.set(JACK, "IT 31", BIAS, bias);
        assert_eq!(rig.get(JACK, "IT 31", BIAS), bias);
        assert_eq!(rig.capture(JACK, "OT 36"), samples);
    }
}

/// Rules: MU-D1, MU-D2
#[test]
fn a_mixer_sums_its_inputs_through_their_crosspoints() {
    let mut rig = Rig::new("default");
    rig.plug("headset");
    rig.start(JACK, 1);
    rig.mute(JACK, "FU 35", false);
    rig.feed(JACK, "IT 33", &[100, 1000]);
    let out = |rig: &mut Rig| rig.play(JACK, "IT 41", &[1, 10], "OT 45");
    assert_eq!(out(&mut rig), [101, 1010]);

    let crosspoint =
        |rig: &mut Rig, cn, gain| rig.write_wide(rig.at_cn(JACK, "MU 35", 1, cn), 2, gain);
    (0..8).for_each(|cn| crosspoint(&mut rig, cn, 0x8000));
    let expected = [
        [1, 0],
        [0, 1],
        [10, 0],
        [0, 10],
        [100, 0],
        [0, 100],
        [1000, 0],
        [0, 1000],
    ];
    for (cn, expected) in (0..).zip(expected) {
        crosspoint(&mut rig, cn, 0);
        assert_eq!(out(&mut rig), expected, "crosspoint {cn}");
        crosspoint(&mut rig, cn, 0x8000);
    }
    crosspoint(&mut rig, 6, 0xec00);
    assert_eq!(out(&mut rig), [100, 0], "-20 dB");
}

/// Rules: SU-D1, SU-D2
#[test]
fn a_selector_passes_one_pin_or_none() {
    let mut rig = Rig::new("default");
    assert_eq!(rig.get(MICS, "SU 12", SELECTOR), 1);
    assert_eq!(rig.get(JACK, "SU 43", SELECTOR), 0);
    rig.start(MICS, 4);
    rig.feed(MICS, "IT 11", &[11]);
    rig.feed(MICS, "IT 12", &[12]);
    for (pin, sample) in [(1, 11), (2, 12), (0, 0)] {
        rig.set(MICS, "SU 12", SELECTOR, pin);
        assert_eq!(rig.capture(MICS, "OT 113"), [sample; 6]);
    }
}

#[test]
fn a_tone_generator_sounds_once_it_has_a_divider() {
    let mut rig = Rig::new("processing");
    rig.start(AMP, 3);
    rig.set(AMP, "SU 23", SELECTOR, 2);
    assert_eq!(rig.speakers(), [0; 6]);
    rig.set(AMP, "TG 23", 0x10, 2);
    assert_eq!(
        rig.speakers()
            .iter()
            .map(|s| s.signum())
            .collect::<Vec<_>>(),
        [1, 1, 1, 1, -1, -1]
    );
}

#[test]
fn a_port_carries_samples_only_on_a_lane_that_it_has() {
    let mut rig = Rig::with(without_lane_0());
    rig.start(AMP, 3);
    assert_eq!(rig.speakers(), [0; CLIP.len()]);
    // DP3_LaneCtrl of bank 1, which enabling the channels has switched to.
    rig.write(0x338, 2);
    assert_eq!(rig.speakers(), CLIP);
}

/// The addresses and encodings are those of Linux's `sdw_registers.h`.
#[test]
fn a_port_faces_the_manager_only_if_every_transport_setting_agrees() {
    let mut rig = Rig::playing();
    let bank_1 = [
        (0x303, 15),
        (0x332, 0xf3),
        (0x333, 1),
        (0x334, 0x41),
        (0x335, 1),
        (0x336, 0x19),
    ];
    for (address, value) in bank_1 {
        rig.write(address, value);
    }
    let right = Transport {
        lane: 0,
        hstart: 1,
        hstop: 9,
        offset: 321,
        sample_interval: 500,
        word_length: 16,
    };
    let faces = |banks| rig.device.terminal_facing(&banks, PortDirection::Sink);
    let terminal = faces([None, Some(right)]).unwrap();
    assert_eq!(terminal.entity, rig.entity(AMP, "IT 21").id);
    assert_eq!(faces([Some(right), None]), None);
    for wrong in [
        Transport { lane: 1, ..right },
        Transport { hstart: 2, ..right },
        Transport {
            offset: 65,
            ..right
        },
        Transport {
            sample_interval: 250,
            ..right
        },
        Transport {
            word_length: 24,
            ..right
        },
    ] {
        assert_eq!(faces([None, Some(wrong)]), None, "{wrong:?}");
    }
}
