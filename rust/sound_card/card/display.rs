// SPDX-License-Identifier: GPL-2.0

//! The HD Audio codec for HDMI and DisplayPort, in a card that SOF serves.

use super::find;
use crate::bindings;
use kernel::{error::to_result, prelude::*};

type Builder =
    unsafe extern "C" fn(*mut bindings::snd_soc_card, *mut bindings::snd_soc_component) -> c_int;

/// The display codec, which needs the card's help to make its jacks and controls.
pub struct Display(Builder);

impl Display {
    /// The name of its component. It is always codec 2 of the first HD Audio bus.
    pub const COMPONENT: &'static CStr = c"ehdaudio0D2";

    /// Returns `None` if the kernel cannot have such a codec.
    // This is inlined so that only a module which calls it depends on the kernel's helper.
    #[inline]
    pub fn new() -> Option<Self> {
        #[cfg(all(
            CONFIG_SND_SOC_INTEL_HDA_DSP_COMMON,
            CONFIG_SND_SOC_SOF_HDA_AUDIO_CODEC
        ))]
        return Some(Self(bindings::hda_dsp_hdmi_build_controls));
        #[cfg(not(all(
            CONFIG_SND_SOC_INTEL_HDA_DSP_COMMON,
            CONFIG_SND_SOC_SOF_HDA_AUDIO_CODEC
        )))]
        None
    }

    /// # Safety
    ///
    /// The caller must be the `late_probe` of `card`.
    pub(super) unsafe fn add_controls(&self, card: *mut bindings::snd_soc_card) -> Result {
        // SAFETY: The card is being bound, and only an HD Audio codec has that name.
        to_result(unsafe { (self.0)(card, find(card, Self::COMPONENT)?) })
    }
}

/// Makes ASoC pass over a link, if it is one of the front ends that a topology has for displays.
///
/// # Safety
///
/// `link` must be a valid link that is being added to a card.
pub(super) unsafe fn ignore_front_end(link: *mut bindings::snd_soc_dai_link) {
    // SAFETY: The link is ours to change, and its stream name is null or a C string.
    unsafe {
        let name = (*link).stream_name;
        if (*link).dynamic() != 0 && !name.is_null() {
            let name = CStr::from_char_ptr(name).to_bytes();
            if name.windows(4).any(|word| word == b"HDMI") {
                (*link).set_ignore(1);
            }
        }
    }
}
