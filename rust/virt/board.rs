// SPDX-License-Identifier: GPL-2.0

//! The model of the peripherals, given a lock, a clock and interrupt lines.

use crate::table::LINKS;
use fallible::{AllocError, Vec};
use kernel::{
    device::Device,
    new_mutex,
    prelude::*,
    sync::{Arc, Mutex},
    time::{Delta, Instant, Monotonic},
};
use model::{
    card::{Coding, Layout},
    hardware::Hardware,
    part,
    peripheral::{self, Status, Time},
};
use sdca::graph::Peripheral;
use sound::{
    machine::Firmware,
    new_work,
    pcm::Substream,
    work::{Job, Runner, Work},
};
use sound_virt::manager::SLOTS;

/// The firmware file with the part files. Without it, a chip has only what its table says.
const PARTS: &CStr = c"sdca-virt/parts.txt";

/// Moves a block of samples to or from the peripherals.
type Mover<'a> = &'a dyn Fn(&mut Hardware, &mut [i32]) -> Result<(), AllocError>;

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
    pub(crate) hardware: Hardware,
    /// Room for a block of samples.
    samples: Vec<i32>,
    /// What each manager could see after the last change.
    seen: [([Status; SLOTS], bool); LINKS],
    /// The event that the timer is set for.
    alarm: Option<Time>,
}

#[inline(never)]
fn add_parts(dev: &Device, board: &mut peripheral::Board) -> Result {
    let file = match Firmware::load(PARTS, dev) {
        Err(error) if error == ENOENT => return Ok(()),
        loaded => loaded?,
    };
    let parts = part::parse(file.bytes()).map_err(|error| {
        dev_err!(dev, "{}: {}\n", PARTS, format_args!("{error}"));
        EINVAL
    })?;
    Ok(board.add_parts(&parts)?)
}

impl Board {
    /// Powers the peripherals on. Their time passes by itself for as long as the runner lives.
    #[inline(never)]
    pub(crate) fn new(
        dev: &Device,
        peripherals: &[Peripheral],
        layout: &Layout,
        held: bool,
    ) -> Result<(Arc<Self>, Runner)> {
        let mut state = State {
            hardware: Hardware::new(peripherals, layout, held)?,
            samples: Vec::new(),
            seen: Default::default(),
            alarm: None,
        };
        add_parts(dev, &mut state.hardware.board)?;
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
        state.hardware.board.advance(now);
        let result = action(&mut state, now);
        self.follow_up(&mut state);
        result
    }

    /// Like [`Self::access`], for the model alone.
    pub(crate) fn with<R>(&self, action: impl FnOnce(&mut peripheral::Board, Time) -> R) -> R {
        self.access(|state, now| action(&mut state.hardware.board, now))
    }

    /// Decodes frames of a PCM's buffer, and gives the samples to `play`.
    pub(crate) fn play(&self, substream: &Substream, frames: &[u8], play: Mover<'_>) {
        self.with_samples(substream, frames.len(), |hardware, coding, samples| {
            coding.decode(frames, samples);
            play(hardware, samples)
        });
    }

    /// Takes samples from `capture`, and encodes them as frames of a PCM's buffer.
    pub(crate) fn capture(&self, substream: &Substream, frames: &mut [u8], capture: Mover<'_>) {
        self.with_samples(substream, frames.len(), |hardware, coding, samples| {
            capture(hardware, samples).map(|()| coding.encode(samples, frames))
        });
    }

    /// Gives `action` a block of silence as long as `bytes` bytes of the stream.
    fn with_samples(
        &self,
        substream: &Substream,
        bytes: usize,
        action: impl FnOnce(&mut Hardware, Coding, &mut [i32]) -> Result<(), AllocError>,
    ) {
        let format = substream.format();
        let Some(coding) = Coding::new(format.bytes(), format.width()) else {
            return;
        };
        let outcome = self.access(|state, _| {
            state.samples.clear();
            state.samples.resize(coding.count(bytes), 0)?;
            action(&mut state.hardware, coding, &mut state.samples)
        });
        if outcome.is_err() {
            pr_err!("out of memory, a block of samples is lost\n");
        }
    }

    fn follow_up(&self, state: &mut State) {
        for (link, interrupt) in (0..).zip(&self.interrupts) {
            let lines = state.hardware.lines(link);
            if core::mem::replace(&mut state.seen[usize::from(link)], lines) != lines {
                interrupt.schedule();
            }
        }
        // The timer sets itself again each time that it runs.
        let next = state.hardware.board.next_event();
        if next.is_some_and(|next| state.alarm.is_none_or(|alarm| next < alarm)) {
            state.alarm = next;
            self.timer.schedule();
        }
    }
}

impl Job for Board {
    fn run(&self) {
        self.access(|state, now| {
            state.alarm = state.hardware.board.next_event();
            if let Some(alarm) = state.alarm {
                let micros = i64::try_from(alarm.0.saturating_sub(now.0)).unwrap_or(i64::MAX);
                self.timer.schedule_after(Delta::from_micros(micros));
            }
        });
    }
}
