//! What the generated `next` of a stream calls.

use alloc::boxed::Box;
use core::convert::Infallible;

use super::Stream;
use super::glance::{Glance, glance};
use super::reader::{Rule, Window};
use super::search::{Found, Next, Search};
use crate::error::Parts;
use crate::explain::Problem;
use crate::grammar::Grammar;
use crate::language::Language;
use crate::lexer::Input;
use crate::machine::Stop;
use crate::parser::{Interpreted, Parser, Scan};
use crate::{Error, Span, Tree};

/// No type has it. Asking for it turns the stream of a rule that can be empty into a compile error.
#[diagnostic::on_unimplemented(
    message = "this rule can be empty, so it cannot be the record of a stream",
    label = "a stream of it would never get anywhere",
    note = "make the rule for one record `pub`, and stream that: `line`, and not `file = line*`"
)]
pub trait NeverEmpty {
    /// The body of such a function.
    fn stream() -> !;
}

/// A record that is whole and valid.
struct Record<'a> {
    input: Input<'a>,
    text: &'a str,
    /// Where it starts in the text.
    start: usize,
    /// The offset of the text in the stream.
    origin: usize,
}

impl Record<'_> {
    /// Why a parser has stopped, though a probe takes all the tokens.
    #[cold]
    fn problem(&self, tables: &Grammar<'_>, entry: usize) -> Problem {
        let (input, start) = match self.input {
            Input::Text(text) => (Input::Text(&text[self.start..]), self.start),
            tokens => (tokens, 0),
        };
        match tables.mistakes.first_error(tables, entry, input) {
            Some(mistake) => Problem {
                span: mistake.span.shifted(start),
                ..mistake
            },
            None => Problem::too_ambiguous(Span::from(self.start..self.start)),
        }
    }
}

impl<'t, R: Copy, T: Copy> Language<'t, R, T> {
    /// A stream `needs_tokens` unless the offset alone decides what a token is.
    pub fn stream(&self, entry: usize, needs_tokens: bool) -> Stream<'t> {
        let flags = self.flags.unwrap_or(self.grammar.flags);
        let rule = Rule {
            grammar: self.grammar,
            flags,
            entry,
        };
        Stream::new(Search::new(rule, needs_tokens))
    }

    /// The next record of a stream. `recognise` and `parse` each read the rule from where the parser stands.
    #[inline]
    pub fn next_record<'input, L: Scan, V>(
        &self,
        stream: &'input mut Stream<'_>,
        recognise: impl FnOnce(&mut Parser<'input, '_, L>) -> Result<(), Stop>,
        parse: impl FnOnce(&mut Parser<'input, '_, L>) -> Result<V, Stop>,
    ) -> Option<Result<V, Error<T, L::Failure>>> {
        let (tables, entry) = (stream.search.rule.tables(), stream.search.rule.entry);
        let glance = |window, origin| glance(&tables, entry, window, origin, recognise);
        self.next(stream, glance, |record, _| {
            self.parse(&tables, entry, &record, parse)
        })
    }

    /// The same where it does no harm to run the actions on a record that turns out not to be whole.
    #[inline]
    pub fn next_pure<'input, L: Scan, V>(
        &self,
        stream: &'input mut Stream<'_>,
        parse: impl Fn(&mut Parser<'input, '_, L>) -> Result<V, Stop>,
    ) -> Option<Result<V, Error<T, L::Failure>>> {
        let (tables, entry) = (stream.search.rule.tables(), stream.search.rule.entry);
        let glance = |window, origin| glance(&tables, entry, window, origin, &parse);
        self.next(stream, glance, |record, value| match value {
            Some(value) => Ok(value),
            None => self.parse(&tables, entry, &record, &parse),
        })
    }

    /// Only recognises it, by the tables alone.
    pub fn check_next(&self, stream: &mut Stream<'_>) -> Option<Result<(), Error<T, Infallible>>> {
        let entry = stream.search.rule.entry;
        self.next_pure::<Interpreted, ()>(stream, |p| p.recognise_by_table(entry))
    }

    /// The tree of the next record, with the offset in the stream from which its spans count. The stream has to keep
    /// tokens. The tree has no leaves for skipped text.
    #[expect(clippy::type_complexity, reason = "only the command calls it")]
    pub fn next_tree<'input>(
        &self,
        stream: &'input mut Stream<'_>,
    ) -> Option<Result<(Tree<'input, R, T, Infallible>, &'input str, usize), Error<T, Infallible>>>
    where
        't: 'input,
    {
        let entry = stream.search.rule.entry;
        self.next(
            stream,
            |_, _| Glance::<()>::Unsure,
            |record, _| {
                let tree = self.tree(entry, record.input, record.text);
                match tree.errors().first() {
                    None => Ok((tree, record.text, record.origin)),
                    Some(error) => Err(error.0.clone()),
                }
            },
        )
    }

    /// `parse` gets what the glance gave, if that was believed. The spans of its errors count within the record's text.
    #[inline(always)]
    fn next<'input, G, V, E>(
        &self,
        stream: &'input mut Stream<'_>,
        glance: impl FnOnce(Window<'input>, usize) -> Glance<G>,
        parse: impl FnOnce(Record<'input>, Option<G>) -> Result<V, Box<Parts<T, E>>>,
    ) -> Option<Result<V, Error<T, E>>> {
        let (whole, search) = (&stream.text[..], &mut stream.search);
        let next = search.next(whole, glance)?;
        let Search {
            buffer,
            tokens,
            needs_tokens,
            ..
        } = search;
        let origin = buffer.origin;
        let mut place = |range, error| buffer.lines.place((whole, origin), range, error);
        let (range, text, start, glanced) = match next {
            Next::Glanced(value, range, window) => (range, window.text, window.start, Some(value)),
            Next::Slow(Found::Read(range, start)) => (range.clone(), &whole[range], start, None),
            Next::Slow(Found::Error(range, problem)) => {
                return Some(Err(place(range, self.parts(*problem).into())));
            }
        };
        let record = Record {
            input: match *needs_tokens && glanced.is_none() {
                true => Input::Tokens(tokens),
                false => Input::Text(text),
            },
            text,
            start,
            origin: origin.saturating_add(range.start),
        };
        Some(parse(record, glanced).map_err(|error| place(range, error)))
    }

    #[inline(always)]
    fn parse<'input, L: Scan, V>(
        &self,
        tables: &Grammar<'_>,
        entry: usize,
        record: &Record<'input>,
        parse: impl FnOnce(&mut Parser<'input, '_, L>) -> Result<V, Stop>,
    ) -> Result<V, Box<Parts<T, L::Failure>>> {
        let mut p = Parser::<L>::before_start(tables, record.input, record.text);
        p.begin_record(entry, record.start, record.origin);
        parse(&mut p).map_err(|Stop| {
            let mut error = self.parts_of(p.cause, || record.problem(tables, entry));
            if let crate::ErrorKind::Action(_) = error.kind {
                // Actions count from the start of the stream.
                let [start, end] =
                    [error.span.start, error.span.end].map(|at| at.wrapping_sub(record.origin));
                error.span = Span { start, end };
            }
            error.into()
        })
    }
}
