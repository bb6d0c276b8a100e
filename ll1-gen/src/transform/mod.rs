//! From a grammar as people write it to one that a token of lookahead can parse.

mod automaton;

pub use automaton::{Automaton, Branch, Op, Rewrite, RewriteKind, State, StateId};
