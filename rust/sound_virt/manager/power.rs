// SPDX-License-Identifier: GPL-2.0

//! Clock stop when a link is idle, and bus reset after system sleep.

use super::{Bus, Status, SLOTS};
use crate::bindings;
use kernel::prelude::*;

/// `SDW_UNATTACH_REQUEST_MASTER_RESET`, from `drivers/soundwire/bus.h`.
const MANAGER_RESET: u32 = 1;

extern "C" {
    // Exported, but declared only in that private header.
    fn sdw_clear_slave_status(bus: *mut c_void, request: u32);
}

/// Returns the callbacks for a device whose driver data is a [`Bus`].
pub(super) fn ops() -> bindings::dev_pm_ops {
    bindings::dev_pm_ops {
        prepare: Some(prepare),
        suspend: Some(suspend),
        resume: Some(resume),
        complete: Some(complete),
        runtime_suspend: Some(runtime_suspend),
        runtime_resume: Some(runtime_resume),
        ..Default::default()
    }
}

impl Bus {
    /// Returns the bus of a link's device.
    ///
    /// # Safety
    ///
    /// The caller must be one of [`ops`], called by the PM core. The bus is then registered: system
    /// sleep waits for the controller's probe and removal, and `Link` brackets runtime PM.
    unsafe fn of<'a>(device: *mut bindings::device) -> &'a Self {
        // SAFETY: `Link::new` made the driver data a `Bus` that outlives the device.
        unsafe { &*(*device).driver_data.cast() }
    }

    /// Starts the clock if need be, and keeps it running until [`Self::release_clock`].
    ///
    /// # Safety
    ///
    /// The bus must be registered.
    pub(super) unsafe fn hold_clock(&self) {
        // SAFETY: The device is valid. The count is taken even if resuming fails.
        unsafe { bindings::__pm_runtime_resume(self.device(), bindings::RPM_GET_PUT as c_int) };
    }

    /// Undoes [`Self::hold_clock`].
    ///
    /// # Safety
    ///
    /// The bus must be registered.
    pub(super) unsafe fn release_clock(&self) {
        // SAFETY: The device is valid.
        unsafe { bindings::pm_runtime_put_autosuspend(self.device()) };
    }

    /// # Safety
    ///
    /// The bus must be registered.
    unsafe fn stop_clock(&self) {
        // A peripheral that does not answer must not keep the clock running for the others, and
        // the core has logged it.
        // SAFETY: The bus is registered.
        unsafe {
            bindings::sdw_bus_prep_clk_stop(self.as_raw());
            bindings::sdw_bus_clk_stop(self.as_raw());
        }
        self.state.lock().clock_stopped = true;
    }

    fn start_clock(&self) {
        self.hardware.start_clock(self.number);
        self.state.lock().clock_stopped = false;
    }

    /// Tells the core that every peripheral was reset, so that their drivers wait for enumeration.
    ///
    /// # Safety
    ///
    /// The bus must be registered.
    unsafe fn forget_peripherals(&self) {
        let raw = self.as_raw();
        // SAFETY: The bus is registered, and its lock guards the parameters.
        unsafe {
            sdw_clear_slave_status(raw.cast(), MANAGER_RESET);
            let _guard = self.lock();
            (*raw).params.curr_bank = bindings::sdw_reg_bank_SDW_BANK0;
            (*raw).params.next_bank = bindings::sdw_reg_bank_SDW_BANK1;
        }
    }
}

/// # Safety
///
/// Only the PM core may call this, for the device of a link.
unsafe extern "C" fn runtime_suspend(device: *mut bindings::device) -> c_int {
    // SAFETY: By the function's requirements, so the bus is registered.
    let bus = unsafe { Bus::of(device) };
    // SAFETY: The bus is registered.
    unsafe { bus.stop_clock() };
    // A wake request may have come while the worker still took the clock to be running.
    bus.interrupt.schedule();
    0
}

/// # Safety
///
/// Only the PM core may call this, for the device of a link.
unsafe extern "C" fn runtime_resume(device: *mut bindings::device) -> c_int {
    // SAFETY: By the function's requirements, so the bus is registered.
    let bus = unsafe { Bus::of(device) };
    bus.start_clock();
    if bus.is_intel() {
        // SAFETY: The bus is registered.
        unsafe { bus.forget_peripherals() };
        bus.hardware.reset(bus.number);
        bus.interrupt.schedule();
        return 0;
    }

    // Drivers resume as soon as this returns, so the core must first learn who is gone.
    let ping = bus.hardware.ping(bus.number);
    // SAFETY: The bus is registered.
    let known = unsafe { bus.known_status() };
    let left: [Status; SLOTS] = core::array::from_fn(|slot| match (known[slot], ping[slot]) {
        (Status::Unattached, _) | (_, Status::Unattached) => Status::Unattached,
        _ => Status::Attached,
    });
    let was_reset = ping[0] != Status::Unattached && !left.contains(&Status::Attached);
    // SAFETY: The bus is registered. The worker reports only while the link is resumed.
    unsafe {
        if was_reset {
            bus.forget_peripherals();
        } else {
            if left != known {
                bus.report(left);
            }
            bindings::sdw_bus_exit_clk_stop(bus.as_raw());
        }
    }
    bus.interrupt.schedule();
    0
}

/// # Safety
///
/// Only the PM core may call this, for the device of a link.
unsafe extern "C" fn prepare(device: *mut bindings::device) -> c_int {
    // SAFETY: By the function's requirements, so the bus is registered.
    let bus = unsafe { Bus::of(device) };
    // SAFETY: The bus is registered. `complete` releases the clock.
    unsafe { bus.hold_clock() };
    bus.state.lock().alerts_held = !bus.is_intel();
    bus.interrupt.flush();
    0
}

/// # Safety
///
/// Only the PM core may call this, for the device of a link.
unsafe extern "C" fn suspend(device: *mut bindings::device) -> c_int {
    // SAFETY: By the function's requirements, so the bus is registered.
    let bus = unsafe { Bus::of(device) };
    bus.state.lock().asleep = true;
    bus.interrupt.flush();
    // SAFETY: The bus is registered.
    unsafe { bus.stop_clock() };
    0
}

/// # Safety
///
/// Only the PM core may call this, for the device of a link.
unsafe extern "C" fn resume(device: *mut bindings::device) -> c_int {
    // SAFETY: By the function's requirements, so the bus is registered.
    let bus = unsafe { Bus::of(device) };
    bus.start_clock();
    bus.hardware.reset(bus.number);
    // SAFETY: The bus is registered.
    unsafe { bus.forget_peripherals() };
    // A driver may need an interrupt in order to resume, to download firmware for one.
    *bus.state.lock() = Default::default();
    bus.interrupt.schedule();
    0
}

/// # Safety
///
/// Only the PM core may call this, for the device of a link.
unsafe extern "C" fn complete(device: *mut bindings::device) {
    // SAFETY: By the function's requirements, so the bus is registered.
    let bus = unsafe { Bus::of(device) };
    if !bus.is_intel() {
        bus.state.lock().alerts_held = false;
        bus.interrupt.schedule();
    }
    // SAFETY: The bus is registered.
    unsafe { bus.release_clock() };
}
