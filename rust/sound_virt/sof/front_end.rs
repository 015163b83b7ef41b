// SPDX-License-Identifier: GPL-2.0

//! The PCMs that user space opens.

use super::{pins::Pin as CpuPin, DataPort, Wires};
use crate::engine::{Engine, Port};
use kernel::{
    new_mutex,
    prelude::*,
    sync::{Arc, Mutex},
};
use sound::pcm::{Direction, Substream};

/// The name and direction of each front end, by the ID that it shares with its back end.
pub(super) const ROLES: [(&CStr, Direction); 5] = [
    (c"Jack Out", Direction::Playback),
    (c"Jack In", Direction::Capture),
    (c"Speaker", Direction::Playback),
    (c"Amp feedback", Direction::Capture),
    (c"Microphone", Direction::Capture),
];

/// A PCM, with the path from its buffer to its data ports.
#[pin_data]
pub(super) struct FrontEnd {
    #[pin]
    pub(super) engine: Engine,
    /// The CPU DAIs of its back end in the present card, one for each link.
    #[pin]
    pub(super) pins: Mutex<KVec<Arc<CpuPin>>>,
    wires: Arc<dyn Wires>,
}

impl FrontEnd {
    pub(super) fn new(wires: Arc<dyn Wires>) -> impl PinInit<Self> {
        pin_init!(Self {
            engine <- Engine::new(),
            pins <- new_mutex!(KVec::new()),
            wires,
        })
    }
}

fn data_port(pin: &CpuPin) -> DataPort {
    DataPort {
        link: pin.link.number(),
        transport: pin.link.transport(pin.port),
    }
}

impl Port for FrontEnd {
    fn play(&self, substream: &Substream, position: u64, frames: &[u8]) {
        for pin in self.pins.lock().iter() {
            self.wires
                .play(&data_port(pin), substream, position, frames);
        }
    }

    fn capture(&self, substream: &Substream, position: u64, frames: &mut [u8]) {
        if let Some(pin) = self.pins.lock().first() {
            self.wires
                .capture(&data_port(pin), substream, position, frames);
        }
    }
}
