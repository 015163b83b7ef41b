// SPDX-License-Identifier: GPL-2.0

//! Message buffers (UMP-H1 to UMP-H3).

use super::{
    bus::{Wait, USUAL_WAIT},
    Session,
};
use crate::{
    class::{error::Result, register::Register},
    graph::Entity,
    spec::Ump,
    units::Micros,
};
use core::fmt;

/// The most bytes in one message, which is also the most that a retry repeats.
const CHUNK: usize = 256;

/// The controls and memory of one UMP.
#[derive(Clone, Copy)]
pub(super) struct Buffer<'a> {
    owner: Register<'a>,
    offset: Register<'a>,
    pub(super) length: Register<'a>,
}

/// Why a message cannot pass through a buffer.
pub(super) enum Misfit {
    NoRange,
    Indirect,
    Outside {
        offset: u32,
        length: usize,
        size: u32,
    },
}

impl fmt::Display for Misfit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::NoRange => f.write_str("MessageOffset has no range to locate the buffer"),
            Self::Indirect => f.write_str("the buffer is indirect, which is not supported"),
            Self::Outside {
                offset,
                length,
                size,
            } => {
                write!(
                    f,
                    "{length} bytes at offset {offset} do not fit the buffer of {size}"
                )
            }
        }
    }
}

impl<'a> Buffer<'a> {
    pub(super) fn find(entity: &'a Entity, ump: Ump) -> Option<Self> {
        Some(Self {
            owner: Register::readable(entity, ump.owner)?,
            offset: Register::find(entity, ump.offset)?,
            length: Register::find(entity, ump.length)?,
        })
    }

    /// Returns the offset at which the host puts a message: the table's, or else `wanted`.
    pub(super) fn place(self, wanted: u32) -> u32 {
        self.offset.constant().unwrap_or(wanted)
    }

    /// Returns the bus address of a message, if all of it lies within the buffer.
    pub(super) fn locate(self, offset: u32, length: usize) -> core::result::Result<u32, Misfit> {
        let [base, size, mode] = self.offset.rows().next().ok_or(Misfit::NoRange)?;
        if mode != 0 {
            return Err(Misfit::Indirect);
        }
        let end = u32::try_from(length)
            .ok()
            .and_then(|length| offset.checked_add(length));
        match end
            .filter(|&end| end <= size)
            .and_then(|end| base.checked_add(end))
        {
            Some(_) => Ok(base + offset),
            None => Err(Misfit::Outside {
                offset,
                length,
                size,
            }),
        }
    }
}

impl Session<'_> {
    pub(super) fn owns(&mut self, buffer: Buffer<'_>) -> Result<bool> {
        Ok(self.read(buffer.owner)? & Ump::DEVICE == Ump::HOST)
    }

    /// Waits for the device to return a buffer, and returns whether it did.
    pub(super) fn await_buffer(
        &mut self,
        buffer: Buffer<'_>,
        limit: Option<Micros>,
        is_just_sent: bool,
    ) -> Result<bool> {
        let limit = limit.unwrap_or(USUAL_WAIT);
        let wait = if is_just_sent {
            Wait::shortly(limit)
        } else {
            Wait::up_to(limit)
        };
        self.wait(wait, &mut |session| session.owns(buffer))
    }

    pub(super) fn hand_over(&mut self, buffer: Buffer<'_>) -> Result {
        self.write(buffer.owner, Ump::DEVICE)
    }

    /// Returns the offset and length of the message that the device has left.
    pub(super) fn read_extent(&mut self, buffer: Buffer<'_>) -> Result<(u32, usize)> {
        Ok((
            self.read(buffer.offset)?,
            self.read(buffer.length)? as usize,
        ))
    }

    /// Reads a message at an address from [`Buffer::locate`].
    pub(super) fn read_message(&mut self, address: u32, message: &mut [u8]) -> Result {
        self.persist(&"a message buffer", false, &mut |host| {
            host.read(address, message)
        })
    }

    /// Writes a message at an address from [`Buffer::locate`], and then its offset and length.
    pub(super) fn write_message(
        &mut self,
        buffer: Buffer<'_>,
        address: u32,
        offset: u32,
        message: &[u8],
    ) -> Result {
        for (index, chunk) in message.chunks(CHUNK).enumerate() {
            let address = address + (index * CHUNK) as u32;
            self.persist(&"a message buffer", false, &mut |host| {
                host.write(address, chunk)
            })?;
        }
        self.write(buffer.offset, offset)?;
        self.write(buffer.length, message.len() as u32)
    }
}
