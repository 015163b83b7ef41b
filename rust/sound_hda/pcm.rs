// SPDX-License-Identifier: GPL-2.0

//! The PCMs of a driver.

use crate::{binding::Binding, bindings, Driver, Limits, PcmKind};
use core::sync::atomic::Ordering;
use kernel::{
    error::{from_result, to_result},
    prelude::*,
};
use sound::pcm::Direction;

/// Describes each PCM to the core.
pub(crate) fn build<T: Driver>(this: &Binding<T>) -> Result {
    for (spec, slot) in this.spec.pcms.iter().zip(&this.pcms) {
        let (format, name) = (c"%s".as_char_ptr(), spec.name.as_char_ptr());
        // SAFETY: The codec is valid, and the format takes one string.
        let pcm =
            unsafe { bindings::snd_hda_codec_pcm_new(this.codec.as_raw(), format, name).as_mut() };
        let pcm = pcm.ok_or(ENOMEM)?;
        pcm.own_chmap = spec.kind == PcmKind::Display;
        pcm.pcm_type = match spec.kind {
            PcmKind::Analogue => bindings::HDA_PCM_TYPE_AUDIO,
            PcmKind::Spdif => bindings::HDA_PCM_TYPE_SPDIF,
            PcmKind::Display => bindings::HDA_PCM_TYPE_HDMI,
        };
        for (stream, limits) in pcm.stream.iter_mut().zip(spec.streams) {
            if let Some(limits) = limits.filter(|limits| !limits.is_empty()) {
                describe(stream, limits);
                stream.substreams = 1;
                stream.ops.open = Some(open::<T>);
                stream.ops.prepare = Some(prepare::<T>);
                stream.ops.cleanup = Some(cleanup::<T>);
                stream.ops.close = Some(close::<T>);
            }
        }
        slot.store(pcm, Ordering::Release);
    }
    Ok(())
}

fn describe(stream: &mut bindings::hda_pcm_stream, limits: Limits) {
    (stream.channels_min, stream.channels_max) = (2, limits.channels);
    (stream.rates, stream.formats, stream.maxbps) = (limits.rates, limits.formats, limits.bits);
}

/// Runs `work` with the binding of a stream, the place of its PCM, and its direction.
///
/// # Safety
///
/// The caller must be a callback that [`build::<T>`] gave to `stream`, with its arguments.
unsafe fn with<T: Driver>(
    stream: *mut bindings::hda_pcm_stream,
    codec: *mut bindings::hda_codec,
    work: impl FnOnce(&Binding<T>, usize, Direction) -> Result,
) -> c_int {
    from_result(|| {
        // SAFETY: Guaranteed by the caller. Unbinding waits until every PCM is closed.
        let this = unsafe { Binding::<T>::of(codec) }.ok_or(ENODEV)?;
        for (index, pcm) in this.pcms.iter().enumerate() {
            for direction in [Direction::Playback, Direction::Capture] {
                // SAFETY: Every record has been made before any stream can be opened.
                let own =
                    unsafe { &raw mut (*pcm.load(Ordering::Acquire)).stream[direction as usize] };
                if own == stream {
                    return work(this, index, direction).map(|()| 0);
                }
            }
        }
        Err(EINVAL)
    })
}

/// # Safety
///
/// Only the controller may call this, for a stream from [`build::<T>`].
unsafe extern "C" fn open<T: Driver>(
    stream: *mut bindings::hda_pcm_stream,
    codec: *mut bindings::hda_codec,
    substream: *mut bindings::snd_pcm_substream,
) -> c_int {
    let open = |this: &Binding<T>, pcm, direction| {
        // SAFETY: The substream is opening, so it has a runtime that nothing else uses.
        let runtime = unsafe { (*substream).runtime };
        let channels = bindings::SNDRV_PCM_HW_PARAM_CHANNELS as c_int;
        // SAFETY: As above.
        to_result(unsafe { bindings::snd_pcm_hw_constraint_step(runtime, 0, channels, 2) })?;
        let limits = this.driver.open(&this.codec, pcm, direction)?;
        if limits.is_empty() {
            this.driver.close(&this.codec, pcm, direction);
            return Err(ENODEV);
        }
        // SAFETY: As above, and the stream has only this substream.
        let hardware = unsafe {
            describe(&mut *stream, limits);
            &mut (*runtime).hw
        };
        hardware.channels_max = limits.channels;
        (hardware.rates, hardware.formats) = (limits.rates, limits.formats);
        Ok(())
    };
    // SAFETY: By the function's requirements.
    unsafe { with(stream, codec, open) }
}

/// # Safety
///
/// Only the core may call this, for a stream from [`build::<T>`].
unsafe extern "C" fn prepare<T: Driver>(
    stream: *mut bindings::hda_pcm_stream,
    codec: *mut bindings::hda_codec,
    tag: c_uint,
    format: c_uint,
    _: *mut bindings::snd_pcm_substream,
) -> c_int {
    let prepare = |this: &Binding<T>, pcm, direction| {
        let node = this.driver.prepare(
            &this.codec,
            pcm,
            direction,
            tag.try_into()?,
            format.try_into()?,
        )?;
        // Linux's drivers leave a tag in their converters until the core hears that another has it.
        // With no format the core only notes the tag, and later it takes only that away.
        // SAFETY: The core holds the bus's prepare mutex, and checks the node.
        unsafe {
            if (*stream).nid != node.into() {
                release(stream, codec);
            }
            (*stream).nid = node.into();
            bindings::snd_hda_codec_setup_stream(codec, node.into(), tag, 0, 0);
        }
        Ok(())
    };
    // SAFETY: By the function's requirements.
    unsafe { with(stream, codec, prepare) }
}

/// Has the core forget the converter of a stream.
///
/// # Safety
///
/// Both must be valid, and the bus's prepare mutex held.
unsafe fn release(stream: *mut bindings::hda_pcm_stream, codec: *mut bindings::hda_codec) {
    // SAFETY: Guaranteed by the caller. The core passes over node 0.
    unsafe {
        bindings::__snd_hda_codec_cleanup_stream(codec, core::mem::take(&mut (*stream).nid), 1)
    };
}

/// # Safety
///
/// Only the core may call this, for a stream from [`build::<T>`].
unsafe extern "C" fn cleanup<T: Driver>(
    stream: *mut bindings::hda_pcm_stream,
    codec: *mut bindings::hda_codec,
    _: *mut bindings::snd_pcm_substream,
) -> c_int {
    // SAFETY: By the function's requirements, the core holds the bus's prepare mutex.
    unsafe {
        release(stream, codec);
        with::<T>(stream, codec, |this, pcm, direction| {
            this.driver.cleanup(&this.codec, pcm, direction);
            Ok(())
        })
    }
}

/// # Safety
///
/// Only the controller may call this, for a stream from [`build::<T>`].
unsafe extern "C" fn close<T: Driver>(
    stream: *mut bindings::hda_pcm_stream,
    codec: *mut bindings::hda_codec,
    _: *mut bindings::snd_pcm_substream,
) -> c_int {
    // SAFETY: By the function's requirements.
    unsafe {
        with::<T>(stream, codec, |this, pcm, direction| {
            this.driver.close(&this.codec, pcm, direction);
            Ok(())
        })
    }
}
