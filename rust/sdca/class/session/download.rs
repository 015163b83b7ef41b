// SPDX-License-Identifier: GPL-2.0

//! Firmware download through an XU.

use super::{ump::Buffer, Session};
use crate::{
    class::{error::Result, layout::sources::Request, register::Register, swft, Error, Level},
    graph::{Entity, EntityKind, File, FileSet},
    spec::xu,
};
use core::fmt;
use fallible::{format, Vec};

/// The host's bits of FDL_Status.
const TRANSFERRED_FILE: u32 = 1 << 1;
const SET_IN_PROGRESS: u32 = 1 << 2;
const HOST_BITS: u32 = 0x37;
/// The bits that either side sets: the device to ask, and the host to answer or to give up.
const RESET: u32 = 1 << 4;
const ABORT: u32 = 1 << 5;
/// The device's bits.
const ACK_TRANSFER: u32 = 1 << 6;
const NEEDS_SET: u32 = 1 << 7;

/// What the device says at each turn.
const IDLE: u32 = 0;
const FILE_TAKEN: u32 = NEEDS_SET | ACK_TRANSFER | SET_IN_PROGRESS | TRANSFERRED_FILE;
const NEXT_FILE: u32 = NEEDS_SET | ACK_TRANSFER | SET_IN_PROGRESS;

/// The most sets that the device may ask for in a row.
const MAX_SETS: usize = 8;

/// Why there is no file to send.
enum Lack {
    NotInstalled,
    Damaged(swft::BadLength),
}

/// The generic path of a file.
struct Path(File);

impl fmt::Display for Path {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "sdca/{:x}/{:x}.bin", self.0.vendor, self.0.id)
    }
}

/// One XU's side of the exchange.
#[derive(Clone, Copy)]
struct Channel<'a> {
    unit: &'a Entity,
    buffer: Buffer<'a>,
    status: Register<'a>,
}

impl<'a> Session<'a> {
    /// Returns the data of a file: the newer of the SWFT's and the installed one, which wins ties.
    fn fetch(&mut self, file: File) -> Result<core::result::Result<Vec<u8>, Lack>> {
        let mut installed = None;
        if !self.host.machine().is_empty() {
            let path = format!(
                "sdca/{:x}/{}/{:x}.bin",
                file.vendor,
                self.host.machine(),
                file.id
            )?;
            installed = self.host.firmware(&path);
        }
        if installed.is_none() {
            installed = self.host.firmware(&format!("{}", Path(file))?);
        }
        let installed = installed.as_deref().map(swft::parse);
        let built_in = swft::find(self.host.swft(), file.vendor, file.id);
        let newest = built_in
            .into_iter()
            .chain(installed.and_then(|file| file.ok()))
            .max_by_key(|file| file.version);
        Ok(match (newest, installed) {
            (Some(file), _) => Ok(Vec::from_slice(file.data)?),
            (None, Some(Err(error))) => Err(Lack::Damaged(error)),
            (None, _) => Err(Lack::NotInstalled),
        })
    }

    pub(super) fn is_installed(&mut self, file: File) -> bool {
        matches!(self.fetch(file), Ok(Ok(_)))
    }

    /// Serves every XU that asks, and returns whether a set was downloaded.
    pub(super) fn serve_downloads(&mut self) -> Result<bool> {
        let before = core::mem::take(&mut self.had_download);
        let sources = self
            .layout
            .sources
            .iter()
            .filter(|source| source.request == Request::Download);
        for unit in sources.filter_map(|source| self.graph.get(source.entity)) {
            self.serve_download(unit)?;
        }
        let now = self.had_download;
        self.had_download |= before;
        Ok(now)
    }

    /// Serves the requests of an XU until none remain (LOAD-H6).
    pub(super) fn serve_download(&mut self, unit: &'a Entity) -> Result {
        let found = Buffer::find(unit, xu::FDL).zip(Register::readable(unit, xu::FDL_STATUS));
        let Some((buffer, status)) = found else {
            return Ok(());
        };
        let channel = Channel {
            unit,
            buffer,
            status,
        };
        if !self.owns(buffer)? {
            return Ok(());
        }
        let mut said = self.read(status)?;
        for _ in 0..MAX_SETS {
            match said {
                NEEDS_SET => match self.send_set(channel)? {
                    Some(next) => said = next,
                    None => return Ok(()),
                },
                IDLE => return self.answer(channel, said, IDLE),
                _ if said & RESET != 0 => {
                    self.answer(channel, said, RESET)?;
                    self.raise(&|source| source.request == Request::Download);
                    return self.reset_and_restore().map(drop);
                }
                _ if said & ABORT != 0 => {
                    self.answer(channel, said, IDLE)?;
                    self.state.download.is_owed = true;
                    return Err(self.fail(
                        Error::Io,
                        format_args!("{}: the device refused its firmware", unit.label),
                    ));
                }
                _ => {
                    self.state.download.is_owed = true;
                    return Err(self.fail(
                        Error::Io,
                        format_args!("{status} is {said:#04x}, which is out of turn"),
                    ));
                }
            }
        }
        self.state.download.is_owed = true;
        Err(self.fail(
            Error::Io,
            format_args!("{}: the device keeps asking for firmware", unit.label),
        ))
    }

