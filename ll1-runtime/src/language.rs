//! What the generated entry points call.

use alloc::{boxed::Box, string::String, vec::Vec};

use crate::descent::{Cause, Fused, Parser, Scan};
use crate::error::Parts;
use crate::explain::{Problem, first_problem};
use crate::grammar::Grammar;
use crate::lexer::Input;
use crate::machine::{Driver, Guide, Guided, InContext, Peek, Sink, Source, Stop};
use crate::recovery::{Recovery, Salvage};
use crate::tree::Writer;
use crate::values::{Stacks, Values};
use crate::{Error, ErrorKind, LineIndex, Position, Span, Tree, tree};

/// A grammar with the user's names for its rules and tokens. `entry` counts its `pub` rules.
pub struct Language<'t, R, T> {
    pub grammar: &'t Grammar<'t>,
    pub rules: &'t [R],
    pub tokens: &'t [T],
}

impl<'t, R: Copy, T: Copy> Language<'t, R, T> {
    /// The error of a descent parser that stopped.
    pub fn explain<S, E>(
        &self,
        entry: usize,
        input: Input<'_>,
        parser: Parser<'_, S, E>,
    ) -> Error<T, E> {
        self.error_of(entry, input, parser.cause)
    }

    /// The table back end, for a lexer that can be fused.
    #[inline(always)]
    pub fn run_fused<'input, L: Scan, V: Stacks<'input>, E>(
        &self,
        entry: usize,
        text: &'input str,
        stacks: &mut V,
        act: impl FnMut(&mut V, u32, Span) -> Result<(), E>,
    ) -> Result<(), Error<T, E>> {
        self.run_fused_on::<L, V, E>(entry, Input::Text(text), text, stacks, act)
    }

    /// The same where tokens can take a detour. `text` is that of `input`.
    #[inline(always)]
    pub fn run_fused_on<'input, L: Scan, V: Stacks<'input>, E>(
        &self,
        entry: usize,
        input: Input<'_>,
        text: &'input str,
        stacks: &mut V,
        act: impl FnMut(&mut V, u32, Span) -> Result<(), E>,
    ) -> Result<(), Error<T, E>> {
        let mut lexer = Parser::<Fused<L>, ()>::fused_for_table(entry, input, text);
        let mut values = Values::new(text, stacks, act);
        match drive(L::GRAMMAR, entry, input, &mut lexer, &mut values) {
            true => Ok(()),
            false => Err(self.error_of(entry, input, values.cause)),
        }
    }

    /// The table back end, for any other lexer. `text` is that of `input`.
    pub fn run<'input, V: Stacks<'input>, E>(
        &self,
        entry: usize,
        input: Input<'_>,
        text: &'input str,
        stacks: &mut V,
        act: impl FnMut(&mut V, u32, Span) -> Result<(), E>,
    ) -> Result<(), Error<T, E>> {
        let mut lexer = InContext::new(self.grammar, entry, input);
        let mut values = Values::new(text, stacks, act);
        match drive(self.grammar, entry, input, &mut lexer, &mut values) {
            true => Ok(()),
            false => Err(self.error_of(entry, input, values.cause)),
        }
    }

    /// Runs the actions that broken input allows, and tells whether the entry rule has a value.
    pub fn recover<'input, V: Stacks<'input>, E>(
        &self,
        entry: usize,
        input: Input<'_>,
        text: &'input str,
        stacks: &mut V,
        act: impl FnMut(&mut V, u32, Span) -> Result<(), E>,
    ) -> (bool, Vec<Error<T, E>>) {
        let recovery = Recovery::plan(self.grammar, entry, input);
        let mut salvage = Salvage::new(self.grammar, Values::new(text, stacks, act));
        let syntax = recovery
            .replay(&mut salvage)
            .into_iter()
            .map(|problem| self.parts(problem));
        let mut errors: Vec<_> = salvage
            .failures
            .into_iter()
            .map(|(span, error)| failure(span, error))
            .chain(syntax)
            .collect();
        errors.sort_by_key(|error| error.span.start);
        (salvage.has_value, locate_all(input, errors))
    }

