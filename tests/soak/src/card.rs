// SPDX-License-Identifier: GPL-2.0

//! The mixer and the streams, as an application has them.

use crate::{
    board::{Path, Setting, SIGNAL},
    platform::PLATFORM,
};
use alsa::{
    ctl::{Ctl, ElemId, ElemIface, ElemType, ElemValue},
    pcm::{Access, Format, Frames, HwParams, State, PCM},
    Direction, ValueOr,
};
use anyhow::{Context, Result};
use std::ffi::CString;

/// How many captured frames may be from before a mark.
const STALE: usize = 240;

pub(crate) struct Mixer(Ctl);

impl Mixer {
    pub(crate) fn open() -> Result<Self> {
        Ok(Self(Ctl::new(&format!("hw:{}", PLATFORM.card), false)?))
    }

    fn element(interface: ElemIface, name: &str) -> Result<ElemValue> {
        let mut id = ElemId::new(interface);
        id.set_name(&CString::new(name)?);
        // ALSA stores booleans as integers.
        let mut value = ElemValue::new(ElemType::Integer)?;
        value.set_id(&id);
        Ok(value)
    }

    fn read(&self, interface: ElemIface, name: &str) -> Result<[i32; 2]> {
        let mut value = Self::element(interface, name)?;
        self.0
            .elem_read(&mut value)
            .with_context(|| format!("cannot read '{name}'"))?;
        Ok([0, 1].map(|channel| value.get_integer(channel).unwrap_or(-1)))
    }

    fn write(&self, name: &str, values: [i32; 2]) -> Result<()> {
        let mut value = Self::element(ElemIface::Mixer, name)?;
        value.set_integer(0, values[0]);
        value.set_integer(1, values[1]);
        self.0
            .elem_write(&value)
            .with_context(|| format!("cannot write '{name}'"))
    }

    pub(crate) fn jack(&self, name: &str) -> Result<bool> {
        Ok(self.read(ElemIface::Card, &format!("{} {name}", PLATFORM.prefix))?[0] == 1)
    }

    pub(crate) fn get(&self, path: Path) -> Result<Setting> {
        Ok(Setting {
            steps: self.read(ElemIface::Mixer, &path.control("Volume"))?,
            on: self
                .read(ElemIface::Mixer, &path.control("Switch"))?
                .map(|on| on == 1),
        })
    }

    pub(crate) fn set(&self, path: Path, setting: Setting) -> Result<()> {
        self.write(&path.control("Volume"), setting.steps)?;
        self.write(&path.control("Switch"), setting.on.map(i32::from))
    }
}

/// A stream of the constant signal, which never blocks.
pub(crate) struct Stream {
    pcm: PCM,
    direction: Direction,
    /// Frames moved since [`Stream::mark`], and the last one captured.
    moved: usize,
    last: [i16; 2],
}

impl Stream {
    pub(crate) fn open(path: Path) -> Result<Self> {
        let direction = path.direction();
        let pcm = PCM::new(
            &format!("hw:{},{}", PLATFORM.card, path.device()),
            direction,
            true,
        )?;
        {
            let parameters = HwParams::any(&pcm)?;
            parameters.set_access(Access::RWInterleaved)?;
            parameters.set_format(Format::S16LE)?;
            parameters.set_channels(2)?;
            parameters.set_rate(48_000, ValueOr::Nearest)?;
            parameters.set_period_size_near(PLATFORM.period as Frames, ValueOr::Nearest)?;
            parameters.set_buffer_size_near(PLATFORM.buffer as Frames)?;
            pcm.hw_params(&parameters)?;
        }
        if PLATFORM.is_real_time {
            // An emulated KASAN kernel takes longer to restart one stream than another's buffer
            // lasts. So lateness stops no stream, as with dmix, and each xrun is the driver's.
            let parameters = pcm.sw_params_current()?;
            parameters.set_stop_threshold(parameters.get_boundary()?)?;
            pcm.sw_params(&parameters)?;
        }
        Ok(Self {
            pcm,
            direction,
            moved: 0,
            last: [0; 2],
        })
    }

    /// Fills or empties the buffer, as `aplay` would. Returns whether it recovered from an xrun.
    pub(crate) fn serve(&mut self) -> Result<bool> {
        let state = self.pcm.state();
        let stopped = matches!(state, State::XRun | State::Suspended | State::Setup);
        if stopped {
            self.pcm.prepare()?;
        }
        let mut samples = SIGNAL.repeat(PLATFORM.buffer);
        let io = self.pcm.io_i16()?;
        let moved = match self.direction {
            Direction::Playback => io.writei(&samples),
            Direction::Capture => io.readi(&mut samples),
        };
        match moved {
            Ok(frames @ 1..) => {
                self.moved += frames;
                self.last = [samples[2 * frames - 2], samples[2 * frames - 1]];
            }
            Err(error) if error.errno() != libc::EAGAIN => return Err(error.into()),
            _ => {}
        }
        Ok(stopped && state == State::XRun)
    }

    /// Forgets what was captured so far. Call it just after [`Stream::serve`].
    pub(crate) fn mark(&mut self) -> Result<()> {
        self.moved = 0;
        if PLATFORM.is_real_time && self.direction == Direction::Capture {
            self.pcm.reset()?;
        }
        Ok(())
    }

    /// The last frame, if it was captured since the mark.
    pub(crate) fn captured(&self) -> Option<[i16; 2]> {
        (self.moved > STALE).then_some(self.last)
    }
}
