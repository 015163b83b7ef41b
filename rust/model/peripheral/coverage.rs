// SPDX-License-Identifier: GPL-2.0

//! Counts of what the checker has judged and what it has excused.

use core::ops::Add;

/// How many events of one kind the checker has seen.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Tally {
    /// Those to which it applied every rule.
    pub checked: u64,
    /// Those for which it waived a rule, whether or not the host broke it.
    pub excused: u64,
}

impl Tally {
    pub(super) fn count(&mut self, is_excused: bool) {
        self.checked += u64::from(!is_excused);
        self.excused += u64::from(is_excused);
    }
}

impl Add for Tally {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self {
            checked: self.checked.saturating_add(other.checked),
            excused: self.excused.saturating_add(other.excused),
        }
    }
}

/// How much of the host's work the checker has judged since the records were last cleared.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Coverage {
    /// Changes to the enabled channels of a streaming terminal.
    pub channel_changes: Tally,
    /// Bus commands that reached a control.
    pub control_accesses: Tally,
}

impl Add for Coverage {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self {
            channel_changes: self.channel_changes + other.channel_changes,
            control_accesses: self.control_accesses + other.control_accesses,
        }
    }
}
