// SPDX-License-Identifier: GPL-2.0

//! The amplifiers that can play one stereo stream together.

use crate::Side;
use sdca::{
    class::{Component, Dai, MixerControl, Role},
    graph::{Entity, Function},
};

/// A stereo stream to built-in speakers. A peripheral can put only one into a SoundWire stream.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Amplifier {
    /// Its place in [`Layout::pcms`](crate::Layout::pcms).
    pub pcm: usize,
    /// What it plays.
    pub side: Side,
    /// Whether the card chooses that side, by muting the other. If not, the chip picks its channel
    /// as the table says, or plays both.
    pub is_selectable: bool,
    /// Whether the table gives it a single speaker.
    pub(crate) has_one_speaker: bool,
}

impl Amplifier {
    pub(crate) fn new(pcm: usize, function: &Function, component: &Component, dai: &Dai) -> Self {
        let speakers = || {
            let ends = dai.endpoints.iter();
            ends.filter_map(|&id| function.graph.get(id))
                .filter(|end| matches!(end.terminal(), Some(t) if t.terminal_type.is_speaker()))
        };
        let mut sides = speakers().map(|speaker| Side::before(function, speaker));
        let first = sides.next().flatten();
        let stated = first.map(|side| match sides.all(|other| other == first) {
            true => side,
            false => Side::Both,
        });
        let count = |speaker: &Entity| speaker.terminal()?.transducers;
        Self {
            pcm,
            side: stated.unwrap_or(Side::Both),
            is_selectable: stated.is_none()
                && writable(component, dai, Role::Mute).any(|mute| mute.count == 2),
            has_one_speaker: speakers().map(count).eq([Some(1)]),
        }
    }
}

/// Gives those that have one speaker and no side the left and the right in turn.
pub(crate) fn alternate(amplifiers: &mut [Amplifier]) {
    let is_open = |amplifier: &Amplifier| amplifier.is_selectable && amplifier.has_one_speaker;
    // One that is left over has no partner, and keeps both channels.
    let paired = amplifiers.iter().filter(|a| is_open(a)).count() / 2 * 2;
    let open = amplifiers.iter_mut().filter(|a| is_open(a)).take(paired);
    for (amplifier, side) in open.zip([Side::Left, Side::Right].into_iter().cycle()) {
        amplifier.side = side;
    }
}

/// Returns the controls of one role on the paths of a DAI that users can set.
pub(crate) fn writable<'a>(
    component: &'a Component,
    dai: &'a Dai,
    role: Role,
) -> impl Iterator<Item = &'a MixerControl> {
    let controls = dai.controls.iter();
    controls
        .filter_map(|&index| component.controls.get(index))
        .filter(move |control| control.writable && control.role == role)
}
