// SPDX-License-Identifier: GPL-2.0

//! The entry points for streams, in the order of a stream's life.

use super::Device;
use crate::class::{error::Result, Host, Port, StreamParams};
use fallible::Vec;

impl Device {
    /// Returns the only rate that a DAI can take now, if another stream holds its clock.
    pub fn rate_in_use(&self, function: usize, dai: usize) -> Option<u32> {
        let (layout, state) = self.function(function)?;
        let graph = &self.peripheral.functions.get(function)?.graph;
        state.stages.streams.rate_in_use(graph, layout, dai)
    }

    /// Sets up and powers a stream, and returns its one to four data ports.
    ///
    /// This replaces any stream that the DAI has.
    pub fn create_stream(
        &mut self,
        host: &mut dyn Host,
        function: usize,
        dai: usize,
        params: StreamParams,
    ) -> Result<Vec<Port>> {
        let mut taken = 0;
        for index in 0..self.states.len() {
            let Some((layout, state)) = self.function(index) else {
                continue;
            };
            for (other, _, stream) in state.stages.streams.open(layout) {
                if (index, other) != (function, dai) {
                    taken |= stream.ports;
                }
            }
        }
        self.retry_resume(host);
        self.session_for_change(host, function)?
            .create_stream(dai, params, taken)
    }

    /// Repeats a resume that failed, without waiting for its retry to be due.
    fn retry_resume(&mut self, host: &mut dyn Host) {
        if self.resume_at.is_some() {
            self.resume(host);
        }
    }

    /// Starts or resumes a stream, after its channels are prepared and before they are enabled.
    pub fn start_stream(&mut self, host: &mut dyn Host, function: usize, dai: usize) -> Result {
        self.retry_resume(host);
        self.session_for_change(host, function)?.start_stream(dai)?;
        self.check_masks_of(host, function);
        Ok(())
    }

    /// Whether a fault or a sleep has stopped a stream since [`Device::start_stream`].
    pub fn is_stream_lost(&self, function: usize, dai: usize) -> bool {
        let stream = self
            .function(function)
            .and_then(|(_, state)| state.stages.streams.get(dai));
        stream.is_some_and(|stream| stream.lost)
    }

    /// Lets a stream be heard, after its channels are enabled.
    pub fn unmute_stream(&mut self, host: &mut dyn Host, function: usize, dai: usize) -> Result {
        self.session_for_change(host, function)?.unmute_stream(dai)
    }

    /// Silences a stream, before its channels are disabled.
    pub fn mute_stream(&mut self, host: &mut dyn Host, function: usize, dai: usize) {
        if let Ok(mut session) = self.session_for_change(host, function) {
            session.mute_stream(dai);
        }
    }

    /// Returns a muted microphone to listening for its trigger until `start_stream`, after its
    /// channels are disabled. Any other stream keeps its power, so that it can restart at once.
    pub fn pause_stream(&mut self, host: &mut dyn Host, function: usize, dai: usize) {
        if let Ok(mut session) = self.session_for_change(host, function) {
            session.pause_stream(dai);
        }
    }

    /// Ends a stream, after its channels are de-prepared. It is harmless if there is none.
    pub fn close_stream(&mut self, host: &mut dyn Host, function: usize, dai: usize) {
        if let Ok(mut session) = self.session_for_change(host, function) {
            session.close_stream(dai);
        }
    }
}
