//! What the generated entry points call.

use alloc::{borrow::Cow, boxed::Box, string::String, vec::Vec};

use crate::error::Parts;
use crate::explain::{Problem, first_problem};
use crate::grammar::Grammar;
use crate::lexer::Input;
use crate::machine::{Nothing, Stop};
use crate::parser::{Cause, Effort, Interpreted, Parser, Scan};
use crate::recovery::{Run, Salvage, follow};
use crate::tall::Refusal;
use crate::tree::{Builder, Store};
use crate::values::{Stacks, Values};
use crate::{Error, ErrorKind, LineIndex, Span, Tree};

/// A grammar with the user's names for its rules and tokens. `entry` counts its `pub` rules.
pub struct Language<'t, R, T> {
    pub grammar: &'t Grammar<'t>,
    pub rules: &'t [R],
    pub tokens: &'t [T],
    /// The flags that are on, if the caller has set them.
    pub flags: Option<u64>,
}

impl<'t, R: Copy, T: Copy> Language<'t, R, T> {
    #[inline]
    #[must_use]
    pub fn with_flags(&self, flags: u64) -> Self {
        Self {
            flags: Some(flags),
            ..*self
        }
    }

    /// The grammar with the caller's flags. Whatever reads input has to be given this one.
    #[inline(always)]
    pub fn tables(&self) -> Cow<'t, Grammar<'t>> {
        match self.flags {
            None => Cow::Borrowed(self.grammar),
            Some(flags) => Cow::Owned(Grammar {
                flags,
                ..self.grammar.clone()
            }),
        }
    }

    /// The error of a descent parser that stopped.
    #[inline]
    pub fn explain<L: Scan>(
        &self,
        entry: usize,
        input: Input<'_>,
        parser: Parser<'_, '_, L>,
    ) -> Error<T, L::Failure> {
        self.error_of(entry, input, parser.cause)
    }

    /// The table back end. `text` is that of `input`.
    #[inline(always)]
    pub fn run<'input, L: Scan, V: Stacks<'input>>(
        &self,
        entry: usize,
        input: Input<'_>,
        text: &'input str,
        stacks: &mut V,
        act: impl FnMut(&mut V, u32, Span) -> Result<(), Refusal<L::Failure>>,
    ) -> Result<(), Error<T, L::Failure>> {
        let grammar = &*self.tables();
        let mut parser = Parser::<L>::new(grammar, entry, input, text);
        (parser.run_values(entry, stacks, act)).map_err(|Stop| self.explain(entry, input, parser))
    }

    /// Whether an input has no error, if no action fails. `engine` recognises all of it.
    #[inline]
    pub fn is_sound<L: Scan>(
        &self,
        entry: usize,
        input: Input<'_>,
        engine: impl FnOnce(&mut Parser<'_, '_, L>) -> Result<(), Stop>,
    ) -> bool {
        let grammar = &*self.tables();
        grammar.mistakes.is_empty()
            && engine(&mut Parser::new(grammar, entry, input, input.text())).is_ok()
    }

    /// The same for the table back end.
    pub fn is_sound_by_table<L: Scan>(&self, entry: usize, input: Input<'_>) -> bool {
        let place = self.grammar.value_program + 1 + entry;
        self.is_sound::<L>(entry, input, |p| p.drive(place, &mut Nothing))
    }

    /// Runs the actions that broken input allows, and tells whether the entry rule has a value.
    pub fn recover<'input, L: Scan, V: Stacks<'input>>(
        &self,
        entry: usize,
        (input, is_sound): (Input<'_>, bool),
        text: &'input str,
        stacks: &mut V,
        act: impl FnMut(&mut V, u32, Span) -> Result<(), Refusal<L::Failure>>,
    ) -> (bool, Vec<Error<T, L::Failure>>) {
        let grammar = &*self.tables();
        let salvage = Salvage::new(grammar, Values::new(text, stacks, act));
        let (salvage, problems) = follow::<L, _>(grammar, entry, input, salvage, is_sound);
        let syntax = problems.into_iter().map(|problem| self.parts(problem));
        let mut errors: Vec<_> = salvage
            .failures
            .into_iter()
            .map(|cause| self.parts_of(cause, || unreachable!("an action has failed")))
            .chain(syntax)
            .collect();
        errors.sort_by_key(|error| error.span.start);
        (salvage.has_value, locate_all(input, errors))
    }

    /// The tree by the tables alone. `text` is that of `input`.
    pub fn tree<'input, E>(
        &self,
        entry: usize,
        input: Input<'_>,
        text: &'input str,
    ) -> Tree<'input, R, T, E>
    where
        't: 'input,
    {
        self.tree_by_table::<Interpreted, E>(entry, input, text)
    }

