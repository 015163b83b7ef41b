// SPDX-License-Identifier: GPL-2.0

//! A driver and the codec that it is bound to.

use crate::{bindings, Codec, Driver, Spec};
use core::sync::atomic::{AtomicPtr, Ordering};
use kernel::{prelude::*, sync::Arc};
use sound::work::{Job, Runner};

/// What a bound codec's `spec` points to. The worker is stopped first.
pub(crate) struct Bound<T> {
    pub(crate) _poller: Runner,
    pub(crate) binding: Arc<Binding<T>>,
}

/// What the controls and the files of a codec point to.
pub(crate) struct Binding<T> {
    pub(crate) driver: Pin<KBox<T>>,
    pub(crate) codec: Pin<KBox<Codec>>,
    pub(crate) spec: Spec,
    /// The core's record of each PCM of `spec`, once it is made. It lasts until after unbinding.
    pub(crate) pcms: KVec<AtomicPtr<bindings::hda_pcm>>,
    /// The decibel scale of each control.
    pub(crate) scales: KVec<[u32; 4]>,
}

impl<T: Driver> Binding<T> {
    /// Returns the place in a codec that points to its binding.
    ///
    /// # Safety
    ///
    /// `codec` must be valid for `'a`.
    pub(crate) unsafe fn slot<'a>(codec: *mut bindings::hda_codec) -> &'a AtomicPtr<Bound<T>> {
        // SAFETY: The field is a pointer, which the core leaves to the driver while that is bound.
        unsafe { AtomicPtr::from_ptr((&raw mut (*codec).spec).cast()) }
    }

    /// Returns the binding of a codec, unless it is being unbound.
    ///
    /// # Safety
    ///
    /// The caller must be a callback of the core for a driver `T`, and `'a` must end with it.
    pub(crate) unsafe fn of<'a>(codec: *mut bindings::hda_codec) -> Option<&'a Self> {
        // SAFETY: Unbinding clears the pointer, and waits for callbacks before it frees anything.
        Some(&unsafe { Self::slot(codec).load(Ordering::Acquire).as_ref() }?.binding)
    }

    /// Returns the device number of a PCM, if the controller has had one for it.
    pub(crate) fn device(&self, pcm: usize) -> Option<u32> {
        let record = self.pcms.get(pcm)?.load(Ordering::Acquire);
        // SAFETY: The record is null or valid, and the core has finished with these fields.
        unsafe { (!record.is_null() && !(*record).pcm.is_null()).then(|| (*record).device as u32) }
    }
}

impl<T: Driver> Job for Binding<T> {
    fn run(&self) {
        self.driver.poll(&self.codec);
    }
}
