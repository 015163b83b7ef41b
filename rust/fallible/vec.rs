// SPDX-License-Identifier: GPL-2.0

//! A growable array.
//!
//! The kernel's vector is built with overflow checks, on sums that its invariants keep in range.
//! The methods here test those invariants first, which lets the compiler drop each call to panic.

use crate::AllocError;
use core::{
    fmt,
    mem::{self, ManuallyDrop},
    ops::{Deref, DerefMut},
};

#[cfg(kbuild)]
type Inner<T> = kernel::alloc::KVVec<T>;
#[cfg(not(kbuild))]
type Inner<T> = alloc::vec::Vec<T>;

/// A growable array that reports allocation failure and never panics.
#[derive(PartialEq, Eq)]
pub struct Vec<T>(ManuallyDrop<Inner<T>>);

impl<T> Vec<T> {
    /// Creates an empty array without allocating.
    pub const fn new() -> Self {
        Self(ManuallyDrop::new(Inner::new()))
    }

    /// Creates an empty array with room for `capacity` items.
    pub fn with_capacity(capacity: usize) -> Result<Self, AllocError> {
        let mut vec = Self::new();
        vec.reserve(capacity)?;
        Ok(vec)
    }

    /// Collects the items of an iterator.
    pub fn collect(items: impl IntoIterator<Item = T>) -> Result<Self, AllocError> {
        let mut vec = Self::new();
        vec.extend(items)?;
        Ok(vec)
    }

    /// Collects the items of an iterator, stopping at its first error.
    pub fn try_collect<E: From<AllocError>>(
        items: impl IntoIterator<Item = Result<T, E>>,
    ) -> Result<Self, E> {
        let mut vec = Self::new();
        for item in items {
            vec.push(item?)?;
        }
        Ok(vec)
    }

    /// Makes room for `additional` more items, so that pushing them cannot fail.
    #[inline(never)]
    pub fn reserve(&mut self, additional: usize) -> Result<(), AllocError> {
        if self.room().ok_or(AllocError)? >= additional {
            return Ok(());
        }
        // Growing doubles the capacity.
        self.0.capacity().checked_mul(2).ok_or(AllocError)?;
        #[cfg(kbuild)]
        let result = self.0.reserve(additional, kernel::alloc::flags::GFP_KERNEL);
        #[cfg(not(kbuild))]
        let result = self.0.try_reserve(additional);
        result.map_err(|_| AllocError)
    }

    /// Returns how many more items fit without growing.
    fn room(&self) -> Option<usize> {
        self.0.capacity().checked_sub(self.0.len())
    }

    /// Takes the items, and the duty to free them.
    fn take_inner(&mut self) -> Inner<T> {
        mem::take(&mut self.0)
    }

    /// Appends an item.
    #[inline(never)]
    pub fn push(&mut self, item: T) -> Result<(), AllocError> {
        let reserved = self.reserve(1);
        // This fails if that did. Returning early would be a second place that drops the item.
        #[cfg(kbuild)]
        self.0.push_within_capacity(item).map_err(|_| AllocError)?;
        #[cfg(not(kbuild))]
        if reserved.is_ok() {
            self.0.push(item);
        }
        reserved
    }

    /// Appends the items of an iterator.
    pub fn extend(&mut self, items: impl IntoIterator<Item = T>) -> Result<(), AllocError> {
        let items = items.into_iter();
        self.reserve(items.size_hint().0)?;
        for item in items {
            self.push(item)?;
        }
        Ok(())
    }

    /// Inserts an item before `index`, or last if `index` is past the end.
    #[inline(never)]
    pub fn insert(&mut self, index: usize, item: T) -> Result<(), AllocError> {
        self.reserve(1)?;
        let index = index.min(self.len());
        #[cfg(kbuild)]
        self.0
            .insert_within_capacity(index, item)
            .map_err(|_| AllocError)?;
        #[cfg(not(kbuild))]
        self.0.insert(index, item);
        Ok(())
    }

    /// Removes the last item.
    pub fn pop(&mut self) -> Option<T> {
        self.0.pop()
    }

    /// Removes the item at `index`, keeping the order of the others.
    #[inline(never)]
    pub fn remove(&mut self, index: usize) -> Option<T> {
        #[cfg(kbuild)]
        let item = self.0.remove(index).ok();
        #[cfg(not(kbuild))]
        let item = (index < self.len()).then(|| self.0.remove(index));
        item
    }

    /// Keeps the items for which `keep` returns `true`.
    pub fn retain(&mut self, mut keep: impl FnMut(&T) -> bool) {
        let mut kept = 0;
        for at in 0..self.len() {
            if self.get(at).is_some_and(&mut keep) {
                swap(self, kept, at);
                kept = kept.saturating_add(1);
            }
        }
        self.truncate(kept);
    }

