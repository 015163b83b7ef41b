// SPDX-License-Identifier: GPL-2.0

//! The files in debugfs through which `sdcactl virt` works the hardware.

use crate::{card::Supervisor, hda, Machine};
use core::fmt::{self, Write};
use kernel::{prelude::*, sync::Arc};
use model::{
    codec::Track,
    hardware::{self, Hardware},
};
use sound::files::{Content, Dir};

/// Creates the files. Without a `supervisor`, the card is Linux's own.
#[inline(never)]
pub(crate) fn create(machine: &Arc<Machine>, supervisor: Option<&Arc<Supervisor>>) -> Result<Dir> {
    let files: [(_, Content<Machine>); 8] = [
        (c"control", Content::Command(control)),
        (c"feed", Content::Command(feed)),
        (c"status", Content::Text(status)),
        (
            c"counters",
            Content::Text(|m, out| look(m, |h| h.write_counters(out))),
        ),
        (
            c"trace",
            Content::Text(|m, out| look(m, |h| h.board.write_trace(out))),
        ),
        (
            c"violations",
            Content::Text(|m, out| look(m, |h| h.board.write_violations(out))),
        ),
        (
            c"takes",
            Content::Text(|m, out| look(m, |h| h.write_takes(out))),
        ),
        (
            c"samples",
            Content::Binary(|m, at, out| look(m, |h| h.read_samples(at, out)).ok_or(ENOENT)),
        ),
    ];
    let mut dir = Dir::new(c"sdca-virt");
    dir.add(None, machine, files)?;
    match supervisor {
        Some(supervisor) => dir.add(
            None,
            supervisor,
            [(c"card", Content::Text(Supervisor::describe))],
        )?,
        None => dir.add(None, machine, [(c"card", Content::Text(stock_card))])?,
    }
    if let Some(spdif) = &machine.spdif {
        let files: [(_, Content<hda::Controller>); 3] = [
            (c"status", Content::Text(hda::Controller::status)),
            (
                c"subframes",
                Content::Binary(|c, at, out| Ok(c.read(Track::Subframes, at, out))),
            ),
            (
                c"line",
                Content::Binary(|c, at, out| Ok(c.read(Track::Line, at, out))),
            ),
        ];
        dir.add(Some(c"spdif"), spdif, files)?;
    }
    Ok(dir)
}

fn look<R>(machine: &Machine, look: impl FnOnce(&Hardware) -> R) -> R {
    machine.board.access(|state, _| look(&state.hardware))
}

/// Runs one command.
fn control(machine: &Machine, line: &[u8], reply: &mut dyn Write) -> Result {
    let board = &machine.board;
    let rest = board.access(|state, now| state.hardware.command(now, line, reply));
    match (rest.map_err(|_| EINVAL)?, &machine.spdif) {
        (Some(command), Some(spdif)) => spdif.command(command, reply),
        (command, _) => hardware::without_codec(command, reply).map_err(|_| EINVAL),
    }
}

fn feed(machine: &Machine, data: &[u8], reply: &mut dyn Write) -> Result {
    let done = machine
        .board
        .access(|state, _| state.hardware.feed(data, reply));
    done.map_err(|_| EINVAL)
}

fn status(machine: &Machine, out: &mut dyn Write) -> fmt::Result {
    for link in machine.links.iter() {
        hardware::write_clock(out, link.number(), link.is_clock_stopped())?;
    }
    look(machine, |hardware| hardware.board.write_state(out))
}

fn stock_card(machine: &Machine, out: &mut dyn Write) -> fmt::Result {
    hardware::write_stock_card(out, &machine.table.layout)
}
