// SPDX-License-Identifier: GPL-2.0

//! Jacks: detection, and the modes of a GE.

use super::{
    build,
    context::Context,
    function::{Function, Place},
    node::Node,
    Timer,
};
use crate::scenario::Accessory;
use fallible::{AllocError, Vec};
use sdca::{
    address::{Cn, Selector},
    graph::{self, TerminalType},
    spec::{ge, EntityType},
    units::Micros,
};

/// Detected_Mode.
pub(super) const UNPLUGGED: u32 = 0;
const UNKNOWN: u32 = 1;
pub(super) const IN_PROGRESS: u32 = 2;
/// Selected_Mode.
pub(super) const SAFE: u32 = 0;
pub(super) const UNDEFINED: u32 = 2;

/// How long each stage of detection lasts.
const STAGE: Micros = Micros(5000);

/// A value that a mode sets.
struct Setting {
    mode: u32,
    node: usize,
    selector: Selector,
    cn: Cn,
    value: u32,
}

/// What happens before detection gives its last word.
#[derive(Clone, Copy)]
enum Detour {
    None,
    /// It gives this result first, and then starts again.
    Mistake(u32),
    Restart,
    /// The contact breaks and makes, this many times in all.
    Bounce(u32),
}

/// One GE, and the socket that it watches.
pub(super) struct Jack {
    pub(super) node: usize,
    accessories: Vec<(u32, Option<TerminalType>)>,
    settings: Vec<Setting>,
    pub(super) plugged: Accessory,
    detour: Detour,
    pub(super) timer: Timer,
    /// Whether the host has read Detected_Mode since it last changed.
    pub(super) known: bool,
}

impl Jack {
    #[inline(never)]
    pub(super) fn new(
        function: &graph::Function,
        node: usize,
        group: &graph::Group,
    ) -> Result<Self, AllocError> {
        let mut settings = Vec::new();
        for mode in &group.modes {
            settings.extend(mode.affected.iter().filter_map(|affected| {
                Some(Setting {
                    mode: mode.number.into(),
                    node: build::position(function, affected.entity)?,
                    selector: affected.selector,
                    cn: affected.cn,
                    value: affected.value,
                })
            }))?;
        }
        let modes = group.modes.iter();
        let modes = modes.map(|mode| (u32::from(mode.number), mode.terminal_type));
        Ok(Self {
            node,
            accessories: Vec::collect(modes.filter(|(mode, _)| *mode > UNDEFINED))?,
            settings,
            plugged: Accessory::None,
            detour: Detour::None,
            timer: Timer::default(),
            known: false,
        })
    }

    /// The Detected_Mode of an accessory, if the jack has one for it.
    pub(super) fn mode_of(&self, accessory: Accessory) -> Option<u32> {
        let types = match accessory {
            Accessory::None => return Some(UNPLUGGED),
            Accessory::Unknown => return Some(UNKNOWN),
            Accessory::Headset => TerminalType::HEADSET,
            Accessory::Headphone => TerminalType::HEADPHONE,
            Accessory::Microphone => TerminalType::MIC_JACK,
            Accessory::LineIn => TerminalType::LINE_IN,
            Accessory::LineOut => TerminalType::LINE_OUT,
        };
        // The low digit only tells the channel pairs of one kind apart.
        let mut modes = self.accessories.iter();
        let mode = modes.find(|(_, kind)| kind.is_some_and(|kind| kind.0 & !0xf == types.0));
        mode.map(|(mode, _)| *mode)
    }

    pub(super) fn has_mode(&self, mode: u32) -> bool {
        mode == SAFE || self.accessories.iter().any(|(known, _)| *known == mode)
    }

    fn steers(&self, node: usize, selector: Selector, cn: Cn) -> bool {
        (self.settings.iter()).any(|s| (s.node, s.selector, s.cn) == (node, selector, cn))
    }

    /// GE-D1.
    fn select(&self, nodes: &mut [Node], mode: u32) {
        nodes[self.node].set(ge::SELECTED_MODE, mode);
        // A table that leaves Safe_Mode out still means it to open every selector.
        let implied = mode == SAFE && self.settings.iter().all(|s| s.mode != SAFE);
        for setting in &self.settings {
            let node = &mut nodes[setting.node];
            let value = match implied && node.kind == EntityType::Su {
                true => 0,
                false if setting.mode == mode => setting.value,
                false => continue,
            };
            let only = node
                .register(setting.selector)
                .is_some_and(|r| r.slots.len() == 1);
            node.set_where(setting.selector, &|cn| only || cn == setting.cn, value);
        }
    }

