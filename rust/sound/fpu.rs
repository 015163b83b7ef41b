// SPDX-License-Identifier: GPL-2.0

//! The vector registers, lent to the S/PDIF fast paths.
//!
//! C header: [`arch/x86/include/asm/fpu/api.h`](srctree/arch/x86/include/asm/fpu/api.h)

use crate::bindings;
use core::ptr;
use iec958::{Form, Grant, Unit};
use kernel::types::NotThreadSafe;

/// The processor's vector unit, for [`iec958::Framer`] and [`iec958::LineCoder`].
///
/// It may be used in any context but NMI. Where the registers cannot be had, as in an interrupt
/// that arrived during another user's section, the work is done in the scalar form.
///
/// # Invariants
///
/// The processor and the kernel support the form.
#[derive(Clone, Copy, Debug)]
pub struct Fpu(Form);

impl Fpu {
    /// Chooses the fastest form that suits this machine.
    pub fn new() -> Self {
        // Some processors lower their clock for 512-bit work, at the cost of everything else.
        Self::up_to(if cpu_has(bindings::X86_FEATURE_PREFER_YMM) {
            Form::Avx2
        } else {
            Form::Avx512
        })
    }

    /// Chooses `limit`, or failing that the fastest slower form that this machine has.
    pub fn up_to(limit: Form) -> Self {
        let mut forms = Form::ALL.into_iter();
        let form = forms.rfind(|&form| form <= limit && is_supported(form));
        // INVARIANT: Just checked, and the scalar form needs nothing.
        Self(form.unwrap_or(Form::Scalar))
    }

    /// The form that was chosen.
    pub fn form(self) -> Form {
        self.0
    }
}

impl Default for Fpu {
    fn default() -> Self {
        Self::new()
    }
}

impl Unit for Fpu {
    fn section(&self, work: &mut dyn FnMut(Grant<'_>)) {
        match (self.0 != Form::Scalar).then(Guard::take).flatten() {
            // SAFETY: The form is supported by the type's invariant, and the registers are this
            // thread's by the guard's.
            Some(guard) => work(unsafe { Grant::new(self.0, &guard) }),
            None => work(Grant::SCALAR),
        }
    }
}

/// # Invariants
///
/// The current thread is between `kernel_fpu_begin` and `kernel_fpu_end`.
struct Guard(NotThreadSafe);

impl Guard {
    fn take() -> Option<Self> {
        // SAFETY: This may be called in any context.
        if !unsafe { bindings::irq_fpu_usable() } {
            return None;
        }
        // SAFETY: The FPU is usable in this context, which also rules out a nested section.
        unsafe { bindings::kernel_fpu_begin() };
        // INVARIANT: The section has just begun.
        Some(Self(NotThreadSafe))
    }
}

impl Drop for Guard {
    fn drop(&mut self) {
        // SAFETY: By the type's invariant.
        unsafe { bindings::kernel_fpu_end() };
    }
}

fn is_supported(form: Form) -> bool {
    match form {
        Form::Scalar => true,
        Form::Avx2 => {
            cpu_has(bindings::X86_FEATURE_AVX2)
                && kernel_saves(bindings::XFEATURE_MASK_SSE | bindings::XFEATURE_MASK_YMM)
        }
        Form::Avx512 => {
            let features = [
                bindings::X86_FEATURE_AVX512F,
                bindings::X86_FEATURE_AVX512BW,
                bindings::X86_FEATURE_AVX512VBMI,
                bindings::X86_FEATURE_AVX512_VPOPCNTDQ,
                bindings::X86_FEATURE_GFNI,
            ];
            is_supported(Form::Avx2)
                && features.into_iter().all(cpu_has)
                && kernel_saves(bindings::XFEATURE_MASK_AVX512)
        }
    }
}

fn cpu_has(feature: u32) -> bool {
    // SAFETY: Every caller in this file passes an `X86_FEATURE_*` number, which is in the bitmap.
    unsafe { bindings::boot_cpu_has(feature) }
}

/// Whether the kernel has enabled all the register sets in `mask`.
fn kernel_saves(mask: u64) -> bool {
    // SAFETY: The pointer for the name of a missing set may be null.
    unsafe { bindings::cpu_has_xfeatures(mask, ptr::null_mut()) != 0 }
}
