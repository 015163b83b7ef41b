// SPDX-License-Identifier: GPL-2.0

//! The driver's logic on codecs that are built from dumps.

use super::driver::Rig;
use super::dumps::{edited, link, real, written};
use super::{noise, play, sent, sent_status, top_bits, TAG};
use hda::{Direction, Error, Format, Indirect, Layout, Pointers, Polarity, Samples, Width};
use iec958::{Rate, Scalar, SharedFrame};
use model::codec::Link;
use std::sync::atomic::Ordering::Relaxed;

const S32: Samples = Samples::Linear(Width::Bits32);
const OUT: Direction = Direction::Output;

fn rig(text: &str) -> Rig {
    Rig::with(link(text), Polarity::Current).unwrap()
}

/// Plays noise as `S32_LE` in the way that the driver chooses, and checks that 24 bits arrive.
fn play_24_bits(rig: &mut Rig, rate: u32) {
    let width = rig.port.width(OUT, S32, true).unwrap();
    rig.start(rate, width).unwrap();
    let (samples, mut words) = (noise(600), noise(600));
    if width == Width::Bits32 {
        let frame = |pair: &[i32]| {
            SharedFrame::new(
                (u64::from(pair[0] as u32) | (u64::from(pair[1] as u32) << 32)).to_le(),
            )
        };
        let buffer = Vec::from_iter(samples.chunks(2).map(frame));
        let ring = std::array::from_fn(|_| SharedFrame::new(0));
        let mut indirect = Indirect::new(rig.port.settings().status).unwrap();
        let rate = Rate::from_hz(rate).unwrap();
        indirect.prepare(
            &ring,
            Layout {
                samples: S32,
                rate,
                period: 300,
                size: 600,
                boundary: 2400,
            },
        );
        indirect.transfer(
            &Scalar,
            &buffer,
            &ring,
            &Pointers {
                dma: 0,
                application: 600,
                free_running: false,
            },
        );
        let frames = ring[..600]
            .iter()
            .map(|frame| u64::from_le(frame.load(Relaxed)));
        words = frames
            .flat_map(|frame| [frame as i32, (frame >> 32) as i32])
            .collect();
    }
    rig.apply("spdif clear");
    play(&mut rig.bus.link, &words);
    assert!(
        sent(&rig.bus.link) == top_bits(&samples, 24),
        "on pin {}",
        rig.state("output_pin")
    );
    let code = if rate == 48_000 { 0x02 } else { 0x0a };
    assert_eq!(
        sent_status(&rig.bus.link).last().unwrap()[3],
        code,
        "the rate in the status"
    );
    assert_eq!(rig.bus.link.counters().faults(), 0);
}

fn record_24_bits(rig: &mut Rig) {
    let input = Direction::Input;
    let format = Format::new(48_000, rig.port.width(input, S32, true).unwrap(), 2).unwrap();
    rig.apply("spdif loopback on");
    rig.bus.link.open(input, TAG, format.word()).unwrap();
    rig.port.start(&mut rig.bus, input, TAG, format).unwrap();
    rig.bus.link.capture(TAG, &mut []);
    play_24_bits(rig, 48_000);
    let mut samples = vec![0; 1200];
    rig.bus.link.capture(TAG, &mut samples);
    assert!(samples == top_bits(&noise(600), 24));
}

/// The output pins of each dump, the expected one first, and its input pin. They are read from the
/// notes that come with the dumps.
const PINS: [(&str, &[u8], Option<u8>); 9] = [
    ("adi-ad1989b-amps", &[0x1b, 0x1d], None),
    ("cirrus-cs4207-two-out-one-in", &[0x10, 0x15], Some(0x0f)),
    ("cirrus-cs4208-epss", &[0x21], None),
    ("cmedia-cmi9880-zero-caps", &[0x12], Some(0x13)),
    ("idt-92hd75b3x5-selector", &[0x1e, 0x1f], None),
    ("realtek-alc889a-combo-in-out", &[0x1e], Some(0x1f)),
    ("realtek-alc892-two-out-one-in", &[0x1e, 0x11], Some(0x1f)),
    ("sigmatel-stac9274d-in-out", &[0x21], Some(0x22)),
    ("via-vt1708s-hdmi-feed-first", &[0x21, 0x20], None),
];

fn check_pins(text: &str, outputs: &[u8], input: Option<u8>) {
    let mut rig = rig(text);
    assert_eq!(rig.state("output_pin"), format!("{:#04x}", outputs[0]));
    assert_eq!(
        rig.state("input_pin"),
        format!("{:#04x}", input.unwrap_or(0))
    );
    play_24_bits(&mut rig, 96_000);
    assert_eq!(
        rig.port.formats(Direction::Input).is_some(),
        input.is_some()
    );
    if input.is_some() {
        record_24_bits(&mut rig);
    }
    for pin in outputs {
        rig.apply(&format!("spdif pin {pin:#x}"));
        play_24_bits(&mut rig, 48_000);
    }
}

