// SPDX-License-Identifier: GPL-2.0

//! Firmware download, from the device's side.
//!
//! A function needs firmware if it has an XU with a download buffer, and either file sets or an
//! FDL_Set_Index range that names one. It asks for the first set once it is initialised, and stays
//! in PS3 until every file of that set has come. After an abort it asks again at the next reset,
//! request for power or FDL_Host_Request. It takes any bytes for a file, and keeps them so that a
//! test can compare them with what the host should have sent.

use super::{cksum::cksum, node::Node, ump::Buffer};
use fallible::{AllocError, Vec};
use sdca::{
    graph,
    spec::{xu, EntityType},
};

/// The bits of FDL_Status.
const TRANSFERRED_CHUNK: u32 = 1 << 0;
const TRANSFERRED_FILE: u32 = 1 << 1;
const SET_IN_PROGRESS: u32 = 1 << 2;
const REQ_ABORT: u32 = 1 << 5;
const ACK_TRANSFER: u32 = 1 << 6;
const NEEDS_SET: u32 = 1 << 7;
const COMPLETE: u32 = 0;

/// How many bytes of the last file are kept, to tell which one it was.
pub(super) const SAMPLE: usize = 8;

/// The most bytes that one download may hold. More is a UMP_Sequence_Fault.
const MAX_BYTES: u64 = 64 << 20;

/// A file that has come in full.
pub(super) struct File {
    pub(super) bytes: Vec<u8>,
    pub(super) cksum: u32,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Stage {
    #[default]
    Idle,
    /// It asks as soon as it can.
    Due,
    Receiving,
}

#[derive(Default)]
pub(super) struct Download {
    /// The buffer, if the function needs firmware.
    buffer: Option<usize>,
    set_index: u32,
    expected: usize,
    stage: Stage,
    loaded: bool,
    /// What has come in this download.
    pub(super) files: Vec<File>,
    /// The chunks of the file that is still coming.
    chunks: Vec<u8>,
    pub(super) bytes: u64,
    pub(super) sample: [u8; SAMPLE],
    /// How many downloads have succeeded.
    pub(super) completed: u32,
}

impl Download {
    pub(super) fn new(function: &graph::Function, nodes: &[Node], buffers: &[Buffer]) -> Self {
        let mut buffers = buffers.iter().enumerate();
        let Some((at, buffer)) = buffers.find(|(_, b)| nodes[b.node].kind == EntityType::Xu) else {
            return Self::default();
        };
        let index = nodes[buffer.node].register(xu::FDL_SET_INDEX);
        let row = index.and_then(|register| register.rows(2).next());
        let mut sets = function.file_sets.iter();
        let set = sets.find(|set| row.is_none_or(|row| row[1] == set.id));
        Self {
            buffer: (row.is_some() || set.is_some()).then_some(at),
            set_index: row.map_or(0, |row| row[0]),
            expected: set.map_or(1, |set| set.files.len()),
            ..Self::default()
        }
    }

    pub(super) fn is_needed(&self) -> bool {
        self.buffer.is_some()
    }

    pub(super) fn is_missing(&self) -> bool {
        self.is_needed() && !self.loaded
    }

    pub(super) fn is_under_way(&self) -> bool {
        self.stage == Stage::Receiving
    }

    pub(super) fn wants_to_ask(&self, buffer: usize) -> bool {
        self.buffer == Some(buffer) && self.stage == Stage::Due
    }

    pub(super) fn ask_again(&mut self) {
        if self.stage == Stage::Idle && self.is_missing() {
            self.stage = Stage::Due;
        }
    }

    pub(super) fn restart(&mut self) {
        self.stage = Stage::Idle;
        self.ask_again();
    }

    pub(super) fn forget(&mut self) {
        self.loaded = false;
        self.ask_again();
    }

    /// Takes the device's turn, and says whether the buffer goes back to the host.
    pub(super) fn step(
        &mut self,
        nodes: &mut [Node],
        buffer: &Buffer,
        received: bool,
    ) -> Result<bool, AllocError> {
        let status = nodes[buffer.node].value(xu::FDL_STATUS).unwrap_or(0);
        let reply = match self.stage {
            Stage::Due => {
                (self.stage, self.bytes) = (Stage::Receiving, 0);
                self.files.clear();
                self.chunks.clear();
                nodes[buffer.node].set(xu::FDL_SET_INDEX, self.set_index);
                NEEDS_SET
            }
            Stage::Receiving if received => self.take(status, buffer, buffer.message(nodes))?,
            // The host has seen the end, and the buffer rests with the device.
            _ => return Ok(false),
        };
        nodes[buffer.node].set(xu::FDL_STATUS, reply);
        Ok(true)
    }

    fn take(
        &mut self,
        status: u32,
        buffer: &Buffer,
        message: Option<core::ops::Range<u32>>,
    ) -> Result<u32, AllocError> {
        let transferred = status & (TRANSFERRED_CHUNK | TRANSFERRED_FILE);
        if status & REQ_ABORT != 0 || status & SET_IN_PROGRESS == 0 {
            self.stage = Stage::Idle;
            self.loaded = status & REQ_ABORT == 0 && self.files.len() >= self.expected;
            self.completed = self.completed.saturating_add(self.loaded.into());
            return Ok(COMPLETE);
        }
        if transferred != 0 {
            let Some(message) = message.filter(|message| !message.is_empty()) else {
                self.stage = Stage::Idle;
                return Ok(NEEDS_SET | REQ_ABORT);
            };
            self.bytes += message.len() as u64;
            if self.bytes > MAX_BYTES {
                return Err(AllocError);
            }
            self.chunks
                .extend(message.clone().map(|offset| buffer.byte(offset)))?;
            if status & TRANSFERRED_FILE != 0 {
                let bytes = core::mem::take(&mut self.chunks);
                let cksum = cksum(&bytes);
                self.files.push(File { bytes, cksum })?;
            }
            self.sample.fill(0);
            for (byte, offset) in self.sample.iter_mut().zip(message) {
                *byte = buffer.byte(offset);
            }
        }
        Ok(NEEDS_SET | ACK_TRANSFER | SET_IN_PROGRESS | transferred)
    }

    /// Whether FDL_Status says that the buffer holds a message.
    pub(super) fn announces_data(node: &Node) -> bool {
        let status = node.value(xu::FDL_STATUS).unwrap_or(0);
        status & (TRANSFERRED_CHUNK | TRANSFERRED_FILE) != 0 && status & REQ_ABORT == 0
    }
}
