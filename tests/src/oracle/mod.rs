//! What a grammar means, by textbook algorithms that work for every grammar.

mod backtracker;
mod bnf;
mod earley;
mod future;
mod inputs;

use std::rc::Rc;

use ll1_runtime::Span;

pub use backtracker::first_tree;
pub use bnf::Bnf;
pub use earley::Earley;
pub use future::{Future, starts_a_sentence};
pub use inputs::inputs;

use crate::model::Token;

/// The end of the input, among expected tokens.
pub const END: Token = '$';

/// An input is its tokens with a space between each two, so token `i` starts at byte `2 * i`.
pub fn text_of(tokens: &[Token]) -> String {
    tokens
        .iter()
        .map(Token::to_string)
        .collect::<Vec<_>>()
        .join(" ")
}

#[derive(Debug)]
pub enum Verdict {
    Accepted(Rc<Tree>),
    Ambiguous,
    /// `at` counts the tokens that are the start of some sentence.
    Rejected {
        at: usize,
        expected: Vec<Token>,
    },
}

/// A tree in the written rules: groups and repetitions make no node.
#[derive(Debug, PartialEq)]
pub struct Tree {
    pub symbol: Label,
    /// In tokens.
    pub start: usize,
    pub end: usize,
    pub children: Vec<Child>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Label {
    Token(Token),
    Alternative { rule: usize, number: usize },
}

#[derive(Clone, Debug, PartialEq)]
pub struct Child {
    pub tree: Rc<Tree>,
    /// Whether its value is part of a binding of its parent's action.
    pub is_bound: bool,
}

impl Tree {
    /// In bytes: from its first token to its last, or empty after the previous token.
    pub fn span(&self) -> Span {
        let end = (2 * self.end).saturating_sub(1);
        Span {
            start: end.min(2 * self.start),
            end,
        }
    }

    /// `r0(Ar1(B))`
    pub fn shape(&self) -> String {
        let children: String = self
            .children
            .iter()
            .map(|child| child.tree.shape())
            .collect();
        match self.symbol {
            Label::Token(token) => token.to_ascii_uppercase().into(),
            Label::Alternative { rule, .. } => format!("r{rule}({children})"),
        }
    }

    /// `r0@0..3(A@0..1 r1@2..3(B@2..3))`. In a tree, an empty node also stays within its parent.
    pub fn outline(&self, parent_start: usize) -> String {
        let start = self.span().start.max(parent_start);
        let end = self.span().end.max(parent_start);
        let children: Vec<_> = self
            .children
            .iter()
            .map(|child| child.tree.outline(start))
            .collect();
        match self.symbol {
            Label::Token(token) => format!("{}@{start}..{end}", token.to_ascii_uppercase()),
            Label::Alternative { rule, .. } => {
                format!("r{rule}@{start}..{end}({})", children.join(" "))
            }
        }
    }
}
