// SPDX-License-Identifier: GPL-2.0

//! `sdca-restless DEVICE RECORDING samples|subframes stop|silence|loop ACTIONS SEED` does at random
//! what players do, and fails unless the S/PDIF recording holds only its own frames and silence.
//!
//! The fourth word says what an underrun brings: an xrun, ALSA's silence fill, or the buffer again.
//! `ACTIONS` are letters: `w`rite, `r`ewind, `f`orward, `u`nderrun, `p`ause, `d`rain and `z` for a
//! reset. Even seeds map the buffer, and check that it too holds nothing else. It prints the number
//! of its frames that were heard, and of underruns.

use alsa_sys as alsa;
use std::ffi::{c_long, CString};
use std::time::{Duration, Instant};
use std::{env, error::Error, fs, io, ptr, slice, thread};

const STEPS: usize = 80;
const BUFFER_MICROS: u32 = 40_000;
/// How long the buffer may take to run empty on a busy machine.
const UNDERRUN_LIMIT: Duration = Duration::from_secs(60);

type Frame = [u32; 2];

fn check(result: impl Into<c_long>) -> io::Result<c_long> {
    match result.into() {
        error @ ..0 => Err(io::Error::from_raw_os_error(-error as i32)),
        count => Ok(count),
    }
}

fn nap(micros: u32) {
    thread::sleep(Duration::from_micros(micros.into()));
}

/// The 24-bit samples of frame number `n`. The right one vouches for the left.
fn samples(n: u32) -> Frame {
    [n, n.wrapping_mul(0x9e37_79b9) >> 8]
}

fn has_even_parity(subframe: u32) -> bool {
    (subframe >> 4).count_ones() % 2 == 0
}

/// # Invariants
///
/// `raw` is an open PCM whose frames are a [`Frame`], and whose buffer has `size` of them.
struct Player {
    raw: *mut alsa::snd_pcm_t,
    size: u64,
    mmap: bool,
    subframes: bool,
    free_running: bool,
    written: u32,
    underruns: u32,
}

impl Player {
    fn open(device: &str, mmap: bool, subframes: bool, underrun: &str) -> io::Result<Self> {
        let (name, mut raw) = (CString::new(device)?, ptr::null_mut());
        let format = match subframes {
            true => alsa::SND_PCM_FORMAT_IEC958_SUBFRAME_LE,
            false => alsa::SND_PCM_FORMAT_S32_LE,
        };
        let access = match mmap {
            true => alsa::SND_PCM_ACCESS_MMAP_INTERLEAVED,
            false => alsa::SND_PCM_ACCESS_RW_INTERLEAVED,
        };
        let (mut size, mut period, mut boundary, mut params) = (0, 0, 0, ptr::null_mut());
        // SAFETY: `name` is a C string, and `raw` and `params` are used only once they are made.
        unsafe {
            check(alsa::snd_pcm_open(
                &mut raw,
                name.as_ptr(),
                alsa::SND_PCM_STREAM_PLAYBACK,
                0,
            ))?;
            check(alsa::snd_pcm_set_params(
                raw,
                format,
                access,
                2,
                48_000,
                0,
                BUFFER_MICROS,
            ))?;
            check(alsa::snd_pcm_get_params(raw, &mut size, &mut period))?;
            check(alsa::snd_pcm_sw_params_malloc(&mut params))?;
            check(alsa::snd_pcm_sw_params_current(raw, params))?;
            check(alsa::snd_pcm_sw_params_get_boundary(params, &mut boundary))?;
            check(alsa::snd_pcm_sw_params_set_start_threshold(raw, params, 1))?;
            if underrun != "stop" {
                check(alsa::snd_pcm_sw_params_set_stop_threshold(
                    raw, params, boundary,
                ))?;
            }
            if underrun == "silence" {
                check(alsa::snd_pcm_sw_params_set_silence_size(
                    raw, params, boundary,
                ))?;
            }
            check(alsa::snd_pcm_sw_params(raw, params))?;
            alsa::snd_pcm_sw_params_free(params);
        }
        Ok(Self {
            raw,
            size,
            mmap,
            subframes,
            free_running: underrun != "stop",
            written: 0,
            underruns: 0,
        })
    }

