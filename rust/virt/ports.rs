// SPDX-License-Identifier: GPL-2.0

//! What is behind each PCM of the card: a streaming terminal, or the S/PDIF converter.

use crate::{board::Board, hda};
use fallible::AllocError;
use kernel::{prelude::*, sync::Arc};
use model::{
    card::Around,
    hardware::Hardware,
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

    /// Calls `action` with the terminal's device, the block at `position` and the air around it.
    fn run(
        &self,
        hardware: &mut Hardware,
        substream: &Substream,
        position: u64,
        action: impl FnOnce(&mut Device, &Block, &mut Around<'_>) -> Result<(), AllocError>,
    ) -> Result<(), AllocError> {
        let block = Block {
            terminal: self.id,
            rate: substream.rate(),
            channels: substream.channels() as usize,
            position,
        };
        let air = &mut hardware.air.around(self.peripheral, self.device);
        let device = hardware.board.devices_mut().get_mut(self.peripheral);
        device.map_or(Ok(()), |device| action(device, &block, air))
    }
}

impl Port for Terminal {
    fn play(&self, substream: &Substream, position: u64, frames: &[u8]) {
        self.board.play(substream, frames, &|hardware, samples| {
            self.run(hardware, substream, position, |device, block, air| {
                device.play(block, samples, air)
            })
        });
    }

    fn capture(&self, substream: &Substream, position: u64, frames: &mut [u8]) {
        self.board.capture(substream, frames, &|hardware, samples| {
            self.run(hardware, substream, position, |device, block, air| {
                device.capture(block, samples, air)
            })
        });
    }
}

/// The streaming terminals of several amplifiers, which all get every channel.
pub(crate) struct Terminals(pub(crate) KVec<Terminal>);

impl Port for Terminals {
    fn play(&self, substream: &Substream, position: u64, frames: &[u8]) {
        for terminal in &self.0 {
            terminal.play(substream, position, frames);
        }
    }

    fn capture(&self, _: &Substream, _: u64, _: &mut [u8]) {}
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

    fn waits(&self) -> bool {
        self.0.dma_waits()
    }

    fn play(&self, substream: &Substream, position: u64, frames: &[u8]) {
        self.0.play(substream, position, frames);
    }

    fn capturable(&self) -> usize {
        self.0.capturable()
    }

    fn capture(&self, _: &Substream, _: u64, frames: &mut [u8]) {
        self.0.capture(frames);
    }
}
