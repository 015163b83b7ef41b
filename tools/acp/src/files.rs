// SPDX-License-Identifier: GPL-2.0

//! The files that `sdcactl virt` uses. They are those that `sdca_virt` has in debugfs.

use crate::machine::Machine;
use model::hardware;
use pci_server::{Content, Outcome};
use std::fmt;

pub(crate) const FILES: [(&str, Content<Machine>); 9] = [
    ("control", Content::Command(control)),
    (
        "feed",
        Content::Command(|m, data, reply| Ok(m.hardware.feed(data, reply))),
    ),
    (
        "card",
        Content::Text(|m, out| hardware::write_stock_card(out, &m.layout)),
    ),
    ("status", Content::Text(status)),
    (
        "counters",
        Content::Text(|m, out| m.hardware.write_counters(out)),
    ),
    (
        "trace",
        Content::Text(|m, out| m.hardware.board.write_trace(out)),
    ),
    (
        "violations",
        Content::Text(|m, out| m.hardware.board.write_violations(out)),
    ),
    ("takes", Content::Text(|m, out| m.hardware.write_takes(out))),
    ("samples", Content::Samples),
];

fn control(machine: &mut Machine, line: &[u8], reply: &mut String) -> Outcome {
    // These do what loading `sdca_virt` again does on the other platforms.
    match line.trim_ascii() {
        b"power-cycle" => return machine.power_cycle(false).map(Ok),
        b"power-cycle hold" => return machine.power_cycle(true).map(Ok),
        _ => {}
    }
    let now = machine.now();
    let rest = machine.hardware.command(now, line, reply);
    Ok(rest.and_then(|command| hardware::without_codec(command, reply)))
}

fn status(machine: &Machine, out: &mut String) -> fmt::Result {
    for (link, is_stopped) in machine.acp.clocks() {
        hardware::write_clock(out, link, is_stopped)?;
    }
    machine.hardware.board.write_state(out)
}
