// SPDX-License-Identifier: GPL-2.0

//! The formats of the S/PDIF streams, and the framing of those that the codec does not format.

use core::{fmt, sync::atomic::Ordering::Relaxed};
use hda::{Direction, Indirect, Layout, Pointers, Port, Samples, Width};
use iec958::{ChannelStatus, Form, Rate};
use kernel::{prelude::*, str::CString};
use sound::{
    fpu::Fpu,
    hdac::Dma,
    pcm::{self, Format, Subformat, Substream},
    soc::{ChannelMap, DaiSpec, Setting, StreamSpec},
};

const CHANNELS: u32 = 2;
/// `SNDRV_CHMAP_FL` and `SNDRV_CHMAP_FR`.
const POSITIONS: [u8; CHANNELS as usize] = [3, 4];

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
pub(super) fn format(port: &Port, substream: &Substream, can_frame: bool) -> Result<hda::Format> {
    let samples = samples(substream).ok_or(EINVAL)?;
    let width = port
        .width(direction(substream.direction()), samples, can_frame)
        .ok_or(EINVAL)?;
    hda::Format::new(substream.rate(), width, substream.channels()).map_err(|_| EINVAL)
}

/// The rates and formats that both the line and the converter have.
pub(super) fn settings(
    port: &Port,
    direction: Direction,
    can_frame: bool,
) -> Result<KVec<Setting>> {
    let caps = port.formats(direction).unwrap_or_default();
    let formats = FORMATS
        .iter()
        .filter(|&&(_, samples)| port.width(direction, samples, can_frame).is_some())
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

pub(super) fn dai(port: &Port, can_frame: bool) -> Result<DaiSpec> {
    let stream = |direction, name: &CStr| -> Result<_> {
        let settings = settings(port, direction, can_frame)?;
        let (Some(lowest), Some(highest)) = (settings.first(), settings.last()) else {
            return Ok(None);
        };
        let widest = port.width(direction, Samples::Linear(Width::Bits32), can_frame);
        let mut channel_maps = KVec::new();
        channel_maps.push(ChannelMap::new(&POSITIONS).ok_or(EINVAL)?, GFP_KERNEL)?;
        Ok(Some(StreamSpec {
            name: CString::try_from(name)?,
            formats: lowest.formats,
            subformats: true,
            significant_bits: widest.map_or(0, Width::bits),
            rates: lowest.rate..=highest.rate,
            channels: CHANNELS..=CHANNELS,
            channel_maps,
        }))
    };
    Ok(DaiSpec {
        name: CString::try_from(c"IEC958")?,
        playback: stream(Direction::Output, c"IEC958 Playback")?,
        capture: stream(Direction::Input, c"IEC958 Capture")?,
    })
}

/// The driver's part in playback. It does nothing to a stream that the codec formats.
pub(super) struct Playback {
    indirect: Indirect,
    /// Whether a stream that goes through the ring is prepared.
    active: bool,
    fpu: Fpu,
}

impl Playback {
    pub(super) fn new(status: ChannelStatus) -> Result<Self> {
        Ok(Self {
            indirect: Indirect::new(status)?,
            active: false,
            fpu: Fpu::new(),
        })
    }

    pub(super) fn set_status(&mut self, status: ChannelStatus) {
        self.indirect.set_status(status);
    }

    /// Begins a stream that has `width` on the link.
    pub(super) fn prepare(&mut self, dma: &Dma, substream: &Substream, width: Width) -> Result {
        self.active = width == Width::Bits32;
        if self.active {
            let layout = Layout {
                samples: samples(substream).ok_or(EINVAL)?,
                rate: Rate::from_hz(substream.rate()).map_err(|_| EINVAL)?,
                period: substream.period_size(),
                size: substream.buffer_size(),
                boundary: substream.boundary(),
            };
            self.indirect.prepare(&dma.ring, layout);
        }
        Ok(())
    }

    pub(super) fn release(&mut self) {
        self.active = false;
    }

    /// Drops what was queued. ALSA is about to put the application's pointer at its own.
    pub(super) fn reset(&mut self, dma: &Dma, substream: &Substream) {
        let pointer = substream.hw_ptr();
        self.indirect.reset(dma.position.load(Relaxed), pointer);
        self.transfer(dma, substream, pointer);
    }

    pub(super) fn transfer(&mut self, dma: &Dma, substream: &Substream, application: usize) {
        if self.active {
            let now = Pointers {
                dma: dma.position.load(Relaxed),
                application,
                free_running: substream.is_free_running() && !substream.is_draining(),
            };
            self.indirect
                .transfer(&self.fpu, substream.shared_frames(), &dma.ring, &now);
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
