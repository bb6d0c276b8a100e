//! Two trees of one input, cut down to where they part. With `x` and `y` deep inside other rules:
//!
//! ```text
//! (file (stmt (e (e (atom (path x))) - (e (atom (path y))))))       (e (e x) - (e y))
//! (file (stmt (e (cast (atom (path x)) (neg - (atom (path y)))))))  (e (cast (atom x) (neg - (atom y))))
//! ```
//!
//! What is around the smallest node that holds the difference goes. So does the inside of each node that
//! both trees have, and the middle of a long chain of nodes with one child each.

use std::fmt::{self, Display, Formatter};

/// A longer chain keeps its first two nodes and its last.
const LONGEST_CHAIN: usize = 4;

/// A token has no `children`.
#[derive(Clone, PartialEq)]
pub struct Tree<'a> {
    pub name: &'a str,
    pub children: Option<Vec<Tree<'a>>>,
}

pub fn where_they_part<'a>([mut one, mut other]: [&Tree<'a>; 2]) -> [Tree<'a>; 2] {
    while one.children().len() == other.children().len() {
        let pairs = one.children().iter().zip(other.children());
        match pairs.filter(|(a, b)| a != b).collect::<Vec<_>>()[..] {
            [(a, b)] if a.name == b.name => (one, other) = (a, b),
            _ => break,
        }
    }
    [one.beside(other), other.beside(one)]
}

impl<'a> Tree<'a> {
    fn children(&self) -> &[Self] {
        self.children.as_deref().unwrap_or_default()
    }

    fn has(&self, wanted: &Self) -> bool {
        self == wanted || self.children().iter().any(|child| child.has(wanted))
    }

    fn tokens(&self) -> Vec<Self> {
        match &self.children {
            Some(children) => children.iter().flat_map(Self::tokens).collect::<Vec<_>>(),
            None => vec![self.clone()],
        }
    }

    /// What is worth showing of it beside the other tree.
    fn beside(&self, other: &Self) -> Self {
        let Some(children) = &self.children else {
            return self.clone();
        };
        let mut chain = vec![self];
        while let [only] = chain[chain.len() - 1].children()
            && !other.has(only)
        {
            chain.push(only);
        }
        let node = |name, children| Self {
            name,
            children: Some(children),
        };
        let children = match chain[..] {
            _ if other.has(self) => self.tokens(),
            [_, second, .., last] if chain.len() > LONGEST_CHAIN => {
                vec![node(second.name, vec![node("…", vec![last.beside(other)])])]
            }
            _ => children
                .iter()
                .map(|it| it.beside(other))
                .collect::<Vec<_>>(),
        };
        node(self.name, children)
    }
}

/// In the shape of `ll1 parse`, with the names of tokens for their text.
impl Display for Tree<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let Some(children) = &self.children else {
            return f.write_str(self.name);
        };
        write!(f, "({}", self.name)?;
        children
            .iter()
            .try_for_each(|child| write!(f, " {child}"))?;
        f.write_str(")")
    }
}
