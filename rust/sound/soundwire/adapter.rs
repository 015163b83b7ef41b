// SPDX-License-Identifier: GPL-2.0

//! The callbacks of a peripheral driver.

use super::{Peripheral, Properties, Registration};
use crate::{bindings, pm::Autosuspend, raw_device};
use core::{marker::PhantomData, ptr};
use kernel::{
    device::{Bound, Device},
    error::{from_result, to_result},
    prelude::*,
    sync::Arc,
};

/// A driver for every peripheral of one class that no other driver lists.
pub trait Driver: Send + Sync + Sized + 'static {
    /// The class ID.
    const CLASS: u8;

    /// How long a peripheral is idle before it suspends, in milliseconds.
    const AUTOSUSPEND_MS: u16;

    /// What takes the events of one peripheral.
    type Handler: Handler;

    /// What one peripheral offers to users. It is dropped first at unbind, while the bus works.
    type Services: Send;

    /// Learns about a peripheral, without touching the bus.
    fn probe(
        &self,
        dev: &Device<Bound>,
        peripheral: Arc<Peripheral>,
    ) -> Result<(Arc<Self::Handler>, Properties)>;

    /// Offers a peripheral to users, now that its events and power management work.
    fn start(&self, dev: &Device<Bound>, handler: &Arc<Self::Handler>) -> Result<Self::Services>;
}

/// A change in the power of a peripheral or of the system.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Power {
    /// The peripheral is idle, and its bus may stop once the callback returns.
    RuntimeSuspend,
    /// Its bus runs again, though the peripheral may have yet to attach.
    RuntimeResume,
    /// The system is going to sleep.
    Suspend,
    /// Every device has resumed, or the system has given up going to sleep.
    Resume,
    /// The system is shutting down.
    Shutdown,
    /// The driver is being unbound, and its services are gone.
    Unbind,
}

/// Takes the events of one peripheral. Each method may sleep.
pub trait Handler: Send + Sync + 'static {
    /// The peripheral has attached to the bus or left it. The same state may be told again.
    ///
    /// The core holds a lock that it also takes inside the bus lock. So this must neither use the
    /// bus nor wait for anything that does.
    fn attachment(&self, attached: bool);

    /// The peripheral has raised its class interrupt, and the core calls again until it is cleared.
    ///
    /// The bus is awake. Nothing on it can attach until this returns.
    fn interrupt(&self);

    /// Power changes.
    fn power(&self, change: Power);
}

/// The nested interrupt of a peripheral.
///
/// Unlike `interrupt_callback`, it runs outside the peripheral's lock, and so may use the bus.
///
/// # Invariants
///
/// Interrupt `number` has an action whose cookie is `handler`.
struct Interrupt<H: Handler> {
    number: c_uint,
    handler: Arc<H>,
}

impl<H: Handler> Interrupt<H> {
    /// # Safety
    ///
    /// `slave` must be being probed, and the result must be dropped before it is unbound.
    unsafe fn request(slave: *mut bindings::sdw_slave, handler: Arc<H>) -> Result<Self> {
        // SAFETY: The core mapped the interrupt before the probe, for as long as we are bound. The
        // result keeps the handler until it frees the action.
        unsafe {
            let number = (*slave).irq as c_uint;
            to_result(bindings::request_threaded_irq(
                number,
                None,
                Some(Self::run),
                bindings::IRQF_ONESHOT as c_ulong,
                (*(*slave).dev.driver).name,
                Arc::as_ptr(&handler).cast_mut().cast(),
            ))?;
            // INVARIANT: The action was added.
            Ok(Self { number, handler })
        }
    }

    /// # Safety
    ///
    /// `handler` must be the cookie of an `Interrupt<H>`.
    unsafe extern "C" fn run(
        _number: c_int,
        handler: *mut c_void,
    ) -> kernel::bindings::irqreturn_t {
        // SAFETY: The handler outlives the action.
        unsafe { &*handler.cast::<H>() }.interrupt();
        kernel::bindings::irqreturn::IRQ_HANDLED
    }
}

