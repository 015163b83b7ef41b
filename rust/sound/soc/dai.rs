// SPDX-License-Identifier: GPL-2.0

//! Digital audio interfaces.
//!
//! C header: [`include/sound/soc-dai.h`](srctree/include/sound/soc-dai.h)

use super::{component::Shared, settings::Settings, Component};
use crate::{
    bindings,
    pcm::{Direction, HwParams, Subformat, Substream},
    soundwire::Stream,
};
use core::{ops::RangeInclusive, ptr};
use kernel::{
    error::{from_result, to_result},
    prelude::*,
    str::CString,
};

/// The speaker positions of a stream with a certain number of channels.
#[repr(transparent)]
pub struct ChannelMap(bindings::snd_pcm_chmap_elem);

impl ChannelMap {
    /// Makes a map from `SNDRV_CHMAP_*` positions. ALSA has room for 1 to 15.
    pub fn new(positions: &[u8]) -> Option<Self> {
        let mut raw = bindings::snd_pcm_chmap_elem::default();
        raw.map
            .get_mut(..positions.len())?
            .copy_from_slice(positions);
        raw.channels = positions.len() as u8;
        (raw.channels != 0).then_some(Self(raw))
    }
}

/// One direction of a DAI.
pub struct StreamSpec {
    /// Its name, which routes can use.
    pub name: CString,
    /// Its formats, as a mask of [`Format::bit`](crate::pcm::Format::bit).
    pub formats: u64,
    /// Whether it takes every [`Subformat`].
    pub subformats: bool,
    /// The most bits of a sample that it carries, or 0 for all that a format has.
    pub significant_bits: u32,
    /// Its rates in Hz. [`Component::settings`] can narrow them to a list.
    pub rates: RangeInclusive<u32>,
    /// Its channel counts.
    pub channels: RangeInclusive<u32>,
    /// Its channel maps, at most one for each count. With any, the PCM gets a control for them.
    pub channel_maps: KVec<ChannelMap>,
}

impl StreamSpec {
    fn finish(&mut self) -> Result<bindings::snd_soc_pcm_stream> {
        if !self.channel_maps.is_empty() {
            let end = ChannelMap(Default::default());
            self.channel_maps.push(end, GFP_KERNEL)?;
        }
        Ok(bindings::snd_soc_pcm_stream {
            stream_name: self.name.as_char_ptr(),
            formats: self.formats,
            subformats: Subformat::mask(self.subformats),
            sig_bits: self.significant_bits,
            rates: bindings::SNDRV_PCM_RATE_CONTINUOUS,
            rate_min: *self.rates.start(),
            rate_max: *self.rates.end(),
            channels_min: *self.channels.start(),
            channels_max: *self.channels.end(),
        })
    }
}

/// A DAI of a component.
pub struct DaiSpec {
    /// The name by which cards find it.
    pub name: CString,
    /// What it plays.
    pub playback: Option<StreamSpec>,
    /// What it captures.
    pub capture: Option<StreamSpec>,
}

impl DaiSpec {
    /// Ends the lists of channel maps, and returns a table that points into `self` and to `ops`.
    pub(super) fn driver(
        &mut self,
        ops: &bindings::snd_soc_dai_ops,
    ) -> Result<bindings::snd_soc_dai_driver> {
        let finish = |stream: &mut Option<StreamSpec>| match stream {
            Some(stream) => stream.finish(),
            None => Ok(Default::default()),
        };
        Ok(bindings::snd_soc_dai_driver {
            name: self.name.as_char_ptr(),
            ops,
            playback: finish(&mut self.playback)?,
            capture: finish(&mut self.capture)?,
            ..Default::default()
        })
    }
}

/// Why a stream starts or stops.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Trigger {
    /// It starts.
    Start,
    /// It stops, or has an xrun.
    Stop,
    /// It pauses.
    Pause,
    /// Its pause ends.
    Release,
    /// The system suspends.
    Suspend,
    /// The system has resumed.
    Resume,
}

impl Trigger {
    /// Whether audio flows afterwards.
    pub fn runs(self) -> bool {
        matches!(self, Self::Start | Self::Release | Self::Resume)
    }

