// SPDX-License-Identifier: GPL-2.0

//! The framer in AVX2 and AVX-512.
//!
//! A kernel compiles Rust without vector types, so these are assembly with pointer operands. Each
//! loop ends with a vector that overlaps the one before it, in place of a scalar tail.

#![allow(unsafe_code)]

use crate::subframe::{PARITY, SAMPLE};
use crate::{Form, Grant};
use core::arch::asm;

/// Frames slices of one length, or returns `false` if no vector form is granted and fits.
#[inline]
pub(super) fn frame(grant: Grant<'_>, samples: &[i32], template: &[u32], out: &mut [u32]) -> bool {
    let len = samples.len().min(template.len()).min(out.len());
    let (samples, template, out) = (samples.as_ptr(), template.as_ptr(), out.as_mut_ptr());
    match (grant.form(), len) {
        // SAFETY: The form is granted, and the pointers come from slices of at least `len` words.
        (Form::Avx512, 16..) => unsafe { frame_avx512_loop(samples, template, out, len) },
        // SAFETY: As above, and AVX-512 includes AVX2.
        (Form::Avx512 | Form::Avx2, 8..) => unsafe { frame_avx2_loop(samples, template, out, len) },
        _ => return false,
    }
    true
}

/// Bit 7 is the parity of the index.
static NIBBLE_PARITY: [u8; 16] = {
    let mut table = [0; 16];
    let mut nibble = 0;
    while nibble < table.len() {
        table[nibble] = (nibble.count_ones() as u8 & 1) << 7;
        nibble += 1;
    }
    table
};

static MASKS: [u32; 4] = [SAMPLE, PARITY, 0x0f0f_0f00, 0x0001_0101];

/// # Safety
///
/// [`Form::Avx2`] must be granted. `len` must be at least 8, and each pointer valid for that many
/// words. `out` must not overlap the others.
#[inline(never)]
unsafe fn frame_avx2_loop(samples: *const i32, template: *const u32, out: *mut u32, len: usize) {
    // SAFETY: By the safety requirements. The index never passes `len - 8`.
    unsafe {
        asm!(
            "vpbroadcastd ymm4, dword ptr [{masks}]",
            "vpbroadcastd ymm5, dword ptr [{masks} + 4]",
            "vpbroadcastd ymm6, dword ptr [{masks} + 8]",
            "vpbroadcastd ymm7, dword ptr [{masks} + 12]",
            "vbroadcasti128 ymm3, [{parity}]",
            ".p2align 5",
            "2:",
            "vmovdqu ymm1, [{samples} + 4 * rax]",
            "vpsrld ymm0, ymm1, 4",
            // The parity of each of the sample's three bytes, summed into bit 31.
            "vpxor ymm1, ymm1, ymm0",
            "vpand ymm1, ymm1, ymm6",
            "vpshufb ymm1, ymm3, ymm1",
            "vpmulld ymm1, ymm1, ymm7",
            "vpand ymm1, ymm1, ymm5",
            "vpand ymm0, ymm0, ymm4",
            "vpxor ymm0, ymm0, [{template} + 4 * rax]",
            "vpxor ymm0, ymm0, ymm1",
            "vmovdqu [{out} + 4 * rax], ymm0",
            "add rax, 8",
            "cmp rax, {last}",
            "jbe 2b",
            "cmp rax, {len}",
            "mov rax, {last}",
            "jb 2b",
            "vzeroupper",
            samples = in(reg) samples,
            template = in(reg) template,
            out = in(reg) out,
            len = in(reg) len,
            last = in(reg) len.wrapping_sub(8),
            masks = in(reg) &MASKS,
            parity = in(reg) &NIBBLE_PARITY,
            inout("rax") 0usize => _,
            clobber_abi("sysv64"),
            options(nostack),
        );
    }
}

/// # Safety
///
/// [`Form::Avx512`] must be granted. `len` must be at least 16, and each pointer valid for that
/// many words. `out` must not overlap the others.
#[inline(never)]
unsafe fn frame_avx512_loop(samples: *const i32, template: *const u32, out: *mut u32, len: usize) {
    // SAFETY: By the safety requirements. The index never passes `len - 16`.
    unsafe {
        asm!(
            "vpbroadcastd zmm2, {mask:e}",
            ".p2align 6",
            "2:",
            "vpsrld zmm0, zmmword ptr [{samples} + 4 * rax], 4",
            "vpandd zmm0, zmm0, zmm2",
            "vpopcntd zmm1, zmm0",
            "vpslld zmm1, zmm1, 31",
            "vpternlogd zmm0, zmm1, [{template} + 4 * rax], {xor3}",
            "vmovdqu32 [{out} + 4 * rax], zmm0",
            "add rax, 16",
            "cmp rax, {last}",
            "jbe 2b",
            "cmp rax, {len}",
            "mov rax, {last}",
            "jb 2b",
            "vzeroupper",
            samples = in(reg) samples,
            template = in(reg) template,
            out = in(reg) out,
            len = in(reg) len,
            last = in(reg) len.wrapping_sub(16),
            mask = in(reg) SAMPLE,
            xor3 = const 0x96,
            inout("rax") 0usize => _,
            clobber_abi("sysv64"),
            options(nostack),
        );
    }
}
