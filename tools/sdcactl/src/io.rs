// SPDX-License-Identifier: GPL-2.0

//! The input and output that the commands share.

use crate::listing;
use anyhow::{bail, ensure, Context};
use firmware::Firmware;
use std::{
    fs,
    io::{self, ErrorKind, Write},
    os::unix::fs::MetadataExt,
    path::{Path, PathBuf},
};

/// What a command says when the tables are readable but have nothing for it.
pub(crate) const NOTHING_FOUND: &str = "the tables describe no SDCA peripheral with functions";

/// The tables to read.
#[derive(clap::Args)]
pub(crate) struct Tables {
    /// An acpidump listing, a binary table, ASL source, a folder or archive of these, or - for standard input
    #[arg(value_name = "TABLE", default_value = firmware::LIVE_TABLES, value_hint = clap::ValueHint::AnyPath)]
    paths: Vec<PathBuf>,
}

impl Tables {
    /// The one file that is named, if it describes HD Audio codecs and not tables.
    pub(crate) fn codec_dump(&self) -> Option<&PathBuf> {
        match &self.paths[..] {
            [path] => Some(path).filter(|path| crate::codec::is_dump(path)),
            _ => None,
        }
    }

    /// Like [`Self::read`], and also warns of each SDCA part that describes no function.
    pub(crate) fn open(&self) -> anyhow::Result<Firmware> {
        let firmware = self.read()?;
        for part in listing::without_functions(&firmware)? {
            eprintln!("sdcactl: warning: {}: {}", part.path, listing::need(&part));
        }
        Ok(firmware)
    }

    /// Reads them, and prints any warning about the files.
    pub(crate) fn read(&self) -> anyhow::Result<Firmware> {
        let mut report = None;
        let firmware = Firmware::open_among(&self.paths, &mut |name, text| {
            let is_report = doctor::Examination::of_text(text).is_some();
            report = report.take().or(is_report.then(|| name.to_owned()));
            is_report
        })?;
        if let (Some(name), false) = (report, firmware.has_tables()) {
            bail!(
                "{name:?} is a kernel log or a report, with no table; `sdcactl doctor` explains it"
            );
        }
        for warning in firmware.warnings() {
            eprintln!("sdcactl: warning: {warning}");
        }
        Ok(firmware)
    }
}

/// Refuses an output that would replace a file.
pub(crate) fn check_new(output: &Path) -> anyhow::Result<()> {
    ensure!(
        output != Path::new("-") && !output.exists(),
        "{output:?} is taken; name a new file for the output"
    );
    Ok(())
}

/// Writes a result to `output`, or prints it if there is none. It never replaces an input.
pub(crate) fn write(input: &Firmware, output: Option<&Path>, bytes: &[u8]) -> anyhow::Result<()> {
    write_beside(input.files(), output, bytes)
}

/// Does the same as [`write()`], for inputs that are not tables.
pub(crate) fn write_beside(
    inputs: &[PathBuf],
    output: Option<&Path>,
    bytes: &[u8],
) -> anyhow::Result<()> {
    let Some(output) = output.filter(|&path| path != Path::new("-")) else {
        return print(bytes);
    };
    if let Some(target) = identity(output) {
        ensure!(
            inputs.iter().all(|file| identity(file) != Some(target)),
            "{output:?} is the input; choose another name for the output"
        );
    }
    fs::write(output, bytes).with_context(|| format!("cannot write {output:?}"))
}

/// Returns what all the names of a regular file have in common. `-` is standard input.
fn identity(path: &Path) -> Option<(u64, u64)> {
    let path = if path == Path::new("-") {
        Path::new("/dev/stdin")
    } else {
        path
    };
    let file = fs::metadata(path).ok().filter(fs::Metadata::is_file)?;
    Some((file.dev(), file.ino()))
}

/// Writes to standard output. A reader that stops early, such as `head`, is no error.
pub(crate) fn print(bytes: &[u8]) -> anyhow::Result<()> {
    let mut stdout = io::stdout().lock();
    match stdout.write_all(bytes).and_then(|()| stdout.flush()) {
        Err(error) if error.kind() == ErrorKind::BrokenPipe => Ok(()),
        result => result.context("cannot write to standard output"),
    }
}

pub(crate) fn print_json(value: &serde_json::Value) -> anyhow::Result<()> {
    print(format!("{value:#}\n").as_bytes())
}