/// Rules: CTL-10, DIG-8, DIG-9, DIG-11, DIG-12
#[test]
fn every_dump_plays_24_bits_on_each_output_and_records_from_its_input() {
    check_pins(&edited(&[]), &[0x0a, 0x09], Some(0x0b));
    for (name, text) in real() {
        println!("{name}");
        match PINS.iter().find(|(known, ..)| *known == name) {
            Some(&(_, outputs, input)) => check_pins(&text, outputs, input),
            None if name.ends_with("hdmi") || name.ends_with("dp") => {
                assert_eq!(
                    Rig::with(link(&text), Polarity::Current).err(),
                    Some(Error::NoPin)
                );
            }
            None => {}
        }
    }
}

/// The text of the group and of each widget that is neither digital nor a selector, state and all.
fn analogue_part(link: &Link) -> Vec<String> {
    let text = written(link, link.codecs().next().unwrap().address);
    let is_analogue = |node: &&str| {
        !["Digital", "Selector"]
            .iter()
            .any(|word| node.lines().next().unwrap().contains(word))
    };
    text.split("\nNode ")
        .filter(is_analogue)
        .map(Into::into)
        .collect()
}

/// Rules: CTL-4
#[test]
fn paths_that_are_not_ours_are_left_as_they_are() {
    let with_spdif = real()
        .into_iter()
        .filter(|(name, _)| PINS.iter().any(|pins| pins.0 == name));
    for (name, text) in with_spdif.chain([("our own".into(), edited(&[]))]) {
        let mut link = link(&text);
        // As another driver might: give every node a stream, an output and a gain.
        let address = u32::from(link.codecs().next().unwrap().address) << 28;
        for node in 2..0x40 {
            link.send_table(
                &[0x7_0650, 0x7_0740, 0x3_f001].map(|verb| address | (node << 20) | verb),
            );
        }
        let before = analogue_part(&link);
        let mut rig = Rig::with(link, Polarity::Current).unwrap();
        assert!(
            analogue_part(&rig.bus.link) == before,
            "{name}, after probing"
        );
        play_24_bits(&mut rig, 48_000);
        rig.apply("fault codec silent");
        rig.poll().unwrap_err();
        rig.apply("fault codec clear");
        rig.port.suspend(&mut rig.bus);
        assert!(analogue_part(&rig.bus.link) == before, "{name}, asleep");
        assert_eq!(rig.state("line"), "off");
        rig.port.resume(&mut rig.bus).unwrap();
        play_24_bits(&mut rig, 96_000);
        assert!(analogue_part(&rig.bus.link) == before, "{name}, in the end");
    }
}

/// Rules: CTL-4
#[test]
fn only_a_codec_with_nothing_but_spdif_is_reset_and_put_to_sleep() {
    let digital = [
        ("wcaps 0x405", "wcaps 0xf00000"),
        ("wcaps 0x10010b", "wcaps 0xf00000"),
    ];
    let display = ("0x00000010: OUT", "0x00000090: OUT HDMI");
    let unwired = ("0x18560020", "0x58560020");
    for (more, is_ours) in [
        (&[][..], true),
        (&[display], false),
        (&[display, unwired], true),
    ] {
        let rig = rig(&edited(&[&digital[..], more].concat()));
        assert_eq!(rig.bus.words.contains(&0x0017_ff00), is_ours);
        assert_eq!(rig.state("power") == "D3", is_ours);
    }
    // In a shared codec, it is our converter that sleeps.
    let mut rig = rig(&edited(&[]));
    assert_eq!(rig.bus.link.verb(0x004f_0500).unwrap() & 0xff, 0x33);
    assert!(
        !rig.bus.words.iter().any(|word| word >> 8 == 0x00_5705),
        "node 5 has no power state"
    );
}

/// Rules: CTL-10
#[test]
fn s32_takes_the_most_bits_that_every_output_and_the_controller_have() {
    use Width::{Bits16, Bits20, Bits24, Bits32};
    let all = |bits| edited(&[("bits [0xe]", bits)]);
    let one = edited(&[("88200 96000 192000\n    bits [0xe]", "\n    bits [0x1e]")]);
    let outputs = edited(&[
        ("88200 96000 192000\n    bits [0xe]", "\n    bits [0x1e]"),
        ("48000\n    bits [0xe]", "\n    bits [0x1e]"),
    ]);
    for (text, can_frame, s32, subframes, captured) in [
        (
            all("bits [0x1e]"),
            true,
            Some(Bits32),
            Some(Bits32),
            Some(Bits24),
        ),
        (all("bits [0x1e]"), false, Some(Bits24), None, Some(Bits24)),
        (outputs, true, Some(Bits32), Some(Bits32), Some(Bits24)),
        (one, true, Some(Bits24), None, Some(Bits24)),
        (all("bits [0x6]"), true, Some(Bits20), None, Some(Bits20)),
        (all("bits [0x2]"), true, None, None, None),
    ] {
        let port = rig(&text).port;
        assert_eq!(port.width(OUT, S32, can_frame), s32);
        assert_eq!(port.width(OUT, Samples::Subframes, can_frame), subframes);
        assert_eq!(
            port.width(OUT, Samples::Linear(Bits16), can_frame),
            Some(Bits16)
        );
        assert_eq!(port.width(Direction::Input, S32, can_frame), captured);
    }
    let port = rig(&all("bits [0x1e]")).port;
    assert_eq!(
        port.width(Direction::Input, Samples::Subframes, false),
        Some(Bits32)
    );
}

