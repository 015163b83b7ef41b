// SPDX-License-Identifier: GPL-2.0

//! Turns files and folders into tables, by their contents.

use crate::{acpidump, error::printable, iasl, limits, table, text, Error, Table, LIVE_TABLES};
use std::{
    fs::{self, File},
    io::{self, ErrorKind, Read},
    path::{Path, PathBuf},
};

#[derive(Default)]
pub(crate) struct Input {
    tables: Vec<Table>,
    warnings: Vec<String>,
    /// The files that the tables came from.
    pub(crate) files: Vec<PathBuf>,
    bytes: usize,
}

enum Form {
    Binary,
    Listing(Vec<u8>),
    Source(Vec<u8>),
    /// Something else, with the reason that it is no use.
    Other(String),
}

impl Form {
    fn of(bytes: &[u8]) -> Self {
        match table::signature(bytes) {
            Some(signature) if table::holds_aml(signature.as_bytes()) => return Self::Binary,
            Some(signature) => {
                return Self::Other(format!(
                    "a {signature} table; SDCA descriptions are in the DSDT or an SSDT"
                ))
            }
            None => {}
        }
        let archives: [&[u8]; 5] = [
            b"\x1f\x8b",
            b"PK\x03\x04",
            b"\xfd7zXZ",
            b"\x28\xb5\x2f\xfd",
            b"BZh",
        ];
        if archives.iter().any(|magic| bytes.starts_with(magic)) {
            return Self::Other("a compressed file; unpack it first".into());
        }
        let text = text::normalise(bytes);
        if acpidump::is_listing(&text) {
            Self::Listing(text)
        } else if text
            .windows(15)
            .any(|word| word.eq_ignore_ascii_case(b"DefinitionBlock"))
        {
            Self::Source(text)
        } else if text.trim_ascii().is_empty() {
            Self::Other("the file is empty; if acpidump made it, run that as root".into())
        } else {
            Self::Other(
                "not an ACPI table, an acpidump listing, or ASL with a DefinitionBlock".into(),
            )
        }
    }
}

fn io_error(path: &Path, error: &io::Error) -> Error {
    let hint = match (path.starts_with(LIVE_TABLES), error.kind()) {
        (true, ErrorKind::PermissionDenied) => {
            "; run this as root, or name a file made by `sudo acpidump`"
        }
        (true, ErrorKind::NotFound) => "; this machine shows no ACPI tables, so name a file",
        _ => "",
    };
    Error::new(path.display(), format_args!("{error}{hint}"))
}

fn read(path: &Path) -> Result<Vec<u8>, Error> {
    let too_large = || Error::limit(path.display(), limits::BYTES >> 20, "MiB");
    if fs::metadata(path).is_ok_and(|metadata| metadata.len() > limits::BYTES as u64) {
        return Err(too_large());
    }
    let mut bytes = Vec::new();
    let most = limits::BYTES as u64 + 1;
    match path == Path::new("-") {
        true => io::stdin().take(most).read_to_end(&mut bytes),
        false => File::open(path).and_then(|file| file.take(most).read_to_end(&mut bytes)),
    }
    .map_err(|error| io_error(path, &error))?;
    if bytes.len() > limits::BYTES {
        return Err(too_large());
    }
    Ok(bytes)
}

fn list(folder: &Path, depth: usize, files: &mut Vec<PathBuf>) -> Result<(), Error> {
    for entry in fs::read_dir(folder).map_err(|error| io_error(folder, &error))? {
        let entry = entry.map_err(|error| io_error(folder, &error))?;
        let path = entry.path();
        if entry.file_name().as_encoded_bytes().starts_with(b".") {
            continue;
        }
        if path.is_file() {
            files.push(path);
        } else if depth > 0 && entry.file_type().is_ok_and(|kind| kind.is_dir()) {
            list(&path, depth - 1, files)?;
        }
        if files.len() > limits::FILES {
            return Err(Error::limit(folder.display(), limits::FILES, "files"));
        }
    }
    Ok(())
}

fn stem(path: &Path) -> String {
    path.with_extension("").to_string_lossy().to_lowercase()
}

fn is_source_name(path: &Path) -> bool {
    let extension = path.extension().unwrap_or_default();
    extension.eq_ignore_ascii_case("asl") || extension.eq_ignore_ascii_case("dsl")
}

impl Input {
    pub(crate) fn add_path(&mut self, path: &Path) -> Result<(), Error> {
        if path.is_dir() {
            return self.add_folder(path);
        }
        self.files.push(path.into());
        self.add_bytes(&read(path)?, path)
    }