impl<H: Handler> Drop for Interrupt<H> {
    fn drop(&mut self) {
        // SAFETY: By the type invariant the action exists. This waits until it has returned.
        unsafe { bindings::free_irq(self.number, Arc::as_ptr(&self.handler).cast_mut().cast()) };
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
/// Callbacks use only `handler`, so the other fields can change while they run.
struct Binding<T: Driver> {
    handler: Arc<T::Handler>,
    services: Option<T::Services>,
    interrupt: Option<Interrupt<T::Handler>>,
    pm: Option<Autosuspend>,
    access: Access,
}

/// The C callbacks for a [`Driver`].
pub(super) struct Adapter<T>(PhantomData<T>);

impl<T: Driver> Adapter<T> {
    const OPERATIONS: bindings::sdw_slave_ops = bindings::sdw_slave_ops {
        update_status: Some(Self::update_status),
        // SAFETY: Every field is an optional callback.
        ..unsafe { core::mem::zeroed() }
    };

    const PM: bindings::dev_pm_ops = bindings::dev_pm_ops {
        runtime_suspend: Some(Self::runtime_suspend),
        runtime_resume: Some(Self::runtime_resume),
        suspend: Some(Self::suspend),
        freeze: Some(Self::suspend),
        poweroff: Some(Self::suspend),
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
        from_result(|| {
            // SAFETY: Our driver is probing the peripheral. `Access` revokes the handle if that
            // fails, and otherwise in `remove`.
            let (driver, dev, access) = unsafe {
                let driver = Registration::<T>::claim(slave).ok_or(ENODEV)?;
                let dev = Device::<Bound>::from_raw(&raw mut (*slave).dev);
                (driver, dev, Access(Peripheral::new(slave)?))
            };
            let (handler, properties) = driver.probe(dev, access.0.clone())?;
            // SAFETY: The peripheral is being probed.
            unsafe { properties.install(slave) }?;

            let binding = Binding::<T> {
                handler: handler.clone(),
                services: None,
                interrupt: None,
                pm: None,
                access,
            };
            let binding = KBox::into_raw(KBox::new(binding, GFP_KERNEL)?);
            // SAFETY: The driver data is ours to set, and `remove` frees it. Only this function and
            // `remove` use the fields that are written here, and they never overlap.
            unsafe {
                bindings::dev_set_drvdata(raw_device(dev), binding.cast());
                (*binding).pm = Some(Autosuspend::enable(dev, T::AUTOSUSPEND_MS));
                let started = Interrupt::request(slave, handler.clone()).and_then(|interrupt| {
                    (*binding).interrupt = Some(interrupt);
                    (*binding).services = Some(driver.start(dev, &handler)?);
                    Ok(0)
                });
                started.inspect_err(|_| Self::remove(slave))
            }
        })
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
            let binding = bindings::dev_get_drvdata(dev).cast::<Binding<T>>();
            (*binding).services = None;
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
    /// `dev` must have the driver data that `probe` sets, for `'a`.
    unsafe fn handler<'a>(dev: *mut bindings::device) -> &'a T::Handler {
        // SAFETY: The driver data is a `Binding`, whose handler never changes.
        unsafe { &(*bindings::dev_get_drvdata(dev).cast::<Binding<T>>()).handler }
    }

    /// # Safety
    ///
    /// Only the core may call this, for a peripheral that is bound to the driver.
    unsafe extern "C" fn update_status(
        slave: *mut bindings::sdw_slave,
        status: bindings::sdw_slave_status,
    ) -> c_int {
        // SAFETY: The core calls this only between `probe` and `remove`.
        let handler = unsafe { Self::handler(&raw mut (*slave).dev) };
        handler.attachment(status != bindings::sdw_slave_status_SDW_SLAVE_UNATTACHED);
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
        unsafe { Self::power(dev, Power::Suspend) }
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
