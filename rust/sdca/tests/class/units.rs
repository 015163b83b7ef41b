// SPDX-License-Identifier: GPL-2.0

//! Feature, mixer and selector units.

use crate::{
    rig::{board, params, Rig, TONE},
    table::*,
};
use sdca::spec::{fu, mu, pde, su, xu, EntityType::*};

/// Returns the level of each sample against [`TONE`], in 1/10 dB.
fn levels(frame: &[i32]) -> Vec<i32> {
    frame
        .iter()
        .map(|&sample| (200.0 * (f64::from(sample) / f64::from(TONE)).log10()).round() as i32)
        .collect()
}

/// Rules: FU-H1
#[test]
fn eight_channels_have_a_volume_each_beside_the_main_one() {
    let mut rig = Rig::ready(board("surround"));
    rig.try_start_with("IT 21", params(48000, 24, 8)).unwrap();
    // Four steps are 3 dB, and step 84 is 0 dB.
    rig.try_put("FU 21 Channel Volume", &[84, 80, 76, 72, 68, 64, 60, 56])
        .unwrap();
    assert_eq!(
        levels(&rig.frame("IT 21", "OT 23")),
        [0, -30, -60, -90, -120, -150, -180, -210]
    );
    assert_eq!(rig.count("Volume[0]"), 0);
    rig.set("FU 21 Main Volume", 76);
    assert_eq!(levels(&rig.frame("IT 21", "OT 23"))[..2], [-60, -90]);
    rig.try_put("FU 21 Channel Switch", &[1, 1, 1, 1, 1, 1, 1, 0])
        .unwrap();
    assert_eq!(
        rig.frame("IT 21", "OT 23")
            .iter()
            .position(|&sample| sample == 0),
        Some(7)
    );
    rig.set("FU 21 Main Switch", 0);
    assert!(!rig.is_heard("IT 21", "OT 23"));
    rig.assert_lawful();
}

/// Rules: FU-H2
#[test]
fn a_platform_unit_gets_its_default_at_load_and_nothing_after() {
    let unit = entity(3, Fu, "FU 3")
        .control(
            fu::MUTE,
            control(RW, PLATFORM).numbers(0b110).default_value(0),
        )
        .control(
            fu::GAIN,
            control(RW, PLATFORM)
                .default_value(0xfa00)
                .range(&[VOLUMES]),
        );
    let mut rig = Rig::ready(compile(&[amplifier_with(unit)]));
    assert!(!rig
        .control_names()
        .iter()
        .any(|name| name.starts_with("FU 3")));
    rig.start("IT 1");
    assert_eq!(levels(&rig.frame("IT 1", "OT 4")), [-60, -60]);
    rig.close("IT 1");
    assert_eq!(rig.count("FU 3"), 0);
}

#[test]
fn a_class_unit_opens_on_a_stream_path_but_not_on_a_sidetone() {
    let class_unit = |id: u8, source| {
        entity(id, Fu, &format!("FU {id}"))
            .fed_by(&[source])
            .control(fu::MUTE, control(RW, CLASS).numbers(0b110))
    };
    let mixer = entity(3, Mu, "MU 3")
        .fed_by(&[2, 7])
        .control(mu::MIXER, control(RW, CLASS).numbers(0xff));
    let function = amplifier()
        .entity(class_unit(2, 1))
        .entity(mixer)
        .entity(terminal(6, It, 0x201))
        .entity(class_unit(7, 6));
    let mut rig = Rig::ready(compile(&[function]));
    rig.start("IT 1");
    assert_eq!(rig.frame("IT 1", "OT 4"), [TONE; 2]);
    assert_eq!(rig.peek("FU 7", fu::MUTE, 1), 1);
    rig.assert_lawful();
}

/// Rules: FU-H3
#[test]
fn each_channel_gets_its_default_but_no_more_than_0_db() {
    let volume = control(RW, USER)
        .numbers(0b1110)
        .range(&[[0xc400, 0x1400, 0x100]])
        .default_value(0xf600);
    let volume = volume
        .with("control-cn-2-default-value", 0xfd00)
        .with("control-cn-3-default-value", 0x0c00);
    let unit = entity(3, Fu, "FU 3")
        .control(fu::VOLUME, volume)
        .control(fu::AGC, control(RW, APPLICATION).default_value(1));
    let mut rig = Rig::ready(compile(&[amplifier_with(unit)]));
    for _ in 0..2 {
        assert_eq!(
            [1, 2, 3].map(|cn| rig.peek("FU 3", fu::VOLUME, cn)),
            [0xf600, 0xfd00, 0]
        );
        assert_eq!(
            (rig.get("FU 3 Channel Volume"), rig.peek("FU 3", fu::AGC, 0)),
            (vec![50, 57, 60], 1)
        );
        rig.hardware("fault reset");
    }
}