    /// Converts a `SNDRV_PCM_TRIGGER_*` command.
    pub fn from_raw(command: c_int) -> Result<Self> {
        match command as u32 {
            bindings::SNDRV_PCM_TRIGGER_START => Ok(Self::Start),
            bindings::SNDRV_PCM_TRIGGER_STOP => Ok(Self::Stop),
            bindings::SNDRV_PCM_TRIGGER_PAUSE_PUSH => Ok(Self::Pause),
            bindings::SNDRV_PCM_TRIGGER_PAUSE_RELEASE => Ok(Self::Release),
            bindings::SNDRV_PCM_TRIGGER_SUSPEND => Ok(Self::Suspend),
            bindings::SNDRV_PCM_TRIGGER_RESUME => Ok(Self::Resume),
            _ => Err(EINVAL),
        }
    }
}

/// A DAI, for the length of a callback for one of its substreams.
///
/// # Invariants
///
/// `raw` belongs to a [`Registration`](super::Registration) and is part of `link`. Its DMA data for
/// `direction` is null or a SoundWire stream that outlasts the callback.
pub struct Dai {
    raw: *mut bindings::snd_soc_dai,
    link: *mut bindings::snd_soc_pcm_runtime,
    direction: Direction,
}

impl Dai {
    /// Returns its position in [`Spec::dais`](super::Spec::dais).
    pub fn index(&self) -> usize {
        // SAFETY: The DAI is valid. ASoC numbers those without an ID as they are registered.
        unsafe { (*self.raw).id as usize }
    }

    /// Whether its link has other codec DAIs too.
    pub fn is_shared(&self) -> bool {
        // SAFETY: The link is valid.
        unsafe { (*(*self.link).dai_link).num_codecs > 1 }
    }

    /// Whether ASoC calls it after every other DAI of its link.
    pub fn is_last(&self) -> bool {
        // SAFETY: The link is valid, and has an array of its CPU DAIs and then its codec DAIs.
        unsafe {
            let config = (*self.link).dai_link;
            let count = ((*config).num_cpus as usize).saturating_add((*config).num_codecs as usize);
            core::slice::from_raw_parts((*self.link).dais, count).last() == Some(&self.raw)
        }
    }

    /// Returns the SoundWire stream that the card has given it, if any.
    ///
    /// There is none for the other direction than the callback's, as that may close at any time.
    pub fn soundwire_stream(&self, direction: Direction) -> Option<&Stream> {
        if direction != self.direction {
            return None;
        }
        // SAFETY: By the type invariant the data is null or a stream that outlasts `self`.
        unsafe {
            let stream = (*self.raw).stream[direction as usize].dma_data;
            (!stream.is_null()).then(|| Stream::from_raw(stream.cast()))
        }
    }
}

/// Fails unless the stream's callbacks may sleep.
pub(super) fn require_nonatomic(substream: &Substream) -> Result {
    // SAFETY: A substream belongs to a PCM.
    match unsafe { (*(*substream.as_raw()).pcm).nonatomic } {
        true => Ok(()),
        false => Err(crate::compat::eopnotsupp()),
    }
}

pub(super) fn operations<T: Component>() -> bindings::snd_soc_dai_ops {
    bindings::snd_soc_dai_ops {
        pcm_new: Some(pcm_new::<T>),
        set_stream: T::SOUNDWIRE.then_some(set_stream),
        get_stream: T::SOUNDWIRE.then_some(get_stream),
        startup: Some(startup::<T>),
        shutdown: Some(shutdown::<T>),
        hw_params: Some(hw_params::<T>),
        hw_free: Some(hw_free::<T>),
        prepare: Some(prepare::<T>),
        trigger: if T::HAS_TRIGGER {
            Some(trigger::<T>)
        } else {
            None
        },
        ..Default::default()
    }
}

