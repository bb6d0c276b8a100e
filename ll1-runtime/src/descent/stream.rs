use super::handover::Lookahead;
use super::{Parser, Taken};
use crate::grammar::Grammar;
use crate::lexer::{END, Input, Kind, Lexeme};
use crate::machine::{InContext, Peek, Predicted, Scout, Stop};

/// The lexer, one token ahead of the parser. This serves where no code can be fused: with `extern`,
/// with contextual tokens under layout, and for the modes and layout of parsers from version 0.1.0.
pub struct Stream<'a> {
    grammar: &'a Grammar<'a>,
    lexer: InContext<'a>,
    next: Lexeme,
}

impl<'a, 'input, E> Parser<'input, Stream<'a>, E> {
    /// What parsers from version 0.1.0 call. Their tokens are the same for each entry point.
    pub fn stream(grammar: &'a Grammar<'a>, input: Input<'a>, text: &'input str) -> Self {
        Self::stream_for(grammar, 0, input, text)
    }

    /// `text` is that of `input`, which may live less long if it is the user's own tokens.
    pub fn stream_for(
        grammar: &'a Grammar<'a>,
        entry: usize,
        input: Input<'a>,
        text: &'input str,
    ) -> Self {
        let mut lexer = InContext::new(grammar, entry, input);
        let next = lexer.next_token(drop);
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
        self.source.next = self.source.lexer.next_token(drop);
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

    fn predict(&mut self, root: usize) -> Predicted {
        let source = &mut self.source;
        source.lexer.predict(source.grammar, root, source.next)
    }

    fn show(&mut self, scout: &mut Scout<'_>) {
        self.source.lexer.show(self.source.next, scout);
    }
}
