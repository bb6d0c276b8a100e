//! Fused code for a lexer with contextual tokens.
//!
//! Before it takes a token, descent says which contextual tokens can come after it. A matcher assumes that
//! all can. If it finds one that cannot, the tables read that text again, and are told.
//!
//! The machine says nothing of the kind. So when descent first hands over to it, a probe reads all the
//! tokens, and from then on they are replayed.

use alloc::vec::Vec;

use super::{Fused, Parser, Scan};
use crate::lexer::{END, INVALID, Input, Kind};
use crate::machine::InContext;

/// The sets have a bit for each contextual token.
#[derive(Clone, Copy, Default)]
pub(super) struct Context {
    entry: usize,
    /// Those that the next token can be.
    allowed: u64,
    /// The same for the token after it.
    allowed_after: u64,
}

impl Context {
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn allows<L: Scan>(&self, token: Kind) -> bool {
        !L::HAS_CONTEXT || L::context_bit(token) & !self.allowed == 0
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
        parser.source.context = Context {
            entry,
            allowed: first,
            allowed_after: 0,
        };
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