    /// Frame number `n` as it is in the buffer.
    fn frame(&self, n: u32) -> Frame {
        let subframe =
            |sample: u32, preamble| (sample << 4) | preamble | (sample.count_ones() << 31);
        match (self.subframes, samples(n)) {
            (true, [left, right]) => [subframe(left, 2), subframe(right, 4)],
            (false, samples) => samples.map(|sample| sample << 8),
        }
    }

    /// Returns the room in the buffer, having caught up with the hardware if that has run ahead.
    fn room(&mut self) -> io::Result<u64> {
        // SAFETY: The PCM is open.
        unsafe {
            let room = check(alsa::snd_pcm_avail(self.raw))? as u64;
            if room > self.size {
                self.underruns += 1;
                check(alsa::snd_pcm_forward(self.raw, room - self.size))?;
            }
            Ok(room.min(self.size))
        }
    }

    /// Writes nothing until the hardware has passed the last frame, and for `micros` after that.
    fn underrun(&mut self, micros: u32) -> io::Result<()> {
        let start = Instant::now();
        // SAFETY: The PCM is open.
        while check(unsafe { alsa::snd_pcm_avail(self.raw) })? as u64 <= self.size {
            if start.elapsed() > UNDERRUN_LIMIT {
                return Err(io::Error::other("the hardware does not underrun"));
            }
            nap(BUFFER_MICROS / 8);
        }
        nap(micros);
        self.room().map(drop)
    }

    fn act(&mut self, action: u8, rng: &mut fastrand::Rng) -> io::Result<()> {
        let (raw, room) = (self.raw, self.room()?);
        // SAFETY: The PCM is open, and `frames` holds as many frames as are written.
        check(unsafe {
            let runs = alsa::snd_pcm_state(raw) == alsa::SND_PCM_STATE_RUNNING;
            match action {
                b'w' => {
                    let (first, count) = (self.written + 1, rng.u64(..=room));
                    self.written += count as u32;
                    let frames = Vec::from_iter((first..=self.written).map(|n| self.frame(n)));
                    let write = match self.mmap {
                        true => alsa::snd_pcm_mmap_writei,
                        false => alsa::snd_pcm_writei,
                    };
                    // With no xrun stop, any card plays a sample that is only half copied.
                    let holds = runs && self.free_running;
                    if holds {
                        check(alsa::snd_pcm_pause(raw, 1))?;
                    }
                    check(write(raw, frames.as_ptr().cast(), count))?;
                    match holds {
                        true => alsa::snd_pcm_pause(raw, 0).into(),
                        false => 0,
                    }
                }
                b'r' => alsa::snd_pcm_rewind(raw, rng.u64(..=self.size - room)),
                b'f' => alsa::snd_pcm_forward(raw, rng.u64(..=room)),
                b'p' if runs => {
                    check(alsa::snd_pcm_pause(raw, 1))?;
                    nap(rng.u32(..BUFFER_MICROS / 4));
                    alsa::snd_pcm_pause(raw, 0).into()
                }
                b'd' if runs => {
                    // A busy machine may not finish in time, which ALSA reports and nothing more.
                    alsa::snd_pcm_drain(raw);
                    alsa::snd_pcm_drop(raw);
                    alsa::snd_pcm_prepare(raw).into()
                }
                b'z' => alsa::snd_pcm_reset(raw).into(),
                b'u' if runs => return self.underrun(rng.u32(..BUFFER_MICROS)),
                _ => 0,
            }
        })?;
        nap(rng.u32(..BUFFER_MICROS / 8));
        Ok(())
    }

