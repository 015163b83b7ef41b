// SPDX-License-Identifier: GPL-2.0

//! What the functions of a device share: the time, the interrupts and the records.

use super::{
    coverage::Coverage,
    excuse::PortExcuses,
    interrupts::Interrupts,
    time::{Pace, Time},
    trace::Trace,
};
use crate::scenario::Assumption;
use core::fmt;
use fallible::{AllocError, String, Vec};

/// How many different violations a device lists.
const MAX_VIOLATIONS: usize = 64;

/// A broken host rule. It displays as one line.
#[derive(Debug)]
pub struct Violation {
    /// When it first happened.
    pub time: Time,
    /// The rule's ID, or `POP` for a power, clock or port change under an unmuted output.
    pub rule: &'static str,
    /// What the host did.
    pub detail: String,
    /// How many times it happened.
    pub count: u32,
}

impl fmt::Display for Violation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {} (at {}", self.rule, self.detail, self.time)?;
        match self.count {
            1 => f.write_str(")"),
            count => write!(f, ", {count} times)"),
        }
    }
}

pub(super) struct Context {
    pub(super) now: Time,
    pub(super) pace: Pace,
    /// A bit for each that holds.
    assumptions: u32,
    pub(super) port_excuses: PortExcuses,
    pub(super) coverage: Coverage,
    pub(super) interrupts: Interrupts,
    pub(super) trace: Trace,
    pub(super) violations: Vec<Violation>,
    /// Whether an output has had sound since the records were cleared.
    pub(super) has_sounded: bool,
}

impl Context {
    pub(super) fn new() -> Result<Self, AllocError> {
        Ok(Self {
            now: Time(0),
            pace: Pace::Usual,
            assumptions: 0,
            port_excuses: PortExcuses::default(),
            coverage: Coverage::default(),
            interrupts: Interrupts::default(),
            trace: Trace::new()?,
            violations: Vec::new(),
            has_sounded: false,
        })
    }

    pub(super) fn assumes(&self, assumption: Assumption) -> bool {
        self.assumptions & (1 << assumption as u32) != 0
    }

    pub(super) fn assume(&mut self, assumption: Assumption, holds: bool) {
        self.assumptions &= !(1 << assumption as u32);
        self.assumptions |= u32::from(holds) << assumption as u32;
    }

    pub(super) fn clear_records(&mut self) {
        self.has_sounded = false;
        self.trace.clear();
        self.violations.clear();
        self.coverage = Coverage::default();
    }

    /// Notes that the host has broken a rule.
    pub(super) fn report(&mut self, rule: &'static str, detail: fmt::Arguments<'_>) {
        self.trace.violation(self.now, rule);
        let detail = String::from_fmt(detail).unwrap_or_default();
        let list = &mut self.violations;
        if let Some(same) = list
            .iter_mut()
            .find(|v| v.rule == rule && v.detail == detail)
        {
            same.count = same.count.saturating_add(1);
        } else if list.len() < MAX_VIOLATIONS {
            // Without memory for the list, the trace still has it.
            let _ = list.push(Violation {
                time: self.now,
                rule,
                detail,
                count: 1,
            });
        }
    }
}
