// SPDX-License-Identifier: GPL-2.0

//! A DMA engine in software, paced by the system clock.
//!
//! An emulated machine can stall for longer than any buffer lasts. So the engine waits for a late
//! application where hardware would underrun, and catches up afterwards: no frame is ever lost or
//! repeated. An application that has turned off the xrun stop gets a free-running clock, and so
//! does every stream of a port that asks for DMA which never waits.

use crate::bindings;
use kernel::{
    new_mutex,
    prelude::*,
    sync::Mutex,
    time::{Delta, Instant, Monotonic},
};
use sound::{
    pcm::{Direction, Substream},
    soc::Trigger,
};

/// The most bytes that a port gets at once.
const CHUNK: usize = 16 * 1024;

/// The shortest and the longest time between ticks, in microseconds.
const TICK: (i64, i64) = (1_000, 10_000);

/// How long a blocked read or write waits for the engine, in milliseconds.
const WAIT_TIME_MS: c_long = 60_000;

/// Where the samples of a PCM go, or come from. Every method may sleep.
pub trait Port: Send + Sync {
    /// Called when a substream is opened.
    fn open(&self, _substream: &Substream) -> Result {
        Ok(())
    }

    /// Called before each start, once the parameters are known.
    fn prepare(&self, _substream: &Substream) -> Result {
        Ok(())
    }

    /// Called when a substream stops or pauses, after its last frames.
    fn stop(&self, _substream: &Substream) {}

    /// Called when a substream is closed.
    fn close(&self, _substream: &Substream) {}

    /// Whether the engine waits for a late application. If not, it runs past the application's
    /// pointer, and to the end of the period on a drain.
    fn waits(&self) -> bool {
        true
    }

    /// Takes whole frames. `position` counts those before them, since `prepare`.
    fn play(&self, substream: &Substream, position: u64, frames: &[u8]);

    /// Returns how many frames can be captured now. The clock waits while there are none.
    fn capturable(&self) -> usize {
        usize::MAX
    }

    /// Fills in whole frames, which start as zeros.
    fn capture(&self, substream: &Substream, position: u64, frames: &mut [u8]);
}

/// An open substream.
struct Open(*mut bindings::snd_pcm_substream);

// SAFETY: A substream may be used from any thread, under its stream lock.
unsafe impl Send for Open {}

/// The engine of one substream.
///
/// Locks nest in the order `open`, ALSA's stream lock, `progress`.
///
/// # Invariants
///
/// `open` holds only an open substream of a nonatomic PCM. `progress.clock` is set only while that
/// substream runs, and changes only under its stream lock.
#[pin_data]
pub(crate) struct Engine {
    #[pin]
    open: Mutex<Option<Open>>,
    #[pin]
    progress: Mutex<Progress>,
}

#[derive(Default)]
struct Progress {
    /// Frames since `prepare`.
    position: u64,
    clock: Option<Clock>,
    chunk: KVec<u8>,
}

struct Clock {
    started: Instant<Monotonic>,
    /// Frames since then that were moved, or given up on.
    spent: u64,
}

impl Engine {
    pub(crate) fn new() -> impl PinInit<Self> {
        pin_init!(Self {
            open <- new_mutex!(None),
            progress <- new_mutex!(Progress::default()),
        })
    }

    /// # Safety
    ///
    /// The PCM must be nonatomic, and opening. The caller must call [`Self::close`] before the substream is
    /// closed, and pass on each of its triggers, and only its.
    pub(crate) unsafe fn open(&self, substream: &Substream) -> Result {
        self.progress.lock().chunk = KVec::from_elem(0, CHUNK, GFP_KERNEL)?;
        // SAFETY: Nothing else uses the substream while it opens.
        unsafe { (*substream.as_raw()).wait_time = WAIT_TIME_MS };
        // INVARIANT: By the function's requirements.
        *self.open.lock() = Some(Open(substream.as_raw()));
        Ok(())
    }

    pub(crate) fn close(&self) {
        *self.open.lock() = None;
        *self.progress.lock() = Progress::default();
    }

    pub(crate) fn is_open(&self) -> bool {
        self.open.lock().is_some()
    }

    pub(crate) fn prepare(&self) {
        self.progress.lock().position = 0;
    }

    /// Returns the position in the buffer, in frames.
    pub(crate) fn pointer(&self, substream: &Substream) -> usize {
        self.progress.lock().offset(substream)
    }

    /// Acts on a trigger. Returns whether the engine now needs its ticks.
    pub(crate) fn trigger(&self, substream: &Substream, port: &dyn Port, command: c_int) -> bool {
        let runs = Trigger::from_raw(command).is_ok_and(Trigger::runs);
        if runs {
            self.start();
        } else {
            self.stop(substream, port);
            port.stop(substream);
        }
        runs
    }

    fn start(&self) {
        self.progress.lock().clock = Some(Clock {
            started: Instant::now(),
            spent: 0,
        });
    }

    fn stop(&self, substream: &Substream, port: &dyn Port) {
        let mut progress = self.progress.lock();
        // ALSA gives up on a drain after about one buffer time, which a stall can outlast.
        if progress.clock.take().is_some() && substream.is_draining() && port.waits() {
            let mut left = progress.ready(substream);
            while left > 0 {
                left -= progress.transfer(substream, port, left);
            }
        }
    }

    /// Moves the frames that are due. Returns when to call again, if the substream still runs.
    pub(crate) fn tick(&self, port: &dyn Port) -> Option<Delta> {
        let open = self.open.lock();
        let raw = open.as_ref()?.0;
        let mut budget = None;
        loop {
            // Taking the lock for each step lets the application refill in between.
            // SAFETY: The substream is open by the type invariants, and the lock is released.
            let step = unsafe {
                bindings::snd_pcm_stream_lock(raw);
                let step = self.step(raw, port, &mut budget);
                bindings::snd_pcm_stream_unlock(raw);
                step
            };
            if let Step::Wait(delay) = step {
                return delay;
            }
        }
    }

