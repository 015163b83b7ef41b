// SPDX-License-Identifier: GPL-2.0

//! The digital converters and the line.

use super::{apply, noise, play, playing, sent, sent_status, state, top_bits, TAG};
use hda::Direction;
use iec958::Scalar;
use model::codec::{Link, Track};

/// Loops the output back to an input converter with the format `word`, which starts to collect.
fn listen(link: &mut Link, word: u16) {
    apply(link, "spdif loopback on");
    link.send_table(&[0x2032_0000 | u32::from(word), 0x2037_0d01, 0x2037_0610]);
    link.open(Direction::Input, TAG, word).unwrap();
    link.capture(TAG, &mut []);
}

fn collect(link: &mut Link, count: usize) -> Vec<i32> {
    let mut words = vec![0; count];
    words.chunks_mut(2 * 7).for_each(|w| link.capture(TAG, w));
    words
}

/// Subframes whose every other bit, user data and validity too, is noise.
fn subframes(frames: usize) -> Vec<i32> {
    let subframe = |(n, bits): (usize, i32)| {
        let body = bits & 0x7fff_fff0;
        let preamble = if n % 384 == 0 { 8 } else { [2, 4][n % 2] };
        ((body.count_ones() as i32) << 31) | body | preamble
    };
    noise(frames)
        .into_iter()
        .enumerate()
        .map(subframe)
        .collect()
}

/// Rules: DIG-1, DIG-4, FMT-2
#[test]
fn below_32_bits_the_codec_frames_from_its_sic_and_the_input_strips_it() {
    for (word, bits, rate) in [(0x4011, 16, 0x0), (0x0a21, 20, 0x3), (0x1831, 24, 0xe)] {
        let mut link = playing(word);
        listen(&mut link, word);
        // PRE, /CP and L, in category 0x19. ICT must change nothing.
        link.send_table(&[0x2027_0e19, 0x2027_0d99, 0x2027_3e05]);
        let samples = noise(401);
        play(&mut link, &samples);

        assert_eq!(sent(&link), top_bits(&samples, bits));
        assert_eq!(sent_status(&link), [[0x0c, 0x99, 0, rate]; 2]);
        assert_eq!(collect(&mut link, 802), top_bits(&samples, bits));
        assert_eq!(link.verb(0x203f_0d00), Some(0x1999));
        assert_eq!(link.counters().faults(), 0);
    }
}

/// Rules: DIG-1
#[test]
fn sic_changes_wait_for_the_next_block() {
    let mut link = playing(0x0011);
    play(&mut link, &noise(200));
    link.verb(0x2027_0d23);
    play(&mut link, &noise(376));
    assert_eq!(
        sent_status(&link),
        [[0, 0, 0, 2], [0, 0, 0, 2], [2, 0, 0, 2]]
    );
    let words = link.recording().subframes();
    assert_eq!(words.iter().position(|w| w & (1 << 28) != 0), Some(768));
}

/// Rules: DIG-4
#[test]
fn non_audio_passes_the_amplifier_untouched() {
    let mut link = playing(0x8011);
    link.send_table(&[0x2027_0d21, 0x2043_b001]);
    play(&mut link, &noise(50));
    assert_eq!(sent(&link), top_bits(&noise(50), 16));
}

/// Rules: DIG-2
#[test]
fn a_32_bit_stream_crosses_unchanged_both_ways() {
    let mut link = playing(0x0841);
    listen(&mut link, 0x0841);
    link.send_table(&[0x2027_0dff, 0x2043_f080]);
    let words = subframes(401);
    words.chunks(6).for_each(|w| link.play(&Scalar, TAG, w));
    play(&mut link, &[]);
    let recorded = link.recording().subframes().iter();
    assert!(recorded.map(|&word| word as i32).eq(words.iter().copied()));
    assert_eq!(collect(&mut link, words.len()), words);
}

/// Rules: DIG-2, IEC-3, IEC-4
#[test]
fn the_line_has_the_preamble_cells_and_remembers_its_level() {
    for (ratio, clocks) in [(128, 1), (256, 2), (512, 4)] {
        let mut link = playing(0x0041);
        apply(&mut link, &format!("spdif clock {ratio}"));
        // The odd parity of the first leaves the line high.
        play(&mut link, &[0x18, 0x04]);
        let mut bytes = [0; 100];
        let count = link.recording().read(Track::Line, 0, &mut bytes);
        let level = |n: usize| char::from(b'0' + ((bytes[n / 8] >> (n % 8)) & 1));
        let line = String::from_iter((0..8 * count).map(level));

        let zeros = "0011".repeat(14);
        let cells = format!("11101000 10{}11 00011011 {zeros}", "1100".repeat(13));
        let cells = cells.chars().filter(|&cell| cell != ' ');
        assert_eq!(line, String::from_iter(cells.flat_map(|c| vec![c; clocks])));
        assert_eq!(state(&link, "recorded_clock"), (48_000 * ratio).to_string());
    }
}

