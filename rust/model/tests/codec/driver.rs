// SPDX-License-Identifier: GPL-2.0

//! The driver's logic against the virtual codec.

use super::{apply, noise, play, sent, sent_status, state, top_bits, TAG};
use hda::{
    Command, Direction, Error, Format, Node, Parameter, Polarity, Port, Settings, Verb, Verbs,
    Width,
};
use iec958::Scalar;
use model::codec::Link;

pub(crate) struct Bus {
    pub(crate) link: Link,
    /// A command to give the hardware once so many more verbs have been sent.
    ambush: Option<(u32, &'static str)>,
    /// The command words that have been sent.
    pub(crate) words: Vec<u32>,
    /// A vendor and device ID to answer with, in place of the codec's own.
    identity: Option<u32>,
}

impl Verbs for Bus {
    fn send(&mut self, node: Node, verb: Verb) -> Option<u32> {
        self.ambush = match self.ambush {
            Some((0, command)) => {
                apply(&mut self.link, command);
                None
            }
            later => later.map(|(verbs, command)| (verbs - 1, command)),
        };
        let codec = self.link.codecs().next()?.address;
        let word = Command { codec, node, verb }.encode();
        self.words.push(word);
        let response = self.link.verb(word)?;
        match (node, verb, self.identity) {
            (Node::ROOT, Verb::GetParameter(Parameter::VENDOR_ID), Some(identity)) => {
                Some(identity)
            }
            _ => Some(response),
        }
    }

    fn sleep(&mut self, millis: u32) {
        self.link.idle(&Scalar, 1000 * u64::from(millis));
    }
}

pub(crate) struct Rig {
    pub(crate) bus: Bus,
    pub(crate) port: Port,
}

impl Rig {
    fn new(polarity: Polarity) -> Self {
        Self::with(Link::new().unwrap(), polarity).unwrap()
    }

    pub(crate) fn with(link: Link, polarity: Polarity) -> Result<Self, Error> {
        let group = link.codecs().next().unwrap().group.node;
        let mut bus = Bus {
            link,
            ambush: None,
            words: Vec::new(),
            identity: None,
        };
        let port = Port::new(&mut bus, group, polarity)?;
        Ok(Self { bus, port })
    }

    /// Works the hardware, and passes on what it announces.
    pub(crate) fn apply(&mut self, command: &str) {
        apply(&mut self.bus.link, command);
        while self.bus.link.unsolicited().is_some() {
            let _ = self.port.presence_changed(&mut self.bus);
        }
    }

    fn set(&mut self, change: impl FnOnce(&mut Settings)) -> Result<(), Error> {
        let mut settings = self.port.settings();
        change(&mut settings);
        self.port.configure(&mut self.bus, settings)
    }

    pub(crate) fn start(&mut self, rate: u32, width: Width) -> Result<(), Error> {
        let (format, out) = (Format::new(rate, width, 2).unwrap(), Direction::Output);
        self.bus.link.open(out, TAG, format.word()).unwrap();
        self.port.start(&mut self.bus, out, TAG, format)
    }

    fn stop(&mut self) -> Result<(), Error> {
        self.port.stop(&mut self.bus, Direction::Output)
    }

    pub(crate) fn poll(&mut self) -> Result<(), Error> {
        self.port.poll(&mut self.bus)
    }

    /// Plays noise, checks that it arrives in `bits`, and returns the last status sent with it.
    pub(crate) fn hear(&mut self, bits: u32) -> [u8; 4] {
        self.apply("spdif clear");
        play(&mut self.bus.link, &noise(600));
        assert_eq!(sent(&self.bus.link), top_bits(&noise(600), bits));
        *sent_status(&self.bus.link).last().unwrap()
    }