    fn show(&mut self, nodes: &mut [Node], detected: u32) {
        nodes[self.node].set(ge::DETECTED_MODE, detected);
        self.known = false;
    }

    /// Updates both modes, and then interrupts (GE-D4 to GE-D7).
    fn report(&mut self, nodes: &mut [Node], cx: &mut Context, detected: u32) {
        self.show(nodes, detected);
        match detected {
            IN_PROGRESS => {}
            UNPLUGGED | UNKNOWN => self.select(nodes, SAFE),
            accessory => self.select(nodes, accessory),
        }
        let source = nodes[self.node].interrupt(ge::DETECTED_MODE);
        cx.interrupts.status.raise(source);
    }

    /// GE-D2.
    fn detect(&mut self, nodes: &mut [Node], cx: &Context) {
        self.detour = Detour::None;
        self.select(nodes, SAFE);
        self.timer.stop();
        if self.plugged == Accessory::None {
            return self.show(nodes, UNPLUGGED);
        }
        self.show(nodes, IN_PROGRESS);
        self.timer.start(cx.now, STAGE);
    }

    /// Changes what is in the socket. Detection may take it for `mistake` at first.
    pub(super) fn plug(
        &mut self,
        nodes: &mut [Node],
        cx: &mut Context,
        accessory: Accessory,
        mistake: Option<u32>,
    ) {
        if core::mem::replace(&mut self.plugged, accessory) == accessory && mistake.is_none() {
            return;
        }
        self.detect(nodes, cx);
        if let Some(mistake) = mistake {
            self.detour = Detour::Mistake(mistake);
            self.timer.start(cx.now, STAGE);
            self.report(nodes, cx, IN_PROGRESS);
        } else if accessory == Accessory::None {
            self.report(nodes, cx, UNPLUGGED);
        }
    }

    pub(super) fn bounce(&mut self, cx: &Context, times: u32) {
        self.detour = Detour::Bounce(times.saturating_mul(2));
        self.timer.start(cx.now, Micros(0));
    }

    fn tick(&mut self, nodes: &mut [Node], cx: &mut Context) {
        let result = self.mode_of(self.plugged).unwrap_or(UNKNOWN);
        let (detected, detour) = match self.detour {
            Detour::None | Detour::Bounce(0) => return self.report(nodes, cx, result), // GE-D3
            Detour::Mistake(mistake) => (mistake, Detour::Restart),
            Detour::Restart => (IN_PROGRESS, Detour::None),
            Detour::Bounce(left) if left % 2 == 0 => (UNPLUGGED, Detour::Bounce(left - 1)),
            Detour::Bounce(left) => (IN_PROGRESS, Detour::Bounce(left - 1)),
        };
        self.detour = detour;
        self.timer.start(cx.now, STAGE);
        self.report(nodes, cx, detected);
    }
}

impl Function {
    pub(super) fn jack(&self, node: usize) -> Option<&Jack> {
        self.jacks.iter().find(|jack| jack.node == node)
    }

    /// GE-D9.
    pub(super) fn redetect(&mut self, cx: &Context) {
        for jack in &mut self.jacks {
            jack.detect(&mut self.nodes, cx);
        }
    }

    pub(super) fn tick_jacks(&mut self, cx: &mut Context) {
        for jack in &mut self.jacks {
            if jack.timer.expire(cx.now) {
                cx.trace.event(cx.now, Some(self.number), "detects");
                jack.tick(&mut self.nodes, cx);
            }
        }
    }

    pub(super) fn note_jack_read(&mut self, place: Place) {
        let detected = self.at(place).1.spec.selector == ge::DETECTED_MODE;
        for jack in self.jacks.iter_mut().filter(|jack| jack.node == place.node) {
            jack.known |= detected;
        }
    }

    pub(super) fn select_mode(&mut self, node: usize) {
        let mode = self.nodes[node].value(ge::SELECTED_MODE).unwrap_or(SAFE);
        for jack in self.jacks.iter().filter(|jack| jack.node == node) {
            jack.select(&mut self.nodes, mode);
        }
    }

    pub(super) fn is_steered(&self, place: Place) -> bool {
        let (_, register, slot) = self.at(place);
        (self.jacks.iter()).any(|jack| jack.steers(place.node, register.spec.selector, slot.cn))
    }

    /// The host has changed a control, which a mode may have set (GE-D8).
    pub(super) fn note_steering(&mut self, place: Place) {
        let (_, register, slot) = self.at(place);
        let (selector, cn) = (register.spec.selector, slot.cn);
        for jack in &self.jacks {
            if jack.steers(place.node, selector, cn) {
                self.nodes[jack.node].set(ge::SELECTED_MODE, UNDEFINED);
            }
        }
    }
}
