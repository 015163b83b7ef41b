// SPDX-License-Identifier: GPL-2.0

//! Jacks: detection, and the modes of a GE.

use super::{
    action::ActionError,
    build,
    context::Context,
    node::{Node, Place},
    time::{Time, Timer},
};
use crate::scenario::{Accessory, Assumption, Target};
use fallible::{AllocError, Vec};
use sdca::{
    address::{Cn, FunctionNumber, Selector},
    graph::{self, TerminalType},
    spec::{ge, EntityType},
    units::Micros,
};

/// The values of Detected_Mode that are not accessories.
pub(super) const UNPLUGGED: u32 = 0;
const UNKNOWN: u32 = 1;
pub(super) const IN_PROGRESS: u32 = 2;
/// The values of Selected_Mode that are not accessories.
pub(super) const SAFE: u32 = 0;
pub(super) const UNDEFINED: u32 = 2;

/// How long each stage of detection lasts.
const STAGE: Micros = Micros(5000);
/// How long the whole of it took in the log of a real chip.
const REAL_DETECTION: Micros = Micros(480_000);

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
    /// Whether the contact stays closed when the socket is empty.
    is_stuck: bool,
    detour: Detour,
    timer: Timer,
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
            is_stuck: false,
            detour: Detour::None,
            timer: Timer::default(),
            known: false,
        })
    }

    /// What detection takes to be in the socket.
    fn sensed(&self) -> Accessory {
        match self.plugged {
            Accessory::None if self.is_stuck => Accessory::Headphone,
            plugged => plugged,
        }
    }

    /// The Detected_Mode of an accessory, if the jack has one for it.
    fn mode_of(&self, accessory: Accessory) -> Option<u32> {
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

    fn affects(&self, nodes: &[Node], place: Place) -> bool {
        let (_, register, slot) = place.get(nodes);
        let control = (place.node, register.spec.selector, slot.cn);
        (self.settings.iter()).any(|s| (s.node, s.selector, s.cn) == control)
    }

    /// Selects a mode, which sets all the controls that it lists at once (GE-D1).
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

    /// Starts detection, with the jack in Safe_Mode until that ends (GE-D2).
    fn detect(&mut self, nodes: &mut [Node], cx: &Context) {
        self.detour = Detour::None;
        self.select(nodes, SAFE);
        self.timer.stop();
        if self.sensed() == Accessory::None {
            return self.show(nodes, UNPLUGGED);
        }
        self.show(nodes, IN_PROGRESS);
        self.timer.start(cx.now, STAGE);
    }

    /// Changes what is in the socket. Detection may take it for `mistake` at first.
    fn plug(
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
        } else if self.sensed() == Accessory::None {
            self.report(nodes, cx, UNPLUGGED);
        }
    }

    fn tick(&mut self, nodes: &mut [Node], cx: &mut Context) {
        let result = self.mode_of(self.sensed()).unwrap_or(UNKNOWN);
        let (detected, detour) = match self.detour {
            // Detection always ends with a result (GE-D3).
            Detour::None | Detour::Bounce(0) => return self.report(nodes, cx, result),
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

/// The jacks of a function.
#[derive(Default)]
pub(super) struct Jacks {
    jacks: Vec<Jack>,
}

impl Jacks {
    pub(super) fn add(&mut self, jack: Jack) -> Result<(), AllocError> {
        self.jacks.push(jack)
    }

    pub(super) fn all(&self) -> &[Jack] {
        &self.jacks
    }

    /// The jack of a GE.
    pub(super) fn get(&self, node: usize) -> Option<&Jack> {
        self.jacks.iter().find(|jack| jack.node == node)
    }

    /// A reset runs detection again, which gives both modes their values (GE-D9).
    pub(super) fn reset(&mut self, nodes: &mut [Node], cx: &Context) {
        for jack in &mut self.jacks {
            jack.detect(nodes, cx);
            if jack.timer.is_running() && cx.assumes(Assumption::UnpluggedWhileDetecting) {
                jack.show(nodes, UNPLUGGED);
                jack.timer.start(cx.now, REAL_DETECTION);
            }
        }
    }

    /// Makes each jack that is not detecting report its result once more.
    pub(super) fn report_again(&mut self, now: Time) {
        for jack in self.jacks.iter_mut().filter(|j| !j.timer.is_running()) {
            jack.timer.start(now, STAGE);
        }
    }

    /// Closes the contact of each jack whatever is in it, or frees it again.
    pub(super) fn set_stuck(&mut self, nodes: &mut [Node], cx: &Context, is_stuck: bool) {
        for jack in &mut self.jacks {
            let before = jack.sensed();
            jack.is_stuck = is_stuck;
            if jack.sensed() != before {
                jack.detect(nodes, cx);
                jack.timer.start(cx.now, STAGE);
            }
        }
    }

    /// Takes the next step of each detection that is due.
    pub(super) fn tick(&mut self, nodes: &mut [Node], cx: &mut Context, function: FunctionNumber) {
        for jack in &mut self.jacks {
            if jack.timer.expire(cx.now) {
                cx.trace.event(cx.now, Some(function), "detects");
                jack.tick(nodes, cx);
            }
        }
    }

    pub(super) fn next_event(&self) -> Option<Time> {
        self.jacks.iter().filter_map(|jack| jack.timer.0).min()
    }

    /// Puts an accessory in the first of the target's jacks that has a mode for it, or empties them
    /// all. Detection may take it for `mistake` at first.
    pub(super) fn plug(
        &mut self,
        nodes: &mut [Node],
        cx: &mut Context,
        target: Target,
        accessory: Accessory,
        mistake: Option<Accessory>,
    ) -> Result<(), ActionError> {
        let mut result = Err(ActionError::NoJack);
        for jack in &mut self.jacks {
            if !target.includes(nodes[jack.node].id) {
                continue;
            }
            let mistake = mistake.map(|mistake| jack.mode_of(mistake));
            if jack.mode_of(accessory).is_none() || mistake == Some(None) {
                result = Err(ActionError::NoMode);
                continue;
            }
            cx.trace.event(cx.now, target.function, "has a plug moved");
            jack.plug(nodes, cx, accessory, mistake.flatten());
            result = Ok(());
            if accessory != Accessory::None {
                break;
            }
        }
        result
    }

    /// Breaks and makes the contact of each of the target's jacks.
    pub(super) fn bounce(
        &mut self,
        nodes: &[Node],
        now: Time,
        target: Target,
        times: u32,
    ) -> Result<(), ActionError> {
        let mut result = Err(ActionError::NoJack);
        for jack in &mut self.jacks {
            if target.includes(nodes[jack.node].id) {
                jack.detour = Detour::Bounce(times.saturating_mul(2));
                jack.timer.start(now, Micros(0));
                result = Ok(());
            }
        }
        result
    }

    /// Notes that the host has read a control, which may be a Detected_Mode.
    pub(super) fn note_read(&mut self, nodes: &[Node], place: Place) {
        let is_detected_mode = place.get(nodes).1.spec.selector == ge::DETECTED_MODE;
        for jack in self.jacks.iter_mut().filter(|jack| jack.node == place.node) {
            jack.known |= is_detected_mode;
        }
    }

    /// Applies the Selected_Mode that the host has written.
    pub(super) fn select_mode(&self, nodes: &mut [Node], node: usize) {
        let mode = nodes[node].value(ge::SELECTED_MODE).unwrap_or(SAFE);
        if let Some(jack) = self.get(node) {
            jack.select(nodes, mode);
        }
    }

    /// Whether any mode of any jack sets a control.
    pub(super) fn affect(&self, nodes: &[Node], place: Place) -> bool {
        self.jacks.iter().any(|jack| jack.affects(nodes, place))
    }

    /// Notes that the host has changed a control. If a mode sets that control, the GE is no longer
    /// in that mode, and shows Undefined_Mode (GE-D8).
    pub(super) fn note_change(&self, nodes: &mut [Node], place: Place) {
        for jack in &self.jacks {
            if jack.affects(nodes, place) {
                nodes[jack.node].set(ge::SELECTED_MODE, UNDEFINED);
            }
        }
    }
}
