// SPDX-License-Identifier: GPL-2.0

//! The server's side of the vfio-user protocol, as far as QEMU uses it for a device with INTx.

use crate::{
    config,
    device::{Device, Intx, Shared},
    memory::Region,
    wire::{self, words, Fields},
};
use anyhow::{bail, ensure, Result};
use rustix::net::{recvmsg, RecvAncillaryBuffer, RecvAncillaryMessage, RecvFlags};
use std::{
    fs::File,
    io::{self, ErrorKind, IoSliceMut, Read, Write},
    mem::MaybeUninit,
    os::unix::net::UnixStream,
};

const VERSION: u16 = 1;
const DMA_MAP: u16 = 2;
const DMA_UNMAP: u16 = 3;
const GET_INFO: u16 = 4;
const GET_REGION_INFO: u16 = 5;
const GET_IRQ_INFO: u16 = 7;
const SET_IRQS: u16 = 8;
const REGION_READ: u16 = 9;
const REGION_WRITE: u16 = 10;
const RESET: u16 = 13;

const HEADER: usize = 16;
const LONGEST_MESSAGE: usize = 64 * 1024;
/// The flags of a header.
const IS_REPLY: u32 = 1;
const NO_REPLY: u32 = 1 << 4;

/// The regions and the one interrupt of the device, as VFIO numbers them.
const BAR0: u32 = 0;
const CONFIG: u32 = 7;
const REGIONS: u32 = 9;
const INTX: u32 = 0;
const IRQS: u32 = 5;

const CAPABILITIES: &[u8] = b"{\"capabilities\":{\"max_msg_fds\":1,\"max_data_xfer_size\":4096}}\0";

/// Answers QEMU until it leaves.
pub(crate) fn serve(mut socket: UnixStream, device: &Shared<impl Device>) -> Result<()> {
    wire::until_closed(|| {
        let (header, file) = receive_header(&mut socket)?;
        let mut fields = Fields(&header);
        let (_id, command, size, flags) =
            (fields.u16()?, fields.u16()?, fields.u32()?, fields.u32()?);
        ensure!(
            (HEADER..=LONGEST_MESSAGE).contains(&(size as usize)),
            "a vfio-user message of {size} bytes"
        );
        let mut body = vec![0; size as usize - HEADER];
        socket.read_exact(&mut body)?;
        let reply = device.with(|device| answer(device, command, &body, file))?;
        if flags & NO_REPLY == 0 {
            let rest = words(&[(HEADER + reply.len()) as u32, IS_REPLY, 0]);
            socket.write_all(&[&header[..4], &rest, &reply].concat())?;
        }
        Ok(())
    })
}

/// Returns the next header, and the file that was sent with it.
fn receive_header(socket: &mut UnixStream) -> io::Result<([u8; HEADER], Option<File>)> {
    let mut header = [0; HEADER];
    let mut space = [MaybeUninit::uninit(); rustix::cmsg_space!(ScmRights(1))];
    let mut control = RecvAncillaryBuffer::new(&mut space);
    let buffers = &mut [IoSliceMut::new(&mut header)];
    let count = recvmsg(&*socket, buffers, &mut control, RecvFlags::CMSG_CLOEXEC)?.bytes;
    if count == 0 {
        return Err(ErrorKind::UnexpectedEof.into());
    }
    let file = control.drain().find_map(|message| match message {
        RecvAncillaryMessage::ScmRights(mut files) => files.next(),
        _ => None,
    });
    socket.read_exact(&mut header[count..])?;
    Ok((header, file.map(File::from)))
}

