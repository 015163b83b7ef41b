// SPDX-License-Identifier: GPL-2.0

//! `sdcactl`: reads the SDCA descriptions in firmware, and works the virtual hardware.

mod codec;
mod doctor;
mod dump;
mod extract;
mod graph;
mod help;
mod io;
mod lint;
mod listing;
mod live;
mod part;
mod platform;
mod record;
mod replay;
mod run;
mod topology;
mod trial;
mod ucm;
mod virt;

use clap::{CommandFactory, Parser, Subcommand};
use std::process::ExitCode;

/// Read, check and draw the MIPI SDCA (SoundWire audio) descriptions in ACPI tables
///
/// A TABLE is an acpidump listing, a binary DSDT or SSDT (.aml, .dat), ASL source
/// (.asl, .dsl), a folder or archive of these, or - for standard input. With none,
/// the running machine's tables are read, which needs root. dump, lint and graph
/// also read HD Audio codecs, from a codec#N dump or an alsa-info report.
#[derive(Parser)]
#[command(version, verbatim_doc_comment, after_long_help = AFTER_HELP)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

const AFTER_HELP: &str =
    "Exit status: 0 for success, 1 if doctor, try, replay or lint finds a fault, 2 if\n\
the input cannot be read or the command fails.";

#[derive(Subcommand)]
enum Command {
    /// Find out why this machine is silent, or what a log or a report shows
    Doctor(doctor::Args),
    /// Try sdca_rs on this laptop's chips, and give them back to their drivers
    Try(trial::Args),
    /// Record what this laptop's drivers and chips say on the bus
    Record(record::Args),
    /// Compare a recording with the virtual chips
    Replay(replay::Args),
    /// List the peripherals, functions, entities and controls
    Dump(dump::Args),
    /// Report what is wrong with the descriptions, and how to fix it
    Lint(lint::Args),
    /// Draw the topology, as Graphviz DOT or SVG
    Graph(graph::Args),
    /// Write just the SDCA descriptions, as a table that is safe to share
    Extract(extract::Args),
    /// Write just the HD Audio codecs of a dump or report, as the test machine builds them
    Codec(codec::Args),
    /// Check the part files that tell the test machine what a table leaves out
    Part(part::Args),
    /// Write the ALSA UCM2 profiles for the descriptions
    Ucm(ucm::Args),
    /// Name the topology files that an Intel laptop needs for an unknown part
    Topology(topology::Args),
    /// Boot the test machine on a table, and play sound through it
    Run(run::Args),
    /// Work the virtual hardware, inside the test machine
    Virt(virt::Args),
    /// Print a completion script for a shell
    Completions(help::CompletionArgs),
    /// Print the manual page
    Man(help::ManArgs),
}

fn main() -> ExitCode {
    let outcome = match Cli::parse().command {
        Command::Doctor(args) => doctor::run(args),
        Command::Try(args) => trial::run(args),
        Command::Record(args) => record::run(args),
        Command::Replay(args) => replay::run(args),
        Command::Dump(args) => dump::run(args),
        Command::Lint(args) => lint::run(args),
        Command::Graph(args) => graph::run(args),
        Command::Extract(args) => extract::run(args),
        Command::Codec(args) => codec::run(args),
        Command::Part(args) => part::run(args),
        Command::Ucm(args) => ucm::run(args),
        Command::Topology(args) => topology::run(args),
        Command::Run(args) => run::run(args),
        Command::Virt(args) => virt::run(args),
        Command::Completions(args) => help::completions(args, Cli::command()),
        Command::Man(args) => help::man(args, Cli::command()),
    };
    outcome.unwrap_or_else(|error| {
        eprintln!("sdcactl: {error:#}");
        ExitCode::from(2)
    })
}
