// SPDX-License-Identifier: GPL-2.0

//! The codec driver's end of the HD Audio core.

use super::{locked, Dma};
use crate::{
    bindings, list,
    pcm::Substream,
    pm::{Autosuspend, Awake},
    raw_device,
};
use core::{marker::PhantomData, mem::offset_of, ptr::NonNull};
use kernel::{
    container_of,
    device::{Bound, CoreInternal, Device},
    driver,
    error::{from_result, to_result},
    new_mutex,
    prelude::*,
    sync::{aref::ARef, Arc, ArcBorrow, Mutex},
    types::Opaque,
};

/// How long the controller is kept awake after a verb or a stream.
const AUTOSUSPEND_MS: u16 = 1000;

/// A driver for codecs that have an audio function group. It is dropped when it is unbound.
///
/// Runtime PM keeps the codec's device, and so its controller, active only around verbs and while a
/// PCM is open. The power states within the codec are the driver's to set.
pub trait Driver: Send + Sync + Sized + 'static {
    /// Takes a codec, or declines it with [`ENODEV`].
    fn probe(dev: &Device<Bound>, codec: Arc<Codec>) -> Result<Self>;

    /// Handles an unsolicited response. It may sleep.
    ///
    /// The core drops those that arrive during [`probe`](Self::probe), so one call with `None`
    /// follows that.
    fn unsolicited(&self, event: Option<u32>);

    /// The system is going to sleep.
    fn suspend(&self);

    /// The system has woken.
    fn resume(&self);
}

/// A codec that has a driver bound, and so is on a bus.
struct Attached(NonNull<bindings::hdac_device>);

// SAFETY: The core's functions may be called from any thread.
unsafe impl Send for Attached {}

/// The way to a codec. Once its driver is unbound, everything fails with [`ENODEV`].
///
/// # Invariants
///
/// `raw` is `Some` only while the driver is bound.
#[pin_data]
pub struct Codec {
    #[pin]
    raw: Mutex<Option<Attached>>,
    group: u8,
    dma: Option<Arc<Dma>>,
}

impl Codec {
    /// Returns the node of the audio function group.
    pub fn group(&self) -> u8 {
        self.group
    }

    /// Returns the ring that the controller's DMA reads, if it offers one.
    pub fn dma(&self) -> Option<&Dma> {
        self.dma.as_deref()
    }

    /// Sends bits 19:0 of `verb` to `node`, and returns the response. It may sleep.
    pub fn verb(&self, node: u8, verb: u32) -> Result<u32> {
        let guard = self.raw.lock();
        let raw = guard.as_ref().ok_or(ENODEV)?.0.as_ptr();
        // SAFETY: The codec stays valid while the lock is held.
        let _awake = Awake::new(unsafe { Device::from_raw(&raw mut (*raw).dev) })?;
        let (high, low, mut response) = ((verb >> 8) & 0xfff, verb & 0xff, 0);
        // SAFETY: The driver stays bound while the lock is held, and the core checks the numbers.
        to_result(unsafe { bindings::snd_hdac_read(raw, node.into(), high, low, &mut response) })?;
        Ok(response)
    }

    /// Returns the tag of the stream that the controller has given to `substream`. It may sleep.
    pub fn stream_tag(&self, substream: &Substream) -> Result<u8> {
        let guard = self.raw.lock();
        let raw = guard.as_ref().ok_or(ENODEV)?.0.as_ptr();
        // SAFETY: The driver stays bound while the mutex is held, so the codec is on a bus. That
        // lists only streams, and its lock guards what they are given to.
        unsafe {
            let bus = (*raw).bus;
            locked(bus, || {
                for entry in list::nodes(&raw mut (*bus).stream_list) {
                    let stream = container_of!(entry, bindings::hdac_stream, list);
                    if (*stream).substream == substream.as_raw() {
                        return Ok((*stream).stream_tag);
                    }
                }
                Err(ENXIO)
            })
        }
    }
}

