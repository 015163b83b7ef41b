// SPDX-License-Identifier: GPL-2.0

//! Playback of the streams that the codec does not format, from a ring that only the driver writes.
//!
//! ```text
//! application's buffer --(one pass)--> ring --(DMA)--> link
//! ```
//!
//! The application's buffer is only read. The ring is a whole number of blocks long, so each place
//! in it always has the same preamble, and only good frames are ever stored there. So nothing that
//! an application does, and no late interrupt, can put a bad subframe on the link (DIG-10).
//!
//! Counts of frames here are at most the size of the ring or the buffer, or ALSA's boundary, so the
//! wrapping arithmetic does not wrap. It only keeps out calls that panic.

use crate::Samples;
use core::ops::Range;
use fallible::{AllocError, Vec};
use iec958::{ChannelStatus, Rate, SharedFrame, Template, Unit, BLOCK_FRAMES};

/// The frames in the ring that DMA reads, whatever the size of the application's buffer.
pub const RING_FRAMES: usize = 8 * BLOCK_FRAMES;

type Ring = [SharedFrame; RING_FRAMES];

/// How far DMA may get past an interrupt before it meets frames of the ring's last lap.
const SLACK_FRAMES: usize = 16;

/// What a stream is prepared with.
#[derive(Clone, Copy, Debug)]
pub struct Layout {
    /// What the application's buffer holds.
    pub samples: Samples,
    /// Frames a second.
    pub rate: Rate,
    /// The frames in a period.
    pub period: usize,
    /// The frames in the application's buffer.
    pub size: usize,
    /// Where ALSA's pointers wrap: a multiple of `size`.
    pub boundary: usize,
}

/// Where a stream has got to.
#[derive(Clone, Copy, Debug)]
pub struct Pointers {
    /// The frames that DMA has fetched since the stream was prepared.
    pub dma: u64,
    /// ALSA's application pointer, which may have any value.
    pub application: usize,
    /// Whether the buffer is played past that pointer, as `dmix` needs. If not, silence is.
    pub free_running: bool,
}

/// The position of DMA, in each of the terms that it is needed in.
#[derive(Clone, Copy, Default)]
struct Position {
    fetched: u64,
    /// The place in the application's buffer.
    offset: usize,
    /// The value that ALSA's pointers have for it.
    pointer: usize,
}

/// Keeps the ring of one playback stream filled ahead of DMA.
pub struct Indirect {
    /// Two of them, on the heap to keep them off a kernel's stack.
    templates: Vec<Template>,
    /// Which template has the latest status. The other ends the block that DMA is in.
    latest: bool,
    status: ChannelStatus,
    /// Whether the latest template lacks `status`.
    stale: bool,
    layout: Layout,
    dma: Position,
    /// The frames ahead of DMA that hold what the application has committed.
    ready: usize,
    /// The frames ahead of DMA that have the status before the latest.
    outdated: usize,
}

impl Indirect {
    /// Makes one that transfers nothing until [`Self::prepare`].
    pub fn new(status: ChannelStatus) -> Result<Self, AllocError> {
        static BLANK: [Template; 2] = [Template::BLANK; 2];
        Ok(Self {
            templates: Vec::from_slice(&BLANK)?,
            latest: false,
            status,
            stale: true,
            layout: Layout {
                samples: Samples::Subframes,
                rate: Rate::Hz48000,
                period: 0,
                size: 0,
                boundary: 0,
            },
            dma: Position::default(),
            ready: 0,
            outdated: 0,
        })
    }

    /// The most frames that a controller may fetch between two interrupts.
    ///
    /// A free-running application does not say when it has written, so its buffer is read late.
    #[inline]
    pub fn interval(period: usize, free_running: bool) -> usize {
        match free_running {
            true => period.clamp(1, BLOCK_FRAMES),
            false => period.clamp(1, RING_FRAMES / 2),
        }
    }

    /// Begins a stream with all pointers at 0, and fills the ring with silence.
    pub fn prepare(&mut self, ring: &Ring, layout: Layout) {
        self.layout = layout;
        (self.dma, self.outdated) = (Position::default(), 0);
        self.change_status();
        self.silence(ring, 0..RING_FRAMES);
    }

    /// Sends `status` from the first block that DMA has not begun at the next transfer.
    pub fn set_status(&mut self, status: ChannelStatus) {
        self.stale |= status != self.status;
        self.status = status;
    }

    /// Notes that ALSA has dropped what was queued, and has put its pointers at `pointer`. That is
    /// less than a buffer behind `dma`.
    pub fn reset(&mut self, dma: u64, pointer: usize) {
        self.advance(dma);
        let Layout { size, boundary, .. } = self.layout;
        let lap = self.dma.offset.wrapping_add(size);
        let behind = wrap(lap.wrapping_sub(wrap(pointer, size)), size);
        self.dma.pointer = wrap(pointer.wrapping_add(behind), boundary);
        self.ready = 0;
    }

