// SPDX-License-Identifier: GPL-2.0

//! Verbs, resets and presence.

use super::{apply, noise, play, playing, sent, state};
use model::codec::Link;

const GET_VENDOR: u32 = 0x200f_0000;
const RESET: u32 = 0x2017_ff00;
const D3_COLD: u32 = 0x2017_0504;

/// Rules: LNK-4, LNK-5
#[test]
fn only_the_codec_that_is_addressed_answers() {
    let mut link = Link::new().unwrap();
    assert_eq!(link.verb(0x2017_20dd), Some(0), "a Set answers 0");
    assert_eq!(link.verb(0x201f_2000).unwrap() & 0xff, 0xdd);
    assert_eq!(link.verb(0x1017_20ee), None);
    assert_eq!(link.verb(0xf017_20ee), None, "broadcast is reserved");
    assert_eq!(link.verb(0x201f_2000).unwrap() & 0xff, 0xdd);
    assert_eq!(link.counters().unanswered, 2);
}

/// Rules: COD-1, COD-2
#[test]
fn the_amplifier_gives_the_gain_that_it_reports() {
    let mut link = playing(0x0031);
    let caps = link.verb(0x204f_0012).unwrap();
    let (size, last, offset) = ((caps >> 16) & 0x7f, (caps >> 8) & 0x7f, caps & 0x7f);
    for step in 0..=last {
        apply(&mut link, "spdif clear");
        link.verb(0x2043_a000 | step);
        play(&mut link, &[1 << 30, 1 << 30]);
        let gain = |sample: i32| 20.0 * (f64::from(sample) / f64::from(1 << 30)).log10();
        let wanted = (f64::from(step) - f64::from(offset)) * f64::from(size + 1) * 0.25;
        assert!((gain(sent(&link)[0]) - wanted).abs() < 0.01, "step {step}");
        assert_eq!(sent(&link)[1], 1 << 30, "only the left was set");
    }

    apply(&mut link, "spdif clear");
    link.verb(0x2043_f080);
    assert_eq!(link.verb(0x204b_8000), Some(0x80));
    play(&mut link, &noise(4));
    assert_eq!(sent(&link), [0; 8]);
}

/// Rules: COD-3
#[test]
fn the_line_runs_only_while_the_pin_is_an_output_of_the_converter() {
    for (off, on) in [(0x2047_0720, 0x2047_0740), (0x2047_0100, 0x2047_0101)] {
        let mut link = playing(0x0011);
        link.verb(off);
        play(&mut link, &noise(4));
        assert_eq!((sent(&link).len(), state(&link, "line")), (0, "off".into()));
        link.verb(on);
        play(&mut link, &noise(4));
        assert_eq!(sent(&link).len(), 8);
    }
}

/// Rules: COD-4, COD-5
#[test]
fn configuration_survives_every_reset_but_loss_of_power() {
    let table = [
        0x2047_1ca0,
        0x2047_1d11,
        0x2637_1c55, // No such node.
        0x2047_7755, // No such verb.
        0x2047_1e45,
        0x2047_1f01,
        0x2017_20dd,
    ];
    let kept = |link: &mut Link| {
        (
            link.verb(0x204f_1c00),
            link.verb(0x201f_2000).unwrap() as u8,
        )
    };
    let written = (Some(0x0145_11a0), 0xdd);
    let mut link = playing(0x4031);
    link.send_table(&table);
    assert_eq!(kept(&mut link), written);

    link.verb(RESET);
    assert_eq!(link.verb(0x202f_0d00), Some(0), "other settings go");
    assert_eq!(kept(&mut link), written);
    link.send_table(&[D3_COLD, RESET, RESET]);
    link.reset();
    assert_eq!(kept(&mut link), written);

    link.cycle_power();
    let (config, subsystem) = kept(&mut link);
    assert_eq!((config.unwrap() >> 30, subsystem), (1, 0));
    link.send_table(&table);
    assert_eq!(kept(&mut link), written);
}

/// Rules: COD-6
#[test]
fn presence_is_announced_when_enabled_but_not_in_d3cold() {
    let mut link = Link::new().unwrap();
    apply(&mut link, "spdif unplug");
    assert_eq!(link.unsolicited(), None);

    link.verb(0x2047_0895);
    for state in 0..=3 {
        link.verb(0x2017_0500 | state);
        for (command, sense) in [("spdif plug", 1 << 31), ("spdif unplug", 0)] {
            apply(&mut link, command);
            assert_eq!(link.unsolicited(), Some(0x15 << 26), "D{state}");
            assert_eq!(link.verb(0x204f_0900), Some(sense));
            apply(&mut link, command);
            assert_eq!(link.unsolicited(), None, "nothing changed");
        }
    }
    link.verb(D3_COLD);
    apply(&mut link, "spdif plug");
    assert_eq!(link.unsolicited(), None);
}

/// Rules: COD-7
#[test]
fn d3cold_ends_with_a_link_reset_or_two_function_resets_in_a_row() {
    let mut link = Link::new().unwrap();
    link.send_table(&[D3_COLD, 0x2017_0500, RESET, GET_VENDOR, RESET]);
    assert_eq!(link.verb(GET_VENDOR), None);
    link.send_table(&[RESET, RESET]);
    assert!(link.verb(GET_VENDOR).is_some());

    link.verb(D3_COLD);
    assert_eq!(link.verb(GET_VENDOR), None);
    link.reset();
    assert!(link.verb(GET_VENDOR).is_some());
}
