//! The state that recursive-descent functions share.
//!
//! Nothing here is inlined in a debug build, where it would only add to the frames.

mod fork;
mod fused;
mod handover;
mod pending;
mod stack;
mod stream;

pub use fork::Fork;
pub use fused::{Fused, Scan};
pub use handover::{Call, at_level};
pub use pending::Pending;
pub use stack::fill_frame;
pub use stream::Stream;

use crate::lexer::{Kind, Lexeme};
use crate::machine::Stop;
use crate::{Span, Spanned};
use stack::StackLimit;

/// The most tokens that wait for the parser to learn which actions come before them.
pub const MAX_HELD: usize = 8;

/// `S` is how it reads the lexer: [`Fused`] or [`Stream`].
pub struct Parser<'input, S, E> {
    source: S,
    text: &'input str,
    /// Where the next token starts.
    at: usize,
    /// Where the last token that was not empty ended.
    last_end: usize,
    stack_limit: StackLimit,
    held: [Taken<'input>; MAX_HELD],
    held_count: usize,
    pub(crate) cause: Cause<E>,
}

/// How many more calls may nest.
#[derive(Clone, Copy)]
pub struct Depth(pub(crate) u32);

impl Depth {
    /// The depth for a call that counts towards `max_depth`.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn nested(self) -> Result<Self, Stop> {
        if self.0 > 0 {
            Ok(Self(self.0 - 1))
        } else {
            Err(Stop)
        }
    }
}

/// Why a parser stopped.
pub(crate) enum Cause<E> {
    /// Something that the machine finds again.
    Input,
    /// Only in a parser from version 0.1.0.
    OutOfStack(usize),
    Action(Span, E),
}

/// A token that the parser took.
#[derive(Clone, Copy, Default)]
pub struct Taken<'input> {
    pub(crate) input: &'input str,
    pub(crate) span: Span,
    /// Which of the user's own tokens it is, and its kind. Fused code, which reads text, needs neither.
    pub(crate) index: u32,
    pub(crate) kind: Kind,
}

impl<'input> Taken<'input> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn text(self) -> &'input str {
        self.input
            .get(self.span.start..self.span.end)
            .unwrap_or_default()
    }

    /// Moves this token out of the user's own tokens.
    pub fn take_from<Token>(self, tokens: &mut [Option<Token>]) -> Option<Token> {
        tokens[self.index as usize].take()
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn new(input: &'input str, token: Lexeme) -> Self {
        Self {
            input,
            span: token.span(),
            index: token.index,
            kind: token.kind,
        }
    }

    fn lexeme(self) -> Lexeme {
        Lexeme {
            index: self.index,
            ..Lexeme::new(self.kind, self.span.start, self.span.end)
        }
    }
}

impl<'input, S, E> Parser<'input, S, E> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn new(source: S, text: &'input str, max_depth: u32) -> Self {
        let held = Default::default();
        let stack_limit = StackLimit::from_here(max_depth);
        Self {
            source,
            text,
            at: 0,
            last_end: 0,
            stack_limit,
            held,
            held_count: 0,
            cause: Cause::Input,
        }
    }

    /// Where a node that begins now starts.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn start(&self) -> usize {
        self.at
    }

    /// The same while tokens are held.
    #[inline]
    pub fn start_of_held(&self) -> usize {
        self.held[0].span.start
    }

    /// The span of the node that began at `start` and ends here.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn span(&self, start: usize) -> Span {
        Span::of_node(start, self.last_end)
    }

    /// Takes a token with `take`, but lets spans end before it until it is released.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn hold(
        &mut self,
        take: impl FnOnce(&mut Self) -> Result<Taken<'input>, Stop>,
    ) -> Result<(), Stop> {
        let last_end = self.last_end;
        self.held[self.held_count] = take(self)?;
        self.held_count += 1;
        self.last_end = last_end;
        Ok(())
    }

    #[inline]
    pub fn release(&mut self) -> Taken<'input> {
        let token = self.held[0];
        self.held_count -= 1;
        if self.held_count > 0 {
            self.held.copy_within(1.., 0);
        }
        if !token.span.is_empty() {
            self.last_end = token.span.end;
        }
        token
    }

    /// The next token fits no alternative.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn fail<T>(&self) -> Result<T, Stop> {
        Err(Stop)
    }

    /// Passes on the value of an action that can fail.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn check<T>(&mut self, result: Result<T, E>, start: usize) -> Result<T, Stop> {
        result.map_err(|error| self.action_failed(error, self.span(start)))
    }

    /// The same for an action that gives its error a span.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn check_spanned<T>(&mut self, result: Result<T, Spanned<E>>) -> Result<T, Stop> {
        result.map_err(|error| self.action_failed(error.value, error.span))
    }

    #[cold]
    fn action_failed(&mut self, error: E, span: Span) -> Stop {
        self.cause = Cause::Action(span, error);
        Stop
    }
}
