//! What recovery and documents ask of a tree that is being built: to go back, and to take over a part of an old one.

use super::store::{Chain, Class, Leaf, Role};
use super::{Builder, Mark};
use crate::Span;
use crate::lexer::Lexeme;

/// How far a builder has come.
#[derive(Clone, Copy, Default)]
pub(crate) struct Size {
    mark: Mark,
    /// Where its leaves end.
    pub end: usize,
    pub mistakes: usize,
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

    /// The tokens between two sizes.
    pub(crate) fn tokens(&self, from: Size, to: Size) -> impl Iterator<Item = Lexeme> {
        let leaves = &self.leaves[from.mark.leaf as usize..to.mark.leaf as usize];
        let ends = leaves
            .iter()
            .skip(1)
            .map(|leaf| leaf.start as usize)
            .chain([to.end]);
        let tokens = leaves
            .iter()
            .zip(ends)
            .filter(|(leaf, _)| leaf.role == Role::Token);
        tokens.map(|(leaf, end)| Lexeme::new(leaf.kind, leaf.start as usize, end))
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
