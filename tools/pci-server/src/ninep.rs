// SPDX-License-Identifier: GPL-2.0

//! Serves one folder of files to the guest's kernel, in the part of 9P2000.L that it uses for them.

use crate::{
    device::{Content, Device, Shared},
    wire::{self, words, Fields},
};
use anyhow::{ensure, Result};
use rustix::io::Errno;
use std::{
    collections::HashMap,
    io::{Read, Write},
    os::unix::net::UnixStream,
};

/// The requests. The reply to each has the next number.
const LOPEN: u8 = 12;
const GETATTR: u8 = 24;
const SETATTR: u8 = 26;
const READDIR: u8 = 40;
const VERSION: u8 = 100;
const ATTACH: u8 = 104;
const FLUSH: u8 = 108;
const WALK: u8 = 110;
const READ: u8 = 116;
const WRITE: u8 = 118;
const CLUNK: u8 = 120;
/// The reply to any request that fails.
const ERROR: u8 = 7;

const HEADER: usize = 7;
const LONGEST_MESSAGE: usize = 128 * 1024;
/// The most data in a reply.
const LONGEST_READ: usize = LONGEST_MESSAGE - 24;
const MOST_HANDLES: usize = 4096;

/// A place in [`Device::FILES`], or `None` for the folder.
type Node = Option<usize>;

/// What the guest holds a number for.
#[derive(Default)]
struct Handle {
    node: Node,
    text: String,
    /// How much of the reply to a command has been read.
    replied: usize,
}

/// A reply, or the error that the guest's system call gets.
type Reply = Result<Vec<u8>, Errno>;

/// Answers the guest until it leaves.
pub(crate) fn serve<D: Device>(mut socket: UnixStream, device: &Shared<D>) -> Result<()> {
    let mut handles = HashMap::new();
    wire::until_closed(|| {
        let mut header = [0; HEADER];
        socket.read_exact(&mut header)?;
        let (size, kind, tag) = (Fields(&header).u32()? as usize, header[4], &header[5..]);
        ensure!(
            (HEADER..=LONGEST_MESSAGE).contains(&size),
            "a 9P message of {size} bytes"
        );
        let mut body = vec![0; size - HEADER];
        socket.read_exact(&mut body)?;
        let (kind, reply) = match device.with(|d| answer(d, &mut handles, kind, Fields(&body)))? {
            Ok(reply) => (kind + 1, reply),
            Err(errno) => (ERROR, words(&[errno.raw_os_error() as u32])),
        };
        let size = words(&[(HEADER + reply.len()) as u32]);
        Ok(socket.write_all(&[&size, &[kind][..], tag, &reply].concat())?)
    })
}

/// Returns the identity of a file or the folder: its type, version and number.
fn qid(node: Node) -> Vec<u8> {
    let (kind, number) = node.map_or((0x80, 1), |at| (0, at as u32 + 2));
    [vec![kind], words(&[0, number, 0])].concat()
}

fn string(text: &str) -> Vec<u8> {
    [&(text.len() as u16).to_le_bytes(), text.as_bytes()].concat()
}

fn counted(data: &[u8]) -> Vec<u8> {
    [&words(&[data.len() as u32]), data].concat()
}

fn answer<D: Device>(
    device: &mut D,
    handles: &mut HashMap<u32, Handle>,
    kind: u8,
    mut fields: Fields<'_>,
) -> Result<Reply> {
    if kind == FLUSH {
        // Every request is answered before the next is read.
        return Ok(Ok(Vec::new()));
    }
    let first = fields.u32()?;
    ensure!(
        handles.len() < MOST_HANDLES,
        "the guest holds {MOST_HANDLES} files open"
    );
    Ok(match (kind, handles.get_mut(&first)) {
        (VERSION, _) => Ok([
            words(&[first.min(LONGEST_MESSAGE as u32)]),
            string("9P2000.L"),
        ]
        .concat()),
        (ATTACH, _) => {
            handles.insert(first, Handle::default());
            Ok(qid(None))
        }
        (_, None) => Err(Errno::BADF),
        (CLUNK, _) => {
            handles.remove(&first);
            Ok(Vec::new())
        }
        (WALK, Some(&mut Handle { node, .. })) => {
            let new = fields.u32()?;
            walk::<D>(node, fields)?.map(|(node, reply)| {
                handles.insert(
                    new,
                    Handle {
                        node,
                        ..Handle::default()
                    },
                );
                reply
            })
        }
        (_, Some(handle)) => handle.answer(device, kind, fields)?,
    })
}

