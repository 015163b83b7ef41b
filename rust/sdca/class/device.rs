// SPDX-License-Identifier: GPL-2.0

//! The entry points: one object for each peripheral.
#![allow(unused_variables)]

use super::{Error, Format, Host, Instant, JackState};
use crate::graph::Peripheral;
use fallible::{AllocError, Vec};

/// Something that users must be told.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Event {
    /// The state of a jack has changed.
    Jack {
        /// The function.
        function: usize,
        /// The jack.
        jack: usize,
        /// What is in it now.
        state: JackState,
    },
    /// A control has changed, other than by a `put` to it.
    Control {
        /// The function.
        function: usize,
        /// The control.
        control: usize,
    },
    /// A stream has lost its data ports, and must be stopped and prepared again.
    Xrun {
        /// The function.
        function: usize,
        /// The DAI.
        dai: usize,
    },
}

/// How deeply the peripheral is about to sleep.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sleep {
    /// The bus clock may stop; a jack or button wakes it. Also for unbinding.
    Idle,
    /// The system sleeps, and the peripheral may lose power.
    System,
    /// Power is about to go. The peripheral cannot be reached until it attaches again.
    PowerOff,
}

/// The shape of a stream.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct StreamParams {
    /// Its rate and width.
    pub format: Format,
    /// Its channel count.
    pub channels: u8,
}

/// The part of a stream that one data port carries.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Port {
    /// The port number.
    pub number: u8,
    /// The channels of the port to enable, a bit each.
    pub channel_mask: u32,
    /// The data lane.
    pub lane: u8,
}

/// What Entity0 says that a function is. A field is `None` if the table has no such control.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Identity {
    /// Function_Type, as the table or the device gives it.
    pub function_type: Option<u32>,
}

impl core::fmt::Display for Identity {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        Ok(())
    }
}

/// The driver of one peripheral.
///
/// The caller holds one lock around it. After each call that takes a [`Host`], the caller drains
/// [`Device::take_event`], delivering the events outside that lock, and arms a timer for
/// [`Device::next_poll`].
pub struct Device {
    peripheral: Peripheral,
}

impl Device {
    /// Creates the driver, detached. This does not touch the bus.
    pub fn new(peripheral: Peripheral) -> Result<Self, AllocError> {
        Ok(Self { peripheral })
    }

    /// Returns the graph.
    pub fn peripheral(&self) -> &Peripheral {
        &self.peripheral
    }

    /// Loads or restores every function, each time that the peripheral has been enumerated.
    ///
    /// A function that fails is logged and tried again from [`Device::poll`]. The bus must be
    /// awake, and this ends any sleep.
    pub fn attach(&mut self, host: &mut dyn Host) {}

    /// Notes that the peripheral has left the bus. Settings are kept for its return.
    pub fn detach(&mut self, host: &mut dyn Host) {}

    /// Serves and clears the SDCA interrupts. The bus must be awake.
    pub fn interrupt(&mut self, host: &mut dyn Host) {}

    /// Does the work that is due: jacks without an interrupt, and retries. The bus must be awake.
    pub fn poll(&mut self, host: &mut dyn Host) {}

    /// Returns when [`Device::poll`] is next wanted, even during [`Sleep::Idle`].
    pub fn next_poll(&self) -> Option<Instant> {
        None
    }

    /// Returns the next thing that users must be told.
    pub fn take_event(&mut self) -> Option<Event> {
        None
    }

    /// Mutes and powers down. Nothing touches the bus until `resume` or `attach`.
    pub fn suspend(&mut self, host: &mut dyn Host, sleep: Sleep) {}

    /// Ends a sleep, restoring what it lost. If the peripheral is detached, `attach` does that.
    pub fn resume(&mut self, host: &mut dyn Host) {}

    /// Reads a control. `values` has the control's `count` items.
    pub fn get(
        &mut self,
        host: &mut dyn Host,
        function: usize,
        control: usize,
        values: &mut [u32],
    ) -> Result<(), Error> {
        Err(Error::Unavailable)
    }

    /// Writes a control, and returns whether it changed.
    ///
    /// While the peripheral is asleep or detached, the value is kept for later.
    pub fn put(
        &mut self,
        host: &mut dyn Host,
        function: usize,
        control: usize,
        values: &[u32],
    ) -> Result<bool, Error> {
        Err(Error::Unavailable)
    }

    /// Returns what is in a jack.
    pub fn jack(&self, function: usize, jack: usize) -> JackState {
        JackState::EMPTY
    }

    /// Returns the identity of a function, which is complete once it has loaded.
    pub fn identity(&self, function: usize) -> Identity {
        Identity::default()
    }

    /// Writes the live state of every function as text, without touching the bus.
    pub fn dump(&self, out: &mut dyn core::fmt::Write) -> core::fmt::Result {
        Ok(())
    }

    /// Returns the only rate that a DAI can take now, if another stream holds its clock.
    pub fn rate_in_use(&self, function: usize, dai: usize) -> Option<u32> {
        None
    }

    /// Sets up and powers a stream, and returns its one to four data ports.
    pub fn create_stream(
        &mut self,
        host: &mut dyn Host,
        function: usize,
        dai: usize,
        params: StreamParams,
    ) -> Result<Vec<Port>, Error> {
        Err(Error::Unavailable)
    }

    /// Starts or resumes a stream, after its channels are prepared and before they are enabled.
    pub fn start_stream(&mut self, host: &mut dyn Host, function: usize, dai: usize) -> Result<(), Error> {
        Err(Error::Unavailable)
    }

    /// Lets a stream be heard, after its channels are enabled.
    pub fn unmute_stream(&mut self, host: &mut dyn Host, function: usize, dai: usize) -> Result<(), Error> {
        Err(Error::Unavailable)
    }

    /// Silences a stream, before its channels are disabled.
    pub fn mute_stream(&mut self, host: &mut dyn Host, function: usize, dai: usize) {}

    /// Lets a muted stream save power until `start_stream`, after its channels are disabled.
    ///
    /// This is optional. It is what returns a microphone to listening for its trigger.
    pub fn pause_stream(&mut self, host: &mut dyn Host, function: usize, dai: usize) {}

    /// Ends a stream, after its channels are de-prepared. It is harmless if there is none.
    pub fn close_stream(&mut self, host: &mut dyn Host, function: usize, dai: usize) {}

    /// Sends an output report to the HID device of a function. The bus must be awake.
    pub fn send_hid_report(&mut self, host: &mut dyn Host, function: usize, report: &[u8]) -> Result<(), Error> {
        Err(Error::Unavailable)
    }
}
