// SPDX-License-Identifier: GPL-2.0

//! The virtual HD Audio controller: it joins [`model::codec`] to the kernel's HDA core and to the
//! card's S/PDIF PCM.

use core::{fmt, sync::atomic::Ordering::Relaxed};
use hda::{Direction, Indirect, StreamTag};
use kernel::{
    device::{Bound, Device},
    faux, new_mutex,
    prelude::*,
    str::CString,
    sync::{lock::mutex::MutexGuard, Arc, Mutex},
    time::{Instant, Monotonic},
};
use model::{
    card::Coding,
    codec::{Command, Link, Track},
};
use sound::{
    fpu::Fpu,
    machine::Firmware,
    pcm::{self, Capabilities, Format, Rates, Subformat, Substream},
    soc,
};
use sound_virt::hdac;

/// The samples converted at a time.
const CHUNK: usize = 1024;

/// The firmware file with the dumps of the codecs. Without it the link has the built-in one.
const DUMPS: &CStr = c"sdca-virt/codecs.txt";

/// A stream descriptor. As in hardware, it keeps its values when its stream closes.
#[derive(Clone, Copy)]
struct Stream {
    tag: StreamTag,
    /// The format word, which the HDA core computed.
    word: u16,
    /// How memory holds a sample, once the stream is prepared.
    coding: Option<Coding>,
    /// Whether DMA reads the driver's ring, not the application's buffer.
    indirect: bool,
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
fn new_link(dev: &Device, dumps: Option<&[u8]>) -> Result<KBox<Link>> {
    let link = match dumps {
        None => Link::new()?,
        Some(bytes) => Link::from_dump(bytes).map_err(|error| {
            dev_err!(dev, "{}: {}\n", DUMPS, format_args!("{error}"));
            EINVAL
        })?,
    };
    Ok(KBox::new(link, GFP_KERNEL)?)
}

#[pin_data]
struct Hardware {
    #[pin]
    state: Mutex<State>,
    /// Whether the codecs are real ones, and not the built-in one.
    from_dumps: bool,
}

impl Hardware {
    /// Not inlined, so that its stack is given back before the codec's driver is probed.
    #[inline(never)]
    fn new(dev: &Device) -> Result<Arc<Self>> {
        let dumps = match Firmware::load(DUMPS, dev) {
            Err(error) if error == ENOENT => None,
            loaded => Some(loaded?),
        };
        let hardware = try_pin_init!(Self {
            state <- new_mutex!(State {
                link: new_link(dev, dumps.as_ref().map(Firmware::bytes))?,
                fpu: Fpu::new(),
                streams: [None; 2],
                samples: KVec::from_elem(0, CHUNK, GFP_KERNEL)?,
                seen: Instant::now(),
            }),
            from_dumps: dumps.is_some(),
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

/// A component that only gives the card the file `codec#ADDRESS` in `/proc` (ALSA-4).
struct Dump {
    hardware: Arc<Hardware>,
    address: u8,
}

#[vtable]
impl soc::Component for Dump {
    fn info(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.hardware
            .state
            .lock()
            .link
            .write_dump(self.address, out)
    }
}

impl Dump {
    #[inline(never)]
    fn register(self, dev: &Device<Bound>) -> Result<(CString, soc::Registration<Self>)> {
        let name = CString::try_from_fmt(fmt!("codec#{}", self.address))?;
        let (spec, data) = (
            soc::Spec::new((&*name).try_into()?),
            Arc::new(self, GFP_KERNEL)?,
        );
        Ok((
            name,
            soc::Registration::new(dev, spec, soc::Card::new()?, data)?,
        ))
    }
}

/// The controller, with its codecs registered on the HDA bus.
pub(crate) struct Controller {
    dumps: KVec<(CString, soc::Registration<Dump>)>,
    /// Their device. A card pins the module that drives a component's device, so it is not ours.
    _dumps_device: faux::Registration,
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
        let hardware = Hardware::new(parent)?;
        let (mut bus, mut dumps) = (hdac::Bus::new(parent, hardware.clone())?, KVec::new());
        let device = faux::Registration::new(c"sdca-virt-codecs", Some(parent))?;
        // The driver sends verbs as it probes, so the lock cannot be kept.
        let address = |index| Some(hardware.state.lock().link.codecs().nth(index)?.address);
        for (index, address) in (0..).map_while(address).enumerate() {
            let name = match index {
                0 => c"sdca-virt-hda".try_into()?,
                _ => CString::try_from_fmt(fmt!("sdca-virt-hda.{address}"))?,
            };
            bus.add_codec(&name, address)?;
            let hardware = hardware.clone();
            dumps.push(
                Dump { hardware, address }.register(sound::compat::faux_device(&device))?,
                GFP_KERNEL,
            )?;
        }
        Ok(Self {
            dumps,
            _dumps_device: device,
            bus,
            hardware,
        })
    }

    /// The names of the components that the card must hold, beside the driver's.
    pub(crate) fn components(&self) -> impl Iterator<Item = &CStr> {
        self.dumps.iter().map(|(name, _)| &**name)
    }

    /// What the controller's DMA can do.
    pub(crate) fn capabilities(&self) -> Capabilities {
        static RATES: Rates =
            Rates::new(&[32_000, 44_100, 48_000, 88_200, 96_000, 176_400, 192_000]);
        // HD Audio's DMA does not shift samples (CTL-9). For the built-in codec this one does, like
        // a controller with a DSP.
        let shifted = match self.hardware.from_dumps {
            true => 0,
            false => Format::S20_LE.bit() | Format::S24_LE.bit(),
        };
        Capabilities {
            formats: Format::S16_LE.bit()
                | Format::S32_LE.bit()
                | Format::IEC958_SUBFRAME_LE.bit()
                | shifted,
            subformats: true,
            rates: &RATES,
            channels: 2..=2,
            sync_appl_ptr: true,
        }
    }

    pub(crate) fn dma_waits(&self) -> bool {
        self.hardware.state.lock().link.dma_waits()
    }

    pub(crate) fn open(&self, substream: &Substream) -> Result {
        let stream = Stream {
            tag: StreamTag::new(self.bus.assign(substream)?).ok_or(EINVAL)?,
            word: 0,
            coding: None,
            indirect: false,
        };
        self.hardware.now().streams[direction(substream) as usize] = Some(stream);
        Ok(())
    }

    pub(crate) fn prepare(&self, substream: &Substream) -> Result {
        let (direction, format) = (direction(substream), substream.format());
        let bits = match substream.subformat() {
            Subformat::Msbits20 => 20,
            Subformat::Msbits24 => 24,
            _ if format == Format::S32_LE => hdac::codec_bits(substream).unwrap_or(24),
            _ => format.width(),
        };
        let word = sound::hdac::stream_format(substream.channels(), bits, substream.rate());

        let state = &mut *self.hardware.now();
        let stream = state.streams[direction as usize].as_mut().ok_or(EBADF)?;
        stream.word = word.ok_or(EINVAL)?;
        stream.coding = Some(Coding::new(format.bytes(), format.width()).ok_or(EINVAL)?);
        stream.indirect = direction == Direction::Output && bits == 32;
        if stream.indirect {
            self.bus.dma().position.store(0, Relaxed);
        }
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
        self.announce(state);
    }

    fn announce(&self, state: &mut State) {
        while let Some(event) = state.link.unsolicited() {
            self.bus.unsolicited(event);
        }
    }

    /// Sends the frames of the playback stream from `position` on. `data` is what the application's
    /// buffer has for them.
    pub(crate) fn play(&self, substream: &Substream, position: u64, data: &[u8]) {
        let mut guard = self.hardware.now();
        let state = &mut *guard;
        let Some((tag, coding)) = state.prepared(Direction::Output) else {
            return;
        };
        if state.streams[Direction::Output as usize].is_some_and(|stream| stream.indirect) {
            drop(guard);
            let frames = coding.count(data.len()) as u64 / 2;
            return self.play_ring(substream, tag, position, position + frames);
        }
        for data in data.chunks(coding.size(CHUNK)) {
            let samples = &mut state.samples[..coding.count(data.len())];
            coding.decode(data, samples);
            state.link.play(&state.fpu, tag, samples);
        }
        self.announce(state);
    }

    /// Fetches from the ring whatever is there. The driver hears of it only afterwards, and only at
    /// the end of each interval.
    fn play_ring(&self, substream: &Substream, tag: StreamTag, mut position: u64, end: u64) {
        let dma = self.bus.dma();
        let interval =
            Indirect::interval(substream.period_size(), substream.is_free_running()) as u64;
        while position < end {
            let due = position + interval - position.checked_rem(interval).unwrap_or(0);
            let next = due.min(end).min(position + CHUNK as u64 / 2);
            let mut guard = self.hardware.now();
            let state = &mut *guard;
            let samples = &mut state.samples[..2 * (next - position) as usize];
            for (place, samples) in (position..next).zip(samples.chunks_exact_mut(2)) {
                let frame = &dma.ring[(place % dma.ring.len() as u64) as usize];
                let frame = u64::from_le(frame.load(Relaxed));
                samples.copy_from_slice(&[frame as i32, (frame >> 32) as i32]);
            }
            state.link.play(&state.fpu, tag, samples);
            self.announce(state);
            drop(guard);

            position = next;
            dma.position.store(position, Relaxed);
            if position == due {
                hdac::interrupt(substream);
            }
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
        self.announce(&mut state);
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
