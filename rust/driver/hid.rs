// SPDX-License-Identifier: GPL-2.0

//! The HID devices of a peripheral: its buttons and LEDs.

use crate::chip::Chip;
use kernel::{
    device::{Bound, Device},
    prelude::*,
    sync::Arc,
};
use sdca::class;
use sound::hid::{Registration, Spec, Transport};

/// Keeps the HID devices of a chip registered.
pub(crate) struct Devices(Arc<Chip>);

impl Devices {
    /// Adds a device for each function that has one. One that fails is logged and left out.
    #[inline(never)]
    pub(crate) fn new(dev: &Device<Bound>, chip: &Arc<Chip>) -> Self {
        let this = Self(chip.clone());
        for (function, component) in chip.components.iter().enumerate() {
            let added = component
                .hid
                .as_ref()
                .map(|hid| this.add(dev, function, hid));
            if let Some(Err(error)) = added {
                let number = component.number.get();
                dev_err!(dev, "function {number}: no HID device: {error:?}\n");
            }
        }
        this
    }

    fn add(&self, dev: &Device<Bound>, function: usize, hid: &class::Hid) -> Result {
        let (vendor, product) = self.0.peripheral().id();
        let spec = Spec {
            name: &hid.name,
            vendor,
            product,
            report_descriptor: &hid.report_descriptor,
        };
        let chip = self.0.clone();
        let output = Arc::new(Output { chip, function }, GFP_KERNEL)?;
        // A failed push would remove the device, which must not happen under the lock.
        self.0.system.hid.lock().reserve(1, GFP_KERNEL)?;
        let device = Registration::new(dev, &spec, output)?;
        Ok(self
            .0
            .system
            .hid
            .lock()
            .push_within_capacity((function, device))?)
    }
}

impl Drop for Devices {
    fn drop(&mut self) {
        // Removing a device waits for its output reports, which may need the lock.
        let devices = core::mem::take(&mut *self.0.system.hid.lock());
        drop(devices);
    }
}

struct Output {
    chip: Arc<Chip>,
    function: usize,
}

impl Transport for Output {
    fn output(&self, report: &[u8]) -> Result {
        self.chip
            .call_awake(|device, host| device.send_hid_report(host, self.function, report))
    }
}
