//! Fused code for a lexer with contextual tokens.
//!
//! Before it takes a token, descent says which contextual tokens can come after it. A byte that such tokens
//! start with has two matchers: one for when all of them can come, and one for when none can. Where only some
//! can, the tables are told.
//!
//! The table back end says it only when it is asked, from the top of its stack. The machine that descent hands
//! over to has too little of the stack for that. So a probe then reads all the tokens, and they are replayed.

use alloc::vec::Vec;

use super::{Fused, Parser, Scan};
use crate::lexer::{END, INVALID, Input, Kind, UNKNOWN};
use crate::machine::InContext;

/// The sets have a bit for each contextual token.
#[derive(Clone, Copy, Default)]
pub(super) struct Context {
    entry: usize,
    /// Those that the next token can be.
    allowed: u64,
    /// The same for the token after it.
    allowed_after: u64,
    /// Whether `allowed` is still to be asked for, as in the table back end. Skipping then stops where it matters.
    is_pending: bool,
    /// Whether a token has been refused since this was cleared.
    pub has_refused: bool,
}

impl Context {
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn allows<L: Scan>(&mut self, token: Kind) -> bool {
        let is_refused = L::HAS_CONTEXT && L::context_bit(token) & !self.allowed != 0;
        self.has_refused |= is_refused;
        !is_refused
    }

    /// Whether a token that starts with this byte cannot come.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn may_refuse<L: Scan>(&self, first: u8) -> bool {
        L::HAS_CONTEXT && L::contextual_at(first) & !self.allowed != 0
    }

    /// The next token is taken.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn advance<L: Scan>(&mut self) {
        if L::HAS_CONTEXT {
            self.allowed = self.allowed_after;
        }
    }
}

impl<'input, L: Scan, E> Parser<'input, Fused<L>, E> {
    /// `first` are the contextual tokens that can start the entry point, and `text` is that of `input`.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn fused_in_context(entry: usize, first: u64, input: Input<'_>, text: &'input str) -> Self {
        let mut parser = Self::at_start(text);
        parser.source.context.entry = entry;
        parser.source.context.allowed = first;
        parser.begin(input);
        parser
    }

    /// For the table back end, with or without contextual tokens.
    #[inline(always)]
    pub(crate) fn fused_for_table(entry: usize, input: Input<'_>, text: &'input str) -> Self {
        let mut parser = Self::at_start(text);
        parser.source.context.entry = entry;
        parser.source.context.is_pending = true;
        parser.begin(input);
        parser
    }

    /// Says which contextual tokens can come after the token that is taken next.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn allow(&mut self, tokens: u64) {
        if L::HAS_CONTEXT {
            self.source.context.allowed_after = tokens;
        }
    }

    /// The next token, at a byte that starts a contextual one which cannot come.
    #[inline(never)]
    pub(super) fn scan_in_context(&mut self) -> (Kind, usize) {
        self.source.context.has_refused = true;
        let first = self.source.byte;
        if L::contextual_at(first) & self.source.context.allowed != 0 {
            return (UNKNOWN, self.at);
        }
        L::scan_without_context(self.text.as_bytes(), self.at, first)
    }

    /// Whether the next token depends on a context that nobody has given yet.
    #[inline(always)]
    pub(super) fn awaits_context(&self) -> bool {
        L::contextual_at(self.source.byte) != 0
            && self.source.context.is_pending
            && !self.is_on_detour()
    }

    /// Gives that context, and skips what it lets be skipped. Later tokens await none.
    pub(super) fn settle_context(&mut self, allowed: u64) {
        let was_awaited = self.awaits_context();
        self.source.context.is_pending = false;
        if was_awaited {
            self.source.context.allowed = allowed;
            self.source.peeked_at = usize::MAX;
            if L::may_skip(self.source.byte) {
                (self.at, self.source.byte) = self.skip(self.at, self.at);
            }
        }
    }

    /// The same for just the next token.
    pub(super) fn allow_now(&mut self, allowed: u64) {
        self.settle_context(allowed);
        self.source.context.is_pending = true;
    }

    /// Goes on with tokens that need no more context.
    pub(super) fn leave_context(&mut self) {
        if self.source.detour.is_replaying() {
            return;
        }
        let entry = self.source.context.entry;
        let mut lexer = InContext::new(L::GRAMMAR, entry, Input::Text(self.text));
        let mut rest = Vec::new();
        loop {
            let token = lexer.next_token(drop);
            let is_last = matches!(token.kind, END | INVALID);
            if is_last || token.start >= self.at {
                rest.push(token);
            }
            if is_last {
                break;
            }
        }
        self.replay(rest);
    }
}
