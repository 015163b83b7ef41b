// SPDX-License-Identifier: GPL-2.0

//! The events of a peripheral, and the interrupt that brings some of them.

use crate::bindings;
use kernel::{error::to_result, prelude::*, sync::Arc};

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
    /// The driver is being unbound, and its services are gone. The bus may have stopped.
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
pub(super) struct Interrupt<H: Handler> {
    number: c_uint,
    handler: Arc<H>,
}

impl<H: Handler> Interrupt<H> {
    /// # Safety
    ///
    /// `slave` must be being probed, and the result must be dropped before it is unbound.
    pub(super) unsafe fn request(slave: *mut bindings::sdw_slave, handler: Arc<H>) -> Result<Self> {
        // SAFETY: The interrupt was mapped before the probe, for as long as we are bound. The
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
        crate::compat::IRQ_HANDLED
    }
}

impl<H: Handler> Drop for Interrupt<H> {
    fn drop(&mut self) {
        // SAFETY: By the type invariant the action exists. This waits until it has returned.
        unsafe { bindings::free_irq(self.number, Arc::as_ptr(&self.handler).cast_mut().cast()) };
    }
}
