// SPDX-License-Identifier: GPL-2.0

//! The virtual link and codec, driven by bare command words and by the driver's logic.

mod analogue;
mod commands;
mod converter;
mod display;
mod driver;
mod dumps;
mod link;
mod machine;
mod real;
mod verbs;

use hda::{Direction, StreamTag};
use iec958::Scalar;
use model::codec::{Command, Link};

const TAG: StreamTag = StreamTag::new(1).unwrap();

/// Selects the converter at the output pin, sets the pin to 0 dB, and turns both pins on.
const CONNECT: [u32; 4] = [0x2047_0101, 0x2043_b003, 0x2047_0740, 0x2057_0720];

/// A link whose output converter is on, with stream 1 in the format `word`.
fn playing(word: u16) -> Link {
    let mut link = Link::new().unwrap();
    link.send_table(&CONNECT);
    link.send_table(&[0x2022_0000 | u32::from(word), 0x2027_0d01, 0x2027_0610]);
    link.open(Direction::Output, TAG, word).unwrap();
    link
}

fn play(link: &mut Link, samples: &[i32]) {
    link.play(&Scalar, TAG, samples);
    link.stop(&Scalar, Direction::Output, TAG);
}

fn noise(frames: usize) -> Vec<i32> {
    let mut rng = fastrand::Rng::with_seed(958);
    (0..2 * frames).map(|_| rng.i32(..)).collect()
}

fn top_bits(samples: &[i32], bits: u32) -> Vec<i32> {
    samples.iter().map(|s| s & (-1 << (32 - bits))).collect()
}

/// Bits 27:4 of each recorded subframe, left-aligned.
fn sent(link: &Link) -> Vec<i32> {
    let words = link.recording().subframes().iter();
    words.map(|word| ((word >> 4) << 8) as i32).collect()
}

/// The first four bytes of channel status in each whole block that was recorded.
fn sent_status(link: &Link) -> Vec<[u8; 4]> {
    let words = link.recording().subframes();
    let first = words.iter().position(|word| word & 0xf == 8).unwrap();
    let status = |block: &[u32]| {
        let bits = block.iter().step_by(2).take(32);
        bits.rfold(0, |bits, word| (bits << 1) | ((word >> 30) & 1))
    };
    let blocks = words[first..].chunks_exact(384);
    blocks.map(|block| status(block).to_le_bytes()).collect()
}

fn apply(link: &mut Link, line: &str) {
    link.apply(Command::parse(line).unwrap().unwrap()).unwrap();
}

fn state(link: &Link, name: &str) -> String {
    let mut text = String::new();
    link.write_state(&mut text).unwrap();
    let mut values = text.lines().filter_map(|line| line.split_once('='));
    values.find(|(key, _)| *key == name).unwrap().1.into()
}
