//! How the parser leaves off at a token and goes on from there later, as recovery and documents need.

use core::mem::take;

use super::{Parser, Scan};
use crate::lexer::{Lexeme, Lexer, Snapshot};

impl<L: Scan> Parser<'_, '_, L> {
    /// Whether nothing that is decided so far depends on what follows this token, which is the next.
    pub(crate) fn is_settled_at(&self, token: Lexeme) -> bool {
        token.start < token.end && self.trials.seen <= token.start
    }

    pub(crate) fn first_lexer(&self) -> Snapshot {
        Lexer::new(self.tables, self.input).snapshot()
    }

    /// The lexer just after the next token.
    pub(crate) fn lexer_after_next(&mut self) -> Snapshot {
        let here = self.bookmark();
        let end = match self.is_on_slow_path() {
            true => self.position.peeked_end,
            false => {
                let keeps_trivia = take(&mut self.keeps_trivia);
                let token = self.read_by_lexer(self.position.at);
                self.keeps_trivia = keeps_trivia;
                token.end
            }
        };
        if self.is_fused() {
            let open_brackets = self.position.open_brackets;
            self.lexer().catch_up(end, open_brackets);
        }
        let snapshot = self.lexer().snapshot();
        self.go_to(&here);
        snapshot
    }

    /// See `Lexer::take_reach`.
    pub(crate) fn take_reach(&mut self) -> usize {
        self.lexer().take_reach()
    }

    /// Goes to the token after the one that ends at `end`, and forgets what trials have learnt.
    pub(crate) fn resume(&mut self, lexer: &Snapshot, end: usize, allowed: u64) {
        self.trials.forget();
        self.trivia.clear();
        self.held_count = 0;
        self.lexer().restore(lexer);
        self.position = Self::first_position();
        self.position.last_end = end;
        self.position.open_brackets = self.lexer().open_brackets();
        self.position.at = end;
        self.position.allowed = allowed;
        self.read_from(end);
    }
}
