// SPDX-License-Identifier: GPL-2.0

//! The ring, between an application that does as it likes and DMA that never waits.

use fastrand::Rng;
use hda::{Indirect, Layout, Pointers, Samples, Width, RING_FRAMES};
use iec958::{ChannelStatus, Grant, Process, Rate, SharedFrame, Unit};
use std::cell::Cell;
use std::collections::HashSet;
use std::sync::atomic::Ordering::Relaxed;

const LINEAR: Samples = Samples::Linear(Width::Bits32);
/// The bits of a frame of samples that reach the line.
const TOP_BITS: u64 = 0xffff_ff00_ffff_ff00;

/// Consumer status at 48 kHz with 24 bits, and `mark` all through the rest, so that a mixed block shows.
fn marked(mark: u8) -> ChannelStatus {
    let mut bytes = [mark; 24];
    (bytes[0], bytes[2], bytes[3], bytes[4]) = (0x04, 0, 0x02, 0x0b);
    ChannelStatus(bytes)
}

/// Counts the sections, each of which costs a kernel its FPU guard.
struct Counted(Process, Cell<usize>);

impl Unit for Counted {
    fn section(&self, work: &mut dyn FnMut(Grant<'_>)) {
        self.1.set(self.1.get() + 1);
        self.0.section(work);
    }
}

/// ALSA's part and the controller's. Positions count frames from the start of the stream.
struct Machine {
    indirect: Indirect,
    unit: Counted,
    layout: Layout,
    buffer: Vec<SharedFrame>,
    ring: Box<[SharedFrame; RING_FRAMES]>,
    application: usize,
    /// The position at which ALSA's pointers were 0.
    origin: usize,
    free_running: bool,
    line: Vec<u64>,
}

impl Machine {
    fn new(samples: Samples, period: usize, size: usize, free_running: bool) -> Self {
        let mut machine = Self {
            indirect: Indirect::new(marked(1)).unwrap(),
            unit: Counted(Process::all().last().unwrap(), Cell::new(0)),
            layout: Layout {
                samples,
                rate: Rate::Hz48000,
                period,
                size,
                boundary: 16 * size,
            },
            buffer: Vec::from_iter((0..size).map(|_| SharedFrame::new(0))),
            ring: Box::new(std::array::from_fn(|_| SharedFrame::new(u64::MAX))),
            application: 0,
            origin: 0,
            free_running,
            line: Vec::new(),
        };
        machine.indirect.prepare(&machine.ring, machine.layout);
        machine
    }

    fn slot(&self, position: usize) -> &SharedFrame {
        &self.buffer[position % self.layout.size]
    }

    fn transfer(&mut self) {
        let now = Pointers {
            dma: self.line.len() as u64,
            application: (self.application - self.origin) % self.layout.boundary,
            free_running: self.free_running,
        };
        self.indirect
            .transfer(&self.unit, &self.buffer, &self.ring, &now);
    }

    fn write(&mut self, frames: impl IntoIterator<Item = u64>) {
        for frame in frames {
            self.slot(self.application).store(frame.to_le(), Relaxed);
            self.application += 1;
        }
        self.transfer();
    }

    /// Fetches, with no interrupt.
    fn fetch(&mut self, frames: usize) {
        for position in (self.line.len()..).take(frames) {
            self.line.push(u64::from_le(
                self.ring[position % RING_FRAMES].load(Relaxed),
            ));
        }
    }

    /// Fetches, with each interrupt `latency` frames late.
    fn run(&mut self, frames: usize, latency: usize) {
        let interval = Indirect::interval(self.layout.period, self.free_running);
        for _ in 0..frames {
            self.fetch(1);
            if self.line.len() % interval == latency % interval {
                self.transfer();
            }
        }
    }

    /// Checks every preamble and parity bit (IEC-1), and returns the samples.
    fn heard(&self) -> Vec<u64> {
        for (n, frame) in self.line.iter().enumerate() {
            let left = if n % 192 == 0 { 8 } else { 2 };
            assert_eq!(frame & 0x3000_000f_3000_000f, (4 << 32) | left, "frame {n}");
            let is_even = |word: u64| (word as u32 >> 4).count_ones() % 2 == 0;
            assert!(is_even(*frame) && is_even(frame >> 32), "frame {n}");
        }
        self.line
            .iter()
            .map(|frame| (frame << 4) & TOP_BITS)
            .collect()
    }

    /// The status of each whole block in one channel (IEC-2).
    fn statuses(&self, channel: usize) -> Vec<[u8; 24]> {
        let byte = |frames: &[u64]| {
            let bits = frames
                .iter()
                .map(|frame| (frame >> (30 + 32 * channel)) as u8 & 1);
            bits.rfold(0, |byte, bit| (byte << 1) | bit)
        };
        let status = |block: &[u64]| std::array::from_fn(|n| byte(&block[8 * n..][..8]));
        self.line.chunks_exact(192).map(status).collect()
    }

