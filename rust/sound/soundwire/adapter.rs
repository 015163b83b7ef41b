// SPDX-License-Identifier: GPL-2.0

//! The callbacks of a peripheral driver.

use super::{
    handler::Interrupt, properties::is_simplified, Handler, Peripheral, Power, Properties,
    Registration,
};
use crate::{
    bindings, new_work,
    pm::Autosuspend,
    raw_device,
    work::{self, Job, Runner, Work},
};
use core::{
    marker::PhantomData,
    ptr,
    sync::atomic::{AtomicBool, Ordering},
};
use kernel::{
    container_of,
    device::{Bound, Device},
    error::from_result,
    faux, new_mutex,
    prelude::*,
    str::CString,
    sync::{aref::ARef, Arc, Mutex},
    time::Delta,
};

/// For how long system resume waits for a peripheral that was attached when the system went to sleep.
const RESUME_TIMEOUT: Delta = Delta::from_secs(5);

/// A driver for every peripheral of one class that no other driver lists.
pub trait Driver: Send + Sync + Sized + 'static {
    /// The class ID.
    const CLASS: u8;

    /// How long a peripheral is idle before it suspends, in milliseconds.
    const AUTOSUSPEND_MS: u16;

    /// What takes the events of one peripheral.
    type Handler: Handler;

    /// What one peripheral offers to users. It is dropped first at unbind.
    type Services: Send + Unpin;

    /// Learns about a peripheral, without touching the bus.
    fn probe(
        &self,
        dev: &Device<Bound>,
        peripheral: Arc<Peripheral>,
    ) -> Result<(Arc<Self::Handler>, Properties)>;

    /// Offers a peripheral to users, now that its events and power management work.
    fn start(&self, dev: &Device<Bound>, handler: &Arc<Self::Handler>) -> Result<Self::Services>;

    /// Adds the services that need the peripheral to be fitted, when it first attaches.
    ///
    /// Machine drivers that wait for a component are probed again afterwards.
    fn attached(
        _dev: &Device<Bound>,
        _handler: &Arc<Self::Handler>,
        _services: &mut Self::Services,
    ) {
    }
}

/// The services of a peripheral, and the job that completes them.
///
/// # Invariants
///
/// `dev` is bound to `T` for as long as `services` holds some.
#[pin_data]
struct Offer<T: Driver> {
    dev: ARef<Device>,
    handler: Arc<T::Handler>,
    #[pin]
    services: Mutex<Option<T::Services>>,
}

impl<T: Driver> Job for Offer<T> {
    fn run(&self) {
        let mut services = self.services.lock();
        let Some(services) = &mut *services else {
            return;
        };
        // SAFETY: The device is bound by the type invariant, and the lock keeps it so.
        T::attached(unsafe { self.dev.as_bound() }, &self.handler, services);
        // Deferred probes are tried again only when some device binds, so let one do that.
        let name = CString::try_from_fmt(fmt!("{}-attached", self.dev.name()));
        if let Err(error) = name.and_then(|name| faux::Registration::new(&name, None)) {
            dev_warn!(self.dev, "cannot probe waiting cards again: {error:?}\n");
        }
    }
}

/// Ends access to a peripheral when dropped.
struct Access(Arc<Peripheral>);

impl Drop for Access {
    fn drop(&mut self) {
        self.0.revoke();
    }
}

/// What the driver data of a peripheral points to.
///
/// Callbacks use none of the optional fields, so those can change while they run.
struct Binding<T: Driver> {
    offer: Arc<Offer<T>>,
    first_attach: Work,
    has_attached: AtomicBool,
    was_attached_at_suspend: AtomicBool,
    runner: Option<Runner>,
    interrupt: Option<Interrupt<T::Handler>>,
    pm: Option<Autosuspend>,
    access: Access,
}

/// Writes PrepareCtrl for a port that claims to need no preparing, which the core leaves out.
///
/// # Safety
///
/// Only the core may call this, with valid pointers.
unsafe extern "C" fn prepare_port(
    slave: *mut bindings::sdw_slave,
    channels: *mut bindings::sdw_prepare_ch,
    step: bindings::sdw_port_prep_ops,
) -> c_int {
    // SAFETY: The pointers are valid by the safety requirement.
    let (number, mask) = unsafe { ((*channels).num, (*channels).ch_mask) };
    let mask = match step {
        bindings::sdw_port_prep_ops_SDW_OPS_PORT_PRE_PREP => mask as u8,
        bindings::sdw_port_prep_ops_SDW_OPS_PORT_PRE_DEPREP => 0,
        _ => return 0,
    };
    // SAFETY: The peripheral is valid, and is bound to our driver while the core calls this.
    unsafe {
        if is_simplified(slave, number) {
            // A port that truly has no such register ignores the write, which is no error.
            bindings::sdw_write_no_pm(slave, bindings::sdw_prepare_ctrl(number), mask);
        }
    }
    0
}

