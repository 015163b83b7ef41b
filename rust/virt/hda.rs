// SPDX-License-Identifier: GPL-2.0

//! The virtual HD Audio controller: it joins [`model::codec`] to the kernel's HDA core and to the
//! card's S/PDIF PCM.

use core::fmt;
use hda::{Direction, StreamTag};
use kernel::{
    device::{Bound, Device},
    new_mutex,
    prelude::*,
    sync::{lock::mutex::MutexGuard, Arc, Mutex},
    time::{Instant, Monotonic},
};
use model::{
    card::Coding,
    codec::{self, Command, Link, Track},
};
use sound::{
    fpu::Fpu,
    pcm::{self, Capabilities, Format, Rates, Subformat, Substream},
};
use sound_virt::hdac;

/// The samples converted at a time.
const CHUNK: usize = 1024;

/// What the controller's DMA can do.
pub(crate) fn capabilities() -> Capabilities {
    static RATES: Rates = Rates::new(&[32_000, 44_100, 48_000, 88_200, 96_000, 176_400, 192_000]);
    Capabilities {
        formats: Format::S16_LE.bit()
            | Format::S20_LE.bit()
            | Format::S24_LE.bit()
            | Format::S32_LE.bit()
            | Format::IEC958_SUBFRAME_LE.bit(),
        subformats: true,
        rates: &RATES,
        channels: 2..=2,
        sync_appl_ptr: true,
    }
}

/// A stream descriptor. As in hardware, it keeps its values when its stream closes.
#[derive(Clone, Copy)]
struct Stream {
    tag: StreamTag,
    /// The format word, which the HDA core computed.
    word: u16,
    /// How memory holds a sample, once the stream is prepared. HD Audio has no such formats as
    /// S24_LE, but like a controller with a DSP, this one aligns them on the way.
    coding: Option<Coding>,
}

struct State {
    link: KBox<Link>,
    fpu: Fpu,
    streams: [Option<Stream>; 2],
    samples: KVec<i32>,
    /// When the link was last told the time.
    seen: Instant<Monotonic>,
}

impl State {
    fn prepared(&self, direction: Direction) -> Option<(StreamTag, Coding)> {
        let stream = self.streams[direction as usize]?;
        Some((stream.tag, stream.coding?))
    }
}

/// Boxes the link at once, since each move of it would take its size in stack again.
#[inline(never)]
fn new_link() -> Result<KBox<Link>> {
    Ok(KBox::new(Link::new()?, GFP_KERNEL)?)
}

#[pin_data]
struct Hardware {
    #[pin]
    state: Mutex<State>,
}

impl Hardware {
    /// Not inlined, so that its stack is given back before the codec's driver is probed.
    #[inline(never)]
    fn new() -> Result<Arc<Self>> {
        let hardware = try_pin_init!(Self {
            state <- new_mutex!(State {
                link: new_link()?,
                fpu: Fpu::new(),
                streams: [None; 2],
                samples: KVec::from_elem(0, CHUNK, GFP_KERNEL)?,
                seen: Instant::now(),
            }),
        });
        Arc::pin_init(hardware, GFP_KERNEL)
    }

    /// Locks the link and brings it up to the present, so that keep-alive needs no timer.
    fn now(&self) -> MutexGuard<'_, State> {
        let mut guard = self.state.lock();
        let (state, now) = (&mut *guard, Instant::now());
        let micros = (now - core::mem::replace(&mut state.seen, now)).as_micros_ceil();
        state.link.idle(&state.fpu, micros.max(0) as u64);
        guard
    }
}

impl hdac::Controller for Hardware {
    fn verb(&self, command: u32) -> Option<u32> {
        self.now().link.verb(command)
    }
}

/// The controller, with its codec registered on the HDA bus.
pub(crate) struct Controller {
    bus: hdac::Bus,
    hardware: Arc<Hardware>,
}

fn direction(substream: &Substream) -> Direction {
    match substream.direction() {
        pcm::Direction::Playback => Direction::Output,
        pcm::Direction::Capture => Direction::Input,
    }
}

impl Controller {
    pub(crate) fn new(parent: &Device<Bound>) -> Result<Self> {
        let hardware = Hardware::new()?;
        let bus = hdac::Bus::new(parent, hardware.clone(), c"sdca-virt-hda", codec::ADDRESS)?;
        Ok(Self { bus, hardware })
    }

    pub(crate) fn open(&self, substream: &Substream) -> Result {
        let stream = Stream {
            tag: StreamTag::new(self.bus.assign(substream)?).ok_or(EINVAL)?,
            word: 0,
            coding: None,
        };
        self.hardware.now().streams[direction(substream) as usize] = Some(stream);
        Ok(())
    }

