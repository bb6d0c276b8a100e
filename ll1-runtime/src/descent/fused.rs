//! The lexer fused into the parser: a decision branches on the next byte, and runs only the part of
//! the DFA behind it.
//!
//! This is the fast path of [`Lexer`]. With one mode and no layout, the lexer's whole state is its
//! offset. So the parser keeps that itself, and calls on the lexer only for a token that the generated
//! code gives up on. The module `detour` adds modes and layout, `context` contextual tokens, and
//! `ahead` forks.

mod ahead;
mod context;
mod detour;

use core::marker::PhantomData;

use super::handover::Lookahead;
use super::{Parser, Taken};
use crate::grammar::Grammar;
use crate::lexer::{INVALID, Input, Kind, Lexeme, Lexer, Status, UNKNOWN, bom_length, byte_at};
use crate::machine::{Halt, Predicted, Scout, Sink, Source, Stop, Way};
use context::Context;
use detour::Detour;

/// The generated scanner of the main mode.
pub trait Scan: Sized {
    const GRAMMAR: &'static Grammar<'static>;
    /// Whether a search can run on without bound past the token that it ends up with.
    const OVERSHOOTS: bool = false;

    /// Whether there are blanks: the space, and any bytes like it, which can be skipped one by one.
    const HAS_BLANKS: bool = false;
    /// The token that a whole run of blanks is, if it is one.
    const BLANKS: Option<Kind> = None;

    /// Whether some tokens take a detour. Only then do the items up to `brackets_opened` count.
    const HAS_DETOURS: bool = false;
    /// Whether skipped text other than blanks can change the lexer's state.
    const SKIPS_BY_DETOUR: bool = false;
    /// Whether `may_switch` holds for the first byte of a token that is more than that byte.
    const HAS_LONG_SWITCHES: bool = false;
    /// For each kind, a byte that leads descent to it.
    const FIRST_BYTES: &'static [u8] = &[];

    /// Whether some tokens are contextual. They need detours.
    const HAS_CONTEXT: bool = false;

    /// Whether the grammar has forks. Without them, no code for reading ahead is linked.
    const HAS_FORKS: bool = false;

    /// The way of a fork, if its first token and the first byte of the second tell. `root` is the first
    /// state of its prediction.
    fn foresee(_root: usize, _token: Kind, _next: u8) -> Option<Way> {
        None
    }

    /// A contextual token's own bit in a set of them, else 0.
    fn context_bit(_token: Kind) -> u64 {
        0
    }

    /// The contextual tokens that may start with this byte.
    fn contextual_at(_first: u8) -> u64 {
        0
    }

    /// The token that starts with such a byte where none of them exists.
    fn scan_without_context(_bytes: &[u8], at: usize, _first: u8) -> (Kind, usize) {
        (UNKNOWN, at)
    }

    /// Whether a token that starts so may change the lexer's state, other than by `brackets_opened`.
    fn may_switch(_first: u8) -> bool {
        false
    }

    /// 1 for a byte that opens a bracket of layout, and -1 for one that closes one.
    fn brackets_opened(_byte: u8) -> isize {
        0
    }

    /// Where the blanks that may start here end.
    fn blanks_end(_bytes: &[u8], at: usize) -> usize {
        at
    }

    /// Whether skipped text can start with this byte.
    fn may_skip(byte: u8) -> bool;

    /// Moves past the skipped text that may start here.
    fn skip<E>(p: &mut Parser<'_, Fused<Self>, E>);

    /// Any token, given its first byte.
    fn scan(bytes: &[u8], at: usize, first: u8) -> (Kind, usize);

    /// The one token that can start with this byte, if descent would branch on the byte alone.
    fn sole_token(_first: u8) -> Option<Kind> {
        None
    }
}

pub struct Fused<L> {
    /// The first byte of the next token.
    byte: u8,
    /// The token that was last looked at, so that a rule and the one it calls need not both scan it.
    peeked_kind: Kind,
    peeked_at: usize,
    peeked_end: usize,
    /// Made when it is first needed. Each call passes it the text, so this type needs no lifetime.
    lexer: Option<Lexer<'static>>,
    detour: Detour,
    context: Context,
    language: PhantomData<L>,
}

impl<L: Scan> Fused<L> {
    #[inline]
    fn lexer(&mut self) -> &mut Lexer<'static> {
        if self.lexer.is_none() {
            self.make_lexer();
        }
        self.lexer.as_mut().expect("it has been made")
    }

    #[cold]
    fn make_lexer(&mut self) {
        self.lexer = Some(Lexer::new(L::GRAMMAR, Input::Text("")));
    }
}

