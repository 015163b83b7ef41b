// SPDX-License-Identifier: GPL-2.0

//! Turns files, folders and archives into tables, by their contents.
//!
//! A file that cannot be read stops the run only if it describes audio, or if there is no other.

use crate::{
    acpidump,
    archive::{Contents, Member, Unpacker},
    error::printable,
    files,
    form::Form,
    iasl, limits,
    tables::{self, Made, Tables},
    text, Error, Table,
};
use std::{
    collections::HashSet,
    fs, io,
    path::{Path, PathBuf},
};

pub(crate) struct Input<'a> {
    /// Takes the text that holds something other than tables.
    reader: &'a mut dyn FnMut(&Path, &[u8]) -> bool,
    unpacker: Unpacker,
    tables: Tables,
    /// The names of the binary tables, without their extensions.
    binaries: HashSet<String>,
    /// How many files have been of use.
    used: usize,
    /// Why the first file that was skipped is of no use.
    refusal: Option<Error>,
    warnings: Vec<String>,
    /// The files that were of use.
    pub(crate) files: Vec<PathBuf>,
}

/// How a file came to be read.
#[derive(Clone, Copy)]
struct Place<'a> {
    /// What messages call it.
    name: &'a Path,
    /// Where source finds its includes.
    home: &'a Path,
    /// Whether the user named it, rather than a folder or an archive that holds it.
    is_named: bool,
    /// How many archives it lies in.
    depth: usize,
}

impl<'a> Place<'a> {
    fn of(name: &'a Path, is_named: bool) -> Self {
        Self {
            name,
            home: name.parent().unwrap_or(name),
            is_named,
            depth: 0,
        }
    }
}

const NO_TABLES: &str = "holds no DSDT or SSDT, acpidump listing or ASL source";

impl<'a> Input<'a> {
    pub(crate) fn new(reader: &'a mut dyn FnMut(&Path, &[u8]) -> bool) -> Self {
        Self {
            reader,
            unpacker: Unpacker::default(),
            tables: Tables::default(),
            binaries: HashSet::new(),
            used: 0,
            refusal: None,
            warnings: Vec::new(),
            files: Vec::new(),
        }
    }

    pub(crate) fn add_path(&mut self, path: &Path) -> Result<(), Error> {
        if !path.is_dir() {
            self.files.push(path.into());
            return self.add_bytes(&files::read(path)?, path);
        }
        for file in files::list(path)? {
            let before = self.used;
            match files::read(&file) {
                Ok(bytes) => self.add(&bytes, Place::of(&file, false))?,
                Err(error) => self.skip(error),
            }
            if self.used > before {
                self.files.push(file);
            }
        }
        self.ignore(Error::new(path.display(), NO_TABLES));
        Ok(())
    }

    pub(crate) fn add_bytes(&mut self, bytes: &[u8], name: &Path) -> Result<(), Error> {
        self.add(bytes, Place::of(name, true))
    }

    /// Passes over something in silence. If nothing else is of use, `reason` ends the run.
    fn ignore(&mut self, reason: Error) {
        self.refusal.get_or_insert(reason);
    }

    /// Does the same with a warning.
    fn skip(&mut self, reason: Error) {
        self.warnings.push(format!("skipping {reason}"));
        self.ignore(reason);
    }

    fn add(&mut self, bytes: &[u8], place: Place<'_>) -> Result<(), Error> {
        let name = place.name.to_string_lossy();
        // `iasl -d` leaves a table's source beside it.
        if files::is_source_name(place.name) && self.binaries.contains(&files::stem(place.name)) {
            self.used += 1;
            return Ok(());
        }
        match Form::of(bytes) {
            Form::Packed => return self.add_packed(bytes, place),
            Form::Binary => match tables::split(bytes, &name) {
                Ok(tables) => {
                    self.binaries.insert(files::stem(place.name));
                    self.keep(tables, Made::Dumped)?;
                }
                Err(error) if text::mentions_audio(bytes) => return Err(error),
                Err(error) => self.skip(error),
            },
            Form::Listing(text) => {
                // A bug report may have a log in the same file.
                self.used += usize::from((self.reader)(place.name, &text));
                match acpidump::parse(&text, &name)? {
                    tables if !tables.is_empty() => self.keep(tables, Made::Dumped)?,
                    _ => self.skip(Error::new(name, "the listing has no DSDT or SSDT")),
                }
            }
            Form::Source(text) if place.is_named || files::is_source_name(place.name) => {
                return self.add_source(&text, place)
            }
            Form::Other(text, _) if (self.reader)(place.name, &text) => self.used += 1,
            Form::Other(_, reason) if place.is_named => self.skip(Error::new(name, reason)),
            Form::OtherTable(signature) if place.is_named => self.ignore(Error::new(
                name,
                format_args!("a {signature} table; SDCA descriptions are in the DSDT or an SSDT"),
            )),
            Form::Source(_) | Form::Other(..) | Form::OtherTable(_) => {}
        }
        Ok(())
    }