/// Rules: MU-H1
#[test]
fn crosspoints_take_their_defaults_or_else_go_straight() {
    let mixer = |crosspoints| {
        amplifier()
            .entity(
                entity(3, Mu, "MU 3")
                    .fed_by(&[2, 6])
                    .control(mu::MIXER, crosspoints),
            )
            .entity(terminal(6, It, 0x201))
    };
    let given = [
        0xfd00, 0x8000, 0x8000, 0xfd00, 0xfa00, 0x8000, 0x8000, 0xfa00,
    ];
    let plain = control(RW, CLASS).numbers(0xff);
    let with_defaults = (0..8).fold(plain.clone(), |node, cn| {
        node.with(&format!("control-cn-{cn}-default-value"), given[cn])
    });
    for (crosspoints, expected) in [
        (with_defaults, given),
        (plain, [0, 0x8000, 0x8000, 0, 0, 0x8000, 0x8000, 0]),
    ] {
        let mut rig = Rig::new(compile(&[mixer(crosspoints)]));
        rig.set("MU 3 Mixer 2", 1);
        assert_eq!(
            [0, 1, 2, 3, 4, 5, 6, 7].map(|cn| rig.peek("MU 3", mu::MIXER, cn)),
            expected
        );
    }
}

/// A disconnected crosspoint (MU-D2) has no step of its own, so it shows as the least gain.
#[test]
fn writing_back_what_a_mixer_shows_connects_no_crosspoint() {
    let crosspoints = control(RW, USER).numbers(0xf).range(&[VOLUMES]);
    let mixer = entity(3, Mu, "MU 3").control(mu::MIXER, crosspoints);
    let mut rig = Rig::ready(compile(&[amplifier_with(mixer)]));
    for (values, changed, held) in [
        ([60, 0, 0, 60], false, [0, 0x8000, 0x8000, 0]),
        ([57, 0, 0, 60], true, [0xfd00, 0x8000, 0x8000, 0]),
    ] {
        assert_eq!(rig.try_put("MU 3 Mixer", &values), Ok(changed));
        assert_eq!([0, 1, 2, 3].map(|cn| rig.peek("MU 3", mu::MIXER, cn)), held);
    }
}

#[test]
fn a_sidetone_mixes_in_at_its_gain_without_interrupting_playback() {
    let mut rig = Rig::ready(board("default"));
    rig.start("IT 41");
    assert_eq!(rig.peek("PDE 34", pde::REQUESTED_PS, 0), 3);
    rig.forget_trace();
    rig.set("FU 35 Channel Switch", 1);
    rig.assert_order(&["PDE 34 Actual PS = 0x00", "FU 35 Mute"]);
    assert_eq!(
        (rig.frame("IT 41", "OT 45"), rig.count("FU 41")),
        (vec![2 * TONE; 2], 0)
    );

    rig.set("MU 35 Mixer 1", 0);
    assert!(!rig.is_heard("IT 41", "OT 45"));
    rig.set("MU 35 Mixer 1", 1);
    rig.set("MU 35 Mixer 2 Volume", 76);
    // 1 + 10^(-6/20) is 3.5 dB.
    assert_eq!(levels(&rig.frame("IT 41", "OT 45")), [35, 35]);
    rig.set("MU 35 Mixer 2", 0);
    assert_eq!(rig.frame("IT 41", "OT 45"), [TONE; 2]);
    assert_eq!(
        (
            rig.peek("MU 35", mu::MIXER, 4),
            rig.peek("PDE 34", pde::REQUESTED_PS, 0)
        ),
        (0x8000, 3)
    );
    rig.assert_lawful();
}

#[test]
fn a_class_selector_is_an_enumeration_of_its_sources() {
    let mut rig = Rig::ready(board("default"));
    assert_eq!(
        (rig.items("SU 12"), rig.chosen("SU 12")),
        (
            ["No Signal", "IT 11", "IT 12"].map(String::from).to_vec(),
            "IT 11".into()
        )
    );
    rig.start("OT 113");
    for (item, value, is_heard) in [
        ("IT 12", 2, true),
        ("No Signal", 0, false),
        ("IT 11", 1, true),
    ] {
        rig.choose("SU 12", item);
        assert_eq!(
            (
                rig.peek("SU 12", su::SELECTOR, 0),
                rig.is_heard("OT 113", "OT 113")
            ),
            (value, is_heard)
        );
    }
    rig.assert_lawful();
}

#[test]
fn a_pin_switch_silences_its_terminal_and_powers_it_down() {
    let mut rig = Rig::ready(board("default"));
    for (dai, end, switch, domain) in [
        ("IT 21", "OT 23", "OT 23 Switch", "PDE 23"),
        ("IT 41", "OT 45", "OT 45 Headset Switch", "PDE 47"),
        ("OT 36", "OT 36", "IT 33 Headset Switch", "PDE 34"),
        ("OT 113", "OT 113", "IT 11 Switch", "PDE 11"),
    ] {
        rig.start(dai);
        rig.set(switch, 0);
        assert_eq!(
            (
                rig.is_heard(dai, end),
                rig.peek(domain, pde::REQUESTED_PS, 0)
            ),
            (false, 3),
            "{switch}"
        );
        rig.set(switch, 1);
        assert!(rig.is_heard(dai, end), "{switch}");
    }
    rig.assert_lawful();
}

#[test]
fn what_the_initialisation_table_sets_is_not_undone() {
    let unit = entity(3, Xu, "XU 3").control(xu::BYPASS, control(RW, CLASS));
    // Function 1, entity 3, selector 1 is at 0x40400188.
    let table = [0x88, 0x01, 0x40, 0x40, 0];
    let function = amplifier_with(unit).buffer("function-initialization-table", &table);
    let mut rig = Rig::ready(compile(&[function]));
    assert_eq!(rig.peek("XU 3", xu::BYPASS, 0), 0);
    rig.hardware("fault reset");
    assert_eq!(rig.peek("XU 3", xu::BYPASS, 0), 0);
}
