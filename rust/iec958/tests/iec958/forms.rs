// SPDX-License-Identifier: GPL-2.0

//! Every vector form that this machine has, against the scalar form.

use crate::{random_samples, random_status, random_subframes};
use fastrand::Rng;
use iec958::{Framer, Grant, LineCoder, Process, Scalar, Unit, BLOCK_SUBFRAMES, SECTION_SUBFRAMES};
use iec958::{SharedFrame, Template, BLOCK_FRAMES};
use std::{cell::Cell, sync::atomic::Ordering::Relaxed};

/// Room for every alignment of a 512-bit vector.
const MARGIN: usize = 16;

/// Runs `work` on copies at random alignments, and checks that it writes nothing around its output.
fn misaligned<I: Copy + Default, O: Copy + PartialEq + From<u8>>(
    rng: &mut Rng,
    input: &[I],
    work: impl FnOnce(&[I], &mut [O]) -> usize,
) -> Vec<O> {
    let (from, to) = (rng.usize(..MARGIN), rng.usize(1..=MARGIN));
    let mut shifted = vec![I::default(); from];
    shifted.extend(input);
    let unwritten = O::from(0xa5);
    let mut output = vec![unwritten; to + input.len() + MARGIN];
    assert_eq!(work(&shifted[from..], &mut output[to..]), input.len());
    let written = output.drain(to..to + input.len()).collect();
    assert!(output.iter().all(|&word| word == unwritten));
    written
}

#[test]
fn framers_agree_at_every_position_and_short_length() {
    let mut rng = Rng::with_seed(2);
    let mut start = Framer::new(random_status(&mut rng));
    for position in 0..BLOCK_SUBFRAMES {
        start.seek(position);
        for len in 0..=70 {
            let samples = random_samples(&mut rng, len);
            let expected = crate::frame(&mut start.clone(), &samples);
            for unit in Process::all() {
                let got = misaligned(&mut rng, &samples, |i, o| start.clone().frame(&unit, i, o));
                assert_eq!(got, expected, "{unit:?}, {len} from {position}");
            }
        }
    }
}

#[test]
fn framers_agree_on_streams_cut_anywhere() {
    for unit in Process::all() {
        let mut rng = Rng::with_seed(3);
        let mut scalar = Framer::new(random_status(&mut rng));
        let mut vector = scalar.clone();
        for round in 0..500 {
            let (left, right) = (random_status(&mut rng), random_status(&mut rng));
            let (change, valid) = (rng.bool(), rng.bool());
            for framer in [&mut scalar, &mut vector].into_iter().filter(|_| change) {
                framer.set_channel_status(left, right);
                framer.set_valid(valid);
            }
            let len = rng.usize(..1 << (round % 15));
            let samples = random_samples(&mut rng, len);
            let got = misaligned(&mut rng, &samples, |i, o| vector.frame(&unit, i, o));
            assert!(
                got == crate::frame(&mut scalar, &samples),
                "{unit:?}, round {round}"
            );
        }
    }
}

#[test]
fn every_form_frames_shared_memory_as_the_framer_does_and_stays_within_it() {
    let mut rng = Rng::with_seed(6);
    let (status, mut template) = (random_status(&mut rng), Template::BLANK);
    template.fill(&[status; 2], true);
    let pair = |words: [u32; 2]| (u64::from(words[0]) | (u64::from(words[1]) << 32)).to_le();
    for first in 0..=BLOCK_FRAMES {
        for len in (0..36).chain([200, 400]) {
            let (samples, mut framer) = (random_samples(&mut rng, 2 * len), Framer::new(status));
            framer.seek(2 * first);
            let framed = crate::frame(&mut framer, &samples);
            let mut expected = Vec::from_iter(framed.chunks(2).map(|w| pair([w[0], w[1]])));
            expected.resize(len + 8, 0);
            let samples = samples
                .chunks(2)
                .map(|s| SharedFrame::new(pair([s[0] as u32, s[1] as u32])));
            let samples = Vec::from_iter(samples);
            for unit in Process::all() {
                let out = Vec::from_iter(expected.iter().map(|_| SharedFrame::new(0)));
                unit.section(&mut |grant| {
                    assert_eq!(template.frame(grant, first, &samples, &out), len)
                });
                let got = out.iter().map(|frame| frame.load(Relaxed));
                assert!(
                    got.eq(expected.iter().copied()),
                    "{unit:?}, {len} from {first}"
                );
            }
        }
    }
}

fn assert_coders_agree(rng: &mut Rng, start: &LineCoder, subframes: &[u32]) -> LineCoder {
    let mut scalar = start.clone();
    let mut expected = vec![0; subframes.len()];
    scalar.encode(&Scalar, subframes, &mut expected);
    for unit in Process::all() {
        let mut vector = start.clone();
        let got = misaligned(rng, subframes, |i, o| vector.encode(&unit, i, o));
        assert!(got == expected, "{unit:?} on {subframes:x?}");
        assert_eq!(vector, scalar, "{unit:?} on {subframes:x?}");
    }
    scalar
}

#[test]
fn line_coders_agree_at_any_length_and_level() {
    let mut rng = Rng::with_seed(4);
    let mut coder = LineCoder::new();
    for len in (0..200).chain([4095, 4096, 4097, 10_000]) {
        for _level in 0..2 {
            let subframes = random_subframes(&mut rng, len);
            coder = assert_coders_agree(&mut rng, &coder, &subframes);
            // Odd parity leaves the line at the other level.
            coder.encode(&Scalar, &[0x12], &mut [0]);
        }
    }
}

#[test]
fn line_coders_agree_on_any_fault_in_any_lane() {
    let mut rng = Rng::with_seed(5);
    let mut coder = LineCoder::new();
    for lane in 0..41 {
        for damage in (1..16).chain((4..32).map(|bit| 1 << bit)) {
            for also in [0, 1 << 31] {
                let mut subframes = random_subframes(&mut rng, 41);
                subframes[lane] ^= damage ^ also;
                coder = assert_coders_agree(&mut rng, &coder, &subframes);
            }
        }
    }
}

#[test]
fn long_runs_are_cut_into_sections() {
    struct Counter(Cell<usize>);
    impl Unit for Counter {
        fn section(&self, work: &mut dyn FnMut(Grant<'_>)) {
            self.0.set(self.0.get() + 1);
            work(Grant::SCALAR);
        }
    }

    let len = 2 * SECTION_SUBFRAMES + 1;
    let (counter, mut subframes) = (Counter(Cell::new(0)), vec![0; len]);
    Framer::new(Default::default()).frame(&counter, &vec![0; len], &mut subframes);
    assert_eq!(counter.0.take(), 3);
    LineCoder::new().encode(&counter, &subframes, &mut vec![0; len]);
    assert_eq!(counter.0.take(), 3);
}

#[test]
fn a_short_output_bounds_the_work() {
    for unit in Process::all() {
        let (mut framer, mut subframes) = (Framer::new(Default::default()), [0; 33]);
        assert_eq!(framer.frame(&unit, &[0; 64], &mut subframes), 33);
        assert_eq!(framer.position(), 33);
        assert_eq!(LineCoder::new().encode(&unit, &subframes, &mut [0; 17]), 17);
    }
}