    /// Brings the ring up to date. Call it when the stream starts, whenever the application moves
    /// its pointer, and on each interrupt.
    pub fn transfer(
        &mut self,
        unit: &dyn Unit,
        buffer: &[SharedFrame],
        ring: &Ring,
        now: &Pointers,
    ) {
        if self.layout.size == 0 {
            return;
        }
        self.advance(now.dma);
        if self.stale {
            self.change_status();
        }
        let committed = self.queued(now.application).min(RING_FRAMES);
        // What DMA may fetch before the next call, committed or not.
        let due = Self::interval(self.layout.period, now.free_running).wrapping_add(SLACK_FRAMES);
        let start = self.ready.min(committed);
        let end = match now.free_running {
            true => committed.max(due.min(self.layout.size)),
            false => committed,
        };
        self.ready = committed;
        if start < end {
            self.copy(unit, buffer, ring, start..end);
        }
        if end < due {
            self.silence(ring, end..due);
        }
    }

    #[inline]
    fn advance(&mut self, fetched: u64) {
        let moved = fetched.wrapping_sub(self.dma.fetched) as usize;
        self.dma = Position {
            fetched,
            offset: wrap(self.dma.offset.wrapping_add(moved), self.layout.size),
            pointer: wrap(self.dma.pointer.wrapping_add(moved), self.layout.boundary),
        };
        self.ready = self.ready.saturating_sub(moved);
        self.outdated = self.outdated.saturating_sub(moved);
    }

    /// The frames from DMA to the application's pointer, or 0 if DMA has passed it.
    #[inline]
    fn queued(&self, application: usize) -> usize {
        let Layout { size, boundary, .. } = self.layout;
        let lap = application.wrapping_add(boundary);
        let queued = wrap(lap.wrapping_sub(self.dma.pointer), boundary);
        if queued <= size {
            queued
        } else {
            0
        }
    }

    #[cold]
    fn change_status(&mut self) {
        // A block that has begun to go out must end with the status that it began with.
        if self.outdated == 0 {
            self.latest = !self.latest;
            self.outdated = (BLOCK_FRAMES - self.slot(0) % BLOCK_FRAMES) % BLOCK_FRAMES;
        }
        self.ready = self.ready.min(self.outdated);
        if let Some(template) = self.templates.get_mut(usize::from(self.latest)) {
            template.fill(&self.status.for_stream(self.layout.rate), true);
        }
        self.stale = false;
    }

    #[inline]
    fn copy(&self, unit: &dyn Unit, buffer: &[SharedFrame], ring: &Ring, frames: Range<usize>) {
        let source = |ahead: usize| {
            let offset = wrap(self.dma.offset.wrapping_add(ahead), self.layout.size);
            buffer.get(offset..self.layout.size).unwrap_or_default()
        };
        if self.layout.samples == Samples::Subframes {
            return self.in_pieces(ring, frames, |template, first, ahead, out| {
                template.repair(first, source(ahead), out)
            });
        }
        // The whole ring is less than a section may hold.
        unit.section(&mut |grant| {
            self.in_pieces(ring, frames.clone(), |template, first, ahead, out| {
                template.frame(grant, first, source(ahead), out)
            });
        });
    }

    fn silence(&self, ring: &Ring, frames: Range<usize>) {
        self.in_pieces(ring, frames, |template, first, _, out| {
            template.silence(first, out)
        });
    }

    /// The place in the ring of the frame that is so far ahead of DMA.
    #[inline]
    fn slot(&self, ahead: usize) -> usize {
        (self.dma.fetched.wrapping_add(ahead as u64) % RING_FRAMES as u64) as usize
    }

    /// Has `write` fill `frames` ahead of DMA, in as many pieces as it takes. It gets the template,
    /// the place in the ring, the distance from DMA and the output, and returns how far it got.
    #[inline]
    fn in_pieces(
        &self,
        ring: &Ring,
        frames: Range<usize>,
        write: impl Fn(&Template, usize, usize, &[SharedFrame]) -> usize,
    ) {
        let mut ahead = frames.start;
        while ahead < frames.end {
            let (which, end) = match ahead < self.outdated {
                true => (!self.latest, frames.end.min(self.outdated)),
                false => (self.latest, frames.end),
            };
            let slot = self.slot(ahead);
            let end = slot.wrapping_add(end.wrapping_sub(ahead)).min(RING_FRAMES);
            let (Some(template), Some(out)) =
                (self.templates.get(usize::from(which)), ring.get(slot..end))
            else {
                return;
            };
            match write(template, slot, ahead, out) {
                0 => return,
                written => ahead = ahead.wrapping_add(written),
            }
        }
    }
}

/// Returns `value` modulo `limit`, with no division in the usual case of one lap at most.
#[inline]
fn wrap(value: usize, limit: usize) -> usize {
    #[cold]
    fn divide(value: usize, limit: usize) -> usize {
        value.checked_rem(limit).unwrap_or(0)
    }

    match value.checked_sub(limit).unwrap_or(value) {
        rest if rest < limit => rest,
        rest => divide(rest, limit),
    }
}
