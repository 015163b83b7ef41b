// SPDX-License-Identifier: GPL-2.0

//! HID devices on a SoundWire bus.
//!
//! C header: [`include/linux/hid.h`](srctree/include/linux/hid.h)

use crate::{bindings, raw_device};
use core::slice;
use kernel::{
    device::{Bound, Device},
    error::{from_err_ptr, from_result, to_result},
    prelude::*,
    sync::Arc,
};

/// Carries reports to a HID device.
pub trait Transport: Send + Sync {
    /// Sends an output report, which starts with its ID if the device numbers its reports.
    ///
    /// This may sleep.
    fn output(&self, report: &[u8]) -> Result;
}

/// What a HID device is.
pub struct Spec<'a> {
    /// The name that users see.
    pub name: &'a str,
    /// The ID of its maker.
    pub vendor: u16,
    /// The ID of the part.
    pub product: u16,
    /// Its report descriptor.
    pub report_descriptor: &'a [u8],
}

/// What the driver data of the device points to.
struct Data {
    descriptor: KVec<u8>,
    transport: Arc<dyn Transport>,
}

/// A HID device. Dropping it removes the device and waits for calls to its [`Transport`].
///
/// # Invariants
///
/// `raw` owns a HID device whose driver data is `data`.
pub struct Registration {
    raw: *mut bindings::hid_device,
    data: Arc<Data>,
    /// The HID core may pad a short report in place, up to the size of this.
    buffer: KVVec<u8>,
}

// SAFETY: A HID device may be fed and destroyed from any thread.
unsafe impl Send for Registration {}

impl Registration {
    const DRIVER: bindings::hid_ll_driver = bindings::hid_ll_driver {
        parse: Some(parse),
        start: Some(start),
        stop: Some(stop),
        open: Some(start),
        close: Some(stop),
        raw_request: Some(raw_request),
        output_report: Some(output_report),
        // SAFETY: The other fields are optional callbacks and a size, where 0 is the default.
        ..unsafe { core::mem::zeroed() }
    };

    /// Adds a HID device below `parent`. The transport may be called before this returns.
    pub fn new(
        parent: &Device<Bound>,
        spec: &Spec<'_>,
        transport: Arc<dyn Transport>,
    ) -> Result<Self> {
        let length = 1..=bindings::HID_MAX_DESCRIPTOR_SIZE as usize;
        if !length.contains(&spec.report_descriptor.len()) {
            return Err(EINVAL);
        }
        let mut descriptor = KVec::new();
        descriptor.extend_from_slice(spec.report_descriptor, GFP_KERNEL)?;
        let data = Arc::new(
            Data {
                descriptor,
                transport,
            },
            GFP_KERNEL,
        )?;
        let buffer = KVVec::from_elem(0, bindings::HID_MAX_BUFFER_SIZE as usize, GFP_KERNEL)?;

        // SAFETY: The call has no requirements.
        let raw = from_err_ptr(unsafe { bindings::hid_allocate_device() })?;
        // INVARIANT: The device is new, and gets its driver data next.
        let this = Self { raw, data, buffer };

        // SAFETY: Nothing else knows the device yet. It takes a reference to its parent when added.
        to_result(unsafe {
            (*raw).ll_driver = &Self::DRIVER;
            (*raw).driver_data = Arc::as_ptr(&this.data).cast_mut().cast();
            (*raw).dev.parent = raw_device(parent);
            (*raw).bus = bindings::BUS_SDW as u16;
            (*raw).vendor = spec.vendor.into();
            (*raw).product = spec.product.into();
            set_text(&mut (*raw).name, spec.name);
            set_text(&mut (*raw).phys, parent.name().to_str()?);
            bindings::hid_add_device(raw)
        })?;
        Ok(this)
    }

    /// Passes an input report to the HID core.
    pub fn input(&mut self, report: &[u8]) -> Result {
        let start = self.buffer.get_mut(..report.len()).ok_or(EMSGSIZE)?;
        start.copy_from_slice(report);
        // SAFETY: The device is valid, and the buffer has room for the longest report.
        to_result(unsafe {
            bindings::hid_safe_input_report(
                self.raw,
                bindings::hid_report_type_HID_INPUT_REPORT,
                self.buffer.as_mut_ptr(),
                self.buffer.len(),
                report.len() as u32,
                1,
            )
        })
    }
}

impl Drop for Registration {
    fn drop(&mut self) {
        // SAFETY: We own the device. No callback runs after this, so `data` can go.
        unsafe { bindings::hid_destroy_device(self.raw) };
    }
}

/// Copies as much of `text` as fits into a zeroed C string.
fn set_text(field: &mut [u8], text: &str) {
    let len = text.len().min(field.len().saturating_sub(1));
    field[..len].copy_from_slice(&text.as_bytes()[..len]);
}

/// # Safety
///
/// `hid` must be the device of a [`Registration`] that lives for `'a`.
unsafe fn data<'a>(hid: *mut bindings::hid_device) -> &'a Data {
    // SAFETY: By the invariant of `Registration`.
    unsafe { &*(*hid).driver_data.cast() }
}

/// # Safety
///
/// Only the HID core may call this, for the device of a [`Registration`].
unsafe extern "C" fn parse(hid: *mut bindings::hid_device) -> c_int {
    // SAFETY: The device is ours. The core copies the descriptor.
    unsafe {
        let descriptor = &data(hid).descriptor;
        bindings::hid_parse_report(hid, descriptor.as_ptr(), descriptor.len() as c_uint)
    }
}

/// Reports arrive whether or not anybody listens, so there is nothing to start or open.
extern "C" fn start(_hid: *mut bindings::hid_device) -> c_int {
    0
}

extern "C" fn stop(_hid: *mut bindings::hid_device) {}

/// # Safety
///
/// Only the HID core may call this, for the device of a [`Registration`].
unsafe extern "C" fn output_report(
    hid: *mut bindings::hid_device,
    buf: *mut u8,
    len: usize,
) -> c_int {
    // SAFETY: The device is ours, and the core lends us `len` bytes.
    let (data, report) = unsafe { (data(hid), slice::from_raw_parts(buf, len)) };
    // A leading 0 stands for a device that does not number its reports.
    let report = report.strip_prefix(&[0]).unwrap_or(report);
    from_result(|| data.transport.output(report).map(|()| len as c_int))
}

/// # Safety
///
/// Only the HID core may call this, for the device of a [`Registration`].
unsafe extern "C" fn raw_request(
    hid: *mut bindings::hid_device,
    _id: u8,
    buf: *mut u8,
    len: usize,
    kind: u8,
    request: c_int,
) -> c_int {
    if u32::from(kind) != bindings::hid_report_type_HID_OUTPUT_REPORT
        || request as u32 != bindings::hid_class_request_HID_REQ_SET_REPORT
    {
        return crate::compat::eopnotsupp().to_errno();
    }
    // SAFETY: Guaranteed by the caller.
    unsafe { output_report(hid, buf, len) }
}
