//! The state that recursive-descent functions share.
//!
//! Nothing here is inlined in a debug build, where it would only add to the frames and so take from the depth.

mod fused;
mod pending;
mod stream;

pub use fused::{Fused, Scan};
pub use pending::Pending;
pub use stream::Stream;

use crate::Span;
use crate::machine::Stop;

/// The most tokens that wait for the parser to learn which actions come before them.
pub const MAX_HELD: usize = 8;

/// How much stack the parser may use. The rest of a 1 MiB thread is for the caller, for actions, and
/// for the frames between two checks.
const STACK_BUDGET: usize = 640 * 1024;

/// Whether a function's frame could be too large to descend with, given for each type its size and how
/// many variables have it. Unoptimised code takes about four times their bytes.
#[must_use]
pub const fn fill_frame(mut loads: &[(usize, usize)]) -> bool {
    while let [(size, count), rest @ ..] = loads {
        // Many copies of a large value would not overflow sooner, but would leave little depth.
        let limit = if *size > 256 && *count > 8 { 16 } else { 64 } * 1024;
        if size.saturating_mul(*count) > limit {
            return true;
        }
        loads = rest;
    }
    false
}

/// `S` is how it reads the lexer: [`Fused`] or [`Stream`].
pub struct Parser<'input, S, E> {
    source: S,
    text: &'input str,
    /// Where the next token starts.
    at: usize,
    /// Where the last token that was not empty ended.
    last_end: usize,
    stack_limit: usize,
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
    OutOfStack(usize),
    Action(Span, E),
}

/// A token that the parser took.
#[derive(Clone, Copy, Default)]
pub struct Taken<'input> {
    pub(crate) input: &'input str,
    pub(crate) span: Span,
    pub(crate) index: u32,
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
}

impl<'input, S, E> Parser<'input, S, E> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn new(source: S, text: &'input str) -> Self {
        let held = Default::default();
        let stack_limit = stack_address().saturating_sub(STACK_BUDGET);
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

    /// A count of calls cannot know how large their frames are.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn check_stack(&mut self) -> Result<(), Stop> {
        if stack_address() < self.stack_limit {
            Err(self.out_of_stack())
        } else {
            Ok(())
        }
    }

    #[cold]
    fn out_of_stack(&mut self) -> Stop {
        self.cause = Cause::OutOfStack(self.at);
        Stop
    }

    /// Passes on the value of an action that can fail.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn check<T>(&mut self, result: Result<T, E>, start: usize) -> Result<T, Stop> {
        result.map_err(|error| self.action_failed(error, start))
    }

    #[cold]
    fn action_failed(&mut self, error: E, start: usize) -> Stop {
        self.cause = Cause::Action(self.span(start), error);
        Stop
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn taken(&self, end: usize, index: u32) -> Taken<'input> {
        Taken {
            input: self.text,
            span: Span {
                start: self.at,
                end,
            },
            index,
        }
    }
}

/// Stacks grow downwards on every target that Rust supports.
#[cfg_attr(not(debug_assertions), inline(always))]
fn stack_address() -> usize {
    let local = core::mem::MaybeUninit::<u8>::uninit();
    local.as_ptr() as usize
}
