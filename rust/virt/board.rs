// SPDX-License-Identifier: GPL-2.0

//! The model of the peripherals, given a lock, a clock and interrupt lines.

use crate::table::LINKS;
use fallible::Vec;
use kernel::{
    new_mutex,
    prelude::*,
    sync::{Arc, Mutex},
    time::{Delta, Instant, Monotonic},
};
use model::{
    card::{Air, Layout},
    peripheral::{self, Status, Time},
};
use sdca::graph::Peripheral;
use sound::{
    new_work,
    work::{Job, Runner, Work},
};
use sound_virt::manager::SLOTS;

/// The peripherals of the machine.
#[pin_data]
pub(crate) struct Board {
    #[pin]
    state: Mutex<State>,
    started: Instant<Monotonic>,
    timer: Work,
    /// Scheduled when what a link's manager can see changes.
    pub(crate) interrupts: [Work; LINKS],
}

/// What the lock guards.
pub(crate) struct State {
    pub(crate) model: peripheral::Board,
    pub(crate) air: Air,
    /// Room for a block of samples.
    pub(crate) samples: Vec<i32>,
    /// Whether the peripherals are kept from showing in a Ping.
    pub(crate) held: bool,
    /// What each manager could see after the last change.
    seen: [([Status; SLOTS], bool); LINKS],
    /// The event that the timer is set for.
    alarm: Option<Time>,
}

impl State {
    /// Returns the Ping of a link, and whether a peripheral wants its clock back.
    pub(crate) fn lines(&self, link: u8) -> ([Status; SLOTS], bool) {
        match self.held {
            true => Default::default(),
            false => (self.model.ping(link), self.model.wants_wake(link)),
        }
    }
}

impl Board {
    /// Powers the peripherals on. Their time passes by itself for as long as the runner lives.
    #[inline(never)]
    pub(crate) fn new(
        peripherals: &[Peripheral],
        layout: &Layout,
        held: bool,
    ) -> Result<(Arc<Self>, Runner)> {
        let state = State {
            model: peripheral::Board::new(peripherals)?,
            air: Air::new(layout)?,
            samples: Vec::new(),
            held,
            seen: Default::default(),
            alarm: None,
        };
        let interrupt = || new_work!("sdca-virt-link");
        let board = try_pin_init!(Self {
            state <- new_mutex!(state),
            started: Instant::now(),
            timer: new_work!("sdca-virt-timer")?,
            interrupts: [interrupt()?, interrupt()?, interrupt()?, interrupt()?],
        });
        let board = Arc::pin_init(board, GFP_KERNEL)?;
        let runner = board.timer.start(board.clone())?;
        board.timer.schedule();
        Ok((board, runner))
    }

    /// Brings the model up to the present, runs `action`, and raises the interrupts that follow.
    pub(crate) fn access<R>(&self, action: impl FnOnce(&mut State, Time) -> R) -> R {
        let mut state = self.state.lock();
        let now = Time(self.started.elapsed().as_micros_ceil().unsigned_abs());
        state.model.advance(now);
        let result = action(&mut state, now);
        self.follow_up(&mut state);
        result
    }

    /// Like [`Self::access`], for the model alone.
    pub(crate) fn with<R>(&self, action: impl FnOnce(&mut peripheral::Board, Time) -> R) -> R {
        self.access(|state, now| action(&mut state.model, now))
    }

    fn follow_up(&self, state: &mut State) {
        for (link, interrupt) in (0..).zip(&self.interrupts) {
            let lines = state.lines(link);
            if core::mem::replace(&mut state.seen[usize::from(link)], lines) != lines {
                interrupt.schedule();
            }
        }
        // The timer sets itself again each time that it runs.
        let next = state.model.next_event();
        if next.is_some_and(|next| state.alarm.is_none_or(|alarm| next < alarm)) {
            state.alarm = next;
            self.timer.schedule();
        }
    }
}

impl Job for Board {
    fn run(&self) {
        self.access(|state, now| {
            state.alarm = state.model.next_event();
            if let Some(alarm) = state.alarm {
                let micros = i64::try_from(alarm.0.saturating_sub(now.0)).unwrap_or(i64::MAX);
                self.timer.schedule_after(Delta::from_micros(micros));
            }
        });
    }
}
