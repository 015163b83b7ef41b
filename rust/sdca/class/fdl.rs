// SPDX-License-Identifier: GPL-2.0

//! File download (FDL): the exchange through which an extension unit gets its firmware.
//!
//! Host and device take turns. Each sets its bits of FDL_Status and passes the buffer to the other.

use super::{
    control::ControlRef,
    error::Error,
    fault::{Fault, Result},
    firmware::{self, FirmwareError, GenericPath},
    host::{Host, Level},
    io::ControlIo,
    layout::{sources::Request, Layout},
    poll::{Poll, DEFAULT_LIMIT},
    ump::UmpBuffer,
};
use crate::{
    graph::{Entity, EntityKind, File, FileSet},
    hex::HexByte,
    spec::{ranges::FileSetRow, xu},
};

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

/// The values of FDL_Status with which the device ends its turn.
const IDLE: u32 = 0;
const FILE_TAKEN: u32 = NEEDS_SET | ACK_TRANSFER | SET_IN_PROGRESS | TRANSFERRED_FILE;
const NEXT_FILE: u32 = NEEDS_SET | ACK_TRANSFER | SET_IN_PROGRESS;

/// The most sets that the device may ask for in a row.
const MAX_SETS: usize = 8;

/// The progress of a function's downloads.
#[derive(Default)]
pub(super) struct Fdl {
    /// Whether the device has asked for a set and not had all of it.
    is_incomplete: bool,
    /// The file for lack of which the last download was aborted.
    missing: Option<File>,
}

impl Fdl {
    /// Whether a download has begun or failed, and none has ended since.
    pub(super) fn is_incomplete(&self) -> bool {
        self.is_incomplete
    }

    /// Whether the file that the last download lacked is still missing. This does not use the bus.
    pub(super) fn is_file_missing(&mut self, host: &mut dyn Host) -> bool {
        self.missing
            .take_if(|file| firmware::has_arrived(host, *file));
        self.missing.is_some()
    }

    /// Processes the requests of every XU, and returns whether a set was downloaded.
    pub(super) fn process_all(&mut self, io: &mut ControlIo<'_>, layout: &Layout) -> Result<bool> {
        let mut has_downloaded = false;
        for source in &layout.sources {
            if let (Request::Download, Some(unit)) =
                (source.request, io.function.graph.get(source.entity))
            {
                has_downloaded |= self.process(io, unit)?;
            }
        }
        Ok(has_downloaded)
    }

    /// Processes the requests of an XU until none remain (LOAD-H6), and returns whether a set was
    /// downloaded.
    #[inline(never)]
    pub(super) fn process(&mut self, io: &mut ControlIo<'_>, unit: &Entity) -> Result<bool> {
        let Some(xu) = Xu::new(unit) else {
            return Ok(false);
        };
        if !xu.buffer.is_owned_by_host(io)? {
            return Ok(false);
        }
        let label = &unit.label;
        let mut has_downloaded = false;
        let mut status = io.read(xu.status)?;
        for _ in 0..MAX_SETS {
            match status {
                NEEDS_SET => {
                    let Some((index, set)) = xu.requested_set(io)? else {
                        return Ok(has_downloaded);
                    };
                    self.is_incomplete = true;
                    status = self.send_set(io, &xu, set)?;
                    if status != FILE_TAKEN {
                        continue;
                    }
                    io.log(
                        Level::Debug,
                        format_args!("{label} has firmware set {index}"),
                    );
                    (has_downloaded, self.is_incomplete) = (true, false);
                    // A device that needs nothing more may keep the buffer.
                    match xu.exchange(io, status, IDLE)? {
                        Some(next) => status = next,
                        None => return Ok(true),
                    }
                }
                IDLE => return xu.respond(io, status, IDLE).map(|()| has_downloaded),
                _ if status & RESET != 0 => {
                    xu.respond(io, status, RESET)?;
                    return Err(Fault::ResetRequested);
                }
                _ if status & ABORT != 0 => {
                    xu.respond(io, status, IDLE)?;
                    self.is_incomplete = true;
                    return Err(io.fault(
                        Fault::Protocol,
                        format_args!("{label}: the device refused its firmware"),
                    ));
                }
                _ => {
                    self.is_incomplete = true;
                    return Err(io.fault(
                        Fault::Protocol,
                        format_args!("{} is {}, which is out of turn", xu.status, HexByte(status)),
                    ));
                }
            }
        }
        self.is_incomplete = true;
        Err(io.fault(
            Fault::Protocol,
            format_args!("{label}: the device keeps asking for firmware"),
        ))
    }

