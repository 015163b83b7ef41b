// SPDX-License-Identifier: GPL-2.0

//! `sdcactl graph`.

mod codecs;
mod dot;

use crate::{
    io::{self, Tables, NOTHING_FOUND},
    listing,
};
use anyhow::{anyhow, ensure, Context};
use std::{
    io::{ErrorKind, Write},
    path::PathBuf,
    process::{Command, ExitCode, Stdio},
};

#[derive(clap::Args)]
pub(crate) struct Args {
    #[command(flatten)]
    tables: Tables,
    /// The format [default: svg if the output is named *.svg, and otherwise dot]
    #[arg(short, long, ignore_case = true)]
    format: Option<Format>,
    /// Write here instead of to standard output
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Draw only the functions with this number
    #[arg(long, value_name = "NUMBER")]
    function: Option<u8>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Format {
    /// Graphviz source
    Dot,
    /// A picture, laid out by Graphviz
    Svg,
}

pub(crate) fn run(args: Args) -> anyhow::Result<ExitCode> {
    if let Some(path) = args.tables.codec_dump() {
        ensure!(
            args.function.is_none(),
            "--function is for SDCA tables, and {path:?} holds codecs"
        );
        let source = codecs::document(&crate::codec::read(path)?)?;
        return write(&args, std::slice::from_ref(path), source);
    }
    let firmware = args.tables.open()?;
    let found = firmware.find()?;
    ensure!(!found.is_empty(), NOTHING_FOUND);
    let mut functions: Vec<_> = found
        .iter()
        .flat_map(|found| {
            listing::functions(&found.description)
                .into_iter()
                .map(|listed| (&found.description.peripheral, listed))
        })
        .collect();
    if let Some(number) = args.function {
        functions.retain(|(_, listed)| listed.number == Some(number));
        ensure!(
            !functions.is_empty(),
            "no peripheral has a function {number}"
        );
    }
    write(&args, firmware.files(), dot::document(&functions)?)
}

fn write(args: &Args, inputs: &[PathBuf], source: String) -> anyhow::Result<ExitCode> {
    let extension = args.output.as_ref().and_then(|path| path.extension());
    let is_svg = extension.is_some_and(|extension| extension.eq_ignore_ascii_case("svg"));
    let bytes = match args
        .format
        .unwrap_or(if is_svg { Format::Svg } else { Format::Dot })
    {
        Format::Dot => source.into_bytes(),
        Format::Svg => lay_out(&source)?,
    };
    io::write_beside(inputs, args.output.as_deref(), &bytes)?;
    Ok(ExitCode::SUCCESS)
}

fn lay_out(source: &str) -> anyhow::Result<Vec<u8>> {
    let mut command = Command::new("dot");
    command
        .arg("-Tsvg")
        .stdin(Stdio::piped())
        .stdout(Stdio::piped());
    let mut dot = command.spawn().map_err(|error| match error.kind() {
        ErrorKind::NotFound => {
            anyhow!("SVG needs the program dot, which is in the package graphviz")
        }
        _ => anyhow!("cannot run dot: {error}"),
    })?;
    // dot reads a whole graph before it writes, so the pipes cannot deadlock.
    dot.stdin
        .take()
        .context("dot has no input")?
        .write_all(source.as_bytes())
        .context("dot stopped early")?;
    let output = dot.wait_with_output()?;
    ensure!(output.status.success(), "dot failed: {}", output.status);
    Ok(output.stdout)
}
