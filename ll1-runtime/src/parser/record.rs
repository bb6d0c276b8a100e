//! A parser for one record of a stream. It starts within its text, and ends wherever its rule does.

use super::{Parser, Scan};
use crate::lexer::{Input, Lexeme, Lexer};
use crate::machine::{Sink, Stop};

struct Silent;

impl Sink for Silent {}

impl<L: Scan> Parser<'_, '_, L> {
    /// Moves to the first token from `start` on. `origin` is the offset of the text in the stream.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn begin_record(&mut self, entry: usize, start: usize, origin: usize) {
        (self.is_record, self.origin) = (true, origin);
        self.position.last_end = start;
        if let (true, Input::Text(text)) = (L::HAS_SLOW_PATH, self.input) {
            self.lexer = Some(Lexer::starting_at(self.tables, text, start));
        }
        self.begin_at(entry, start);
    }

    #[inline]
    pub fn recognise_by_table(&mut self, entry: usize) -> Result<(), Stop> {
        self.drive(self.grammar().value_program + 1 + entry, &mut Silent)
    }

    #[inline]
    pub(crate) fn next_token(&mut self) -> Lexeme {
        self.kind();
        self.peeked()
    }

    /// Whether more text could have changed a token before the last. Generated scanners leave those to the lexer.
    #[inline]
    pub(crate) fn has_hit_end(&self) -> bool {
        self.lexer.as_ref().is_some_and(Lexer::has_hit_end)
    }
}
