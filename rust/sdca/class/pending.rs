// SPDX-License-Identifier: GPL-2.0

//! The sources that have yet to be processed, whether an interrupt or a poll asked for them.

use super::layout::{
    sources::{Request, Source},
    Layout,
};
use fallible::{AllocError, Vec};

/// One flag for each of the layout's sources.
pub(super) struct Pending(Vec<bool>);

impl Pending {
    pub(super) fn new(layout: &Layout) -> Result<Self, AllocError> {
        Vec::filled(false, layout.sources.len()).map(Self)
    }

    /// Marks the sources that pass `test`, and returns whether there were any.
    #[inline(never)]
    pub(super) fn mark_if(&mut self, layout: &Layout, test: &dyn Fn(&Source) -> bool) -> bool {
        let mut any = false;
        for (is_pending, source) in self.0.iter_mut().zip(&layout.sources) {
            if test(source) {
                (*is_pending, any) = (true, true);
            }
        }
        any
    }

    /// Marks the sources of one request.
    #[inline(never)]
    pub(super) fn mark(&mut self, layout: &Layout, request: Request) {
        self.mark_if(layout, &|source| source.request == request);
    }

    /// Clears the sources of one request.
    pub(super) fn clear(&mut self, layout: &Layout, request: Request) {
        for (is_pending, source) in self.0.iter_mut().zip(&layout.sources) {
            *is_pending &= source.request != request;
        }
    }

    pub(super) fn clear_all(&mut self) {
        self.0.fill(false);
    }

    /// Returns the index of the most urgent source that is pending.
    pub(super) fn first(&self) -> Option<usize> {
        self.0.iter().position(|&is_pending| is_pending)
    }

    /// Clears a source, and returns whether it was pending.
    pub(super) fn take(&mut self, index: usize) -> bool {
        self.0.get_mut(index).is_some_and(core::mem::take)
    }
}
