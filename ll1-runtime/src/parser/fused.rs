//! The lexer fused into the parser: a decision branches on the next byte, and runs only the part of
//! the DFA behind it.
//!
//! This is the fast path of the lexer. With one mode and no layout, the lexer's whole state is its
//! offset. So the parser keeps that itself, and calls on the lexer only for a token that the generated
//! code gives up on.

use super::{Parser, Scan, Taken};
use crate::lexer::{END, INVALID, Kind, Lexeme, UNKNOWN, byte_at};
use crate::machine::{Stop, Way};
use crate::question::{Gap, READ};

/// A generated part of the DFA: from the input, an offset and the byte there to a kind and an end.
/// Inlining makes the call direct, and unlike `impl Fn` puts no function in between.
pub(super) type Matcher = fn(&[u8], usize, u8) -> (Kind, usize);

/// How often matchers may read each byte in vain.
const MAX_WASTED_PER_BYTE: usize = 8;

impl<'input, L: Scan> Parser<'input, '_, L> {
    /// The first byte of the next token, or 0xFF at the end.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn byte(&self) -> u8 {
        self.position.byte
    }

    /// The kind of the next token, whose first byte must lead to `matcher`.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn peek(&mut self, matcher: Matcher) -> Kind {
        self.pull();
        if self.position.peeked_at == self.position.at {
            return self.position.peeked_kind;
        }
        let kind = self.peek_uncached(matcher);
        (self.position.peeked_kind, self.position.peeked_at) = (kind, self.position.at);
        kind
    }

    /// The same for a matcher that is cheaper to run again than to remember.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn peek_uncached(&mut self, matcher: Matcher) -> Kind {
        let kind;
        (kind, self.position.peeked_end) = self.scan(matcher);
        kind
    }

    /// The kind of the next token, whatever it starts with.
    #[inline(always)]
    pub fn kind(&mut self) -> Kind {
        self.pull();
        if !L::IS_FUSED || self.position.peeked_at == self.position.at {
            return self.position.peeked_kind;
        }
        self.peek_with_all_matchers()
    }

    /// One copy of the whole scanner serves all who need it.
    #[inline(never)]
    fn peek_with_all_matchers(&mut self) -> Kind {
        self.peek(L::scan)
    }

    /// Takes the token that `peek`, `peek_uncached` or `kind` found.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn bump(&mut self) -> Taken<'input> {
        self.take(self.position.peeked_end)
    }

    /// The same where that token may be just a byte.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn bump_any(&mut self) {
        self.take_any(self.position.peeked_end);
    }

    /// Takes a token of one byte that the caller has seen.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn bump_byte(&mut self) -> Taken<'input> {
        self.take_any(self.position.at + 1)
    }

    /// Takes a token of one byte that starts no other token.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn expect_byte(&mut self, byte: u8) -> Result<Taken<'input>, Stop> {
        if self.position.byte == byte {
            Ok(self.bump_byte())
        } else {
            Err(Stop)
        }
    }

    /// Takes a token that no decision can have peeked at.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn expect_sole(&mut self, matcher: Matcher, wanted: Kind) -> Result<Taken<'input>, Stop> {
        let (mut kind, mut end) = self.scan_by_code(matcher);
        if kind != wanted {
            (kind, end) = self.scan_by_table(end);
        }
        if kind == wanted {
            Ok(self.take(end))
        } else {
            Err(Stop)
        }
    }

    /// Takes any other token.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn expect(&mut self, matcher: Matcher, wanted: Kind) -> Result<Taken<'input>, Stop> {
        let kind = self.peek(matcher);
        self.bump_as(kind, wanted)
    }

    /// Takes a token where nothing is fused.
    #[inline]
    pub fn expect_kind(&mut self, wanted: Kind) -> Result<Taken<'input>, Stop> {
        self.pull();
        self.bump_as(self.position.peeked_kind, wanted)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn bump_as(&mut self, kind: Kind, wanted: Kind) -> Result<Taken<'input>, Stop> {
        if kind == wanted || self.grammar().serves_as(kind, wanted) {
            Ok(self.bump())
        } else {
            Err(Stop)
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn expect_end(&mut self) -> Result<(), Stop> {
        self.pull();
        let is_at_end = match L::IS_FUSED {
            true => self.position.byte == 0xFF,
            false => self.position.peeked_kind == END,
        };
        if is_at_end || self.is_record {
            Ok(())
        } else {
            Err(Stop)
        }
    }

    /// The token that `peek` or `kind` found.
    #[inline(always)]
    pub(crate) fn peeked(&self) -> Lexeme {
        let position = &self.position;
        Lexeme {
            index: if L::IS_FUSED {
                0
            } else {
                position.peeked_index
            },
            gap: position.gap | READ,
            ..Lexeme::new(position.peeked_kind, position.at, position.peeked_end)
        }
    }

    /// The way of a fork at the peeked token, if the byte after that tells. Most forks end here, at the
    /// cost of one branch: in `a + b`, `a` starts no generic call.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn predict_by_byte(&mut self, root: usize) -> Option<Way> {
        self.looked = self.looked.max(self.position.peeked_end);
        let position = &self.position;
        if position.peeked_at != position.at
            || self.is_on_slow_path()
            || L::may_switch(position.byte)
        {
            return None;
        }
        let bytes = self.text.as_bytes();
        let mut next = byte_at(bytes, position.peeked_end);
        if L::HAS_BLANKS && next == b' ' {
            next = byte_at(bytes, position.peeked_end + 1);
        }
        L::predict(root, position.peeked_kind, next).filter(|_| !L::may_skip(next))
    }

    /// Moves past text that nothing but skipped text starts like, and tells whether there was any.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn skip_sole(&mut self, matcher: Matcher) -> bool {
        let (kind, end) = self.scan(matcher);
        if kind != INVALID {
            self.pass_skipped(kind, end);
        }
        kind != INVALID
    }

    /// Moves past the next token if it turns out to be skipped text, and tells whether it did.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn skip_peeked(&mut self, matcher: Matcher) -> bool {
        let kind = self.peek(matcher);
        let is_skipped = self.grammar().token(kind).skip;
        if is_skipped {
            self.pass_skipped(kind, self.position.peeked_end);
        }
        is_skipped
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn pass_skipped(&mut self, kind: Kind, end: usize) {
        self.note_trivia(kind, self.position.at, end);
        if L::HAS_GAPS {
            self.position.gap |= self.grammar().token(kind).gap;
        }
        self.move_to(end);
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn set_gap(&mut self, gap: Gap) {
        if L::HAS_GAPS {
            self.position.gap = gap;
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn note_trivia(&mut self, kind: Kind, start: usize, end: usize) {
        if self.keeps_trivia && start < end {
            self.trivia.push(Lexeme::new(kind, start, end));
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn scan(&mut self, matcher: Matcher) -> (Kind, usize) {
        let found = self.scan_by_code(matcher);
        if found.0 == UNKNOWN {
            self.scan_by_table(found.1)
        } else {
            found
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn scan_by_code(&mut self, matcher: Matcher) -> (Kind, usize) {
        let at = self.position.at;
        if self.is_on_slow_path() {
            (self.position.peeked_kind, self.position.peeked_end)
        } else if L::OVERSHOOTS && self.is_wary() {
            (UNKNOWN, at)
        } else if self.needs_context() {
            self.scan_in_context()
        } else {
            matcher(self.text.as_bytes(), at, self.position.byte)
        }
    }

    /// Whether matchers have read so much in vain that the tables, which remember their dead ends, have to go first.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn is_wary(&self) -> bool {
        let at = self.position.at;
        self.wasted / MAX_WASTED_PER_BYTE > at
            && self.lexer.as_ref().is_some_and(|it| it.is_wary(at))
    }

    /// `reached` is where a matcher gave up.
    #[cold]
    #[inline(never)]
    fn scan_by_table(&mut self, reached: usize) -> (Kind, usize) {
        if self.is_on_slow_path() {
            return (self.position.peeked_kind, self.position.peeked_end);
        }
        let (text, at) = (self.text, self.position.at);
        self.wasted += reached.saturating_sub(at);
        let token = self.in_context(at, |parser, allows| {
            parser.lexer().scan_by_table(text, at, allows)
        });
        (token.kind, token.end)
    }

    /// Takes a token that a matcher found.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn take(&mut self, end: usize) -> Taken<'input> {
        let may_switch = L::HAS_LONG_SWITCHES && L::may_switch(self.position.byte);
        self.take_or_switch(end, may_switch)
    }

    /// Takes a token that may be just a byte. Where that byte is known, the tests of it cost nothing.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn take_any(&mut self, end: usize) -> Taken<'input> {
        let opened = L::brackets_opened(self.position.byte);
        if opened != 0 && !self.is_on_slow_path() {
            let count = &mut self.position.open_brackets;
            *count = count.saturating_add_signed(opened);
        }
        self.take_or_switch(end, L::may_switch(self.position.byte))
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn take_or_switch(&mut self, end: usize, may_switch: bool) -> Taken<'input> {
        let token = match L::IS_FUSED {
            true => Lexeme::new(UNKNOWN, self.position.at, end),
            false => self.peeked(),
        };
        if may_switch || self.is_on_slow_path() {
            // On the slow path the byte stands for a token of any length.
            let end = self.take_slowly();
            return Taken::new(self.text, Lexeme { end, ..token });
        }
        self.advance_context();
        self.set_gap(0);
        let bytes = self.text.as_bytes();
        let mut at = end;
        let mut byte = byte_at(bytes, end);
        if L::may_skip(byte) {
            // Most skipped text is one space, which is not worth a call.
            if L::HAS_BLANKS && byte == b' ' {
                (at, byte) = (at + 1, byte_at(bytes, at + 1));
                self.set_gap(L::GAP_OF_BLANKS);
            }
            if L::may_skip(byte) {
                (at, byte) = self.skip(end, at);
            }
        }
        let position = &mut self.position;
        (position.last_end, position.at, position.byte) = (end, at, byte);
        Taken::new(self.text, token)
    }

    /// Where the next token starts, and its first byte. They travel in registers, since all else waits for them.
    /// Only blanks lie between the last token's `end` and `at`.
    #[inline(never)]
    pub(super) fn skip(&mut self, end: usize, at: usize) -> (usize, u8) {
        let at = L::blanks_end(self.text.as_bytes(), at);
        let byte = byte_at(self.text.as_bytes(), at);
        if !L::may_skip(byte) && (L::JOINS_BLANKS || !self.keeps_trivia) {
            self.set_gap(L::GAP_OF_BLANKS);
            return (at, byte);
        }
        if L::SKIPS_ON_SLOW_PATH {
            self.skip_slowly(end, at);
        } else {
            // A tree needs the pieces as the lexer cuts them, and so does a gap.
            self.move_to(if self.keeps_trivia || L::HAS_GAPS {
                end
            } else {
                at
            });
            self.set_gap(0);
            L::skip(self);
        }
        (self.position.at, self.position.byte)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn move_to(&mut self, at: usize) {
        self.position.at = at;
        self.position.byte = byte_at(self.text.as_bytes(), at);
    }

    pub(super) fn scan_main(&self, matcher: Matcher) -> (Kind, usize) {
        matcher(self.text.as_bytes(), self.position.at, self.position.byte)
    }
}
