// SPDX-License-Identifier: GPL-2.0

//! PCM substreams, their parameters and their buffers.
//!
//! C headers: [`include/sound/pcm.h`](srctree/include/sound/pcm.h),
//! [`include/sound/pcm_params.h`](srctree/include/sound/pcm_params.h).

use crate::bindings;
use core::{ops::RangeInclusive, ptr, slice};
use iec958::SharedFrame;
use kernel::{error::to_result, prelude::*, types::Opaque};

/// Which way a substream carries audio. As a number it is `SNDRV_PCM_STREAM_*`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    /// From memory to the device.
    Playback = 0,
    /// From the device to memory.
    Capture = 1,
}

/// A sample format, `SNDRV_PCM_FORMAT_*`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Format(u32);

impl Format {
    /// 8 bits.
    pub const S8: Self = Self(bindings::SNDRV_PCM_FORMAT_S8);
    /// 16 bits.
    pub const S16_LE: Self = Self(bindings::SNDRV_PCM_FORMAT_S16_LE);
    /// 20 bits, at the low end of four bytes.
    pub const S20_LE: Self = Self(bindings::SNDRV_PCM_FORMAT_S20_LE);
    /// 24 bits, at the low end of four bytes.
    pub const S24_LE: Self = Self(bindings::SNDRV_PCM_FORMAT_S24_LE);
    /// 32 bits.
    pub const S32_LE: Self = Self(bindings::SNDRV_PCM_FORMAT_S32_LE);
    /// IEC 60958 subframes.
    pub const IEC958_SUBFRAME_LE: Self = Self(bindings::SNDRV_PCM_FORMAT_IEC958_SUBFRAME_LE);

    /// Returns the format's bit in a mask of formats, `SNDRV_PCM_FMTBIT_*`.
    pub const fn bit(self) -> u64 {
        1u64.wrapping_shl(self.0)
    }

    /// Returns the significant bits of a sample, or 0 for a compressed format.
    pub fn width(self) -> u32 {
        // SAFETY: The function checks its argument and only reads a constant table.
        u32::try_from(unsafe { bindings::snd_pcm_format_width(self.0 as c_int) }).unwrap_or(0)
    }

    /// Returns the bytes that a sample takes in memory, or 0 for a compressed format.
    pub fn bytes(self) -> usize {
        // SAFETY: The function checks its argument and only reads a constant table.
        let bits = unsafe { bindings::snd_pcm_format_physical_width(self.0 as c_int) };
        usize::try_from(bits).unwrap_or(0) / 8
    }
}

/// How many bits of an [`S32_LE`](Format::S32_LE) sample count.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Subformat {
    /// The application does not say.
    Standard,
    /// As many as the hardware takes.
    MsbitsMax,
    /// The top 20.
    Msbits20,
    /// The top 24.
    Msbits24,
}

impl Subformat {
    /// Returns the mask for a stream that takes every subformat, or none but the standard one.
    pub fn mask(every: bool) -> u32 {
        match every {
            true => {
                bindings::SNDRV_PCM_SUBFMTBIT_MSBITS_MAX
                    | bindings::SNDRV_PCM_SUBFMTBIT_MSBITS_20
                    | bindings::SNDRV_PCM_SUBFMTBIT_MSBITS_24
            }
            false => 0,
        }
    }

    fn from_raw(raw: c_int) -> Self {
        match raw as u32 {
            bindings::SNDRV_PCM_SUBFORMAT_MSBITS_MAX => Self::MsbitsMax,
            bindings::SNDRV_PCM_SUBFORMAT_MSBITS_20 => Self::Msbits20,
            bindings::SNDRV_PCM_SUBFORMAT_MSBITS_24 => Self::Msbits24,
            _ => Self::Standard,
        }
    }
}

/// The parameters that an application has settled on.
///
/// # Invariants
///
/// The inner `snd_pcm_hw_params` is valid, holds one value for each parameter, and does not change
/// while a reference exists.
#[repr(transparent)]
pub struct HwParams(Opaque<bindings::snd_pcm_hw_params>);

impl HwParams {
    /// Wraps the argument of a `hw_params` callback.
    ///
    /// # Safety
    ///
    /// `raw` must meet the type's invariants for `'a`.
    pub unsafe fn from_raw<'a>(raw: *mut bindings::snd_pcm_hw_params) -> &'a Self {
        // SAFETY: `Self` is a transparent wrapper, and the caller upholds the invariants.
        unsafe { &*raw.cast() }
    }

    /// Returns the frames a second.
    pub fn rate(&self) -> u32 {
        // SAFETY: The pointer is valid by the type invariants.
        unsafe { bindings::params_rate(self.0.get()) }
    }

    /// Returns the samples in a frame.
    pub fn channels(&self) -> u32 {
        // SAFETY: The pointer is valid by the type invariants.
        unsafe { bindings::params_channels(self.0.get()) }
    }

