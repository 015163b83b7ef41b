// SPDX-License-Identifier: GPL-2.0

//! What is behind each PCM of the card: a streaming terminal, or the S/PDIF converter.

use crate::{
    board::{Board, State},
    hda,
};
use fallible::AllocError;
use kernel::{prelude::*, sync::Arc};
use model::{
    card::{Around, Coding},
    peripheral::{Block, Device, TerminalId},
};
use sound::pcm::{Capabilities, Format, Substream};
use sound_virt::{card::Port, manager};

const FORMATS: u64 = Format::S8.bit()
    | Format::S16_LE.bit()
    | Format::S20_LE.bit()
    | Format::S24_LE.bit()
    | Format::S32_LE.bit();

/// A streaming terminal of a peripheral.
pub(crate) struct Terminal {
    pub(crate) board: Arc<Board>,
    pub(crate) peripheral: usize,
    pub(crate) id: TerminalId,
    pub(crate) device: u8,
}

/// What the model needs in order to run one block.
struct Run<'a> {
    device: &'a mut Device,
    block: Block,
    coding: Coding,
    samples: &'a mut [i32],
    air: Around<'a>,
}

impl Terminal {
    pub(crate) fn capabilities() -> Capabilities {
        Capabilities {
            formats: FORMATS,
            subformats: false,
            rates: &manager::RATES,
            // Four data ports of eight channels.
            channels: 1..=32,
            sync_appl_ptr: false,
        }
    }

    /// Gives `action` a block of silence as long as `bytes` bytes of the stream.
    fn run(
        &self,
        substream: &Substream,
        position: u64,
        bytes: usize,
        action: impl FnOnce(Run<'_>) -> Result<(), AllocError>,
    ) {
        let format = substream.format();
        let Some(coding) = Coding::new(format.bytes(), format.width()) else {
            return;
        };
        let block = Block {
            terminal: self.id,
            rate: substream.rate(),
            channels: substream.channels() as usize,
            position,
        };
        let outcome = self.board.access(|state: &mut State, _| {
            state.samples.clear();
            state.samples.resize(coding.count(bytes), 0)?;
            match state.model.devices_mut().get_mut(self.peripheral) {
                Some(device) => action(Run {
                    device,
                    block,
                    coding,
                    samples: &mut state.samples,
                    air: state.air.around(self.peripheral, self.device),
                }),
                None => Ok(()),
            }
        });
        if outcome.is_err() {
            pr_err!("PCM {}: out of memory, a block is lost\n", self.device);
        }
    }
}

impl Port for Terminal {
    fn play(&self, substream: &Substream, position: u64, frames: &[u8]) {
        self.run(substream, position, frames.len(), |mut run| {
            run.coding.decode(frames, run.samples);
            run.device.play(&run.block, run.samples, &mut run.air)
        });
    }

    fn capture(&self, substream: &Substream, position: u64, frames: &mut [u8]) {
        self.run(substream, position, frames.len(), |mut run| {
            run.device.capture(&run.block, run.samples, &mut run.air)?;
            run.coding.encode(run.samples, frames);
            Ok(())
        });
    }
}

/// The S/PDIF converter.
pub(crate) struct Spdif(pub(crate) Arc<hda::Controller>);

impl Port for Spdif {
    fn open(&self, substream: &Substream) -> Result {
        self.0.open(substream)
    }

    fn prepare(&self, substream: &Substream) -> Result {
        self.0.prepare(substream)
    }

    fn stop(&self, substream: &Substream) {
        self.0.stop(substream);
    }

    fn close(&self, substream: &Substream) {
        self.0.close(substream);
    }

    fn play(&self, _: &Substream, _: u64, frames: &[u8]) {
        self.0.play(frames);
    }

    fn capturable(&self) -> usize {
        self.0.capturable()
    }

    fn capture(&self, _: &Substream, _: u64, frames: &mut [u8]) {
        self.0.capture(frames);
    }
}
