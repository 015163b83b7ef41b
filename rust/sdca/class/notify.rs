// SPDX-License-Identifier: GPL-2.0

//! The mixer controls whose changes users have yet to be told of.

use super::{component::Role, control::ControlRef, layout::Layout};
use crate::address::EntityId;
use fallible::{AllocError, Vec};

/// One flag for each mixer control.
pub(super) struct Notifications(Vec<bool>);

impl Notifications {
    pub(super) fn new(layout: &Layout) -> Result<Self, AllocError> {
        Vec::filled(false, layout.bindings.len()).map(Self)
    }

    /// Sets or clears the flag of a mixer control, and returns what it was.
    pub(super) fn replace(&mut self, index: usize, is_changed: bool) -> bool {
        let flag = self.0.get_mut(index);
        flag.is_some_and(|flag| core::mem::replace(flag, is_changed))
    }

    pub(super) fn notify(&mut self, index: usize) {
        self.replace(index, true);
    }

    /// Flags each mixer control that shows an SDCA control.
    #[inline(never)]
    pub(super) fn notify_control(&mut self, layout: &Layout, control: ControlRef<'_>) {
        for index in 0..self.0.len() {
            if layout.shown_by(index) == Some((control.entity.id, control.selector)) {
                self.notify(index);
            }
        }
    }

    /// Flags the mixer control that has `role` in an entity.
    pub(super) fn notify_role(&mut self, layout: &Layout, entity: EntityId, role: Role) {
        for (flag, control) in self.0.iter_mut().zip(&layout.component.controls) {
            *flag |= (control.entity, control.role) == (entity, role);
        }
    }

    /// Clears the first flag that is set, and returns its mixer control.
    pub(super) fn take(&mut self) -> Option<usize> {
        self.0.iter_mut().position(core::mem::take)
    }
}
