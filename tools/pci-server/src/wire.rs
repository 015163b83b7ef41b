// SPDX-License-Identifier: GPL-2.0

//! Little-endian fields, as vfio-user, 9P and PCI devices lay them out.

use anyhow::{Context, Result};
use std::io::{self, ErrorKind};

/// The part of a message that has yet to be read.
pub struct Fields<'a>(pub &'a [u8]);

impl<'a> Fields<'a> {
    pub(crate) fn bytes(&mut self, count: usize) -> Result<&'a [u8]> {
        let (head, rest) = self
            .0
            .split_at_checked(count)
            .context("a message is too short")?;
        self.0 = rest;
        Ok(head)
    }

    fn array<const N: usize>(&mut self) -> Result<[u8; N]> {
        Ok(self.bytes(N)?.try_into()?)
    }

    /// Takes the next 16 bits.
    pub fn u16(&mut self) -> Result<u16> {
        self.array().map(u16::from_le_bytes)
    }

    /// Takes the next 32 bits.
    pub fn u32(&mut self) -> Result<u32> {
        self.array().map(u32::from_le_bytes)
    }

    /// Takes the next 64 bits.
    pub fn u64(&mut self) -> Result<u64> {
        self.array().map(u64::from_le_bytes)
    }
}

/// Returns 32-bit fields, one after the other.
pub fn words(words: &[u32]) -> Vec<u8> {
    words.iter().flat_map(|word| word.to_le_bytes()).collect()
}

/// Takes the end of the connection for the end of the work, as that is how QEMU leaves.
pub(crate) fn until_closed(mut serve_one: impl FnMut() -> Result<()>) -> Result<()> {
    loop {
        let Err(error) = serve_one() else { continue };
        return match error.downcast_ref().map(io::Error::kind) {
            Some(ErrorKind::UnexpectedEof | ErrorKind::ConnectionReset | ErrorKind::BrokenPipe) => {
                Ok(())
            }
            _ => Err(error),
        };
    }
}