    fn add_source(&mut self, source: &[u8], place: Place<'_>) -> Result<(), Error> {
        let name = place.name.to_string_lossy();
        match iasl::compile(source, place.name, place.home) {
            Ok(compiled) => {
                let warning = compiled.warning.map(|text| format!("{name}: {text}"));
                self.warnings.extend(warning.as_deref().map(printable));
                self.keep(tables::split(&compiled.aml, &name)?, Made::Compiled)
            }
            Err(error) if text::mentions_audio(source) || has_includes(source) => Err(error),
            Err(error) => {
                self.skip(error);
                Ok(())
            }
        }
    }

    fn add_packed(&mut self, bytes: &[u8], place: Place<'_>) -> Result<(), Error> {
        let name = place.name;
        let contents = match place.depth < limits::ARCHIVE_DEPTH {
            true => self.unpacker.unpack(bytes, name),
            false => Err(Error::limit(
                name.display(),
                limits::ARCHIVE_DEPTH,
                "levels of archives",
            )),
        };
        let depth = place.depth + 1;
        match contents {
            Ok(Contents::File(bytes)) => {
                let name = &name.with_extension("");
                self.add(
                    &bytes,
                    Place {
                        name,
                        depth,
                        ..place
                    },
                )
            }
            Ok(Contents::Members(members)) => self.add_members(members, name, depth),
            Err(error) if place.is_named => Err(error),
            Err(error) => {
                self.skip(error);
                Ok(())
            }
        }
    }

    fn add_members(
        &mut self,
        mut members: Vec<Member>,
        archive: &Path,
        depth: usize,
    ) -> Result<(), Error> {
        let is_hidden = |name: &std::ffi::OsStr| name.as_encoded_bytes().starts_with(b".");
        members.retain(|member| !member.path.iter().any(is_hidden));
        members.sort_by_cached_key(|member| files::order(&member.path));
        let folder = lay_out(&members).map_err(|error| Error::new(archive.display(), error))?;
        for Member { path, bytes } in members {
            let file = folder.as_ref().map_or(archive, AsRef::as_ref).join(&path);
            let place = Place {
                name: &archive.join(&path),
                depth,
                ..Place::of(&file, false)
            };
            self.add(&bytes, place)?;
        }
        self.ignore(Error::new(archive.display(), NO_TABLES));
        Ok(())
    }

    fn keep(&mut self, tables: Vec<Table>, made: Made) -> Result<(), Error> {
        self.used += 1;
        let mut tables = tables.into_iter();
        tables.try_for_each(|table| self.tables.add(table, made))
    }

    /// Returns the tables in the order that they load, and the warnings.
    pub(crate) fn finish(mut self) -> Result<(Vec<Table>, Vec<String>), Error> {
        match self.refusal {
            Some(refusal) if self.used == 0 => Err(refusal),
            _ => Ok((self.tables.finish(&mut self.warnings), self.warnings)),
        }
    }
}

fn has_includes(source: &[u8]) -> bool {
    let words = ["#include", "Include (", "Include("];
    words.iter().any(|word| text::contains(source, word))
}

/// Writes the files of an archive into a temporary folder, if `iasl` will look for any of them.
fn lay_out(members: &[Member]) -> io::Result<Option<tempfile::TempDir>> {
    let mut sources = members.iter().filter(|m| files::is_source_name(&m.path));
    if !sources.any(|source| has_includes(&text::normalise(&source.bytes))) {
        return Ok(None);
    }
    let folder = tempfile::tempdir()?;
    for member in members {
        let path = folder.path().join(&member.path);
        path.parent().map_or(Ok(()), fs::create_dir_all)?;
        fs::write(path, &member.bytes)?;
    }
    Ok(Some(folder))
}
