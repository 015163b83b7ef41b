// SPDX-License-Identifier: GPL-2.0

//! HDMI and DisplayPort.

use super::machine::{built_in, Machine};
use hda::{fields::PcmCaps, Direction, Format, Node, Verb, Verbs};
use hda_codec::{Eld, EldError, Error, Limits, PcmKind::Display, Value};

/// The monitor of ELD-6, with a name of our own.
fn monitor() -> Vec<u8> {
    let fixed = [
        0x10, 0, 8, 0, 0x6d, 0x10, 0, 1, 0, 0, 2, 0, 0, 0, 0, 0, 0x5a, 0x63, 0x2c, 0x34,
    ];
    [&fixed[..], b"Example\x1b\n    ", &[0x09, 0x7f, 0x07]].concat()
}

fn playing(changes: &[(&str, &str)], sink: &str, channels: u32) -> (Machine, Format) {
    let mut machine = Machine::new(&built_in(true, changes));
    machine.apply(&format!("hdmi 0 plug {sink}"));
    machine.open(Display(0)).unwrap();
    let format = machine.start(Direction::Output, channels).unwrap();
    (machine, format)
}

/// Rules: ELD-1, ELD-2, ELD-4, ELD-5, ELD-6
#[test]
fn an_eld_is_read_or_refused_and_never_overrun() {
    let eld = Eld::parse(&monitor()).unwrap();
    for line in [
        "monitor_name\t\tExample?\n",
        "manufacture_id\t\t0x635a\n",
        "[0xe] 16 20 24\n",
    ] {
        assert!(eld.to_string().contains(line), "{eld}");
    }
    let limits = |formats, channels| Limits {
        formats: PcmCaps(formats),
        channels,
    };
    assert_eq!(eld.narrow(limits(0x1f_057f, 8)), limits(0x0e_0570, 2));

    let with = |at: usize, byte| {
        let mut bytes = monitor();
        bytes[at] = byte;
        Eld::parse(&bytes).err()
    };
    assert_eq!([with(0, 0xf8), with(2, 0xff)], [None; 2]);
    assert_eq!(with(0, 0x08), Some(EldError::Version(1)));
    assert_eq!(with(4, 0x71), Some(EldError::Name(17)));
    assert_eq!(with(5, 0x20), Some(EldError::CutShort));
    assert_eq!(Eld::parse(&monitor()[..19]), Err(EldError::Size(19)));
    assert_eq!(Eld::parse(&[0x10; 257]), Err(EldError::Size(257)));
}

/// Rules: HDMI-1, HDMI-2, HDMI-7, DIP-1, DIP-2, DIP-3, DIP-5, DIP-6, MAP-1, MAP-2, MAP-3
#[test]
fn each_channel_reaches_its_speaker_with_the_infoframe_of_the_rules() {
    for (channels, packet, heard) in [
        (2, "84 01 0a 70 01 00 00 00", "FL:1 FR:2"),
        (4, "84 01 0a 66 03 00 00 08", "FL:1 FR:2 RL:3 RR:4"),
        (
            6,
            "84 01 0a 61 05 00 00 0b",
            "FL:1 FR:2 LFE:6 FC:5 RL:3 RR:4",
        ),
        (
            8,
            "84 01 0a 57 07 00 00 13",
            "FL:1 FR:2 LFE:6 FC:5 RL:7 RR:8 RLC:3 RRC:4",
        ),
    ] {
        let (mut machine, _) = playing(&[], "receiver", 2);
        let format = machine.start(Direction::Output, channels).unwrap();
        assert_eq!(machine.hear(format), heard);
        assert_eq!(&machine.state("hdmi0.infoframe")[..23], packet);
        assert_eq!(machine.state("hdmi0.refused"), "0");

        machine.bus.send(Node(4), Verb::SetPacketControl(0));
        assert_eq!(machine.hear(format), "");
        assert_eq!(machine.state("hdmi0.verdict"), "no InfoFrame is sent");
    }
}

/// Rules: HDMI-4, HDMI-5, ELD-3
#[test]
fn a_sink_counts_once_its_eld_is_whole_and_has_a_descriptor() {
    let mut machine = Machine::new(&built_in(true, &[]));
    for (stalls, polls, jacks) in [(2, 2, 1), (99, 7, 0)] {
        machine.apply("hdmi 0 unplug");
        machine.apply(&format!("hdmi 0 stall {stalls}"));
        machine.apply("hdmi 0 plug monitor");
        for _ in 0..polls {
            assert_eq!(
                (machine.plugged().len(), machine.codec.next_poll()),
                (0, Some(300))
            );
            machine.codec.poll(&mut machine.bus).unwrap();
        }
        assert_eq!(
            (machine.plugged().len(), machine.codec.next_poll()),
            (jacks, None)
        );
    }
    machine.apply("hdmi 0 stall 0");
    machine.apply(&format!("hdmi 0 plug 10{}", "00".repeat(19)));
    assert!(machine.plugged().is_empty());
}

/// Rules: HDMI-3
#[test]
fn pins_share_converters() {
    let one = [("Connection: 2\n     0x02 0x03", "Connection: 1\n     0x02")];
    let mut machine = Machine::new(&built_in(true, &one));
    assert_eq!(machine.codec.pcms().len(), 1);
    machine.apply("hdmi 1 plug monitor");
    machine.open(Display(0)).unwrap();
    let format = machine.start(Direction::Output, 2).unwrap();
    assert_eq!(machine.hear(format), "FL:1 FR:2");

    let second =
        "0x05 [Pin Complex] wcaps 0x407381:\n  Pincap 0x09000094:\n  Pin Default 0x185600f0:\n  ";
    let (old, new) = (
        format!("{second}{}", one[0].0),
        format!("{second}{}", one[0].1),
    );
    let (mut machine, _) = playing(&[(&old, &new)], "monitor", 2);
    assert_eq!(machine.open(Display(1)), Err(Error::Busy));
}

/// Rules: HDMI-8
#[test]
fn eight_channels_of_bitstream_need_high_bit_rate() {
    let status = Value::Status(std::array::from_fn(|at| if at == 0 { 0x06 } else { 0 }));
    let (mut machine, format) = playing(&[("0xfff00861", "0x80862807")], "receiver", 8);
    machine.put("IEC958 Playback Default", status).unwrap();
    assert_eq!(machine.hear(format), "bitstream:1,2,3,4,5,6,7,8");
    assert_eq!(machine.bus.send(Node(4), Verb::GetPinControl), Some(0x43));

    let (mut machine, _) = playing(&[("0x09000094", "0x01000094")], "receiver", 2);
    machine.put("IEC958 Playback Default", status).unwrap();
    assert_eq!(machine.start(Direction::Output, 8), Err(Error::HighBitRate));
}

/// Rules: CP-1, CP-2, CP-3, CP-4
#[test]
fn only_the_pin_says_whether_the_link_is_encrypted() {
    let (mut machine, _) = playing(&[], "monitor", 2);
    let is_encrypted =
        |m: &Machine| m.codec.get(m.control("Link Encrypted")) != Ok(Value::Numbers([0; 8]));
    machine.apply("hdmi 0 protection wait");
    machine.set("Content Protection", &[1]);
    machine.set("Content Protection", &[2]);
    assert!(!is_encrypted(&machine));
    machine.apply("hdmi 0 protection grant");
    assert!(is_encrypted(&machine));
    assert_eq!(machine.bus.send(Node(4), Verb::GetProtection), Some(0x30b));
    machine.apply("hdmi 0 protection refuse");
    assert!(!is_encrypted(&machine));
    assert_eq!(machine.state("hdmi0.refused"), "0");
}
