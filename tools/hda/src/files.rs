// SPDX-License-Identifier: GPL-2.0

//! The files that `sdcactl virt` uses.

use crate::machine::Machine;
use model::{codec::panel::Panel, hardware::Refused};
use pci_server::{Content, Outcome};

pub(crate) const FILES: [(&str, Content<Machine>); 6] = [
    ("control", Content::Command(control)),
    ("codecs", Content::Command(replace_codecs)),
    (
        "feed",
        Content::Command(|m, data, reply| {
            answer(m.hardware.extend_feed(data).map(|()| String::new()), reply)
        }),
    ),
    (
        "status",
        Content::Text(|m, out| m.hardware.write_state(out)),
    ),
    ("takes", Content::Text(|m, out| m.hardware.write_takes(out))),
    ("samples", Content::Samples),
];

fn answer(outcome: Result<String, String>, reply: &mut String) -> Outcome {
    let (Ok(text) | Err(text)) = &outcome;
    reply.push_str(text);
    Ok(outcome.map(drop).map_err(|_| Refused))
}

fn control(machine: &mut Machine, line: &[u8], reply: &mut String) -> Outcome {
    answer(
        machine.hardware.command(&String::from_utf8_lossy(line)),
        reply,
    )
}

/// Puts other codecs on the link, as if the machine had been opened.
fn replace_codecs(machine: &mut Machine, dump: &[u8], reply: &mut String) -> Outcome {
    let panel = match machine.controller.is_in_use() {
        true => Err("unload snd-hda-intel before changing its codecs".into()),
        false => Panel::from_dump(dump).map_err(|error| error.to_string()),
    };
    answer(
        panel
            .map(|panel| machine.hardware = panel)
            .map(|()| String::new()),
        reply,
    )
}