    fn marks(&self) -> Vec<u8> {
        let statuses = self.statuses(0).into_iter();
        statuses
            .inspect(|status| assert_eq!(*status, marked(status[1]).0))
            .map(|s| s[1])
            .collect()
    }
}

fn noise(rng: &mut Rng, frames: usize) -> Vec<u64> {
    (0..frames).map(|_| rng.u64(..) & TOP_BITS).collect()
}

/// Does at random what applications do, and has `play` move DMA on. Returns all that was written.
fn misbehave(
    machine: &mut Machine,
    rng: &mut Rng,
    mut play: impl FnMut(&mut Machine, usize),
) -> HashSet<u64> {
    let (size, mut mark, mut written) = (machine.layout.size, 1, HashSet::from([0]));
    let mut shadow = vec![0; size];
    for _ in 0..120 {
        let dma = machine.line.len();
        let room = (dma + size).saturating_sub(machine.application).min(size);
        match rng.u8(..12) {
            0 => {
                mark += 1;
                machine.indirect.set_status(marked(mark));
            }
            // A rewind may pass DMA, since ALSA's pointer lags.
            1 => {
                machine.application -= rng.usize(..=size.min(machine.application - machine.origin))
            }
            2 => machine.application += rng.usize(..=room),
            // ALSA's silence fill.
            3 => {
                for position in machine.application.max(dma)..dma + size {
                    machine.slot(position).store(0, Relaxed);
                    shadow[position % size] = 0;
                }
            }
            // A reset, or the recovery of a sound server from an underrun.
            4 if machine.application < dma || rng.bool() => {
                machine.application = dma - rng.usize(..=dma.min(size - 1));
                machine.origin = machine.application - machine.application % size;
                machine
                    .indirect
                    .reset(dma as u64, machine.application % size);
            }
            4..=8 => {
                let count = rng.usize(..=room);
                let frames = noise(rng, count);
                for (position, &frame) in (machine.application..).zip(&frames) {
                    shadow[position % size] = frame;
                }
                written.extend(&frames);
                machine.write(frames);
            }
            // Where it is nothing, this is a pause.
            _ => {
                let behind = dma.saturating_sub(machine.application);
                play(machine, rng.usize(..=size) * usize::from(behind < 4 * size));
                continue;
            }
        }
        machine.transfer();
    }
    let buffer = machine
        .buffer
        .iter()
        .map(|frame| u64::from_le(frame.load(Relaxed)));
    assert!(buffer.eq(shadow), "the application's buffer was changed");
    written
}

fn random_machine(rng: &mut Rng, free_running: bool) -> Machine {
    let period = rng.usize(1..=1 << rng.clone().u32(3..=10));
    Machine::new(
        LINEAR,
        period,
        2 * period + rng.usize(..2 * period),
        free_running,
    )
}

/// Rules: DIG-10, CTL-11, IEC-1, IEC-2
#[test]
fn the_line_has_what_was_committed_and_else_silence() {
    let mut sounding = 0;
    for seed in 0..100 {
        let rng = &mut Rng::with_seed(seed);
        let (mut machine, mut wanted) = (random_machine(rng, false), Vec::new());
        misbehave(&mut machine, rng, |machine, frames| {
            let sample = |position| match position < machine.application {
                true => u64::from_le(machine.slot(position).load(Relaxed)),
                false => 0,
            };
            wanted.extend((machine.line.len()..).take(frames).map(sample));
            machine.run(frames, seed as usize % 17);
        });
        assert!(machine.heard() == wanted, "seed {seed}");
        assert!(machine.marks().is_sorted(), "seed {seed}");
        sounding += wanted.iter().filter(|&&frame| frame != 0).count();
    }
    assert!(sounding > 100_000, "only {sounding} frames were not silent");
}

/// Rules: DIG-10, CTL-11
#[test]
fn with_interrupts_lost_there_is_still_no_bad_subframe_and_no_foreign_sample() {
    for seed in 0..100 {
        let rng = &mut Rng::with_seed(seed);
        let (mut machine, mut luck) = (random_machine(rng, seed % 2 == 0), rng.fork());
        let written = misbehave(&mut machine, rng, |machine, frames| match luck.bool() {
            true => machine.run(frames, 0),
            false => machine.fetch(frames * luck.usize(1..4)),
        });
        assert!(
            machine.heard().iter().all(|frame| written.contains(frame)),
            "seed {seed}"
        );
    }
}

/// Rules: DIG-10
#[test]
fn a_pointer_that_never_moves_plays_the_buffer_as_it_is_a_block_before() {
    let (mut machine, clip) = (
        Machine::new(LINEAR, 1024, 4096, true),
        noise(&mut Rng::with_seed(1), 9000),
    );
    // The writer keeps ahead of DMA by a block, an interrupt's latency, and the piece that it writes.
    let lead = 192 + 16 + 100;
    for (position, &frame) in clip.iter().enumerate() {
        machine.slot(position).store(frame.to_le(), Relaxed);
        if position == lead {
            machine.transfer();
        }
        if position >= lead && position % 100 == 99 {
            machine.run(position + 101 - lead - machine.line.len(), 16);
        }
    }
    assert!(machine.line.len() > 8500 && machine.heard() == clip[..machine.line.len()]);
}

#[test]
fn each_frame_is_framed_once_and_an_idle_call_takes_no_guard() {
    let (mut machine, rng) = (
        Machine::new(LINEAR, 256, 1024, false),
        &mut Rng::with_seed(1),
    );
    let clip = noise(rng, 1024);
    machine.write(clip.clone());
    // What has been committed is not looked at again.
    machine.slot(700).store(0, Relaxed);
    machine.indirect.set_status(marked(1));
    machine.run(1024, 0);
    assert_eq!((machine.heard(), machine.unit.1.get()), (clip, 1));
}

#[test]
fn a_new_status_goes_out_from_the_next_block_of_what_is_queued() {
    let mut machine = Machine::new(LINEAR, 576, 1152, false);
    machine.indirect.set_status(marked(2));
    machine.write([1 << 8; 1152]);
    for (frames, mark) in [(200, 3), (100, 4), (276, 5)] {
        machine.run(frames, 0);
        machine.indirect.set_status(marked(mark));
        machine.transfer();
    }
    machine.run(384, 0);
    assert_eq!(machine.marks(), [2, 2, 4, 5, 5]);
    assert_eq!(machine.heard(), [1 << 8; 960]);
}

/// Rules: IEC-7, IEC-8
#[test]
fn the_status_is_completed_for_the_stream() {
    let sent = |start: &[u8]| {
        let (mut machine, mut status) = (Machine::new(LINEAR, 96, 192, false), [0; 24]);
        status[..start.len()].copy_from_slice(start);
        machine.layout.rate = Rate::Hz96000;
        machine.indirect.set_status(ChannelStatus(status));
        machine.indirect.prepare(&machine.ring, machine.layout);
        machine.fetch(192);
        [0, 1].map(|channel| machine.statuses(channel)[0])
    };
    let [left, right] = sent(&[0x04, 0x82, 0x13, 0x85]);
    assert_eq!(
        (&left[..5], &right[..5]),
        (
            &[0x04, 0x82, 0x13, 0x0a, 0x0b][..],
            &[0x04, 0x82, 0x23, 0x0a, 0x0b][..]
        )
    );
    assert!(sent(&[0, 0, 0, 0, 0x02])
        .iter()
        .all(|status| status[..5] == [0, 0, 0, 0x0a, 0x02]));
    // A CRC that is right leaves no remainder.
    let [left, right] = sent(&[0x01]);
    let step = |crc: u8, _| (crc >> 1) ^ ((crc & 1) * 0xb8);
    let remainder = left
        .iter()
        .fold(0xff, |crc, byte| (0..8).fold(crc ^ byte, step));
    assert_eq!((left[4], remainder, right), (0x10, 0, left));
}

/// Rules: DIG-2, DIG-10
#[test]
fn an_applications_own_subframes_pass_unless_they_are_bad() {
    let mut machine = Machine::new(Samples::Subframes, 96, 192, false);
    let (first, other) = (0x0000_0034_c000_0008, 0x9000_0004_6000_0002);
    let bad = [
        0,
        other ^ (1 << 9),
        other ^ (1 << 63),
        other ^ 6,
        other ^ (6 << 32),
    ];
    machine.write([first, other].into_iter().chain(bad).chain([other]));
    machine.run(10, 0);
    // Bit 2 of the status is set, and so is the parity beside it.
    let (silence, set) = (0x0000_0004_0000_0002, 0xc000_0000_c000_0000);
    let wanted = [
        first,
        other,
        silence | set,
        silence,
        silence,
        silence,
        silence,
        other,
        silence | set,
        silence,
    ];
    assert_eq!(machine.line, wanted);
}

#[test]
fn wild_pointers_and_a_wrong_buffer_do_no_harm() {
    let (mut machine, rng) = (
        Machine::new(LINEAR, 111, 333, false),
        &mut Rng::with_seed(1),
    );
    let mut unprepared = Indirect::new(marked(9)).unwrap();
    for _ in 0..2000 {
        let mut wild = || rng.usize(..) >> rng.u32(..64);
        let now = Pointers {
            dma: wild() as u64,
            application: wild(),
            free_running: wild() % 2 == 0,
        };
        let buffer = &machine.buffer[..wild() % 334];
        machine.indirect.reset(wild() as u64, wild());
        machine
            .indirect
            .transfer(&machine.unit, buffer, &machine.ring, &now);
        unprepared.transfer(&machine.unit, buffer, &machine.ring, &now);
    }
    machine.fetch(RING_FRAMES);
    assert_eq!(
        (machine.heard(), machine.marks()),
        (vec![0; RING_FRAMES], vec![1; 8])
    );
}
