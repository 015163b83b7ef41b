// SPDX-License-Identifier: GPL-2.0

//! `sdcactl replay`.

use crate::io;
use anyhow::{anyhow, bail, ensure, Context, Result};
use firmware::Firmware;
use recording::{Difference, Recording, Report};
use serde_json::{json, Value};
use std::{path::PathBuf, process::ExitCode};

/// The files of `tools/parts`.
const OUR_PARTS: &str = include_str!(concat!(env!("OUT_DIR"), "/parts.txt"));

#[derive(clap::Args)]
pub(crate) struct Args {
    /// A bundle from try or record, or a recording and the tables of its machine
    #[arg(value_name = "FILE", required = true, value_hint = clap::ValueHint::AnyPath)]
    paths: Vec<PathBuf>,
    /// A part file that comes before the built-in ones
    #[arg(long, value_name = "FILE")]
    parts: Vec<PathBuf>,
    /// Also write a part file that brings the model nearer to the recording
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

fn open(paths: &[PathBuf]) -> Result<(Recording, Firmware)> {
    let mut found = Vec::new();
    let firmware = Firmware::open_among(paths, &mut |name, text| {
        let is_one = Recording::is_one(text);
        found.extend(is_one.then(|| Recording::parse(text).with_context(|| format!("{name:?}"))));
        is_one
    })?;
    let recording = match (found.pop(), found.is_empty()) {
        (Some(recording), true) => recording?,
        (Some(_), false) => bail!("there are several recordings; name one"),
        (None, _) => bail!("there is no recording; `sdcactl record` makes one"),
    };
    ensure!(
        firmware.has_tables(),
        "name the tables of the recording's machine too"
    );
    Ok((recording, firmware))
}

pub(crate) fn run(args: Args) -> Result<ExitCode> {
    args.output.as_deref().map_or(Ok(()), io::check_new)?;
    let own = crate::part::join(&args.parts)?;
    let text = String::from_utf8_lossy(&own) + OUR_PARTS;
    let parts = model::part::parse(text.as_bytes());
    let parts = parts.map_err(|error| anyhow!("the part files together: {error}"))?;
    let (recording, firmware) = open(&args.paths)?;
    let descriptions = firmware.peripherals()?;

    let (mut reports, mut files) = (Vec::new(), Vec::new());
    for &listed in &recording.peripherals {
        let adr = listed.adr;
        let Some(description) = descriptions.iter().find(|d| d.adr == Some(adr)) else {
            let adr = adr.0;
            eprintln!("sdcactl: warning: the tables describe no function of {adr:#018x}");
            continue;
        };
        let part = parts.iter().find(|part| part.describes(adr));
        reports.push(recording::replay(&recording, listed, description, part)?);
        let chip = (adr.manufacturer(), adr.part());
        if args.output.is_some() && files.iter().all(|(other, _)| *other != chip) {
            let file = recording::write_part_file(&recording, listed, description, &text)?;
            files.push((chip, file));
        }
    }
    ensure!(
        reports.iter().any(|report| report.messages > 0),
        "the recording has no message to a peripheral that the tables describe"
    );
    match args.json {
        true => {
            io::print_json(&json!({ "peripherals": Value::from_iter(reports.iter().map(json)) }))
        }
        false => io::print(String::from_iter(reports.iter().map(Report::to_string)).as_bytes()),
    }?;
    if let Some(output) = &args.output {
        let files = Vec::from_iter(files.into_iter().map(|(_, file)| file));
        io::write_beside(&[], Some(output), files.join("\n").as_bytes())?;
    }
    let differs = reports.iter().any(|report| report.count() > 0);
    Ok(ExitCode::from(u8::from(differs)))
}

fn json(report: &Report) -> Value {
    let difference = |d: &Difference| {
        json!({
            "time_us": d.time.0,
            "access": d.access.to_string(),
            "address": format!("{:#010x}", d.address),
            "name": d.name,
            "chip": d.chip.to_string(),
            "model": d.model.to_string(),
            "count": d.count,
        })
    };
    let late = report.late.iter().map(|late| {
        let address = format!("{:#010x}", late.address);
        json!({ "address": address, "name": late.name, "delay_us": late.delay })
    });
    json!({
        "adr": format!("{:#018x}", report.peripheral.adr.0),
        "messages": report.messages,
        "differences": Value::from_iter(report.differences.iter().map(difference)),
        "left_over": Value::from_iter(report.left_over.iter().map(difference)),
        "late": Value::from_iter(late),
    })
}
