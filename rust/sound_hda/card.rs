// SPDX-License-Identifier: GPL-2.0

//! The controls, jacks and files that a driver has in its controller's card.

use crate::{bindings, JackKind, JackSpec};
use core::ptr;
use kernel::{error::to_result, prelude::*, str::CString};

/// # Invariants
///
/// While `live` is set, the card is complete and owns `controls` and `jacks`. The entries of
/// `controls` and `files` are null, or valid until [`Self::remove`].
#[derive(Default)]
pub(crate) struct Card {
    /// The card, once it has appeared and until it is disconnected.
    live: Option<*mut bindings::snd_card>,
    pub(crate) controls: KVec<*mut bindings::snd_kcontrol>,
    /// Each jack, with the bits that it reports for a plug.
    pub(crate) jacks: KVec<(*mut bindings::snd_jack, c_int)>,
    pub(crate) files: KVec<*mut bindings::snd_info_entry>,
}

// SAFETY: The C objects may be used from any thread.
unsafe impl Send for Card {}

impl Card {
    /// Lets reports reach `card`, or stops them.
    ///
    /// # Safety
    ///
    /// The card must own the controls and jacks until this is called with `None`.
    pub(crate) unsafe fn set_live(&mut self, card: Option<*mut bindings::snd_card>) {
        // INVARIANT: Guaranteed by the caller.
        self.live = card;
    }

    pub(crate) fn report(&self, plugged: impl Iterator<Item = bool>) {
        for (&(jack, bits), on) in self
            .jacks
            .iter()
            .zip(plugged)
            .filter(|_| self.live.is_some())
        {
            // SAFETY: The card is live and owns the jack, or that is null and is passed over.
            unsafe { bindings::snd_jack_report(jack, if on { bits } else { 0 }) };
        }
    }

    pub(crate) fn notify(&self, index: usize) {
        let control = self
            .controls
            .get(index)
            .filter(|control| !control.is_null());
        if let (Some(card), Some(&control)) = (self.live, control) {
            let mask = bindings::SNDRV_CTL_EVENT_MASK_VALUE | bindings::SNDRV_CTL_EVENT_MASK_INFO;
            // SAFETY: The card is live and owns the control.
            unsafe { bindings::snd_ctl_notify_one(card, mask, control, 0) };
        }
    }

    /// Adds a jack. `device` gives the number of a PCM, without which it has no jack.
    ///
    /// # Safety
    ///
    /// `card` must be valid.
    pub(crate) unsafe fn add_jack(
        &mut self,
        card: *mut bindings::snd_card,
        spec: &JackSpec,
        device: &dyn Fn(usize) -> Option<u32>,
    ) -> Result {
        self.jacks.reserve(1, GFP_KERNEL)?;
        let name = spec.name.to_str()?;
        let plain = || {
            CString::try_from_fmt(fmt!(
                "{}{}",
                name,
                if spec.phantom { " Phantom" } else { "" }
            ))
        };
        let (name, bits) = match spec.kind {
            JackKind::Headphone => (plain()?, bindings::snd_jack_types_SND_JACK_HEADPHONE),
            JackKind::Microphone => (plain()?, bindings::snd_jack_types_SND_JACK_MICROPHONE),
            JackKind::LineOut => (plain()?, bindings::snd_jack_types_SND_JACK_LINEOUT),
            JackKind::LineIn => (plain()?, bindings::snd_jack_types_SND_JACK_LINEIN),
            JackKind::Display(pcm) => {
                let Some(device) = device(pcm) else {
                    return Ok(self.jacks.push_within_capacity((ptr::null_mut(), 0))?);
                };
                (
                    CString::try_from_fmt(fmt!("{},pcm={}", name, device))?,
                    bindings::snd_jack_types_SND_JACK_AVOUT,
                )
            }
        };
        let (mut jack, bits) = (ptr::null_mut(), bits as c_int);
        // SAFETY: The card is valid, and copies the name. Nothing else knows the new jack yet.
        unsafe {
            to_result(bindings::snd_jack_new(
                card,
                name.as_char_ptr(),
                bits,
                &mut jack,
                true,
                spec.phantom,
            ))?;
        }
        Ok(self.jacks.push_within_capacity((jack, bits))?)
    }

    /// Takes everything out of `card`, and waits for the callbacks of the controls and the files.
    ///
    /// # Safety
    ///
    /// `card` must be the one that it was all added to. A card that is being freed has freed its
    /// jacks by now, and then `with_jacks` must be `false`.
    pub(crate) unsafe fn remove(self, card: *mut bindings::snd_card, with_jacks: bool) {
        // SAFETY: Each is null, which is passed over, or valid by the type invariants.
        unsafe {
            for &control in &self.controls {
                bindings::snd_ctl_remove(card, control);
            }
            for &file in &self.files {
                bindings::snd_info_free_entry(file);
            }
            for &(jack, _) in self
                .jacks
                .iter()
                .filter(|jack| with_jacks && !jack.0.is_null())
            {
                bindings::snd_device_free(card, jack.cast());
            }
        }
    }
}
