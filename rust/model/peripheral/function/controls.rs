// SPDX-License-Identifier: GPL-2.0

//! Reads and writes of a function's controls, and the part that each new value goes to.

use super::Function;
use crate::{
    peripheral::{
        busy::Admission,
        context::Context,
        node::{Place, ENTITY0},
    },
    scenario::{Assumption, Stuck},
};
use sdca::{
    address::Selector,
    graph::AccessMode,
    spec::{cs, entity0, hide, pde, xu, EntityType, FunctionStatus, Ump, RESET_FUNCTION_NOW},
    units::PowerState,
};

/// The draft control of a HID entity that gives the Tx buffer to the device.
const SET_OWNER: Selector = Selector::masked(0x11);

impl Function {
    fn is_entity0(&self, place: Place, selector: Selector) -> bool {
        place.node == ENTITY0 && place.get(&self.nodes).1.spec.selector == selector
    }

    /// Whether it is Function_Status or Function_Action, which a host needs even while Busy.
    pub(in crate::peripheral) fn answers_always(&self, place: Place) -> bool {
        self.is_entity0(place, entity0::FUNCTION_STATUS)
            || self.is_entity0(place, entity0::FUNCTION_ACTION)
    }

    /// Whether an access completes now. If not, the function is Busy (BUSY-D1, BUSY-D3).
    pub(in crate::peripheral) fn admit(
        &mut self,
        cx: &mut Context,
        address: u32,
        is_deferrable: bool,
    ) -> bool {
        if self.stuck.contains(Stuck::Busy) {
            self.watch.excuses.note_refusal(Some(address));
            return false;
        }
        if !is_deferrable {
            return true;
        }
        let admission = self.busy.admit(cx, address);
        if admission == Admission::Deferred {
            self.watch.knows_busy = true;
            self.watch.excuses.note_deferral();
            self.settle(cx);
        }
        admission == Admission::Taken
    }

    /// Reads the current rank of a control, or the next.
    pub(in crate::peripheral) fn read(&mut self, cx: &Context, place: Place, is_next: bool) -> u32 {
        if self.is_entity0(place, entity0::FUNCTION_STATUS) {
            let (bits, is_busy) = (self.status.latch.read(u32::MAX), self.is_busy());
            (self.watch.has_read_status, self.watch.knows_busy) = (true, is_busy);
            self.watch.excuses.note_status_read(bits, is_busy);
            if self.stuck.contains(Stuck::Busy) {
                self.watch.excuses.note_refusal(None);
            }
        }
        self.watch.stale_clocks.remove(place.node);
        self.jacks.note_read(&self.nodes, place);
        place.slot_mut(&mut self.nodes).known = true;
        let (node, register, slot) = place.get(&self.nodes);
        match (node.kind, register.spec.selector) {
            (EntityType::Pde, pde::ACTUAL_PS) if cx.assumes(Assumption::NoActualPs) => {
                PowerState::Ps3.raw()
            }
            (EntityType::Cs, cs::CLOCK_VALID) if cx.assumes(Assumption::NoClockValid) => 0,
            _ if is_next => slot.next,
            _ => slot.current,
        }
    }

    /// Writes the next rank, which has no effect until a commit (DUAL-D1).
    pub(in crate::peripheral) fn write_next(&mut self, place: Place, value: u32) {
        self.watch.excuses.note_write();
        place.slot_mut(&mut self.nodes).next = value;
    }

    /// The value that a write would leave in a control, given its access mode.
    pub(in crate::peripheral) fn value_after(&self, place: Place, value: u32) -> u32 {
        let (node, register, slot) = place.get(&self.nodes);
        // Some tables call an owner RW, but the host can still only set it (UMP-D1).
        let is_owner = node
            .kind
            .umps()
            .iter()
            .any(|ump| ump.owner == register.spec.selector);
        match register.mode {
            AccessMode::Rw1c => slot.current & !value,
            mode if mode == AccessMode::Rw1s || is_owner => slot.current | value,
            _ => value,
        }
    }

    /// Writes both ranks. A write that `is_init`, from the initialisation table, leaves a GE in its
    /// mode even if it changes a control that the mode sets.
    pub(in crate::peripheral) fn write(
        &mut self,
        cx: &mut Context,
        place: Place,
        value: u32,
        is_init: bool,
    ) {
        self.watch.excuses.note_write();
        if self.is_entity0(place, entity0::FUNCTION_STATUS) {
            self.status.latch.clear(value);
            self.watch.is_loaded |= !self.status.get().contains(FunctionStatus::HAS_BEEN_RESET);
            self.watch
                .excuses
                .note_status_write(value, self.status.latch.get());
            return self.settle(cx);
        }
        let (node, register, slot) = place.get(&self.nodes);
        let (kind, selector, old) = (node.kind, register.spec.selector, slot.current);
        if kind == EntityType::Hide && cx.assumes(Assumption::SetOwnerSelector) {
            if selector == SET_OWNER && value & 1 != 0 {
                self.nodes[place.node].set(hide::TX.owner, Ump::DEVICE);
            }
            if selector == SET_OWNER || selector == hide::TX.owner {
                return self.settle(cx);
            }
        }
        let new = self.value_after(place, value);
        let has_changed = new != old;
        let slot = place.slot_mut(&mut self.nodes);
        (slot.current, slot.next, slot.known) = (new, new, true);
        match (kind, selector) {
            (EntityType::Entity0, entity0::FUNCTION_ACTION) => {
                if value & RESET_FUNCTION_NOW != 0 {
                    self.resetting
                        .start(cx.now, cx.pace.delay(self.reset_limit));
                }
                slot.current &= RESET_FUNCTION_NOW;
            }
            (EntityType::Ge, _) => self.jacks.select_mode(&mut self.nodes, place.node),
            (EntityType::Xu, xu::FDL_HOST_REQUEST) => self.messages.download.ask_again(),
            _ if !has_changed => {}
            (EntityType::Pde, _) => self.request_power(place.node),
            (EntityType::Cs, _) => self.clocks.change_rate(&mut self.nodes, place.node),
            _ => match self.messages.owned_through(place.node, selector) {
                Some(buffer) => {
                    self.messages.buffers[buffer].receive();
                    self.note_fresh_start();
                }
                None if is_init => {}
                None => self.jacks.note_change(&mut self.nodes, place),
            },
        }
        self.settle(cx);
    }

    /// A function that lacks its firmware asks for it again when a domain is to come up.
    fn request_power(&mut self, node: usize) {
        let request = self.nodes[node].value(pde::REQUESTED_PS);
        let target = request.and_then(|request| self.power.request(node, request));
        if target.is_some_and(|state| state < PowerState::Ps3) {
            self.messages.download.ask_again();
        }
    }

    /// Whether its Commit_Group_Mask has any of `groups`. Bit 0 is reserved (DUAL-D2).
    pub(in crate::peripheral) fn is_in_commit_groups(&self, groups: u8) -> bool {
        let mask = self.nodes[ENTITY0].value(entity0::COMMIT_GROUP_MASK);
        mask.unwrap_or(0) & u32::from(groups) & !1 != 0
    }
}
