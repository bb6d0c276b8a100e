use alloc::vec::Vec;
use core::ops::Range;

use super::{END, INVALID, Input, Kind, Lexeme, Status};

/// The tokens of the user's own lexer. They are read to the end first, because an error is
/// explained by reading the input again.
pub struct Foreign {
    lexemes: Vec<Lexeme>,
}

impl Foreign {
    /// Also returns the tokens themselves, by `Taken::index`, for actions to take their values from.
    pub fn collect<Token, Failure>(
        tokens: impl IntoIterator<Item = (Result<Token, Failure>, Range<usize>)>,
        kind_of: impl Fn(&Token) -> Option<Kind>,
    ) -> (Self, Vec<Option<Token>>) {
        let mut lexemes = Vec::new();
        let mut values = Vec::new();
        let mut end = 0;
        for (index, (token, span)) in (0..u32::MAX).zip(tokens) {
            // Trees rely on spans that are in order, whatever the lexer says.
            let start = span.start.max(end);
            end = span.end.max(start);
            let token = token.ok();
            lexemes.push(match token.as_ref().and_then(&kind_of) {
                Some(kind) => Lexeme {
                    index,
                    ..Lexeme::new(kind, start, end)
                },
                None => Lexeme::new(INVALID, start, end).with(Status::Malformed(INVALID)),
            });
            values.push(token);
        }
        // More tokens than an index can count must not pass for a shorter input.
        if u32::try_from(lexemes.len()) == Ok(u32::MAX) {
            lexemes.push(Lexeme::new(INVALID, end, end).with(Status::Malformed(INVALID)));
        }
        lexemes.push(Lexeme::new(END, end, end));
        (Self { lexemes }, values)
    }

    pub fn input(&self) -> Input<'_> {
        Input::Tokens(&self.lexemes)
    }
}
