// SPDX-License-Identifier: GPL-2.0

//! What the driver tells its users, and what the system tells the driver.

use super::JackState;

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
    /// The bus clock may stop; a jack or button wakes it.
    Idle,
    /// The system sleeps, and the peripheral may lose power.
    System,
    /// The driver is about to go, so interrupts are masked too.
    Unbind,
    /// Power is about to go. The peripheral cannot be reached until it attaches again.
    PowerOff,
}
