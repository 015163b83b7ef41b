// SPDX-License-Identifier: GPL-2.0

//! Writes through the control cache, which leave out what the device already holds.

use super::{
    cache::{ControlCache, Value},
    control::{cn_bit, ControlRef},
    fault::Result,
    io::{ControlIo, Rank},
    layout::Layout,
    routing::Routing,
};
use crate::{
    graph::{AccessMode, Graph},
    spec::entity0,
};

/// Gives the value that a control number should take, or `None` to leave it alone.
pub(super) type Target<'a> = &'a dyn Fn(&Value) -> Option<u32>;

/// Whether the channels of a control have to change at the same instant.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Channels {
    /// They may be audible, so they change through a commit if the device allows it.
    Together,
    /// Nothing is audible, so the commands for a commit are saved.
    OneByOne,
}

/// The cache of one function on top of its control I/O. Every stage works through this.
pub(super) struct CachedIo<'a> {
    pub(super) io: ControlIo<'a>,
    pub(super) cache: &'a mut ControlCache,
    pub(super) graph: &'a Graph,
    pub(super) layout: &'a Layout,
    pub(super) has_commit_register: bool,
}

impl CachedIo<'_> {
    pub(super) fn routing(&self) -> Routing<'_> {
        Routing {
            graph: self.graph,
            layout: self.layout,
            cache: self.cache,
        }
    }

    /// Whether [`Self::update`] would write anything.
    pub(super) fn is_dirty(&self, control: ControlRef<'_>, target: Target<'_>) -> bool {
        let mut values = self.cache.values(control).iter();
        values.any(|value| differs(value, target))
    }

    /// Gives every control number of a cached control the same value.
    #[inline(never)]
    pub(super) fn set(&mut self, control: ControlRef<'_>, value: u32) -> Result {
        self.update(control, Channels::Together, &|_| Some(value))
    }

    /// Writes those values of a cached control that the device is not known to hold.
    #[inline(never)]
    pub(super) fn update(
        &mut self,
        control: ControlRef<'_>,
        channels: Channels,
        target: Target<'_>,
    ) -> Result {
        let mut dirty = 0;
        for value in self.cache.values_mut(control) {
            if differs(value, target) {
                dirty |= cn_bit(value.cn);
                // A write that fails may or may not have reached the device.
                value.known = None;
            }
        }
        if dirty == 0 {
            return Ok(());
        }
        let group = if dirty.count_ones() > 1 && channels == Channels::Together {
            self.join_commit_group(control)?
        } else {
            None
        };
        let is_dirty = |value: &Value| dirty & cn_bit(value.cn) != 0;
        let values = self.cache.values(control).iter().filter(|v| is_dirty(v));
        let mut values = values.filter_map(|value| Some((value.cn, target(value)?)));
        if let Some(group) = group {
            self.io.write_cns(control, Rank::Next, &mut values)?;
            self.io.commit(group)?;
        } else {
            self.io.write_cns(control, Rank::Current, &mut values)?;
        }
        for value in self.cache.values_mut(control) {
            if is_dirty(value) {
                value.known = target(value);
            }
        }
        Ok(())
    }

    /// Sets Commit_Group_Mask and returns the group, if `control` can be committed (DUAL-H1).
    pub(super) fn join_commit_group(&mut self, control: ControlRef<'_>) -> Result<Option<u8>> {
        if control.mode != AccessMode::Dual || !self.has_commit_register {
            return Ok(None);
        }
        let mask = ControlRef::settable(self.graph.entity0(), entity0::COMMIT_GROUP_MASK);
        let Some(mask) = mask.filter(|mask| mask.numbers.len() == 1) else {
            return Ok(None);
        };
        // Each function has a group of its own, so that a commit cannot apply values that another
        // function has only half written. Group 0 is reserved.
        let group = 1u8.checked_shl(self.io.function.number.get().max(1).into());
        if let Some(group) = group {
            self.update(mask, Channels::OneByOne, &|_| Some(group.into()))?;
        }
        Ok(group)
    }
}

fn differs(value: &Value, target: Target<'_>) -> bool {
    target(value).is_some_and(|new| value.known != Some(new))
}
