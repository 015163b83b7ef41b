// SPDX-License-Identifier: GPL-2.0

//! What a process can do of the kernel's work around the path, to bound its cost.

use crate::{buffer, path::Caller};
use iec958::{Grant, Process, Unit};
use std::{cell::RefCell, sync::Mutex};

/// Like the kernel's, an uncontended mutex is one atomic instruction in and one out.
impl Caller for Mutex<()> {
    #[inline]
    fn call(&self, work: impl FnOnce()) {
        let _guard = self.lock();
        work();
    }
}

/// Saves and restores the vector registers for each section. The kernel does so at most once for
/// each system call, and not at all in a kernel thread.
pub(crate) struct Saving {
    unit: Process,
    area: RefCell<&'static mut [u8]>,
}

impl Saving {
    /// Returns `None` on a processor that has no such instructions.
    pub(crate) fn new(unit: Process) -> Option<Self> {
        #[cfg(target_arch = "x86_64")]
        let supported = is_x86_feature_detected!("xsavec");
        #[cfg(not(target_arch = "x86_64"))]
        let supported = false;
        let area = RefCell::new(buffer(4096));
        supported.then_some(Self { unit, area })
    }
}

impl Unit for Saving {
    fn section(&self, work: &mut dyn FnMut(Grant<'_>)) {
        #[cfg(target_arch = "x86_64")]
        // SAFETY: The processor has XSAVEC. The area is aligned, began as zeros, and has room for the
        // x87, SSE, AVX and AVX-512 state that the mask names. Every register gets its value back.
        unsafe {
            std::arch::asm!(
                "xsavec64 [{area}]",
                "ldmxcsr [{area} + 24]",
                "xrstor64 [{area}]",
                area = in(reg) self.area.borrow_mut().as_mut_ptr(),
                in("eax") 0xe7,
                in("edx") 0,
                options(nostack),
            );
        }
        self.unit.section(work);
    }
}
