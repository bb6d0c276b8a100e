//! Fused code for a lexer with modes or layout.
//!
//! In the mode `main` and within a line, the offset still decides what a token is, and fused code runs as
//! it does without them. Anywhere else the token takes a *detour*: the [`Lexer`](crate::lexer::Lexer)
//! reads it, and descent is shown a first byte that leads to the arm for its kind.
//!
//! ```text
//! f(`a ${b}`)
//! ^^^            fused; the backquote pushes a mode, so the lexer is told of it
//!    ^^^^        detours: TEXT and "${" are not in `main`, and both show a byte that UTF-8 never holds
//!        ^^      fused, as "${" has pushed `main`
//!          ^     a detour
//!           ^    fused
//! ```
//!
//! During a detour the lexer's state is that after the token that is shown. At other times it knows
//! the modes and the blocks, and the parser knows the offset and the open brackets.

use alloc::vec::Vec;

use super::{Fused, Parser, Scan};
use crate::lexer::{Input, Lexeme, State, byte_at, run_of_spaces};

#[derive(Default)]
pub(super) struct Detour {
    /// Whether the next token is the one that the parser has peeked at, whatever the text there.
    pub is_under_way: bool,
    pub open_brackets: usize,
    /// Tokens that were read before. If there are any, each takes a detour in place of the text's.
    replay: Vec<Lexeme>,
    replayed: usize,
}

impl Detour {
    pub fn is_replaying(&self) -> bool {
        !self.replay.is_empty()
    }
}

/// What reading ahead has to put back.
pub(super) struct Saved {
    is_under_way: bool,
    open_brackets: usize,
    replayed: usize,
    lexer: State,
}

impl<'input, L: Scan, E> Parser<'input, Fused<L>, E> {
    /// `text` is that of `input`.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn fused_on(input: Input<'_>, text: &'input str) -> Self {
        let mut parser = Self::at_start(text);
        parser.begin(input);
        parser
    }

    /// Moves to the first token.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn begin(&mut self, input: Input<'_>) {
        if let Input::Tokens(tokens) = input {
            self.source.detour.replay = tokens.into();
        }
        if L::HAS_DETOURS {
            self.source.lexer().start_line(self.at);
        }
        self.go_on_from(self.at);
    }

    /// From the next token on, these take the place of the text's.
    pub(super) fn replay(&mut self, tokens: Vec<Lexeme>) {
        self.source.detour.replay = tokens;
        self.detour_from(self.at);
    }

    /// Takes a token that came by a detour, or that may change the lexer's state.
    #[inline(never)]
    pub(super) fn take_slowly(&mut self) {
        let end = match self.source.detour.is_under_way {
            true => self.source.peeked_end,
            false => self.read_by_lexer(self.at).end,
        };
        if end > self.at {
            self.last_end = end;
        }
        self.source.context.advance::<L>();
        self.go_on_from(end);
    }

    #[inline]
    fn go_on_from(&mut self, mut at: usize) {
        // Most lines start with spaces and a token, and then only their number matters.
        if let Some(layout) = &L::GRAMMAR.layout
            && self.source.lexer().is_at_line_start(at)
            && !self.source.detour.is_replaying()
            && let token = run_of_spaces(self.text.as_bytes(), at)
            && !L::may_skip(byte_at(self.text.as_bytes(), token))
        {
            match self.source.lexer().indent(layout, at, token) {
                Some(before) => return self.show_on_detour(before),
                None => at = token,
            }
        }
        let is_fusable = !L::HAS_DETOURS
            || !self.source.detour.is_replaying() && self.source.lexer().is_fusable();
        if !is_fusable {
            return self.detour_from(at);
        }
        self.source.detour.is_under_way = false;
        // An empty token of layout has the offset of the one after it.
        self.source.peeked_at = usize::MAX;
        (self.at, self.source.byte) = (at, byte_at(self.text.as_bytes(), at));
        if L::may_skip(self.source.byte) {
            (self.at, self.source.byte) = self.skip(at, at);
        }
    }

    /// Moves past skipped text that may change the lexer's state. Only blanks lie between `end` and `at`.
    #[inline]
    pub(super) fn skip_by_detour(&mut self, end: usize, at: usize) {
        if let Some(layout) = &L::GRAMMAR.layout
            && byte_at(self.text.as_bytes(), at) == b'\n'
            && self.source.detour.open_brackets == 0
            && let Some(newline) = self.source.lexer().end_line(layout, at)
        {
            self.show_on_detour(newline);
        } else {
            self.detour_from(end);
        }
    }

    /// Shows the first token at or after `at`.
    #[inline(never)]
    fn detour_from(&mut self, at: usize) {
        let detour = &mut self.source.detour;
        let token = match detour.replay.len() {
            0 => self.read_by_lexer(at),
            count => {
                detour.replayed = count.min(detour.replayed + 1);
                detour.replay[detour.replayed - 1]
            }
        };
        self.show_on_detour(token);
    }

    #[inline]
    fn show_on_detour(&mut self, token: Lexeme) {
        self.source.detour.is_under_way = true;
        self.at = token.start;
        self.source.byte = L::FIRST_BYTES[usize::from(token.kind)];
        self.source.peeked_kind = token.kind;
        self.source.peeked_at = token.start;
        self.source.peeked_end = token.end;
    }

    #[inline]
    fn read_by_lexer(&mut self, at: usize) -> Lexeme {
        if L::GRAMMAR.layout.is_none()
            && !L::OVERSHOOTS
            && let Some(token) = self.source.lexer().plain_token(L::GRAMMAR, self.text, at)
        {
            return token;
        }
        let mut open_brackets = self.source.detour.open_brackets;
        let mut context = self.source.context;
        let allows = &mut |kind| context.allows::<L>(kind);
        let token = (self.source.lexer()).token_from(self.text, at, &mut open_brackets, allows);
        self.source.detour.open_brackets = open_brackets;
        self.source.context = context;
        token
    }

    pub(super) fn save_detour(&mut self) -> Saved {
        let lexer = self.source.lexer().save();
        let detour = &self.source.detour;
        Saved {
            is_under_way: detour.is_under_way,
            open_brackets: detour.open_brackets,
            replayed: detour.replayed,
            lexer,
        }
    }

    pub(super) fn resume_detour(&mut self, saved: Saved) {
        self.source.lexer().resume(saved.lexer);
        let detour = &mut self.source.detour;
        detour.is_under_way = saved.is_under_way;
        detour.open_brackets = saved.open_brackets;
        detour.replayed = saved.replayed;
    }
}