    pub(crate) fn state(&self, name: &str) -> String {
        state(&self.bus.link, name)
    }
}

/// Rules: DIG-1, FMT-1
#[test]
fn every_rate_and_width_plays_and_the_codec_sleeps_between() {
    let mut rig = Rig::new(Polarity::Current);
    let rates = [32_000, 44_100, 48_000, 88_200, 96_000, 176_400, 192_000];
    for (rate, code) in rates.into_iter().zip([0x3, 0x0, 0x2, 0x8, 0xa, 0xc, 0xe]) {
        for width in [Width::Bits16, Width::Bits20, Width::Bits24] {
            assert_eq!([rig.state("power"), rig.state("line")], ["D3", "off"]);
            rig.start(rate, width).unwrap();
            assert_eq!(rig.hear(width.bits()), [0x04, 0x82, 0, code]);
            rig.stop().unwrap();
        }
    }
    let error = rig.start(16_000, Width::Bits16).unwrap_err().to_string();
    assert!(error.ends_with("not take 2 channels of 16 bits at 16000 Hz"));
}

/// Rules: DIG-3
#[test]
fn copyright_is_right_when_driver_and_codec_agree_on_the_polarity() {
    for (driver, codec, first_byte) in [
        (Polarity::Current, "current", 0x04),
        (Polarity::Legacy, "legacy", 0x04),
        (Polarity::Current, "legacy", 0x00),
    ] {
        let mut rig = Rig::new(driver);
        rig.apply(&format!("spdif polarity {codec}"));
        rig.start(48_000, Width::Bits16).unwrap();
        assert_eq!(rig.hear(16)[0], first_byte);
    }
}

/// Rules: DIG-4
#[test]
fn non_audio_sets_the_type_bit_and_the_switch_stops_the_line() {
    let mut rig = Rig::new(Polarity::Current);
    rig.start(48_000, Width::Bits16).unwrap();
    rig.set(|settings| settings.status.0[0] |= 0x02).unwrap();
    assert_eq!(rig.state("output_format"), "0x8011");
    assert_eq!(rig.hear(16)[0], 0x06);
    rig.set(|settings| settings.output = false).unwrap();
    assert_eq!(rig.state("line"), "off");
}

/// Rules: DIG-5, DIG-6, COD-6
#[test]
fn keep_alive_needs_a_plug_and_the_default_output() {
    let mut rig = Rig::new(Polarity::Current);
    assert_eq!(rig.state("line"), "off");
    rig.set(|settings| settings.keep_alive = true).unwrap();
    assert_eq!(
        [rig.state("power"), rig.state("line")],
        ["D3", "keep-alive"]
    );

    rig.apply("spdif unplug");
    assert!(!rig.port.sense().plugged[0]);
    assert_eq!(rig.state("line"), "off");
    rig.apply("spdif plug");
    assert!(rig.port.sense().plugged[0]);
    assert_eq!(rig.state("line"), "keep-alive");

    // A receiver keeps its lock from one stream to the next.
    rig.apply("spdif loopback on");
    rig.start(48_000, Width::Bits24).unwrap();
    assert_eq!(rig.state("lock"), "yes");
    rig.stop().unwrap();
    assert_eq!(rig.state("lock"), "yes");

    rig.set(|settings| settings.keep_alive = false).unwrap();
    assert_eq!(rig.state("line"), "off");
}

/// Rules: DIG-7, DIG-1
#[test]
fn the_codec_is_woken_to_look_for_lock_only_while_the_input_is_plugged() {
    let mut rig = Rig::new(Polarity::Current);
    let wakes_in_a_poll = |rig: &mut Rig| {
        rig.apply("spdif clear");
        rig.poll().unwrap();
        assert_eq!(rig.state("power"), "D3");
        rig.bus.link.counters().wakes
    };
    assert_eq!(wakes_in_a_poll(&mut rig), 0);
    rig.apply("spdif loopback on");
    assert_eq!(wakes_in_a_poll(&mut rig), 1);
    assert_eq!(rig.port.sense().received, None);

    rig.set(|settings| settings.keep_alive = true).unwrap();
    assert_eq!(wakes_in_a_poll(&mut rig), 1);
    assert_eq!(rig.port.sense().received.unwrap().0[..2], [0x04, 0x82]);

    rig.apply("spdif unplug input");
    assert_eq!(rig.port.sense().received, None);
    assert_eq!(wakes_in_a_poll(&mut rig), 0);
}

/// Rules: COD-5, COD-7
#[test]
fn a_stream_and_its_settings_come_back_after_sleep() {
    for power_is_lost in [false, true] {
        let mut rig = Rig::new(Polarity::Current);
        rig.set(|settings| settings.status.0[1] = 0x19).unwrap();
        rig.start(96_000, Width::Bits24).unwrap();
        rig.port.suspend(&mut rig.bus);
        assert_eq!(rig.state("power"), "D3Cold");
        assert_eq!(rig.poll(), Err(Error::Suspended));
        rig.apply("spdif unplug");
        if power_is_lost {
            rig.bus.link.cycle_power();
        }
        rig.port.resume(&mut rig.bus).unwrap();
        assert!(!rig.port.sense().plugged[0]);
        assert_eq!(rig.hear(24), [0x04, 0x19, 0, 0x0a]);
    }
}

#[test]
fn a_silent_codec_fails_quickly_and_gets_what_was_set_meanwhile() {
    let mut rig = Rig::new(Polarity::Current);
    rig.apply("fault codec silent");
    rig.apply("spdif clear");
    let error = rig.start(48_000, Width::Bits16).unwrap_err().to_string();
    assert_eq!(error, "the codec does not answer verb 0xf0500 to node 0x01");
    assert!(rig.bus.link.counters().verbs <= 4);
    assert!(rig.set(|settings| settings.status.0[1] = 0x19).is_err());
    rig.apply("spdif unplug");

    rig.apply("fault codec clear");
    rig.poll().unwrap();
    assert_eq!(rig.port.fault(), None);
    assert!(!rig.port.sense().plugged[0]);
    assert_eq!(rig.hear(16), [0x04, 0x19, 0, 0x02]);
}

#[test]
fn a_fault_at_any_verb_is_made_good_by_the_next_poll() {
    let faults = [
        "fault codec hang",
        "fault codec reset",
        "fault codec silent",
    ];
    for (fault, verbs) in faults
        .into_iter()
        .flat_map(|f| (0..100).map(move |v| (f, v)))
    {
        let mut rig = Rig::new(Polarity::Current);
        rig.bus.ambush = Some((verbs, fault));
        rig.apply("spdif loopback on");
        let _ = rig.set(|settings| settings.status.0[1] = 0x19);
        let _ = rig.port.resume(&mut rig.bus);
        let _ = rig.start(44_100, Width::Bits20);
        if rig.bus.ambush.is_some() {
            assert!(verbs > 30, "the sequence is shorter than it should be");
            continue;
        }

        rig.apply("fault codec clear");
        rig.poll().unwrap();
        assert_eq!(rig.hear(20), [0x04, 0x19, 0, 0x00], "{fault} at {verbs}");
        rig.apply("spdif unplug");
        assert_eq!(rig.port.sense().plugged, [false, true]);
    }
}

/// Verb 0x70D writes the SIC's byte 0, which has DigEn. Verbs 0x70E and 0x73E write the category
/// and KAE, so an output that is enabled before those starts with the wrong status.
#[test]
fn the_output_is_enabled_only_after_the_rest_of_its_sic_is_written() {
    let mut rig = Rig::new(Polarity::Current);
    rig.set(|settings| settings.output = false).unwrap();
    rig.bus.words.clear();
    rig.set(|settings| {
        (settings.output, settings.keep_alive) = (true, true);
        settings.status.0[1] = 0x19;
    })
    .unwrap();

    let place = |word| rig.bus.words.iter().position(|&sent| sent == word).unwrap();
    // Node 2 is the output converter, and 0x11 is DigEn with /CP.
    let enabled = place(0x2027_0d11);
    assert!(place(0x2027_0e19) < enabled, "the category is late");
    assert!(place(0x2027_3e80) < enabled, "KAE is late");
}

#[test]
fn another_codec_at_the_address_is_not_programmed() {
    let mut rig = Rig::new(Polarity::Current);
    rig.port.suspend(&mut rig.bus);
    rig.bus.identity = Some(0x1234_5678);
    rig.bus.words.clear();
    let refusal = Err(Error::Identity(0x1234_5678));
    assert_eq!(rig.port.resume(&mut rig.bus), refusal);
    // It gets two function resets (verb 0x7FF), and is asked for its vendor ID.
    assert_eq!(rig.bus.words, [0x2017_ff00, 0x2017_ff00, 0x200f_0000]);
    assert_eq!(rig.start(48_000, Width::Bits16), refusal);

    rig.bus.identity = None;
    rig.poll().unwrap();
    assert_eq!(rig.hear(16), [0x04, 0x82, 0, 0x02]);
}

/// Rules: CTL-12, DIG-7
#[test]
fn only_a_stream_a_fault_or_a_plug_in_the_input_needs_polling() {
    let mut rig = Rig::new(Polarity::Current);
    rig.set(|settings| settings.keep_alive = true).unwrap();
    assert!(!rig.port.needs_poll() && !rig.port.is_listening());
    rig.start(48_000, Width::Bits16).unwrap();
    assert!(rig.port.needs_poll() && rig.port.has_stream(Direction::Output));
    rig.stop().unwrap();
    assert!(!rig.port.needs_poll() && !rig.port.has_stream(Direction::Output));

    rig.apply("spdif plug input");
    assert!(rig.port.needs_poll() && rig.port.is_listening());
    rig.set(|settings| settings.input = false).unwrap();
    assert!(!rig.port.needs_poll());

    rig.apply("fault codec silent");
    rig.poll().unwrap_err();
    assert!(rig.port.needs_poll());
    rig.port.suspend(&mut rig.bus);
    assert!(!rig.port.needs_poll());
}

/// Rules: COD-7
#[test]
fn a_codec_that_was_left_in_d3cold_is_taken_again() {
    let mut rig = Rig::new(Polarity::Current);
    rig.port.suspend(&mut rig.bus);
    let mut rig = Rig::with(rig.bus.link, Polarity::Current).unwrap();
    rig.start(48_000, Width::Bits16).unwrap();
    rig.hear(16);
}

/// Rules: DIG-7
#[test]
fn an_input_that_is_switched_on_is_looked_at_without_waiting_for_a_poll() {
    let mut rig = Rig::new(Polarity::Current);
    rig.set(|settings| (settings.keep_alive, settings.input) = (true, false))
        .unwrap();
    rig.apply("spdif loopback on");
    assert_eq!(rig.port.sense().received, None);
    rig.set(|settings| settings.input = true).unwrap();
    assert!(rig.port.sense().received.is_some());
}
