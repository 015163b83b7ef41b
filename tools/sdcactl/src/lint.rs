// SPDX-License-Identifier: GPL-2.0

//! `sdcactl lint`.

use std::process::ExitCode;

#[derive(clap::Args)]
pub(crate) struct Args {}

pub(crate) fn run(_: Args) -> anyhow::Result<ExitCode> {
    anyhow::bail!("this command is not written yet")
}
