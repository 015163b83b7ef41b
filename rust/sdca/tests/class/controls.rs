// SPDX-License-Identifier: GPL-2.0

//! The names, types and ranges that users see. Where Linux's C driver has a control, they are its.

use crate::{
    rig::{board, Rig},
    table::*,
};
use sdca::{
    address::Selector,
    class::{ControlKind, Error, JackState, Led},
    spec::{fu, EntityType::*},
};
use std::collections::BTreeSet;

/// Describes a control as `count x type`.
fn shape(rig: &Rig, name: &str) -> String {
    let control = rig.control(name);
    let kind = match &control.kind {
        ControlKind::Switch => "switch".into(),
        ControlKind::Integer { max, db: None } => format!("0..{max}"),
        ControlKind::Integer { max, db: Some(db) } => format!("0..{max} as {}..{}", db.min, db.max),
        ControlKind::Enumerated(_) => rig.items(name).join("|"),
    };
    format!(
        "{} x {kind}{}",
        control.count,
        if control.writable { "" } else { ", read-only" }
    )
}

#[test]
fn the_c_drivers_controls_have_its_names_types_and_ranges() {
    let rig = Rig::new(board("c-driver"));
    for (name, expected) in [
        ("FU 41 Channel Switch", "2 x switch"),
        ("FU 41 Channel Volume", "2 x 0..84 as -6300..0"),
        ("FU 113 Channel Volume", "2 x 0..32 as -1800..3000"),
        ("FU 113 AGC Switch", "1 x switch"),
        ("FU 21 Bass Boost Switch", "1 x switch"),
        ("FU 21 Loudness Switch", "1 x switch"),
        ("OT 43 Headphone Switch", "1 x switch"),
        ("IT 33 Headset Switch", "1 x switch"),
        ("OT 23 Switch", "1 x switch"),
        ("MU 35 Mixer 2", "1 x switch"),
        ("SU 12", "1 x No Signal|IT 11|IT 12"),
        (
            "GE 35 Selected Mode",
            "1 x Jack Unplugged|Jack Unknown|Detection in Progress|Headset|Headphone|Microphone",
        ),
        ("GE 35 Detected Mode", "1 x 0..255, read-only"),
    ] {
        assert_eq!(shape(&rig, name), expected, "{name}");
    }
    assert_eq!(
        [
            &*rig.dai("IT 41").stream_name,
            &*rig.dai("OT 36").stream_name
        ],
        ["IT 41 Playback", "OT 36 Capture"]
    );
    assert_eq!(
        *rig.components[3].hid.as_ref().unwrap().name,
        *"SDCA HID:04"
    );
    let pins: BTreeSet<_> = rig.components[0].jacks[0]
        .pins
        .iter()
        .map(|pin| (pin.name.as_str(), pin.mask.0))
        .collect();
    assert_eq!(
        pins,
        [
            ("IT 31 Microphone", 2),
            ("IT 33 Headset", 2),
            ("OT 43 Headphone", 1),
            ("OT 45 Headset", 1)
        ]
        .into()
    );
    assert_eq!(rig.components[0].jacks[0].mask, JackState::HEADSET);
}

#[test]
fn mute_switches_carry_the_led_of_their_path() {
    let rig = Rig::new(board("default"));
    let leds =
        [41, 21, 36, 113, 35].map(|unit| rig.control(&format!("FU {unit} Channel Switch")).led);
    assert_eq!(
        leds,
        [
            Some(Led::Speaker),
            Some(Led::Speaker),
            Some(Led::Microphone),
            Some(Led::Microphone),
            None
        ]
    );
}

#[test]
fn a_guid_is_sixteen_read_only_bytes() {
    let mut rig = Rig::new(board("surround"));
    assert_eq!(shape(&rig, "IT 21 Matching GUID"), "16 x 0..255, read-only");
    assert_eq!(
        rig.get("IT 21 Matching GUID"),
        (0..16).map(|byte| 0x11 * byte).collect::<Vec<_>>()
    );
}

#[test]
fn a_bad_value_is_refused_and_changes_nothing() {
    let mut rig = Rig::ready(board("default"));
    for (name, values, error) in [
        ("FU 41 Channel Volume", &[3, 85][..], Error::Invalid),
        ("FU 41 Channel Volume", &[3], Error::Invalid),
        ("FU 41 Channel Switch", &[0, 2], Error::Invalid),
        ("SU 12", &[3], Error::Invalid),
        ("GE 35 Selected Mode", &[], Error::Invalid),
        ("GE 35 Detected Mode", &[0], Error::ReadOnly),
    ] {
        let before = rig.get(name);
        assert_eq!(
            (rig.try_put(name, values), rig.get(name)),
            (Err(error), before),
            "{name}"
        );
    }
    assert_eq!(
        rig.driver.put(&mut rig.bus, 9, 0, &[0]),
        Err(Error::Invalid)
    );
    assert_eq!(
        rig.driver.put(&mut rig.bus, 0, 999, &[0]),
        Err(Error::Invalid)
    );
    assert_eq!(
        rig.driver.start_stream(&mut rig.bus, 0, 0),
        Err(Error::Invalid)
    );
    assert_eq!(rig.commands(), 0);
}

