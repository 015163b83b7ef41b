// SPDX-License-Identifier: GPL-2.0

//! Sorting and searching that cannot panic.
//!
//! These methods take the place of the slice's. Its sorts are many times larger, use kilobytes of
//! stack, and hold a panic that objtool does not know, so that a kernel build warns. Its search
//! holds an overflow check.

use crate::{vec::swap, Vec};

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

    /// Returns how many items pass `is_before`, given that those all come first.
    pub fn partition_point(&self, mut is_before: impl FnMut(&T) -> bool) -> usize {
        let (mut low, mut high) = (0, self.len());
        while low < high {
            let middle = low.saturating_add(high.abs_diff(low) / 2);
            if self.get(middle).is_some_and(&mut is_before) {
                low = middle.saturating_add(1);
            } else {
                high = middle;
            }
        }
        low
    }
}

type Less<'a, T> = &'a mut dyn FnMut(&T, &T) -> bool;

fn sort<T>(items: &mut [T], less: Less<'_, T>) {
    if items.len() <= SHORT {
        for end in 1..items.len() {
            for before in (0..end).rev() {
                let at = before.saturating_add(1);
                if !is_less(items, at, before, less) {
                    break;
                }
                swap(items, at, before);
            }
        }
        return;
    }
    for node in (0..items.len() / 2).rev() {
        sift_down(items, node, less);
    }
    for end in (1..items.len()).rev() {
        swap(items, 0, end);
        sift_down(items.get_mut(..end).unwrap_or_default(), 0, less);
    }
}

/// Moves `node` down a heap until no child of it is greater.
fn sift_down<T>(heap: &mut [T], mut node: usize, less: Less<'_, T>) {
    loop {
        let left = node.saturating_mul(2).saturating_add(1);
        let right = left.saturating_add(1);
        let child = if is_less(heap, left, right, less) {
            right
        } else {
            left
        };
        if !is_less(heap, node, child, less) {
            return;
        }
        swap(heap, node, child);
        node = child;
    }
}

/// Whether there are items at `a` and `b`, and the first is the lesser.
fn is_less<T>(items: &[T], a: usize, b: usize, less: Less<'_, T>) -> bool {
    matches!((items.get(a), items.get(b)), (Some(a), Some(b)) if less(a, b))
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
            for bound in 0..=64 {
                let is_before = |&item: &u32| item < bound;
                assert_eq!(
                    vec.partition_point(is_before),
                    expected.partition_point(is_before)
                );
            }

            expected.reverse();
            vec.sort_unstable_by_key(|&item| !item);
            assert_eq!(*vec, expected);
        }
    }
}
