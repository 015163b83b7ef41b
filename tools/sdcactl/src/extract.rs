// SPDX-License-Identifier: GPL-2.0

//! `sdcactl extract`.

use crate::{
    io::{self, Tables, NOTHING_FOUND},
    platform::Platform,
};
use anyhow::ensure;
use std::{
    io::{stdout, IsTerminal},
    path::PathBuf,
    process::ExitCode,
};

#[derive(clap::Args)]
pub(crate) struct Args {
    #[command(flatten)]
    tables: Tables,
    /// Write the table (binary AML) here instead of to standard output
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// The test machine whose controller the peripherals go under
    #[arg(long, default_value = "virt")]
    platform: Platform,
}

pub(crate) fn run(args: Args) -> anyhow::Result<ExitCode> {
    ensure!(
        args.output.is_some() || !stdout().is_terminal(),
        "the table is binary; name a file for it, as in -o sdca.aml"
    );
    let firmware = args.tables.open()?;
    let extract = firmware.extract_for(args.platform.into())?;
    ensure!(extract.peripherals > 0, NOTHING_FOUND);
    for change in &extract.changes {
        eprintln!("sdcactl: note: {change}");
    }
    io::write(&firmware, args.output.as_deref(), extract.table.bytes())?;
    Ok(ExitCode::SUCCESS)
}
