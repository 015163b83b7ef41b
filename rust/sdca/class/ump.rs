// SPDX-License-Identifier: GPL-2.0

//! UMP message buffers. The host may only touch a buffer, its offset and its length while
//! CurrentOwner says that it has them (UMP-H1).

use super::{control::ControlRef, fault::Result, io::ControlIo, poll::Poll};
use crate::{
    address::Selector,
    graph::{AccessMode, Entity},
    spec::{ranges::BufferRow, Ump},
};
use core::fmt;

/// The most bytes in one bus message, which is also the most that a retry repeats.
const CHUNK: usize = 256;

/// The controls of one message buffer.
pub(super) struct UmpBuffer<'a> {
    owner: ControlRef<'a>,
    offset: ControlRef<'a>,
    length: ControlRef<'a>,
}

/// The place of a message, all of which lies within its buffer.
#[derive(Clone, Copy)]
pub(super) struct Extent {
    address: u32,
    offset: u32,
    length: u32,
}

/// Why a message cannot pass through a buffer.
pub(super) enum UmpRangeError {
    NoRange,
    Indirect,
    Outside {
        offset: u32,
        length: usize,
        size: u32,
    },
}

impl fmt::Display for UmpRangeError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::NoRange => f.write_str("MessageOffset has no range to locate the buffer"),
            Self::Indirect => f.write_str("the buffer is indirect, which is not supported"),
            Self::Outside {
                offset,
                length,
                size,
            } => write!(
                f,
                "{length} bytes at offset {offset} do not fit the buffer of {size}"
            ),
        }
    }
}

impl<'a> UmpBuffer<'a> {
    #[inline(never)]
    pub(super) fn find(entity: &'a Entity, ump: Ump) -> Option<Self> {
        Some(Self {
            owner: ControlRef::readable(entity, ump.owner)?,
            offset: ControlRef::find(entity, ump.offset)?,
            length: ControlRef::find(entity, ump.length)?,
        })
    }

    /// Whether MessageLength is a constant, and so gives the buffer's length for any message.
    pub(super) fn has_constant_length(&self) -> bool {
        self.length.is_constant()
    }

    /// Checks that a message lies within the buffer.
    pub(super) fn locate(&self, offset: u32, length: usize) -> Result<Extent, UmpRangeError> {
        let row: BufferRow = self.offset.rows().next().ok_or(UmpRangeError::NoRange)?;
        if row.mode != 0 {
            return Err(UmpRangeError::Indirect);
        }
        let extent = || {
            let length = u32::try_from(length).ok()?;
            let address = row.address.checked_add(offset)?;
            address.checked_add(length)?;
            (offset.checked_add(length)? <= row.size).then_some(Extent {
                address,
                offset,
                length,
            })
        };
        extent().ok_or(UmpRangeError::Outside {
            offset,
            length,
            size: row.size,
        })
    }

    /// Locates a message from the host: at `offset`, unless MessageOffset is a constant.
    pub(super) fn place(&self, offset: u32, length: usize) -> Result<Extent, UmpRangeError> {
        self.locate(self.offset.constant().unwrap_or(offset), length)
    }

    pub(super) fn is_owned_by_host(&self, io: &mut ControlIo<'_>) -> Result<bool> {
        Ok(io.read(self.owner)? & Ump::DEVICE == Ump::HOST)
    }

    /// Waits for the device to return the buffer. Returns false on a timeout.
    pub(super) fn wait_for_ownership(&self, io: &mut ControlIo<'_>, poll: Poll) -> Result<bool> {
        io.wait_for(self.owner, Ump::DEVICE, Ump::HOST, poll)
    }

    pub(super) fn give_to_device(&self, io: &mut ControlIo<'_>) -> Result {
        // Chips of the draft era may take the buffer only through a control of its own, and others
        // only through CurrentOwner.
        let set_owner = Selector::masked(u32::from(self.owner.selector.get()).saturating_add(1));
        let set_owner = ControlRef::find(self.owner.entity, set_owner);
        if let Some(set_owner) = set_owner.filter(|control| control.mode == AccessMode::Rw1s) {
            io.write(set_owner, 1)?;
            if !self.is_owned_by_host(io)? {
                return Ok(());
            }
        }
        io.write(self.owner, Ump::DEVICE)
    }

    /// Returns the offset and length of the message that the device has left, both unchecked.
    ///
    /// The standard gives each four bytes, but vendors' drivers read one from a small buffer, and a
    /// chip may have no more than that.
    pub(super) fn read_offset_and_length(&self, io: &mut ControlIo<'_>) -> Result<(u32, usize)> {
        let row: Option<BufferRow> = self.offset.rows().next();
        let size = row.map_or(0, |row| row.size);
        let offset = io.read_up_to(self.offset, size)?;
        Ok((offset, io.read_up_to(self.length, size)? as usize))
    }

    /// Reads a message into `message`, which has the length of `extent` (UMP-H2).
    pub(super) fn read_message(
        &self,
        io: &mut ControlIo<'_>,
        extent: Extent,
        message: &mut [u8],
    ) -> Result {
        io.transfer(&"a message buffer", false, &mut |host| {
            host.read(extent.address, message)
        })
    }

    /// Writes a message that has the length of `extent`, and then its offset and length (UMP-H3).
    pub(super) fn write_message(
        &self,
        io: &mut ControlIo<'_>,
        extent: Extent,
        message: &[u8],
    ) -> Result {
        let mut address = extent.address;
        for chunk in message.chunks(CHUNK) {
            io.transfer(&"a message buffer", false, &mut |host| {
                host.write(address, chunk)
            })?;
            // `locate` has checked that every byte of the message has an address.
            address = address.saturating_add(CHUNK as u32);
        }
        io.write(self.offset, extent.offset)?;
        io.write(self.length, extent.length)
    }
}
