// SPDX-License-Identifier: GPL-2.0

//! The line coder in AVX2 and AVX-512.
//!
//! A good subframe leaves the line at the level where it found it, so lanes need nothing from each
//! other. The loops assume good subframes and check that as they go; the rare bad one sends the
//! caller to the scalar form.

#![allow(unsafe_code)]

use super::{byte_cells, PREAMBLE_CELLS};
use crate::{Form, Grant};
use core::{arch::asm, mem::offset_of};

/// Codes slices of one length from the level `high`. Returns `false`, with `out` unspecified, if
/// no vector form is granted and fits, or if any subframe is bad.
#[inline]
pub(super) fn encode(grant: Grant<'_>, high: bool, subframes: &[u32], out: &mut [u64]) -> bool {
    let len = subframes.len().min(out.len());
    let level = if high { u32::MAX } else { 0 };
    let (subframes, out) = (subframes.as_ptr(), out.as_mut_ptr());
    match (grant.form(), len) {
        // SAFETY: The form is granted, and the pointers come from slices of at least `len` words.
        (Form::Avx512, 16..) => unsafe { encode_avx512_loop(level, subframes, out, len) },
        // SAFETY: As above, and AVX-512 includes AVX2.
        (Form::Avx512 | Form::Avx2, 8..) => unsafe { encode_avx2_loop(level, subframes, out, len) },
        _ => false,
    }
}

#[repr(C)]
struct Avx2Tables {
    /// The eight cells of each nibble after a low level.
    nibbles: [u8; 16],
    preambles: [u8; 16],
    low_nibbles: u32,
    first_byte: u32,
}

const AVX2: &Avx2Tables = &{
    let mut nibbles = [0; 16];
    let mut nibble = 0;
    while nibble < nibbles.len() {
        nibbles[nibble] = byte_cells(nibble as u8) as u8;
        nibble += 1;
    }
    Avx2Tables {
        nibbles,
        preambles: PREAMBLE_CELLS,
        low_nibbles: 0x0f0f_0f0f,
        first_byte: 0xff,
    }
};

/// # Safety
///
/// [`Form::Avx2`] must be granted. `len` must be at least 8, and each pointer valid for that many
/// words. They must not overlap.
#[inline]
unsafe fn encode_avx2_loop(level: u32, subframes: *const u32, out: *mut u64, len: usize) -> bool {
    let good_lanes: usize;
    // SAFETY: By the safety requirements. The index never passes `len - 8`.
    unsafe {
        asm!(
            "vbroadcasti128 ymm8, [{tables} + {nibbles}]",
            "vbroadcasti128 ymm9, [{tables} + {preambles}]",
            "vpbroadcastd ymm10, dword ptr [{tables} + {low_nibbles}]",
            "vpbroadcastd ymm11, dword ptr [{tables} + {first_byte}]",
            "vmovd xmm12, {level:e}",
            "vpbroadcastd ymm12, xmm12",
            "vpxor ymm13, ymm13, ymm13",
            // Bit 0 stays set while preambles are good, and bit 31 of the next clear while parity is.
            "vpcmpeqd ymm14, ymm14, ymm14",
            "vpxor ymm15, ymm15, ymm15",
            ".p2align 5",
            "2:",
            // This order comes out right from the unpacking, which works within 128-bit halves.
            "vpermq ymm0, [{subframes} + 4 * rax], 0xd8",
            "vpsrld ymm1, ymm0, 4",
            "vpand ymm0, ymm0, ymm10",
            "vpand ymm1, ymm1, ymm10",
            // The cells of each byte's low nibble (or preamble) and high nibble, after a low level.
            "vpshufb ymm2, ymm9, ymm0",
            "vpshufb ymm0, ymm8, ymm0",
            "vpshufb ymm1, ymm8, ymm1",
            "vpblendvb ymm0, ymm0, ymm2, ymm11",
            "vpand ymm14, ymm14, ymm2",
            "vpcmpgtb ymm2, ymm13, ymm0",
            "vpxor ymm1, ymm1, ymm2",
            // Which bytes invert the line, and from that the level after and before each.
            "vpcmpgtb ymm2, ymm13, ymm1",
            "vpslld ymm3, ymm2, 8",
            "vpxor ymm3, ymm3, ymm2",
            "vpslld ymm4, ymm3, 16",
            "vpxor ymm3, ymm3, ymm4",
            "vpor ymm15, ymm15, ymm3",
            "vpxor ymm2, ymm2, ymm12",
            "vpxor ymm3, ymm3, ymm2",
            "vpxor ymm0, ymm0, ymm3",
            "vpxor ymm1, ymm1, ymm3",
            "vpunpcklbw ymm2, ymm0, ymm1",
            "vpunpckhbw ymm3, ymm0, ymm1",
            "vmovdqu [{out} + 8 * rax], ymm2",
            "vmovdqu [{out} + 8 * rax + 32], ymm3",
            "add rax, 8",
            "cmp rax, {last}",
            "jbe 2b",
            "cmp rax, {len}",
            "mov rax, {last}",
            "jb 2b",
            "vpslld ymm14, ymm14, 31",
            "vpandn ymm14, ymm15, ymm14",
            "vmovmskps eax, ymm14",
            "vzeroupper",
            subframes = in(reg) subframes,
            out = in(reg) out,
            len = in(reg) len,
            last = in(reg) len.wrapping_sub(8),
            level = in(reg) level,
            tables = in(reg) AVX2,
            nibbles = const offset_of!(Avx2Tables, nibbles),
            preambles = const offset_of!(Avx2Tables, preambles),
            low_nibbles = const offset_of!(Avx2Tables, low_nibbles),
            first_byte = const offset_of!(Avx2Tables, first_byte),
            inout("rax") 0usize => good_lanes,
            clobber_abi("sysv64"),
            options(nostack),
        );
    }
    good_lanes == 0xff
}

