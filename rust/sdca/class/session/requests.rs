// SPDX-License-Identifier: GPL-2.0

//! What users ask of a function: streams, mixer controls and HID output reports.

use super::Session;
use crate::{
    class::{
        error::{Error, Result},
        hid::OutputReport,
        layout::{
            ports::{self, PortMap},
            sources::Request,
        },
        mixer::{Mixer, MixerError, Put},
        stream::{Phase, Port, Stream, StreamParams},
    },
    graph::Entity,
};
use fallible::Vec;

impl<'a> Session<'a> {
    /// Sets up and powers a stream (CRE-H1 to CRE-H5). `taken` has a bit for each data port that
    /// another stream of the peripheral has.
    pub(in crate::class) fn create_stream(
        &mut self,
        dai: usize,
        params: StreamParams,
        taken: u16,
    ) -> Result<Vec<Port>> {
        let (graph, layout) = (self.controls.graph, self.controls.layout);
        let terminal = self.stages.streams.check(graph, layout, dai, params)?;
        self.require_usable()?;
        let (stream, ports) = self.assign_ports(terminal, params, taken)?;
        self.stages.streams.replace(dai, Some(stream));
        // A function without interrupts may have been reset, or lost its firmware, unnoticed.
        self.stages.pending.mark_if(layout, &|source| {
            source.interrupt == 0 && matches!(source.request, Request::Status | Request::Download)
        });
        let mut result = self.sync().map(drop).map_err(Error::from);
        if result.is_ok() && self.controls.routing().has_trigger(dai) {
            result = self.raise_phase(dai, Phase::Listening);
        }
        if result.is_err() {
            self.close_stream(dai);
        }
        result.map(|()| ports)
    }

    /// Chooses the data ports of a new stream, and shares its channels among them.
    #[inline(never)]
    fn assign_ports(
        &mut self,
        terminal: &Entity,
        params: StreamParams,
        taken: u16,
    ) -> Result<(Stream, Vec<Port>)> {
        let map = PortMap::new(self.peripheral, terminal);
        let mut port_selector = None;
        let mut held = 0;
        match map.selector() {
            Some(control) if control.is_settable() => {
                port_selector = self.controls.cache.wanted(control);
                if map.is_mapped() {
                    port_selector = Some(map.choose(port_selector, params.channels, taken));
                }
            }
            Some(control) if map.is_mapped() => {
                let value = self.controls.io.read(control);
                held = value.map_err(|fault| self.fail(fault))?;
            }
            _ => {}
        }
        let numbers = map.resolve(port_selector.unwrap_or(held));
        let shares = match map.share(numbers, params.channels) {
            // The DAI offers this many channels, so the ports that it lacks must be taken ones.
            Err(Error::Invalid) if port_selector.is_some() && taken != 0 => Err(Error::Busy),
            shares => shares,
        }?;
        let ports = ports::mask(numbers);
        if ports & taken != 0 {
            return Err(Error::Busy);
        }
        let stream = Stream {
            params,
            ports,
            port_selector,
            phase: Phase::Created,
            lost: false,
            xrun: false,
        };
        Ok((stream, shares))
    }

    /// Gets the function ready for a stream, loading it at once if it has failed.
    fn require_usable(&mut self) -> Result {
        self.load_if_failed();
        self.mark_status_after_sleep();
        if self.is_usable() {
            Ok(())
        } else {
            Err(Error::Unavailable)
        }
    }

    fn stream(&mut self, dai: usize) -> Result<&mut Stream> {
        self.stages.streams.get_mut(dai).ok_or(Error::Invalid)
    }

    /// Moves a stream to a phase that its path may fail to reach, and parks it if so.
    fn raise_phase(&mut self, dai: usize, phase: Phase) -> Result {
        self.stream(dai)?.phase = phase;
        if let Err(error) = self.sync() {
            let stream = self.stream(dai)?;
            (stream.phase, stream.lost) = (Phase::Parked, true);
            self.sync_or_park();
            return Err(error.into());
        }
        Ok(())
    }

