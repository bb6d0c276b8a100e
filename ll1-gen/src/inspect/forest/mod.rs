//! Every tree of an input, for any grammar. Trees share their parts, so that counting them takes
//! no longer than parsing.

mod earley;

pub use earley::tokenize;

use super::outline::{Item, Kind, Outline};
use super::tokens::Lexeme;
use crate::analysis::Sets;
use crate::base::graph::Components;
use crate::base::ids::{IdVec, id};
use crate::grammar::{Grammar, NodeId, TokenId, TokenSet};

pub struct Forest {
    parts: IdVec<PartId, Part>,
    /// The number of trees of each part, up to `u128::MAX`.
    counts: IdVec<PartId, u128>,
    root: PartId,
    /// Whether a rule derives itself in the input. Only trees that go round no cycle are kept.
    is_endless: bool,
}

id!(PartId);

/// All the ways to read one stretch of the input as one thing.
struct Part {
    meaning: Meaning,
    /// Each way is up to two parts in a row. Those of the first way are older than this part.
    ways: Vec<[Option<PartId>; 2]>,
}

#[derive(Clone, Copy)]
enum Meaning {
    Node(NodeId),
    /// The token with this index in the input, taken for this kind.
    Token(usize, TokenId),
    /// A group, a repetition or the start of a production, which makes no node.
    Run,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Count {
    Exactly(u128),
    /// More than a `u128` holds.
    Vast,
    Endless,
}

pub enum Failure {
    /// No sentence goes on with the token at this index, but some do with these.
    Unexpected(usize, TokenSet),
    /// The work reached its limit at the token with this index.
    Limit(usize),
}

impl Forest {
    pub fn parse(grammar: &Grammar, sets: &Sets, input: &[Lexeme]) -> Result<Self, Failure> {
        let (mut parts, root) = earley::parse(grammar, sets, input)?;
        let graph = parts.map(|part| part.ways.iter().flatten().flatten().copied().collect());
        let components = Components::new(&graph);
        let mut counts = parts.map(|_| 0_u128);
        let mut is_cyclic = parts.map(|_| false);
        for members in &components.members {
            for &part in members {
                // Within a cycle only the ways back to older parts stay, which breaks it.
                let goes_round =
                    |&inner: &PartId| components.of[inner] == components.of[part] && inner >= part;
                parts[part]
                    .ways
                    .retain(|way| !way.iter().flatten().any(goes_round));
                let ways = parts[part].ways.iter();
                counts[part] = ways
                    .map(|way| count_of(way, &counts))
                    .fold(0, u128::saturating_add);
                is_cyclic[part] =
                    members.len() > 1 || graph[part].iter().any(|&inner| is_cyclic[inner]);
            }
        }
        Ok(Self {
            parts,
            counts,
            root,
            is_endless: is_cyclic[root],
        })
    }

    pub fn count(&self) -> Count {
        match self.counts[self.root] {
            _ if self.is_endless => Count::Endless,
            u128::MAX => Count::Vast,
            count => Count::Exactly(count),
        }
    }

    /// The trees, each made when it is asked for.
    pub fn trees<'a>(
        &'a self,
        grammar: &'a Grammar,
        text: &'a str,
        input: &'a [Lexeme],
    ) -> impl Iterator<Item = Option<Outline<'a>>> {
        (0..self.listed(usize::MAX)).map(move |rank| self.tree_at(rank, grammar, text, input))
    }

    /// How many trees there are to ask for, or `most` if that is less.
    pub fn listed(&self, most: usize) -> usize {
        self.counts[self.root].min(most as u128) as usize
    }

    /// One of them, or `None` if it is too large.
    pub fn tree_at<'a>(
        &self,
        rank: usize,
        grammar: &'a Grammar,
        text: &'a str,
        input: &[Lexeme],
    ) -> Option<Outline<'a>> {
        Some(Outline::new(grammar, text, self.tree(rank as u128, input)?))
    }

    /// The tree with this number, or `None` if it is too large: empty rules can double at each level.
    fn tree(&self, rank: u128, input: &[Lexeme]) -> Option<Vec<Item>> {
        let mut items = Vec::new();
        let mut stack = vec![(self.root, rank, 0)];
        for _ in 0..crate::base::limits::FOREST_WORK {
            let Some((part, mut rank, mut depth)) = stack.pop() else {
                return Some(items);
            };
            match self.parts[part].meaning {
                Meaning::Node(node) => {
                    items.push(Item {
                        kind: Kind::Rule(node),
                        depth,
                        span: Default::default(),
                    });
                    depth += 1;
                }
                Meaning::Token(at, token) => items.push(Item {
                    kind: Kind::Token(token),
                    depth,
                    span: input[at].span,
                }),
                Meaning::Run => {}
            }
            let holds_rank = |way: &&_| {
                rank.checked_sub(count_of(way, &self.counts))
                    .map(|rest| rank = rest)
                    .is_none()
            };
            for &inner in self.parts[part]
                .ways
                .iter()
                .find(holds_rank)?
                .iter()
                .flatten()
                .rev()
            {
                stack.push((inner, rank % self.counts[inner], depth));
                rank /= self.counts[inner];
            }
        }
        None
    }
}

fn count_of(way: &[Option<PartId>; 2], counts: &IdVec<PartId, u128>) -> u128 {
    way.iter()
        .flatten()
        .map(|&part| counts[part])
        .fold(1, u128::saturating_mul)
}
