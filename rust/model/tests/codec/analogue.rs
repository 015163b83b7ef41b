// SPDX-License-Identifier: GPL-2.0

//! Associations of analogue pins.

use super::machine::{built_in, Machine};
use super::{dumps::real, TAG};
use hda::{Direction, Node, Verb, Verbs};
use hda_codec::PcmKind;

const ALL: &str = "0x09:1,2 0x0a:3,4 0x0b:5,6 0x0c:7,8 0x0d:1,2";

fn loud(changes: &[(&str, &str)]) -> Machine {
    let mut machine = Machine::new(&built_in(false, changes));
    machine.set("Master Playback Volume", &[0x40]);
    machine
}

/// Rules: PIN-3, PIN-5, PIN-6, PIN-10
#[test]
fn pairs_reach_their_jacks_until_headphones_silence_them() {
    // The headphones have their own converter, or share the front one. Last, they can reach none.
    for (change, converter) in [(("", ""), "0x06"), (("0x02214020", "0x0221401f"), "0x02")] {
        let mut machine = loud(&[change]);
        let format = machine.start(Direction::Output, 8).unwrap();
        assert_eq!(
            (&*machine.hear(format), &*machine.state("codec0.0x0d")),
            (ALL, converter)
        );
        machine.apply("pin plug 0x0d");
        assert_eq!(machine.hear(format), "0x0d:1,2");
        machine.set("Auto-Mute Mode", &[0]);
        machine.bus.0.reset();
        machine.codec.restore(&mut machine.bus).unwrap();
        assert_eq!(machine.hear(format), ALL);
        machine.codec.suspend(&mut machine.bus).unwrap();
        assert_eq!(machine.hear(format), ALL["0x09:1,2 ".len()..]);
    }
    let mut machine = loud(&[("0x02 0x06", "0x03 0x04")]);
    let format = machine.start(Direction::Output, 8).unwrap();
    assert_eq!(machine.hear(format), ALL[..ALL.len() - " 0x0d:1,2".len()]);
}

/// Rules: PIN-7, PIN-10
#[test]
fn inputs_are_mixed_or_chosen_each_at_its_own_gain() {
    let mut machine = loud(&[]);
    for (pin, sample) in [("0x0f", 1i32), ("0x10", 2), ("0x11", 4)] {
        machine.apply(&format!("feed loop 1 {pin}"));
        machine
            .bus
            .0
            .extend_feed(&(sample << 20).to_le_bytes())
            .unwrap();
    }
    let format = machine.start(Direction::Input, 2).unwrap();
    machine.set("Front Mic Boost Volume", &[2, 0]);
    for (source, wanted) in [(0, [3, 3]), (1, [1, 1]), (2, [2, 2]), (3, [40, 4])] {
        machine.set("Input Source", &[source]);
        let mut samples = [0; 2];
        machine.bus.0.capture(TAG, format, 0, &mut samples);
        assert_eq!(samples.map(|sample| (sample + (1 << 19)) >> 20), wanted);
    }
}

/// Rules: PIN-8, CTL-12
#[test]
fn only_a_jack_that_announces_nothing_is_polled() {
    assert_eq!(loud(&[]).codec.next_poll(), None);
    let mut machine = loud(&[("0x400185", "0x400105")]);
    machine.apply("pin plug 0x0d");
    assert!(machine.codec.next_poll().is_some() && !machine.plugged().contains(&"Front Headphone"));
    machine.codec.poll(&mut machine.bus).unwrap();
    assert!(machine.plugged().contains(&"Front Headphone"));
}

/// Rules: COD-9, COD-10
#[test]
fn a_beep_is_stopped_and_the_group_tells_of_its_power() {
    let mut machine = loud(&[]);
    let format = machine.start(Direction::Output, 8).unwrap();
    machine.bus.send(Node(0x13), Verb::SetBeep(12));
    assert!(machine.hear(format).starts_with("0x09:17,18 0x0a:19,20"));
    machine.codec.restore(&mut machine.bus).unwrap();
    assert_eq!(machine.hear(format), ALL);

    for (state, bits) in [(4, 0x100), (3, 0x200), (0, 0)] {
        machine.bus.0.verb(0x0017_0500 | state);
        assert_eq!(machine.bus.0.verb(0x001f_0500).unwrap() & 0x300, bits);
    }
}

/// Rules: CTL-7, CTL-8
#[test]
fn a_digital_converter_is_never_offered_32_bits() {
    let machine = loud(&[("bits 0x0e", "bits 0x1e")]);
    let has_32 = |pcm: &hda_codec::Pcm| {
        (
            pcm.kind,
            pcm.streams[0]
                .unwrap()
                .formats
                .has_width(hda::Width::Bits32),
        )
    };
    assert!(machine
        .codec
        .pcms()
        .iter()
        .map(has_32)
        .eq([(PcmKind::Analogue, true), (PcmKind::Spdif, false)]));
}

/// The converter of each output pin under Linux 7.3's generic driver, as the suite `hda-analogue`
/// prints it. The manual explains why two dumps are not here.
const LINUX: [(&str, &str); 7] = [
    ("adi-ad1989b", "11:03 12:04 16:06 24:05 25:0a"),
    ("cirrus-cs4207", "09:02 0a:03 0b:04"),
    ("cirrus-cs4208", "10:02 12:03 13:04"),
    ("cmedia-cmi9880", "0b:03 0e:06 0f:03 1f:04 20:05"),
    ("idt-92hd75b3x5", "0a:11 0d:10"),
    ("realtek-alc892", "14:02 15:03 16:04 17:05 1b:25"),
    ("sigmatel-stac9274d", "0a:06 0d:02 0f:05 10:04 11:03"),
];

#[test]
fn real_dumps_get_the_converters_that_linux_gives_them() {
    for (name, text) in real() {
        let Some((_, theirs)) = LINUX.iter().find(|(dump, _)| name.starts_with(dump)) else {
            continue;
        };
        let machine = Machine::new(&text);
        let address = machine.bus.0.link().codecs().next().unwrap().address;
        let choice = |pin: u8| {
            let converter = machine.state(&format!("codec{address}.{pin:#04x}"));
            Some(format!("{pin:02x}:{}", converter.strip_prefix("0x")?))
        };
        let ours = Vec::from_iter((2..0x40).filter_map(choice)).join(" ");
        assert_eq!(ours, *theirs, "{name}");
    }
}
