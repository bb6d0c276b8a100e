//! Stacks that cost one number to save.

use alloc::vec::Vec;

/// One of the stacks in a [`Stacks`]: the index of its top node plus 1, or 0 if it is empty.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct Stack(usize);

impl Stack {
    #[inline]
    pub fn is_empty(self) -> bool {
        self.0 == 0
    }
}

/// The nodes of a stack and of its saved versions, which share their tails.
///
/// A popped node is freed unless a saved version may hold it. So where nothing is saved, this is a
/// plain vector, as long as the input is deep.
#[derive(Default)]
pub(super) struct Stacks<T> {
    /// Each item with the stack below it.
    nodes: Vec<(T, Stack)>,
    /// How many nodes saved versions may hold.
    pinned: usize,
}

impl<T: Copy> Stacks<T> {
    /// The top item and the stack below it.
    #[inline]
    pub fn split(&self, stack: Stack) -> Option<(T, Stack)> {
        self.nodes.get(stack.0.wrapping_sub(1)).copied()
    }

    #[inline]
    pub fn top(&self, stack: Stack) -> Option<T> {
        self.split(stack).map(|(item, _)| item)
    }

    #[inline]
    pub fn push(&mut self, stack: &mut Stack, item: T) {
        self.nodes.push((item, *stack));
        *stack = Stack(self.nodes.len());
    }

    /// An empty stack stays empty.
    #[inline]
    pub fn pop(&mut self, stack: &mut Stack) {
        if let Some((_, below)) = self.split(*stack) {
            self.nodes.truncate(self.pinned.max(below.0));
            *stack = below;
        }
    }

    /// The items of a stack, the top one first. It is left empty.
    pub fn take_items(&self, stack: &mut Stack) -> Vec<T> {
        let top = self.split(core::mem::take(stack));
        let nodes = core::iter::successors(top, |&(_, below)| self.split(below));
        nodes.map(|(item, _)| item).collect()
    }

    /// Keeps the current version valid for ever.
    pub fn pin(&mut self) {
        self.pinned = self.nodes.len();
    }

    pub fn pinned(&self) -> usize {
        self.pinned
    }

    /// Gives up the versions that were saved since [`Self::pinned`] was `count`.
    pub fn unpin_from(&mut self, count: usize) {
        self.pinned = count;
    }

    /// Whether two stacks have the same items. It looks no further than their shared tail.
    pub fn are_equal(&self, mut one: Stack, mut other: Stack) -> bool
    where
        T: PartialEq,
    {
        while one != other {
            match (self.split(one), self.split(other)) {
                (Some(this), Some(that)) if this.0 == that.0 => (one, other) = (this.1, that.1),
                _ => return false,
            }
        }
        true
    }

    /// Frees what only the current version holds, before going back to a saved one.
    pub fn free_unpinned(&mut self) {
        self.nodes.truncate(self.pinned);
    }
}