    pub(crate) fn prepare(&self, substream: &Substream) -> Result {
        let (direction, format) = (direction(substream), substream.format());
        let bits = match substream.subformat() {
            Subformat::Msbits20 => 20,
            Subformat::Msbits24 => 24,
            // A 32-bit stream from the codec would be subframes.
            _ if (format, direction) == (Format::S32_LE, Direction::Input) => 24,
            _ => format.width(),
        };
        let word = sound::hdac::stream_format(substream.channels(), bits, substream.rate());

        let state = &mut *self.hardware.now();
        let stream = state.streams[direction as usize].as_mut().ok_or(EBADF)?;
        stream.word = word.ok_or(EINVAL)?;
        stream.coding = Some(Coding::new(format.bytes(), format.width()).ok_or(EINVAL)?);
        let opened = state.link.open(direction, stream.tag, stream.word);
        opened.map_err(|error| {
            pr_err!("S/PDIF: {}\n", format_args!("{error}"));
            EINVAL
        })
    }

    pub(crate) fn stop(&self, substream: &Substream) {
        let (direction, state) = (direction(substream), &mut *self.hardware.now());
        if let Some(stream) = state.streams[direction as usize] {
            state.link.stop(&state.fpu, direction, stream.tag);
        }
    }

    pub(crate) fn close(&self, substream: &Substream) {
        let (direction, state) = (direction(substream), &mut *self.hardware.now());
        if let Some(stream) = state.streams[direction as usize] {
            state.link.close(direction, stream.tag);
        }
        self.bus.release(substream);
    }

    /// Sends whole frames of the playback stream.
    pub(crate) fn play(&self, data: &[u8]) {
        let state = &mut *self.hardware.now();
        let Some((tag, coding)) = state.prepared(Direction::Output) else {
            return;
        };
        for data in data.chunks(coding.size(CHUNK)) {
            let samples = &mut state.samples[..coding.count(data.len())];
            coding.decode(data, samples);
            state.link.play(&state.fpu, tag, samples);
        }
    }

    /// The most frames that can be captured now.
    pub(crate) fn capturable(&self) -> usize {
        let state = self.hardware.now();
        state.streams[Direction::Input as usize]
            .and_then(|stream| state.link.capturable(stream.tag))
            .unwrap_or(usize::MAX)
    }

    /// Fills whole frames of the capture stream.
    pub(crate) fn capture(&self, data: &mut [u8]) {
        let state = &mut *self.hardware.now();
        let Some((tag, coding)) = state.prepared(Direction::Input) else {
            return data.fill(0);
        };
        for data in data.chunks_mut(coding.size(CHUNK)) {
            let samples = &mut state.samples[..coding.count(data.len())];
            state.link.capture(tag, samples);
            coding.encode(samples, data);
        }
    }

    /// Carries out a command, and writes its answer, or why it was refused, to `reply`.
    pub(crate) fn command(&self, command: Command, reply: &mut dyn fmt::Write) -> Result {
        let mut state = self.hardware.now();
        let was_silent = state.link.is_silent();
        let outcome = state.link.apply(command);
        while let Some(event) = state.link.unsolicited() {
            self.bus.unsolicited(event);
        }
        drop(state);

        match (outcome, command) {
            (Err(error), _) => {
                writeln!(reply, "{error}")?;
                Err(EINVAL)
            }
            (Ok(Some(answer)), _) => Ok(writeln!(reply, "{answer:#010x}")?),
            (Ok(None), Command::Verb(_)) => {
                writeln!(reply, "no codec answers")?;
                Err(EIO)
            }
            // A codec that comes to life asks to be enumerated, and may have failed a probe.
            (Ok(None), Command::Heal) if was_silent => self.bus.rescan(),
            (Ok(None), _) => Ok(()),
        }
    }

    /// The codec always loses power in sleep, which is the hardest case for its driver.
    pub(crate) fn suspend(&self) {
        self.hardware.now().link.cycle_power();
    }

    pub(crate) fn resume(&self) {
        let link = &mut self.hardware.now().link;
        link.reset();
        link.run_firmware();
    }

    pub(crate) fn status(&self, out: &mut dyn fmt::Write) -> fmt::Result {
        let state = self.hardware.now();
        for (name, stream) in ["output", "input"].iter().zip(state.streams) {
            let word = stream.map_or(0, |stream| stream.word);
            writeln!(out, "controller_{name}_format={word:#06x}")?;
        }
        state.link.write_state(out)
    }

    pub(crate) fn read(&self, track: Track, offset: u64, out: &mut [u8]) -> usize {
        let offset = usize::try_from(offset).unwrap_or(usize::MAX);
        let state = self.hardware.state.lock();
        state.link.recording().read(track, offset, out)
    }
}