/// The C callbacks for a [`Driver`].
pub(super) struct Adapter<T>(PhantomData<T>);

impl<T: Driver> Adapter<T> {
    const OPERATIONS: bindings::sdw_slave_ops = bindings::sdw_slave_ops {
        update_status: Some(Self::update_status),
        port_prep: Some(prepare_port),
        // SAFETY: Every field is an optional callback.
        ..unsafe { core::mem::zeroed() }
    };

    const PM: bindings::dev_pm_ops = bindings::dev_pm_ops {
        runtime_suspend: Some(Self::runtime_suspend),
        runtime_resume: Some(Self::runtime_resume),
        suspend: Some(Self::suspend),
        freeze: Some(Self::suspend),
        poweroff: Some(Self::suspend),
        resume: Some(Self::resume),
        restore: Some(Self::resume),
        // Later than `resume`, so that the handler can read firmware files again.
        complete: Some(Self::complete),
        // SAFETY: Every field is an optional callback.
        ..unsafe { core::mem::zeroed() }
    };

    /// Returns a driver that lacks only its ID table. It must live in a [`Registration<T>`].
    pub(super) fn driver(name: &'static CStr) -> bindings::sdw_driver {
        bindings::sdw_driver {
            probe: Some(Self::probe),
            remove: Some(Self::remove),
            shutdown: Some(Self::shutdown),
            id_table: ptr::null(),
            ops: &Self::OPERATIONS,
            driver: bindings::device_driver {
                name: name.as_char_ptr(),
                pm: &Self::PM,
                ..Default::default()
            },
        }
    }

    /// # Safety
    ///
    /// Only the core may call this, for the driver of a [`Registration<T>`].
    unsafe extern "C" fn probe(
        slave: *mut bindings::sdw_slave,
        _id: *const bindings::sdw_device_id,
    ) -> c_int {
        // SAFETY: The core passes a valid peripheral.
        let dev: &Device = unsafe { Device::from_raw(&raw mut (*slave).dev) };
        // If the driver is loaded first, this is called deep within the manager's own probe.
        work::on_own_stack(|| {
            // SAFETY: The device lies within the peripheral that our driver is probing. `bind`
            // installs the properties, and undoes what it did if it fails.
            let bound = unsafe {
                let slave = container_of!(raw_device(dev), bindings::sdw_slave, dev);
                crate::compat::with_irq_mapped(slave, || Self::bind(slave))
            };
            from_result(|| bound.map(|()| 0))
        })
    }

    /// # Safety
    ///
    /// The driver of a [`Registration<T>`] must be probing `slave`.
    #[inline(never)]
    unsafe fn bind(slave: *mut bindings::sdw_slave) -> Result {
        // SAFETY: Our driver is probing the peripheral. `Access` revokes the handle if that
        // fails, and otherwise in `remove`.
        let (driver, dev, access) = unsafe {
            let driver = Registration::<T>::claim(slave).ok_or(ENODEV)?;
            let dev = Device::<Bound>::from_raw(&raw mut (*slave).dev);
            (driver, dev, Access(Peripheral::new(slave)?))
        };
        let (handler, properties) = driver.probe(dev, access.0.clone())?;
        // SAFETY: The peripheral is being probed.
        let lacks_wake = unsafe { properties.install(slave) }?;
        if lacks_wake {
            dev_warn!(
                dev,
                "cannot wake the bus, which now stays on; load this driver before the controller's\n"
            );
        }

        // INVARIANT: There are no services yet.
        let offer = pin_init!(Offer::<T> {
            dev: ARef::from(&**dev),
            handler,
            services <- new_mutex!(None),
        });
        let offer = Arc::pin_init(offer, GFP_KERNEL)?;
        let binding = Binding::<T> {
            offer: offer.clone(),
            first_attach: new_work!("sdw-attach", freezable)?,
            has_attached: AtomicBool::new(false),
            was_attached_at_suspend: AtomicBool::new(false),
            runner: None,
            interrupt: None,
            pm: None,
            access,
        };
        let binding = KBox::into_raw(KBox::new(binding, GFP_KERNEL)?);
        // SAFETY: The driver data is ours to set, and `remove` frees it. Only this function and
        // `remove` use the fields that are written here, and they never overlap.
        unsafe {
            bindings::dev_set_drvdata(raw_device(dev), binding.cast());
            // Peripherals that are late after a sleep are then waited for side by side.
            bindings::device_enable_async_suspend(raw_device(dev));
            (*binding).pm = Some(Autosuspend::enable(dev, T::AUTOSUSPEND_MS, lacks_wake));
            let started = Interrupt::request(slave, offer.handler.clone()).and_then(|interrupt| {
                (*binding).interrupt = Some(interrupt);
                let services = driver.start(dev, &offer.handler)?;
                // INVARIANT: `remove` takes them.
                *offer.services.lock() = Some(services);
                (*binding).runner = Some((*binding).first_attach.start(offer.clone())?);
                Ok(())
            });
            started.inspect_err(|_| Self::remove(slave))
        }
    }

