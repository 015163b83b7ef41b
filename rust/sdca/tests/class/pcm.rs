// SPDX-License-Identifier: GPL-2.0

//! The part of the rig that opens streams and moves samples through them.

use crate::rig::{Rig, TONE};
use model::peripheral::{self as chip, Block, TerminalId, Time, Transducers};
use sdca::{
    address::EntityId,
    class::{Dai, Direction, Error, Port, StreamParams},
};
use std::collections::BTreeMap;

const FRAMES: usize = 4;

/// A PCM that an application has open.
pub(crate) struct Pcm {
    pub(crate) params: StreamParams,
    pub(crate) ports: Vec<Port>,
    pub(crate) is_running: bool,
}

/// Microphones that all hear [`TONE`], and the first frame that each output gave.
#[derive(Default)]
struct Air(BTreeMap<EntityId, Vec<i32>>);

impl Transducers for Air {
    fn listen(&mut self, _: &Block, samples: &mut [i32]) {
        samples.fill(TONE);
    }

    fn emit(&mut self, block: &Block, samples: &[i32]) {
        self.0
            .insert(block.terminal.entity, samples[..block.channels].to_vec());
    }
}

impl Rig {
    pub(crate) fn dai_id(&self, name: &str) -> (usize, usize) {
        self.find(|component| &component.dais, |dai| *dai.name == *name)
            .unwrap_or_else(|| panic!("no DAI {name}"))
    }

    pub(crate) fn dai(&self, name: &str) -> &Dai {
        let (function, dai) = self.dai_id(name);
        &self.components[function].dais[dai]
    }

    /// Returns the channel counts that a DAI offers.
    pub(crate) fn counts(&self, name: &str) -> Vec<usize> {
        self.dai(name)
            .channel_maps
            .iter()
            .map(|map| map.len())
            .collect()
    }

    /// hw_params.
    pub(crate) fn create(&mut self, name: &str, params: StreamParams) -> Result<Vec<Port>, Error> {
        self.wake();
        let id = self.dai_id(name);
        let ports = self
            .driver
            .create_stream(&mut self.bus, id.0, id.1, params)?
            .to_vec();
        for port in &ports {
            // DPn_LaneCtrl, in both banks.
            for offset in [0x28, 0x38] {
                let address = 0x100 * u32::from(port.number) + offset;
                self.bus.chip.write(self.bus.now, address, &[port.lane]);
            }
        }
        self.pcms.insert(
            id,
            Pcm {
                params,
                ports: ports.clone(),
                is_running: false,
            },
        );
        Ok(ports)
    }

    fn for_ports(
        &mut self,
        id: (usize, usize),
        on: bool,
        set: fn(&mut chip::Device, Time, u8, u8),
    ) {
        for port in &self.pcms[&id].ports {
            set(
                &mut self.bus.chip,
                self.bus.now,
                port.number,
                if on { port.channel_mask as u8 } else { 0 },
            );
        }
    }

    /// Prepare, and the start trigger.
    pub(crate) fn run_pcm(&mut self, id: (usize, usize)) -> Result<(), Error> {
        self.for_ports(id, true, chip::Device::prepare_channels);
        self.driver.start_stream(&mut self.bus, id.0, id.1)?;
        self.for_ports(id, true, chip::Device::enable_channels);
        self.pcms.get_mut(&id).unwrap().is_running = true;
        self.driver.unmute_stream(&mut self.bus, id.0, id.1)
    }

    pub(crate) fn stop_pcm(&mut self, id: (usize, usize)) {
        self.driver.mute_stream(&mut self.bus, id.0, id.1);
        self.for_ports(id, false, chip::Device::enable_channels);
        self.pcms.get_mut(&id).unwrap().is_running = false;
    }

    pub(crate) fn close_pcm(&mut self, id: (usize, usize)) {
        self.stop_pcm(id);
        self.for_ports(id, false, chip::Device::prepare_channels);
        self.driver.close_stream(&mut self.bus, id.0, id.1);
        self.pcms.remove(&id);
    }

    pub(crate) fn try_start_with(&mut self, name: &str, params: StreamParams) -> Result<(), Error> {
        self.create(name, params)?;
        self.run_pcm(self.dai_id(name))
            .inspect_err(|_| self.close(name))
    }

    /// Starts a stream at 48 kHz if its DAI has that, in the widest format and the fewest channels.
    pub(crate) fn try_start(&mut self, name: &str) -> Result<(), Error> {
        let dai = self.dai(name);
        let format = *dai
            .formats
            .iter()
            .max_by_key(|format| (format.rate == 48000, format.width))
            .unwrap();
        self.try_start_with(
            name,
            StreamParams {
                format,
                channels: dai.channel_maps[0].len() as u8,
            },
        )
    }

    pub(crate) fn start(&mut self, name: &str) {
        self.try_start(name)
            .unwrap_or_else(|error| panic!("{name}: {error}: {:?}", self.bus.log));
    }

    /// Stops a stream, which returns a microphone to listening for its trigger.
    pub(crate) fn pause(&mut self, name: &str) {
        let id = self.dai_id(name);
        self.stop_pcm(id);
        self.driver.pause_stream(&mut self.bus, id.0, id.1);
    }

    pub(crate) fn close(&mut self, name: &str) {
        self.close_pcm(self.dai_id(name));
    }

    /// Moves a block through a stream. Returns the first frame at each terminal where it ends.
    pub(crate) fn flow(&mut self, name: &str) -> BTreeMap<String, Vec<i32>> {
        self.flow_of(name, TONE)
    }

    /// Whether a playback stream that carries silence brings a microphone to any output.
    pub(crate) fn has_sidetone(&mut self, name: &str) -> bool {
        self.flow_of(name, 0)
            .values()
            .flatten()
            .any(|&sample| sample != 0)
    }

    fn flow_of(&mut self, name: &str, level: i32) -> BTreeMap<String, Vec<i32>> {
        let (id, dai) = (self.dai_id(name), self.dai(name));
        let (entity, direction, params) = (dai.entity, dai.direction, self.pcms[&id].params);
        let terminal = TerminalId {
            function: self.components[id.0].number,
            entity,
        };
        let block = Block {
            terminal,
            rate: params.format.rate,
            channels: params.channels.into(),
            position: 0,
        };
        let (mut samples, mut air) = (vec![level; FRAMES * block.channels], Air::default());
        self.bus.chip.advance(self.bus.now);
        match direction {
            Direction::Playback => self.bus.chip.play(&block, &samples, &mut air).unwrap(),
            Direction::Capture => {
                self.bus
                    .chip
                    .capture(&block, &mut samples, &mut air)
                    .unwrap();
                air.0.insert(entity, samples[..block.channels].to_vec());
            }
        }
        let graph = &self.driver.peripheral().functions[id.0].graph;
        air.0
            .into_iter()
            .map(|(id, frame)| (graph.get(id).unwrap().label.to_string(), frame))
            .collect()
    }

    /// Returns the first frame of a stream at one terminal.
    pub(crate) fn frame(&mut self, name: &str, terminal: &str) -> Vec<i32> {
        self.flow(name)
            .remove(terminal)
            .unwrap_or_else(|| panic!("{name} does not lead to {terminal}"))
    }

    pub(crate) fn is_heard(&mut self, name: &str, terminal: &str) -> bool {
        self.frame(name, terminal).iter().any(|&sample| sample != 0)
    }
}
