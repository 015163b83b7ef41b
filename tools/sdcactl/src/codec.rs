// SPDX-License-Identifier: GPL-2.0

//! Files that describe HD Audio codecs, and `sdcactl codec`.

use crate::io;
use anyhow::{anyhow, Context, Result};
use model::codec::{dump, Description, Link};
use std::{
    fs::File,
    io::{stdin, BufRead, Read},
    path::{Path, PathBuf},
    process::ExitCode,
};

#[derive(clap::Args)]
pub(crate) struct Args {
    /// A /proc/asound/cardN/codec#M dump, an alsa-info report, or - for standard input
    #[arg(value_hint = clap::ValueHint::FilePath)]
    file: PathBuf,
    /// Write here instead of to standard output
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
}

pub(crate) fn run(args: Args) -> Result<ExitCode> {
    let link = read_with(&args.file, Link::from_dump)?;
    let mut text = String::new();
    for codec in link.codecs() {
        link.write_dump(codec.address, &mut text)?;
    }
    io::write_beside(&[args.file], args.output.as_deref(), text.as_bytes())?;
    Ok(ExitCode::SUCCESS)
}

/// Whether a file begins as a dump or a report does. It takes nothing from a pipe.
pub(crate) fn is_dump(path: &Path) -> bool {
    let mut start = Vec::new();
    let read = match path == Path::new("-") {
        true => stdin().lock().fill_buf().map(|bytes| start.extend(bytes)),
        false if !path.is_file() => return false,
        false => {
            File::open(path).and_then(|file| file.take(8192).read_to_end(&mut start).map(drop))
        }
    };
    let start = firmware::text::normalise(&start);
    let opens = |line: &str| line.starts_with("Codec: ") || line.starts_with("!!ALSA Information");
    read.is_ok()
        && String::from_utf8_lossy(&start)
            .lines()
            .map(str::trim)
            .any(opens)
}

/// Reads the codecs in a file.
pub(crate) fn read(path: &Path) -> Result<fallible::Vec<Description>> {
    read_with(path, dump::parse)
}

fn read_with<T>(path: &Path, parse: fn(&[u8]) -> Result<T, dump::Error>) -> Result<T> {
    let (mut bytes, most) = (Vec::new(), dump::MAX_BYTES as u64 + 1);
    match path == Path::new("-") {
        true => stdin().take(most).read_to_end(&mut bytes),
        false => File::open(path).and_then(|file| file.take(most).read_to_end(&mut bytes)),
    }
    .with_context(|| format!("cannot read {path:?}"))?;
    if bytes.len() <= dump::MAX_BYTES {
        bytes = firmware::text::normalise(&bytes);
    }
    parse(&bytes).map_err(|error| anyhow!("{path:?}: {error}"))
}

/// Names a codec, as in `Codec 0: Realtek ALC892`.
pub(crate) fn title(codec: &Description) -> String {
    format!("Codec {}: {}", codec.address, codec.name.as_str())
}
