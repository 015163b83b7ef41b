// SPDX-License-Identifier: GPL-2.0

//! The format word, verbs and bit fields, against the numbers in the specification.

use hda::fields::{
    AmpCaps, AmpGet, AmpSet, ConfigDefault, ConverterStream, PcmCaps, PinControl, PowerState,
    Unsolicited,
};
use hda::{
    Command, Direction, Error, Format, FormatError, Node, Parameter, Polarity, Response, Samples,
    Sic, StreamTag, Verb, Width,
};
use iec958::ChannelStatus;

fn status(first: &[u8]) -> ChannelStatus {
    let mut status = ChannelStatus::default();
    status.0[..first.len()].copy_from_slice(first);
    status
}

/// Rules: FMT-1
#[test]
fn rates_have_the_words_that_linux_gives_them() {
    let rates = [
        (8_000, 0x0500),
        (9_600, 0x0400),
        (11_025, 0x4300),
        (16_000, 0x0200),
        (22_050, 0x4100),
        (32_000, 0x0a00),
        (44_100, 0x4000),
        (48_000, 0x0000),
        (88_200, 0x4800),
        (96_000, 0x0800),
        (176_400, 0x5800),
        (192_000, 0x1800),
    ];
    for (rate, bits) in rates {
        for (code, width) in (0..).zip(Width::ALL) {
            let format = Format::new(rate, width, 2).unwrap();
            assert_eq!(format.word(), bits | (code << 4) | 1, "{format}");
            assert_eq!(format.rate(), rate);
        }
    }
    for rate in [0, 5_512, 50_000, 240_000, u32::MAX] {
        let refused = Format::new(rate, Width::Bits16, 2);
        assert_eq!(refused, Err(FormatError::Rate(rate)));
    }
}

/// Rules: FMT-1
#[test]
fn every_word_is_read_by_the_formula_or_refused() {
    for word in 0..=u16::MAX {
        let field = |low: u32, bits: u32| (u32::from(word) >> low) & ((1 << bits) - 1);
        let reserved = field(11, 3) > 3 || field(7, 1) == 1 || field(4, 3) > 4;
        let Ok(format) = Format::from_word(word) else {
            assert!(reserved, "{word:#06x}");
            continue;
        };
        assert!(!reserved, "{word:#06x}");
        let base = [48_000, 44_100][field(14, 1) as usize];
        assert_eq!(format.rate(), base * (field(11, 3) + 1) / (field(8, 3) + 1));
        assert_eq!(format.is_pcm(), field(15, 1) == 0);
    }
    let error = Format::from_word(0x0051).unwrap_err().to_string();
    assert_eq!(error, "format 0x0051 has a reserved sample width");
}

/// Rules: FMT-2
#[test]
fn wide_samples_have_32_bit_containers() {
    let sizes = Width::ALL.map(|width| (width.bits(), width.container()));
    assert_eq!(sizes, [(8, 1), (16, 2), (20, 4), (24, 4), (32, 4)]);
}

/// Rules: FMT-3
#[test]
fn the_channel_count_does_not_depend_on_the_rate() {
    for rate in [48_000, 192_000] {
        let word = |channels| Format::new(rate, Width::Bits16, channels).map(|f| f.word() & 0xf);
        assert_eq!([word(1), word(2), word(16)], [Ok(0), Ok(1), Ok(15)]);
        assert_eq!(word(0), Err(FormatError::Channels(0)));
        assert_eq!(word(17), Err(FormatError::Channels(17)));
    }
}

/// Rules: LNK-4
#[test]
fn a_command_is_address_node_verb_and_payload() {
    let command = Command {
        codec: 2,
        node: Node(1),
        verb: Verb::SetSubsystem(0, 0xdd),
    };
    assert_eq!(command.encode(), 0x2017_20dd);
    assert_eq!(Command::decode(0x2017_20dd), command);
    assert_eq!(Verb::SetFormat(0x4031).encode(), 0x2_4031);
    let sic = [0, 1, 2, 3].map(|n| Verb::SetSic(n, 0x5a).encode());
    assert_eq!(sic, [0x7_0d5a, 0x7_0e5a, 0x7_3e5a, 0x7_3f5a]);
}

#[test]
fn every_verb_survives_encoding() {
    for bits in 0..1 << 20 {
        let verb = Verb::decode(bits);
        assert_eq!(Verb::decode(verb.encode()), verb, "{bits:#x}");
    }
}

