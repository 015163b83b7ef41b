// SPDX-License-Identifier: GPL-2.0

//! A codec driver's end of the HD Audio core.
//!
//! A codec driver implements [`Driver`], and sends verbs through a [`Codec`]. It meets its
//! controller only in the core, and in the streams that the core assigns.
//!
//! Codecs here have the type `HDA_DEV_CORE`. The kernel's controllers give theirs another type, and
//! the core matches only like with like, so neither end can take the place of a kernel driver. The
//! platform data of such a codec is null, or comes from an `Arc<Dma>` that outlives its binding.
//!
//! C header: [`include/sound/hdaudio.h`](srctree/include/sound/hdaudio.h)

mod dma;
mod driver;

pub use dma::Dma;
pub use driver::{Adapter, Codec, Driver, Registration};

use crate::bindings;

/// Returns the core's format word for a PCM stream, if it has one.
pub fn stream_format(channels: u32, bits: u32, rate: u32) -> Option<u16> {
    // SAFETY: The function checks its arguments and only reads a constant table.
    let word = unsafe { bindings::snd_hdac_stream_format(channels, bits, rate) };
    u16::try_from(word).ok().filter(|&word| word != 0)
}

/// Runs `work`, which must not sleep, under the lock that guards a bus's streams and responses.
///
/// # Safety
///
/// `bus` must be initialised, and the caller must have interrupts on.
#[doc(hidden)]
pub unsafe fn locked<R>(bus: *mut bindings::hdac_bus, work: impl FnOnce() -> R) -> R {
    // SAFETY: Guaranteed by the caller.
    unsafe { bindings::hdac_bus_lock(bus) };
    let result = work();
    // SAFETY: The lock was taken above.
    unsafe { bindings::hdac_bus_unlock(bus) };
    result
}
