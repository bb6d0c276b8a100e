//! The tokens around the place where recovery is at work.

use alloc::vec::Vec;
use core::ops::Range;

use crate::lexer::{BLANK, END, Kind, Lexeme, Lexer};
use crate::machine::{Halt, Probe};

/// The lexer's tokens by their index in the input. Hundreds of edits are tried on the same few, so
/// each is lexed when it is first wanted, and kept until recovery has passed it.
pub(super) struct Tokens<'a> {
    lexer: Lexer<'a>,
    /// The index of the first of `kept`.
    first: usize,
    kept: Vec<Lexeme>,
    has_ended: bool,
}

impl<'a> Tokens<'a> {
    pub fn new(lexer: Lexer<'a>) -> Self {
        Self {
            lexer,
            first: 0,
            kept: Vec::new(),
            has_ended: false,
        }
    }

    /// `None` past the `END` token.
    #[inline]
    pub fn get(&mut self, index: usize) -> Option<Lexeme> {
        self.range(index..index + 1).first().copied()
    }

    /// A token that is known to be there.
    pub fn at(&mut self, index: usize) -> Lexeme {
        self.get(index).expect("nothing is read past the end")
    }

    /// As many of these tokens as there are.
    #[inline]
    pub fn range(&mut self, indices: Range<usize>) -> &[Lexeme] {
        debug_assert!(self.first <= indices.start, "these tokens are forgotten");
        let end = indices.end - self.first;
        if self.kept.len() < end {
            self.lex_up_to(end);
        }
        let end = end.min(self.kept.len());
        self.kept
            .get(indices.start - self.first..end)
            .unwrap_or_default()
    }

    /// The index of the `END` token.
    pub fn end(&mut self) -> usize {
        self.lex_up_to(usize::MAX);
        self.first + self.kept.len() - 1
    }

    /// Makes [`feed`] pass over a token that has been read.
    pub fn strike_out(&mut self, index: usize) {
        self.kept[index - self.first].kind = BLANK;
    }

    /// Promises that no earlier token will be wanted.
    pub fn forget_before(&mut self, index: usize) {
        let count = index.saturating_sub(self.first);
        // Moving the rest must cost no more than reading the forgotten ones did.
        if count > self.kept.len() / 2 {
            self.kept.drain(..count);
            self.first = index;
        }
    }

    #[inline(never)]
    fn lex_up_to(&mut self, count: usize) {
        while self.kept.len() < count && !self.has_ended {
            let token = self.lexer.next_token();
            self.has_ended = token.kind == END;
            self.kept.push(token);
        }
    }
}

/// Feeds a token of [`Tokens`] to a probe, unless it is struck out.
#[inline]
pub(super) fn feed(probe: &mut Probe<'_>, kind: Kind) -> Result<(), Halt> {
    if kind == BLANK {
        Ok(())
    } else {
        probe.feed(kind)
    }
}