/// A generated part of the DFA: from the input, an offset and the byte there to a kind and an end.
/// Inlining makes the call direct, and unlike `impl Fn` puts no function in between.
type Part = fn(&[u8], usize, u8) -> (Kind, usize);

impl<'input, L: Scan, E> Parser<'input, Fused<L>, E> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn fused(text: &'input str) -> Self {
        let mut parser = Self::at_start(text);
        L::skip(&mut parser);
        parser
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn at_start(text: &'input str) -> Self {
        let source = Fused {
            byte: 0,
            peeked_kind: UNKNOWN,
            peeked_at: usize::MAX,
            peeked_end: 0,
            lexer: None,
            detour: Detour::default(),
            context: Context::default(),
            language: PhantomData,
        };
        let mut parser = Self::new(source, text, L::GRAMMAR.max_depth);
        parser.move_to(bom_length(text));
        parser
    }

    /// The first byte of the next token, or 0xFF at the end.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn byte(&self) -> u8 {
        self.source.byte
    }

    /// The kind of the next token, whose first byte must lead to `part`.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn peek(&mut self, part: Part) -> Kind {
        if self.source.peeked_at == self.at {
            return self.source.peeked_kind;
        }
        let kind = self.glance(part);
        (self.source.peeked_kind, self.source.peeked_at) = (kind, self.at);
        kind
    }

    /// The same for a part that is cheaper to run again than to remember.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn glance(&mut self, part: Part) -> Kind {
        let kind;
        (kind, self.source.peeked_end) = self.scan(part);
        kind
    }

    /// Takes the token that `peek` or `glance` found.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn bump(&mut self) -> Taken<'input> {
        self.take(self.source.peeked_end)
    }

    /// Takes a token of one byte that the caller has seen.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn bump_byte(&mut self) -> Taken<'input> {
        self.take_any(self.at + 1)
    }

    /// Takes a token of one byte that starts no other token.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn expect_byte(&mut self, byte: u8) -> Result<Taken<'input>, Stop> {
        if self.source.byte == byte {
            Ok(self.bump_byte())
        } else {
            Err(Stop)
        }
    }

    /// Takes a token that no decision can have peeked at.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn expect_sole(&mut self, part: Part, wanted: Kind) -> Result<Taken<'input>, Stop> {
        let (mut kind, mut end) = self.scan_by_code(part);
        if kind != wanted {
            (kind, end) = self.scan_by_table();
        }
        if kind == wanted {
            Ok(self.take(end))
        } else {
            Err(Stop)
        }
    }

    /// Takes any other token.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn expect(&mut self, part: Part, wanted: Kind) -> Result<Taken<'input>, Stop> {
        let kind = self.peek(part);
        if kind == wanted || L::GRAMMAR.serves_as(kind, wanted) {
            Ok(self.bump())
        } else {
            Err(Stop)
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn expect_end(&self) -> Result<(), Stop> {
        if self.source.byte == 0xFF {
            Ok(())
        } else {
            Err(Stop)
        }
    }

    /// Moves past text that nothing but skipped text starts like, and tells whether there was any.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn skip_sole(&mut self, part: Part) -> bool {
        let (kind, end) = self.scan(part);
        if kind != INVALID {
            self.move_to(end);
        }
        kind != INVALID
    }

    /// Moves past the next token if it turns out to be skipped text, and tells whether it did.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn skip_peeked(&mut self, part: Part) -> bool {
        if self.awaits_context() {
            return false;
        }
        let is_skipped = L::GRAMMAR.token(self.peek(part)).skip;
        if is_skipped {
            self.move_to(self.source.peeked_end);
        }
        is_skipped
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn scan(&mut self, part: Part) -> (Kind, usize) {
        let found = self.scan_by_code(part);
        if found.0 == UNKNOWN {
            self.scan_by_table()
        } else {
            found
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn scan_by_code(&mut self, part: Part) -> (Kind, usize) {
        if self.is_on_detour() {
            (self.source.peeked_kind, self.source.peeked_end)
        } else if L::OVERSHOOTS
            && let Some(lexer) = &self.source.lexer
            && lexer.is_wary(self.at)
        {
            (UNKNOWN, self.at)
        } else if self.source.context.may_refuse::<L>(self.source.byte) {
            self.scan_in_context()
        } else {
            part(self.text.as_bytes(), self.at, self.source.byte)
        }
    }

    #[cold]
    #[inline(never)]
    fn scan_by_table(&mut self) -> (Kind, usize) {
        if self.is_on_detour() {
            return (self.source.peeked_kind, self.source.peeked_end);
        }
        let mut context = self.source.context;
        let allows = &mut |kind| context.allows::<L>(kind);
        let lexeme = (self.source.lexer()).scan_by_table(self.text, self.at, allows);
        self.source.context = context;
        (lexeme.kind, lexeme.end)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn is_on_detour(&self) -> bool {
        L::HAS_DETOURS && self.source.detour.is_under_way
    }

    /// Takes a token that a matcher found.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn take(&mut self, end: usize) -> Taken<'input> {
        self.take_or_switch(end, L::HAS_LONG_SWITCHES && L::may_switch(self.source.byte))
    }

    /// Takes a token that may be just a byte. Where that byte is known, the tests of it cost nothing.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn take_any(&mut self, end: usize) -> Taken<'input> {
        let opened = L::brackets_opened(self.source.byte);
        if opened != 0 && !self.is_on_detour() {
            let count = &mut self.source.detour.open_brackets;
            *count = count.saturating_add_signed(opened);
        }
        self.take_or_switch(end, L::may_switch(self.source.byte))
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn take_or_switch(&mut self, end: usize, may_switch: bool) -> Taken<'input> {
        let token = Taken::new(self.text, Lexeme::new(UNKNOWN, self.at, end));
        if may_switch || self.is_on_detour() {
            self.take_slowly();
            return token;
        }
        self.source.context.advance::<L>();
        let bytes = self.text.as_bytes();
        let mut at = end;
        let mut byte = byte_at(bytes, end);
        if L::may_skip(byte) {
            // Most skipped text is one space, which is not worth a call.
            if L::HAS_BLANKS && byte == b' ' {
                (at, byte) = (at + 1, byte_at(bytes, at + 1));
            }
            if L::may_skip(byte) {
                (at, byte) = self.skip(end, at);
            }
        }
        (self.last_end, self.at, self.source.byte) = (end, at, byte);
        token
    }

    /// Where the next token starts, and its first byte. They travel in registers, since all else waits for them.
    /// Only blanks lie between the last token's `end` and `at`.
    #[inline(never)]
    fn skip(&mut self, end: usize, at: usize) -> (usize, u8) {
        let at = L::blanks_end(self.text.as_bytes(), at);
        let byte = byte_at(self.text.as_bytes(), at);
        if !L::may_skip(byte) {
            return (at, byte);
        }
        if L::SKIPS_BY_DETOUR {
            self.skip_by_detour(end, at);
        } else {
            self.move_to(at);
            L::skip(self);
        }
        (self.at, self.source.byte)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn move_to(&mut self, at: usize) {
        self.at = at;
        self.source.byte = byte_at(self.text.as_bytes(), at);
    }
}

impl<L: Scan, E> Lookahead for Parser<'_, Fused<L>, E> {
    fn peek_any(&mut self) -> Lexeme {
        if L::HAS_CONTEXT {
            self.leave_context();
        }
        if self.is_on_detour() {
            return Lexeme::new(self.source.peeked_kind, self.at, self.source.peeked_end);
        }
        let mut token = self.source.lexer().scan(self.text, self.at);
        if token.kind == INVALID {
            // As for the table back end below, a broken token passes for what it was meant to be.
            token.kind = L::sole_token(self.source.byte).unwrap_or(INVALID);
        }
        token
    }

    fn bump_any(&mut self, token: Lexeme) -> Result<(), Stop> {
        if token.status != Status::Sound {
            return Err(Stop);
        }
        self.take_any(token.end);
        Ok(())
    }

    #[inline]
    fn predict(&mut self, root: usize) -> Predicted {
        self.predict_after(root, None)
    }

    fn show(&mut self, scout: &mut Scout<'_>) {
        self.show_after(None, scout);
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn foresee(&self, root: usize) -> Option<Way> {
        self.foresee_peeked(root)
    }
}

/// For the table back end.
impl<L: Scan> Source for Parser<'_, Fused<L>, ()> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn next(&mut self, _: &mut impl Sink) -> Result<Lexeme, Halt> {
        let start = self.at;
        let (mut kind, mut end) = self.scan_by_code(L::scan);
        if kind == UNKNOWN {
            // Descent chooses by the first byte, and so runs the actions that come before a broken token.
            // To do the same, the machine gets the token that it was meant to be, and is stopped after it.
            let first = core::mem::replace(&mut self.source.byte, BROKEN);
            (kind, end) = if first == BROKEN {
                return Err(Halt::Syntax);
            } else {
                self.scan_by_table()
            };
            if kind == INVALID {
                return Ok(Lexeme::new(
                    L::sole_token(first).unwrap_or(INVALID),
                    start,
                    end,
                ));
            }
            self.source.byte = first;
        }
        self.take_any(end);
        Ok(Lexeme::new(kind, start, end))
    }
}

/// Stands for the first byte after a broken token. UTF-8 never holds it.
const BROKEN: u8 = 0xFE;
