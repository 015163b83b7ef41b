// SPDX-License-Identifier: GPL-2.0

//! Registers a driver, and takes the core's calls for each codec.

use crate::{
    binding::{Binding, Bound},
    bindings,
    card::Card,
    control, pcm, Codec, Driver, PcmKind,
};
use core::{
    fmt,
    marker::PhantomData,
    ptr,
    sync::atomic::{AtomicPtr, Ordering},
};
use kernel::{
    error::{from_result, to_result},
    prelude::*,
    seq_file::SeqFile,
    str::CString,
    sync::Arc,
    types::Opaque,
};

/// Keeps a [`Driver`] registered. A codec that it is bound to keeps its module loaded.
///
/// # Invariants
///
/// `driver` is registered, and its table is `_ids`.
pub struct Registration<T: Driver> {
    driver: KBox<Opaque<bindings::hda_codec_driver>>,
    _ids: KVec<bindings::hda_device_id>,
    _type: PhantomData<T>,
}

// SAFETY: Any thread may unregister a driver, and the table points only to static names.
unsafe impl<T: Driver> Send for Registration<T> {}
// SAFETY: A shared reference gives access to nothing.
unsafe impl<T: Driver> Sync for Registration<T> {}

impl<T: Driver> Drop for Registration<T> {
    fn drop(&mut self) {
        // SAFETY: The driver is registered by the type invariants.
        unsafe { bindings::hda_codec_driver_unregister(self.driver.get()) };
    }
}

impl<T: Driver> Registration<T> {
    const OPERATIONS: bindings::hda_codec_ops = bindings::hda_codec_ops {
        probe: Some(Self::probe),
        remove: Some(Self::remove),
        build_controls: Some(Self::build_controls),
        build_pcms: Some(Self::build_pcms),
        init: Some(Self::init),
        unsol_event: Some(Self::unsolicited),
        set_power_state: None,
        suspend: Some(Self::suspend),
        resume: None,
        check_power_status: None,
        stream_pm: None,
    };

    const DEVICE_OPERATIONS: bindings::snd_device_ops = bindings::snd_device_ops {
        dev_free: None,
        dev_register: Some(Self::card_appears),
        dev_disconnect: Some(Self::card_goes),
    };

    /// Registers a driver for the codecs whose vendor and device are among `ids`, of which 0 is none.
    pub fn new(name: &'static CStr, ids: &[u32], module: &'static ThisModule) -> Result<Self> {
        let mut table = KVec::new();
        for &vendor_id in Iterator::chain(ids.iter().filter(|&&id| id != 0), &[0]) {
            // With no name here, the codec keeps the one that the core has made of its ID.
            let api_version = bindings::HDA_DEV_LEGACY as u8;
            table.push(
                bindings::hda_device_id {
                    vendor_id,
                    api_version,
                    ..Default::default()
                },
                GFP_KERNEL,
            )?;
        }
        let driver = bindings::hda_codec_driver {
            id: table.as_ptr(),
            ops: &Self::OPERATIONS,
            ..Default::default()
        };
        let driver = KBox::new(Opaque::new(driver), GFP_KERNEL)?;
        // SAFETY: The driver and its table are on the heap until `drop`, and the rest is static.
        to_result(unsafe {
            bindings::__hda_codec_driver_register(driver.get(), name.as_char_ptr(), module.as_ptr())
        })?;
        // INVARIANT: The driver was just registered.
        Ok(Self {
            driver,
            _ids: table,
            _type: PhantomData,
        })
    }

