//! Choices that the next token does not make.
//!
//! A `FORK` has several *ways* for one token, in the order written. The right one is the first from
//! which the rest of the input can be parsed. Nothing is ever undone: an engine learns the way first,
//! and then takes it like any other branch. Its [`Guide`] finds that out in one of two manners:
//!
//! | | Looks at | Settles |
//! |---|---|---|
//! | `prediction` | The next few tokens, with a DFA that the generator made | What is the same for all callers, as `(a, b) =>` is |
//! | `readings` | The input from its start, with a probe that follows all ways at once | The rest, exactly |
//!
//! The probe goes only as far as it is asked to, and notes the way of every fork that it passes. So no
//! token is read by it twice, however deeply forks nest.

mod choices;
mod prediction;
mod readings;
mod visited;

use alloc::{boxed::Box, vec::Vec};

pub use prediction::Predicted;
pub(crate) use prediction::predict;
pub(super) use readings::Readings;

use super::{Halt, Probe, Sink, Source};
use crate::grammar::Grammar;
use crate::lexer::{END, Input, Lexeme, Lexer};

/// The index of one of a fork's ways.
pub type Way = u16;

/// Tells an engine which way to take at each fork of one input.
pub struct Guide<'a> {
    grammar: &'a Grammar<'a>,
    entry: usize,
    input: Input<'a>,
    /// How many forks the engine has come to.
    forks: usize,
    scout: Option<Box<Scout<'a>>>,
}

/// Reads the input by itself, and runs no action.
struct Scout<'a> {
    lexer: Lexer<'a>,
    probe: Probe<'a>,
    /// Of the forks that are settled, in the order in which an engine comes to them.
    ways: Vec<Way>,
    has_stopped: bool,
}

impl<'a> Guide<'a> {
    #[inline]
    pub fn new(grammar: &'a Grammar<'a>, entry: usize, input: Input<'a>) -> Self {
        Self {
            grammar,
            entry,
            input,
            forks: 0,
            scout: None,
        }
    }

    /// The way of the next fork, or `None` if the input is wrong. The engine must ask at every fork.
    #[inline]
    pub(crate) fn way(&mut self, predicted: Predicted) -> Option<Way> {
        self.forks += 1;
        match predicted {
            Predicted::Way(way) => Some(way),
            Predicted::Refused => None,
            Predicted::Unknown => self.settle(self.forks - 1),
        }
    }

    #[inline(never)]
    fn settle(&mut self, fork: usize) -> Option<Way> {
        let scout = self.scout.get_or_insert_with(|| {
            Box::new(Scout {
                lexer: Lexer::new(self.grammar, self.input),
                probe: Probe::new(self.grammar, self.entry),
                ways: Vec::new(),
                has_stopped: false,
            })
        });
        while scout.ways.len() <= fork && !scout.has_stopped {
            scout.read_token(self.grammar);
        }
        scout.ways.get(fork).copied()
    }
}

impl Scout<'_> {
    fn read_token(&mut self, grammar: &Grammar<'_>) {
        let token = self.probe.next_token(&mut self.lexer, drop);
        let lexer = &mut self.lexer;
        let mut predict = |root| lexer.predict(grammar, root, token);
        let fed = self
            .probe
            .feed_with(token.kind, &mut predict, Some(&mut self.ways));
        self.has_stopped = fed.is_err() || token.kind == END;
    }
}

/// A source that can look at tokens before it gives them.
pub(crate) trait Peek {
    /// Runs a prediction on `token`, which is the last that it gave, and on those after it.
    fn predict(&mut self, grammar: &Grammar<'_>, root: usize, token: Lexeme) -> Predicted;
}

impl Peek for Lexer<'_> {
    fn predict(&mut self, grammar: &Grammar<'_>, root: usize, token: Lexeme) -> Predicted {
        let here = self.save();
        let mut first = Some(token);
        // Nobody knows yet which contextual tokens exist further on.
        let mut needs_context = false;
        let mut context = |_| {
            needs_context = true;
            false
        };
        let predicted = predict(grammar, root, || {
            let next = || self.next_token_in(&mut context, drop);
            first.take().unwrap_or_else(next).kind
        });
        self.resume(here);
        if needs_context {
            Predicted::Unknown
        } else {
            predicted
        }
    }
}

/// A source for the machine that also settles its forks.
pub(crate) struct Guided<'s, 'a, S> {
    pub tokens: &'s mut S,
    pub guide: &'s mut Guide<'a>,
}

impl<S: Source + Peek> Source for Guided<'_, '_, S> {
    #[inline(always)]
    fn next(&mut self, sink: &mut impl Sink) -> Result<Lexeme, Halt> {
        self.tokens.next(sink)
    }

    #[inline(never)]
    fn way(&mut self, prediction: usize, token: Lexeme) -> Result<Way, Halt> {
        let predicted = self.tokens.predict(self.guide.grammar, prediction, token);
        self.guide.way(predicted).ok_or(Halt::Syntax)
    }
}