    pub(crate) fn add_bytes(&mut self, bytes: &[u8], path: &Path) -> Result<(), Error> {
        self.add(Form::of(bytes), bytes, path)
    }

    fn add_folder(&mut self, folder: &Path) -> Result<(), Error> {
        let mut files = Vec::new();
        list(folder, limits::FOLDER_DEPTH, &mut files)?;
        if folder == Path::new(LIVE_TABLES) {
            // The other tables include large ones that are slow to read, and a licence key.
            let signature =
                |path: &Path| Some(path.file_name()?.as_encoded_bytes().get(..4)?.to_vec());
            files.retain(|path| signature(path).is_some_and(|name| table::holds_aml(&name)));
        }
        // Sources come last, and SSDT2 before SSDT10.
        files.sort_by_cached_key(|path| {
            let stem = stem(path);
            let word = stem
                .trim_end_matches(|c: char| c.is_ascii_digit())
                .to_owned();
            (is_source_name(path), word, stem.len(), stem, path.clone())
        });
        let mut binaries = Vec::new();
        let mut used = false;
        for path in files {
            // `iasl -d` leaves a table's source beside it.
            if is_source_name(&path) && binaries.contains(&stem(&path)) {
                self.files.push(path);
                continue;
            }
            let bytes = read(&path)?;
            let form = Form::of(&bytes);
            match form {
                Form::Other(_) => continue,
                Form::Source(_) if !is_source_name(&path) => continue,
                Form::Binary => binaries.push(stem(&path)),
                Form::Source(_) | Form::Listing(_) => {}
            }
            self.add(form, &bytes, &path)?;
            self.files.push(path);
            used = true;
        }
        match used {
            true => Ok(()),
            false => Err(Error::new(
                folder.display(),
                "holds no DSDT or SSDT, acpidump listing or ASL source",
            )),
        }
    }

    fn add(&mut self, form: Form, bytes: &[u8], path: &Path) -> Result<(), Error> {
        let name = path.to_string_lossy();
        match form {
            Form::Binary => self.add_binary(bytes, &name),
            Form::Listing(text) => {
                let tables = acpidump::parse(&text, &name)?;
                if tables.is_empty() {
                    return Err(Error::new(name, "the listing has no DSDT or SSDT"));
                }
                tables
                    .into_iter()
                    .try_for_each(|table| self.add_table(table))
            }
            Form::Source(text) => {
                let compiled = iasl::compile(&text, path)?;
                if let Some(errors) = compiled.errors {
                    self.warnings.push(printable(&format!(
                        "{name}: read in spite of errors from iasl:\n{errors}"
                    )));
                }
                self.add_binary(&compiled.aml, &name)
            }
            Form::Other(reason) => Err(Error::new(name, reason)),
        }
    }

    /// Adds a table, and any that follow it in the same file.
    fn add_binary(&mut self, mut bytes: &[u8], name: &str) -> Result<(), Error> {
        for _ in 0..limits::FILES {
            let table = Table::new(name, bytes[..table::extent(bytes)].to_vec())?;
            bytes = &bytes[table.bytes.len()..];
            self.add_table(table)?;
            if !bytes.get(..4).is_some_and(table::holds_aml) {
                return Ok(());
            }
        }
        Err(Error::limit(name, limits::FILES, "tables"))
    }

    fn add_table(&mut self, table: Table) -> Result<(), Error> {
        self.bytes += table.bytes.len();
        if self.bytes > limits::BYTES {
            return Err(Error::limit(
                table.name,
                limits::BYTES >> 20,
                "MiB of tables",
            ));
        }
        if self.tables.len() == limits::FILES {
            return Err(Error::limit(table.name, limits::FILES, "tables"));
        }
        // A folder often holds a listing and the tables taken from it.
        if self.tables.iter().all(|other| other.bytes != table.bytes) {
            if !table.is_intact() {
                self.warnings.push(format!(
                    "{}: the checksum is wrong, so the table may be damaged",
                    table.name
                ));
            }
            self.tables.push(table);
        }
        Ok(())
    }

    /// Returns the tables in the order that they load, and the warnings.
    pub(crate) fn finish(mut self) -> (Vec<Table>, Vec<String>) {
        self.tables
            .sort_by_key(|table| !table.bytes.starts_with(b"DSDT"));
        (self.tables, self.warnings)
    }
}
