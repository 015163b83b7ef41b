// SPDX-License-Identifier: GPL-2.0

//! `vector-canary PCM FILE` plays raw S32 stereo with every AVX register in use, and fails if the
//! kernel changes one.
//!
//! A system call must preserve those registers, and the driver frames samples inside `write`. No
//! compiler keeps values there across a call, so the call is made from assembly.

use alsa::pcm::{Access, Format, HwParams, PCM};
use alsa::{poll::Descriptors, Direction, ValueOr};
use std::io::{self, Write};
use std::{env, error::Error, fs};

type Registers = [[u64; 4]; 16];

/// Writes to `fd` with `registers` in ymm0 to ymm15, and leaves there what they hold afterwards.
#[cfg(all(target_arch = "x86_64", target_os = "linux"))]
fn write_holding(fd: i32, bytes: &[u8], registers: &mut Registers) -> io::Result<usize> {
    const SYS_WRITE: isize = 1;

    if !is_x86_feature_detected!("avx") {
        return Err(io::Error::other("the processor lacks AVX"));
    }
    let result: isize;
    // SAFETY: The processor has AVX, `registers` has room for all sixteen, and the kernel only
    // reads `bytes`.
    unsafe {
        std::arch::asm!(
            ".irp n, 0,1,2,3,4,5,6,7,8,9,10,11,12,13,14,15",
            "vmovdqu ymm\\n, [r8 + 32 * \\n]",
            ".endr",
            "syscall",
            ".irp n, 0,1,2,3,4,5,6,7,8,9,10,11,12,13,14,15",
            "vmovdqu [r8 + 32 * \\n], ymm\\n",
            ".endr",
            "vzeroupper",
            inout("rax") SYS_WRITE => result,
            in("rdi") fd,
            in("rsi") bytes.as_ptr(),
            in("rdx") bytes.len(),
            in("r8") registers,
            clobber_abi("sysv64"),
            options(nostack),
        );
    }
    usize::try_from(result).map_err(|_| io::Error::from_raw_os_error(-result as i32))
}

#[cfg(not(all(target_arch = "x86_64", target_os = "linux")))]
fn write_holding(_: i32, _: &[u8], _: &mut Registers) -> io::Result<usize> {
    Err(io::ErrorKind::Unsupported.into())
}

fn main() -> Result<(), Box<dyn Error>> {
    let [_, device, file] = &env::args().collect::<Vec<_>>()[..] else {
        return Err("usage: vector-canary PCM FILE".into());
    };
    let pcm = PCM::new(device, Direction::Playback, false)?;
    let params = HwParams::any(&pcm)?;
    params.set_access(Access::RWInterleaved)?;
    params.set_format(Format::S32LE)?;
    params.set_channels(2)?;
    params.set_rate(48_000, ValueOr::Nearest)?;
    params.set_period_size_near(512, ValueOr::Nearest)?;
    params.set_buffer_size_near(4096)?;
    pcm.hw_params(&params)?;
    let fd = pcm.get()?.first().ok_or("the PCM has no file")?.fd;

    let (bytes, mut rng) = (fs::read(file)?, fastrand::Rng::with_seed(1));
    let (mut rest, mut writes) = (&bytes[..], 0);
    while !rest.is_empty() {
        let before: Registers = [(); 16].map(|()| [(); 4].map(|()| rng.u64(..)));
        let mut after = before;
        // Uneven writes give the framer many lengths, alignments and places in the block.
        let frames = rng.usize(1..=1 << (writes % 11));
        rest = &rest[write_holding(fd, &rest[..rest.len().min(8 * frames)], &mut after)?..];
        if let Some(n) = (0..before.len()).find(|&n| before[n] != after[n]) {
            return Err(format!("write {writes} changed ymm{n}").into());
        }
        writes += 1;
    }
    // Silence pushes the end out. A drain would time out on a busy machine.
    let (buffer, period) = pcm.get_params()?;
    pcm.io_bytes()
        .write_all(&vec![0; 8 * usize::try_from(buffer + period)?])?;
    println!("the registers survived {writes} writes");
    Ok(())
}
