// SPDX-License-Identifier: GPL-2.0

//! The lines that list a card's PCMs in debugfs, for `sdcactl virt card` and for scripts.

use crate::{Amplifier, Combined, Layout, Part, Pcm};
use core::fmt::{self, Write};
use sdca::class::{Dai, Direction, Role};

/// Writes a line for a stream, and one for each of its volumes and mutes.
pub(crate) fn stream(
    out: &mut dyn Write,
    stream: Option<(&Pcm, &Part, &Dai)>,
    device: u8,
    is_present: bool,
) -> fmt::Result {
    let (pcm, part, dai) = stream.ok_or(fmt::Error)?;
    let (role, prefix, name) = (pcm.role, &part.prefix, &dai.name);
    let direction = match dai.direction {
        Direction::Playback => "playback",
        Direction::Capture => "capture",
    };
    let present = if is_present { "present" } else { "missing" };
    writeln!(
        out,
        "pcm {device} {direction} {role} {present} {prefix} {name}"
    )?;
    let controls = dai.controls.iter();
    for control in controls.filter_map(|&index| part.component.controls.get(index)) {
        let kind = match control.role {
            Role::Volume => "volume",
            Role::Mute => "mute",
            _ => continue,
        };
        let name = control.name_behind(prefix).map_err(|_| fmt::Error)?;
        writeln!(out, "{kind} {device} {prefix} {name}")?;
    }
    Ok(())
}

/// Writes the same for the PCM of some amplifiers, if there are any, and then the side of each.
pub(crate) fn speakers(
    out: &mut dyn Write,
    layout: &Layout,
    amplifiers: &[Amplifier],
    device: u8,
    role: &str,
) -> fmt::Result {
    if amplifiers.is_empty() {
        return Ok(());
    }
    writeln!(out, "pcm {device} playback {role} present all Speaker")?;
    for control in &Combined::all(layout, amplifiers).map_err(|_| fmt::Error)? {
        let kind = control.db.map_or("mute", |_| "volume");
        writeln!(out, "{kind} {device} {}", control.name)?;
    }
    amplifiers.iter().try_for_each(|amplifier| {
        let (_, part, _) = layout.stream(amplifier.pcm).ok_or(fmt::Error)?;
        writeln!(out, "side {device} {} {}", part.prefix, amplifier.side)
    })
}
