// SPDX-License-Identifier: GPL-2.0

//! The stand-in for Intel's DSP, with the model behind its data ports.

use crate::{board::Board, Machine};
use kernel::{
    device::{Bound, Device},
    prelude::*,
};
use model::{hardware::PortBlock, peripheral::Transport};
use sound::pcm::Substream;
pub(crate) use sound_virt::sof::Dsp;
use sound_virt::sof::{DataPort, Wires};

pub(crate) fn start(dev: &Device<Bound>, machine: &Machine) -> Result<Dsp> {
    let mut links = KVec::new();
    for link in machine.links.iter() {
        links.push(link.clone(), GFP_KERNEL)?;
    }
    Dsp::new(dev, links, machine.board.clone())
}

fn block(port: &DataPort, substream: &Substream, position: u64) -> PortBlock {
    let transport = port.transport.map(|bank| {
        bank.map(|bank| Transport {
            lane: bank.lane,
            hstart: bank.hstart,
            hstop: bank.hstop,
            offset: bank.offset,
            sample_interval: bank.sample_interval,
            word_length: bank.word_length,
        })
    });
    PortBlock {
        link: port.link,
        transport,
        rate: substream.rate(),
        channels: substream.channels() as usize,
        position,
    }
}

impl Wires for Board {
    fn play(&self, port: &DataPort, substream: &Substream, position: u64, frames: &[u8]) {
        let block = block(port, substream, position);
        self.play(substream, frames, &|hardware, samples| {
            hardware.play(&block, samples)
        });
    }

    fn capture(&self, port: &DataPort, substream: &Substream, position: u64, frames: &mut [u8]) {
        let block = block(port, substream, position);
        self.capture(substream, frames, &|hardware, samples| {
            hardware.capture(&block, samples)
        });
    }
}
