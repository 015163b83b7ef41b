// SPDX-License-Identifier: GPL-2.0

//! `sdcactl topology`: the files that SOF must load for the card of `sdca_card`.

use crate::io::{self, Tables, NOTHING_FOUND};
use anyhow::{bail, ensure};
use card::{Codecs, Controller, Layout, Link, Plan, Role};
use std::process::ExitCode;

#[derive(clap::Args)]
pub(crate) struct Args {
    #[command(flatten)]
    tables: Tables,
    /// How many microphones are wired to the DSP; SOF logs this as "DMICs detected in NHLT tables"
    #[arg(long, value_name = "COUNT", default_value_t = 0)]
    dmics: u32,
    /// Intel's name for the processor, which is part of the name of the file for those microphones
    #[arg(long, value_name = "NAME", default_value = "ptl", value_parser = ["mtl", "arl", "lnl", "ptl", "wcl", "nvl"])]
    processor: String,
}

/// Returns the function topology that SOF would choose for a link, if it has one of its own.
fn file(link: &Link, args: &Args) -> Option<String> {
    let function = match (&link.codecs, &*link.name) {
        (Codecs::SoundWire { role, .. }, _) => match role {
            Role::Headphone => "sdca-jack".into(),
            Role::Speaker => format!("sdca-{}amp", link.cpu_dais.len()),
            Role::Microphone => "sdca-mic".into(),
            Role::JackMicrophone | Role::Other => return None,
        },
        (_, "dmic01") => format!("{}-dmic-{}ch", args.processor, args.dmics),
        (_, "iDisp1") => "hdmi-pcm5".into(),
        _ => return None,
    };
    Some(format!("sof-{function}-id{}.tplg", link.id))
}

pub(crate) fn run(args: Args) -> anyhow::Result<ExitCode> {
    ensure!(
        [0, 2, 4].contains(&args.dmics),
        "SOF has topologies for 2 or 4 DMICs"
    );
    let peripherals = args.tables.open()?.peripherals()?;
    ensure!(!peripherals.is_empty(), NOTHING_FOUND);
    let controller = Controller::Intel {
        has_display: true,
        microphones: args.dmics,
        bluetooth_port: None,
    };
    // The links on Intel are those of the table, whatever attaches.
    let plan = Plan::new(&Layout::new(&peripherals)?, controller, true, &|_| true)?;
    let files: Vec<_> = plan
        .links
        .iter()
        .filter_map(|link| file(link, &args))
        .collect();
    let Some((first, rest)) = files
        .split_first()
        .filter(|(first, _)| first.contains("sdca"))
    else {
        bail!("no stream reaches a speaker, microphone or jack; `sdcactl lint` may say why");
    };
    let text = format!(
        "# For /etc/modprobe.d/sdca-topology.conf. The files come with SOF's firmware.\n\
         options snd_sof tplg_filename={first} feature_topologies={}\n",
        rest.join(",")
    );
    io::print(text.as_bytes())?;
    Ok(ExitCode::SUCCESS)
}
