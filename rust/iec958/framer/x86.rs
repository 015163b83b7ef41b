// SPDX-License-Identifier: GPL-2.0

//! The framer in AVX2 and AVX-512.
//!
//! A kernel compiles Rust without vector types, so these are assembly with pointer operands. Each
//! loop ends with a vector that overlaps the one before it, in place of a scalar tail.

#![allow(unsafe_code)]

use crate::subframe::{PARITY, SAMPLE};
use crate::{Form, Grant, SharedFrame};
use core::arch::asm;

/// Frames slices of one length, or returns `false` if no vector form is granted and fits.
#[inline]
pub(super) fn frame(grant: Grant<'_>, samples: &[i32], template: &[u32], out: &mut [u32]) -> bool {
    let len = samples.len().min(template.len()).min(out.len());
    // SAFETY: The pointers come from slices of at least `len` words.
    unsafe {
        run(
            grant,
            samples.as_ptr(),
            template.as_ptr(),
            out.as_mut_ptr(),
            len,
        )
    }
}

/// Frames shared memory as far as the shortest slice goes, or returns `false` as [`frame`] does.
#[inline]
pub(super) fn frame_shared(
    grant: Grant<'_>,
    samples: &[SharedFrame],
    template: &[u32],
    out: &[SharedFrame],
) -> bool {
    let len = (template.len() / 2).min(samples.len()).min(out.len()) * 2;
    let (samples, out) = (samples.as_ptr().cast(), out.as_ptr().cast_mut().cast());
    // SAFETY: The pointers come from slices of at least `len` words, and atomics may be written
    // through a shared reference. No vector access tears an aligned word.
    unsafe { run(grant, samples, template.as_ptr(), out, len) }
}

/// # Safety
///
/// Each pointer must be valid for `len` words.
#[inline]
unsafe fn run(
    grant: Grant<'_>,
    samples: *const i32,
    template: *const u32,
    out: *mut u32,
    len: usize,
) -> bool {
    match (grant.form(), len) {
        // SAFETY: The form is granted, and the caller vouches for the pointers.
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

static MASKS: [u32; 4] = [SAMPLE << 4, PARITY, 0x0f0f_0f00, 0x0001_0101];

/// Frames the listed vectors of eight samples, counted from index `rax`. Each step is taken for all
/// of them before the next, which keeps the processor's units busier than one after the other does.
macro_rules! avx2_vectors {
    ($list:literal) => {
        avx2_vectors!(
            $list:
            r"vpand ymm1\n, ymm4, [{samples} + 4 * rax + 32 * \n]",
            r"vpsrld ymm\n, ymm1\n, 4",
            // The parity of each of the sample's three bytes, summed into bit 31.
            r"vpxor ymm1\n, ymm1\n, ymm\n",
            r"vpand ymm1\n, ymm1\n, ymm6",
            r"vpshufb ymm1\n, ymm8, ymm1\n",
            r"vpxor ymm\n, ymm\n, [{template} + 4 * rax + 32 * \n]",
            r"vpmulld ymm1\n, ymm1\n, ymm7",
            r"vpand ymm1\n, ymm1\n, ymm5",
            r"vpxor ymm\n, ymm\n, ymm1\n",
            r"vmovdqu [{out} + 4 * rax + 32 * \n], ymm\n"
        )
    };
    ($list:literal: $($step:literal),*) => {
        concat!($(".irp n, ", $list, "\n", $step, "\n.endr\n"),*)
    };
}

/// # Safety
///
/// [`Form::Avx2`] must be granted. `len` must be at least 8, and each pointer valid for that many
/// words.
#[inline(never)]
unsafe fn frame_avx2_loop(samples: *const i32, template: *const u32, out: *mut u32, len: usize) {
    // SAFETY: By the safety requirements. The index never passes `len - 8`.
    unsafe {
        asm!(
            "vpbroadcastd ymm4, dword ptr [{masks}]",
            "vpbroadcastd ymm5, dword ptr [{masks} + 4]",
            "vpbroadcastd ymm6, dword ptr [{masks} + 8]",
            "vpbroadcastd ymm7, dword ptr [{masks} + 12]",
            "vbroadcasti128 ymm8, [{parity}]",
            // Four vectors at a time, while there are four. They leave the flags alone.
            ".p2align 5",
            "3:",
            "lea r11, [rax + 32]",
            "cmp r11, {len}",
            "ja 4f",
            avx2_vectors!("0, 1, 2, 3"),
            "mov rax, r11",
            "jb 3b",
            "jmp 5f",
            "4:",
            "cmp rax, {last}",
            "cmova rax, {last}",
            "2:",
            avx2_vectors!("0"),
            "add rax, 8",
            "cmp rax, {last}",
            "jbe 2b",
            "cmp rax, {len}",
            "mov rax, {last}",
            "jb 2b",
            "5:",
            "vzeroupper",
            samples = in(reg) samples,
            template = in(reg) template,
            out = in(reg) out,
            len = in(reg) len,
            last = in(reg) len.wrapping_sub(8),
            masks = in(reg) &MASKS,
            parity = in(reg) &NIBBLE_PARITY,
            inout("rax") 0usize => _,
            out("r11") _,
            clobber_abi("sysv64"),
            options(nostack),
        );
    }
}

/// # Safety
///
/// [`Form::Avx512`] must be granted. `len` must be at least 16, and each pointer valid for that
/// many words.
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
