//! Alternatives with `#[mistake]`. The input matches them, so the first pass sees nothing wrong. An engine stops
//! at the end of one, and the second pass finds it again.

use super::Run;
use crate::ErrorKind;
use crate::explain::Problem;
use crate::grammar::Grammar;
use crate::lexer::Input;
use crate::parser::{Interpreted, Parser};
use crate::tree::Builder;

/// Those of a grammar.
#[derive(Clone, Copy)]
pub struct Mistakes<'t> {
    /// By the argument of `Op::MISTAKE`.
    messages: &'t [&'t str],
    /// Called through a pointer so that `parse_x` does not link recovery in a grammar without mistakes.
    first_error: fn(&Grammar<'_>, usize, Input<'_>) -> Option<Problem>,
}

impl<'t> Mistakes<'t> {
    /// For a grammar that has none.
    pub const NONE: Self = Self {
        messages: &[],
        first_error: |_, _, _| None,
    };

    /// From the words of each.
    pub const fn new(messages: &'t [&'t str]) -> Self {
        Self {
            messages,
            first_error: |grammar, entry, input| {
                // Further tokens of the user's own lexer may never come.
                let pulled = match input {
                    Input::Pulled(tokens) => Some(tokens.so_far()),
                    _ => None,
                };
                let input = pulled.as_ref().map_or(input, |tokens| tokens.input());
                let parser = Parser::<Interpreted>::for_tree(grammar, input, input.text());
                let tree = Builder::new::<Interpreted>(grammar, input.len());
                let mut run = Run::new(parser, entry, tree, None);
                match pulled {
                    Some(_) => run.read_to_first_fault(),
                    None => run.read_all(&mut ()),
                }
                let first = run.into_outcome().problems.into_iter().next();
                first.filter(|problem| problem.kind == ErrorKind::Mistake)
            },
        }
    }

    /// The first error of an input, if that is a mistake.
    pub(crate) fn first_error(
        &self,
        grammar: &Grammar<'_>,
        entry: usize,
        input: Input<'_>,
    ) -> Option<Problem> {
        (self.first_error)(grammar, entry, input)
    }

    pub(super) fn message(&self, number: usize) -> &'t str {
        self.messages[number]
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.messages.is_empty()
    }
}