    /// # Safety
    ///
    /// Only the core may call this. It calls `remove` before the codec goes, if this succeeds.
    unsafe extern "C" fn probe(
        raw: *mut bindings::hda_codec,
        _: *const bindings::hda_device_id,
    ) -> c_int {
        from_result(|| {
            // SAFETY: The codec has a card, and the handle goes when this fails or in `remove`.
            let codec = unsafe { Codec::new(raw) }?;
            let (driver, spec) = T::probe(&codec)?;
            let (mut pcms, mut scales) = (KVec::new(), KVec::new());
            for _ in &spec.pcms {
                pcms.push(AtomicPtr::default(), GFP_KERNEL)?;
            }
            for control in &spec.controls {
                scales.push(control::scale(&control.kind), GFP_KERNEL)?;
            }
            let binding = Arc::new(
                Binding {
                    driver,
                    codec,
                    spec,
                    pcms,
                    scales,
                },
                GFP_KERNEL,
            )?;
            let bound = Bound {
                _poller: binding.codec.poll.start(binding.clone())?,
                binding,
            };
            let bound = KBox::into_raw(KBox::new(bound, GFP_KERNEL)?);
            // SAFETY: The codec is ours to set up, and `remove` takes the box back.
            unsafe {
                // A jack may change while the system sleeps, even if the codec slept already.
                bindings::hda_codec::set_forced_resume_raw(raw, 1);
                Binding::<T>::slot(raw).store(bound, Ordering::Release);
            }
            Ok(0)
        })
    }

    /// # Safety
    ///
    /// Only the core may call this, once after a successful `probe`, with every PCM closed.
    unsafe extern "C" fn remove(raw: *mut bindings::hda_codec) {
        // SAFETY: The codec is valid, and `probe` stored the box. All that can reach the binding
        // is stopped and waited for before it is dropped.
        unsafe {
            let bound = Binding::<T>::slot(raw).swap(ptr::null_mut(), Ordering::AcqRel);
            let bound = KBox::from_raw(bound);
            bindings::flush_work(&raw mut (*(*raw).core.bus).unsol_work);
            bindings::pm_runtime_barrier(&raw mut (*raw).core.dev);

            let (card, has_jacks) = ((*raw).card, bindings::hda_codec::in_freeing_raw(raw) == 0);
            let added = core::mem::take(&mut *bound.binding.codec.card.lock());
            added.remove(card, has_jacks);
            if has_jacks {
                bindings::snd_device_free(card, Arc::as_ptr(&bound.binding).cast_mut().cast());
            }
            bindings::hda_codec::set_forced_resume_raw(raw, 0);
        }
    }

    /// # Safety
    ///
    /// Only the core may call this.
    unsafe extern "C" fn build_pcms(raw: *mut bindings::hda_codec) -> c_int {
        // SAFETY: This is a callback of the core.
        from_result(|| pcm::build(unsafe { Binding::<T>::of(raw) }.ok_or(ENODEV)?).map(|()| 0))
    }

    /// # Safety
    ///
    /// Only the core may call this. It calls `remove` if this fails.
    unsafe extern "C" fn build_controls(raw: *mut bindings::hda_codec) -> c_int {
        from_result(|| {
            // SAFETY: This is a callback of the core, for a codec that has a card.
            let (this, card) = unsafe { (Binding::<T>::of(raw).ok_or(ENODEV)?, (*raw).card) };
            // A control's callback may report, so the lock is not held while ALSA's are taken.
            let mut added = Card::default();
            // SAFETY: The codec is adding its controls, and `remove` takes them out again.
            let outcome = unsafe { Self::add_all(this, &mut added) };
            *this.codec.card.lock() = added;
            outcome?;
            // As the last jack, this hears of the card's start after the others, and of its end first.
            let (kind, data) = (
                bindings::snd_device_type_SNDRV_DEV_JACK,
                ptr::from_ref(this).cast_mut(),
            );
            // SAFETY: The operations are static, and the device goes with the card or in `remove`.
            to_result(unsafe {
                bindings::snd_device_new(card, kind, data.cast(), &Self::DEVICE_OPERATIONS)
            })?;
            Ok(0)
        })
    }