/// Rules: DIG-8
#[test]
fn a_converter_that_lists_no_format_has_its_groups() {
    let own = "rates [0x5e0]: 44100 48000 88200 96000 192000\n    bits [0xe]: 16 20 24\n    formats [0x5]: PCM AC3";
    for blank in ["rates [0x0]:\n    bits [0x0]:\n    formats [0x0]:", "N/A"] {
        let mut rig = rig(&edited(&[(own, blank)]));
        assert_eq!(rig.port.formats(OUT).unwrap().0, 0x000e_0560);
        play_24_bits(&mut rig, 96_000);
    }
}

/// Rules: DIG-9
#[test]
fn only_realtek_and_analog_devices_are_turned_off_for_a_new_format() {
    for (vendor, latches) in [("0x10ec", true), ("0x11d4", true), ("0x1013", false)] {
        let mut rig = rig(&edited(&[("0x10ec", vendor)]));
        play_24_bits(&mut rig, 48_000);
        rig.bus.words.clear();
        play_24_bits(&mut rig, 96_000);
        assert_eq!(rig.bus.words.contains(&0x0047_0d90), latches, "{vendor}");

        // Behind the driver's back, and with DigEn left on.
        rig.bus.link.verb(0x0042_0031);
        rig.bus.link.open(OUT, TAG, 0x0031).unwrap();
        assert_eq!(
            rig.hear(24)[3],
            if latches { 0x0a } else { 0x02 },
            "{vendor}"
        );
    }
}

/// Rules: DIG-11, DIG-12
#[test]
fn a_feed_for_hdmi_limits_nothing_and_plays_what_it_can() {
    let mut rig = rig(&edited(&[]));
    assert_eq!(
        rig.port.formats(OUT).unwrap().0,
        0x000e_05e0,
        "those of the jack"
    );
    rig.apply("spdif pin 0x09");
    play_24_bits(&mut rig, 48_000);
    rig.start(96_000, Width::Bits24).unwrap();
    assert_eq!([rig.state("line"), rig.state("faults")], ["off", "0"]);

    // Two pins may share one converter.
    let mut rig = self::rig(&edited(&[("     0x05\n", "     0x07\n")]));
    rig.apply("spdif pin 0x09");
    play_24_bits(&mut rig, 96_000);
    assert_eq!(
        rig.bus
            .words
            .iter()
            .filter(|&&word| word == 0x0042_0831)
            .count(),
        1
    );
}

/// Rules: DIG-12, CTL-12
#[test]
fn a_jack_is_sensed_if_it_is_the_only_output_and_announces_its_plug() {
    let alone = ("0x18560020", "0x58560020");
    let mute = ("wcaps 0x400385", "wcaps 0x400305");
    let blind = ("0x01451030", "0x01451130");
    for (changes, senses) in [
        (&[alone][..], true),
        (&[], false),
        (&[alone, mute], false),
        (&[alone, blind], false),
    ] {
        let mut rig = rig(&edited(changes));
        rig.apply("spdif unplug");
        rig.port.presence_changed(&mut rig.bus).unwrap();
        assert_eq!(rig.port.sense().plugged[0], !senses, "{changes:?}");
        assert!(!rig.port.needs_poll());
    }
}

/// Rules: DIG-13
#[test]
fn lock_is_known_only_from_a_pin_that_senses_presence() {
    assert!(!rig(&edited(&[])).port.senses_lock());

    let mut rig = rig(&edited(&[("0x00000020: IN", "0x00000024: IN Detect")]));
    assert!(rig.port.senses_lock() && rig.port.sense().received.is_none());
    rig.apply("spdif loopback on");
    rig.start(48_000, Width::Bits24).unwrap();
    rig.hear(24);
    // No poll is needed, since the pin announces it.
    rig.apply("spdif clear");
    assert_eq!(rig.port.sense().received.unwrap().0[..2], [0x04, 0x82]);
    rig.apply("spdif loopback off");
    assert_eq!(rig.port.sense().received, None);
}
