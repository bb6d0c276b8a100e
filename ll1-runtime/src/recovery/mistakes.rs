//! Alternatives with `#[mistake]`. The input matches them, so the first pass sees nothing wrong. An engine stops
//! at the end of one, and the second pass finds it again.

use alloc::vec::Vec;

use super::Recovery;
use crate::explain::Problem;
use crate::grammar::Grammar;
use crate::lexer::{Input, Lexeme, Status};
use crate::machine::{Halt, Sink};
use crate::{ErrorKind, Span};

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
                let problems = Recovery::plan(grammar, entry, input).replay(&mut Nothing);
                let first = problems.into_iter().next();
                first.filter(|problem| problem.kind == ErrorKind::Mistake)
            },
        }
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.messages.is_empty()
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

    /// Lets `run` build with a sink that is not told of mistakes, and adds those to the problems.
    pub(super) fn watch<S: Sink>(
        &self,
        sink: &mut S,
        problems: &mut Vec<Problem>,
        run: impl FnOnce(&mut Watch<'_, S>),
    ) {
        let mut watch = Watch {
            sink,
            messages: self.messages,
            starts: Vec::new(),
            last_end: 0,
            last_repair: None,
            found: Vec::new(),
        };
        run(&mut watch);
        if !watch.found.is_empty() {
            problems.splice(..0, watch.found);
            problems.sort_by_key(|problem| problem.span.start);
        }
    }
}

struct Nothing;

impl Sink for Nothing {}

pub(super) struct Watch<'a, S> {
    sink: &'a mut S,
    messages: &'a [&'a str],
    /// Only in a grammar with mistakes.
    starts: Vec<usize>,
    /// Where the last token that was not empty ended.
    last_end: usize,
    /// Where the last token that recovery put in stands.
    last_repair: Option<usize>,
    found: Vec<Problem>,
}

impl<S: Sink> Sink for Watch<'_, S> {
    const BUILDS: bool = S::BUILDS;
    const IS_LOSSLESS: bool = S::IS_LOSSLESS;

    fn token(&mut self, token: Lexeme, keep: bool) {
        if token.status != Status::Sound {
            self.last_repair = Some(token.start);
        } else if token.start < token.end {
            self.last_end = token.end;
        }
        self.sink.token(token, keep);
    }

    /// What matches only with the help of a repair is no more than a guess, and has an error already.
    fn mistake(&mut self, number: usize) -> Result<(), Halt> {
        let start = *self.starts.last().expect("a mistake has a start");
        if self.last_repair < Some(start) {
            let span = Span::of_node(start, self.last_end);
            self.found.push(Problem::new(
                ErrorKind::Mistake,
                span,
                self.messages[number],
            ));
        }
        Ok(())
    }

    fn start_node(&mut self, start: usize) {
        if !self.messages.is_empty() {
            self.starts.push(start);
        }
        self.sink.start_node(start);
    }

    fn drop_start(&mut self, depth: usize) {
        if !self.messages.is_empty() {
            crate::values::remove(&mut self.starts, depth);
        }
        self.sink.drop_start(depth);
    }

    fn trivia(&mut self, text: Lexeme) {
        self.sink.trivia(text);
    }

    fn gap(&mut self, position: usize, is_stray: bool) {
        self.sink.gap(position, is_stray);
    }

    fn close(&mut self, rule: u16) {
        self.sink.close(rule);
    }

    fn close_many(&mut self, rule: u16) {
        self.sink.close_many(rule);
    }

    fn act(&mut self, action: u32, on_span: bool) -> Result<(), Halt> {
        self.sink.act(action, on_span)
    }

    fn discard(&mut self, stack: u16, depth: usize) {
        self.sink.discard(stack, depth);
    }
}
