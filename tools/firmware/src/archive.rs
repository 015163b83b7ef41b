// SPDX-License-Identifier: GPL-2.0

//! Unpacks zip and tar archives, and gzip and xz files, in memory.

use crate::{limits, Error};
use flate2::bufread::MultiGzDecoder;
use liblzma::{bufread::XzDecoder, stream};
use std::{
    io::{self, Cursor, Read},
    path::{Component, Path, PathBuf},
};

/// The most that the xz decoder may use. `xz -9` needs 65 MiB.
const XZ_MEMORY: u64 = 80 << 20;
/// Folders and links are entries too.
const ENTRIES: usize = 2 * limits::FILES;

/// A regular file in an archive.
pub struct Member {
    /// Its place in the archive. This is relative, and has no `..`.
    pub path: PathBuf,
    /// Its contents.
    pub bytes: Vec<u8>,
}

/// What was packed.
pub enum Contents {
    /// One compressed file.
    File(Vec<u8>),
    /// The files of an archive.
    Members(Vec<Member>),
}

#[derive(Clone, Copy)]
enum Format {
    Gzip,
    Xz,
    Zip,
    Tar,
}

impl Format {
    fn of(bytes: &[u8]) -> Option<Self> {
        Some(match bytes {
            [0x1f, 0x8b, ..] => Self::Gzip,
            [0xfd, b'7', b'z', b'X', b'Z', ..] => Self::Xz,
            [b'P', b'K', 3, 4, ..] | [b'P', b'K', 5, 6, ..] => Self::Zip,
            _ if matches!(bytes.get(257..263)?, b"ustar\0" | b"ustar ") => Self::Tar,
            _ => return None,
        })
    }
}

/// Whether [`Unpacker::unpack`] knows the format.
pub fn is_packed(bytes: &[u8]) -> bool {
    Format::of(bytes).is_some()
}

/// Unpacks any number of files, which share one limit on their size.
pub struct Unpacker {
    limit: usize,
    left: usize,
}

impl Default for Unpacker {
    fn default() -> Self {
        Self::new(limits::BYTES)
    }
}

impl Unpacker {
    /// Makes one that gives no more than `limit` bytes in all.
    pub fn new(limit: usize) -> Self {
        Self { limit, left: limit }
    }

    /// Unpacks `bytes`. Messages call the file `name`.
    pub fn unpack(&mut self, bytes: &[u8], name: &Path) -> Result<Contents, Error> {
        self.contents(bytes)
            .map_err(|cause| Error::new(name.display(), format_args!("cannot unpack it: {cause}")))
    }

    fn contents(&mut self, bytes: &[u8]) -> io::Result<Contents> {
        let file = match Format::of(bytes).ok_or(io::Error::other("it is no archive"))? {
            Format::Zip => return self.zip(bytes).map(Contents::Members),
            Format::Tar => return self.tar(bytes).map(Contents::Members),
            Format::Gzip => self.read(MultiGzDecoder::new(bytes))?,
            Format::Xz => {
                let stream = stream::Stream::new_stream_decoder(XZ_MEMORY, stream::CONCATENATED)?;
                self.read(XzDecoder::new_stream(bytes, stream))?
            }
        };
        if !matches!(Format::of(&file), Some(Format::Tar)) {
            return Ok(Contents::File(file));
        }
        // The members have been counted once already, as part of the tar file.
        let left = self.left;
        self.left += file.len();
        let members = self.tar(&file);
        self.left = self.left.min(left);
        members.map(Contents::Members)
    }

    fn read(&mut self, reader: impl Read) -> io::Result<Vec<u8>> {
        let mut bytes = Vec::new();
        let mut reader = reader.take(self.left as u64);
        let outcome = reader.read_to_end(&mut bytes);
        self.left -= bytes.len();
        outcome?;
        if reader.into_inner().read(&mut [0])? > 0 {
            let limit = self.limit >> 20;
            return Err(io::Error::other(format!(
                "more than the limit of {limit} MiB"
            )));
        }
        bytes.shrink_to_fit();
        Ok(bytes)
    }

    fn add(&mut self, members: &mut Vec<Member>, path: &Path, file: impl Read) -> io::Result<()> {
        if members.len() == limits::FILES {
            return Err(too_many());
        }
        let names = path
            .components()
            .filter(|part| matches!(part, Component::Normal(_)));
        members.push(Member {
            path: names.collect(),
            bytes: self.read(file)?,
        });
        Ok(())
    }

    fn zip(&mut self, bytes: &[u8]) -> io::Result<Vec<Member>> {
        // The crate keeps the whole directory in memory, so its entries are counted first.
        let mut entries = bytes.windows(4).filter(|word| word == b"PK\x01\x02");
        if entries.nth(ENTRIES).is_some() {
            return Err(too_many());
        }
        let mut archive = zip::ZipArchive::new(Cursor::new(bytes))?;
        let mut members = Vec::new();
        for index in 0..archive.len() {
            let file = archive.by_index(index)?;
            // Some programs for Windows write its own separator.
            let path = PathBuf::from(file.name().replace('\\', "/"));
            if file.is_file() {
                self.add(&mut members, &path, file)?;
            }
        }
        Ok(members)
    }

    fn tar(&mut self, bytes: &[u8]) -> io::Result<Vec<Member>> {
        let mut members = Vec::new();
        for (index, entry) in tar::Archive::new(bytes).entries()?.enumerate() {
            let entry = entry?;
            if index == ENTRIES {
                return Err(too_many());
            }
            let kind = entry.header().entry_type();
            if kind.is_file() || kind.is_gnu_sparse() {
                let path = entry.path()?.into_owned();
                self.add(&mut members, &path, entry)?;
            }
        }
        Ok(members)
    }
}

fn too_many() -> io::Error {
    io::Error::other(format!("more than the limit of {} files", limits::FILES))
}
