// SPDX-License-Identifier: GPL-2.0

//! `sdcactl record`.

use crate::live::{
    self, bus,
    drivers::{self, Taken},
    recorder::Recorder,
    user::{say, User},
};
use anyhow::{ensure, Context, Result};
use std::{
    ffi::OsString,
    path::PathBuf,
    process::{Command, ExitCode},
};

#[derive(clap::Args)]
pub(crate) struct Args {
    /// The bundle to write
    #[arg(
        short,
        long,
        value_name = "FILE",
        default_value = "sdca-recording.tar.gz"
    )]
    output: PathBuf,
    /// First unbind the parts' drivers and bind them again, to record how they start
    #[arg(long)]
    restart: bool,
    /// Record while this runs [default: until an empty line; other lines become notes]
    #[arg(last = true)]
    command: Vec<OsString>,
}

pub(crate) fn run(args: Args) -> Result<ExitCode> {
    live::check_start(&args.output)?;
    let user = User::new()?;
    let recorder = Recorder::start()?;
    let outcome = watch(&args, &user, &recorder);
    let recording = recorder.finish()?;
    let count = recording.messages().count();
    if count == 0 {
        outcome?;
        anyhow::bail!("nothing passed on the bus; play something, or use --restart");
    }
    live::write_bundle(&args.output, Some(recording), None)?;
    say(&format!("Wrote {count} messages to {:?}.", args.output));
    outcome.map(|()| ExitCode::SUCCESS)
}

fn watch(args: &Args, user: &User, recorder: &Recorder) -> Result<()> {
    if args.restart {
        drivers::check_sound_is_idle()?;
        let mut parts = bus::peripherals();
        parts.retain(|part| part.adr.class() == sdca::graph::Adr::CLASS_SDCA);
        let taken = Taken::prepare(&parts)?;
        let outcome = taken.take();
        taken.give_back().and(outcome)?;
        recorder.note("the drivers have started again");
    }
    if let Some((program, arguments)) = args.command.split_first() {
        let status = Command::new(program).args(arguments).status();
        let status = status.with_context(|| format!("cannot run {program:?}"))?;
        // Ctrl-C is an ordinary way to end a recording.
        let has_ended_well = status.success() || user.check().is_err();
        ensure!(has_ended_well, "{program:?} has failed ({status})");
        return Ok(());
    }
    say("Recording. Type a note before each thing that you do, and an empty line to end.");
    while let Some(note) = user.line().ok().flatten().filter(|l| !l.trim().is_empty()) {
        recorder.note(&note);
    }
    Ok(())
}
