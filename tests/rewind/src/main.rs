// SPDX-License-Identifier: GPL-2.0

//! `sdca-rewind DEVICE write|mmap FILE` plays raw S32 stereo at 48 kHz for the guest tests, and
//! keeps changing its mind, as a sound server does.
//!
//! After each piece it queues noise, rewinds over the noise and some of the piece, and moves
//! forward to the end of the piece again. None of that may be heard. It prints how often it rewound.

use alsa_sys as alsa;
use std::ffi::{c_long, CString};
use std::{env, error::Error, fs, io, ptr};

const FRAME_BYTES: usize = 8;
/// In frames, and in step with neither periods nor blocks.
const PIECE: usize = 997;
const NOISE: c_long = 211;
const OVERLAP: c_long = 101;
const BUFFER_MICROS: u32 = 50_000;

fn check(result: impl Into<c_long>) -> io::Result<c_long> {
    match result.into() {
        error @ ..0 => Err(io::Error::from_raw_os_error(-error as i32)),
        count => Ok(count),
    }
}

/// # Invariants
///
/// `raw` is an open PCM with frames of [`FRAME_BYTES`].
struct Pcm {
    raw: *mut alsa::snd_pcm_t,
    mmap: bool,
}

impl Pcm {
    fn open(device: &str, mmap: bool) -> io::Result<Self> {
        let (name, mut raw) = (CString::new(device)?, ptr::null_mut());
        let (stream, format) = (alsa::SND_PCM_STREAM_PLAYBACK, alsa::SND_PCM_FORMAT_S32_LE);
        let access = match mmap {
            true => alsa::SND_PCM_ACCESS_MMAP_INTERLEAVED,
            false => alsa::SND_PCM_ACCESS_RW_INTERLEAVED,
        };
        // SAFETY: `name` is a C string, and `raw` is used only if it was opened.
        check(unsafe {
            check(alsa::snd_pcm_open(&mut raw, name.as_ptr(), stream, 0))?;
            alsa::snd_pcm_set_params(raw, format, access, 2, 48_000, 0, BUFFER_MICROS)
        })?;
        Ok(Self { raw, mmap })
    }

    fn write(&self, mut bytes: &[u8]) -> io::Result<()> {
        let write = match self.mmap {
            true => alsa::snd_pcm_mmap_writei,
            false => alsa::snd_pcm_writei,
        };
        while bytes.len() >= FRAME_BYTES {
            let frames = (bytes.len() / FRAME_BYTES) as u64;
            // SAFETY: The PCM is open, and `bytes` holds that many of its frames.
            let written = check(unsafe { write(self.raw, bytes.as_ptr().cast(), frames) })?;
            bytes = &bytes[written as usize * FRAME_BYTES..];
        }
        Ok(())
    }

    /// Returns whether it rewound. It pauses meanwhile, so that a slow machine plays no noise.
    fn change_mind(&self) -> io::Result<bool> {
        // SAFETY: The PCM is open, and these functions take nothing else but numbers.
        unsafe {
            if alsa::snd_pcm_state(self.raw) != alsa::SND_PCM_STATE_RUNNING {
                return Ok(false);
            }
            check(alsa::snd_pcm_wait(self.raw, -1))?;
            check(alsa::snd_pcm_pause(self.raw, 1))?;
            let noise = check(alsa::snd_pcm_avail(self.raw))?.min(NOISE);
            self.write(&vec![0x5a; noise as usize * FRAME_BYTES])?;
            let back = check(alsa::snd_pcm_rewind(self.raw, (noise + OVERLAP) as u64))?;
            let overlap = u64::try_from(back - noise).map_err(io::Error::other)?;
            check(alsa::snd_pcm_forward(self.raw, overlap))?;
            check(alsa::snd_pcm_pause(self.raw, 0))?;
            Ok(back > 0)
        }
    }

    fn drain(self) -> io::Result<()> {
        // SAFETY: The PCM is open.
        check(unsafe { alsa::snd_pcm_drain(self.raw) }).map(drop)
    }
}

impl Drop for Pcm {
    fn drop(&mut self) {
        // SAFETY: The PCM is open, and is not used again.
        unsafe { alsa::snd_pcm_close(self.raw) };
    }
}

fn main() -> Result<(), Box<dyn Error>> {
    let arguments = Vec::from_iter(env::args().skip(1));
    let [device, access @ ("write" | "mmap"), file] =
        Vec::from_iter(arguments.iter().map(String::as_str))[..]
    else {
        return Err("usage: sdca-rewind DEVICE write|mmap FILE".into());
    };
    let pcm = Pcm::open(device, access == "mmap")?;
    let mut rewinds = 0;
    for piece in fs::read(file)?.chunks(PIECE * FRAME_BYTES) {
        pcm.write(piece)?;
        rewinds += u32::from(pcm.change_mind()?);
    }
    pcm.drain()?;
    println!("{rewinds}");
    Ok(())
}