/// The cells of `byte` on a line that is low after them. They are affine in the byte over GF(2).
#[inline]
const fn cells_ending_low(byte: u8) -> u16 {
    let cells = byte_cells(byte);
    cells ^ ((cells as i16) >> 15) as u16
}

/// The matrix with which `vgf2p8affineqb` gives the linear part of [`cells_ending_low`], for the
/// eight cells from `first`.
#[inline]
const fn cell_matrix(first: u32) -> u64 {
    let (mut matrix, mut entry) = (0, 0);
    while entry < 64 {
        let (cell, bit) = (first + 7 - entry / 8, entry % 8);
        let column = cells_ending_low(1 << bit) ^ cells_ending_low(0);
        matrix |= ((column as u64 >> cell) & 1) << entry;
        entry += 1;
    }
    matrix
}

#[repr(C, align(64))]
struct Avx512Tables {
    /// The order of input that comes out right from the unpacking.
    order: [u64; 8],
    preambles: [u8; 16],
    early_cells: u64,
    late_cells: u64,
    /// The matrix that puts a byte's parity in its bit 0.
    parity: u64,
    /// Both the multiplier that sums bytes upwards and the matrix that fills a byte with its bit 0.
    ones: u64,
}

const AVX512: &Avx512Tables = &Avx512Tables {
    order: [0, 4, 1, 5, 2, 6, 3, 7],
    preambles: PREAMBLE_CELLS,
    early_cells: cell_matrix(0),
    late_cells: cell_matrix(8),
    parity: 0xff << 56,
    ones: 0x0101_0101_0101_0101,
};

