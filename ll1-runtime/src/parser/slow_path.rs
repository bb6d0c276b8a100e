//! Tokens that only the lexer can read.
//!
//! In the mode `main` and within a line, the offset decides what a token is, and fused code runs as it does
//! without modes or layout. Anywhere else the token takes the *slow path*: the [`Lexer`](crate::lexer::Lexer)
//! reads it, and descent is shown a first byte that leads to the arm for its kind.
//!
//! ```text
//! f(`a ${b}`)
//! ^^^            fused; the backquote pushes a mode, so the lexer is told of it
//!    ^^^^        slow: TEXT and "${" are not in `main`, and both show a byte that UTF-8 never holds
//!        ^^      fused, as "${" has pushed `main`
//!          ^     the slow path
//!           ^    fused
//! ```
//!
//! A token with a precondition is met like skipped text that may change the lexer's state. So whatever starts with one of
//! its first bytes takes the slow path.
//!
//! On the slow path the lexer's state is that after the token that is shown. At other times it knows
//! the modes and the blocks, and the parser knows the offset and the open brackets.
//!
//! Where nothing is fused, or the input is tokens, the slow path never ends.
//!
//! The user's own lexer may wait for a socket, or ask a table that actions fill. So its next token is *deferred*:
//! it is pulled only when a choice, a take or a node start needs it.

use super::{Parser, Scan};
use crate::lexer::{BLANK, Input, Lexeme, UNKNOWN, bom_length, byte_at, run_of_spaces};

