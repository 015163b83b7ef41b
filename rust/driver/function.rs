// SPDX-License-Identifier: GPL-2.0

//! Passes ASoC's calls for one function to the class logic.

use crate::{
    chip::{errno, Chip},
    component,
    ports::DaiId,
};
use core::{
    fmt,
    sync::atomic::{AtomicBool, Ordering},
};
use kernel::{
    device::{Bound, Device},
    prelude::*,
    str::CString,
    sync::Arc,
};
use sdca::class::{self, StreamParams};
use sound::{
    pcm::{Direction, HwParams, Substream},
    soc::{self, Dai, Setting, Trigger, Value},
    soundwire::{PortConfig, Stream, StreamConfig},
};

pub(crate) struct Function {
    chip: Arc<Chip>,
    /// Its place among the chip's functions.
    index: usize,
    /// For each DAI, whether it could not join a stream that goes on with other codecs.
    is_left_out: KVec<AtomicBool>,
}

impl Function {
    /// Registers a component, whether or not the function has loaded, so that no card waits for it.
    #[inline(never)]
    pub(crate) fn register(
        dev: &Device<Bound>,
        chip: &Arc<Chip>,
        index: usize,
    ) -> Result<soc::Registration<Self>> {
        let mut is_left_out = KVec::new();
        for _ in &chip.components[index].dais {
            is_left_out.push(AtomicBool::new(false), GFP_KERNEL)?;
        }
        let function = Self {
            chip: chip.clone(),
            index,
            is_left_out,
        };
        let function = Arc::new(function, GFP_KERNEL)?;
        let spec = component::spec(dev, function.component())?;
        soc::Registration::new(dev, spec, function.chip.cards[index].clone(), function)
    }

    fn component(&self) -> &class::Component {
        &self.chip.components[self.index]
    }

    fn id(&self, dai: &Dai) -> DaiId {
        (self.index, dai.index())
    }

    /// Keeps the failure of one amplifier from the others on its link, and notes whether there is one.
    fn confine(&self, dai: &Dai, result: Result) -> Result {
        let is_left_out = dai.is_shared() && result.is_err();
        self.is_left_out[dai.index()].store(is_left_out, Ordering::Relaxed);
        if is_left_out {
            return Ok(());
        }
        result
    }

    /// Takes the peripheral's ports out of their streams, if it has just left the bus.
    fn withdraw_if_away(&self) {
        let chip = &self.chip;
        chip.ports
            .withdraw_if(&chip.cards, &|| !chip.peripheral().answers());
    }

    /// Takes a step of a SoundWire stream, without the peripheral if that has just left the bus.
    #[inline(never)]
    fn step(&self, stream: &Stream, step: fn(&Stream) -> Result) -> Result {
        step(stream).or_else(|_| {
            self.withdraw_if_away();
            step(stream)
        })
    }

    /// Readies the function for a stream whose ports the card has prepared. If they were withdrawn,
    /// or `are_stale`, they are prepared again first.
    fn start(&self, dai: &Dai, stream: &Stream, are_stale: bool) -> Result {
        if are_stale || self.chip.ports.are_withdrawn(self.id(dai)) {
            self.chip.wait_until_awake()?;
            if dai.is_shared() && !self.chip.peripheral().answers() {
                return Err(ENODEV);
            }
            self.chip.ports.prepare_again(self.id(dai), stream)?;
        }
        self.chip
            .call_awake(|device, host| device.start_stream(host, self.index, dai.index()))
    }

    /// Lets a stream be heard, once the card has enabled its ports.
    fn run(&self, dai: &Dai, stream: &Stream) -> Result {
        let unmute = || {
            self.chip
                .call(|device, host| device.unmute_stream(host, self.index, dai.index()))
        };
        // Other amplifiers may be playing already, so a shared stream cannot be prepared again here.
        // If it needs that, unmuting it arranges an xrun.
        if dai.is_shared() {
            if !self.is_left_out[dai.index()].load(Ordering::Relaxed) {
                let _ = unmute();
            }
            return Ok(());
        }
        // A card may start a stream that has not been prepared since a fault or a sleep: AMD's
        // resumes it, and DPCM passes over a back end that it takes to be prepared already.
        let is_lost = |device: &mut class::Device| device.is_stream_lost(self.index, dai.index());
        if self.chip.ports.are_withdrawn(self.id(dai))
            || self.chip.call(|device, _| is_lost(device))
        {
            // If this fails, the stream is still lost, and unmuting it arranges an xrun.
            let _ = self.start(dai, stream, true);
            // Whatever came of that, the card expects to find the stream enabled.
            self.step(stream, Stream::prepare)?;
            self.step(stream, Stream::enable)?;
        }
        unmute().map_err(errno)
    }

    /// Silences a stream, and sees to it that the card can disable its ports.
    fn stop(&self, dai: &Dai, stream: &Stream, trigger: Trigger) {
        self.chip
            .call(|device, host| device.mute_stream(host, self.index, dai.index()));
        // The last amplifier disables the ports of all, and cannot tell which of them has gone.
        if dai.is_shared() {
            self.withdraw_if_away();
        }
        // The card's own attempt comes next, and would have no second try. It also reports what
        // cannot be mended here.
        let is_disabled = dai.is_last() && self.step(stream, Stream::disable).is_ok();
        // A stream that has stopped is prepared before it runs again. One that has paused is not,
        // so there would be no time to raise its power before its channels are enabled.
        if is_disabled && trigger == Trigger::Stop {
            self.chip
                .call(|device, host| device.pause_stream(host, self.index, dai.index()));
        }
    }