#[test]
fn odd_ranges_and_vendor_controls_get_safe_shapes() {
    let unit = entity(3, Fu, "FU 3")
        .control(fu::VOLUME, control(RW, USER).range(&[[0xf600, 0, 0]]))
        .control(fu::GAIN, control(RW, APPLICATION))
        .control(
            fu::AGC,
            control(RW, APPLICATION).with("control-fixed-value", 1),
        )
        .control(Selector::masked(0x30), control(RW, USER));
    let mut rig =
        Rig::new(compile(&[amplifier_with(unit).control(
            Selector::masked(0x31),
            control(RW, USER).default_value(9),
        )]));
    assert!(shape(&rig, "FU 3 Channel Volume").ends_with("as -1000..0"));
    assert_eq!(
        (
            shape(&rig, "FU 3 AGC Switch").as_str(),
            rig.peek("FU 3", fu::AGC, 0)
        ),
        ("1 x switch, read-only", 1)
    );
    assert_eq!(shape(&rig, "FU 3 Imp-Def 0x30"), "1 x 0..255");
    assert_eq!(rig.get("Function 1 Imp-Def 0x31"), [9]);
    assert!(!rig.control_names().contains(&"FU 3 Gain".into()));
}

/// FU-D2: control number 0 is the main one, and number `k` is channel `k`.
#[test]
fn a_volatile_control_is_written_at_its_own_control_numbers() {
    let selector = Selector::masked(0x30);
    let unit = entity(3, Fu, "FU 3").control(selector, control(RW1S, USER).numbers(0b111));
    let mut rig = Rig::ready(compile(&[amplifier_with(unit)]));
    rig.try_put("FU 3 Imp-Def 0x30", &[1, 2]).unwrap();
    assert_eq!(
        [0, 1, 2].map(|cn| rig.peek("FU 3", selector, cn)),
        [0, 1, 2]
    );
}

#[test]
fn names_stay_apart_across_functions_and_within_43_characters() {
    let long = |id: u8, end| {
        let unit = entity(
            id,
            Fu,
            &format!("A unit with a name as long as this one {end}"),
        )
        .fed_by(&[id - 1]);
        unit.control(fu::VOLUME, control(RW, USER).range(&[VOLUMES]))
    };
    let microphone = function(3)
        .entity(terminal(1, It, 0x201))
        .entity(user_unit(2, 1))
        .entity(long(3, 1))
        .entity(long(4, 2));
    let rig = Rig::new(compile(&[amplifier(), microphone, amplifier()]));
    for name in [
        "FU 2 Channel Volume",
        "2 FU 2 Channel Volume",
        "3 FU 2 Channel Volume",
        "3 OT 4 Switch",
    ] {
        assert_eq!(*rig.control(name).name_behind("sdca10").unwrap(), *name);
    }
    let controls = rig
        .components
        .iter()
        .flat_map(|component| &component.controls);
    let names: BTreeSet<_> = controls
        .map(|control| format!("sdca10 {}", control.name_behind("sdca10").unwrap()))
        .collect();
    assert_eq!(names.len(), rig.control_names().len());
    assert!(
        names.iter().all(
            |name| name.len() <= 43 && (name.ends_with(" Volume") || name.ends_with(" Switch"))
        ),
        "{names:?}"
    );
}

#[test]
fn routes_carry_only_while_a_stream_uses_them() {
    let mut rig = Rig::ready(board("default"));
    let carries = |rig: &Rig, source: &str, sink: &str| {
        let jack = &rig.components[0];
        let is_named = |widget: usize, name: &str| *jack.widgets[widget].name == *name;
        rig.driver.carries(
            0,
            jack.routes
                .iter()
                .position(|r| is_named(r.source, source) && is_named(r.sink, sink))
                .unwrap(),
        )
    };
    assert!(carries(&rig, "PDE 47", "OT 45 Headset") && !carries(&rig, "FU 41", "SU 45"));
    rig.start("IT 41");
    assert_eq!(
        [("FU 41", "SU 45"), ("FU 41", "SU 43"), ("FU 35", "MU 35")]
            .map(|(a, b)| carries(&rig, a, b)),
        [true, false, false]
    );
    let mut dump = String::new();
    rig.driver.dump(&mut dump).unwrap();
    assert!(
        dump.contains("stream IT 41: Audible, 48000 Hz, 32 bits, 2 channels, ports 1\n"),
        "{dump}"
    );
}
