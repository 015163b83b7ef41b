// SPDX-License-Identifier: GPL-2.0

//! The CPU DAIs of the SoundWire back ends. Each is a data port of a manager.

use crate::{bindings, manager::Link};
use core::mem;
use kernel::{error::from_result, prelude::*, str::CString, sync::Arc};
use sound::{
    pcm::{Direction, HwParams, Substream},
    soc,
};

/// The ports of each link that carry audio. Intel keeps 0 and 1 for bulk transfers.
const PORTS: core::ops::Range<u8> = 2..8;

/// One CPU DAI.
pub(super) struct Pin {
    pub(super) link: Arc<Link>,
    pub(super) port: u8,
    name: CString,
    /// The names of its DAPM widgets, by direction.
    streams: [CString; 2],
}

impl Pin {
    /// Returns the pins of every link.
    pub(super) fn all(links: &[Arc<Link>]) -> Result<KVec<Arc<Self>>> {
        let mut pins = KVec::new();
        for link in links {
            for port in PORTS {
                let number = link.number();
                let name = |suffix| CString::try_from_fmt(fmt!("SDW{number} Pin{port}{suffix}"));
                let pin = Self {
                    link: link.clone(),
                    port,
                    name: name("")?,
                    streams: [name(" Tx")?, name(" Rx")?],
                };
                pins.push(Arc::new(pin, GFP_KERNEL)?, GFP_KERNEL)?;
            }
        }
        Ok(pins)
    }

    pub(super) fn stream_name(&self, direction: Direction) -> &CStr {
        &self.streams[direction as usize]
    }

    /// Describes the DAI. The result points into `self`, which must outlive the component.
    pub(super) fn driver(
        &self,
        stream: impl Fn(&CStr) -> bindings::snd_soc_pcm_stream,
    ) -> bindings::snd_soc_dai_driver {
        bindings::snd_soc_dai_driver {
            name: self.name.as_char_ptr(),
            ops: &OPS.0,
            playback: stream(self.stream_name(Direction::Playback)),
            capture: stream(self.stream_name(Direction::Capture)),
            dobj: bindings::snd_soc_dobj {
                // Only topologies use this pointer, and there are none here.
                private: core::ptr::from_ref(self).cast_mut().cast(),
                ..Default::default()
            },
            ..Default::default()
        }
    }

    /// Returns the pin behind a DAI, if it is one.
    ///
    /// # Safety
    ///
    /// `dai` must be valid for `'a`.
    pub(super) unsafe fn of<'a>(dai: *mut bindings::snd_soc_dai) -> Option<&'a Self> {
        // SAFETY: Only `driver` gives a DAI these operations, along with a pin that outlives it.
        unsafe {
            let driver = (*dai).driver;
            ((*driver).ops == &raw const OPS.0).then(|| &*(*driver).dobj.private.cast())
        }
    }
}

struct Operations(bindings::snd_soc_dai_ops);

// SAFETY: The table is never written.
unsafe impl Sync for Operations {}

static OPS: Operations = Operations(bindings::snd_soc_dai_ops {
    set_stream: Some(soc::set_stream),
    get_stream: Some(soc::get_stream),
    hw_params: Some(hw_params),
    hw_free: Some(hw_free),
    // SAFETY: The other fields are optional function pointers and numbers, for which zero is valid.
    ..unsafe { mem::zeroed() }
});

/// Returns the pin, the stream that the machine driver gave it, and its direction.
///
/// # Safety
///
/// The arguments must come from ASoC, for a DAI with [`OPS`], and `'a` must end with the call.
unsafe fn unwrap<'a>(
    substream: *mut bindings::snd_pcm_substream,
    dai: *mut bindings::snd_soc_dai,
) -> Result<(&'a Pin, *mut bindings::sdw_stream_runtime, Direction)> {
    // SAFETY: Both are valid.
    unsafe {
        let direction = Substream::from_raw(substream).direction();
        let stream = kernel::error::from_err_ptr(soc::get_stream(dai, direction as c_int))?;
        Ok((Pin::of(dai).ok_or(EINVAL)?, stream.cast(), direction))
    }
}

/// # Safety
///
/// Only ASoC may call this, for a DAI with [`OPS`].
unsafe extern "C" fn hw_params(
    substream: *mut bindings::snd_pcm_substream,
    params: *mut bindings::snd_pcm_hw_params,
    dai: *mut bindings::snd_soc_dai,
) -> c_int {
    // SAFETY: The stream lasts until the back end closes, and `hw_free` comes before that.
    from_result(|| unsafe {
        let (pin, stream, direction) = unwrap(substream, dai)?;
        let params = HwParams::from_raw(params);
        pin.link
            .add_port(stream, pin.port, direction, params)
            .map(|()| 0)
    })
}

/// Like Intel's driver, this mends nothing that a fault has left wrong in the stream.
///
/// # Safety
///
/// Only ASoC may call this, for a DAI with [`OPS`].
unsafe extern "C" fn hw_free(
    substream: *mut bindings::snd_pcm_substream,
    dai: *mut bindings::snd_soc_dai,
) -> c_int {
    // SAFETY: The stream lasts until the back end closes.
    from_result(|| unsafe {
        let (pin, stream, _) = unwrap(substream, dai)?;
        pin.link.remove_ports(stream);
        Ok(0)
    })
}