    /// Returns the ports of a stream as the SoundWire core takes them.
    fn port_configs(&self, ports: &[class::Port]) -> Result<KVec<PortConfig>> {
        let mut configs = KVec::with_capacity(ports.len(), GFP_KERNEL)?;
        for port in ports {
            if port.lane != 0 {
                let (dev, number) = (self.chip.device(), port.number);
                dev_err!(
                    dev,
                    "port {number} lacks lane 0, where Linux starts every stream\n"
                );
                return Err(sound::compat::eopnotsupp());
            }
            configs.push_within_capacity(PortConfig::new(port.number, port.channel_mask))?;
        }
        Ok(configs)
    }

    /// Reads or writes a control. Only a volatile one is worth waking the bus for.
    fn access<R>(
        &self,
        control: usize,
        call: impl FnOnce(&mut class::Device, &mut dyn class::Host) -> Result<R, class::Error>,
    ) -> Result<R> {
        match self.component().controls[control].volatile {
            true => self.chip.call_awake(|device, host| call(device, host)),
            false => self
                .chip
                .call(|device, host| call(device, host))
                .map_err(errno),
        }
    }
}

#[vtable]
impl soc::Component for Function {
    const SOUNDWIRE: bool = true;

    fn card_ready(&self) {
        self.chip.refresh();
    }

    fn info(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let identity = self.chip.inspect(|device| device.identity(self.index));
        writeln!(out, "{identity}")
    }

    fn control_name(&self, index: usize, prefix: &CStr) -> Result<CString> {
        component::text(&self.component().controls[index].name_behind(prefix.to_str()?)?)
    }

    fn get(&self, index: usize, value: &mut Value) -> Result {
        let mut values = KVec::from_elem(0, value.count(), GFP_KERNEL)?;
        self.access(index, |device, host| {
            device.get(host, self.index, index, &mut values)
        })?;
        for (position, &item) in values.iter().enumerate() {
            value.set_integer(position, item.into());
        }
        Ok(())
    }

    fn put(&self, index: usize, value: &Value) -> Result<bool> {
        let mut values = KVec::with_capacity(value.count(), GFP_KERNEL)?;
        for position in 0..value.count() {
            values.push_within_capacity(u32::try_from(value.integer(position))?)?;
        }
        let changed = self.access(index, |device, host| {
            device.put(host, self.index, index, &values)
        });
        self.chip.refresh();
        changed
    }

    fn startup(&self, dai: &Dai, _substream: &Substream) -> Result {
        // The card prepares the data ports before it calls us again, so wait for the chip here.
        self.confine(dai, self.chip.wait_until_awake())
    }

    fn settings(&self, dai: &Dai, _direction: Direction) -> Result<KVec<Setting>> {
        let rate = self
            .chip
            .inspect(|device| device.rate_in_use(self.index, dai.index()));
        component::settings(&self.component().dais[dai.index()], rate)
    }

    fn hw_params(&self, dai: &Dai, substream: &Substream, params: &HwParams) -> Result {
        let config = StreamConfig {
            direction: substream.direction(),
            rate: params.rate(),
            channels: params.channels(),
            width: params.width(),
        };
        let stream = dai.soundwire_stream(config.direction).ok_or(EINVAL)?;
        let shape = StreamParams {
            format: class::Format {
                rate: config.rate,
                width: config.width.try_into()?,
            },
            channels: config.channels.try_into()?,
        };
        let join = || {
            let created = self.chip.call_awake(|device, host| {
                device.create_stream(host, self.index, dai.index(), shape)
            })?;
            let ports = self.port_configs(&created)?;
            self.chip.ports.add(self.id(dai), stream, config, ports)
        };
        // ASoC calls `hw_free` only for DAIs that succeeded.
        let joined = join().or_else(|error| self.hw_free(dai, substream).and(Err(error)));
        self.confine(dai, joined)
    }

    fn prepare(&self, dai: &Dai, substream: &Substream) -> Result {
        let stream = dai.soundwire_stream(substream.direction()).ok_or(EINVAL)?;
        let started = self.start(dai, stream, false);
        if started.is_err() && dai.is_shared() {
            // The attempt may have left the ports of the other amplifiers unprepared.
            self.step(stream, Stream::prepare)?;
        }
        self.confine(dai, started)
    }

    fn trigger(&self, dai: &Dai, substream: &Substream, trigger: Trigger) -> Result {
        let stream = dai.soundwire_stream(substream.direction()).ok_or(EINVAL)?;
        let mut result = Ok(());
        match trigger.runs() {
            true => result = self.run(dai, stream),
            false => self.stop(dai, stream, trigger),
        }
        self.chip.refresh();
        result
    }

    fn hw_free(&self, dai: &Dai, substream: &Substream) -> Result {
        self.chip
            .call(|device, host| device.close_stream(host, self.index, dai.index()));
        self.chip.refresh();
        match dai.soundwire_stream(substream.direction()) {
            Some(stream) => self.chip.ports.remove(self.id(dai), stream),
            None => Ok(()),
        }
    }
}