/// Cuts a [`Codec`] off when it is dropped.
struct Lease(Arc<Codec>);

impl Drop for Lease {
    fn drop(&mut self) {
        *self.0.raw.lock() = None;
    }
}

/// Lets a codec suspend at run time. The core holds a count on each, for those with no driver.
struct Idling {
    dev: ARef<Device>,
    _autosuspend: Autosuspend,
}

impl Idling {
    fn new(dev: &Device) -> Self {
        // SAFETY: The device is valid, and `drop` gives the count back.
        unsafe { bindings::pm_runtime_put_noidle(raw_device(dev)) };
        Self {
            dev: dev.into(),
            _autosuspend: Autosuspend::enable(dev, AUTOSUSPEND_MS, false),
        }
    }
}

impl Drop for Idling {
    fn drop(&mut self) {
        // SAFETY: The device is valid.
        unsafe { bindings::pm_runtime_get_noresume(raw_device(&self.dev)) };
    }
}

/// The private data of a bound device. The driver goes first, so it can send verbs as it goes.
pub struct Data<T> {
    driver: T,
    _lease: Lease,
    _idling: Idling,
}

/// Keeps a [`Driver`] registered.
pub type Registration<T> = driver::Registration<Adapter<T>>;

/// Joins a [`Driver`] to the driver core.
pub struct Adapter<T>(PhantomData<T>);

// SAFETY: `hdac_driver` is a C struct with a `device_driver` at that offset, and `probe` stores a
// `Data<T>`.
unsafe impl<T: Driver> driver::DriverLayout for Adapter<T> {
    type DriverType = bindings::hdac_driver;
    type DriverData<'bound> = Data<T>;
    const DEVICE_DRIVER_OFFSET: usize = offset_of!(bindings::hdac_driver, driver);
}

// SAFETY: `unregister` undoes a successful `register`.
unsafe impl<T: Driver> driver::RegistrationOps for Adapter<T> {
    unsafe fn register(
        driver: &Opaque<Self::DriverType>,
        name: &'static CStr,
        module: &'static ThisModule,
    ) -> Result {
        let raw = driver.get();
        // SAFETY: Nothing else uses the driver yet. It is pinned, and all it points to is static.
        to_result(unsafe {
            (*raw).type_ = bindings::HDA_DEV_CORE as c_int;
            (*raw).match_ = Some(Self::matches);
            (*raw).unsol_event = Some(Self::unsolicited);
            (*raw).driver.name = name.as_char_ptr();
            (*raw).driver.owner = module.as_ptr();
            (*raw).driver.bus = &raw const bindings::snd_hda_bus_type;
            (*raw).driver.probe = Some(Self::probe);
            (*raw).driver.remove = Some(Self::remove);
            (*raw).driver.pm = &Self::PM;
            bindings::driver_register(&raw mut (*raw).driver)
        })
    }

    unsafe fn unregister(driver: &Opaque<Self::DriverType>) {
        // SAFETY: The driver is registered, by the safety requirements.
        unsafe { bindings::driver_unregister(&raw mut (*driver.get()).driver) };
    }
}

impl<T: Driver> Adapter<T> {
    const PM: bindings::dev_pm_ops = bindings::dev_pm_ops {
        suspend: Some(Self::suspend),
        resume: Some(Self::resume),
        freeze: Some(Self::suspend),
        thaw: Some(Self::resume),
        poweroff: Some(Self::suspend),
        restore: Some(Self::resume),
        ..pin_init::zeroed()
    };

