// SPDX-License-Identifier: GPL-2.0

//! What differs between the supported Linux series.
//!
//! The half of this that is written in C is in the folder `compat`. No other code depends on the
//! series.

use crate::bindings;
use core::borrow::Borrow;
use kernel::{
    bindings::irqreturn_t,
    device::{Bound, Device},
    faux,
    irq::IrqReturn,
    module_param::ModuleParamAccess,
    prelude::*,
};

/// Returns `EOPNOTSUPP`, which the `kernel` crate names only from Linux 7.3 on.
#[inline]
pub fn eopnotsupp() -> Error {
    Error::from_errno(-(bindings::EOPNOTSUPP as i32))
}

/// Returns `ENODATA`, which the `kernel` crate names only from Linux 7.3 on.
#[inline]
pub fn enodata() -> Error {
    Error::from_errno(-(bindings::ENODATA as i32))
}

// SAFETY: The type is a `u32`, or from Linux 7.3 on a transparent wrapper of one.
#[allow(clippy::useless_transmute)]
pub(crate) const IRQ_HANDLED: irqreturn_t =
    unsafe { core::mem::transmute(IrqReturn::Handled as u32) };

/// Runs `probe` with the interrupt of the peripheral mapped.
///
/// # Safety
///
/// `slave` must be being probed. If `probe` succeeds it must have set `use_domain_irq`, and if it
/// fails it must have freed the interrupt.
pub(crate) unsafe fn with_irq_mapped(
    slave: *mut bindings::sdw_slave,
    probe: impl FnOnce() -> Result,
) -> Result {
    // SAFETY: The core has given the peripheral its index. After a probe that succeeds it finds
    // this mapping and takes it over, so only a failure leaves it to us.
    unsafe {
        let is_ours = bindings::sdw_irq_map_early(slave);
        probe().inspect_err(|_| {
            if is_ours {
                bindings::sdw_irq_unmap(slave);
            }
        })
    }
}

/// Returns the device of `registration` as bound, which its type says only from Linux 7.3 on.
#[allow(clippy::useless_asref)]
#[inline]
pub fn faux_device(registration: &faux::Registration) -> &Device<Bound> {
    let device: &Device = registration.as_ref().as_ref();
    // SAFETY: The faux bus binds a device as it is registered, and offers no way to unbind it.
    unsafe { device.as_bound() }
}

/// Returns the module that this crate is linked into. Each series has its own way to ask for it.
#[inline]
pub fn this_module() -> &'static ThisModule {
    #[cfg(MODULE)]
    let this = {
        // SAFETY: The kernel makes this as it loads the module, and keeps it as long.
        static THIS: ThisModule = unsafe { ThisModule::from_ptr(&raw mut bindings::__this_module) };
        &THIS
    };
    #[cfg(not(MODULE))]
    let this = {
        // SAFETY: Code that is built in has no module.
        static THIS: ThisModule = unsafe { ThisModule::from_ptr(core::ptr::null_mut()) };
        &THIS
    };
    this
}

#[cfg(not(device_tables_have_two_names))]
pub use kernel::acpi_device_table;

#[cfg(device_tables_have_two_names)]
pub use crate::acpi_device_table_with_one_name as acpi_device_table;

/// The kernel's `acpi_device_table!`, which before Linux 7.3 also wants a name for modpost's table.
#[cfg(device_tables_have_two_names)]
#[macro_export]
macro_rules! acpi_device_table_with_one_name {
    ($name:ident, $($rest:tt)*) => {
        ::kernel::acpi_device_table!($name, MODULE_ACPI_TABLE, $($rest)*);
    };
}

/// Reads a module parameter, whose own `value` gives a reference before Linux 7.3.
pub trait Parameter<T: Copy + Default + PartialEq> {
    /// Returns the value.
    fn get(&self) -> T;

    /// Returns whether a switch is on. It may be a `bool` or a number.
    #[inline]
    fn is_on(&self) -> bool {
        self.get() != T::default()
    }
}

impl<T: Copy + Default + PartialEq> Parameter<T> for ModuleParamAccess<T> {
    #[inline]
    fn get(&self) -> T {
        *Borrow::<T>::borrow(&self.value())
    }
}

#[cfg(not(lacks_bool_parameters))]
pub use kernel::macros::module;

#[cfg(lacks_bool_parameters)]
pub use crate::module_without_bool as module;

/// The kernel's `module!`, with each `bool` parameter made a `u8`, which takes 0 and 1 alike.
///
/// Linux has such parameters from 7.3 on. `params` must be the last key.
#[cfg(lacks_bool_parameters)]
#[macro_export]
macro_rules! module_without_bool {
    (@params [$($keys:tt)*] [$($done:tt)*]) => {
        ::kernel::macros::module! { $($keys)* params: { $($done)* }, }
    };
    (@params $keys:tt [$($done:tt)*] $name:ident: bool { default: false, $($body:tt)* }, $($rest:tt)*) => {
        $crate::compat::module! { @params $keys [$($done)* $name: u8 { default: 0, $($body)* },] $($rest)* }
    };
    (@params $keys:tt [$($done:tt)*] $name:ident: $type:ident $body:tt, $($rest:tt)*) => {
        $crate::compat::module! { @params $keys [$($done)* $name: $type $body,] $($rest)* }
    };
    (@keys $keys:tt params: { $($params:tt)* },) => {
        $crate::compat::module! { @params $keys [] $($params)* }
    };
    (@keys [$($keys:tt)*] $key:tt: $value:tt, $($rest:tt)*) => {
        $crate::compat::module! { @keys [$($keys)* $key: $value,] $($rest)* }
    };
    (type: $($rest:tt)*) => {
        $crate::compat::module! { @keys [] type: $($rest)* }
    };
}
