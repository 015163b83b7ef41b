// SPDX-License-Identifier: GPL-2.0

//! Walks the linked lists of C structures.
//!
//! C header: [`include/linux/list.h`](srctree/include/linux/list.h)

use crate::bindings::list_head;

/// Returns the nodes of a list in order, without its head.
///
/// # Safety
///
/// `head` must be an initialised list, which stays as it is while the result is in use.
pub unsafe fn nodes(head: *mut list_head) -> impl Iterator<Item = *mut list_head> {
    let after = move |node: *mut list_head| {
        // SAFETY: `node` is the head or one of its nodes, which the caller keeps valid.
        let next = unsafe { (*node).next };
        (next != head).then_some(next)
    };
    core::iter::successors(after(head), move |&node| after(node))
}