/// Rules: LNK-5
#[test]
fn a_response_has_a_valid_and_an_unsolicited_bit() {
    assert_eq!(Response::Solicited(7).encode(), 0x8_0000_0007);
    assert_eq!(Response::Unsolicited(7).encode(), 0xc_0000_0007);
    assert_eq!(Response::decode(0x4_0000_0007), None);
}

/// Rules: COD-1
#[test]
fn gain_follows_the_formula() {
    // Mute capable, steps of 1.5 dB, 32 steps, 0 dB at step 23.
    let caps = AmpCaps(0x8005_1f17);
    assert!(caps.mute());
    assert_eq!([0, 23, 31].map(|step| caps.gain(step)), [-3450, 0, 1200]);
    assert_eq!(caps.unity(), 23);
    assert_eq!(AmpCaps(0x0005_0317).unity(), 3, "0 dB is out of reach");
}

/// Rules: COD-2
#[test]
fn set_amplifier_has_its_fields() {
    let both = AmpSet(0).with_left(true).with_right(true);
    let mute = Command {
        codec: 2,
        node: Node(4),
        verb: Verb::SetAmp(both.with_output(true).with_input(true).with_mute(true)),
    };
    assert_eq!(mute.encode(), 0x2043_f080);
    let left = AmpSet(0).with_input(true).with_left(true);
    assert_eq!(left.with_index(5).with_step(0x17).0, 0x6517);
}

/// Rules: COD-3
#[test]
fn pin_control_has_its_fields() {
    let off = PinControl(0);
    assert_eq!(off.with_headphone(true).0, 0x80);
    assert_eq!(off.with_output(true).0, 0x40);
    assert_eq!(off.with_input(true).with_vref(4).0, 0x24);
}

/// Rules: COD-4
#[test]
fn a_rear_black_optical_output_reads_as_one() {
    let pin = ConfigDefault(0x0145_11a0);
    assert_eq!((pin.connectivity(), pin.location()), (0, 1));
    assert_eq!(pin.device(), ConfigDefault::SPDIF_OUT);
    assert_eq!((pin.connector(), pin.colour()), (5, 1));
    assert!(pin.no_detection());
    assert_eq!((pin.association(), pin.sequence()), (0xa, 0));
}

/// Rules: DIG-3
#[test]
fn the_polarity_of_the_copyright_bit_can_be_chosen() {
    let (free, protected) = (status(&[0x04]), status(&[0x00]));
    for (polarity, with_bit, without) in [
        (Polarity::Current, free, protected),
        (Polarity::Legacy, protected, free),
    ] {
        assert_eq!(Sic::from_status(&with_bit, polarity), Sic(0x10));
        assert_eq!(Sic::from_status(&without, polarity), Sic(0));
        assert_eq!(Sic(0x10).status(polarity), with_bit);
        assert_eq!(Sic(0).status(polarity), without);
    }
}

/// Rules: DIG-4
#[test]
fn sic_bits_stand_for_their_status_bits() {
    let pairs: [(u32, &[u8]); 6] = [
        (0x0008, &[0x08]),
        (0x0020, &[0x02]),
        (0x0040, &[0x01]),
        (0x0048, &[0x0d]),
        (0x0080, &[0x00, 0x80]),
        (0x7f00, &[0x00, 0x7f]),
    ];
    for (sic, bytes) in pairs {
        assert_eq!(Sic(sic).status(Polarity::Current), status(bytes));
        assert_eq!(Sic::from_status(&status(bytes), Polarity::Current).0, sic);
    }
    let everything = ChannelStatus([0xff; 24]);
    let sic = Sic::from_status(&everything, Polarity::Current);
    assert_eq!(sic.coding_type(), 0, "ICT is not for S/PDIF");
    assert!(!sic.emphasis(), "J.17 is not 50/15");
    assert_eq!(Sic::mask(false), status(&[0x0f, 0xff]));
    assert_eq!(Sic::mask(true), status(&[0x0f]));
}

