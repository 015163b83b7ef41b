// SPDX-License-Identifier: GPL-2.0

//! The files in debugfs through which `sdcactl virt` works the hardware.

use crate::card::Supervisor;
use core::fmt::{self, Display, Write};
use kernel::{prelude::*, sync::Arc};
use model::{
    card::Air,
    codec::{self, Track},
    peripheral::{self, Counters},
    scenario::{Action, Command, Fault, Target},
};
use sound::files::{Content, Dir};

#[inline(never)]
pub(crate) fn create(supervisor: &Arc<Supervisor>) -> Result<Dir> {
    let files = [
        (c"control", Content::Command(control)),
        (c"feed", Content::Command(feed)),
        (c"card", Content::Text(Supervisor::describe)),
        (c"status", Content::Text(status)),
        (c"counters", Content::Text(counters)),
        (
            c"trace",
            Content::Text(|s, out| show(s, out, peripheral::Board::write_trace)),
        ),
        (
            c"violations",
            Content::Text(|s, out| show(s, out, peripheral::Board::write_violations)),
        ),
        (c"takes", Content::Text(takes)),
        (c"samples", Content::Binary(samples)),
    ];
    let spdif: [(_, Content<Supervisor>); 3] = [
        (
            c"status",
            Content::Text(|s, out| s.machine.spdif.status(out)),
        ),
        (
            c"subframes",
            Content::Binary(|s, at, out| spdif(s, Track::Subframes, at, out)),
        ),
        (
            c"line",
            Content::Binary(|s, at, out| spdif(s, Track::Line, at, out)),
        ),
    ];
    let mut dir = Dir::new(c"sdca-virt");
    dir.add(None, supervisor, files)?;
    dir.add(Some(c"spdif"), supervisor, spdif)?;
    Ok(dir)
}

/// Fails a write, with the reason as its reply.
fn refuse(reply: &mut dyn Write, reason: impl Display) -> Error {
    match write!(reply, "{reason}") {
        Ok(()) => EINVAL,
        Err(_) => ENOMEM,
    }
}

/// Runs one command.
fn control(supervisor: &Supervisor, data: &[u8], reply: &mut dyn Write) -> Result {
    let machine = &supervisor.machine;
    let line = core::str::from_utf8(data).map_err(|_| refuse(reply, "a command must be UTF-8"))?;
    let line = line.trim();
    if line == "start" {
        machine.board.access(|state, _| state.held = false);
        return Ok(());
    }
    if Air::takes_command(line) {
        let done = machine.board.access(|state, _| state.air.command(line));
        return done.map_err(|error| refuse(reply, error));
    }
    match Command::parse(line).map_err(|error| refuse(reply, error))? {
        Command::Peripheral(target, action) => {
            if action == Action::Fault(Fault::Clear) && target == Target::default() {
                machine.spdif.command(codec::Command::Heal, reply)?;
            }
            let done = machine
                .board
                .with(|model, now| model.apply(now, target, &action));
            done.map_err(|error| refuse(reply, error))
        }
        Command::Codec(command) => machine.spdif.command(command, reply),
        Command::ClearRecords => {
            machine.board.with(|model, _| model.clear_records());
            Ok(())
        }
    }
}

/// Appends samples to the feed that the last `feed` command began.
fn feed(supervisor: &Supervisor, data: &[u8], reply: &mut dyn Write) -> Result {
    let board = &supervisor.machine.board;
    let done = board.access(|state, _| state.air.extend_feed(data));
    done.map_err(|error| refuse(reply, error))
}

fn show(
    supervisor: &Supervisor,
    out: &mut dyn Write,
    write: fn(&peripheral::Board, &mut dyn Write) -> fmt::Result,
) -> fmt::Result {
    supervisor.machine.board.with(|model, _| write(model, out))
}

fn status(supervisor: &Supervisor, out: &mut dyn Write) -> fmt::Result {
    for (number, link) in supervisor.machine.links.iter() {
        let clock = if link.is_clock_stopped() {
            "stopped"
        } else {
            "running"
        };
        writeln!(out, "link{number}.clock {clock}")?;
    }
    show(supervisor, out, peripheral::Board::write_state)
}

fn counters(supervisor: &Supervisor, out: &mut dyn Write) -> fmt::Result {
    let Counters {
        reads,
        writes,
        page_writes,
        page_changes,
        ignored,
        failed,
    } = supervisor.machine.board.with(|model, _| model.counters());
    writeln!(out, "commands {}", reads.saturating_add(writes))?;
    writeln!(out, "reads {reads}\nwrites {writes}")?;
    writeln!(
        out,
        "page-writes {page_writes}\npage-changes {page_changes}"
    )?;
    writeln!(out, "ignored {ignored}\nfailed {failed}")
}

/// Lists the takes of the recording, one a line.
fn takes(supervisor: &Supervisor, out: &mut dyn Write) -> fmt::Result {
    supervisor.machine.board.access(|state, _| {
        state.air.takes().try_for_each(|(take, terminal)| {
            let extent = if take.is_complete() { "whole" } else { "cut" };
            write!(out, "{} {} {} ", take.device, take.rate, take.channels)?;
            writeln!(out, "{} {} {extent} {terminal}", take.frames, take.peak)
        })
    })
}

/// Reads the samples of a take, whose place in the list is the upper half of the offset.
fn samples(supervisor: &Supervisor, offset: u64, out: &mut [u8]) -> Result<usize> {
    supervisor.machine.board.access(|state, _| {
        let (take, _) = state
            .air
            .takes()
            .nth((offset >> 32) as usize)
            .ok_or(ENOENT)?;
        Ok(take.read(offset as u32 as usize, out))
    })
}

fn spdif(supervisor: &Supervisor, which: Track, offset: u64, out: &mut [u8]) -> Result<usize> {
    Ok(supervisor.machine.spdif.read(which, offset, out))
}
