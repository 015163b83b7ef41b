// SPDX-License-Identifier: GPL-2.0

//! Frames, packets and bandwidth.

use super::{noise, play, playing, sent, top_bits, TAG};
use hda::{Direction, Format, Response, StreamTag, Width};
use model::codec::frame::{Inbound, Outbound, Refused};
use model::codec::{Link, LinkError};

const OTHER: StreamTag = StreamTag::new(5).unwrap();

fn text(cells: impl Iterator<Item = bool>) -> String {
    cells.map(|cell| if cell { '1' } else { '0' }).collect()
}

/// Rules: LNK-1, LNK-2, FMT-2
#[test]
fn an_outbound_frame_is_a_command_then_packets_then_zeros() {
    let mut frame = Outbound::new(0x2017_20dd);
    let samples = [0x1234_5fff, 0x6789_afff];
    frame.push(TAG, Width::Bits20, &samples).unwrap();
    frame.push(OTHER, Width::Bits8, &[-1]).unwrap();
    let bits = format!("{:040b}{:040b}11111111", 0x2017_20dd, 0x12_3456_789a_u64);
    assert_eq!(text(frame.cells()), format!("{bits:0<1000}"));

    assert_eq!(frame.command(), Some(0x2017_20dd));
    assert!((frame.packet(TAG, Width::Bits20)).eq([0x1234_5000, 0x6789_a000]));
    assert_eq!(frame.push(TAG, Width::Bits8, &[0]), Err(Refused::Repeated));
}

/// Rules: LNK-1, LNK-2
#[test]
fn an_inbound_packet_has_a_tag_and_ends_on_a_byte() {
    let mut frame = Inbound::new(Some(Response::Solicited(0x1234_5678)));
    frame.push(OTHER, Width::Bits20, &[-1]).unwrap();
    frame
        .push(TAG, Width::Bits16, &[i32::MIN, 1 << 16])
        .unwrap();
    let bits = [
        format!("1000{:032b}", 0x1234_5678),
        format!("0101{:06b}{:020b}0000", 3, 0xf_ffff),
        format!("0001{:06b}{:032b}", 4, 0x8000_0001_u32),
    ];
    assert_eq!(text(frame.cells()), format!("{:0<500}", bits.concat()));

    assert_eq!(frame.response(), Some(Response::Solicited(0x1234_5678)));
    assert!(frame.packet(TAG, Width::Bits16).eq([i32::MIN, 1 << 16]));
    let absent = StreamTag::new(9).unwrap();
    assert_eq!(frame.packet(absent, Width::Bits16).count(), 0);
}

/// Rules: LNK-3
#[test]
fn a_frame_takes_nothing_past_its_last_cell() {
    let mut frame = Outbound::new(0);
    assert_eq!(
        frame.push(TAG, Width::Bits32, &[-1; 31]),
        Err(Refused::Full)
    );
    frame.push(TAG, Width::Bits32, &[-1; 30]).unwrap();
    assert_eq!(frame.cells().filter(|&cell| cell).count(), 960);
    assert_eq!(frame.push(OTHER, Width::Bits8, &[0]), Err(Refused::Full));

    let mut frame = Inbound::new(None);
    assert_eq!(frame.push(TAG, Width::Bits8, &[0; 57]), Err(Refused::Full));
    frame.push(TAG, Width::Bits8, &[0; 56]).unwrap();
}

/// Rules: LNK-3
#[test]
fn streams_that_do_not_fit_are_refused() {
    let word = |width, channels| Format::new(192_000, width, channels).unwrap().word();
    let full = |needed, free| Err(LinkError::Bandwidth { needed, free });
    let (mut link, out) = (Link::new().unwrap(), Direction::Output);
    assert_eq!(link.open(out, TAG, word(Width::Bits32, 8)), full(1024, 960));
    link.open(out, TAG, word(Width::Bits24, 8)).unwrap();
    assert_eq!(
        link.open(out, OTHER, word(Width::Bits32, 2)),
        full(256, 192)
    );
    link.open(out, OTHER, word(Width::Bits24, 2)).unwrap();
    link.close(out, TAG);
    link.open(out, OTHER, word(Width::Bits32, 6)).unwrap();

    let wide = link.open(Direction::Input, TAG, word(Width::Bits32, 4));
    assert_eq!(wide, full(522, 464));
}

/// Rules: FMT-1, LNK-2
#[test]
fn a_second_of_audio_takes_a_second_of_frames() {
    for rate in [32_000, 44_100, 48_000, 88_200, 96_000, 176_400, 192_000] {
        let mut link = playing(Format::new(rate, Width::Bits16, 2).unwrap().word());
        let before = link.counters().frames;
        play(&mut link, &vec![0; 2 * rate as usize / 10]);
        assert_eq!(link.counters().frames - before, 4_800, "{rate} Hz");
    }
}

/// Rules: FMT-3, LNK-2
#[test]
fn the_converter_takes_its_two_channels_from_each_sample_block() {
    // 96 kHz, so two blocks in a packet, of six 24-bit channels each.
    let mut link = playing(0x0835);
    link.verb(0x2027_0612);
    let samples = noise(3 * 101);
    play(&mut link, &samples);
    let wanted = Vec::from_iter(samples.chunks(6).flat_map(|block| [block[2], block[3]]));
    assert_eq!(sent(&link), top_bits(&wanted, 24));
}

/// Rules: FMT-1
#[test]
fn a_format_that_is_reserved_or_not_agreed_puts_nothing_on_the_line() {
    let mut link = playing(0x0011);
    let refused = link.open(Direction::Output, TAG, 0x2011).unwrap_err();
    assert!(refused.to_string().contains("reserved rate multiple"));

    for converter in [0x0051, 0x0511, 0x4011] {
        link.verb(0x2022_0000 | converter);
        play(&mut link, &noise(10));
        assert_eq!(sent(&link), []);
    }
    let counters = link.counters();
    assert_eq!(counters.reserved_formats, 1);
    assert_eq!(counters.unsupported_formats, 1);
    assert_eq!(counters.format_mismatches, 30);
}
