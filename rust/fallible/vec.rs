// SPDX-License-Identifier: GPL-2.0

//! A growable array.

use crate::AllocError;
use core::{
    fmt,
    ops::{Deref, DerefMut},
};

#[cfg(kbuild)]
type Inner<T> = kernel::alloc::KVVec<T>;
#[cfg(not(kbuild))]
type Inner<T> = alloc::vec::Vec<T>;

/// A growable array that reports allocation failure and never panics.
#[derive(PartialEq, Eq)]
pub struct Vec<T>(Inner<T>);

impl<T> Vec<T> {
    /// Creates an empty array without allocating.
    pub const fn new() -> Self {
        Self(Inner::new())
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
    pub fn reserve(&mut self, additional: usize) -> Result<(), AllocError> {
        #[cfg(kbuild)]
        let result = self.0.reserve(additional, kernel::alloc::flags::GFP_KERNEL);
        #[cfg(not(kbuild))]
        let result = self.0.try_reserve(additional);
        result.map_err(|_| AllocError)
    }

    /// Appends an item.
    pub fn push(&mut self, item: T) -> Result<(), AllocError> {
        self.reserve(1)?;
        #[cfg(kbuild)]
        self.0.push_within_capacity(item).map_err(|_| AllocError)?;
        #[cfg(not(kbuild))]
        self.0.push(item);
        Ok(())
    }

    /// Appends the items of an iterator.
    pub fn extend(&mut self, items: impl IntoIterator<Item = T>) -> Result<(), AllocError> {
        let mut items = items.into_iter();
        self.reserve(items.size_hint().0)?;
        items.try_for_each(|item| self.push(item))
    }

    /// Inserts an item before `index`, or last if `index` is past the end.
    pub fn insert(&mut self, index: usize, item: T) -> Result<(), AllocError> {
        self.push(item)?;
        if let Some(tail @ [_, ..]) = self.get_mut(index..) {
            tail.rotate_right(1);
        }
        Ok(())
    }

    /// Removes the last item.
    pub fn pop(&mut self) -> Option<T> {
        self.0.pop()
    }

    /// Removes the item at `index`, keeping the order of the others.
    pub fn remove(&mut self, index: usize) -> Option<T> {
        self.get_mut(index..)
            .filter(|tail| !tail.is_empty())?
            .rotate_left(1);
        self.pop()
    }

    /// Keeps the items for which `keep` returns `true`.
    pub fn retain(&mut self, mut keep: impl FnMut(&T) -> bool) {
        self.0.retain(|item| keep(item));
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
    pub fn from_slice(items: &[T]) -> Result<Self, AllocError> {
        let mut vec = Self::new();
        vec.extend_from_slice(items)?;
        Ok(vec)
    }

    /// Appends a copy of a slice.
    pub fn extend_from_slice(&mut self, items: &[T]) -> Result<(), AllocError> {
        self.reserve(items.len())?;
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
        self.extend(core::iter::repeat_n(item, len - self.len()))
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
        self.0.into_iter()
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
}