fn answer(
    device: &mut impl Device,
    command: u16,
    body: &[u8],
    file: Option<File>,
) -> Result<Vec<u8>> {
    let mut fields = Fields(body);
    Ok(match command {
        VERSION => [&words(&[0]), CAPABILITIES].concat(),
        GET_INFO => {
            const IS_PCI: u32 = 1 << 1;
            words(&[16, IS_PCI, REGIONS, IRQS])
        }
        GET_REGION_INFO => {
            const READ_WRITE: u32 = 0b11;
            let (_size, _flags, index) = (fields.u32()?, fields.u32()?, fields.u32()?);
            let (flags, size) = match index {
                BAR0 => (READ_WRITE, device.config().bar_size()),
                CONFIG => (READ_WRITE, config::SIZE as u32),
                _ => (0, 0),
            };
            words(&[32, flags, index, 0, size, 0, 0, 0])
        }
        GET_IRQ_INFO => {
            const EVENTFD_THAT_MASKS_ITSELF: u32 = 0b111;
            let (_size, _flags, index) = (fields.u32()?, fields.u32()?, fields.u32()?);
            words(&[16, EVENTFD_THAT_MASKS_ITSELF, index, (index == INTX).into()])
        }
        SET_IRQS => set_irqs(device, fields, file).map(|()| Vec::new())?,
        DMA_MAP => map(device, fields, file).map(|()| Vec::new())?,
        DMA_UNMAP => {
            const ALL: u32 = 1 << 1;
            match (
                fields.u32()?,
                fields.u32()? & ALL,
                fields.u64()?,
                fields.u64()?,
            ) {
                (_, 0, address, size) => device.memory().unmap(address, size),
                _ => device.memory().unmap(0, u64::MAX),
            }
            body.to_vec()
        }
        REGION_READ | REGION_WRITE => {
            let (offset, region, count) = (fields.u64()?, fields.u32()?, fields.u32()? as usize);
            let written = (command == REGION_WRITE)
                .then(|| fields.bytes(count))
                .transpose()?;
            [
                &body[..16],
                &access(device, region, offset, count, written)?,
            ]
            .concat()
        }
        RESET => Vec::new(),
        _ => bail!("vfio-user command {command} is not served"),
    })
}

fn map(device: &mut impl Device, mut fields: Fields<'_>, file: Option<File>) -> Result<()> {
    const WRITABLE: u32 = 1 << 1;
    let (_size, flags) = (fields.u32()?, fields.u32()?);
    let (offset, address, size) = (fields.u64()?, fields.u64()?, fields.u64()?);
    // ROM comes without a file, and is no place for a buffer.
    let Some(file) = file else { return Ok(()) };
    device.memory().map(Region {
        address,
        size,
        file,
        offset,
        is_writable: flags & WRITABLE != 0,
    })
}

fn set_irqs(device: &mut impl Device, mut fields: Fields<'_>, file: Option<File>) -> Result<()> {
    const MASK: u32 = 1 << 3;
    const UNMASK: u32 = 1 << 4;
    const HAS_EVENTFD: u32 = 1 << 2;
    let (_size, flags, index) = (fields.u32()?, fields.u32()?, fields.u32()?);
    match flags {
        _ if index != INTX => {}
        _ if flags & MASK != 0 => device.set_intx(Intx::Mask)?,
        _ if flags & UNMASK == 0 => device.set_intx(Intx::Trigger(file))?,
        _ if flags & HAS_EVENTFD == 0 => device.set_intx(Intx::Unmask)?,
        _ => ensure!(file.is_none(), "unmasking through an eventfd is not served"),
    }
    Ok(())
}

/// Reads or writes a region, and returns what was read.
fn access(
    device: &mut impl Device,
    region: u32,
    offset: u64,
    count: usize,
    written: Option<&[u8]>,
) -> Result<Vec<u8>> {
    match (region, written) {
        (CONFIG, None) => device.config().read(offset, count),
        (CONFIG, Some(bytes)) => device.config().write(offset, bytes).map(|()| Vec::new()),
        (BAR0, None) => device.read(offset, count),
        (BAR0, Some(bytes)) => device.write(offset, bytes).map(|()| Vec::new()),
        _ => bail!("the device has no region {region}"),
    }
}
