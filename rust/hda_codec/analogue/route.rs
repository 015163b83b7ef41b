// SPDX-License-Identifier: GPL-2.0

//! The way between an analogue pin and a converter, and the amplifiers on it.

use crate::Kind;
use fallible::Vec;
use hda::fields::{AmpCaps, AmpSet, WidgetCaps};
use hda::graph::{Graph, Step};
use hda::{Direction, Error, Node, Parameter, Verb, Verbs};

/// The bit of a node in a set of them.
pub(super) fn bit(node: Node) -> u128 {
    1 << (node.0 & Node::LAST.0)
}

/// An amplifier, and what the user has set it to, left and right.
#[derive(Clone, Copy)]
pub(super) struct Amp {
    pub(super) node: Node,
    /// The bits of Set Amplifier that choose it.
    which: AmpSet,
    pub(super) caps: AmpCaps,
    pub(super) channels: u8,
    pub(super) steps: [u8; 2],
    pub(super) on: [bool; 2],
}

impl Amp {
    pub(super) fn has_gain(&self) -> bool {
        self.caps.last_step() > 0
    }

    /// The size of a step, in hundredths of a decibel.
    pub(super) fn step_size(&self) -> i32 {
        self.caps.gain(1) - self.caps.gain(0)
    }

    /// The type of a control for `count` of its channels.
    pub(super) fn volume(&self, count: u8) -> Kind {
        let last = self.caps.last_step();
        let range = [self.caps.gain(0), self.caps.gain(last)];
        Kind::Volume { count, last, range }
    }

    /// Sets it `attenuation` hundredths of a decibel lower than the user has, and mutes it unless `on`.
    pub(super) fn write(
        &self,
        verbs: &mut dyn Verbs,
        attenuation: i32,
        on: bool,
    ) -> Result<(), Error> {
        let less = (attenuation + self.step_size() / 2)
            .checked_div(self.step_size())
            .unwrap_or(0);
        let [left, right] = [0, 1].map(|side| {
            let side = if self.channels == 1 { 0 } else { side };
            let step = (i32::from(self.steps[side]) - less).clamp(0, self.caps.last_step().into());
            let mute = !(on && self.on[side]) && self.caps.mute();
            self.which.with_step(step as u8).with_mute(mute)
        });
        if left == right {
            return verbs.set(self.node, Verb::SetAmp(left));
        }
        verbs.set(self.node, Verb::SetAmp(left.with_right(false)))?;
        verbs.set(self.node, Verb::SetAmp(right.with_left(false)))
    }
}

pub(super) struct Route {
    /// The set of its widgets.
    pub(super) nodes: u128,
    /// Each widget that takes one source at a time, and the one that it takes here.
    selections: Vec<(Node, u8)>,
    /// The verbs that power and select the widgets, and shut the other inputs of mixers.
    setup: Vec<(Node, Verb)>,
    /// Its amplifiers, in the order that the signal meets them. They start at 0 dB.
    pub(super) amps: Vec<Amp>,
}

impl Route {
    pub(super) fn new(
        verbs: &mut dyn Verbs,
        graph: &Graph,
        direction: Direction,
        steps: &[Step<'_>],
    ) -> Result<Self, Error> {
        let mut route = Self {
            nodes: 0,
            selections: Vec::new(),
            setup: Vec::new(),
            amps: Vec::new(),
        };
        for &(widget, source) in steps {
            route.nodes |= bit(widget.node);
            if widget.caps.kind() != WidgetCaps::MIXER {
                route.selections.push((widget.node, source))?;
            }
            let mut plan = Vec::new();
            hda::plan_step(verbs, graph.group, direction, (widget, source), &mut plan)?;
            for (node, verb) in plan {
                let which = match verb {
                    Verb::SetAmp(which) if !which.mute() => which,
                    _ => {
                        route.setup.push((node, verb))?;
                        continue;
                    }
                };
                let owner = if widget.caps.own_amp_caps() {
                    node
                } else {
                    graph.group
                };
                let parameter = match which.output() {
                    true => Parameter::OUTPUT_AMP_CAPS,
                    false => Parameter::INPUT_AMP_CAPS,
                };
                route.amps.push(Amp {
                    node,
                    which,
                    caps: AmpCaps(verbs.parameter(owner, parameter)?),
                    channels: 1 + u8::from(widget.caps.stereo()),
                    steps: [which.step(); 2],
                    on: [true; 2],
                })?;
            }
        }
        Ok(route)
    }

    /// Gives up the amplifiers that `other` sets.
    pub(super) fn leave_amps_to(&mut self, other: &Self) {
        let is_shared = |amp: &Amp| {
            other
                .amps
                .iter()
                .any(|o| (o.node, o.which) == (amp.node, amp.which))
        };
        self.amps.retain(|amp| !is_shared(amp));
    }

    /// Whether both can be connected at once, because they meet in a mixer.
    pub(super) fn mixes_with(&self, other: &Self) -> bool {
        let differs = |&(node, source): &(Node, u8)| {
            other
                .selections
                .iter()
                .any(|&(n, s)| n == node && s != source)
        };
        !self.selections.iter().any(differs)
    }

    /// Sets all but the amplifiers that the signal passes.
    pub(super) fn connect(&self, verbs: &mut dyn Verbs) -> Result<(), Error> {
        self.setup
            .iter()
            .try_for_each(|&(node, verb)| verbs.set(node, verb))
    }
}
