// SPDX-License-Identifier: GPL-2.0

//! The controller as a vfio-user device with one BAR and INTx.

use crate::{
    machine::{Machine, Shared},
    memory::Region,
    pci::{BAR_SIZE, CONFIG_SIZE},
    wire::{self, words, Fields},
};
use anyhow::{bail, ensure, Result};
use rustix::net::{recvmsg, RecvAncillaryBuffer, RecvAncillaryMessage, RecvFlags};
use std::{
    fs::File,
    io::{IoSliceMut, Read, Write},
    mem::MaybeUninit,
    os::unix::net::UnixStream,
};

const HEADER: usize = 16;
/// The regions of the device, as VFIO numbers them.
const BAR0: u32 = 0;
const CONFIG: u32 = 7;

/// Answers QEMU until it leaves.
pub(crate) fn serve(mut socket: UnixStream, machine: &Shared) -> Result<()> {
    const NO_REPLY: u32 = 1 << 4;
    wire::until_closed(|| {
        let (mut header, mut space) = (
            [0; HEADER],
            [MaybeUninit::uninit(); rustix::cmsg_space!(ScmRights(1))],
        );
        let mut control = RecvAncillaryBuffer::new(&mut space);
        let received = recvmsg(
            &socket,
            &mut [IoSliceMut::new(&mut header)],
            &mut control,
            RecvFlags::CMSG_CLOEXEC,
        );
        socket.read_exact(&mut header[received.map_err(std::io::Error::from)?.bytes..])?;
        let file = match control.drain().next() {
            Some(RecvAncillaryMessage::ScmRights(mut files)) => files.next().map(File::from),
            _ => None,
        };
        let mut fields = Fields(&header[2..]);
        let (command, size, flags) = (fields.u16()?, fields.u32()? as usize, fields.u32()?);
        ensure!(
            (HEADER..=0x1_0000).contains(&size),
            "a vfio-user message of {size} bytes"
        );
        let mut body = vec![0; size - HEADER];
        socket.read_exact(&mut body)?;
        let reply = machine.with(|machine| answer(machine, command, &body, file))?;
        if flags & NO_REPLY == 0 {
            socket.write_all(
                &[
                    &header[..4],
                    &words(&[(HEADER + reply.len()) as u32, 1, 0]),
                    &reply,
                ]
                .concat(),
            )?;
        }
        Ok(())
    })
}

fn size_of(region: u32) -> u32 {
    match region {
        BAR0 => BAR_SIZE,
        CONFIG => CONFIG_SIZE as u32,
        _ => 0,
    }
}

fn answer(machine: &mut Machine, command: u16, body: &[u8], file: Option<File>) -> Result<Vec<u8>> {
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
    // Most messages begin with a size, flags and an index.
    let word = |at: usize| Fields(body.get(4 * at..).unwrap_or_default()).u32();
    let long = |at: usize| Fields(body.get(8 * at..).unwrap_or_default()).u64();
    match command {
        VERSION => {
            return Ok(
                b"\0\0\0\0{\"capabilities\":{\"max_msg_fds\":1,\"max_data_xfer_size\":4096}}\0"
                    .into(),
            )
        }
        // A PCI device, with VFIO's nine regions and five kinds of interrupt.
        GET_INFO => return Ok(words(&[16, 1 << 1, 9, 5])),
        GET_REGION_INFO => {
            let (index, size) = (word(2)?, size_of(word(2)?));
            return Ok(words(&[
                32,
                if size == 0 { 0 } else { 0b11 },
                index,
                0,
                size,
                0,
                0,
                0,
            ]));
        }
        GET_IRQ_INFO => return Ok(words(&[16, 0b111, word(2)?, (word(2)? == 0).into()])),
        SET_IRQS if word(2)? == 0 => {
            const MASK: u32 = 1 << 3;
            const UNMASK: u32 = 1 << 4;
            machine.pci.masked = word(1)? & MASK != 0;
            if word(1)? & (MASK | UNMASK) == 0 {
                machine.pci.trigger = file;
            }
            machine.follow_up()?;
        }
        // ROM comes without a file, and is no place for a buffer.
        DMA_MAP => file.map_or(Ok(()), |file| {
            let (offset, address, size, is_writable) =
                (long(1)?, long(2)?, long(3)?, word(1)? & 2 != 0);
            machine.memory.map(Region {
                address,
                size,
                file,
                offset,
                is_writable,
            })
        })?,
        DMA_UNMAP => {
            let is_all = word(1)? & 2 != 0;
            let (address, size) = if is_all {
                (0, u64::MAX)
            } else {
                (long(1)?, long(2)?)
            };
            machine.memory.unmap(address, size);
            return Ok(body.into());
        }
        REGION_READ | REGION_WRITE => {
            let (offset, region, count) = (long(0)?, word(2)?, word(3)?);
            let fits = offset.saturating_add(count.into()) <= size_of(region).into();
            ensure!(
                fits,
                "{count} bytes at {offset:#x} are not in region {region}"
            );
            let (range, mut reply) = (
                offset as usize..offset as usize + count as usize,
                body[..16].to_vec(),
            );
            match (command, region) {
                (REGION_READ, CONFIG) => reply.extend(&machine.pci.config[range]),
                (REGION_READ, _) => reply.extend(machine.controller.read(range)),
                (_, CONFIG) => range
                    .zip(&body[16..])
                    .for_each(|(at, &byte)| machine.pci.write(at, byte)),
                _ => {
                    machine.controller.write(
                        &mut machine.hardware,
                        range.start,
                        Fields(&body[16..]).bytes(range.len())?,
                    );
                    machine.follow_up()?;
                }
            }
            return Ok(reply);
        }
        SET_IRQS | RESET => {}
        _ => bail!("vfio-user command {command} is not served"),
    }
    Ok(Vec::new())
}