    /// Takes a stream down to `phase`, if it is above it.
    fn lower_phase(&mut self, dai: usize, phase: Phase) {
        if let Some(stream) = self.stages.streams.get_mut(dai) {
            if stream.phase > phase {
                stream.phase = phase;
                self.sync_or_park();
            }
        }
    }

    /// Powers a stream, enables its algorithms and waits for its clocks (RUN-H1, RUN-H2, RES-H1).
    ///
    /// Its outputs stay muted, because its channels are only enabled after this.
    pub(in crate::class) fn start_stream(&mut self, dai: usize) -> Result {
        self.stream(dai)?;
        self.require_usable()?;
        let stream = self.stream(dai)?;
        (stream.lost, stream.xrun) = (false, false);
        self.raise_phase(dai, Phase::Started)?;
        self.controls.io.limiter.clear();
        Ok(())
    }

    pub(in crate::class) fn unmute_stream(&mut self, dai: usize) -> Result {
        let is_usable = self.is_usable();
        let stream = self.stream(dai)?;
        if stream.lost || !is_usable {
            // Its ports have to be programmed again, which only a new prepare does.
            (stream.lost, stream.xrun) = (true, true);
            return Ok(());
        }
        self.raise_phase(dai, Phase::Audible)
    }

    pub(in crate::class) fn mute_stream(&mut self, dai: usize) {
        self.lower_phase(dai, Phase::Started);
    }

    /// Moves a microphone with a trigger to PS2 and the offline clock (PAU-H2).
    pub(in crate::class) fn pause_stream(&mut self, dai: usize) {
        if self.controls.routing().has_trigger(dai) {
            self.lower_phase(dai, Phase::Listening);
        }
    }

    /// Stops the algorithms and domains that no other stream needs (CLO-H2, CLO-H3).
    pub(in crate::class) fn close_stream(&mut self, dai: usize) {
        if self.stages.streams.replace(dai, None).is_some() {
            // The sync makes no plan while the function is unavailable.
            self.stages.carrying = self.stages.planner(&self.controls).plan().carrying;
            self.sync_or_park();
        }
    }

    fn mixer(&mut self) -> Mixer<'_, 'a> {
        Mixer {
            is_usable: self.is_usable(),
            controls: &mut self.controls,
            stages: self.stages,
        }
    }

    fn mixer_error(&mut self, error: MixerError) -> Error {
        match error {
            MixerError::Refused(error) => error,
            MixerError::Fault(fault) => self.fail(fault).into(),
        }
    }

    pub(in crate::class) fn get(&mut self, index: usize, values: &mut [u32]) -> Result {
        let result = self.mixer().get(index, values);
        result.map_err(|error| self.mixer_error(error))
    }

    /// Writes a mixer control, and returns whether it changed.
    pub(in crate::class) fn put(&mut self, index: usize, values: &[u32]) -> Result<bool> {
        match self.mixer().put(index, values) {
            Err(error) => Err(self.mixer_error(error)),
            Ok(Put::Unchanged) => Ok(false),
            Ok(Put::Written) => Ok(true),
            Ok(Put::Cached) => {
                self.sync_or_park();
                Ok(true)
            }
            Ok(Put::JackMode { jack, before }) => {
                // ALSA announces the control that was written, so the sync must not do so as well.
                let was_flagged = self.stages.notifications.replace(index, false);
                self.sync_or_park();
                self.stages.notifications.replace(index, was_flagged);
                Ok(self.mixer().selected_mode(jack) != before)
            }
        }
    }

    pub(in crate::class) fn send_hid_report(&mut self, bytes: &[u8]) -> Result {
        let report = OutputReport::new(self.controls.graph, bytes).ok_or(Error::Invalid)?;
        let descriptor = &self.controls.io.function.report_descriptor;
        self.stages.leds.remember(descriptor, bytes)?;
        let result = match self.is_usable().then(|| report.send(&mut self.controls.io)) {
            Some(Ok(true)) => return Ok(()),
            Some(Ok(false)) => Error::Timeout,
            Some(Err(fault)) => self.fail(fault).into(),
            None => Error::Unavailable,
        };
        self.stages.leds.lose();
        Err(result)
    }
}
