// SPDX-License-Identifier: GPL-2.0

//! Framing in place, for an application that commits, rewinds and changes the status at will.

#![allow(deprecated)]

use hda::{Framing, Ring};
use iec958::{ChannelStatus, Rate, Scalar};

struct Buffer(Vec<u32>);

impl Ring for Buffer {
    fn read(&mut self, frame: usize, words: &mut [i32]) {
        let source = &self.0[2 * frame..][..words.len()];
        (words.iter_mut().zip(source)).for_each(|(word, &from)| *word = from as i32);
    }

    fn write(&mut self, frame: usize, words: &[u32]) {
        self.0[2 * frame..][..words.len()].copy_from_slice(words);
    }
}

/// Consumer status at 48 kHz, with `mark` all through it, so that a mixed block shows.
fn marked(mark: u8) -> ChannelStatus {
    let mut bytes = [mark; 24];
    (bytes[0], bytes[3]) = (0x04, 0x02);
    ChannelStatus(bytes)
}

/// Checks that `line` is `samples` in subframes, and returns the mark of each whole block.
fn check(line: &[u32], samples: &[u32]) -> Vec<u8> {
    assert_eq!(line.len(), samples.len());
    for (n, (word, sample)) in line.iter().zip(samples).enumerate() {
        let preamble = if n % 384 == 0 { 8 } else { [2, 4][n % 2] };
        assert_eq!(
            word & 0x3fff_ffff,
            ((sample >> 8) << 4) | preamble,
            "at {n}"
        );
        assert_eq!((word >> 4).count_ones() % 2, 0, "at {n}");
    }
    let mark = |block: &[u32]| {
        let mut bytes = [0; 24];
        for (frame, word) in block.iter().step_by(2).enumerate() {
            bytes[frame / 8] |= ((word >> 30) as u8 & 1) << (frame % 8);
        }
        assert_eq!(ChannelStatus(bytes), marked(bytes[1]));
        bytes[1]
    };
    line.chunks_exact(384).map(mark).collect()
}

/// Rules: IEC-1, IEC-2
#[test]
fn any_commits_and_rewinds_give_an_unbroken_stream() {
    for seed in 0..200 {
        let mut rng = fastrand::Rng::with_seed(seed);
        let size = rng.usize(2..2000);
        let boundary = size * 4;
        let mut buffer = Buffer(vec![0; 2 * size]);
        let mut framing = Framing::new().unwrap();
        framing.restart(Rate::Hz48000, size, boundary, 0);
        let (mut played, mut pointer, mut mark) = (0, 0, 1u8);
        let (mut samples, mut line) = (Vec::new(), Vec::new());

        for step in 0..400 {
            match rng.u8(..8) {
                0 if step < 200 => mark += 1,
                1 => pointer -= rng.usize(..=pointer - played),
                // Takes back a rewind, without writing again.
                2 => pointer = samples.len() / 2,
                3..=5 => {
                    samples.truncate(2 * pointer);
                    pointer += rng.usize(..=played + size - pointer);
                    for word in samples.len()..2 * pointer {
                        samples.push(rng.u32(..));
                        buffer.0[word % (2 * size)] = samples[word];
                    }
                }
                _ => {
                    played += rng.usize(..=pointer - played);
                    line.extend((line.len()..2 * played).map(|word| buffer.0[word % (2 * size)]));
                }
            }
            framing.follow(&Scalar, &mut buffer, pointer % boundary, marked(mark));
        }

        let marks = check(&line, &samples[..line.len()]);
        assert!(marks.is_sorted(), "seed {seed}: {marks:?}");
        if size > 200 {
            assert_eq!(marks.last(), Some(&mark), "seed {seed}");
        }
    }
}

#[test]
fn a_new_status_waits_for_the_next_block_and_states_the_true_rate() {
    let mut buffer = Buffer(vec![0; 2 * 576]);
    let mut framing = Framing::new().unwrap();
    framing.restart(Rate::Hz48000, 576, 576 << 8, 0);
    let mut wrong_rate = marked(1);
    wrong_rate.0[3] = 0x0e;
    framing.follow(&Scalar, &mut buffer, 200, wrong_rate);
    framing.follow(&Scalar, &mut buffer, 576, marked(2));
    assert_eq!(check(&buffer.0, &[0; 2 * 576]), [1, 1, 2]);
}

#[test]
fn a_wild_pointer_stays_within_the_buffer() {
    let mut rng = fastrand::Rng::with_seed(1);
    let (size, boundary) = (333, 333 << 54);
    let mut buffer = Buffer(vec![0; 2 * size]);
    let mut framing = Framing::new().unwrap();
    framing.follow(&Scalar, &mut buffer, 5, marked(0));
    assert!(buffer.0.iter().all(|&word| word == 0), "before a restart");

    framing.restart(Rate::Hz48000, size, boundary, 0);
    for _ in 0..2000 {
        let pointer = rng.usize(..) >> rng.u32(..64);
        framing.follow(&Scalar, &mut buffer, pointer, marked(rng.u8(..)));
    }
    buffer.0.fill(0);
    framing.restart(Rate::Hz48000, size, boundary, 0);
    framing.follow(&Scalar, &mut buffer, size, marked(7));
    assert_eq!(check(&buffer.0, &[0; 2 * 333]), [7]);
}
