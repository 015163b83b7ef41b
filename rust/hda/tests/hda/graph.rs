// SPDX-License-Identifier: GPL-2.0

//! The walk of the widget graph, on codecs that are unusual or that lie.

use hda::{Direction, Error, Node, Polarity, Port, Verb, Verbs};
use std::collections::HashMap;

const DIGITAL_OUT: u32 = 0x0000_0201;
const ANALOGUE_OUT: u32 = 0x0000_0001;
/// With input amplifiers.
const MIXER: u32 = 0x0020_0303;
const SELECTOR: u32 = 0x0030_0301;
const PIN: u32 = 0x0040_0301;
const CAN_OUTPUT: u32 = 0x10;
const OPTICAL_OUT: u32 = 0x0145_1100;

/// Answers from a table, and with 0 where that is silent.
#[derive(Default)]
struct Scripted {
    answers: HashMap<u32, u32>,
    sent: Vec<u32>,
}

impl Scripted {
    fn new() -> Self {
        let mut codec = Self::default();
        codec
            .answer(1, 0xf_0005, 1)
            .answer(1, 0xf_0004, 0x0002_0020);
        codec
    }

    fn answer(&mut self, node: u32, verb: u32, response: u32) -> &mut Self {
        self.answers.insert((node << 20) | verb, response);
        self
    }

    fn widget(&mut self, node: u32, caps: u32, sources: &[u8]) -> &mut Self {
        for (first, entries) in (0..).step_by(4).zip(sources.chunks(4)) {
            let word = (entries.iter()).rfold(0, |word, &entry| (word << 8) | u32::from(entry));
            self.answer(node, 0xf_0200 | first, word);
        }
        self.answer(node, 0xf_0009, caps)
            .answer(node, 0xf_000e, sources.len() as u32)
    }

    fn pin(&mut self, node: u32, config: u32, sources: &[u8]) -> &mut Self {
        self.widget(node, PIN, sources)
            .answer(node, 0xf_000c, CAN_OUTPUT)
            .answer(node, 0xf_1c00, config)
    }

    fn probe(&mut self) -> Result<Port, Error> {
        self.sent.clear();
        Port::new(self, Node(1), Polarity::Current)
    }

    /// The pins whose output the driver turns on, in that order.
    fn chosen(&mut self) -> Vec<u32> {
        self.probe().unwrap();
        let enabling = self.sent.iter().filter(|&word| word & 0xf_ffff == 0x7_0740);
        enabling.map(|word| word >> 20).collect()
    }
}

impl Verbs for Scripted {
    fn send(&mut self, node: Node, verb: Verb) -> Option<u32> {
        let word = (u32::from(node.0) << 20) | verb.encode();
        self.sent.push(word);
        Some(self.answers.get(&word).copied().unwrap_or(0))
    }

    fn sleep(&mut self, _millis: u32) {}
}

/// Rules: COD-4, DIG-11, DIG-12
#[test]
fn the_pin_is_chosen_by_its_configuration_default() {
    let mut codec = Scripted::new();
    codec.widget(2, DIGITAL_OUT, &[]);
    codec.pin(3, OPTICAL_OUT | 0x4000_0010, &[2]); // Leads nowhere.
    codec.pin(4, 0x0101_4010, &[2]); // A line output.
    codec.pin(5, OPTICAL_OUT | 0x10, &[]); // Has no converter.
    codec.pin(6, 0x1856_0010, &[2]).answer(6, 0xf_000c, 0x90); // HDMI.
    assert_eq!(codec.probe().err(), Some(Error::NoPin));

    codec.pin(7, OPTICAL_OUT, &[2]);
    assert_eq!(codec.chosen(), [7]);
    codec.pin(8, OPTICAL_OUT | 0xa1, &[2]);
    assert_eq!(codec.chosen(), [8, 7], "association 0 is reserved");
    codec.pin(9, OPTICAL_OUT | 0xa0, &[2]);
    assert_eq!(codec.chosen(), [9, 8, 7], "the lower sequence is first");
    codec.pin(10, 0x0155_119f, &[2]);
    assert_eq!(
        codec.chosen(),
        [10, 9, 8, 7],
        "the lower association is first"
    );
    codec.pin(11, 0x1856_0010, &[2]);
    assert_eq!(codec.chosen(), [10, 9, 8, 7, 11], "a feed for HDMI is last");

    let port = codec.probe().unwrap();
    assert!(port.formats(Direction::Input).is_none());
    assert!(port.sense().plugged[0], "a jack without detection");
}

