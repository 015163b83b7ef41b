// SPDX-License-Identifier: GPL-2.0

//! A codec, as its driver's callbacks see it.

use crate::{bindings, card::Card};
use kernel::{device::Device, error::to_result, new_mutex, prelude::*, sync::Mutex, time::Delta};
use sound::work::Work;

/// The way to a codec, and to what its driver has added to the card.
///
/// # Invariants
///
/// `raw` is a codec that has a card, and stays valid for as long as `self`.
#[pin_data]
pub struct Codec {
    raw: *mut bindings::hda_codec,
    pub(crate) poll: Work,
    #[pin]
    pub(crate) card: Mutex<Card>,
}

// SAFETY: The core's functions may be called from any thread.
unsafe impl Send for Codec {}
// SAFETY: They take their own locks.
unsafe impl Sync for Codec {}

/// Keeps a codec from suspending at run time.
#[must_use]
pub struct Awake<'a>(&'a Codec);

impl Drop for Awake<'_> {
    fn drop(&mut self) {
        // SAFETY: The codec is valid, and `wake` took a count.
        unsafe { bindings::snd_hdac_power_down(self.0.core()) };
    }
}

impl Codec {
    /// # Safety
    ///
    /// `raw` must meet the type's invariants.
    pub(crate) unsafe fn new(raw: *mut bindings::hda_codec) -> Result<Pin<KBox<Self>>> {
        // INVARIANT: Guaranteed by the caller.
        let codec = try_pin_init!(Self {
            raw,
            // No verb can be sent while the system sleeps.
            poll: sound::new_work!("sdca_hda", freezable)?,
            card <- new_mutex!(Card::default()),
        });
        KBox::pin_init(codec, GFP_KERNEL)
    }

    pub(crate) fn as_raw(&self) -> *mut bindings::hda_codec {
        self.raw
    }

    fn core(&self) -> *mut bindings::hdac_device {
        // SAFETY: The codec is valid by the type invariants.
        unsafe { &raw mut (*self.raw).core }
    }

    /// Returns its device.
    pub fn device(&self) -> &Device {
        // SAFETY: The codec is valid by the type invariants.
        unsafe { Device::from_raw(&raw mut (*self.core()).dev) }
    }

    /// Returns the node of its audio function group, if it has one.
    pub fn group(&self) -> Option<u8> {
        // SAFETY: The codec is valid, and the field never changes.
        u8::try_from(unsafe { (*self.core()).afg })
            .ok()
            .filter(|&node| node != 0)
    }

    /// Sends bits 19:0 of `verb` to `node`, and returns the response.
    pub fn verb(&self, node: u8, verb: u32) -> Result<u32> {
        let (high, low, mut response) = ((verb >> 8) & 0xfff, verb & 0xff, 0);
        // SAFETY: The codec is valid, and the core checks the numbers.
        to_result(unsafe {
            bindings::snd_hdac_read(self.core(), node.into(), high, low, &mut response)
        })?;
        Ok(response)
    }

    /// Wakes the codec. If that fails, so do the verbs that follow.
    pub fn wake(&self) -> Awake<'_> {
        // SAFETY: The codec is valid. The function takes a count even if it fails.
        unsafe { bindings::snd_hdac_power_up(self.core()) };
        Awake(self)
    }

    /// Has [`Driver::poll`](crate::Driver::poll) called after `delay`, unless it is due already.
    pub fn poll_after(&self, delay: Delta) {
        self.poll.schedule_after(delay);
    }

    /// Reports whether each jack has a plug. Reports go nowhere until the card appears.
    pub fn report_jacks(&self, plugged: impl Iterator<Item = bool>) {
        self.card.lock().report(plugged);
    }

    /// Tells user space that the value of a control has changed, and perhaps its length.
    pub fn notify(&self, control: usize) {
        self.card.lock().notify(control);
    }
}