    /// Moves frames out of `budget`, up to the end of a period at most.
    ///
    /// # Safety
    ///
    /// `raw` must be the open substream, with its stream lock held.
    unsafe fn step(
        &self,
        raw: *mut bindings::snd_pcm_substream,
        port: &dyn Port,
        budget: &mut Option<usize>,
    ) -> Step {
        let mut progress = self.progress.lock();
        let Some(clock) = &mut progress.clock else {
            return Step::Wait(None);
        };
        // SAFETY: The substream runs by the type invariants, and its lock is held.
        let substream = unsafe { Substream::from_raw(raw) };
        let budget = budget.get_or_insert_with(|| clock.due(substream));
        let period = substream.period_size().max(1);
        let to_period_end = period - (progress.position % period as u64) as usize;
        let ready = match port.waits() {
            true => progress.ready(substream),
            false => substream.buffer_size(),
        };
        let ready = match substream.direction() {
            Direction::Playback => ready,
            Direction::Capture => ready.min(port.capturable()),
        };

        let moved = if ready == 0 && substream.is_draining() {
            // Only the end of a period makes ALSA look, and find the drain complete.
            progress.position += to_period_end as u64;
            *budget = 0;
            to_period_end
        } else {
            let frames = ready.min(*budget).min(to_period_end);
            if frames == 0 {
                let period_us = period as i64 * 1_000_000 / i64::from(substream.rate().max(1));
                let delay = (period_us / 2).clamp(TICK.0, TICK.1);
                return Step::Wait(Some(Delta::from_micros(delay)));
            }
            let moved = progress.transfer(substream, port, frames);
            *budget -= moved;
            moved
        };
        if let Some(clock) = &mut progress.clock {
            clock.spent += moved as u64;
        }
        drop(progress);
        // Told of a period that has not ended, ALSA would assume that the buffer has wrapped.
        if moved == to_period_end {
            // SAFETY: The stream lock is held, and `progress`, which the callbacks take, is not.
            unsafe { bindings::snd_pcm_period_elapsed_under_stream_lock(raw) };
        }
        Step::Again
    }
}

enum Step {
    Again,
    Wait(Option<Delta>),
}

impl Clock {
    /// Returns how many frames the engine is behind, forgetting those too old to make up for.
    fn due(&mut self, substream: &Substream) -> usize {
        let micros = u64::try_from(self.started.elapsed().as_micros_ceil()).unwrap_or(0);
        let total = micros.saturating_mul(substream.rate().into()) / 1_000_000;
        let most = match substream.is_free_running() {
            true => substream.buffer_size() as u64 / 2,
            false => substream.rate().into(),
        };
        self.spent = self.spent.max(total.saturating_sub(most));
        total.saturating_sub(self.spent) as usize
    }
}

impl Progress {
    fn offset(&self, substream: &Substream) -> usize {
        (self.position % substream.buffer_size().max(1) as u64) as usize
    }

    /// Returns how many frames can move without passing the application or causing an xrun.
    fn ready(&self, substream: &Substream) -> usize {
        let (size, boundary) = (substream.buffer_size(), substream.boundary());
        let draining = substream.is_draining();
        if size == 0 || boundary < size {
            return 0;
        }
        if substream.is_free_running() && !draining {
            return size;
        }
        // ALSA's pointer is less than a buffer behind ours.
        let seen = substream.hw_ptr() % boundary;
        let ours = (seen + (self.offset(substream) + size - seen % size) % size) % boundary;
        let theirs = substream.appl_ptr() % boundary;
        let ready = match substream.direction() {
            Direction::Playback => (theirs + boundary - ours) % boundary,
            Direction::Capture => size.saturating_sub((ours + boundary - theirs) % boundary),
        };
        match ready {
            ready if ready > size => 0,
            ready if draining => ready,
            // ALSA takes the last frame for an xrun.
            ready => ready.saturating_sub(1),
        }
    }

    /// Moves up to `frames` frames, and at least one. Returns how many.
    fn transfer(&mut self, substream: &Substream, port: &dyn Port, frames: usize) -> usize {
        let frame = substream.frame_bytes();
        let offset = self.offset(substream);
        let frames = frames
            .min(substream.buffer_size().saturating_sub(offset))
            .min(CHUNK.checked_div(frame).unwrap_or(0))
            .max(1);
        if let Some(chunk) = self.chunk.get_mut(..frames * frame) {
            match substream.direction() {
                Direction::Playback => {
                    if substream.read(offset * frame, chunk).is_ok() {
                        port.play(substream, self.position, chunk);
                    }
                }
                Direction::Capture => {
                    chunk.fill(0);
                    port.capture(substream, self.position, chunk);
                    // The span is within the buffer, which a running substream has.
                    let _ = substream.write(offset * frame, chunk);
                }
            }
        }
        self.position += frames as u64;
        frames
    }
}

/// Gives a new PCM its buffers.
///
/// # Safety
///
/// Only ASoC may call this, as the `pcm_new` of a component.
pub(crate) unsafe extern "C" fn pcm_new(
    _: *mut bindings::snd_soc_component,
    runtime: *mut bindings::snd_soc_pcm_runtime,
) -> c_int {
    let kind = bindings::SNDRV_DMA_TYPE_VMALLOC as c_int;
    // SAFETY: The PCM was just created, and this kind of buffer needs no device.
    unsafe {
        bindings::snd_pcm_set_managed_buffer_all((*runtime).pcm, kind, core::ptr::null_mut(), 0, 0)
    }
}