/// Wraps the arguments of a callback.
///
/// # Safety
///
/// They must come from ASoC, for a DAI with [`operations::<T>`], and `'a` must end with the call.
unsafe fn wrap<'a, T: Component>(
    substream: *mut bindings::snd_pcm_substream,
    dai: *mut bindings::snd_soc_dai,
) -> (&'a Shared<T>, Dai, &'a Substream) {
    // SAFETY: The DAI's component is ours. The substream is open, and its private data is its link.
    unsafe {
        let link = (*substream).private_data.cast();
        let (shared, substream) = (Shared::of((*dai).component), Substream::from_raw(substream));
        // INVARIANT: Only `set_stream` sets the DMA data. A card makes the stream of a substream
        // before the DAI's `startup`, and frees it after the DAI's `shutdown`.
        let dai = Dai {
            raw: dai,
            link,
            direction: substream.direction(),
        };
        (shared, dai, substream)
    }
}

/// # Safety
///
/// Only ASoC may call this, for a DAI with [`operations::<T>`].
unsafe extern "C" fn pcm_new<T: Component>(
    link: *mut bindings::snd_soc_pcm_runtime,
    dai: *mut bindings::snd_soc_dai,
) -> c_int {
    // SAFETY: The DAI is ours and the link is valid.
    let (spec, pcm, config) = unsafe {
        let spec = &Shared::<T>::of((*dai).component).spec;
        (
            &spec.dais[(*dai).id as usize],
            (*link).pcm,
            &*(*link).dai_link,
        )
    };
    // In these links the channels of the DAI are not those that user space sees.
    if pcm.is_null() || config.no_pcm() != 0 || config.num_codecs > 1 {
        return 0;
    }
    from_result(|| {
        for (direction, stream) in [&spec.playback, &spec.capture].into_iter().enumerate() {
            let maps = stream.as_ref().map_or(&[][..], |s| &s.channel_maps);
            let Some(most) = maps.iter().map(|map| map.0.channels).max() else {
                continue;
            };
            // SAFETY: The PCM is new. `finish` ended the list, which outlives the card.
            unsafe {
                let side = &raw const (*pcm).streams[direction];
                if (*side).substream_count != 0 && (*side).chmap_kctl.is_null() {
                    to_result(bindings::snd_pcm_add_chmap_ctls(
                        pcm,
                        direction as c_int,
                        maps.as_ptr().cast(),
                        most.into(),
                        0,
                        ptr::null_mut(),
                    ))?;
                }
            }
        }
        Ok(0)
    })
}

/// Keeps the SoundWire stream of a DAI.
///
/// # Safety
///
/// `dai` must be valid, `direction` a stream direction, and `stream` null or a SoundWire stream.
pub unsafe extern "C" fn set_stream(
    dai: *mut bindings::snd_soc_dai,
    stream: *mut c_void,
    direction: c_int,
) -> c_int {
    // SAFETY: Guaranteed by the caller.
    unsafe { (*dai).stream[direction as usize].dma_data = stream };
    0
}

/// Returns what [`set_stream`] kept.
///
/// # Safety
///
/// `dai` must be valid, and `direction` a stream direction.
pub unsafe extern "C" fn get_stream(
    dai: *mut bindings::snd_soc_dai,
    direction: c_int,
) -> *mut c_void {
    // SAFETY: Guaranteed by the caller.
    let stream = unsafe { (*dai).stream[direction as usize].dma_data };
    // The SoundWire core looks for an error pointer, not for null.
    match stream.is_null() {
        true => EINVAL.to_ptr(),
        false => stream,
    }
}

/// Asks for the settings of an opening stream, and adds rules for them.
///
/// # Safety
///
/// Unless the open fails, the result must be kept until the stream closes.
unsafe fn constrain<T: Component>(
    data: &T,
    dai: &Dai,
    substream: &Substream,
) -> Result<Option<Settings>> {
    let raw = substream.as_raw();
    // SAFETY: The private data of an ASoC substream is its link.
    let config =
        unsafe { &*(*(*raw).private_data.cast::<bindings::snd_soc_pcm_runtime>()).dai_link };
    // A back end borrows the runtime of a front end, which outlives it and has other parameters.
    if !T::HAS_SETTINGS || config.no_pcm() != 0 || !config.c2c_params.is_null() {
        return Ok(None);
    }
    let mut list = data.settings(dai, substream.direction())?;
    if config.num_codecs > 1 {
        // The card shares the channels out among the codecs.
        list.iter_mut().for_each(|s| s.channels = u64::MAX);
    }
    let settings = Settings::new(list)?;
    // SAFETY: The stream is opening. Its runtime is not refined after a close or a failed open.
    unsafe { settings.apply((*raw).runtime) }?;
    Ok(Some(settings))
}