    /// Returns the sample format.
    pub fn format(&self) -> Format {
        // SAFETY: The pointer is valid by the type invariants.
        Format(unsafe { bindings::params_format(self.0.get()) } as u32)
    }

    /// Returns the significant bits of a sample.
    pub fn width(&self) -> u32 {
        self.format().width()
    }
}

/// An open PCM substream, as its callbacks see it.
///
/// What describes the stream is 0 until `hw_params` has succeeded. It stays 0 behind a compressed
/// front end, where there is no runtime, and on a link between two codecs, whose runtime is blank.
///
/// # Invariants
///
/// The inner `snd_pcm_substream` is valid, as is its runtime if it has one. While a reference
/// exists, the runtime's parameters do not change and its buffer, if it has one, is not freed.
#[repr(transparent)]
pub struct Substream(Opaque<bindings::snd_pcm_substream>);

impl Substream {
    /// Wraps the argument of a PCM callback.
    ///
    /// # Safety
    ///
    /// `raw` must meet the type's invariants for `'a`. That holds within any PCM callback but
    /// `ack`, and while the stream runs and its lock is held.
    pub unsafe fn from_raw<'a>(raw: *mut bindings::snd_pcm_substream) -> &'a Self {
        // SAFETY: `Self` is a transparent wrapper, and the caller upholds the invariants.
        unsafe { &*raw.cast() }
    }

    /// Returns the C substream.
    pub fn as_raw(&self) -> *mut bindings::snd_pcm_substream {
        self.0.get()
    }

    /// Returns the runtime, which is null or valid for as long as `self`.
    pub fn runtime(&self) -> *mut bindings::snd_pcm_runtime {
        // SAFETY: The substream is valid by the type invariants.
        unsafe { (*self.as_raw()).runtime }
    }

    /// Reads from the runtime, or returns 0 if there is none.
    fn field<T: Default>(&self, read: impl FnOnce(*mut bindings::snd_pcm_runtime) -> T) -> T {
        match self.runtime() {
            runtime if runtime.is_null() => T::default(),
            runtime => read(runtime),
        }
    }

    /// Returns the direction.
    pub fn direction(&self) -> Direction {
        // SAFETY: The substream is valid by the type invariants.
        match unsafe { (*self.as_raw()).stream } {
            0 => Direction::Playback,
            _ => Direction::Capture,
        }
    }

    /// Returns the frames a second.
    pub fn rate(&self) -> u32 {
        // SAFETY: The runtime is valid by the type invariants.
        self.field(|runtime| unsafe { (*runtime).rate })
    }

    /// Returns the samples in a frame.
    pub fn channels(&self) -> u32 {
        // SAFETY: The runtime is valid by the type invariants.
        self.field(|runtime| unsafe { (*runtime).channels })
    }

    /// Returns the sample format.
    pub fn format(&self) -> Format {
        // SAFETY: The runtime is valid by the type invariants.
        Format(self.field(|runtime| unsafe { (*runtime).format }) as u32)
    }

    /// Returns the subformat.
    pub fn subformat(&self) -> Subformat {
        // SAFETY: The runtime is valid by the type invariants.
        Subformat::from_raw(self.field(|runtime| unsafe { (*runtime).subformat }))
    }

    /// Returns the bytes in a frame.
    pub fn frame_bytes(&self) -> usize {
        // SAFETY: The runtime is valid by the type invariants.
        self.field(|runtime| unsafe { (*runtime).frame_bits }) as usize / 8
    }

    /// Returns the frames in a period.
    pub fn period_size(&self) -> usize {
        // SAFETY: The runtime is valid by the type invariants.
        self.field(|runtime| unsafe { (*runtime).period_size })
    }

    /// Returns the frames in the buffer.
    pub fn buffer_size(&self) -> usize {
        // SAFETY: The runtime is valid by the type invariants.
        self.field(|runtime| unsafe { (*runtime).buffer_size })
    }

    /// Returns the multiple of the buffer size at which the two pointers wrap.
    pub fn boundary(&self) -> usize {
        // SAFETY: The runtime is valid by the type invariants.
        self.field(|runtime| unsafe { (*runtime).boundary })
    }

    /// Returns how far the application has got, in frames. User space can make this any value.
    pub fn appl_ptr(&self) -> usize {
        // SAFETY: The runtime is valid, and so is its control page if it has one. The read is
        // volatile because user space may have that page mapped.
        self.field(|runtime| unsafe {
            match (*runtime).control {
                page if page.is_null() => 0,
                page => ptr::read_volatile(&raw const (*page).appl_ptr),
            }
        })
    }

