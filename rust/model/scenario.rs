// SPDX-License-Identifier: GPL-2.0

//! Commands that work the virtual hardware, and files of them.
//!
//! One grammar serves the kernel's control file, `sdcactl virt` and scenario files. A [`Command`] is
//! one line for the hardware. A [`Scenario`] adds waits, streams and expectations.

mod action;
mod assumption;
mod command;
mod file;
pub(crate) mod words;

pub use action::*;
pub use assumption::Assumption;
pub use command::{Command, USAGE};
pub use file::{Expectation, Scenario, ScenarioError, Step, StepKind};
pub use words::ParseError;