    /// `text` is that of `input`.
    pub fn tree<'input, E>(
        &self,
        entry: usize,
        input: Input<'_>,
        text: &'input str,
    ) -> Tree<'input, R, T, E>
    where
        't: 'input,
    {
        let (elements, problems) = tree::build(self.grammar, entry, input);
        let errors = locate_all(
            input,
            problems
                .into_iter()
                .map(|problem| self.parts(problem))
                .collect(),
        );
        Tree::new(Language { ..*self }, text, input.len(), elements, errors)
    }

    /// The same for a parser that has descent functions for trees. `descend` calls that of the entry point.
    #[inline]
    pub fn tree_by_descent<'input, L: Scan, E>(
        &self,
        entry: usize,
        text: &'input str,
        descend: impl FnOnce(&str, &mut Writer<'input, L>) -> Result<(), Stop>,
    ) -> Tree<'input, R, T, E>
    where
        't: 'input,
    {
        let written = Writer::new(text).and_then(|mut writer| {
            descend(text, &mut writer).ok()?;
            writer.finish()
        });
        match written {
            Some(store) => Tree::new(Language { ..*self }, text, text.len(), store, Vec::new()),
            None => self.tree(entry, Input::Text(text), text),
        }
    }

    /// The first error of an input, if it has one.
    pub fn first_error<E>(&self, entry: usize, input: Input<'_>) -> Option<Error<T, E>> {
        first_problem(self.grammar, entry, input).map(|problem| locate(input, self.parts(problem)))
    }

    #[cold]
    #[inline(never)]
    fn error_of<E>(&self, entry: usize, input: Input<'_>, cause: Cause<E>) -> Error<T, E> {
        let problem = match cause {
            Cause::Action(span, error) => return locate(input, failure(span, error)),
            Cause::OutOfStack(at) => Problem::too_deep(Span::from(at..at)),
            Cause::Input => first_problem(self.grammar, entry, input).unwrap_or_else(|| {
                // A guide counts its work a little differently, and so may give up where this did not.
                assert!(
                    self.grammar.has_forks(),
                    "all engines reject the same inputs"
                );
                Problem::too_ambiguous(Span::from(0..0))
            }),
        };
        locate(input, self.parts(problem))
    }

    fn parts<E>(&self, problem: Problem) -> Parts<T, E> {
        let Problem {
            kind,
            span,
            expected,
            message,
            listed,
            advice,
            repair,
            unclosed,
            mistake,
            is_incomplete,
        } = problem;
        let kind = match kind {
            ErrorKind::UnexpectedToken => ErrorKind::UnexpectedToken,
            ErrorKind::UnexpectedEnd => ErrorKind::UnexpectedEnd,
            ErrorKind::InvalidToken => ErrorKind::InvalidToken,
            ErrorKind::Unterminated => ErrorKind::Unterminated,
            ErrorKind::Indentation => ErrorKind::Indentation,
            ErrorKind::TooDeep => ErrorKind::TooDeep,
            ErrorKind::TooAmbiguous => ErrorKind::TooAmbiguous,
            ErrorKind::TooLarge => ErrorKind::TooLarge,
        };
        let expected = expected
            .iter()
            .map(|&kind| self.tokens[usize::from(kind)])
            .collect();
        Parts {
            kind,
            span,
            position: without_text(span),
            expected,
            message,
            listed,
            advice,
            repair,
            unclosed,
            mistake,
            related_column: unclosed.map_or(0, |span| without_text(span).column),
            is_incomplete,
        }
    }
}

/// Whether the machine takes all the tokens.
#[inline(always)]
fn drive(
    grammar: &Grammar<'_>,
    entry: usize,
    input: Input<'_>,
    tokens: &mut (impl Source + Peek),
    sink: &mut impl Sink,
) -> bool {
    let guide = &mut Guide::new(grammar, entry, input);
    Driver::new(grammar, grammar.value_code, entry)
        .finish(&mut Guided { tokens, guide }, sink)
        .is_ok()
}

fn failure<T, E>(span: Span, error: E) -> Parts<T, E> {
    let kind = ErrorKind::Action(error);
    let position = without_text(span);
    Parts {
        kind,
        span,
        position,
        expected: Vec::new(),
        message: String::new(),
        listed: Vec::new(),
        advice: None,
        repair: None,
        unclosed: None,
        mistake: None,
        related_column: 0,
        is_incomplete: false,
    }
}

fn without_text(span: Span) -> Position {
    Position {
        line: 1,
        column: span.start.saturating_add(1),
    }
}

fn locate<T, E>(input: Input<'_>, parts: Parts<T, E>) -> Error<T, E> {
    match input {
        Input::Text(text) => Error(Box::new(parts)).locate(text),
        Input::Tokens(_) => Error(Box::new(parts)),
    }
}

fn locate_all<T, E>(input: Input<'_>, mut errors: Vec<Parts<T, E>>) -> Vec<Error<T, E>> {
    if let (Input::Text(text), false) = (input, errors.is_empty()) {
        let index = LineIndex::new(text);
        errors
            .iter_mut()
            .for_each(|error| error.locate(|offset| index.position(offset)));
    }
    errors
        .into_iter()
        .map(|parts| Error(Box::new(parts)))
        .collect()
}
