//! A part of a tree in preorder, which is its chains and its leaves merged.

use core::ops::Range;

use super::{Node, Place};

/// All that lies between two places in the tree.
pub(super) struct Descendants<'tree, 'input, R, T> {
    /// Any node of the tree.
    pub top: Node<'tree, 'input, R, T>,
    pub leaves: Range<u32>,
    pub chains: Range<u32>,
    /// How many nodes of the first chain are left out, and how many of the last.
    pub front: u32,
    pub back: u32,
}

impl<R: Copy, T: Copy> Descendants<'_, '_, R, T> {
    /// Whether no node of this chain is left.
    fn ends_chain(&self, chain: u32) -> bool {
        let (is_first, is_last) = (chain == self.chains.start, chain + 1 == self.chains.end);
        let left_out = self.front * u32::from(is_first) + self.back * u32::from(is_last);
        left_out == self.top.store().length(chain as usize)
    }
}

impl<'tree, 'input, R: Copy, T: Copy> Iterator for Descendants<'tree, 'input, R, T> {
    type Item = Node<'tree, 'input, R, T>;

    #[inline]
    fn next(&mut self) -> Option<Self::Item> {
        let chain = self.chains.start;
        let is_leaf_first = || self.top.store().chains[chain as usize].first > self.leaves.start;
        if self.chains.is_empty() || !self.leaves.is_empty() && is_leaf_first() {
            let leaf = self.leaves.next()?;
            return Some(self.top.at(Place::leaf(leaf)));
        }
        let level = self.front;
        self.front += 1;
        if self.ends_chain(chain) {
            (self.chains.start, self.front) = (chain + 1, 0);
        }
        Some(self.top.at(Place::Node { chain, level }))
    }

    /// It has to count the nodes of each chain.
    fn size_hint(&self) -> (usize, Option<usize>) {
        let length = |chain| self.top.store().length(chain as usize) as usize;
        let nodes: usize = self.chains.clone().map(length).sum();
        let count = nodes.saturating_sub((self.front + self.back) as usize) + self.leaves.len();
        (count, Some(count))
    }
}

impl<R: Copy, T: Copy> DoubleEndedIterator for Descendants<'_, '_, R, T> {
    fn next_back(&mut self) -> Option<Self::Item> {
        let store = self.top.store();
        let is_next = |&chain: &u32| {
            self.leaves.is_empty() || store.chains[chain as usize].first >= self.leaves.end
        };
        let Some(chain) = self.chains.clone().next_back().filter(is_next) else {
            let leaf = self.leaves.next_back()?;
            return Some(self.top.at(Place::leaf(leaf)));
        };
        self.back += 1;
        let level = store.length(chain as usize) - self.back;
        if self.ends_chain(chain) {
            (self.chains.end, self.back) = (chain, 0);
        }
        Some(self.top.at(Place::Node { chain, level }))
    }
}

impl<R: Copy, T: Copy> ExactSizeIterator for Descendants<'_, '_, R, T> {}
