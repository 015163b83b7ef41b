// SPDX-License-Identifier: GPL-2.0

//! Host tests of the framer and the line code.

mod alsa_lib;
mod forms;
mod framing;
mod line;

use fastrand::Rng;
use iec958::{ChannelStatus, Framer, Scalar};

fn random_status(rng: &mut Rng) -> ChannelStatus {
    ChannelStatus(std::array::from_fn(|_| rng.u8(..)))
}

fn random_samples(rng: &mut Rng, len: usize) -> Vec<i32> {
    (0..len).map(|_| rng.i32(..)).collect()
}

fn frame(framer: &mut Framer, samples: &[i32]) -> Vec<u32> {
    let mut subframes = vec![0; samples.len()];
    assert_eq!(
        framer.frame(&Scalar, samples, &mut subframes),
        samples.len()
    );
    subframes
}

/// Good subframes from the start of a block.
fn random_subframes(rng: &mut Rng, len: usize) -> Vec<u32> {
    let mut framer = Framer::new(random_status(rng));
    framer.set_valid(rng.bool());
    frame(&mut framer, &random_samples(rng, len))
}
