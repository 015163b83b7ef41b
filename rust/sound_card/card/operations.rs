// SPDX-License-Identifier: GPL-2.0

//! What a card does at each step of a stream.
//!
//! C header: [`include/linux/soundwire/sdw.h`](srctree/include/linux/soundwire/sdw.h).

use super::Shared;
use crate::bindings;
use core::{mem, sync::atomic::Ordering};
use kernel::{
    error::{from_err_ptr, from_result, to_result},
    prelude::*,
};
use sound::{soc::Trigger, soundwire::Stream};

/// The callbacks of a link.
#[derive(Clone, Copy)]
pub struct Operations {
    pub(super) raw: &'static bindings::snd_soc_ops,
    pub(super) may_sleep: bool,
}

// SAFETY: Every field is an optional function pointer, for which zero is `None`.
const NONE: bindings::snd_soc_ops = unsafe { mem::zeroed() };

impl Operations {
    /// For a link whose DAIs need no help from the card.
    pub const PLAIN: Self = Self {
        raw: &bindings::snd_soc_ops {
            startup: Some(startup),
            shutdown: Some(shutdown),
            ..NONE
        },
        may_sleep: false,
    };

    /// For a link whose PCM cannot be opened.
    pub const UNAVAILABLE: Self = Self {
        raw: &bindings::snd_soc_ops {
            startup: Some(refuse),
            ..NONE
        },
        may_sleep: true,
    };

    /// For a link whose DAIs share a SoundWire stream.
    pub const SOUNDWIRE: Self = Self {
        raw: &bindings::snd_soc_ops {
            startup: Some(start_stream),
            hw_params: Some(hw_params),
            prepare: Some(prepare),
            trigger: Some(trigger),
            hw_free: Some(hw_free),
            shutdown: Some(end_stream),
        },
        may_sleep: true,
    };

    /// Wraps other callbacks, which may sleep.
    ///
    /// # Safety
    ///
    /// It must be sound for ASoC to call `raw` for each link that is given the result.
    pub unsafe fn from_raw(raw: &'static bindings::snd_soc_ops) -> Self {
        Self {
            raw,
            may_sleep: true,
        }
    }
}

/// Returns the link of a substream.
///
/// # Safety
///
/// `substream` must be a valid substream of an ASoC link.
unsafe fn link(substream: *mut bindings::snd_pcm_substream) -> *mut bindings::snd_soc_pcm_runtime {
    // SAFETY: The private data of such a substream is its link.
    unsafe { (*substream).private_data.cast() }
}

/// Takes steps on the SoundWire stream of a substream.
///
/// # Safety
///
/// The caller must be a callback of [`Operations::SOUNDWIRE`] for an open `substream`.
unsafe fn on_stream(
    substream: *mut bindings::snd_pcm_substream,
    steps: impl FnOnce(&Stream) -> Result,
) -> c_int {
    // SAFETY: A link has a CPU DAI, which returns an error or the stream that `start_stream` gave it.
    // That lasts until the substream closes.
    from_result(|| unsafe {
        let cpu = *(*link(substream)).dais;
        let raw = from_err_ptr(bindings::snd_soc_dai_get_stream(cpu, (*substream).stream))?;
        match raw.is_null() {
            true => Err(EINVAL),
            false => steps(Stream::from_raw(raw.cast())).map(|()| 0),
        }
    })
}

extern "C" fn refuse(_: *mut bindings::snd_pcm_substream) -> c_int {
    ENODEV.to_errno()
}

/// # Safety
///
/// Only ASoC may call this, for a substream of a [`Card`](super::Card).
unsafe extern "C" fn startup(substream: *mut bindings::snd_pcm_substream) -> c_int {
    // SAFETY: The card outlives its open substreams.
    let shared = unsafe { Shared::of((*link(substream)).card) };
    shared.open.fetch_add(1, Ordering::Relaxed);
    0
}

/// # Safety
///
/// Only ASoC may call this, for a substream whose `startup` has succeeded.
unsafe extern "C" fn shutdown(substream: *mut bindings::snd_pcm_substream) {
    // SAFETY: The card outlives its open substreams.
    let shared = unsafe { Shared::of((*link(substream)).card) };
    shared.open.fetch_sub(1, Ordering::Relaxed);
}

/// # Safety
///
/// Only ASoC may call this, for a substream of a [`Card`](super::Card).
unsafe extern "C" fn start_stream(substream: *mut bindings::snd_pcm_substream) -> c_int {
    // SAFETY: The substream is opening, so nothing else uses its runtime.
    from_result(|| unsafe {
        to_result(bindings::sdw_startup_stream(substream.cast()))?;
        // After a sleep each amplifier may have to rejoin the stream, which the others would hear if
        // they were playing already. So the application must prepare it again, while all are muted.
        if (*(*link(substream)).dai_link).num_codecs > 1 {
            (*(*substream).runtime).hw.info &= !bindings::SNDRV_PCM_INFO_RESUME;
        }
        Ok(startup(substream))
    })
}

/// # Safety
///
/// Only ASoC may call this, for a substream whose `start_stream` has succeeded.
unsafe extern "C" fn end_stream(substream: *mut bindings::snd_pcm_substream) {
    // SAFETY: By the function's requirements. Every DAI has left the stream by now.
    unsafe {
        bindings::sdw_shutdown_stream(substream.cast());
        shutdown(substream);
    }
}

/// An application may set new parameters without freeing the old.
///
/// # Safety
///
/// Only ASoC may call this, for an open substream.
unsafe extern "C" fn hw_params(
    substream: *mut bindings::snd_pcm_substream,
    _: *mut bindings::snd_pcm_hw_params,
) -> c_int {
    // SAFETY: By the function's requirements.
    unsafe { hw_free(substream) }
}

/// Stopping fails while a peripheral is leaving the bus, so the stream may still be enabled.
///
/// # Safety
///
/// Only ASoC may call this, for an open substream.
unsafe extern "C" fn hw_free(substream: *mut bindings::snd_pcm_substream) -> c_int {
    // SAFETY: By the function's requirements.
    unsafe {
        on_stream(substream, |stream| {
            stream.disable().and_then(|()| stream.deprepare())
        })
    }
}

/// # Safety
///
/// Only ASoC may call this, for an open substream.
unsafe extern "C" fn prepare(substream: *mut bindings::snd_pcm_substream) -> c_int {
    // SAFETY: By the function's requirements.
    unsafe {
        on_stream(substream, |stream| {
            stream.disable().and_then(|()| stream.prepare())
        })
    }
}

/// # Safety
///
/// Only ASoC may call this, for an open substream.
unsafe extern "C" fn trigger(substream: *mut bindings::snd_pcm_substream, command: c_int) -> c_int {
    let steps = |stream: &Stream| match Trigger::from_raw(command)? {
        // The manager may have lost its registers in the sleep.
        Trigger::Resume => stream.prepare().and_then(|()| stream.enable()),
        Trigger::Start | Trigger::Release => stream.enable(),
        Trigger::Stop | Trigger::Pause | Trigger::Suspend => stream.disable(),
    };
    // SAFETY: By the function's requirements.
    unsafe { on_stream(substream, steps) }
}
