// SPDX-License-Identifier: GPL-2.0

//! `sdcactl run`: hands over to the installed test machine.

use crate::platform::Platform;
use anyhow::{bail, Context};
use std::{
    env,
    os::unix::process::CommandExt,
    path::{Path, PathBuf},
    process::{Command, ExitCode},
};

/// The machine's entry point, from its top folder.
const ENTRY: &str = "tools/machine/run.sh";

#[derive(clap::Args)]
pub(crate) struct Args {
    /// The board, in any form that dump reads [default: the built-in board]
    #[arg(value_hint = clap::ValueHint::AnyPath)]
    table: Option<PathBuf>,
    /// Leave the recordings and the kernel log here
    #[arg(short, long, value_name = "FOLDER", default_value = "out")]
    output: PathBuf,
    /// The test machine to boot [default: $PLATFORM, or else virt]
    #[arg(long)]
    platform: Option<Platform>,
}

/// Finds the machine in `SDCA_MACHINE`, or installed under this program's prefix or the system's.
fn machine() -> anyhow::Result<PathBuf> {
    if let Some(top) = env::var_os("SDCA_MACHINE") {
        return Ok(PathBuf::from(top).join(ENTRY));
    }
    let program = env::current_exe().context("cannot find this program's folder")?;
    let prefixes = [program.ancestors().nth(2), Some(Path::new("/usr"))];
    prefixes
        .iter()
        .flatten()
        .map(|prefix| prefix.join("lib/sdca-rs").join(ENTRY))
        .find(|entry| entry.exists())
        .context(
            "the test machine is not installed; install the sdca-rs-machine package, \
             or set SDCA_MACHINE to a checkout of sdca-rs",
        )
}

pub(crate) fn run(args: Args) -> anyhow::Result<ExitCode> {
    let entry = machine()?;
    let mut command = Command::new(&entry);
    command.env("OUT", args.output);
    if let Some(table) = args.table {
        command.env("FIRMWARE", table);
    }
    if let Some(platform) = args.platform {
        command.env("PLATFORM", platform.name());
    }
    bail!("cannot start {entry:?}: {}", command.exec())
}