    /// Returns how far the hardware had got when ALSA last asked, in frames.
    pub fn hw_ptr(&self) -> usize {
        // SAFETY: The runtime is valid, and so is its status page if it has one.
        self.field(|runtime| unsafe {
            match (*runtime).status {
                page if page.is_null() => 0,
                page => ptr::read_volatile(&raw const (*page).hw_ptr),
            }
        })
    }

    /// Whether the application has asked that the stream never stop for an xrun.
    pub fn is_free_running(&self) -> bool {
        // SAFETY: The runtime is valid by the type invariants.
        self.field(|runtime| unsafe { (*runtime).stop_threshold }) > self.buffer_size()
    }

    /// Whether the stream is playing out what is queued, to stop after that.
    pub fn is_draining(&self) -> bool {
        // SAFETY: The runtime is valid by the type invariants.
        let state = self.field(|runtime| unsafe { (*runtime).state });
        state == bindings::SNDRV_PCM_STATE_DRAINING as c_int
            && self.direction() == Direction::Playback
    }

    /// Returns the buffer as frames of two 32-bit words, which user space may change at any moment.
    pub fn shared_frames(&self) -> &[SharedFrame] {
        let frames = self.buffer_size();
        let span = self.span(0, frames.saturating_mul(size_of::<SharedFrame>()));
        match span.map(|area| area.cast::<SharedFrame>()) {
            // SAFETY: The memory is valid and aligned, and stays so by the type invariants. Any
            // bytes are valid as atomics, which others may write.
            Ok(area) if area.is_aligned() => unsafe { slice::from_raw_parts(area, frames) },
            _ => &[],
        }
    }

    /// Returns the address of `len` bytes at `offset` in the buffer, if they are all within it.
    fn span(&self, offset: usize, len: usize) -> Result<*mut u8> {
        // SAFETY: The runtime is valid by the type invariants.
        let buffer = |runtime: *mut bindings::snd_pcm_runtime| unsafe {
            Some(((*runtime).dma_area, (*runtime).dma_bytes))
        };
        let (area, size) = self.field(buffer).ok_or(EINVAL)?;
        match offset.checked_add(len) {
            Some(end) if end <= size && !area.is_null() => Ok(area.wrapping_add(offset)),
            _ => Err(EINVAL),
        }
    }

    /// Copies out of the buffer, from a byte offset. Fails if that would pass its end.
    pub fn read(&self, offset: usize, out: &mut [u8]) -> Result {
        let source = self.span(offset, out.len())?;
        // SAFETY: `source` is valid for `out.len()` bytes, and the buffer is only ever lent out as
        // atomics. User space may write it meanwhile, hence the C function; any bytes are valid.
        unsafe { bindings::memcpy(out.as_mut_ptr().cast(), source.cast(), out.len()) };
        Ok(())
    }

    /// Copies into the buffer, at a byte offset. Fails if that would pass its end.
    pub fn write(&self, offset: usize, data: &[u8]) -> Result {
        let target = self.span(offset, data.len())?;
        // SAFETY: `target` is valid for `data.len()` bytes, and the buffer is only ever lent out as
        // atomics.
        unsafe { bindings::memcpy(target.cast(), data.as_ptr().cast(), data.len()) };
        Ok(())
    }

    /// Limits the stream to some rates.
    ///
    /// # Safety
    ///
    /// The caller must be within the `open` callback of a PCM that user space opens.
    pub unsafe fn limit_rates(&self, rates: &'static Rates) -> Result {
        let parameter = bindings::SNDRV_PCM_HW_PARAM_RATE as c_int;
        // SAFETY: Nothing else uses the runtime during `open`, and the list outlives it.
        to_result(unsafe {
            bindings::snd_pcm_hw_constraint_list(self.runtime(), 0, parameter, &rates.0)
        })
    }
}

/// A constant list of sample rates.
///
/// # Invariants
///
/// The inner list points to a `'static` array of `count` rates.
pub struct Rates(bindings::snd_pcm_hw_constraint_list);

// SAFETY: The list and the array that it points to are never written.
unsafe impl Sync for Rates {}

impl Rates {
    /// Wraps a list of rates, in Hz.
    pub const fn new(rates: &'static [u32]) -> Self {
        // INVARIANT: Both fields come from one `'static` slice.
        Self(bindings::snd_pcm_hw_constraint_list {
            list: rates.as_ptr(),
            count: rates.len() as u32,
            mask: 0,
        })
    }
}

/// What the memory end of a PCM can do.
#[derive(Clone)]
pub struct Capabilities {
    /// A mask of [`Format::bit`].
    pub formats: u64,
    /// Whether every [`Subformat`] can be asked for.
    pub subformats: bool,
    /// The sample rates.
    pub rates: &'static Rates,
    /// The channel counts.
    pub channels: RangeInclusive<u32>,
    /// Whether a component must hear of each move of the application pointer.
    pub sync_appl_ptr: bool,
}