    /// Sends the files of a set, and returns the last FDL_Status: `FILE_TAKEN` if all were taken.
    fn send_set(&mut self, io: &mut ControlIo<'_>, xu: &Xu<'_>, set: &FileSet) -> Result<u32> {
        let mut status = NEEDS_SET;
        for &file in &set.files {
            if status == FILE_TAKEN {
                status = xu.exchange_in_set(io, status, SET_IN_PROGRESS)?;
                if status == FILE_TAKEN {
                    // The device has not asked for the next file, so the set is not complete.
                    return Err(io.fault(
                        Fault::Protocol,
                        format_args!("{} is {}, which is out of turn", xu.status, HexByte(status)),
                    ));
                }
                if status != NEXT_FILE {
                    break;
                }
            }
            self.send_file(io, xu, status, file)?;
            status = xu.exchange_in_set(io, status, SET_IN_PROGRESS | TRANSFERRED_FILE)?;
            if status != FILE_TAKEN {
                break;
            }
        }
        Ok(status)
    }

    /// Puts a file in the buffer, or else aborts the download.
    #[inline(never)]
    fn send_file(
        &mut self,
        io: &mut ControlIo<'_>,
        xu: &Xu<'_>,
        status: u32,
        file: File,
    ) -> Result {
        let path = GenericPath(file);
        let error = match firmware::request(io.host, file) {
            Ok(data) => match xu.buffer.place(file.offset, data.len()) {
                Ok(extent) => return xu.buffer.write_message(io, extent, &data),
                Err(error) => {
                    xu.respond(io, status, ABORT)?;
                    return Err(
                        io.fault(Fault::BadFirmware, format_args!("firmware {path}: {error}"))
                    );
                }
            },
            Err(error) => error,
        };
        xu.respond(io, status, ABORT)?;
        if !matches!(error, FirmwareError::NoMemory) {
            self.missing = Some(file);
        }
        Err(match error {
            FirmwareError::NotInstalled => io.fault(
                Fault::NoFirmware,
                format_args!("firmware {path} is not installed"),
            ),
            FirmwareError::Damaged(error) => io.fault(
                Fault::BadFirmware,
                format_args!("firmware {path} is damaged: {error}"),
            ),
            FirmwareError::NoMemory => io.fault(
                Fault::NoMemory,
                format_args!("firmware {path}: {}", Error::NoMemory),
            ),
        })
    }
}

/// The download controls of one extension unit.
struct Xu<'a> {
    buffer: UmpBuffer<'a>,
    status: ControlRef<'a>,
}

impl<'a> Xu<'a> {
    fn new(unit: &'a Entity) -> Option<Self> {
        Some(Self {
            buffer: UmpBuffer::find(unit, xu::FDL)?,
            status: ControlRef::readable(unit, xu::FDL_STATUS)?,
        })
    }

    /// Replaces the host's bits of `status` with `response`, and passes the buffer to the device.
    #[inline(never)]
    fn respond(&self, io: &mut ControlIo<'_>, status: u32, response: u32) -> Result {
        io.write(self.status, (status & !HOST_BITS) | response)?;
        self.buffer.give_to_device(io)
    }

    /// Responds, and returns the next FDL_Status if the device returns the buffer in time.
    fn exchange(&self, io: &mut ControlIo<'_>, status: u32, response: u32) -> Result<Option<u32>> {
        self.respond(io, status, response)?;
        let limit = match &self.status.entity.kind {
            EntityKind::Xu(disco) => disco.ump_max_delay,
            _ => None,
        };
        let poll = Poll::soon(limit.unwrap_or(DEFAULT_LIMIT));
        if self.buffer.wait_for_ownership(io, poll)? {
            io.read(self.status).map(Some)
        } else {
            Ok(None)
        }
    }

    /// Does the same in the middle of a set, where the device has to return the buffer.
    fn exchange_in_set(&self, io: &mut ControlIo<'_>, status: u32, response: u32) -> Result<u32> {
        let label = &self.status.entity.label;
        self.exchange(io, status, response)?.ok_or_else(|| {
            io.fault(
                Fault::Stuck,
                format_args!("{label}: the device does not return the FDL buffer"),
            )
        })
    }

    /// Returns FDL_Set_Index and its file set, or aborts the request if DisCo has no such set.
    fn requested_set<'f>(&self, io: &mut ControlIo<'f>) -> Result<Option<(u32, &'f FileSet)>> {
        let (unit, sets) = (self.status.entity, &io.function.file_sets);
        let mut index = 0;
        if let Some(control) = ControlRef::find(unit, xu::FDL_SET_INDEX) {
            index = io.read(control)?;
            let row = control.rows::<FileSetRow>().find(|row| row.index == index);
            let set = row.and_then(|row| sets.iter().find(|set| set.id == row.file_set));
            if let Some(set) = set.filter(|set| !set.files.is_empty()) {
                return Ok(Some((index, set)));
            }
        }
        // This is no fault of the function: no file that the user could install would help, and
        // some of its paths may work without firmware.
        self.respond(io, NEEDS_SET, ABORT)?;
        let reason = if sets.is_empty() {
            "the table has no mipi-sdca-file-set-id-list"
        } else {
            "the range of FDL_Set_Index gives no file set for it"
        };
        io.log(
            Level::Warning,
            format_args!("{} asks for firmware set {index}, but {reason}", unit.label),
        );
        Ok(None)
    }
}