    /// Keeps the first `len` items.
    pub fn truncate(&mut self, len: usize) {
        self.0.truncate(len);
    }

    /// Removes every item, keeping the allocation.
    pub fn clear(&mut self) {
        self.0.clear();
    }
}

impl<T: Clone> Vec<T> {
    /// Creates an array of `len` copies of `item`.
    pub fn filled(item: T, len: usize) -> Result<Self, AllocError> {
        let mut vec = Self::new();
        vec.resize(len, item)?;
        Ok(vec)
    }

    /// Copies a slice.
    #[inline(never)]
    pub fn from_slice(items: &[T]) -> Result<Self, AllocError> {
        let mut vec = Self::new();
        vec.extend_from_slice(items)?;
        Ok(vec)
    }

    /// Appends a copy of a slice.
    #[inline(never)]
    pub fn extend_from_slice(&mut self, items: &[T]) -> Result<(), AllocError> {
        self.reserve(items.len())?;
        if self.room() < Some(items.len()) || self.len().checked_add(items.len()).is_none() {
            return Err(AllocError);
        }
        #[cfg(kbuild)]
        self.0
            .extend_from_slice(items, kernel::alloc::flags::GFP_KERNEL)
            .map_err(|_| AllocError)?;
        #[cfg(not(kbuild))]
        self.0.extend_from_slice(items);
        Ok(())
    }

    /// Shortens the array to `len`, or lengthens it with copies of `item`.
    pub fn resize(&mut self, len: usize, item: T) -> Result<(), AllocError> {
        self.truncate(len);
        self.extend(core::iter::repeat_n(item, len.saturating_sub(self.len())))
    }
}

/// Exchanges two items, if there are such.
pub(crate) fn swap<T>(items: &mut [T], a: usize, b: usize) {
    if a < items.len() && b < items.len() {
        items.swap(a, b);
    }
}

impl<T> Drop for Vec<T> {
    // The inner vector's own code for freeing would be copied into every early return.
    #[inline(never)]
    fn drop(&mut self) {
        drop(self.take_inner());
    }
}

impl<T> Default for Vec<T> {
    fn default() -> Self {
        Self::new()
    }
}

impl<T> Deref for Vec<T> {
    type Target = [T];

    fn deref(&self) -> &[T] {
        &self.0
    }
}

impl<T> DerefMut for Vec<T> {
    fn deref_mut(&mut self) -> &mut [T] {
        &mut self.0
    }
}

impl<T: fmt::Debug> fmt::Debug for Vec<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.deref().fmt(f)
    }
}

impl<T> IntoIterator for Vec<T> {
    type Item = T;
    type IntoIter = <Inner<T> as IntoIterator>::IntoIter;

    fn into_iter(self) -> Self::IntoIter {
        ManuallyDrop::new(self).take_inner().into_iter()
    }
}

impl<'a, T> IntoIterator for &'a Vec<T> {
    type Item = &'a T;
    type IntoIter = core::slice::Iter<'a, T>;

    fn into_iter(self) -> Self::IntoIter {
        self.iter()
    }
}

impl<'a, T> IntoIterator for &'a mut Vec<T> {
    type Item = &'a mut T;
    type IntoIter = core::slice::IterMut<'a, T>;

    fn into_iter(self) -> Self::IntoIter {
        self.iter_mut()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_impossible_size_is_an_error() {
        assert_eq!(Vec::filled(0u64, usize::MAX), Err(AllocError));
    }

    #[test]
    fn insert_and_remove_keep_order_and_tolerate_any_index() {
        let mut vec = Vec::from_slice(&[1, 3]).unwrap();
        vec.insert(1, 2).unwrap();
        vec.insert(9, 4).unwrap();
        assert_eq!(*vec, [1, 2, 3, 4]);
        assert_eq!(vec.remove(4), None);
        assert_eq!(vec.remove(0), Some(1));
        assert_eq!(*vec, [2, 3, 4]);
    }

    #[test]
    fn retain_keeps_order_and_each_item_is_dropped_once() {
        let shared = std::rc::Rc::new(());
        let alive = || std::rc::Rc::strong_count(&shared) - 1;
        let mut vec = Vec::collect((0..6).map(|n| (n, shared.clone()))).unwrap();
        vec.retain(|(n, _)| n % 3 != 0);
        assert!(vec.iter().map(|item| item.0).eq([1, 2, 4, 5]));
        assert_eq!(alive(), 4);
        drop(Vec::from_slice(&vec).unwrap());
        assert_eq!(alive(), 4);
        assert_eq!(vec.into_iter().next().map(|item| item.0), Some(1));
        assert_eq!(alive(), 0);
    }
}
