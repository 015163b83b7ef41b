// SPDX-License-Identifier: GPL-2.0

//! Jack detection: a group entity reports Detected_Mode, and the host chooses Selected_Mode.

use super::{
    cached_io::CachedIo,
    component::{JackState, Role},
    control::ControlRef,
    fault::Result,
    host::Level,
    io::ControlIo,
    layout::{
        jacks::{self, JackLayout},
        sources::Request,
        Layout,
    },
    mutes::mute_outputs,
    notify::Notifications,
    pending::Pending,
    poll::Poll,
    topology::EntitySet,
};
use crate::{
    graph::Affected,
    spec::{ge, FIRST_ACCESSORY},
    units::Micros,
};
use core::mem;
use fallible::{AllocError, Vec};

/// Jack_Unplugged in Detected_Mode, and Safe_Mode in Selected_Mode.
const UNPLUGGED: u8 = 0;
/// Detection_in_Progress.
const DETECTING: u8 = 2;
/// How long detection may take after a reset. The log of a real chip shows 480 ms.
const DETECTION_LIMIT: Micros = Micros(600_000);

/// What is known of one jack.
#[derive(Clone, Copy, Default)]
pub(super) struct JackStatus {
    /// Detected_Mode, as last read.
    pub(super) detected: u8,
    /// The result of the last detection that finished.
    result: u8,
    /// The mode that the user has chosen in place of that result.
    pub(super) user_mode: Option<u8>,
    /// The mode in force.
    pub(super) mode: u8,
    /// Whether Selected_Mode is known to hold that mode.
    is_selected: bool,
    /// Whether the function has been reset since Detected_Mode was last read.
    was_reset: bool,
    /// What users were last told.
    reported: JackState,
}

impl JackStatus {
    pub(super) fn state(&self, jack: &JackLayout) -> JackState {
        let accessory = jack.accessory(self.mode);
        accessory.map_or(JackState::EMPTY, |accessory| accessory.state)
    }

    /// Returns the item of the Selected Mode mixer control that stands for the mode.
    pub(super) fn item(&self, jack: &JackLayout) -> u32 {
        let items = u32::from(FIRST_ACCESSORY)..u32::MAX;
        let found = items
            .zip(&jack.accessories)
            .find(|(_, a)| a.mode == self.mode);
        found.map_or(0, |(item, _)| item)
    }

    /// Reads Detected_Mode, and returns whether it has changed.
    fn read_detected_mode(
        &mut self,
        io: &mut ControlIo<'_>,
        control: ControlRef<'_>,
    ) -> Result<bool> {
        // A chip may say that the jack is empty while it detects again after a reset. Users must not
        // hear of an unplug and a plug for that, so give it the time to find the accessory.
        let is_in_doubt = mem::take(&mut self.was_reset) && self.mode != UNPLUGGED;
        let mut poll = Poll::soon(DETECTION_LIMIT);
        let mut detected = io.read(control)? as u8;
        while is_in_doubt && detected == UNPLUGGED && poll.wait(io.host) {
            detected = io.read(control)? as u8;
        }
        if mem::replace(&mut self.detected, detected) == detected {
            return Ok(false);
        }
        io.log(Level::Debug, format_args!("{control} is {detected}"));
        self.is_selected = false;
        Ok(true)
    }

    /// Chooses the mode for the result of a detection, and makes sure that Selected_Mode holds it.
    fn select_mode(
        &mut self,
        controls: &mut CachedIo<'_>,
        jack: &JackLayout,
        has_interrupt: bool,
    ) -> Result<u8> {
        let detected = self.detected;
        if mem::replace(&mut self.result, detected) != detected {
            self.user_mode = None;
        }
        let selected = ControlRef::at(controls.graph, jack.entity, ge::SELECTED_MODE)
            .filter(|control| control.is_stored());
        let mode = match self.user_mode.unwrap_or(detected) {
            _ if detected == UNPLUGGED => UNPLUGGED,
            mode if jack.accessory(mode).is_some() => mode,
            _ => mode_for_unknown(&mut controls.io, jack, selected)?,
        };
        let Some(selected) = selected else {
            return Ok(mode);
        };
        // After an interrupt, detection may have run again and changed Selected_Mode, even if its
        // result is the same.
        let is_stale = has_interrupt || !self.is_selected;
        // The host must write the mode of each accessory that is detected (GE-H2, GE-H3). On
        // removal the device clears Selected_Mode itself (GE-D7), and a poll that finds no change
        // needs no write either. In those cases, write only if the device holds something else.
        let must_write = mode != UNPLUGGED && (is_stale || mode != self.mode);
        let must_check = is_stale || mode != detected;
        if must_write || (must_check && controls.io.read(selected)? != u32::from(mode)) {
            // A new mode switches selectors and biases, which would be heard.
            if mode != self.mode || mode != detected {
                mute_outputs(controls, jack.affected | jack.terminals)?;
            }
            controls.io.write(selected, mode.into())?;
        }
        Ok(mode)
    }
}

