//! What keeps scanning linear. A search may read far past the token that it ends up with, and the
//! search for each next token may do so again. So its end is remembered (Reps, TOPLAS 1998), though only
//! once in each block of bytes: a later search that enters the block in the same state jumps to that end.

use alloc::vec::Vec;

use super::walk::Walk;
use crate::Span;

pub(super) const BLOCK: usize = 16;

#[derive(Default)]
pub(super) struct Memo {
    /// For each block, the first of a chain of `entries`, counted from 1.
    blocks: Vec<usize>,
    entries: Vec<Entry>,
    /// The blocks that searches under way have entered, each with the state then.
    pub trail: Vec<(usize, u16)>,
}

struct Entry {
    /// The address of the DFA.
    dfa: usize,
    state: u16,
    capture: Span,
    /// The state and the offset at which the search ended.
    end: (u16, usize),
    next: usize,
}

impl Memo {
    /// Whether anything is remembered here or further on.
    #[inline]
    pub fn reaches(&self, at: usize) -> bool {
        at / BLOCK < self.blocks.len()
    }

    /// Moves a walk that has just entered a block to its end, if that is known. Else its trail grows.
    pub fn jump(&mut self, walk: &mut Walk<'_>) -> bool {
        let block = walk.at / BLOCK;
        let known = self
            .find(block, walk, walk.state)
            .map(|index| &self.entries[index])
            .filter(|entry| entry.capture == walk.capture());
        match known {
            Some(entry) => (walk.state, walk.at) = entry.end,
            None => self.trail.push((block, walk.state)),
        }
        known.is_some()
    }

    /// Takes the trail from `start` on, and remembers where it led.
    #[cold]
    pub fn remember(&mut self, walk: &Walk<'_>, start: usize) {
        let end = (walk.state, walk.at);
        while self.trail.len() > start
            && let Some((block, state)) = self.trail.pop()
        {
            self.blocks.resize(self.blocks.len().max(block + 1), 0);
            // Only the last `$1` is kept, so that the grammar bounds the length of a chain.
            let index = self.find(block, walk, state).unwrap_or_else(|| {
                self.entries.push(Entry {
                    dfa: walk.dfa_address(),
                    state,
                    capture: Span::default(),
                    end,
                    next: self.blocks[block],
                });
                self.blocks[block] = self.entries.len();
                self.entries.len() - 1
            });
            self.entries[index].capture = walk.capture();
            self.entries[index].end = end;
        }
    }

    fn find(&self, block: usize, walk: &Walk<'_>, state: u16) -> Option<usize> {
        let mut link = *self.blocks.get(block)?;
        loop {
            let index = link.checked_sub(1)?;
            let entry = &self.entries[index];
            if entry.dfa == walk.dfa_address() && entry.state == state {
                return Some(index);
            }
            link = entry.next;
        }
    }
}