    /// # Safety
    ///
    /// The codec must be adding its controls, and `added` must be removed before `this` goes.
    unsafe fn add_all(this: &Binding<T>, added: &mut Card) -> Result {
        // SAFETY: The codec is valid, and has a card.
        let (card, address) = unsafe { ((*this.codec.as_raw()).card, (*this.codec.as_raw()).addr) };
        added
            .controls
            .reserve(this.spec.controls.len(), GFP_KERNEL)?;
        for index in 0..this.spec.controls.len() {
            // SAFETY: Guaranteed by the caller.
            let control = unsafe { control::add(this, index) }?;
            added.controls.push_within_capacity(control)?;
        }
        for jack in &this.spec.jacks {
            // SAFETY: The card is valid.
            unsafe { added.add_jack(card, jack, &|pcm| this.device(pcm)) }?;
        }
        let displays = this
            .spec
            .pcms
            .iter()
            .enumerate()
            .filter(|(_, pcm)| pcm.kind == PcmKind::Display);
        for (number, (pcm, _)) in displays.enumerate() {
            let name = CString::try_from_fmt(fmt!("eld#{address}.{number}"))?;
            let data = KBox::new(Sink(this, pcm), GFP_KERNEL)?;
            added.files.reserve(1, GFP_KERNEL)?;
            // SAFETY: The card is valid and copies the name. The entry is not registered yet, and
            // owns the box from here on.
            let entry = unsafe {
                let entry = bindings::snd_info_create_card_entry(
                    card,
                    name.as_char_ptr(),
                    (*card).proc_root,
                );
                let entry = entry.as_mut().ok_or(ENOMEM)?;
                entry.private_data = KBox::into_raw(data).cast();
                entry.private_free = Some(Self::free_sink);
                entry.c.text.read = Some(Self::show_sink);
                entry
            };
            added.files.push_within_capacity(entry)?;
        }
        Ok(())
    }

    /// # Safety
    ///
    /// Only ALSA may call this, for a file that `add_all` made.
    unsafe extern "C" fn show_sink(
        entry: *mut bindings::snd_info_entry,
        buffer: *mut bindings::snd_info_buffer,
    ) {
        // SAFETY: `add_all` stored a `Sink` there. For reading, the buffer is a `struct seq_file`.
        let (sink, file) = unsafe {
            (
                &*(*entry).private_data.cast::<Sink<'_, T>>(),
                SeqFile::from_raw((*buffer).buffer.cast()),
            )
        };
        file.call_printf(format_args!("{sink}"));
    }

    /// # Safety
    ///
    /// Only ALSA may call this, as it frees a file that `add_all` made.
    unsafe extern "C" fn free_sink(entry: *mut bindings::snd_info_entry) {
        // SAFETY: `add_all` stored the box there.
        drop(unsafe { KBox::from_raw((*entry).private_data.cast::<Sink<'_, T>>()) });
    }

    /// # Safety
    ///
    /// Only ALSA may call this, for the device that `build_controls` made.
    unsafe extern "C" fn card_appears(device: *mut bindings::snd_device) -> c_int {
        // SAFETY: The binding outlives the device, and `card_goes` is called before the card is
        // taken apart.
        unsafe {
            let codec = &(*(*device).device_data.cast::<Binding<T>>()).codec;
            codec.card.lock().set_live(Some((*device).card));
            codec.poll.schedule();
        }
        0
    }

    /// # Safety
    ///
    /// Only ALSA may call this, for the device that `build_controls` made.
    unsafe extern "C" fn card_goes(device: *mut bindings::snd_device) -> c_int {
        // SAFETY: The binding outlives the device.
        unsafe {
            (*(*device).device_data.cast::<Binding<T>>())
                .codec
                .card
                .lock()
                .set_live(None)
        };
        0
    }

    /// # Safety
    ///
    /// Only the core may call this.
    unsafe extern "C" fn init(raw: *mut bindings::hda_codec) -> c_int {
        // SAFETY: This is a callback of the core.
        if let Some(this) = unsafe { Binding::<T>::of(raw) } {
            this.driver.init(&this.codec);
        }
        0
    }

    /// # Safety
    ///
    /// Only the core may call this.
    unsafe extern "C" fn suspend(raw: *mut bindings::hda_codec) -> c_int {
        // SAFETY: This is a callback of the core.
        if let Some(this) = unsafe { Binding::<T>::of(raw) } {
            this.driver.suspend(&this.codec);
        }
        0
    }

    /// # Safety
    ///
    /// Only the core may call this.
    unsafe extern "C" fn unsolicited(raw: *mut bindings::hda_codec, event: c_uint) {
        // SAFETY: This is a callback of the core.
        if let Some(this) = unsafe { Binding::<T>::of(raw) } {
            this.driver.unsolicited(&this.codec, event);
        }
    }
}

/// The text of the file `eld#` of a PCM.
struct Sink<'a, T>(&'a Binding<T>, usize);

impl<T: Driver> fmt::Display for Sink<'_, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.driver.describe_sink(self.1, f)
    }
}