/// The jacks of a function, in the layout's order.
pub(super) struct Jacks(Vec<JackStatus>);

impl Jacks {
    pub(super) fn new(layout: &Layout) -> Result<Self, AllocError> {
        Vec::filled(JackStatus::default(), layout.jacks.len()).map(Self)
    }

    pub(super) fn get(&self, index: usize) -> Option<&JackStatus> {
        self.0.get(index)
    }

    /// Forgets what Selected_Mode holds, because a reset runs detection again (GE-D9).
    pub(super) fn note_reset(&mut self) {
        for status in &mut self.0 {
            (status.is_selected, status.was_reset) = (false, true);
        }
    }

    pub(super) fn is_detecting(&self, index: usize) -> bool {
        self.get(index)
            .is_some_and(|jack| jack.detected == DETECTING)
    }

    /// Returns the transducers, and the jack terminals that have an accessory behind them.
    #[inline(never)]
    pub(super) fn present_terminals(&self, layout: &Layout) -> EntitySet {
        let mut built_in = layout.ends.inputs | layout.ends.outputs;
        let mut plugged = EntitySet::EMPTY;
        for (jack, status) in layout.jacks.iter().zip(&self.0) {
            built_in = built_in - jack.terminals;
            if let Some(accessory) = jack.accessory(status.mode) {
                plugged |= accessory.terminals;
            }
        }
        built_in | plugged
    }

    /// Returns a jack whose state users have yet to be told, with that state.
    pub(super) fn take_change(&mut self, layout: &Layout) -> Option<(usize, JackState)> {
        (0..self.0.len()).find_map(|index| {
            let status = self.0.get_mut(index)?;
            let state = status.state(layout.jacks.get(index)?);
            (mem::replace(&mut status.reported, state) != state).then_some((index, state))
        })
    }

    /// Lets the user override detection with an accessory, or go back to its result (GE-H4).
    ///
    /// Returns whether the jack has to be processed. There is nothing to override while it is
    /// empty or detecting.
    pub(super) fn set_user_mode(&mut self, index: usize, mode: Option<u8>) -> bool {
        let Some(status) = self.0.get_mut(index) else {
            return false;
        };
        // Restoring a saved mixer state writes back the detected mode, which is no override.
        let is_echo = status.user_mode.is_none() && mode == Some(status.mode);
        if matches!(status.detected, UNPLUGGED | DETECTING) || is_echo {
            return false;
        }
        mem::replace(&mut status.user_mode, mode) != mode
    }

    /// Reads Detected_Mode and decides the mode afresh (GE-H1). Returns whether either changed.
    #[inline(never)]
    pub(super) fn process(
        &mut self,
        controls: &mut CachedIo<'_>,
        pending: &mut Pending,
        notifications: &mut Notifications,
        index: usize,
        detected_mode: ControlRef<'_>,
    ) -> Result<bool> {
        let layout = controls.layout;
        let (Some(jack), Some(status)) = (layout.jacks.get(index), self.0.get_mut(index)) else {
            return Ok(false);
        };
        let has_detected = status.read_detected_mode(&mut controls.io, detected_mode)?;
        if has_detected {
            notifications.notify_role(layout, jack.entity, Role::DetectedMode);
        }
        // Nothing may be written during detection (GE-H5). The last mode stays in force, so that a
        // plug that wobbles does not reach users.
        if status.detected == DETECTING {
            return Ok(has_detected);
        }
        let mode = status.select_mode(controls, jack, detected_mode.interrupt.is_some())?;
        let was_selected = mem::replace(&mut status.is_selected, true);
        let is_new_mode = mem::replace(&mut status.mode, mode) != mode;
        if is_new_mode {
            notifications.notify_role(layout, jack.entity, Role::SelectedMode);
        }
        if is_new_mode || !was_selected {
            mirror_mode(controls, notifications, jack, mode);
            let applied = jack.affected_by(controls.graph, mode);
            self.reselect_others(controls, pending, notifications, index, applied)?;
        }
        Ok(has_detected || is_new_mode)
    }

