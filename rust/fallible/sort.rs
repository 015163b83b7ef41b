// SPDX-License-Identifier: GPL-2.0

//! Sorting that cannot panic.
//!
//! These methods take the place of the slice's. Those are many times larger, use kilobytes of
//! stack, and hold a panic that objtool does not know, so that a kernel build warns.

use crate::Vec;

/// The longest array that is sorted by insertion.
const SHORT: usize = 20;

impl<T> Vec<T> {
    /// Sorts in place, in O(*n* log *n*) time. Equal items may change places.
    pub fn sort_unstable(&mut self)
    where
        T: Ord,
    {
        sort(self, &mut T::lt);
    }

    /// Like [`Self::sort_unstable`], in the order of the items' keys.
    pub fn sort_unstable_by_key<K: Ord>(&mut self, mut key: impl FnMut(&T) -> K) {
        sort(self, &mut |a, b| key(a) < key(b));
    }
}

fn sort<T>(items: &mut [T], less: &mut dyn FnMut(&T, &T) -> bool) {
    if items.len() <= SHORT {
        for mut at in 1..items.len() {
            while at > 0 && less(&items[at], &items[at - 1]) {
                items.swap(at, at - 1);
                at -= 1;
            }
        }
        return;
    }
    for node in (0..items.len() / 2).rev() {
        sift_down(items, node, less);
    }
    for end in (1..items.len()).rev() {
        items.swap(0, end);
        sift_down(&mut items[..end], 0, less);
    }
}

/// Moves `node` down a heap until no child of it is greater.
fn sift_down<T>(heap: &mut [T], mut node: usize, less: &mut dyn FnMut(&T, &T) -> bool) {
    while node < heap.len() / 2 {
        let mut child = 2 * node + 1;
        if child + 1 < heap.len() && less(&heap[child], &heap[child + 1]) {
            child += 1;
        }
        if !less(&heap[node], &heap[child]) {
            return;
        }
        heap.swap(node, child);
        node = child;
    }
}

#[cfg(test)]
mod tests {
    use crate::Vec;

    #[test]
    fn sorting_agrees_with_the_standard_library() {
        for len in 0..200u32 {
            let items = (0..len).map(|n| (n + len).wrapping_mul(0x9e37_79b9) >> 26);
            let mut expected: std::vec::Vec<u32> = items.clone().collect();
            let mut vec = Vec::collect(items).unwrap();
            expected.sort();
            vec.sort_unstable();
            assert_eq!(*vec, expected);

            expected.reverse();
            vec.sort_unstable_by_key(|&item| !item);
            assert_eq!(*vec, expected);
        }
    }
}