    /// # Safety
    ///
    /// `probe` must have set the driver data of `slave`, and the core must have stopped calling
    /// `update_status`.
    unsafe extern "C" fn remove(slave: *mut bindings::sdw_slave) {
        // SAFETY: The driver data is a `Binding` from a box. Once the interrupt is freed and
        // runtime PM is disabled, the callbacks that remain need the device lock, which we hold.
        unsafe {
            let dev = &raw mut (*slave).dev;
            let binding = Self::binding(dev);
            (*binding).runner = None;
            let services = (*binding).offer.services.lock().take();
            drop(services);
            Self::handler(dev).power(Power::Unbind);
            (*binding).interrupt = None;
            (*binding).pm = None;
            (*binding).access.0.revoke();
            bindings::dev_set_drvdata(dev, ptr::null_mut());
            drop(KBox::from_raw(binding));
        }
    }

    /// # Safety
    ///
    /// `dev` must be valid.
    unsafe fn binding(dev: *mut bindings::device) -> *mut Binding<T> {
        // SAFETY: Guaranteed by the caller.
        unsafe { bindings::dev_get_drvdata(dev) }.cast()
    }

    /// # Safety
    ///
    /// `dev` must have the driver data that `probe` sets, for `'a`.
    unsafe fn handler<'a>(dev: *mut bindings::device) -> &'a T::Handler {
        // SAFETY: The driver data is a `Binding`, whose handler never changes.
        unsafe { &(*Self::binding(dev)).offer.handler }
    }

    /// # Safety
    ///
    /// Only the core may call this, for a peripheral that is bound to the driver.
    unsafe extern "C" fn update_status(
        slave: *mut bindings::sdw_slave,
        status: bindings::sdw_slave_status,
    ) -> c_int {
        let is_attached = status != bindings::sdw_slave_status_SDW_SLAVE_UNATTACHED;
        // SAFETY: The core calls this only between `probe` and `remove`.
        unsafe {
            let dev = &raw mut (*slave).dev;
            Self::handler(dev).attachment(is_attached);
            let binding = Self::binding(dev);
            if is_attached && !(*binding).has_attached.swap(true, Ordering::Relaxed) {
                (*binding).first_attach.schedule();
            }
        }
        0
    }

    /// # Safety
    ///
    /// `dev` must be a peripheral that this driver is probing or is bound to.
    unsafe fn power(dev: *mut bindings::device, change: Power) -> c_int {
        // SAFETY: Runtime PM is enabled only while the driver data is set, and the other changes
        // come under the device lock.
        unsafe { Self::handler(dev) }.power(change);
        0
    }

    /// # Safety
    ///
    /// As for [`power`](Self::power).
    unsafe extern "C" fn runtime_suspend(dev: *mut bindings::device) -> c_int {
        // SAFETY: Guaranteed by the caller.
        unsafe { Self::power(dev, Power::RuntimeSuspend) }
    }

    /// # Safety
    ///
    /// As for [`power`](Self::power).
    unsafe extern "C" fn runtime_resume(dev: *mut bindings::device) -> c_int {
        // SAFETY: Guaranteed by the caller.
        unsafe { Self::power(dev, Power::RuntimeResume) }
    }

    /// # Safety
    ///
    /// As for [`power`](Self::power).
    unsafe extern "C" fn suspend(dev: *mut bindings::device) -> c_int {
        // SAFETY: Guaranteed by the caller.
        unsafe {
            let binding = Self::binding(dev);
            let was_attached = &(*binding).was_attached_at_suspend;
            was_attached.store((*binding).access.0.is_attached(), Ordering::Relaxed);
            Self::power(dev, Power::Suspend)
        }
    }

    /// Holds up the resume until the peripheral is back. A card programs the data ports of an open
    /// stream before it calls any codec driver, and the application gives up if that fails.
    ///
    /// # Safety
    ///
    /// As for [`power`](Self::power).
    unsafe extern "C" fn resume(dev: *mut bindings::device) -> c_int {
        // SAFETY: The driver data is set, and the device lock keeps it so.
        unsafe {
            let binding = Self::binding(dev);
            if (*binding).was_attached_at_suspend.load(Ordering::Relaxed) {
                (*binding).access.0.wait_for_answer(RESUME_TIMEOUT);
            }
        }
        0
    }

    /// # Safety
    ///
    /// As for [`power`](Self::power).
    unsafe extern "C" fn complete(dev: *mut bindings::device) {
        // SAFETY: Guaranteed by the caller.
        unsafe { Self::power(dev, Power::Resume) };
    }

    /// # Safety
    ///
    /// `slave` must be bound to this driver.
    unsafe extern "C" fn shutdown(slave: *mut bindings::sdw_slave) {
        // SAFETY: Guaranteed by the caller.
        unsafe { Self::power(&raw mut (*slave).dev, Power::Shutdown) };
    }
}