impl<L: Scan> Parser<'_, '_, L> {
    /// Moves to the first token.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn begin(&mut self, entry: usize) {
        self.begin_at(entry, 0);
    }

    /// The same from an offset. A lexer has to be there too.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn begin_at(&mut self, entry: usize, start: usize) {
        if L::HAS_CONTEXT {
            self.position.allowed = self.grammar().allowed_at(1 + entry, 0);
        }
        self.read_from(start);
    }

    /// Moves to the first token at or after an offset, where the lexer is.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn read_from(&mut self, start: usize) {
        if !self.is_fused() {
            return self.lex_or_defer(start);
        }
        self.pass_skipped(BLANK, start.max(bom_length(self.text)));
        if L::HAS_SLOW_PATH {
            self.go_on_from(self.position.at);
        } else if L::may_skip(self.position.byte) {
            L::skip(self);
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn is_on_slow_path(&self) -> bool {
        !L::IS_FUSED || L::HAS_SLOW_PATH && self.position.is_on_slow_path
    }

    #[inline(always)]
    pub(super) fn is_fused(&self) -> bool {
        L::IS_FUSED && (!L::HAS_SLOW_PATH || matches!(self.input, Input::Text(_)))
    }

    /// Takes a token that came by the slow path, or that may change the lexer's state. Returns its end.
    #[inline(never)]
    pub(super) fn take_slowly(&mut self) -> usize {
        let end = match self.is_on_slow_path() {
            true => self.position.peeked_end,
            false => self.read_by_lexer(self.position.at).end,
        };
        if end > self.position.at {
            self.position.last_end = end;
        } else {
            self.position.empties += 1;
        }
        self.advance_context();
        match self.is_fused() {
            true => self.go_on_from(end),
            false => self.lex_or_defer(end),
        }
        end
    }

    #[inline]
    fn go_on_from(&mut self, mut at: usize) {
        if let Some(layout) = &self.grammar().layout
            && let Some(dedent) = self.lexer().dedent_due(layout, at)
        {
            return self.show(dedent);
        }
        // Most lines start with spaces and a token, and then only their number matters.
        let bytes = self.text.as_bytes();
        if let Some(layout) = &self.grammar().layout
            && self.lexer().is_at_line_start(at)
            && let line = at + bytes[at..].iter().take_while(|&&it| it == b'\n').count()
            && let token = run_of_spaces(bytes, line)
            && !L::may_skip(byte_at(bytes, token))
        {
            (at..line).for_each(|empty| self.note_trivia(BLANK, empty, empty + 1));
            self.note_trivia(BLANK, line, token);
            match self.lexer().indent(layout, line, token) {
                Some(before) => return self.show(before),
                None => at = token,
            }
        }
        if !self.lexer().is_fusable() {
            return self.lex_from(at);
        }
        self.position.is_on_slow_path = false;
        // An empty token of layout has the offset of the one after it.
        self.position.peeked_at = usize::MAX;
        self.move_to(at);
        self.set_gap(0);
        if L::may_skip(self.position.byte) {
            (self.position.at, self.position.byte) = self.skip(at, at);
        }
    }

    /// Moves past skipped text that may change the lexer's state. Only blanks lie between `end` and `at`.
    #[inline]
    pub(super) fn skip_slowly(&mut self, end: usize, at: usize) {
        let bytes = self.text.as_bytes();
        if let Some(layout) = &self.grammar().layout
            && byte_at(bytes, at) == b'\n'
            && self.lexer().is_in_no_mode()
        {
            if self.position.open_brackets == 0 {
                let newline = self.lexer().end_line(layout, at);
                self.note_trivia(BLANK, end, at);
                return self.show(newline);
            }
            let token = run_of_spaces(bytes, at + 1);
            if !L::may_skip(byte_at(bytes, token)) {
                self.note_trivia(BLANK, end, at);
                self.note_trivia(BLANK, at, at + 1);
                self.note_trivia(BLANK, at + 1, token);
                return self.move_to(token);
            }
        }
        // The lexer has not seen the token that fused code is taking. Its kind is worked out only here.
        if self.grammar().has_preconditions && self.position.at < end {
            let taken = self.kind();
            self.lexer().note_previous(taken);
        }
        self.lex_from(end);
    }

    /// Trials run no action, and tell their threads apart by where the next token starts. So they defer nothing.
    #[inline(always)]
    fn lex_or_defer(&mut self, at: usize) {
        match L::DEFERS && matches!(self.input, Input::Pulled(_)) && !self.trials.is_racing() {
            true => self.show(Lexeme::new(UNKNOWN, at, at)),
            false => self.lex_from(at),
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn is_deferred(&self) -> bool {
        L::DEFERS && self.position.peeked_kind == UNKNOWN
    }

    /// Reads the next token if it is deferred.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn pull(&mut self) {
        if L::DEFERS && self.is_deferred() {
            self.lex_from(self.position.at);
        }
    }

    /// Shows the first token at or after `at`.
    #[inline(never)]
    fn lex_from(&mut self, at: usize) {
        let token = self.read_by_lexer(at);
        self.show(token);
    }

    #[inline]
    fn show(&mut self, token: Lexeme) {
        let position = &mut self.position;
        position.is_on_slow_path = true;
        position.at = token.start;
        if L::IS_FUSED {
            position.byte = L::FIRST_BYTES[usize::from(token.kind)];
        }
        position.peeked_kind = token.kind;
        position.peeked_at = token.start;
        position.peeked_end = token.end;
        position.peeked_index = token.index;
        position.gap = token.skipped();
    }

    #[inline]
    pub(super) fn read_by_lexer(&mut self, at: usize) -> Lexeme {
        let (grammar, text, is_fused) = (self.grammar(), self.text, self.is_fused());
        if is_fused
            && grammar.layout.is_none()
            && !grammar.has_preconditions
            && !L::OVERSHOOTS
            && let Some(token) = self.lexer().plain_token(grammar, text, at)
        {
            return token;
        }
        self.lexer();
        self.in_context(at, |parser, allows| {
            let lexer = parser.lexer.as_mut().expect("it has been made");
            if is_fused {
                lexer.catch_up(at, parser.position.open_brackets);
            }
            let token = lexer.next_token_in(allows, |skipped| {
                if parser.keeps_trivia {
                    parser.trivia.push(skipped);
                }
            });
            parser.position.open_brackets = lexer.open_brackets();
            token
        })
    }
}