fn walk<D: Device>(from: Node, mut fields: Fields<'_>) -> Result<Result<(Node, Vec<u8>), Errno>> {
    Ok(match (fields.u16()?, from) {
        (0, _) => Ok((from, vec![0, 0])),
        (1, None) => {
            let length = fields.u16()?;
            let name = fields.bytes(length.into())?;
            let found = D::FILES.iter().position(|file| file.0.as_bytes() == name);
            let reply = |at| (Some(at), [vec![1, 0], qid(Some(at))].concat());
            found.map(reply).ok_or(Errno::NOENT)
        }
        _ => Err(Errno::NOENT),
    })
}

impl Handle {
    fn answer<D: Device>(
        &mut self,
        device: &mut D,
        kind: u8,
        mut fields: Fields<'_>,
    ) -> Result<Reply> {
        let content = self.node.map(|at| &D::FILES[at].1);
        Ok(match (kind, content) {
            (GETATTR, _) => Ok(self.attributes::<D>()),
            // The shell truncates a file before it writes a command.
            (SETATTR, Some(Content::Command(_))) => Ok(Vec::new()),
            (LOPEN, _) => {
                if let Some(Content::Text(show)) = content {
                    device.tick()?;
                    show(device, &mut self.text)?;
                }
                Ok([qid(self.node), words(&[0])].concat())
            }
            (READDIR, None) => Ok(counted(&entries::<D>(fields.u64()?))),
            (READ, Some(content)) => {
                let (offset, count) = (fields.u64()?, fields.u32()? as usize);
                self.read(device, content, offset, count.min(LONGEST_READ))
            }
            (WRITE, Some(Content::Command(run))) => {
                let (_offset, count) = (fields.u64()?, fields.u32()?);
                (self.text, self.replied) = (String::new(), 0);
                device.advance()?;
                let done = run(device, fields.bytes(count as usize)?, &mut self.text)?;
                device.follow_up()?;
                done.map(|()| words(&[count])).map_err(|_| Errno::INVAL)
            }
            (WRITE | SETATTR, _) => Err(Errno::PERM),
            _ => Err(Errno::OPNOTSUPP),
        })
    }

    fn read<D: Device>(
        &mut self,
        device: &D,
        content: &Content<D>,
        offset: u64,
        count: usize,
    ) -> Reply {
        let start = match content {
            Content::Samples => {
                let mut bytes = vec![0; count];
                let count = device.read_samples(offset, &mut bytes);
                return Ok(counted(&bytes[..count.ok_or(Errno::NOENT)?]));
            }
            Content::Text(_) => offset as usize,
            // The write has moved the descriptor's position, which so says nothing here.
            Content::Command(_) => self.replied,
        };
        let rest = self.text.as_bytes().get(start..).unwrap_or_default();
        let part = &rest[..count.min(rest.len())];
        self.replied += part.len();
        Ok(counted(part))
    }

    /// Returns the mode, an owner of root and one link. The size and the times are 0.
    fn attributes<D: Device>(&self) -> Vec<u8> {
        const BASIC_FIELDS: u32 = 0x7ff;
        let mode = match self.node.map(|at| &D::FILES[at].1) {
            None => 0o040_700,
            Some(Content::Command(_)) => 0o100_600,
            Some(_) => 0o100_400,
        };
        [
            words(&[BASIC_FIELDS, 0]),
            qid(self.node),
            words(&[mode, 0, 0, 1, 0]),
            vec![0; 14 * 8],
        ]
        .concat()
    }
}

/// Lists the files from the one at `offset`.
fn entries<D: Device>(offset: u64) -> Vec<u8> {
    const REGULAR: u8 = 8;
    let rest = D::FILES.iter().enumerate().skip(offset as usize);
    rest.flat_map(|(at, (name, _))| {
        [
            qid(Some(at)),
            words(&[at as u32 + 1, 0]),
            vec![REGULAR],
            string(name),
        ]
        .concat()
    })
    .collect()
}
