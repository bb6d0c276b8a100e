//! A vector on top of a borrowed one, so that a copy costs only what has changed.

use alloc::vec::Vec;
use core::ops::{Index, IndexMut};

/// Popping past `top` shortens `base`.
pub(super) struct Overlay<'base, T> {
    base: &'base [T],
    top: Vec<T>,
}

impl<T: Copy> Overlay<'_, T> {
    /// A copy that borrows all items, or what this one borrows.
    pub fn share(&self) -> Overlay<'_, T> {
        if !self.base.is_empty() {
            return self.clone();
        }
        Overlay {
            base: &self.top,
            top: Vec::new(),
        }
    }

    pub fn len(&self) -> usize {
        self.base.len() + self.top.len()
    }

    /// Drops what it borrows, and gives the rest to change.
    pub fn unshared(&mut self) -> &mut Vec<T> {
        self.base = &[];
        &mut self.top
    }

    pub fn push(&mut self, item: T) {
        self.top.push(item);
    }

    pub fn pop(&mut self) -> Option<T> {
        self.top
            .pop()
            .or_else(|| self.base.split_off_last().copied())
    }

    pub fn truncate(&mut self, len: usize) {
        self.top.truncate(len.saturating_sub(self.base.len()));
        self.base = &self.base[..len.min(self.base.len())];
    }
}

impl<T> Default for Overlay<'_, T> {
    fn default() -> Self {
        Self {
            base: &[],
            top: Vec::new(),
        }
    }
}

impl<T: Copy> Clone for Overlay<'_, T> {
    fn clone(&self) -> Self {
        Self {
            base: self.base,
            top: self.top.clone(),
        }
    }

    fn clone_from(&mut self, other: &Self) {
        self.base = other.base;
        self.top.clone_from(&other.top);
    }
}

impl<T> Index<usize> for Overlay<'_, T> {
    type Output = T;

    fn index(&self, index: usize) -> &T {
        match index.checked_sub(self.base.len()) {
            Some(above) => &self.top[above],
            None => &self.base[index],
        }
    }
}

/// Only for what was pushed since it was shared.
impl<T> IndexMut<usize> for Overlay<'_, T> {
    fn index_mut(&mut self, index: usize) -> &mut T {
        &mut self.top[index - self.base.len()]
    }
}

impl<T: Copy + PartialEq> PartialEq for Overlay<'_, T> {
    fn eq(&self, other: &Self) -> bool {
        // Where both bases are starts of one vector, only what lies above the shorter can differ.
        let is_one_base = self.base.as_ptr() == other.base.as_ptr();
        let shared = usize::from(is_one_base) * self.base.len().min(other.base.len());
        let this = self.base[shared..].iter().chain(&self.top);
        let that = other.base[shared..].iter().chain(&other.top);
        self.len() == other.len() && this.eq(that)
    }
}