    /// Selects again the mode of each jack that the values `applied` by jack `changed` cut off.
    ///
    /// Two jacks may share selectors, so a change on one can undo the mode of the other (GE-H9).
    /// If both accessories want a selector, the newer keeps it until it is pulled out.
    fn reselect_others(
        &self,
        controls: &mut CachedIo<'_>,
        pending: &mut Pending,
        notifications: &mut Notifications,
        changed: usize,
        applied: &[Affected],
    ) -> Result {
        let (graph, layout) = (controls.graph, controls.layout);
        for (index, (jack, status)) in (0..self.0.len()).zip(layout.jacks.iter().zip(&self.0)) {
            if index == changed
                || status.mode == UNPLUGGED
                || !is_cut_off(jack.affected_by(graph, status.mode), applied)
            {
                continue;
            }
            let (Some(detected), Some(selected)) = (
                ControlRef::at(graph, jack.entity, ge::DETECTED_MODE),
                ControlRef::at(graph, jack.entity, ge::SELECTED_MODE),
            ) else {
                continue;
            };
            if controls.io.read(detected)? != u32::from(status.result) {
                pending.mark(layout, Request::Jack(index));
                continue;
            }
            mute_outputs(controls, jack.affected | jack.terminals)?;
            // The device applies a mode's values only when Selected_Mode changes (GE-D1).
            controls.io.write(selected, UNPLUGGED.into())?;
            controls.io.write(selected, status.mode.into())?;
            mirror_mode(controls, notifications, jack, status.mode);
        }
        Ok(())
    }
}

/// Picks a mode for an accessory that the device does not recognise: the platform's default if
/// there is one (GE-H3), else the device's own choice, else the safest.
fn mode_for_unknown(
    io: &mut ControlIo<'_>,
    jack: &JackLayout,
    selected: Option<ControlRef<'_>>,
) -> Result<u8> {
    if let Some(default) = jack.default_mode.and_then(|mode| jack.accessory(mode)) {
        return Ok(default.mode);
    }
    if let Some(selected) = selected {
        if let Some(chosen) = jack.accessory(io.read(selected)? as u8) {
            return Ok(chosen.mode);
        }
    }
    // The mode for headphones puts no bias voltage on the plug.
    let mut accessories = jack.accessories.iter();
    let headphones = accessories.find(|accessory| accessory.state == JackState::HEADPHONE);
    let safest = headphones.or(jack.accessories.first());
    Ok(safest.map_or(UNPLUGGED, |accessory| accessory.mode))
}

/// Copies into the cache the values that the device gives its controls in a mode.
fn mirror_mode(
    controls: &mut CachedIo<'_>,
    notifications: &mut Notifications,
    jack: &JackLayout,
    mode: u8,
) {
    let graph = controls.graph;
    let mut mirror = |affected: &Affected, value| {
        if let Some(control) = ControlRef::at(graph, affected.entity, affected.selector) {
            if controls.cache.mirror(control, affected.cn, value) {
                notifications.notify_control(controls.layout, control);
            }
        }
    };
    let listed = jack.affected_by(graph, mode);
    for affected in listed {
        mirror(affected, affected.value);
    }
    // Where DisCo does not list Safe_Mode, take it to clear all that the other modes set.
    if let (UNPLUGGED, [], Some(group)) = (mode, listed, jack.group(graph)) {
        for affected in jacks::affected(group) {
            mirror(affected, 0);
        }
    }
}

/// Whether `applied` has changed some of the values in `needed`, and all of those to 0.
fn is_cut_off(needed: &[Affected], applied: &[Affected]) -> bool {
    let key = |a: &Affected| (a.entity, a.selector, a.cn);
    let mut is_changed = false;
    for ours in needed {
        let mut theirs = applied.iter();
        match theirs.find(|a| key(a) == key(ours) && a.value != ours.value) {
            Some(Affected { value: 0, .. }) => is_changed = true,
            Some(_) => return false,
            None => {}
        }
    }
    is_changed
}