/// The numbers are those of `AC_VERB_*` in Linux.
///
/// Rules: LNK-4
#[test]
fn each_verb_has_its_number() {
    use Verb::*;
    for (verb, bits) in [
        (GetParameter(Parameter::PIN_CAPS), 0xf_000c),
        (GetSelect, 0xf_0100),
        (SetSelect(3), 0x7_0103),
        (GetConnections(4), 0xf_0204),
        (GetPower, 0xf_0500),
        (SetPower(PowerState::D1), 0x7_0501),
        (SetPower(PowerState::D2), 0x7_0502),
        (SetPower(PowerState::D3), 0x7_0503),
        (SetPower(PowerState::D3Cold), 0x7_0504),
        (GetStream, 0xf_0600),
        (
            SetStream(ConverterStream::new(StreamTag::new(15))),
            0x7_06f0,
        ),
        (GetPinControl, 0xf_0700),
        (SetPinControl(PinControl(0xc0)), 0x7_07c0),
        (GetUnsolicited, 0xf_0800),
        (SetUnsolicited(Unsolicited(0x81)), 0x7_0881),
        (GetPinSense, 0xf_0900),
        (TriggerPinSense, 0x7_0900),
        (GetSic, 0xf_0d00),
        (SetSic(0, 1), 0x7_0d01),
        (SetSic(1, 1), 0x7_0e01),
        (SetSic(2, 1), 0x7_3e01),
        (SetSic(3, 1), 0x7_3f01),
        (GetConfig, 0xf_1c00),
        (SetConfig(3, 1), 0x7_1f01),
        (GetSubsystem, 0xf_2000),
        (SetSubsystem(3, 1), 0x7_2301),
        (GetFormat, 0xa_0000),
        (SetFormat(0x4031), 0x2_4031),
        (GetAmp(AmpGet(0xa002)), 0xb_a002),
        (SetAmp(AmpSet(0xb080)), 0x3_b080),
        (Reset, 0x7_ff00),
        (Other(0x7_0505), 0x7_0505),
    ] {
        assert_eq!(
            (verb.encode(), Verb::decode(0xfff0_0000 | bits)),
            (bits, verb)
        );
    }
    assert_eq!(Other(u32::MAX).encode(), 0xf_ffff);
    let error = Error::NoAnswer(Node(3), SetFormat(0x11));
    assert_eq!(
        error.to_string(),
        "the codec does not answer verb 0x20011 to node 0x03"
    );
}

/// Rules: LNK-5
#[test]
fn a_valid_response_reads_back() {
    let responses = [0x8_ffff_ffff, 0xc_0000_0007].map(Response::decode);
    assert_eq!(
        responses,
        [Response::Solicited(u32::MAX), Response::Unsolicited(7)].map(Some)
    );
}

/// The bits are those of `AC_SUPPCM_*` in Linux.
#[test]
fn a_converter_takes_the_stereo_formats_whose_two_bits_it_has() {
    let rates = [
        8_000, 11_025, 16_000, 22_050, 32_000, 44_100, 48_000, 88_200, 96_000, 176_400, 192_000,
    ];
    for (rate_bit, rate) in (0..).zip(rates) {
        for (width_bit, width) in (16..).zip(Width::ALL) {
            let (format, both) = (
                Format::new(rate, width, 2).unwrap(),
                (1 << rate_bit) | (1 << width_bit),
            );
            let others = [!(1 << rate_bit), !(1 << width_bit)];
            assert!(PcmCaps(both).takes(format), "{format}");
            assert_eq!(others.map(|bits| PcmCaps(bits).takes(format)), [false; 2]);
        }
    }
    assert!(!PcmCaps(u32::MAX).takes(Format::new(48_000, Width::Bits16, 1).unwrap()));
    assert!(!PcmCaps(u32::MAX).has_rate(9_600));
}

/// Rules: DIG-2
#[test]
fn only_32_bit_playback_is_framed_by_the_driver() {
    use {Direction::*, Samples::*, Width::*};
    for (samples, direction, width, is_framed) in [
        (Linear(Bits24), Output, Bits24, false),
        (Linear(Bits32), Output, Bits32, true),
        (Linear(Bits32), Input, Bits24, false),
        (Subframes, Output, Bits32, false),
        (Subframes, Input, Bits32, false),
    ] {
        assert_eq!(
            (samples.width(direction), samples.need_framing(direction)),
            (width, is_framed)
        );
    }
}

/// Rules: FMT-1
#[test]
fn the_top_bit_of_a_format_marks_what_is_not_pcm() {
    for word in [0x4031, 0xc031] {
        let format = Format::from_word(word).unwrap();
        assert_eq!(
            [true, false].map(|pcm| format.with_pcm(pcm).word()),
            [0x4031, 0xc031]
        );
        assert_eq!(format.to_string(), "2 channels of 24 bits at 44100 Hz");
    }
}

#[test]
fn a_stream_tag_is_from_1_to_15() {
    let tags = [0, 1, 15, 16].map(|tag| StreamTag::new(tag).map(StreamTag::get));
    assert_eq!(tags, [None, Some(1), Some(15), None]);
    assert_eq!(
        [0x52, 0x02].map(|word| ConverterStream(word).tag()),
        [StreamTag::new(5), None]
    );
}