/// # Safety
///
/// [`Form::Avx512`] must be granted. `len` must be at least 16, and each pointer valid for that
/// many words. They must not overlap.
#[inline]
unsafe fn encode_avx512_loop(level: u32, subframes: *const u32, out: *mut u64, len: usize) -> bool {
    let bad_lanes: usize;
    // SAFETY: By the safety requirements. The index never passes `len - 16`.
    unsafe {
        asm!(
            "vmovdqa64 zmm6, [{tables} + {order}]",
            "vpbroadcastd zmm7, {level:e}",
            "vbroadcasti32x4 zmm8, [{tables} + {preambles}]",
            "vpxord zmm8, zmm8, zmm7",
            "vpbroadcastq zmm9, qword ptr [{tables} + {early_cells}]",
            "vpbroadcastq zmm10, qword ptr [{tables} + {late_cells}]",
            "vpbroadcastq zmm11, qword ptr [{tables} + {parity}]",
            "vpbroadcastq zmm12, qword ptr [{tables} + {ones}]",
            "kmovq k1, {first_bytes}",
            // Bit 0 stays set while preambles are good, and bit 24 of the next while parity is.
            "vmovdqa64 zmm14, zmm12",
            "vmovdqa64 zmm15, zmm12",
            ".p2align 6",
            "2:",
            "vpermq zmm0, zmm6, [{subframes} + 4 * rax]",
            // The parity up to the end of each byte. A good preamble's code adds one to them all.
            "vgf2p8affineqb zmm1, zmm0, zmm11, 0",
            "vpmulld zmm1, zmm1, zmm12",
            "vpandd zmm15, zmm15, zmm1",
            // The level after each byte, with the constant part of its cells.
            "vgf2p8affineqb zmm1, zmm1, zmm12, {constant}",
            "vgf2p8affineqb zmm2, zmm0, zmm9, 0",
            "vgf2p8affineqb zmm3, zmm0, zmm10, 0",
            "vpternlogd zmm2, zmm1, zmm7, {xor3}",
            "vpternlogd zmm3, zmm1, zmm7, {xor3}",
            "vpermb zmm2 {{k1}}, zmm0, zmm8",
            "vpternlogd zmm14, zmm2, zmm7, {and_xor}",
            "vpunpcklbw zmm0, zmm2, zmm3",
            "vpunpckhbw zmm1, zmm2, zmm3",
            "vmovdqu64 [{out} + 8 * rax], zmm0",
            "vmovdqu64 [{out} + 8 * rax + 64], zmm1",
            "add rax, 16",
            "cmp rax, {last}",
            "jbe 2b",
            "cmp rax, {len}",
            "mov rax, {last}",
            "jb 2b",
            "vpsrld zmm15, zmm15, 24",
            "vptestnmd k1, zmm14, zmm15",
            "kmovw eax, k1",
            "vzeroupper",
            subframes = in(reg) subframes,
            out = in(reg) out,
            len = in(reg) len,
            last = in(reg) len.wrapping_sub(16),
            level = in(reg) level,
            first_bytes = in(reg) 0x1111_1111_1111_1111u64,
            tables = in(reg) AVX512,
            order = const offset_of!(Avx512Tables, order),
            preambles = const offset_of!(Avx512Tables, preambles),
            early_cells = const offset_of!(Avx512Tables, early_cells),
            late_cells = const offset_of!(Avx512Tables, late_cells),
            parity = const offset_of!(Avx512Tables, parity),
            ones = const offset_of!(Avx512Tables, ones),
            constant = const !cells_ending_low(0) as u8,
            xor3 = const 0x96,
            and_xor = const 0x60,
            inout("rax") 0usize => bad_lanes,
            clobber_abi("sysv64"),
            options(nostack),
        );
    }
    bad_lanes == 0
}

#[cfg(test)]
mod tests {
    use crate::{Form, Framer, Process, Unit};

    /// The fallback to scalar would hide a loop that always gave up.
    #[test]
    fn good_subframes_stay_on_the_vector_path() {
        let samples: Vec<i32> = (0..1000).map(|n| n * 0x1f_3579).collect();
        let (mut subframes, mut cells) = (vec![0; 1000], vec![0; 1000]);
        for unit in Process::all().filter(|unit| unit.form() != Form::Scalar) {
            Framer::new(Default::default()).frame(&unit, &samples, &mut subframes);
            for high in [false, true] {
                unit.section(&mut |grant| {
                    assert!(super::encode(grant, high, &subframes, &mut cells));
                });
            }
        }
    }
}
