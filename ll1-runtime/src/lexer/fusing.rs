//! What fused code asks of a lexer with modes or layout. It keeps the text and the offset itself.

use super::layout::Level;
use super::reader::MAIN;
use super::{Layout, Lexeme, Lexer};
use crate::Span;
use crate::grammar::Grammar;

impl Lexer<'_> {
    /// Whether the next token is that of the main mode at the offset, unless a line ends first.
    #[inline]
    pub fn is_fusable(&self) -> bool {
        let is_within_line = self.grammar.layout.is_none() || self.state.indentation.is_settled();
        is_within_line && self.scope().mode == MAIN
    }

    /// Takes over from fused code, which has come to this offset.
    #[inline]
    pub fn catch_up(&mut self, at: usize, open_brackets: usize) {
        self.state.at = at;
        self.state.indentation.open_brackets = open_brackets;
    }

    #[inline]
    pub fn open_brackets(&self) -> usize {
        self.state.indentation.open_brackets
    }

    /// A short way to a token that generated code finds, and that only changes the mode. The caller passes
    /// the grammar as a constant, which must have no layout and no preconditions, and not overshoot.
    #[inline(always)]
    pub fn plain_token(&mut self, grammar: &Grammar<'_>, text: &str, at: usize) -> Option<Lexeme> {
        let (kind, end) = grammar.scan?(self.scope().mode, text.as_bytes(), at);
        let token = grammar.tokens.get(usize::from(kind))?;
        (!token.skip && token.contextual == 0 && token.captures.is_empty()).then(|| {
            let lexeme = Lexeme::new(kind, at, end);
            self.switch_mode(lexeme, Span::default());
            lexeme
        })
    }

    #[inline]
    pub fn is_in_no_mode(&self) -> bool {
        self.state.modes.is_empty()
    }

    /// A short way to the token of a `\n` that ends a line with tokens on it, outside all brackets and modes.
    #[inline]
    pub fn end_line(&mut self, layout: &Layout<'_>, at: usize) -> Lexeme {
        self.state.indentation.open_brackets = 0;
        self.state.indentation.start_line(at + 1);
        Lexeme::new(layout.newline, at, at + 1)
    }

    /// A short way to the next of a line's dedents, or the error after them.
    #[inline]
    pub fn dedent_due(&mut self, layout: &Layout<'_>, at: usize) -> Option<Lexeme> {
        self.state.indentation.take_due(layout, at)
    }

    /// Whether a line starts here, and nothing is due before it.
    #[inline]
    pub fn is_at_line_start(&self, at: usize) -> bool {
        self.state.modes.is_empty() && self.state.indentation.is_fresh_at(at)
    }

    /// A short way to the first layout token of such a line, if any. Only spaces come before its first token.
    #[inline]
    pub fn indent(&mut self, layout: &Layout<'_>, line: usize, token: usize) -> Option<Lexeme> {
        let level = Level::of_spaces(token - line);
        (self.state.indentation).enter(layout, &mut self.lines.levels, level, token)
    }
}
