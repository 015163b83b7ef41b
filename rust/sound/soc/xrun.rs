// SPDX-License-Identifier: GPL-2.0

//! Stops the streams of a link, so that their applications prepare them again.
//!
//! C header: [`include/sound/soc-dpcm.h`](srctree/include/sound/soc-dpcm.h)

use crate::{bindings, list};
use kernel::container_of;

/// Whether the link of a substream has more than one codec DAI.
///
/// # Safety
///
/// `substream` must be an open substream of an ASoC link.
pub(super) unsafe fn has_several_codecs(substream: *mut bindings::snd_pcm_substream) -> bool {
    // SAFETY: The private data of an ASoC substream is its link.
    unsafe {
        let link = (*substream)
            .private_data
            .cast::<bindings::snd_soc_pcm_runtime>();
        (*(*link).dai_link).num_codecs > 1
    }
}

/// Gives an xrun to a link's substream or, if the link is a DPCM back end, to its front ends.
///
/// # Safety
///
/// `substream` must be an open substream of an ASoC link, whose card's PCM mutex is held.
pub(super) unsafe fn stop_link(substream: *mut bindings::snd_pcm_substream) {
    // SAFETY: The private data of an ASoC substream is its link. The mutex guards the list of a back
    // end's front ends, each of which is open and has a PCM with a substream in this direction.
    unsafe {
        let link = (*substream)
            .private_data
            .cast::<bindings::snd_soc_pcm_runtime>();
        if (*(*link).dai_link).no_pcm() == 0 {
            return stop(substream);
        }
        let direction = usize::from((*substream).stream != 0);
        for node in list::nodes(&raw mut (*link).dpcm[direction].fe_clients) {
            let front_end = (*container_of!(node, bindings::snd_soc_dpcm, list_fe)).fe;
            stop((*(*front_end).pcm).streams[direction].substream);
        }
    }
}

/// Unlike `snd_pcm_stop_xrun()`, this also catches a stream that is paused or about to start.
///
/// # Safety
///
/// `substream` must be valid, and not close meanwhile.
unsafe fn stop(substream: *mut bindings::snd_pcm_substream) {
    // SAFETY: The substream is valid. Its lock covers its state, as `snd_pcm_stop` requires.
    unsafe {
        // ALSA cannot stop a compressed front end, nor a link between two codecs.
        if (*substream).ops.is_null() || (*substream).runtime.is_null() {
            return;
        }
        bindings::snd_pcm_stream_lock_irq(substream);
        match (*(*substream).runtime).state as u32 {
            bindings::SNDRV_PCM_STATE_PREPARED
            | bindings::SNDRV_PCM_STATE_RUNNING
            | bindings::SNDRV_PCM_STATE_PAUSED
            | bindings::SNDRV_PCM_STATE_DRAINING => {
                let xrun = bindings::SNDRV_PCM_STATE_XRUN as bindings::snd_pcm_state_t;
                bindings::snd_pcm_stop(substream, xrun);
            }
            _ => {}
        }
        bindings::snd_pcm_stream_unlock_irq(substream);
    }
}