    /// Acts, and recovers if the stream has stopped meanwhile.
    fn step(&mut self, action: u8, rng: &mut fastrand::Rng) -> io::Result<()> {
        let Err(error) = self.act(action, rng) else {
            return Ok(());
        };
        // SAFETY: The PCM is open.
        unsafe {
            match (alsa::snd_pcm_state(self.raw), error.kind()) {
                (alsa::SND_PCM_STATE_XRUN, _) => self.underruns += 1,
                (_, io::ErrorKind::ResourceBusy) if action == b'z' => return Ok(()),
                _ => return Err(error),
            }
            check(alsa::snd_pcm_prepare(self.raw)).map(drop)
        }
    }

    fn check_buffer(&self) -> Result<(), Box<dyn Error>> {
        let (mut areas, mut offset, mut frames) = (ptr::null(), 0, 0);
        // SAFETY: The PCM is open and mapped, so its first area is the whole interleaved buffer.
        let buffer = unsafe {
            if alsa::snd_pcm_mmap_begin(self.raw, &mut areas, &mut offset, &mut frames) < 0 {
                return Ok(());
            }
            slice::from_raw_parts((*areas).addr.cast::<Frame>(), self.size as usize).to_vec()
        };
        let number = |left: u32| {
            if self.subframes {
                (left << 4) >> 8
            } else {
                left >> 8
            }
        };
        let is_ours = |frame: Frame| {
            let number = number(frame[0]);
            frame == [0; 2] || (number <= self.written && self.frame(number) == frame)
        };
        match buffer.into_iter().find(|&frame| !is_ours(frame)) {
            Some(frame) => Err(format!("the buffer was changed, and holds {frame:08x?}").into()),
            None => Ok(()),
        }
    }
}

/// Returns how many frames of the recording are not silence.
fn check_line(recording: &[u8], written: u32) -> Result<usize, String> {
    let mut heard = 0;
    for (place, bytes) in recording.chunks_exact(8).enumerate() {
        let frame = [0, 4].map(|at| u32::from_le_bytes([0, 1, 2, 3].map(|n| bytes[at + n])));
        if !matches!(frame.map(|word| word & 0xf), [8 | 2, 4])
            || !frame.into_iter().all(has_even_parity)
        {
            return Err(format!("frame {place} has a bad subframe: {frame:08x?}"));
        }
        let got @ [number, _] = frame.map(|word| (word << 4) >> 8);
        if number > written || got != samples(number) {
            return Err(format!("frame {place} was never written: {frame:08x?}"));
        }
        heard += usize::from(number != 0);
    }
    Ok(heard)
}

fn main() -> Result<(), Box<dyn Error>> {
    let arguments = Vec::from_iter(env::args().skip(1));
    let [device, recording, format @ ("samples" | "subframes"), underrun @ ("stop" | "silence" | "loop"), actions, seed] =
        Vec::from_iter(arguments.iter().map(String::as_str))[..]
    else {
        return Err("usage: sdca-restless DEVICE RECORDING samples|subframes stop|silence|loop ACTIONS SEED".into());
    };
    let seed: u64 = seed.parse()?;
    let mut rng = fastrand::Rng::with_seed(seed);
    let mut player = Player::open(device, seed % 2 == 0, format == "subframes", underrun)?;
    // The order is settled first, because the later draws depend on the timing.
    let mut steps = Vec::from_iter(actions.bytes().cycle().take(STEPS));
    rng.shuffle(&mut steps);
    for action in steps {
        player.step(action, &mut rng)?;
        // ALSA's silence fill does change the buffer.
        if player.mmap && underrun != "silence" {
            player.check_buffer()?;
        }
    }
    // SAFETY: The PCM is open, and is not used again.
    unsafe { alsa::snd_pcm_close(player.raw) };
    println!(
        "{} {}",
        check_line(&fs::read(recording)?, player.written)?,
        player.underruns
    );
    Ok(())
}
