// SPDX-License-Identifier: GPL-2.0

//! The virtual SDCA peripheral.
//!
//! A [`Board`] holds one [`Device`] for each peripheral of a firmware table, and carries SoundWire
//! commands to them. A device follows the device rules of SDCA, passes samples through its entity
//! graph, misbehaves on request, and records each host rule that it sees broken.
//!
//! Nothing here has a clock or a thread: the caller passes the time, and [`Board::next_event`] says
//! when to call [`Board::advance`]. Look at [`Board::ping`] after every call that takes `&mut self`.

mod access;
mod action;
mod audio;
mod board;
mod build;
mod bus;
mod check;
mod cksum;
mod clock;
mod command;
mod context;
mod device;
mod download;
mod excuse;
mod function;
mod gain;
mod hid;
mod host;
mod init;
mod interface;
mod interrupts;
mod jack;
mod node;
mod power;
mod processing;
mod routing;
mod state;
mod trace;
mod ump;

pub use action::ActionError;
pub use audio::{Block, TerminalId, Transducers};
pub use board::Board;
pub use bus::{Counters, Data, Message, Response, Status, Transport};
pub use context::Violation;
pub use device::Device;
pub use excuse::{Coverage, Tally};

use core::fmt;
use sdca::units::Micros;

/// An instant, in microseconds from any fixed start. It never goes back.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Time(pub u64);

impl Time {
    /// Returns the instant that comes `delay` later.
    pub fn after(self, delay: Micros) -> Self {
        Self(self.0.saturating_add(delay.0.into()))
    }
}

/// Seconds, to the microsecond.
impl fmt::Display for Time {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}.{:06}", self.0 / 1_000_000, self.0 % 1_000_000)
    }
}

/// When something is due, if it is.
#[derive(Clone, Copy, Default)]
struct Timer(Option<Time>);

impl Timer {
    fn start(&mut self, now: Time, delay: Micros) {
        self.0 = Some(now.after(delay));
    }

    fn stop(&mut self) {
        self.0 = None;
    }

    fn is_running(self) -> bool {
        self.0.is_some()
    }

    /// Stops the timer if it is due, and says whether it was.
    fn expire(&mut self, now: Time) -> bool {
        self.0.take_if(|due| *due <= now).is_some()
    }
}

/// How much of the time that its table allows a device takes.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Pace {
    /// It is usually done before the host first looks.
    #[default]
    Usual,
    /// It takes almost all of it, so that the host has to wait.
    Slow,
}

impl Pace {
    /// How long the device takes over something that DisCo bounds by `limit`.
    fn delay(self, limit: Option<Micros>) -> Micros {
        const USUAL: u32 = 1000;
        const SLOW_WITHOUT_LIMIT: u32 = 20_000;
        Micros(match self {
            Self::Usual => limit.map_or(USUAL, |limit| USUAL.min(limit.0 / 2)),
            Self::Slow => limit.map_or(SLOW_WITHOUT_LIMIT, |limit| limit.0 - limit.0 / 16),
        })
    }
}