    fn answer(&mut self, channel: Channel<'_>, said: u32, answer: u32) -> Result {
        self.write(channel.status, (said & !HOST_BITS) | answer)?;
        self.hand_over(channel.buffer)
    }

    /// Answers, and returns what the device says next if it does so in time.
    fn exchange(&mut self, channel: Channel<'_>, said: u32, answer: u32) -> Result<Option<u32>> {
        self.answer(channel, said, answer)?;
        let limit = match &channel.unit.kind {
            EntityKind::Xu(facts) => facts.ump_max_delay,
            _ => None,
        };
        match self.await_buffer(channel.buffer, limit, true)? {
            true => self.read(channel.status).map(Some),
            false => Ok(None),
        }
    }

    fn requested_set(&mut self, unit: &Entity) -> Result<(u32, Option<&'a FileSet>)> {
        let register = Register::find(unit, xu::FDL_SET_INDEX);
        let index = register
            .map(|register| self.read(register))
            .transpose()?
            .unwrap_or(0);
        let row = register
            .into_iter()
            .flat_map(Register::rows)
            .find(|&[listed, _]| listed == index);
        let set = row.and_then(|[_, id]| self.function.file_sets.iter().find(|set| set.id == id));
        Ok((index, set.filter(|set| !set.files.is_empty())))
    }

    /// Sends the set that the device asks for. Returns what it says after that, if anything.
    fn send_set(&mut self, channel: Channel<'a>) -> Result<Option<u32>> {
        let label = &channel.unit.label;
        let (index, set) = self.requested_set(channel.unit)?;
        let Some(set) = set else {
            // Nothing that the user can install would help, and some paths may work without it.
            self.answer(channel, NEEDS_SET, ABORT)?;
            let lack = match self.function.file_sets.is_empty() {
                true => "the table has no mipi-sdca-file-set-id-list",
                false => "the range of FDL_Set_Index gives no file set for it",
            };
            self.report(
                Level::Warning,
                format_args!("{label} asks for firmware set {index}, but {lack}"),
            );
            return Ok(None);
        };
        self.had_news = true;
        self.state.download.is_owed = true;
        let mut said = NEEDS_SET;
        for (position, &file) in set.files.iter().enumerate() {
            if position > 0 {
                said = self.exchange_or_fail(channel, said, SET_IN_PROGRESS)?;
                if said != NEXT_FILE {
                    return Ok(Some(said));
                }
            }
            self.send_file(channel, said, file)?;
            said = self.exchange_or_fail(channel, said, SET_IN_PROGRESS | TRANSFERRED_FILE)?;
            if said != FILE_TAKEN {
                return Ok(Some(said));
            }
        }
        self.report(
            Level::Debug,
            format_args!("{label} has firmware set {index}"),
        );
        (self.had_download, self.state.download.is_owed) = (true, false);
        self.note_recovery();
        self.exchange(channel, said, IDLE)
    }

    fn exchange_or_fail(&mut self, channel: Channel<'_>, said: u32, answer: u32) -> Result<u32> {
        let label = &channel.unit.label;
        let next = self.exchange(channel, said, answer)?;
        next.ok_or_else(|| {
            self.fail(
                Error::Timeout,
                format_args!("{label}: the device does not return the FDL buffer"),
            )
        })
    }

    /// Puts a file in the buffer, or else aborts the download and fails the function.
    fn send_file(&mut self, channel: Channel<'_>, said: u32, file: File) -> Result {
        let (path, offset) = (Path(file), channel.buffer.place(file.offset));
        let fetched = self.fetch(file);
        let located = fetched.as_ref().ok().and_then(|data| data.as_ref().ok());
        let located = located.map(|data| (channel.buffer.locate(offset, data.len()), data));
        if let Some((Ok(address), data)) = located {
            return self.write_message(channel.buffer, address, offset, data);
        }
        self.answer(channel, said, ABORT)?;
        if let Ok(Err(_)) = fetched {
            self.state.download.missing = Some(file);
        }
        Err(match (&fetched, located) {
            (_, Some((Err(misfit), _))) => {
                self.fail(Error::Io, format_args!("firmware {path}: {misfit}"))
            }
            (Ok(Err(Lack::Damaged(error))), _) => self.fail(
                Error::Io,
                format_args!("firmware {path} is damaged: {error}"),
            ),
            (Ok(_), _) => self.fail(
                Error::Unavailable,
                format_args!("firmware {path} is not installed"),
            ),
            (Err(error), _) => self.fail(*error, format_args!("firmware {path}: {error}")),
        })
    }
}
