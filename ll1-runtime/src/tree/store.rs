//! How a tree is stored: its leaves in one list, and its nodes in another.
//!
//! Most nodes of a real language have one child, which is a node too. Such a chain is one entry:
//!
//! ```text
//! (sum (product (atom "a")) "+" (product (atom "b")))
//!
//! leaves    0 a    1 ␣    2 +    3 ␣    4 b
//! chains    sum, leaves 0..5    product atom, leaves 0..1    product atom, leaves 4..5
//! ```

use alloc::vec::Vec;
use core::iter::successors;

use crate::lexer::Kind;

/// The most rules, and the most tokens, that a tree can tell apart.
pub const MAX_KINDS: usize = 1 << 14;

/// The most nodes in a chain.
pub(super) const MAX_CHAIN: usize = 8;

#[derive(Default)]
pub(crate) struct Store {
    /// After the last comes one more, which starts where the input ends.
    pub(super) leaves: Vec<Leaf>,
    /// In preorder.
    pub(super) chains: Vec<Chain>,
    /// How many bits of a chain each node takes.
    pub(super) width: u32,
}

/// It ends where the next one starts.
#[derive(Clone, Copy)]
pub(super) struct Leaf {
    pub start: u32,
    pub kind: Kind,
    pub class: Class,
    pub role: Role,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Class {
    Text,
    Missing,
    Skipped,
}

/// What a leaf means for where nodes start.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    Token,
    /// No node starts or ends with it.
    Trivia,
    /// A token without a place of its own, such as a dedent.
    Empty,
}

/// Nodes of which each is the only child of the one before.
#[derive(Clone, Copy)]
pub(super) struct Chain {
    /// The kind of each plus 1, the outermost in the lowest bits.
    pub kinds: u64,
    /// The leaves that they hold.
    pub first: u32,
    pub end: u32,
    /// How many chains it is, with those inside it. In postorder: the index of the first of those.
    pub size: u32,
    /// The index of the chain around it.
    pub parent: u32,
}

impl Store {
    /// How many nodes a chain has.
    #[inline]
    pub(super) fn length(&self, chain: usize) -> u32 {
        (u64::BITS - self.chains[chain].kinds.leading_zeros()).div_ceil(self.width)
    }

    /// The kind of a chain's node that has so many around it.
    #[inline]
    pub(super) fn kind(&self, chain: usize, level: u32) -> usize {
        (self.chains[chain].kinds >> (level * self.width) & ((1 << self.width) - 1)) as usize - 1
    }

    /// The index of the first chain that comes after this leaf.
    pub(super) fn chain_after(&self, leaf: u32) -> u32 {
        self.chains.partition_point(|chain| chain.first <= leaf) as u32
    }

    /// The index of the innermost chain that holds a leaf, given that of the first chain after it.
    pub(super) fn chain_around(&self, leaf: u32, after: u32) -> u32 {
        // The nodes of `a.b.c…` may all end before the leaf, and so may those of a list that ends in itself. Strides
        // that double pass them. One may land beside such a node, in an item, and then climbs out of that.
        const MAX_CLIMB: usize = 8;
        let chain = |index: u32| self.chains[index as usize];
        let (mut index, mut stride) = (after - 1, 1u32);
        while chain(index).end <= leaf {
            let parent = chain(index).parent;
            let landed = Some(parent.saturating_sub(stride));
            let mut climbed = successors(landed, |&it| Some(chain(it).parent)).take(MAX_CLIMB);
            let far = climbed.find(|&it| it + chain(it).size > index);
            (index, stride) = match far.filter(|&it| chain(it).end <= leaf) {
                Some(far) => (far, stride.saturating_mul(2)),
                None => (parent, stride.div_ceil(2)),
            };
        }
        index
    }
}