    /// The same with a generated scanner.
    pub fn tree_by_table<'input, L: Scan, E>(
        &self,
        entry: usize,
        input: Input<'_>,
        text: &'input str,
    ) -> Tree<'input, R, T, E>
    where
        't: 'input,
    {
        self.tree_by::<L, E>(entry, input, text, |p, tree| p.drive(1 + entry, tree))
    }

    /// The same with an engine that reads the whole input.
    #[inline]
    pub fn tree_by<'input, L: Scan, E>(
        &self,
        entry: usize,
        input: Input<'_>,
        text: &'input str,
        engine: impl FnOnce(&mut Parser<'input, '_, L>, &mut Builder) -> Result<(), Stop>,
    ) -> Tree<'input, R, T, E>
    where
        't: 'input,
    {
        let grammar = &*self.tables();
        let mut effort = Effort::default();
        let mut problems = Vec::new();
        let store = u32::try_from(input.len()).ok().and_then(|_| {
            let mut parser = Parser::<L>::for_tree(grammar, input, text);
            parser.begin(entry);
            let mut tree = Builder::new::<L>(grammar, input.len());
            if engine(&mut parser, &mut tree).is_ok() && tree.mistakes.is_empty() {
                tree.trivia.append(&mut parser.trivia);
                effort = parser.effort;
                return tree.finish();
            }
            let mut run = Run::new(parser, entry, tree, None);
            run.read_all(&mut ());
            effort = run.effort();
            let outcome = run.into_outcome();
            problems = outcome.problems;
            outcome.tree.finish()
        });
        let store = store.unwrap_or_else(|| {
            let mut store = Store::default();
            problems = self.too_large(input, &mut store);
            store
        });
        let errors = self.errors(input, problems);
        Tree::new(Language { ..*self }, text, store, errors, effort)
    }

    /// Makes the tree of an input that is too large for one, and gives its error.
    pub(crate) fn too_large(&self, input: Input<'_>, store: &mut Store) -> Vec<Problem> {
        *store = Builder::all_skipped(self.grammar, input.len().min(u32::MAX as usize));
        let message = "the input is too large for a tree (4 GiB)";
        Vec::from([Problem::new(ErrorKind::TooLarge, Span::default(), message)])
    }

    pub(crate) fn errors<E>(&self, input: Input<'_>, problems: Vec<Problem>) -> Vec<Error<T, E>> {
        let errors = problems.into_iter().map(|problem| self.parts(problem));
        locate_all(input, errors)
    }

    /// The first error of an input, if it has one.
    pub fn first_error<E>(&self, entry: usize, input: Input<'_>) -> Option<Error<T, E>> {
        first_problem(&self.tables(), entry, input)
            .map(|problem| locate(input, self.parts(problem)))
    }

    #[cold]
    #[inline(never)]
    fn error_of<E>(&self, entry: usize, input: Input<'_>, cause: Cause<E>) -> Error<T, E> {
        let problem = || {
            first_problem(&self.tables(), entry, input).unwrap_or_else(|| {
                // Readings that start at a fork count their work a little differently, and so may give up sooner.
                assert!(
                    self.grammar.has_forks(),
                    "all engines reject the same inputs"
                );
                Problem::too_ambiguous(Span::from(0..0))
            })
        };
        locate(input, self.parts_of(cause, problem))
    }

    /// `problem` finds that of the input.
    #[cold]
    pub(crate) fn parts_of<E>(
        &self,
        cause: Cause<E>,
        problem: impl FnOnce() -> Problem,
    ) -> Parts<T, E> {
        match cause {
            Cause::Input => self.parts(problem()),
            Cause::Action(span, error) => failure(span, error),
            Cause::TooTall(at) => {
                let message = "the value of this input is nested too deeply; `#![max_height(N)]` in the grammar raises the limit";
                self.parts(Problem::new(ErrorKind::TooDeep, (at..at).into(), message))
            }
        }
    }

    pub(crate) fn parts<E>(&self, problem: Problem) -> Parts<T, E> {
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
            ErrorKind::Mistake => ErrorKind::Mistake,
        };
        let expected = expected
            .iter()
            .map(|&kind| self.tokens[usize::from(kind)])
            .collect();
        Parts {
            kind,
            span,
            position: None,
            expected,
            message,
            listed,
            advice,
            repair,
            unclosed,
            mistake,
            related_column: 0,
            is_incomplete,
            excerpt: None,
        }
    }
}

/// The result of `recover_x`, from that of `parse_x`.
pub fn as_recovered<V, E>(parsed: Result<V, E>) -> (Option<V>, Vec<E>) {
    match parsed {
        Ok(value) => (Some(value), Vec::new()),
        Err(error) => (None, Vec::from([error])),
    }
}

fn failure<T, E>(span: Span, error: E) -> Parts<T, E> {
    let kind = ErrorKind::Action(error);
    Parts {
        kind,
        span,
        position: None,
        expected: Vec::new(),
        message: String::new(),
        listed: Vec::new(),
        advice: None,
        repair: None,
        unclosed: None,
        mistake: None,
        related_column: 0,
        is_incomplete: false,
        excerpt: None,
    }
}

fn locate<T, E>(input: Input<'_>, parts: Parts<T, E>) -> Error<T, E> {
    match input {
        Input::Text(text) => Error(Box::new(parts)).locate(text),
        Input::Tokens(_) | Input::Pulled(_) => Error(Box::new(parts)),
    }
}

fn locate_all<T, E>(
    input: Input<'_>,
    errors: impl IntoIterator<Item = Parts<T, E>>,
) -> Vec<Error<T, E>> {
    let mut errors: Vec<_> = errors
        .into_iter()
        .map(|parts| Error(Box::new(parts)))
        .collect();
    if let (Input::Text(text), false) = (input, errors.is_empty()) {
        let index = LineIndex::new(text);
        for error in &mut errors {
            error.0.locate(|offset| index.position(offset));
        }
    }
    // The list may have taken over the far larger memory of the one that it was made from.
    errors.shrink_to_fit();
    errors
}