/// Rules: COD-1, COD-2
#[test]
fn a_path_through_a_selector_and_a_mixer_is_set_to_unity() {
    let mut codec = Scripted::new();
    codec.answer(1, 0xf_000d, 0x8005_1f17);
    codec
        .widget(2, ANALOGUE_OUT, &[])
        .widget(3, DIGITAL_OUT, &[]);
    codec.widget(6, MIXER, &[2, 3]);
    // Nodes 4 to 7 as a range, and a loop back to the selector itself.
    codec.widget(8, SELECTOR, &[8, 4, 0x87]);
    codec.pin(9, OPTICAL_OUT | 0x10, &[2, 8]);
    codec.probe().unwrap();
    for word in [0x063_7097, 0x063_7117, 0x087_0103, 0x097_0101, 0x037_0d91] {
        assert!(codec.sent.contains(&word), "{word:#x}");
    }
}

/// The verbs that set up a path, by node: selections, power states and amplifiers.
fn set_up(codec: &mut Scripted) -> Vec<u32> {
    codec.probe().unwrap();
    let is_setting = |word: &u32| matches!((word >> 8) & 0xfff, 0x300..=0x3ff | 0x701 | 0x705);
    let words = codec.sent.iter().copied().filter(is_setting);
    let mut words: Vec<_> = words.filter(|word| word >> 20 != 1).collect();
    words.sort_unstable();
    words.dedup();
    words
}

/// Rules: COD-1, COD-2
#[test]
fn only_what_lies_on_the_way_to_an_output_is_set() {
    const BOTH_AMPS: u32 = 0b110;
    let mut codec = Scripted::new();
    codec
        .answer(1, 0xf_000d, 0x8005_1f17)
        .answer(1, 0xf_0012, 0x8005_1f05);
    codec
        .widget(2, DIGITAL_OUT, &[])
        .widget(3, DIGITAL_OUT, &[]);
    // The selector has power states and its own amplifiers, and the pin only one input.
    codec.widget(4, SELECTOR | 0x408 | BOTH_AMPS, &[9, 5]);
    codec
        .answer(4, 0xf_000d, 0x1f01)
        .answer(4, 0xf_0012, 0x1f02);
    codec.widget(5, MIXER, &[9, 2]).widget(9, SELECTOR, &[]);
    codec
        .pin(6, OPTICAL_OUT, &[4])
        .answer(6, 0xf_0009, PIN | BOTH_AMPS);
    assert_eq!(
        set_up(&mut codec),
        [0x043_7101, 0x043_b002, 0x047_0101, 0x047_0500, 0x053_7097, 0x053_7117, 0x063_b005]
    );
}

/// Rules: COD-2, COD-3
#[test]
fn an_input_pin_has_only_its_input_amplifier_set() {
    const DIGITAL_IN: u32 = 0x0010_0301;
    let mut codec = Scripted::new();
    codec
        .widget(2, DIGITAL_IN, &[7])
        .widget(3, DIGITAL_IN, &[7, 6]);
    codec
        .pin(6, 0x01c5_1100, &[8, 9])
        .answer(6, 0xf_0009, PIN | 0b110);
    assert_eq!(
        codec.probe().err(),
        Some(Error::NoPin),
        "it cannot be an input"
    );
    codec.answer(6, 0xf_000c, 0x20);
    assert_eq!(set_up(&mut codec), [0x037_0101, 0x063_7000]);
    assert!(codec.sent.contains(&0x067_0720));
}

#[test]
fn a_route_passes_only_mixers_and_selectors_to_a_digital_converter() {
    for (between, converter, is_found) in [
        (SELECTOR, DIGITAL_OUT, true),
        (PIN, DIGITAL_OUT, false),
        (SELECTOR, ANALOGUE_OUT, false),
    ] {
        let mut codec = Scripted::new();
        codec.widget(2, converter, &[]).widget(3, between, &[2]);
        assert_eq!(codec.pin(4, OPTICAL_OUT, &[3]).probe().is_ok(), is_found);
    }
}

/// Rules: COD-4
#[test]
fn a_pin_for_a_display_is_no_spdif_pin() {
    for caps in [0x80, 0x100_0000] {
        let mut codec = Scripted::new();
        codec.widget(2, DIGITAL_OUT, &[]).pin(3, OPTICAL_OUT, &[2]);
        let outcome = codec.answer(3, 0xf_000c, CAN_OUTPUT | caps).probe();
        assert_eq!(outcome.err(), Some(Error::NoPin));
    }
}

/// Rules: DIG-6, COD-6
#[test]
fn a_jack_with_detection_announces_itself_and_is_triggered_if_it_must_be() {
    for (caps, triggers) in [(0b100, false), (0b110, true)] {
        let mut codec = Scripted::new();
        codec
            .widget(2, DIGITAL_OUT, &[])
            .pin(3, OPTICAL_OUT & !0x100, &[2]);
        codec
            .answer(3, 0xf_0009, PIN | 0x80)
            .answer(3, 0xf_000c, CAN_OUTPUT | caps);
        assert!(!codec.probe().unwrap().sense().plugged[0]);
        assert!(codec.sent.contains(&0x037_0881));
        assert_eq!(codec.sent.contains(&0x037_0900), triggers);
        assert!(
            codec
                .answer(3, 0xf_0900, 1 << 31)
                .probe()
                .unwrap()
                .sense()
                .plugged[0]
        );
    }
}

