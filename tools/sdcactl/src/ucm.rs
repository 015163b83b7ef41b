// SPDX-License-Identifier: GPL-2.0

//! `sdcactl ucm`: a UCM2 profile for the card that `sdca_virt` makes of a table.

mod devices;
mod text;

use crate::io::{self, Tables, NOTHING_FOUND};
use anyhow::{ensure, Context};
use model::card::Layout;
use std::{fs, path::PathBuf, process::ExitCode};

#[derive(clap::Args)]
pub(crate) struct Args {
    #[command(flatten)]
    tables: Tables,
    /// The UCM2 tree to write into; alsa-lib reads /usr/share/alsa/ucm2
    #[arg(short, long, value_name = "FOLDER", default_value = "ucm2")]
    output: PathBuf,
}

pub(crate) fn run(args: Args) -> anyhow::Result<ExitCode> {
    let peripherals = args.tables.open()?.peripherals()?;
    ensure!(!peripherals.is_empty(), NOTHING_FOUND);
    let devices = devices::of(&Layout::new(&peripherals)?)?;
    ensure!(
        !devices.is_empty(),
        "no stream reaches a speaker, microphone or jack; `sdcactl lint` may say why"
    );

    let folder = args.output.join("conf.d/sdca-virt");
    fs::create_dir_all(&folder).with_context(|| format!("cannot create {folder:?}"))?;
    for (name, content) in [
        ("sdca-virt.conf", text::CARD.to_owned()),
        ("HiFi.conf", text::Verb(&devices).to_string()),
    ] {
        let path = folder.join(name);
        fs::write(&path, content).with_context(|| format!("cannot write {path:?}"))?;
        io::print(format!("{}\n", path.display()).as_bytes())?;
    }
    Ok(ExitCode::SUCCESS)
}