/// Rules: DIG-2
#[test]
fn a_bad_preamble_is_counted_and_never_received_as_a_sample() {
    let mut link = playing(0x0041);
    listen(&mut link, 0x0041);
    let mut words = subframes(20);
    words[6] |= 0xf;
    play(&mut link, &words);
    words[6] = 0;
    assert_eq!(collect(&mut link, words.len()), words);
    let counters = link.counters();
    assert_eq!((counters.bad_subframes, counters.receive_errors), (1, 1));
}

#[test]
fn damage_on_the_line_costs_one_sample() {
    for fault in ["fault codec preamble", "fault codec parity"] {
        let mut link = playing(0x0031);
        listen(&mut link, 0x0031);
        let mut samples = top_bits(&noise(20), 24);
        play(&mut link, &samples[..10]);
        apply(&mut link, fault);
        play(&mut link, &samples[10..]);
        samples[10] = 0;
        assert_eq!(collect(&mut link, samples.len()), samples, "{fault}");
        assert_eq!(link.counters().faults(), 1, "{fault}");
    }
}

#[test]
fn the_line_paces_the_input_only_while_it_advances() {
    let mut link = playing(0x1811);
    listen(&mut link, 0x1811);
    assert_eq!(link.capturable(TAG), None);
    link.play(&Scalar, TAG, &noise(10));
    assert_eq!(
        link.capturable(TAG),
        Some(8),
        "two frames wait for a packet"
    );
    collect(&mut link, 2 * 3);
    assert_eq!(link.capturable(TAG), Some(5));
    link.stop(&Scalar, Direction::Output, TAG);
    assert_eq!(link.capturable(TAG), None);
}

#[test]
fn an_input_at_another_rate_than_the_line_gives_silence() {
    let mut link = playing(0x0011);
    listen(&mut link, 0x4011);
    play(&mut link, &noise(20));
    assert_eq!(collect(&mut link, 40), [0; 40]);
    assert_eq!(link.counters().format_mismatches, 1);
}

/// Rules: DIG-5
#[test]
fn keep_alive_sends_valid_silence_in_every_state_but_d3cold() {
    let mut link = playing(0x0011);
    assert_ne!(link.verb(0x201f_000f).unwrap() & (1 << 31), 0, "EPSS");
    // No stream, and V set for streams.
    link.send_table(&[0x2027_0600, 0x2027_0d03]);
    let ten_milliseconds = |link: &mut Link| {
        apply(link, "spdif clear");
        link.idle(&Scalar, 10_000);
        link.recording().subframes().to_vec()
    };
    assert_eq!(ten_milliseconds(&mut link), []);

    link.verb(0x2027_3e80);
    for state in 0..=3 {
        link.verb(0x2017_0500 | state);
        let words = ten_milliseconds(&mut link);
        assert_eq!(words.len(), 960, "D{state}");
        assert!(words.iter().all(|word| word & 0x3fff_fff0 == 0));
        assert!(words.iter().any(|word| word & 0xf == 8));
    }
    link.verb(0x2017_0504);
    assert_eq!(ten_milliseconds(&mut link), []);
}

/// Rules: DIG-7
#[test]
fn an_input_has_no_keep_alive_and_shows_lock_only_when_awake() {
    let mut link = playing(0x0011);
    listen(&mut link, 0x0011);
    link.send_table(&[0x2027_0600, 0x2027_3e80, 0x2037_3e80]);
    assert_eq!(link.verb(0x203f_0d00).unwrap() & (1 << 23), 0);
    link.idle(&Scalar, 10_000);
    assert_eq!(link.verb(0x205f_0900), Some(1 << 31));
    link.verb(0x2017_0503);
    assert_eq!(link.verb(0x205f_0900), Some(0));
}

#[test]
fn a_recording_reads_the_same_in_pieces_and_stops_at_its_limit() {
    let mut link = playing(0x1811);
    play(&mut link, &noise(9));
    for (track, size) in [(Track::Subframes, 72), (Track::Line, 288)] {
        let (mut whole, mut pieces) = ([0; 300], [0; 300]);
        assert_eq!(link.recording().read(track, 0, &mut whole), size);
        for (n, piece) in pieces.chunks_mut(7).enumerate() {
            link.recording().read(track, 7 * n, piece);
        }
        assert_eq!(whole, pieces);
        assert_eq!(link.recording().read(track, usize::MAX, &mut whole), 0);
    }
    play(&mut link, &vec![0; 1 << 20]);
    assert_eq!(state(&link, "recorded_subframes"), "1048576");
    assert_eq!(state(&link, "unrecorded_subframes"), "18");
}