/// # Safety
///
/// Only ASoC may call this, for a DAI with [`operations::<T>`].
unsafe extern "C" fn startup<T: Component>(
    raw: *mut bindings::snd_pcm_substream,
    dai: *mut bindings::snd_soc_dai,
) -> c_int {
    // SAFETY: Guaranteed by the caller.
    let (shared, dai, substream) = unsafe { wrap::<T>(raw, dai) };
    from_result(|| {
        if T::HAS_TRIGGER {
            require_nonatomic(substream)?;
        }
        shared.data.startup(&dai, substream)?;
        let stream = dai.soundwire_stream(substream.direction());
        // SAFETY: If this succeeds, ASoC calls `shutdown` before the substream closes and its
        // SoundWire stream is freed. The card handle keeps the settings until then.
        let result = unsafe {
            constrain(&*shared.data, &dai, substream)
                .and_then(|settings| shared.card.opened(dai.index(), raw, settings, stream))
        };
        result.inspect_err(|_| shared.data.shutdown(&dai, substream))?;
        Ok(0)
    })
}

/// # Safety
///
/// Only ASoC may call this, for a DAI with [`operations::<T>`].
unsafe extern "C" fn shutdown<T: Component>(
    raw: *mut bindings::snd_pcm_substream,
    dai: *mut bindings::snd_soc_dai,
) {
    // SAFETY: Guaranteed by the caller.
    let (shared, dai, substream) = unsafe { wrap::<T>(raw, dai) };
    shared.card.closed(dai.index(), raw);
    shared.data.shutdown(&dai, substream);
}

/// # Safety
///
/// Only ASoC may call this, for a DAI with [`operations::<T>`].
unsafe extern "C" fn hw_params<T: Component>(
    substream: *mut bindings::snd_pcm_substream,
    params: *mut bindings::snd_pcm_hw_params,
    dai: *mut bindings::snd_soc_dai,
) -> c_int {
    // SAFETY: Guaranteed by the caller.
    let ((shared, dai, substream), params) =
        unsafe { (wrap::<T>(substream, dai), HwParams::from_raw(params)) };
    from_result(|| shared.data.hw_params(&dai, substream, params).map(|()| 0))
}

/// # Safety
///
/// Only ASoC may call this, for a DAI with [`operations::<T>`].
unsafe extern "C" fn hw_free<T: Component>(
    substream: *mut bindings::snd_pcm_substream,
    dai: *mut bindings::snd_soc_dai,
) -> c_int {
    // SAFETY: Guaranteed by the caller.
    let (shared, dai, substream) = unsafe { wrap::<T>(substream, dai) };
    from_result(|| shared.data.hw_free(&dai, substream).map(|()| 0))
}

/// # Safety
///
/// Only ASoC may call this, for a DAI with [`operations::<T>`].
unsafe extern "C" fn prepare<T: Component>(
    substream: *mut bindings::snd_pcm_substream,
    dai: *mut bindings::snd_soc_dai,
) -> c_int {
    // SAFETY: Guaranteed by the caller.
    let (shared, dai, substream) = unsafe { wrap::<T>(substream, dai) };
    from_result(|| shared.data.prepare(&dai, substream).map(|()| 0))
}

/// # Safety
///
/// Only ASoC may call this, for a DAI with [`operations::<T>`].
unsafe extern "C" fn trigger<T: Component>(
    substream: *mut bindings::snd_pcm_substream,
    command: c_int,
    dai: *mut bindings::snd_soc_dai,
) -> c_int {
    // SAFETY: Guaranteed by the caller.
    let (shared, dai, substream) = unsafe { wrap::<T>(substream, dai) };
    from_result(|| {
        let trigger = Trigger::from_raw(command)?;
        shared.data.trigger(&dai, substream, trigger).map(|()| 0)
    })
}