    /// # Safety
    ///
    /// `dev` must have been through [`Self::probe`], and stay bound for `'a`.
    unsafe fn driver<'a>(dev: *mut bindings::device) -> &'a T {
        // SAFETY: The device is bound, and `probe` stored a `Data<T>` in it.
        let data = unsafe { Device::<CoreInternal<'_>>::from_raw(dev).drvdata_borrow::<Data<T>>() };
        &data.get_ref().driver
    }

    /// Starts or stops the core's calls of [`Self::unsolicited`], but for one in progress.
    ///
    /// # Safety
    ///
    /// `codec` must be on a bus. Calls may be on only while it has our private data.
    unsafe fn listen(codec: *mut bindings::hdac_device, on: bool) {
        // SAFETY: The core reads the flag under the bus's lock.
        unsafe {
            locked((*codec).bus, || {
                bindings::hdac_device::set_registered_raw(codec, on.into());
            });
        }
    }

    /// # Safety
    ///
    /// `codec` must be valid.
    unsafe extern "C" fn matches(
        codec: *mut bindings::hdac_device,
        _driver: *const bindings::hdac_driver,
    ) -> c_int {
        // SAFETY: Guaranteed by the caller.
        (unsafe { (*codec).afg } != 0).into()
    }

    /// # Safety
    ///
    /// Only the driver core may call this, for a device on the HD Audio bus.
    unsafe extern "C" fn probe(raw: *mut bindings::device) -> c_int {
        from_result(|| {
            // SAFETY: The device is being probed, and is part of a codec.
            let (dev, codec, group) = unsafe {
                let codec = container_of!(raw, bindings::hdac_device, dev);
                (
                    Device::<CoreInternal<'_>>::from_raw(raw),
                    codec,
                    (*codec).afg,
                )
            };
            let group = u8::try_from(group)?;
            // SAFETY: The platform data is null, or comes from an `Arc<Dma>` that is alive.
            let dma = unsafe {
                let data = (*raw).platform_data.cast::<Dma>();
                (!data.is_null()).then(|| Arc::from(ArcBorrow::from_raw(data)))
            };
            let idling = Idling::new(dev);
            // INVARIANT: The lease ends when this fails, or with the private data.
            let handle = pin_init!(Codec {
                raw <- new_mutex!(NonNull::new(codec).map(Attached)),
                group,
                dma,
            });
            let lease = Lease(Arc::pin_init(handle, GFP_KERNEL)?);
            let data = Data {
                driver: T::probe(dev, lease.0.clone())?,
                _lease: lease,
                _idling: idling,
            };
            dev.set_drvdata(Ok::<_, Error>(data))?;

            // SAFETY: The device has its private data now.
            unsafe {
                Self::listen(codec, true);
                Self::driver(raw).unsolicited(None);
            }
            Ok(0)
        })
    }

    /// # Safety
    ///
    /// Only the driver core may call this, for a device that we are bound to.
    unsafe extern "C" fn remove(dev: *mut bindings::device) -> c_int {
        // SAFETY: The device is part of a codec, which is still on its bus. The private data goes
        // only after this returns.
        unsafe {
            let codec = container_of!(dev, bindings::hdac_device, dev);
            Self::listen(codec, false);
            bindings::flush_work(&raw mut (*(*codec).bus).unsol_work);
        }
        0
    }

    /// # Safety
    ///
    /// Only the core may call this.
    unsafe extern "C" fn unsolicited(codec: *mut bindings::hdac_device, event: c_uint) {
        // SAFETY: The core calls this only between `probe` and the end of `remove`.
        unsafe { Self::driver(&raw mut (*codec).dev) }.unsolicited(Some(event));
    }

    /// # Safety
    ///
    /// Only the PM core may call this, for a device that we are bound to.
    unsafe extern "C" fn suspend(dev: *mut bindings::device) -> c_int {
        // SAFETY: The PM core holds the device's lock, so it stays bound.
        unsafe { Self::driver(dev) }.suspend();
        0
    }

    /// # Safety
    ///
    /// Only the PM core may call this, for a device that we are bound to.
    unsafe extern "C" fn resume(dev: *mut bindings::device) -> c_int {
        // SAFETY: The PM core holds the device's lock, so it stays bound.
        unsafe { Self::driver(dev) }.resume();
        0
    }
}
