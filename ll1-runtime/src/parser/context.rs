//! Contextual tokens, which exist only where the input can go on with them.
//!
//! Before an engine takes a token, it says which contextual tokens can come after it. Each has a bit in such a
//! set. A byte that they start with has two matchers: one for when all of them can come, and one for when none
//! can. Where only some can, the tables are told.
//!
//! An engine speaks for its own reading. What other readings allow is added by `fork/agreement`.

use super::{Parser, Scan};
use crate::lexer::{Context, Kind, Lexeme, UNKNOWN};

impl<L: Scan> Parser<'_, '_, L> {
    /// Says which contextual tokens can come after the token that is taken next.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn allow(&mut self, tokens: u64) {
        if L::HAS_CONTEXT {
            self.allowed_after = tokens;
        }
    }

    /// The next token is taken.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn advance_context(&mut self) {
        if L::HAS_CONTEXT {
            self.position.allowed = self.allowed_after;
        }
    }

    /// Whether the matcher for the next byte, which allows everything and tells nobody, will not do.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn needs_context(&self) -> bool {
        let candidates = L::contextual_at(self.position.byte);
        candidates != 0
            && (candidates & !self.position.allowed != 0
                || L::HAS_FORKS && self.position.at < self.trials.watch_until)
    }

    #[inline(never)]
    pub(super) fn scan_in_context(&mut self) -> (Kind, usize) {
        let at = self.position.at;
        let candidates = L::contextual_at(self.position.byte);
        self.has_refused |= candidates & !self.position.allowed != 0;
        let allowed = candidates & self.allowed_at(at);
        if allowed == 0 {
            self.scan_main(L::scan_without_context)
        } else if allowed == candidates {
            let (kind, end) = self.scan_main(L::scan);
            self.note_found(at, kind);
            (kind, end)
        } else {
            (UNKNOWN, at)
        }
    }

    /// Lets the lexer read from an offset, and answers its questions.
    #[inline(always)]
    pub(super) fn in_context(
        &mut self,
        at: usize,
        read: impl FnOnce(&mut Self, Context<'_>) -> Lexeme,
    ) -> Lexeme {
        if !L::HAS_CONTEXT {
            return read(self, &mut |_| true);
        }
        let grammar = self.grammar();
        let (own, allowed) = (self.position.allowed, self.allowed_at(at));
        let mut has_refused = false;
        let token = read(self, &mut |kind| {
            let bit = grammar.token(kind).contextual;
            has_refused |= bit & !own != 0;
            bit & !allowed == 0
        });
        self.has_refused |= has_refused;
        self.note_found(at, token.kind);
        token
    }

    #[inline(always)]
    fn allowed_at(&self, at: usize) -> u64 {
        match L::HAS_FORKS {
            true => self.position.allowed | self.trials.found_at(at + self.position.empties),
            false => self.position.allowed,
        }
    }

    #[inline(always)]
    fn note_found(&mut self, at: usize, kind: Kind) {
        if L::HAS_FORKS
            && at < self.trials.watch_until
            && let Some(token) = self.grammar().tokens.get(usize::from(kind))
            && token.contextual != 0
        {
            let progress = at + self.position.empties;
            self.trials.note_found(at, progress, token.contextual);
        }
    }
}
