use super::handover::Lookahead;
use super::{Parser, Taken};
use crate::grammar::Grammar;
use crate::lexer::{END, Input, Kind, Lexeme, Lexer};
use crate::machine::Stop;

/// The lexer, one token ahead of the parser. This serves where more than the offset decides what a
/// token is: with modes, layout or `extern`.
pub struct Stream<'a> {
    grammar: &'a Grammar<'a>,
    lexer: Lexer<'a>,
    next: Lexeme,
}

impl<'a, 'input, E> Parser<'input, Stream<'a>, E> {
    /// `text` is that of `input`, which may live less long if it is the user's own tokens.
    pub fn stream(grammar: &'a Grammar<'a>, input: Input<'a>, text: &'input str) -> Self {
        let mut lexer = Lexer::new(grammar, input);
        let next = lexer.next_token();
        Self {
            at: next.start,
            ..Self::new(
                Stream {
                    grammar,
                    lexer,
                    next,
                },
                text,
                grammar.max_depth,
            )
        }
    }

    /// The kind of the next token.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn kind(&self) -> Kind {
        self.source.next.kind
    }

    #[inline]
    pub fn bump(&mut self) -> Taken<'input> {
        let token = Taken::new(self.text, self.source.next);
        self.advance();
        token
    }

    #[inline]
    pub fn expect(&mut self, wanted: Kind) -> Result<Taken<'input>, Stop> {
        let fits = self.kind() == wanted || self.source.grammar.serves_as(self.kind(), wanted);
        if fits { Ok(self.bump()) } else { Err(Stop) }
    }

    pub fn expect_end(&self) -> Result<(), Stop> {
        if self.kind() == END {
            Ok(())
        } else {
            Err(Stop)
        }
    }

    #[inline(never)]
    fn advance(&mut self) {
        if self.source.next.end > self.at {
            self.last_end = self.source.next.end;
        }
        self.source.next = self.source.lexer.next_token();
        self.at = self.source.next.start;
    }
}

impl<E> Lookahead for Parser<'_, Stream<'_>, E> {
    fn peek_any(&mut self) -> Lexeme {
        self.source.next
    }

    fn bump_any(&mut self, _: Lexeme) -> Result<(), Stop> {
        self.advance();
        Ok(())
    }
}
