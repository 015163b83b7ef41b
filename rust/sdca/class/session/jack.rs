// SPDX-License-Identifier: GPL-2.0

//! Jack detection, and the choice of mode.

use super::Session;
use crate::{
    address::{Cn, ControlAddress},
    class::{
        error::Result,
        layout::{
            jacks::{self, Socket},
            mixer::Binding,
            sources::Request,
        },
        register::Register,
        JackState, Level,
    },
    graph::{Affected, EntityKind, Group},
    spec::ge,
};

/// Jack_Unplugged in Detected_Mode, and Safe_Mode in Selected_Mode.
const EMPTY: u8 = 0;
/// Detection_in_Progress.
const DETECTING: u8 = 2;

impl<'a> Session<'a> {
    fn group(&self, socket: &Socket) -> Option<&'a Group> {
        match &self.graph.get(socket.entity)?.kind {
            EntityKind::Ge(group) => Some(group),
            _ => None,
        }
    }

    fn effects(&self, socket: &Socket, mode: u8) -> &'a [Affected] {
        let mode = self
            .group(socket)
            .and_then(|group| group.modes.iter().find(|m| m.number == mode));
        mode.map_or(&[], |mode| &mode.affected)
    }

    /// Reads Detected_Mode and decides the mode afresh (GE-H1).
    ///
    /// `is_event` says that detection may have run again even if its result is the same.
    pub(super) fn serve_jack(&mut self, jack: usize, is_event: bool) -> Result {
        let socket = &self.layout.jacks[jack];
        let Some(entity) = self.graph.get(socket.entity) else {
            return Ok(());
        };
        let Some(register) = Register::find(entity, ge::DETECTED_MODE) else {
            return Ok(());
        };
        let detected = self.read(register)? as u8;
        let plug = &mut self.state.plugs[jack];
        if core::mem::replace(&mut plug.detected, detected) != detected {
            plug.is_selected = false;
            self.had_news = true;
            self.notify_jack(|binding| matches!(binding, Binding::DetectedMode(j) if *j == jack));
            self.report(Level::Debug, format_args!("{register} is {detected}"));
        }
        // GE-H5. The last result stands meanwhile, so that wavering does not reach users.
        if detected == DETECTING {
            return Ok(());
        }
        let plug = &mut self.state.plugs[jack];
        if core::mem::replace(&mut plug.result, detected) != detected {
            plug.choice = None;
        }
        let plug = *plug;

        let selected =
            Register::find(entity, ge::SELECTED_MODE).filter(|register| register.is_stored());
        let is_known = |mode: &u8| socket.accessory(*mode).is_some();
        let mode = match (detected, plug.choice.or(Some(detected)).filter(is_known)) {
            (EMPTY, _) => EMPTY,
            (_, Some(mode)) => mode,
            (_, None) => self.guess(socket, selected)?,
        };
        if let Some(selected) = selected {
            // GE-H2 and GE-H3 call for a write. X1 does not, nor does a poll that finds no news.
            let is_called_for =
                mode != EMPTY && (is_event || !plug.is_selected || mode != plug.mode);
            let is_in_doubt = !plug.is_selected || is_event || mode != detected;
            if is_called_for || (is_in_doubt && self.read(selected)? != u32::from(mode)) {
                if mode != plug.mode || mode != detected {
                    self.hush(socket.steered | socket.terminals)?;
                }
                self.write(selected, mode.into())?;
            }
        }
        self.state.plugs[jack].is_selected = true;
        if mode != plug.mode || !plug.is_selected {
            self.enter_mode(jack, mode);
            self.defend_other_jacks(jack)?;
        }
        Ok(())
    }

    /// Picks a mode for an accessory that the device does not recognise (GE-H3).
    fn guess(&mut self, socket: &Socket, selected: Option<Register<'_>>) -> Result<u8> {
        let is_known = |mode: &u8| socket.accessory(*mode).is_some();
        if let Some(mode) = socket.default_mode.filter(is_known) {
            return Ok(mode);
        }
        let devices = selected
            .map(|register| self.read(register))
            .transpose()?
            .map(|mode| mode as u8);
        // Headphones put no voltage on the plug.
        let headphones = socket
            .accessories
            .iter()
            .find(|a| a.state == JackState::HEADPHONE);
        let safest = headphones
            .or(socket.accessories.first())
            .map(|accessory| accessory.mode);
        Ok(devices.filter(is_known).or(safest).unwrap_or(EMPTY))
    }

    /// Notes what a mode does to the controls that it sets.
    fn enter_mode(&mut self, jack: usize, mode: u8) {
        let socket = &self.layout.jacks[jack];
        let effects = self.effects(socket, mode);
        let function = self.function.number;
        let address = |a: &Affected| ControlAddress {
            function,
            entity: a.entity,
            selector: a.selector,
            cn: a.cn,
        };
        if mode == EMPTY && effects.is_empty() {
            for affected in self.group(socket).into_iter().flat_map(jacks::affected) {
                self.mirror(address(affected), 0);
            }
        }
        effects
            .iter()
            .for_each(|affected| self.mirror(address(affected), affected.value));
        if core::mem::replace(&mut self.state.plugs[jack].mode, mode) == mode {
            return;
        }
        self.had_news = true;
        self.notify_jack(|binding| matches!(binding, Binding::SelectedMode(j) if *j == jack));
    }

    /// Selects again the mode of any other jack that the latest has cut off for nothing (GE-H9).
    ///
    /// Where two accessories want the same selector, the newer has it until it is pulled out.
    fn defend_other_jacks(&mut self, latest: usize) -> Result {
        let key = |a: &Affected| -> (_, _, Cn) { (a.entity, a.selector, a.cn) };
        let theirs = self.effects(&self.layout.jacks[latest], self.state.plugs[latest].mode);
        for (jack, socket) in self
            .layout
            .jacks
            .iter()
            .enumerate()
            .filter(|(jack, _)| *jack != latest)
        {
            let mode = self.state.plugs[jack].mode;
            let ours = self.effects(socket, mode);
            let clashes = ours.iter().filter_map(|our| {
                theirs
                    .iter()
                    .find(|t| key(t) == key(our) && t.value != our.value)
            });
            let is_cut_off =
                clashes.clone().next().is_some() && clashes.clone().all(|their| their.value == 0);
            let Some(entity) = self
                .graph
                .get(socket.entity)
                .filter(|_| is_cut_off && mode != EMPTY)
            else {
                continue;
            };
            let registers = Register::find(entity, ge::DETECTED_MODE)
                .zip(Register::find(entity, ge::SELECTED_MODE));
            let Some((detected, selected)) = registers else {
                continue;
            };
            if self.read(detected)? != u32::from(self.state.plugs[jack].result) {
                self.raise(&|source| source.request == Request::Jack(jack));
                continue;
            }
            self.hush(socket.steered | socket.terminals)?;
            // Only a change of mode applies its values (GE-D1).
            self.write(selected, EMPTY.into())?;
            self.write(selected, mode.into())?;
            self.enter_mode(jack, mode);
        }
        Ok(())
    }

    fn notify_jack(&mut self, test: impl Fn(&Binding) -> bool) {
        if let Some(control) = self.layout.bindings.iter().position(test) {
            self.notify(control);
        }
    }

    /// Overrides detection with an accessory, or with `None` goes back to its result (GE-H4).
    ///
    /// This does nothing while the jack is empty or undecided.
    pub(super) fn choose_mode(&mut self, jack: usize, choice: Option<u8>) {
        let plug = &mut self.state.plugs[jack];
        // Writing back the mode that detection chose is no override.
        let is_echo = plug.choice.is_none() && choice == Some(plug.mode);
        if !matches!(plug.detected, EMPTY | DETECTING) && !is_echo && choice != plug.choice {
            plug.choice = choice;
            self.raise(&|source| source.request == Request::Jack(jack));
        }
    }

    /// Has any jack that is still detecting looked at again, in case its interrupt is lost.
    pub(in crate::class) fn recheck_jacks(&mut self) {
        for jack in 0..self.state.plugs.len() {
            if self.state.plugs[jack].detected == DETECTING {
                self.raise(&|source| source.request == Request::Jack(jack));
            }
        }
    }
}
