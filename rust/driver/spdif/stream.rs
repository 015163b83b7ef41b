// SPDX-License-Identifier: GPL-2.0

//! The formats of the S/PDIF streams, and the framing of those that the codec does not format.

use core::fmt;
use hda::{Direction, Framing, Port, Ring, Samples, Width};
use iec958::{ChannelStatus, Form, Rate};
use kernel::{prelude::*, str::CString};
use sound::{
    fpu::Fpu,
    pcm::{self, Format, Subformat, Substream},
    soc::{DaiSpec, Setting, StreamSpec},
};

const CHANNELS: u32 = 2;
const FRAME_BYTES: usize = size_of::<[i32; CHANNELS as usize]>();

const FORMATS: [(Format, Samples); 5] = [
    (Format::S16_LE, Samples::Linear(Width::Bits16)),
    (Format::S20_LE, Samples::Linear(Width::Bits20)),
    (Format::S24_LE, Samples::Linear(Width::Bits24)),
    (Format::S32_LE, Samples::Linear(Width::Bits32)),
    (Format::IEC958_SUBFRAME_LE, Samples::Subframes),
];

pub(super) fn direction(direction: pcm::Direction) -> Direction {
    match direction {
        pcm::Direction::Playback => Direction::Output,
        pcm::Direction::Capture => Direction::Input,
    }
}

fn samples(substream: &Substream) -> Option<Samples> {
    match substream.subformat() {
        Subformat::Msbits20 => Some(Samples::Linear(Width::Bits20)),
        Subformat::Msbits24 => Some(Samples::Linear(Width::Bits24)),
        Subformat::Standard | Subformat::MsbitsMax => FORMATS
            .iter()
            .find_map(|&(format, samples)| (format == substream.format()).then_some(samples)),
    }
}

/// The format of a stream on the link.
pub(super) fn format(substream: &Substream) -> Result<hda::Format> {
    let samples = samples(substream).ok_or(EINVAL)?;
    let width = samples.width(direction(substream.direction()));
    hda::Format::new(substream.rate(), width, substream.channels()).map_err(|_| EINVAL)
}

/// The rates and formats that both the line and the converter have.
pub(super) fn settings(port: &Port, direction: Direction) -> Result<KVec<Setting>> {
    let caps = port.formats(direction).unwrap_or_default();
    let formats = FORMATS
        .iter()
        .filter(|(_, samples)| caps.has_width(samples.width(direction)))
        .fold(0, |mask, (format, _)| mask | format.bit());
    let mut settings = KVec::new();
    for rate in Rate::ALL.map(Rate::hz) {
        if caps.has_rate(rate) {
            let setting = Setting {
                rate,
                formats,
                channels: 1 << CHANNELS,
            };
            settings.push(setting, GFP_KERNEL)?;
        }
    }
    Ok(settings)
}

pub(super) fn dai(port: &Port) -> Result<DaiSpec> {
    let stream = |direction, name: &CStr| -> Result<_> {
        let settings = settings(port, direction)?;
        let (Some(lowest), Some(highest)) = (settings.first(), settings.last()) else {
            return Ok(None);
        };
        Ok(Some(StreamSpec {
            name: CString::try_from(name)?,
            formats: lowest.formats,
            subformats: true,
            rates: lowest.rate..=highest.rate,
            channels: CHANNELS..=CHANNELS,
            channel_maps: KVec::new(),
        }))
    };
    Ok(DaiSpec {
        name: CString::try_from(c"IEC958")?,
        playback: stream(Direction::Output, c"IEC958 Playback")?,
        capture: stream(Direction::Input, c"IEC958 Capture")?,
    })
}

/// The buffer of a stream. `Framing` keeps within the size that it was given, so no copy fails.
struct Buffer<'a>(&'a Substream);

impl Ring for Buffer<'_> {
    fn read(&mut self, frame: usize, words: &mut [i32]) {
        let _ = self.0.read(frame * FRAME_BYTES, words.as_mut_bytes());
    }

    fn write(&mut self, frame: usize, words: &[u32]) {
        let _ = self.0.write(frame * FRAME_BYTES, words.as_bytes());
    }
}

/// The driver's part in playback. It does nothing to a stream that needs no framing.
pub(super) struct Playback {
    framing: Framing,
    status: ChannelStatus,
    fpu: Fpu,
}

impl Playback {
    pub(super) fn new(status: ChannelStatus) -> Result<Self> {
        Ok(Self {
            framing: Framing::new()?,
            status,
            fpu: Fpu::new(),
        })
    }

    pub(super) fn set_status(&mut self, status: ChannelStatus) {
        self.status = status;
    }

    /// Begins a block at `pointer`, where ALSA is about to put the application's.
    pub(super) fn restart(&mut self, substream: &Substream, pointer: usize) {
        if let (true, Ok(rate)) = (needs_framing(substream), Rate::from_hz(substream.rate())) {
            let (size, boundary) = (substream.buffer_size(), substream.boundary());
            self.framing.restart(rate, size, boundary, pointer);
        }
    }

    pub(super) fn follow(&mut self, substream: &Substream) {
        if needs_framing(substream) {
            let (buffer, pointer) = (&mut Buffer(substream), substream.appl_ptr());
            self.framing.follow(&self.fpu, buffer, pointer, self.status);
        }
    }

    pub(super) fn show_form(&self, out: &mut dyn fmt::Write) -> fmt::Result {
        writeln!(out, "{}", self.fpu.form())
    }

    /// Uses no faster form than the one named.
    pub(super) fn limit(&mut self, name: &[u8]) -> Result {
        let named = |form: &Form| form.name().as_bytes() == name.trim_ascii();
        self.fpu = Fpu::up_to(Form::ALL.into_iter().find(named).ok_or(EINVAL)?);
        Ok(())
    }
}

fn needs_framing(substream: &Substream) -> bool {
    samples(substream).is_some_and(|samples| samples.need_framing(direction(substream.direction())))
}