#[test]
fn a_codec_may_go_up_to_each_limit() {
    let mut codec = Scripted::new();
    codec
        .answer(1, 0xf_0004, 0x0002_007e)
        .widget(0x7f, DIGITAL_OUT, &[]);
    // Node 0x7f is the last of 255 connections, but the search meets it first as number 126.
    codec.pin(2, OPTICAL_OUT, &[1, 0xff, 1, 0xff, 0x7f]);
    assert_eq!(set_up(&mut codec), [0x027_017e]);

    // The second entry ends a range, whose last node gets input amplifier 15 or 16.
    for (first, is_usable) in [(0x70, true), (0x6f, false)] {
        codec
            .pin(2, OPTICAL_OUT, &[3])
            .widget(3, MIXER, &[first, 0xff]);
        assert_eq!(codec.probe().is_ok(), is_usable);
    }

    let refusal = |codec: &mut Scripted| codec.probe().err().unwrap().to_string();
    codec.answer(2, 0xf_000e, 0x81).answer(2, 0xf_0200, 0x80);
    assert_eq!(
        refusal(&mut codec),
        "node 0x02 is connected to a node past 0x7f"
    );
    codec.pin(2, OPTICAL_OUT, &[5, 0x85]);
    assert_eq!(
        refusal(&mut codec),
        "node 0x02 has a connection range that does not rise"
    );
    for nodes in [0x0002_007f, 0x0001_0004] {
        let text = refusal(codec.answer(1, 0xf_0004, nodes));
        assert_eq!(text, "node 0x01 lists nodes that cannot exist");
    }
}

#[test]
fn long_connection_entries_are_read() {
    let mut codec = Scripted::new();
    codec.widget(5, DIGITAL_OUT, &[]).pin(9, OPTICAL_OUT, &[]);
    codec.answer(9, 0xf_000e, 0x83);
    codec.answer(9, 0xf_0200, 0x0003_0002);
    codec.answer(9, 0xf_0202, 0x8006).probe().unwrap();
    assert!(codec.sent.contains(&0x097_0103));
}

#[test]
fn impossible_descriptions_are_named() {
    let refusal = |codec: &mut Scripted| codec.probe().err().unwrap().to_string();
    for nodes in [0x0002_00ff, 0x0070_0020, 0x0000_0004, u32::MAX] {
        let text = refusal(Scripted::new().answer(1, 0xf_0004, nodes));
        assert_eq!(text, "node 0x01 lists nodes that cannot exist");
    }
    for sources in [&[0x85][..], &[6, 0x85]] {
        let text = refusal(Scripted::new().widget(2, SELECTOR, sources));
        assert_eq!(text, "node 0x02 has a connection range that does not rise");
    }
    let text = refusal(Scripted::new().widget(2, SELECTOR, &[1, 0xff].repeat(3)));
    assert_eq!(text, "node 0x02 has more than 255 connections");
}

#[test]
fn a_codec_that_never_wakes_is_given_up_on() {
    let mut codec = Scripted::new();
    codec.widget(2, DIGITAL_OUT, &[]).pin(3, OPTICAL_OUT, &[2]);
    let error = codec.answer(1, 0xf_0500, 0x30).probe().err().unwrap();
    assert_eq!(error.to_string(), "the codec does not reach power state D0");
}

/// Gives random answers, made plausible often enough that the walk goes deep.
struct Liar(fastrand::Rng, usize);

impl Verbs for Liar {
    fn send(&mut self, _node: Node, verb: Verb) -> Option<u32> {
        self.1 += 1;
        let (rng, noise) = (&mut self.0.fork(), self.0.u32(..));
        Some(match verb.encode() {
            _ if rng.u16(..2000) == 0 => return rng.bool().then_some(noise),
            0xf_0000 => 0x1234_5678,
            0xf_0005 => 1,
            0xf_0004 => 0x0002_0000 | rng.u32(..127),
            0xf_0009 => (noise & 0xffff) | (rng.u32(..5) << 20),
            0xf_000c => noise & 0x3f,
            0xf_000e => rng.u32(..20),
            0xf_0200..=0xf_02ff => noise & 0x7f7f_7f7f,
            _ => noise,
        })
    }

    fn sleep(&mut self, _millis: u32) {}
}

#[test]
fn no_answer_makes_the_walk_panic_or_run_long() {
    let mut accepted = 0;
    for seed in 0..700 {
        let mut codec = Liar(fastrand::Rng::with_seed(seed), 0);
        if let Ok(mut port) = Port::new(&mut codec, Node(1), Polarity::Current) {
            accepted += 1;
            let _ = port.poll(&mut codec);
        }
        assert!(codec.1 < 127 * 128, "seed {seed}: {} verbs", codec.1);
    }
    assert!(accepted > 30, "only {accepted} walks reached a pin");
}
