// SPDX-License-Identifier: GPL-2.0

//! `sdcactl part`.

use crate::io;
use anyhow::{anyhow, Context, Result};
use model::part;
use std::{fs::File, io::Read, path::PathBuf, process::ExitCode};

#[derive(clap::Args)]
pub(crate) struct Args {
    /// Part files. Where several describe a chip, the first counts
    #[arg(required = true, value_hint = clap::ValueHint::FilePath)]
    files: Vec<PathBuf>,
    /// Write them here as one file, as the test machine takes them
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
}

/// Checks each file, and returns them all as one.
pub(crate) fn join(files: &[PathBuf]) -> Result<Vec<u8>> {
    let mut joined = Vec::new();
    for path in files {
        let (mut text, most) = (Vec::new(), part::MAX_SIZE as u64 + 1);
        File::open(path)
            .and_then(|file| file.take(most).read_to_end(&mut text))
            .with_context(|| format!("cannot read {path:?}"))?;
        if text.len() <= part::MAX_SIZE {
            text = firmware::text::normalise(&text);
        }
        part::parse(&text).map_err(|error| anyhow!("{path:?}: {error}"))?;
        joined.extend(text.into_iter().chain([b'\n']));
    }
    Ok(joined)
}

pub(crate) fn run(args: Args) -> Result<ExitCode> {
    let joined = join(&args.files)?;
    if let Some(output) = &args.output {
        part::parse(&joined).map_err(|error| anyhow!("the files together: {error}"))?;
        io::write_beside(&args.files, Some(output), &joined)?;
    }
    Ok(ExitCode::SUCCESS)
}
