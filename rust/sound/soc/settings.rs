// SPDX-License-Identifier: GPL-2.0

//! Limits a stream to listed combinations of rate, format and channel count.

use crate::bindings;
use core::ptr;
use kernel::{error::to_result, prelude::*};

const FORMAT: c_int = bindings::SNDRV_PCM_HW_PARAM_FORMAT as c_int;
const CHANNELS: c_int = bindings::SNDRV_PCM_HW_PARAM_CHANNELS as c_int;
const RATE: c_int = bindings::SNDRV_PCM_HW_PARAM_RATE as c_int;

/// A sample rate, with the formats and channel counts that work at that rate.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Setting {
    /// The rate in Hz.
    pub rate: u32,
    /// The formats, as a mask of [`Format::bit`](crate::pcm::Format::bit).
    pub formats: u64,
    /// The channel counts: bit *n* allows *n* channels.
    pub channels: u64,
}

/// A list of settings at an address that rules can keep.
pub(super) struct Settings(KBox<KVec<Setting>>);

impl Settings {
    pub(super) fn new(list: KVec<Setting>) -> Result<Self> {
        Ok(Self(KBox::new(list, GFP_KERNEL)?))
    }

    /// Adds the rules to a stream.
    ///
    /// # Safety
    ///
    /// `runtime` must be opening, and must not be refined after `self` is dropped.
    pub(super) unsafe fn apply(&self, runtime: *mut bindings::snd_pcm_runtime) -> Result {
        let list = ptr::from_ref::<KVec<Setting>>(&self.0).cast_mut().cast();
        for parameter in [FORMAT, CHANNELS, RATE] {
            // SAFETY: `list` is what `refine` expects, and -1 ends the dependencies.
            to_result(unsafe {
                let rule: bindings::snd_pcm_hw_rule_func_t = Some(refine);
                bindings::snd_pcm_hw_rule_add(
                    runtime, 0, parameter, rule, list, FORMAT, CHANNELS, RATE, -1,
                )
            })?;
        }
        Ok(())
    }
}

/// Narrows one parameter to the settings that the present ranges of all three still allow.
///
/// # Safety
///
/// Only ALSA may call this, for a rule that [`Settings::apply`] added.
unsafe extern "C" fn refine(
    params: *mut bindings::snd_pcm_hw_params,
    rule: *mut bindings::snd_pcm_hw_rule,
) -> c_int {
    // SAFETY: ALSA lends us the parameters, and the private pointer is the list from `apply`.
    let (params, parameter, list) = unsafe {
        let list = &*(*rule).private.cast::<KVec<Setting>>();
        (&mut *params, (*rule).var, list)
    };
    let interval =
        |parameter| parameter as usize - bindings::SNDRV_PCM_HW_PARAM_FIRST_INTERVAL as usize;
    let allows = |parameter, value| {
        // SAFETY: The interval is valid.
        unsafe { bindings::snd_interval_test(&params.intervals[interval(parameter)], value) != 0 }
    };
    let [low, high, ..] = params.masks[FORMAT as usize].bits;
    let open_formats = u64::from(low) | (u64::from(high) << 32);
    let open_channels = (1..u64::BITS)
        .filter(|&count| allows(CHANNELS, count))
        .fold(0u64, |mask, count| mask | (1 << count));

    let (mut formats, mut channels, mut rates) = (0, 0, [u32::MAX, 0]);
    for setting in list {
        if setting.formats & open_formats != 0
            && setting.channels & open_channels != 0
            && allows(RATE, setting.rate)
        {
            formats |= setting.formats;
            channels |= setting.channels & open_channels;
            rates = [rates[0].min(setting.rate), rates[1].max(setting.rate)];
        }
    }
    if formats == 0 {
        return EINVAL.to_errno();
    }

    if parameter == FORMAT {
        let mut allowed = bindings::snd_mask::default();
        allowed.bits[..2].copy_from_slice(&[formats as u32, (formats >> 32) as u32]);
        // SAFETY: Both masks are valid.
        return unsafe { bindings::snd_mask_refine(&mut params.masks[FORMAT as usize], &allowed) };
    }
    let ends = match parameter {
        RATE => rates,
        _ => [channels.trailing_zeros(), (channels | 1).ilog2()],
    };
    let interval = &mut params.intervals[interval(parameter)];
    // SAFETY: The interval is valid and the list has two entries.
    unsafe { bindings::snd_interval_list(interval, 2, ends.as_ptr(), 0) }
}
