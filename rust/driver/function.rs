// SPDX-License-Identifier: GPL-2.0

//! Passes ASoC's calls for one function to the class logic.

use crate::{
    chip::{errno, Chip},
    component,
};
use core::fmt;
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
    soundwire::{PortConfig, StreamConfig},
};

pub(crate) struct Function {
    chip: Arc<Chip>,
    /// Its place among the chip's functions.
    index: usize,
}

impl Function {
    /// Registers a component, whether or not the function has loaded, so that no card waits for it.
    #[inline(never)]
    pub(crate) fn register(
        dev: &Device<Bound>,
        chip: &Arc<Chip>,
        index: usize,
    ) -> Result<soc::Registration<Self>> {
        let chip = chip.clone();
        let function = Arc::new(Self { chip, index }, GFP_KERNEL)?;
        let spec = component::spec(dev, function.component())?;
        soc::Registration::new(dev, spec, function.chip.cards[index].clone(), function)
    }

    fn component(&self) -> &class::Component {
        &self.chip.components[self.index]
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
            values.push(u32::try_from(value.integer(position))?, GFP_KERNEL)?;
        }
        let changed = self.access(index, |device, host| {
            device.put(host, self.index, index, &values)
        });
        self.chip.refresh();
        changed
    }

    fn startup(&self, _dai: &Dai, _substream: &Substream) -> Result {
        // The card prepares the data ports before it calls us again, so wait for the chip here.
        self.chip.call_awake(|_, _| Ok(()))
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
            let mut ports = KVec::with_capacity(created.len(), GFP_KERNEL)?;
            for port in &created {
                ports.push(PortConfig::new(port.number, port.channel_mask), GFP_KERNEL)?;
            }
            self.chip.peripheral().join(stream, &config, &ports)
        };
        // ASoC calls `hw_free` only for DAIs that succeeded.
        join().or_else(|error| self.hw_free(dai, substream).and(Err(error)))
    }

    fn prepare(&self, dai: &Dai, _substream: &Substream) -> Result {
        self.chip
            .call_awake(|device, host| device.start_stream(host, self.index, dai.index()))
    }

    fn trigger(&self, dai: &Dai, _substream: &Substream, trigger: Trigger) -> Result {
        let result = self.chip.call(|device, host| {
            if trigger.runs() {
                return device.unmute_stream(host, self.index, dai.index());
            }
            device.mute_stream(host, self.index, dai.index());
            Ok(())
        });
        self.chip.refresh();
        result.map_err(errno)
    }

    fn hw_free(&self, dai: &Dai, substream: &Substream) -> Result {
        self.chip
            .call(|device, host| device.close_stream(host, self.index, dai.index()));
        self.chip.refresh();
        match dai.soundwire_stream(substream.direction()) {
            Some(stream) => self.chip.peripheral().leave(stream),
            None => Ok(()),
        }
    }
}
