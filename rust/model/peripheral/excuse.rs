// SPDX-License-Identifier: GPL-2.0

//! What the host cannot be expected to know, and so is not blamed for.
//!
//! A fault can make a correct sequence look wrong: a reset between two steps undoes the first. Each
//! excuse here begins with such a fault and ends with something that is seen on the bus or in the
//! device. None ends because time has passed.

use super::{stuck::StuckSet, time::Time};
use crate::scenario::Stuck;

/// How far the host has got with the latest fault of a function.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Recovery {
    /// The host can know the function's state.
    #[default]
    Done,
    /// The host has not read Function_Status since the fault.
    Unread {
        since: Time,
        /// Whether the fault fell within one of the host's sequences.
        is_crossed: bool,
    },
    /// The host has read Function_Status, but may finish the crossed sequence before it acts on it.
    Uncleared,
    /// The function has no Function_Status, and the host has not been seen to start afresh.
    Unreported,
}

/// A command that the host could not get through, after which it may give the function up.
#[derive(Clone, Copy)]
struct Refusal {
    /// The command's address, or `None` if the host only saw that Function_Busy is stuck.
    address: Option<u32>,
    has_read_status: bool,
}

/// The excuses that the host has for one function.
#[derive(Default)]
pub(super) struct Excuses {
    recovery: Recovery,
    refusal: Option<Refusal>,
    /// What is stuck, or has been freed and has yet to settle.
    pub(super) held_up: StuckSet,
    /// The bits of Function_Status that the host has read and not written back.
    status_read: u32,
    was_deferred: bool,
}

impl Excuses {
    /// Whether the host may be wrong about the function's controls, or unable to set them.
    pub(super) fn covers_controls(&self) -> bool {
        self.covers_stop() || self.is_blocked()
    }

    /// Whether something is stuck that can make the host give up any sequence half-way. A stuck
    /// domain, clock or algorithm is not: the host sees it in a control, and must act on that.
    fn is_blocked(&self) -> bool {
        let blocking = [Stuck::Busy, Stuck::Reset, Stuck::Ump];
        blocking.iter().any(|&stuck| self.held_up.contains(stuck))
    }

    /// Whether the host may have broken a rule of access itself: the order of a value's bytes, or a
    /// wait for Busy or a reset. Once it has read Function_Status, it knows enough for those.
    pub(super) fn covers_access(&self) -> bool {
        let has_read = matches!(self.recovery, Recovery::Done | Recovery::Uncleared);
        !has_read || self.refusal.is_some() || self.is_blocked()
    }

    /// Whether the host may have been unable to mute an output before its stream stops.
    pub(super) fn covers_stop(&self) -> bool {
        self.recovery != Recovery::Done || self.refusal.is_some()
    }

    /// When a fault struck that the host has not read about.
    pub(super) fn unread_since(&self) -> Option<Time> {
        match self.recovery {
            Recovery::Unread { since, .. } => Some(since),
            _ => None,
        }
    }

    /// Whether the host has read all of `bits` in Function_Status, and not yet written them back.
    pub(super) fn has_read(&self, bits: u32) -> bool {
        bits & !self.status_read == 0
    }

    /// Notes that the function's state has changed behind the host's back.
    pub(super) fn note_fault(&mut self, now: Time, has_status: bool) {
        let is_crossed = match self.recovery {
            Recovery::Unread { is_crossed, .. } => is_crossed,
            Recovery::Uncleared => true,
            // The host may be in the middle of its recovery from an earlier fault.
            Recovery::Done | Recovery::Unreported => self.status_read != 0,
        };
        self.recovery = match has_status {
            true => Recovery::Unread {
                since: now,
                is_crossed,
            },
            false => Recovery::Unreported,
        };
    }

    /// Notes that an access was deferred, so that the host will poll Function_Busy.
    pub(super) fn note_deferral(&mut self) {
        self.was_deferred = true;
    }

    /// Notes that a command was refused through no fault of the host's.
    pub(super) fn note_refusal(&mut self, address: Option<u32>) {
        self.refusal = Some(Refusal {
            address: self.refusal.and_then(|first| first.address).or(address),
            has_read_status: false,
        });
    }

    /// Notes that a command was answered, which may be the repeat of one that was refused.
    pub(super) fn note_answer(&mut self, address: u32) {
        self.refusal
            .take_if(|refusal| refusal.address == Some(address));
    }

    /// Notes that the host has written a control.
    pub(super) fn note_write(&mut self) {
        if let Recovery::Unread { is_crossed, .. } = &mut self.recovery {
            *is_crossed = true;
        }
        // A host that reads the status and then writes has taken the function up again.
        self.refusal.take_if(|refusal| refusal.has_read_status);
    }

    /// Notes that the host has read `bits` and Function_Busy from Function_Status.
    pub(super) fn note_status_read(&mut self, bits: u32, is_busy: bool) {
        // A host that polls Function_Busy is in the middle of an access, which it finishes first.
        let is_polling = is_busy || self.was_deferred || self.refusal.is_some();
        if let Recovery::Unread { is_crossed, .. } = self.recovery {
            self.recovery = match is_crossed || is_polling {
                true => Recovery::Uncleared,
                false => Recovery::Done,
            };
        }
        if let Some(refusal) = &mut self.refusal {
            refusal.has_read_status = true;
        }
        self.was_deferred &= is_busy;
        self.status_read = bits;
    }

    /// Notes that the host has written `bits` to Function_Status, which leaves `left` set.
    pub(super) fn note_status_write(&mut self, bits: u32, left: u32) {
        self.status_read &= !bits;
        if self.recovery == Recovery::Uncleared && left == 0 {
            self.recovery = Recovery::Done;
        }
    }

    /// Notes that the host has finished the initialisation table, a stream or a message. Nothing
    /// else shows that it has recovered a function that has no Function_Status.
    pub(super) fn note_fresh_start(&mut self) {
        if self.recovery == Recovery::Unreported {
            self.recovery = Recovery::Done;
        }
    }
}

/// The excuses that the host has for the data ports. Each field has a bit for each port.
#[derive(Default)]
pub(super) struct PortExcuses {
    /// The ports of streams that a fault or a sleep crossed. The SoundWire core takes them to be
    /// running, and enables them again whenever any stream changes, until the host stops them.
    crossed: u16,
    /// The ports whose prepared channels a reset has de-prepared.
    deprepared: u16,
}

impl PortExcuses {
    pub(super) fn is_crossed(&self, port: u8) -> bool {
        self.crossed & (1 << port) != 0
    }

    /// Whether the host may be wrong about the port's registers.
    pub(super) fn is_deprepared(&self, port: u8) -> bool {
        self.deprepared & (1 << port) != 0
    }

    pub(super) fn note_crossed(&mut self, port: u8) {
        self.crossed |= 1 << port;
    }

    pub(super) fn note_deprepared(&mut self, port: u8) {
        self.deprepared |= 1 << port;
    }

    /// Notes that the host has disabled the port's channels in both banks.
    pub(super) fn note_disable(&mut self, port: u8) {
        self.crossed &= !(1 << port);
    }

    /// Notes that the host has written the port's PrepareCtrl.
    pub(super) fn note_prepare(&mut self, port: u8) {
        self.deprepared &= !(1 << port);
    }
}
