// SPDX-License-Identifier: GPL-2.0

//! `sdcactl ucm`: the UCM2 profiles for the cards that `sdca_card` and `sdca_virt` make of a table.

mod devices;
mod text;

use crate::io::{self, Tables, NOTHING_FOUND};
use anyhow::{ensure, Context};
use card::Layout;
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
    let layout = Layout::new(&peripherals)?;
    let (virtual_card, laptop) = (devices::of_virtual(&layout)?, devices::of_laptop(&layout)?);
    ensure!(
        !virtual_card.is_empty(),
        "no stream reaches a speaker, microphone or jack; `sdcactl lint` may say why"
    );

    for (driver, verb) in [
        ("sdca-virt", text::Verb(&virtual_card, &text::spdif())),
        (
            "sdca-card",
            text::Verb(&laptop, &text::controller_devices()),
        ),
    ] {
        let folder = args.output.join("conf.d").join(driver);
        fs::create_dir_all(&folder).with_context(|| format!("cannot create {folder:?}"))?;
        for (name, content) in [
            (format!("{driver}.conf"), text::CARD.to_owned()),
            ("HiFi.conf".to_owned(), verb.to_string()),
        ] {
            let path = folder.join(name);
            fs::write(&path, content).with_context(|| format!("cannot write {path:?}"))?;
            io::print(format!("{}\n", path.display()).as_bytes())?;
        }
    }
    Ok(ExitCode::SUCCESS)
}
