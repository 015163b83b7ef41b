// SPDX-License-Identifier: GPL-2.0

//! `sdcactl doctor`.

use crate::io;
use doctor::Examination;
use std::{
    path::{Path, PathBuf},
    process::ExitCode,
};

#[derive(clap::Args)]
pub(crate) struct Args {
    /// A kernel log, an alsa-info report, tables or a bundle [default: the running machine]
    #[arg(value_name = "FILE", value_hint = clap::ValueHint::AnyPath)]
    paths: Vec<PathBuf>,
    /// Print JSON
    #[arg(long)]
    json: bool,
    /// Also write a .tar.gz for a bug report, without serial numbers, keys or names
    #[arg(long, value_name = "FILE", num_args = 0..=1, default_missing_value = "sdca-bundle.tar.gz")]
    bundle: Option<PathBuf>,
    /// Also write an ACPI table that switches off the listed parts that are not fitted
    #[arg(long = "override", value_name = "FILE")]
    table: Option<PathBuf>,
}

pub(crate) fn run(args: Args) -> anyhow::Result<ExitCode> {
    let root = Path::new("/");
    for output in args.bundle.iter().chain(&args.table) {
        // Otherwise `--bundle dmesg.txt` would replace the file that was meant to be read.
        io::check_new(output)?;
    }
    let examination = match args.paths.is_empty() {
        true => Examination::of_machine(root)?,
        false => Examination::of_files(&args.paths)?,
    };
    let diagnosis = examination.diagnose();
    match args.json {
        true => io::print_json(&diagnosis.json())?,
        false => io::print(diagnosis.to_string().as_bytes())?,
    }
    let write = |path: &Path, bytes: &[u8]| {
        io::write_beside(&[], Some(path), bytes).map(|()| eprintln!("sdcactl: wrote {path:?}"))
    };
    if let Some(path) = &args.bundle {
        write(path, &examination.bundle(root)?)?;
    }
    if let Some(path) = &args.table {
        write(path, examination.override_table()?.bytes())?;
    }
    Ok(ExitCode::from(u8::from(!diagnosis.is_well())))
}
