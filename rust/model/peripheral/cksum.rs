// SPDX-License-Identifier: GPL-2.0

//! The checksum that POSIX `cksum` prints, so that a script can compare a file with the original.

const POLYNOMIAL: u32 = 0x04c1_1db7;

/// Returns the CRC of the bytes and then of their count, least significant byte first.
pub(super) fn cksum(bytes: &[u8]) -> u32 {
    let count = (bytes.len() as u64).to_le_bytes();
    let significant = count.iter().rposition(|&byte| byte != 0);
    let count = &count[..significant.map_or(0, |last| last + 1)];
    !bytes.iter().chain(count).fold(0, |crc, &byte| {
        (0..8).fold(crc ^ (u32::from(byte) << 24), |crc, _| {
            (crc << 1) ^ ((crc >> 31) * POLYNOMIAL)
        })
    })
}
