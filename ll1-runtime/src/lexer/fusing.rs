//! What fused code asks of a lexer with modes or layout. It keeps the text and the offset itself.

use super::layout::Indentation;
use super::reader::MAIN;
use super::{Context, Lexeme, Lexer};

impl Lexer<'_> {
    /// Tells where the first line starts.
    pub fn start_line(&mut self, at: usize) {
        self.state.indentation = Indentation::new(at);
    }

    /// Whether the next token is that of the main mode at the offset, unless a line ends first.
    #[inline]
    pub fn is_fusable(&self) -> bool {
        let is_within_line = self.grammar.layout.is_none() || self.state.indentation.is_settled();
        is_within_line && self.scope().mode == MAIN
    }

    /// Reads the first token at or after `at`, and counts it if it is a bracket.
    pub fn token_from(
        &mut self,
        text: &str,
        at: usize,
        open_brackets: &mut usize,
        context: Context<'_>,
    ) -> Lexeme {
        self.state.at = at;
        self.state.indentation.open_brackets = *open_brackets;
        loop {
            let lexeme = match &self.grammar.layout {
                Some(layout) => layout.next(self, text, context),
                None => {
                    let lexeme = self.scan_in(text, self.state.at, context);
                    self.pass_in(text, lexeme)
                }
            };
            if !self.grammar.token(lexeme.kind).skip {
                *open_brackets = self.state.indentation.open_brackets;
                return lexeme;
            }
        }
    }
}
