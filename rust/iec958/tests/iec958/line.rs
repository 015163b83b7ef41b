// SPDX-License-Identifier: GPL-2.0

//! The line code and its clock.

use crate::{frame, random_samples, random_subframes};
use fastrand::Rng;
use iec958::{
    ChannelStatus, Clock, ClockError, Fault, Framer, LineCoder, LineDecoder, Process, Rate, Scalar,
};

fn bits(words: impl IntoIterator<Item = u64>) -> Vec<bool> {
    let of = |word: u64| (0..64).map(move |n| (word >> n) & 1 == 1);
    words.into_iter().flat_map(of).collect()
}

/// The rule, a cell at a time.
fn by_the_rule(subframes: &[u32]) -> Vec<bool> {
    let (mut line, mut level) = (Vec::new(), false);
    for subframe in subframes {
        let preamble = match (subframe & 0xf, level) {
            (0b1000, false) => "11101000",
            (0b1000, true) => "00010111",
            (0b0010, false) => "11100010",
            (0b0010, true) => "00011101",
            (0b0100, false) => "11100100",
            (0b0100, true) => "00011011",
            _ => panic!("no preamble in {subframe:x}"),
        };
        line.extend(preamble.chars().map(|cell| cell == '1'));
        level = preamble.ends_with('1');
        for bit in 4..32 {
            level = !level;
            line.push(level);
            level ^= (subframe >> bit) & 1 == 1;
            line.push(level);
        }
    }
    line
}

fn encode(subframes: &[u32]) -> (Vec<u64>, u64) {
    let (mut coder, mut cells) = (LineCoder::new(), vec![0; subframes.len()]);
    coder.encode(&Scalar, subframes, &mut cells);
    (cells, coder.faults())
}

/// Rules: IEC-3
#[test]
fn every_form_follows_the_biphase_mark_rule() {
    let mut subframes = random_subframes(&mut Rng::with_seed(11), 2000);
    // From here on the line has the other polarity.
    subframes[999] ^= 1 << 31;
    for unit in Process::all() {
        let (mut coder, mut cells) = (LineCoder::new(), vec![0; subframes.len()]);
        for (subframes, cells) in subframes.chunks(500).zip(cells.chunks_mut(500)) {
            coder.encode(&unit, subframes, cells);
        }
        assert!(bits(cells) == by_the_rule(&subframes), "{unit:?}");
        assert_eq!(coder.faults(), 1);
    }
}

/// Rules: IEC-3
#[test]
fn the_decoder_reads_either_polarity() {
    let subframes = random_subframes(&mut Rng::with_seed(12), 500);
    for polarity in [0, u64::MAX] {
        let mut decoder = LineDecoder::new();
        for (cells, &sent) in encode(&subframes).0.into_iter().zip(&subframes) {
            assert_eq!(decoder.decode(cells ^ polarity).unwrap().word(), sent);
        }
    }
}

#[test]
fn bad_subframes_are_counted_and_never_decode() {
    let preambles = (0..16).filter(|code| ![0b1000, 0b0010, 0b0100].contains(code));
    let cases = preambles.map(|code| (code, Fault::Preamble));
    for (word, fault) in cases.chain([(0x14, Fault::Parity)]) {
        let (cells, faults) = encode(&[0b1000, word, 0b0010]);
        assert_eq!(faults, 1);
        let mut decoder = LineDecoder::new();
        let results: Vec<_> = cells.iter().map(|&c| decoder.decode(c).err()).collect();
        assert_eq!(results, [None, Some(fault), None]);
    }
}

#[test]
fn any_one_wrong_cell_is_a_fault() {
    let (cells, _) = encode(&random_subframes(&mut Rng::with_seed(13), 100));
    for (cells, cell) in cells.into_iter().flat_map(|c| (0..64).map(move |n| (c, n))) {
        let fault = match cell {
            0..8 => Fault::Preamble,
            63 => Fault::Parity,
            _ => Fault::Biphase,
        };
        assert_eq!(LineDecoder::new().decode(cells ^ (1 << cell)), Err(fault));
    }
}

/// Rules: IEC-4
#[test]
fn only_three_clock_ratios_are_allowed() {
    for rate in Rate::ALL {
        for ratio in 0..=1024 {
            let master_hz = rate.hz() * ratio;
            let expected = match ratio {
                128 => Ok(1),
                256 => Ok(2),
                512 => Ok(4),
                _ => Err(ClockError::Ratio { rate, master_hz }),
            };
            assert_eq!(
                Clock::new(rate, master_hz).map(Clock::clocks_per_cell),
                expected
            );
        }
    }
    assert!(Clock::new(Rate::Hz192000, 24_576_000).is_ok());
    assert!(Clock::new(Rate::Hz192000, 24_576_001).is_err());
    assert_eq!(
        Clock::new(Rate::Hz192000, 12_288_000)
            .unwrap_err()
            .to_string(),
        "a master clock of 12288000 Hz is not 128, 256 or 512 times 192000 Hz"
    );
    assert_eq!(Rate::from_hz(22_050), Err(ClockError::Rate(22_050)));
}

/// Rules: IEC-4, IEC-5
#[test]
fn a_rate_a_clock_and_samples_make_a_line_and_come_back() {
    let samples = random_samples(&mut Rng::with_seed(14), 400);
    for (hz, master_hz, clocks) in [
        (192_000, 24_576_000, 1),
        (44_100, 11_289_600, 2),
        (48_000, 24_576_000, 4),
    ] {
        let clock = Clock::new(Rate::from_hz(hz).unwrap(), master_hz).unwrap();
        let mut framer = Framer::new(ChannelStatus::consumer(clock.rate()));
        let subframes = frame(&mut framer, &samples);
        let (cells, _) = encode(&subframes);
        let line: Vec<u64> = cells.into_iter().flat_map(|c| clock.stretch(c)).collect();

        let held = |cell| std::iter::repeat_n(cell, clocks);
        let expected: Vec<_> = by_the_rule(&subframes).into_iter().flat_map(held).collect();
        assert!(bits(line.clone()) == expected);

        let mut decoder = LineDecoder::new();
        for (words, sample) in line.chunks(clocks).zip(&samples) {
            let subframe = decoder.decode(clock.recover(words).unwrap()).unwrap();
            assert_eq!(subframe.sample(), sample & !0xff);
        }
    }
}

#[test]
fn a_glitch_inside_a_cell_is_a_fault() {
    let clock = Clock::new(Rate::Hz48000, 24_576_000).unwrap();
    let line: Vec<u64> = clock.stretch(encode(&[0b1000]).0[0]).collect();
    for at in 0..256 {
        let mut line = line.clone();
        line[at / 64] ^= 1 << (at % 64);
        assert_eq!(clock.recover(&line), Err(Fault::Timing));
    }
    assert_eq!(clock.recover(&line[..3]), Err(Fault::Timing));
}
