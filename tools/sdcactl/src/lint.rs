// SPDX-License-Identifier: GPL-2.0

//! `sdcactl lint`.

mod linux;
mod pins;
mod report;
mod streams;

use crate::{
    io::{self, Tables},
    listing,
};
use firmware::{Firmware, Found};
use sdca::disco::{self, Severity};
use std::process::ExitCode;

#[derive(clap::Args)]
pub(crate) struct Args {
    #[command(flatten)]
    tables: Tables,
    /// Print JSON
    #[arg(long)]
    json: bool,
    /// List every code with its severity, effect and fix, and read no table
    #[arg(long, conflicts_with_all = ["json", "paths"])]
    codes: bool,
}

/// A kind of finding, from the reader or from this command's own checks.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Code {
    name: &'static str,
    severity: Severity,
    effect: &'static str,
    fix: &'static str,
}

impl From<disco::Code> for Code {
    fn from(code: disco::Code) -> Self {
        Self {
            name: code.name(),
            severity: code.severity(),
            effect: code.effect(),
            fix: code.fix(),
        }
    }
}

const ASSUMED: Code = Code {
    name: "assumed",
    severity: Severity::Note,
    effect: "The machine itself may see another value.",
    fix: "Compare with what the driver logs on that machine.",
};

const SHARED_ADDRESS: Code = Code {
    name: "shared-address",
    severity: Severity::Warning,
    effect: "Only one of the descriptions can match the device.",
    fix: "Give each peripheral its own link or unique ID.",
};

const NO_FUNCTIONS: Code = Code {
    name: "no-functions",
    severity: Severity::Warning,
    effect: "No class driver can drive the part.",
    fix: "Use its vendor's driver, or describe its functions.",
};

struct Finding {
    code: Code,
    path: String,
    function: Option<u8>,
    entity: String,
    property: String,
    message: String,
}

impl Finding {
    fn about(code: Code, path: &str, property: &str, message: String) -> Self {
        Self {
            code,
            path: path.into(),
            function: None,
            entity: String::new(),
            property: property.into(),
            message,
        }
    }
}

impl From<&disco::Finding> for Finding {
    fn from(finding: &disco::Finding) -> Self {
        Self {
            function: finding.function.map(|number| number.get()),
            entity: finding.entity.to_string(),
            ..Self::about(
                finding.code.into(),
                &finding.path,
                &finding.property,
                finding.message.to_string(),
            )
        }
    }
}

/// A peripheral and its findings, the gravest first.
struct Checked<'a> {
    path: &'a str,
    source: &'a str,
    functions: Vec<listing::Listed<'a>>,
    findings: Vec<Finding>,
}

fn check<'a>(
    firmware: &Firmware,
    found: &'a Found,
    earlier: &[Found],
) -> anyhow::Result<Checked<'a>> {
    let peripheral = &found.description.peripheral;
    let mut findings: Vec<_> = found
        .description
        .findings
        .iter()
        .map(Finding::from)
        .collect();
    findings.extend(
        found
            .assumptions
            .iter()
            .map(|a| Finding::about(ASSUMED, &a.path, "", a.message.clone())),
    );

    let is_certain = |found: &Found| !found.conditional && !found.disabled;
    let twin = earlier
        .iter()
        .find(|other| is_certain(other) && other.description.peripheral.adr == peripheral.adr);
    if let (Some(twin), Some(adr), true) = (twin, peripheral.adr, is_certain(found)) {
        let message = format!("{} is {adr} too", twin.description.peripheral.path);
        findings.push(Finding::about(
            SHARED_ADDRESS,
            &peripheral.path,
            "_ADR",
            message,
        ));
    }
    findings.extend(streams::check(peripheral)?);
    findings.extend(linux::predict(firmware.namespace(), &found.description));
    findings.sort_by_key(|finding| {
        (
            std::cmp::Reverse(finding.code.severity),
            finding.code.name.starts_with("linux"),
            finding.code.name,
        )
    });
    Ok(Checked {
        path: &peripheral.path,
        source: &found.source,
        functions: listing::functions(&found.description),
        findings,
    })
}

fn count(checked: &[Checked<'_>], severity: Severity) -> usize {
    checked
        .iter()
        .flat_map(|c| &c.findings)
        .filter(|finding| finding.code.severity == severity)
        .count()
}

pub(crate) fn run(args: Args) -> anyhow::Result<ExitCode> {
    if args.codes {
        let codes = disco::Code::ALL.iter().map(|&code| code.into());
        io::print(
            report::codes(
                codes
                    .chain([SHARED_ADDRESS, NO_FUNCTIONS, streams::NO_PCM, ASSUMED])
                    .chain(linux::CODES)
                    .chain(pins::CODES),
            )?
            .as_bytes(),
        )?;
        return Ok(ExitCode::SUCCESS);
    }
    if let Some(path) = args.tables.codec_dump() {
        let codecs = crate::codec::read(path)?;
        match args.json {
            true => io::print_json(&pins::json(&codecs))?,
            false => io::print(pins::text(&codecs)?.as_bytes())?,
        }
        return Ok(ExitCode::SUCCESS);
    }
    let firmware = args.tables.read()?;
    let (found, bare) = (firmware.find()?, listing::without_functions(&firmware)?);
    let mut checked = (0..found.len())
        .map(|at| check(&firmware, &found[at], &found[..at]))
        .collect::<anyhow::Result<Vec<_>>>()?;
    checked.extend(bare.iter().map(|part| Checked {
        path: &part.path,
        source: &part.source,
        functions: Vec::new(),
        findings: vec![Finding::about(
            NO_FUNCTIONS,
            &part.path,
            "",
            listing::need(part),
        )],
    }));
    // The predictions about Linux read the tables again.
    firmware.check_budget()?;
    match args.json {
        true => io::print_json(&report::json(&checked))?,
        false => io::print(report::text(&checked)?.as_bytes())?,
    }
    Ok(ExitCode::from(u8::from(
        count(&checked, Severity::Error) > 0,
    )))
}
