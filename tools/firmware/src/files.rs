// SPDX-License-Identifier: GPL-2.0

//! Reads files and lists folders, within the limits, and puts them in order.

use crate::{limits, table, Error, LIVE_TABLES};
use std::{
    fs::{self, File},
    io::{self, ErrorKind, Read},
    path::{Path, PathBuf},
};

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

pub(crate) fn read(path: &Path) -> Result<Vec<u8>, Error> {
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

fn walk(folder: &Path, depth: usize, files: &mut Vec<PathBuf>) -> Result<(), Error> {
    for entry in fs::read_dir(folder).map_err(|error| io_error(folder, &error))? {
        let entry = entry.map_err(|error| io_error(folder, &error))?;
        let path = entry.path();
        if entry.file_name().as_encoded_bytes().starts_with(b".") {
            continue;
        }
        if path.is_file() {
            files.push(path);
        } else if depth > 0 && entry.file_type().is_ok_and(|kind| kind.is_dir()) {
            walk(&path, depth - 1, files)?;
        }
        if files.len() > limits::FILES {
            return Err(Error::limit(folder.display(), limits::FILES, "files"));
        }
    }
    Ok(())
}

pub(crate) fn stem(path: &Path) -> String {
    path.with_extension("").to_string_lossy().to_lowercase()
}

pub(crate) fn is_source_name(path: &Path) -> bool {
    let extension = path.extension().unwrap_or_default();
    extension.eq_ignore_ascii_case("asl") || extension.eq_ignore_ascii_case("dsl")
}

/// Returns the files in a folder and in those below it.
pub(crate) fn list(folder: &Path) -> Result<Vec<PathBuf>, Error> {
    let mut files = Vec::new();
    walk(folder, limits::FOLDER_DEPTH, &mut files)?;
    if folder.ends_with(&LIVE_TABLES[1..]) {
        // The other tables include large ones that are slow to read, and a licence key.
        let signature = |path: &Path| Some(path.file_name()?.as_encoded_bytes().get(..4)?.to_vec());
        files.retain(|path| signature(path).is_some_and(|name| table::holds_aml(&name)));
    }
    files.sort_by_cached_key(|path| order(path));
    Ok(files)
}

fn without_number(stem: &str) -> &str {
    stem.trim_end_matches(|c: char| c.is_ascii_digit())
}

/// Sorts sources last, and SSDT2 before SSDT10.
pub(crate) fn order(path: &Path) -> impl Ord {
    let stem = stem(path);
    let word = without_number(&stem).to_owned();
    (
        is_source_name(path),
        word,
        stem.len(),
        stem,
        path.to_owned(),
    )
}

/// Keeps the order of named files, except that a shell's `*` puts SSDT10 before SSDT2.
pub(crate) fn sort_named(paths: &mut [&Path]) {
    let is_ssdt = |path: &Path| without_number(&stem(path)).ends_with("ssdt");
    for run in paths.chunk_by_mut(|a, b| is_ssdt(a) && is_ssdt(b) && a.parent() == b.parent()) {
        run.sort_by_cached_key(|path| order(path));
    }
}
