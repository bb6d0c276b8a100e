//! What recovery and documents ask of a tree that is being built: to go back, and to take over a part of an old one.

use alloc::vec::Vec;

use super::store::{Chain, Class, Leaf, Role};
use super::{Builder, Mark};
use crate::Span;
use crate::lexer::Lexeme;
use crate::parser::Bookmark;

/// How far a builder has come.
#[derive(Clone, Copy, Default)]
pub(crate) struct Size {
    mark: Mark,
    /// Where its leaves end.
    pub end: usize,
    pub mistakes: usize,
}

/// A long item that generated code has built, and that lies in no other such. See `parser::items`.
pub(crate) struct Finished {
    /// In the text, and in the tree.
    pub start: (usize, Mark),
    pub function: u32,
    pub extent: Extent,
    /// The parser just after it.
    pub end: Bookmark,
    pub trivia: Vec<Lexeme>,
    pub seen: usize,
}

/// How far a builder has come at the end of an item. Its last chain may yet get nodes that are not the item's.
#[derive(Clone, Copy)]
pub(crate) struct Extent {
    size: Size,
    last_kinds: u64,
}

/// What a builder had past some size, when it had to go back to that.
#[derive(Default)]
pub(crate) struct Undone {
    from: Mark,
    leaves: Vec<Leaf>,
    chains: Vec<Chain>,
}

/// Says where the elements of an old builder go in a new one, from a place on at which both are in the same state.
pub(crate) struct Move<'a> {
    pub from: Size,
    pub to: Size,
    /// The node starts that each has there.
    pub old_starts: &'a [Mark],
    pub new_starts: &'a [Mark],
}

impl Move<'_> {
    #[inline]
    pub fn mark(&self, old: Mark) -> Mark {
        if old.leaf >= self.from.mark.leaf {
            return Mark {
                leaf: old.leaf - self.from.mark.leaf + self.to.mark.leaf,
                chain: old.chain - self.from.mark.chain + self.to.mark.chain,
            };
        }
        let index = self.old_starts.binary_search(&old);
        self.new_starts[index.expect("a node that ends later was open there")]
    }

    pub fn size(&self, old: Size) -> Size {
        Size {
            mark: self.mark(old.mark),
            end: old.end - self.from.end + self.to.end,
            mistakes: old.mistakes - self.from.mistakes + self.to.mistakes,
        }
    }
}

impl Builder {
    pub(crate) fn size(&self) -> Size {
        Size {
            mark: self.mark(),
            end: self.end,
            mistakes: self.mistakes.len(),
        }
    }

    pub(crate) fn truncate(&mut self, size: Size) {
        self.leaves.truncate(size.mark.leaf as usize);
        self.chains.truncate(size.mark.chain as usize);
        self.mistakes.truncate(size.mistakes);
        self.end = size.end;
    }

    pub(crate) fn extent(&self) -> Extent {
        Extent {
            size: self.size(),
            last_kinds: self.chains.last().map_or(0, |last| last.kinds),
        }
    }

    /// Like `truncate`, but what is cut off can be restored.
    pub(crate) fn undo(&mut self, size: Size) -> Undone {
        let undone = Undone {
            from: size.mark,
            leaves: self.leaves.split_off(size.mark.leaf as usize),
            chains: self.chains.split_off(size.mark.chain as usize),
        };
        self.truncate(size);
        undone
    }

    /// Appends an item that was undone. The builder must have come to its start again.
    pub(crate) fn restore(&mut self, undone: &Undone, item: Extent) {
        let [start, end] = [self.mark(), item.size.mark];
        let (leaf, chain) = (undone.from.leaf, undone.from.chain);
        let leaves = (start.leaf - leaf) as usize..(end.leaf - leaf) as usize;
        let chains = (start.chain - chain) as usize..(end.chain - chain) as usize;
        self.leaves.extend_from_slice(&undone.leaves[leaves]);
        self.chains.extend_from_slice(&undone.chains[chains]);
        if let Some(last) = self.chains.last_mut() {
            last.kinds = item.last_kinds;
        }
        self.end = item.size.end;
    }

    /// Appends what an old builder has up to a size.
    pub(crate) fn take_over(&mut self, old: &Self, by: &Move<'_>, until: Size) {
        let (from, to) = (by.from.mark, until.mark);
        let shift = by.to.end.wrapping_sub(by.from.end) as u32;
        let moved = |leaf: &Leaf| Leaf {
            start: leaf.start.wrapping_add(shift),
            ..*leaf
        };
        self.leaves.extend(
            old.leaves[from.leaf as usize..to.leaf as usize]
                .iter()
                .map(moved),
        );
        let moved = |chain: &Chain| {
            let start = by.mark(Mark {
                leaf: chain.first,
                chain: chain.size,
            });
            Chain {
                first: start.leaf,
                size: start.chain,
                end: chain.end - from.leaf + by.to.mark.leaf,
                ..*chain
            }
        };
        self.chains.extend(
            old.chains[from.chain as usize..to.chain as usize]
                .iter()
                .map(moved),
        );
        self.end = by.size(until).end;
    }

    /// Whether the innermost node start has nothing after it but one token.
    pub(crate) fn has_lone_token(&self) -> bool {
        self.starts
            .last()
            .is_some_and(|&start| self.is_one_token(start))
    }

    /// The index of the leaf that has so many tokens after it, or 0.
    pub(crate) fn leaf_before_tokens(&self, count: usize) -> u32 {
        let mut tokens = (0..self.leaves.len())
            .rev()
            .filter(|&index| self.leaves[index].role != Role::Trivia);
        tokens.nth(count).unwrap_or(0) as u32
    }

    /// The tokens between two sizes whose kinds are wanted.
    pub(crate) fn tokens(
        &self,
        from: Size,
        to: Size,
        is_wanted: &[bool],
    ) -> impl Iterator<Item = Lexeme> {
        let leaves = &self.leaves[from.mark.leaf as usize..to.mark.leaf as usize];
        let wanted = (leaves.iter().enumerate())
            .filter(|(_, leaf)| is_wanted[usize::from(leaf.kind)] && leaf.role == Role::Token);
        wanted.map(move |(index, leaf)| {
            let end = leaves
                .get(index + 1)
                .map_or(to.end, |next| next.start as usize);
            Lexeme::new(leaf.kind, leaf.start as usize, end)
        })
    }

    /// The span of a mistake from the mark to here. What matches only with the help of a repair is no more than a
    /// guess, and has an error already.
    pub(super) fn span_of_mistake(&self, start: Mark) -> Option<Span> {
        let leaves = &self.leaves[start.leaf as usize..];
        let first = leaves.iter().find(|leaf| leaf.role == Role::Token);
        let span = Span::from(first.map_or(self.end, |leaf| leaf.start as usize)..self.end);
        leaves
            .iter()
            .all(|leaf| leaf.class != Class::Missing)
            .then_some(span)
    }
}

impl Size {
    pub fn leaves(self) -> u32 {
        self.mark.leaf
    }
}
